"""
Cholesky factors in half storage, computed and used by the threads of one process.

A tile in 16-bit integers counts each row in one of its ``units``. For a tile in floats these are ``None``.
"""

import math
import mmap
import threading
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import DTypeLike

from ..model.arrays import Array
from ..support.jit import kernel
from ..support.team import Team
from . import machine
from .costs import tile_width
from .machine import CLAIMED, FINISHED, await_tasks, fetch_and_add

LARGEST_INTEGER = 32_766
FINEST_UNIT = 1e-16  # products of finer ones would be subnormal, and slow
EXPANDED_TILES = 4  # of a rounded panel, at a time; enough for BLAS to run at full speed

Fill = Callable[[int, Array], None]  # writes to an array the columns from the given one on, from the diagonal down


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


def mapped_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """Return an array that takes memory only where it is written, and hands it back to the system when it goes."""
    count = math.prod(shape)
    pages = mmap.mmap(-1, max(1, count * np.dtype(dtype).itemsize), mmap.MAP_PRIVATE)
    return np.frombuffer(pages, dtype, count).reshape(shape)


class _Panels:
    """A lower triangle, as panels: ``panels[j]`` holds ``width`` columns from the diagonal down."""

    def __init__(self, order: int, dtype: DTypeLike, team: Team) -> None:
        self.order, self.dtype, self.team = order, np.dtype(dtype), team
        self.width = tile_width(order)
        self.starts = range(0, order, self.width)
        shapes = [(order - start, min(self.width, order - start)) for start in self.starts]
        self._offsets = np.cumsum([0] + [rows * columns for rows, columns in shapes])
        self._storage = np.zeros(self._offsets[-1], dtype)
        self.panels = [
            part.reshape(shape)
            for part, shape in zip(np.split(self._storage, self._offsets[1:-1]), shapes, strict=True)
        ]

    def _eliminate(self, eliminate: Callable[[int, Iterator[int]], None]) -> None:
        """Call ``eliminate(k, earlier)`` for each panel; ``earlier`` yields each panel before it once that is done."""
        finished = [threading.Event() for _ in self.panels]

        def earlier(k: int) -> Iterator[int]:
            for j in range(k):
                while not finished[j].wait(0.05) and not self.team.stopping.is_set():
                    pass
                if self.team.stopping.is_set():
                    raise _Abandoned
                self.team.check()
                yield j

        def run(k: int) -> None:
            try:
                eliminate(k, earlier(k))
            except _Abandoned:
                return
            finished[k].set()

        self.team.map(run, range(len(self.panels)))

    def _substituted(self, vector: Array, dtype: DTypeLike, *rounding: Array) -> Array:
        norm = np.abs(vector).max(initial=0.0) or 1.0
        x, counters = (vector / norm).astype(dtype), np.zeros(FINISHED + 1, dtype=np.int64)
        self.team.map(
            lambda _: substitute(self._storage, self._offsets, self.width, x, counters, *rounding),
            range(self.team.size),
        )
        return x.astype(float) * norm


class _Abandoned(Exception):
    """Another thread has failed, and its error is the one to raise."""


class TiledMatrix(_Panels):
    """A matrix in floats, which its factor overwrites."""

    def normalise(self, extra_diagonal: Array, shift: float) -> Array:
        """Add to the diagonal, scale it to ``1 + shift``, and return the scale of each row."""
        diagonal = (
            np.concatenate([np.abs(np.diagonal(panel)) for panel in self.panels] + [np.zeros(0)]) + extra_diagonal
        )
        scale = diagonal**-0.5
        rounded = scale.astype(self.dtype)

        def rescale(j: int) -> None:
            panel, start = self.panels[j], self.starts[j]
            for top in range(0, len(panel), 128):
                part = panel[top : top + 128]
                part *= rounded[start + top : start + top + 128, None]
                part *= rounded[start : start + panel.shape[1]]
            np.fill_diagonal(panel, 1 + shift)

        self.team.map(rescale, range(len(self.panels)))
        return scale

    def factor(self) -> None:
        """Overwrite the matrix with its Cholesky factor, or raise ``LinAlgError``."""

        def eliminate(k: int, earlier: Iterator[int]) -> None:
            width = self.panels[k].shape[1]
            square, below = np.split(self.panels[k], [width])
            for j in earlier:
                beside, under = np.split(self.panels[j][self.starts[k] - self.starts[j] :], [width])
                machine.subtract_gram(square, beside)
                machine.add_product(below, -1.0, under, beside)
            machine.cholesky(square)
            machine.divide_by_transposed(below, square)

        self._eliminate(eliminate)

    def solve(self, vector: Array) -> Array:
        """Solve a system with the factored matrix."""
        return self._substituted(vector, self.dtype)

    def add_gram(self, rows: Array) -> None:
        """Add ``rows @ rows.T``."""
        for start, panel in zip(self.starts, self.panels, strict=True):
            machine.add_product(panel, 1.0, rows[start:], rows[start:])


class RoundedFactor(_Panels):
    """
    A Cholesky factor in 16-bit integers, of a matrix that is never stored.

    ALGORITHM:

    Left-looking: a panel is formed in single precision, the rounded panels before it are subtracted,
    and it is factored and rounded in its turn. Tiles on the diagonal stay in floats.

    Rounding a finished factor does little harm, but subtracting rounded panels does much. So each
    entry keeps 8 guard bits for as long as later panels read it, which is until the diagonal reaches its
    row. For `m` rows the peak is `9 m^2 / 8` bytes, and `m^2` remain.
    """

    def __init__(self, order: int, team: Team) -> None:
        super().__init__(order, np.int16, team)
        self._units = np.zeros((len(self.panels), order), np.float32)  # by panel and row
        self._diagonal = mapped_zeros((len(self.panels), self.width, self.width), np.float32)

    def factor(self, fill: Fill) -> None:
        """Factor the matrix whose panels ``fill`` writes, or raise ``LinAlgError``."""
        count, width = len(self.panels), self.width
        guards = {i: mapped_zeros((i, width, width), np.int8) for i in range(count)}  # by row of tiles, then by panel

        def rounded(i: int, j: int) -> tuple[Array, Array, Array]:
            return self.panels[j][(i - j) * width :][:width], guards[i][j], self._units[j, i * width :]

        def expanded(rows: range, j: int, out: Array) -> Array:
            for position, i in enumerate(rows):
                expand_rows(*rounded(i, j), out[position * width :])
            return out[: min(rows.stop * width, self.order) - rows.start * width]

        def eliminate(k: int, earlier: Iterator[int]) -> None:
            panel = mapped_zeros(self.panels[k].shape, np.float32)
            fill(self.starts[k], panel)
            square, below = panel[:width], panel[width:]
            scratch = np.empty(((1 + EXPANDED_TILES) * width, width), np.float32)
            for j in earlier:
                beside = expanded(range(k, k + 1), j, scratch)
                machine.subtract_gram(square, beside)
                for i in range(k + 1, count, EXPANDED_TILES):
                    under = expanded(range(i, min(count, i + EXPANDED_TILES)), j, scratch[width:])
                    machine.add_product(panel[(i - k) * width :][: len(under)], -1.0, under, beside)
            del guards[k]
            machine.cholesky(square)
            machine.divide_by_transposed(below, square)
            self._diagonal[k, : len(square), : len(square)] = square
            for i in range(k + 1, count):
                round_rows(panel[(i - k) * width :][:width], *rounded(i, k))

        self._eliminate(eliminate)

    def solve(self, vector: Array) -> Array:
        """Solve a system with the factored matrix."""
        return self._substituted(vector, np.float32, self._units, self._diagonal)
