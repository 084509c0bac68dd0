"""How a space writes a tuple of words: as the number of coordinates with each *pattern* of letters."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import combinations, permutations
from math import comb, prod

import numpy as np

from ..arrays import Array, binomials
from ..orbit import Orbit
from ..patterns import bits, joined, pattern_symmetries, word_count


class Patterns(ABC):
    """
    The patterns of one alphabet. Functions take one tuple a row.

    Fixed words have the counts ``regions``. A *type* describes one more word, and a *marking* gives letters to some
    points. A marking is some lists of numbers, as the label of an inequality has them.
    """

    @abstractmethod
    def letters(self, k: int) -> Array:
        """Return ``[pattern, word]``: a column of letters with each pattern of ``k`` words."""

    @abstractmethod
    def word_count(self, counts: Array) -> int:
        """Return the number of words in each tuple."""

    @abstractmethod
    def restriction(self, k: int, words: tuple[int, ...]) -> Array:
        """Return the pattern of the given words, in that order, for each pattern of ``k`` words."""

    @abstractmethod
    def no_words(self, n: int) -> Array:
        """Return the counts of the empty tuple."""

    @abstractmethod
    def orbit(self, counts: Sequence[int]) -> Orbit:
        """Return the orbit of a tuple."""

    @abstractmethod
    def symmetries(self, k: int) -> Array:
        """Return the group that reorders ``k`` words, with all else that keeps their orbit, as it acts on patterns."""

    @abstractmethod
    def joined(self, regions: Array, types: Array) -> Array:
        """Return the counts of the fixed words followed by a word of each type."""

    @abstractmethod
    def list_lengths(self, k: int, lists: int) -> list[int]:
        """Return the lengths of the lists around ``k`` words, in a label that has so many for binary words."""

    @abstractmethod
    def fits(self, regions: Array, marking: Sequence[Array]) -> bool:
        """Return whether the regions have room for a marking."""

    @abstractmethod
    def placements(self, regions: Array, marking: Sequence[Array]) -> int:
        """Return the number of markings with these numbers."""

    @abstractmethod
    def matching(self, regions: Array, types: Array, marking: Sequence[Array] = ()) -> Array:
        """Return the number of words of each type that have the letters of a marking, as Python integers."""

    @abstractmethod
    def shared(self, tuples: Array, k: int) -> Array:
        """Return, as one list, the marking of the points where all words after the first ``k`` have one letter."""

    def reorderings(self, k: int) -> list[Array]:
        """Return the permutations of the words as they act on patterns, without Sage."""
        return [self.restriction(k, order) for order in permutations(range(k))]

    def distance(self, counts: Array, a: int, b: int) -> Array:
        """Return the Hamming distance between words ``a`` and ``b`` of each tuple."""
        letters = self.letters(self.word_count(counts))
        return counts[..., letters[:, a] != letters[:, b]].sum(axis=-1)

    def all_distances(self, counts: Array) -> Array:
        """Return ``[pair, tuple]``: the distance of each two words, in the order of ``itertools.combinations``."""
        differ = np.array([a != b for a, b in combinations(self.letters(self.word_count(counts)).T, 2)], np.float32)
        return (differ @ counts.astype(np.float32).T).astype(np.int16)  # exact, as no sum exceeds the length

    def restrict(self, counts: Array, words: Sequence[int]) -> Array:
        """Return the counts of the tuples made of the given words, in that order. A word may be given twice."""
        image = self.restriction(self.word_count(counts), tuple(words))
        return counts @ (image[:, None] == np.arange(len(self.letters(len(words))))).astype(np.int64)


class BinaryPatterns(Patterns):
    """The patterns of binary words. A marking has the ones in each region, and the zeros."""

    def __init__(self, with_complement: bool = False) -> None:
        self.with_complement = with_complement

    def letters(self, k: int) -> Array:
        return bits(k)

    def word_count(self, counts: Array) -> int:
        return word_count(counts)

    def restriction(self, k: int, words: tuple[int, ...]) -> Array:
        return bits(k)[:, list(words)] @ (1 << np.arange(len(words)))

    def no_words(self, n: int) -> Array:
        return np.array([n])

    def orbit(self, counts: Sequence[int]) -> Orbit:
        return Orbit(tuple(counts))

    def symmetries(self, k: int) -> Array:
        return pattern_symmetries(k, self.with_complement)

    def reorderings(self, k: int) -> list[Array]:
        images = super().reorderings(k)
        return images + [image[::-1] for image in images if self.with_complement]

    def joined(self, regions: Array, types: Array) -> Array:
        return joined(regions, types)

    def list_lengths(self, k: int, lists: int) -> list[int]:
        return [2**k] * lists

    def fits(self, regions: Array, marking: Sequence[Array]) -> bool:
        return bool(np.all(sum(marking) <= regions))

    def placements(self, regions: Array, marking: Sequence[Array]) -> int:
        return prod(comb(size, a) * comb(size - a, b) for size, a, b in zip(regions, *marking, strict=True))

    def matching(self, regions: Array, types: Array, marking: Sequence[Array] = ()) -> Array:
        ones, zeros = marking or (0 * regions, 0 * regions)
        return binomials(int(regions.max()))[regions - ones - zeros, types - ones].prod(axis=-1)

    def shared(self, tuples: Array, k: int) -> Array:
        return np.hstack([tuples[:, -(2**k) :], tuples[:, : 2**k]])
