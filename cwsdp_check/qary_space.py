"""
Words over classes of letters, their codes and the orbits of these. A_q(n,d) has one part with one class.

The cells of a list of words are its *counts*: in how many coordinates of each part it makes each pattern. They are also
the sizes of the regions around these words. The type of a further word is the list of counts with that word appended.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import combinations, permutations, product
from math import prod
from operator import itemgetter

from .document import DOUBLY, Cell, points_in
from .portable import zip
from .refusal import require
from .space import AnySpace, Counts, Orbit, Space, added, multinomial

Alphabets = tuple[Counts, ...]  # for each part, the sizes of its classes
Pattern = tuple[int, ...]  # a letter for each word


def class_of(classes: Counts, letter: int) -> int:
    return int(len(classes) == 2 and letter >= classes[0])


def pattern_of(classes: Counts, column: Counts) -> Pattern:
    """Rename the letters of each class in the order in which they appear."""
    names: dict[int, int] = {}
    unused = [0, classes[0]]
    for letter in column:
        if letter not in names:
            names[letter] = unused[class_of(classes, letter)]
            unused[class_of(classes, letter)] += 1
    return tuple(names[letter] for letter in column)


@cache
def listed_patterns(alphabets: Alphabets, k: int) -> list[tuple[int, Pattern]]:
    """The part and the pattern for each count of k words. No word has one region in each part, but no counts."""
    found = set()
    for part, classes in enumerate(alphabets):
        letters = k if len(classes) == 1 else classes[0] + min(k, classes[1])
        found |= {(part, pattern_of(classes, column)) for column in product(range(letters), repeat=k)}
    return sorted(found)


def place_of(alphabets: Alphabets, part: int, column: Counts) -> int:
    """Where a column of letters is counted."""
    return listed_patterns(alphabets, len(column)).index((part, pattern_of(alphabets[part], column)))


@cache
def class_sizes(alphabets: Alphabets, k: int) -> list[Counts]:
    """For each region around k words, the number of letters in each of its classes."""
    found: dict[tuple[int, Pattern], Counts] = {}
    for part, (*fixed, letter) in listed_patterns(alphabets, k + 1):
        classes = alphabets[part]
        rest = max(0, sum(classes[: class_of(classes, letter) + 1]) - letter)  # the letters from this one on
        found[part, tuple(fixed)] = (*found.get((part, tuple(fixed)), ()), 1 if letter in fixed else rest)
    return list(found.values())


@cache
def restrictions(alphabets: Alphabets, k: int, words: Counts) -> Counts:
    """For each pattern of k words, the place of what is left if only these words are kept, in this order."""
    patterns = listed_patterns(alphabets, k)
    return tuple(place_of(alphabets, part, tuple(p[word] for word in words)) for part, p in patterns)


@cache
def separating(alphabets: Alphabets, k: int) -> list[tuple[int, itemgetter]]:
    """For each two of three or four words, the later one, and what picks the counts in which they differ."""
    pairs, patterns = combinations(reversed(range(k)), 2), listed_patterns(alphabets, k)
    return [(b, itemgetter(*(place for place, (_, p) in enumerate(patterns) if p[a] != p[b]))) for b, a in pairs]


@cache
def renumberings(alphabets: Alphabets, k: int) -> list[itemgetter]:
    return [itemgetter(*restrictions(alphabets, k, order)) for order in permutations(range(k))]


@cache
def compositions(total: int, letters: Counts) -> list[Counts]:
    """The ways to share some points among classes with so many letters, in lexicographic order."""
    if not letters:
        return [] if total else [()]
    firsts = range(total + 1 if letters[0] else 1)
    return [(first, *rest) for first in firsts for rest in compositions(total - first, letters[1:])]


class QarySpace(AnySpace):
    word: Counts

    def __init__(self, cell: Cell, forbidden: Iterable[int] = ()) -> None:
        self.alphabets = tuple(tuple(letters for letters, _ in part) for part in cell.profile())
        self.lengths = tuple(map(points_in, cell.profile()))
        self.around_word = self.word = tuple(c for part in cell.profile() for _, c in part)
        self.empty = ()
        self.sizes = {self.width(k): k for k in range(5)}
        self.step = 2 if cell.space == DOUBLY else 1
        distances = range(cell.d, min(cell.n, cell.n if cell.w is None else 2 * cell.w) + 1, self.step)
        super().__init__(cell, self.words_of_type((), self.word), distances, forbidden)

    def size(self, cells: Counts) -> int:
        return self.sizes[len(cells)]

    def width(self, words: int) -> int:
        return len(listed_patterns(self.alphabets, words)) if words else 0

    def regions(self, cells: Counts, numbers: Counts) -> list[tuple[int, Counts, Counts]]:
        """Cut a list with a number for each class. For each region, give its size, its letters and its numbers."""
        found, start = [], 0
        for points, letters in zip(cells or self.lengths, class_sizes(self.alphabets, self.size(cells)), strict=True):
            found.append((points, letters, numbers[start : start + len(letters)]))
            start += len(letters)
        return found

    def part_classes(self, cells: Counts) -> Counts:
        """For each class around some words, the place in ``word`` of the class of the part that holds it."""
        return restrictions(self.alphabets, self.size(cells) + 1, (self.size(cells),))

    def orbit(self, cells: Counts) -> Orbit:
        k = self.sizes[len(cells)]
        if k < 2:
            return cells
        if k == 2:  # their counts are the same in both orders
            distance = self.distance(cells, 0, 1)
            return self.word if distance == 0 else cells if distance in self.distances else None
        for later, differing in separating(self.alphabets, k):
            distance = sum(differing(cells))
            if distance == 0:
                return self.orbit(self.kept(cells, tuple(word for word in range(k) if word != later)))
            if distance not in self.distances:
                return None
        return min([renumber(cells) for renumber in renumberings(self.alphabets, k)])

    def types(self, cells: Counts) -> list[Counts]:
        starts: list[tuple[Counts, Counts]] = [((), self.word)]  # with the letters that each class has yet to give
        for points, letters, places in self.regions(cells, self.part_classes(cells)):
            shares = product(starts, compositions(points, letters))
            longer = ((start + share, added(left, places, share, -1)) for (start, left), share in shares)
            starts = [(start, left) for start, left in longer if min(left) >= 0]
        return [word for word, _ in starts]

    def words_of_type(self, cells: Counts, word: Counts) -> int:
        """How many words have that type. If it fills only some points of a region, count the words on those."""
        return prod(multinomial(own) * prod(map(pow, letters, own)) for _, letters, own in self.regions(cells, word))

    def kept(self, cells: Counts, words: Counts) -> Counts:
        return added((0,) * self.width(len(words)), restrictions(self.alphabets, self.size(cells), words), cells)

    def distance(self, cells: Counts, a: int, b: int) -> int:
        patterns = listed_patterns(self.alphabets, self.size(cells))
        return sum(count for (_, p), count in zip(patterns, cells, strict=True) if p[a] != p[b])

    def tuples_from_word(self, cells: Counts) -> int:
        k = self.size(cells)
        orders = {renumber(cells) for renumber in renumberings(self.alphabets, k)}
        chains = ([self.kept(order, tuple(range(j + 1))) for j in range(k)] for order in orders)
        return sum(prod(map(self.words_of_type, chain, chain[1:])) for chain in chains)

    def require_words(self, cells: Counts) -> None:
        if cells:
            require(min(cells) >= 0 and sum(cells) == self.n, f"the counts do not divide {self.n} points")
            for (part, p), count in zip(listed_patterns(self.alphabets, self.size(cells)), cells, strict=True):
                q = sum(self.alphabets[part])
                require(not count or max(p) < q, f"the words need more than {q} letters")
            inside = all(self.kept(cells, (word,)) == self.word for word in range(self.size(cells)))
            require(inside, "a word does not lie in the space")


def space_of(cell: Cell, forbidden: Iterable[int] = ()) -> Space | QarySpace:
    """The space of a cell that has the programs' parameters."""
    return Space(cell, forbidden) if cell.is_binary else QarySpace(cell, forbidden)
