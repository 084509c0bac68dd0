"""Polynomials over `q` letters as lists of monomials: exact substitutions in them, and those of pairs of tableaux."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from math import prod
from typing import NamedTuple

import numpy as np

from ....support.lazy_sage import sage
from ....support.limits import check_limits
from ...arrays import Array, binomials, expand_ranges, with_room
from ...block import Forms
from ...representation.tableaux import (
    Moves,
    SagePolynomial,
    highest_weight_polynomial,
    moves,
    polarised,
    semistandard_tableaux,
)

Shape = tuple[int, ...]


def ranks(exponents: Array) -> Array:
    """
    Return the position of each monomial among all of its degree, in the combinatorial number system.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.model.blocks.qary.monomials import ranks
        sage: ranks(np.array([[0, 0, 2], [0, 1, 1], [1, 0, 1], [2, 0, 0]])).tolist()
        [0, 1, 2, 5]
    """
    count, places = exponents.shape
    degree = int(exponents.sum(axis=1, dtype=np.int16).max(initial=0))
    choose = binomials(degree + places)[:, :places].astype(np.int64)
    total, partial = np.zeros(count, np.int64), np.zeros(count, np.intp)
    for place in range(places - 1):
        partial += exponents[:, place]
        total += choose[place:, place + 1].take(partial)
    return total


@lru_cache(maxsize=1024)
def all_monomials(degree: int, places: int) -> Array:
    """Return the monomials of one degree, in lexicographic order."""
    exponents = np.zeros((1, 0), dtype=np.int64)
    for place in range(places):
        left = degree - exponents.sum(axis=1)
        parent, exponent = expand_ranges(left * (place == places - 1), left + 1)
        exponents = np.column_stack([exponents[parent], exponent])
    return exponents


def merged(monomials: Array, groups: Iterable[Sequence[int]]) -> Array:
    """Return the monomials with the exponents of each group of places added up in its first place."""
    result = monomials.copy(order="F")
    for first, *others in groups:
        for place in others:
            result[:, first] += result[:, place]
            result[:, place] = 0
    return result


class Substitution(NamedTuple):
    """The indeterminate in ``places[i]`` is the sum of ``matrix[i][j]`` times the new one in ``places[j]``."""

    places: tuple[int, ...]
    matrix: tuple[tuple[int, ...], ...]


class Powers(NamedTuple):
    """
    What a substitution does in each degree `e`: a square matrix, stored by rows from ``values[origins[e]]`` on.

    Its rows and columns belong to ``exponents[starts[e]:starts[e + 1]]``, which are in the order of their ranks.
    """

    starts: Array
    exponents: Array
    origins: Array
    values: Array


@lru_cache(maxsize=64)
def powers(matrix: tuple[tuple[int, ...], ...], highest: int) -> Powers:
    """Return the powers of a substitution's matrix up to the ``highest`` degree, from Sage's polynomials."""
    ring = sage.PolynomialRing(sage.ZZ, len(matrix), "x")
    forms = [sum(entry * x for entry, x in zip(row, ring.gens(), strict=True)) for row in matrix]
    lists, values = [], list[int]()
    for degree in range(highest + 1):
        check_limits()
        listed = all_monomials(degree, len(matrix))
        lists.append(listed[np.argsort(ranks(listed))])
        monomials = list(map(tuple, lists[-1].tolist()))
        for exponents in monomials:
            product = prod((form**e for form, e in zip(forms, exponents, strict=True)), start=ring(1))
            terms = dict(zip(product.exponents(as_ETuples=False), product.coefficients(), strict=True))
            values += [int(terms.get(monomial, 0)) for monomial in monomials]
    sizes = np.array([0, *map(len, lists)])
    return Powers(np.cumsum(sizes), np.vstack(lists), np.cumsum(sizes**2), with_room(np.array(values, dtype=object)))


def substituted(monomials: Array, substitution: Substitution) -> tuple[Forms, Array]:
    """Return each monomial as a form in the monomials of the new indeterminates, and those monomials."""
    check_limits()
    places = list(substitution.places)
    rest = merged(monomials, [places])
    degrees = rest[:, places[0]].astype(np.intp)
    table = powers(substitution.matrix, int(degrees.max(initial=0)))
    sizes = np.diff(table.starts)[degrees]
    # Monomials that differ only in these places make one group, and share their new monomials.
    _, first, group = np.unique(ranks(rest), return_index=True, return_inverse=True)
    parent, listed = expand_ranges(table.starts[degrees[first]], table.starts[degrees[first] + 1])
    new = np.asfortranarray(rest[first].take(parent, axis=0))
    new[:, places] = table.exponents[listed]
    row, column = expand_ranges(np.zeros_like(sizes), sizes)
    variables = (np.cumsum(sizes[first]) - sizes[first])[group][row] + column
    values = table.values[(table.origins[degrees] + ranks(monomials[:, places]) * sizes)[row] + column]
    return Forms(np.append(0, np.cumsum(sizes)), variables, values), new


def scaled(monomials: Array, scales: Sequence[int]) -> Forms:
    """Return each monomial as a multiple of itself, after each indeterminate is multiplied by its scale."""
    values = np.ones(len(monomials), dtype=object)
    for scale in set(scales) - {1}:
        degrees = monomials[:, np.equal(scales, scale)].sum(axis=1)
        values *= np.array([int(scale) ** e for e in range(degrees.max(initial=0) + 1)], dtype=object)[degrees]
    return Forms(np.arange(len(monomials) + 1), np.arange(len(monomials)), with_room(values))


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

        sage: from sage_cwsdp.model.blocks.qary.monomials import tableaux
        sage: [tableau.moves for tableau in tableaux((2, 1, 0), (1, 1, 1))]
        [((1, 2, 1), (0, 1, 1)), ((0, 2, 1),)]
    """
    listed = semistandard_tableaux(shape, content)
    return sorted(Tableau(shape, content, rows[1].count(2) if len(rows) > 1 else 0, moves(rows)) for rows in listed)


def _before_the_last_letter(own: Moves) -> Moves:
    source, target, count = own[-1]
    return (*own[:-1], (source, target, count - 1)) if count > 1 else own[:-1]


class _KnownPolynomials:
    """The exponents and coefficients of the polynomials of one shape, which are kept. Sage's polynomials are not."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.known: dict[tuple[Moves, Moves], tuple[bytes, list[int]]] = {}

    def learn(self, pairs: Sequence[tuple[Moves, Moves]]) -> None:
        letters = len(self.shape)

        @cache
        def polynomial(tau: Moves, sigma: Moves) -> SagePolynomial:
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


_known = lru_cache(maxsize=512)(_KnownPolynomials)


def pair_polynomials(pairs: Sequence[tuple[Tableau, Tableau]], exchanged: bool = False) -> tuple[list[Forms], Array]:
    """
    Return the polynomial of each two tableaux as a form in some monomials, and those monomials.

    If ``exchanged``, a second list of forms has them with the first two columns of the matrix exchanged.
    """
    by_shape: dict[Shape, list[tuple[Moves, Moves]]] = {}
    for tau, sigma in pairs:
        by_shape.setdefault(tau.shape, []).append((tau.moves, sigma.moves))
    kept = {shape: _known(shape) for shape in by_shape}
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
