"""
The way from a user's request to a verified result, from top to bottom.

1. :class:`Request` reads the level and the options.
2. :func:`solve_level` makes the program, or one for each case.
3. :func:`solve_program` takes its result from the store, or else has it solved and stores it.
4. Each run of the solver is a :class:`~sage_cwsdp.solve.pipeline.Pipeline`, which ends in the exact verifier.

No other file of this folder solves a program by another way: those that need a smaller one solved on the side
are handed :func:`solve_program`.
"""

import math
import time
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from ..cell import Cell
from ..errors import InfeasibleConstraints
from ..model.assumption import assuming
from ..model.constraints import Constraint, constraints_on
from ..model.levels import CASES, DELSARTE, EXACT_LEVELS, JOHNSON, level_of, parse_level
from ..model.program import Program
from ..result import LONG_SOLVE, RECORD, Result
from ..sdp import external
from ..sdp.costs import MODEL_CORES
from ..sdp.goal import Goal, Shortcuts
from ..store import Ledger, one_call
from ..support.limits import within
from ..support.options import Options
from ..support.progress import Progress
from ..support.team import one_blas_thread
from .assumptions import assumptions_for, johnson_assuming
from .cases import Plan, plan_of_cases
from .effort import Survey
from .estimate import Estimate, format_seconds, refuse_if_too_large
from .even import for_programs
from .exact import LARGEST_CODE, code_size, delsarte_result, whole_space_result
from .parts import estimate_with_parts, rare_distance, solve_by_parts
from .pipeline import GUIDE_GAP, Clock, Context, Pipeline
from .rounds import solve_in_rounds

COSTLY_SECONDS = 20  # on two cores; from here on it pays to build a code, whose size may end the solve early
QUICK_CODE = 20_000  # building a larger code may take longer than the last iterations


class Request(NamedTuple):
    """A user's question in the terms of the programs, and whether it is only about ``even`` codes."""

    cell: Cell
    level: str
    options: Options
    even: bool

    @classmethod
    def checked(cls, parameters: Cell, level: Any, keywords: dict[str, Any], asks_distances: bool = False) -> "Request":
        """Return the request for the keywords of :meth:`sage_cwsdp.CWBound.solve`."""
        keywords = dict(keywords)
        name, strengthen = parse_level(level, keywords.get("strengthen"))
        even = keywords.pop("even", False)
        options = Options.checked(keywords if strengthen is None else keywords | {"strengthen": strengthen})
        cell, constraints, even = for_programs(parameters, options.constraints, even, asks_distances)
        return cls(cell, name, replace(options, constraints=constraints), even)


def solve_level(
    parameters: Cell, level: str, options: Options, must_settle: bool = False, useless_from: float = math.inf
) -> Result:
    """Return the verified result of a level, which can be solved again more tightly."""
    program = _program(parameters, level, options)
    if options.solver != "builtin":
        external.require(options.solver)
    if level == JOHNSON:
        if program.constraints or options.strengthen or options.cases is not None:
            raise ValueError(
                "Johnson's bound takes neither constraints, cases nor strengthen; use delsarte or a stronger level"
            )
        return johnson_assuming(parameters, program.assumptions)

    def solve_case(level: str, options: Options) -> Result:
        program = _program(parameters, level, options)
        if program.ambient.is_a_code and not program.constraints:
            return whole_space_result(parameters)

        def solve_again(tolerance: float, **changes: float) -> Result:
            return solve_program(replace(program), replace(options, tolerance=tolerance, **changes))

        # Each solve gets a copy, so that the result does not keep what was built.
        return replace(solve_program(replace(program), options, must_settle, useless_from), solve_again=solve_again)

    if plan := plan_of_cases(parameters, level, options, solve_program):
        for leaf in plan.leaves():  # a case at a weaker level may do without the conditions on more words
            require_words(level, leaf.options.constraints if leaf.level == level else ())
        return _consistent(plan.solved_by(solve_case))
    require_words(level, program.constraints)
    return solve_case(level, options)


def solve_program(
    program: Program, options: Options, must_settle: bool = False, useless_from: float = math.inf
) -> Result:
    """
    Return the verified result of a program.

    With ``must_settle``, no tolerance stops the solver before it knows the optimum rounded down.
    It gives up once the optimum is known to be at least ``useless_from``.
    """
    goal = goal_for(program.parameters, replace(options, constraints=program.constraints))
    goal = replace(goal, settle=goal.settle or must_settle, useless_from=useless_from)
    progress = Progress(program.parameters.symbol(program.level), options.progress)
    with progress, one_blas_thread(), within(threads=options.thread_count), one_call():
        ledger, started = Ledger(options), time.monotonic()
        progress.phase("looking for a stored result")
        if stored := ledger.reusable(program, goal):
            return _consistent(stored)
        context = _prepared(program, options, goal, progress)
        if _nothing_to_solve(program, context.guide):
            result = context.guide
        elif options.adds_inequalities:
            result = solve_in_rounds(program, context, solve_program)
        elif options.solver == "builtin" and program.level == DELSARTE:
            result = context.guide  # which is the exact optimum
        elif options.solver == "builtin" and (rare := rare_distance(program, context.guide)):
            result = solve_by_parts(program, context, rare, solve_program)
        else:
            result = Pipeline(program, context).run()
        return _consistent(ledger.keep(program, goal, replace(result, seconds=time.monotonic() - started)))


