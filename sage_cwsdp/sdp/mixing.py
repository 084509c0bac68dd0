"""Compiled butterflies, on one vector and on a panel of them. Both work in place."""

from typing import Any, NamedTuple

import numpy as np

from ..model.arrays import Array
from ..model.blocks.transform import Butterflies
from ..support.jit import kernel
from .instructions import ROW, add_multiple, aligned, load, load_row, multiple, multiply_add, spread, store, store_row
from .patches import LANES


class Mixer(NamedTuple):
    """Butterflies as the kernels read them: each matrix by rows and by columns, with ``LANES`` zeros at the end."""

    pieces: Array
    sizes: Array
    origins: Array
    slots: Array
    by_rows: Array
    by_columns: Array
    largest: int

    @classmethod
    def of(cls, butterflies: Butterflies | None, dtype: Any) -> "Mixer":
        """Return the butterflies, or none, with matrices of this type."""
        if butterflies is None:
            none, zeros = np.zeros(0, np.int32), np.zeros(LANES, dtype)
            return cls(np.zeros((1, 2), np.int64), none, none, none, zeros, zeros, 0)
        pieces, _, sizes, origins, slots, values = butterflies
        matrices = (np.pad(part, (0, LANES)).astype(dtype) for part in (values, butterflies.transposed_values()))
        return cls(pieces, sizes, origins, slots, next(matrices), next(matrices), int(sizes.max(initial=0)))


@kernel
def mix(mixer: Mixer, first: int, last: int, transposed: bool, vector: Array) -> None:
    """Apply the pieces ``first:last`` to a vector, or their transposes. A column is read past its end."""
    slots, values = mixer.slots, mixer.by_rows if transposed else mixer.by_columns
    low, high, position = mixer.pieces[first, 0], mixer.pieces[last, 0], mixer.pieces[last if transposed else first, 1]
    results = np.empty(mixer.largest + LANES)
    for count in range(high - low):
        butterfly = np.uint64(high - 1 - count if transposed else low + count)
        size, origin = np.int64(mixer.sizes[butterfly]), np.int64(mixer.origins[butterfly])
        start = position - size if transposed else position
        position = start if transposed else start + size
        top = 0
        while top < size:
            sums = spread(0.0)
            for j in range(size):
                number = vector[np.uint64(slots[np.uint64(start + j)])]
                sums = multiply_add(load(values, origin + j * size + top), spread(number), sums)
            store(results, top, sums)
            top += LANES
        for j in range(size):
            vector[np.uint64(slots[np.uint64(start + j)])] = results[np.uint64(j)]


@kernel
def mix_panel(mixer: Mixer, transposed: bool, weights: Array, work: Array, touched: Array) -> None:
    """
    Apply the butterflies, or their transposes, to the columns of ``work``, whose number is a multiple of ``ROW``.

    Row ``s`` stands for ``weights[s]`` times itself if it is ``touched``, and else for zero. That remains so.
    """
    slots, values, lanes = mixer.slots, mixer.by_columns if transposed else mixer.by_rows, work.shape[1]
    inputs, used = aligned(mixer.largest * lanes, work), np.empty(mixer.largest, np.int64)
    position = len(slots) if transposed else 0
    for step in range(len(mixer.sizes)):
        butterfly = len(mixer.sizes) - 1 - step if transposed else step
        size, origin = mixer.sizes[butterfly], mixer.origins[butterfly]
        start = position - size if transposed else position
        position = start if transposed else start + size
        count = 0
        for j in range(size):
            slot = slots[start + j]
            if touched[slot]:
                for lane in range(0, lanes, ROW):
                    store_row(
                        inputs, count * lanes + lane, multiple(weights[slot], load_row(work, slot * lanes + lane))
                    )
                used[count] = j
                count += 1
        for i in range(size if count else 0):
            slot, row = slots[start + i], origin + i * size
            touched[slot], weights[slot] = True, 1
            for lane in range(0, lanes, ROW):
                sums = multiple(values[np.uint64(row + used[0])], load_row(inputs, lane))
                for k in range(1, count):
                    factor = values[np.uint64(row + used[np.uint64(k)])]
                    sums = add_multiple(factor, load_row(inputs, k * lanes + lane), sums)
                store_row(work, slot * lanes + lane, sums)
