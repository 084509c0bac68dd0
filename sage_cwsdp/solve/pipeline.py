"""One run of the solver, from a program to a verified result: scale, search, round, verify."""

import math
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..certificate import Certificate
from ..errors import InvalidCertificate, SolverError
from ..model.arrays import Array
from ..model.assumption import Assumption
from ..model.block import Block, Label
from ..model.blocks.transform import TransformedBlock
from ..model.points import distance_distribution, natural_sizes
from ..model.program import Program
from ..proof.claim import Factor
from ..result import NO_PROGRESS, TIME_LIMIT, TOLERANCE, Result, judged, settles
from ..sdp import external, interior_point
from ..sdp.goal import Goal
from ..sdp.problem import Problem
from ..sdp.settings import Settings, Solution, Status
from ..sdp.start import Waypoint
from ..store import Checkpoint, Ledger
from ..support.limits import within
from ..support.options import Options
from ..support.progress import Progress
from ..support.resources import paused_collector, release_library_pages, release_memory
from . import scaling
from .estimate import allowed_memory, spare_memory
from .exact import draft_for, lifted, proved
from .rounding import MOST_BITS, precisions, rounded_factor

GUIDE_GAP = 1e-3  # a guide gives only the scale and the start
SMALL_PROBLEM_GAP = 1e-6  # small programs go on to this gap, since it costs nothing
SHORTEST_TIME = 1e-3  # seconds, since a time limit must be positive

# The bounds on other cells that a certificate lists, for its inequalities to rest on.
Premises = tuple[Certificate, ...]
Assumptions = tuple[Assumption, ...]
SolveProgram = Callable[..., Result]  # solve.solve_program, as it is handed to the steps that it calls


