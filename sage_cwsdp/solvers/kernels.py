"""Compiled kernels: products with the patches, and columns of the Schur matrix."""

from typing import Any

import llvmlite.binding
import numba
import numpy as np

from ..model.arrays import Array
from ..support.jit import kernel
from . import blas
from .patches import Patches

PANEL = 64


def _external(name: str) -> Any:
    llvmlite.binding.add_symbol(f"cwsdp_{name}", blas.address(name))
    return numba.types.ExternalFunction(f"cwsdp_{name}", numba.types.void(*[numba.types.intp] * 13))


_sgemm, _dgemm = _external("sgemm"), _external("dgemm")


@kernel
def _gemm(
    scratch: Array, scalars: Array, transpose: bool, m: int, n: int, k: int, a: int, lda: int, b: int, c: int
) -> None:
    """Set the ``m x n`` matrix at ``c`` to the product of those at ``a`` and ``b``, all stored by rows."""
    scratch[0], scratch[1] = ord("N"), ord("T") if transpose else ord("N")
    scratch[2], scratch[3], scratch[4], scratch[5] = n, m, k, lda
    p, one = np.intp(scratch.ctypes.data), np.intp(scalars.ctypes.data)
    if scalars.itemsize == 4:
        _sgemm(p, p + 4, p + 8, p + 12, p + 16, one, b, p + 8, a, p + 20, one + 4, c, p + 8)
    else:
        _dgemm(p, p + 4, p + 8, p + 12, p + 16, one, b, p + 8, a, p + 20, one + 8, c, p + 8)


@kernel
def forward(patches: Patches, first: int, last: int, y: Array, packed: Array) -> None:
    """Write the entries of the patches ``first:last`` at the point ``y``, four rows at a time."""
    local, values = np.empty(len(y)), patches.values
    for p in range(first, last):
        left, top, bottom = patches.variable_starts[p], patches.entry_starts[p], patches.entry_starts[p + 1]
        width = np.uint64(patches.variable_starts[p + 1] - left)
        for j in range(width):
            local[j] = y[np.uint64(patches.variables[np.uint64(left) + j])]
        for row in range(top, bottom, 4):
            rows = row, min(row + 1, bottom - 1), min(row + 2, bottom - 1), min(row + 3, bottom - 1)
            start, step = patches.value_starts[p] - top * np.int64(width), np.int64(width)
            p0, p1 = np.uint64(start + rows[0] * step), np.uint64(start + rows[1] * step)
            p2, p3 = np.uint64(start + rows[2] * step), np.uint64(start + rows[3] * step)
            a = b = c = d = 0.0
            for j in range(width):
                a += values[p0 + j] * local[j]
                b += values[p1 + j] * local[j]
                c += values[p2 + j] * local[j]
                d += values[p3 + j] * local[j]
            packed[patches.entries[rows[0]]], packed[patches.entries[rows[1]]] = a, b
            packed[patches.entries[rows[2]]], packed[patches.entries[rows[3]]] = c, d


@kernel
def backward(patches: Patches, first: int, last: int, packed: Array, y: Array) -> None:
    """Add to ``y`` the product of ``packed`` with the transposes of the patches ``first:last``."""
    local, values, entries = np.empty(len(y)), patches.values, patches.entries
    for p in range(first, last):
        left, top, bottom = patches.variable_starts[p], patches.entry_starts[p], patches.entry_starts[p + 1]
        width = np.uint64(patches.variable_starts[p + 1] - left)
        for j in range(width):
            local[j] = 0.0
        p0, whole = np.uint64(patches.value_starts[p]), top + (bottom - top) // 4 * 4
        for row in range(top, whole, 4):
            a, b, c, d = (
                packed[entries[row]],
                packed[entries[row + 1]],
                packed[entries[row + 2]],
                packed[entries[row + 3]],
            )
            p1, p2, p3 = p0 + width, p0 + width + width, p0 + width + width + width
            for j in range(width):
                local[j] += a * values[p0 + j] + b * values[p1 + j] + c * values[p2 + j] + d * values[p3 + j]
            p0 = p3 + width
        for row in range(whole, bottom):
            a = packed[entries[row]]
            for j in range(width):
                local[j] += a * values[p0 + j]
            p0 += width
        for j in range(width):
            y[np.uint64(patches.variables[np.uint64(left) + j])] += local[j]


@kernel
def sandwich(orders: Array, weights: Array, packed: Array) -> None:
    """Replace each packed block ``X`` by ``W X W``, with the entries off the diagonal doubled."""
    full, half = np.empty(orders.max() ** 2), np.empty(orders.max() ** 2)
    scratch, scalars = np.empty(6, np.int32), np.array([1.0, 0.0])
    full_at, half_at, weights_at = np.intp(full.ctypes.data), np.intp(half.ctypes.data), np.intp(weights.ctypes.data)
    start = 0
    for n in orders:
        entry = start
        for r in range(n):
            for c in range(r, n):
                full[np.uint64(r * n + c)] = full[np.uint64(c * n + r)] = packed[np.uint64(entry)]
                entry += 1
        _gemm(scratch, scalars, False, n, n, n, full_at, n, weights_at, half_at)
        _gemm(scratch, scalars, False, n, n, n, weights_at, n, half_at, full_at)
        for r in range(n):
            for c in range(r, n):
                packed[np.uint64(start + c - r)] = 2 * full[np.uint64(r * n + c)]
            packed[start] /= 2
            start += n - r
        weights_at += 8 * n * n
    scratch[0] = half[0] > 0  # keeps the buffer alive while only its address is used


