"""Run jobs on local processes or on a Dask cluster, yielding each outcome as it comes."""

import atexit
from collections import Counter
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from typing import Any

from ..errors import MissingDependency
from ..support.resources import available_memory
from .children import Children, Job

Outcomes = Generator[tuple[Job, dict[str, Any]], None, None]

_of_this_worker = Children()
atexit.register(_of_this_worker.close)


def run_locally(jobs: Sequence[Job], processes: int) -> Outcomes:
    """Run the jobs in child processes of this one, each with an equal share of the free memory."""
    share = available_memory() / processes if processes > 1 else None
    children, threads = Children(), ThreadPoolExecutor(processes)
    try:
        futures = {threads.submit(children.run, {**job, "memory": share}): job for job in jobs}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        children.close()


def run_job(job: Job, shares: dict[str, float]) -> dict[str, Any]:
    """Run a job on a Dask worker, until it is done or nobody waits for it any longer."""
    import distributed

    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    # Dask cannot stop a running task; it only marks it, also when the client has died.
    return _of_this_worker.run({**job, "memory": shares.get(worker.address)}, lambda: task.state == "cancelled")


def _memory_shares(client: Any, jobs: int) -> dict[str, float]:
    """Return the bytes for one job, by the address of each worker whose machine will run several at once."""
    from distributed.comm import get_address_host

    slots: Counter[str] = Counter()
    for address, threads in client.nthreads().items():
        slots[get_address_host(address)] += threads
    return {
        address: free / sharers
        for address, free in client.run(available_memory, on_error="ignore").items()
        if (sharers := min(jobs, slots[get_address_host(address)])) > 1
    }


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
        shares = _memory_shares(client, len(jobs))
        futures: dict[Any, Job] = {}
        stack.callback(lambda: client.cancel(list(futures)))
        for rank, job in enumerate(jobs):
            futures[client.submit(run_job, job, shares, pure=False, priority=-rank)] = job
        for future in distributed.as_completed(list(futures), loop=client.loop):
            job = futures.pop(future)
            try:
                outcomes = future.result()
            except Exception as error:  # such as a job that killed several workers
                outcomes = {level: {"error": f"{type(error).__name__}: {error}"} for level in job["levels"]}
            yield job, outcomes
