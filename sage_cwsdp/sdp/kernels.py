"""Compiled kernels that form columns of the Schur matrix."""

from typing import Any

import llvmlite.binding
import numba
import numpy as np

from ..model.arrays import Array
from ..support.jit import kernel
from . import blas
from .instructions import ROW, add_multiple, aligned, load_row, multiple, store_row
from .patches import Patches


def _external(name: str) -> Any:
    llvmlite.binding.add_symbol(f"cwsdp_{name}", blas.address(name))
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
def scatter_panel(patches: Patches, occurrences: Any, first: int, work: Array, touched: Array) -> None:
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
                store_row(copies, count * lanes + lane, load_row(work, entry * lanes + lane))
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
                    store_row(
                        rows, i * lanes + lane, multiple(multiplicity[entry], load_row(work, entry * lanes + lane))
                    )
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
                    store_row(
                        result, place, add_multiple(1, load_row(product, i * lanes + lane), load_row(result, place))
                    )
    scratch[0] = rows[0] > 0  # keeps the buffer alive while only its address is used
