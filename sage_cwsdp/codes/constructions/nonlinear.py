"""The classical nonlinear binary codes."""

from collections.abc import Iterable, Iterator
from functools import cache, partial
from itertools import product

from ...support.lazy_sage import sage
from .. import linear
from ..words import from_support
from .candidate import Candidate

# The lower coefficients of primitive polynomials over Z/4 that divide x^(2^m - 1) - 1, by their degree m.
KERDOCK_POLYNOMIALS = {3: (3, 1, 2), 5: (3, 2, 3, 0, 0)}
CONFERENCE_ORDERS = (9, 17, 25, 29, 37, 41, 49, 53, 61, 73, 81, 89, 97, 101, 109, 113, 121, 125)
MAX_HADAMARD_ORDER = 132


def _gray(symbols: Iterable[int]) -> int:
    """Map a word over Z/4 to a binary one, so that Lee distances become Hamming distances."""
    return int("".join(("00", "01", "11", "10")[symbol % 4] for symbol in symbols), 2)


@cache
def kerdock(m: int) -> list[int]:
    """
    Return the Kerdock code of length `2^{m+1}`; for `m = 3` it is the Nordstrom-Robinson code.

    It is the Gray image of the linear recurring sequences over `Z/4`, extended by a zero, plus the constants.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.nonlinear import kerdock
        sage: len(kerdock(int(3))), sorted({word.bit_count() for word in kerdock(int(3))})
        (256, [0, 6, 8, 10, 16])
    """
    words = []
    for start in product(range(4), repeat=m):
        sequence = list(start)
        while len(sequence) < 2**m - 1:
            sequence.append(-sum(a * b for a, b in zip(KERDOCK_POLYNOMIALS[m], sequence[-m:], strict=True)) % 4)
        words += [_gray(symbol + constant for symbol in [0, *sequence]) for constant in range(4)]
    return words


def tailed_nordstrom_robinson() -> list[int]:
    """Return the (20, 2048, 6) code of construction X: eight translates, each with its own even tail of length 4."""
    code = kerdock(3)
    hamming = linear.all_words(code)
    too_close = {a ^ b for a in code for b in code}
    shifts: list[int] = []
    for shift in hamming:
        if all(shift ^ other not in too_close for other in shifts):
            shifts.append(shift)
    tails = linear.all_words([0b0011, 0b0101, 0b1001])
    return [(word ^ shift) << 4 | tail for shift, tail in zip(shifts, tails, strict=True) for word in code]


def best_code_of_length_ten() -> list[int]:
    """Return Best's (10, 40, 4) code, as Conway and Sloane describe it over `Z/4`."""
    vectors = [(c - d, b, c, d, b + c) for b, c, d in product((1, -1), repeat=3)]
    return [_gray(vector[shift:] + vector[:shift]) for vector in vectors for shift in range(5)]


@cache
def witt_hexads() -> list[int]:
    """Return the Steiner system S(5,6,12): the supports of the words of weight 6 in the extended ternary Golay code."""
    code = sage.codes.GolayCode(sage.GF(3), extended=True)
    return sorted({from_support(map(int, word.support()), 12) for word in code if word.hamming_weight() == 6})


def julin() -> list[int]:
    """Return Julin's (12, 144, 4) code: the hexads, six disjoint pairs, and the complements of those."""
    return witt_hexads() + [0b11 << shift ^ flip for shift in range(0, 12, 2) for flip in (0, 2**12 - 1)]


@cache
def hadamard_rows(order: int) -> list[int]:
    """Return the rows of a Hadamard matrix whose first row and first column are zero."""
    first, *rows = (linear.vector_word(entry < 0 for entry in row) for row in sage.hadamard_matrix(order))
    return [0] + [min(row ^ first, row ^ first ^ (2**order - 1)) for row in rows]


def hadamard(order: int) -> list[int]:
    """Return the rows of a Hadamard matrix, and their complements."""
    return [row ^ flip for row in hadamard_rows(order) for flip in (0, 2**order - 1)]


def conference(q: int) -> list[int]:
    """Return Sloane and Seidel's `(q, 2q + 2, (q - 1)/2)` code, for a prime power `q = 1 \\bmod 4`."""
    field = list(sage.GF(q, "a"))
    squares = {x * x for x in field}
    rows = [
        linear.vector_word(x == y or (x - y in squares) == side for x in field) for y in field for side in (True, False)
    ]
    return [0, 2**q - 1, *rows]


def levenshtein(n: int, d: int) -> list[int]:
    """
    Return Levenshtein's code of `2 \\lfloor d / (2d - n) \\rfloor` words, for even `d \\le n < 2d`.

    It meets Plotkin's bound, by placing copies of two Hadamard codes side by side.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.nonlinear import levenshtein
        sage: len(levenshtein(int(27), int(16)))
        6
    """
    k = d // (2 * d - n)
    words = [0] * (2 * k)
    # A step is 2j - 1 points at distance j. For odd j, steps come in pairs.
    for j, steps in ((k, d * (2 * k + 1) - n * (k + 1)), (k + 1, k * n - d * (2 * k - 1))):
        if not steps:
            continue
        if j % 2:
            length, copies = 4 * j - 2, steps // 2
            rows = [row for row in hadamard_rows(4 * j) if row >> length == 0]
        else:
            length, copies, rows = 2 * j - 1, steps, hadamard_rows(2 * j)
        for _ in range(copies):
            words = [word << length | row for word, row in zip(words, rows, strict=False)]
    return words


def nonlinear_codes() -> Iterator[Candidate]:
    """Yield the codes that have one length and distance each."""
    yield Candidate.of_words("Best's code", 10, 4, 40, best_code_of_length_ten)
    yield Candidate.of_words("Julin's code", 12, 4, 144, julin)
    yield Candidate.of_words("the Nordstrom-Robinson code", 16, 6, 256, partial(kerdock, 3))
    yield Candidate.of_words("the Kerdock code of length 64", 64, 28, 4096, partial(kerdock, 5))
    yield Candidate.of_words("construction X on the Nordstrom-Robinson code", 20, 6, 2048, tailed_nordstrom_robinson)
    for n in range(4, MAX_HADAMARD_ORDER + 1, 4):
        yield Candidate.of_words(f"a Hadamard code of length {n}", n, n // 2, 2 * n, partial(hadamard, n))
    for n in CONFERENCE_ORDERS:
        name = f"the conference matrix code of length {n}"
        yield Candidate.of_words(name, n, n // 2, 2 * n + 2, partial(conference, n))
