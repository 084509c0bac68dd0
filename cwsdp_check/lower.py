"""The lower bound that a code proves."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from .distance import closest_pair
from .document import Cell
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

    def counts_for(self, cell: Cell) -> bool:
        """Whether it bounds the cell from below: it is a code for a cell with the same programs' parameters."""
        distances = range(1, (self.distance or self.length + 2) + 1)
        if self.needed > cell.q:
            return False
        if cell.q > 2:
            return cell.n == self.length and cell.reduced().d in distances
        return any(Cell(self.length, d, w).reduced() == cell.reduced() for d in distances for w in (self.weight, None))


def read_code(content: bytes, expected: Expected, alphabet: Callable[[], int]) -> Code:
    """Unless q is stated, read a binary code. If the file is none, ``alphabet`` may allow more letters."""
    q = expected.q or 2
    try:
        lines = read_words(content, q)
    except ValueError:
        if expected.q or expected.w is not None or (q := alphabet()) == 2:
            raise
        lines = read_words(content, q)
    return measured(lines, expected, q)


def measured(lines: dict[str, int], expected: Expected, q: int = 2) -> Code:
    """Return the parameters of the words on some lines, if they are as expected."""
    words = list(lines)
    length, weights = len(words[0]), {word.count("1") for word in words}
    require(expected.n in (None, length), f"the words have length {length}, not {expected.n}")
    for word, number in lines.items():
        weight = word.count("1")
        require(expected.w in (None, weight), f"the word on line {number} has weight {weight}, not {expected.w}")
    needed = max(2, ord(max(set("".join(words)))) - ord("0") + 1)
    least = None
    if len(words) > 1:
        least, *pair = closest_pair(words, needed)
        a, b = sorted(lines[word] for word in pair)
        require(
            least >= (expected.d or 0), f"the words on lines {a} and {b} are at distance {least}, below {expected.d}"
        )
    return Code(length, len(words), least, min(weights) if len(weights) == 1 and q == 2 else None, q, needed)
