r"""
The binary matrices with one word in each row, and the families of linear inequalities.

The matrices around no fixed word for unrestricted codes, which the characters of the translations split.

A character `c` of the even words counts only up to its complement, so it has weight `k \le n/2`. On single
words it leaves Delsarte's inequality. On the pairs `\{u, u + x\}` it leaves the matrix with the entries

.. MATH::

    \sum_{t \text{ even}} (-1)^{c \cdot t}\, y(\{0, x, t, t + x'\})

for the `x` and `x'` with `c \cdot x` even. That is a matrix of one-word rows, on the two regions of `c`.
"""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ...support.limits import check_limits
from .. import patterns
from ..arrays import Array, run_starts, with_room
from ..block import Block, Label
from ..orbits import EMPTY, FORBIDDEN, SINGLE, Orbits
from ..spaces import BinarySpace
from ..tableaux import krawtchouk
from .matrix import (
    EmptyRow,
    EntryRule,
    Matrix,
    Terms,
    blocks_of,
    joined_terms,
    moment_rule,
    outside_rule,
    with_empty_row,
)
from .one_word import Symmetry, WordMatrix, symmetries_of

# The patterns of (0, x, t, t + x'), by the bit of t and then the pattern of (x, x').
QUADRUPLE_PATTERNS = [2 * x + 4 * t + 8 * (t ^ other) for t in (0, 1) for other in (0, 1) for x in (0, 1)]


class _Translations(NamedTuple):
    """The types of the `t` that make a code of `\\{0, x, t, t + x'\\}`, in runs that give one variable each."""

    types: Array
    starts: Array
    variables: Array


def translations_of(orbits: Orbits, regions: Array) -> _Translations:
    """Return those for the words `x` and `x'` with these pattern counts."""
    types = orbits.ambient.row_types(regions)
    counts = np.zeros((len(types), 16), dtype=np.int64)
    counts[:, QUADRUPLE_PATTERNS] = patterns.joined(regions, types)
    located = orbits.locate(counts)
    order = np.argsort(located, kind="stable")[np.count_nonzero(located == FORBIDDEN) :]
    starts = run_starts(located[order])
    return _Translations(types[order], starts, located[order][starts])


def _character_rule(orbits: Orbits) -> EntryRule:
    translations = cache(lambda regions: translations_of(orbits, np.array(regions)))
    dtype = with_room(np.ones(1, dtype=np.int64), 2**orbits.n).dtype  # a coefficient is a sum of 2^n signs at most

    def rule(counts: Array) -> Terms:
        by_character = counts.reshape(len(counts), 4, 2)  # [tuple, pattern of (x, x'), bit of c]
        triples, which = np.unique(by_character.sum(axis=2), axis=0, return_inverse=True)
        terms = []
        for index, regions in enumerate(triples.tolist()):
            rows = np.flatnonzero(which.ravel() == index)
            types, starts, variables = translations(tuple(regions))
            if len(types):
                signs = np.ones((len(rows), len(types)), dtype=dtype)  # summed over the t of each type
                for p, size in enumerate(regions):
                    signs *= krawtchouk(size)[by_character[rows, p, 1]][:, types[:, p]].astype(dtype, copy=False)
                sums = np.add.reduceat(signs, starts, axis=1)
                terms.append((np.repeat(rows, len(variables)), np.tile(variables, len(rows)), sums.ravel()))
        return joined_terms(terms)

    return rule


