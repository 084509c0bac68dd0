"""Lexicodes, and the greedy completion of other codes, within a fixed amount of work."""

from collections.abc import Sequence
from math import comb

import numpy as np

from ...model.arrays import Array
from ..words import popcount
from .sums import first_words

POOL = 750_000
WORK = 3 * 10**8  # distances computed for one code


def word_pool(n: int, w: int) -> Array:
    """Return all words in order, or the first ones and as many random ones if there are too many; `n \\le 64`."""
    pool = np.array(first_words(n, w, POOL), dtype=np.uint64)
    if comb(n, w) <= POOL:
        return pool
    random = np.random.default_rng(0)
    drawn, missing = np.zeros(POOL // 2, dtype=np.uint64), np.full(POOL // 2, w)
    for bit in range(n - 1, -1, -1):
        chosen = random.integers(0, bit + 1, len(drawn)) < missing
        drawn |= chosen.astype(np.uint64) << np.uint64(bit)
        missing -= chosen
    return np.concatenate([pool, drawn])


def completed(seed: Sequence[int], pool: Array, d: int) -> list[int]:
    """
    Return ``seed`` with each word of the pool, in order, that is far enough from all before it.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.greedy import completed, word_pool
        sage: len(completed([], word_pool(int(16), int(4)), 4))
        140
    """
    words, work, position = list(seed), 0, 0
    while len(pool) and work < WORK:
        if position == len(words):
            words.append(int(pool[0]))
        work += len(pool) + 3000
        pool = pool[popcount(pool ^ np.uint64(words[position])) >= d]
        position += 1
    return words
