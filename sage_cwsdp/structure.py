"""What a certificate says of a code whose size is near its bound."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from math import factorial
from typing import Any

import numpy as np

from .cell import natural_number
from .certificate import Certificate, about_size
from .data.records import given_the_records
from .model.arrays import Array
from .model.constraints import Constraint
from .model.forms import in_latex
from .model.inequalities.catalogue import required_size
from .model.levels import DELSARTE
from .model.orbits import EMPTY, SINGLE, Orbit, Orbits
from .model.program import Program
from .proof.verifier import DualForm, verified_form
from .sdp.exact_lp import solve_linear

SET_NAMES = {2: "pairs", 3: "triples", 4: "quadruples", 5: "quintuples"}
LISTED = 40  # orbits of one size that are printed


@dataclass(frozen=True, repr=False)
class Structure:
    """
    What a code of exactly ``size`` words can contain; the ``certificate`` proves all else absent.

    ``distances`` and ``orbits`` are what remains, the second for two or more words; ``absent`` are the others.
    ``averages`` gives the least and the greatest average number of code words at each distance from a code word,
    by Delsarte's inequalities. If no code is ``possible``, nothing remains.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: s = CWBound(23, 8, 11).solve("A3").structure(1288); s
        In A(23,8,11), a code of 1288 words has, by A3:
          distances 8, 12, 16
          averages A8 = 330, A12 = 792, A16 = 165
          triples in ... of 178 orbits, with distances ...
        sage: s.distances, s.allows(CWBound(23, 8, 11).best_code().distance_distribution())
        ((8, 12, 16), True)
    """

    certificate: Certificate
    size: int
    possible: bool
    orbits: tuple[Orbit, ...]
    absent: tuple[Orbit, ...]
    averages: dict[int, tuple[Fraction, Fraction]]

    @property
    def distances(self) -> tuple[int, ...]:
        """The distances that can occur."""
        return tuple(orbit.distances[0] for orbit in self.orbits if orbit.size == 2)

    def allows(self, distribution: dict[int, Any]) -> bool:
        """
        Return whether a distance distribution lies within the ``averages``.

        EXAMPLES::

            sage: from sage_cwsdp import CodeBound
            sage: s = CodeBound(8, 4).solve("delsarte").structure(16, even=True)
            sage: s.allows({0: 1, 4: 14, 8: 1}), s.allows({0: 1, 4: 15})
            (True, False)
        """
        if not isinstance(distribution, Mapping):
            raise TypeError(f"distribution must be a dictionary of averages by distance, not {distribution!r}")
        try:
            given = {natural_number("a distance", i): Fraction(str(value)) for i, value in distribution.items()}
        except (TypeError, ValueError, ZeroDivisionError) as error:
            raise ValueError(f"distribution must give a number for each distance: {error}") from None
        ranges = {i: self.averages.get(i, (0, 0)) for i in {*given, *self.averages} - {0}}
        return self.possible and all(low <= given.get(i, 0) <= high for i, (low, high) in ranges.items())

    def _sets_of(self, words: int) -> str:
        kept = [orbit for orbit in self.orbits if orbit.size == words]
        total = len(kept) + sum(orbit.size == words for orbit in self.absent)
        kinds = Counter(",".join(map(str, sorted(orbit.distances))) for orbit in kept)
        listed = " ".join(f"({kind})" + f"x{count}" * (count > 1) for kind, count in kinds.items())
        shown = f", with distances {listed}" if 0 < len(kinds) <= LISTED else ""
        return f"{SET_NAMES[words]} in {len(kept)} of {total} orbits{shown}"

    def _averages(self) -> list[str]:
        return [
            f"A{i} = {low}" if low == high else f"{low} <= A{i} <= {high}" for i, (low, high) in self.averages.items()
        ]

    def _latex_(self) -> str:
        claim = self.certificate
        others = "A_i = 0 \\text{ for all other } i > 0" if self.averages else "A_i = 0 \\text{ for all } i > 0"
        rows = " \\\\[2pt] ".join([*map(in_latex, self._averages()), others])
        conclusion = f"\\left\\{{\\begin{{array}}{{l}} {rows} \\end{{array}}\\right." if self.possible else None
        return about_size(claim.parameters, self.size, claim.constraints, conclusion, claim.assumptions)

    def __repr__(self) -> str:
        claim, cell = self.certificate, self.certificate.parameters
        among = claim.scope and f", among {claim.scope}"
        even = cell.uses_even_codes and (among or self.size <= claim.bound)
        code = f"{'an even' if even else 'a'} code of {self.size} words"
        start = f"In {(cell.normalised() if even else cell).symbol()}{among},"
        if not self.possible:
            return f"{start} {code} is impossible, by {claim.method}"
        if not self.absent:
            return f"{start} nothing follows for {code} from the bound {claim.bound}, by {claim.method}"
        lines = [
            f"{start} {code} has, by {claim.method}:",
            f"distances {', '.join(map(str, self.distances))}",
            f"averages {', '.join(self._averages())}",
            *map(self._sets_of, sorted({orbit.size for orbit in self.orbits + self.absent} - {2})),
        ]
        return "\n  ".join(lines)


def _absent(program: Program, form: DualForm, size: int) -> Array:
    """Return which orbits cannot occur, since one set of them costs more than the bound can spare."""
    space, numerators = program.space, form.numerators
    spare = numerators[program.unit] - size * form.denominator
    # One set makes a variable at least k! / tuple_counts, over the variable of the unit, which is size / words or one.
    words, share = (1, 1) if program.unit == EMPTY else (space.tuple_counts[SINGLE], size)
    orderings = np.array([factorial(k) for k in space.sizes.tolist()], dtype=object)
    too_costly = -numerators * orderings * words > spare * space.tuple_counts * share
    return np.array(too_costly & (space.sizes > 1), dtype=bool)


def _add_supersets(space: Orbits, absent: Array) -> None:
    """Mark every orbit that contains an absent one."""
    patterns = space.ambient.patterns
    for k in range(3, space.max_size + 1):
        for subset in combinations(range(k), k - 1):
            absent[space.sizes == k] |= absent[space.locate(patterns.restrict(space.representatives[k], subset))]


def _averages(program: Program, size: int, absent: list[int]) -> dict[int, tuple[Fraction, Fraction]] | None:
    """Return the range of each remaining average in Delsarte's exact program, or ``None`` if that has no solution."""
    total = Constraint(tuple((i, 1) for i in program.distances), "==", size - 1)
    none = Constraint(tuple((i, 1) for i in absent), "<=", 0)
    linear = Program(program.parameters, DELSARTE, (*program.constraints, total, none))
    pairs, ranges = linear.space.pairs, {}
    for distance in linear.distances:
        extremes = []
        for least in True, False:  # one average is least where the others together are greatest
            objective = {SINGLE: 1, **{pair: count * ((i == distance) != least) for pair, i, count in pairs}}
            if (point := solve_linear(linear.blocks, objective, SINGLE)[1]) is None:
                return None
            terms = (pair.neighbours * y for pair, y in zip(pairs, point, strict=True) if pair.distance == distance)
            extremes.append(sum(terms, Fraction(0)))
        ranges[distance] = extremes[0], extremes[1]
    return ranges if pairs or size == 1 else None


