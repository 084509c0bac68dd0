"""What comes before and after every solve, and the plain solve on which the other strategies build."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ..errors import InfeasibleConstraints
from ..model.assumption import assuming
from ..model.levels import DELSARTE, level_of
from ..model.program import Program
from ..result import Result
from ..sdp.costs import MODEL_CORES
from ..sdp.goal import Goal, Shortcuts
from ..store.ledger import Ledger, one_call
from ..support.limits import within
from ..support.options import Options
from ..support.progress import Progress
from ..support.team import one_blas_thread
from .context import Clock, Context
from .estimate import format_seconds, refuse_if_too_large
from .exact import delsarte_result
from .goals import goal_for
from .pipeline import Pipeline

COSTLY_SECONDS = 20  # on two cores; from here on it pays to build a code, whose size may end the solve early
GUIDE_GAP = 1e-3  # a guide gives only the scale and the start


def nothing_to_solve(program: Program, guide: Result) -> bool:
    """Return whether the guide's bound is final: no two words can be in a code, or not even one."""
    return not program.distances or guide.certificate.upper < 1


def guide_result(program: Program, options: Options) -> Result:
    """Return a quick bound by the weaker level that guides a program's level."""
    weaker = Program(program.parameters, level_of(program.level).guide, program.constraints)
    if weaker.level == DELSARTE:
        return delsarte_result(weaker)
    guide = guide_result(weaker, options)
    if nothing_to_solve(weaker, guide):
        return guide
    quiet = Options(threads=options.threads, memory_limit=options.memory_limit, cache=False)
    rough = Goal(settle=False, tolerance=GUIDE_GAP)
    return Pipeline(weaker, Context(quiet, rough, guide, Progress("", False), Clock(), Ledger(quiet))).run()


class Job:
    """One request for one program: first :meth:`stored`, else :meth:`prepare`, a solve, and :meth:`finish`."""

    def __init__(self, program: Program, options: Options, goal: Goal, progress: Progress) -> None:
        self._program, self._options, self._goal, self._progress = program, options, goal, progress
        self._ledger, self._started = Ledger(options), time.monotonic()

    def stored(self) -> Result | None:
        """Return a verified result that makes the solve needless, if there is one."""
        self._progress.phase("looking for a stored result")
        result = self._ledger.reusable(self._program, self._goal)
        return result and consistent(result)

    def prepare(self) -> Context:
        """Refuse a program that is too large, solve its guide, and start the clock."""
        options, goal = self._options, self._goal
        estimate = refuse_if_too_large(self._program, replace(options, strengthen=options.adds_inequalities))
        on_few_cores = estimate.seconds * max(1, options.thread_count / MODEL_CORES)
        if min(on_few_cores, options.time_limit or math.inf) > COSTLY_SECONDS:
            goal = replace(goal, shortcuts=Shortcuts.AT_ONCE)
            goal.attained()  # now, so that the construction's memory does not add to the solver's
            self._progress.expect(format_seconds(estimate.seconds))
        self._progress.phase("building")
        with within(memory=estimate.allowed_memory):
            guide = guide_result(self._program, options)
        return Context(options, goal, guide, self._progress, Clock(options.time_limit), self._ledger)

    def finish(self, result: Result) -> Result:
        """Store the result of the solve, and return the best that is known."""
        timed = replace(result, seconds=time.monotonic() - self._started)
        return consistent(self._ledger.keep(self._program, self._goal, timed))


def consistent(result: Result) -> Result:
    """Return a result, unless it proves that no code satisfies its constraints."""
    if result.certificate.upper >= 1:
        return result
    cell, conditions = result.parameters, " and ".join(map(repr, result.constraints))
    codes = cell.constrained_codes()
    scope = "" if codes == "codes with" else f", which rules out only {codes} these distances"
    raise InfeasibleConstraints(
        f"no nonempty code with ({', '.join(cell.fields)}) = {cell} satisfies {conditions or 'the assumptions'}: "
        f"{result.level} proves it impossible{scope}{assuming(result.certificate.assumptions)}",
        result.certificate,
    )


@contextmanager
def job_for(program: Program, options: Options, must_settle: bool, useless_from: float) -> Iterator[Job]:
    """
    Open a job, with its status line and its limits on threads.

    With ``must_settle``, no tolerance stops the solver before it knows the optimum rounded down.
    It gives up once the optimum is known to be at least ``useless_from``.
    """
    goal = goal_for(program.parameters, replace(options, constraints=program.constraints))
    goal = replace(goal, settle=goal.settle or must_settle, useless_from=useless_from)
    progress = Progress(program.parameters.symbol(program.level), options.progress)
    with progress, one_blas_thread(), within(threads=options.thread_count), one_call():
        yield Job(program, options, goal, progress)


def solve_whole(program: Program, context: Context) -> Result:
    """Return the verified result of a program as it stands."""
    guide_is_exact = program.level == DELSARTE and context.options.solver == "builtin"
    if guide_is_exact or nothing_to_solve(program, context.guide):
        return context.guide
    return Pipeline(program, context).run()


def solve_plainly(
    program: Program, options: Options, must_settle: bool = False, useless_from: float = math.inf
) -> Result:
    """Return the stored result of a program, or solve it whole. Premises and parts of larger solves come from here."""
    with job_for(program, options, must_settle, useless_from) as job:
        return job.stored() or job.finish(solve_whole(program, job.prepare()))
