"""The lower bound that a code proves."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations
from operator import le
from typing import NamedTuple

from .distance import closest_pair
from .document import DOUBLY, GC, MIXED, Cell, alphabets_of, points_in
from .portable import zip
from .refusal import require
from .words import read_words


class Expected(NamedTuple):
    """The parameters that the user states."""

    n: int | None = None
    d: int | None = None
    w: int | None = None
    q: int | None = None


class Code(NamedTuple):
    length: int
    size: int
    distance: int | None  # None for a single word
    weight: int | None  # None if there are several, or more than two letters
    q: int = 2  # the number of letters with which it was read
    needed: int = 2  # how many of them would do
    words: tuple[str, ...] = ()

    def counts_for(self, cell: Cell) -> bool:
        """Whether it bounds the cell from below: it is a code for a cell with the same programs' parameters."""
        distances = range(1, (self.distance or self.length + 2) + 1)
        if self.needed > cell.q:
            return False
        if not cell.is_binary:
            return cell.n == self.length and cell.reduced().d in distances and self.lies_in(cell)
        return any(Cell(self.length, d, w).reduced() == cell.reduced() for d in distances for w in (self.weight, None))

    def lies_in(self, cell: Cell) -> bool:
        """Whether the words lie in the cell's space, or in a copy of it. They must have its length and its letters."""
        if cell.space == MIXED:
            needed = sorted(ord(max(column)) - ord("0") + 1 for column in zip(*self.words, strict=True))
            return all(map(le, needed, sorted(alphabets_of(cell.parts))))
        if cell.space == GC:
            contents = ({word.count(a) + word.count(b) for word in self.words} for a, b in combinations("0123", 2))
            return {cell.parts[0][1][1]} in contents
        if cell.space == DOUBLY:
            for cut in map(points_in, cell.parts):
                halves = ((word[:cut], word[cut:]) for word in self.words)
                found = {tuple(((1, half.count("0")), (1, half.count("1"))) for half in two) for two in halves}
                if len(found) == 1 and cell._replace(parts=found.pop()).reduced() == cell.reduced():
                    return True
            return False
        return cell.w is None or all(self.length - word.count("0") == cell.w for word in self.words)


def read_code(content: bytes, expected: Expected, alphabet: Callable[[], int]) -> Code:
    """Unless q is stated, read a binary code. If the file is none, ``alphabet`` may allow more letters."""
    q = expected.q or 2
    try:
        lines = read_words(content, q)
    except ValueError:
        if expected.q or (q := alphabet()) == 2:
            raise
        lines = read_words(content, q)
    return measured(lines, expected, q)


def measured(lines: dict[str, int], expected: Expected, q: int = 2) -> Code:
    """Return the parameters of the words on some lines, if they are as expected."""
    words = list(lines)
    length, weights = len(words[0]), {word.count("1") for word in words}
    require(expected.n in (None, length), f"the words have length {length}, not {expected.n}")
    for word, number in lines.items():
        weight = length - word.count("0")
        require(expected.w in (None, weight), f"the word on line {number} has weight {weight}, not {expected.w}")
    needed = max(2, ord(max(set("".join(words)))) - ord("0") + 1)
    least = None
    if len(words) > 1:
        least, *pair = closest_pair(words, needed)
        a, b = sorted(lines[word] for word in pair)
        require(
            least >= (expected.d or 0), f"the words on lines {a} and {b} are at distance {least}, below {expected.d}"
        )
    common = min(weights) if len(weights) == 1 and q == 2 else None
    return Code(length, len(words), least, common, q, needed, tuple(words))
