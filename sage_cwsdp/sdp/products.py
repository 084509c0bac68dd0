"""
Compiled products with the patches and with the Schur matrix.

Each column of a patch counts in one of the ``units``. A row is read in whole vectors, past its end.
"""

import numba
import numpy as np

from ..model.arrays import Array
from ..support.jit import kernel
from .instructions import (
    CLAIMED,
    FINISHED,
    await_tasks,
    fetch_and_add,
    load,
    multiply_add,
    prefetch,
    spread,
    store,
    total,
)
from .kernels import gemm
from .mixing import Mixer, mix
from .patches import LANES, Patches

FORWARD, MIX, SANDWICH, UNMIX, BACKWARD = range(5)  # the stages of a product
AHEAD = 2048  # values; the processor itself does not see that four short rows at a time are one stream
ROWS_AHEAD = 48  # a patch's entries lie in many blocks, far apart


@numba.njit(inline="always")
def _prefetch_step(values: Array, position: int) -> None:
    """Ask for as many values as one step through four rows reads."""
    prefetch(values, position)
    if values.itemsize > 2:
        prefetch(values, position + 2 * LANES)
    if values.itemsize > 4:
        prefetch(values, position + LANES)
        prefetch(values, position + 3 * LANES)


@kernel
def quantise(patches: Patches, units: Array, values: Array) -> None:
    """Write the patches as 16-bit ``values``, with the finest ``units`` that allow it."""
    for p in range(len(patches.entry_starts) - 1):
        own = units[patches.variable_starts[p] : patches.variable_starts[p + 1]]
        rows = range(patches.value_starts[p], patches.value_starts[p + 1], max(1, len(own)))
        own[:] = 1e-30
        for start in rows:
            for j in range(len(own)):
                own[j] = max(own[j], abs(patches.values[np.uint64(start + j)]) / 32_000)
        for start in rows:
            for j in range(len(own)):
                values[np.uint64(start + j)] = np.rint(patches.values[np.uint64(start + j)] / own[j])


@kernel
def forward(patches: Patches, units: Array, first: int, last: int, y: Array, packed: Array) -> None:
    """Write the entries of the patches ``first:last`` at the point ``y``, four rows at a time."""
    local, values, entries, zero = np.empty(len(y) + LANES), patches.values, patches.entries, spread(0.0)
    for p in range(first, last):
        left, top, bottom = patches.variable_starts[p], patches.entry_starts[p], patches.entry_starts[p + 1]
        width, origin = patches.variable_starts[p + 1] - left, patches.value_starts[p]
        for j in range(width):
            column = np.uint64(left + j)
            local[np.uint64(j)] = y[np.uint64(patches.variables[column])] * units[column]
        store(local, width, zero)  # cancels what is read of the next row
        for r0 in range(top, bottom, 4):
            r1, r2, r3 = min(r0 + 1, bottom - 1), min(r0 + 2, bottom - 1), min(r0 + 3, bottom - 1)
            p0, p1 = origin + (r0 - top) * width, origin + (r1 - top) * width
            p2, p3 = origin + (r2 - top) * width, origin + (r3 - top) * width
            for row in range(4):
                prefetch(packed, entries[np.uint64(min(r0 + row + ROWS_AHEAD, len(entries) - 1))])
            a = b = c = d = zero
            j = 0
            while j < width:
                _prefetch_step(values, p0 + 4 * j + max(AHEAD, 4 * width))
                x = load(local, j)
                a, b = multiply_add(load(values, p0 + j), x, a), multiply_add(load(values, p1 + j), x, b)
                c, d = multiply_add(load(values, p2 + j), x, c), multiply_add(load(values, p3 + j), x, d)
                j += LANES
            packed[np.uint64(entries[np.uint64(r0)])], packed[np.uint64(entries[np.uint64(r1)])] = total(a), total(b)
            packed[np.uint64(entries[np.uint64(r2)])], packed[np.uint64(entries[np.uint64(r3)])] = total(c), total(d)


