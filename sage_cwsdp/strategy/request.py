"""Answer a request for a level: from a closed form, from the store, or by a solve."""

import math
import time
from dataclasses import replace
from math import comb

from ..display.progress import Progress
from ..errors import InfeasibleConstraints
from ..model.constraints import parse_constraints
from ..model.program import LEVELS, Program
from ..parameters import Parameters
from ..pipeline.estimate import format_seconds, refuse_if_too_large
from ..pipeline.solve import Pipeline, code_size, delsarte_result, johnson_result
from ..proof.certificate import JOHNSON
from ..result import Result
from ..solvers import external
from ..solvers.settings import Goal
from ..store.results import Store
from ..support.options import Options

COSTLY_SECONDS = 20  # from here on it pays to build a code, which may settle the bound early


def _whole_space(parameters: Parameters) -> Result:
    """At distance 2 all words form a code, and every program's optimum is their number."""
    n, _, w = parameters.normalised()
    return replace(
        johnson_result(parameters),
        distance_distribution={2 * t: float(comb(w, t) * comb(n - w, t)) for t in range(w + 1)},
    )


def weaker_result(program: Program, options: Options) -> Result:
    """Return a quick bound that gives the scale of a program: Delsarte's, or `A_3` for four words."""
    result = delsarte_result(program)
    if LEVELS[program.level].max_size < 4 or not program.distances or result.certificate.upper < 1:
        return result
    three_point = Program(program.parameters, "A3", program.constraints)
    quiet = Options(threads=options.threads, cache=False)
    return Pipeline(three_point, result, quiet, Goal(settle=False, tolerance=1e-3), Progress("", False), math.inf).run()


def _compute(program: Program, options: Options, goal: Goal, progress: Progress, deadline: float) -> Result:
    progress.phase("building")
    weaker = weaker_result(program, options)
    exact = program.level == "delsarte" and options.solver == "builtin" and not options.strengthen
    if exact or not program.distances or weaker.certificate.upper < 1:
        return weaker
    if options.strengthen:
        from .strengthen import strengthened_result

        return strengthened_result(program, weaker, options, goal, progress, deadline)
    return Pipeline(program, weaker, options, goal, progress, deadline).run()


def solve_level(
    parameters: Parameters, level: str, options: Options, must_settle: bool = False, hopeless: float = math.inf
) -> Result:
    """
    Return the verified result of a level.

    The solver goes on until the floor is settled if ``must_settle``, whatever the tolerance,
    and gives up once the optimum is known to be at least ``hopeless``.
    """
    started = time.monotonic()
    constraints = parse_constraints(options.constraints, parameters.n)
    if options.solver != "builtin":
        external.require(options.solver)
    if level == JOHNSON:
        if constraints or options.strengthen:
            raise ValueError(
                "Johnson's bound takes neither constraints nor strengthen; use delsarte or a stronger level"
            )
        return johnson_result(parameters)
    if parameters.normalised().d == 2 and not constraints:
        return _whole_space(parameters)
    program = Program(parameters, level, constraints)
    goal = Goal(
        settle=must_settle or options.tolerance is None, tolerance=options.tolerance or math.inf, hopeless=hopeless
    )
    if not constraints:
        goal = replace(goal, attained=code_size(parameters))
    store = Store.default(options.cache and options.solver == "builtin")
    with Progress(parameters.symbol(level), options.progress) as progress:
        progress.phase("looking for a stored result")
        result = stored = store.load(program, options.strengthen, goal)
        if result is None or options.premises:  # the stored result may rest on weaker premises
            estimate = refuse_if_too_large(program, options)
            if estimate.seconds > COSTLY_SECONDS:
                goal = replace(goal, costly=True)
                goal.attained()  # now, so that the construction's memory does not add to the solver's
                progress.title += f" (~{format_seconds(estimate.seconds)})"
            result = _compute(program, options, goal, progress, started + (options.time_limit or math.inf))
            result = replace(result, seconds=time.monotonic() - started)
            if stored is not None and stored.certificate.bound < result.certificate.bound:
                result = stored
            else:
                store.save(program, options.strengthen, result)
    if result.certificate.upper < 1:
        conditions = " and ".join(map(repr, constraints))
        message = f"no nonempty code with (n, d, w) = {parameters} satisfies {conditions}"
        raise InfeasibleConstraints(f"{message}: {result.level} proves it impossible", result.certificate)
    return result
