"""
The letters as a group under addition, and as the elements of a finite field.

An element of `GF(p^m)` is a polynomial in Sage's generator. Its number has the coefficients as its digits in base `p`.
"""

from functools import cache
from typing import Any

import numpy as np

from ...cell import MAX_LETTERS
from ...errors import InvalidCode
from ...model.arrays import Array
from ..convert import check_length
from ..words import MAX_WORDS

MAX_ENTRIES = 2**28  # the letters in all words of a linear code


@cache
def prime_power(q: int) -> tuple[int, int] | None:
    """Return `(p, m)` if `q = p^m` for a prime `p`."""
    p = next(p for p in range(2, q + 1) if q % p == 0)
    return next(((p, m) for m in range(1, q.bit_length() + 1) if p**m == q), None)


def digits_of(q: int) -> tuple[int, Array]:
    """Return a modulus, and the digits (axis 1) of each letter (axis 0) that are added modulo it."""
    modulus, count = prime_power(q) or (q, 1)
    return modulus, np.arange(q)[:, None] // modulus ** np.arange(count) % modulus


@cache
def addition(q: int) -> Array:
    """
    Return the table of sums: those of `GF(q)` if there is such a field, and else those modulo ``q``.

    EXAMPLES::

        sage: from sage_cwsdp.codes.qary.fields import addition
        sage: addition(4r)[1].tolist(), addition(6r)[1].tolist()
        ([1, 0, 3, 2], [1, 2, 3, 4, 5, 0])
    """
    modulus, digits = digits_of(q)
    return ((digits[:, None] + digits) % modulus @ modulus ** np.arange(digits.shape[1])).astype(np.uint8)


def order_of(ring: Any) -> int | None:
    """Return the number of letters of a finite field or of the integers modulo a number, and ``None`` if infinite."""
    if not ring.is_finite():
        return None
    if ring.order() > MAX_LETTERS:
        raise ValueError(f"a code has at most {MAX_LETTERS} letters, but {ring} has {ring.order()}")
    if ring.order() != ring.characteristic() and not ring.is_field():
        raise TypeError(f"the letters must be from a finite field, or be integers modulo a number, not from {ring}")
    return int(ring.order())


@cache
def numbers_of(ring: Any) -> dict[Any, int]:
    """Return the number of each element of a ring that :func:`order_of` accepts."""
    p = int(ring.characteristic())
    if ring.order() == p:
        return {element: int(element) for element in ring}
    return {x: sum(int(c) * p**power for power, c in enumerate(x.polynomial().list())) for x in ring}


def elements_of(ring: Any) -> list[Any]:
    """Return the elements in the order of their numbers."""
    return sorted(ring, key=numbers_of(ring).__getitem__)


@cache
def multiplication(field: Any) -> Array:
    """Return the table of products in a field of Sage."""
    q, generator = int(field.order()), field.multiplicative_generator()
    powers = np.array([numbers_of(field)[generator**exponent] for exponent in range(q - 1)])
    table, exponents = np.zeros((q, q), dtype=np.uint8), np.arange(q - 1)
    table[np.ix_(powers, powers)] = powers[(exponents[:, None] + exponents) % (q - 1)]
    return table


def array_of(matrix: Any) -> Array:
    """Return the numbers of the entries of a Sage matrix over a finite ring."""
    numbers = numbers_of(matrix.base_ring())
    return np.array([numbers[entry] for entry in matrix.list()], dtype=np.uint8).reshape(matrix.dimensions())


def additive_basis(matrix: Any) -> Array:
    """Return words whose sums are the linear combinations of the independent rows of a matrix over a field."""
    field = matrix.base_ring()
    scalars = int(field.characteristic()) ** np.arange(int(field.degree()))
    by_row_and_scalar = multiplication(field)[array_of(matrix)[:, None], scalars[:, None]]
    return by_row_and_scalar.reshape(matrix.nrows() * len(scalars), matrix.ncols())


def sums(basis: Array, q: int) -> Array:
    """Return all sums of multiples of some independent words."""
    table, rows = addition(q), np.zeros((1, basis.shape[1]), dtype=np.uint8)
    for word in basis:
        cosets = [rows]
        for _ in range(digits_of(q)[0] - 1):
            cosets.append(table[cosets[-1], word])
        rows = np.concatenate(cosets)
    return rows


def linear_words(code: Any) -> tuple[Array, int]:
    """Return the words of a linear code of Sage and the number of letters, or refuse a code that is too large."""
    q, n, dimension = order_of(code.base_ring()), int(code.length()), int(code.dimension())
    assert q, "Sage's linear codes are over finite fields"
    check_length(n)
    if q**dimension > MAX_WORDS:
        raise InvalidCode(f"the linear code has {q}^{dimension} words, more than the limit of {MAX_WORDS:,}")
    if q**dimension * n > MAX_ENTRIES:
        raise InvalidCode(
            f"the linear code has {q}^{dimension} words of length {n}, over {MAX_ENTRIES:,} letters in all"
        )
    return sums(additive_basis(code.generator_matrix())[::-1], q), q
