"""From a program to a verified result: scale, search, round, verify."""

import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

from ..display.progress import Progress
from ..errors import InvalidCertificate, SolverError
from ..model.arrays import Array
from ..model.program import Program
from ..parameters import Parameters
from ..proof.certificate import JOHNSON, Certificate, Factor
from ..proof.rounding import rounded_factor
from ..proof.verifier import dual_value, verify
from ..result import OPTIMAL, Result
from ..solvers import external, interior_point
from ..solvers.exact_lp import solve_linear
from ..solvers.problem import Problem
from ..solvers.settings import Goal, Settings, Solution, Status
from ..store.checkpoints import Checkpoint
from ..store.results import Store
from ..support.options import Options
from ..support.resources import paused_collector, release_library_pages, release_memory
from . import scaling
from .estimate import spare_memory

ROUNDING_BITS = (44, 56)
SMALL_PROBLEM_GAP = 1e-6  # small programs go on to this gap, since it costs nothing


def johnson_result(parameters: Parameters, premises: tuple[Certificate, ...] = ()) -> Result:
    """Return the bound by Johnson's recursions, from the given certificates of other cells."""
    n, _, w = parameters
    program = Program(parameters, JOHNSON, known=tuple((premise.parameters, premise.bound) for premise in premises))
    certificate = Certificate(parameters, JOHNSON, Fraction(program.johnson.bound((n, w))), premises=premises)
    return Result(certificate, OPTIMAL, float(verify(certificate)))


def _proved(program: Program, certificate: Certificate) -> Certificate:
    """Complete a certificate with the value that the verifier derives from it, for a program built afresh."""
    return replace(certificate, upper=dual_value(replace(program), certificate))


def delsarte_result(program: Program) -> Result:
    """Return the exact optimum of Delsarte's linear program, under the constraints of ``program``."""
    program = Program(program.parameters, "delsarte", program.constraints)
    multipliers, values = solve_linear(program.blocks, program.objective, program.unit)
    factors = {
        block.label: Factor([0], [[1]] if m else [], m) for block, m in zip(program.blocks, multipliers, strict=True)
    }
    certificate = _proved(
        program, Certificate(program.parameters, program.level, Fraction(0), factors, program.constraints)
    )
    if values is None:
        return Result(certificate, OPTIMAL)
    distribution = scaling.distance_distribution(program, np.array([0, 1, *values], dtype=object))
    return Result(certificate, OPTIMAL, float(certificate.upper), distribution)


def code_size(parameters: Parameters) -> Callable[[], float]:
    """Return a function that finds, once, the size of a real code; every optimum is at least that."""
    from ..codes.constructions.best import best_code

    return cache(lambda: len(best_code(parameters)))


