"""What the codes tell the solvers: the natural size of each variable, and the weight of each block."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from ..model import patterns
from ..model.arrays import Array, upper_triangle
from ..model.block import Block, Label
from ..model.constraints import neighbour_counts
from ..model.orbits import SINGLE
from ..model.program import LEVELS, Program
from ..solvers.problem import Problem, scaled_problem

LEAST_GUESS = 0.1  # of the natural size, for a variable that a weaker optimum hardly uses


def natural_sizes(program: Program, size: float) -> Array:
    """Return each variable's value if a code of ``size`` words had all allowed tuples equally often."""
    space = program.space
    allowed = np.bincount(space.sizes, space.tuple_counts.astype(float))
    densities = max(size, 2.0) ** np.arange(len(allowed), dtype=float) / allowed
    return densities[space.sizes] / densities[program.unit]


def guessed_point(program: Program, sizes: Array, point: Array | None, distribution: Mapping[int, float]) -> Array:
    """
    Guess the unknowns, in units of ``sizes``, from a weaker program's point or else its distance distribution.

    A larger code is guessed from two of its subcodes, as if their two other words were independent.
    """
    space, first = program.space, program.unit + 1
    natural = np.concatenate([np.ones(first), sizes])
    least = 1.0 if point is None else 0.0  # the zeros of a linear program's optimum say little
    if point is None:
        counts = neighbour_counts(space)
        point = np.array([0, 1, *(distribution.get(i, 0) / counts[i] for i in space.distances)], dtype=float)
    ratios = np.ones(len(space))
    known = slice(SINGLE, len(point))
    ratios[known] = np.maximum(LEAST_GUESS, point[known] / point[SINGLE] * natural[SINGLE] / natural[known])
    logs = np.log(ratios)
    for k in range(space.sizes[len(point) - 1] + 1, space.max_size + 1):
        smaller, shared = (
            np.mean([logs[space.locate(patterns.restrict(space.representatives[k], words))] for words in subsets], 0)
            for subsets in (combinations(range(k), k - 1), combinations(range(k), k - 2))
        )
        logs[space.sizes == k] = 2 * smaller - shared
    return np.maximum(least, np.exp(logs[first:]))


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


def least_eigenvalue(block: Block, point: Array, floor: Array | None = None) -> float:
    """Return a block's least eigenvalue at a point, relative to its diagonal's terms at ``point + floor``."""
    values, entries = block.values.astype(float), block.entries()
    terms = (
        values * point[block.variables],
        np.abs(values) * (point if floor is None else point + floor)[block.variables],
    )
    matrix, sizes = np.zeros((2, block.order, block.order))
    upper = upper_triangle(block.order)
    matrix[upper], sizes[upper] = (np.bincount(entries, part, len(upper[0])) for part in terms)
    scale = np.where(np.diag(sizes) > 0, np.diag(sizes), 1.0) ** -0.5
    return float(np.linalg.eigvalsh(matrix * scale * scale[:, None], UPLO="U")[0])
