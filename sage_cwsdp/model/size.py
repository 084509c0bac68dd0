"""Estimate the size of a program in milliseconds, without Sage and without building it."""

from functools import lru_cache
from typing import NamedTuple

from .blocks.loads import Load
from .levels import level_of
from .program import Program
from .sampling import Sampler


class Size(NamedTuple):
    """Estimated numbers of variables and of the things in a :class:`~sage_cwsdp.model.blocks.loads.Load`."""

    variables: int
    entries: int
    coefficients: int
    blocks: int
    weight_space_work: int
    table_work: int

    def build_seconds(self, n: int) -> float:
        """Return the time to build the exact blocks once, on one core. For long words they need Python's integers."""
        coefficient = 1.2e-7 if n <= 32 else 3.5e-7
        work = 1.3e-7 * self.weight_space_work + 1.5e-9 * self.table_work
        return 3e-4 * self.blocks + coefficient * self.coefficients + 2e-5 * self.variables + work


def estimate_size(program: Program) -> Size:
    """
    Return the size of a program, by sampling its orbits.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.model.size import estimate_size
        sage: 14000 < estimate_size(CWBound(22, 8, 11).program("B4")).variables < 18000
        True
    """
    return _size(Program(program.parameters.normalised(), program.level, program.constraints))


@lru_cache(maxsize=256)
def _size(program: Program) -> Size:
    sampler = Sampler(program.ambient, program.distances)
    variables = 1 + sum(sampler.orbits(k) for k in range(2, level_of(program.level).words + 1))
    loads = [Load(), *(family.load(sampler) for family in program.families)]
    return Size(round(variables), *(round(sum(column)) for column in zip(*loads, strict=True)))
