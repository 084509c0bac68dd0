r"""
The matrices around no fixed word for unrestricted codes, which the characters of the translations split.

A character `c` of the even words counts only up to its complement, so it has weight `k \le n/2`. On single
words it leaves Delsarte's inequality. On the pairs `\{u, u + x\}` it leaves the matrix with the entries

.. MATH::

    \sum_{t \text{ even}} (-1)^{c \cdot t}\, y(\{0, x, t, t + x'\})

for the `x` and `x'` with `c \cdot x` even. That is a matrix of one-word rows, on the two cells of `c`.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from .. import patterns
from ..arrays import Array, run_starts, with_room
from ..block import Block
from ..orbits import EMPTY, FORBIDDEN, SINGLE, Orbits
from ..representation.krawtchouk import krawtchouk
from .one_word import EntryRule, joined_terms, one_word_blocks
from .symmetries import Symmetry, symmetries_of

# The patterns of (0, x, t, t + x'), by the bit of t and then the pattern of (x, x').
QUADRUPLE_PATTERNS = [2 * x + 4 * t + 8 * (t ^ other) for t in (0, 1) for other in (0, 1) for x in (0, 1)]


def delsarte_blocks(orbits: Orbits) -> Iterator[Block]:
    """
    Yield Delsarte's inequalities.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: [block.values.tolist() for block in CodeBound(6, 4).program("delsarte").blocks]
        [[1, 15, 1], [1, -5, -1], [1, -1, 1], [1, 3, -1]]
    """
    variables = np.array([SINGLE, *map(orbits.pair, orbits.distances)])
    for k in range(orbits.n // 2 + 1):
        values = krawtchouk(orbits.n)[k, [0, *orbits.distances]]
        yield Block.linear(("delsarte", k), variables, values.tolist())


class _Translations(NamedTuple):
    """The types of the `t` that make a code of `\\{0, x, t, t + x'\\}`, in runs that give one variable each."""

    types: Array
    starts: Array
    variables: Array


def translations_of(orbits: Orbits, cells: Array) -> _Translations:
    types = orbits.ambient.row_types(cells)
    counts = np.zeros((len(types), 16), dtype=np.int64)
    counts[:, QUADRUPLE_PATTERNS] = patterns.joined(cells, types)
    located = orbits.locate(counts)
    order = np.argsort(located, kind="stable")[np.count_nonzero(located == FORBIDDEN) :]
    starts = run_starts(located[order])
    return _Translations(types[order], starts, located[order][starts])


def _character_rule(orbits: Orbits) -> EntryRule:
    translations = cache(lambda cells: translations_of(orbits, np.array(cells)))
    dtype = with_room(np.ones(1, dtype=np.int64), 2**orbits.n).dtype  # a coefficient is a sum of 2^n signs at most

    def rule(counts: Array) -> tuple[Array, Array, Array]:
        by_character = counts.reshape(len(counts), 4, 2)  # [tuple, pattern of (x, x'), bit of c]
        triples, which = np.unique(by_character.sum(axis=2), axis=0, return_inverse=True)
        terms = []
        for index, cells in enumerate(triples.tolist()):
            rows = np.flatnonzero(which.ravel() == index)
            types, starts, variables = translations(tuple(cells))
            if len(types):
                signs = np.ones((len(rows), len(types)), dtype=dtype)  # summed over the t of each type
                for p, size in enumerate(cells):
                    signs *= krawtchouk(size)[by_character[rows, p, 1]][:, types[:, p]].astype(dtype, copy=False)
                sums = np.add.reduceat(signs, starts, axis=1)
                terms.append((np.repeat(rows, len(variables)), np.tile(variables, len(rows)), sums.ravel()))
        return joined_terms(terms)

    return rule


def _with_empty_row(orbits: Orbits, block: Block) -> Block:
    """Put the row of the empty set, times the number of words, before the block that every symmetry fixes."""
    variables = np.array([EMPTY, SINGLE, *map(orbits.pair, orbits.distances)], dtype=np.int32)
    return block.with_first_row(variables, with_room(orbits.tuple_counts[np.maximum(variables, SINGLE)]))


def character_rows(orbits: Orbits, k: int) -> tuple[Array, Array, list[Symmetry]]:
    """Return the cells of a character of weight ``k``, the types of its matrix's rows, and their symmetries."""
    cells = np.array([orbits.n - k, k])
    types = patterns.all_types(cells)
    types = types[np.isin(types.sum(axis=1), (0, *orbits.distances)) & (types[:, 1] % 2 == 0)]
    exchange = [(np.array([1, 0]), np.zeros(2, dtype=bool))] if 0 < 2 * k == orbits.n else []  # c with its complement
    rows = {tuple(row): i for i, row in enumerate(types.tolist())}
    return cells, types, symmetries_of(exchange, cells, types, rows)


def fourier_blocks(orbits: Orbits) -> Iterator[Block]:
    """
    Yield the blocks of the matrix whose rows are the empty set, the words and the pairs of words.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: from sage_cwsdp.model.blocks.fourier import fourier_blocks
        sage: next(fourier_blocks(CodeBound(8, 4).program("A4").space))
        Block ('fourier', 0, 0, 0) of order 5
    """
    rule = _character_rule(orbits)
    for k in range(orbits.n // 2 + 1):
        cells, types, symmetries = character_rows(orbits, k)
        for block in one_word_blocks(("fourier", k), cells, types, rule, symmetries, factored=True):
            yield block if any(block.label[1:]) else _with_empty_row(orbits, block)
