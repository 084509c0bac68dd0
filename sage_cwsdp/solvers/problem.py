"""A semidefinite program in floats, scaled so that its variables and blocks are of order one."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import accumulate, combinations_with_replacement, pairwise
from typing import NamedTuple

import numpy as np
import scipy.sparse

from ..model.arrays import Array, expand_ranges, run_starts, upper_triangle
from ..model.block import Block, Label, entry_index
from .cones import Cones
from .costs import Shape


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


@dataclass(frozen=True)
class Problem:
    """
    Maximise ``offset + objective @ y`` over ``y >= 0`` with ``constant + patches @ y`` positive semidefinite.

    Variable ``i`` is the exact one divided by ``sizes[i]``. Block ``b`` is ``B^T F B``, where
    ``F`` is the exact block ``labels[b]`` and ``B`` is block ``b`` of ``basis``.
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

    @property
    def shape(self) -> Shape:
        """The numbers of variables, entries and coefficients."""
        return Shape(len(self.objective), len(self.constant), len(self.patches.values))

    def sparse_matrix(self) -> scipy.sparse.csr_matrix:
        """Return the patches as one matrix, with a row for each packed entry."""
        patches = self.patches
        patch = np.repeat(np.arange(len(patches.entry_starts) - 1), np.diff(patches.entry_starts))
        row, position = expand_ranges(patches.variable_starts[patch], patches.variable_starts[patch + 1])
        coordinates = patches.entries[row], patches.variables[position]
        matrix = scipy.sparse.csr_matrix((patches.values, coordinates), shape=(len(self.constant), len(self.objective)))
        matrix.eliminate_zeros()
        return matrix

    def adjoint(self, full: Array) -> Array:
        """Return the inner product of a symmetric matrix with each variable's blocks, without compiled kernels."""
        patches, packed = self.patches, self.cones.fold(full)[self.patches.entries]
        products = np.empty(len(patches.variables))
        ends = zip(
            *(starts.tolist() for starts in (patches.entry_starts, patches.variable_starts, patches.value_starts)),
            strict=True,
        )
        for (top, left, first), (bottom, right, last) in pairwise(ends):
            products[left:right] = packed[top:bottom] @ patches.values[first:last].reshape(bottom - top, right - left)
        return np.bincount(patches.variables, products, len(self.objective))

    def exact_factors(self, factor: Array) -> dict[Label, Array]:
        """Return, by label, the dual factors of the exact blocks."""
        return dict(zip(self.labels, self.cones.blocks(self.cones.product(self.basis, factor)), strict=True))


def _orthonormalise(block: Block, values: Array) -> Array:
    """Rewrite ``values`` in a basis in which the first term of each diagonal segment is the identity."""
    basis = np.zeros((block.order, block.order))
    if block.segments is None:
        diagonal = entry_index(block.order, np.arange(block.order), np.arange(block.order))
        leading = np.abs(values).max(initial=0.0) if block.order == 1 else np.abs(values[block.starts[diagonal]])
        scale = np.atleast_1d(np.where(leading > 0, leading, 1.0) ** -0.5)
        rows, columns = upper_triangle(block.order)
        values *= np.repeat(scale[rows] * scale[columns], np.diff(block.starts))
        np.fill_diagonal(basis, scale)
        return basis
    ends = list(accumulate(block.segments, initial=0))
    segments = [np.arange(a, b) for a, b in zip(ends, ends[1:], strict=False)]

    def starts(rows: Array, columns: Array) -> Array:
        return entry_index(block.order, np.minimum.outer(rows, columns), np.maximum.outer(rows, columns))

    bases = [np.linalg.inv(np.linalg.cholesky(values[block.starts[starts(rows, rows)]])).T for rows in segments]
    for (rows, left), (columns, right) in combinations_with_replacement(zip(segments, bases, strict=True), 2):
        entries = starts(rows, columns)
        width = block.starts[entries[0, 0] + 1] - block.starts[entries[0, 0]]
        positions = block.starts[entries][:, :, None] + np.arange(width)
        values[positions] = np.tensordot(left.T, right.T @ values[positions], 1)
        if rows is columns:
            basis[np.ix_(rows, rows)] = left
    return basis


class _ScaledBlock(NamedTuple):
    label: Label
    basis: Array
    constant: Array
    supports: Array  # for each entry, a hash of its list of variables
    values: Array


def scaled_problem(
    blocks: Iterable[Block], objective: Mapping[int, int], unit: int, sizes: Array, weight: Callable[[Label], float]
) -> Problem:
    """
    Return the problem for exact blocks, given the natural size of every exact variable.

    Variable ``unit`` is one, earlier ones are unused, and the later ones become the unknowns.
    """
    salt = np.random.default_rng(0).integers(1, 2**63, len(sizes)).astype(np.uint64)
    supports: dict[int, Array] = {}
    scaled = []
    for block in blocks:
        values = block.values.astype(float) * sizes[block.variables]
        basis = _orthonormalise(block, values)
        fixed = block.variables == unit
        constant = np.zeros(len(block.starts) - 1)
        constant[np.searchsorted(block.starts, np.flatnonzero(fixed), side="right") - 1] = values[fixed]
        variables = block.variables[~fixed]
        starts = block.starts - np.searchsorted(np.flatnonzero(fixed), block.starts)
        hashes = np.diff(np.concatenate([np.zeros(1, np.uint64), np.cumsum(salt[variables])])[starts])
        for key, entry in zip(*(part.tolist() for part in np.unique(hashes, return_index=True)), strict=True):
            if key not in supports:
                supports[key] = variables[starts[entry] : starts[entry + 1]] - (unit + 1)
        scaled.append(_ScaledBlock(block.label, basis, constant, hashes, values[~fixed]))
    scaled.sort(key=lambda block: len(block.basis))
    gains = np.zeros(len(sizes))
    gains[list(objective)] = [float(value) for value in objective.values()]
    return Problem(
        cones=Cones(np.array([len(block.basis) for block in scaled])),
        labels=[block.label for block in scaled],
        basis=np.concatenate([block.basis.ravel() for block in scaled]),
        sizes=sizes[unit + 1 :],
        constant=np.concatenate([block.constant for block in scaled]),
        objective=(gains * sizes)[unit + 1 :],
        offset=float(gains[unit]),
        weights=np.array([weight(block.label) for block in scaled], dtype=float),
        patches=_patches(scaled, supports),  # last, as it empties the list
    )


def _patches(scaled: list[_ScaledBlock], supports: Mapping[int, Array]) -> Patches:
    """Group the entries by their variables; empties ``scaled`` as it goes, to save memory."""
    hashes = np.concatenate([block.supports for block in scaled])
    entries = np.argsort(hashes, kind="stable")
    entry_starts = np.append(run_starts(hashes[entries]), len(entries))
    lists = [supports[key] for key in hashes[entries[entry_starts[:-1]]].tolist()]
    widths = np.array([len(variables) for variables in lists])
    row_starts = np.concatenate([[0], np.cumsum(np.repeat(widths, np.diff(entry_starts)))])
    rank = np.argsort(entries)
    values = np.empty(row_starts[-1])
    while scaled:
        block = scaled.pop()
        rank, rows = rank[: -len(block.supports)], rank[-len(block.supports) :]
        values[expand_ranges(row_starts[rows], row_starts[rows + 1])[1]] = block.values
    variable_starts = np.concatenate([[0], np.cumsum(widths)])
    return Patches(entry_starts, entries, variable_starts, np.concatenate(lists), row_starts[entry_starts], values)
