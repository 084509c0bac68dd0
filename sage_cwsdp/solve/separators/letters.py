"""Find the markings over `q` letters at which a point has too many code words, or a number that is not whole."""

from collections.abc import Iterator

import numpy as np

from ...model.arrays import Array, binomials
from ...model.blocks.qary import all_monomials
from ...model.inequalities.base import Facts
from ...model.spaces import QarySpace
from .integrality import Marked, integrality_cuts
from .marks import Found, limit_table, worst

MOST_MARKS = {0: 64, 1: 16, 2: 6, 3: 3}  # by the number of fixed words


def _markings(ambient: QarySpace, cells: Array) -> Array:
    """Return the markings of so few points that two code words can share them, or of one more."""
    most = min(ambient.n - ambient.d + 1, MOST_MARKS[ambient.patterns.word_count(cells)])
    markings = all_monomials(most, len(ambient.patterns.classes(cells).letters) + 1)[:, :-1]
    return np.asarray(markings[ambient.patterns.fitting(cells, markings)])


def _moments(facts: Facts, cells: Array, point: Array, highest: int) -> tuple[Array, Array, Array]:
    """Return the means of the powers of `N` up to the ``highest``, the limits on `N`, and the markings."""
    ambient, orbits = facts.ambient, facts.orbits
    assert isinstance(ambient, QarySpace)
    markings, table = _markings(ambient, cells), binomials(ambient.n).astype(float)
    sums, base = [ambient.patterns.all_placements(cells, markings).astype(float)], point[orbits.locate(cells[None])[0]]
    for power in range(1, highest + 1):
        ways = facts.occupancies.joins(cells, power)
        shared, which = np.unique(ways.shared, axis=0, return_inverse=True)
        terms = np.bincount(which.ravel(), ways.counts.astype(float) * point[ways.variables] / base)
        for points, marks in zip(shared.T, markings.T, strict=True):
            terms = terms * table[points, marks[:, None]]
        sums.append(terms.sum(axis=1))
    given = markings.sum(axis=1)
    return np.array(sums) / sums[0], limit_table(facts, given.max(), 0)[given, 0], markings


def crowded_letters(facts: Facts, cells: Array, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``shorten``."""
    moments, limits, markings = _moments(facts, cells, point, 1)
    useful = markings.any(axis=1)
    violations = moments[1, useful] / limits[useful].astype(float) - 1
    return worst(violations, "shorten", [limits[useful]], cells, markings[useful])


def _marked(facts: Facts, cells: Array, point: Array) -> Marked:
    highest = facts.orbits.max_size - facts.ambient.patterns.word_count(cells)
    moments, limits, markings = _moments(facts, cells, point, highest)
    return Marked(moments, limits, lambda i: list(markings[i].tolist()))


def fractional_letters(facts: Facts, point: Array) -> Iterator[Found]:
    """Yield the violated inequalities of the kinds ``integer``, ``capped`` and ``double``."""
    return integrality_cuts(facts, point, _marked)
