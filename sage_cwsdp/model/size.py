"""Estimate the size of a program in milliseconds, without Sage and without building it."""

from typing import NamedTuple

from .blocks.loads import Load
from .levels import LEVELS
from .program import Program
from .sampling import Sampler


class Size(NamedTuple):
    """Estimated numbers of variables and of the things in a :class:`~sage_cwsdp.model.blocks.loads.Load`."""

    variables: int
    entries: int
    coefficients: int
    weight_space_work: int


def estimate_size(program: Program) -> Size:
    """
    Return the size of a program, by sampling its orbits.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.model.size import estimate_size
        sage: 14000 < estimate_size(CWBound(22, 8, 11).program("B4")).variables < 18000
        True
    """
    sampler = Sampler(program.ambient, program.distances)
    variables = 1 + sum(sampler.orbits(k) for k in range(2, LEVELS[program.level].words + 1))
    loads = [Load(), *(family.load(sampler) for family in program.families)]
    return Size(round(variables), *(round(sum(column)) for column in zip(*loads, strict=True)))
