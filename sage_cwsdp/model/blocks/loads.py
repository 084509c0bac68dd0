"""The size of each family's blocks, estimated from samples. The factors are fitted to built programs."""

from math import factorial
from typing import NamedTuple

import numpy as np

from ..sampling import Sampler


class Load(NamedTuple):
    """Entries in the blocks' upper triangles, coefficients, and work on weight spaces, which has no unit."""

    entries: float = 0.0
    coefficients: float = 0.0
    weight_space_work: float = 0.0


def _halves(sampler: Sampler) -> int:
    return 2 if sampler.ambient.with_complement else 1


def delsarte_load(sampler: Sampler) -> Load:
    """One inequality for each distance of the space."""
    inequalities = len(sampler.ambient.neighbours())
    return Load(inequalities, inequalities * (len(sampler.distances) + 1))


def one_word_load(sampler: Sampler, fixed: int) -> Load:
    """A tuple is a term in as many blocks as its last two words have shapes in common."""
    tuples, share = sampler.tuples(fixed + 2)
    cells = tuples.reshape(len(tuples), 4, 2**fixed)  # [tuple, pattern of the last two words, cell]
    shapes = 1 + np.min([cells[:, a] + cells[:, b] for a, b in ((0, 1), (0, 2), (1, 3), (2, 3))], axis=0)
    copies = share / (2 * factorial(fixed) * _halves(sampler))
    return Load(1.6 * copies * len(tuples), 1.3 * copies * shapes.prod(axis=1, dtype=float).sum())


def two_word_load(sampler: Sampler) -> Load:
    """There are as many entries, and as much work, as if every distance across two pairs were allowed."""
    codes, anywhere = sampler.by_two_distances(free=0), sampler.by_two_distances(free=2)
    coefficients = ((0.032 * codes / _halves(sampler) + 0.3) * anywhere).sum()
    return Load(0.14 * anywhere.sum(), coefficients, (anywhere**2).sum())


def fourier_load(sampler: Sampler) -> Load:
    """An entry for two pairs has the variables of most quadruples with those two distances."""
    codes, anywhere = sampler.by_two_distances(free=0), sampler.by_two_distances(free=2)
    return Load(FOURIER_ENTRIES * anywhere.sum(), ((FOURIER_TERMS * codes + 0.1) * anywhere).sum())


FOURIER_ENTRIES, FOURIER_TERMS = 0.14, 0.03
