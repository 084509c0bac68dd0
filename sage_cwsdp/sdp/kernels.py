"""
Compiled kernels for the Schur matrix: they form panels of its columns, and its products with vectors.

Each column of a patch counts in one of the ``units``. A row is read in whole vectors, past its end.
"""

from collections.abc import Callable
from typing import NamedTuple

import llvmlite.binding
import numba
import numpy as np
from numpy.typing import DTypeLike

from ..model.arrays import Array
from ..model.blocks.transform import Butterflies
from ..support.jit import kernel
from . import machine
from .cones import LANES, Patches
from .machine import (
    CLAIMED,
    FINISHED,
    ROW,
    add_multiple,
    aligned,
    await_tasks,
    fetch_and_add,
    load,
    load_row,
    multiple,
    multiply_add,
    prefetch,
    spread,
    store,
    total,
)

FORWARD, MIX, SANDWICH, UNMIX, BACKWARD = range(5)  # the stages of a product
AHEAD = 2048  # values; the processor itself does not see that four short rows at a time are one stream
ROWS_AHEAD = 48  # a patch's entries lie in many blocks, far apart


def _external(name: str) -> Callable[..., None]:
    llvmlite.binding.add_symbol(f"cwsdp_{name}", machine.address(name))
    return numba.types.ExternalFunction(f"cwsdp_{name}", numba.types.void(*[numba.types.intp] * 13))


_sgemm, _dgemm = _external("sgemm"), _external("dgemm")


@kernel
def gemm(
    scratch: Array, scalars: Array, transpose: bool, m: int, n: int, k: int, a: int, lda: int, b: int, c: int, ldc: int
) -> None:
    """Set the ``m x n`` matrix at ``c`` to the product of those at ``a`` and ``b``, all stored by rows."""
    scratch[0], scratch[1] = ord("N"), ord("T") if transpose else ord("N")
    scratch[2], scratch[3], scratch[4], scratch[5], scratch[6] = n, m, k, lda, ldc
    p, one = np.intp(scratch.ctypes.data), np.intp(scalars.ctypes.data)
    if scalars.itemsize == 4:
        _sgemm(p, p + 4, p + 8, p + 12, p + 16, one, b, p + 8, a, p + 20, one + 4, c, p + 24)
    else:
        _dgemm(p, p + 4, p + 8, p + 12, p + 16, one, b, p + 8, a, p + 20, one + 8, c, p + 24)


@kernel
def scatter_panel(
    patches: Patches, occurrences: tuple[Array, Array, Array], first: int, work: Array, touched: Array
) -> None:
    """Write the coefficients of the variables from ``first`` on to the columns of ``work``, marking the rows used."""
    starts, patch_of, column_of = occurrences
    lanes = work.shape[1]
    touched[:] = False
    for lane in range(min(lanes, len(starts) - 1 - first)):
        for k in range(starts[first + lane], starts[first + lane + 1]):
            p = patch_of[k]
            width = patches.variable_starts[p + 1] - patches.variable_starts[p]
            position = patches.value_starts[p] + column_of[k]
            for row in range(patches.entry_starts[p], patches.entry_starts[p + 1]):
                entry = patches.entries[row]
                if not touched[entry]:
                    touched[entry] = True
                    for other in range(lanes):
                        work[entry, other] = 0
                work[entry, lane] = patches.values[position]
                position += width


@kernel
def expand_panel(patches: Patches, first_form: int, forms: Array, known: Array, work: Array, touched: Array) -> None:
    """Write to ``work`` the rows that are in terms of inner forms, given the ``known`` rows of ``forms``."""
    lanes = work.shape[1]
    for p in range(len(patches.entry_starts) - 1):
        low, high = patches.variable_starts[p], patches.variable_starts[p + 1]
        if low == high or patches.variables[low] < first_form:
            continue
        for column in range(high - low):
            form = patches.variables[low + column] - first_form
            if not known[form]:
                continue
            position = patches.value_starts[p] + column
            for row in range(patches.entry_starts[p], patches.entry_starts[p + 1]):
                entry, value = patches.entries[row], patches.values[position]
                if not touched[entry]:
                    touched[entry] = True
                    for lane in range(lanes):
                        work[entry, lane] = 0
                for lane in range(lanes):
                    work[entry, lane] += value * forms[form, lane]
                position += high - low


@kernel
def _touched_rows(n: int, column: int, packed: int, work: Array, touched: Array, rows: Array, copies: Array) -> int:
    """Write the ``rows`` in which a column of a block is touched, and ``copies`` of those entries; return how many."""
    count, lanes, entry = 0, work.shape[1], packed + column
    for r in range(n):
        if touched[entry]:
            for lane in range(0, lanes, ROW):
                store(copies, count * lanes + lane, load_row(work, entry * lanes + lane))
            rows[count] = r
            count += 1
        entry += n - r - 1 if r < column else 1
    return count


