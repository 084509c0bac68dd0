"""The best bound that can be proved for a cell within a given effort."""

import math
import time
from dataclasses import replace

from ..errors import ProgramTooLarge, SolverError
from ..model.constraints import parse_constraints
from ..model.program import Program
from ..parameters import Parameters
from ..pipeline.estimate import estimate
from ..pipeline.solve import johnson_result
from ..result import Result
from ..solvers.settings import Goal
from ..store.results import Store
from ..support.options import Options
from .request import solve_level

SEMIDEFINITE_LEVELS = ("A3", "schrijver", "B4", "A4")


def best_result(
    parameters: Parameters,
    effort: float,
    options: Options,
    patient: bool = False,
    attained: int = 1,
    known: float = math.inf,
) -> Result:
    """
    Return the least bound among the stored results and the levels expected to fit in ``effort`` seconds.

    Of equal bounds the one with the simplest proof wins. With ``patient`` only the estimates
    decide, and no clock, so that the answer is the same in every run, and stored results that
    claim no gain, also on a bound ``known`` from elsewhere, are passed over unread. The search
    ends early at a bound that a code of ``attained`` words meets.
    """
    constraints = parse_constraints(options.constraints, parameters.n)
    options, store = replace(options, constraints=constraints), Store.default(options.cache)
    best = johnson_result(parameters)
    _, d, w = parameters.normalised()
    if not constraints and (d == 2 or d >= 2 * w):
        return best  # exact: all words, or disjoint ones
    started, planned = time.monotonic(), 0.0
    for level in ("delsarte", *SEMIDEFINITE_LEVELS):
        if best.certificate.bound <= attained:
            break
        program = Program(parameters, level, constraints)
        expected = estimate(program, options)
        left = effort - (planned if patient else time.monotonic() - started)
        anything = Goal(hopeless=-math.inf)
        useless = [
            patient and store.claim(program, plus) >= min(known, best.certificate.bound) for plus in (False, True)
        ]
        found = [None if useless[plus] else store.load(program, plus, anything) for plus in (False, True)]
        if (
            found[options.strengthen] is None
            and not useless[options.strengthen]
            and expected.fits
            and (expected.seconds <= left or (level == "delsarte" and expected.seconds < 1))
        ):
            planned += expected.seconds
            limited = replace(options, time_limit=None if patient else 2 * max(left, 1.0))
            try:
                found.append(solve_level(parameters, level, limited, hopeless=best.certificate.bound))
            except (SolverError, ProgramTooLarge):
                continue
        best = min([best, *filter(None, found)], key=lambda result: result.certificate.bound)
    return best