@kernel
def scatter_panel(patches: Patches, occurrences: Any, first: int, work: Array, touched: Array) -> None:
    """Write the coefficients of the variables from ``first`` on to the columns of ``work``, marking the rows used."""
    starts, patch_of, column_of = occurrences
    touched[:] = False
    for lane in range(min(PANEL, len(starts) - 1 - first)):
        for k in range(starts[first + lane], starts[first + lane + 1]):
            p = patch_of[k]
            width = patches.variable_starts[p + 1] - patches.variable_starts[p]
            position = patches.value_starts[p] + column_of[k]
            for row in range(patches.entry_starts[p], patches.entry_starts[p + 1]):
                entry = patches.entries[row]
                if not touched[entry]:
                    touched[entry] = True
                    for other in range(PANEL):
                        work[entry, other] = 0
                work[entry, lane] = patches.values[position]
                position += width


@kernel
def expand_panel(patches: Patches, first_form: int, forms: Array, known: Array, work: Array, touched: Array) -> None:
    """Write to ``work`` the rows that are in terms of inner forms, given the ``known`` rows of ``forms``."""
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
                    for lane in range(PANEL):
                        work[entry, lane] = 0
                for lane in range(PANEL):
                    work[entry, lane] += value * forms[form, lane]
                position += high - low


@kernel
def transform_panel(orders: Array, weights: Array, work: Array, touched: Array) -> None:
    """
    Replace each column ``F`` of ``work`` by ``W F W^T``, block by block, and mark the blocks that changed.

    The variables of a panel lie in few rows of a block, and the products use only those.
    """
    largest = orders.max()
    small, half = np.empty(largest**2 * PANEL, work.dtype), np.empty(largest**2 * PANEL, work.dtype)
    columns, slot, used = np.empty(largest**2, work.dtype), np.empty(largest, np.int64), np.empty(largest, np.int64)
    scratch, scalars = np.empty(6, np.int32), np.array([1, 0], work.dtype)
    size = work.itemsize
    work_at, small_at = np.intp(work.ctypes.data), np.intp(small.ctypes.data)
    half_at, columns_at = np.intp(half.ctypes.data), np.intp(columns.ctypes.data)
    next_full = next_packed = 0
    for n in orders:
        full, packed = next_full, next_packed
        next_full, next_packed = full + n * n, packed + n * (n + 1) // 2
        slot[:n] = -1
        count, entry = 0, packed
        for r in range(n):
            for c in range(r, n):
                if touched[entry]:
                    slot[r] = slot[c] = 0
                entry += 1
        for r in range(n):
            if slot[r] == 0:
                used[count] = r
                count += 1
        if count == 0:
            continue
        for i in range(count):
            for j in range(count):
                r, c = used[min(i, j)], used[max(i, j)]
                entry, target = packed + r * (2 * n - r - 1) // 2 + c, np.uint64((i * count + j) * PANEL)
                if touched[entry]:
                    for lane in range(np.uint64(PANEL)):
                        small[target + lane] = work[entry, lane]
                else:
                    for lane in range(np.uint64(PANEL)):
                        small[target + lane] = 0
        for r in range(n):
            for i in range(count):
                columns[r * count + i] = weights[full + r * n + used[i]]
        _gemm(scratch, scalars, False, n, count * PANEL, count, columns_at, count, small_at, half_at)
        entry = packed
        for r in range(n):
            left, right = columns_at + r * count * size, half_at + r * count * PANEL * size
            _gemm(scratch, scalars, False, n - r, PANEL, count, left, count, right, work_at + entry * PANEL * size)
            entry += n - r
        touched[packed:next_packed] = True
    scratch[0] = small[0] + half[0] + columns[0] > 0  # keeps the buffers alive while only their addresses are used


@kernel
def gather_panel(patches: Patches, multiplicity: Array, work: Array, touched: Array, first: int, result: Array) -> None:
    """Add the inner products of each variable ``v >= first`` with the columns of ``work`` to ``result[v - first]``."""
    chunk = 128
    rows = np.empty((np.diff(patches.entry_starts).max(), PANEL), work.dtype)
    product = np.empty((chunk, PANEL), work.dtype)
    scratch, scalars = np.empty(6, np.int32), np.array([1, 0], work.dtype)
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
                weight = multiplicity[entry]
                for lane in range(PANEL):
                    rows[i, lane] = weight * work[entry, lane]
            else:
                for lane in range(PANEL):
                    rows[i, lane] = 0
        skipped = low
        while patches.variables[skipped] < first:
            skipped += 1
        for start in range(skipped, high, chunk):
            count = min(chunk, high - start)
            matrix = values_at + (patches.value_starts[p] + start - low) * work.itemsize
            _gemm(scratch, scalars, True, count, PANEL, height, matrix, high - low, rows_at, product_at)
            for i in range(count):
                target = patches.variables[start + i] - first
                for lane in range(PANEL):
                    result[target, lane] += product[i, lane]
