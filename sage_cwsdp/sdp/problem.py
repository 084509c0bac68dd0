"""A semidefinite program in floats: exact blocks, scaled so that they and the variables are of order one."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate, combinations_with_replacement
from typing import NamedTuple

import numpy as np
import scipy

from ..errors import InternalError
from ..model.arrays import Array, upper_triangle
from ..model.block import Block, Forms, Label, entry_index
from ..model.blocks.transform import Butterflies, Transform, TransformedBlock
from .cones import Cones, HashedRows, Patches, Supports
from .costs import Shape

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

    def _stages(self, backwards: bool = False) -> Iterator["scipy.sparse.csr_matrix"]:
        if self.butterflies:
            yield from self.butterflies.sparse_matrices(len(self.patches.entries), backwards)

    def sparse_matrix(self) -> "scipy.sparse.csr_matrix":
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
    rows: HashedRows


class _Scaler:
    """
    Scales blocks one by one. Their inner forms become further variables.

    The unit must enter neither those forms nor a slot that butterflies mix.
    """

    def __init__(self, unit: int, sizes: Array) -> None:
        self.unit, self.sizes, self.supports = unit, sizes, Supports(len(sizes))
        self.inner_rows: list[HashedRows] = []
        self.transform: Transform | None = None
        self._forms: Forms | None = None

    def _add_forms(self, forms: Forms) -> None:
        # With its first term one, a form on a diagonal scales its row as that term would.
        values = forms.values.astype(float) * self.sizes[forms.variables]
        first, largest = np.abs(values[forms.starts[:-1]]), np.maximum.reduceat(np.abs(values), forms.starts[:-1])
        self._form_sizes = np.where(first > 0, first, np.where(largest > 0, largest, 1.0))
        values /= np.repeat(self._form_sizes, np.diff(forms.starts))
        self.inner_rows.append(self.supports.rows(forms.starts, forms.variables, values))
        self._forms, self._first_form = forms, self.supports.add_variables(len(forms))

    def _without_unit(self, starts: Array, variables: Array, values: Array) -> tuple[Array, HashedRows]:
        """Return the constant term of each row, and the other terms."""
        fixed, constant = variables == self.unit, np.zeros(len(starts) - 1)
        constant[np.searchsorted(starts, np.flatnonzero(fixed), side="right") - 1] = values[fixed]
        starts = starts - np.searchsorted(np.flatnonzero(fixed), starts)
        return constant, self.supports.rows(starts, variables[~fixed], values[~fixed])

    def slots(self, transform: Transform, first: int, last: int) -> tuple[Array, HashedRows]:
        """Return the constant terms and the rows for some slots of a transform."""
        forms, starts = transform.forms, transform.forms.starts[first : last + 1]
        terms, scales = slice(starts[0], starts[-1]), self.sizes[transform.row_variables[:, first:last]] ** -0.5
        values = forms.values[terms] * self.sizes[forms.variables[terms]] * scales.prod(axis=0).repeat(np.diff(starts))
        return self._without_unit(starts - starts[0], forms.variables[terms], values)

    def _transformed(self, block: TransformedBlock) -> _ScaledBlock:
        if self.transform not in (None, block.family.transform):
            raise InternalError("a problem has at most one transform")
        self.transform = transform = block.family.transform
        part = transform.parts[block.label]
        basis = part.basis * self.sizes[part.row_variables] ** -0.5
        return _ScaledBlock(block.label, basis, *self.slots(transform, part.first, part.last))

    def scaled(self, block: Block | TransformedBlock) -> _ScaledBlock:
        if isinstance(block, TransformedBlock):
            return self._transformed(block)
        if block.inner is not None and block.inner is not self._forms:
            self._add_forms(block.inner)
        sizes, first = (self.sizes, 0) if block.inner is None else (self._form_sizes, self._first_form)
        try:
            values = block.values.astype(float) * sizes[block.variables]
        except OverflowError:
            raise ValueError(f"the coefficients of {block.label} span more than floating point can hold") from None
        basis = _orthonormalise(block, values)
        return _ScaledBlock(block.label, basis, *self._without_unit(block.starts, block.variables + first, values))


def _placed(transform: Transform, labels: list[Label], cones: Cones, unit: int) -> tuple[Butterflies, Array]:
    """Return the butterflies on the packed entries and the spare slots after them, and ``Problem.row_variables``."""
    places = np.arange(len(transform.forms)) - transform.first_spare + cones.packed_starts[-1]
    row_variables = np.full(len(cones.diagonal), -1)
    for block, label in enumerate(labels):
        if part := transform.parts.get(label):
            places[part.first : part.last] = np.arange(*cones.packed_starts[block : block + 2])
            row_variables[cones.diagonal_range(block)] = part.row_variables - unit - 1
    return transform.butterflies._replace(slots=places[transform.butterflies.slots].astype(np.int32)), row_variables


def scaled_problem(
    blocks: Iterable[Block | TransformedBlock],
    objective: Mapping[int, int],
    unit: int,
    sizes: Array,
    weight: Callable[[Label], float],
) -> Problem:
    """
    Return the problem for exact blocks, given the natural size of every exact variable.

    Variable ``unit`` is one, earlier ones are unused, and the later ones become the unknowns.
    """
    scaler = _Scaler(unit, sizes)
    scaled = sorted(map(scaler.scaled, blocks), key=lambda block: len(block.basis))
    labels, bases, constants, rows = map(list, zip(*scaled, strict=True))
    del scaled  # so that grouping the rows frees them
    cones, butterflies, row_variables = Cones(np.array([len(basis) for basis in bases])), None, None
    if transform := scaler.transform:
        butterflies, row_variables = _placed(transform, labels, cones, unit)
        if transform.first_spare < len(transform.forms):
            rows.append(scaler.slots(transform, transform.first_spare, len(transform.forms))[1])
    gains = np.zeros(len(sizes))
    gains[list(objective)] = [float(value) for value in objective.values()]
    return Problem(
        cones=cones,
        labels=labels,
        basis=np.concatenate([basis.ravel() for basis in bases]),
        sizes=sizes[unit + 1 :],
        constant=np.concatenate(constants),
        objective=(gains * sizes)[unit + 1 :],
        offset=float(gains[unit]),
        weights=np.array([weight(label) for label in labels], dtype=float),
        patches=scaler.supports.patches(rows, unit + 1),
        inner=scaler.supports.patches(scaler.inner_rows, unit + 1) if scaler.inner_rows else None,
        butterflies=butterflies,
        row_variables=row_variables,
    )
