"""
The change from tables to pairs of Gelfand-Tsetlin patterns, one entry at a time, for any number of letters.

Two words have a *table*, which counts the places with each pair of letters. Robinson-Schensted-Knuth insertion gives
a shape to each of its top left corners. Joining an entry to the corner replaces one shape by the next, and the change
of basis mixes only the tables that then differ in nothing but that shape. So each table keeps its place throughout.
A *pattern* is the list of the shapes of a tableau's first letters.

The coefficients are those of Pieri's rule, in floats. Shapes are arrays ``[row, case]``, filled up with zeros. Four
shapes make a *square*: the ``inner`` one lies in the ``upper`` and the ``left`` one, those lie in the ``outer`` one,
and each of the four differences is a horizontal strip. See docs/solver.md.
"""

import hashlib
from collections.abc import Sequence
from functools import cache
from itertools import combinations, product
from math import factorial
from typing import NamedTuple

import numpy as np
import scipy

from ...support.limits import check_limits
from ..arrays import Array, expand_ranges, run_starts

INNER, UPPER, LEFT, OUTER = range(4)  # the first axis of an array of squares


@cache
def _salt(position: int) -> np.uint64:
    return np.frombuffer(hashlib.sha256(str(position).encode()).digest(), np.uint64)[0]  # type: ignore[no-any-return]


def hashes(numbers: Array, first: int = 0) -> Array:
    """Return a 64-bit hash of each case, which is the last axis. It is linear, with the places from ``first`` on."""
    total = np.zeros(numbers.shape[-1], np.uint64)
    for position, index in enumerate(np.ndindex(numbers.shape[:-1]), first):
        if numbers[index].any():
            total += numbers[index].astype(np.uint64) * _salt(position)
    return total


def _is_strip(small: Array, large: Array) -> Array:
    return np.asarray((small <= large).all(axis=0) & (large[1:] <= small[:-1]).all(axis=0))


def _contents(shapes: Array) -> Array:
    """Return the column less the row of the place after each row's last box."""
    return shapes - np.arange(len(shapes), dtype=float)[:, None]


def _product(factors: Array, without: Array | int) -> Array:
    """Multiply the rows of ``factors``, leaving out one in each case."""
    return np.asarray(np.where(np.arange(len(factors))[:, None] == without, 1.0, factors).prod(axis=0))


def _boxes_ending_in(small: Array, large: Array, row: Array | int) -> Array:
    """
    Return the size of a strip, times the chance that its last box is in ``row``; the shapes are given by contents.

    The chance is the squared length of that part of the strip's symmetric vector, in Young's orthogonal form.
    """
    end = large[row, np.arange(large.shape[1])]
    return np.asarray((end - small).prod(axis=0) / _product(end - large, row))


class _SmallerSquares(NamedTuple):
    """For some ``cases``, a square with one box fewer, and the factor of its coefficient."""

    cases: Array
    squares: Array
    factors: Array


def _smaller_squares(squares: Array) -> list[_SmallerSquares]:
    """Take the first possible box off ``outer / upper``. It holds the newest letter, or else it leaves ``left`` too."""
    row = (squares[OUTER] > squares[UPPER]).argmax(axis=0)
    smaller = squares.copy()
    smaller[OUTER, row, np.arange(len(row))] -= 1
    inner, upper, left, outer = map(_contents, smaller)
    inner, left, end = inner[:-1], left[:-1], outer[row, np.arange(len(row))]
    common = 1 / _product(outer - end, row) / _boxes_ending_in(upper, _contents(squares[OUTER]), row)
    sizes = squares.sum(axis=1)
    newest = sizes[OUTER] - sizes[UPPER] - sizes[LEFT] + sizes[INNER]
    cases = np.flatnonzero((newest > 0) & _is_strip(smaller[LEFT], smaller[OUTER]))
    squared = (common * newest * (left - end - 1).prod(axis=0))[cases]
    terms = [_SmallerSquares(cases, smaller[:, :, cases], np.sqrt(np.abs(squared)))]
    for other in range(len(left)):
        smaller[LEFT, other] -= 1
        cases = np.flatnonzero(_is_strip(smaller[INNER], smaller[LEFT]) & _is_strip(smaller[LEFT], smaller[OUTER]))
        own, own_row = left[:, cases], row[cases]
        squared = common[cases] * _boxes_ending_in(inner[:, cases], own, other)
        squared *= _product(own - end[cases] - 1, other) / _product(own - own[other], other)
        squared *= _product(outer[:, cases] - own[other] + 1, own_row)
        terms.append(
            _SmallerSquares(cases, smaller[:, :, cases], np.where(own_row <= other, 1, -1) * np.sqrt(np.abs(squared)))
        )
        smaller[LEFT, other] += 1
    return terms


