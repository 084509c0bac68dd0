"""
The binary spaces: the words of one weight, and all words of even weight.

All words of even weight, under permutations and translations.

For even `d` this loses nothing: puncturing a code and adding a parity bit keeps its size and distance.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations
from math import comb

import numpy as np

from ...cell import CONSTANT_WEIGHT, UNRESTRICTED, Cell
from .. import patterns
from ..arrays import Array, expand_ranges
from ..johnson import Johnson
from ..patterns import BinaryPatterns
from .base import BinarySpace, Thinning


def _can_finish(sizes: Array, bits: Array, source: Array, missing: Array, room: Array) -> Array:
    """
    Return which partial words may yet place their ``missing`` ones in regions of the ``sizes[source]``.

    They may share ``room[:, b]`` more ones with word `b`. That is tested for each word, and for the sum over all.
    """
    free = sizes @ (1 - bits)  # [tuple, word]: the points where that word is zero
    cheaper = sizes @ (bits.sum(axis=1)[:, None] <= np.arange(bits.shape[1]))  # the points with at most so many ones
    least_total = np.maximum(missing[:, None] - cheaper[source], 0).sum(axis=1)
    return np.asarray((missing[:, None] - free[source] <= room).all(axis=1) & (least_total <= room.sum(axis=1)))


class ConstantWeightSpace(BinarySpace):
    """
    The words of weight `w \\le n/2`. The group is `S_n`, with the complement if `w = n/2`.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp import CWBound
        sage: space = CWBound(6, 4, 3).program().ambient
        sage: space.row_types(np.array([4, 2])).tolist()
        [[1, 2], [2, 1], [3, 0]]
        sage: space.extend(space.word[None], [4, 6]).tolist()
        [[0, 3, 3, 0], [1, 2, 2, 1]]
    """

    name = CONSTANT_WEIGHT

    def __init__(self, parameters: Cell) -> None:
        super().__init__(parameters)
        self.w = parameters.normalised().fields["w"]
        self.word = np.array([self.n - self.w, self.w])
        self.with_complement = 2 * self.w == self.n
        self.patterns = BinaryPatterns(self.with_complement)

    def _own_word(self, word: int, cell: Cell) -> int:
        return cell.normalised_word(word)

    def neighbours(self) -> dict[int, int]:
        return {2 * t: comb(self.w, t) * comb(self.n - self.w, t) for t in range(self.w + 1)}

    def row_types(self, regions: Array) -> Array:
        types = np.zeros((1, 0), dtype=np.int64)
        for c, size in enumerate(regions):
            missing = self.w - types.sum(axis=1)
            parent, ones = expand_ranges(np.maximum(0, missing - regions[c + 1 :].sum()), np.minimum(size, missing) + 1)
            types = np.column_stack([types[parent], ones])
        return types

    def holds(self, counts: Array) -> bool:
        weights = counts @ patterns.bits(patterns.word_count(counts))
        return bool(counts.sum() == self.n and (weights == self.w).all())

    def extend(self, counts: Array, distances: Iterable[int], thin: Thinning | None = None) -> Array:
        k, w = patterns.word_count(counts), self.w
        bits, allowed = patterns.bits(k), np.zeros(w + 1, dtype=bool)
        allowed[[w - d // 2 for d in distances]] = True
        largest_overlap = int(np.flatnonzero(allowed).max(initial=-1))
        source = np.arange(len(counts))
        ones = np.zeros(counts.shape, dtype=np.int16)
        overlaps = np.zeros((len(counts), k), dtype=np.int16)
        for region in range(2**k - 1, -1, -1):
            missing = w - ones.sum(axis=1)
            room = (largest_overlap - overlaps[:, bits[region] == 1]).min(axis=1, initial=w)
            low = np.maximum(0, missing - counts[:, :region].sum(axis=1)[source])
            parent, value = expand_ranges(low, np.minimum(np.minimum(counts[source, region], missing), room) + 1)
            grown = overlaps[parent] + (value[:, None] * bits[region]).astype(np.int16)
            kept = np.flatnonzero(
                _can_finish(
                    counts[:, :region], bits[:region], source[parent], missing[parent] - value, largest_overlap - grown
                )
            )
            if thin is not None:
                kept = kept[thin(len(kept))]
            source, ones, overlaps = source[parent[kept]], ones[parent[kept]], grown[kept]
            ones[:, region] = value[kept]
        valid = allowed[overlaps].all(axis=1)
        return patterns.joined(counts[source[valid]], ones[valid])

    def tuple_counts(self, counts: Array) -> Array:
        return patterns.multinomials(counts)

    def invariants(self, k: int, least_distance: int) -> tuple[Array, int]:
        """The sizes of all intersections of two or more words, negated."""
        subsets = [list(subset) for size in range(2, k + 1) for subset in combinations(range(k), size)]
        intersections = np.column_stack([patterns.bits(k)[:, subset].prod(axis=1) for subset in subsets])
        return -intersections, self.w - least_distance // 2 + 1

    def isometries(self, regions: Array) -> Iterator[tuple[Array, Array]]:
        for source in patterns.pattern_symmetries(patterns.word_count(regions), self.with_complement):
            if (regions[source] == regions).all():
                yield source, np.full(len(regions), source[0] != 0)  # only a complement moves the pattern of zeros

    def recursive_bound(self, johnson: Johnson, ones: int = 0, zeros: int = 0) -> int:
        return johnson.bound((self.n - int(ones) - int(zeros), self.w - int(ones)))

    def recursion_is_exact(self) -> bool:
        return self.d == 2 or self.d >= 2 * self.w  # all words, or disjoint ones

    def sphere_bound(self, johnson: Johnson, weight: int, radius: int) -> int:
        shared, odd = divmod(weight + self.w - radius, 2)
        return 0 if odd else johnson.bound((weight, shared), (self.n - weight, self.w - shared))

    def most_shared(self, d: int) -> tuple[int, int]:
        return self.w - d // 2, self.n - self.w - d // 2

    def wider_cells(self) -> list[Cell]:
        return [Cell(self.n, self.d)]

    def premise_cells(self, depth: int) -> list[Cell]:
        return [
            Cell(self.n - removed, self.d, self.w - ones)
            for removed in range(depth, 0, -1)
            for ones in range(min(removed, self.w) + 1)
            if self.w - ones <= self.n - removed
        ]


class UnrestrictedSpace(BinarySpace):
    """
    The even words of length `n`. A tuple is translated so that its first word is zero, which empties the odd regions.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: space = CodeBound(6, 4).program().ambient
        sage: space.extend(space.word[None], [4, 6]).tolist()
        [[2, 0, 4, 0], [0, 0, 6, 0]]
    """

    name = UNRESTRICTED
    rare_orbits_are_common = True  # such as a word with its complement

    def __init__(self, parameters: Cell) -> None:
        super().__init__(parameters)
        self.word = np.array([self.n, 0])
        self.size = 2 ** max(self.n - 1, 0)

    def neighbours(self) -> dict[int, int]:
        return {i: comb(self.n, i) for i in range(0, self.n + 1, 2)}

    def row_types(self, regions: Array) -> Array:
        types = patterns.all_types(regions)
        return types[types.sum(axis=1) % 2 == 0]

    def holds(self, counts: Array) -> bool:
        weights = counts @ patterns.bits(patterns.word_count(counts))
        return bool(counts.sum() == self.n and not counts[1::2].any() and not (weights % 2).any())

    def extend(self, counts: Array, distances: Iterable[int], thin: Thinning | None = None) -> Array:
        k = patterns.word_count(counts)
        if k == 0:
            return self.word[None]
        bits, allowed = patterns.bits(k), np.array([*sorted(distances), 2 * self.n + 1])
        shortfall = allowed[np.searchsorted(allowed, np.arange(self.n + 1))] - np.arange(self.n + 1)
        majorities = np.maximum(bits.sum(axis=1), k - bits.sum(axis=1))
        source = np.arange(len(counts))
        ones = np.zeros((len(counts), 0), dtype=np.int16)  # in the even regions so far
        apart = np.zeros((len(counts), k), dtype=np.int16)  # from each word, on those regions
        for region in range(0, 2**k, 2):
            sizes, left = counts[source, region], counts[:, region + 1 :].sum(axis=1)[source]
            parent, value = expand_ranges(np.zeros_like(sizes), sizes + 1)
            grown = apart[parent] + np.where(bits[region], (sizes[parent] - value)[:, None], value[:, None])
            lacking = shortfall[grown]
            most_gained = (counts[:, region + 1 :] @ majorities[region + 1 :])[
                source[parent]
            ]  # from all words together
            kept = np.flatnonzero(
                (lacking.max(axis=1, initial=0) <= left[parent]) & (lacking.sum(axis=1) <= most_gained)
            )
            if thin is not None:
                kept = kept[thin(len(kept))]
            source, apart = source[parent[kept]], grown[kept].astype(np.int16)
            ones = np.column_stack([ones[parent[kept]], value[kept].astype(np.int16)])
        types = np.zeros((len(source), 2**k), dtype=np.int64)
        types[:, ::2] = ones
        return patterns.joined(counts[source], types)

    def standard(self, counts: Array) -> Array:
        translated = counts + counts[..., ::-1]
        translated[..., 1::2] = 0
        return translated

    def tuple_counts(self, counts: Array) -> Array:
        return patterns.multinomials(counts) * (self.size if patterns.word_count(counts) else 1)

    def invariants(self, k: int, least_distance: int) -> tuple[Array, int]:
        """The weights of the sums of an even number of words, which are the Fourier transform of the counts."""
        subsets = [list(subset) for size in range(2, k + 1, 2) for subset in combinations(range(k), size)]
        return np.column_stack([patterns.bits(k)[:, subset].sum(axis=1) % 2 for subset in subsets]), self.n + 1

    def isometries(self, regions: Array) -> Iterator[tuple[Array, Array]]:
        empty = np.arange(len(regions)) % 2 == 1
        for reordered in patterns.pattern_symmetries(patterns.word_count(regions), False):
            flipped = (reordered % 2 == 1) & ~empty  # by the translation that makes the new first word zero
            source = np.where(
                empty, np.arange(len(regions)), np.where(flipped, len(regions) - 1 - reordered, reordered)
            )
            if (regions[source] == regions).all():
                yield source, flipped

    def values_of_a_mark(self, regions: Array) -> int:
        return 1 if patterns.word_count(regions) else 2

    def recursion_is_exact(self) -> bool:
        return self.d == 2 or 3 * self.d > 2 * self.n  # all words, or at most two

    def sphere_bound(self, johnson: Johnson, weight: int, radius: int) -> int:
        return 0 if (weight + radius) % 2 else johnson.bound((self.n, radius))

    def most_shared(self, d: int) -> tuple[int, int]:
        return self.n - d, self.n - d

    def premise_cells(self, depth: int) -> list[Cell]:
        """Shorter codes, and the constant weight codes of small weight that lie around a word."""
        n, d = self.n, self.d
        lengths = [length for length in range(n - depth, n + 1) if length > 0]
        weights = range(d // 2 + 2, d + 3)  # Johnson's bound is about exact below, and far from tight above
        around = [Cell(length, d, w) for length in lengths[-2:] for w in weights if 2 * w <= length]
        return [*around, *(Cell(length, d) for length in lengths[:-1])]
