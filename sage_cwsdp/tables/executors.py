"""
Run jobs on local processes or on a Dask cluster, yielding each outcome as it comes.

Sage can be imported only in a main thread, and a crash or a lack of memory should cost one
cell only. So local threads and Dask's worker threads both hand their jobs to a child process, which answers
with one line of JSON for each level.
"""

import atexit
import copy
import json
import os
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeAlias

from ..errors import MissingDependency
from ..support.resources import memory_pools, python_command, used_memory

Job = dict[str, Any]
Child: TypeAlias = "subprocess.Popen[str]"

GRACE_SECONDS = 5  # for a child to write its checkpoint, before it is killed
POLL_SECONDS = 0.2


def _start() -> Child:
    # A child takes more than one thread only where its job says so.
    environment = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    if "distributed" in sys.modules:  # Dask sets this for its own workers; it makes a solve fetch the same pages anew
        environment.pop("MALLOC_TRIM_THRESHOLD_", None)
    return subprocess.Popen(
        python_command(f"{__package__}.worker", "serve"),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=environment,
        start_new_session=True,
    )


def _end(children: list[Child]) -> None:
    """End children by closing their input; busy ones write their checkpoints first."""
    for child in children:
        with suppress(OSError):
            child.stdin.close()  # type: ignore[union-attr]
    for child in children:
        try:
            child.wait(GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


@contextmanager
def _ended_if(cancelled: Callable[[], bool], child: Child) -> Iterator[None]:
    finished = threading.Event()

    def watch() -> None:
        while not finished.wait(POLL_SECONDS):
            if cancelled():
                _end([child])
                return

    (watcher := threading.Thread(target=watch, daemon=True)).start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()


class Children:
    """A pool of child processes that grows with the number of threads that use it."""

    def __init__(self) -> None:
        self._idle: queue.SimpleQueue[Child] = queue.SimpleQueue()
        self._all: list[Child] = []
        self._closed = False

    def _child(self) -> Child:
        with suppress(queue.Empty):
            while (child := self._idle.get_nowait()).poll() is not None:
                pass
            return child
        self._all.append(child := _start())
        return child

    def run(self, job: Job, cancelled: Callable[[], bool] = lambda: False) -> dict[str, Any]:
        """Return the outcome of each level of a job; if the child dies or is cancelled, finished levels are kept."""
        child, outcomes = self._child(), {}
        assert child.stdin and child.stdout
        try:
            with _ended_if(lambda: self._closed or cancelled(), child):
                print(json.dumps(job), file=child.stdin, flush=True)
                for level in job["levels"]:
                    outcomes[level] = json.loads(child.stdout.readline())
        except (OSError, ValueError):
            child.kill()
            failure = {"error": f"the worker process ended with status {child.wait()}", "passing": True}
            return {level: outcomes.get(level, failure) for level in job["levels"]}
        self._idle.put(child)
        return outcomes

    def held_memory(self) -> dict[int, float]:
        """Return the bytes that each living child holds, by its process number."""
        import psutil

        held: dict[int, float] = {}
        for child in list(self._all):
            if child.poll() is None:
                with suppress(psutil.Error):
                    held[child.pid] = used_memory(child.pid)
        return held

    def close(self) -> None:
        """End the children, and any that a thread is just starting."""
        self._closed = True
        _end(list(self._all))


class Supplies(NamedTuple):
    """What one worker knows of its memory."""

    slots: int  # the jobs that it runs at once
    pools: dict[str, float]  # the free bytes of each supply that limits it: the machine, control groups, Dask's limit
    held: dict[int, float]  # the bytes that each of its children holds, by process number


def memory_share(own: Supplies, neighbours: Sequence[Supplies], jobs: int) -> float:
    """
    Return the bytes for one of so many ``jobs``. Each supply is divided among just the slots that draw on it.

    EXAMPLES:

    Two workers on a machine with 100 bytes free, each in a control group of its own::

        sage: from sage_cwsdp.tables.executors import Supplies, memory_share
        sage: first, second = (Supplies(1, {"machine": 100.0, group: 30.0}, {}) for group in "ab")
        sage: memory_share(first, [second], jobs=9) == 30
        True
    """
    shares = []
    for name, free in own.pools.items():
        sharers = [worker for worker in (own, *neighbours) if name in worker.pools]
        # What running jobs hold is part of their shares, so it counts towards the whole.
        held = {process: size for worker in sharers for process, size in worker.held.items()}
        shares.append((free + sum(held.values())) / min(jobs, sum(worker.slots for worker in sharers)))
    return max(0.0, min(shares))


Outcomes = Generator[tuple[Job, dict[str, Any]], None, None]

_of_this_worker = Children()
atexit.register(_of_this_worker.close)


_kept: ContextVar[Children | None] = ContextVar("children", default=None)


@contextmanager
def local_children() -> Iterator[Children]:
    """Yield a pool that lasts until the outermost such context ends, or an error ends any. Sage is slow to start."""
    outer = _kept.get()
    token = _kept.set(children := outer or Children())
    try:
        yield children
    except BaseException:
        outer = None
        raise
    finally:
        _kept.reset(token)
        if outer is None:
            children.close()


def run_locally(jobs: Sequence[Job], processes: int) -> Outcomes:
    """Run the jobs in child processes of this one, each with an equal share of the free memory."""
    share = min(memory_pools().values()) / processes if processes > 1 else None
    threads = ThreadPoolExecutor(processes)
    with local_children() as children:
        try:
            futures = {threads.submit(children.run, {**job, "memory": share}): job for job in jobs}
            for future in as_completed(futures):
                yield futures.pop(future), future.result()
        finally:
            threads.shutdown(wait=False, cancel_futures=True)


def run_job(job: Job, jobs: int) -> dict[str, Any]:
    """Run one of so many ``jobs`` on a Dask worker, until it is done or nobody waits for it any longer."""
    import distributed

    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    # Dask cannot stop a running task; it only marks it, also when the client has died.
    return _of_this_worker.run({**job, "memory": _share_on(worker, jobs)}, lambda: task.state == "cancelled")


def _supplies_of(dask_worker: Any) -> Supplies:
    pools = memory_pools()
    held = _of_this_worker.held_memory()
    if limit := dask_worker.memory_manager.memory_limit:  # which Dask applies to the worker, but not to its children
        pools[dask_worker.address] = limit - used_memory() - sum(held.values())
    return Supplies(dask_worker.state.nthreads, pools, held)


def _share_on(worker: Any, jobs: int) -> float:
    """Return the bytes for a job that starts now. The cluster is asked each time, since workers come and go."""
    import distributed
    from distributed.comm import get_address_host

    host = get_address_host(worker.address)
    security = copy.copy(worker.security)  # `dask worker` has TLS keys only for its own role
    security.tls_client_cert, security.tls_client_key = security.tls_worker_cert, security.tls_worker_key
    with distributed.Client(worker.scheduler.address, set_as_default=False, security=security) as client:
        neighbours = [other for other in client.nthreads() if get_address_host(other) == host]
        answers = client.run(_supplies_of, workers=neighbours, on_error="ignore") if len(neighbours) > 1 else {}
    answers.pop(worker.address, None)
    return memory_share(_supplies_of(worker), list(answers.values()), jobs)


def run_on_cluster(jobs: Sequence[Job], client: Any) -> Outcomes:
    """Run the jobs through a Dask client, or the scheduler at an address. The jobs of a lost worker run again."""
    try:
        import distributed
    except ImportError:
        raise MissingDependency(
            'a cluster needs Dask: run `pip install "dask[distributed]"`, or install the [dask] extra'
        ) from None
    with ExitStack() as stack:
        if isinstance(client, str):
            client = stack.enter_context(distributed.Client(client, set_as_default=False))
        futures: dict[Any, Job] = {}
        stack.callback(lambda: client.cancel(list(futures)))
        for rank, job in enumerate(jobs):
            futures[client.submit(run_job, job, len(jobs), pure=False, priority=-rank)] = job
        for future in distributed.as_completed(list(futures), loop=client.loop):
            job = futures.pop(future)
            try:
                outcomes = future.result()
            except Exception as error:  # such as a job that killed several workers
                failure = {"error": f"{type(error).__name__}: {error}", "passing": True}
                outcomes = dict.fromkeys(job["levels"], failure)
            yield job, outcomes
