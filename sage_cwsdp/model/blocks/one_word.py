"""
Block diagonalise a matrix whose rows are single words, around fixed words.

The fixed words cut the coordinates into cells, one for each column pattern. A row's type
is its number of ones in each cell, and a block's shape is one two-row partition a cell,
given by the length of its second row.
"""

from collections.abc import Callable, Container, Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from ..arrays import INT64_LIMIT, Array, expand_ranges, magnitude, upper_triangle
from ..block import Block, Label, entry_index
from ..orbits import FORBIDDEN
from ..representation.tableaux import two_row_table, two_row_weights
from .symmetries import Symmetry, commuting_involutions, signed_images

# Maps the counts of (fixed words, row word, column word), one tuple a row, to the terms of the
# matrix entries: their rows in increasing order, their orbits and their coefficients.
EntryRule = Callable[[Array], tuple[Array, Array, Array]]


class _Terms(NamedTuple):
    starts: Array  # one range for each ordered pair of row types
    positions: list[Array]  # for each cell, the flat index [i, j, s] into a two-row table
    variables: Array
    coefficients: Array


def _terms(cells: Array, types: Array, rule: EntryRule, tables: Sequence[Array]) -> _Terms:
    first, second = upper_triangle(len(types))
    pair, overlaps = np.arange(len(first)), np.zeros((len(first), 0), dtype=np.int64)
    for c, size in enumerate(cells):
        i, j = types[first[pair], c], types[second[pair], c]
        parent, s = expand_ranges(np.maximum(0, i + j - size), np.minimum(i, j) + 1)
        pair, overlaps = pair[parent], np.column_stack([overlaps[parent], s])
    i, j = types[first[pair]], types[second[pair]]
    row, variables, coefficients = rule(np.hstack([cells - i - j + overlaps, i - overlaps, j - overlaps, overlaps]))
    allowed = variables != FORBIDDEN
    row, variables, coefficients = row[allowed], variables[allowed], coefficients[allowed]
    positions = [
        np.ravel_multi_index((i[row, c], j[row, c], overlaps[row, c]), table.shape[1:])
        for c, table in enumerate(tables)
    ]
    return _Terms(np.searchsorted(pair[row], np.arange(len(first) + 1)), positions, variables, coefficients)


def one_word_blocks(
    label: Label,
    cells: Array,
    types: Array,
    rule: EntryRule,
    symmetries: Sequence[Symmetry] = (),
    shapes: Container[Label] | None = None,
) -> Iterator[Block]:
    """
    Yield the blocks of the matrix with rows of the given types and entries by ``rule``.

    Of the shapes that the ``symmetries`` exchange only the greatest is kept, and it splits into an even and
    an odd part under each of some commuting involutions that fix it. A block's label is ``label``,
    its shape, and its sign under each of those. If ``shapes`` is given, only those are built.
    """
    if not len(types):
        return
    w = int(types.sum(axis=1).max())
    tables = [two_row_table(size, min(size, w)) for size in cells.tolist()]
    terms = _terms(cells, types, rule, tables)
    largest_coefficient = magnitude(terms.coefficients)
    largest = [[magnitude(part) for part in table] for table in tables]
    for shape, present in _shapes(cells, types, w):
        if (shapes is not None and shape not in shapes) or any(g.moved(shape) > shape for g in symmetries):
            continue
        factors = [table[k].ravel() for table, k in zip(tables, shape, strict=True)]
        wide = prod(sizes[k] for sizes, k in zip(largest, shape, strict=True)) * largest_coefficient >= INT64_LIMIT
        factors = [factor.astype(object if wide else np.int64, copy=False) for factor in factors]
        involutions = commuting_involutions([g for g in symmetries if g.moved(shape) == shape])
        for signs in product((1, -1), repeat=len(involutions)):
            images, characters = signed_images(len(types), involutions, signs)
            cancelled = ((images == images[0]) & (characters[:, None] < 0)).any(axis=0)
            rows = np.flatnonzero(present & (images.min(axis=0) == images[0]) & ~cancelled)
            if len(rows):
                yield _assemble((*label, *shape, *signs), rows, images, characters, terms, factors)


def _shapes(cells: Array, types: Array, w: int) -> Iterator[tuple[Label, Array]]:
    """Yield, in lexicographic order, each shape that has a tableau of some type, and which types have one."""
    if not len(cells):
        yield (), np.ones(len(types), dtype=bool)
        return
    size = int(cells[-1])
    weights = two_row_weights(size, min(size, w))
    fits = {k: (ones.start <= types[:, -1]) & (types[:, -1] < ones.stop) for k, ones in weights.items()}
    for shape, present in _shapes(cells[:-1], types[:, :-1], w):
        for k, fitting in fits.items():
            if (both := present & fitting).any():
                yield (*shape, k), both


def _assemble(
    label: Label, rows: Array, images: Array, characters: Array, terms: _Terms, factors: Sequence[Array]
) -> Block:
    # Entry (i, j) is the sum over the group of character(g) * B[i, g j].
    upper_rows, upper_columns = upper_triangle(len(rows))
    i, j = rows[upper_rows][:, None], images[:, rows[upper_columns]].T
    pair = entry_index(images.shape[1], np.minimum(i, j), np.maximum(i, j)).ravel()
    item, term = expand_ranges(terms.starts[pair], terms.starts[pair + 1])
    entry, element = np.divmod(item, len(characters))
    values = terms.coefficients[term] * characters[element]
    for factor, positions in zip(factors, terms.positions, strict=True):
        values = factor[positions[term]] * values
    return Block.from_terms(label, len(rows), entry, terms.variables[term], values)
