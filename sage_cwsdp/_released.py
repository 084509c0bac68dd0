"""Released functions and classes whose arguments have changed, in their released form. Only the aliases lead here."""

import math
import time
from dataclasses import replace
from typing import Any

from .model.constraints import constraints_on
from .model.levels import JOHNSON
from .model.program import Program
from .pipeline import pipeline, thin_pipeline
from .pipeline.context import Clock, Context
from .result import Result
from .store.ledger import Ledger
from .strategy import effort, job, parts, rounds, solve
from .support.options import Options

weaker_result = job.guide_result


def _context(weaker: Result, options: Options, goal: Any, progress: Any, deadline: float) -> Context:
    return Context(options, goal, weaker, progress, Clock(deadline - time.monotonic()), Ledger(options))


class Pipeline(pipeline.Pipeline):
    def __init__(self, program: Program, *arguments: Any, **keywords: Any) -> None:
        super().__init__(program, _context(*arguments, **keywords))

    def improves_on(self, certificate: Any) -> None:
        pipeline.Pipeline.__init__(self, self.program, replace(self.context, goal=self.goal), certificate)


class ThinPipeline(thin_pipeline.ThinPipeline):
    def __init__(
        self, program: Program, weaker: Result, options: Options, goal: Any, progress: Any, rare: int, allowance: int
    ) -> None:
        context = _context(weaker, options, goal, progress, math.inf)
        super().__init__(program, context, weaker.certificate, rare, allowance)

    improves_on = Pipeline.improves_on


def plain_result(program: Program, *arguments: Any, **keywords: Any) -> Result:
    return job.solve_whole(program, _context(*arguments, **keywords))


def strengthened_result(program: Program, *arguments: Any, **keywords: Any) -> Result:
    return rounds.solve_in_rounds(program, _context(*arguments, **keywords))


def bracketed_result(program: Program, *arguments: Any, **keywords: Any) -> Result:
    context = _context(*arguments, **keywords)
    rare = context.options.solver == "builtin" and parts.rare_distance(program, context.guide)
    return parts.solve_by_parts(program, context, rare) if rare else job.solve_whole(program, context)


def answer(
    parameters: Any,
    level: str,
    options: Options,
    method: Any = plain_result,
    must_settle: bool = False,
    useless_from: float = math.inf,
) -> Result:
    program = Program(parameters, level, constraints_on(parameters, options.constraints))
    if level == JOHNSON or not program.exists or program.ambient.is_a_code:
        return solve.solve_level(parameters, level, options, must_settle)
    if method is plain_result:
        return job.solve_plainly(program, replace(options, strengthen=False), must_settle, useless_from)
    return solve.solve_program(program, options, must_settle, useless_from)


class Survey(effort.Survey):
    def __init__(self, parameters: Any, options: Options, method: Any = plain_result) -> None:
        super().__init__(parameters, options, job.solve_plainly if method is plain_result else solve.solve_program)
