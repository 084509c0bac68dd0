"""Even linear codes, as lists of generator rows: Sage's classical families, and lexicodes."""

import warnings
from collections.abc import Callable, Sequence
from functools import cache, partial
from math import comb
from typing import Any, NamedTuple

import numpy as np

from ...support.lazy_sage import sage
from .. import linear

MAX_LEXICODE_REDUNDANCY = 21  # a lexicode keeps the weight of each coset in a table


class LinearCode(NamedTuple):
    """A linear code whose parameters are known before Sage builds it."""

    name: str
    length: int
    dimension: int
    distance: int
    make: Callable[[], Any]


def _bch(length: int, distance: int) -> Any:
    return sage.codes.BCHCode(sage.GF(2), length - 1, distance - 1).extended_code()


def _bch_dimension(length: int, distance: int) -> int:
    zeros = {(zero << shift) % (length - 1) for zero in range(1, distance - 1) for shift in range(length.bit_length())}
    return length - 1 - len(zeros)


def _quadratic_residue(length: int) -> Any:
    # By its zeros, since Sage's QuadraticResidueCode fails for some lengths.
    residues = sorted({i * i % (length - 1) for i in range(1, length - 1)})
    return sage.codes.CyclicCode(field=sage.GF(2), length=length - 1, D=residues).extended_code()


def _hamming(m: int) -> Any:
    return sage.codes.HammingCode(sage.GF(2), m).extended_code()


def _reed_muller(r: int, m: int) -> Any:
    return sage.codes.ReedMullerCode(sage.GF(2), r, m)


BCH_DISTANCES = {
    16: (6,),
    32: (6, 8, 12),
    64: (6, 8, 10, 12, 14, 16, 22, 24, 28),
    128: (6, 8, 10, 12, 14, 16, 20, 22, 24, 28, 32, 44, 48, 56),
}
QUADRATIC_RESIDUE_DISTANCES = {18: 6, 32: 8, 42: 10, 48: 12, 80: 16, 104: 20}
GOLAY = LinearCode("the extended Golay code", 24, 12, 8, lambda: sage.codes.GolayCode(sage.GF(2), extended=True))
LINEAR_CODES = (
    GOLAY,
    *(LinearCode("the extended Hamming code", 2**m, 2**m - m - 1, 4, partial(_hamming, m)) for m in range(3, 8)),
    *(
        LinearCode("the extended BCH code", n, _bch_dimension(n, d), d, partial(_bch, n, d))
        for n, distances in BCH_DISTANCES.items()
        for d in distances
    ),
    *(
        LinearCode(
            "the Reed-Muller code",
            2**m,
            sum(comb(m, i) for i in range(r + 1)),
            2 ** (m - r),
            partial(_reed_muller, r, m),
        )
        for r, m in ((1, 4), (1, 5), (2, 5), (1, 6), (1, 7))
    ),
    *(
        LinearCode("the extended quadratic residue code", n, n // 2, d, partial(_quadratic_residue, n))
        for n, d in QUADRATIC_RESIDUE_DISTANCES.items()
    ),
)


@cache
def generator_rows(code: LinearCode) -> list[int]:
    """Return the rows of Sage's generator matrix."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # Sage 9 calls its cyclic codes experimental
        return [linear.vector_word(row) for row in code.make().generator_matrix()]


def shortened_rows(code: LinearCode, punctured: int, n: int) -> list[int]:
    """Return a basis of the code after it is punctured at its last points, and shortened to length ``n``."""
    basis = linear.systematic_rows([row >> punctured for row in generator_rows(code)])
    return [row for row in basis if row >> n == 0]


def span(rows: Sequence[int], limit: int) -> list[int]:
    """Return the sums of independent rows, or the first ``limit`` of them."""
    words = [0]
    for row in rows[: (limit - 1).bit_length()]:
        words += [word ^ row for word in words]
    return words[:limit]


def lexicode_rows(n: int, d: int) -> list[int]:
    """
    Return a basis of the lexicode, or of its first part if that has too many cosets.

    The least word at distance `d` from the code so far is zero on the leading bits of the
    earlier rows, so it is found in a table of the cosets, indexed by the other bits.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.linear_codes import lexicode_rows
        sage: len(lexicode_rows(int(24), int(8)))
        12
    """
    rows: list[int] = []
    check_bits: list[int] = []
    coset_weights = np.zeros(1, dtype=np.uint8)
    for bit in range(n):
        coset = int((coset_weights >= d - 1).argmax())
        if coset_weights[coset] >= d - 1:
            rows.append(1 << bit | sum(1 << check for i, check in enumerate(check_bits) if coset >> i & 1))
            through_new_bit = coset_weights[np.arange(len(coset_weights), dtype=np.int32) ^ coset] + 1
            coset_weights = np.minimum(coset_weights, through_new_bit)
        elif len(check_bits) < MAX_LEXICODE_REDUNDANCY:
            check_bits.append(bit)
            coset_weights = np.concatenate([coset_weights, coset_weights + 1])
        else:
            break
    return rows
