"""Graham and Sloane's codes of distance 4: label the points with a group, and fix the sum of a word's labels."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...model.arrays import Array
from ...support.lazy_sage import sage
from .candidate import Candidate


def _difference_table(orders: list[int]) -> Array:
    elements = np.indices(orders).reshape(len(orders), -1)
    return np.ravel_multi_index(tuple(elements[:, :, None] - elements[:, None, :]), orders, mode="wrap")


def _counts(minus: Array, labels: Array, w: int) -> Array:
    """Return ``[i, v, s]``: the number of ways to choose ``v`` of the first ``i`` points with sum ``s``."""
    counts = np.zeros((len(labels) + 1, w + 1, len(minus)), dtype=object)
    counts[0, 0, 0] = 1
    for i, label in enumerate(labels):
        counts[i + 1] = counts[i]
        counts[i + 1, 1:] += counts[i, :-1][:, minus[:, label]]
    return counts


def _first_words(minus: Array, labels: Array, w: int, total: int, limit: int) -> list[int]:
    """Return the least ``limit`` words with the given sum, visiting only prefixes that lead to one."""
    counts = np.minimum(_counts(minus, labels, w), limit).astype(np.int64)
    counts = np.concatenate([counts, np.zeros_like(counts[:, :1])], axis=1)  # weight -1 is impossible
    n = len(labels)
    words, weights, sums = (
        np.zeros(1, dtype=np.uint64 if n <= 64 else object),
        np.array([w], np.int16),
        np.array([total]),
    )
    for i in range(n - 1, -1, -1):
        weights = np.column_stack([weights, weights - 1]).ravel()
        sums = np.column_stack([sums, minus[sums, labels[i]]]).ravel()
        completions = counts[i, weights, sums]
        kept = np.flatnonzero((completions > 0) & (np.cumsum(completions) - completions < limit))
        words = words[kept >> 1] * words.dtype.type(2) + (kept & 1).astype(words.dtype)
        weights, sums = weights[kept], sums[kept]
    return list(words.tolist())


def sum_candidates(n: int, d: int, w: int, limit: int) -> Iterator[Candidate]:
    """
    Offer all words if `d = 2`, and the best sum in the cyclic and in the most split group if `d = 4`.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.sums import sum_candidates
        sage: [candidate.size for candidate in sum_candidates(int(16), 4, int(4), int(1000))]
        [116, 140]
    """
    groups = [[1]] if d == 2 else [[n], [int(p) for p, power in sage.factor(n) for _ in range(power)]] if d == 4 else []
    for orders in groups:
        minus = _difference_table(orders)
        labels = np.arange(n) % len(minus)
        sizes = _counts(minus, labels, w)[n, w]
        name = (
            f"the Graham-Sloane code over {' x '.join(f'Z{order}' for order in orders)}"
            if d == 4
            else f"all words of weight {w}"
        )
        yield Candidate(int(sizes.max()), name, partial(_first_words, minus, labels, w, int(sizes.argmax()), limit))


def first_words(n: int, w: int, limit: int) -> list[int]:
    """Return the least ``limit`` words of length ``n`` and weight ``w``."""
    return _first_words(np.zeros((1, 1), dtype=int), np.zeros(n, dtype=int), w, 0, limit)
