"""
Words over q >= 3 letters, their codes and the orbits of these.

The cells of a list of words are its *counts*: in how many coordinates it makes each partition. They are also the sizes
of the regions around these words. The type of a further word is the list of counts with that word appended.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import combinations, permutations, product
from math import comb, perm, prod
from operator import itemgetter

from .document import Cell
from .portable import zip
from .refusal import require
from .space import AnySpace, Counts, Orbit, Space, multinomial

Partition = tuple[int, ...]  # for each word, the number of its part
WORDS = {0: 0, 1: 1, 2: 2, 5: 3, 15: 4}  # by the number of counts


def parts_of(letters: Iterable[int]) -> Partition:
    numbers: dict[int, int] = {}
    return tuple(numbers.setdefault(letter, len(numbers)) for letter in letters)


@cache
def partitions(k: int) -> list[Partition]:
    return sorted(set(map(parts_of, product(range(k), repeat=k))))


@cache
def restrictions(k: int, words: Counts) -> list[int]:
    """For each partition of k words, the place of what is left if only these words are kept, in this order."""
    return [partitions(len(words)).index(parts_of(p[word] for word in words)) for p in partitions(k)]


@cache
def separating(k: int) -> list[tuple[int, itemgetter]]:
    """For each two of three or four words, the later one, and what picks the counts in which they differ."""
    pairs = combinations(reversed(range(k)), 2)
    return [(b, itemgetter(*(place for place, p in enumerate(partitions(k)) if p[a] != p[b]))) for b, a in pairs]


@cache
def renumberings(k: int) -> list[itemgetter]:
    return [itemgetter(*restrictions(k, order)) for order in permutations(range(k))]


@cache
def compositions(total: int, letters: Counts) -> list[Counts]:
    """The ways to share some points among classes with so many letters, in lexicographic order."""
    if not letters:
        return [] if total else [()]
    firsts = range(total + 1 if letters[0] else 1)
    return [(first, *rest) for first in firsts for rest in compositions(total - first, letters[1:])]


class QarySpace(AnySpace):
    def __init__(self, cell: Cell, forbidden: Iterable[int] = ()) -> None:
        super().__init__(cell, cell.q**cell.n, range(cell.d, cell.n + 1), forbidden)
        self.around_word = self.word = (cell.n,)
        self.empty = ()
        # By the number of fixed words and then by region, the number of letters in each class.
        self.letters = [[(1,) * len(set(p)) + (cell.q - len(set(p)),) for p in partitions(k)] for k in range(4)]

    def size(self, cells: Counts) -> int:
        return WORDS[len(cells)]

    def width(self, words: int) -> int:
        return len(partitions(words)) if words else 0

    def regions(self, cells: Counts, numbers: Counts) -> list[tuple[int, Counts, Counts]]:
        """Cut a list with a number for each class. For each region, give its size, its letters and its numbers."""
        found, start = [], 0
        for points, letters in zip(cells or (self.n,), self.letters[self.size(cells)], strict=True):
            found.append((points, letters, numbers[start : start + len(letters)]))
            start += len(letters)
        return found

    def around_pair(self, distance: int) -> Counts:
        return self.n - distance, distance

    def neighbours(self, distance: int) -> int:
        return comb(self.n, distance) * int((self.q - 1) ** distance)

    def orbit(self, cells: Counts) -> Orbit:
        k = WORDS[len(cells)]
        if k < 2:
            return cells
        if k == 2:
            return self.word if cells[1] == 0 else cells if cells[1] in self.distances else None
        for later, differing in separating(k):
            distance = sum(differing(cells))
            if distance == 0:
                return self.orbit(self.kept(cells, tuple(word for word in range(k) if word != later)))
            if distance not in self.distances:
                return None
        return min([renumber(cells) for renumber in renumberings(k)])

    def types(self, cells: Counts) -> list[Counts]:
        shares = (compositions(points, letters) for points, letters, _ in self.regions(cells, ()))
        return [sum(word, ()) for word in product(*shares)]

    def joined(self, cells: Counts, word: Counts) -> Counts:
        return word

    def words_of_type(self, cells: Counts, word: Counts) -> int:
        """How many words have that type. If it fills only some points of a region, count the words on those."""
        return prod(multinomial(own) * prod(map(pow, letters, own)) for _, letters, own in self.regions(cells, word))

    def kept(self, cells: Counts, words: Counts) -> Counts:
        result = [0] * self.width(len(words))
        for place, count in zip(restrictions(self.size(cells), words), cells, strict=True):
            result[place] += count
        return tuple(result)

    def distance(self, cells: Counts, a: int, b: int) -> int:
        return self.kept(cells, (a, b))[1]

    def tuples_from_word(self, cells: Counts) -> int:
        k = self.size(cells)
        columns = [perm(self.q, len(set(p))) for p in partitions(k)]
        orders = {renumber(cells) for renumber in renumberings(k)}
        return sum(multinomial(order) * prod(map(pow, columns, order)) for order in orders) // self.words

    def require_words(self, cells: Counts) -> None:
        if cells:
            require(min(cells) >= 0 and sum(cells) == self.n, f"the counts do not divide {self.n} points")
            used = (p for p, count in zip(partitions(self.size(cells)), cells, strict=True) if count)
            require(all(max(p) < self.q for p in used), f"the words need more than {self.q} letters")


def space_of(cell: Cell, forbidden: Iterable[int] = ()) -> Space | QarySpace:
    """The space of a cell that has the programs' parameters."""
    return Space(cell, forbidden) if cell.q == 2 else QarySpace(cell, forbidden)
