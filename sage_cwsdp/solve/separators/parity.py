"""Find subspaces on which the character sums at a point are too small for a code of a given size."""

from collections.abc import Iterator
from math import comb

import numpy as np

from ...model import patterns
from ...model.arrays import Array
from ...model.block import Label
from ...model.inequalities.integrality import least_square_sum
from ...model.program import Program
from ...model.tableaux import krawtchouk
from ...points import distance_distribution

MAX_DIMENSION = 8  # beyond it a local search hardly finds subspaces with few weights
STARTS = 48
SWEEPS = 6
KEPT = 4  # subspaces of one dimension, with different weights
VIOLATED = 0.02  # relative

Subspace = tuple[int, ...]  # its dimension, and the columns of a generator matrix


def _mean_squares(program: Program, point: Array) -> Array:
    """Return, by weight, the mean square of a character sum for each code word."""
    n, distribution = program.ambient.n, distance_distribution(program, point)
    shares = [count / comb(n, i) for i, count in distribution.items()]
    return np.maximum(krawtchouk(n)[:, list(distribution)].astype(float) @ shares, 0)


def _cheap_subspaces(costs: Array, dimension: int) -> Iterator[tuple[float, Subspace]]:
    """Yield subspaces whose words' costs by weight have a small sum, by changing one column at a time."""
    n, random = len(costs) - 1, np.random.default_rng(dimension)
    products = patterns.bits(dimension) @ patterns.bits(dimension)[1:].T % 2  # [column, nonzero word]
    columns = random.integers(0, 2**dimension, (STARTS, n))
    weights, as_floats = products[columns].sum(axis=1), products.T.astype(float)
    for sweep in range(SWEEPS):
        # Roots flatten the costs, so that early sweeps count the costly words rather than weigh them.
        eased = costs ** (0.25 if sweep < SWEEPS // 2 else 1)
        for j in range(n):
            weights -= products[columns[:, j]]
            changes = (eased[weights + 1] - eased[weights]) @ as_floats
            columns[:, j] = (changes + 1e-9 * random.random(changes.shape)).argmin(axis=1)
            weights += products[columns[:, j]]
    distinct = np.unique(np.sort(weights, axis=1), axis=0, return_index=True)[1]
    totals = costs[weights].sum(axis=1)
    for start in distinct[np.argsort(totals[distinct], kind="stable")[:KEPT]]:
        yield float(totals[start]), (dimension, *sorted(columns[start].tolist()))


def violated_subspaces(program: Program, point: Array, size: int) -> list[Subspace]:
    """Return subspaces whose inequality of kind ``parity`` fails at the point, for codes of that size."""
    costs = size * _mean_squares(program, point)
    return [
        subspace
        for dimension in range(1, MAX_DIMENSION + 1)
        if (least := least_square_sum(size, dimension))
        for total, subspace in _cheap_subspaces(costs, dimension)
        if total < (1 - VIOLATED) * least
    ]


def parity_cuts(subspaces: list[Subspace], size: int) -> tuple[Label, ...]:
    """Return the labels for a size, without those that Delsarte's inequalities imply."""
    return tuple(("parity", size, *subspace) for subspace in subspaces if least_square_sum(size, subspace[0]))
