"""
A model of the time and memory that the verifier takes. It needs only milliseconds, and builds nothing.

The factors are fitted to the shipped certificates, in seconds of one core.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import factorial

from .block import Label
from .blocks.loads import Cost, Sampler
from .inequalities.local import Local
from .levels import level_of
from .program import Program
from .size import estimate_size

MOMENTS = "integer", "capped", "double"  # the inequalities that list all ordered tuples of the level's size


def level_cost(program: Program) -> Cost:
    """Return the cost of a program without its added inequalities, for numbers of the usual length."""
    return _level_cost(Program(program.parameters.normalised(), program.level, program.constraints))


@lru_cache(maxsize=512)
def _level_cost(program: Program) -> Cost:
    size, sampler = estimate_size(program), Sampler(program.ambient, program.distances)
    seconds, memory = 1.2e-5 * size.variables, 2000.0 * size.variables
    for family in program.families:
        own = family.checking(load := family.load(sampler))
        seconds, memory = seconds + own.seconds, memory + own.memory + 200 * load.entries
    return Cost(float(seconds), float(memory))


def seconds_of_cuts(program: Program, cuts: Sequence[Label]) -> float:
    """Return the time to derive some added inequalities from their labels."""
    tuples = estimate_size(program).variables * factorial(level_of(program.level).words)
    moments = {label[0] for label in cuts if label and label[0] in MOMENTS}
    matrices = {Local.batch(label) for label in cuts if label and label[0] == Local.name}
    return 4e-4 * len(set(cuts)) + tuples * (2.5e-6 * len(moments) + 1e-6 * len(matrices))
