"""Refute sizes near Johnson's bound, by a linear program on the points of greatest degree."""

from collections.abc import Iterator
from itertools import product
from math import floor, lcm

from ...model.arrays import Array
from ...model.block import Block, Label
from ...model.constraints import neighbour_counts
from ...model.inequalities.base import Facts
from ...model.inequalities.integrality import BusyPoints, Marking
from ...model.orbits import SINGLE
from ...model.spaces import ConstantWeightSpace
from ...sdp.exact_lp import solve_linear
from .marks import Found

MAX_ONES = 5
MAX_SIZES = 4  # in a row; a gain of more than one word is rare
UNIT = 0  # the variable that is one; the others count the words by their ones at busy points


def refutation(facts: Facts, size: int) -> Label | None:
    """Return a label if the busy points of a code of that size cannot have as many ones as they must."""
    busy = BusyPoints(facts, size)
    choices = (Marking(a, 0, c, 0) for a, c in product(range(MAX_ONES + 1), repeat=2) if 0 < a + c <= MAX_ONES)
    markings = [marking for marking in choices if busy.fits(marking)]
    variables = dict(enumerate(busy.overlaps, 1))
    rows = [{UNIT: size, **dict.fromkeys(variables, -1)}] + [
        {UNIT: busy.most_matches(marking), **{v: -busy.matches(marking, i) for v, i in variables.items()}}
        for marking in markings
    ]
    blocks = [Block.inequality(("row", k), row) for k, row in enumerate(rows)]
    multipliers, _ = solve_linear(blocks, {UNIT: 0, **variables}, UNIT)
    if sum(m * row[UNIT] for m, row in zip(multipliers, rows, strict=True)) >= busy.least_total:
        return None
    scale = lcm(*(m.denominator for m in multipliers))
    terms = [(int(m * scale), *marking) for m, marking in zip(multipliers[1:], markings, strict=True) if m]
    return ("degree", size - 1, scale, *(number for term in terms for number in term))


def degree_cuts(facts: Facts, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``degree``, with the number of words by which the point exceeds each."""
    if not isinstance(facts.ambient, ConstantWeightSpace):
        return
    pairs = sum(count * point[facts.orbits.pair(i)] for i, count in neighbour_counts(facts.orbits).items())
    words, limit = 1 + float(pairs / point[SINGLE]), facts.ambient.recursive_bound(facts.johnson)
    for size in range(limit, max(1, limit - MAX_SIZES), -1):
        if size > floor(words) + 1 or not (label := refutation(facts, size)):
            return
        yield words - (size - 1), label
