"""What the codes tell the solvers: the natural size of each variable, and the weight of each block."""

import numpy as np

from .model.arrays import Array
from .model.block import Label
from .model.constraints import neighbour_counts
from .model.orbits import SINGLE
from .model.program import LEVELS, Program
from .solvers.problem import Problem, scaled_problem


def natural_sizes(program: Program, size: float) -> Array:
    """Return each variable's value if a code of ``size`` words had all allowed tuples equally often."""
    space = program.space
    allowed = np.bincount(space.sizes, space.tuple_counts.astype(float))
    densities = max(size, 2.0) ** np.arange(len(allowed), dtype=float) / allowed
    return densities[space.sizes] / densities[program.unit]


def barrier_weight(program: Program, label: Label) -> float:
    """
    Return the weight of a block in the barrier function.

    The many blocks on four words push all variables up, and few blocks hold them down. More
    weight on those few keeps the central path away from them, which saves a fifth of the iterations.
    """
    if LEVELS[program.level].max_size < 4:
        return 1.0
    if label[0] in ("delsarte", "word") or label[:2] == ("empty", program.parameters.n):
        return 100.0
    return 10.0 if label[0] == "pair" and not any(label[2:6]) else 1.0


def float_problem(program: Program, size: float) -> Problem:
    """Return the scaled problem of a program whose optimum is about ``size``."""
    sizes = natural_sizes(program, size)
    return scaled_problem(
        program.generate_blocks(), program.objective, program.unit, sizes, lambda label: barrier_weight(program, label)
    )


def orbit_point(program: Program, problem: Problem, y: Array) -> Array:
    """Return a solver's variables as one coordinate for each orbit."""
    return np.concatenate([np.zeros(program.unit), [1.0], np.maximum(y, 0) * problem.sizes])


def distance_distribution(program: Program, point: Array) -> dict[int, float]:
    """Return the average number of code words at each distance from a code word."""
    counts = neighbour_counts(program.space)
    averages = {i: float(counts[i] * point[program.space.pair(i)] / point[SINGLE]) for i in counts}
    return {0: 1.0, **{i: averages.get(i, 0.0) for i in program.parameters.distances()}}
