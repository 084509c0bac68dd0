"""What a worker holds and does. Tile ``(i, j)`` of the factor is in row ``i`` and in panel ``j``."""

import copy
import math
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ..model.arrays import Array
from ..support.team import Team
from . import cholesky, machine
from .cholesky import EXPANDED_TILES, mapped_zeros
from .preconditioners import shifted_columns, working_type
from .problem import Problem
from .schur import PatchOperator


class Station:
    """A worker's copy of the problem, with its threads."""

    def __init__(self, problem: Problem, threads: int) -> None:
        self._team, self._lock = Team(threads), threading.Lock()
        self.operator = PatchOperator(copy.deepcopy(problem), self._team)  # received arrays may be unaligned

    @contextmanager
    def team(self) -> Iterator[Team]:
        """Take all the threads, for one step at a time."""
        with self._lock, self._team, np.errstate(all="ignore"):
            yield self._team


class Tiles(NamedTuple):
    """Neighbouring tiles of one row, from panel ``first`` on. Only those in 16 bits have ``units`` and guard bits."""

    first: int
    values: Array  # by panel, row and column
    units: Array | None = None
    guard: Array | None = None

    @classmethod
    def empty(cls, count: int, width: int, dtype: DTypeLike) -> "Tiles":
        """Return room for the first ``count`` tiles of a row."""
        values = mapped_zeros((count, width, width), dtype)
        if values.dtype != np.int16:
            return cls(0, values)
        return cls(0, values, np.zeros((count, width), np.float32), mapped_zeros(values.shape, np.int8))

    @property
    def panels(self) -> range:
        """The panels that the tiles are in."""
        return range(self.first, self.first + len(self.values))

    def part(self, start: int, stop: int) -> "Tiles":
        """Return those of a whole row that are in some panels."""
        units, guard = (None if array is None else array[start:stop] for array in (self.units, self.guard))
        return Tiles(start, self.values[start:stop], units, guard)

    def tile(self, j: int) -> tuple[Array, Array | None]:
        """Return the values and units of the tile in panel ``j``."""
        return self.values[j - self.first], None if self.units is None else self.units[j - self.first]

    def read(self, j: int, out: Array) -> None:
        """Write the tile in panel ``j`` to ``out``, as floats."""
        values, units = self.tile(j)
        if self.guard is None:
            out[:] = values
        else:
            cholesky.expand_rows(values, self.guard[j - self.first], units, out)

    def write(self, j: int, floats: Array) -> None:
        """Set the tile in panel ``j``."""
        values, units = self.tile(j)
        if self.guard is None:
            values[:] = floats
        else:
            cholesky.round_rows(floats, values, self.guard[j - self.first], units)


