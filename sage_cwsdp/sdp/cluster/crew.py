"""The client's side of a factor on a cluster: the tasks that compute it, and the calls that solve with it."""

import gc
import operator
import time
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any
from weakref import WeakSet

import distributed
import numpy as np

from ...errors import SolverError
from ...model.arrays import Array
from ..problem import Problem
from ..sites import working_type
from . import tasks
from .layout import LOOKAHEAD, Layout, Worker
from .rows import Rows

POLL_SECONDS = 0.2  # between two looks at the time limit and at the workers
SILENT_SECONDS = 3.0  # for the scheduler to notice a death that a broken connection has shown
PAUSED_SECONDS = 30.0  # after which a worker that Dask has paused is taken to stay so


class WorkerLost(Exception):
    """A worker has gone, and its rows with it."""


class Crew:
    """Workers that each hold a copy of the problem. Every wait raises ``WorkerLost`` once one of them has gone."""

    def __init__(self, client: Any, workers: Sequence[Worker], check: Callable[[], None]) -> None:
        self.client, self.workers, self._check = client, workers, check
        self._actors: dict[str, Any] = {}  # their futures, by name
        self._tasks: WeakSet[Any] = WeakSet()  # which the traceback of an error may keep from being collected
        self._running_at = self._next_look = time.monotonic()
        self.stations: dict[str, str] = {}  # the name of each worker's copy, by its address

    def hand_out(self, problem: Problem) -> None:
        """Give each worker its copy of the problem."""
        workers = self.workers
        try:
            (copy,) = self.client.scatter([problem], workers=[workers[0].address], hash=False)
        except (OSError, KeyError, TimeoutError) as error:
            raise self._explain(error) from error
        self._tasks.add(copy)
        names = self.make_actors(tasks.make_station, {worker: (copy, worker.threads) for worker in workers})
        self.stations = {worker.address: name for worker, name in names.items()}

    def submit(self, worker: Worker, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Return the future of a task on one worker."""
        try:
            future = self.client.submit(function, *arguments, workers=[worker.address], pure=False, **options)
        except Exception as error:  # Dask has several errors for a closed client, or a cancelled argument
            raise self._explain(error) from error
        self._tasks.add(future)
        return future

    def make_actors(self, make: Callable[..., Any], arguments: dict[Worker, tuple[Any, ...]]) -> dict[Worker, str]:
        """Make an actor on each of some workers, and return their names."""
        names = {worker: f"{make.__name__.removeprefix('make_')}-{uuid.uuid4().hex}" for worker in arguments}
        futures = {
            name: self.submit(worker, make, *arguments[worker], actor=True, key=tasks.actor_key(name))
            for worker, name in names.items()
        }
        self.wait(list(futures.values()))
        self._actors.update(futures)
        return names

    def drop_tasks(self) -> None:
        """Let Dask free all but the actors."""
        for future in set(self._tasks) - set(self._actors.values()):
            future.release()

    def drop_factor(self) -> None:
        """Let Dask free all but the stations."""
        self._actors = {name: self._actors[name] for name in self.stations.values()}
        self.drop_tasks()

    def disband(self) -> None:
        """Let Dask free everything."""
        self.stations = {}
        self.drop_factor()

    def _look(self) -> None:
        """Raise an error if time is up, or if a worker has gone or is stuck."""
        self._check()
        if self.client.status != "running" or any(actor.status != "finished" for actor in self._actors.values()):
            raise WorkerLost
        if (now := time.monotonic()) < self._next_look:
            return
        self._next_look = now + 5 * POLL_SECONDS
        try:
            # Not scheduler_info(): in some versions of Dask, that reads a cache which may list only some workers.
            known = self.client.sync(self.client.scheduler.identity)["workers"]
        except OSError as error:
            raise WorkerLost from error
        if any(worker.address not in known for worker in self.workers):
            raise WorkerLost
        paused = [worker.address for worker in self.workers if known[worker.address]["status"] == "paused"]
        if not paused:
            self._running_at = now
        elif now - self._running_at > PAUSED_SECONDS:
            raise SolverError(f"Dask has paused the worker at {paused[0]}, whose memory is full; give it more")

    def _explain(self, error: BaseException) -> BaseException:
        """Return the error to raise for that of a task or a call, unless the loss of a worker is behind it."""
        if isinstance(error, np.linalg.LinAlgError):
            return error
        deadline = time.monotonic() + SILENT_SECONDS
        while time.monotonic() < deadline:
            self._look()
            time.sleep(POLL_SECONDS)
        return SolverError(f"a worker failed: {type(error).__name__}: {error}")

    def wait(self, futures: Sequence[Any]) -> None:
        """Wait for some tasks, and raise the first error among them."""
        while True:
            if failed := [future for future in futures if future.status in ("error", "cancelled")]:
                raise self._explain(failed[0].exception() if failed[0].status == "error" else CancelledError())
            if not (pending := [future for future in futures if future.status != "finished"]):
                return self._check()
            self._look()
            if pending[0].done():  # lost with its worker, which the next look will show
                time.sleep(POLL_SECONDS)
            with suppress(distributed.TimeoutError, CancelledError):
                pending[0].exception(timeout=POLL_SECONDS)

    def handle(self, worker: Worker, name: str) -> Any:
        """Return the handle through which a worker's rows are called directly, without the scheduler."""
        with self.client.as_current():
            return distributed.Actor(Rows, worker.address, tasks.actor_key(name))

    def call(self, handle: Any, method: str, *arguments: Any) -> Any:
        """Call a method of a worker's rows, and return its result."""
        try:
            answer = getattr(handle, method)(*arguments)
        except RuntimeError as error:  # Dask knows that the actor is lost
            raise self._explain(error) from error
        while True:
            try:
                return answer.result(timeout=POLL_SECONDS)
            except distributed.TimeoutError:
                self._look()
            except Exception as error:
                raise self._explain(error) from error


class SharedFactor:
    """
    A Cholesky factor whose rows lie on the workers of a crew. Only vectors pass through the client.

    ALGORITHM:

    Left-looking. The workers take turns to form a panel, and deal its tiles out to the holders of their rows.
    For panel `k`, row `k` of the factor goes to every worker, which updates its own tiles with it.
    """

    def __init__(self, crew: Crew, layout: Layout, dtype: Any, W: Array, D: Array, delta: float) -> None:
        self._crew, self._layout, self._floats = crew, layout, working_type(dtype)
        self._holders, workers = layout.holders, layout.workers
        crew.drop_factor()
        self._names = crew.make_actors(
            tasks.make_rows,
            {
                w: (crew.stations[w.address], layout.runs_of(w), layout.width, np.dtype(dtype), W, D, delta)
                for w in workers
            },
        )
        finished: dict[int, dict[Worker, Any]] = {}  # the last tasks of the latest panels
        for k in range(len(self._holders)):
            # All workers form their panels at the same time, and few panels are in floats at any time.
            if k % len(workers) == 0:
                crew.wait(list(finished.get(k - LOOKAHEAD - 1, {}).values()))
            finished[k] = self._submit_panel(k, workers, finished)
            finished.pop(k - LOOKAHEAD - 1, None)
        crew.wait([task for panel in finished.values() for task in panel.values()])
        crew.drop_tasks()
        self._visits = []  # for each run: its holder's handle, which of that worker's runs it is, and its piece
        for run, worker in layout.runs:
            own = layout.runs_of(worker)
            turn = own.index(run)
            piece = slice(own[turn - 1].stop if turn else 0, run.stop)
            self._visits.append((crew.handle(worker, self._names[worker]), turn, piece))

    def _submit_panel(self, k: int, workers: list[Worker], finished: dict[int, dict[Worker, Any]]) -> dict[Worker, Any]:
        """Submit the tasks of panel ``k``, and return the last for each worker that has tiles in it."""

        def step(worker: Worker, method: str, *arguments: Any, after: Sequence[Any] = (), rank: int = k) -> Any:
            task = self._names[worker], method, (k, *arguments), list(after)
            return self._crew.submit(worker, tasks.step, *task, key=f"{method}-{uuid.uuid4().hex}", priority=-rank)

        def previous(worker: Worker) -> list[Any]:
            return [finished[k - 1][worker]] if k else []

        rows: dict[Worker, list[int]] = {}
        for i in range(k, len(self._holders)):
            rows.setdefault(self._holders[i], []).append(i)
        holder, former, cut = self._holders[k], workers[k % len(workers)], max(0, k - LOOKAHEAD)
        formed = step(former, "form", list(rows.values()), rank=k - k % len(workers))
        early = step(holder, "early_tiles", cut, after=list(finished.get(cut - 1, {}).values()), rank=0)
        received = {
            worker: step(worker, "receive", self._crew.submit(former, operator.getitem, formed, position), early)
            for position, worker in enumerate(rows)
        }
        pivot = step(holder, "pivot", cut, after=[received[holder], *previous(holder)])
        return {worker: step(worker, "finish", pivot, after=[received[worker], *previous(worker)]) for worker in rows}

    def solve(self, vector: Array) -> Array:
        """Solve a system with the factored matrix."""
        # Each of Dask's calls leaves its piece of a vector in a reference cycle, and a team pauses the collector.
        gc.collect(0)
        norm = np.abs(vector).max(initial=0.0) or 1.0
        x = np.zeros((len(self._holders), self._layout.width), self._floats)  # by panel
        x.ravel()[: len(vector)] = vector / norm
        for method, visits in ("forward", self._visits), ("backward", self._visits[::-1]):
            for handle, turn, piece in visits:
                x[piece] = self._crew.call(handle, method, turn, x[piece])
        return x.ravel()[: len(vector)].astype(float) * norm
