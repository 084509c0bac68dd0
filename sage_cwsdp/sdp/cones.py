"""Block diagonal symmetric matrices, and the linear maps into them, whose rows come in dense groups."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from ..model.arrays import Array, expand_ranges, run_starts


def random_signs(length: int, count: int, seed: int = 0) -> Iterator[Array]:
    """Yield ``count`` vectors of 1 and -1, the same in every run."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        yield 1 - 2 * np.unpackbits(np.frombuffer(random.bytes(length // 8 + 1), np.uint8), count=length).view(np.int8)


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


LANES = 8  # numbers that the kernels read at a time; so many zeros follow the last patch's values


class Patches(NamedTuple):
    """
    A linear map from variables to packed entries, as dense matrices.

    Patch ``p`` holds the entries that share one list of variables. It owns the ranges
    ``starts[p]:starts[p + 1]`` of ``entries``, ``variables`` and ``values`` (stored by rows).
    """

    entry_starts: Array
    entries: Array
    variable_starts: Array
    variables: Array
    value_starts: Array
    values: Array

    def sparse_matrix(self, columns: int) -> "scipy.sparse.csr_matrix":
        """Return the map as one matrix."""
        patch = np.repeat(np.arange(len(self.entry_starts) - 1), np.diff(self.entry_starts))
        row, position = expand_ranges(self.variable_starts[patch], self.variable_starts[patch + 1])
        coordinates = self.entries[row], self.variables[position]
        matrix = scipy.sparse.csr_matrix((self.values[:-LANES], coordinates), shape=(len(self.entries), columns))
        matrix.eliminate_zeros()
        return matrix

    def _matrices(self) -> Iterator[tuple[slice, slice, Array]]:
        """Yield each patch's ranges of ``entries`` and of ``variables``, and its values."""
        ends = zip(self.entry_starts.tolist(), self.variable_starts.tolist(), self.value_starts.tolist(), strict=True)
        for (top, left, first), (bottom, right, last) in pairwise(ends):
            yield slice(top, bottom), slice(left, right), self.values[first:last].reshape(bottom - top, right - left)

    def times(self, vectors: Array) -> Array:
        """Return the products of the map with the columns of a matrix."""
        products = np.empty((len(self.entries), vectors.shape[1]))
        for rows, columns, matrix in self._matrices():
            products[self.entries[rows]] = matrix @ vectors[self.variables[columns]]
        return products

    def transposed_times(self, vector: Array, columns: int) -> Array:
        """Return the product of the transposed map with a vector."""
        ordered, products = vector[self.entries], np.empty(len(self.variables))
        for rows, own, matrix in self._matrices():
            products[own] = ordered[rows] @ matrix
        return np.bincount(self.variables, products, columns)

    def first_variables(self, default: int) -> Array:
        """Return the least variable of each row, or ``default`` for an empty one."""
        has_terms = np.diff(self.variable_starts) > 0
        first = np.where(has_terms, np.append(self.variables, default)[self.variable_starts[:-1]], default)
        variables = np.empty(len(self.entries), dtype=np.int64)
        variables[self.entries] = np.repeat(first, np.diff(self.entry_starts))
        return variables


class HashedRows(NamedTuple):
    """Some rows of a map: for each a hash of its list of variables, and all their values."""

    supports: Array
    values: Array


class Supports:
    """The lists of variables that rows have, by their hashes."""

    def __init__(self, variables: int) -> None:
        self._random, self._salt = np.random.default_rng(0), np.zeros(0, dtype=np.uint64)
        self._lists: dict[int, Array] = {}
        self.add_variables(variables)

    def add_variables(self, count: int) -> int:
        """Make room for more variables, and return the number of the first."""
        self._salt = np.append(self._salt, self._random.integers(1, 2**63, count).astype(np.uint64))
        return len(self._salt) - count

    def rows(self, starts: Array, variables: Array, values: Array) -> HashedRows:
        """Return the rows with these terms, and note their lists."""
        hashes = np.diff(np.concatenate([np.zeros(1, np.uint64), np.cumsum(self._salt[variables])])[starts])
        for key, row in zip(*(part.tolist() for part in np.unique(hashes, return_index=True)), strict=True):
            if key not in self._lists:
                self._lists[key] = variables[starts[row] : starts[row + 1]].copy()
        return HashedRows(hashes, values)

    def patches(self, parts: list[HashedRows], first_variable: int) -> Patches:
        """Group the rows by their variables, counted from the given one; empties ``parts`` to save memory."""
        hashes = np.concatenate([part.supports for part in parts])
        # Patches follow their last rows, in the largest blocks, so that neighbours share their entries' cache lines.
        _, from_the_end, patch = np.unique(hashes[::-1], return_index=True, return_inverse=True)
        entries = np.argsort(-from_the_end[patch[::-1]], kind="stable")
        entry_starts = np.append(run_starts(hashes[entries]), len(entries))
        lists = [self._lists[key] for key in hashes[entries[entry_starts[:-1]]].tolist()]
        widths = np.array([len(variables) for variables in lists])
        row_starts = np.concatenate([[0], np.cumsum(np.repeat(widths, np.diff(entry_starts)))])
        rank = np.argsort(entries)
        values = np.zeros(row_starts[-1] + LANES)
        while parts:
            part = parts.pop()
            rank, rows = rank[: -len(part.supports)], rank[-len(part.supports) :]
            values[expand_ranges(row_starts[rows], row_starts[rows + 1])[1]] = part.values
        variable_starts, variables = np.concatenate([[0], np.cumsum(widths)]), np.concatenate(lists) - first_variable
        return Patches(entry_starts, entries, variable_starts, variables, row_starts[entry_starts], values)
