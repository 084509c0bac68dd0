"""
All words over `q` letters, up to permutations of the coordinates and of the letters in each.

Tuples of words over `q` letters, up to permutations of the coordinates and of the letters in each.

The pattern of a coordinate is the set partition of the words by their letters. The partitions of one word more are
the *classes* of letters around fixed words, so a type or a marking is one list, with a number for each of those.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import combinations
from math import comb, factorial, perm, prod
from typing import NamedTuple

import numpy as np

from ...cell import QARY, Cell
from ...support.lazy_sage import sage
from ..arrays import Array, expand_ranges
from ..johnson import Johnson, QaryJohnson, profile_of
from ..patterns import Orbit, Patterns
from .base import Space, Thinning

MOST_WORDS = 4
WORDS_BY_LENGTH = {0: 0, 1: 1, 2: 2, 5: 3, 15: 4}


@cache
def partitions(k: int) -> tuple[tuple[int, ...], ...]:
    """
    Return the partitions of ``k`` words, each as the numbers of the words' parts. For no word there is none.

    EXAMPLES::

        sage: from sage_cwsdp.model.spaces.qary import partitions
        sage: partitions(3)
        ((0, 0, 0), (0, 0, 1), (0, 1, 0), (0, 1, 1), (0, 1, 2))
    """
    if k < 2:
        return ((0,),) * k
    return tuple((*smaller, part) for smaller in partitions(k - 1) for part in range(max(smaller) + 2))


def partition_index(column: Sequence[object]) -> int:
    """Return the position, among :func:`partitions`, of the partition that a column of letters makes."""
    first_seen = list(dict.fromkeys(column))
    return partitions(len(column)).index(tuple(map(first_seen.index, column)))


class Classes(NamedTuple):
    """For each class of letters around some words, its region and its number of letters."""

    regions: Array
    letters: Array

    def by_region(self, numbers: Array) -> Array:
        """Add up the numbers, which lie along the last axis, in each region."""
        return np.add.reduceat(numbers, np.flatnonzero(np.diff(self.regions, prepend=-1)), axis=-1)


@cache
def classes(k: int, q: int) -> Classes:
    """
    Return the classes around ``k`` words.

    EXAMPLES::

        sage: from sage_cwsdp.model.spaces.qary import classes
        sage: [part.tolist() for part in classes(2, 5)]
        [[0, 0, 1, 1, 1], [1, 4, 1, 1, 3]]
    """
    regions = [partition_index(fixed) if k else 0 for *fixed, _ in partitions(k + 1)]
    letters = [1 if new in fixed else max(q - new, 0) for *fixed, new in partitions(k + 1)]
    return Classes(np.array(regions), np.array(letters))


@cache
def _restriction(k: int, words: tuple[int, ...]) -> Array:
    return np.array([partition_index([column[b] for b in words]) if words else -1 for column in partitions(k)], int)


@cache
def _symmetries(k: int) -> Array:
    orders = sorted(tuple(int(b) - 1 for b in g.tuple()) for g in sage.SymmetricGroup(k).iteration("BFS"))
    return np.array([_restriction(k, order) for order in orders])


@cache
def _exact_factorials(n: int) -> Array:
    return np.array([factorial(k) for k in range(n + 1)], dtype=object)


def _arrangements(counts: Array, sizes: Sequence[int], letters: Array) -> Array:
    """Return the number of ways to fill regions of these sizes with so many points of each sort, from its letters."""
    n = int(sum(sizes))
    powers = np.array([[int(count) ** e for e in range(n + 1)] for count in letters], dtype=object)
    orders = prod(map(factorial, sizes)) // _exact_factorials(n)[counts].prod(axis=-1)
    return np.asarray(orders * powers[np.arange(len(letters)), counts].prod(axis=-1))


class QaryOrbit(Orbit):
    """
    An orbit of codes over more than two letters, given by how often one of them makes each partition.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: triple = CodeBound(4, 3, q=3).program("A3").orbits[-1]
        sage: triple.counts, triple.distances, triple.words()
        ((0, 0, 0, 0, 4), (4, 4, 4), ['0000', '1111', '2222'])
    """

    __slots__ = ()

    @property
    def size(self) -> int:
        """The number of words."""
        return WORDS_BY_LENGTH[len(self.counts)]

    def _columns(self) -> Sequence[Sequence[int]]:
        return partitions(self.size)


class Partitions(Patterns):
    """The patterns of words of length ``n`` over ``q`` letters."""

    def __init__(self, n: int, q: int) -> None:
        self.n, self.q = n, q

    def letters(self, k: int) -> Array:
        return np.array(partitions(k), dtype=np.int64).reshape(len(partitions(k)), k)

    def word_count(self, counts: Array) -> int:
        return WORDS_BY_LENGTH[counts.shape[-1]]

    def restriction(self, k: int, words: tuple[int, ...]) -> Array:
        return _restriction(k, words)

    def no_words(self, n: int) -> Array:
        return np.zeros(0, dtype=np.int64)

    def orbit(self, counts: Sequence[int]) -> Orbit:
        return QaryOrbit(tuple(counts))

    def symmetries(self, k: int) -> Array:
        return _symmetries(k)

    def of_words(self, words: Sequence[Sequence[object]]) -> Array:
        """Return the counts of one tuple of words."""
        columns = [partition_index(column) for column in zip(*words, strict=True)]
        return np.bincount(np.array(columns, dtype=np.int64), minlength=len(partitions(len(words))))

    def column_counts(self, k: int) -> Array:
        """Return the number of columns of letters that make each partition."""
        return np.array([perm(self.q, max(column) + 1) for column in partitions(k)], dtype=np.int64)

    def tuple_counts(self, counts: Array) -> Array:
        """Return the number of tuples with each row of counts, as Python integers."""
        if not (k := self.word_count(counts)):
            return np.ones(len(counts), dtype=object)
        return _arrangements(counts, [self.n], self.column_counts(k))

    def sizes(self, regions: Array) -> Array:
        """Return the sizes of the regions around fixed words, along the last axis."""
        return regions if regions.shape[-1] else np.full((*regions.shape[:-1], 1), self.n)

    def classes(self, regions: Array) -> Classes:
        """Return the classes around fixed words."""
        return classes(self.word_count(regions), self.q)

    def joined(self, regions: Array, types: Array) -> Array:
        return types

    def list_lengths(self, k: int, lists: int) -> list[int]:
        return [len(partitions(k + 1))] * min(lists, 1)

    def fitting(self, regions: Array, markings: Array) -> Array:
        """Return for which rows of ``markings`` the regions have room, and the classes have letters."""
        around = self.classes(regions)
        has_room = (around.by_region(markings) <= self.sizes(regions)).all(axis=-1)
        return np.asarray(has_room & ~markings[..., around.letters == 0].any(axis=-1))

    def fits(self, regions: Array, marking: Sequence[Array]) -> bool:
        return all(self.fitting(regions, marks) for marks in marking)

    def all_placements(self, regions: Array, markings: Array) -> Array:
        """Return :meth:`placements` for each row of ``markings``, as Python integers."""
        around, sizes = self.classes(regions), self.sizes(regions)
        with_unmarked = np.concatenate([markings, sizes - around.by_region(markings)], axis=-1)
        return _arrangements(with_unmarked, sizes.tolist(), np.append(around.letters, np.ones_like(sizes)))

    def placements(self, regions: Array, marking: Sequence[Array]) -> int:
        return int(self.all_placements(regions, marking[0][None])[0])

    def matching(self, regions: Array, types: Array, marking: Sequence[Array] = ()) -> Array:
        around = self.classes(regions)
        [marks] = marking or [0 * around.letters]
        possible, counts = (types >= marks).all(axis=1), np.zeros(len(types), dtype=object)
        unmarked = self.sizes(regions) - around.by_region(marks)
        counts[possible] = _arrangements(types[possible] - marks, unmarked.tolist(), around.letters)
        return counts

    def shared(self, tuples: Array, k: int) -> Array:
        words = self.word_count(tuples)
        agree = np.array([len(set(column[k:])) == 1 for column in partitions(words)])
        return self.restrict(tuples * agree, range(k + 1))


class QarySpace(Space):
    """
    The words of length `n` over `q \\ge 3` letters. The group is the wreath product of `S_q` and `S_n`.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: space = CodeBound(4, 3, q=3).program().ambient
        sage: space.neighbours(), space.extend(space.word[None], [3, 4]).tolist()
        ({0: 1, 1: 8, 2: 24, 3: 32, 4: 16}, [[0, 4], [1, 3]])
    """

    name = QARY
    rare_orbits_are_common = True  # such as words that differ everywhere
    patterns: Partitions

    def __init__(self, parameters: Cell) -> None:
        super().__init__(parameters)
        self.q, self.patterns = parameters.q, Partitions(self.n, parameters.q)
        self.word = np.array([self.n])

    @property
    def is_a_code(self) -> bool:
        return self.d == 1

    def neighbours(self) -> dict[int, int]:
        return {i: comb(self.n, i) * (self.q - 1) ** i for i in range(self.n + 1)}

    def counts_of(self, words: object, cell: Cell) -> Array:
        try:
            rows = [list(word) for word in words[: MOST_WORDS + 1]]  # type: ignore[index]
        except TypeError:
            rows = [[]]
        if any(len(row) != self.n for row in rows):
            raise TypeError(f"orbit must be an Orbit, or a list of words of {self.n} letters, not {words!r}")
        if not 2 <= len(rows) <= MOST_WORDS:
            raise ValueError(f"an orbit with a variable has 2 to {MOST_WORDS} words")
        return self.patterns.of_words(rows)

    def row_types(self, regions: Array) -> Array:
        return self.extend(regions[None], range(self.n + 1))

    def holds(self, counts: Array) -> bool:
        if not (k := WORDS_BY_LENGTH.get(len(counts))):
            return k == 0
        return bool(counts.sum() == self.n and not counts[self.patterns.column_counts(k) == 0].any())

    def extend(self, counts: Array, distances: Iterable[int], thin: Thinning | None = None) -> Array:
        k, (region_of, letters) = self.patterns.word_count(counts), self.patterns.classes(counts)
        columns, allowed = self.patterns.letters(k + 1), np.isin(self.n - np.arange(self.n + 1), list(distances))
        agrees = (columns[:, :k] == columns[:, k:]).astype(np.int16)  # [class, fixed word]
        most = int(np.flatnonzero(allowed).max(initial=-1))  # agreements with one word
        left = self.patterns.sizes(counts).astype(np.int16)  # [partial word, region]
        types, agreed = np.zeros((len(counts), len(letters)), np.int16), np.zeros((len(counts), k), np.int16)
        for place in np.flatnonzero(letters).tolist():
            region = region_of[place]
            is_last = not letters[place + 1 :][region_of[place + 1 :] == region].any()
            room = np.minimum(left[:, region], (most - agreed[:, agrees[place] > 0]).min(axis=1, initial=self.n))
            parent, value = expand_ranges(left[:, region] * is_last, room + 1)
            if thin is not None:
                kept = thin(len(parent))
                parent, value = parent[kept], value[kept]
            types, left = types[parent], left[parent]
            types[:, place] = value
            left[:, region] -= types[:, place]
            agreed = agreed[parent] + types[:, place, None] * agrees[place]
        return types[allowed[agreed].all(axis=1)].astype(np.int64)

    def tuple_counts(self, counts: Array) -> Array:
        return self.patterns.tuple_counts(counts)

    def invariants(self, k: int, least_distance: int) -> tuple[Array, int]:
        """The distances, and the counts of the partitions that make more than one pair of words agree."""
        columns = self.patterns.letters(k)
        distances = [columns[:, a] != columns[:, b] for a, b in combinations(range(k), 2)]
        coarse = np.eye(len(columns), dtype=bool)[columns.max(axis=1) < k - 2]
        return np.array([*distances, *coarse], dtype=np.int64).T, self.n + 1

    def recursions(self, known: Mapping[Cell, int]) -> Johnson:
        return QaryJohnson(self.d, self.q, known)

    def type_bound(self, johnson: Johnson, regions: Array, row: Array) -> int:
        region_of, letters = self.patterns.classes(regions)
        classes = np.column_stack([letters, row])
        return johnson.of_profile(profile_of(classes[region_of == r].tolist() for r in range(region_of[-1] + 1)))

    def recursion_is_exact(self) -> bool:
        return self.d <= 2 or self.d >= self.n  # all words, those with a check letter, or the constant ones

    def most_shared(self, d: int) -> tuple[int, int]:
        return self.n - d, 0

    def is_near(self, cell: Cell) -> bool:
        """Return whether shortening and puncturing lead to the length and the distance of a normalised cell."""
        return cell.n + self.d - cell.d <= self.n

    def premise_cells(self, depth: int) -> list[Cell]:
        return [Cell(length, self.d, q=self.q) for length in range(max(self.n - depth, 1), self.n)]
