"""
The binary matrices whose rows are pairs of words, from tableau polynomials in four letters.

Tableau polynomials in four letters, as integer arrays.

A monomial in `x_{ij}` is a 4 x 4 table of exponents. The polynomials `p_{\\tau,\\sigma}` with
given contents live on the tables with those row and column sums, a weight space, and
Gijswijt's operators are sparse integer matrices between weight spaces.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate
from math import prod
from typing import NamedTuple

import numpy as np
import scipy

from ...support.lazy_sage import sage
from ...support.limits import allowed_threads, check_limits
from ...support.team import Team
from ..arrays import INT64_LIMIT, Array, magnitude, sum_by_key, with_room
from ..block import Block, Label, entry_index
from ..orbits import EMPTY, FORBIDDEN, Orbits
from ..tableaux import Move, Moves, highest_weight_polynomial, moves, semistandard_tableaux
from .transform import MatrixOnPairs

LETTERS = 4
LIMB_BITS = 32

Content = tuple[int, ...]


@dataclass(frozen=True)
class WideMatrix:
    """
    The integer matrix ``sum(limbs[:, k] * 2^(32 k)) / divisor``, kept in ``int64`` limbs.

    EXAMPLES::

        sage: import numpy as np, scipy.sparse
        sage: from sage_cwsdp.model.blocks.two_word import WideMatrix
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

    def left_multiplied(self, operator: "scipy.sparse.spmatrix", growth: int, divisor: int = 1) -> "WideMatrix":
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
    ) -> tuple["scipy.sparse.csc_matrix", int]:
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


# The column pattern of a pair that each letter stands for. Exchanging the two words
# exchanges the first two letters.
LETTER_PATTERNS = np.array([0b01, 0b10, 0b00, 0b11])

# For two kinds of row: the variables, and the coefficients [row, column, variable].
Patches = dict[tuple[int, int], tuple[Array, Array]]
# For each kind of row: the moves of its tableaux.
Basis = dict[int, list[Moves]]

EMPTY_ROW = -1  # the kind of the row of the empty set
THREADED_LENGTH = 15  # for shorter words the arrays are so small that threads only wait for Python's lock


class Collector(NamedTuple):
    """The variables that occur in a weight space, the matrix that sums their monomials, and its largest row sum."""

    variables: Array
    matrix: "scipy.sparse.csr_matrix"
    growth: int


def symmetric_tableaux(shape: Content, content: Content) -> list[Moves]:
    """
    Return the moves of the tableaux that span the part symmetric in the first two letters.

    Exchanging these letters is triangular on the tableau basis, with the sign of the
    number of letters 2 in the second row on the diagonal.

    EXAMPLES::

        sage: from sage_cwsdp.model.blocks.two_word import symmetric_tableaux
        sage: [len(symmetric_tableaux(shape, (1, 1, 1, 1))) for shape in [(4,), (3, 1), (2, 1, 1)]]
        [1, 2, 1]
    """
    tableaux = semistandard_tableaux(shape, content)
    return sorted(moves(tableau) for tableau in tableaux if len(tableau) < 2 or tableau[1].count(2) % 2 == 0)


def _collector(located: Array) -> Collector:
    kept = np.flatnonzero(located != FORBIDDEN)
    variables, row = np.unique(located[kept], return_inverse=True)
    matrix = scipy.sparse.csr_matrix((np.ones_like(kept), (row, kept)), shape=(len(variables), len(located)))
    return Collector(variables, matrix, int(np.diff(matrix.indptr).max(initial=1)))


