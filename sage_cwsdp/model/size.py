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


def _sample_tuples(program: Program, k: int, codes: bool = True) -> tuple[Array, float]:
    """
    Return a uniform sample of the orbits of ordered ``k``-tuples, and how many each stands for.

    Unless they must be ``codes``, only their first two words keep the distance.
    """
    n, _, w = program.parameters.normalised()
    random, share = np.random.default_rng(0), 1.0

    def thin(count: int) -> Array | slice:
        nonlocal share
        if count <= SAMPLES:
            return slice(None)
        share *= count / SAMPLES
        return ((np.arange(SAMPLES) + random.random(SAMPLES)) * count / SAMPLES).astype(int)

    tuples = np.array([[n - w, w]])
    for step in range(k - 1):
        tuples = patterns.extend(tuples, w, program.distances if codes or not step else range(0, 2 * w + 1, 2), thin)[1]
    return tuples, share


def _by_two_distances(program: Program, codes: bool) -> Array:
    """Count the orbits of two pairs of words, for each two allowed distances within the pairs."""
    tuples, share = _sample_tuples(program, 4, codes)
    first, second = (patterns.distance(tuples, a, a + 1)[:, None] == np.array(program.distances) for a in (0, 2))
    return share * (first.T.astype(float) @ second)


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
    if program.level == "A4":
        # The blocks on pairs have as many entries as if every distance across two pairs were allowed.
        allowed, unrestricted = _by_two_distances(program, True), _by_two_distances(program, False)
        entries += 0.14 * unrestricted.sum()
        coefficients += ((0.032 * allowed / halves + 0.3) * unrestricted).sum()
    return Size(round(variables), round(entries), round(coefficients))


def weight_space_work(program: Program) -> float:
    """
    Return a measure of the work in A4's blocks on pairs, which is large even if few orbits are codes.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.model.size import weight_space_work
        sage: weight_space_work(CWBound(21, 12, 10).program("A4")) > weight_space_work(CWBound(17, 6, 7).program("A4"))
        True
    """
    return float((_by_two_distances(program, False) ** 2).sum()) if program.level == "A4" else 0.0
