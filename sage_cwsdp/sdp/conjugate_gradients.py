"""
Newton systems of large problems: conjugate gradients, with the cheapest preconditioner that works.

The method is deflated: it solves exactly in a :class:`Subspace` of directions that earlier solves have found.

REFERENCES:

- M. R. Hestenes and E. Stiefel, *Methods of conjugate gradients for solving linear systems*,
  J. Res. Nat. Bur. Standards 49 (1952), 409-436
- Y. Saad, M. Yeung, J. Erhel and F. Guyomarc'h, *A deflated version of the conjugate gradient algorithm*,
  SIAM J. Sci. Comput. 21 (2000), 1909-1926
"""

import logging
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..model.arrays import Array
from ..support.team import Team
from . import costs
from .newton import Accuracy, Iterate
from .preconditioners import DEPENDENT, Cholesky, Diagonal, LowRank, Preconditioner, Site, ThisProcess
from .problem import Problem
from .schur import PatchOperator
from .settings import Settings

log = logging.getLogger(__name__)

# Repairs, which make the dual point feasible
ORIGIN_STEPS = 150  # with more, the factor's shift has become too coarse
REPAIR_ITERATIONS = 2.0  # with the next stronger factor; a repair that costs more gets that factor
REPAIR_STEPS = 2.2  # of the accurate solve, expected for each step of the rough one

# Conjugate gradients
MAX_STEPS = 20_000
MAX_FACTORED_STEPS = 300  # with a fresh factor, more steps only chase rounding errors
STEPS_IN_16_BITS = 3000  # they grow as the root of the condition number, which multiplies rounding errors
KEPT_SOLUTIONS = 6  # the latest ones, which start the next solve
KEPT_DIRECTIONS = 100  # of one iteration's steps
CARRIED_DIRECTIONS = 150  # taken over to the next iteration, at the price of one product each

# Preconditioners
ITERATIONS_PER_FACTOR = 6  # expected
STEPS_PER_ITERATION = 14  # expected, with a factor
DIAGONAL_ITERATIONS = 2.1  # once the diagonal has cost as much as so many with a factor, it is given up
WORN = 1 / 3  # of a refresh; after a cheaper iteration the solve may well end before a refresh has paid
SHORT_LIVES = 2  # so many factors in a row that last one iteration show that their precision has run out
LOW_RANK_REFRESH = 5000  # products; a low-rank preconditioner never saves more than that


class Subspace:
    """Up to ``capacity`` directions, orthonormal in the Schur matrix's inner product, with their images."""

    def __init__(self, size: int, capacity: int) -> None:
        self._directions, self._images = np.empty((capacity, size)), np.empty((capacity, size))
        self.count = 0

    @property
    def directions(self) -> Array:
        """The directions, as rows."""
        return self._directions[: self.count]

    @property
    def images(self) -> Array:
        """Their products with the Schur matrix."""
        return self._images[: self.count]

    @property
    def spare(self) -> int:
        """The number of further directions that fit."""
        return len(self._directions) - self.count

    def corrected(self, direction: Array, residual: Array) -> Array:
        """Return a preconditioned residual with its part in the subspace made exact."""
        return direction + (self.directions @ residual - self.images @ direction) @ self.directions

    def complement(self, direction: Array) -> Array:
        """Return the part of a direction that is conjugate to all of ours."""
        return direction - self.images @ direction @ self.directions

    def add(self, direction: Array, image: Array) -> bool:
        """Keep a direction if there is room and it is new; return whether it was kept."""
        if not self.spare:
            return False
        before, overlaps = direction @ image, self.images @ direction
        direction, image = direction - overlaps @ self.directions, image - overlaps @ self.images
        energy = direction @ image
        if not energy > DEPENDENT * before:
            return False
        self._directions[self.count], self._images[self.count] = direction * energy**-0.5, image * energy**-0.5
        self.count += 1
        return True

    def solve(self, rhs: Array) -> tuple[Array, Array, float]:
        """Return the best solution in the subspace, its residual and its energy."""
        lengths = self.directions @ rhs
        return lengths @ self.directions, rhs - lengths @ self.images, float(lengths @ lengths)


