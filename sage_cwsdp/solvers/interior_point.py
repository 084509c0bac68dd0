"""An infeasible primal-dual interior-point method with Nesterov-Todd scaling and Mehrotra's corrector."""

import logging
import time
from typing import NamedTuple

import numpy as np

from ..model.arrays import Array
from .newton import Accuracy, NewtonSystem
from .problem import Problem
from .settings import OutOfTime, Settings, Solution, Status, Step
from .team import Team
from .variables import START_SIZE, Direction, Iterate

log = logging.getLogger(__name__)

MAX_ITERATIONS = 300
PATIENCE = 15  # iterations in which the gap must shrink by a tenth
STEP_FRACTION = 0.9
PREDICTOR = Accuracy(1e-2)
CORRECTOR = Accuracy(1e-3)
FEASIBILITY = 1e-11


class Residuals(NamedTuple):
    """The objective values, and the residuals of the scaled primal and of the dual equations."""

    primal_value: float
    dual_value: float
    primal: Array
    dual: Array


def _newton_system(problem: Problem, settings: Settings, team: Team) -> NewtonSystem:
    if problem.shape.is_small():
        from .dense_system import DenseSystem

        return DenseSystem(problem, team)
    from .iterative_system import IterativeSystem  # imports Numba

    return IterativeSystem(problem, settings, team)


class _Method:
    def __init__(self, problem: Problem, settings: Settings, team: Team) -> None:
        self.problem, self.settings, self.team, self.cones = problem, settings, team, problem.cones
        self.constant = self.cones.unpack(problem.constant)
        self.system = _newton_system(problem, settings, team)
        self.solution = Solution()

    def start(self) -> tuple[int, Iterate]:
        if self.settings.resume:
            state = dict(self.settings.resume)
            return int(state.pop("iteration")), Iterate(**state)
        y = np.full(len(self.problem.objective), START_SIZE)
        value = self.problem.offset + self.problem.objective.sum()
        weights = np.repeat(self.problem.weights, self.cones.orders)
        return 0, Iterate.start(self.cones, y, self.constant + self.system.apply(y), value, weights)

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
        primal = cones.pull(point.scaling, blocks) - cones.from_diagonal(point.spectrum)
        value = problem.offset + float(problem.objective @ point.y)
        if value > self.solution.lower and cones.is_semidefinite(blocks, FEASIBILITY):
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
        rhs = residuals.dual + z_target + system.adjoint(cones.push(point.scaling, target - residuals.primal))
        dy = system.solve(rhs, accuracy, guess)
        slack = cones.symmetrised(cones.pull(point.scaling, system.apply(dy)) + residuals.primal)
        return Direction(dy, z_target - point.z / point.y * dy, slack, target - slack)

    def step(self, point: Iterate, residuals: Residuals) -> Iterate:
        cones, spectrum = self.cones, point.spectrum
        centre = cones.from_diagonal(spectrum)
        affine = self.direction(point, residuals, -centre, -point.z, PREDICTOR)
        least, greatest = point.eigenvalue_range(cones, affine.slack, self.team)
        primal, dual = (min(1.0, length) for length in point.longest_steps(affine, least, -1 - greatest))
        products = (centre + primal * affine.slack) @ (centre + dual * affine.dual)
        products += (point.y + primal * affine.y) @ (point.z + dual * affine.z)
        mu = point.mu * min(1.0, products / point.gap) ** 2

        target = cones.from_diagonal(point.weights * mu - spectrum**2) - cones.symmetrised(
            cones.product(affine.slack, affine.dual)
        )
        target *= 2 / (spectrum[cones.row] + spectrum[cones.column])
        z_target = (mu - affine.y * affine.z) / point.y - point.z
        change = self.direction(point, residuals, target, z_target, CORRECTOR, affine.y)
        least, least_dual = (point.eigenvalue_range(cones, part, self.team)[0] for part in (change.slack, change.dual))
        primal, dual = (min(1.0, STEP_FRACTION * length) for length in point.longest_steps(change, least, least_dual))
        log.debug("centring %.2f, steps %.2f and %.2f", mu / point.mu, primal, dual)
        return point.moved(cones, change, primal, dual, self.team)

    def repair(self, point: Iterate, residuals: Residuals) -> None:
        """Seek a feasible dual point nearby, without the residual that inexact steps left."""
        zero = np.zeros_like(residuals.primal)
        accuracy = Accuracy(1.0, 0.5 * point.z)
        change = self.direction(point, residuals._replace(primal=zero), zero, np.zeros_like(point.z), accuracy)
        length = point.longest_steps(change, 0.0, point.eigenvalue_range(self.cones, change.dual, self.team)[0])[1]
        log.debug("repair, step %.2f", length)
        repaired = point.moved(self.cones, change, 0.0, min(1.0, STEP_FRACTION * length), self.team)
        self.dual_point(repaired.dual_factor(self.cones))

    def run(self) -> None:
        solution, settings, goal = self.solution, self.settings, self.settings.goal
        started = time.monotonic()
        first, point = self.start()
        gaps = []
        for iteration in range(first, MAX_ITERATIONS):
            residuals = self.residuals(point)
            gaps.append(point.gap)
            gap = point.gap / max(1.0, abs(residuals.primal_value))
            step = Step(
                iteration, residuals.primal_value, residuals.dual_value, gap, solution.upper, time.monotonic() - started
            )
            solution.history.append(step)
            log.debug("%s, lower %s", step, solution.lower)
            settings.on_step(step)
            settings.on_state({"iteration": np.array(iteration), **vars(point)})
            if goal.reached(solution.lower, solution.upper):
                return
            if gap < 1e-15 or (len(gaps) > 2 * PATIENCE and 0.9 < gaps[-1] / gaps[-PATIENCE] < 1.1):
                return
            settings.check_time()
            self.system.update(point)
            wanted = gap < 1 and (
                settings.deadline < np.inf or goal.reached(solution.lower, residuals.primal_value + point.gap)
            )
            if (wanted or gap < 1e-7) and solution.upper > residuals.primal_value + 2 * point.gap:
                self.repair(point, residuals)
                if goal.reached(solution.lower, solution.upper):
                    return
            point = self.step(point, residuals)


def solve(problem: Problem, settings: Settings) -> Solution:
    """Return the best points found on the way to ``settings.goal``."""
    with Team(settings.threads) as team, np.errstate(all="ignore"):
        method = _Method(problem, settings, team)
        solution = method.solution
        try:
            method.run()
        except OutOfTime:
            solution.status = Status.TIME_LIMIT
        except np.linalg.LinAlgError as error:
            log.debug("stopped: %s", error)
    if settings.goal.reached(solution.lower, solution.upper, final=True):
        solution.status = Status.SOLVED
    return solution
