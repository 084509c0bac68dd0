"""A compiled solve with a tiled Cholesky factor, which any number of threads can join."""

from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic

from ..model.arrays import Array
from ..support.jit import kernel

CLAIMED, FINISHED = 0, 16  # positions of two counters, on different cache lines

_yield_processor = numba.types.ExternalFunction("sched_yield", numba.types.int32())


def _atomic_add(typing_context: Any, counters: Any, position: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", builder.gep(data, [arguments[1]]), arguments[2], "seq_cst")

    return numba.int64(counters, numba.int64, numba.int64), generate


_fetch_and_add: Any = intrinsic(_atomic_add)


@kernel
def _await(counters: Array, tasks: int) -> None:
    while _fetch_and_add(counters, FINISHED, 0) < tasks:
        _yield_processor()


@kernel
def _subtract_product(matrix: Array, x: Array, result: Array) -> None:
    """Subtract ``matrix @ x`` from ``result``, reading four distant rows at a time to fill the memory bus."""
    q, zero = len(matrix) // 4, x[0] - x[0]
    for i in range(q):
        a = b = c = d = zero
        for j in range(len(x)):
            a += matrix[i, j] * x[j]
            b += matrix[i + q, j] * x[j]
            c += matrix[i + 2 * q, j] * x[j]
            d += matrix[i + 3 * q, j] * x[j]
        result[i] -= a
        result[i + q] -= b
        result[i + 2 * q] -= c
        result[i + 3 * q] -= d
    for i in range(4 * q, len(matrix)):
        for j in range(len(x)):
            result[i] -= matrix[i, j] * x[j]


@kernel
def _transposed_product(matrix: Array, x: Array) -> Array:
    """Return ``x @ matrix``, reading four distant rows at a time."""
    q, result = len(matrix) // 4, np.zeros(matrix.shape[1], matrix.dtype)
    for i in range(q):
        a, b, c, d = x[i], x[i + q], x[i + 2 * q], x[i + 3 * q]
        for j in range(len(result)):
            result[j] += a * matrix[i, j] + b * matrix[i + q, j] + c * matrix[i + 2 * q, j] + d * matrix[i + 3 * q, j]
    for i in range(4 * q, len(matrix)):
        for j in range(len(result)):
            result[j] += x[i] * matrix[i, j]
    return result


@kernel
def _solve_lower(square: Array, x: Array) -> None:
    """Solve in place with the lower triangle of ``square``."""
    for i in range(len(x)):
        total = x[i]
        for j in range(i):
            total -= square[i, j] * x[j]
        x[i] = total / square[i, i]


@kernel
def _solve_upper(square: Array, x: Array) -> None:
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
def substitute(storage: Array, offsets: Array, width: int, x: Array, counters: Array) -> None:
    """
    Solve ``L L^T x = x`` in place, together with the other threads that share ``counters``.

    Each task finishes one piece of ``x``, first forwards and then backwards. Tasks are claimed
    in order and wait only for earlier ones, so one thread alone also gets to the end.
    """
    count = len(offsets) - 1
    while True:
        task = _fetch_and_add(counters, CLAIMED, 1)
        if task >= 2 * count:
            return
        k = task if task < count else 2 * count - 1 - task
        piece = x[k * width : (k + 1) * width]
        if task < count:
            for j in range(k):
                _await(counters, j + 1)
                _subtract_product(_square(storage, offsets, len(x), width, k, j), x[j * width : (j + 1) * width], piece)
            _solve_lower(_square(storage, offsets, len(x), width, k, k), piece)
        else:
            _await(counters, count)
            for i in range(count - 1, k, -1):
                _await(counters, 2 * count - i)
                piece -= _transposed_product(
                    _square(storage, offsets, len(x), width, i, k), x[i * width : (i + 1) * width]
                )
            _solve_upper(_square(storage, offsets, len(x), width, k, k), piece)
        _fetch_and_add(counters, FINISHED, 1)
