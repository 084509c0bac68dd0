"""The tableaux of one component, and the polynomials of pairs of them, from Sage."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ....support.lazy_sage import sage
from ....support.limits import check_limits
from ...arrays import Array, with_room
from ...block import Forms
from ...representation.tableaux import Move, highest_weight_polynomial, moves, polarised, semistandard_tableaux
from .monomials import all_monomials, ranks

Shape = tuple[int, ...]
Moves = tuple[Move, ...]


class Tableau(NamedTuple):
    """A tableau, with the number of letters 2 in its second row, which tells those of one content apart."""

    shape: Shape
    content: tuple[int, ...]
    twos: int
    moves: Moves

    def table(self) -> Array:
        """Return ``[letter, row]``: how often each letter stands in each row."""
        table = np.diag(self.shape)
        for source, target, count in self.moves:
            table[source, source] -= count
            table[target, source] = count
        return table


@cache
def shapes(boxes: int, letters: int) -> list[Shape]:
    """Return Sage's partitions with at most so many rows, filled up with zeros."""
    return [(*map(int, rows), *[0] * (letters - len(rows))) for rows in sage.Partitions(boxes, max_length=letters)]


@cache
def contents(shape: Shape) -> Array:
    """Return the contents that a shape's tableaux have, in lexicographic order."""
    listed = all_monomials(sum(shape), len(shape))
    return np.asarray(listed[(np.cumsum(np.sort(listed)[:, ::-1], axis=1) <= np.cumsum(shape)).all(axis=1)])


@lru_cache(maxsize=2**16)
def tableaux(shape: Shape, content: tuple[int, ...]) -> list[Tableau]:
    """
    Return the tableaux of a shape and a content, in the order of a block's rows.

    EXAMPLES::

        sage: from sage_cwsdp.model.blocks.qary.polynomials import tableaux
        sage: [tableau.moves for tableau in tableaux((2, 1, 0), (1, 1, 1))]
        [((1, 2, 1), (0, 1, 1)), ((0, 2, 1),)]
    """
    listed = semistandard_tableaux(shape, content)
    return sorted(Tableau(shape, content, rows[1].count(2) if len(rows) > 1 else 0, moves(rows)) for rows in listed)


def _before_the_last_letter(own: Moves) -> Moves:
    source, target, count = own[-1]
    return (*own[:-1], (source, target, count - 1)) if count > 1 else own[:-1]


class _Terms:
    """The exponents and coefficients of the polynomials of one shape, which are kept. Sage's polynomials are not."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.known: dict[tuple[Moves, Moves], tuple[bytes, list[int]]] = {}

    def learn(self, pairs: Sequence[tuple[Moves, Moves]]) -> None:
        letters = len(self.shape)

        @cache
        def polynomial(tau: Moves, sigma: Moves) -> Any:
            if not (tau or sigma):
                return highest_weight_polynomial(self.shape, letters)
            before = (tau, _before_the_last_letter(sigma)) if sigma else (_before_the_last_letter(tau), sigma)
            source, target, count = (sigma or tau)[-1]
            return polarised(polynomial(*before), letters, source, target, not sigma) // count

        for pair in pairs:
            if pair not in self.known:
                check_limits()
                found = polynomial(*pair)
                exponents = b"".join(map(bytes, found.exponents(as_ETuples=False)))
                self.known[pair] = exponents, list(map(int, found.coefficients()))
        polynomial.cache_clear()


_terms = lru_cache(maxsize=512)(_Terms)


def pair_polynomials(pairs: Sequence[tuple[Tableau, Tableau]], exchanged: bool = False) -> tuple[list[Forms], Array]:
    """
    Return the polynomial of each two tableaux as a form in some monomials, and those monomials.

    If ``exchanged``, a second list of forms has them with the first two columns of the matrix exchanged.
    """
    by_shape: dict[Shape, list[tuple[Moves, Moves]]] = {}
    for tau, sigma in pairs:
        by_shape.setdefault(tau.shape, []).append((tau.moves, sigma.moves))
    kept = {shape: _terms(shape) for shape in by_shape}
    for shape, wanted in by_shape.items():
        kept[shape].learn(wanted)
    terms, letters = [kept[tau.shape].known[tau.moves, sigma.moves] for tau, sigma in pairs], len(pairs[0][0].shape)
    starts = np.cumsum([0, *(len(values) for _, values in terms)])
    values = with_room(np.array([value for _, own in terms for value in own], dtype=object))
    tables = np.frombuffer(b"".join(exponents for exponents, _ in terms), np.int8).reshape(-1, letters, letters)
    if exchanged:
        tables = np.concatenate([tables, tables[:, :, [1, 0, *range(2, letters)]]])
    exponents = tables.reshape(len(tables), -1)
    degrees = exponents.sum(axis=1)
    keys = ranks(np.column_stack([exponents, (degrees.max() - degrees).astype(np.int8)]))
    _, first, monomial = np.unique(keys, return_index=True, return_inverse=True)
    return [Forms(starts, own, values) for own in np.split(monomial, 1 + exchanged)], exponents[first]