class IterativeSystem:
    """
    Products with the Schur matrix are matrix-free and summed in double precision.

    A preconditioner is refreshed once an iteration costs more than the average since its last
    refresh, and is replaced by the next stronger one once that promises to be cheaper.
    """

    is_direct = False
    _point: Iterate  # the present one

    def __init__(self, problem: Problem, settings: Settings, team: Team) -> None:
        self.cones, self.settings = problem.cones, settings
        self.operator = PatchOperator(problem, team)
        self.apply, self.adjoint = self.operator.apply, self.operator.adjoint
        self.site = self._make_site(problem)
        self._preconditioner: Preconditioner = Diagonal(self.operator, settings.modes)
        self._stronger = list(self._ladder())
        self.may_stall = not self._stronger
        self._steps: deque[int] = deque(maxlen=2)  # of the latest solves
        self._solutions: deque[Array] = deque(maxlen=KEPT_SOLUTIONS)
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
            cost = refresh / ITERATIONS_PER_FACTOR + STEPS_PER_ITERATION * step
            make = partial(Cholesky, self.cones, dtype, self.site)
            yield cost if dtype is np.int16 else 2 * cost, make
        if not fitting:
            rank = min(costs.largest_order(memory - shape.work_bytes(8, threads), 8), shape.variables // 2)
            rank = min(rank, costs.affordable_rank(shape, LOW_RANK_REFRESH * shape.product_seconds()))
            if rank >= shape.variables // 8:  # a lower rank saves fewer steps than it costs
                yield 1000 * shape.product_seconds(), partial(LowRank, self.operator, rank)

    @property
    def has_reserve(self) -> bool:
        """Whether a factor in double precision is in use, or can still be had."""
        return self._exact or self.site.fits(np.float64)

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
            worth_carrying = min(CARRIED_DIRECTIONS, 1 + int(5 * products))
            self._carried = deque(maxlen=0 if self._exact else worth_carrying)
        log.debug("refreshing %s%s", type(self._preconditioner).__name__, " in double precision" * self._exact)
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
            if max(self._steps, default=0) > STEPS_IN_16_BITS:
                self._preconditioner.dtype = np.float32
            self._preconditioner.refresh(point)

    def _diagonal_is_too_weak(self) -> bool:
        if self.settings.waypoints:  # so the first iterate is far along the central path
            return True
        warm = len(self._solutions) > 2  # the first iteration has nothing to recycle, and is no guide to the next
        return warm and max(self._before, self._spent / DIAGONAL_ITERATIONS) > self._stronger[0][0]

    def _is_worn(self) -> bool:
        least = WORN * self._preconditioner.refresh_seconds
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
            room = len(seeds) + KEPT_SOLUTIONS + (KEPT_DIRECTIONS if self._carried.maxlen else 0)
            self._subspace, self._dtype = Subspace(self.operator.size, room), dtype
        for seed in filter(np.any, seeds):
            direction = self._subspace.complement(seed)
            if np.abs(direction).max() > 1e-9 * np.abs(seed).max():
                self._subspace.add(direction, self._multiply(direction))
        return self._subspace

    def _repair_outlasts_a_refresh(self) -> bool:
        """Return whether a repair, to judge by the steps of its rough solve, costs more than a new factor."""
        step = self.operator.shape.product_seconds() + self._preconditioner.apply_seconds
        steps = REPAIR_STEPS * self._steps[-1] if self._steps else 0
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
                budget = (REPAIR_ITERATIONS if is_repair else 1.5) * self._stronger[0][0]
            else:
                budget = step * (MAX_FACTORED_STEPS if isinstance(self._preconditioner, Cholesky) else MAX_STEPS)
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
            worn_out = self._short_lives >= SHORT_LIVES and bool(self._stronger)
            self._refresh(strengthen=not self._age or worn_out)

    def solve_at_origin(self, rhs: Array, accuracy: Accuracy) -> Array | None:
        """Return the solution for the matrix that was factored, or ``None`` if that does not take a few steps."""
        assert self.origin
        W, D = self.origin.metric(self.cones), self.origin.z / self.origin.y

        def multiply(x: Array) -> Array:
            return self.operator.schur_product(W, x, np.float64) + D * x

        nothing, limit = Subspace(self.operator.size, 0), ORIGIN_STEPS
        x, steps, converged = self._conjugate_gradients(multiply, rhs, accuracy, nothing, limit)
        log.debug("%d steps at the origin", steps)
        return x if converged else None

    def _conjugate_gradients(
        self, multiply: Callable[[Array], Array], rhs: Array, accuracy: Accuracy, subspace: Subspace, limit: int
    ) -> tuple[Array, int, bool]:
        """Return the solution, the number of steps, and whether at most ``limit`` of them reached the accuracy."""
        x, residual, energy = subspace.solve(rhs)
        direction, previous = np.zeros_like(rhs), 1.0
        gains: list[float] = []
        # A warm start hides its error at first.
        fewest = min(limit, max(2, max(self._steps, default=0) // 4))
        for steps in range(1, limit + 1):
            self.settings.check_time()
            preconditioned = subspace.corrected(self._preconditioner(residual), residual)
            current = float(residual @ preconditioned)
            if not current > 0:  # only rounding errors are left, unless the preconditioner is at fault
                is_negligible = -current <= accuracy.energy * energy
                return x, steps, is_negligible if accuracy.residual is None else accuracy.allows(residual)
            direction = preconditioned + current / previous * direction
            image = multiply(direction)
            length, previous = current / (direction @ image), current
            x += length * direction
            residual -= length * image
            if self._carried.maxlen and subspace.spare > KEPT_SOLUTIONS and subspace.add(direction, image):
                self._carried.appendleft(direction)
                previous = np.inf  # the subspace keeps the next direction conjugate to this one
            # The gains of the last steps estimate the remaining error (Hestenes and Stiefel).
            gains.append(length * current)
            energy += gains[-1]
            close = sum(gains[-(1 + steps // 3) :]) <= accuracy.energy * energy
            if close and (steps >= fewest if accuracy.residual is None else accuracy.allows(residual)):
                return x, steps, True
        return x, limit, False
