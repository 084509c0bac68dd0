"""How few bits a dual point can be rounded to. This only saves space: the verifier decides what is proved."""

from collections.abc import Iterator

import numpy as np

from ..model.arrays import Array
from ..solvers.problem import Problem

FEWEST_BITS = 20  # with fewer, the squares of the rounding errors would count too
USUAL_BITS = 44  # what the solver's rounding errors leave of a double
MOST_BITS = 56  # for an optimum just below an integer
TRIAL_BITS = 24
MARGIN = 8.0  # the room is so many times the error seen in a trial, for each of thousands of variables
LOST_GAP = 0.02  # of the gap and of the way to the next integer, which rounding may add to the bound


def _trial_error(problem: Problem, factor: Array) -> Array:
    """Return the change in the dual matrix if each exact row of the factor gets errors of ``TRIAL_BITS`` bits."""
    cones, noise = problem.cones, np.random.default_rng(0).uniform(-1, 1, len(factor)) * 2.0**-TRIAL_BITS
    for basis, exact, stack in zip(
        *map(cones.stacks, (problem.basis, cones.product(problem.basis, factor), noise)), strict=True
    ):
        scale = np.abs(basis).max(axis=2, keepdims=True)
        stack[:] = np.linalg.solve(basis / scale, stack * np.linalg.norm(exact / scale, axis=2, keepdims=True))
    cross = cones.product(factor, noise, transpose_right=True)
    return 2 * cones.symmetrised(cross)


def precisions(problem: Problem, factor: Array, lower: float) -> Iterator[int]:
    """Yield the numbers of bits to try in turn, the first from how much room the dual point has."""
    cones, constant = problem.cones, problem.cones.unpack(problem.constant)
    dual, error = cones.product(factor, factor, transpose_right=True), _trial_error(problem, factor)
    value = problem.offset + constant @ dual
    room = np.append(-problem.adjoint(dual) - problem.objective, LOST_GAP * min(value - lower, 1 - value % 1))
    errors = np.append(np.abs(problem.adjoint(error)), np.abs(constant) @ np.abs(error))
    if room.min() > 0:
        bits = TRIAL_BITS + np.ceil(np.log2(max(MARGIN * (errors / room).max(), 2.0**-TRIAL_BITS)))
        if bits < USUAL_BITS:
            yield max(int(bits), FEWEST_BITS)
    yield from (USUAL_BITS, MOST_BITS)
