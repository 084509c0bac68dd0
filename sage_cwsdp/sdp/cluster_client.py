"""The client's side of a factor on a cluster, whose workers may come and go: the tasks that compute it, and solves."""

import gc
import logging
import operator
import time
import uuid
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from typing import Any
from weakref import WeakSet

import distributed
import numpy as np
from distributed import Future
from numpy.typing import DTypeLike

from ..errors import ProgramTooLarge, SolverError
from ..model.arrays import Array
from ..support.team import Team
from . import cluster, costs
from .cluster import LOOKAHEAD, Layout, Worker, ample_plan, connect, plan, reaches_directly, shortfall, survey
from .cluster_worker import FactorPart
from .conjugate_gradients import IterativeSystem
from .newton import Accuracy
from .preconditioners import Site, Substitution, working_type
from .problem import Problem

log = logging.getLogger(__name__)

LOSSES = 3  # of workers, with no Newton system solved in between, after which the solve gives up
REPLACEMENT_SECONDS = 60.0  # to wait for new workers, when those that are left cannot hold the factor
POLL_SECONDS = 0.2  # between two looks at the time limit and at the workers
SILENT_SECONDS = 3.0  # for the scheduler to notice a death that a broken connection has shown
PAUSED_SECONDS = 30.0  # after which a worker that Dask has paused is taken to stay so


class WorkerLost(Exception):
    """A worker has gone, and its rows with it."""