@kernel
def transform_panel(orders: Array, transposed: Array, work: Array, touched: Array) -> None:
    """
    Replace each column ``F`` of ``work`` by ``W F W^T``, block by block, and mark the blocks that changed.

    It is given ``W`` ``transposed``. The variables of a panel lie in few entries of a block, and ``W F`` is formed
    from those alone, one column of the block at a time.
    """
    largest, lanes, size = orders.max(), work.shape[1], work.itemsize
    copies, half = aligned(largest * lanes, work), aligned(largest**2 * lanes, work)  # half: [row, used column, lane]
    chosen, used = np.empty(largest**2, work.dtype), np.empty(largest**2, work.dtype)  # rows of ``transposed``
    rows, held = np.empty(largest, np.int64), np.empty(largest, np.int64)
    scratch, scalars = np.empty(7, np.int32), np.array([1, 0], work.dtype)
    work_at, copies_at, half_at = np.intp(work.ctypes.data), np.intp(copies.ctypes.data), np.intp(half.ctypes.data)
    chosen_at, used_at = np.intp(chosen.ctypes.data), np.intp(used.ctypes.data)
    next_full = next_packed = 0
    for n in orders:
        full, packed = next_full, next_packed
        next_full, next_packed = full + n * n, packed + n * (n + 1) // 2
        if not touched[packed:next_packed].any():
            continue
        count, held[:n] = 0, -1
        for column in range(n):
            depth = _touched_rows(n, column, packed, work, touched, rows, copies)
            if depth == 0:
                continue
            for i in range(depth):
                if held[i] != rows[i]:  # neighbouring columns mostly have the same rows
                    held[i] = rows[i]
                    for r in range(n):
                        chosen[np.uint64(i * n + r)] = transposed[np.uint64(full + rows[i] * n + r)]
            for r in range(n):
                used[np.uint64(count * n + r)] = transposed[np.uint64(full + column * n + r)]
            target = half_at + count * lanes * size
            gemm(scratch, scalars, True, n, lanes, depth, chosen_at, n, copies_at, target, n * lanes)
            count += 1
        entry = packed
        for r in range(n):
            right, target = half_at + r * n * lanes * size, work_at + entry * lanes * size
            gemm(scratch, scalars, True, n - r, lanes, count, used_at + r * size, n, right, target, lanes)
            entry += n - r
        touched[packed:next_packed] = True
    scratch[0] = copies[0] + half[0] + chosen[0] + used[0] > 0  # keeps the buffers alive, as only addresses are used


@kernel
def gather_panel(patches: Patches, multiplicity: Array, work: Array, touched: Array, first: int, result: Array) -> None:
    """Add the inner products of each variable ``v >= first`` with the columns of ``work`` to ``result[v - first]``."""
    chunk, lanes = 512, work.shape[1]
    rows, product = aligned(np.diff(patches.entry_starts).max() * lanes, work), aligned(chunk * lanes, work)
    scratch, scalars = np.empty(7, np.int32), np.array([1, 0], work.dtype)
    values_at, rows_at, product_at = (
        np.intp(patches.values.ctypes.data),
        np.intp(rows.ctypes.data),
        np.intp(product.ctypes.data),
    )
    for p in range(len(patches.entry_starts) - 1):
        low, high = patches.variable_starts[p], patches.variable_starts[p + 1]
        if low == high or patches.variables[high - 1] < first:
            continue
        top, height = patches.entry_starts[p], patches.entry_starts[p + 1] - patches.entry_starts[p]
        any_touched = False
        for i in range(height):
            any_touched |= touched[patches.entries[top + i]]
        if not any_touched:
            continue
        for i in range(height):
            entry = patches.entries[top + i]
            if touched[entry]:
                for lane in range(0, lanes, ROW):
                    store(rows, i * lanes + lane, multiple(multiplicity[entry], load_row(work, entry * lanes + lane)))
            else:
                rows[i * lanes : (i + 1) * lanes] = 0
        skipped = low
        while patches.variables[skipped] < first:
            skipped += 1
        for start in range(skipped, high, chunk):
            count = min(chunk, high - start)
            matrix = values_at + (patches.value_starts[p] + start - low) * work.itemsize
            gemm(scratch, scalars, True, count, lanes, height, matrix, high - low, rows_at, product_at, lanes)
            for i in range(count):
                target = patches.variables[start + i] - first
                for lane in range(0, lanes, ROW):
                    place = target * lanes + lane
                    store(result, place, add_multiple(1, load_row(product, i * lanes + lane), load_row(result, place)))
    scratch[0] = rows[0] > 0  # keeps the buffer alive while only its address is used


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
    def of(cls, butterflies: Butterflies | None, dtype: DTypeLike) -> "Mixer":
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
                    store(inputs, count * lanes + lane, multiple(weights[slot], load_row(work, slot * lanes + lane)))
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
                store(work, slot * lanes + lane, sums)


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