class Pipeline:
    """One solve of one program, which falls back on the ``weaker`` result if it proves nothing better."""

    def __init__(
        self, program: Program, weaker: Result, options: Options, goal: Goal, progress: Progress, deadline: float
    ) -> None:
        self.program, self.weaker, self.options, self.progress, self.deadline = (
            program,
            weaker,
            options,
            progress,
            deadline,
        )
        self.goal = replace(goal, ceiling=min(goal.ceiling, float(weaker.certificate.upper)))
        self.started = time.monotonic()
        self.checkpoint = Checkpoint(
            Store.default(options.cache and options.solver == "builtin"), program, options.strengthen
        )

    def _shrink(self) -> None:
        release_memory()
        if self.options.memory_limit:
            release_library_pages()

    def search(self, guess: Array | None = None) -> tuple[Problem, Solution]:
        """Build the scaled problem, and run the solver on it, from a guess at the orbit variables if there is one."""
        self.progress.phase("building")
        problem = scaling.float_problem(self.program, self.weaker.certificate.bound)
        small = problem.shape.is_small()
        if not small:
            self._shrink()
            with paused_collector():
                from ..solvers.patch_operator import load_kernels

                load_kernels(problem)  # so that Numba's memory counts as used
            self._shrink()
        settings = Settings(
            goal=replace(self.goal, wish=SMALL_PROBLEM_GAP) if small else self.goal,
            threads=self.options.thread_count,
            memory=spare_memory(self.options) - problem.shape.iterate_bytes(),
            deadline=self.deadline,
            verbose=self.options.progress is True,
            on_step=lambda step: self.progress.step(step, self.weaker.certificate.bound),
            guess=scaling.guessed_point(
                self.program,
                problem.sizes,
                self.weaker.point if guess is None else guess,
                self.weaker.distance_distribution,
            ),
        )
        self.progress.phase("solving")
        if self.options.solver != "builtin":
            return problem, external.solve(self.options.solver, problem, settings)
        with self.checkpoint:
            settings.on_state, settings.resume = self.checkpoint.offer, self.checkpoint.load(problem)
            solution = interior_point.solve(problem, settings)
            if solution.status == Status.TIME_LIMIT:
                self.checkpoint.flush()
        return problem, solution

    def prove(self, problem: Problem, solution: Solution, premises: tuple[Certificate, ...] = ()) -> Certificate | None:
        """Return the best certificate that the verifier accepts, if any."""
        self.progress.phase("proving")
        program = self.program
        for candidate in solution.factors:
            for bits in ROUNDING_BITS:
                factors = {
                    label: rounded_factor(matrix, bits) for label, matrix in problem.exact_factors(candidate).items()
                }
                draft = Certificate(
                    program.parameters, program.level, Fraction(0), factors, program.constraints, program.cuts, premises
                )
                try:
                    certificate = _proved(program, draft)
                except InvalidCertificate:
                    continue
                if (
                    bits == ROUNDING_BITS[-1]
                    or self._reached(solution, certificate)
                    or solution.status != Status.SOLVED
                ):
                    return certificate
        return None

    def _reached(self, solution: Solution, certificate: Certificate) -> bool:
        return self.goal.reached(solution.lower, float(certificate.upper), final=True)

    def _settles(self, solution: Solution, certificate: Certificate) -> bool:
        return self.goal.settled(solution.lower, certificate.bound)

    def _fallback(self, problem: Problem) -> Certificate:
        """Return the weaker level's certificate, as one for this level if that has all of its blocks."""
        weaker, program = self.weaker.certificate, replace(self.program, cuts=(), known=())
        if self.program.cuts or not set(weaker.factors) <= set(problem.labels):
            return weaker
        idle = {
            label: Factor([0] * order, [])
            for label, order in zip(problem.labels, problem.cones.orders.tolist(), strict=True)
        }
        return _proved(program, replace(weaker, level=program.level, factors={**idle, **weaker.factors}))

    def conclude(self, problem: Problem, solution: Solution, premises: tuple[Certificate, ...] = ()) -> Result:
        """Prove what the solver found, and say how far that goes."""
        certificate = self.prove(problem, solution, premises)
        if certificate is None or self.weaker.certificate.bound < certificate.bound:
            found, certificate = certificate is not None, self._fallback(problem)
            if not (found or self._settles(solution, certificate) or solution.status == Status.TIME_LIMIT):
                detail = f" (its status: {solution.detail})" if solution.detail else ""
                raise SolverError(
                    f"the {self.options.solver} solver found no provable bound for {self.program}{detail}"
                )
        if self._settles(solution, certificate):
            status = OPTIMAL
        elif solution.status == Status.SOLVED and self._reached(solution, certificate):
            status = "tolerance"
        else:
            status = str(Status.TIME_LIMIT if solution.status == Status.TIME_LIMIT else Status.NO_PROGRESS)
        if solution.status != Status.TIME_LIMIT:
            self.checkpoint.remove()
        point = None if solution.y is None else scaling.orbit_point(self.program, problem, solution.y)
        distribution = {} if point is None else scaling.distance_distribution(self.program, point)
        lower = max(solution.lower, float(certificate.bound)) if status == OPTIMAL else solution.lower
        if solution.lower < lower - 1:  # a real code settled it, before the search came close
            distribution = self.weaker.distance_distribution
        seconds = time.monotonic() - self.started
        return Result(
            certificate,
            status,
            lower,
            distribution,
            self.options.solver,
            seconds,
            tuple(solution.history),
            point,
        )

    def run(self) -> Result:
        """Return the verified result."""
        return self.conclude(*self.search())
