"""
Block diagonalise a matrix whose rows are single words, around at most two fixed words.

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

# Maps the counts of (fixed words, row word, column word), one tuple a row, to the terms of the
# matrix entries: their rows in increasing order, their orbits and their coefficients.
EntryRule = Callable[[Array], tuple[Array, Array, Array]]


class Involution(NamedTuple):
    """A symmetry of the matrix that exchanges two cells, and how it permutes the row types."""

    cells: tuple[int, int]
    rows: Array


class _Terms(NamedTuple):
    starts: Array  # one range for each ordered pair of row types
    positions: list[Array]  # for each cell, the flat index [i, j, s] into a two-row table
    variables: Array
    coefficients: Array


def row_types(cells: Array, w: int) -> Array:
    """
    Return all types of words of weight ``w``, in lexicographic order.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.model.blocks.one_word import row_types
        sage: row_types(np.array([4, 2]), 2).tolist()
        [[0, 2], [1, 1], [2, 0]]
    """
    types = np.zeros((1, 0), dtype=np.int64)
    for c, size in enumerate(cells):
        missing = w - types.sum(axis=1)
        parent, ones = expand_ranges(np.maximum(0, missing - cells[c + 1 :].sum()), np.minimum(size, missing) + 1)
        types = np.column_stack([types[parent], ones])
    return types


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


def _signed_images(count: int, involutions: Sequence[Involution], signs: Sequence[int]) -> tuple[Array, Array]:
    images, characters = np.arange(count)[None], np.ones(1, dtype=np.int64)
    for involution, sign in zip(involutions, signs, strict=True):
        images = np.vstack([images, involution.rows[images]])
        characters = np.concatenate([characters, sign * characters])
    return images, characters


def one_word_blocks(
    label: Label,
    cells: Array,
    types: Array,
    rule: EntryRule,
    involutions: Sequence[Involution] = (),
    shapes: Container[Label] | None = None,
) -> Iterator[Block]:
    """
    Yield the blocks of the matrix with rows of the given types and entries by ``rule``.

    Of the shapes that an involution exchanges only one is kept, and a shape that it fixes
    splits into an even and an odd part. A block's label is ``label``, its shape, and the
    sign under each involution that fixes it. If ``shapes`` is given, only those are built.
    """
    if not len(types):
        return
    w = int(types[0].sum())
    tables = [two_row_table(int(size), w) for size in cells]
    terms = _terms(cells, types, rule, tables)
    largest_coefficient = magnitude(terms.coefficients)
    largest = [[magnitude(part) for part in table] for table in tables]
    for choice in product(*(two_row_weights(int(size), w).items() for size in cells)):
        shape = tuple(k for k, _ in choice)
        if (
            sum(shape) > w
            or (shapes is not None and shape not in shapes)
            or any(shape[a] < shape[b] for (a, b), _ in involutions)
        ):
            continue
        present = ((types >= [ones.start for _, ones in choice]) & (types < [ones.stop for _, ones in choice])).all(
            axis=1
        )
        if not present.any():
            continue
        factors = [table[k].ravel() for table, k in zip(tables, shape, strict=True)]
        wide = prod(sizes[k] for sizes, k in zip(largest, shape, strict=True)) * largest_coefficient >= INT64_LIMIT
        factors = [factor.astype(object if wide else np.int64, copy=False) for factor in factors]
        fixing = [involution for involution in involutions if shape[involution.cells[0]] == shape[involution.cells[1]]]
        for signs in product((1, -1), repeat=len(fixing)):
            images, characters = _signed_images(len(types), fixing, signs)
            cancelled = ((images == images[0]) & (characters[:, None] < 0)).any(axis=0)
            rows = np.flatnonzero(present & (images.min(axis=0) == images[0]) & ~cancelled)
            if len(rows):
                yield _assemble((*label, *shape, *signs), rows, images, characters, terms, factors)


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
