"""
How a space writes a tuple of words: as the number of coordinates with each pattern of letters.

Tuples of binary words up to a permutation of the coordinates.

A tuple of `k` words is described by `2^k` counts: entry `p` is the number of coordinates
at which word `b` equals bit `b` of `p`, for every `b`. Functions take one tuple a row.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache
from itertools import combinations, permutations
from math import comb, prod
from typing import NamedTuple

import numpy as np

from ..support.lazy_sage import sage
from .arrays import INT64_LIMIT, Array, binomials


@cache
def bits(k: int) -> Array:
    """Return the `2^k \\times k` matrix of the bits of the patterns."""
    return (np.arange(2**k)[:, None] >> np.arange(k)) & 1


def word_count(counts: Array) -> int:
    """Return the number of words in each tuple."""
    return int(counts.shape[-1]).bit_length() - 1


def all_types(regions: Array) -> Array:
    """Return the types of all binary words around fixed words, in lexicographic order."""
    return np.indices((regions + 1).tolist()).reshape(len(regions), -1).T


def joined(regions: Array, types: Array) -> Array:
    """Return the counts of the fixed words followed by a word of each type."""
    return np.hstack([regions - types, types]).astype(np.int64, copy=False)


def of_words(words: Sequence[int], n: int) -> Array:
    """Return the counts of one tuple of words, given as integers of ``n`` bits."""
    columns = [sum((word >> position & 1) << b for b, word in enumerate(words)) for position in range(n)]
    return np.bincount(np.array(columns, dtype=np.int64), minlength=2 ** len(words))


def multinomials(counts: Array) -> Array:
    """Return the number of tuples with each row of counts, as Python integers."""
    n = int(counts[0].sum()) if len(counts) else 0
    choose = binomials(n).astype(np.int64 if 2**n < INT64_LIMIT else object)  # which holds a number of words
    tuples = np.ones(len(counts), dtype=object)
    for _ in range(word_count(counts)):  # times the ways to choose the last word, given the others
        zeros, ones = np.split(counts, 2, axis=1)
        counts = zeros + ones
        tuples *= choose[counts, ones].prod(axis=1).astype(object)
    return tuples


@cache
def pattern_symmetries(k: int, with_complement: bool) -> Array:
    """
    Return the group that reorders ``k`` words, and may complement them, as it acts on patterns.

    EXAMPLES::

        sage: from sage_cwsdp.model.patterns import pattern_symmetries
        sage: pattern_symmetries(4, False).shape, pattern_symmetries(4, True).shape
        ((24, 16), (48, 16))
    """
    generators = [bits(k) @ (1 << (np.array(g.tuple(), dtype=int) - 1)) for g in sage.SymmetricGroup(k).gens()]
    if with_complement:
        generators.append(np.arange(2**k)[::-1])
    group = sage.PermutationGroup([(g + 1).tolist() for g in generators], domain=list(range(1, 2**k + 1)))
    # The default iteration would start GAP, which takes 0.3 s and 90 MB.
    return np.array(sorted(g.tuple() for g in group.iteration("BFS")), dtype=np.int64) - 1


class Orbit(NamedTuple):
    """
    An orbit of codes, given by the column-pattern counts of one of them.

    EXAMPLES::

        sage: from sage_cwsdp import Orbit
        sage: pair = Orbit((1, 2, 2, 1))
        sage: pair.size, pair.distances, pair.words()
        (2, (4,), ['011001', '000111'])
    """

    counts: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of words."""
        return len(self.counts).bit_length() - 1

    @property
    def distances(self) -> tuple[int, ...]:
        """The distances between the words."""
        columns, pairs = list(zip(self._columns(), self.counts, strict=True)), combinations(range(self.size), 2)
        return tuple(int(sum(count for column, count in columns if column[a] != column[b])) for a, b in pairs)

    def words(self) -> list[str]:
        """
        Return one code in the orbit.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(7, 4, 3).program("A3").orbits[1].words()
            ['0011001', '0000111']
        """
        columns = list(zip(self._columns(), self.counts, strict=True))
        return ["".join([str(column[b]) * count for column, count in columns]) for b in range(self.size)]

    def _columns(self) -> Sequence[Sequence[int]]:
        return bits(self.size).tolist()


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
