"""Estimate the size of a program in milliseconds, without Sage and without building it."""

from itertools import permutations
from typing import NamedTuple

import numpy as np

from . import patterns
from .arrays import Array
from .program import LEVELS, Program

SAMPLES = 3000


class Size(NamedTuple):
    """Estimated numbers of variables, of entries in the blocks' upper triangles, and of coefficients."""

    variables: int
    entries: int
    coefficients: int


def _sample_tuples(program: Program, k: int) -> tuple[Array, float]:
    """Return a uniform sample of the orbits of ordered ``k``-tuples, and how many each stands for."""
    n, _, w = program.parameters.normalised()
    random, share = np.random.default_rng(0), 1.0

    def thin(count: int) -> Array | slice:
        nonlocal share
        if count <= SAMPLES:
            return slice(None)
        share *= count / SAMPLES
        return ((np.arange(SAMPLES) + random.random(SAMPLES)) * count / SAMPLES).astype(int)

    tuples = np.array([[n - w, w]])
    for _ in range(k - 1):
        tuples = patterns.extend(tuples, w, program.distances, thin)[1]
    return tuples, share


def estimate_size(program: Program) -> Size:
    """
    Return the size of a program, by sampling its orbits.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.model.size import estimate_size
        sage: 14000 < estimate_size(CWBound(22, 8, 11).program("B4")).variables < 18000
        True
    """
    n, _, w = program.parameters.normalised()
    halves = 2 if 2 * w == n else 1
    variables, entries, coefficients = 1.0, float(w + 1), (w + 1.0) * (len(program.distances) + 1)
    for k in range(2, LEVELS[program.level].max_size + 1):
        tuples, share = _sample_tuples(program, k)
        images = [patterns.bits(k) @ (1 << np.array(order)) for order in permutations(range(k))]
        images += [image[::-1] for image in images] if halves == 2 else []
        variables += share * sum((tuples[:, image] == tuples).all(axis=1).sum() for image in images) / len(images)
        if k == 2:
            continue
        # A tuple is a term in as many blocks as its last two words have shapes in common.
        cells = tuples.reshape(len(tuples), 4, 2 ** (k - 2))
        shapes = 1 + np.min([cells[:, a] + cells[:, b] for a, b in ((0, 1), (0, 2), (1, 3), (2, 3))], axis=0)
        copies = share / (2 * (k - 2) * halves) * (2 if program.level == "schrijver" else 1)
        entries += 1.6 * copies * len(tuples)
        coefficients += 1.3 * copies * shapes.prod(axis=1, dtype=float).sum()
        if k == 4 and program.level == "A4":
            _, counts = np.unique(
                patterns.distance(tuples, 0, 1) * (n + 1) + patterns.distance(tuples, 2, 3), return_counts=True
            )
            entries += 0.13 * share * len(tuples)
            coefficients += 0.043 * ((share * counts) ** 2).sum() / halves
    return Size(round(variables), round(entries), round(coefficients))
