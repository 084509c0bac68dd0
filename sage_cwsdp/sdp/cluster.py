"""
A Dask cluster: what its workers offer, which of them holds which rows of the factor, and the tasks that they run.

The scheduler imports this file too, so it loads Dask and the kernels only when they are used.
A worker's ``Station`` and ``FactorPart`` are Dask actors: they stay where they are made, and go when their client does.
"""

import hashlib
import math
import socket
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from ..errors import MissingDependency, SolverError
from ..support.resources import available_memory, resident_memory
from . import costs
from .problem import Problem

if TYPE_CHECKING:
    import distributed

Cluster: TypeAlias = "distributed.Client | str"  # or the address of a scheduler

CONNECT_SECONDS = 10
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


def connect(cluster: Cluster) -> "distributed.Client":
    """
    Return a new client of the scheduler at an address, or of that behind a client.

    Closing it makes Dask drop all that it asked for, and leaves the caller's own work alone.
    """
    try:
        import distributed
    except ImportError:
        raise MissingDependency(
            'a cluster needs Dask: run `pip install "dask[distributed]"`, or install the [dask] extra'
        ) from None
    if isinstance(cluster, str):
        address, security, direct = cluster, None, True
    elif not isinstance(cluster, distributed.Client):
        raise TypeError(f"client must be a Dask Client or the address of a scheduler, not {cluster!r}")
    elif cluster.status != "running":
        raise SolverError(f"the Dask client is {cluster.status}; make a new one")
    else:
        address, security, direct = cluster.scheduler.address, cluster.security, cluster.direct_to_workers is not False
    try:
        return distributed.Client(
            address, timeout=CONNECT_SECONDS, set_as_default=False, security=security, direct_to_workers=direct
        )
    except (OSError, ValueError) as error:
        raise SolverError(f"no Dask scheduler answers at {address}: {error}") from None


def reaches_directly(client: "distributed.Client", workers: Sequence[Worker]) -> bool:
    """Return whether all the workers answer this process. Behind a firewall, only their scheduler can call them."""
    try:
        for worker in workers:
            client.sync(client.rpc(worker.address).identity)
    except OSError:
        return False
    return True


@cache
def _version() -> str:
    """Return a digest of the solver's sources, which must be the same on the client and on every worker."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()


class _Report(NamedTuple):
    """What a worker says of itself. Its machine's ``free`` bytes and ``cores`` are shared with the others there."""

    version: str
    machine: str
    threads: int
    cores: int
    allowed: float
    resident: float
    free: float


def _report(dask_worker: "distributed.Worker") -> _Report:
    from dask.system import CPU_COUNT

    manager = dask_worker.memory_manager
    # Past these shares of its limit Dask spills the tiles on their way to disk, and then pauses the worker.
    share = min(filter(None, (manager.memory_spill_fraction, manager.memory_pause_fraction, 0.9)))
    allowed = (manager.memory_limit or float("inf")) * share
    threads, machine = dask_worker.state.nthreads, socket.gethostname()
    return _Report(_version(), machine, threads, CPU_COUNT, allowed, resident_memory(), available_memory())


def survey(client: "distributed.Client") -> list[Worker]:
    """Return the workers that answer, or raise ``SolverError`` if one cannot run this version of the package."""
    try:
        reports = client.run(_report, on_error="return")
    except OSError as error:
        raise SolverError(f"the Dask scheduler no longer answers: {error}") from None
    machines: dict[str, dict[str, _Report]] = defaultdict(dict)
    for address, report in sorted(reports.items()):
        if isinstance(report, OSError):  # it has just died
            continue
        if isinstance(report, Exception) or report.version != _version():
            fault = f"fails with {report!r}" if isinstance(report, Exception) else "has another"
            raise SolverError(f"each worker needs this version of sage_cwsdp, but that at {address} {fault}")
        machines[report.machine][address] = report
    # A connection that breaks is a death. One that never comes about, to a worker that is still listed, is not.
    unreached = [address for address, report in reports.items() if type(report) is OSError]
    if not machines and (silent := sorted(client.nthreads().keys() & unreached)):
        raise SolverError(f"the Dask scheduler cannot reach its worker at {silent[0]}: {reports[silent[0]]}")
    workers = []
    for neighbours in machines.values():
        threads, resident = (sum(getattr(r, name) for r in neighbours.values()) for name in ("threads", "resident"))
        for address, report in neighbours.items():
            cores = report.threads * min(1.0, report.cores / threads)
            memory = min(report.allowed, 0.92 * (resident + report.free) / len(neighbours))
            workers.append(Worker(address, report.threads, cores, memory))
    return workers


def workers_of(cluster: Cluster) -> list[Worker]:
    """Return the workers behind a client, or behind the scheduler at an address."""
    with connect(cluster) as client:
        return survey(client)


def actor_key(name: str) -> str:
    """Return Dask's key for an actor. Tasks pass the name, since Dask would replace the key by a remote handle."""
    return f"cwsdp-{name}"


def _actor(name: str) -> Any:
    import distributed

    return distributed.get_worker().state.actors[actor_key(name)]


def make_station(problem: Problem, threads: int) -> object:
    """Return this worker's copy of the problem."""
    from .cluster_worker import Station

    return Station(problem, threads)


def make_rows(station: str, *arguments: Any) -> object:
    """Return this worker's part of a new factor."""
    from .cluster_worker import FactorPart

    return FactorPart(_actor(station), *arguments)


def call_rows(rows: str, method: str, arguments: tuple[object, ...], after: object) -> object:
    """Call a method of this worker's rows. Dask waits for the tasks in ``after``, whose results are of no use."""
    return getattr(_actor(rows), method)(*arguments)
