"""
Colourings from which the search for partitions starts. ``known(n, w)`` returns one that it has found already.

A start may leave words without a colour.
"""

from functools import cache

import numpy as np

from sage_cwsdp.codes.constructions.best import best_code
from sage_cwsdp.codes.search.group import relabelled

from .colouring import NO_COLOUR, words_of

COPIES = 300  # random copies of a code, of which the one with the most unused words is taken


def by_sums(words):
    """Graham and Sloane's partition, or for pairs on an even number of points a round robin."""
    n, points = words.n, (words.words[:, None] >> np.arange(words.n) & 1) * np.arange(words.n)
    if words.w != 2 or n % 2:
        return points.sum(axis=1) % n
    return np.where(points[:, -1], 2 * points[:, :-1].sum(axis=1), points.sum(axis=1)) % (n - 1)


def as_known(words, known, random):
    return known(words.n, words.w)


def by_products(words, known, random):
    """The partitioning construction, with each rotation of the right codes against the left ones."""
    n, w = words.n, words.w
    right = int(random.integers(max(2, n // 2 - 2), n // 2 + 1))
    colouring = np.empty(len(words.words), dtype=np.int64)
    for v in range(max(0, w - right), min(w, n - right) + 1):
        first, second = known(n - right, v), known(right, w - v)
        shifts = (second - first[:, None]) % (1 + max(first.max(), second.max()))
        ranks = np.argsort(np.argsort(-np.bincount(shifts.ravel()), kind="stable"))
        joined = words_of(n - right, v).words[:, None] << right | words_of(right, w - v).words
        colouring[words.position[joined]] = 2 * ranks[shifts] + v % 2
    return colouring


def by_shortening(words, known, random):
    value, point = int(random.integers(2)), int(random.integers(words.n + 1))
    low = 2**point - 1
    longer = (words.words & ~low) << 1 | value << point | words.words & low
    return known(words.n + 1, words.w + value)[words_of(words.n + 1, words.w + value).position[longer]]


def by_lengthening(words, known, random):
    """Colour only the words with one value at the last point."""
    value, colouring = int(random.integers(2)), np.full(len(words.words), NO_COLOUR)
    colouring[words.words & 1 == value] = known(words.n - 1, words.w - value)
    return colouring


@cache
def _best_code(n, w):
    return np.array(best_code((n, 4, w)).integers(), dtype=np.uint64)


def by_copies(words, known, random):
    """Give the first few colours to copies of the best code that hardly meet. This suits a partner with few codes."""
    code, colouring = _best_code(words.n, words.w), np.full(len(words.words), NO_COLOUR)
    for colour in range(random.integers(1, words.n // 2)):
        copies = (words.position[relabelled(code, random.permutation(words.n))] for _ in range(COPIES))
        colouring[max((copy[colouring[copy] == NO_COLOUR] for copy in copies), key=len)] = colour
    return colouring
