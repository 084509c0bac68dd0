"""
Tableau polynomials in four letters, as integer arrays.

A monomial in `x_{ij}` is a 4 x 4 table of exponents. The polynomials `p_{\\tau,\\sigma}` with
given contents live on the tables with those row and column sums, a weight space, and
Gijswijt's operators are sparse integer matrices between weight spaces.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np
import scipy.sparse

from ..arrays import INT64_LIMIT, Array, magnitude, sum_by_key, with_room
from .tableaux import Move, Moves, highest_weight_polynomial

LETTERS = 4
LIMB_BITS = 32

Content = tuple[int, ...]


@dataclass(frozen=True)
class WideMatrix:
    """
    The integer matrix ``sum(limbs[:, k] * 2^(32 k)) / divisor``, kept in ``int64`` limbs.

    EXAMPLES::

        sage: import numpy as np, scipy.sparse
        sage: from sage_cwsdp.model.representation.weight_spaces import WideMatrix
        sage: seven = scipy.sparse.csr_matrix(np.array([[7]]))
        sage: wide = WideMatrix.of(np.array([[-3^50]], dtype=object))
        sage: wide.left_multiplied(seven, 7).exact().tolist() == [[-7 * 3^50]]
        True
    """

    limbs: Array
    bound: int
    divisor: int = 1

    @classmethod
    def of(cls, matrix: Array) -> "WideMatrix":
        """Split a matrix of integers into limbs."""
        limbs = []
        while magnitude(matrix) >= INT64_LIMIT:
            limbs.append(matrix & (2**LIMB_BITS - 1))
            matrix = matrix >> LIMB_BITS
        stacked = np.stack([*limbs, matrix], axis=1).astype(np.int64)
        return cls(stacked, magnitude(stacked))

    def _with_room(self, growth: int) -> "WideMatrix":
        if self.bound * growth < INT64_LIMIT:
            return self
        limbs, divisor = self.limbs, self.divisor
        if limbs.shape[1] == 1 and divisor < INT64_LIMIT:
            limbs, divisor = limbs // divisor, 1
        if magnitude(limbs) * growth >= INT64_LIMIT:
            if magnitude(limbs[:, -1]) >> LIMB_BITS:
                limbs = np.concatenate([limbs, np.zeros_like(limbs[:, :1])], axis=1)
            carry = limbs[:, :-1] >> LIMB_BITS
            limbs = limbs.copy()
            limbs[:, :-1] -= carry << LIMB_BITS
            limbs[:, 1:] += carry
        return WideMatrix(limbs, magnitude(limbs), divisor)

    def left_multiplied(self, operator: scipy.sparse.spmatrix, growth: int, divisor: int = 1) -> "WideMatrix":
        """Return ``operator @ self / divisor``, an integer matrix; ``growth`` bounds the operator's row sums."""
        safe = self._with_room(growth)
        rows, depth, columns = safe.limbs.shape
        product = operator @ safe.limbs.reshape(rows, depth * columns)
        return WideMatrix(product.reshape(-1, depth, columns), safe.bound * growth, safe.divisor * divisor)

    def exact(self) -> Array:
        """Return the matrix itself."""
        if self.limbs.shape[1] == 1 and self.divisor < INT64_LIMIT:
            return self.limbs[:, 0] // self.divisor
        total = sum(self.limbs[:, k].astype(object) << (LIMB_BITS * k) for k in range(self.limbs.shape[1]))
        return with_room(np.asarray(total) // self.divisor)


def _shared_steps(tableaux: Sequence[Sequence[Move]]) -> list[list[Move]]:
    """
    Return each tableau's moves as steps ``(j, i, k)``, the `k`-th from letter `j` to `i`, with long common beginnings.

    The moves out of the first row commute. So tableaux that agree below it first take the steps that they
    all need, and then each half of them goes on in the same way.
    """
    steps = [[(j, i, k) for j, i, count in moves if j for k in range(1, count + 1)] for moves in tableaux]
    needed = [
        [sum(count for j, i, count in moves if (j, i) == (0, letter)) for letter in range(LETTERS)]
        for moves in tableaux
    ]

    def take(group: list[int], done: Sequence[int]) -> None:
        common = [min(counts) for counts in zip(*(needed[position] for position in group), strict=True)]
        for position in group:
            steps[position] += [(0, i, k) for i in (2, 3, 1) for k in range(done[i] + 1, common[i] + 1)]
        if len(group) > 1:
            take(group[: len(group) // 2], common)
            take(group[len(group) // 2 :], common)

    groups = defaultdict(list)
    for position, below in enumerate(steps):
        groups[tuple(below)].append(position)
    for group in groups.values():
        take(group, [0] * LETTERS)
    return steps


class HighestRows:
    """The polynomials `p_{\\tau,\\sigma}` of one shape, for the `\\tau` whose row `j` holds only `j`."""

    def __init__(self, shape: Content) -> None:
        self.shape = np.array(shape)
        self._radices = np.repeat(self.shape + 1, LETTERS - 1)
        self._places = np.zeros((LETTERS, LETTERS), dtype=np.int64)
        self._places[:, :-1] = (np.cumprod(self._radices) // self._radices).reshape(LETTERS, -1)
        terms = highest_weight_polynomial(shape, LETTERS).dict()
        keys = np.array([tuple(exponents) for exponents in terms], dtype=np.int64) @ self._places.ravel()
        values = with_room(np.array([int(value) for value in terms.values()], dtype=object))
        self._after: dict[Moves, tuple[Array, Array]] = {(): (keys, values)}  # by the first steps

    def _column(self, keys: Array, j: int) -> Array:
        return keys // self._places[:, j, None] % (self.shape[:, None] + 1)

    def polynomial(self, moves: Sequence[Move]) -> tuple[Array, Array]:
        """Return the exponent tables and coefficients for the `\\sigma` with these moves."""
        steps = tuple((source, target, step) for source, target, count in moves for step in range(1, count + 1))
        done = max(length for length in range(len(steps) + 1) if steps[:length] in self._after)
        keys, values = self._after[steps[:done]]
        for length, (source, target, step) in enumerate(steps[done:], done + 1):
            exponents = self._column(keys, source)
            row, term = np.nonzero(exponents)
            shifted = keys[term] + (self._places[:, target] - self._places[:, source])[row]
            keys, values = sum_by_key(shifted, with_room(values, int(self.shape[0]))[term] * exponents[row, term])
            keys, values = keys[values != 0], values[values != 0] // step
            if source or target == LETTERS - 1:  # later steps are seldom shared
                self._after[steps[:length]] = keys, values
        columns = [self._column(keys, j) for j in range(LETTERS - 1)]
        return np.stack([*columns, self.shape[:, None] - sum(columns)]).T, values


class WeightSpaces:
    """
    The weight spaces with the given column sums, and the operators on the first index.

    If ``folded``, a table is identified with the one in which the first two columns, of equal sums, are exchanged.
    The operators commute with that, so each coordinate is the sum of those two tables' coefficients.
    """

    def __init__(self, column_sums: Content, folded: bool = False) -> None:
        self.column_sums = np.array(column_sums)
        radices = np.tile(self.column_sums[:-1] + 1, LETTERS - 1)
        places = np.zeros((LETTERS, LETTERS), dtype=np.int64)
        places[:-1, :-1] = (prod(radices.tolist()) // np.cumprod(radices)).reshape(LETTERS - 1, -1)
        # [reading, row, column]; a table's key is the least of its readings
        self._places = np.stack([places, places[:, [1, 0, 2, 3]] if folded else places])
        self._spaces: dict[Content, tuple[Array, Array]] = {}
        self._operators: dict[tuple[Content, int, int], tuple[scipy.sparse.csc_matrix, int]] = {}

    def _readings(self, tables: Array) -> Array:
        return np.einsum("rij,tij->rt", self._places, tables)

    def _space(self, row_sums: Content) -> tuple[Array, Array]:
        """Return the tables, and their two readings, of which the first is the key."""
        if row_sums not in self._spaces:
            # The last row holds what is left of each column; the enumeration sorts the keys.
            tables = np.zeros((1, LETTERS, LETTERS), dtype=np.int16)
            tables[0, -1] = self.column_sums
            for i in range(LETTERS - 1):
                grid = np.indices(np.minimum(row_sums[i], self.column_sums[:-1]) + 1).reshape(LETTERS - 1, -1).T
                rows = np.column_stack([grid, row_sums[i] - grid.sum(axis=1)]).astype(np.int16)
                rows = rows[((rows >= 0) & (rows <= self.column_sums)).all(axis=1)]
                fits = np.ones((len(tables), len(rows)), dtype=bool)
                for j in range(LETTERS):
                    fits &= rows[:, j] <= tables[:, -1, j, None]
                parent, choice = np.nonzero(fits)
                tables = tables[parent]
                tables[:, i] = rows[choice]
                tables[:, -1] -= tables[:, i]
                readings = self._readings(tables)
                least = readings[0] <= readings[1]
                tables = tables[least]
            self._spaces[row_sums] = tables, readings[:, least]
        return self._spaces[row_sums]

    def tables(self, row_sums: Content) -> Array:
        """Return the exponent tables of a weight space, in the order of its coordinates."""
        return self._space(row_sums)[0]

    def stack(self, row_sums: Content, polynomials: Sequence[tuple[Array, Array]]) -> WideMatrix:
        """Return the matrix whose columns are the given polynomials."""
        keys = self._space(row_sums)[1][0]
        parts = [with_room(values, 2) for _, values in polynomials]
        matrix = np.zeros((len(keys), len(polynomials)), dtype=np.result_type(*parts))
        for column, ((tables, _), values) in enumerate(zip(polynomials, parts, strict=True)):
            np.add.at(matrix[:, column], np.searchsorted(keys, self._readings(tables).min(axis=0)), values)
        return WideMatrix.of(matrix)

    def _operator(
        self, image: Content, preimage: Content, source: int, target: int
    ) -> tuple[scipy.sparse.csc_matrix, int]:
        """Return the matrix that moves one unit from row ``source`` to row ``target``, and its largest row sum."""
        if (image, source, target) not in self._operators:
            (tables, readings), keys = self._space(preimage), self._space(image)[1][0]
            shifts = self._places[:, target] - self._places[:, source]
            moved = np.minimum(readings[0] + shifts[0, :, None], readings[1] + shifts[1, :, None])
            exponents = tables[:, source].astype(np.int64).ravel()
            terms = np.flatnonzero(exponents)
            rows, exponents = np.searchsorted(keys, moved).T.ravel()[terms].astype(np.int32), exponents[terms]
            starts = np.append(0, np.cumsum(tables[:, source].ravel() > 0)[LETTERS - 1 :: LETTERS]).astype(np.int32)
            matrix = scipy.sparse.csc_matrix((exponents, rows, starts), shape=(len(keys), len(tables)))
            self._operators[image, source, target] = matrix, int((matrix @ np.ones(len(tables), int)).max(initial=1))
        return self._operators[image, source, target]

    def lower(
        self, shape: Content, start: WideMatrix, tableaux: Sequence[Sequence[Move]]
    ) -> Iterator[tuple[int, WideMatrix]]:
        """Apply each tableau's moves to ``start``, sharing common steps; yield its position and the result."""
        steps = _shared_steps(tableaux)
        done: list[Move] = []
        path = [(shape, start)]
        for position in sorted(range(len(steps)), key=steps.__getitem__):
            while done != steps[position][: len(done)]:
                done.pop()
                path.pop()
            for source, target, k in steps[position][len(done) :]:
                preimage, matrix = path[-1]
                image = tuple(size + (letter == target) - (letter == source) for letter, size in enumerate(preimage))
                operator, growth = self._operator(image, preimage, source, target)
                done.append((source, target, k))
                path.append((image, matrix.left_multiplied(operator, growth, k)))
            yield position, path[-1][1]
