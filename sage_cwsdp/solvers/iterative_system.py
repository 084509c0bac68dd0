"""Newton systems of large problems: conjugate gradients, with the cheapest preconditioner that works."""

import logging
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..model.arrays import Array
from . import costs
from .newton import Accuracy
from .patch_operator import PatchOperator
from .preconditioners import Cholesky, Diagonal, LowRank, Preconditioner
from .problem import Problem
from .settings import Settings
from .team import Team
from .variables import Iterate

log = logging.getLogger(__name__)

ITERATIONS_PER_FACTOR = 4
STEPS_PER_ITERATION = 25
MAX_STEPS = 20_000
MAX_FACTORED_STEPS = 300  # with a fresh factor, more steps only chase rounding errors


class IterativeSystem:
    """
    Products with the Schur matrix are matrix-free and summed in double precision.

    A preconditioner is refreshed once an iteration costs more than the average since its last
    refresh, and is replaced by the next stronger one once that promises to be cheaper.
    """

    is_direct = False

    def __init__(self, problem: Problem, settings: Settings, team: Team) -> None:
        self.cones, self.settings = problem.cones, settings
        self.operator = PatchOperator(problem, team)
        self.apply, self.adjoint = self.operator.apply, self.operator.adjoint
        self._preconditioner: Preconditioner = Diagonal(self.operator)
        self._stronger = list(self._ladder())
        self._steps = 0  # of the latest solve
        self._age = 0  # iterations since the refresh
        self._spent = self._last = 0.0  # modelled seconds since the refresh, and in this iteration

    def _ladder(self) -> Iterator[tuple[float, Callable[[], Preconditioner]]]:
        """Yield the stronger preconditioners that fit in memory, with their expected cost an iteration."""
        shape, memory, threads = self.operator.shape, self.settings.memory, self.settings.threads
        fitting = [s for s in (4, 8) if costs.factor_bytes(shape.variables, s) + shape.work_bytes(s, threads) <= memory]
        for itemsize in fitting:
            refresh = shape.schur_seconds(itemsize) + costs.factor_seconds(shape.variables, itemsize)
            step = shape.product_seconds() + costs.substitution_seconds(shape.variables, itemsize)
            cost = refresh / ITERATIONS_PER_FACTOR + STEPS_PER_ITERATION * step
            yield cost if itemsize == 4 else 2 * cost, partial(Cholesky, self.operator, f"f{itemsize}")
        if not fitting:
            rank = min(costs.largest_order(memory - shape.work_bytes(8, threads), 8), shape.variables // 2)
            if rank >= shape.variables // 8:  # a lower rank saves fewer steps than it costs
                yield 1000 * shape.product_seconds(), partial(LowRank, self.operator, rank)

    def _refresh(self, strengthen: bool) -> None:
        if strengthen:
            del self._preconditioner  # frees its memory first
            self._preconditioner = self._stronger.pop(0)[1]()
        log.debug("refreshing %s", type(self._preconditioner).__name__)
        self._preconditioner.refresh(self._point)
        self._age, self._steps, self._spent, self._last = 0, 0, self._preconditioner.refresh_seconds, 0.0

    def update(self, point: Iterate) -> None:
        """Move to a new iterate, and renew the preconditioner if that pays."""
        self._point, self._barrier = point, point.z / point.y
        self._weights = self.cones.product(point.scaling, point.scaling, transpose_right=True)
        diagonal = isinstance(self._preconditioner, Diagonal)
        if self._stronger and self._age == 0 and self._last > self._stronger[0][0]:
            self._refresh(strengthen=True)
        elif diagonal or 1.5 * self._last >= self._spent / (self._age + 1):
            self._refresh(strengthen=False)
        else:
            self._age, self._last = self._age + 1, 0.0

    def _multiply(self, x: Array, accuracy: Accuracy) -> Array:
        # Rough solves far from the optimum can do with coefficients that are half as long to read.
        rough = isinstance(self._preconditioner, Diagonal) and accuracy.residual is None
        return self.operator.schur_product(self._weights, x, np.float32 if rough else np.float64) + self._barrier * x

    def solve(self, rhs: Array, accuracy: Accuracy, guess: Array | None = None) -> Array:
        """Return the solution, renewing the preconditioner on the way if it proves too weak."""
        while True:
            step = self.operator.shape.product_seconds() + self._preconditioner.apply_seconds
            if self._age:
                budget = max(self._preconditioner.refresh_seconds, 30 * step)
            elif self._stronger:
                budget = 1.5 * self._stronger[0][0]
            else:
                budget = step * (MAX_FACTORED_STEPS if isinstance(self._preconditioner, Cholesky) else MAX_STEPS)
            guess, steps, converged = self._conjugate_gradients(rhs, accuracy, guess, int(budget / step) + 1)
            log.debug("%d steps", steps)
            self._steps = steps
            self._spent += steps * step
            self._last += steps * step
            if converged or not (self._age or self._stronger):
                return guess
            self._refresh(strengthen=not self._age)

    def _conjugate_gradients(
        self, rhs: Array, accuracy: Accuracy, guess: Array | None, limit: int
    ) -> tuple[Array, int, bool]:
        x, residual, energy = np.zeros_like(rhs), rhs.copy(), 0.0
        if guess is not None and guess.any():
            image = self._multiply(guess, accuracy)
            length = (guess @ rhs) / (guess @ image)
            x, residual, energy = length * guess, rhs - length * image, length * (guess @ rhs)
        direction, previous = np.zeros_like(rhs), 1.0
        gains: list[float] = []
        fewest = min(limit, self._steps * 2 // 3) if energy else 1  # a warm start hides its error at first
        for steps in range(1, limit + 1):
            self.settings.check_time()
            preconditioned = self._preconditioner(residual)
            current = float(residual @ preconditioned)
            if not current > 0:
                return x, steps, not residual.any()
            direction = preconditioned + current / previous * direction
            image = self._multiply(direction, accuracy)
            length, previous = current / (direction @ image), current
            x += length * direction
            residual -= length * image
            # The gains of the last steps estimate the remaining error (Hestenes and Stiefel).
            gains.append(length * current)
            energy += gains[-1]
            close = steps >= fewest and sum(gains[-(1 + steps // 4) :]) <= accuracy.energy * energy
            if close and (accuracy.residual is None or (np.abs(residual) <= accuracy.residual).all()):
                return x, steps, True
        return x, limit, False
