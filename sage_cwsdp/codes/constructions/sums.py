r"""
Graham and Sloane's codes: label the points with elements of an abelian group, and fix the sum of a word's labels.

Distinct labels give distance 4. If the sums of two labels are distinct too, as in a *Sidon set*, the distance is 6.
"""

from collections.abc import Iterator
from functools import cache, partial
from importlib import import_module
from itertools import count
from math import comb

import numpy as np

from ...model.arrays import Array
from ...support.lazy_sage import sage
from ..words import rows_of
from .candidate import Candidate

MAX_SIDON_LENGTH = 64  # the counts take n^3 w steps


def _subtraction(orders: list[int], labels: Array) -> Array:
    """Return ``[i, s]``: the element ``s`` less the label of point ``i``, in a product of cyclic groups."""
    elements = np.indices(orders).reshape(len(orders), -1)
    return np.ravel_multi_index(tuple(elements[:, None, :] - elements[:, labels, None]), orders, mode="wrap")


def _counts(minus: Array, w: int) -> Array:
    """Return ``[i, v, s]``: the number of ways to choose ``v`` of the first ``i`` points with sum ``s``."""
    n, order = minus.shape
    counts = np.zeros((n + 1, w + 1, order), dtype=np.int64 if comb(n, min(w, n // 2)) < 2**63 else object)
    counts[0, 0, 0] = 1
    for i in range(n):
        counts[i + 1] = counts[i]
        counts[i + 1, 1:] += counts[i, :-1][:, minus[i]]
    return counts


def _first_words(minus: Array, w: int, total: int, limit: int) -> list[int]:
    """Return the least ``limit`` words with the given sum, visiting only prefixes that lead to one."""
    counts = np.minimum(_counts(minus, w), limit).astype(np.int64)
    counts = np.concatenate([counts, np.zeros_like(counts[:, :1])], axis=1)  # weight -1 is impossible
    n = len(minus)
    words, weights, sums = (
        np.zeros(1, dtype=np.uint64 if n <= 64 else object),
        np.array([w], np.int16),
        np.array([total]),
    )
    for i in range(n - 1, -1, -1):
        weights = np.column_stack([weights, weights - 1]).ravel()
        sums = np.column_stack([sums, minus[i, sums]]).ravel()
        completions = counts[i, weights, sums]
        kept = np.flatnonzero((completions > 0) & (np.cumsum(completions) - completions < limit))
        words = words[kept >> 1] * words.dtype.type(2) + (kept & 1).astype(words.dtype)
        weights, sums = weights[kept], sums[kept]
    return list(words.tolist())


def _least_prime_power(least: int) -> int:
    return next(q for q in count(least) if sage.is_prime_power(q))


@cache
def _singer_set(q: int) -> list[int]:
    """Return a Sidon set of `q + 1` residues modulo `q^2 + q + 1`."""
    _, (residues,) = import_module("sage.combinat.designs.difference_family").singer_difference_set(q, 2)
    return list(map(int, residues))


@cache
def _bose_set(q: int) -> list[int]:
    """Return a Sidon set of `q` residues modulo `q^2 - 1`: the logarithms of a line that misses 0 in the field."""
    root = sage.GF(q * q, "a").multiplicative_generator()
    subfield = [0, *(root ** ((q + 1) * k) for k in range(q - 1))]
    return sorted(int((root + element).log(root)) for element in subfield)


def sidon_labels(n: int) -> tuple[int, list[int]]:
    """Return a modulus, and a Sidon set of ``n`` residues."""
    q = _least_prime_power(n - 1)
    return (q * q + q + 1, _singer_set(q)[:n]) if q < n else (q * q - 1, _bose_set(q)[:n])


def sizes_by_sum(modulus: int, labels: list[int], w: int) -> Array:
    """Return how many words of weight ``w`` have each sum. Point `p` is bit `p`."""
    return _counts(_subtraction([modulus], np.array(labels)), w)[-1, w]


def words_with_sum(modulus: int, labels: list[int], w: int, total: int) -> list[int]:
    """Return the words of weight ``w`` whose labels add up to ``total``."""
    count = int(sizes_by_sum(modulus, labels, w)[total])
    return _first_words(_subtraction([modulus], np.array(labels)), w, total, count)


def _labellings(n: int, d: int) -> Iterator[tuple[list[int], Array]]:
    """Yield the orders of a group's cyclic factors, and the number of each point's label."""
    if d == 2:
        yield [1], np.zeros(n, dtype=int)
    elif d == 4:
        yield [n], np.arange(n)
        yield [int(p) for p, power in sage.factor(n) for _ in range(power)], np.arange(n)
    elif d == 6 and n <= MAX_SIDON_LENGTH:
        modulus, labels = sidon_labels(n)
        yield [modulus], np.array(labels)


def _first_rows(minus: Array, w: int, total: int, limit: int) -> Array:
    return rows_of(_first_words(minus, w, total, limit), len(minus))


def sum_candidates(n: int, d: int, w: int) -> Iterator[Candidate]:
    """
    Yield all words if `d = 2`, and for `d = 4` or 6 the words with the most common sum.

    For `d = 4` the groups are the cyclic one and the most split one of order `n`.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.sums import sum_candidates
        sage: [candidate.size for candidate in sum_candidates(int(16), 4, int(4))]
        [116, 140]
    """
    for orders, labels in _labellings(n, d):
        minus = _subtraction(orders, labels)
        sizes = _counts(minus, w)[n, w]
        name = (
            f"the Graham-Sloane code over {' x '.join(f'Z{order}' for order in orders)}"
            if d > 2
            else f"all words of weight {w}"
        )
        yield Candidate(name, n, d, int(sizes.max()), partial(_first_rows, minus, w, int(sizes.argmax())), weight=w)


def first_words(n: int, w: int, limit: int) -> list[int]:
    """Return the least ``limit`` words of length ``n`` and weight ``w``."""
    return _first_words(np.zeros((n, 1), dtype=int), w, 0, limit)