@kernel
def backward(patches: Patches, units: Array, first: int, last: int, packed: Array, y: Array) -> None:
    """
    Add to ``y`` the product of ``packed`` with the transposes of the patches ``first:last``.

    It goes from last to first, so that it and :func:`forward` each begin with what the other left in the cache.
    """
    local, values, entries, zero = np.empty(len(y) + LANES), patches.values, patches.entries, spread(0.0)
    for p in range(last - 1, first - 1, -1):
        left, top, bottom = patches.variable_starts[p], patches.entry_starts[p], patches.entry_starts[p + 1]
        width, origin = patches.variable_starts[p + 1] - left, patches.value_starts[p]
        lowest = top + (bottom - top - 1) // 4 * 4
        for r0 in range(lowest, top - 1, -4):
            r1, r2, r3 = min(r0 + 1, bottom - 1), min(r0 + 2, bottom - 1), min(r0 + 3, bottom - 1)
            p0, p1 = origin + (r0 - top) * width, origin + (r1 - top) * width
            p2, p3 = origin + (r2 - top) * width, origin + (r3 - top) * width
            for row in range(4):
                prefetch(packed, entries[np.uint64(max(r0 + row - ROWS_AHEAD, 0))])
            a = spread(packed[np.uint64(entries[np.uint64(r0)])])
            b = spread(packed[np.uint64(entries[np.uint64(r1)])] * (r1 - r0))  # a repeated row counts once
            c = spread(packed[np.uint64(entries[np.uint64(r2)])] * (r2 - r1))
            d = spread(packed[np.uint64(entries[np.uint64(r3)])] * (r3 - r2))
            j = 0
            while j < width:
                _prefetch_step(values, p0 + 4 * j - max(AHEAD, 4 * width))
                x = load(local, j) if r0 < lowest else zero
                x = multiply_add(load(values, p1 + j), b, multiply_add(load(values, p0 + j), a, x))
                store(local, j, multiply_add(load(values, p3 + j), d, multiply_add(load(values, p2 + j), c, x)))
                j += LANES
        for j in range(width):
            column = np.uint64(left + j)
            y[np.uint64(patches.variables[column])] += local[np.uint64(j)] * units[column]


@kernel
def sandwich(orders: Array, left: Array, right: Array, packed: Array) -> None:
    """Replace each packed block ``X`` by ``left X right``, where those are transposes; doubled off the diagonal."""
    full, half = np.empty(orders.max() ** 2), np.empty(orders.max() ** 2)
    scratch, scalars = np.empty(7, np.int32), np.array([1.0, 0.0])
    full_at, half_at = np.intp(full.ctypes.data), np.intp(half.ctypes.data)
    left_at, right_at, start = np.intp(left.ctypes.data), np.intp(right.ctypes.data), 0
    for n in orders:
        entry = start
        for r in range(n):
            for c in range(r, n):
                full[np.uint64(r * n + c)] = full[np.uint64(c * n + r)] = packed[np.uint64(entry)]
                entry += 1
        gemm(scratch, scalars, False, n, n, n, full_at, n, right_at, half_at, n)
        gemm(scratch, scalars, False, n, n, n, left_at, n, half_at, full_at, n)
        for r in range(n):
            for c in range(r, n):
                packed[np.uint64(start + c - r)] = 2 * full[np.uint64(r * n + c)]
            packed[start] /= 2
            start += n - r
        left_at, right_at = left_at + 8 * n * n, right_at + 8 * n * n
    scratch[0] = half[0] > 0  # keeps the buffer alive while only its address is used


@kernel
def run_stages(
    patches: Patches,
    units: Array,
    patch_cuts: Array,
    mixer: Mixer,
    piece_cuts: Array,
    orders: Array,
    block_cuts: Array,
    left: Array,
    right: Array,
    y: Array,
    packed: Array,
    sums: Array,
    counters: Array,
) -> None:
    """
    Run the patches, the butterflies, :func:`sandwich` and the way back, with the threads that share ``counters``.

    Each stage has one task for each row of ``sums``, which gets a share of the result. A row of ``block_cuts`` is a
    block with its starts in full and packed vectors. Counters that start at a stage skip those before it.
    """
    count = len(sums)
    while True:
        stage, k = divmod(fetch_and_add(counters, CLAIMED, 1), count)
        if stage > BACKWARD:
            return
        await_tasks(counters, stage * count)
        if stage == FORWARD:
            forward(patches, units, patch_cuts[k], patch_cuts[k + 1], y, packed)
        elif stage in (MIX, UNMIX):
            mix(mixer, piece_cuts[k], piece_cuts[k + 1], stage == UNMIX, packed)
        elif stage == BACKWARD:
            backward(patches, units, patch_cuts[count - k - 1], patch_cuts[count - k], packed, sums[k])
        elif block_cuts[k, 0] < block_cuts[k + 1, 0]:
            first, full_start, packed_start = block_cuts[k]
            own = orders[first : block_cuts[k + 1, 0]]
            sandwich(own, left[full_start:], right[full_start:], packed[packed_start:])
        if stage == SANDWICH and k == 0:
            packed[block_cuts[-1, 2] :] = 0  # the spare slots
        fetch_and_add(counters, FINISHED, 1)
