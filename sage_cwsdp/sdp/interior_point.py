"""An infeasible primal-dual interior-point method with Nesterov-Todd scaling and Mehrotra's corrector."""

import logging
import math
import time
from contextlib import closing, suppress
from dataclasses import replace
from enum import Enum
from typing import NamedTuple

import numpy as np
import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the team limits it too)

from ..model.arrays import Array
from ..support.limits import OutOfTime
from ..support.team import Team
from . import centrality
from .iterate import Direction, Iterate
from .newton import Accuracy, NewtonSystem
from .problem import Problem
from .repair import DualRepair
from .settings import Settings, Solution, Status, Step
from .start import WIDE_MARGIN, Waypoint, continued_iterate, first_iterate, usable_waypoints

log = logging.getLogger(__name__)


class Repair(Enum):
    """The reasons to seek a feasible dual point, which inexact steps do not give by themselves."""

    RAY = "the dual is running off along a ray, which proves that no point is feasible"
    LAST_SAFE_MOMENT = "later the equations may be too ill-conditioned"
    NEW_FLOOR = "it would lower the bound, and the solve may stall before it ends"
    PRECISION_ENDS = "precision is running out"
    TIME_ENDS = "time is running out"
    WOULD_MEET_GOAL = "it would end the solve"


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
        self.system, self.tuning = system, settings.tuning
        self.solution, self.started = solution, time.monotonic()
        self.repair_failed = False

    def resumed(self) -> tuple[int, Iterate]:
        state = dict(self.settings.resume or {})
        return int(state.pop("iteration")), Iterate(**state)

    def dual_point(self, factor: Array) -> tuple[float, Array]:
        """Return the value of a dual matrix and its multipliers; keep it if it is the best feasible one."""
        dual = self.cones.product(factor, factor, transpose_right=True)
        value = self.problem.offset + float(self.constant @ dual)
        multipliers = -self.system.adjoint(dual) - self.problem.objective
        if multipliers.min() > 0:
            self.solution.offer_dual(value, factor)
        return value, multipliers

    def residuals(self, point: Iterate) -> Residuals:
        cones, problem = self.cones, self.problem
        blocks = self.constant + self.system.apply(point.y)
        dual_value, multipliers = self.dual_point(point.dual_factor(cones))
        primal = cones.symmetrised(cones.pull(point.scaling, blocks)) - cones.from_diagonal(point.spectrum)
        value = problem.offset + float(problem.objective @ point.y)
        tolerance = self.tuning.feasibility * np.maximum(1.0, blocks[cones.diagonal])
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
        """Solve the Newton equations in which the scaled slack and dual changes add up to ``target``."""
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
        return min(1.0, self.tuning.step_fraction * primal), min(1.0, self.tuning.step_fraction * dual)

    def step(self, point: Iterate, residuals: Residuals) -> Iterate:
        cones, spectrum, tuning = self.cones, point.spectrum, self.tuning
        centre = cones.from_diagonal(spectrum)
        affine = self.direction(point, residuals, -centre, -point.z, Accuracy(tuning.predictor_error))
        least, greatest = point.eigenvalue_range(cones, affine.slack, self.team)
        primal, dual = (min(1.0, length) for length in point.longest_steps(affine, least, -1 - greatest))
        products = (centre + primal * affine.slack) @ (centre + dual * affine.dual)
        products += (point.y + primal * affine.y) @ (point.z + dual * affine.z)
        sigma = min(1.0, float(products) / point.gap) ** 2
        infeasible = (
            self.solution.y is None or self.repair_failed or (self.system.is_direct and not self.solution.factors)
        )
        tolerance = self.settings.goal.tolerance
        endgame = max(tuning.endgame_gap, tuning.endgame_tolerances * tolerance if tolerance < math.inf else 0.0)
        if infeasible and point.gap < endgame * residuals.primal_value:
            sigma = max(sigma, tuning.endgame_sigma)
        mu = sigma * point.mu

        target = cones.from_diagonal(point.weights * mu - spectrum**2) - cones.symmetrised(
            cones.product(affine.slack, affine.dual)
        )
        over_spectrum = 2 / (spectrum[cones.row] + spectrum[cones.column])  # undoes the symmetrised product with it
        target *= over_spectrum
        z_target = (mu - affine.y * affine.z) / point.y - point.z
        accuracy = Accuracy(tuning.corrector_error)
        if point.gap < tuning.endgame_gap * residuals.primal_value:
            error = tuning.step_error_after_failed_repair if self.repair_failed else tuning.step_error
            accuracy = Accuracy(min(tuning.corrector_error, error * point.mu / point.gap))
        change = self.direction(point, residuals, target, z_target, accuracy, affine.y)
        primal, dual = self.step_lengths(point, change)
        if self.settings.recentre and min(primal, dual) < tuning.good_step:
            more, more_z = centrality.corrections(cones, point, change, (primal, dual), sigma, self.team, tuning)
            targets = target + more * over_spectrum, z_target + more_z / point.y
            corrected = self.direction(point, residuals, *targets, accuracy, change.y)
            if math.prod(longer := self.step_lengths(point, corrected)) >= tuning.least_gain * primal * dual:
                change, (primal, dual) = corrected, longer
        log.debug("sigma %.2f, steps %.2f and %.2f", sigma, primal, dual)
        return point.moved(cones, change, primal, dual, self.team)

    def repair(self, point: Iterate, residuals: Residuals) -> None:
        """Seek a feasible dual point nearby, without the residual that inexact steps left."""
        zero = np.zeros_like(residuals.primal)

        def solve(accuracy: Accuracy, guess: Array | None) -> Direction:
            return self.direction(point, residuals._replace(primal=zero), zero, 0 * point.z, accuracy, guess)

        self.repair_failed = True
        if change := DualRepair(self.cones, self.system, self.team, self.tuning, point, residuals.dual).change(solve):
            repaired = point.moved(self.cones, change, 0.0, 1.0, self.team)
            self.repair_failed = self.dual_point(repaired.dual_factor(self.cones))[1].min() <= 0

    def reason_to_repair(self, point: Iterate, residuals: Residuals, gap: float) -> Repair | None:
        """Return why a feasible dual point should be sought now, if it should; ``gap`` is relative."""
        goal, best = self.settings.goal, self.solution.upper
        expected = residuals.primal_value + point.gap  # the dual value once the residual is gone
        if residuals.dual_value < -self.problem.objective.sum():
            return Repair.RAY
        if gap > 1 or best < expected + point.gap:  # too early, or the best dual point is about as good
            return None
        if self.system.may_stall and expected < np.floor(min(best, goal.ceiling)):
            return Repair.NEW_FLOOR
        if not self.system.is_direct:  # each repair then costs as much as an iteration
            has_floor = best < expected // 1 + 1
            if has_floor and goal.tolerance == np.inf:
                return None
            may_gain = best == np.inf or (point.gap < self.tuning.gap_that_fixes_the_floor and not has_floor)
            if may_gain and expected < goal.ceiling and gap < self.tuning.last_safe_gap:
                return Repair.LAST_SAFE_MOMENT
        now = time.monotonic()
        if gap < self.tuning.precision_gap:
            return Repair.PRECISION_ENDS
        if self.settings.deadline - now < self.tuning.last_share_of_time * (now - self.started):
            return Repair.TIME_ENDS
        return Repair.WOULD_MEET_GOAL if goal.may_stop(self.solution.lower, expected) else None

    def run(self, first: int, point: Iterate) -> None:
        solution, settings, goal = self.solution, self.settings, self.settings.goal
        gaps = []
        for iteration in range(first, self.tuning.max_iterations):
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
            if self.tuning.waypoint_gap < gap < 1 and settings.keep_waypoints:
                solution.waypoints.append(Waypoint(point, self.cones, self.problem.labels))
            solution.history.append(step)
            log.debug("%s, lower %s", step, solution.lower)
            settings.on_step(step)
            settings.on_state({"iteration": np.array(iteration), **vars(point)})
            if goal.may_stop(solution.lower, solution.upper):
                return
            patience = self.tuning.patience
            stuck = gap < 1 and len(gaps) > patience and gaps[-1] > 0.9 * gaps[-patience]
            if stuck or not gap > self.tuning.rounding_gap:
                return
            settings.check_time()
            self.system.update(point)
            if reason := self.reason_to_repair(point, residuals, gap):
                log.debug("repairing: %s", reason.value)
                self.repair(point, residuals)
                if goal.may_stop(solution.lower, solution.upper):
                    return
            self.system.renew()
            point, self.repair_failed = self.step(point, residuals), False


