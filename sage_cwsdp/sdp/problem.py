"""A semidefinite program in floats, scaled so that its variables and blocks are of order one."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy.sparse

from ..model.arrays import Array
from ..model.block import Label
from ..model.blocks.transform import Butterflies
from .cones import Cones
from .costs import Shape
from .patches import Patches

BUTTERFLY_COST = 2  # one of their multiplications takes about as long as so many coefficients of a patch


@dataclass(frozen=True)
class Problem:
    """
    Maximise ``offset + objective @ y`` over ``y >= 0`` with ``constant + patches @ y`` positive semidefinite.

    Variable ``i`` is the exact one divided by ``sizes[i]``. Block ``b`` is ``B^T F B``, where
    ``F`` is the exact block ``labels[b]`` and ``B`` is block ``b`` of ``basis``.
    If there is an ``inner`` map, the patches act on ``y`` followed by ``inner @ y``.

    If there are ``butterflies``, they follow the patches, whose rows after the packed entries are their spare slots.
    ``row_variables`` then has the first variable of the diagonal entry in each row that they make, and else -1.
    """

    cones: Cones
    labels: list[Label]
    basis: Array
    sizes: Array
    constant: Array
    patches: Patches
    objective: Array
    offset: float
    weights: Array  # of the blocks in the barrier function
    inner: Patches | None = None
    butterflies: Butterflies | None = None
    row_variables: Array | None = None

    @property
    def inner_count(self) -> int:
        """The number of inner forms."""
        return 0 if self.inner is None else len(self.inner.entries)

    @property
    def shape(self) -> Shape:
        """The numbers of variables, entries and coefficients."""
        coefficients = sum(int(part.value_starts[-1]) for part in (self.patches, self.inner) if part is not None)
        coefficients += BUTTERFLY_COST * self.butterflies.multiplications if self.butterflies else 0
        return Shape(len(self.objective), len(self.constant), coefficients)

    def _stages(self, backwards: bool = False) -> Iterator[scipy.sparse.csr_matrix]:
        if self.butterflies:
            yield from self.butterflies.sparse_matrices(len(self.patches.entries), backwards)

    def sparse_matrix(self) -> scipy.sparse.csr_matrix:
        """Return the map from the variables as one matrix, with a row for each packed entry."""
        size = len(self.objective)
        matrix = self.patches.sparse_matrix(size + self.inner_count)
        if self.inner is not None:
            matrix = (matrix[:, :size] + matrix[:, size:] @ self.inner.sparse_matrix(size)).tocsr()
        for stage in self._stages():
            matrix = stage @ matrix
        return matrix[: len(self.constant)] if self.butterflies else matrix

    def images(self, points: Array) -> Array:
        """Return the packed blocks at each column of ``points``, without the constant term or compiled kernels."""
        slots = self.patches.times(points if self.inner is None else np.vstack([points, self.inner.times(points)]))
        for stage in self._stages():
            slots = stage @ slots
        return slots[: len(self.constant)]

    def adjoint(self, full: Array) -> Array:
        """Return the inner product of a symmetric matrix with each variable's blocks, without compiled kernels."""
        size, slots = len(self.objective), np.zeros(len(self.patches.entries))
        slots[: len(self.constant)] = self.cones.fold(full)
        for stage in self._stages(backwards=True):
            slots = slots @ stage
        products = self.patches.transposed_times(slots, size + self.inner_count)
        return products if self.inner is None else products[:size] + self.inner.transposed_times(products[size:], size)

    def row_sizes(self, y: Array) -> Array:
        """Return the first term of each diagonal entry at ``y``; the scaling made it one at ``y = 1``."""
        leading = y if self.inner is None else np.append(y, y[self.inner.first_variables(0)])
        sizes = np.append(leading, 1.0)[self.patches.first_variables(len(leading))[: len(self.constant)]]
        sizes = self.cones.unpack(np.where(self.constant == 0, sizes, 1.0))[self.cones.diagonal]
        return sizes if self.row_variables is None else np.where(self.row_variables < 0, sizes, y[self.row_variables])

    def in_stored_basis(self, factor: Array, back: bool = False) -> Array:
        """
        Return a dual factor as checkpoints hold it, or go ``back`` from there.

        They use the basis that is upper triangular, as it is without butterflies. The two differ by a rotation.
        """
        if self.row_variables is None:
            return factor
        rotated, cones = factor.copy(), self.cones
        for block, (basis, own) in enumerate(zip(cones.blocks(self.basis), cones.blocks(rotated), strict=True)):
            if self.row_variables[cones.diagonal_range(block)].max() >= 0:
                vectors, triangle = np.linalg.qr(basis[::-1].T)
                rotation = (vectors * np.sign(triangle.diagonal())).T[::-1]  # basis = upper triangle @ rotation
                own[:] = (rotation.T if back else rotation) @ own
        return rotated

    def exact_factors(self, factor: Array) -> dict[Label, Array]:
        """Return, by label, the dual factors of the exact blocks."""
        return dict(zip(self.labels, self.cones.blocks(self.cones.product(self.basis, factor)), strict=True))
