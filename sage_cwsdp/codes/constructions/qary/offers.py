"""Codes on offer, whose words are built only if they win, and the ways to make one offer from others."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ....model.arrays import Array
from ...qary import fields
from ..linear_codes import LinearCode
from ..names import cut_down, padded
from .linear_codes import fitted_matrix


class Offer(NamedTuple):
    """A code of at least ``size`` words. ``rows(limit)`` builds them, but need not go beyond the limit."""

    size: int
    name: str
    rows: Callable[[int], Array]
    matrix: Callable[[], Any] | None = None  # in echelon form, if the code is linear
    generators: Sequence[Sequence[int]] = ()  # as a recipe has them


class Parent(NamedTuple):
    """A code that may be punctured, shortened or padded. It is ``linear``, or ``make`` lists its words."""

    name: str
    length: int
    size: int
    distance: int
    make: Callable[[], Array] | None = None
    linear: LinearCode | None = None
    generators: Sequence[Sequence[int]] = ()

    @classmethod
    def of_linear(cls, code: LinearCode, q: int) -> "Parent":
        """Return a linear code as a parent."""
        return cls(code.name, code.length, q**code.dimension, code.distance, linear=code)


def ready(rows: Array, name: str) -> Offer:
    """Offer words that are built already."""
    return Offer(len(rows), name, lambda _: rows)


def digits_within(limit: int, base: int) -> int:
    """Return the greatest exponent of a power of ``base`` that is within the limit."""
    return next(exponent for exponent in range(limit) if base ** (exponent + 1) > limit)


def _shortened(rows: Array, n: int) -> Array:
    while rows.shape[1] > n:
        uses = [np.bincount(column) for column in rows.T]
        point = int(np.argmax([each.max() for each in uses]))
        rows = np.delete(rows[rows[:, point] == uses[point].argmax()], point, axis=1)
    return np.pad(rows, ((0, 0), (0, n - rows.shape[1])))


def fitted(parent: Parent, q: int, n: int, d: int) -> Offer:
    """Offer a parent of distance at least ``d``, punctured and then shortened or padded to length ``n``."""
    punctured = min(max(parent.length - n, 0), parent.distance - d)
    shortened = max(parent.length - punctured - n, 0)
    size = -(-parent.size // q**shortened)
    name = padded(cut_down(parent.name, punctured, shortened), 0, n - parent.length)
    make, linear = parent.make, parent.linear
    if make:
        generators = parent.generators if parent.length == n else ()
        return Offer(size, name, lambda _: _shortened(make()[:, : parent.length - punctured], n), None, generators)
    assert linear

    def matrix() -> Any:
        return fitted_matrix(linear, punctured, shortened, n)

    def rows(limit: int) -> Array:
        return fields.sums(fields.additive_basis(matrix())[::-1][: digits_within(limit, fields.digits_of(q)[0])], q)

    return Offer(size, name, rows, matrix)


def side_by_side(left: Offer, copies: int, right: Offer | None) -> Offer:
    """Offer the words of one code, repeated and then joined to those of another. The distances add up."""

    def rows(limit: int) -> Array:
        parts = [left.rows(limit)] * copies + ([right.rows(limit)] if right else [])
        return np.hstack([part[: min(map(len, parts))] for part in parts])

    name = f"{f'{copies} copies of ' * (copies > 1)}[{left.name}]" + (f" beside [{right.name}]" if right else "")
    return Offer(min(left.size, (right or left).size), name, rows)


def product(first: Offer, second: Offer, second_q: int) -> Offer:
    """Offer the code whose letters are pairs: one from a word of the first code, and one from a word of the second."""

    def rows(limit: int) -> Array:
        inner = second.rows(limit)[:limit]
        outer = first.rows(limit // len(inner))[: limit // len(inner)]
        return (outer[:, None] * np.uint8(second_q) + inner).reshape(-1, inner.shape[1])

    return Offer(first.size * second.size, f"the product of [{first.name}] and [{second.name}]", rows)


def with_fewer_letters(offer: Offer, larger: int, q: int, n: int) -> Offer:
    """Offer the words that have one of the ``q`` commonest letters at each point, of a code on more letters."""

    def candidates(limit: int) -> Array:
        if offer.matrix is None:
            return offer.rows(limit)
        matrix, rows = offer.matrix(), np.zeros((1, n), dtype=np.uint8)
        times = fields.multiplication(matrix.base_ring())
        for row in fields.array_of(matrix)[::-1][: digits_within(limit, q)]:  # q letters at each pivot
            rows = fields.addition(larger)[times[:q, row][:, None], rows].reshape(-1, n)
        return rows

    def rows(limit: int) -> Array:
        kept = candidates(limit).copy()
        for point in range(n):
            ranks = np.argsort(np.argsort(-np.bincount(kept[:, point], minlength=larger), kind="stable"))
            kept[:, point] = ranks[kept[:, point]]
            kept = kept[kept[:, point] < q]
        return kept

    return Offer(
        -(-offer.size * q**n // larger**n), f"the words on {q} of the {larger} letters in [{offer.name}]", rows
    )
