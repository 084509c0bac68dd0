"""
Words in parts, each over an alphabet that is split into classes. Over `q` letters there is one part with one class.

The group permutes the coordinates of each part, and in each coordinate the letters of each class. The *pattern* of a
coordinate is the least column of letters that the group makes of it. With one class, that is a partition of the words.
The patterns of one word more are the *classes* of letters around fixed words, so a type or a marking is one list, with
a number for each of those.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from itertools import accumulate, combinations, pairwise, product
from math import factorial, perm, prod
from typing import NamedTuple

import numpy as np

from ...cell import MIXED, QARY, Cell
from ...support.lazy_sage import sage
from ..arrays import Array, expand_ranges, run_starts
from ..johnson import Johnson, PartsJohnson, QaryJohnson, profile_of
from ..levels import PAIRS
from ..patterns import Orbit, Patterns
from .base import Space, Thinning

MOST_WORDS = 4
QUICK_PROFILES = 3000  # that the recursion from one type may visit
MOST_PREMISE_CELLS = 12

Column = tuple[int, ...]
Alphabet = tuple[int, ...]  # the sizes of its classes, which take the letters 0, 1, ... in order


def split_letters(alphabet: Alphabet, fixed: Column) -> list[tuple[list[int], range]]:
    """Return, for each class, the letters that a pattern uses, and the rest."""
    ends = list(pairwise([0, *accumulate(alphabet)]))
    used = [sorted({a for a in fixed if first <= a < last or len(alphabet) == 1}) for first, last in ends]
    return [(own, range(first + len(own), last)) for own, (first, last) in zip(used, ends, strict=True)]


def _next_letters(alphabet: Alphabet, fixed: Column) -> dict[int, int]:
    """Return the classes around a pattern, as their first letter and their size. A lone class lists an empty rest."""
    sizes: dict[int, int] = {}
    for used, rest in split_letters(alphabet, fixed):
        sizes |= dict.fromkeys(used, 1) | ({rest.start: len(rest)} if rest or len(alphabet) == 1 else {})
    return sizes


@cache
def columns(alphabets: tuple[Alphabet, ...], k: int) -> dict[tuple[int, Column], int]:
    """
    Return the position of each part and pattern of ``k`` words. For no word these are the regions, not the counts.

    EXAMPLES::

        sage: from sage_cwsdp.model.spaces.qary import columns
        sage: [column for _, column in columns(((2, 2),), 2)]
        [(0, 0), (0, 1), (0, 2), (2, 0), (2, 2), (2, 3)]
    """
    if not k:
        return {(part, ()): part for part in range(len(alphabets))}
    longer = [(p, (*fixed, a)) for p, fixed in columns(alphabets, k - 1) for a in _next_letters(alphabets[p], fixed)]
    return {pattern: place for place, pattern in enumerate(longer)}


def pattern_of(alphabet: Alphabet, column: Sequence[int]) -> Column:
    """Return the pattern of a column of letters."""
    names: dict[int, int] = {}
    for used, rest in split_letters(alphabet, tuple(column)):
        names |= {a: name for name, a in enumerate(sorted(used, key=column.index), rest.start - len(used))}
    return tuple(names[a] for a in column)


def position(alphabets: tuple[Alphabet, ...], part: int, column: Sequence[int]) -> int:
    """Return the position among the counts of a column of letters in a part."""
    return columns(alphabets, len(column))[part, pattern_of(alphabets[part], column)]


@cache
def partitions(k: int) -> tuple[Column, ...]:
    """
    Return the partitions of ``k`` words, each as the numbers of the words' parts. For no word there is none.

    EXAMPLES::

        sage: from sage_cwsdp.model.spaces.qary import partitions
        sage: partitions(3)
        ((0, 0, 0), (0, 0, 1), (0, 1, 0), (0, 1, 1), (0, 1, 2))
    """
    return tuple(column for _, column in columns(((MOST_WORDS,),), k) if column)


def partition_index(column: Sequence[object]) -> int:
    """Return the position, among :func:`partitions`, of the partition that a column of letters makes."""
    first_seen = list(dict.fromkeys(column))
    return partitions(len(column)).index(tuple(map(first_seen.index, column)))


class Classes(NamedTuple):
    """For each class of letters around some words: its region, its size, and the class of a part that holds it."""

    regions: Array
    letters: Array
    within: Array  # numbered through all parts

    def by_region(self, numbers: Array) -> Array:
        """Add up the numbers, which lie along the last axis, in each region."""
        return np.add.reduceat(numbers, run_starts(self.regions), axis=-1)


@cache
def classes(alphabets: tuple[Alphabet, ...], k: int) -> Classes:
    """
    Return the classes around ``k`` words.

    EXAMPLES::

        sage: from sage_cwsdp.model.spaces.qary import classes
        sage: [part.tolist() for part in classes(((5,),), 2)]
        [[0, 0, 1, 1, 1], [1, 4, 1, 1, 3], [0, 0, 0, 0, 0]]
    """
    regions = columns(alphabets, k).items()
    listed = [(region, size) for (p, fixed), region in regions for size in _next_letters(alphabets[p], fixed).values()]
    region_of, letters = np.array(listed).T
    return Classes(region_of, letters, _restriction(alphabets, k + 1, (k,)))


@cache
def _letters(alphabets: tuple[Alphabet, ...], k: int) -> Array:
    return np.array([column for _, column in columns(alphabets, k)]) if k else np.zeros((0, 0), np.int64)


@cache
def _restriction(alphabets: tuple[Alphabet, ...], k: int, words: tuple[int, ...]) -> Array:
    if not words:
        return np.full(len(_letters(alphabets, k)), -1)
    return np.array([position(alphabets, p, [column[b] for b in words]) for p, column in columns(alphabets, k)])


@cache
def _symmetries(alphabets: tuple[Alphabet, ...], k: int) -> Array:
    orders = sorted(tuple(int(b) - 1 for b in g.tuple()) for g in sage.SymmetricGroup(k).iteration("BFS"))
    return np.array([_restriction(alphabets, k, order) for order in orders])


@cache
def _column_counts(alphabets: tuple[Alphabet, ...], k: int) -> Array:
    split = (zip(alphabets[p], split_letters(alphabets[p], own), strict=True) for p, own in columns(alphabets, k))
    return np.array([prod(perm(size, len(used)) for size, (used, _) in own) for own in split], dtype=np.int64)


@cache
def _exact_factorials(n: int) -> Array:
    return np.array([factorial(k) for k in range(n + 1)], dtype=object)


def _arrangements(counts: Array, sizes: Sequence[int], letters: Array) -> Array:
    """Return the number of ways to fill regions of these sizes with so many points of each sort, from its letters."""
    n, used = int(sum(sizes)), counts.any(axis=0)
    counts, letters = counts[:, used], letters[used]
    powers = np.array([[int(count) ** e for e in range(n + 1)] for count in letters], dtype=object).reshape(-1, n + 1)
    orders = prod(map(factorial, sizes)) // _exact_factorials(n)[counts].prod(axis=-1)
    return np.asarray(orders * powers[np.arange(len(letters)), counts].prod(axis=-1))


class QaryOrbit(Orbit):
    """
    An orbit of codes over classes of letters, given by how often one of them makes each pattern.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: triple = CodeBound(4, 3, q=3).program("A3").orbits[-1]
        sage: triple.counts, triple.distances, triple.words()
        ((0, 0, 0, 0, 4), (4, 4, 4), ['0000', '1111', '2222'])
    """

    listed: Sequence[Sequence[int]] | None = None  # a column for each count; by default, the partitions

    @property
    def size(self) -> int:
        """The number of words."""
        return len(self._columns()[0]) if self.counts else 0

    def _columns(self) -> Sequence[Sequence[int]]:
        by_length = {len(partitions(k)): partitions(k) for k in range(MOST_WORDS + 1) if self.listed is None}
        return by_length[len(self.counts)] if self.listed is None else self.listed


class Partitions(Patterns):
    """The patterns of the words of a cell."""

    def __init__(self, cell: Cell) -> None:
        self.alphabets = tuple(part.classes for part in cell.parts)
        self.lengths = np.array([part.length for part in cell.parts])
        self._words = {len(self.letters(k)): k for k in range(MOST_WORDS + 1)}
        self._names = None if cell.gc is None else np.concatenate(cell.letters(cell.parts[0]))

    def letters(self, k: int) -> Array:
        return _letters(self.alphabets, k)

    def word_count(self, counts: Array) -> int:
        return self._words[counts.shape[-1]]

    def restriction(self, k: int, words: tuple[int, ...]) -> Array:
        return _restriction(self.alphabets, k, words)

    def no_words(self, n: int) -> Array:
        return np.zeros(0, dtype=np.int64)

    def orbit(self, counts: Sequence[int]) -> Orbit:
        orbit, letters = QaryOrbit(tuple(counts)), self.letters(self._words[len(counts)])
        orbit.listed = (letters if self._names is None else self._names[letters]).tolist()
        return orbit

    def symmetries(self, k: int) -> Array:
        return _symmetries(self.alphabets, k)

    def of_words(self, words: Sequence[Sequence[int]]) -> Array:
        """Return the counts of one tuple of words."""
        letters = np.array(words) if self._names is None else np.argsort(self._names)[np.array(words)]
        parts = np.repeat(range(len(self.lengths)), self.lengths).tolist()
        found = [position(self.alphabets, *own) for own in zip(parts, letters.T.tolist(), strict=True)]
        return np.bincount(np.array(found, dtype=np.int64), minlength=len(self.letters(len(words))))

    def column_counts(self, k: int) -> Array:
        """Return the number of columns of letters that make each pattern of one or more words."""
        return _column_counts(self.alphabets, k)

    def tuple_counts(self, counts: Array) -> Array:
        """Return the number of tuples with each row of counts, as Python integers."""
        if not (k := self.word_count(counts)):
            return np.ones(len(counts), dtype=object)
        return _arrangements(counts, self.lengths.tolist(), self.column_counts(k))

    def sizes(self, regions: Array) -> Array:
        """Return the sizes of the regions around fixed words, along the last axis."""
        return regions if regions.shape[-1] else np.tile(self.lengths, (*regions.shape[:-1], 1))

    def classes(self, regions: Array) -> Classes:
        """Return the classes around fixed words."""
        return classes(self.alphabets, self.word_count(regions))

    def room(self, regions: Array) -> Array:
        """Return the most points that each class around fixed words can have, along the last axis."""
        around = self.classes(regions)
        return np.asarray(self.sizes(regions)[..., around.regions] * (around.letters > 0))

    def joined(self, regions: Array, types: Array) -> Array:
        return types

    def list_lengths(self, k: int, lists: int) -> list[int]:
        return [len(self.letters(k + 1))] * min(lists, 1)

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
        later = self.letters(self.word_count(tuples))[:, k:]
        agree = (later == later[:, :1]).all(axis=1)
        return self.restrict(tuples * agree, range(k + 1))


class QarySpace(Space):
    """
    The words with the parts of a cell, which is neither `A(n,d)` nor `A(n,d,w)`.

    All words over `q` letters have simpler labels and recursions, and more levels. They are called ``plain``.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: space = CodeBound(4, 3, q=3).program().ambient
        sage: space.neighbours(), space.extend(space.word[None], [3, 4]).tolist()
        ({0: 1, 1: 8, 2: 24, 3: 32, 4: 16}, [[0, 4], [1, 3]])
    """

    rare_orbits_are_common = True  # such as words that differ everywhere
    patterns: Partitions

    def __init__(self, parameters: Cell) -> None:
        super().__init__(parameters)
        self.name, self.parts, self.patterns = parameters.space, self.parameters.parts, Partitions(self.parameters)
        self.word = np.array([count for part in self.parts for count in part.counts])
        self.is_free = len(self.word) == len(self.parts)  # whether it has all words over its alphabets
        self.plain = self.names_orbits = self.name == QARY
        self.without_levels = () if self.plain else (PAIRS,)

    @property
    def is_a_code(self) -> bool:
        return self.d == 1 + self.parameters.has_even_distances

    @cached_property
    def _neighbours(self) -> dict[int, int]:
        pairs, found = self.row_types(self.word), Counter[int]()
        counts = self.patterns.matching(self.word, pairs)
        for distance, count in zip(self.patterns.distance(pairs, 0, 1).tolist(), counts, strict=True):
            found[distance] += count
        return dict(sorted(found.items()))

    def neighbours(self) -> dict[int, int]:
        return self._neighbours

    def counts_of(self, words: object, cell: Cell) -> Array:
        try:
            rows = [list(word) for word in words[: MOST_WORDS + 1]]  # type: ignore[index]
        except TypeError:
            rows = [[]]
        if any(len(row) != self.n for row in rows):
            raise TypeError(f"orbit must be an Orbit, or a list of words of {self.n} letters, not {words!r}")
        if not 2 <= len(rows) <= MOST_WORDS:
            raise ValueError(f"an orbit with a variable has 2 to {MOST_WORDS} words")
        letters = list(dict.fromkeys(letter for row in rows for letter in row))
        return self.patterns.of_words([list(map(letters.index, row)) for row in rows])

    def row_types(self, regions: Array) -> Array:
        return self.extend(regions[None], range(self.n + 1))

    def holds(self, counts: Array) -> bool:
        try:
            k = self.patterns.word_count(counts)
        except KeyError:
            return False
        are_words = all((self.patterns.restrict(counts, [b]) == self.word).all() for b in range(k))
        return are_words and not (k and counts[self.patterns.column_counts(k) == 0].any())

    def extend(self, counts: Array, distances: Iterable[int], thin: Thinning | None = None) -> Array:
        k, (region_of, letters, within) = self.patterns.word_count(counts), self.patterns.classes(counts)
        listed, allowed = self.patterns.letters(k + 1), np.isin(self.n - np.arange(self.n + 1), list(distances))
        agrees = (listed[:, :k] == listed[:, k:]).astype(np.int16)  # [class, fixed word]
        most = int(np.flatnonzero(allowed).max(initial=-1))  # agreements with one word
        left = self.patterns.sizes(counts).astype(np.int16)  # [partial word, region]
        types, agreed = np.zeros((len(counts), len(letters)), np.int16), np.zeros((len(counts), k), np.int16)
        usable = self.patterns.room(counts).sum(axis=0) > 0
        for place in np.flatnonzero(usable).tolist():
            region, own = region_of[place], within == within[place]
            is_last = not usable[place + 1 :][region_of[place + 1 :] == region].any()
            room = np.minimum(left[:, region], (most - agreed[:, agrees[place] > 0]).min(axis=1, initial=self.n))
            if not self.is_free:  # no class gets too many letters, so in the end each has its count
                room = np.minimum(room, self.word[within[place]] - types[:, own].sum(axis=1))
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
        """The distances, and the counts. In a plain space, those where more than one pair of words agree will do."""
        listed = self.patterns.letters(k)
        distances = [listed[:, a] != listed[:, b] for a, b in combinations(range(k), 2)]
        needed = listed.max(axis=1) < k - 2 if self.plain else self.patterns.column_counts(k) > 0
        return np.array([*distances, *np.eye(len(listed), dtype=bool)[needed]], dtype=np.int64).T, self.n + 1

    def recursions(self, known: Mapping[Cell, int]) -> Johnson:
        return QaryJohnson(self.d, self.parameters.q, known) if self.plain else PartsJohnson(self.parameters, known)

    def _bound(self, johnson: Johnson, around: Classes, counts: Array) -> int:
        """Return a bound on the number of code words with so many letters from each class."""
        pairs = np.split(np.column_stack([around.letters, counts]), run_starts(around.regions)[1:])
        return johnson.of_profile(profile_of(region.tolist() for region in pairs)) if counts.min() >= 0 else 0

    def recursive_bound(self, johnson: Johnson, ones: int = 0, zeros: int = 0) -> int:
        assert not (ones or zeros), "the bound on marked letters depends on their classes"
        return johnson.of_profile(self.profile())

    def marked_bounds(self, johnson: Johnson, regions: Array, markings: Array) -> Array:
        """Return :meth:`marked_bound` for each row of ``markings``, as Python integers."""
        left = self.word - self.patterns.restrict(markings, [self.patterns.word_count(regions)])
        distinct, which = np.unique(left, axis=0, return_inverse=True)
        bounds = [self._bound(johnson, classes(self.patterns.alphabets, 0), counts) for counts in distinct]
        return np.array(bounds, dtype=object)[which.ravel()]

    def marked_bound(self, johnson: Johnson, regions: Array, marking: Sequence[Array]) -> int:
        return int(self.marked_bounds(johnson, regions, marking[0][None])[0])

    def type_bound(self, johnson: Johnson, regions: Array, row: Array) -> int:
        return min(self.recursive_bound(johnson), self._bound(johnson, self.patterns.classes(regions), row))

    def type_bound_is_quick(self, regions: Array, row: Array) -> bool:
        return self.plain or prod((row + 1).tolist()) <= QUICK_PROFILES

    def recursion_is_exact(self) -> bool:
        """All words, or over `q` letters those with a check letter, or the constant ones."""
        return self.is_a_code or (self.plain and (self.d == 2 or self.d >= self.n))

    def most_shared(self, d: int) -> tuple[int, int]:
        return self.n - d, 0

    def may_use(self, cell: Cell) -> bool:
        cell = cell.normalised()
        return cell.d - cell.uses_even_codes <= self.d and (cell.space in (QARY, MIXED) or not self.plain)

    def is_near(self, cell: Cell) -> bool:
        """Return whether shortening and puncturing lead to the length and the distance of a normalised cell."""
        return cell.n + self.d - cell.d <= self.n and (cell.space == QARY or not self.plain)

    def wider_cells(self) -> list[Cell]:
        cell = self.parameters
        return [] if self.plain else [Cell(self.n, self.d, cell.w if cell.q == 2 else None, cell.q)]

    def premise_cells(self, depth: int) -> list[Cell]:
        """Of many, the longest are taken. A mixed cell also rests on the codes over each of its alphabets alone."""
        ranges = (range(max(count - depth, 0), count + 1) for count in self.word.tolist())
        counts = [own for own in product(*ranges) if max(self.n - depth, 1) <= sum(own) < self.n]
        ends = list(pairwise([0, *accumulate(len(part.classes) for part in self.parts)]))
        longest = sorted(counts, key=sum)[-MOST_PREMISE_CELLS:]
        cells = [self.parameters.with_counts([own[first:last] for first, last in ends]) for own in longest]
        alone = [Cell(part.length, self.d, q=part.q) for part in self.parts if self.name == MIXED]
        if self.name == MIXED and len(self.parts) > 1:
            alone += [Cell(self.n - 1, self.d, q=self.parts[0].q), Cell(self.n, self.d, q=self.parts[0].q)]
        return [*alone, *(cell.plainer() for cell in cells), *self.wider_cells()]
