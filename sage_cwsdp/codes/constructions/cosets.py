"""The largest weight classes in the cosets of Sage's linear codes."""

from collections.abc import Iterator
from functools import partial
from math import comb

import numpy as np

from ...model.arrays import Array
from .. import linear
from ..words import MAX_WORDS, limbs, popcount
from .candidate import Candidate
from .linear_codes import LINEAR_CODES, shortened_rows
from .names import cut_down

MAX_REDUNDANCY = 21  # all cosets are counted up to this redundancy
MAX_DIMENSION = 26
SAMPLED_WORDS = 2**22  # beyond it, this many words of random cosets are counted


def _walsh(values: Array) -> Array:
    for bit in range(len(values).bit_length() - 1):
        low, high = values.reshape(-1, 2, 2**bit).swapaxes(0, 1)
        low += high
        high *= -2
        high += low
    return values


def best_coset(basis: list[int], n: int, w: int) -> tuple[int, int]:
    """
    Return the largest number of words of weight ``w`` found in a coset, and a word of that coset.

    With few cosets all are counted at once, by MacWilliams' identity and the Walsh transform.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.cosets import best_coset
        sage: best_coset([int(0b1111)], int(4), int(2))[0]
        2
    """
    pivots = {row.bit_length() - 1: row for row in basis}
    free = [bit for bit in range(n) if bit not in pivots]
    if len(free) <= MAX_REDUNDANCY:
        checks = [1 << bit | sum((row >> bit & 1) << pivot for pivot, row in pivots.items()) for bit in free]
        krawtchouk = np.array(
            [sum((-1) ** j * comb(i, j) * comb(n - i, w - j) for j in range(w + 1)) for i in range(n + 1)]
        )
        counts = _walsh(krawtchouk[popcount(linear.span(limbs(checks, n)[0]))]) >> len(free)
        syndrome = int(counts.argmax())
        return int(counts[syndrome]), sum((syndrome >> i & 1) << bit for i, bit in enumerate(free))
    words, random = linear.span(limbs(basis, n)[0]), np.random.default_rng(0)
    tries = min(2000, SAMPLED_WORDS // len(words))
    leaders = [0] + [sum(1 << bit for bit in random.choice(n, i % w + 1, replace=False).tolist()) for i in range(tries)]
    return max((int(np.count_nonzero(popcount(words ^ np.uint64(leader)) == w)), leader) for leader in leaders)


def coset_candidates(n: int, d: int, w: int) -> Iterator[Candidate]:
    """Offer a weight class from each linear code, punctured and shortened to length ``n``."""
    for code in LINEAR_CODES:
        if not (n <= code.length <= min(2 * n, 64) and d <= code.distance <= d + 4):
            continue
        # Words of one weight are at even distances, so a code of distance d - 1 is enough.
        punctured = min(code.length - n, code.distance - d + 1)
        basis = shortened_rows(code, punctured, n)
        if not basis or len(basis) > (MAX_DIMENSION if n - len(basis) <= MAX_REDUNDANCY else 22):
            continue
        size, leader = best_coset(basis, n, w)
        if size > MAX_WORDS:
            continue
        source = f"{'a coset of ' if linear.reduced(leader, basis) else ''}{code.name} of length {code.length}"
        description = cut_down(f"the words of weight {w} in {source}", punctured, code.length - punctured - n)
        yield Candidate(size, description, partial(linear.weight_class, basis, n, w, leader))
