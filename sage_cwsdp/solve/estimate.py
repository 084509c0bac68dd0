"""The time and memory that a solve will take, known before it starts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from ..cell import Cell
from ..errors import ProgramTooLarge
from ..model.levels import DELSARTE, JOHNSON, PROGRAM_LEVELS, level_of
from ..model.program import Program
from ..model.size import Size, estimate_size, solver_size
from ..model.spaces import space_of
from ..sdp import cluster, costs
from ..sdp.cluster import workers_of
from ..support.options import Options
from ..support.resources import available_memory, resident_memory, used_memory

LIBRARIES = 1.9e8  # bytes of Sage, SciPy and Numba
PREMISE_DEPTH = 3  # points removed from the cells whose bounds are computed
PREMISE_SHARE = 0.08  # of the time of one solve, for one of those cells
LEAST_EFFORT = 0.7  # seconds for one of them, enough for a three-point bound
MORE_DIGITS = 2.0  # times the iterations, for a large program whose bound is large too, so that its floor needs them
WITHOUT_FACTOR = 2.0  # a solve whose factor does not fit takes at least so many times as long
ROUNDS = 4  # of inequalities, typically; there may be one, or a dozen


class Workload(NamedTuple):
    """What a typical solve with a factor takes. The counts are fitted to the benchmark."""

    factors: float
    substitutions: int
    products: int


# With blocks whose rows are pairs of words, the diagonal serves only for the first iterations.
ONE_WORD_ROWS, PAIR_ROWS = Workload(1.1, 200, 3000), Workload(3.5, 900, 2000)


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
    A large five-point program takes far less if its parts settle it.

    With a cluster, these memories are those of this process. The factor is then shared by so many
    ``workers``, and none needs more than ``worker_memory``. If it does not fit them, ``shortfall`` says why.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: estimate = CWBound(22, 8, 11).estimate("B4", threads=2)
        sage: estimate.fits, 20 < estimate.seconds < 60
        (True, True)
    """

    name: str
    variables: int
    coefficients: int
    seconds: float
    memory: float
    least_memory: float
    allowed_memory: float
    workers: int = 0
    worker_memory: float = 0.0
    shortfall: str = ""

    @property
    def fits(self) -> bool:
        """Whether the program can be solved in the memory allowed."""
        return self.least_memory <= self.allowed_memory and not self.shortfall

    def __repr__(self) -> str:
        size = f"{self.name}: about {self.variables:,} variables"
        if self.shortfall:
            return f"{size}, {self.shortfall}"
        if not self.fits:
            needed, allowed = self.least_memory / 1e9, self.allowed_memory / 1e9
            return f"{size}, needs {needed:,.2f} GB where {allowed:,.2f} GB are available"
        cost = f"{size}, {format_seconds(self.seconds)} and {self.memory / 1e9:,.1f} GB"
        if not self.workers:
            return cost
        each = "one worker" if self.workers == 1 else f"each of {self.workers} workers"
        return f"{cost} here, with {self.worker_memory / 1e9:,.1f} GB on {each}"


def allowed_memory(options: Options) -> float:
    """Return the bytes that this process may hold in all."""
    return min(options.memory_limit or math.inf, used_memory() + 0.92 * available_memory())


def spare_memory(options: Options) -> float:
    """Return the further bytes that may be spent on speed, with library files counted against the limit too."""
    return min(0.85 * (options.memory_limit or math.inf) - resident_memory(), 0.92 * available_memory())


def premise_cells(program: Program) -> list[Cell]:
    """Return the cells whose bounds a strengthened program looks for."""
    cells = dict.fromkeys(cell.normalised() for cell in program.ambient.premise_cells(PREMISE_DEPTH))
    return [cell for cell in cells if cell.d == program.ambient.d]


def premise_effort(program: Program, options: Options) -> float:
    """Return the seconds for each of those cells."""
    return max(LEAST_EFFORT, PREMISE_SHARE * _Costs(program, options).seconds)


def _least_memory(size: Size) -> float:
    """Return the bytes of a process that holds a program of this size, without a factor."""
    return max(LIBRARIES, used_memory()) + 22.0 * size.coefficients + 400.0 * size.entries + 2e3 * size.blocks


