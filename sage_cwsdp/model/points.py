"""Points of a program in floats, one coordinate for each orbit: their natural size, and what they show."""

from functools import lru_cache

import numpy as np

from .arrays import Array, upper_triangle
from .block import Block, Forms
from .blocks.transform import Transform
from .orbits import SINGLE
from .program import Program


def natural_sizes(program: Program, size: float) -> Array:
    """Return each variable's value if a code of ``size`` words had all allowed tuples equally often."""
    space = program.space
    allowed = np.bincount(space.sizes, space.tuple_counts.astype(float))
    densities = max(size, 2.0) ** np.arange(len(allowed), dtype=float) / allowed
    return densities[space.sizes] / densities[program.unit]


def distance_distribution(program: Program, point: Array) -> dict[int, float]:
    """Return the average number of code words at each distance from a code word."""
    averages = dict.fromkeys(program.parameters.distances(), 0)
    for variable, distance, neighbours in program.space.pairs:
        averages[distance] += neighbours * point[variable] / point[SINGLE]
    return {0: 1.0, **{distance: float(average) for distance, average in averages.items()}}


@lru_cache(maxsize=1)  # the blocks that share some forms come one after the other
def _forms_at(forms: Forms, point: bytes, sizes: bytes) -> tuple[Array, Array]:
    return forms.at(np.frombuffer(point)), forms.at(np.frombuffer(sizes), absolute=True)


def _exact_entries(block: Block, point: Array, magnitudes: Array) -> list[Array]:
    values, entries = block.values.astype(float), block.entries()
    if block.inner is not None:
        point, magnitudes = _forms_at(block.inner, point.tobytes(), magnitudes.tobytes())
    terms = values * point[block.variables], np.abs(values) * magnitudes[block.variables]
    return [np.bincount(entries, part, len(block.starts) - 1) for part in terms]


def _least_relative_eigenvalue(order: int, entries: Array, sizes: Array) -> float:
    """Return the least eigenvalue of an upper triangle, with the rows scaled by the diagonal of another."""
    matrix, (rows, columns) = np.zeros((order, order)), upper_triangle(order)
    matrix[rows, columns], diagonal = entries, sizes[rows == columns]
    scale = np.where(diagonal > 0, diagonal, 1.0) ** -0.5
    return float(np.linalg.eigvalsh(matrix * scale * scale[:, None], UPLO="U")[0])


def least_eigenvalue(block: Block, point: Array, floor: Array | None = None) -> float:
    """Return a block's least eigenvalue at a point, relative to its diagonal's terms at ``point + floor``."""
    magnitudes = point if floor is None else point + floor
    return _least_relative_eigenvalue(block.order, *_exact_entries(block, point, magnitudes))


def least_eigenvalue_of_all(transform: Transform, point: Array, floor: Array) -> float:
    """Return the least such eigenvalue among all the blocks of a transform."""
    entries, sizes = transform.at(point), transform.at(point + floor, absolute=True)
    ranges = [(len(part.basis), slice(part.first, part.last)) for part in transform.parts.values()]
    return float(np.min([_least_relative_eigenvalue(order, entries[own], sizes[own]) for order, own in ranges]))
