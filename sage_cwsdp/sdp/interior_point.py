"""
An infeasible primal-dual interior-point method, in the symbols of :mod:`~sage_cwsdp.sdp.newton`.

A gap is relative to the objective unless it is called absolute. An error of a Newton system is relative, squared,
and in the norm of the Schur matrix. The constants change how fast a bound is found, and never what is proved.

REFERENCES:

- S. Mehrotra, *On the implementation of a primal-dual interior point method*, SIAM J. Optim. 2 (1992), 575-601
- J. Gondzio, *Multiple centrality corrections in a primal-dual method for linear programming*,
  Comput. Optim. Appl. 6 (1996), 137-156
"""

import logging
import math
import time
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..model.arrays import Array
from ..support.limits import OutOfTime
from ..support.team import Team
from .newton import Accuracy, DenseSystem, Direction, Iterate, NewtonSystem
from .problem import Problem
from .settings import Settings, Solution, Status, Step
from .start import WIDE_MARGIN, Waypoint, continued_iterate, first_iterate, usable_waypoints

log = logging.getLogger(__name__)

# Starting, giving up and starting again
WAYPOINT_GAP = 1e-2  # from a smaller one the path cannot turn, and from one above 1 little is saved
MAX_ITERATIONS = 200
PATIENCE = 10  # iterations in which a gap below one must shrink by a tenth
ROUNDING_GAP = 1e-15  # nothing but rounding is left
RESTARTS = 2
RESTART_GROWTH = 10.0  # of the guess
BEST_GAP = 1e-6  # a restart with the same Newton system gets no closer than this

# One iteration
STEP_FRACTION = 0.9  # alpha, as a share of the way to the boundary
PREDICTOR_ERROR = 1e-2
CORRECTOR_ERROR = 1e-3
FEASIBILITY = 1e-11  # relative; a point whose blocks are this close to semidefinite counts as feasible
ENDGAME_GAP = 1e-2  # from here on the iterates must become feasible
ENDGAME_TOLERANCES = 8.0  # or from so many times a loose tolerance
ENDGAME_SIGMA = 0.4  # allows a full step, without which the residuals only keep pace with the gap
STEP_ERROR = 0.5  # times mu; a step's error stays in the dual residual, and more cannot be repaired
STEP_ERROR_AFTER_FAILED_REPAIR = 0.02

# Gondzio's corrector
GOOD_STEP = 0.75  # a longer alpha is not worth another solve
LEAST_GAIN = 1.02  # in the product of the primal and the dual alpha
CENTRAL_RANGE = (0.15, 8.0)  # times mu; products in between are left alone

# Repairs, which make the dual point feasible
ROUGH_REPAIR_ERROR = 5e-2
FINER_REPAIR_ERRORS = (3e-3, 2e-4, 1e-5)  # each if the rest was too large for the origin
REPAIR_RESIDUAL = 0.7  # of each multiplier z, so that all stay positive
LAST_SAFE_GAP = 4e-4  # below it conjugate gradients may no longer reach the accuracy of a repair
GAP_THAT_FIXES_THE_FLOOR = 0.3  # absolute; a dual point this close most likely has the optimum's floor
PRECISION_GAP = 1e-7  # below it any iteration may be the last that double precision allows
LAST_SHARE_OF_TIME = 0.5  # of the time spent; with less left, every iterate is made provable


class Residuals(NamedTuple):
    """The objective values, and the residuals of the scaled primal and of the dual equations."""

    primal_value: float
    dual_value: float
    primal: Array
    dual: Array


