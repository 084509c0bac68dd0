"""The outcome of a solve: a verified certificate, and what is known about the optimum."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from .cell import Cell, natural_number
from .certificate import Certificate, from_json
from .data.published import Published, published_for
from .data.records import Record, original, record_of, verify_given_records, with_originals
from .errors import ProgramTooLarge
from .model.arrays import Array
from .model.inequalities.catalogue import required_size
from .model.quantities import distance_step, even_cell
from .proof.documents import to_json
from .proof.packed import check_header
from .sdp.costs import DENSE_VARIABLES
from .sdp.goal import Goal
from .sdp.settings import Status, Step
from .structure import Structure, structure_from
from .support import render
from .support.files import PathLike
from .support.lazy_sage import sage
from .support.options import positive_number
from .support.render import Renderable

FORMAT = "sage_cwsdp result"
VERSION = 1
OPTIMAL, TOLERANCE = "optimal", "tolerance"
TIME_LIMIT, NO_PROGRESS = str(Status.TIME_LIMIT), str(Status.NO_PROGRESS)
RECORD = "record"  # from a certificate that comes with the package
FINISHED = (OPTIMAL, TOLERANCE)  # the solver did what was asked
# "Optimal" beside a bound would read as if a code attained it.
STATUS_WORDS = {
    OPTIMAL: "no better bound follows from {method}",
    TOLERANCE: "stopped at the tolerance",
    TIME_LIMIT: "stopped at the time limit",
    NO_PROGRESS: "stopped with no progress",
    RECORD: "this is the package's record, which both checkers have accepted",
}
# The gap for reading off structure: this share of the room above the code's size, but no less than precision allows.
STRUCTURE_GAP, FINEST_GAP, FINEST_GAP_IF_LARGE = 0.02, 1e-10, 1e-7
LONG_SOLVE = 15  # seconds; a longer solve is not repeated unannounced


@dataclass(frozen=True, repr=False, eq=False)
class Result(Renderable):
    r"""
    A proved upper bound.

    ``status`` is ``"optimal"`` if ``bound`` is the floor of the program's optimum; a code of that
    size need not exist. Otherwise it is ``"tolerance"``, ``"time limit"``, ``"no progress"`` or
    ``"record"``, and the bound, though proved, may be larger. ``value``, ``lower`` and
    ``distance_distribution`` are floats from the solver.

    Where a simpler proof gives the same bound, ``certificate`` is that one, and ``as_asked`` is the longer result.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: r = CWBound(22, 8, 11).solve("A3"); r
        A(22,8,11) <= 680, by A3
          proved value 680.97...; no better bound follows from level A3
          published: 672 (Brouwer's table, September 2026)
          the package's record: 672, by B4
        sage: r.bound, r.upper.parent(), round(r.value, 2)
        (680, Rational Field, 680.97)
        sage: tuple(r.parameters), r.level, r.method, r.constraints, r.settled, r.published.upper
        ((22, 8, 11), 'A3', 'A3', (), True, 672)
        sage: loads(dumps(r)).bound
        680
        sage: latex(r)
        A(22,8,11) \le 680
    """

    certificate: Certificate
    status: str
    lower: float = -math.inf  # the value of a feasible point, or the settled floor if that is more
    distance_distribution: dict[int, float] = field(default_factory=dict)
    solver: str = "exact"
    seconds: float = 0.0
    history: tuple[Step, ...] = ()
    point: Array | None = None  # that feasible point, one coordinate for each orbit
    from_cache: bool = False
    solve_again: Callable[..., "Result"] | None = None  # to a given tolerance; not kept in files
    parts_tried_for: float | None = None  # the tolerance that the parts of a five-point program failed to meet
    as_asked: "Result | None" = None  # of the method that was asked for, if a simpler one took its place; not in files
    even: bool = False  # whether the question was only about codes of even weight; not kept in files
    needs_cuts: bool = False  # whether floats showed that the level cannot reach the bound without its inequalities

    @property
    def parameters(self) -> Cell:
        """The cell, with its ``n``, ``d``, ``w`` and ``q``. A binary one unpacks as `(n, d, w)` or `(n, d)`."""
        return self.certificate.parameters

    @property
    def level(self) -> str:
        """The level whose certificate proves the bound."""
        return self.certificate.level

    @property
    def method(self) -> str:
        """The level, with what was added to it and what it assumes."""
        return self.certificate.method

    @property
    def constraints(self) -> tuple[Any, ...]:
        """The conditions under which alone the bound holds."""
        return self.certificate.constraints

    @property
    def assumptions(self) -> tuple[Any, ...]:
        """The bounds that the proof takes for granted, each with its source."""
        return self.certificate.assumptions

    @property
    def bound(self) -> Any:
        """The proved bound, a Sage integer."""
        return sage.Integer(self.certificate.bound)

    @property
    def upper(self) -> Any:
        """The proved rational number whose floor is ``bound``."""
        return sage.Integer(self.certificate.upper.numerator) / self.certificate.upper.denominator

    @property
    def value(self) -> float:
        """An estimate of the optimum, which lies between ``lower`` and ``upper``."""
        upper = float(self.certificate.upper)
        return (min(self.lower, upper) + upper) / 2 if math.isfinite(self.lower) else upper

    @property
    def settled(self) -> bool:
        """Whether ``bound`` is the floor of the program's optimum."""
        return self.status == OPTIMAL

    @property
    def published(self) -> Published | None:
        """The published bounds on this cell, if the package has any."""
        return published_for(self.parameters)

    @property
    def beats_published(self) -> bool:
        """
        Whether the bound is unconditional and below every published upper bound.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, bound_table
            sage: record = bound_table(29, 12, 10, levels=[])[29, 12, 10]
            sage: record.beats_published, CWBound(29, 12, 10).solve("A3", constraints="A14 == 0").beats_published
            (True, False)
        """
        known = self.published
        return self.certificate.is_unconditional and bool(known and known.upper and self.bound < known.upper)

    def for_parameters(self, parameters: Cell) -> "Result":
        """
        Return the result under another name of the same cell.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: result = CWBound(17, 6, 7).solve("delsarte")
            sage: result.for_parameters(CWBound(17, 5, 10).parameters).certificate
            Certificate that A(17,5,10) <= 249, by delsarte
        """
        if not parameters.is_same(self.parameters):
            raise ValueError(f"{parameters} and {self.parameters} are different cells")
        if parameters == self.parameters:
            return self
        return replace(self, certificate=replace(self.certificate, parameters=parameters))

    def structure(self, size: Any, time_limit: Any = None, even: bool = False) -> Structure:
        """
        Return the distances and the orbits that a code of ``size`` words can contain; the rest is proved absent.

        The closer the proved value is to ``size``, the more follows. So a result that comes straight from
        ``solve`` or ``best_result`` is first solved again more tightly, if that can help. For a large program that
        takes longer than the first solve. ``time_limit`` gives the seconds for its iterations, and 0 skips it.

        Of unrestricted binary codes, only those of even weight show structure. So ``even=True`` is needed, here or in
        the solve, unless its constraints forbid every odd distance.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: result = CWBound(23, 8, 11).solve("A3")
            sage: result.structure(1288).distances
            (8, 12, 16)
            sage: result.structure(1000)
            In A(23,8,11), nothing follows for a code of 1000 words from the bound 1288, by A3
        """
        size = natural_number("size", size, 1)
        if self.as_asked:  # whose certificate shows more
            return replace(self.as_asked, even=self.even).structure(size, time_limit, even)
        self._require_own_codes(size, even)
        if time_limit is False or time_limit != 0:
            limit = {} if time_limit is None else {"time_limit": positive_number("time_limit", time_limit)}
            return structure_from(self._tightened(size, limit), size)
        return structure_from(self.certificate, size)

    def _require_own_codes(self, size: int, even: bool) -> None:
        """Refuse to pass off the structure of even codes as that of the codes that the user asks about."""
        cell = self.parameters
        if even not in (True, False):
            raise TypeError(f"even must be True or False, not {even!r}")
        if even and not cell.uses_even_codes:
            raise ValueError(f"even=True is for unrestricted binary codes, not for {cell.symbol()}")
        if not cell.uses_even_codes or self.even or self.constraints or size > self.certificate.bound:
            return
        if even_cell(cell) != cell:
            raise ValueError(
                f"this certificate shows only the structure of a code's parity extension. Solve with even=True for the "
                f"codes of {cell.symbol()} whose words have even weight, or CodeBound{cell.normalised()} with "
                "even=True for the extension"
            )
        if not even and cell.n > cell.d:
            raise ValueError(
                f"the programs for {cell.symbol()} have even distances only, but your codes may have odd ones. "
                "Pass even=True for the structure of the codes whose words have even weight"
            )

    def _tightened(self, size: int, limit: dict[str, float]) -> Certificate:
        """Return a certificate whose value is as close to the optimum as the structure at this size needs."""
        if not self.solve_again or size > self.certificate.bound:
            return self.certificate
        if self.status == RECORD:  # which has no feasible point to say how near the optimum it is
            try:
                solved = self.solve_again(None, **limit)
            except ProgramTooLarge as error:
                warnings.warn(f"structure uses the package's certificate as it is, since {error}", stacklevel=3)
                return self.certificate
            return min(self.certificate, solved._tightened(size, limit), key=lambda proof: proof.upper)
        if self.point is None:
            return self.certificate
        finest = FINEST_GAP if len(self.point) <= DENSE_VARIABLES else FINEST_GAP_IF_LARGE
        gap = max(finest, STRUCTURE_GAP * (self.lower - size) / size)
        if self.certificate.upper - self.lower <= 2 * gap * size:
            return self.certificate
        if not limit and self.seconds > LONG_SOLVE:
            warnings.warn(
                f"structure solves {self.level} again more tightly, which takes over {self.seconds:.0f} s; "
                "time_limit= bounds that, and time_limit=0 uses the present certificate",
                stacklevel=3,
            )
        again = self.solve_again(gap, **limit)
        if again.status == TIME_LIMIT:
            warnings.warn("the time limit ended the tighter solve; the same call goes on from there", stacklevel=3)
        return min(self.certificate, again.certificate, key=lambda proof: proof.upper)

    def dual_matrices(self) -> dict[Any, Any]:
        """
        Return the dual matrix of each block, by its label, as a Sage matrix over the rationals.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: dual = CWBound(8, 4, 4).solve("A3").dual_matrices()["word", 0, 0, 1]
            sage: dual.base_ring(), dual.is_positive_semidefinite()
            (Rational Field, True)
        """
        return self.certificate.dual_matrices()

    def explain(self, format: str = "text", **options: Any) -> str:
        """
        Return the proof in words, as :meth:`Certificate.explain` does.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(22, 8, 11).solve("delsarte").explain().splitlines()[0]
            'A proof that A(22,8,11) <= 805'
        """
        return self.certificate.explain(format, **options)

    def bundle(self, folder: PathLike, code: Any = None, **options: Any) -> Path:
        """
        Write all that a referee needs into a new or empty folder, as :meth:`Certificate.bundle` does.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: (CWBound(8, 4, 4).solve("delsarte").bundle(tmp_dir()) / "check.py").exists()
            True
        """
        return self.certificate.bundle(folder, code, **options)

    def decimal(self, places: int = 6) -> str:
        """
        Return ``upper``, rounded up to a decimal.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(22, 8, 11).solve("delsarte").decimal(3)
            '805.980'
        """
        whole, part = divmod(math.ceil(self.certificate.upper * Fraction(10**places)), 10**places)
        return f"{whole}.{part:0{places}}"

    def _status_words(self) -> str:
        if self.certificate.is_only_assumed:
            return "this is only the assumed figure itself"
        asked = (self.as_asked or self).certificate
        these = "the" if self.as_asked else "these"
        if self.status != OPTIMAL:
            return STATUS_WORDS.get(self.status, self.status)
        method = f"{these} cases" if asked.cases else f"level {asked.level}"
        return STATUS_WORDS[OPTIMAL].format(method=method + f" with {these} inequalities" * bool(asked.cuts))

    def _rows_for_people(self) -> list[dict[str, Any]]:
        return [{**row, "status": self._status_words()} for row in self.rows()]

    def _comparison(self, record: Record | None) -> str:
        """Return how the bound compares with the published one, so that nobody takes a shipped record for news."""
        if not self.beats_published:
            return "; that is as good" if self._gains_nothing_on_published else ""
        if record is None or record.bound > self.certificate.bound:
            return "; this bound BEATS it"
        return "; this bound is below it"

    @property
    def _gains_nothing_on_published(self) -> bool:
        """Whether inequalities, cases, conditions or assumptions have led to just the published bound."""
        known, proof = self.published, self.certificate
        is_plain = proof.is_unconditional and proof.method == proof.level
        return bool(known and known.upper == proof.bound) and not (is_plain or proof.is_only_assumed)

    def __repr__(self) -> str:
        caveat = (
            "" if self.settled or self.status == RECORD else ": the bound may be above the best that this level gives"
        )
        value = "value under these assumptions" if self.assumptions else "proved value"
        lines = [self.certificate.statement(), f"{value} {self.decimal()}; {self._status_words()}{caveat}"]
        record = record_of(self.parameters)
        if self.published:
            lines.append(f"published: {self.published}{self._comparison(record)}")
        if record and self.status != RECORD:
            beats = self.certificate.is_unconditional and self.bound < record.bound
            remark = "; this bound BEATS it" if beats else "; that is as good" * (self.bound == record.bound)
            lines.append(f"the package's record: {record.bound}, by {record.method}{remark}")
        return "\n  ".join(lines)

    def _latex_(self) -> str:
        return self.certificate._latex_()

    def rows(self) -> list[dict[str, Any]]:
        """
        Return the result as one row of plain data.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: [row] = CWBound(17, 6, 7).solve("delsarte").rows()
            sage: row["bound"], row["published_upper"]
            (249, 206)
        """
        known = self.published
        return [
            {
                **self.parameters.row,
                "bound": self.certificate.bound,
                "method": self.method,
                "proved_value": self.decimal(),
                "status": self.status,
                "constraints": " and ".join(map(repr, self.constraints)),
                **({"even": True} if self.even or (self.constraints and self.parameters.uses_even_codes) else {}),
                "published_lower": known and known.lower,
                "published_upper": known and known.upper,
                "beats_published": self.beats_published,
                **({"assuming": "; ".join(map(repr, self.assumptions))} if self.assumptions else {}),
            }
        ]

    def plot_distribution(self, code: Any = None) -> Any:
        """
        Return Sage graphics of the optimum's distance distribution, beside that of ``code`` if given.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(22, 8, 11).solve("delsarte").plot_distribution()
            Graphics object consisting of 9 graphics primitives
        """
        if not self.distance_distribution:
            raise ValueError(f"this result ({self.level}, {self.status}) has no distance distribution")
        series = {f"{self.level} optimum": self.distance_distribution}
        if code is not None:
            series[f"code of {len(code)} words"] = code.distance_distribution()
        return render.plot_distributions(
            self.parameters.symbol(), series, distance_step(self.parameters.q, not self.parameters.has_even_distances)
        )

    def plot_convergence(self) -> Any:
        """
        Return Sage graphics of the relative gap at each iteration.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(17, 6, 7).solve("A3").plot_convergence()
            Graphics object consisting of 2 graphics primitives
        """
        if not self.history:
            raise ValueError("only results of the built-in interior-point solver have a history")
        gaps = [(step.iteration, step.gap) for step in self.history]
        return render.plot_gaps(self.parameters.symbol(self.level), gaps)

    def to_document(self) -> dict[str, Any]:
        """
        Return everything as plain data, in the format described in docs/formats.md.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: document = CWBound(17, 6, 7).solve("delsarte").to_document()
            sage: document["format"], document["certificate"]["bound"]
            ('sage_cwsdp result', 249)
        """
        return {
            "format": FORMAT,
            "version": VERSION,
            "certificate": to_json(self.certificate),
            "status": self.status,
            "lower": self.lower,
            "distance_distribution": list(self.distance_distribution.items()),
            "solver": self.solver,
            "seconds": self.seconds,
            "history": [list(step) for step in self.history],
            "point": None if self.point is None else self.point.tolist(),
            **({} if self.parts_tried_for is None else {"parts_tried_for": self.parts_tried_for}),
            **({"needs_cuts": True} if self.needs_cuts else {}),
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return verified_result, (self.to_document(),)


def settles(goal: Goal, certificate: Certificate, lower: float) -> bool:
    """Return whether a certificate's bound is the most that its program can prove, given a feasible value."""
    refutes_one_size = required_size(certificate.cuts) > 0  # and so says nothing of smaller codes
    return refutes_one_size or goal.settled(lower, certificate.bound)


def judged(result: Result, goal: Goal, otherwise: str, distribution: dict[int, float]) -> Result:
    """
    Return a result with its status, which is optimal if ``lower`` or a real code settles the floor.

    The optimum then reaches that floor, so ``lower`` is raised to it. If the point is still far below,
    its distance distribution says little, and ``distribution`` takes its place.
    """
    if not settles(goal, result.certificate, result.lower):
        return replace(result, status=otherwise)
    floor = float(result.certificate.bound)
    if result.lower >= floor - 1:
        distribution = result.distance_distribution
    return replace(result, status=OPTIMAL, lower=max(result.lower, floor), distance_distribution=distribution)


def unverified_result(document: Any) -> Result:
    """Return the result in plain data; the caller must verify its certificate."""
    check_header(document, FORMAT, VERSION)
    certificate = with_originals(from_json(document["certificate"]))
    return Result(
        original(certificate) if document["status"] == RECORD else certificate,
        str(document["status"]),
        float(document["lower"]),
        {int(distance): float(count) for distance, count in document["distance_distribution"]},
        str(document["solver"]),
        float(document["seconds"]),
        tuple(Step(int(iteration), *map(float, rest)) for iteration, *rest in document["history"]),
        None if document["point"] is None else np.array(document["point"], dtype=float),
        parts_tried_for=float(document["parts_tried_for"]) if "parts_tried_for" in document else None,
        needs_cuts=document.get("needs_cuts") is True,
    )


def verified_result(document: Any) -> Result:
    """Return the result in plain data, after verifying its certificate. Saved pickles name this function."""
    result = unverified_result(document)
    verify_given_records(result.certificate)
    return result