class _Costs:
    """The modelled costs of solving a program as it stands, in seconds and bytes; on ``workers``, if given."""

    def __init__(self, program: Program, options: Options, workers: Sequence[cluster.Worker] | None = None) -> None:
        self.size = size = solver_size(program) if options.solver == "builtin" else estimate_size(program)
        shape, n = costs.Shape(size.variables, size.entries, size.coefficients), program.ambient.n
        self._options, threads, m = options, options.thread_count, size.variables
        self.memory = self.least = _least_memory(size)
        self.workers, self.worker_memory, self.shortfall = 0, 0.0, ""
        self._slowness = 2 / threads**0.9 / 2**0.1  # of this process, against the two cores of the models
        self._workload = PAIR_ROWS if level_of(program.level).has_pairs_as_rows else ONE_WORD_ROWS
        if options.solver != "builtin":
            self.memory = self.least = self.least + 16.0 * m * (m + size.entries * (options.solver == "cvxopt"))
            search = 0.5 + 60 * (costs.factor_seconds(m, 8) + 3e-9 * m * size.coefficients)
        elif program.level == DELSARTE:
            search = 0.0
        elif shape.is_small():
            search = 0.03 + 5e-10 * m * m * size.entries + 2e-7 * m * size.entries
        else:
            search = self._here(shape, threads) if workers is None else self._on_cluster(shape, workers)
            if level_of(program.level).words < 4 or program.ambient.rare_orbits_are_common:
                search *= MORE_DIGITS
            if self.memory > self.allowed:
                self.memory, search = self.allowed, max(20_000 * shape.product_seconds(), WITHOUT_FACTOR * search)
        self.search = search * self._slowness
        scaling_and_proving = 2e-4 * size.blocks + 8e-6 * size.entries + 1e-7 * size.coefficients
        exact = 0.05 + 2 * size.build_seconds(n) + scaling_and_proving
        guide = Program(program.parameters, level_of(program.level).guide, program.constraints)
        linear_program = 2e-6 * len(program.distances) * len(program.ambient.neighbours()) ** 2 * (1 + n / 64)
        if m > len(program.distances) + 1:  # several orbits at a distance
            linear_program += 2.5e-10 * float(m) ** 5
        self.seconds: float = (
            exact + self.search + (linear_program if program.level == DELSARTE else _Costs(guide, options).seconds)
        )

    @cached_property
    def allowed(self) -> float:
        """The bytes that the process may hold. Asking the system is slow, and most small programs never do."""
        return allowed_memory(self._options)

    def _here(self, shape: costs.Shape, threads: int) -> float:
        """Count the factor's memory, and return the time of the iterations on two cores."""
        self.memory += shape.factoring_bytes(2, threads)
        refresh, substitution = shape.refresh_seconds(2), costs.substitution_seconds(shape.variables, 2)
        return iteration_seconds(shape.product_seconds(), refresh, substitution, self._workload)

    def _on_cluster(self, shape: costs.Shape, workers: Sequence[cluster.Worker]) -> float:
        """Note what the workers need, and return the time of the iterations in the unit of :meth:`_here`."""
        shared = cluster.plan(shape, 2, workers)
        self.shortfall = "" if shared else cluster.shortfall(shape, workers)
        shared = shared or cluster.ample_plan(shape, 2, workers)
        self.workers, self.worker_memory = len(shared.workers), shared.most_memory()
        refresh, substitution = (
            shared.refresh_seconds() / self._slowness,
            shared.substitution_seconds() / self._slowness,
        )
        return iteration_seconds(shape.product_seconds(), refresh, substitution, self._workload)


def iteration_seconds(product: float, refresh: float, substitution: float, work: Workload = ONE_WORD_ROWS) -> float:
    """Return the time of a typical solve with a factor, from those of a product, a factorisation and a substitution."""
    products = min(work.products * product, 5 * refresh + 1000 * product)  # a cheap factor comes early
    return work.factors * refresh + work.substitutions * substitution + products


def _premise_seconds(program: Program, options: Options) -> float:
    """Return the time for the bounds on shorter codes, if none is stored; most take what their effort allows."""
    effort, plain = premise_effort(program, options), replace(options, solver="builtin")
    total = 0.0
    for cell in premise_cells(program):
        left = effort
        for level in () if space_of(cell).recursion_is_exact() else PROGRAM_LEVELS:
            premise = Program(cell, level)
            if not premise.exists or (seconds := _Costs(premise, plain).seconds) > left:
                break
            left -= seconds
        total += effort - left
    return total


def _seconds(program: Program, options: Options, plan: _Costs) -> float:
    if not options.adds_inequalities:
        return plan.seconds
    separation = 0.1 + 1e-3 * plan.size.variables
    return plan.seconds + _premise_seconds(program, options) + ROUNDS * (separation + plan.search)


def expected_seconds(program: Program, options: Options) -> float:
    """Return the time of a solve on this machine. For a small program, that is far quicker than :func:`estimate`."""
    return _seconds(program, options, _Costs(program, options))


def estimate(program: Program, options: Options) -> Estimate:
    """Return the estimate for a program."""
    workers = None if options.client is None else workers_of(options.client)
    plan, name = _Costs(program, options, workers), program.parameters.symbol(program.level)
    return Estimate(
        name,
        plan.size.variables,
        estimate_size(program).coefficients,
        _seconds(program, options, plan),
        plan.memory,
        plan.least,
        plan.allowed,
        plan.workers,
        plan.worker_memory,
        plan.shortfall,
    )


def refuse_if_too_large(program: Program, options: Options) -> Estimate:
    """Return the estimate, or raise ``ProgramTooLarge`` and name the strongest level that fits."""
    found = estimate(program, options)
    if found.fits:
        return found
    level = level_of(program.level).weaker
    while level != JOHNSON and not estimate(Program(program.parameters, level, program.constraints), options).fits:
        level = level_of(level).weaker
    place = "cluster" if found.shortfall else "machine"
    raise ProgramTooLarge(f"too large for this {place}: {found}; try {level}() instead")


def refuse_if_blocks_are_too_large(program: Program) -> None:
    """Raise ``ProgramTooLarge`` unless a program fits with all its blocks written out, which a solve may not need."""
    size, allowed = estimate_size(program), allowed_memory(Options())
    if (needed := _least_memory(size)) > allowed:
        name = program.parameters.symbol(program.level)
        found = Estimate(name, size.variables, size.coefficients, math.inf, needed, needed, allowed)
        raise ProgramTooLarge(f"too large for this machine to write out: {found}")