class _Method:
    """One run from one start, with one Newton system. It offers the points that it finds to ``solution``."""

    def __init__(
        self, problem: Problem, settings: Settings, system: NewtonSystem, team: Team, solution: Solution
    ) -> None:
        self.problem, self.settings, self.team, self.cones = problem, settings, team, problem.cones
        self.constant = self.cones.unpack(problem.constant)
        self.system, self.solution, self.started = system, solution, time.monotonic()
        self.repair_failed = False

    def dual_point(self, factor: Array) -> tuple[float, Array]:
        """Return the value of a dual matrix and its multipliers; keep it if it is the best feasible one."""
        dual = self.cones.product(factor, factor, transpose_right=True)
        value = self.problem.offset + float(self.constant @ dual)
        multipliers = -self.system.adjoint(dual) - self.problem.objective
        if multipliers.min() > 0:
            self.solution.offer_dual(value, factor)
        return value, multipliers

    def residuals(self, point: Iterate) -> Residuals:
        """Return the residuals of an iterate, and offer its primal and dual points if they are feasible."""
        cones, problem = self.cones, self.problem
        blocks = self.constant + self.system.apply(point.y)
        dual_value, multipliers = self.dual_point(point.dual_factor(cones))
        primal = cones.symmetrised(cones.pull(point.scaling, blocks)) - cones.from_diagonal(point.spectrum)
        value = problem.offset + float(problem.objective @ point.y)
        tolerance = FEASIBILITY * np.maximum(1.0, blocks[cones.diagonal])
        if value > self.solution.lower and cones.is_semidefinite(blocks, tolerance):
            self.solution.offer_primal(value, point.y)
        return Residuals(value, dual_value, primal, point.z - multipliers)

    def direction(
        self,
        point: Iterate,
        residuals: Residuals,
        target: Array,
        z_target: Array,
        accuracy: Accuracy,
        guess: Array | None = None,
    ) -> Direction:
        r"""
        Return the Nesterov-Todd direction. With the residuals `P` and `r`, and the targets `T` and `t`, it solves

        .. MATH:: dS = P + R^T A(dy) R, \quad dz + A^T(R \, dZ \, R^T) = -r, \quad dS + dZ = T, \quad dz + D \, dy = t,

        where `dS` and `dZ` are scaled. Eliminating all but `dy` leaves `M dy = r + t + A^T(R (T - P) R^T)`.
        """
        cones, system = self.cones, self.system
        change = Direction(np.zeros_like(point.y), z_target, residuals.primal, target - residuals.primal)
        # A second pass solves for what rounding left of the dual residual.
        for refining in range(1 + (system.is_direct or accuracy.residual is not None)):
            rhs = residuals.dual + change.z + system.adjoint(cones.push(point.scaling, change.dual))
            if refining and not system.is_direct and accuracy.allows(rhs):
                break
            dy = system.solve(rhs, accuracy, None if refining else guess)
            slack = cones.symmetrised(cones.pull(point.scaling, system.apply(dy)))
            change = Direction(
                change.y + dy, change.z - point.z / point.y * dy, change.slack + slack, change.dual - slack
            )
        return change

    def step_lengths(self, point: Iterate, change: Direction) -> tuple[float, float]:
        least, least_dual = (
            point.eigenvalue_range(self.cones, part, self.team)[0] for part in (change.slack, change.dual)
        )
        primal, dual = point.longest_steps(change, least, least_dual)
        return min(1.0, STEP_FRACTION * primal), min(1.0, STEP_FRACTION * dual)

    def step(self, point: Iterate, residuals: Residuals) -> Iterate:
        r"""
        Return the next iterate, by Mehrotra's predictor and corrector.

        ALGORITHM:

        The predictor aims at the gap zero, with `T = -L` and `t = -z`. Let its longest steps leave the share `s` of
        the gap. The corrector aims at the central point for `\sigma \mu`, where `\sigma = s^2`, and makes up for the
        predictor's terms of second order. With `\circ` for the symmetrised product, its targets solve

        .. MATH:: L \circ T = \sigma \mu \cdot weights - L^2 - dS \circ dZ, \qquad y t = \sigma \mu - y z - dy \, dz.
        """
        cones, spectrum = self.cones, point.spectrum
        centre = cones.from_diagonal(spectrum)
        affine = self.direction(point, residuals, -centre, -point.z, Accuracy(PREDICTOR_ERROR))
        least, greatest = point.eigenvalue_range(cones, affine.slack, self.team)
        primal, dual = (min(1.0, length) for length in point.longest_steps(affine, least, -1 - greatest))
        products = (centre + primal * affine.slack) @ (centre + dual * affine.dual)
        products += (point.y + primal * affine.y) @ (point.z + dual * affine.z)
        sigma = min(1.0, float(products) / point.gap) ** 2
        infeasible = (
            self.solution.y is None or self.repair_failed or (self.system.is_direct and not self.solution.factors)
        )
        tolerance = self.settings.goal.tolerance
        endgame = max(ENDGAME_GAP, ENDGAME_TOLERANCES * tolerance if tolerance < math.inf else 0.0)
        if infeasible and point.gap < endgame * residuals.primal_value:
            sigma = max(sigma, ENDGAME_SIGMA)
        mu = sigma * point.mu

        target = cones.from_diagonal(point.weights * mu - spectrum**2) - cones.symmetrised(
            cones.product(affine.slack, affine.dual)
        )
        over_spectrum = 2 / (spectrum[cones.row] + spectrum[cones.column])  # undoes the symmetrised product with it
        target *= over_spectrum
        z_target = (mu - affine.y * affine.z) / point.y - point.z
        accuracy = Accuracy(CORRECTOR_ERROR)
        if point.gap < ENDGAME_GAP * residuals.primal_value:
            error = STEP_ERROR_AFTER_FAILED_REPAIR if self.repair_failed else STEP_ERROR
            accuracy = Accuracy(min(CORRECTOR_ERROR, error * point.mu / point.gap))
        change = self.direction(point, residuals, target, z_target, accuracy, affine.y)
        primal, dual = self.step_lengths(point, change)
        if self.settings.recentre and min(primal, dual) < GOOD_STEP:
            more, more_z = self.centrality_corrections(point, change, (primal, dual), sigma)
            targets = target + more * over_spectrum, z_target + more_z / point.y
            corrected = self.direction(point, residuals, *targets, accuracy, change.y)
            if math.prod(longer := self.step_lengths(point, corrected)) >= LEAST_GAIN * primal * dual:
                change, (primal, dual) = corrected, longer
        log.debug("sigma %.2f, steps %.2f and %.2f", sigma, primal, dual)
        return point.moved(cones, change, primal, dual, self.team)

    def centrality_corrections(
        self, point: Iterate, change: Direction, lengths: tuple[float, float], sigma: float
    ) -> tuple[Array, Array]:
        r"""
        Return what Gondzio's corrector adds to the products that the blocks and the variables aim at.

        ALGORITHM:

        Try the step `1.3 \alpha + 0.2` in place of each possible length `\alpha`. Take the products `y z` there,
        and the eigenvalues of `S \circ Z`. Pull each into ``CENTRAL_RANGE`` times `\mu`, but a far too
        large one not all the way.
        """
        cones, (primal, dual) = self.cones, (min(1.0, 1.3 * length + 0.2) for length in lengths)
        mu, centre = point.mu * (1 - (1 - sigma) * min(primal, dual)), cones.from_diagonal(point.spectrum)
        products = cones.symmetrised(cones.product(centre + primal * change.slack, centre + dual * change.dual))

        def pull(values: Array, central: Array | float) -> Array:
            lowest, highest = (bound * central for bound in CENTRAL_RANGE)
            return np.maximum(np.clip(values, lowest, highest) - values, -highest)

        def pull_eigenvalues(stacks: tuple[Array, Array]) -> None:
            stack, weights = stacks
            values, vectors = np.linalg.eigh(stack)
            stack[:] = (vectors * pull(values, mu * weights[:, 0, :1])[:, None, :]) @ vectors.swapaxes(1, 2)

        weights = cones.from_diagonal(point.weights)
        self.team.map(pull_eigenvalues, zip(cones.stacks(products), cones.stacks(weights), strict=True))
        return products, pull((point.y + primal * change.y) * (point.z + dual * change.z), mu)

    def repair(self, point: Iterate, residuals: Residuals) -> None:
        """Seek a feasible dual point nearby, without the residual that inexact steps left."""
        self.repair_failed = True
        if change := self.repairing_change(point, residuals):
            repaired = point.moved(self.cones, change, 0.0, 1.0, self.team)
            self.repair_failed = self.dual_point(repaired.dual_factor(self.cones))[1].min() <= 0

    def repairing_change(self, point: Iterate, residuals: Residuals) -> Direction | None:
        """
        Return the change that removes the dual residual `r`, or ``None`` if it would leave the cone.

        ALGORITHM:

        For any `W` and `D`, a solution of `A^T(W A(x) W) + D x = r` removes the residual: subtract `W A(x) W` from
        the dual matrix, and `D x` from the multipliers. The point's own `W` and `D` harm these the least, but an old
        factor needs hundreds of steps to solve their system accurately. So that system is solved roughly, and the
        small rest is removed with the `W` and `D` of the *origin*, where the factor was computed.
        """
        cones, system, zero = self.cones, self.system, np.zeros_like(residuals.primal)
        accurate = Accuracy(1.0, REPAIR_RESIDUAL * point.z)
        solve = partial(self.direction, point, residuals._replace(primal=zero), zero, 0 * point.z)

        def stays_positive(change: Direction) -> bool:
            length = point.longest_steps(change, 0.0, point.eigenvalue_range(cones, change.dual, self.team)[0])[1]
            log.debug("repair, step %.2f", length)
            return STEP_FRACTION * length >= 1

        change = solve(Accuracy(ROUGH_REPAIR_ERROR))
        if not stays_positive(change):  # so the accurate solve need not be paid for
            return None
        for finer in FINER_REPAIR_ERRORS:
            if (origin := system.origin) is None:
                break
            rest = residuals.dual + change.z + system.adjoint(cones.push(point.scaling, change.dual))
            if (x := system.solve_at_origin(rest, accurate)) is None:
                break
            in_origins_scaling = cones.pull(origin.scaling, system.apply(x))
            dual = cones.symmetrised(cones.push(cones.quotient(point.scaling, origin.scaling), in_origins_scaling))
            finished = change._replace(z=change.z - origin.z / origin.y * x, dual=change.dual - dual)
            if stays_positive(finished):
                return finished
            change = solve(Accuracy(finer), change.y)
        change = solve(accurate, change.y)
        return change if stays_positive(change) else None

    def reason_to_repair(self, point: Iterate, residuals: Residuals, gap: float) -> str | None:
        """Return why a feasible dual point should be sought now, if it should; ``gap`` is relative."""
        goal, best = self.settings.goal, self.solution.upper
        expected = residuals.primal_value + point.gap  # the dual value once the residual is gone
        if residuals.dual_value < -self.problem.objective.sum():
            return "the dual is running off along a ray, which proves that no point is feasible"
        if gap > 1 or best < expected + point.gap:  # too early, or the best dual point is about as good
            return None
        if self.system.may_stall and expected < np.floor(min(best, goal.ceiling)):
            return "it would lower the bound, and the solve may stall before it ends"
        if not self.system.is_direct:  # each repair then costs as much as an iteration
            has_floor = best < expected // 1 + 1
            if has_floor and goal.tolerance == np.inf:
                return None
            as_insurance = best == np.inf and not self.system.has_reserve
            may_gain = as_insurance or (point.gap < GAP_THAT_FIXES_THE_FLOOR and not has_floor)
            if may_gain and expected < goal.ceiling and gap < LAST_SAFE_GAP:
                return "later the equations may be too ill-conditioned"
        now = time.monotonic()
        if gap < PRECISION_GAP:
            return "precision is running out"
        if self.settings.deadline - now < LAST_SHARE_OF_TIME * (now - self.started):
            return "time is running out"
        return "it would end the solve" if goal.may_stop(self.solution.lower, expected) else None

    def run(self, first: int, point: Iterate) -> None:
        """Iterate, counting from ``first``, until the goal is met or the gap stops falling."""
        solution, settings, goal = self.solution, self.settings, self.settings.goal
        gaps = []
        for iteration in range(first, MAX_ITERATIONS):
            residuals = self.residuals(point)
            gaps.append(point.gap)
            gap = point.gap / max(1.0, abs(residuals.primal_value))
            step = Step(
                iteration,
                residuals.primal_value,
                residuals.dual_value,
                gap,
                solution.upper,
                time.monotonic() - self.started,
            )
            if WAYPOINT_GAP < gap < 1 and settings.keep_waypoints:
                solution.waypoints.append(Waypoint(point, self.cones, self.problem.labels))
            solution.history.append(step)
            log.debug("%s, lower %s", step, solution.lower)
            settings.on_step(step)
            settings.on_state({"iteration": np.array(iteration), **vars(point)})
            if goal.may_stop(solution.lower, solution.upper):
                return
            stuck = gap < 1 and len(gaps) > PATIENCE and gaps[-1] > 0.9 * gaps[-PATIENCE]
            if stuck or not gap > ROUNDING_GAP:
                return
            settings.check_time()
            self.system.update(point)
            if reason := self.reason_to_repair(point, residuals, gap):
                log.debug("repairing: %s", reason)
                self.repair(point, residuals)
                if goal.may_stop(solution.lower, solution.upper):
                    return
            self.system.renew()
            point, self.repair_failed = self.step(point, residuals), False