class Crew:
    """Workers that each hold a copy of the problem. Every wait raises ``WorkerLost`` once one of them has gone."""

    def __init__(self, client: distributed.Client, workers: Sequence[Worker], check: Callable[[], None]) -> None:
        self.client, self.workers, self._check = client, workers, check
        self._actors: dict[str, Future] = {}  # their futures, by name
        self._tasks: WeakSet[Future] = WeakSet()  # which the traceback of an error may keep from being collected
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
        names = self.make_actors(cluster.make_station, {worker: (copy, worker.threads) for worker in workers})
        self.stations = {worker.address: name for worker, name in names.items()}

    def submit(self, worker: Worker, function: Callable[..., object], *arguments: object, **options: Any) -> Future:
        """Return the future of a task on one worker."""
        try:
            future = self.client.submit(function, *arguments, workers=[worker.address], pure=False, **options)
        except Exception as error:  # Dask has several errors for a closed client, or a cancelled argument
            raise self._explain(error) from error
        self._tasks.add(future)
        return future

    def make_actors(
        self, make: Callable[..., object], arguments: dict[Worker, tuple[object, ...]]
    ) -> dict[Worker, str]:
        """Make an actor on each of some workers, and return their names."""
        names = {worker: f"{make.__name__.removeprefix('make_')}-{uuid.uuid4().hex}" for worker in arguments}
        futures = {
            name: self.submit(worker, make, *arguments[worker], actor=True, key=cluster.actor_key(name))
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

    def wait(self, futures: Sequence[Future]) -> None:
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

    def handle(self, worker: Worker, name: str) -> distributed.Actor:
        """Return the handle through which a worker's rows are called directly, without the scheduler."""
        with self.client.as_current():
            return distributed.Actor(FactorPart, worker.address, cluster.actor_key(name))

    def call(self, handle: distributed.Actor, method: str, *arguments: object) -> Array:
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

    def __init__(self, crew: Crew, layout: Layout, dtype: DTypeLike, W: Array, D: Array, delta: float) -> None:
        self._crew, self._layout, self._floats = crew, layout, working_type(dtype)
        self._holders, workers = layout.holders, layout.workers
        crew.drop_factor()
        self._names = crew.make_actors(
            cluster.make_rows,
            {
                w: (crew.stations[w.address], layout.runs_of(w), layout.width, np.dtype(dtype), W, D, delta)
                for w in workers
            },
        )
        finished: dict[int, dict[Worker, Future]] = {}  # the last tasks of the latest panels
        for k in range(len(self._holders)):
            # All workers form their panels at the same time, and few panels are in floats at any time.
            if k % len(workers) == 0:
                crew.wait(list(finished.get(k - LOOKAHEAD - 1, {}).values()))
            finished[k] = self._submit_panel(k, workers, finished)
            finished.pop(k - LOOKAHEAD - 1, None)
        crew.wait([last for panel in finished.values() for last in panel.values()])
        crew.drop_tasks()
        self._visits = []  # for each run: its holder's handle, which of that worker's runs it is, and its piece
        for run, worker in layout.runs:
            own = layout.runs_of(worker)
            turn = own.index(run)
            piece = slice(own[turn - 1].stop if turn else 0, run.stop)
            self._visits.append((crew.handle(worker, self._names[worker]), turn, piece))

    def _submit_panel(
        self, k: int, workers: list[Worker], finished: dict[int, dict[Worker, Future]]
    ) -> dict[Worker, Future]:
        """Submit the tasks of panel ``k``, and return the last for each worker that has tiles in it."""

        def task(
            worker: Worker, method: str, *arguments: object, after: Sequence[Future] = (), rank: int = k
        ) -> Future:
            call = self._names[worker], method, (k, *arguments), list(after)
            return self._crew.submit(
                worker, cluster.call_rows, *call, key=f"{method}-{uuid.uuid4().hex}", priority=-rank
            )

        def previous(worker: Worker) -> list[Future]:
            return [finished[k - 1][worker]] if k else []

        rows: dict[Worker, list[int]] = {}
        for i in range(k, len(self._holders)):
            rows.setdefault(self._holders[i], []).append(i)
        holder, former, cut = self._holders[k], workers[k % len(workers)], max(0, k - LOOKAHEAD)
        formed = task(former, "form", list(rows.values()), rank=k - k % len(workers))
        early = task(holder, "early_tiles", cut, after=list(finished.get(cut - 1, {}).values()), rank=0)
        received = {
            worker: task(worker, "receive", self._crew.submit(former, operator.getitem, formed, position), early)
            for position, worker in enumerate(rows)
        }
        pivot = task(holder, "pivot", cut, after=[received[holder], *previous(holder)])
        return {worker: task(worker, "finish", pivot, after=[received[worker], *previous(worker)]) for worker in rows}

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


class ClusterSite:
    """The workers of a Dask cluster, given by a client or by its scheduler's address."""

    def __init__(self, client: cluster.Cluster, problem: Problem, team: Team) -> None:
        self._problem, self._check, self.losses = problem, team.check, 0
        self._scale = team.size / costs.MODEL_CORES  # to the unit in which this team's products are modelled
        with ExitStack() as stack:
            self._client = stack.enter_context(connect(client))
            self._workers = survey(self._client)
            if not self.fits(np.int16):
                raise ProgramTooLarge(
                    f"too large for this cluster: the solve {shortfall(problem.shape, self._workers)}"
                )
            self._exit = stack.pop_all()
        self._crew = Crew(self._client, [], self._check)

    def _plan(self, dtype: DTypeLike) -> Layout | None:
        return plan(self._problem.shape, np.dtype(dtype).itemsize, self._workers)

    def fits(self, dtype: DTypeLike) -> bool:
        """Return whether the workers have memory for such a factor."""
        return self._plan(dtype) is not None

    def seconds(self, dtype: DTypeLike) -> tuple[float, float]:
        """Return the modelled times to form and factor the matrix, and of one substitution."""
        layout = self._plan(dtype) or ample_plan(self._problem.shape, np.dtype(dtype).itemsize, self._workers)
        return self._scale * layout.refresh_seconds(), self._scale * layout.substitution_seconds()

    def _layout(self, dtype: DTypeLike) -> Layout:
        """Return a layout for the workers that are there now; wait a while if they are too few."""
        deadline = time.monotonic() + REPLACEMENT_SECONDS
        while True:
            self._workers = survey(self._client)
            if layout := self._plan(dtype):
                return layout
            if time.monotonic() > deadline:
                shape = self._problem.shape
                if plan(shape, 2, self._workers):
                    raise np.linalg.LinAlgError("a factor in double precision no longer fits the cluster")
                raise SolverError(f"the cluster has shrunk: the solve {shortfall(shape, self._workers)}")
            self._check()
            time.sleep(5 * POLL_SECONDS)

    def note_loss(self) -> None:
        """Forget the crew, one of which has gone."""
        self._crew.disband()
        self.losses += 1
        if self._client.status != "running":
            raise SolverError("the connection to the Dask scheduler was lost")
        if self.losses >= LOSSES:
            raise SolverError(f"workers were lost {LOSSES} times in a row; see their logs, for lack of memory perhaps")
        warnings.warn("a worker was lost, so the factor is computed again", RuntimeWarning, stacklevel=2)

    def factor(self, W: Array, D: Array, delta: float, dtype: DTypeLike) -> Substitution:
        """Return the substitution with a new factor, which raises ``WorkerLost`` once it has lost rows."""
        while True:
            layout = self._layout(dtype)
            log.debug("factoring on %d workers", len(layout.workers))
            try:
                if self._crew.stations.keys() != {worker.address for worker in layout.workers}:
                    self._crew.disband()
                    if self._client.direct_to_workers:
                        self._client.direct_to_workers = reaches_directly(self._client, layout.workers)
                    self._crew = Crew(self._client, layout.workers, self._check)
                    self._crew.hand_out(self._problem)
                return SharedFactor(self._crew, layout, dtype, W, D, delta).solve
            except WorkerLost:
                self.note_loss()

    def close(self) -> None:
        """Disconnect, on which Dask frees the workers."""
        self._exit.close()


class ClusterSystem(IterativeSystem):
    """The iterative system, with its factor on the cluster that the settings name."""

    site: ClusterSite

    def _make_site(self, problem: Problem) -> Site:
        assert self.settings.client is not None
        return ClusterSite(self.settings.client, problem, self.operator.team)

    def solve(self, rhs: Array, accuracy: Accuracy, guess: Array | None = None) -> Array:
        """Return the solution, with a new factor if the present one loses a worker."""
        while True:
            try:
                solution = super().solve(rhs, accuracy, guess)
            except WorkerLost:
                self._replace_lost_factor()
            else:
                self.site.losses = 0
                return solution

    def solve_at_origin(self, rhs: Array, accuracy: Accuracy) -> Array | None:
        """Return the solution at the origin, or ``None`` if its factor loses a worker."""
        try:
            return super().solve_at_origin(rhs, accuracy)
        except WorkerLost:
            self._replace_lost_factor()
            return None

    def _replace_lost_factor(self) -> None:
        self.site.note_loss()
        self._refresh(strengthen=False)
