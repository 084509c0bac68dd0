"""
Tuples of binary words up to a permutation of the coordinates.

A tuple of `k` words is described by `2^k` counts: entry `p` is the number of coordinates
at which word `b` equals bit `b` of `p`, for every `b`. Functions take one tuple a row.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..support.lazy_sage import sage
from .arrays import INT64_LIMIT, Array, binomials


@cache
def bits(k: int) -> Array:
    """Return the `2^k \\times k` matrix of the bits of the patterns."""
    return (np.arange(2**k)[:, None] >> np.arange(k)) & 1


def word_count(counts: Array) -> int:
    """Return the number of words in each tuple."""
    return int(counts.shape[-1]).bit_length() - 1


def all_types(regions: Array) -> Array:
    """Return the types of all binary words around fixed words, in lexicographic order."""
    return np.indices((regions + 1).tolist()).reshape(len(regions), -1).T


def joined(regions: Array, types: Array) -> Array:
    """Return the counts of the fixed words followed by a word of each type."""
    return np.hstack([regions - types, types]).astype(np.int64, copy=False)


def of_words(words: Sequence[int], n: int) -> Array:
    """Return the counts of one tuple of words, given as integers of ``n`` bits."""
    columns = [sum((word >> position & 1) << b for b, word in enumerate(words)) for position in range(n)]
    return np.bincount(np.array(columns, dtype=np.int64), minlength=2 ** len(words))


def multinomials(counts: Array) -> Array:
    """Return the number of tuples with each row of counts, as Python integers."""
    n = int(counts[0].sum()) if len(counts) else 0
    choose = binomials(n).astype(np.int64 if 2**n < INT64_LIMIT else object)  # which holds a number of words
    tuples = np.ones(len(counts), dtype=object)
    for _ in range(word_count(counts)):  # times the ways to choose the last word, given the others
        zeros, ones = np.split(counts, 2, axis=1)
        counts = zeros + ones
        tuples *= choose[counts, ones].prod(axis=1).astype(object)
    return tuples


@cache
def pattern_symmetries(k: int, with_complement: bool) -> Array:
    """
    Return the group that reorders ``k`` words, and may complement them, as it acts on patterns.

    EXAMPLES::

        sage: from sage_cwsdp.model.patterns import pattern_symmetries
        sage: pattern_symmetries(4, False).shape, pattern_symmetries(4, True).shape
        ((24, 16), (48, 16))
    """
    generators = [bits(k) @ (1 << (np.array(g.tuple(), dtype=int) - 1)) for g in sage.SymmetricGroup(k).gens()]
    if with_complement:
        generators.append(np.arange(2**k)[::-1])
    group = sage.PermutationGroup([(g + 1).tolist() for g in generators], domain=list(range(1, 2**k + 1)))
    # The default iteration would start GAP, which takes 0.3 s and 90 MB.
    return np.array(sorted(g.tuple() for g in group.iteration("BFS")), dtype=np.int64) - 1
