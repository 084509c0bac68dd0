"""The two things that users ask of a cell, with or without added inequalities."""

from dataclasses import replace

from ..parameters import AnyParameters
from ..result import Result
from ..support.options import Options
from .bracket import bracketed_result
from .request import Method, answer
from .survey import Survey


def _method(options: Options) -> Method:
    if not options.strengthen:
        return bracketed_result
    from .strengthen import strengthened_result

    return strengthened_result


def solve_level(parameters: AnyParameters, level: str, options: Options, must_settle: bool = False) -> Result:
    """Return the verified result of a level; with ``must_settle``, no tolerance ends the search before its floor."""
    result = answer(parameters, level, options, _method(options), must_settle)
    return replace(result, solve_again=lambda gap: solve_level(parameters, level, replace(options, tolerance=gap)))


def best_result(parameters: AnyParameters, effort: float, options: Options, attained: int = 1) -> Result:
    """Return the least bound that is stored or takes about ``effort`` seconds; a code has ``attained`` words."""
    return Survey(parameters, options, _method(options)).by_the_clock(effort, attained)
