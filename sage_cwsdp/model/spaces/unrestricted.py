"""
All words of even weight, under permutations and translations.

For even `d` this loses nothing: puncturing a code and adding a parity bit keeps its size and distance.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations
from math import comb

import numpy as np

from ...parameters import UNRESTRICTED, AnyParameters, CodeParameters, Parameters
from .. import patterns
from ..arrays import Array, expand_ranges
from ..johnson import Johnson
from .base import BinarySpace, Thinning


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

    def __init__(self, parameters: CodeParameters) -> None:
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

    def premise_cells(self, depth: int) -> list[AnyParameters]:
        """Shorter codes, and the constant weight codes of small weight that lie around a word."""
        n, d = self.n, self.d
        lengths = [length for length in range(n - depth, n + 1) if length > 0]
        weights = range(d // 2 + 2, d + 3)  # Johnson's bound is about exact below, and far from tight above
        around = [Parameters(length, d, w) for length in lengths[-2:] for w in weights if 2 * w <= length]
        return [*around, *(CodeParameters(length, d) for length in lengths[:-1])]