def newton_systems(problem: Problem, settings: Settings, team: Team) -> list[Callable[[], NewtonSystem]]:
    """Return what makes the system of the first run and of each restart, ever more precise. The last is repeated."""
    dense = partial(DenseSystem, problem, team)
    if problem.shape.is_small():
        return [dense]
    large: Callable[[], NewtonSystem]
    if settings.client is None:
        from .conjugate_gradients import IterativeSystem  # imports Numba

        large = partial(IterativeSystem, problem, settings, team)
    else:
        from .cluster_client import ClusterSystem  # imports Dask too

        large = partial(ClusterSystem, problem, settings, team)
    return [large, dense] if problem.shape.allows_dense(settings.memory) else [large]


def _continue(problem: Problem, settings: Settings, team: Team, solution: Solution) -> bool:
    """Run the method from a waypoint, if one is usable; return whether that reached the goal."""
    with closing(newton_systems(problem, settings, team)[0]()) as system:
        solution.waypoints = usable_waypoints(problem, system, settings.waypoints)
        if not solution.waypoints:
            return False
        with suppress(np.linalg.LinAlgError):
            start = continued_iterate(problem, system, solution.waypoints.pop())
            _Method(problem, settings, system, team, solution).run(0, start)
    return settings.goal.reached(solution.lower, solution.upper)


