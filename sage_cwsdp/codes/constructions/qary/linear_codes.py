"""Linear codes over `GF(q)` whose parameters are known before Sage builds their generator matrices."""

import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial, reduce
from itertools import product
from math import gcd
from typing import Any

import numpy as np

from ....support.lazy_sage import sage
from ...qary import fields
from ..linear_codes import LinearCode

MAX_PARENT_LENGTH = 160  # a longer code takes Sage too long to build, only to be shortened
MAX_SPLITTING_FIELD = 2**24
NEAR_LENGTHS = 12  # BCH codes with any first zero are tried up to so many points longer than the cell
LEXICODE_WORK = 2 * 10**7  # entries of its table that a lexicode may visit
# The distances of the extended quadratic residue codes, by q and length.
QUADRATIC_RESIDUE_DISTANCES = {
    3: {14: 6, 24: 9, 48: 15, 60: 18},
    4: {8: 4, 12: 6, 14: 6, 18: 6, 20: 8, 30: 12},
    5: {12: 6, 20: 8, 30: 12},
}


def _matrix_of(make: Callable[..., Any], *arguments: Any, extended: bool = False, **keywords: Any) -> Any:
    """Return the generator matrix of a code of Sage, perhaps with a last point that makes each sum zero."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # Sage 9 calls its cyclic codes experimental
        matrix = make(*arguments, **keywords).generator_matrix()
    return matrix.augment(-sum(matrix.columns())) if extended else matrix


def _with_checks(columns: Any) -> Any:
    return columns.right_kernel_matrix()


def _reed_solomon(q: int, length: int, dimension: int) -> Any:
    """Evaluate polynomials. Points past the field's give their leading coefficient, and then the one before."""
    field = sage.GF(q)
    matrix = _matrix_of(sage.codes.GeneralizedReedSolomonCode, fields.elements_of(field)[:length], dimension)
    for extra in range(1, length - q + 1):
        matrix = matrix.augment(sage.vector(field, [int(row == dimension - extra) for row in range(dimension)]))
    return matrix


def _hamming_checks(q: int, redundancy: int) -> Any:
    return sage.codes.HammingCode(sage.GF(q), redundancy).parity_check_matrix()


def _ovoid(q: int, length: int) -> Any:
    """Return points of an elliptic quadric as columns. No three lie on a line, and at most `q + 1` on a plane."""
    field = sage.GF(q)
    values = {x * x + x for x in field}
    c = next(c for c in fields.elements_of(field) if -c not in values)
    affine = ((1, x, y, x * x + x * y + c * y * y) for x, y in product(fields.elements_of(field), repeat=2))
    return sage.matrix(field, [(0, 0, 0, 1), *(point for point, _ in zip(affine, range(length - 1), strict=False))]).T


def _quadratic_residue(q: int, length: int) -> Any:
    residues = sorted({i * i % (length - 1) for i in range(1, length - 1)})
    return _matrix_of(sage.codes.CyclicCode, field=sage.GF(q), length=length - 1, D=residues, extended=True)


