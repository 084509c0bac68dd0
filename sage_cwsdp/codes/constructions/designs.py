"""
Constant weight codes from block designs, from packings, and from the Golay code's relatives.

The packings of pairs by blocks of three or four points serve the lengths that have no Steiner system.
They are codes for `A(n, 4, 3)` and `A(n, 6, 4)`, and the references give their sizes.

REFERENCES:

- J. Schoenheim, *On maximal systems of k-tuples*, Studia Sci. Math. Hungar. 1, 1966
- A. E. Brouwer, *Optimal packings of K4's into a Kn*, J. Combin. Theory A 26, 1979
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import import_module
from itertools import accumulate, combinations
from typing import TYPE_CHECKING, NamedTuple

from ...support.lazy_sage import sage
from .. import linear
from ..isometry import orbits
from ..words import from_support
from . import nonlinear
from .candidate import Candidate
from .linear_codes import binary_basis, golay

if TYPE_CHECKING:
    from sage.combinat.designs.incidence_structures import IncidenceStructure

MAX_STEINER_BLOCK = 9  # larger blocks fit 128 points only in planes
REACH = 6  # the most points by which a design is shortened or padded


def triple_packing(n: int) -> list[int]:
    r"""
    Return triples that cover all pairs of `n = 6k + 5` points once, but for four pairs.

    ALGORITHM:

    This varies Bose's construction. The points are `(x, i)` in `Z_{2k+1} \times Z_3`, and two more. Two points of
    level `i` form a triple with their mean on level `i + 1`, which is negated if that level is 0. The pairs left
    between the levels form a triangle for `x = 0`, and a hexagon for each other `\pm x`. The sides of each hexagon
    go in turn to the two further points. These and the triangle are five points, which hold two triples.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.designs import triple_packing
        sage: len(triple_packing(35r))
        197
    """
    order, further = (n - 2) // 3, (n - 2, n - 1)

    def point(x: int, level: int) -> int:
        """Number a point. Each round through the three levels negates ``x``."""
        return level % 3 * order + (-x if level // 3 % 2 else x) % order

    triples = [[point(0, 0), point(0, 1), point(0, 2)], [point(0, 0), *further]]
    for x, y in combinations(range(order), 2):
        mean = (x + y) * (order + 1) // 2
        triples += [[point(x, level), point(y, level), point(mean, level + 1)] for level in range(3)]
    for x in range(1, order // 2 + 1):
        triples += [[point(x, side), point(x, side + 1), further[side % 2]] for side in range(6)]
    return [from_support(triple, n) for triple in triples]


class CyclicPacking(NamedTuple):
    """The orbits of ``base`` blocks under a permutation, whose ``cycles`` of consecutive points have these lengths."""

    cycles: tuple[int, ...]
    base: str
    hole: int = 0  # no two of so many last points lie in a block of the orbits

    def words(self) -> list[int]:
        """Return the orbits, with as many blocks in the hole as fit: one in five points, and two in seven."""
        n, starts = sum(self.cycles), accumulate(self.cycles, initial=0)
        shift = [start + (i + 1) % size for size, start in zip(self.cycles, starts, strict=False) for i in range(size)]
        base = [from_support(map(int, block.split()), n) for block in self.base.split(",")]
        in_hole = [from_support(range(first, first + 4), n) for first in range(n - self.hole, n - 3, 3)]
        return [*orbits(base, [shift], n), *in_hole]


# By length. The base blocks are an exact cover of the orbits of pairs, found with Sage's dancing links.
# For a length of 2 modulo 3, the cover leaves out a perfect matching of the points outside the hole.
QUADRUPLE_PACKINGS = {
    31: CyclicPacking(
        (12, 12, 4, 3),
        "0 1 20 30, 0 2 18 26, 0 3 6 9, 0 4 8 25, 0 5 14 15, 0 12 17 27, 0 13 23 28, 12 15 18 21, 12 16 20 25",
        hole=7,
    ),
    32: CyclicPacking((16, 16), "0 1 11 25, 0 2 23 29, 0 3 7 19, 0 17 18 20, 0 22 26 31"),
    34: CyclicPacking(
        (9, 9, 9, 3, 3, 1),
        "0 1 4 16, 0 2 25 28, 0 9 18 30, 0 10 22 32, 0 11 13 27, 0 14 20 31, 0 17 19 33, 0 21 24 26, 9 10 13 23, "
        "9 25 26 27",
        hole=7,
    ),
    35: CyclicPacking(
        (15, 15, 5), "0 1 11 19, 0 2 9 34, 0 3 24 28, 0 16 22 29, 0 17 20 33, 0 26 27 31, 15 20 25 32", hole=5
    ),
    41: CyclicPacking(
        (18, 18, 3, 2),
        "0 1 4 19, 0 2 8 31, 0 5 25 39, 0 7 34 37, 0 21 22 26, 0 24 32 35, 0 28 30 38, 18 24 30 39",
        hole=5,
    ),
    43: CyclicPacking(
        (18, 18, 6, 1),
        "0 1 14 38, 0 2 28 35, 0 3 11 23, 0 6 12 42, 0 9 22 31, 0 18 19 21, 0 24 34 39, 0 25 29 41, "
        "0 27 32 40, 18 24 30 42",
        hole=7,
    ),
    44: CyclicPacking((22, 22), "0 1 32 41, 0 2 17 23, 0 3 16 29, 0 4 12 34, 0 24 36 39, 0 25 27 33, 0 37 38 42"),
    46: CyclicPacking((39, 3, 3, 1), "0 1 23 44, 0 2 9 36, 0 4 18 33, 0 8 28 41, 0 13 26 45", hole=7),
    53: CyclicPacking(
        (24, 24, 3, 2),
        "0 1 35 45, 0 2 20 32, 0 3 10 29, 0 5 47 48, 0 8 16 52, 0 9 25 31, 0 11 38 39, 0 24 37 51, "
        "0 33 41 50, 24 26 41 45",
        hole=5,
    ),
    55: CyclicPacking(
        (24, 24, 6, 1),
        "0 1 19 34, 0 2 9 25, 0 3 27 48, 0 4 30 41, 0 8 16 54, 0 10 46 53, 0 11 29 32, 0 12 31 43, "
        "0 28 38 50, 0 35 44 52, 24 25 42 44, 24 32 40 54",
        hole=7,
    ),
    58: CyclicPacking((51, 3, 3, 1), "0 1 28 32, 0 2 13 46, 0 3 15 45, 0 8 37 56, 0 10 35 53, 0 17 34 57", hole=7),
}


def _blocks(family: "Callable[..., IncidenceStructure]", *arguments: object) -> list[int]:
    design = family(*arguments)
    position = {point: i for i, point in enumerate(design.ground_set())}
    return [from_support(map(position.__getitem__, block), len(position)) for block in design.blocks()]


@cache
def _golay_class(w: int) -> list[int]:
    return linear.weight_class(binary_basis(golay(2)), 24, w)


def _nordstrom_robinson(w: int) -> list[int]:
    return [word for word in nonlinear.kerdock(3) if word.bit_count() == w]


def _inversive_plane(q: int) -> list[int]:
    """The images of the projective line over GF(q) under the linear fractional maps over GF(q^2)."""
    field = sage.GF(q * q, "a")
    points, infinity, n = {x: i for i, x in enumerate(field)}, q * q, q * q + 1
    maps = [
        [*(points[f(x)] for x in points), infinity]
        for f in (lambda x: x + 1, lambda x: x * field.multiplicative_generator())
    ]
    maps.append([*(points[1 / x] if x else infinity for x in points), points[field(0)]])
    return list(orbits([from_support([infinity, *(i for x, i in points.items() if x**q == x)], n)], maps, n))


def _translates(v: int, k: int, index: int) -> list[int]:
    """The symmetric design that is developed from one of Sage's difference families with a single block."""
    group, family = sage.designs.difference_family(v, k, index)
    develop = import_module("sage.combinat.designs.bibd").BIBD_from_difference_family
    return [from_support(map(int, block), v) for block in develop(group, family, index)]


