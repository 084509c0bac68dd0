"""The blocks whose rows are unordered pairs of words: around no word for constant weight, and around the zero word."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import scipy.sparse

from ...support.lazy_sage import sage
from ...support.limits import allowed_threads, check_limits
from ...support.team import Team
from ..arrays import Array, with_room
from ..block import Block, Label, entry_index
from ..orbits import EMPTY, FORBIDDEN, Orbits
from ..representation.tableaux import Moves, moves, semistandard_tableaux
from ..representation.weight_spaces import LETTERS, Content, HighestRows, WeightSpaces
from .transform import MatrixOnPairs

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
    matrix: scipy.sparse.csr_matrix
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
