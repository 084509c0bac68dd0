"""
Words as a user lists them, before they are known to be a code, and the pairs among them that are too close.

They may repeat. In a sample sheet, only the samples of one lane can clash. With two indexes, the demultiplexer allows
mismatches in each, so the *distance* of two samples is the larger of the distances of their indexes.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import CodeFileError
from ..model.arrays import Array
from ..support.limits import check_limits
from .alphabets import NUCLEOTIDES
from .code import Code
from .convert import Words, namer
from .distances import Planes, closest_pair
from .files.reading import Reading
from .words import distinct, texts_of

MAX_COUNTED = 30_000  # words; in a longer plain list, one closest pair is found, and the others are not counted
MAX_LISTED = 10_000  # pairs
MAX_LANE = 63
LANE_RANGE = re.compile(r"(\d{1,9})(?:\.0+)?(?:-(\d{1,9}))?")
APART = 2**15  # stands for the distance of two samples that share no lane


class Pair(NamedTuple):
    """Two words, by their names and their letters, and their distance. ``text`` also says where they stand."""

    first: str
    second: str
    first_word: str
    second_word: str
    distance: int
    text: str


class Closeness(NamedTuple):
    """The ``least`` distance, if any two words meet; the ``total`` of close pairs, if known; and the closest."""

    least: int | None
    total: int | None
    pairs: tuple[Pair, ...]


NO_PAIRS = Closeness(None, 0, ())


class Composition(NamedTuple):
    """The fewest and the most letters G and C in an index, its longest run of one letter, and a word with that run."""

    length: int
    least_gc: int
    most_gc: int
    longest_run: int
    example: str


def longest_runs(rows: Array) -> Array:
    """Return the length of the longest run of one letter in each word."""
    longest = run = np.ones(len(rows), dtype=int)
    for goes_on in (rows[:, 1:] == rows[:, :-1]).T:
        run = run * goes_on + 1
        longest = np.maximum(longest, run)
    return longest


def _lanes_in(cell: str) -> int:
    """Return the lanes that a cell names, as bits, or 0 if it names none properly. An empty cell means all."""
    if cell.lower() in ("", "*", "all"):
        return 2 ** (MAX_LANE + 1) - 1
    ranges = [(int(first), int(last or first)) for first, last in LANE_RANGE.findall(cell)]
    if not all(1 <= first <= last <= MAX_LANE for first, last in ranges):
        return 0
    return sum({2**lane for first, last in ranges for lane in range(first, last + 1)})


@dataclass(frozen=True)
class Samples:
    """The words of a ``reading``, which need not come from a file."""

    reading: Reading

    @classmethod
    def of(cls, words: Words | Code) -> "Samples":
        """Return those of a code, or of a list."""
        if isinstance(words, Code):
            return cls(Reading(words._rows, words.alphabet, words._names, words._name, [""], sheet=words._sheet))
        return cls(Reading(*words, namer(words.names), [""]))

    def __len__(self) -> int:
        return len(self.reading.rows)

    @cached_property
    def indexes(self) -> list[Array]:
        """The rows of the one index, or of the two."""
        rows, split = self.reading.rows, self.reading.sheet.split
        return [rows] if split is None else [rows[:, :split], rows[:, split:]]

    @cached_property
    def lanes(self) -> Array | None:
        """The lanes of each sample as bits, unless all have the same."""
        cells = self.reading.sheet.lanes or ()
        bits = {cell: _lanes_in(cell) for cell in dict.fromkeys(cells)}
        for cell in (cell for cell, lanes in bits.items() if not lanes):
            name = self.reading.name(cells.index(cell))
            raise CodeFileError(f"{name} has the lane {cell[:40]!r}, which is no number from 1 to {MAX_LANE}")
        return np.array([bits[cell] for cell in cells], dtype=np.uint64) if len(set(bits.values())) > 1 else None

    @property
    def is_plain(self) -> bool:
        """Whether every two words must differ as those of a code do."""
        return self.lanes is None and len(self.indexes) == 1

    @cached_property
    def _firsts(self) -> Array:
        return distinct(self.reading.rows)

    def code_of(self, rows: Array, kind: type[Code] = Code, w: int | None = None) -> Code:
        """Return the distinct ones among all rows or those of an index, after checking any weight."""
        reading, kept = self.reading, self._firsts if rows is self.reading.rows else distinct(rows)
        own = replace(reading, rows=rows[kept], names=None, name=lambda position: reading.name(int(kept[position])))
        return kind._of_reading(replace(own, distance=None), w)

    def _texts(self, positions: list[int]) -> dict[int, str]:
        indexes = (texts_of(rows[positions], self.reading.alphabet) for rows in self.indexes)
        return dict(zip(positions, map("+".join, zip(*indexes, strict=True)), strict=True))

    def _pairs(self, found: list[tuple[int, int, int]]) -> Iterator[Pair]:
        """Yield the pairs with these distances and positions."""
        names, name = self.reading.names, self.reading.name
        words = self._texts(list({position for _, *both in found for position in both})) if found else {}
        plain = namer(names, name)
        for distance, i, j in found:
            one, other = f"{name(i)} ({words[i]})", f"{name(j)} ({words[j]})"
            text = f"{one} and {other} are at distance {distance}" if distance else f"{other} repeats {name(i)}"
            yield Pair(plain(i), plain(j), words[i], words[j], distance, text)

    def _rows_of_distances(self) -> Iterator[Array]:
        """Yield the distances from each word to the later ones."""
        planes = [Planes(rows, max(2, len(self.reading.alphabet))) for rows in self.indexes]
        for position in range(len(self) - 1):
            check_limits()
            row = planes[0].after(position)
            if planes[1:]:
                row = np.maximum(row, planes[1].after(position))
            if self.lanes is not None:
                row = np.where(self.lanes[position + 1 :] & self.lanes[position], row, np.uint16(APART))
            yield row

    def _counted(self, below: int | None) -> Closeness:
        least, counts, found = APART, Counter[int](), list[tuple[int, int, int]]()
        for first, row in enumerate(self._rows_of_distances()):
            least = min(least, own := int(row.min()))
            if own >= (limit := min(APART, below or least + 1)):
                continue
            for distance in range(own, min(limit, int(row[row < limit].max()) + 1)):
                later = first + 1 + np.flatnonzero(row == distance)
                found += [
                    (distance, first, second) for second in later[: max(0, MAX_LISTED - counts[distance])].tolist()
                ]
                counts[distance] += len(later)
        limit = below or least + 1
        pairs = tuple(self._pairs([pair for pair in sorted(found)[:MAX_LISTED] if pair[0] < limit]))
        return Closeness(least if least < APART else None, sum(n for i, n in counts.items() if i < limit), pairs)

    def _one_closest(self, below: int) -> tuple[int, int] | None:
        rows = self.reading.rows
        if len(self._firsts) == len(rows):
            return closest_pair(rows, len(self.reading.alphabet), below)
        repeat = int(np.setdiff1d(np.arange(len(rows)), self._firsts)[0])
        return int((rows == rows[repeat]).all(axis=1).argmax()), repeat

    def closeness(self, below: int | None = None) -> Closeness:
        """Return the pairs at a distance ``below`` a limit, or without one those at the least distance."""
        if not self.is_plain or (len(self) <= MAX_COUNTED and (self.is_dna or below is None)):
            return self._counted(below)
        rows = self.reading.rows
        if (pair := self._one_closest(below or rows.shape[1] + 1)) is None:  # far quicker than a count
            return NO_PAIRS
        if len(self) <= MAX_COUNTED:
            return self._counted(below)
        distance = int(np.count_nonzero(rows[pair[0]] != rows[pair[1]]))
        return Closeness(distance, None, tuple(self._pairs([(distance, *pair)])))

    @cached_property
    def closest(self) -> Closeness:
        """The pairs at the least distance."""
        return self.closeness()

    @property
    def is_dna(self) -> bool:
        """Whether the letters are nucleotides."""
        letters = set(map(str.upper, self.reading.alphabet))
        return len(letters) > 3 and letters <= NUCLEOTIDES | {"N"}

    def compositions(self) -> Iterator[Composition]:
        """Yield that of each index of DNA."""
        is_gc = np.isin(list(map(str.upper, self.reading.alphabet)), ["G", "C"])
        for rows in self.indexes if self.is_dna else ():
            counts, runs = is_gc[rows].sum(axis=1), longest_runs(rows)
            example = f"{self.reading.name(worst := int(runs.argmax()))} ({self._texts([worst])[worst]})"
            yield Composition(rows.shape[1], int(counts.min()), int(counts.max()), int(runs[worst]), example)
