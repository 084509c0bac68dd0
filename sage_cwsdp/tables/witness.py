"""Check a stored feasible point, which is the evidence that a stored bound is the optimum's floor."""

import numpy as np

from ..model.arrays import Array
from ..model.block import Block

TOLERANCE = 1e-10


def least_eigenvalue(block: Block, point: Array, floor: Array | None = None) -> float:
    """Return a block's least eigenvalue at a point, relative to its diagonal's terms at ``point + floor``."""
    values, entries = block.values.astype(float), block.entries()
    terms = (
        values * point[block.variables],
        np.abs(values) * (point if floor is None else point + floor)[block.variables],
    )
    matrix, sizes = np.zeros((2, block.order, block.order))
    upper = np.triu_indices(block.order)
    matrix[upper], sizes[upper] = (np.bincount(entries, part, len(upper[0])) for part in terms)
    scale = np.where(np.diag(sizes) > 0, np.diag(sizes), 1.0) ** -0.5
    return float(np.linalg.eigvalsh(matrix * scale * scale[:, None], UPLO="U")[0])


class Witness:
    """Watches the blocks that the verifier builds, and notes whether a point satisfies them all."""

    def __init__(self, point: Array, unit: int, natural_sizes: Array) -> None:
        self.point, self._floor = point, natural_sizes
        self.feasible = bool(point.ndim == 1 and np.isfinite(point).all() and point.min() >= 0 and point[unit] == 1)

    def __call__(self, block: Block) -> None:
        self.feasible = self.feasible and least_eigenvalue(block, self.point, self._floor) >= -TOLERANCE
