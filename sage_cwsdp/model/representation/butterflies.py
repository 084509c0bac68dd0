"""A linear map that mixes small groups of numbers in place, stage after stage."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse

from ..arrays import Array, expand_ranges, run_starts
from .growth import group_matrix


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

    def sparse_matrices(self, order: int, backwards: bool = False) -> Iterator[scipy.sparse.csr_matrix]:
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
