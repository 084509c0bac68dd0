"""Lists of monomials of one degree, as rows of exponents, and exact substitutions in them."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import prod
from typing import NamedTuple

import numpy as np

from ....support.lazy_sage import sage
from ....support.limits import check_limits
from ...arrays import Array, binomials, expand_ranges, with_room
from ...block import Forms
from .components import Substitution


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