def _continue(problem: Problem, settings: Settings, team: Team, solution: Solution) -> bool:
    """Run the method from a waypoint, if one is usable; return whether that reached the goal."""
    with closing(settings.systems(problem, settings)[0](problem, settings, team)) as system:
        solution.waypoints = usable_waypoints(problem, system, settings.waypoints, settings.tuning)
        if not solution.waypoints:
            return False
        with suppress(np.linalg.LinAlgError):
            start = continued_iterate(problem, system, solution.waypoints.pop(), settings.tuning)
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
    settings, tuning = replace(settings, waypoints=()), settings.tuning
    systems = settings.systems(problem, settings)
    for restart in range(tuning.restarts + 1):
        make_system, solution.waypoints = systems[min(restart, len(systems) - 1)], []
        with closing(make_system(problem, settings, team)) as system:
            method = _Method(problem, settings, system, team, solution)
            try:
                if settings.resume and not restart:
                    method.run(*method.resumed())
                else:
                    margin = WIDE_MARGIN if restart else settings.margin
                    method.run(0, first_iterate(problem, system, guess, margin, tuning))
            except np.linalg.LinAlgError as error:
                log.debug("stopped: %s", error)
        if settings.goal.reached(solution.lower, solution.upper):
            return
        if solution.upper - solution.lower < tuning.best_gap * solution.lower and make_system is systems[-1]:
            return  # as close as the most precise system gets
        if solution.y is not None:
            guess = np.maximum(guess, solution.y)
        guess = guess * tuning.restart_growth


def solve(problem: Problem, settings: Settings) -> Solution:
    """Return the best points found on the way to ``settings.goal``."""
    solution = Solution()
    with Team(settings.threads, settings.check_time) as team, np.errstate(all="ignore"):
        try:
            _run_with_restarts(problem, settings, team, solution)
        except OutOfTime:
            solution.status = Status.TIME_LIMIT
    if solution.status != Status.TIME_LIMIT and settings.goal.reached(solution.lower, solution.upper):
        solution.status = Status.SOLVED
    return solution
