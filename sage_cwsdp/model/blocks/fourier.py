r"""
The matrices around no fixed word for unrestricted codes, which the characters of the translations split.

A character `c` of the even words counts only up to its complement, so it has weight `k \le n/2`. On single
words it leaves Delsarte's inequality. On the pairs `\{u, u + x\}` it leaves the matrix with the entries

.. MATH::

    \sum_{t \text{ even}} (-1)^{c \cdot t}\, y(\{0, x, t, t + x'\})

for the `x` and `x'` with `c \cdot x` even. That is a matrix of one-word rows, on the two regions of `c`.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from .. import patterns
from ..arrays import Array, run_starts, with_room
from ..block import Block, Label
from ..orbits import EMPTY, FORBIDDEN, SINGLE, Orbits
from ..representation.krawtchouk import krawtchouk
from .matrix import EmptyRow, EntryRule, Matrix, Terms, blocks_of, joined_terms, with_empty_row
from .one_word import WordMatrix, symmetries_of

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
