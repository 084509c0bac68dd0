"""Solve one program on local Dask workers and then in one process, or print the model for large clusters."""

import argparse
import threading
import time
from collections import Counter
from functools import partial

import numpy as np
import psutil
from distributed import Client, LocalCluster
from tabulate import tabulate

from sage_cwsdp import CWBound
from sage_cwsdp.model.size import estimate_size
from sage_cwsdp.sdp import costs
from sage_cwsdp.sdp.cluster import Worker, ample_plan
from sage_cwsdp.solve.estimate import format_seconds, iteration_seconds

# Variables, a cell whose B4 has about so many, and the number of workers.
MODELLED = ((500_000, (30, 8, 13), 16), (2_000_000, (33, 8, 15), 64))
CORES = 16  # of each worker, and of the client


def print_model():
    columns = []
    for variables, cell, count in MODELLED:
        size = estimate_size(CWBound(*cell).program("B4"))
        shape = costs.Shape(variables, *(x * variables // size.variables for x in (size.entries, size.coefficients)))
        layout = ample_plan(shape, 2, [Worker(str(k), CORES, CORES, 0) for k in range(count)])
        refresh, substitution = layout.refresh_seconds(), layout.substitution_seconds()
        product = shape.product_seconds() * costs.MODEL_CORES / CORES
        columns.append(
            {
                "Variables": f"{variables:,}",
                "Blocks in proportion to those of": f"B4{cell}, with {size.variables:,} variables".replace(
                    ", ", ",", 2
                ),
                f"Workers of {CORES} cores": count,
                "The factor": f"{costs.factor_bytes(variables, 2) / 1e9:,.0f} GB",
                "Memory that a worker uses": f"{layout.most_memory() / 1e9:,.0f} GB",
                "Sent in one factorisation": f"{layout.sent_bytes() / 1e12:,.0f} TB",
                "One factorisation": format_seconds(refresh),
                "One substitution": format_seconds(substitution),
                "One product, on the client": f"{product:.2f} s",
                "The iterations of a solve": format_seconds(iteration_seconds(product, refresh, substitution)),
            }
        )
    print(tabulate([[name, *(column[name] for column in columns)] for name in columns[0]], "firstrow", "github"))


def counted(owner, name, counts):
    """Count the calls of a method, and the seconds that they take."""
    method = getattr(owner, name)

    def call(*arguments):
        started = time.perf_counter()
        result = method(*arguments)
        counts.update({name: 1, f"seconds in {name}": time.perf_counter() - started})
        return result

    setattr(owner, name, call)


def measured(solve, workers, counts):
    """Run a solve, and print its times and the peak resident memory of this process and of each worker."""
    processes, peaks, done = [psutil.Process(), *map(psutil.Process, workers)], Counter(), threading.Event()

    def sample():
        while not done.wait(0.1):
            for process in processes:
                peaks[process] = max(peaks[process], process.memory_info().rss)

    def processor_seconds():
        return [sum(process.cpu_times()[:2]) for process in processes]

    counts.clear()
    threading.Thread(target=sample, daemon=True).start()
    before, started = processor_seconds(), time.perf_counter()
    result = solve()
    done.set()
    spent = [round(after - earlier, 1) for after, earlier in zip(processor_seconds(), before, strict=True)]
    print(f"bound {result.bound} ({result.status}) in {len(result.history)} iterations")
    print(f"  {time.perf_counter() - started:.1f} s; processor seconds {sum(spent):.1f} = {spent}")
    print("  peak GB", [round(peaks[process] / 1e9, 2) for process in processes])
    print("  with the factor:", {name: round(value, 1) for name, value in counts.items()}, flush=True)


def print_rates(client, pids):
    """Print what a task, a call and a transfer cost, in processor time, to which other work adds little."""
    processes, (here, there, *_) = [psutil.Process(), *map(psutil.Process, pids)], client.nthreads()

    def cost(work, count):
        before = sum(sum(process.cpu_times()[:2]) for process in processes)
        for _ in range(count):
            work()
        return (sum(sum(process.cpu_times()[:2]) for process in processes) - before) / count

    actor, piece = client.submit(Echo, actor=True).result(), np.ones((8, 512), np.float32)
    panel = partial(client.submit, np.ones, 50 * 10**6, np.uint8, workers=[here], pure=False)
    task = cost(lambda: client.submit(abs, 1, pure=False).exception(), 200)
    call = cost(lambda: actor.echo(piece).result(), 400)
    gigabyte = 20 * cost(lambda: client.submit(len, panel(), workers=[there]).result(), 10)
    print(f"processor time of a task {1e3 * task:.1f} ms, a call {1e3 * call:.1f} ms, sending a GB {gigabyte:.2f} s")


class Echo:
    def echo(self, value):
        return value


def compare(cell, workers, memory_limit):
    from sage_cwsdp.sdp.preconditioners import Cholesky

    counts = Counter()
    counted(Cholesky, "refresh", counts)
    counted(Cholesky, "__call__", counts)
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=workers, threads_per_worker=1, memory_limit=memory_limit, **loopback) as cluster,
        Client(cluster, direct_to_workers=True) as client,
    ):

        def traffic():
            return sum(client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total).values())

        CWBound(17, 6, 7).solve("B4", client=client, cache=False)  # imports Sage, and loads the kernels everywhere
        print(cell.estimate("B4", client=client))
        before, pids = traffic(), client.run(lambda: psutil.Process().pid).values()
        measured(lambda: cell.solve("B4", client=client, cache=False), pids, counts)
        print(f"  {(traffic() - before) / 1e9:.2f} GB sent between workers")
        print_rates(client, pids)
    print(cell.estimate("B4"))
    measured(lambda: cell.solve("B4", cache=False), [], counts)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cell", nargs="*", type=int, default=(22, 8, 10), help="n d w (default: 22 8 10)")
    parser.add_argument("--workers", type=int, default=4)
    parser.add_argument("--memory-limit", default="1GB", help="of each worker")
    parser.add_argument("--model", action="store_true", help="print the model, and solve nothing")
    arguments = parser.parse_args()
    if arguments.model:
        print_model()
    else:
        compare(CWBound(*arguments.cell), arguments.workers, arguments.memory_limit)
