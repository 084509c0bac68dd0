"""Newton systems of large problems: conjugate gradients, with the cheapest preconditioner that works."""

import logging
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..model.arrays import Array
from ..support.team import Team
from . import costs
from .iterate import Iterate
from .newton import Accuracy, SystemSettings
from .patch_operator import PatchOperator
from .preconditioners import Cholesky, Diagonal, LowRank, Preconditioner
from .problem import Problem
from .sites import Site, ThisProcess
from .subspace import Subspace

log = logging.getLogger(__name__)


class IterativeSystem:
    """
    Products with the Schur matrix are matrix-free and summed in double precision.

    A preconditioner is refreshed once an iteration costs more than the average since its last
    refresh, and is replaced by the next stronger one once that promises to be cheaper.
    """

    is_direct = False
    _point: Iterate  # the present one

    def __init__(self, problem: Problem, settings: SystemSettings, team: Team) -> None:
        self.cones, self.settings, self.tuning = problem.cones, settings, settings.tuning
        self.operator = PatchOperator(problem, team)
        self.apply, self.adjoint = self.operator.apply, self.operator.adjoint
        self.site = self._make_site(problem)
        self._preconditioner: Preconditioner = Diagonal(self.operator, settings.modes, self.tuning)
        self._stronger = list(self._ladder())
        self.may_stall = not self._stronger
        self._steps: deque[int] = deque(maxlen=2)  # of the latest solves
        self._solutions: deque[Array] = deque(maxlen=self.tuning.kept_solutions)
        self._carried: deque[Array] = deque(maxlen=0)
        self._subspace: Subspace | None = None
        self._dtype: type = np.float64
        self.origin: Iterate | None = None
        self._age = 0  # iterations since the refresh
        self._short_lives = 0  # factors in a row that failed in the iteration after their own
        self._spent = self._last = self._before = 0.0  # modelled seconds: since the refresh, in this iteration, before

    def _make_site(self, problem: Problem) -> Site:
        return ThisProcess(self.operator, self.settings.memory)

    def _ladder(self) -> Iterator[tuple[float, Callable[[], Preconditioner]]]:
        """
        Yield the stronger preconditioners that fit in memory, with their expected cost an iteration.

        Single precision is not among them: its factor needs the same shift as one in 16 bits, and as many steps.
        """
        shape, memory, threads = self.operator.shape, self.settings.memory, self.operator.team.size
        fitting = [dtype for dtype in (np.int16, np.float64) if self.site.fits(dtype)]
        for dtype in fitting:
            refresh, substitution = self.site.seconds(dtype)
            step = shape.product_seconds() + substitution
            cost = refresh / self.tuning.iterations_per_factor + self.tuning.steps_per_iteration * step
            make = partial(Cholesky, self.operator, dtype, self.tuning, self.site)
            yield cost if dtype is np.int16 else 2 * cost, make
        if not fitting:
            rank = min(costs.largest_order(memory - shape.work_bytes(8, threads), 8), shape.variables // 2)
            rank = min(rank, costs.affordable_rank(shape, self.tuning.low_rank_refresh * shape.product_seconds()))
            if rank >= shape.variables // 8:  # a lower rank saves fewer steps than it costs
                yield 1000 * shape.product_seconds(), partial(LowRank, self.operator, rank, self.tuning)

    @property
    def _exact(self) -> bool:
        """Whether the factor is in double precision, so that recycled directions would add only rounding errors."""
        return isinstance(self._preconditioner, Cholesky) and self._preconditioner.dtype == np.float64

    def _refresh(self, strengthen: bool) -> None:
        self._subspace = self.origin = None
        self._steps.clear()
        self._carried.clear()
        if strengthen:
            del self._preconditioner  # frees its memory first
            self._preconditioner = self._stronger.pop(0)[1]()
            products = self._preconditioner.apply_seconds / self.operator.shape.product_seconds()
            worth_carrying = min(self.tuning.carried_directions, 1 + int(5 * products))
            self._carried = deque(maxlen=0 if self._exact else worth_carrying)
        log.debug("refreshing %s", type(self._preconditioner).__name__)
        self._preconditioner.refresh(self._point)
        self._age, self._spent, self._last = 0, self._preconditioner.refresh_seconds, 0.0

    def update(self, point: Iterate) -> None:
        """Move to a new iterate. The diagonal follows it, and a factor ages."""
        if isinstance(self._preconditioner, Cholesky) and not self._age:
            self.origin = self._point
        self._point, self._barrier, self._subspace = point, point.z / point.y, None
        self._W = point.metric(self.cones)
        self._before, self._last = self._last, 0.0
        if not isinstance(self._preconditioner, Diagonal):
            self._age += 1
        elif self._stronger and self._diagonal_is_too_weak():
            self._refresh(strengthen=True)
        else:
            log.debug("refreshing Diagonal")
            if max(self._steps, default=0) > self.tuning.steps_in_16_bits:
                self._preconditioner.dtype = np.float32
            self._preconditioner.refresh(point)

    def _diagonal_is_too_weak(self) -> bool:
        if self.settings.starts_late:
            return True
        warm = len(self._solutions) > 2  # the first iteration has nothing to recycle, and is no guide to the next
        return warm and max(self._before, self._spent / self.tuning.diagonal_iterations) > self._stronger[0][0]

    def _is_worn(self) -> bool:
        least = self.tuning.worn * self._preconditioner.refresh_seconds
        return self._age > 0 and self._before >= max(self._spent / self._age / 1.5, least)

    def renew(self) -> None:
        """Replace a factor that was costly even when new, or refresh one that is worn."""
        if self._age == 1 and self._stronger and self._before > self._stronger[0][0]:
            self._refresh(strengthen=True)
        elif self._is_worn():
            self._short_lives = 0
            self._refresh(strengthen=False)

    def close(self) -> None:
        """Give back what the factor's site holds."""
        self.site.close()

    def _multiply(self, x: Array) -> Array:
        return self.operator.schur_product(self._W, x, self._dtype) + self._barrier * x

    def _precision(self, accuracy: Accuracy) -> type:
        """Return the shortest type of coefficients that will do, since products are limited by reading them."""
        if self._exact or accuracy.residual is not None:
            return np.float64
        return self._preconditioner.dtype if isinstance(self._preconditioner, Diagonal) else np.float32

    def _prepare(self, accuracy: Accuracy, guess: Array | None) -> Subspace:
        """
        Return the directions that need no steps, with their images under the present matrix.

        They are those that preconditioners get most wrong: the iterate itself, which the blocks
        hardly resist, the latest solutions, and the directions of the last iteration's steps.
        """
        dtype = self._precision(accuracy)
        seeds = [] if guess is None else [guess]
        if self._subspace is None or dtype != self._dtype:
            if not self._exact:
                seeds += [self._point.y, *self._solutions, *self._carried]
            room = (
                len(seeds) + self.tuning.kept_solutions + (self.tuning.kept_directions if self._carried.maxlen else 0)
            )
            self._subspace, self._dtype = Subspace(self.operator.size, room), dtype
        for seed in filter(np.any, seeds):
            direction = self._subspace.complement(seed)
            if np.abs(direction).max() > 1e-9 * np.abs(seed).max():
                self._subspace.add(direction, self._multiply(direction))
        return self._subspace

    def _repair_outlasts_a_refresh(self) -> bool:
        """Return whether a repair, to judge by the steps of its rough solve, costs more than a new factor."""
        step = self.operator.shape.product_seconds() + self._preconditioner.apply_seconds
        steps = self.tuning.repair_steps * self._steps[-1] if self._steps else 0
        return steps * step > max(self._preconditioner.refresh_seconds, 30 * step)

    def solve(self, rhs: Array, accuracy: Accuracy, guess: Array | None = None) -> Array:
        """Return the solution, renewing the preconditioner on the way if it proves too weak."""
        if self._age and accuracy.residual is not None and self._repair_outlasts_a_refresh():
            self._refresh(strengthen=False)
        while True:
            step = self.operator.shape.product_seconds() + self._preconditioner.apply_seconds
            if self._age:
                budget = max(self._preconditioner.refresh_seconds, 30 * step)
            elif self._stronger:
                is_repair = accuracy.residual is not None  # so a new factor may serve this system alone
                budget = (self.tuning.iterations_per_factor if is_repair else 1.5) * self._stronger[0][0]
            else:
                budget = step * (
                    self.tuning.max_factored_steps
                    if isinstance(self._preconditioner, Cholesky)
                    else self.tuning.max_steps
                )
                budget /= 6 if self._exact else 1
            guess, steps, converged = self._conjugate_gradients(
                self._multiply, rhs, accuracy, self._prepare(accuracy, guess), int(budget / step) + 1
            )
            log.debug("%d steps", steps)
            self._steps.append(steps)
            self._spent += steps * step
            self._last += steps * step
            if converged or not (self._age or self._stronger):
                self._solutions.appendleft(guess)
                return guess
            self._short_lives = self._short_lives + 1 if self._age == 1 else 0
            worn_out = self._short_lives >= self.tuning.short_lives and bool(self._stronger)
            self._refresh(strengthen=not self._age or worn_out)

    def solve_at_origin(self, rhs: Array, accuracy: Accuracy) -> Array | None:
        """Return the solution for the matrix that was factored, or ``None`` if that does not take a few steps."""
        assert self.origin
        W, D = self.origin.metric(self.cones), self.origin.z / self.origin.y

        def multiply(x: Array) -> Array:
            return self.operator.schur_product(W, x, np.float64) + D * x

        nothing, limit = Subspace(self.operator.size, 0), self.tuning.origin_steps
        x, steps, converged = self._conjugate_gradients(multiply, rhs, accuracy, nothing, limit)
        log.debug("%d steps at the origin", steps)
        return x if converged else None

    def _conjugate_gradients(
        self, multiply: Callable[[Array], Array], rhs: Array, accuracy: Accuracy, subspace: Subspace, limit: int
    ) -> tuple[Array, int, bool]:
        x, residual, energy = subspace.solve(rhs)
        direction, previous = np.zeros_like(rhs), 1.0
        gains: list[float] = []
        # A warm start hides its error at first.
        fewest = min(limit, max(2, max(self._steps, default=0) // 4))
        for steps in range(1, limit + 1):
            self.settings.check_time()
            preconditioned = subspace.corrected(self._preconditioner(residual), residual)
            current = float(residual @ preconditioned)
            if not current > 0:
                return x, steps, not residual.any()
            direction = preconditioned + current / previous * direction
            image = multiply(direction)
            length, previous = current / (direction @ image), current
            x += length * direction
            residual -= length * image
            if self._carried.maxlen and subspace.spare > self.tuning.kept_solutions and subspace.add(direction, image):
                self._carried.appendleft(direction)
                previous = np.inf  # the subspace keeps the next direction conjugate to this one
            # The gains of the last steps estimate the remaining error (Hestenes and Stiefel).
            gains.append(length * current)
            energy += gains[-1]
            close = sum(gains[-(1 + steps // 3) :]) <= accuracy.energy * energy
            if close and (steps >= fewest if accuracy.residual is None else accuracy.allows(residual)):
                return x, steps, True
        return x, limit, False