def hadamard_designs(order: int) -> Iterator[Candidate]:
    """Yield the 3-design of a Hadamard matrix, its symmetric design, and that shortened at a one."""
    half, name, first = order // 2, f"Hadamard design on {order - 1} points", 2 ** (order - 2)
    rows = partial(nonlinear.hadamard_rows, order)

    def residual() -> list[int]:
        return [row - first for row in rows() if row >= first]

    three_design = f"a Hadamard 3-design on {order} points"
    yield Candidate.of_words(three_design, order, half, 2 * order - 2, lambda: nonlinear.hadamard(order)[2:], half)
    yield Candidate.of_words(f"a {name}", order - 1, half, order - 1, lambda: rows()[1:], half)
    yield Candidate.of_words(f"a shortened {name}", order - 2, half, half, residual, half - 1)


def _design(name: str, n: int, d: int, w: int, make: Callable[..., list[int]], *arguments: object) -> Candidate:
    """Return a design whose blocks are counted only when it is fitted to a cell."""
    return Candidate.of_words(name, n, d, 1, partial(make, *arguments), w)


def _designs_near(n: int) -> Iterator[Candidate]:
    designs = sage.designs
    steiner_system = partial(_blocks, designs.balanced_incomplete_block_design)
    for w in (8, 12):
        yield _design(f"the words of weight {w} in the extended Golay code", 24, 8, w, _golay_class, w)
    for w in (6, 8):
        yield _design(f"the words of weight {w} in the Nordstrom-Robinson code", 16, 6, w, _nordstrom_robinson, w)
    yield _design("the Steiner system S(5,6,12)", 12, 4, 6, nonlinear.witt_hexads)
    for q in (2, 3, 4, 5, 7, 8, 9, 11):
        plane = f"plane of order {q}"
        yield _design(f"the projective {plane}", q * q + q + 1, 2 * q, q + 1, _blocks, designs.projective_plane, q)
        yield _design(f"the affine {plane}", q * q, 2 * q - 2, q, steiner_system, q * q, q)
        yield _design(f"the inversive {plane}", q * q + 1, 2 * q - 2, q + 1, _inversive_plane, q)
    for v in range(max(7, n - REACH), n + REACH + 1):
        for k in range(3, MAX_STEINER_BLOCK + 1):
            if v > k * k - k and (v - 1) % (k - 1) == 0 and v * (v - 1) % (k * (k - 1)) == 0:
                yield _design(f"a Steiner system S(2,{k},{v})", v, 2 * k - 2, k, steiner_system, v, k)
        for k in range(4, v // 2 + 1):
            index, remainder = divmod(k * (k - 1), v - 1)
            if index > 1 and not remainder:
                name = f"the translates of a ({v},{k},{index}) difference set"
                yield _design(name, v, 2 * (k - index), k, _translates, v, k, index)
        if v % 6 == 5:
            yield _design(f"a largest packing of triples on {v} points", v, 4, 3, triple_packing, v)
        if v in QUADRUPLE_PACKINGS:
            yield _design(f"a largest packing of blocks of four on {v} points", v, 6, 4, QUADRUPLE_PACKINGS[v].words)
        if v % 12 == 2:
            name = f"a group divisible design with blocks of four on {v // 2} groups of two"
            yield _design(name, v, 6, 4, _blocks, designs.group_divisible_design, v, [4], [2])
        if v % 6 in (2, 4) and abs(v - n) <= 3:
            yield _design(f"a Steiner system S(3,4,{v})", v, 4, 4, _blocks, designs.steiner_quadruple_system, v)
        if v % 4 == 0:
            yield next(hadamard_designs(v))


def design_candidates(n: int, d: int, w: int) -> Iterator[Candidate]:
    """Yield the designs near the cell, shortened, complemented or padded to fit."""
    for design in _designs_near(n):
        if not d <= design.distance <= d + 2:
            continue
        for code in [design] if 2 * design.weight == design.length else [design, design.complement()]:
            ones, zeros = code.weight - w, code.length - code.weight - (n - w)  # that each word has too many
            if abs(ones) + abs(zeros) <= REACH and (code.length <= 64 or ones <= 2):
                try:
                    yield code.fitted_to_weight(n, w)
                except (NotImplementedError, ValueError, import_module("sage.misc.unknown").UnknownError):
                    break  # this version of Sage lacks the design
