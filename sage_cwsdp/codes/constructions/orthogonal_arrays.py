r"""
Codes from orthogonal arrays and difference matrices.

In an orthogonal array `OA(k, q)`, any two of the `k` columns hold each pair of letters once. So its `q^2` rows are
a code of distance `k - 1`.

In a difference matrix over a group of order `q`, the difference of two of the `k` columns has each element
equally often. If it has `m` rows, its columns with each constant added are `kq` words of distance `m - m/q`.
A square one is a generalised Hadamard matrix. Construction X turns these codes into arrays of index `m/q`.

REFERENCES:

- A. S. Hedayat, N. J. A. Sloane and J. Stufken, *Orthogonal Arrays*, Springer, 1999, chapters 4, 6 and 8
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import import_module

import numpy as np

from ...model.arrays import Array
from ...support.lazy_sage import sage
from .. import fields
from .candidate import Candidate

MAX_ROWS = 82  # of a difference matrix; a longer code would only be cut down

DifferenceMatrix = tuple[Array, Array]  # the table of sums in an abelian group, and a matrix of its elements


@cache
def _array(k: int, q: int) -> Array:
    return np.array(sage.designs.orthogonal_arrays.build(k, q), dtype=np.uint8)


def _transversals(k: int, q: int) -> Array:
    """Return a word for each letter of each column but the first: in the rows that have it, column 1 by column 0."""
    array, words = _array(k, q), np.empty((k - 1, q, q), dtype=np.uint8)
    words[np.arange(k - 1), array[:, 1:], array[:, :1]] = array[:, 1:2]
    return words.reshape(-1, q)


def _sages_matrix(order: int, k: int) -> DifferenceMatrix:
    group, matrix = sage.designs.difference_matrix(order, k, check=False)
    _, plus, _ = import_module("sage.combinat.designs.difference_family").group_law(group)
    number = {element: i for i, element in enumerate(group)}
    sums = np.array([[number[plus(x, y)] for y in number] for x in number])
    return sums, np.array([[number[group(x)] for x in row] for row in matrix])


def _jungnickels_matrix(order: int) -> DifferenceMatrix:
    """Return a square matrix with twice as many rows as a field of odd order has elements."""
    field = sage.GF(order)
    elements, numbers = fields.elements_of(field), fields.numbers_of(field)
    nonsquare = next(x for x in elements if not x.is_square())
    upper = [[x * y + c * x * x / 4 for c in (1, nonsquare) for y in elements] for x in elements]
    lower = [[(x * y - y * y - x * x / 4) / c for c in (1, nonsquare) for y in elements] for x in elements]
    return fields.addition(order), np.array([[numbers[entry] for entry in row] for row in upper + lower]).T


def _cosets(sums: Array, q: int) -> Array:
    """Number the ``q`` cosets of some subgroup, and return that of each element."""
    subgroup = np.flatnonzero(sums[0] == 0)
    for element in range(len(sums)):
        larger = subgroup
        while len(grown := np.union1d(larger, sums[element, larger])) > len(larger):
            larger = grown
        if len(sums) // q % len(larger) == 0:
            subgroup = larger
    return np.unique(sums[:, subgroup].min(axis=1), return_inverse=True)[1].astype(np.uint8)


def _difference_code(q: int, rows: int, columns: int, make: Callable[[], DifferenceMatrix]) -> Candidate:
    """Return the code of a difference matrix, taken modulo a subgroup of index ``q``."""

    def build(_limit: int) -> Array:
        sums, matrix = make()
        letters = _cosets(sums, q)
        constants = np.unique(letters, return_index=True)[1]
        return letters[sums[matrix.T[:, None], constants[:, None]]].reshape(-1, rows)

    name = "a generalised Hadamard code" if rows == columns else "the code of a difference matrix"
    return Candidate(f"{name} of length {rows}", rows, rows - rows // q, q * columns, build, q, resolvable=True)


def array_codes(q: int) -> Iterator[Candidate]:
    """
    Yield the codes over ``q`` letters from Sage's orthogonal arrays and difference matrices, and from Jungnickel's.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.orthogonal_arrays import array_codes
        sage: [(code.length, code.size, code.distance) for code in array_codes(6r)][:3]
        [(3, 36, 2), (6, 12, 5), (12, 36, 10)]
    """
    if not fields.prime_power(q):  # else these two are Reed-Solomon codes
        k = int(sage.designs.orthogonal_arrays.largest_available_k(q))
        name = f"an orthogonal array OA({k},{q})"
        yield Candidate(name, k, k - 1, q * q, lambda _: _array(k, q), q)
        size = (k - 1) * q
        yield Candidate(
            f"the transversals of {name}", q, q - 1, size, lambda _: _transversals(k, q), q, resolvable=True
        )
    for order in range(q, MAX_ROWS + 1, q):
        if (columns := int(sage.designs.difference_matrix(order, None, existence=True))) > 2:
            yield _difference_code(q, order, columns, partial(_sages_matrix, order, columns))
        if order % 2 and fields.prime_power(order) and 2 * order <= MAX_ROWS:
            yield _difference_code(q, 2 * order, 2 * order, partial(_jungnickels_matrix, order))