class Clock:
    """The time limit of one solve. Its ``deadline`` is on the clock of ``time.monotonic``."""

    def __init__(self, seconds: float | None = None) -> None:
        self.deadline = time.monotonic() + (math.inf if seconds is None else seconds)

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return self.deadline - time.monotonic()

    @property
    def time_limit(self) -> float | None:
        """What remains, as the option for a solve within this one."""
        return max(self.left, SHORTEST_TIME) if math.isfinite(self.deadline) else None

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Do not count the time of the work inside."""
        started = time.monotonic()
        yield
        self.deadline += time.monotonic() - started


@dataclass(frozen=True)
class Context:
    """
    The setting of one solve. A step that needs another goal makes a copy with ``dataclasses.replace``.

    INPUT:

    - ``options`` -- what the user asked for
    - ``goal`` -- when the solver may stop
    - ``guide`` -- the result of a weaker level, which gives the scale, the start, and a bound to fall back on
    - ``progress`` -- the status line (default: none)
    - ``clock`` -- the time limit (default: none)
    """

    options: Options
    goal: Goal
    guide: Result
    progress: Progress = field(default_factory=lambda: Progress("", False))
    clock: Clock = field(default_factory=Clock)

    @property
    def ledger(self) -> Ledger:
        """The stored results and checkpoints."""
        return Ledger(self.options)


class Pipeline:
    """
    One solve of one program, which falls back on a known bound if it proves nothing better.

    INPUT:

    - ``known`` -- the best certificate so far (default: the guide's). The scale remains the guide's, as in a checkpoint
    - ``blocks`` -- gives the program's blocks, if they are at hand. A proof never uses these
    """

    def __init__(
        self,
        program: Program,
        context: Context,
        known: Certificate | None = None,
        blocks: Callable[[Program], Iterable[Block | TransformedBlock]] | None = None,
    ) -> None:
        self.program, self.context, self._blocks = program, context, blocks
        self.options, self.guide, self.progress = context.options, context.guide, context.progress
        self.known = known or context.guide.certificate
        self.goal = replace(context.goal, ceiling=min(context.goal.ceiling, float(self.known.upper)))
        self._started = time.monotonic()

    def run(self) -> Result:
        """Return the verified result."""
        return self.conclude(*self.search())

    @cached_property
    def _checkpoint(self) -> Checkpoint:
        return self.context.ledger.checkpoint(self.program)

    @property
    def _unknowns(self) -> slice | Array:
        """Which of the program's unknowns the problem has."""
        return slice(None)

    def _shrink(self) -> None:
        release_memory()
        if self.options.memory_limit:
            release_library_pages()

    def _float_problem(self) -> Problem:
        blocks = self._blocks(self.program) if self._blocks else self.program.solver_blocks()
        return scaling.float_problem(self.program, self.guide.certificate.bound, blocks)

    def _build(self) -> Problem:
        """Return the scaled problem in floats, with the kernels that it needs loaded."""
        with within(memory=allowed_memory(self.options)):
            problem = self._float_problem()
        if not problem.shape.is_small():
            self._shrink()
            with paused_collector():
                from ..sdp.schur import load_kernels

                load_kernels(problem)  # so that Numba's memory counts as used
            self._shrink()
        return problem

    def _settings(self, problem: Problem, guess: Array | None, waypoints: Sequence[Waypoint]) -> Settings:
        program, options, guide, small = self.program, self.options, self.guide, problem.shape.is_small()
        sizes = natural_sizes(program, guide.certificate.bound)[program.unit + 1 :]
        start = scaling.guessed_point(
            program, sizes, guide.point if guess is None else guess, guide.distance_distribution
        )
        return Settings(
            goal=replace(self.goal, wish=SMALL_PROBLEM_GAP) if small else self.goal,
            threads=options.thread_count,
            memory=spare_memory(options) - problem.shape.iterate_bytes(),
            deadline=self.context.clock.deadline,
            recentre=scaling.takes_short_steps(program),
            margin=scaling.start_margin(program),
            modes=None if small else scaling.smooth_modes(program)[self._unknowns],
            keep_waypoints=options.adds_inequalities and not small,
            waypoints=() if small else waypoints,
            verbose=options.progress is True,
            on_step=lambda step: self.progress.step(step, self.known.bound),
            guess=start[self._unknowns],
            client=options.client,
        )

    def search(self, guess: Array | None = None, waypoints: Sequence[Waypoint] = ()) -> tuple[Problem, Solution]:
        """
        Build the scaled problem, and run the solver on it, from a guess at the orbit variables if there is one.

        A large problem first tries the ``waypoints`` of an earlier solve with other inequalities.
        """
        self.progress.phase("building")
        with self.context.clock.paused():
            problem = self._build()
        settings = self._settings(problem, guess, waypoints)
        self.progress.phase("solving")
        if self.options.solver != "builtin":
            return problem, external.solve(self.options.solver, problem, settings)
        with self._checkpoint as checkpoint:
            settings.on_state, settings.resume = checkpoint.offer, checkpoint.load(problem)
            solution = interior_point.solve(problem, settings)
            if solution.status == Status.TIME_LIMIT:
                checkpoint.flush()
                if settings.resume and len(solution.history) < 2:
                    warnings.warn("time_limit is too short for one iteration, so repeating gains nothing", stacklevel=2)
        return problem, solution

    def _rounded(self, problem: Problem, candidate: Array, bits: Array) -> dict[Label, Factor]:
        return {
            label: rounded_factor(matrix, bits[problem.cones.diagonal_range(block)])
            for block, (label, matrix) in enumerate(problem.exact_factors(candidate).items())
        }

    def prove(
        self, problem: Problem, solution: Solution, premises: Premises = (), assumptions: Assumptions = ()
    ) -> Certificate | None:
        """Return the best certificate that the verifier accepts, if any."""
        self.progress.phase("proving")
        program = self.program
        for candidate in solution.factors:
            for bits in precisions(problem, candidate, solution.lower):
                factors = self._rounded(problem, candidate, bits)
                draft = draft_for(program, factors, premises, assumptions)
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
        if self.program.cuts:
            return self.known
        orders = dict(zip(problem.labels, problem.cones.orders.tolist(), strict=True))
        return lifted(self.known, self.program, orders)

    def _best_certificate(
        self, problem: Problem, solution: Solution, premises: Premises, assumptions: Assumptions
    ) -> Certificate:
        """Return the solver's certificate, or the weaker level's where that is better or there is a reason for none."""
        own = self.prove(problem, solution, premises, assumptions)
        if own is not None and own.bound <= self.known.bound:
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

    def conclude(
        self, problem: Problem, solution: Solution, premises: Premises = (), assumptions: Assumptions = ()
    ) -> Result:
        """Prove what the solver found, and say how far that goes."""
        if solution.status == Status.TIME_LIMIT or solution.lower >= self.goal.useless_from:
            self.goal = replace(self.goal, attained=Goal.attained)  # there is no time to build a code, or no use
        certificate = self._best_certificate(problem, solution, premises, assumptions)
        if solution.status != Status.TIME_LIMIT:
            self._checkpoint.remove()
        point = None if solution.y is None else scaling.orbit_point(self.program, problem, solution.y)
        result = Result(
            certificate,
            self._status_if_unsettled(solution, certificate),
            solution.lower,
            {} if point is None else distance_distribution(self.program, point),
            self.options.solver,
            time.monotonic() - self._started,
            tuple(solution.history),
            point,
        )
        return judged(result, self.goal, result.status, self.guide.distance_distribution)
