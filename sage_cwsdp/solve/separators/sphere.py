"""Find the spheres that hold too many code words."""

from collections.abc import Iterator

import numpy as np

from ...model import patterns
from ...model.arrays import Array
from ...model.inequalities.base import Facts
from ...model.inequalities.counting import distance_table
from ...model.johnson import TooManySteps
from ...model.spaces import BinarySpace
from .marks import Found, presences, worst

MAX_CENTRES = 8000  # types of centre around one code; all are tried at once
RADII = 5  # from d/2 up; the limits of larger spheres are slow to derive, and far from tight


def _by_distance(cells: Array, types: Array, chances: Array, largest: int) -> Array:
    """Return ``[centre, i]``: the expected number of code words at distance `i` from a word of each type."""
    counts = np.zeros((largest + 1, *(cells + 1)))  # [distance, then for each cell a word's or the centre's ones]
    counts[(0, *types.T)] = chances
    for size in cells.tolist():
        # Replace the first cell's axis by the centre's, which goes last.
        by_step = np.tensordot(counts, distance_table(size).astype(float), axes=(1, 1))
        counts = np.zeros(by_step.shape[:-1])
        for step in range(min(size, largest) + 1):
            counts[step:] += by_step[: largest + 1 - step, ..., step]
    return counts.reshape(largest + 1, -1).T


def crowded_spheres(facts: Facts, cells: Array, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``sphere``. A radius above `n/2` is a smaller one around the complement."""
    assert isinstance(facts.ambient, BinarySpace)
    n, d = facts.ambient.n, facts.johnson.d
    if np.prod(cells + 1.0) > MAX_CENTRES or d > n:
        return iter(())
    centres, radii = patterns.all_types(cells), np.arange(d // 2, min(d // 2 + RADII, n // 2 + 1))
    counts = _by_distance(cells, *presences(facts, cells, point), int(radii[-1]))
    closer = np.column_stack([counts[:, : max(d - radius, 0)].sum(axis=1) for radius in radii])
    try:
        table = [[facts.ambient.sphere_bound(facts.johnson, u, r) for r in radii.tolist()] for u in range(n + 1)]
    except TooManySteps:  # the verifier would refuse them
        return iter(())
    limits = np.array(table, dtype=object)[centres.sum(axis=1)]
    centre, radius = np.nonzero((limits > 0) & (counts[:, radii] > 0))
    violations = counts[centre, radii[radius]] / limits[centre, radius].astype(float) + closer[centre, radius] - 1
    return worst(violations, "sphere", [limits[centre, radius], radii[radius]], cells, centres[centre])
