"""Find, in floats, the numbers of code words whose moments at a point fit no whole numbers."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...model import patterns
from ...model.arrays import Array, binomials
from ...model.inequalities.base import Facts, Occupancies
from ...model.orbits import EMPTY
from ...support.limits import check_limits
from .marks import Found, limit_table

PER_CODE = 10  # inequalities of one form kept for one orbit of fixed words
MAX_MEAN = {2: 500, 3: 24, 4: 24}  # by degree; beyond it the terms cancel too far for double precision
VIOLATED = 1e-3


def _markings(cells: Array, most: int) -> Array:
    grid = np.indices([min(size, most) + 1 for size in cells]).reshape(len(cells), -1).T
    return grid[grid.sum(axis=1) <= most]


def _moments(occupancies: Occupancies, cells: Array, point: Array, ones: Array, zeros: Array) -> Array:
    """Return ``[r, i, j]``: the mean of `N^r` around the fixed words for ``ones[i]`` and ``zeros[j]``, or NaN."""
    orbits, table = occupancies.orbits, binomials(int(cells.max())).astype(float)
    base = point[orbits.locate(cells[None])[0]]
    sums = [table[cells, ones].prod(axis=1)[:, None] * table[cells - ones[:, None], zeros].prod(axis=2)]
    sums[0] *= float(orbits.ambient.values_of_a_mark(cells)) ** (ones.sum(axis=1)[:, None] + zeros.sum(axis=1))
    for power in range(1, min(max(MAX_MEAN), orbits.max_size - patterns.word_count(cells)) + 1):
        ways = occupancies.joins(cells, power)
        parts = np.hsplit(ways.shared, 2)
        (all_ones, row), (all_zeros, column) = (np.unique(part, axis=0, return_inverse=True) for part in parts)
        weights = np.zeros((len(all_ones), len(all_zeros)))
        np.add.at(weights, (row.ravel(), column.ravel()), ways.counts.astype(float) * point[ways.variables] / base)
        sums.append(
            table[all_ones, ones[:, None]].prod(axis=2) @ weights @ table[all_zeros[:, None], zeros].prod(axis=2)
        )
    return np.array(sums) / sums[0]


def _best_gap(moments: Array) -> tuple[Array, Array]:
    """Return the `j` for which `(N - j)(N - j - 1)` has the least mean, and that mean."""
    j = np.clip(np.nan_to_num(np.floor(moments[1] / moments[0])), 0, MAX_MEAN[2])
    return j, _times_gap(moments, j)[0]


def _times_gap(moments: Array, j: Array) -> Array:
    return moments[2:] - (2 * j + 1) * moments[1:-1] + j * (j + 1) * moments[:-2]


def _candidates(moments: Array, limits: Array) -> Iterator[tuple[str, int, Array, list[Array]]]:
    """Yield kinds, with their degree, and for each marking their violation and their numbers."""
    j, mean = _best_gap(moments)
    yield "integer", 2, -4 * mean, [j]
    if len(moments) > 3:
        cap = limits.astype(float)
        j, mean = _best_gap(cap * moments[:-1] - moments[1:])
        yield "capped", 3, -4 * mean / np.maximum(cap - moments[1], 0.1), [limits, j]
    for below in range(1, 5) if len(moments) > 4 else ():
        j = np.maximum(0, np.floor(moments[1]) - below)
        k, mean = _best_gap(_times_gap(moments, j))
        yield "double", 4, -mean / 4, [j, k]


class Marked(NamedTuple):
    """For some markings around fixed words: the moments ``[r, marking]`` of `N`, its limits, and each one's lists."""

    moments: Array
    limits: Array
    lists: Callable[[int], list[int]]


def _binary_moments(facts: Facts, cells: Array, point: Array) -> Marked:
    most = facts.ambient.most_shared(facts.johnson.d)
    ones, zeros = (_markings(cells, count) for count in most)
    limits = limit_table(facts, *most)[ones.sum(axis=1)[:, None], zeros.sum(axis=1)]
    moments = _moments(facts.occupancies, cells, point, ones, zeros)
    return Marked(
        moments.reshape(len(moments), -1),
        limits.ravel(),
        lambda i: [*ones[i // len(zeros)].tolist(), *zeros[i % len(zeros)].tolist()],
    )


def integrality_cuts(
    facts: Facts, point: Array, marked: Callable[[Facts, Array, Array], Marked] = _binary_moments
) -> Iterator[Found]:
    """Yield the violated inequalities of the kinds ``integer``, ``capped`` and ``double``."""
    fewest_words = 0 if point[EMPTY] else 1  # only some levels have a variable for the empty code
    for k in range(fewest_words, facts.orbits.max_size - 1):
        for cells in facts.orbits.representatives[k]:
            check_limits()
            with np.errstate(all="ignore"):
                moments, limits, lists = marked(facts, cells, point)
                candidates = list(_candidates(moments, limits))
            for kind, degree, violations, numbers in candidates:
                useful = np.flatnonzero((limits > 1) & (moments[1] < MAX_MEAN[degree]) & (violations > VIOLATED))
                for i in useful[np.argsort(-violations[useful], kind="stable")[:PER_CODE]].tolist():
                    yield float(violations[i]), (kind, *(int(own[i]) for own in numbers), *cells.tolist(), *lists(i))
