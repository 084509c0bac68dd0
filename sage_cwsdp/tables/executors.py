"""Run jobs on local processes or on a Dask cluster, yielding each outcome as it comes."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from typing import Any

from ..errors import MissingDependency
from .worker import Children, Job, run_job

Outcomes = Iterator[tuple[Job, dict[str, Any]]]


def run_locally(jobs: Sequence[Job], processes: int) -> Outcomes:
    """Run the jobs in child processes of this one."""
    children, threads = Children(), ThreadPoolExecutor(processes)
    try:
        futures = {threads.submit(children.run, job): job for job in jobs}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        children.close()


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
        futures = {client.submit(run_job, job, pure=False, priority=-rank): job for rank, job in enumerate(jobs)}
        stack.callback(lambda: client.cancel(list(futures)))
        for future in distributed.as_completed(list(futures), loop=client.loop):
            job = futures.pop(future)
            try:
                outcomes = future.result()
            except Exception as error:  # such as a job that killed several workers
                outcomes = {level: {"error": f"{type(error).__name__}: {error}"} for level in job["levels"]}
            yield job, outcomes
