"""
The letters as a group under addition, and as the elements of a finite field.

An element of `GF(p^m)` is a polynomial in Sage's generator. Its number has the coefficients as its digits in base `p`.
"""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from ..cell import MAX_LETTERS
from ..errors import InvalidCode
from ..model.arrays import Array
from ..support.lazy_sage import sage

TERM = re.compile(r"(?:(\d{1,3})\*)?([a-z]\d?|\$\.1)(?:\^(\d{1,3}))?|(\d{1,3})", re.ASCII)  # such as 2*z2^3
POWER = re.compile(r"(0\*)?Z<(\d{1,3})(?:\^(\d))?>(?:\^(\d{1,3}))?")  # GAP's Z(4)^2, with other brackets
FIELD_ELEMENT = re.compile(rf"{POWER.pattern}|z[2-8]|(?=.*[+*^$])(?:{TERM.pattern})(?:\+(?:{TERM.pattern})){{0,8}}")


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

        sage: from sage_cwsdp.codes.fields import addition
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


def matrix_of(rows: Array, ring: Any) -> Any:
    """Return the Sage matrix over a finite ring whose entries have these numbers."""
    elements = elements_of(ring)
    return sage.matrix(ring, *rows.shape, [elements[number] for number in rows.ravel().tolist()])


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


def _powers_in_field(tokens: Sequence[str], q: int | None) -> tuple[int, dict[str, int]]:
    """Return the order of the field in which GAP has printed these elements, and their numbers."""
    powers = {token: match for token in tokens if (match := POWER.fullmatch(token))}
    orders = {token: int(match[2]) ** int(match[3] or 1) for token, match in powers.items()}
    q = q or max(orders.values())
    if (
        not 2 <= q <= MAX_LETTERS
        or not prime_power(q)
        or any(x < 2 or (q - 1) % (x - 1) or q % x for x in orders.values())
    ):
        raise InvalidCode(f"the elements {', '.join(sorted(powers)[:4])} are not all from a field of {q} elements")
    if q == 2:
        return q, {token: int(not match[1]) for token, match in powers.items()}
    field = sage.GF(q)
    exponents = {token: int(match[4] or 1) * (q - 1) // (orders[token] - 1) for token, match in powers.items()}
    root, numbers = field.multiplicative_generator(), numbers_of(field)
    return q, {token: 0 if match[1] else numbers[root ** exponents[token]] for token, match in powers.items()}


def field_letters(tokens: Sequence[str], q: int | None) -> tuple[tuple[str, ...], dict[str, int]] | None:
    """
    Return the alphabet and the number of each token, if the tokens are elements of a field as programs print them.

    EXAMPLES::

        sage: from sage_cwsdp.codes.fields import field_letters
        sage: field_letters(["w^2", "w", "1", "0"], None)[0], field_letters(["a", "b"], None)
        (('0', '1', 'w', 'w^2'), None)
    """
    if any(map(POWER.fullmatch, tokens)):
        q, numbers = _powers_in_field(tokens, q)
        return tuple(map(str, range(q))), numbers
    terms = {token: [TERM.fullmatch(term) for term in token.split("+")] for token in tokens}
    symbols = {term[2] for each in terms.values() for term in each if term and term[2]}
    is_plain = not any(map(FIELD_ELEMENT.fullmatch, tokens)) and not (
        q == 4 and {"0", "1"} < set(tokens) <= set("01aw")
    )
    if is_plain or len(symbols) != 1 or not all(map(all, terms.values())):
        return None
    order = q or len(tokens)
    if not 2 <= order <= MAX_LETTERS or (prime_power(order) or (0, 1))[1] == 1:
        raise InvalidCode(
            f"{min(symbols)} is an element of a field: name its order with q=, or all letters with alphabet="
        )
    field = sage.GF(order)
    values = {
        token: sum(int(t[4] or t[1] or 1) * field.gen() ** int(t[3] or bool(t[2])) for t in filter(None, each))
        for token, each in terms.items()
    }
    numbers = {token: numbers_of(field)[value] for token, value in values.items()}
    if len(set(numbers.values())) < len(numbers):
        raise InvalidCode(f"the letters are no distinct elements of GF({order}); name them all with alphabet=")
    own = {number: token for token, number in numbers.items()}
    names = (str(element).replace(" ", "").replace(str(field.gen()), min(symbols)) for element in elements_of(field))
    letters = tuple(own.get(number, name) for number, name in enumerate(names))
    return tuple(letter.replace("$.1", "w") for letter in letters), numbers
