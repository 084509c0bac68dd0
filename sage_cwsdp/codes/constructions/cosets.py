"""The largest weight classes in the cosets of Sage's linear codes."""

import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial
from math import comb
from typing import Any

import numpy as np

from ...model.arrays import Array
from ...support.lazy_sage import sage
from .. import linear
from ..words import MAX_WORDS, limbs, popcount
from .candidate import Candidate

MAX_REDUNDANCY = 21  # all cosets are counted up to this redundancy
MAX_DIMENSION = 26
SAMPLED_WORDS = 2**22  # beyond it, this many words of random cosets are counted


def _bch(length: int, distance: int) -> Any:
    return sage.codes.BCHCode(sage.GF(2), length - 1, distance - 1).extended_code()


def _quadratic_residue(length: int) -> Any:
    # By its zeros, since Sage's QuadraticResidueCode fails for some lengths.
    residues = sorted({i * i % (length - 1) for i in range(1, length - 1)})
    return sage.codes.CyclicCode(field=sage.GF(2), length=length - 1, D=residues).extended_code()


def _hamming(m: int) -> Any:
    return sage.codes.HammingCode(sage.GF(2), m).extended_code()


# Name, length, minimum distance and maker of even codes.
PARENTS: list[tuple[str, int, int, Callable[[], Any]]] = [
    ("Golay", 24, 8, lambda: sage.codes.GolayCode(sage.GF(2), extended=True)),
    *(("Hamming", 2**m, 4, partial(_hamming, m)) for m in (3, 4, 5)),
    *(
        ("BCH", n, d, partial(_bch, n, d))
        for n, ds in ((16, (6,)), (32, (6, 8, 12)), (64, (6, 8, 10, 12, 14, 16, 22, 24, 28)))
        for d in ds
    ),
    *(
        ("Reed-Muller", 2**m, 2 ** (m - r), partial(lambda r, m: sage.codes.ReedMullerCode(sage.GF(2), r, m), r, m))
        for r, m in ((1, 4), (1, 5), (2, 5), (1, 6))
    ),
    *(("quadratic residue", n, d, partial(_quadratic_residue, n)) for n, d in ((18, 6), (32, 8), (42, 10), (48, 12))),
]


@cache
def _generators(index: int) -> list[int]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # Sage 9 calls its cyclic codes experimental
        return [linear.vector_word(row) for row in PARENTS[index][3]().generator_matrix()]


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
    for index, (name, length, distance, _) in enumerate(PARENTS):
        if length < n or distance < d or distance > d + 4 or length > 2 * n:
            continue
        # Words of one weight are at even distances, so a code of distance d - 1 is enough.
        punctured = min(length - n, distance - d + 1)
        basis = linear.systematic_rows([row >> punctured for row in _generators(index)])
        basis = [row for row in basis if row >> n == 0]
        if not basis or len(basis) > (MAX_DIMENSION if n - len(basis) <= MAX_REDUNDANCY else 22):
            continue
        size, leader = best_coset(basis, n, w)
        if size > MAX_WORDS:
            continue
        steps = [
            f"{verb} {'once' if count == 1 else f'{count} times'}"
            for verb, count in (("punctured", punctured), ("shortened", length - punctured - n))
            if count
        ]
        source = f"{'a coset of ' if linear.reduced(leader, basis) else ''}the extended {name} code of length {length}"
        description = ", ".join([f"the words of weight {w} in {source.replace('extended Reed', 'Reed')}", *steps])
        yield Candidate(size, description, partial(linear.weight_class, basis, n, w, leader))