class CharacterMatrices(Matrix):
    """
    The matrix whose rows are the empty set, the words and the pairs of words: one of ``matrices`` for each weight.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: CodeBound(8, 4).program("pairs").blocks[0]
        Block ('fourier', 0, 0, 0) of order 5
    """

    def __init__(self, orbits: Orbits) -> None:
        self.orbits, rule = orbits, _character_rule(orbits)
        self.matrices = [self._of_weight(k, rule) for k in range(orbits.n // 2 + 1)]
        # That row is multiplied by the number of words, and joins the block that every symmetry fixes.
        variables = np.array([EMPTY, SINGLE, *map(orbits.pair, orbits.distances)], dtype=np.int32)
        values = with_room(orbits.tuple_counts[np.maximum(variables, SINGLE)])
        self.empty_row = EmptyRow(("fourier", 0, 0, 0), variables, values)

    def _of_weight(self, k: int, rule: EntryRule) -> WordMatrix:
        n, regions = self.orbits.n, np.array([self.orbits.n - k, k])
        types = patterns.all_types(regions)
        types = types[np.isin(types.sum(axis=1), (0, *self.orbits.distances)) & (types[:, 1] % 2 == 0)]
        exchange = [(np.array([1, 0]), np.zeros(2, dtype=bool))] if 0 < 2 * k == n else []  # c with its complement
        symmetries = symmetries_of(exchange, regions, types, {tuple(row): i for i, row in enumerate(types.tolist())})
        return WordMatrix(("fourier", k), regions, types, rule, symmetries, factored=True)

    @property
    def orders(self) -> dict[Label, int]:
        orders = (item for matrix in self.matrices for item in matrix.orders.items())
        return {label: order + (label == self.empty_row.label) for label, order in orders}

    def exact_blocks(self) -> Iterator[Block]:
        return with_empty_row(blocks_of(self.matrices), self.empty_row)


def compatible_types(orbits: Orbits, regions: Array) -> Array:
    """Return the types of the words that form a code with the fixed words, these included."""
    types, columns = orbits.ambient.row_types(regions), orbits.ambient.patterns
    counts, new = columns.joined(regions, types), columns.word_count(regions)
    allowed = [np.isin(columns.distance(counts, old, new), (0, *orbits.distances)) for old in range(new)]
    return types[np.all(allowed, axis=0)] if allowed else types


def distinct_rows(orbits: Orbits, regions: Array, types: Array) -> tuple[Array, list[Symmetry]]:
    """
    Return the types without the fixed words after the first, and the symmetries of the fixed words on them.

    All fixed words stand for the same row; keeping more than one would make a block singular.
    """
    assert isinstance(orbits.ambient, BinarySpace)
    first, *others = map(tuple, (patterns.bits(patterns.word_count(regions)).T * regions).tolist())
    types = types[[tuple(row) not in others for row in types.tolist()]]
    rows = {tuple(row): position for position, row in enumerate(types.tolist())}
    rows.update((other, rows[first]) for other in others)
    return types, symmetries_of(orbits.ambient.isometries(regions), regions, types, rows)


def _around(orbits: Orbits, name: Label, regions: Array, types: Array, rule: EntryRule) -> WordMatrix:
    types, symmetries = distinct_rows(orbits, regions, types)
    return WordMatrix(name, regions, types, rule, symmetries, apart=orbits.least_distance)


def _around_a_code(orbits: Orbits, name: Label, regions: Array) -> WordMatrix:
    return _around(orbits, name, regions, compatible_types(orbits, regions), moment_rule(orbits))


def word_matrices(orbits: Orbits) -> Iterator[WordMatrix]:
    """
    Yield the matrix around one binary code word.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(7, 4, 3).program("A3").blocks[4]
        Block ('word', 0, 0) of order 3
    """
    yield _around_a_code(orbits, ("word",), orbits.ambient.word)


def pair_matrices(orbits: Orbits) -> Iterator[WordMatrix]:
    """
    Yield the matrices around two binary code words, at each distance.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(7, 4, 3).program("A4").blocks[0]
        Block ('pair', 4, 0, 0, 0, 0, 1) of order 4
    """
    for distance, regions in zip(orbits.distances, orbits.representatives[2], strict=True):
        yield _around_a_code(orbits, ("pair", distance), regions)


def three_word_matrices(orbits: Orbits) -> Iterator[WordMatrix]:
    """
    Yield the matrices around three binary code words, for each orbit of triples.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: CodeBound(6, 4).program("B5").blocks[-1].label[:9]
        ('three', 0, 0, 2, 0, 2, 0, 2, 0)
    """
    for regions in orbits.representatives[3]:
        yield _around_a_code(orbits, ("three", *regions.tolist()), regions)


def outside_matrices(orbits: Orbits) -> Iterator[WordMatrix]:
    """
    Yield Schrijver's matrix around a binary word outside the code. The row of that word itself is zero.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: next(block for block in CWBound(7, 4, 3).program("schrijver").blocks if block.label[0] == "outside")
        Block ('outside', 0, 0) of order 3
    """
    regions = orbits.ambient.word
    yield _around(orbits, ("outside",), regions, orbits.ambient.row_types(regions)[1:], outside_rule(orbits))


def delsarte_inequalities(orbits: Orbits) -> Iterator[Block]:
    """
    Yield Delsarte's inequalities, in a space whose group only permutes the coordinates.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: [block.values.tolist() for block in CWBound(7, 4, 3).program("delsarte").blocks]
        [[35, 630, 140], [10, -30, -30], [3, -9, 6], [1, 3, -1]]
    """
    regions = np.array([orbits.n])
    return WordMatrix(("delsarte",), regions, orbits.ambient.row_types(regions), moment_rule(orbits)).exact_blocks()


def krawtchouk_inequalities(orbits: Orbits) -> Iterator[Block]:
    """
    Yield Delsarte's inequalities, in a space with translations. There is one for each of its distances.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: [block.values.tolist() for block in CodeBound(6, 4).program("delsarte").blocks]
        [[1, 15, 1], [1, -5, -1], [1, -1, 1], [1, 3, -1]]
        sage: [block.values.tolist() for block in CodeBound(4, 3, q=3).program("delsarte").blocks]
        [[1, 32, 16], [1, -4, -8], [1, -4, 4], [1, 5, -2], [1, -4, 1]]
    """
    variables = np.array([SINGLE, *map(orbits.pair, orbits.distances)])
    for k, numbers in enumerate(krawtchouk(orbits.n, orbits.ambient.parameters.q)[: len(orbits.ambient.neighbours())]):
        yield Block.linear(("delsarte", k), variables, numbers[[0, *orbits.distances]].tolist())


def triple_inequalities(orbits: Orbits) -> Iterator[Block]:
    r"""
    Yield Schrijver's inequalities `x_a x_b (1 - x_c) \ge 0` and `x_a (1 - x_b)(1 - x_c) \ge 0`, each once.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(7, 4, 3).program("schrijver").blocks[-1].label[0]
        'triple'
    """
    ambient = orbits.ambient
    triples = ambient.word[None]
    for _ in range(2):
        triples = ambient.extend(triples, ambient.neighbours())
    located = [orbits.locate(ambient.patterns.restrict(triples, words)) for words in ([0, 1], [0, 2], [0, 1, 2])]
    seen = set()
    for counts, ab, ac, abc in zip(triples.tolist(), *(column.tolist() for column in located), strict=True):
        check_limits()
        for kind, (plus, minus) in enumerate((([ab], [abc]), ([SINGLE, abc], [ab, ac]))):
            form = Counter(plus)
            form.subtract(minus)
            terms = frozenset((variable, value) for variable, value in form.items() if value and variable != FORBIDDEN)
            if terms not in seen and any(value < 0 for _, value in terms):
                seen.add(terms)
                yield Block.inequality(("triple", kind, *counts), dict(terms))
