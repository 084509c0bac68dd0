"""The goal of a solve, from the user's options."""

import math
from collections.abc import Callable
from functools import cache

from ..cell import Cell
from ..sdp.goal import Goal
from ..support.options import Options

LARGEST_CODE = 2_000_000  # no larger one is ever built
QUICK_CODE = 20_000  # building a larger code may take longer than the last iterations


def code_size(parameters: Cell) -> Callable[[], float]:
    """Return a function that finds, once, the size of a real code; every optimum is at least that."""
    from ..codes.constructions.best import best_code

    return cache(lambda: len(best_code(parameters)))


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