def pieri_coefficients(squares: Array) -> Array:
    r"""
    Return the coefficient of each square, given as ``[corner, row, case]``; only ``outer`` may reach the last row.

    It is the factor by which the newest letter enters the Clebsch-Gordan coefficient that joins a monomial to a vector
    of shape ``upper``, giving shape ``outer``. Without that letter the two shapes are ``inner`` and ``left``.
    For fixed ``upper``, ``left`` and size of ``outer``, the coefficients form an orthogonal matrix.

    ALGORITHM:

    The monomial is joined one box at a time, and the coefficients for one box are square roots of products of
    differences of contents. The squares that this recursion meets are listed by the size of ``outer / upper``,
    and each is evaluated once. Exchanging ``upper`` and ``left`` changes nothing, so the smaller strip is taken.

    EXAMPLES:

    Two boxes make a row or a column::

        sage: import numpy as np
        sage: from sage_cwsdp.model.blocks.growth import pieri_coefficients
        sage: squares = [[inner, (1, 0), (1, 0), outer] for outer in [(2, 0), (1, 1)] for inner in [(1, 0), (0, 0)]]
        sage: (pieri_coefficients(np.array(squares).transpose(1, 2, 0)) * 2^0.5).round(12).tolist()
        [1.0, 1.0, 1.0, -1.0]
    """
    sizes = squares.sum(axis=1)
    exchanged = sizes[LEFT] > sizes[UPPER]
    squares = np.where(exchanged, squares[[INNER, LEFT, UPPER, OUTER]], squares)
    strips = sizes[OUTER] - np.maximum(sizes[UPPER], sizes[LEFT])
    layers, terms = [], list[_SmallerSquares]()
    for strip in range(strips.max(initial=0), -1, -1):
        check_limits()
        asked = np.flatnonzero(strips == strip)
        parts = [squares[:, :, asked], *(term.squares for term in terms)]
        wanted = np.concatenate(parts, axis=2)
        _, distinct, position = np.unique(hashes(wanted), return_index=True, return_inverse=True)
        own, *sources = np.split(position, np.cumsum([part.shape[2] for part in parts[:-1]]))
        uses = [(term.cases, term.factors, source) for term, source in zip(terms, sources, strict=True)]
        layers.append((len(distinct), asked, own, uses))
        terms = _smaller_squares(wanted[:, :, distinct]) if strip else []
    coefficients, values = np.empty(len(strips)), np.ones(layers[-1][0])
    while layers:
        _, asked, own, uses = layers.pop()
        coefficients[asked] = values[own]
        larger = np.zeros(layers[-1][0] if layers else 0)
        for cases, factors, source in uses:
            larger[cases] += factors * values[source]
        values = larger
    return coefficients


def tables_with_sums(row_sums: Sequence[int], column_sums: Array) -> tuple[Array, Array]:
    """
    Return the tables ``[row, column, table]`` with these row sums and any of the lists of column sums, and which.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.model.blocks.growth import tables_with_sums
        sage: tables_with_sums([5, 5, 5, 5], np.array([[5, 5, 5, 5]]))[0].shape
        (4, 4, 40176)
    """
    letters, owners = len(row_sums), np.arange(len(column_sums))
    tables = np.zeros((letters, letters, len(owners)), np.int16)
    tables[-1] = column_sums.T  # the last row holds what is left of each column
    for i, j in product(range(letters - 1), range(letters)):
        missing = int(row_sums[i]) - tables[i].sum(axis=0)
        least = np.maximum(0, missing - tables[-1, j + 1 :].sum(axis=0))
        parent, entry = expand_ranges(least, np.minimum(missing, tables[-1, j]) + 1)
        tables, owners = tables.take(parent, axis=2), owners[parent]
        tables[i, j] = entry
        tables[-1, j] -= tables[i, j]
    return tables, owners


def _factorials(n: int) -> Array:
    return np.array([float(factorial(k)) for k in range(n + 1)])


def arrangements(tables: Array, n: int) -> Array:
    """Return the number of pairs of words of length ``n`` that have each table, in floats."""
    factorials, counts = _factorials(n), np.full(tables.shape[-1], float(factorial(n)))
    for row in tables:
        counts /= factorials[row].prod(axis=0)
    return counts


def standard_tableaux_counts(shapes: Array, n: int) -> Array:
    """Return how often the block of each shape ``[row, case]`` occurs in the unreduced matrix (Frobenius)."""
    hooks = shapes + np.arange(len(shapes))[::-1, None]
    counts = float(factorial(n)) / _factorials(n + len(shapes))[hooks].prod(axis=0)
    for upper, lower in combinations(hooks, 2):
        counts *= upper - lower
    return np.asarray(counts)