def _block(label: Label, orders: dict[int, int], patches: Patches) -> Block:
    offsets = dict(zip(orders, accumulate(orders.values(), initial=0), strict=False))
    order = sum(orders.values())
    rows = [(t, row) for t, count in orders.items() for row in range(count)]
    variables, values = [], []
    lengths = np.zeros(order * (order + 1) // 2 + 1, dtype=np.int64)
    for t, row in rows:
        for u in (u for u in orders if u >= t):
            patch_variables, coefficients = patches[t, u]
            first = row if u == t else 0
            entry = entry_index(order, offsets[t] + row, offsets[u] + first)
            lengths[entry + 1 : entry + 1 + orders[u] - first] = len(patch_variables)
            variables.append(np.tile(patch_variables.astype(np.int32), orders[u] - first))
            values.append(coefficients[row, first:].ravel())
    return Block(
        label, order, np.cumsum(lengths), np.concatenate(variables), np.concatenate(values), tuple(orders.values())
    )


def _basis(shape: Content, content: Content) -> list[Moves]:
    """Return the tableaux for the unordered pairs; if the two words differ in weight, one order stands for both."""
    if content[0] == content[1]:
        return symmetric_tableaux(shape, content)
    return sorted(map(moves, semistandard_tableaux(shape, content)))


def shape_bases(n: int, contents: dict[int, Content], boxes: float = math.inf) -> dict[Content, Basis]:
    """Return the rows of each shape that has any, and has at most so many ``boxes`` below its first row."""
    shortest = max(n - boxes, min(max(content) for content in contents.values()))  # of a first row
    bases: dict[Content, Basis] = {}
    for partition in sage.Partitions(n, max_length=LETTERS):
        check_limits()
        shape = (*map(int, partition), *[0] * (LETTERS - len(partition)))
        if shape[0] < shortest:
            break
        if basis := {t: tableaux for t, content in contents.items() if (tableaux := _basis(shape, content))}:
            bases[shape] = basis
    return bases


def _row_patches(
    t: int, spaces: WeightSpaces, collectors: dict[int, Collector], task: tuple[HighestRows, Basis]
) -> Patches:
    """Return one shape's patches between the rows of kind ``t`` and those of each later kind. It calls no Sage."""
    check_limits()
    highest, basis = task
    shape = tuple(highest.shape.tolist())
    start = spaces.stack(shape, [highest.polynomial(tableau) for tableau in basis[t]])
    targets = [(u, tableau) for u in basis if u >= t for tableau in basis[u]]
    columns = {}
    for position, polynomials in spaces.lower(shape, start, [tableau for _, tableau in targets]):
        collector = collectors[targets[position][0]]
        columns[targets[position]] = polynomials.left_multiplied(collector.matrix, collector.growth).exact().T
    return {
        (t, u): (collectors[u].variables, np.stack([columns[u, tableau] for tableau in basis[u]], axis=1))
        for u in basis
        if u >= t
    }


@dataclass(frozen=True, repr=False, eq=False)
class PairRows(MatrixOnPairs):
    """
    The matrix of the family ``name``, whose rows are pairs with the ``contents``, around so many ``zero_words``.

    Only the shapes with at most so many ``boxes`` below their first row have blocks.
    """

    name: str
    orbits: Orbits
    contents: dict[int, Content]  # by kind of row
    zero_words: int
    boxes: float = math.inf

    @cached_property
    def bases(self) -> dict[Content, Basis]:
        """The tableaux of each shape that has any."""
        return shape_bases(self.orbits.n, self.contents, self.boxes)

    @cached_property
    def variables(self) -> dict[int, int]:
        """For each kind of row, the orbit of its words with the fixed ones."""
        located = self.locate(np.array([np.diag(content) for content in self.contents.values()]))
        return {EMPTY_ROW: EMPTY, **dict(zip(self.contents, located.tolist(), strict=True))}

    def label(self, shape: Content) -> Label:
        """Return the label of a shape's block."""
        return (self.name, *shape)

    def has_empty_row(self, shape: Content) -> bool:
        """Return whether the empty set is the first row of a shape's block."""
        return not self.zero_words and shape[0] == self.orbits.n

    def _kinds(self, shape: Content) -> dict[int, int]:
        """Return the number of rows of each kind in a shape's block."""
        orders = {t: len(tableaux) for t, tableaux in self.bases[shape].items()}
        return {EMPTY_ROW: 1, **orders} if self.has_empty_row(shape) else orders

    @property
    def orders(self) -> dict[Label, int]:
        return {self.label(shape): sum(self._kinds(shape).values()) for shape in self.bases}

    def row_variables(self, label: Label) -> Array:
        kinds = self._kinds(label[1:])
        return np.repeat([self.variables[t] for t in kinds], list(kinds.values()))

    def locate(self, tables: Array) -> Array:
        """For tables ``[table, row, column]``, return the orbit of all the words, or ``FORBIDDEN``."""
        counts = np.zeros((len(tables), LETTERS**2 << self.zero_words), dtype=np.int64)
        patterns = (LETTER_PATTERNS[:, None] + LETTERS * LETTER_PATTERNS).ravel() << self.zero_words
        counts[:, patterns] = tables.reshape(len(tables), -1)
        return self.orbits.locate(counts)

    def among(self, orbits: Array) -> "PairRows":
        """Return only the rows whose words, with the fixed ones, lie in the marked orbits."""
        return replace(self, contents={t: content for t, content in self.contents.items() if orbits[self.variables[t]]})

    def _empty_patches(self) -> Patches:
        counts = self.orbits.tuple_counts
        return {
            (EMPTY_ROW, t): (np.array([variable]), with_room(counts[variable : variable + 1]).reshape(1, 1, 1))
            for t, variable in self.variables.items()
        }

    def exact_blocks(self) -> Iterator[Block]:
        """Yield the blocks, with a dense patch for each two kinds of row."""
        contents, bases = self.contents, self.bases
        highest = {shape: HighestRows(shape) for shape in bases}
        patches: dict[Content, Patches] = defaultdict(dict)
        for t, content in contents.items():
            spaces = WeightSpaces(content, folded=content[0] == content[1])
            collectors = {u: _collector(self.locate(spaces.tables(contents[u]))) for u in contents if u >= t}
            shapes = [shape for shape, basis in bases.items() if t in basis]
            with Team(allowed_threads() if self.orbits.n >= THREADED_LENGTH else 1) as team:
                rows = team.map(partial(_row_patches, t, spaces, collectors), [(highest[s], bases[s]) for s in shapes])
            for shape, row in zip(shapes, rows, strict=True):
                patches[shape].update(row)
        for shape in bases:
            own = patches.pop(shape) | (self._empty_patches() if self.has_empty_row(shape) else {})
            yield _block(self.label(shape), self._kinds(shape), own)


def empty_set_rows(orbits: Orbits) -> PairRows:
    """
    Return the matrix around no word, for constant weight. The kind of a row is half the distance of its words.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(7, 4, 3).program("pairs").blocks[0]
        Block ('empty', 7, 0, 0, 0) of order 4
    """
    (zeros, w), halves = orbits.ambient.word.tolist(), (0, *(distance // 2 for distance in orbits.distances))
    return PairRows("empty", orbits, {t: (t, t, zeros - t, w - t) for t in halves}, zero_words=0)


def anchored_contents(n: int, distances: Sequence[int]) -> list[Content]:
    """Return the contents of the rows around the zero word: itself twice, another word twice, and two other words."""
    repeated = [(0, 0, n - weight, weight) for weight in (0, *distances)]
    distinct = [
        (first, second, n - first - second - both, both)
        for first in range(n + 1)
        for second in range(min(first, n - first) + 1)
        for both in range(n - first - second + 1)
        if {first + second, first + both, second + both} <= set(distances)
    ]
    return [*repeated, *distinct]


def anchored_rows(orbits: Orbits, boxes: float = math.inf) -> PairRows:
    """
    Return the matrix around the zero word, for unrestricted codes.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: CodeBound(6, 4).program("A5b0").blocks[-1]
        Block ('anchored', 6, 0, 0, 0) of order 4
    """
    return PairRows("anchored", orbits, dict(enumerate(anchored_contents(orbits.n, orbits.distances))), 1, boxes)