def _run_with_restarts(problem: Problem, settings: Settings, team: Team, solution: Solution) -> None:
    """
    Run the method, and again from further out if it gets stuck.

    That happens when the optimum is far from the guess, when conjugate gradients reach their
    accuracy, or when a checkpoint misleads.
    """
    guess = np.ones(problem.shape.variables) if settings.guess is None else settings.guess
    if settings.waypoints and not settings.resume and _continue(problem, settings, team, solution):
        return
    settings = replace(settings, waypoints=())
    systems = newton_systems(problem, settings, team)
    for restart in range(RESTARTS + 1):
        make_system, solution.waypoints = systems[min(restart, len(systems) - 1)], []
        with closing(make_system()) as system:
            method = _Method(problem, settings, system, team, solution)
            try:
                if settings.resume and not restart:
                    state = dict(settings.resume)
                    method.run(int(state.pop("iteration")), Iterate(**state))
                else:
                    margin = WIDE_MARGIN if restart else settings.margin
                    method.run(0, first_iterate(problem, system, guess, margin))
            except np.linalg.LinAlgError as error:
                log.debug("stopped: %s", error)
        if settings.goal.reached(solution.lower, solution.upper):
            return
        if solution.upper - solution.lower < BEST_GAP * solution.lower and make_system is systems[-1]:
            return  # as close as the most precise system gets
        if solution.y is not None:
            guess = np.maximum(guess, solution.y)
        guess = guess * RESTART_GROWTH


def solve(problem: Problem, settings: Settings) -> Solution:
    """
    Return the best points found on the way to ``settings.goal``.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.sdp.interior_point import Settings, solve
        sage: from sage_cwsdp.solve.scaling import float_problem
        sage: solution = solve(float_problem(CWBound(17, 6, 7).program("A3"), 249), Settings())
        sage: 228 <= solution.lower <= solution.upper < 229
        True
    """
    solution = Solution()
    with Team(settings.threads, settings.check_time) as team, np.errstate(all="ignore"):
        try:
            _run_with_restarts(problem, settings, team, solution)
        except OutOfTime:
            solution.status = Status.TIME_LIMIT
    if solution.status != Status.TIME_LIMIT and settings.goal.reached(solution.lower, solution.upper):
        solution.status = Status.SOLVED
    return solution
