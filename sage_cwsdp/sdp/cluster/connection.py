"""The connection to a Dask cluster, and what its workers have to offer."""

import hashlib
import socket
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import MissingDependency, SolverError
from ...support.resources import available_memory, resident_memory
from .layout import Worker

CONNECT_SECONDS = 10


def connect(cluster: Any) -> Any:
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


def reaches_directly(client: Any, workers: Sequence[Worker]) -> bool:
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
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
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


def _report(dask_worker: Any) -> _Report:
    from dask.system import CPU_COUNT

    manager = dask_worker.memory_manager
    # Past these shares of its limit Dask spills the tiles on their way to disk, and then pauses the worker.
    share = min(filter(None, (manager.memory_spill_fraction, manager.memory_pause_fraction, 0.9)))
    allowed = (manager.memory_limit or float("inf")) * share
    threads, machine = dask_worker.state.nthreads, socket.gethostname()
    return _Report(_version(), machine, threads, CPU_COUNT, allowed, resident_memory(), available_memory())


def survey(client: Any) -> list[Worker]:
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


def workers_of(cluster: Any) -> list[Worker]:
    """Return the workers behind a client, or behind the scheduler at an address."""
    with connect(cluster) as client:
        return survey(client)
