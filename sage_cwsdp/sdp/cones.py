"""Block diagonal symmetric matrices, stored flat, with blocks of one order stacked together."""

from collections.abc import Iterator

import numpy as np

from ..model.arrays import Array, run_starts


class Cones:
    """
    The layout of block diagonal matrices whose block orders are sorted.

    A *full* vector holds every block by rows, a *packed* one only the upper triangles, and a
    *diagonal* one only the diagonals.
    """

    def __init__(self, orders: Array) -> None:
        self.orders = orders
        self.full_starts = np.concatenate([[0], np.cumsum(orders**2)])
        self.packed_starts = np.concatenate([[0], np.cumsum(orders * (orders + 1) // 2)])
        self.diagonal_starts = np.concatenate([[0], np.cumsum(orders)])
        firsts = run_starts(orders)
        self.groups = list(zip(firsts.tolist(), [*firsts[1:].tolist(), len(orders)], strict=True))
        self._stacks = [
            (slice(self.full_starts[a], self.full_starts[b]), (b - a, int(orders[a]), int(orders[a])))
            for a, b in self.groups
        ]
        block = np.repeat(np.arange(len(orders)), orders**2)
        order = orders[block]
        row, column = np.divmod(np.arange(len(block)) - self.full_starts[block], order)
        low, high = np.minimum(row, column), np.maximum(row, column)
        self.row, self.column = self.diagonal_starts[block] + row, self.diagonal_starts[block] + column
        self.diagonal = np.flatnonzero(row == column)
        self.upper = np.flatnonzero(row <= column)
        self.multiplicity = np.where(row == column, 1.0, 2.0)[self.upper]
        self._packed_position = self.packed_starts[block] + low * (2 * order - low - 1) // 2 + high

    def full_range(self, block: int) -> slice:
        """Return where a block lies in a full vector."""
        return slice(self.full_starts[block], self.full_starts[block + 1])

    def diagonal_range(self, block: int) -> slice:
        """Return where a block lies in a diagonal vector."""
        return slice(self.diagonal_starts[block], self.diagonal_starts[block + 1])

    def stacks(self, full: Array) -> list[Array]:
        """Return views of a full vector, one stack of matrices for each order."""
        return [full[part].reshape(shape) for part, shape in self._stacks]

    def blocks(self, full: Array) -> Iterator[Array]:
        """Yield the blocks of a full vector."""
        for stack in self.stacks(full):
            yield from stack

    def unpack(self, packed: Array) -> Array:
        """Return the full form of a packed vector."""
        return packed.take(self._packed_position)

    def fold(self, full: Array) -> Array:
        """Return the adjoint of :meth:`unpack` on a symmetric full vector."""
        return full.take(self.upper) * self.multiplicity

    def from_diagonal(self, diagonal: Array | float) -> Array:
        """Return the full form of a diagonal matrix."""
        full = np.zeros(len(self.row))
        full[self.diagonal] = diagonal
        return full

    def product(self, left: Array, right: Array, transpose_left: bool = False, transpose_right: bool = False) -> Array:
        """Return the blockwise matrix product."""
        result = np.empty_like(left)
        for a, b, out in zip(self.stacks(left), self.stacks(right), self.stacks(result), strict=True):
            np.matmul(a.swapaxes(1, 2) if transpose_left else a, b.swapaxes(1, 2) if transpose_right else b, out=out)
        return result

    def quotient(self, divisor: Array, matrix: Array) -> Array:
        """Return ``divisor^-1 matrix``."""
        stacks = zip(self.stacks(divisor), self.stacks(matrix), strict=True)
        return np.concatenate([np.linalg.solve(a, b).ravel() for a, b in stacks])

    def pull(self, basis: Array, matrix: Array) -> Array:
        """Return ``basis^T matrix basis``."""
        return self.product(basis, self.product(matrix, basis), transpose_left=True)

    def push(self, basis: Array, matrix: Array) -> Array:
        """Return ``basis matrix basis^T``."""
        return self.product(self.product(basis, matrix), basis, transpose_right=True)

    def is_semidefinite(self, full: Array, tolerance: Array | float) -> bool:
        """Return whether adding ``tolerance`` to the diagonal makes the matrix definite."""
        try:
            for stack in self.stacks(full + self.from_diagonal(tolerance)):
                np.linalg.cholesky(stack)
        except np.linalg.LinAlgError:
            return False
        return True

    def transposed(self, full: Array) -> Array:
        """Return the blockwise transpose."""
        return np.concatenate([stack.swapaxes(1, 2).ravel() for stack in self.stacks(full)])

    def symmetrised(self, full: Array) -> Array:
        """Return the mean of a matrix and its transpose."""
        return np.concatenate([(stack + stack.swapaxes(1, 2)).ravel() for stack in self.stacks(full)]) / 2