class FactorPart:
    """
    A worker's runs of rows in one factor. The matrix is padded with the identity to whole tiles.

    Panel ``k`` goes through :meth:`form` on any worker, :meth:`receive` on all, :meth:`pivot` on the
    holder of row ``k``, and :meth:`finish` on all. The arithmetic is that of ``RoundedFactor``.
    """

    def __init__(
        self, station: Station, runs: Sequence[range], width: int, dtype: DTypeLike, W: Array, D: Array, delta: float
    ) -> None:
        self.station, self.runs, self.width, self.floats = station, runs, width, working_type(dtype)
        self._matrix = W.copy(), D.copy(), delta, dtype
        self._rows = {i: Tiles.empty(i, width, dtype) for run in runs for i in run}  # left of the diagonal
        self._diagonal: dict[int, Array] = {}
        self._open: dict[int, Array] = {}  # by panel, our tiles of it in floats, until it is finished
        self._count = math.ceil(station.operator.size / width)
        # For substitutions: the solution so far, and minus our tiles' products with it; both by panel.
        self._x, self._sums = np.zeros((2, self._count, width), self.floats)
        self._background = ThreadPoolExecutor(1)
        self._far: Future[None] = self._background.submit(lambda: None)

    def form(self, k: int, rows_by_worker: Sequence[Sequence[int]]) -> list[Array]:
        """Form panel ``k`` of the matrix, and return for each worker a stack of the tiles in its rows."""
        operator, width, first = self.station.operator, self.width, k * self.width
        panel = mapped_zeros(((self._count - k) * width, width), self.floats)
        np.fill_diagonal(panel, 1)
        columns = panel[: operator.size - first, : operator.size - first]
        with self.station.team() as team:
            fill = shifted_columns(operator, *self._matrix)
            team.map(
                lambda left: fill(first + left, columns[left:, left : left + operator.panel]),
                range(0, columns.shape[1], operator.panel),
            )
        return [panel.reshape(-1, width, width)[np.array(rows, int) - k] for rows in rows_by_worker]

    def _groups(self, stack: Array, team: Team) -> list[tuple[list[int], Array]]:
        """Cut our lowest tiles of a panel into tasks, each with its rows and their tiles as one tall matrix."""
        rows = list(self._rows)[len(self._rows) - len(stack) :]
        size = max(1, min(EXPANDED_TILES, len(rows) // team.size))
        return [(rows[i : i + size], stack[i : i + size].reshape(-1, self.width)) for i in range(0, len(rows), size)]

    def _subtract(self, rows: Sequence[int], tall: Array, beside: Tiles) -> None:
        """Subtract from the tiles of some rows the products of these rows with the tiles ``beside`` the diagonal."""
        other, own = np.empty((self.width, self.width), self.floats), np.empty_like(tall)
        for j in beside.panels:
            beside.read(j, other)
            for i, out in zip(rows, own.reshape(-1, *other.shape), strict=True):
                self._rows[i].read(j, out)
            machine.add_product(tall, -1.0, own, other)

    def early_tiles(self, k: int, stop: int) -> Tiles:
        """Return the tiles of row ``k`` before panel ``stop``."""
        return self._rows[k].part(0, stop)

    def receive(self, k: int, stack: Array, early: Tiles) -> None:
        """Take our tiles of panel ``k``, and subtract the early panels."""
        self._open[k] = stack = stack.copy()
        with self.station.team() as team:
            team.map(lambda group: self._subtract(group[0], group[1], early), self._groups(stack, team))

    def pivot(self, k: int, start: int) -> tuple[Tiles, Array]:
        """Factor the tile on the diagonal; return the tiles of its row from panel ``start`` on, and it."""
        late, square = self._rows[k].part(start, k), self._open[k][0].copy()
        with self.station.team():
            self._subtract([k], square, late)
            machine.cholesky(square)
        self._diagonal[k], self._open[k] = square, self._open[k][1:]
        self._rows[k] = self._rows[k]._replace(guard=None)  # only substitutions read this row from now on
        return late, square

    def finish(self, k: int, pivot: tuple[Tiles, Array]) -> None:
        """Subtract the late panels from our tiles of panel ``k``, divide them by the diagonal's, and keep them."""
        late, square = pivot

        def finish_group(group: tuple[list[int], Array]) -> None:
            rows, tall = group
            self._subtract(rows, tall, late)
            machine.divide_by_transposed(tall, square)
            for i, tile in zip(rows, tall.reshape(-1, *square.shape), strict=True):
                self._rows[i].write(k, tile)

        with self.station.team() as team:
            team.map(finish_group, self._groups(self._open.pop(k), team))

    # A substitution visits the runs of all workers in turn. At each visit a worker reads only its tiles in the
    # panels since its run before, which are *near*. It reads the *far* ones while the others have their turns.

    def _near(self, turn: int) -> range:
        return range(self.runs[turn - 1].stop if turn else 0, self.runs[turn].start)

    def _multiply(self, run: range, panels: range) -> None:
        """Subtract from the sums of a run its tiles in some panels, times the solution there."""

        def partial_sums(part: range) -> Array:
            sums = np.zeros((len(run), self.width), self.floats)
            for i, out in zip(run, sums, strict=True):
                for j in part:
                    cholesky.subtract_product(*self._rows[i].tile(j), self._x[j], out)
            return sums

        with self.station.team() as team:
            parts = team.map(partial_sums, [panels[thread :: team.size] for thread in range(team.size)])
        self._sums[run.start : run.stop] += sum(parts)

    def _multiply_transposed(self, run: range, panels: range) -> None:
        """Subtract from the sums of some panels the solution in a run, times its tiles there."""

        def multiply(j: int) -> None:
            for i in run:
                cholesky.subtract_transposed_product(*self._rows[i].tile(j), self._x[i], self._sums[j])

        with self.station.team() as team:
            team.map(multiply, panels)

    def forward(self, turn: int, piece: Array) -> Array:
        """Solve with ``L`` in one of our runs. ``piece`` is the vector from the first near panel to the run's end."""
        run, near, x = self.runs[turn], self._near(turn), self._x
        self._far.result()
        if turn == 0:
            self._sums[:] = 0
        x[near.start : run.stop] = piece
        self._multiply(run, near)
        for i in run:
            x[i] += self._sums[i]
            for j in range(run.start, i):
                cholesky.subtract_product(*self._rows[i].tile(j), x[j], x[i])
            cholesky.solve_lower(self._diagonal[i], x[i])
        if turn + 1 < len(self.runs):
            self._far = self._background.submit(self._multiply, self.runs[turn + 1], range(run.stop))
        return x[near.start : run.stop].copy()

    def backward(self, turn: int, piece: Array) -> Array:
        """Solve with ``L^T`` in one of our runs, and subtract all that we owe to the near panels of ``piece``."""
        run, near, x = self.runs[turn], self._near(turn), self._x
        self._far.result()
        if turn == len(self.runs) - 1:
            self._sums[:] = 0
        x[near.start : run.stop] = piece
        for j in reversed(run):
            x[j] += self._sums[j]
            for i in range(j + 1, run.stop):
                cholesky.subtract_transposed_product(*self._rows[i].tile(j), x[i], x[j])
            cholesky.solve_upper(self._diagonal[j], x[j])
        self._multiply_transposed(run, near)
        x[near.start : near.stop] += self._sums[near.start : near.stop]
        self._far = self._background.submit(self._multiply_transposed, run, range(near.start))
        return x[near.start : run.stop].copy()
