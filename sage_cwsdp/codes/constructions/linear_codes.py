"""Linear codes over `GF(q)` whose parameters are known before Sage builds their generator matrices."""

import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial, reduce
from itertools import product
from math import comb, gcd
from typing import TYPE_CHECKING

import numpy as np

from ...support.lazy_sage import sage
from .. import fields
from ..words import integers_of
from .candidate import Candidate, digits_within

if TYPE_CHECKING:
    from sage.coding.linear_code import AbstractLinearCode
    from sage.structure.element import Matrix

MAX_BUILT_LENGTH = 160  # a longer code takes Sage too long to build, only to be shortened
MAX_SPLITTING_FIELD = 2**24
NEAR_LENGTHS = 12  # BCH codes with any first zero are tried up to so many points longer than the cell
LEXICODE_WORK = 2 * 10**7  # entries of its table that a lexicode may visit
MAX_BINARY_CHECKS = 21  # the table of a binary lexicode is visited less often, and may be this large
# The designed distances of the extended binary BCH codes, by length.
BCH_DISTANCES = {
    16: (6,),
    32: (6, 8, 12),
    64: (6, 8, 10, 12, 14, 16, 22, 24, 28),
    128: (6, 8, 10, 12, 14, 16, 20, 22, 24, 28, 32, 44, 48, 56),
}
# The distances of the extended quadratic residue codes, by q and length.
QUADRATIC_RESIDUE_DISTANCES = {
    2: {18: 6, 32: 8, 42: 10, 48: 12, 80: 16, 104: 20},
    3: {14: 6, 24: 9, 48: 15, 60: 18},
    4: {8: 4, 12: 6, 14: 6, 18: 6, 20: 8, 30: 12},
    5: {12: 6, 20: 8, 30: 12},
}


def _matrix_of(
    family: "Callable[..., AbstractLinearCode]", *arguments: object, extended: bool = False, **keywords: object
) -> "Matrix":
    """Return the generator matrix of a code of Sage, perhaps with a last point that makes each sum zero."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # Sage 9 calls its cyclic codes experimental
        matrix = family(*arguments, **keywords).generator_matrix()
    return matrix.augment(-sum(matrix.columns())) if extended else matrix


def _reed_solomon(q: int, length: int, dimension: int) -> "Matrix":
    """Evaluate polynomials. Points past the field's give their leading coefficient, and then the one before."""
    field = sage.GF(q)
    matrix = _matrix_of(sage.codes.GeneralizedReedSolomonCode, fields.elements_of(field)[:length], dimension)
    for extra in range(1, length - q + 1):
        matrix = matrix.augment(sage.vector(field, [int(row == dimension - extra) for row in range(dimension)]))
    return matrix


def _hamming_checks(q: int, redundancy: int) -> "Matrix":
    return sage.codes.HammingCode(sage.GF(q), redundancy).parity_check_matrix()


def _ovoid(q: int, length: int) -> "Matrix":
    """Return points of an elliptic quadric as columns. No three lie on a line, and at most `q + 1` on a plane."""
    field = sage.GF(q)
    values = {x * x + x for x in field}
    c = next(c for c in fields.elements_of(field) if -c not in values)
    affine = ((1, x, y, x * x + x * y + c * y * y) for x, y in product(fields.elements_of(field), repeat=2))
    return sage.matrix(field, [(0, 0, 0, 1), *(point for point, _ in zip(affine, range(length - 1), strict=False))]).T


def _quadratic_residue(q: int, length: int) -> "Matrix":
    # By its zeros, since Sage's QuadraticResidueCode fails for some lengths.
    residues = sorted({i * i % (length - 1) for i in range(1, length - 1)})
    return _matrix_of(sage.codes.CyclicCode, field=sage.GF(q), length=length - 1, D=residues, extended=True)


@cache
def _conjugates(q: int, length: int) -> list[int]:
    """Return the cyclotomic coset of each exponent, as the bits of a number, for two rounds of the exponents."""
    powers = {pow(q, e, length) for e in range(length)}
    return [sum({1 << zero * power % length for power in powers}) for zero in range(length)] * 2


def _bch_dimension(q: int, length: int, distance: int, first: int) -> int:
    return length - reduce(int.__or__, _conjugates(q, length)[first : first + distance - 1]).bit_count()


def _bch(q: int, length: int, distance: int, first: int = 1, extended: bool = False) -> Candidate:
    """Return the BCH code of a designed distance, whose zeros begin at ``first``. Extending adds a point."""
    return Candidate.linear(
        f"{'the extended' if extended else 'a'} BCH code of length {length + extended}",
        q,
        length + extended,
        _bch_dimension(q, length, distance, first),
        distance + extended,
        lambda: _matrix_of(sage.codes.BCHCode, sage.GF(q), length, distance, offset=first, extended=extended),
    )


def golay(q: int) -> Candidate:
    """Return the extended Golay code over 2 or 3 letters."""
    name, n, d = ("Golay code of length 24", 24, 8) if q == 2 else ("ternary Golay code", 12, 6)
    return Candidate.linear(
        f"the extended {name}", q, n, n // 2, d, lambda: _matrix_of(sage.codes.GolayCode, sage.GF(q))
    )


def _binary_codes() -> Iterator[Candidate]:
    for m in range(3, 8):
        make = partial(_matrix_of, sage.codes.HammingCode, sage.GF(2), m, extended=True)
        yield Candidate.linear(f"the extended Hamming code of length {2**m}", 2, 2**m, 2**m - m - 1, 4, make)
    yield from (_bch(2, n - 1, d - 1, extended=True) for n, distances in BCH_DISTANCES.items() for d in distances)
    for r, m in ((1, 4), (1, 5), (2, 5), (1, 6), (1, 7)):
        dimension, make = (
            sum(comb(m, i) for i in range(r + 1)),
            partial(_matrix_of, sage.codes.ReedMullerCode, sage.GF(2), r, m),
        )
        yield Candidate.linear(f"the Reed-Muller code of length {2**m}", 2, 2**m, dimension, 2 ** (m - r), make)