def structure_from(certificate: Certificate, size: int) -> Structure:
    """Verify a certificate, and return what it proves of the codes with that many words."""
    program, form = verified_form(given_the_records(certificate))
    if certificate.cases and size <= certificate.bound:
        possible = [case for case in certificate.cases if size <= case.bound]
        if len(possible) > 1:
            raise ValueError(f"{len(possible)} cases allow {size} words; solve each alone, and ask for its structure")
        return replace(structure_from(possible[0], size), certificate=certificate)
    if size > certificate.bound:
        return Structure(certificate, size, False, (), (), {})
    if form is None:
        raise ValueError("the recursions show no structure; solve delsarte or a stronger level")
    space = program.space
    about_another_size = required_size(program.cuts) > size
    absent = np.zeros(len(space), dtype=bool) if about_another_size else _absent(program, form, size)
    possible_distances = {pair.distance for pair in space.pairs if not absent[pair.variable]}
    averages = _averages(program, size, [i for i in space.distances if i not in possible_distances])
    if averages is None:
        return Structure(certificate, size, False, (), (), {})
    absent[[pair for pair, i, _ in space.pairs if i in averages and not averages[i][1]]] = True
    averages = {i: extremes for i, extremes in averages.items() if extremes[1]}
    _add_supersets(space, absent)
    kept, gone = ([space[i] for i in np.flatnonzero(part & (space.sizes > 1)).tolist()] for part in (~absent, absent))
    return Structure(certificate, size, True, tuple(kept), tuple(gone), averages)
