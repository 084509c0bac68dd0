"""
Words, codes and their orbits: what all spaces offer, and the two binary ones.

Up to the order of the coordinates, a list of k binary words is given by its 2^k *cells*: entry p is the number of
coordinates in which word b has bit b of p. A further word has a *type*, its number of ones in each cell.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import combinations, permutations
from math import comb, factorial, prod
from operator import add, itemgetter, sub
from typing import Optional

from .document import Cell
from .portable import zip
from .refusal import require

Counts = tuple[int, ...]
Orbit = Optional[Counts]  # None for a set that is no code  # noqa: UP045
Terms = Iterator[tuple[Orbit, int]]


def size(cells: Counts) -> int:
    """The number of words."""
    return len(cells).bit_length() - 1


def collected(terms: Iterable[tuple[Orbit, int]]) -> list[tuple[Orbit, int]]:
    """The same sum, with one term for each orbit."""
    sums: dict[Orbit, int] = {}
    for orbit, coefficient in terms:
        sums[orbit] = sums.get(orbit, 0) + coefficient
    return list(sums.items())


def multinomial(counts: Counts) -> int:
    return factorial(sum(counts)) // prod(map(factorial, counts))


def added(start: Counts, places: Iterable[int], numbers: Iterable[int], sign: int = 1) -> Counts:
    """Add each number at its place, or subtract it."""
    result = list(start)
    for place, number in zip(places, numbers, strict=True):
        result[place] += sign * number
    return tuple(result)


def pattern(p: int, words: Iterable[int]) -> int:
    """What is left of the column p if only these words are kept, in this order."""
    return sum((p >> word & 1) << place for place, word in enumerate(words))


@cache
def patterns(k: int, words: Counts) -> list[int]:
    return [pattern(p, words) for p in range(2**k)]


def own_types(cells: Counts) -> list[Counts]:
    """The types of the words themselves."""
    return [tuple(m * (p >> word & 1) for p, m in enumerate(cells)) for word in range(size(cells))]


@cache
def differences(k: int) -> list[tuple[int, itemgetter]]:
    """For each two of k words, the later one, and what picks the cells in which they differ."""
    pairs = combinations(reversed(range(k)), 2)
    return [(b, itemgetter(*(p for p in range(2**k) if (p >> a ^ p >> b) & 1))) for b, a in pairs]


@cache
def reorderings(k: int) -> list[itemgetter]:
    return [itemgetter(*patterns(k, order)) for order in permutations(range(k))]


class AnySpace(ABC):
    """Some words with a group, and the codes in them that avoid some distances. A list of words is given by cells."""

    def __init__(self, cell: Cell, words: int, distances: Iterable[int], forbidden: Iterable[int]) -> None:
        self.n, self.d, self.w, self.q = cell[:4]
        self.cell, self.words = cell, words
        self.distances = [i for i in distances if i not in forbidden]
        self.known_extensions: dict[Counts, dict[Counts, Orbit]] = {}

    step = 2  # every distance is a multiple of this
    around_word: Counts  # the cells of one word
    empty: Orbit  # the orbits of no word and of one
    word: Orbit

    @abstractmethod
    def size(self, cells: Counts) -> int:
        """The number of words."""

    @abstractmethod
    def width(self, words: int) -> int:
        """The number of cells of so many words."""

    @abstractmethod
    def orbit(self, cells: Counts) -> Orbit:
        """Name the orbit of a set of words by its least cells under the group and the orders of the words."""

    @abstractmethod
    def types(self, cells: Counts) -> list[Counts]:
        """The types of all words of the space, in lexicographic order."""

    def joined(self, cells: Counts, word: Counts) -> Counts:
        """The cells after a word of that type is appended. Outside the binary spaces, these are the type itself."""
        return word

    @abstractmethod
    def words_of_type(self, cells: Counts, word: Counts) -> int:
        """How many words have that type."""

    @abstractmethod
    def kept(self, cells: Counts, words: Counts) -> Counts:
        """The cells of some of the words."""

    @abstractmethod
    def distance(self, cells: Counts, a: int, b: int) -> int:
        """The distance between two of the words."""

    @abstractmethod
    def tuples_from_word(self, cells: Counts) -> int:
        """The number of ordered tuples that start with a given word, and whose set is in the orbit of these words."""

    @abstractmethod
    def require_words(self, cells: Counts) -> None:
        """The cells must be those of some words of the space."""

    def require_code(self, cells: Counts) -> None:
        self.require_words(cells)
        require(len(self.orbit(cells) or ()) == len(cells), "the fixed words are not the distinct words of a code")

    def pairs(self) -> dict[Counts, int]:
        """The cells of a word with itself or with another code word, and N_u, the number of such words."""
        one = self.around_word
        return {self.joined(one, word): self.words_of_type(one, word) for word in self.extensions(one)}

    def extensions(self, cells: Counts) -> dict[Counts, Orbit]:
        """The types of the words that form a code with the given ones, these included, and the orbit of that code."""
        if cells not in self.known_extensions:
            orbits = ((word, self.orbit(self.joined(cells, word))) for word in self.types(cells))
            self.known_extensions[cells] = {word: orbit for word, orbit in orbits if orbit}
        return self.known_extensions[cells]


class Space(AnySpace):
    """The binary words of weight w, or of even weight if w is None."""

    def __init__(self, cell: Cell, forbidden: Iterable[int] = ()) -> None:
        n, d, w, *_ = cell
        self.weights = range(0, n + 1, 2) if w is None else range(w, w + 1)
        words = sum(comb(n, weight) for weight in self.weights)
        super().__init__(cell, words, range(d, (n if w is None else 2 * w) + 1, 2), forbidden)
        self.around_word = (n, 0) if w is None else (n - w, w)
        self.empty, self.word = self.orbit((n,)), self.orbit(self.around_word)

    def size(self, cells: Counts) -> int:
        return size(cells)

    def width(self, words: int) -> int:
        return 1 << words

    def around_pair(self, distance: int) -> Counts:
        """The cells of two words at that distance."""
        n, w, t = self.n, self.w, distance // 2
        return (n - distance, 0, distance, 0) if w is None else (n - w - t, t, t, w - t)

    def orbit(self, cells: Counts) -> Orbit:
        k = size(cells)
        for later, differing in differences(k):
            distance = sum(differing(cells))
            if distance == 0:
                return self.orbit(self.kept(cells, tuple(word for word in range(k) if word != later)))
            if distance not in self.distances:
                return None
        if k == 0:
            return cells
        complement = cells[::-1]
        if self.w is None:  # translating by the first word, which is even, leaves just these sums
            cells = tuple(map(add, cells, complement))
        images = [cells, complement] if self.w is not None and 2 * self.w == self.n else [cells]
        return min([reorder(image) for image in images for reorder in reorderings(k)])

    def types(self, cells: Counts) -> list[Counts]:
        starts: list[tuple[Counts, int]] = [((), 0)]
        room, least, most = sum(cells), self.weights[0], self.weights[-1]
        for m in cells:
            room -= m
            starts = [
                ((*start, i), weight + i)
                for start, weight in starts
                for i in range(max(0, least - weight - room), min(m, most - weight) + 1)
            ]
        return [ones for ones, weight in starts if weight in self.weights]

    def joined(self, cells: Counts, word: Counts) -> Counts:
        return (*map(sub, cells, word), *word)

    def words_of_type(self, cells: Counts, word: Counts) -> int:
        return prod(map(comb, cells, word))

    def kept(self, cells: Counts, words: Counts) -> Counts:
        return added((0,) * 2 ** len(words), patterns(size(cells), words), cells)

    def distance(self, cells: Counts, a: int, b: int) -> int:
        return sum(self.kept(cells, (a, b))[1:3])

    def tuples_from_word(self, cells: Counts) -> int:
        orders = {reorder(cells) for reorder in reorderings(size(cells))}
        if self.w is None:  # translate the first word to zero; the rest may then be any words with these cells
            orders = {tuple(order[p] + order[-1 - p] for p in range(0, len(cells), 2)) for order in orders}
        elif 2 * self.w == self.n:
            orders |= {order[::-1] for order in orders}
        tuples = sum(map(multinomial, orders))
        return tuples if self.w is None else tuples // self.words

    def require_words(self, cells: Counts) -> None:
        require(min(cells) >= 0 and sum(cells) == self.n, f"the cells do not divide {self.n} points")
        require(all(sum(ones) in self.weights for ones in own_types(cells)), "a fixed word has the wrong weight")

    def require_code(self, cells: Counts) -> None:
        self.require_words(cells)
        require(self.w is not None or not any(cells[1::2]), "the first fixed word is not zero")
        super().require_code(cells)
