"""Rules that each word must obey on its own. Each limits how often some letters occur at some places."""

from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..cell import Cell, Part
from ..errors import InvalidCode
from ..model.arrays import Array
from .alphabets import shown
from .isometry import Isometry
from .word_set import WordSet


class Rule(NamedTuple):
    """
    A word has from ``least`` to ``most`` of the ``letters`` at the ``places``, which count from 0 at the left.

    A part of a cell is described by such rules. So are a range of GC content, and a limit on the runs of a letter.

    EXAMPLES::

        sage: from sage_cwsdp import Code
        sage: from sage_cwsdp.codes.rules import Rule
        sage: Rule(range(1, 4), (0r,), 0r, 2r).require(Code(["ACAA", "CAAA"]))
        Traceback (most recent call last):
        ...
        InvalidCode: word 2 (CAAA) has 3 of the letter A in coordinates 2 to 4, not 0 to 2
    """

    places: range
    letters: tuple[int, ...]
    least: int
    most: int

    def counts(self, rows: Array) -> Array:
        """Return how many of the letters each word has at the places."""
        return np.isin(rows[:, self.places.start : self.places.stop], self.letters).sum(axis=1)

    def require(self, code: WordSet) -> None:
        """Raise ``InvalidCode``, naming the first word that breaks the rule."""
        counts, (places, letters, least, most) = self.counts(code._rows), self
        if len(wrong := np.flatnonzero((counts < least) | (counts > most))):
            where = f"coordinates {places.start + 1} to {places.stop}" if places[1:] else f"coordinate {places.stop}"
            where = f" in {where}" * (len(places) < code.length())
            if most or letters != tuple(range(max(letters[0], 2), code.q)):
                names = f"letter{'s' * (len(letters) > 1)} {shown([code.alphabet[letter] for letter in letters])}"
                fault = f"{counts[wrong[0]]} of the {names}{where}, not {least}{f' to {most}' * (most > least)}"
            else:
                stray = next(letter for letter in code._rows[wrong[0], places] if letter in letters)
                own = shown(code.alphabet[: letters[0]])
                fault = f"the letter {code.alphabet[stray]}{where}, which may only have {own}"
            more = f"; {len(wrong)} words in all do not fit there" * (len(wrong) > 1)
            raise InvalidCode(f"{code._describe(int(wrong[0]))} has {fault}{more}")


def placed_parts(cell: Cell) -> list[tuple[range, Part]]:
    """Return each part of a cell after its places."""
    ends = accumulate(part.length for part in cell.parts)
    return [(range(end - part.length, end), part) for end, part in zip(ends, cell.parts, strict=True)]


def rules_of(cell: Cell) -> Iterator[Rule]:
    """Yield the rules that pick the words of a cell from all words over its largest alphabet."""
    for places, part in placed_parts(cell):
        if part.q < cell.q:
            yield Rule(places, tuple(range(part.q, cell.q)), 0, 0)
        for letters, count in zip(cell.letters(part)[1:], part.counts[1:], strict=True):
            yield Rule(places, letters, count, count)


def normalising(cell: Cell) -> tuple[Isometry, Isometry]:
    """Return the map from the words of a cell to those of the normalised cell, if that is as long, and the map back."""
    placed = sorted(placed_parts(cell), key=lambda each: (each[1].classes, each[1].length, max(each[1].counts)))
    letters = np.tile(np.arange(cell.q), (cell.n, 1))
    for places, part in placed:
        if len(set(part.classes)) == 1 and part.counts[-1] > part.counts[0]:
            first, second = cell.letters(part)
            letters[np.ix_(places, first + second)] = second + first
    there = Isometry.of(np.argsort([place for places, _ in placed for place in places]), letters)
    return there, Isometry(tuple(np.argsort(there.marks).tolist()), cell.q)
