"""
Block diagonalise a matrix whose rows are single words, around fixed words.

The fixed words cut the coordinates into regions, one for each column pattern. A row's type
is its number of ones in each region, and a block's shape is one two-row partition a region,
given by the length of its second row.
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from ..arrays import INT64_LIMIT, Array, expand_ranges, magnitude, upper_triangle
from ..block import Block, Forms, Label, entry_index
from ..tableaux import two_row_coefficients, two_row_weights
from .matrix import EntryRule, Matrix, Terms, terms_by

Permutation = tuple[int, ...]

SHARED_TERMS = 8  # with more terms for each tuple, the regions' factors are multiplied once for all of them


class Symmetry(NamedTuple):
    """
    A map that keeps a matrix's entries, as it acts on the regions and on the row types.

    With `m` regions, ``regions[c]`` is the region that goes to `c`, plus `m` if it is complemented; entry `m + c`
    is the other one of these two. On the tableau vectors of one shape a complement is one overall sign.
    """

    regions: Permutation
    rows: Array

    def moved(self, shape: Label) -> Label:
        """Return the image of a shape."""
        return tuple(shape[source % len(shape)] for source in self.regions[: len(shape)])


def symmetries_of(
    isometries: Iterable[tuple[Array, Array]], regions: Array, types: Array, rows: Mapping[tuple[int, ...], int]
) -> list[Symmetry]:
    """Return the isometries but the identity, where ``rows`` finds a type; those that move the least come first."""
    found = {}
    for source, flipped in isometries:
        images = np.where(flipped, regions - types[:, source], types[:, source])
        signed = np.concatenate([source + len(regions) * flipped, source + len(regions) * ~flipped])
        rank = int((source != np.arange(len(regions))).sum()), int(flipped.sum()), *signed.tolist()
        if any(rank[:2]):
            found[rank] = Symmetry(tuple(signed.tolist()), np.array([rows[tuple(row)] for row in images.tolist()]))
    return [found[rank] for rank in sorted(found)]


def _composed(g: Permutation, h: Permutation) -> Permutation:
    return tuple(g[i] for i in h)


def commuting_involutions(symmetries: Sequence[Symmetry]) -> list[Symmetry]:
    """Return each symmetry of order two that commutes with those taken before it, and is no product of them."""
    taken: list[Symmetry] = []
    identity = tuple(range(len(symmetries[0].regions))) if symmetries else ()
    group = {identity}
    for symmetry in symmetries:
        g = symmetry.regions
        if g not in group and _composed(g, g) == identity and all(_composed(g, h) == _composed(h, g) for h in group):
            taken.append(symmetry)
            group |= {_composed(g, h) for h in group}
    return taken


def signed_images(count: int, involutions: Sequence[Symmetry], signs: Sequence[int]) -> tuple[Array, Array]:
    """Return the images ``[element, row]`` under the group of the involutions, and each element's character."""
    images, characters = np.arange(count)[None], np.ones(1, dtype=np.int64)
    for involution, sign in zip(involutions, signs, strict=True):
        images = np.vstack([images, involution.rows[images]])
        characters = np.concatenate([characters, sign * characters])
    return images, characters


class _SortedTerms(NamedTuple):
    """The terms of the matrix before the shapes' factors, sorted by pair of row types and then by variable."""

    starts: Array  # one range for each pair of row types, in the order of an upper triangle
    tuples: Array  # for each term, which of the tuples (row word, column word) it belongs to
    variables: Array
    coefficients: Array


class Layout(NamedTuple):
    """One block of a shape. Its entry for two ``rows`` is the sum of ``characters[g] * B[i, images[g, j]]``."""

    signs: tuple[int, ...]
    rows: Array
    images: Array
    characters: Array


