"""Check a stored feasible point, which is the evidence that a stored bound is the optimum's floor."""

import numpy as np

from ..model.arrays import Array
from ..model.block import Block

TOLERANCE = 1e-10


def least_eigenvalue(block: Block, point: Array) -> float:
    """Return the least eigenvalue of a block at a point, relative to the sizes of the terms on its diagonal."""
    terms, entries = block.values.astype(float) * point[block.variables], block.entries()
    matrix, sizes = np.zeros((2, block.order, block.order))
    upper = np.triu_indices(block.order)
    matrix[upper], sizes[upper] = (np.bincount(entries, part, len(upper[0])) for part in (terms, np.abs(terms)))
    scale = np.where(np.diag(sizes) > 0, np.diag(sizes), 1.0) ** -0.5
    return float(np.linalg.eigvalsh(matrix * scale * scale[:, None], UPLO="U")[0])


class Witness:
    """Watches the blocks that the verifier builds, and notes whether a point satisfies them all."""

    def __init__(self, point: Array, unit: int) -> None:
        self.point = point
        self.feasible = bool(point.ndim == 1 and np.isfinite(point).all() and point.min() >= 0 and point[unit] == 1)

    def __call__(self, block: Block) -> None:
        self.feasible = self.feasible and least_eigenvalue(block, self.point) >= -TOLERANCE
