"""Conjugate gradients in this process, with a factor on a cluster whose workers may come and go."""

import logging
import time
import warnings
from contextlib import ExitStack
from typing import Any

import numpy as np

from ...errors import ProgramTooLarge, SolverError
from ...model.arrays import Array
from ...support.team import Team
from .. import costs
from ..iterative_system import IterativeSystem
from ..newton import Accuracy, SystemSettings
from ..problem import Problem
from ..sites import Site, Substitution
from .connection import connect, reaches_directly, survey
from .crew import POLL_SECONDS, Crew, SharedFactor, WorkerLost
from .layout import Layout, ample_plan, plan, shortfall

log = logging.getLogger(__name__)

LOSSES = 3  # of workers, with no Newton system solved in between, after which the solve gives up
REPLACEMENT_SECONDS = 60.0  # to wait for new workers, when those that are left cannot hold the factor


class ClusterSite:
    """The workers of a Dask cluster, given by a client or by its scheduler's address."""

    def __init__(self, cluster: Any, problem: Problem, team: Team) -> None:
        self._problem, self._check, self.losses = problem, team.check, 0
        self._scale = team.size / costs.MODEL_CORES  # to the unit in which this team's products are modelled
        with ExitStack() as stack:
            self._client = stack.enter_context(connect(cluster))
            self._workers = survey(self._client)
            if not self.fits(np.int16):
                raise ProgramTooLarge(
                    f"too large for this cluster: the solve {shortfall(problem.shape, self._workers)}"
                )
            self._exit = stack.pop_all()
        self._crew = Crew(self._client, [], self._check)

    def _plan(self, dtype: Any) -> Layout | None:
        return plan(self._problem.shape, np.dtype(dtype).itemsize, self._workers)

    def fits(self, dtype: Any) -> bool:
        """Return whether the workers have memory for such a factor."""
        return self._plan(dtype) is not None

    def seconds(self, dtype: Any) -> tuple[float, float]:
        """Return the modelled times to form and factor the matrix, and of one substitution."""
        layout = self._plan(dtype) or ample_plan(self._problem.shape, np.dtype(dtype).itemsize, self._workers)
        return self._scale * layout.refresh_seconds(), self._scale * layout.substitution_seconds()

    def _layout(self, dtype: Any) -> Layout:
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

    def factor(self, W: Array, D: Array, delta: float, dtype: Any) -> Substitution:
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
    """The iterative system, with its factor on a ``cluster``: a Dask client, or the address of a scheduler."""

    site: ClusterSite

    def __init__(self, problem: Problem, settings: SystemSettings, team: Team, cluster: Any) -> None:
        self._cluster = cluster
        super().__init__(problem, settings, team)

    def _make_site(self, problem: Problem) -> Site:
        return ClusterSite(self._cluster, problem, self.operator.team)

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
