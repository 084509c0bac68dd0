"""The main path: from a cell, a level and the user's options to a verified result."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from ..cell import Cell
from ..errors import InfeasibleConstraints
from ..model.constraints import Constraint, constraints_on
from ..model.levels import CASES, EXACT_LEVELS, JOHNSON, level_of, parse_level
from ..model.program import Program
from ..result import LONG_SOLVE, OPTIMAL, RECORD, Result
from ..sdp import external
from ..store.ledger import one_call
from ..support.options import Options
from .assumptions import assumptions_for, johnson_assuming
from .cases import Plan, plan_of_cases
from .context import Clock
from .effort import Survey
from .estimate import Estimate, format_seconds
from .even import for_programs
from .exact import whole_space_result
from .job import consistent, job_for, nothing_to_solve, solve_whole
from .parts import SHORTEST_TIME, estimate_with_parts, rare_distance, solve_by_parts
from .rounds import solve_in_rounds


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


def solve_program(
    program: Program, options: Options, must_settle: bool = False, useless_from: float = math.inf
) -> Result:
    """Return the verified result of a program. :func:`job_for` explains the last two arguments."""
    with job_for(program, options, must_settle, useless_from) as job:
        if stored := job.stored():
            return stored
        context = job.prepare()
        if nothing_to_solve(program, context.guide):
            result = context.guide
        elif options.adds_inequalities:
            result = solve_in_rounds(program, context)
        elif options.solver == "builtin" and (rare := rare_distance(program, context.guide)):
            result = solve_by_parts(program, context, rare)
        else:
            result = solve_whole(program, context)
        return job.finish(result)


def require_words(level: str, constraints: Iterable[Constraint]) -> None:
    """Refuse a condition on more words than a level's variables have."""
    for constraint in constraints:
        if constraint.words > (words := level_of(level).words):
            raise ValueError(f"{constraint} is about {constraint.words} words, and level {level} has only {words}")


def _program(parameters: Cell, level: str, options: Options) -> Program:
    constraints = constraints_on(parameters, options.constraints)
    assumptions = assumptions_for(parameters, options.assume, on_itself=level == JOHNSON)
    program = Program(parameters, level, constraints, assumptions=assumptions)
    program.require_level()
    return program


def _by_cases(plan: Plan, solve: Callable[[Plan, Options], Result]) -> Result:
    """Solve the cases within one time limit, and join them. A case that holds no code is no error."""
    clock, results = Clock(plan.options.time_limit), []
    with one_call():
        for leaf in plan.leaves():
            left = max(clock.left, SHORTEST_TIME) if plan.options.time_limit else None
            try:
                results.append(solve(leaf, replace(leaf.options, time_limit=left)))
            except InfeasibleConstraints as error:
                results.append(Result(error.certificate, OPTIMAL))
    return consistent(plan.joined(results))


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
    if plan := plan_of_cases(parameters, level, options):
        for leaf in plan.leaves():  # a case at a weaker level may do without the conditions on more words
            require_words(level, leaf.options.constraints if leaf.level == level else ())
        return _by_cases(plan, lambda leaf, own: _solve_case(leaf, own, must_settle, useless_from))
    require_words(level, program.constraints)
    return _solve_case(Plan(parameters, level, options), options, must_settle, useless_from)


def _solve_case(case: Plan, options: Options, must_settle: bool, useless_from: float) -> Result:
    program = _program(case.parameters, case.level, options)
    if program.ambient.is_a_code and not program.constraints:
        return whole_space_result(case.parameters)

    def solve_again(tolerance: float, **changes: float) -> Result:
        return solve_program(replace(program), replace(options, tolerance=tolerance, **changes))

    # Each solve gets a copy, so that the result does not keep what was built.
    return replace(solve_program(replace(program), options, must_settle, useless_from), solve_again=solve_again)


def best_result(parameters: Cell, effort: float, options: Options, attained: int = 1) -> Result:
    """Return the least bound that is stored or takes about ``effort`` seconds; a code has ``attained`` words."""
    if plan := plan_of_cases(parameters, "A3", options):
        share = effort / len(plan.leaves())
        return _by_cases(plan, lambda _, own: _surveyed(parameters, share, own))
    return _surveyed(parameters, effort, options, attained)


def _surveyed(parameters: Cell, effort: float, options: Options, attained: int = 1) -> Result:
    """Return the best result of a survey, which can be solved again more tightly, even if it is a record."""
    result = Survey(parameters, options, solve_program).by_the_clock(effort, attained)
    level, proof = result.level, result.certificate
    if level in (*EXACT_LEVELS, CASES):
        return result
    own = replace(options, strengthen=bool(proof.cuts), constraints=proof.constraints)
    own = own if proof.assumptions else replace(own, assume=None)

    def solve_again(tolerance: float | None, **changes: float) -> Result:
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
    options = replace(options, strengthen=options.adds_inequalities)
    if not (plan := plan_of_cases(parameters, level, options)):
        return estimate_with_parts(_program(parameters, level, options), options)
    found = [
        estimate_with_parts(_program(parameters, leaf.level, leaf.options), leaf.options) for leaf in plan.leaves()
    ]
    return replace(max(found, key=lambda one: one.least_memory), seconds=sum(one.seconds for one in found))
