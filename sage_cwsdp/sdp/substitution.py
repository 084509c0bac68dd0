"""
Compiled work on the tiles of a Cholesky factor: rounding them, and a solve that any number of threads can join.

A tile in 16-bit integers counts each row in one of its ``units``. For a tile in floats these are ``None``.
"""

import numpy as np

from ..model.arrays import Array
from ..support.jit import kernel
from .instructions import CLAIMED, FINISHED, await_tasks, fetch_and_add

LARGEST_INTEGER = 32_766
FINEST_UNIT = 1e-16  # products of finer ones would be subnormal, and slow


@kernel
def round_rows(values: Array, integers: Array, guard: Array, units: Array) -> None:
    """Write single-precision ``values`` as ``integers`` and 8 ``guard`` bits, in the finest ``units`` that do."""
    magnitudes = values.view(np.int32)  # without the sign they are ordered as the floats, and their maximum vectorises
    for i in range(len(values)):
        largest = np.int32(0)
        for j in range(values.shape[1]):
            largest = max(largest, np.int32(magnitudes[i, j] & 0x7FFFFFFF))
        units[i] = max(np.int32(largest).view(np.float32) / LARGEST_INTEGER, FINEST_UNIT)
        inverse = 256 / np.float64(units[i])
        for j in range(values.shape[1]):
            fine = np.int32(np.rint(values[i, j] * inverse))
            integers[i, j] = (fine + 128) >> 8
            guard[i, j] = ((fine + 128) & 255) - 128


@kernel
def expand_rows(integers: Array, guard: Array, units: Array, values: Array) -> None:
    """Undo :func:`round_rows`."""
    for i in range(len(integers)):
        unit = units[i] / np.float32(256)
        for j in range(integers.shape[1]):
            values[i, j] = unit * np.float32(np.int32(256 * integers[i, j] + guard[i, j]))


@kernel
def subtract_product(tile: Array, units: Array | None, x: Array, result: Array) -> None:
    """Subtract ``tile @ x`` from ``result``, reading four distant rows at a time to fill the memory bus."""
    q, zero, sums = len(tile) // 4, x[0] - x[0], np.zeros_like(result)
    for i in range(q):
        a = b = c = d = zero
        for j in range(len(x)):
            a += tile[i, j] * x[j]
            b += tile[i + q, j] * x[j]
            c += tile[i + 2 * q, j] * x[j]
            d += tile[i + 3 * q, j] * x[j]
        sums[i], sums[i + q], sums[i + 2 * q], sums[i + 3 * q] = a, b, c, d
    for i in range(4 * q, len(tile)):
        for j in range(len(x)):
            sums[i] += tile[i, j] * x[j]
    if units is not None:
        sums *= units
    result -= sums


@kernel
def subtract_transposed_product(tile: Array, units: Array | None, vector: Array, result: Array) -> None:
    """Subtract ``vector @ tile`` from ``result``, reading four distant rows at a time."""
    q, x, sums = len(tile) // 4, vector.copy(), np.zeros_like(result)
    if units is not None:
        x *= units
    for i in range(q):
        a, b, c, d = x[i], x[i + q], x[i + 2 * q], x[i + 3 * q]
        for j in range(len(sums)):
            sums[j] += a * tile[i, j] + b * tile[i + q, j] + c * tile[i + 2 * q, j] + d * tile[i + 3 * q, j]
    for i in range(4 * q, len(tile)):
        for j in range(len(sums)):
            sums[j] += x[i] * tile[i, j]
    result -= sums


@kernel
def solve_lower(square: Array, x: Array) -> None:
    """Solve in place with the lower triangle of ``square``."""
    for i in range(len(x)):
        total = x[i]
        for j in range(i):
            total -= square[i, j] * x[j]
        x[i] = total / square[i, i]


@kernel
def solve_upper(square: Array, x: Array) -> None:
    """Solve in place with the transposed lower triangle of ``square``."""
    for i in range(len(x) - 1, -1, -1):
        value = x[i] = x[i] / square[i, i]
        for j in range(i):
            x[j] -= square[i, j] * value


@kernel
def _square(storage: Array, offsets: Array, order: int, width: int, i: int, j: int) -> Array:
    rows, columns = min(width, order - i * width), min(width, order - j * width)
    start = offsets[j] + (i - j) * width * columns
    return storage[start : start + rows * columns].reshape(rows, columns)


@kernel
def substitute(
    storage: Array,
    offsets: Array,
    width: int,
    x: Array,
    counters: Array,
    units: Array | None = None,
    diagonal: Array | None = None,
) -> None:
    """
    Solve ``L L^T x = x`` in place, together with the other threads that share ``counters``.

    Each task finishes one piece of ``x``, first forwards and then backwards. Tasks are claimed
    in order and wait only for earlier ones, so one thread alone also gets to the end.
    A factor in 16 bits has ``units`` by panel and row, and keeps the tiles on its ``diagonal`` apart, in floats.
    """
    count = len(offsets) - 1
    while True:
        task = fetch_and_add(counters, CLAIMED, 1)
        if task >= 2 * count:
            return
        k = task if task < count else 2 * count - 1 - task
        rows = slice(k * width, (k + 1) * width)
        piece = x[rows]
        if task < count:
            for j in range(k):
                await_tasks(counters, j + 1)
                tile, known = _square(storage, offsets, len(x), width, k, j), x[j * width : (j + 1) * width]
                if units is None:
                    subtract_product(tile, None, known, piece)
                else:
                    subtract_product(tile, units[j][rows], known, piece)
            if diagonal is None:
                solve_lower(_square(storage, offsets, len(x), width, k, k), piece)
            else:
                solve_lower(diagonal[k], piece)
        else:
            await_tasks(counters, count)
            for i in range(count - 1, k, -1):
                await_tasks(counters, 2 * count - i)
                tile, rows = _square(storage, offsets, len(x), width, i, k), slice(i * width, (i + 1) * width)
                if units is None:
                    subtract_transposed_product(tile, None, x[rows], piece)
                else:
                    subtract_transposed_product(tile, units[k][rows], x[rows], piece)
            if diagonal is None:
                solve_upper(_square(storage, offsets, len(x), width, k, k), piece)
            else:
                solve_upper(diagonal[k], piece)
        fetch_and_add(counters, FINISHED, 1)
