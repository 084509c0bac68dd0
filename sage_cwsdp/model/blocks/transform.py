"""
Blocks as a fast transform in floats, for the solver. No proof uses it. See docs/solver.md.

Short linear forms in the orbit variables fill some *slots*, and butterflies turn the slots into the blocks' entries in
an orthonormal basis.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
import scipy

from ..arrays import Array, expand_ranges, run_starts, with_room
from ..block import Forms, Label
from ..orbits import EMPTY, Orbits
from .growth import group_matrix
from .matrix import EmptyRow, Matrix


class Stage(NamedTuple):
    """Group ``g`` mixes the slots ``members[starts[g]:starts[g + 1]]`` by the matrix at ``values[origins[g]:]``."""

    members: Array
    starts: Array
    origins: Array
    values: Array


class Butterflies(NamedTuple):
    """
    Butterfly ``b`` multiplies the numbers in ``sizes[b]`` *slots* by the square matrix at ``values[origins[b]:]``.

    The matrices are stored by rows, and many butterflies share one. The ``slots`` of all butterflies follow each
    other. The butterflies of one of the ``stages`` have no slot in common, and neither have different *pieces*.
    Piece ``p`` starts at butterfly ``pieces[p, 0]`` and at ``slots[pieces[p, 1]]``, and goes stage by stage.
    """

    pieces: Array
    stages: Array
    sizes: Array
    origins: Array
    slots: Array
    values: Array

    @classmethod
    def of(cls, stages: Sequence[Stage], piece_of_slot: Array) -> "Butterflies":
        """Return the groups of these stages that change anything, piece by piece."""
        columns, members_before, values_before = [], 0, 0
        for number, (members, starts, origins, values) in enumerate(stages):
            acting = np.flatnonzero((np.diff(starts) > 1) | (np.abs(values[origins] - 1) > 1e-14))
            own = members_before + starts[acting], np.diff(starts)[acting], values_before + origins[acting]
            columns.append(np.stack([*own, np.full(len(acting), number)]))
            members_before, values_before = members_before + len(members), values_before + len(values)
        slots, (first, size, origin, stage) = np.concatenate([one.members for one in stages]), np.hstack(columns)
        piece = piece_of_slot[slots[first]]
        # Equal sizes follow each other, so that the processor foresees the lengths of the loops.
        order = np.lexsort([origin, size, stage, piece])
        firsts = np.append(run_starts(piece[order]), len(order))
        return cls(
            pieces=np.column_stack([firsts, np.append(0, np.cumsum(size[order]))[firsts]]),
            stages=stage[order].astype(np.int8),
            sizes=size[order].astype(np.int32),
            origins=origin[order].astype(np.int32),
            slots=slots[expand_ranges(first[order], (first + size)[order])[1]].astype(np.int32),
            values=np.concatenate([one.values for one in stages]),
        )

    @property
    def multiplications(self) -> int:
        """The work of applying the map once."""
        return int((self.sizes.astype(np.int64) ** 2).sum())

    def sparse_matrices(self, order: int, backwards: bool = False) -> Iterator["scipy.sparse.csr_matrix"]:
        """Yield each stage as a matrix on so many slots."""
        for stage in np.unique(self.stages)[:: -1 if backwards else 1]:
            own = self.stages == stage
            slots, untouched = self.slots[np.repeat(own, self.sizes)], np.ones(order)
            untouched[slots] = 0
            matrix = group_matrix(slots, self.sizes[own].astype(np.int64), self.origins[own], self.values, order)
            yield (matrix + scipy.sparse.diags(untouched)).tocsr()

    def transposed_values(self) -> Array:
        """Return the ``values`` with each matrix stored by columns."""
        values = self.values.copy()
        origins, first = np.unique(self.origins, return_index=True)
        for size in np.unique(self.sizes).tolist():
            places = origins[self.sizes[first] == size, None, None] + np.arange(size**2).reshape(size, size)
            values[places] = self.values[places.swapaxes(1, 2)]
        return values


class Placement(NamedTuple):
    """
    One block in a :class:`Transform`: the slots ``first:last`` hold the upper triangle of ``B^T F B``.

    Here ``F`` is the exact block and ``B`` is ``basis``. The first term of diagonal entry ``r`` is
    the variable ``row_variables[r]``, with the coefficient one.
    """

    first: int
    last: int
    basis: Array
    row_variables: Array


@dataclass(frozen=True, repr=False, eq=False)
class Transform:
    """
    The ``forms`` fill the slots, and the ``butterflies`` follow. The slots after those of the ``parts`` are spare.

    ``row_variables[:, s]`` are the variables of the two kinds of row to which slot ``s`` belongs.
    """

    parts: dict[Label, Placement]
    forms: Forms
    row_variables: Array
    butterflies: Butterflies

    def at(self, point: Array, absolute: bool = False) -> Array:
        """Return the slots at a point, after the butterflies; or the same with the size of every coefficient."""
        forms, count = self.forms, len(self.forms)
        filling = scipy.sparse.csr_matrix((forms.values, forms.variables, forms.starts), shape=(count, len(point)))
        for matrix in chain([filling], self.butterflies.sparse_matrices(count)):
            point = (abs(matrix) if absolute else matrix) @ point
        return point

    @property
    def first_spare(self) -> int:
        """The number of entries in the blocks' upper triangles."""
        return max(part.last for part in self.parts.values())

    @property
    def nbytes(self) -> int:
        """The memory of the large arrays."""
        return sum(a.nbytes for a in (*vars(self.forms).values(), self.row_variables, *self.butterflies))


