"""The first iterate, from a guess at the size of each variable."""

import numpy as np

from ..model.arrays import Array
from .newton import NewtonSystem
from .problem import Problem
from .variables import START_SIZE, Iterate

PROBES = 24


def _row_sizes(problem: Problem, guess: Array) -> Array:
    """Return the size of the first term of each diagonal entry, which the scaling made one at ``y = 1``."""
    cones, size = problem.cones, len(guess)
    leading = guess if problem.inner is None else np.append(guess, guess[problem.inner.first_variables(0)])
    sizes = np.append(leading, 1.0)[problem.patches.first_variables(size + problem.inner_count)]
    return cones.unpack(np.where(problem.constant == 0, sizes, 1.0))[cones.diagonal]


def _column_norms(problem: Problem, system: NewtonSystem, rows: Array) -> Array:
    """Estimate the Frobenius norm of each variable's matrix, relative to the sizes of the rows."""
    cones, random = problem.cones, np.random.default_rng(0)
    scale = (rows[cones.row] * rows[cones.column]) ** -0.5
    signs = (random.choice([-1.0, 1.0], len(cones.upper)) / np.sqrt(cones.multiplicity) for _ in range(PROBES))
    return np.sqrt(sum(system.adjoint(scale * cones.unpack(probe)) ** 2 for probe in signs) / PROBES)


def first_iterate(problem: Problem, system: NewtonSystem, guess: Array, margin: float = START_SIZE) -> Iterate:
    """
    Return a centred, infeasible point, ``margin`` times as large as the guess.

    A variable grows slowly once the gap is small. So one that hardly shows in the blocks at its
    guessed size, like the orbit of a rare configuration, starts large enough to show.
    """
    cones, rows = problem.cones, _row_sizes(problem, guess)
    norms = _column_norms(problem, system, rows)
    y = margin * np.maximum(guess, np.divide(1.0, norms, out=np.zeros_like(norms), where=norms > 0))
    value = problem.offset + float(problem.objective @ guess)
    blocks = cones.unpack(problem.constant) + system.apply(y)
    return Iterate.start(cones, y, blocks, value, np.repeat(problem.weights, cones.orders), rows)
