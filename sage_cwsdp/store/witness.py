"""Check a stored feasible point, which is the evidence that a stored bound is the optimum's floor."""

import numpy as np

from ..model.arrays import Array
from ..model.block import Block
from ..points import least_eigenvalue

TOLERANCE = 1e-10


class Witness:
    """Watches the blocks that the verifier builds, and notes whether a point satisfies them all."""

    def __init__(self, point: Array, unit: int, natural_sizes: Array) -> None:
        self.point, self._floor = point, natural_sizes
        self.feasible = bool(point.ndim == 1 and np.isfinite(point).all() and point.min() >= 0 and point[unit] == 1)

    def __call__(self, block: Block) -> None:
        self.feasible = self.feasible and least_eigenvalue(block, self.point, self._floor) >= -TOLERANCE