# --- The steps of these two


def _program(parameters: Cell, level: str, options: Options) -> Program:
    constraints = constraints_on(parameters, options.constraints)
    assumptions = assumptions_for(parameters, options.assume, on_itself=level == JOHNSON)
    program = Program(parameters, level, constraints, assumptions=assumptions)
    program.require_level()
    return program


def require_words(level: str, constraints: Iterable[Constraint]) -> None:
    """Refuse a condition on more words than a level's variables have."""
    for constraint in constraints:
        if constraint.words > (words := level_of(level).words):
            raise ValueError(f"{constraint} is about {constraint.words} words, and level {level} has only {words}")


def goal_for(parameters: Cell, options: Options) -> Goal:
    """Return the goal: to settle the floor, unless a tolerance is given. A code need not satisfy constraints."""
    attained = Goal.attained if options.constraints else code_size(parameters)
    return Goal(
        settle=options.tolerance is None,
        tolerance=options.tolerance or math.inf,
        attained=attained,
        attainable=LARGEST_CODE,
        quickly_attainable=QUICK_CODE,
    )


def _prepared(program: Program, options: Options, goal: Goal, progress: Progress) -> Context:
    """Refuse a program that is too large, solve its guide, and start the clock."""
    estimate = refuse_if_too_large(program, options)
    on_few_cores = estimate.seconds * max(1, options.thread_count / MODEL_CORES)
    if min(on_few_cores, options.time_limit or math.inf) > COSTLY_SECONDS:
        goal = replace(goal, shortcuts=Shortcuts.AT_ONCE)
        goal.attained()  # now, so that the construction's memory does not add to the solver's
        progress.expect(format_seconds(estimate.seconds))
    progress.phase("building")
    with within(memory=estimate.allowed_memory):
        guide = guide_result(program, options)
    return Context(options, goal, guide, progress, Clock(options.time_limit))


def guide_result(program: Program, options: Options) -> Result:
    """Return a quick bound by the weaker level that guides a program's level."""
    weaker = Program(program.parameters, level_of(program.level).guide, program.constraints)
    if weaker.level == DELSARTE:
        return delsarte_result(weaker)
    guide = guide_result(weaker, options)
    if _nothing_to_solve(weaker, guide):
        return guide
    quiet = Options(threads=options.threads, memory_limit=options.memory_limit, cache=False)
    return Pipeline(weaker, Context(quiet, Goal(settle=False, tolerance=GUIDE_GAP), guide)).run()


def _nothing_to_solve(program: Program, guide: Result) -> bool:
    """Return whether the guide's bound is final: no two words can be in a code, or not even one."""
    return not program.distances or guide.certificate.upper < 1


def _consistent(result: Result) -> Result:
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


# --- The other two requests: the best of all levels, and the cost of one


def best_result(parameters: Cell, effort: float, options: Options, attained: int = 1) -> Result:
    """Return the least bound that is stored or takes about ``effort`` seconds; a code has ``attained`` words."""
    if plan := plan_of_cases(parameters, "A3", options, solve_program):
        share = effort / (len(plan.leaves()) + (options.cases is not None))
        split = _consistent(plan.solved_by(lambda _, own: _surveyed(parameters, share, own)))
        if options.cases is None:  # so only a strict constraint has cases
            return split
        whole = best_result(parameters, share, replace(options, cases=None), attained)
        return min(whole, split, key=lambda result: (result.certificate.bound, bool(result.assumptions)))
    return _surveyed(parameters, effort, options, attained)


def _surveyed(parameters: Cell, effort: float, options: Options, attained: int = 1) -> Result:
    """Return the best result of a survey, which can be solved again more tightly, even if it is a record."""
    result = Survey(parameters, options, solve_program).by_the_clock(effort, attained)
    level, proof = result.level, result.certificate
    if level in (*EXACT_LEVELS, CASES):
        return result

    def solve_again(tolerance: float | None, **changes: float) -> Result:
        own = replace(options, strengthen=bool(proof.cuts), constraints=proof.constraints)
        own = own if proof.assumptions else replace(own, assume=None)
        unannounced = result.status == RECORD and not changes  # a solved result has its own seconds to go by
        if unannounced and (cost := estimate_level(parameters, level, own)).fits and cost.seconds > LONG_SOLVE:
            warnings.warn(
                f"structure solves {level}, which takes {format_seconds(cost.seconds)} or more; "
                "time_limit= bounds that, and time_limit=0 uses the package's certificate",
                stacklevel=4,
            )
        return solve_level(parameters, level, replace(own, tolerance=tolerance, **changes))

    return replace(result, solve_again=solve_again)


def estimate_level(parameters: Cell, level: str, options: Options) -> Estimate:
    """Return the estimate for :func:`solve_level`: with cases, the time of all and the size of the largest."""
    plan = plan_of_cases(parameters, level, options, solve_program) or Plan(parameters, level, options)
    found = [estimate_with_parts(_program(parameters, one.level, one.options), one.options) for one in plan.leaves()]
    return replace(max(found, key=lambda one: one.least_memory), seconds=sum(one.seconds for one in found))
