"""The time and memory that a solve will take, known before it starts."""

import math
from dataclasses import dataclass

from ..errors import ProgramTooLarge
from ..model.levels import JOHNSON, LEVELS
from ..model.program import Program
from ..model.size import estimate_size
from ..solvers import costs
from ..support.options import Options
from ..support.resources import available_memory, resident_memory, used_memory

LIBRARIES = 1.9e8  # bytes of Sage, SciPy and Numba


def format_seconds(seconds: float) -> str:
    """Return a duration in a fitting unit."""
    for unit, length in (("years", 3.15e7), ("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"


@dataclass(frozen=True, repr=False)
class Estimate:
    """
    Expected size, ``seconds`` and bytes of ``memory``; ``least_memory`` is the need of the matrix-free path.

    Times are modelled for cores of 45 GFlop/s each, and are usually right within a factor of two.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: estimate = CWBound(22, 8, 11).estimate("B4", threads=2)
        sage: estimate.fits, 30 < estimate.seconds < 120
        (True, True)
    """

    name: str
    variables: int
    coefficients: int
    seconds: float
    memory: float
    least_memory: float
    allowed_memory: float

    @property
    def fits(self) -> bool:
        """Whether the program can be solved in the memory allowed."""
        return self.least_memory <= self.allowed_memory

    def __repr__(self) -> str:
        size = f"{self.name}: about {self.variables:,} variables"
        if not self.fits:
            needed, allowed = self.least_memory / 1e9, self.allowed_memory / 1e9
            return f"{size}, needs {needed:,.2f} GB where {allowed:,.2f} GB are available"
        return f"{size}, {format_seconds(self.seconds)} and {self.memory / 1e9:,.1f} GB"


def allowed_memory(options: Options) -> float:
    """Return the bytes that this process may hold in all."""
    return min(options.memory_limit or math.inf, used_memory() + 0.92 * available_memory())


def spare_memory(options: Options) -> float:
    """Return the further bytes that may be spent on speed, with library files counted against the limit too."""
    return min(0.85 * (options.memory_limit or math.inf) - resident_memory(), 0.92 * available_memory())


def estimate(program: Program, options: Options) -> Estimate:
    """Return the estimate for a program."""
    size = estimate_size(program)
    shape = costs.Shape(size.variables, size.entries, size.coefficients)
    allowed, threads, m = allowed_memory(options), options.thread_count, shape.variables
    least = max(LIBRARIES, used_memory()) + 22.0 * shape.coefficients + 400.0 * shape.entries
    exact_work = 0.1 + 2e-5 * shape.entries + 6e-7 * shape.coefficients + 6e-9 * size.weight_space_work
    product = shape.product_seconds()
    if options.solver != "builtin":
        least += 16.0 * m * (m + (shape.entries if options.solver == "cvxopt" else 0))
        memory, search = least, 0.5 + 60 * (costs.factor_seconds(m, 8) + 3e-9 * m * shape.coefficients)
    elif shape.is_small():
        memory, search = least, 0.1 + 1.5e-9 * m * m * shape.entries
    else:
        memory = least + costs.factor_bytes(m, 4) + shape.work_bytes(4, threads)
        factor = shape.schur_seconds(4) + costs.factor_seconds(m, 4)
        search = 1.5 * factor + 200 * costs.substitution_seconds(m, 4)
        search += min(4000 * product, 5 * factor + 1000 * product)
        if memory > allowed:
            memory, search = allowed, 20_000 * product
    seconds = exact_work + search * 2 / threads**0.9 / 2**0.1
    return Estimate(program.parameters.symbol(program.level), m, shape.coefficients, seconds, memory, least, allowed)


def refuse_if_too_large(program: Program, options: Options) -> Estimate:
    """Return the estimate, or raise ``ProgramTooLarge`` and name the strongest level that fits."""
    found = estimate(program, options)
    if found.fits:
        return found
    level = LEVELS[program.level].weaker
    while level != JOHNSON and not estimate(Program(program.parameters, level, program.constraints), options).fits:
        level = LEVELS[level].weaker
    raise ProgramTooLarge(f"too large for this machine: {found}; try {level}() instead")
