"""Symmetric matrices in half storage, and their Cholesky factors, computed on the threads of one process."""

import math
import mmap
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ..model.arrays import Array
from ..support.team import Team
from . import blas
from .costs import tile_width
from .instructions import FINISHED
from .substitution import expand_rows, round_rows, substitute

EXPANDED_TILES = 4  # of a rounded panel, at a time; enough for BLAS to run at full speed

Fill = Callable[[int, Array], None]  # writes to an array the columns from the given one on, from the diagonal down


def mapped_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """Return an array that takes memory only where it is written, and hands it back to the system when it goes."""
    count = math.prod(shape)
    pages = mmap.mmap(-1, max(1, count * np.dtype(dtype).itemsize), mmap.MAP_PRIVATE)
    return np.frombuffer(pages, dtype, count).reshape(shape)


class _Panels:
    """A lower triangle, as panels: ``tiles[j]`` holds ``width`` columns from the diagonal down."""

    def __init__(self, order: int, dtype: Any, team: Team) -> None:
        self.order, self.dtype, self.team = order, np.dtype(dtype), team
        self.width = tile_width(order)
        self.starts = range(0, order, self.width)
        shapes = [(order - start, min(self.width, order - start)) for start in self.starts]
        self._offsets = np.cumsum([0] + [rows * columns for rows, columns in shapes])
        self._storage = np.zeros(self._offsets[-1], dtype)
        self.tiles = [
            part.reshape(shape)
            for part, shape in zip(np.split(self._storage, self._offsets[1:-1]), shapes, strict=True)
        ]

    def _eliminate(self, eliminate: Callable[[int, Iterator[int]], None]) -> None:
        """Call ``eliminate(k, earlier)`` for each panel; ``earlier`` yields each panel before it once that is done."""
        finished = [threading.Event() for _ in self.tiles]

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

        self.team.map(run, range(len(self.tiles)))

    def _substituted(self, vector: Array, dtype: Any, *rounding: Array) -> Array:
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
        diagonal = np.concatenate([np.abs(np.diagonal(tile)) for tile in self.tiles] + [np.zeros(0)]) + extra_diagonal
        scale = diagonal**-0.5
        rounded = scale.astype(self.dtype)

        def rescale(j: int) -> None:
            tile, start = self.tiles[j], self.starts[j]
            for top in range(0, len(tile), 128):
                part = tile[top : top + 128]
                part *= rounded[start + top : start + top + 128, None]
                part *= rounded[start : start + tile.shape[1]]
            np.fill_diagonal(tile, 1 + shift)

        self.team.map(rescale, range(len(self.tiles)))
        return scale

    def factor(self) -> None:
        """Overwrite the matrix with its Cholesky factor, or raise ``LinAlgError``."""

        def eliminate(k: int, earlier: Iterator[int]) -> None:
            width = self.tiles[k].shape[1]
            square, below = np.split(self.tiles[k], [width])
            for j in earlier:
                beside, under = np.split(self.tiles[j][self.starts[k] - self.starts[j] :], [width])
                blas.subtract_gram(square, beside)
                blas.add_product(below, -1.0, under, beside)
            blas.cholesky(square)
            blas.divide_by_transposed(below, square)

        self._eliminate(eliminate)

    def solve(self, vector: Array) -> Array:
        """Solve a system with the factored matrix."""
        return self._substituted(vector, self.dtype)

    def add_gram(self, rows: Array) -> None:
        """Add ``rows @ rows.T``."""
        for start, tile in zip(self.starts, self.tiles, strict=True):
            blas.add_product(tile, 1.0, rows[start:], rows[start:])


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
        self._units = np.zeros((len(self.tiles), order), np.float32)  # by panel and row
        self._diagonal = mapped_zeros((len(self.tiles), self.width, self.width), np.float32)

    def factor(self, fill: Fill) -> None:
        """Factor the matrix whose panels ``fill`` writes, or raise ``LinAlgError``."""
        count, width = len(self.tiles), self.width
        guards = {i: mapped_zeros((i, width, width), np.int8) for i in range(count)}  # by row of tiles, then by panel

        def rounded(i: int, j: int) -> tuple[Array, Array, Array]:
            return self.tiles[j][(i - j) * width :][:width], guards[i][j], self._units[j, i * width :]

        def expanded(rows: range, j: int, out: Array) -> Array:
            for position, i in enumerate(rows):
                expand_rows(*rounded(i, j), out[position * width :])
            return out[: min(rows.stop * width, self.order) - rows.start * width]

        def eliminate(k: int, earlier: Iterator[int]) -> None:
            panel = mapped_zeros(self.tiles[k].shape, np.float32)
            fill(self.starts[k], panel)
            square, below = panel[:width], panel[width:]
            scratch = np.empty(((1 + EXPANDED_TILES) * width, width), np.float32)
            for j in earlier:
                beside = expanded(range(k, k + 1), j, scratch)
                blas.subtract_gram(square, beside)
                for i in range(k + 1, count, EXPANDED_TILES):
                    under = expanded(range(i, min(count, i + EXPANDED_TILES)), j, scratch[width:])
                    blas.add_product(panel[(i - k) * width :][: len(under)], -1.0, under, beside)
            del guards[k]
            blas.cholesky(square)
            blas.divide_by_transposed(below, square)
            self._diagonal[k, : len(square), : len(square)] = square
            for i in range(k + 1, count):
                round_rows(panel[(i - k) * width :][:width], *rounded(i, k))

        self._eliminate(eliminate)

    def solve(self, vector: Array) -> Array:
        """Solve a system with the factored matrix."""
        return self._substituted(vector, np.float32, self._units, self._diagonal)
