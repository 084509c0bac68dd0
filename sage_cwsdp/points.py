"""Points of a program in floats, one coordinate for each orbit: their natural size, and what they show."""

from functools import lru_cache

import numpy as np

from .model.arrays import Array, upper_triangle
from .model.block import Block, Forms
from .model.constraints import neighbour_counts
from .model.orbits import SINGLE
from .model.program import Program


def natural_sizes(program: Program, size: float) -> Array:
    """Return each variable's value if a code of ``size`` words had all allowed tuples equally often."""
    space = program.space
    allowed = np.bincount(space.sizes, space.tuple_counts.astype(float))
    densities = max(size, 2.0) ** np.arange(len(allowed), dtype=float) / allowed
    return densities[space.sizes] / densities[program.unit]


def distance_distribution(program: Program, point: Array) -> dict[int, float]:
    """Return the average number of code words at each distance from a code word."""
    counts = neighbour_counts(program.space)
    averages = {i: float(counts[i] * point[program.space.pair(i)] / point[SINGLE]) for i in counts}
    return {0: 1.0, **{i: averages.get(i, 0.0) for i in program.parameters.distances()}}


@lru_cache(maxsize=1)  # the blocks that share some forms come one after the other
def _forms_at(forms: Forms, point: bytes, sizes: bytes) -> tuple[Array, Array]:
    return forms.at(np.frombuffer(point)), forms.at(np.frombuffer(sizes), absolute=True)


def least_eigenvalue(block: Block, point: Array, floor: Array | None = None) -> float:
    """Return a block's least eigenvalue at a point, relative to its diagonal's terms at ``point + floor``."""
    values, entries, magnitudes = block.values.astype(float), block.entries(), point if floor is None else point + floor
    if block.inner is not None:
        point, magnitudes = _forms_at(block.inner, point.tobytes(), magnitudes.tobytes())
    terms = values * point[block.variables], np.abs(values) * magnitudes[block.variables]
    matrix, sizes = np.zeros((2, block.order, block.order))
    upper = upper_triangle(block.order)
    matrix[upper], sizes[upper] = (np.bincount(entries, part, len(upper[0])) for part in terms)
    scale = np.where(np.diag(sizes) > 0, np.diag(sizes), 1.0) ** -0.5
    return float(np.linalg.eigvalsh(matrix * scale * scale[:, None], UPLO="U")[0])