class Slots(NamedTuple):
    """Some slots, with their forms, their places among the blocks' entries or -1, and their two rows' variables."""

    forms: Forms
    entries: Array
    row_variables: Array


def empty_row_slots(orbits: Orbits, part: Placement) -> Slots:
    """Return the first row of the first block, which needs no butterflies."""
    variables, places = part.row_variables.astype(np.int32), np.arange(len(part.basis))
    values = orbits.tuple_counts[variables].astype(float) * part.basis.diagonal()
    both = np.stack([np.full_like(variables, EMPTY), variables])
    return Slots(Forms(np.append(places, len(places)), variables, values), part.first + places, both)


def placed(parts: Mapping[Label, Placement], batches: Sequence[Slots]) -> tuple[Forms, Array, list[Array]]:
    """Return the forms and the rows' variables of all slots in their final order, and the numbers of each batch."""
    slots = np.concatenate([batch.entries for batch in batches])
    slots[slots < 0] = max(part.last for part in parts.values()) + np.arange((slots < 0).sum())
    by_slot = np.argsort(slots)
    forms = Forms(
        np.append(0, np.cumsum(np.concatenate([np.diff(batch.forms.starts) for batch in batches]))),
        np.concatenate([batch.forms.variables for batch in batches]),
        np.concatenate([batch.forms.values for batch in batches]),
    )
    row_variables = np.hstack([batch.row_variables for batch in batches]).astype(np.int32)[:, by_slot]
    return forms.taken(by_slot), row_variables, np.split(slots, np.cumsum([len(own.entries) for own in batches[:-1]]))


class MatrixOnPairs(Matrix):
    """A matrix whose rows are pairs of words, for which a fast transform exists."""

    orbits: Orbits

    @abstractmethod
    def row_variables(self, label: Label) -> Array:
        """Return, for each row of a block, the orbit of its words with the fixed ones."""

    def empty_row(self) -> EmptyRow:
        """Return the row of the empty set, for a matrix around no word. It is in the first block."""
        variables = self.row_variables(label := next(iter(self.orders)))
        return EmptyRow(label, variables, with_room(self.orbits.tuple_counts[variables]))


@dataclass(repr=False, eq=False)
class Transformed:
    """A matrix with the way to ``build`` its transform, which is done when that is first asked for."""

    matrix: MatrixOnPairs
    build: Callable[..., Transform]

    @cached_property
    def transform(self) -> Transform:
        """The transform of all the blocks."""
        return self.build(self.matrix)

    def blocks(self) -> Iterator["TransformedBlock"]:
        """Yield the blocks, in the order of the exact ones."""
        return (TransformedBlock(label, self.matrix.row_variables(label), self) for label in self.matrix.orders)

    def renumbered(self, numbers: Array) -> "Transformed":
        """Return it with other numbers for the variables of the forms; those of the rows must keep theirs."""
        forms = replace(self.transform.forms, variables=numbers[self.transform.forms.variables])
        transform = replace(self.transform, forms=forms)
        return Transformed(self.matrix, lambda _: transform)


class TransformedBlock(NamedTuple):
    """Stands for an exact block in a solve. ``row_variables`` has the orbit of each row's words with the fixed ones."""

    label: Label
    row_variables: Array
    family: Transformed

    @property
    def order(self) -> int:
        """The number of rows."""
        return len(self.row_variables)

    @property
    def nbytes(self) -> float:
        """The block's share of the transform's memory."""
        return self.family.transform.nbytes / len(self.family.transform.parts)
