"""Which worker holds which rows of the factor, and what that takes in memory, time and traffic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .. import costs

LOOKAHEAD = 2  # panels; all but so many of a row's tiles are sent ahead, while the workers compute
LIBRARIES = 2.6e8  # resident bytes of a worker with Dask, SciPy and Numba
BANDWIDTH = 1e9  # bytes a second that one worker receives
TASK_SECONDS = 6e-3  # of the client, the scheduler and a worker, for one task
CALL_SECONDS = 1.5e-3  # for one call of a worker and its answer


class Worker(NamedTuple):
    """A worker's threads, the ``cores`` that these get of its machine, and the bytes that it may hold in all."""

    address: str
    threads: int
    cores: float
    memory: float


def _spare_bytes(shape: costs.Shape, itemsize: int, threads: int) -> float:
    """Return what a worker needs beside its rows: libraries, the problem, scratch space, and tiles on their way."""
    working, width = max(itemsize, 4), costs.tile_width(shape.variables)
    # A panel is formed, cut up and received at the start, and rows are copied at the end, but not all at once.
    in_transit = (LOOKAHEAD + 1) * width * shape.variables * (3 if itemsize == 2 else working)
    return LIBRARIES + shape.operator_bytes() + shape.work_bytes(working, threads) + in_transit


def _tile_bytes(width: int, itemsize: int) -> float:
    """Return the memory of a tile, with its share of the guard bits at their peak."""
    return width * (9 / 4 * width + 4 if itemsize == 2 else itemsize * width)


@dataclass(frozen=True)
class Layout:
    """
    The factor is cut into square tiles, and its rows of tiles into ``runs`` of neighbours, each with one holder.

    Longer runs make a substitution need fewer calls, and shorter ones share the work more evenly.
    """

    shape: costs.Shape
    itemsize: int
    runs: list[tuple[range, Worker]]

    @property
    def width(self) -> int:
        """The width of a tile."""
        return costs.tile_width(self.shape.variables)

    @property
    def holders(self) -> list[Worker]:
        """The holder of each row of tiles."""
        return [worker for run, worker in self.runs for _ in run]

    @property
    def workers(self) -> list[Worker]:
        """The workers that hold rows."""
        return sorted({worker for _, worker in self.runs})

    def runs_of(self, worker: Worker) -> list[range]:
        """Return the runs of a worker, from the top down."""
        return [run for run, holder in self.runs if holder == worker]

    def factor_bytes(self, worker: Worker) -> float:
        """Return the most memory that a worker's rows take."""
        return sum(_tiles(run) for run in self.runs_of(worker)) * _tile_bytes(self.width, self.itemsize)

    def memory(self, worker: Worker) -> float:
        """Return all the memory that a worker needs."""
        return self.factor_bytes(worker) + _spare_bytes(self.shape, self.itemsize, worker.threads)

    def most_memory(self) -> float:
        """Return the memory of the worker that needs most."""
        return max(map(self.memory, self.workers))

    def sent_bytes(self) -> float:
        """Return the traffic of one factorisation: each panel is dealt out, and each row goes to every other worker."""
        count, entries = len(self.workers), self.shape.variables**2 / 2
        panel_entry, row_entry = (4, 3) if self.itemsize == 2 else (self.itemsize, self.itemsize)
        return entries * (count - 1) * (panel_entry / count + row_entry)

    def refresh_seconds(self) -> float:
        """Return the modelled time to form and factor the matrix, with no credit for sending while computing."""
        count, cores = len(self.workers), sum(worker.cores for worker in self.workers)
        computing = self.shape.refresh_seconds(self.itemsize) * costs.MODEL_CORES / cores
        return computing + self.sent_bytes() / count / BANDWIDTH + TASK_SECONDS * len(self.holders) * 3 * (count + 1)

    def substitution_seconds(self) -> float:
        """Return the modelled time of one substitution. Tiles near the diagonal are read by one worker at a time."""
        count, cores = len(self.workers), sum(worker.cores for worker in self.workers)
        reading = costs.substitution_seconds(self.shape.variables, self.itemsize) * costs.MODEL_CORES / cores
        near = min(1.0, 2 * count / len(self.runs))
        return reading * max(1.0, near * count) + 2 * len(self.runs) * CALL_SECONDS


def _tiles(run: range) -> int:
    """Return the number of tiles in some rows; one on the diagonal is in floats, and counts twice."""
    return sum(run) + 2 * len(run)


def plan(shape: costs.Shape, itemsize: int, workers: Sequence[Worker]) -> Layout | None:
    """
    Return a layout that fits the workers' memory, if there is one.

    ALGORITHM:

    The longest run goes first, to the worker with room for it that would then have the fewest tiles for each core.
    """
    width = costs.tile_width(shape.variables)
    count = math.ceil(shape.variables / width)
    room = {w: (w.memory - _spare_bytes(shape, itemsize, w.threads)) / _tile_bytes(width, itemsize) for w in workers}
    length = max(1, round(math.sqrt(count / 3 / max(1, len(workers)))))
    held, runs = dict.fromkeys(workers, 0), []
    for stop in range(count, 0, -length):
        run = range(max(0, stop - length), stop)
        after = {worker: held[worker] + _tiles(run) for worker in workers}
        loads = [(after[worker] / worker.cores, worker) for worker in workers if after[worker] <= room[worker]]
        if not loads:
            return None
        _, holder = min(loads)
        held[holder] = after[holder]
        runs.append((run, holder))
    return Layout(shape, itemsize, runs[::-1])


def ample_plan(shape: costs.Shape, itemsize: int, workers: Sequence[Worker]) -> Layout:
    """Return the layout that the workers would get with enough memory, or one worker if there is none."""
    ample = [worker._replace(memory=math.inf) for worker in workers] or [Worker("", 1, 1, math.inf)]
    layout = plan(shape, itemsize, ample)
    assert layout
    return layout


def shortfall(shape: costs.Shape, workers: Sequence[Worker]) -> str:
    """Return the words for what a cluster has, and what it needs."""
    needed = f"{math.ceil(ample_plan(shape, 2, workers).most_memory() / 1e7) / 100:,.2f} GB"
    if not workers:
        return f"needs {needed} on one worker, or less on each of several, and the cluster has no workers"
    each = "the cluster's one worker" if len(workers) == 1 else f"each of the cluster's {len(workers)} workers"
    smallest = min(worker.memory for worker in workers)
    return f"needs {needed} on {each}, where the smallest can use {smallest / 1e9:,.2f} GB"
