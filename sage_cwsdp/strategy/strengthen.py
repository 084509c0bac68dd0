"""Add valid inequalities to a program in rounds, each time those that the last optimum violates."""

import math
from dataclasses import replace
from typing import NamedTuple

from ..display.progress import Progress
from ..model.arrays import Array
from ..model.inequalities.catalogue import assumes_a_size, cut_limits_hold
from ..model.program import Program
from ..pipeline import scaling
from ..pipeline.solve import Pipeline
from ..result import Result
from ..solvers.goal import NEAR, RESOLUTION, Goal
from ..solvers.problem import Problem
from ..solvers.settings import Solution, Status
from ..store.checkpoints import Checkpoint
from ..store.results import Store
from ..support.options import Options
from .premises import find_premises, needed_premises, with_premises
from .separators.catalogue import new_cuts

MAX_ROUNDS = 6
ROUND_GAP = 1e-3  # a round's point must be this close to its optimum to show what is violated
LEAST_GAIN = 0.25  # of the way to the next floor; a round that gains less is the last


def _with_size(program: Program, limit: int | None) -> Program:
    """Return the program with the assumption of at most ``limit`` words, or with no such assumption."""
    space, cuts = program.space, [label for label in program.cuts if not assumes_a_size(label)]
    if limit is not None:
        cuts += [("size", limit, *c) for k in range(1, space.max_size) for c in space.representatives[k].tolist()]
    return replace(program, cuts=tuple(cuts))


class _Round(NamedTuple):
    pipeline: Pipeline
    problem: Problem
    solution: Solution

    @property
    def point(self) -> Array:
        assert self.solution.y is not None
        return scaling.orbit_point(self.pipeline.program, self.problem, self.solution.y)

    @property
    def solved(self) -> bool:
        return self.solution.status == Status.SOLVED and self.solution.y is not None

    @property
    def upper(self) -> float:
        """The bound reached; where the weaker level's is optimal, the solver may end without a dual point."""
        return min(self.solution.upper, self.pipeline.goal.ceiling)


class _Rounds:
    """The solves of one strengthened program, of which the best is kept."""

    def __init__(self, weaker: Result, options: Options, goal: Goal, progress: Progress, deadline: float) -> None:
        self.weaker, self.options, self.progress, self.deadline = weaker, options, progress, deadline
        # No round may give up early, since the next may gain.
        self.goal, self.title = replace(goal, useless_from=math.inf, wish=ROUND_GAP), progress.title
        self.count = 0

    def solve(self, program: Program, guess: Array | None, goal: Goal) -> _Round:
        self.count += 1
        self.progress.title = f"{self.title} round {self.count}"
        pipeline = Pipeline(program, self.weaker, self.options, goal, self.progress, self.deadline)
        return _Round(pipeline, *pipeline.search(guess))

    def extended(self, last: _Round) -> Program:
        self.progress.phase("looking for violated inequalities")
        program = last.pipeline.program
        return replace(program, cuts=program.cuts + new_cuts(program, last.point))

    def can_improve(self, last: _Round) -> bool:
        return last.solved and last.upper >= self.goal.attained() + 1

    def add_inequalities(self, program: Program) -> _Round:
        """Add the violated inequalities, until there are none or they gain little."""
        best = last = self.solve(program, None, self.goal)
        while self.can_improve(last) and self.count < MAX_ROUNDS:
            program = self.extended(last)
            if program.cuts == last.pipeline.program.cuts:
                break
            previous, last = last.solution, self.solve(program, last.point, self.goal)
            if last.solution.factors and last.solution.upper // 1 <= previous.upper:
                best = last
            if last.solution.status == Status.TIME_LIMIT:
                best.solution.lower, best.solution.status = last.solution.lower, Status.TIME_LIMIT
            if previous.lower - last.solution.lower < LEAST_GAIN * (last.solution.lower % 1):
                break
        return best

    def refute_sizes(self, best: _Round) -> _Round:
        """Assume that a code has just as many words as the bound allows, for as long as that is refuted."""
        for _ in range(MAX_ROUNDS):
            if not self.can_improve(best):
                break
            limit = math.floor(best.upper)
            goal = replace(self.goal, ceiling=limit, useless_from=(1 - NEAR) * limit)
            last = self.solve(_with_size(self.extended(best), limit), best.point, goal)
            if last.solution.status == Status.TIME_LIMIT:
                best.solution.status = Status.TIME_LIMIT
            if not (last.solved and last.solution.upper < (1 - RESOLUTION) * limit):
                break
            best = last
        return best


def strengthened_result(
    program: Program, weaker: Result, options: Options, goal: Goal, progress: Progress, deadline: float
) -> Result:
    """Return the verified result of a program with the inequalities that the rounds find."""
    progress.phase("proving bounds on shorter codes")
    premises = find_premises(program, options, deadline)
    program = with_premises(program, premises)
    saved = Checkpoint(Store.default(options.cache), program, strengthened=True).saved_cuts()
    if cut_limits_hold(program.space, program.johnson, saved):
        program = _with_size(replace(program, cuts=saved), None)
    rounds = _Rounds(weaker, options, goal, progress, deadline)
    best = rounds.add_inequalities(program)
    if not program.constraints and options.solver == "builtin":
        best = rounds.refute_sizes(best)
    return best.pipeline.conclude(best.problem, best.solution, needed_premises(best.pipeline.program, premises))