class Joining(NamedTuple):
    """
    The joining of one entry. Group ``g`` mixes the tables ``members[starts[g]:starts[g + 1]]``.

    ``squares`` has the four shapes around the entry, for each of ``members``.
    """

    members: Array
    starts: Array
    squares: Array

    @classmethod
    def joined(cls, steps: Sequence["Joining"]) -> "Joining":
        """Return the groups of all these steps."""
        sizes = np.concatenate([np.diff(step.starts) for step in steps])
        members, squares = (np.concatenate([step[k] for step in steps], axis=-1) for k in (0, 2))
        return cls(members, np.append(0, np.cumsum(sizes)), squares)

    def on(self, groups: Array) -> "Joining":
        """Return the step with only these groups, in this order."""
        sizes, places = np.diff(self.starts)[groups], expand_ranges(self.starts[groups], self.starts[groups + 1])[1]
        return Joining(self.members[places], np.append(0, np.cumsum(sizes)), self.squares.take(places, axis=2))

    def matrices(self, n: int | None = None, per_box: float = 1.0) -> tuple[Array, Array]:
        """
        Return where each group's matrix starts, and the distinct matrices, by rows and one after the other.

        The last step is given the length ``n``, and scales each result so that it is an entry of its block.
        It also multiplies by ``per_box`` for each box of the shape.
        """
        first = self.squares.take(self.starts[:-1], axis=2)
        kinds = hashes(np.concatenate([first[UPPER], first[LEFT], first[OUTER].sum(axis=0, keepdims=True)]))
        _, examples, kind = np.unique(kinds, return_index=True, return_inverse=True)
        starts, sizes = self.starts[examples], np.diff(self.starts)[examples]
        example, entry = expand_ranges(np.zeros_like(sizes), sizes**2)
        row, column = (starts[example] + index for index in np.divmod(entry, sizes[example]))
        squares = self.squares.take(row, axis=2)
        squares[INNER] = self.squares[INNER].take(column, axis=1)
        values = pieri_coefficients(squares)
        if n is not None:
            values *= per_box ** squares[OUTER].sum(axis=0) / np.sqrt(standard_tableaux_counts(squares[OUTER], n))
        return (np.cumsum(sizes**2) - sizes**2)[kind], values

    def sparse_matrix(self, n: int | None = None) -> "scipy.sparse.csr_matrix":
        """Return the step as one matrix on all the tables."""
        return group_matrix(self.members, np.diff(self.starts), *self.matrices(n), len(self.members))


def group_matrix(members: Array, sizes: Array, origins: Array, values: Array, order: int) -> "scipy.sparse.csr_matrix":
    """Return the matrix that mixes each group of ``members`` by the square matrix at its origin in ``values``."""
    group, rank = expand_ranges(np.zeros_like(sizes), sizes)
    by_row = np.argsort(members)
    group, rank, widths = group[by_row], rank[by_row], np.zeros(order, np.int64)
    widths[members[by_row]] = sizes[group]
    row, column = expand_ranges(np.zeros_like(group), sizes[group])
    entries = values[(origins[group] + rank * sizes[group])[row] + column]
    columns = members[(np.cumsum(sizes) - sizes)[group][row] + column]
    return scipy.sparse.csr_matrix((entries, columns, np.append(0, np.cumsum(widths))), shape=(order, order))


