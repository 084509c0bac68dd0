"""From a program to a verified result: scale, search, round, verify."""

import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from ..display.progress import Progress
from ..errors import InvalidCertificate, SolverError
from ..model.arrays import Array
from ..model.block import Block
from ..model.program import Program
from ..points import distance_distribution
from ..proof.certificate import Certificate
from ..proof.claim import Factor
from ..proof.rounding import rounded_factor
from ..result import NO_PROGRESS, TIME_LIMIT, TOLERANCE, Result, judged, settles
from ..solvers import external, interior_point
from ..solvers.goal import Goal
from ..solvers.problem import Problem
from ..solvers.settings import Settings, Solution, Status
from ..solvers.start import Waypoint
from ..store.checkpoints import Checkpoint
from ..store.results import Store
from ..support.limits import within
from ..support.options import Options
from ..support.resources import paused_collector, release_library_pages, release_memory
from . import scaling
from .estimate import allowed_memory, spare_memory
from .exact import proved
from .precision import MOST_BITS, precisions

SMALL_PROBLEM_GAP = 1e-6  # small programs go on to this gap, since it costs nothing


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
        self.blocks: Callable[[], Iterable[Block]] = partial(
            program.generate_blocks, factored=True
        )  # for the search; a proof builds its own
        self.checkpoint = Checkpoint(
            Store.default(options.cache and options.solver == "builtin"), program, options.strengthen
        )

    def _shrink(self) -> None:
        release_memory()
        if self.options.memory_limit:
            release_library_pages()

    def search(self, guess: Array | None = None, waypoints: Sequence[Waypoint] = ()) -> tuple[Problem, Solution]:
        """
        Build the scaled problem, and run the solver on it, from a guess at the orbit variables if there is one.

        A large problem first tries the ``waypoints`` of an earlier solve with other inequalities.
        The deadline moves back by the time of building, so that the search has all its time.
        """
        self.progress.phase("building")
        started = time.monotonic()
        with within(memory=allowed_memory(self.options)):
            problem = scaling.float_problem(self.program, self.weaker.certificate.bound, self.blocks())
        small = problem.shape.is_small()
        if not small:
            self._shrink()
            with paused_collector():
                from ..solvers.patch_operator import load_kernels

                load_kernels(problem)  # so that Numba's memory counts as used
            self._shrink()
        self.deadline += time.monotonic() - started
        settings = Settings(
            goal=replace(self.goal, wish=SMALL_PROBLEM_GAP) if small else self.goal,
            threads=self.options.thread_count,
            memory=spare_memory(self.options) - problem.shape.iterate_bytes(),
            deadline=self.deadline,
            recentre=scaling.takes_short_steps(self.program),
            margin=scaling.start_margin(self.program),
            modes=None if small else scaling.smooth_modes(self.program),
            keep_waypoints=self.options.strengthen and not small,
            waypoints=() if small else waypoints,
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
                if settings.resume and len(solution.history) < 2:
                    warnings.warn("time_limit is too short for one iteration, so repeating gains nothing", stacklevel=2)
        return problem, solution

    def prove(self, problem: Problem, solution: Solution, premises: tuple[Certificate, ...] = ()) -> Certificate | None:
        """Return the best certificate that the verifier accepts, if any."""
        self.progress.phase("proving")
        program = self.program
        for candidate in solution.factors:
            for bits in precisions(problem, candidate, solution.lower):
                factors = {
                    label: rounded_factor(matrix, bits[problem.cones.diagonal_range(block)])
                    for block, (label, matrix) in enumerate(problem.exact_factors(candidate).items())
                }
                draft = Certificate(
                    program.parameters, program.level, Fraction(0), factors, program.constraints, program.cuts, premises
                )
                try:
                    certificate = proved(program, draft)
                except InvalidCertificate:
                    continue
                spoilt_by_rounding = solution.status == Status.SOLVED and not self._reached(solution, certificate)
                if not spoilt_by_rounding or bits.min() == MOST_BITS:
                    return certificate
        return None

    def _reached(self, solution: Solution, certificate: Certificate) -> bool:
        return self.goal.reached(solution.lower, float(certificate.upper))

    def _fallback(self, problem: Problem) -> Certificate:
        """Return the weaker level's certificate, as one for this level if that has all of its blocks."""
        weaker, program = self.weaker.certificate, replace(self.program, cuts=(), known=())
        if self.program.cuts or not set(weaker.factors) <= set(problem.labels):
            return weaker
        idle = {
            label: Factor([0] * order, [])
            for label, order in zip(problem.labels, problem.cones.orders.tolist(), strict=True)
        }
        return proved(program, replace(weaker, level=program.level, factors={**idle, **weaker.factors}))

    def _best_certificate(self, problem: Problem, solution: Solution, premises: tuple[Certificate, ...]) -> Certificate:
        """Return the solver's certificate, or the weaker level's where that is better or there is a reason for none."""
        own = self.prove(problem, solution, premises)
        if own is not None and own.bound <= self.weaker.certificate.bound:
            return own
        fallback = self._fallback(problem)
        suffices = self._reached(solution, fallback) or settles(self.goal, fallback, solution.lower)
        if own is None and solution.status != Status.TIME_LIMIT and not suffices:
            detail = f" (its status: {solution.detail})" if solution.detail else ""
            raise SolverError(f"the {self.options.solver} solver found no provable bound for {self.program}{detail}")
        return fallback

    def _status_if_unsettled(self, solution: Solution, certificate: Certificate) -> str:
        if solution.status == Status.TIME_LIMIT:
            return TIME_LIMIT
        return TOLERANCE if solution.status == Status.SOLVED and self._reached(solution, certificate) else NO_PROGRESS

    def conclude(self, problem: Problem, solution: Solution, premises: tuple[Certificate, ...] = ()) -> Result:
        """Prove what the solver found, and say how far that goes."""
        if solution.status == Status.TIME_LIMIT or solution.lower >= self.goal.useless_from:
            self.goal = replace(self.goal, attained=Goal.attained)  # there is no time to build a code, or no use
        certificate = self._best_certificate(problem, solution, premises)
        if solution.status != Status.TIME_LIMIT:
            self.checkpoint.remove()
        point = None if solution.y is None else scaling.orbit_point(self.program, problem, solution.y)
        result = Result(
            certificate,
            self._status_if_unsettled(solution, certificate),
            solution.lower,
            {} if point is None else distance_distribution(self.program, point),
            self.options.solver,
            time.monotonic() - self.started,
            tuple(solution.history),
            point,
        )
        return judged(result, self.goal, result.status, self.weaker.distance_distribution)

    def run(self) -> Result:
        """Return the verified result."""
        return self.conclude(*self.search())
