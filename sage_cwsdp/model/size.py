"""Estimate the size of a program in milliseconds, without Sage and without building it."""

from functools import lru_cache
from typing import NamedTuple

from .blocks.loads import Load, Sampler
from .levels import level_of
from .program import Program


class Size(NamedTuple):
    """Estimated numbers of variables and of the things in a :class:`~sage_cwsdp.model.blocks.loads.Load`."""

    variables: int
    entries: int
    coefficients: int
    blocks: int
    weight_space_work: int
    table_work: int
    joined_tables: int = 0

    def build_seconds(self, n: int) -> float:
        """Return the time to build the blocks once, on one core. For long words they need Python's integers."""
        coefficient = 1.2e-7 if n <= 32 else 3.5e-7
        work = 1.3e-7 * self.weight_space_work + 1.5e-9 * self.table_work + 4e-6 * self.joined_tables
        return 3e-4 * self.blocks + coefficient * self.coefficients + 2e-5 * self.variables + work


def estimate_size(program: Program) -> Size:
    """
    Return the size of a program with its exact blocks, by sampling its orbits.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.model.size import estimate_size
        sage: 14000 < estimate_size(CWBound(22, 8, 11).program("B4")).variables < 18000
        True
    """
    return _size(Program(program.parameters.normalised(), program.level, program.constraints))[0]


def solver_size(program: Program) -> Size:
    """
    Return the size of a program as a solve holds it, with the fast transform where that pays.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.model.size import estimate_size, solver_size
        sage: program = CWBound(21, 8, 9).program("A4")
        sage: estimate_size(program).coefficients > 20 * solver_size(program).coefficients
        True
    """
    return _size(Program(program.parameters.normalised(), program.level, program.constraints))[1]


def _total(variables: float, loads: list[Load]) -> Size:
    total = Load(*(sum(column) for column in zip(Load(), *loads, strict=True)))
    return Size(round(variables), *(round(getattr(total, name)) for name in Size._fields[1:]))


@lru_cache(maxsize=4096)
def _size(program: Program) -> tuple[Size, Size]:
    sampler = Sampler(program.ambient, program.distances)
    variables = 1 + sum(sampler.orbits(k) for k in range(2, level_of(program.level).words + 1))
    loads = [family.load(sampler) for family in program.families]
    exact = _total(variables, [load._replace(joined_tables=0.0) for load in loads])
    solved = [
        load.transformed() if family.transform else load._replace(joined_tables=0.0)
        for family, load in zip(program.families, loads, strict=True)
    ]
    return exact, _total(variables, solved)