def word_pairs(regions: Array, types: Array, apart: int) -> tuple[Array, Array]:
    """
    Return each way for two words to meet, if they are equal or at least ``apart``: their pair of types, and overlaps.

    Each shared one more than must be costs two in distance, so no partial choice is made in vain.
    """
    first, second = upper_triangle(len(types))
    spare = np.full(len(first), -apart)
    for size, ones in zip(regions, types.T, strict=True):
        spare += size - np.abs(ones[first] + ones[second] - size)
    pair = np.flatnonzero(spare >= 0)
    spare, overlaps = spare[pair] // 2, np.zeros((len(pair), 0), dtype=np.int16)
    for size, ones in zip(regions, types.T, strict=True):
        i, j = ones[first[pair]], ones[second[pair]]
        least = np.maximum(0, i + j - size)
        parent, s = expand_ranges(least, np.minimum(np.minimum(i, j), least + spare) + 1)
        pair, spare = pair[parent], spare[parent] - (s - least[parent])
        overlaps = np.column_stack([overlaps[parent], s.astype(np.int16)])
    equal = np.arange(len(types) if apart else 0)
    return np.append(pair, entry_index(len(types), equal, equal)), np.vstack([overlaps, types[equal].astype(np.int16)])


def _factored(terms: _SortedTerms) -> tuple[_SortedTerms, Forms]:
    """Return one term for each tuple, and the tuples' forms, numbered in the order of their least variables."""
    tuples, first, form = np.unique(terms.tuples, return_index=True, return_inverse=True)
    numbers = np.argsort(np.argsort(terms.variables[first], kind="stable"))
    inner = Forms.from_terms(len(tuples), numbers[form], terms.variables, terms.coefficients)
    by_pair = np.argsort(first)
    starts = np.searchsorted(first[by_pair], terms.starts)
    return _SortedTerms(starts, tuples[by_pair], numbers[by_pair], np.ones(len(tuples), dtype=np.int64)), inner


