"""How a space writes a tuple of words: as the number of coordinates with each *pattern* of letters."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import permutations
from math import comb, prod

import numpy as np

from .. import patterns
from ..arrays import Array, binomials
from ..orbit import Orbit


class Patterns(ABC):
    """
    The patterns of one alphabet. Functions take one tuple a row.

    Fixed words have the counts ``cells``. A *type* describes one more word, and a *marking* gives letters to some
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
    def joined(self, cells: Array, types: Array) -> Array:
        """Return the counts of the fixed words followed by a word of each type."""

    @abstractmethod
    def list_lengths(self, k: int, lists: int) -> list[int]:
        """Return the lengths of the lists around ``k`` words, in a label that has so many for binary words."""

    @abstractmethod
    def fits(self, cells: Array, marking: Sequence[Array]) -> bool:
        """Return whether the regions have room for a marking."""

    @abstractmethod
    def placements(self, cells: Array, marking: Sequence[Array]) -> int:
        """Return the number of markings with these numbers."""

    @abstractmethod
    def matching(self, cells: Array, types: Array, marking: Sequence[Array] = ()) -> Array:
        """Return the number of words of each type that have the letters of a marking, as Python integers."""

    @abstractmethod
    def shared(self, tuples: Array, k: int) -> Array:
        """Return, as one list, the marking of the points where all words after the first ``k`` have one letter."""

    def reorderings(self, k: int) -> list[Array]:
        """Return the permutations of the words as they act on patterns, without Sage."""
        return [self.restriction(k, order) for order in permutations(range(k))]

    def distance(self, counts: Array, a: int, b: int) -> Array:
        """Return the Hamming distance between words ``a`` and ``b`` of each tuple."""
        return patterns.distance(counts, a, b, self.letters(self.word_count(counts)))

    def all_distances(self, counts: Array) -> Array:
        """Return ``[pair, tuple]``: the distance of each two words, in the order of ``itertools.combinations``."""
        return patterns.all_distances(counts, self.letters(self.word_count(counts)))

    def restrict(self, counts: Array, words: Sequence[int]) -> Array:
        """Return the counts of the tuples made of the given words, in that order. A word may be given twice."""
        image = self.restriction(self.word_count(counts), tuple(words))
        return counts @ (image[:, None] == np.arange(len(self.letters(len(words))))).astype(np.int64)


class BinaryPatterns(Patterns):
    """The patterns of :mod:`~sage_cwsdp.model.patterns`. A marking has the ones in each region, and the zeros."""

    def __init__(self, with_complement: bool = False) -> None:
        self.with_complement = with_complement

    def letters(self, k: int) -> Array:
        return patterns.bits(k)

    def word_count(self, counts: Array) -> int:
        return patterns.word_count(counts)

    def restriction(self, k: int, words: tuple[int, ...]) -> Array:
        return patterns.bits(k)[:, list(words)] @ (1 << np.arange(len(words)))

    def no_words(self, n: int) -> Array:
        return np.array([n])

    def orbit(self, counts: Sequence[int]) -> Orbit:
        return Orbit(tuple(counts))

    def symmetries(self, k: int) -> Array:
        return patterns.pattern_symmetries(k, self.with_complement)

    def reorderings(self, k: int) -> list[Array]:
        images = super().reorderings(k)
        return images + [image[::-1] for image in images if self.with_complement]

    def joined(self, cells: Array, types: Array) -> Array:
        return patterns.joined(cells, types)

    def list_lengths(self, k: int, lists: int) -> list[int]:
        return [2**k] * lists

    def fits(self, cells: Array, marking: Sequence[Array]) -> bool:
        return bool(np.all(sum(marking) <= cells))

    def placements(self, cells: Array, marking: Sequence[Array]) -> int:
        return prod(comb(size, a) * comb(size - a, b) for size, a, b in zip(cells, *marking, strict=True))

    def matching(self, cells: Array, types: Array, marking: Sequence[Array] = ()) -> Array:
        ones, zeros = marking or (0 * cells, 0 * cells)
        return binomials(int(cells.max()))[cells - ones - zeros, types - ones].prod(axis=-1)

    def shared(self, tuples: Array, k: int) -> Array:
        return np.hstack([tuples[:, -(2**k) :], tuples[:, : 2**k]])