@cache
def classical_codes(q: int) -> list[LinearCode]:
    """Return the codes over `GF(q)` that have one length and distance each."""
    found = []
    if q == 3:
        found.append(
            LinearCode(
                "the extended ternary Golay code", 12, 6, 6, lambda: _matrix_of(sage.codes.GolayCode, sage.GF(3))
            )
        )
    if q % 2 == 0 and q <= MAX_PARENT_LENGTH:
        name = "the hexacode" if q == 4 else "the doubly extended Reed-Solomon code"
        found.append(LinearCode(name, q + 2, 3, q, partial(_reed_solomon, q, q + 2, 3)))
        found.append(
            LinearCode(f"the dual of {name}", q + 2, q - 1, 4, lambda: _with_checks(_reed_solomon(q, q + 2, 3)))
        )
    for dimension in range(2, 6):
        if (length := (q**dimension - 1) // (q - 1)) <= MAX_PARENT_LENGTH:
            name = f"the simplex code of length {length}"
            found.append(
                LinearCode(name, length, dimension, q ** (dimension - 1), partial(_hamming_checks, q, dimension))
            )
    if q * q < MAX_PARENT_LENGTH:
        found.append(LinearCode("the code of an ovoid", q * q + 1, 4, q * q - q, partial(_ovoid, q, q * q + 1)))
    for length, distance in QUADRATIC_RESIDUE_DISTANCES.get(q, {}).items():
        name = f"the extended quadratic residue code of length {length}"
        found.append(LinearCode(name, length, length // 2, distance, partial(_quadratic_residue, q, length)))
    return found


def codes_to_measure(q: int, n: int, d: int) -> Iterator[LinearCode]:
    """Yield the codes over `GF(q)` that are built for one length and a distance `d \\ge 3`."""
    if d <= (length := min(n, q + 1)):
        name, dimension = f"the {'extended ' * (length > q)}Reed-Solomon code", length - d + 1
        yield LinearCode(name, length, dimension, d, partial(_reed_solomon, q, length, dimension))
    if d == 3 and n > q + 1:
        redundancy = next(r for r in range(3, n + 1) if q**r - 1 >= n * (q - 1))
        full = (q**redundancy - 1) // (q - 1)
        name = f"the Hamming code of length {full}" + f", shortened to length {n}" * (full > n)
        yield LinearCode(name, n, n - redundancy, 3, lambda: _with_checks(_hamming_checks(q, redundancy)[:, :n]))
    if d == 4 and n > q + 1:
        length = min(n, q * q + 1)
        name = f"the code whose parity checks are {length} points of an ovoid"
        yield LinearCode(name, length, length - 4, 4, lambda: _with_checks(_ovoid(q, length)))


def _bch(q: int, length: int, distance: int, first: int, extended: bool = False) -> Any:
    return _matrix_of(sage.codes.BCHCode, sage.GF(q), length, distance, offset=first, extended=extended)


def bch_codes(q: int, n: int, d: int) -> Iterator[LinearCode]:
    """For each length, yield the BCH code of designed distance ``d`` that has the fewest zeros, and an extended one."""
    for length in range(max(n - 1, d), MAX_PARENT_LENGTH):
        degree = next((e for e in range(1, 25) if q**e % length == 1), None) if gcd(q, length) == 1 else None
        near = length <= n + NEAR_LENGTHS
        if degree is None or q**degree > (MAX_SPLITTING_FIELD if near else 3 * length):
            continue
        # Each exponent's conjugates, as the bits of a number.
        conjugates = [sum({1 << zero * q**e % length for e in range(degree)}) for zero in range(length)] * 2

        def zeros(first: int, count: int, conjugates: list[int] = conjugates) -> int:
            return reduce(int.__or__, conjugates[first : first + count]).bit_count()

        first = min(range(length), key=lambda first: zeros(first, d - 1))
        name = f"a BCH code of length {length}"
        yield LinearCode(name, length, length - zeros(first, d - 1), d, partial(_bch, q, length, d, first))
        name = f"the extended BCH code of length {length + 1}"
        yield LinearCode(name, length + 1, length - zeros(1, d - 2), d, partial(_bch, q, length, d - 1, 1, True))


def lexicode(q: int, n: int, d: int, redundancy: int) -> LinearCode:
    """
    Return the code whose parity checks are chosen greedily, of as many points as so much ``redundancy`` allows.

    Each new column is the first syndrome that is no combination of `d - 2` earlier columns.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.qary.linear_codes import lexicode
        sage: lexicode(4r, 6r, 4r, 3r)[:4]
        ('the linear lexicode', 6, 3, 4)
    """
    field = sage.GF(q)
    add, times = fields.addition(q).astype(np.int32), fields.multiplication(field)
    weights, checks = np.zeros(1, dtype=np.uint8), 0  # the least weight of a word with each syndrome
    columns: list[list[int]] = []
    while len(columns) < n:
        syndrome = int((weights >= d - 1).argmax())
        if weights[syndrome] >= d - 1:
            columns.append([syndrome // q**place % q for place in range(checks)])
            through_column = weights + 1
            for multiple in times[1:, columns[-1]]:
                shifted = reduce(np.add.outer, [add[multiple[place]] * q**place for place in reversed(range(checks))])
                weights = np.minimum(weights, through_column[shifted.ravel()])
        elif checks < redundancy and n * q ** (checks + 2) <= LEXICODE_WORK:
            columns.append([0] * checks + [1])
            weights, checks = np.concatenate([weights, np.tile(weights + 1, q - 1)]), checks + 1
        else:
            break

    def make() -> Any:
        elements = fields.elements_of(field)
        padded = [[elements[x] for x in column] + [0] * (checks - len(column)) for column in columns]
        return _with_checks(sage.matrix(field, padded).T)

    return LinearCode("the linear lexicode", len(columns), len(columns) - checks, d, make)


def fitted_matrix(code: LinearCode, punctured: int, shortened: int, n: int) -> Any:
    """Return a generator matrix in echelon form, after puncturing, shortening, and adding zeros up to length ``n``."""
    matrix = code.make()[:, : code.length - punctured].echelon_form()
    dropped = matrix.pivots()[:shortened]
    matrix = matrix[shortened:, :].matrix_from_columns([i for i in range(matrix.ncols()) if i not in dropped])
    if matrix.ncols() < n:
        matrix = matrix.augment(sage.matrix(matrix.base_ring(), matrix.nrows(), n - matrix.ncols()))
    return matrix
