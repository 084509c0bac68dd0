"""Check a stored feasible point, which is the evidence that a stored bound is the optimum's floor."""

import numpy as np

from ..model.arrays import Array
from ..model.block import Block
from ..model.blocks.transform import Transformed, TransformedBlock
from ..model.points import least_eigenvalue, least_eigenvalue_of_all

TOLERANCE = 1e-10


class Witness:
    """Is called with a program's blocks, and notes whether a point satisfies them all."""

    def __init__(self, point: Array, unit: int, natural_sizes: Array) -> None:
        self.point, self._floor = point, natural_sizes
        self.feasible = bool(point.ndim == 1 and np.isfinite(point).all() and point.min() >= 0 and point[unit] == 1)
        self._checked: Transformed | None = None  # all at once, with its first block

    def __call__(self, block: Block | TransformedBlock) -> None:
        if not self.feasible:
            return
        if isinstance(block, Block):
            self.feasible = least_eigenvalue(block, self.point, self._floor) >= -TOLERANCE
        elif block.family is not self._checked:
            self._checked = block.family
            self.feasible = least_eigenvalue_of_all(block.family.transform, self.point, self._floor) >= -TOLERANCE