def _geometric_codes(q: int) -> Iterator[Candidate]:
    """Yield the codes of hyperovals, of projective spaces and of ovoids."""
    if q % 2 == 0 and q <= MAX_BUILT_LENGTH:
        name = "the hexacode" if q == 4 else "the doubly extended Reed-Solomon code"
        make = partial(_reed_solomon, q, q + 2, 3)
        yield Candidate.linear(name, q, q + 2, 3, q, make)
        yield Candidate.linear(f"the dual of {name}", q, q + 2, q - 1, 4, lambda: make().right_kernel_matrix())
    for k in range(2, 6):
        if (n := (q**k - 1) // (q - 1)) <= MAX_BUILT_LENGTH:
            yield Candidate.linear(
                f"the simplex code of length {n}", q, n, k, q ** (k - 1), partial(_hamming_checks, q, k)
            )
    if q * q < MAX_BUILT_LENGTH:
        yield Candidate.linear("the code of an ovoid", q, q * q + 1, 4, q * q - q, partial(_ovoid, q, q * q + 1))


@cache
def classical_codes(q: int) -> list[Candidate]:
    """Return the codes over `GF(q)` that have one length and distance each."""
    found = [*([golay(q)] if q <= 3 else []), *(_binary_codes() if q == 2 else _geometric_codes(q))]
    for n, d in QUADRATIC_RESIDUE_DISTANCES.get(q, {}).items():
        name = f"the extended quadratic residue code of length {n}"
        found.append(Candidate.linear(name, q, n, n // 2, d, partial(_quadratic_residue, q, n)))
    return found


def binary_basis(code: Candidate) -> list[int]:
    """Return a basis of a binary linear code, in which each word alone has its highest bit."""
    assert code.matrix, "the code is linear"
    return integers_of(fields.array_of(code.matrix()))


def codes_to_measure(q: int, n: int, d: int) -> Iterator[Candidate]:
    """Yield the codes over `GF(q)` that are built for one length and a distance `d \\ge 3`."""
    if d <= (length := min(n, q + 1)):
        name, dimension = f"the {'extended ' * (length > q)}Reed-Solomon code", length - d + 1
        yield Candidate.linear(name, q, length, dimension, d, partial(_reed_solomon, q, length, dimension))
    if d == 3 and n > q + 1:
        r = next(r for r in range(3, n + 1) if q**r - 1 >= n * (q - 1))
        full = (q**r - 1) // (q - 1)
        name = f"the Hamming code of length {full}" + f", shortened to length {n}" * (full > n)
        yield Candidate.linear(name, q, n, n - r, 3, lambda: _hamming_checks(q, r)[:, :n].right_kernel_matrix())
    if d == 4 and n > q + 1:
        length = min(n, q * q + 1)
        name = f"the code whose parity checks are {length} points of an ovoid"
        yield Candidate.linear(name, q, length, length - 4, 4, lambda: _ovoid(q, length).right_kernel_matrix())


def bch_codes(q: int, n: int, d: int) -> Iterator[Candidate]:
    """For each length, yield the BCH code of designed distance ``d`` that has the fewest zeros, and an extended one."""
    for length in range(max(n - 1, d), MAX_BUILT_LENGTH):
        degree = next((e for e in range(1, 25) if q**e % length == 1), None) if gcd(q, length) == 1 else None
        if degree and q**degree <= (MAX_SPLITTING_FIELD if length <= n + NEAR_LENGTHS else 3 * length):
            yield _bch(q, length, d, max(range(length), key=partial(_bch_dimension, q, length, d)))
            yield _bch(q, length, d - 1, extended=True)


def lexicode(q: int, n: int, d: int, redundancy: int) -> Candidate:
    """
    Return the code whose parity checks are chosen greedily, of as many points as so much ``redundancy`` allows.

    Each new column is the first syndrome that is no combination of `d - 2` earlier columns.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.linear_codes import lexicode
        sage: lexicode(4r, 6r, 4r, 3r).size, lexicode(2r, 24r, 8r, 12r).size
        (64, 4096)
    """
    field = sage.GF(q)
    redundancy = min(redundancy, MAX_BINARY_CHECKS if q == 2 else digits_within(LEXICODE_WORK // n, q) - 1)
    add, times = fields.addition(q).astype(np.int32), fields.multiplication(field)
    weights, checks = np.zeros(1, dtype=np.uint8), 0  # the least weight of a word with each syndrome
    columns: list[list[int]] = []
    while len(columns) < n:
        syndrome = int((weights >= d - 1).argmax())
        if weights[syndrome] >= d - 1:
            columns.append([syndrome // q**place % q for place in range(checks)])
            through_column = weights + 1
            for multiple in times[1:, columns[-1]]:
                shifted = np.zeros(1, dtype=np.int32)
                for place, letter in enumerate(multiple):
                    shifted = np.add.outer(add[letter] * q**place, shifted).ravel()
                weights = np.minimum(weights, through_column[shifted])
        elif checks < redundancy:
            columns.append([0] * checks + [1])
            weights, checks = np.concatenate([weights, np.tile(weights + 1, q - 1)]), checks + 1
        else:
            break

    def make() -> "Matrix":
        elements = fields.elements_of(field)
        padded = [[elements[x] for x in column] + [0] * (checks - len(column)) for column in columns]
        return sage.matrix(field, padded).T.right_kernel_matrix()

    return Candidate.linear("the linear lexicode", q, len(columns), len(columns) - checks, d, make)
