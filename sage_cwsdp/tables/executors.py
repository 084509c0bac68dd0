"""Run jobs on local processes or on a Dask cluster, yielding each outcome as it comes."""

import atexit
import copy
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from typing import Any

from ..errors import MissingDependency
from ..support.resources import memory_pools, used_memory
from .children import Children, Job
from .shares import Supplies, memory_share

Outcomes = Generator[tuple[Job, dict[str, Any]], None, None]

_of_this_worker = Children()
atexit.register(_of_this_worker.close)


def run_locally(jobs: Sequence[Job], processes: int) -> Outcomes:
    """Run the jobs in child processes of this one, each with an equal share of the free memory."""
    share = min(memory_pools().values()) / processes if processes > 1 else None
    children, threads = Children(), ThreadPoolExecutor(processes)
    try:
        futures = {threads.submit(children.run, {**job, "memory": share}): job for job in jobs}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        children.close()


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