@dataclass(frozen=True, repr=False, eq=False)
class WordMatrix(Matrix):
    """
    The matrix with rows of the given ``types`` on the ``regions``, and entries by ``rule``.

    Of the shapes that the ``symmetries`` exchange only the greatest is kept, and it splits into an even and
    an odd part under each of some commuting involutions that fix it. A block's label is ``name``,
    its shape, and its sign under each of those. If ``shapes`` is given, only those have blocks.
    The rule is asked only about words that are equal or at least ``apart``.
    If ``factored``, its answers are the blocks' inner forms.
    """

    name: Label
    regions: Array
    types: Array
    rule: EntryRule
    symmetries: Sequence[Symmetry] = ()
    shapes: Container[Label] | None = None
    apart: int = 0
    factored: bool = False

    @cached_property
    def layouts(self) -> dict[Label, tuple[Label, Layout]]:
        """The shape and the layout of each block."""
        listed = layouts(self.regions, self.types, self.symmetries, self.shapes)
        return {(*self.name, *shape, *layout.signs): (shape, layout) for shape, parts in listed for layout in parts}

    @cached_property
    def orders(self) -> dict[Label, int]:
        """The label and the order of each block."""
        return {label: len(layout.rows) for label, (_, layout) in self.layouts.items()}

    @cached_property
    def _pairs(self) -> tuple[Array, Array]:
        return upper_triangle(len(self.types))

    def ones(self, pair: Array) -> tuple[Array, Array]:
        """Return the two types of each pair, given by its position in the upper triangle."""
        return self.types[self._pairs[0][pair]], self.types[self._pairs[1][pair]]

    def counts(self, pair: Array, overlaps: Array) -> Array:
        """Return the pattern counts of the fixed words, the row word and the column word of each tuple."""
        i, j = self.ones(pair)
        return np.hstack([self.regions - i - j + overlaps, i - overlaps, j - overlaps, overlaps])

    def terms(self, pair: Array, overlaps: Array) -> Terms:
        """Return the terms of the entries of these tuples."""
        return terms_by(self.rule, len(pair), lambda part: self.counts(pair[part], overlaps[part]))

    def _sorted_terms(self) -> tuple[_SortedTerms, list[tuple[Array, Array]]]:
        """Return the terms, and for each region the table of its factors, with each tuple's position in it."""
        types, (pair, overlaps) = self.types, word_pairs(self.regions, self.types, self.apart)
        tuples, variables, coefficients = self.terms(pair, overlaps)
        order = np.argsort(pair[tuples] * (int(variables.max(initial=0)) + 1) + variables, kind="stable")
        starts = np.searchsorted(pair[tuples[order]], np.arange(len(types) * (len(types) + 1) // 2 + 1))
        w, (first, second) = int(types.sum(axis=1).max()), (rows[pair] for rows in self._pairs)
        tables = [
            two_row_coefficients(size, w, types[first, c], types[second, c], overlaps[:, c])
            for c, size in enumerate(self.regions.tolist())
        ]
        return _SortedTerms(starts, tuples[order], variables[order], coefficients[order]), tables

    def exact_blocks(self) -> Iterator[Block]:
        if not len(self.types):
            return
        terms, tables = self._sorted_terms()
        terms, inner = _factored(terms) if self.factored else (terms, None)
        largest_coefficient = magnitude(terms.coefficients)
        largest = [[magnitude(part) for part in table] for table, _ in tables]
        for shape, parts in layouts(self.regions, self.types, self.symmetries, self.shapes):
            wide = prod(sizes[k] for sizes, k in zip(largest, shape, strict=True)) * largest_coefficient >= INT64_LIMIT
            factors = [
                (table[k].astype(object if wide else np.int64, copy=False), positions)
                for size, (table, positions), k in zip(self.regions, tables, shape, strict=True)
                if size
            ]
            if len(factors) > 1 and len(terms.tuples) > SHARED_TERMS * len(factors[0][1]):
                products = prod(factor[positions] for factor, positions in factors)
                factors = [(np.asarray(products), np.arange(len(factors[0][1])))]
            for signs, rows, images, characters in parts:
                block = _assemble((*self.name, *shape, *signs), rows, images, characters, terms, factors)
                yield block if inner is None else replace(block, inner=inner)


def layouts(
    regions: Array, types: Array, symmetries: Sequence[Symmetry] = (), shapes: Container[Label] | None = None
) -> Iterator[tuple[Label, list[Layout]]]:
    """Yield the shapes that a :class:`WordMatrix` keeps, in lexicographic order, with the blocks of each unbuilt."""
    for shape, present in _shapes(regions, types, int(types.sum(axis=1).max(initial=0))):
        if (shapes is not None and shape not in shapes) or any(g.moved(shape) > shape for g in symmetries):
            continue
        involutions, parts = commuting_involutions([g for g in symmetries if g.moved(shape) == shape]), []
        for signs in product((1, -1), repeat=len(involutions)):
            images, characters = signed_images(len(types), involutions, signs)
            cancelled = ((images == images[0]) & (characters[:, None] < 0)).any(axis=0)
            rows = np.flatnonzero(present & (images.min(axis=0) == images[0]) & ~cancelled)
            if len(rows):
                parts.append(Layout(signs, rows, images, characters))
        yield shape, parts


def _shapes(regions: Array, types: Array, w: int) -> Iterator[tuple[Label, Array]]:
    """Yield, in lexicographic order, each shape that has a tableau of some type, and which types have one."""
    if not len(regions):
        yield (), np.ones(len(types), dtype=bool)
        return
    size = int(regions[-1])
    weights = two_row_weights(size, min(size, w))
    fits = {k: (ones.start <= types[:, -1]) & (types[:, -1] < ones.stop) for k, ones in weights.items()}
    for shape, present in _shapes(regions[:-1], types[:, :-1], w):
        for k, fitting in fits.items():
            if (both := present & fitting).any():
                yield (*shape, k), both


def _assemble(
    label: Label,
    rows: Array,
    images: Array,
    characters: Array,
    terms: _SortedTerms,
    factors: Sequence[tuple[Array, Array]],
) -> Block:
    # Entry (i, j) is the sum over the group of character(g) * B[i, g j].
    upper_rows, upper_columns = upper_triangle(len(rows))
    i, j = rows[upper_rows][:, None], images[:, rows[upper_columns]].T
    pair = entry_index(images.shape[1], np.minimum(i, j), np.maximum(i, j)).ravel()
    item, term = expand_ranges(terms.starts[pair], terms.starts[pair + 1])
    entry, element = np.divmod(item, len(characters))
    values = terms.coefficients[term] * characters[element]
    tuples = terms.tuples[term]
    for factor, positions in factors:
        values = factor[positions[tuples]] * values
    return Block.from_terms(label, len(rows), entry, terms.variables[term], values)
