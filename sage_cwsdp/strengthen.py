"""Add valid inequalities to a program in rounds, each time those that the last optimum violates."""

import math
import time
from collections.abc import Iterable
from dataclasses import replace

from . import scaling
from .estimate import estimate
from .model.arrays import Array
from .model.block import Label
from .model.cuts import cut_limits_hold
from .model.program import Program
from .options import Options
from .parameters import Parameters
from .pipeline import Pipeline
from .progress import Progress
from .proof.certificate import Certificate
from .result import Result
from .separation import Separator
from .solvers.problem import Problem
from .solvers.settings import Goal, Solution, Status
from .tables.checkpoints import Checkpoint
from .tables.store import Store

MAX_ROUNDS = 6
NEW_CUTS = 2500  # in one round
VIOLATION = 2e-3  # relative; smaller ones do not start another round
PREMISE_DEPTH = 3  # points removed from the cells whose bounds are computed
PREMISE_SHARE = 0.08  # of the time of one solve, for one of those cells


def _with_premises(program: Program, premises: Iterable[Certificate]) -> Program:
    return replace(program, known=tuple((premise.parameters, premise.bound) for premise in premises))


def find_premises(program: Program, options: Options, deadline: float) -> list[Certificate]:
    """Return proved bounds on the shortened cells, where they beat Johnson's recursions."""
    from .survey import best_result

    n, d, w = program.parameters.normalised()
    effort = max(0.7, PREMISE_SHARE * estimate(program, options).seconds)
    shortened = [(n - depth, d, w - ones) for depth in range(PREMISE_DEPTH, 0, -1) for ones in range(min(depth, w) + 1)]
    premises: list[Certificate] = []
    for cell in dict.fromkeys(Parameters(*cell).normalised() for cell in shortened if cell[2] <= cell[0]):
        if time.monotonic() > deadline:
            break
        found = best_result(
            cell,
            effort,
            replace(options, strengthen=False, constraints=None, solver="builtin", tolerance=None, progress=False),
            patient=True,
        )
        if cell.d == d and found.certificate.bound < _with_premises(program, premises).johnson.bound((cell.n, cell.w)):
            premises.append(found.certificate)
    return premises


def _needed(program: Program, premises: list[Certificate]) -> tuple[Certificate, ...]:
    kept = list(premises)
    for premise in reversed(premises):
        others = [other for other in kept if other is not premise]
        if cut_limits_hold(program.space, _with_premises(program, others).johnson, program.cuts):
            kept = others
    return tuple(kept)


def _new_cuts(program: Program, point: Array) -> tuple[Label, ...]:
    separator, present = Separator(program), set(program.cuts)
    linear = sorted((found for found in separator.linear(point) if found[1] not in present), reverse=True)
    found = linear[:NEW_CUTS] + [found for found in separator.localising(point) if found[1] not in present]
    if max((violation for violation, _ in found), default=0) < VIOLATION:
        return ()
    return tuple(dict.fromkeys(label for _, label in found))


def strengthened_result(
    program: Program, weaker: Result, options: Options, goal: Goal, progress: Progress, deadline: float
) -> Result:
    """Return the verified result of a program with the inequalities that the rounds find."""
    progress.phase("proving bounds on shorter codes")
    premises = find_premises(program, options, deadline)
    program, title = _with_premises(program, premises), progress.title
    saved = Checkpoint(Store.default(options.cache), program, strengthened=True).saved_cuts()
    if cut_limits_hold(program.space, program.johnson, saved):
        program = replace(program, cuts=saved)
    best: tuple[Pipeline, Problem, Solution] | None = None
    for round_number in range(1, MAX_ROUNDS + 1):
        progress.title = f"{title} round {round_number}"
        # No round may give up early, and its point must be close enough to show what is violated.
        pipeline = Pipeline(program, weaker, options, replace(goal, hopeless=math.inf, wish=1e-3), progress, deadline)
        problem, solution = pipeline.search()
        previous = best[2] if best else Solution()
        if best is None or (solution.factors and solution.upper // 1 <= previous.upper):
            best = pipeline, problem, solution
        if solution.status == Status.TIME_LIMIT:
            best[2].lower, best[2].status = solution.lower, solution.status
        if solution.status != Status.SOLVED or solution.y is None or not solution.factors:
            break
        tailing_off = previous.lower - solution.lower < solution.lower % 1 / 4 and previous.y is not None
        if tailing_off or solution.upper < goal.attained() + 1 or round_number == MAX_ROUNDS:
            break
        progress.phase("looking for violated inequalities")
        if not (cuts := _new_cuts(program, scaling.orbit_point(program, problem, solution.y))):
            break
        program = replace(program, cuts=program.cuts + cuts)
    assert best is not None
    pipeline, problem, solution = best
    return pipeline.conclude(problem, solution, _needed(pipeline.program, premises))