class Growth:
    """
    Tables, of which a top left part has been joined. Only the shapes along the border of that part are kept.

    Tables with different ``owners`` are never mixed.

    EXAMPLES:

    Joining all entries gives an orthogonal matrix::

        sage: import numpy as np
        sage: from sage_cwsdp.model.blocks.growth import Growth, tables_with_sums
        sage: growth, matrix = Growth(*tables_with_sums([2, 2, 1], np.array([[1, 2, 2]]))), np.eye(11)
        sage: for i, j in np.ndindex(3, 3):
        ....:     matrix = growth.join(i, j).sparse_matrix() @ matrix
        sage: np.allclose(matrix @ matrix.T, np.eye(11))
        True
    """

    def __init__(self, tables: Array, owners: Array) -> None:
        self.letters = letters = len(tables)
        self.tables, self.owners = tables, owners
        # [diagonal, row of the shape, table]; the border crosses each diagonal of the table once
        self._border = np.zeros((2 * letters + 1, letters, len(owners)), np.int16)
        self._keys = hashes(owners[None]) + hashes(tables, 1)  # of the owner, the border and the other entries

    def keep(self, tables: Array) -> None:
        """Go on with only these tables, which no later step may mix with the others."""
        self.tables, self._border = self.tables.take(tables, axis=2), self._border.take(tables, axis=2)
        self.owners, self._keys = self.owners[tables], self._keys[tables]

    def shapes(self, i: int, j: int) -> Array:
        """Return the shapes of the first ``i`` rows and ``j`` columns, whose corner must lie on the border."""
        return np.asarray(self._border[self.letters + i - j])

    def patterns(self) -> tuple[Array, Array]:
        """Return, once all is joined, the patterns ``[letter, row, table]`` of the rows and of the columns."""
        return self._border[1 : self.letters + 1], self._border[-2 : self.letters - 1 : -1]

    def join(self, i: int, j: int) -> Joining:
        """Join the entry in row ``i`` and column ``j``, counted from 0, after all those above it and left of it."""
        letters, diagonal = self.letters, self.letters + i - j
        inner, upper, left = self._border[[diagonal, diagonal - 1, diagonal + 1]]
        outer = np.maximum(upper, left)
        outer[0] += self.tables[i, j]
        outer[1:] += (np.minimum(upper, left) - inner)[:-1]
        place = 1 + letters * (letters + diagonal)
        groups = self._keys - hashes(self.tables[i, j][None], 1 + letters * i + j) - hashes(inner, place)
        self._keys, self._border[diagonal] = groups + hashes(outer, place), outer
        # A group lists its members by their inner shapes, so that all groups of one kind have the same matrix.
        members = np.lexsort([*inner[: min(i, j)], groups]) if min(i, j) else np.arange(len(groups))
        starts = np.append(run_starts(groups[members]), len(members))
        return Joining(members, starts, np.stack([inner, upper, left, outer]).take(members, axis=2))


def _outer_shapes(upper: Array, left: Array, sizes: Array, least: Array, most: Array) -> tuple[Array, Array]:
    """Return the shapes of these sizes and within these limits that complete a square, each after its case."""
    least, most = np.maximum(least, np.maximum(upper, left)), most.copy()
    most[1:] = np.minimum(most[1:], np.minimum(upper, left)[:-1])
    cases, outer = np.arange(len(sizes)), np.zeros_like(upper)
    for row in range(len(outer)):
        missing = sizes[cases] - outer.sum(axis=0)
        low = np.maximum(least[row, cases], missing - most[row + 1 :, cases].sum(axis=0))
        high = np.minimum(most[row, cases], missing - least[row + 1 :, cases].sum(axis=0))
        parent, length = expand_ranges(low, high + 1)
        cases, outer = cases[parent], outer.take(parent, axis=1)
        outer[row] = length
    return cases, outer


def tableau_coordinates(tableaux: Array, n: int) -> tuple[Array, Array, Array]:
    r"""
    Return the tableau vectors in the orthonormal Gelfand-Tsetlin basis, as terms: a tableau, a pattern and a value.

    The ``tableaux`` are tables ``[letter, row, tableau]``, which count each letter in each row. Terms may repeat.

    ALGORITHM:

    The tableau vector is the coefficient of its table's monomial in `\rho(x) v`, where `v` is the highest vector of
    the shape. So its coordinates are those entries of the transform that lead from this table to the highest pattern
    of the columns. Each is a sum, over the shapes that the table's corners can have, of products of Pieri coefficients.

    EXAMPLES:

    One row with the letters 1 and 2 stands for the sum of two words::

        sage: import numpy as np
        sage: from sage_cwsdp.model.blocks.growth import tableau_coordinates
        sage: _, patterns, values = tableau_coordinates(np.array([[[1], [0]], [[1], [0]]]), 2)
        sage: patterns[:, :, 0].tolist(), (values^2).round(12).tolist()
        ([[1, 0], [2, 0]], [2.0])
    """
    letters, shapes = len(tableaux), tableaux.sum(axis=0)
    owners = np.arange(shapes.shape[1])
    values = np.sqrt(arrangements(tableaux, n) / standard_tableaux_counts(shapes, n))
    border = np.zeros((2 * letters + 1, letters, len(owners)), np.int16)
    for i, j in product(range(letters), repeat=2):
        diagonal, later = letters + i - j, letters - 1 - i
        inner, upper, left = border[[diagonal, diagonal - 1, diagonal + 1]]
        sizes = (upper + left - inner).sum(axis=0) + tableaux[i, j, owners]
        final = shapes[:, owners] * (np.arange(letters) <= j)[:, None]  # which ``later`` more strips must reach
        cases, outer = _outer_shapes(upper, left, sizes, np.pad(final[later:], ((0, later), (0, 0))), final)
        squares = np.concatenate([np.stack([inner, upper, left]).take(cases, axis=2), outer[None]])
        owners, border = owners[cases], border.take(cases, axis=2)
        values, border[diagonal] = values[cases] * (pieri_coefficients(squares) if 0 < j <= i else 1.0), outer
    return owners, border[1 : letters + 1], values
