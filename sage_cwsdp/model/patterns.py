"""
Tuples of words up to a permutation of the coordinates.

A tuple of `k` words is described by `2^k` counts: entry `p` is the number of coordinates
at which word `b` equals bit `b` of `p`, for every `b`. Functions take one tuple a row.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from math import factorial

import numpy as np

from .arrays import Array, expand_ranges

Thinning = Callable[[int], "Array | slice"]


@cache
def bits(k: int) -> Array:
    """Return the `2^k \\times k` matrix of the bits of the patterns."""
    return (np.arange(2**k)[:, None] >> np.arange(k)) & 1


def word_count(counts: Array) -> int:
    """Return the number of words in each tuple."""
    return int(counts.shape[-1]).bit_length() - 1


def distance(counts: Array, a: int, b: int) -> Array:
    """Return the Hamming distance between words ``a`` and ``b`` of each tuple."""
    table = bits(word_count(counts))
    return counts[..., table[:, a] != table[:, b]].sum(axis=-1)


def restrict(counts: Array, words: Sequence[int]) -> Array:
    """
    Return the counts of the tuples made of the given words, in that order.

    EXAMPLES::

        sage: from sage_cwsdp.model.patterns import of_words, restrict
        sage: restrict(of_words([0b0011, 0b0110, 0b1100], 4), [0, 2]).tolist()
        [0, 2, 2, 0]
    """
    image = bits(word_count(counts))[:, list(words)] @ (1 << np.arange(len(words)))
    return counts @ (image[:, None] == np.arange(2 ** len(words))).astype(np.int64)


def of_words(words: Sequence[int], n: int) -> Array:
    """Return the counts of one tuple of words, given as integers of ``n`` bits."""
    columns = [sum((word >> position & 1) << b for b, word in enumerate(words)) for position in range(n)]
    return np.bincount(np.array(columns, dtype=np.int64), minlength=2 ** len(words))


def multinomials(counts: Array) -> Array:
    """Return the number of tuples with each row of counts, as Python integers."""
    n = int(counts[0].sum()) if len(counts) else 0
    factorials = np.array([factorial(i) for i in range(n + 1)], dtype=object)
    return factorials[n] // factorials[counts].prod(axis=1)


def extend(counts: Array, w: int, distances: Iterable[int], thin: Thinning | None = None) -> tuple[Array, Array]:
    """
    Add a word of weight ``w``, at one of ``distances`` from every word, in all ways.

    Return the row of ``counts`` that each new tuple came from, and the new counts.
    If given, ``thin(length)`` selects the partial tuples to go on with after each step.

    EXAMPLES::

        sage: from sage_cwsdp.model.patterns import extend, of_words
        sage: extend(of_words([0b000111], 6)[None], 3, [4, 6])[1].tolist()
        [[0, 3, 3, 0], [1, 2, 2, 1]]
    """
    k = word_count(counts)
    allowed = np.zeros(w + 1, dtype=bool)
    allowed[[w - d // 2 for d in distances]] = True
    largest_overlap = int(np.flatnonzero(allowed).max(initial=-1))
    source = np.arange(len(counts))
    ones = np.zeros(counts.shape, dtype=np.int16)
    overlaps = np.zeros((len(counts), k), dtype=np.int16)
    for cell in range(2**k - 1, -1, -1):
        missing = w - ones.sum(axis=1)
        room = (largest_overlap - overlaps[:, bits(k)[cell] == 1]).min(axis=1, initial=w)
        low = np.maximum(0, missing - counts[:, :cell].sum(axis=1)[source])
        parent, value = expand_ranges(low, np.minimum(np.minimum(counts[source, cell], missing), room) + 1)
        if thin is not None:
            kept = thin(len(parent))
            parent, value = parent[kept], value[kept]
        source, ones, overlaps = source[parent], ones[parent], overlaps[parent]
        ones[:, cell] = value
        overlaps += (value[:, None] * bits(k)[cell]).astype(np.int16)
    valid = allowed[overlaps].all(axis=1)
    source, ones = source[valid], ones[valid]
    return source, np.hstack([counts[source] - ones, ones]).astype(np.int64)
