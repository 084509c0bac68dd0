"""The parts of a label with fixed words over `q` letters, in words."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any

from ...model.block import Label
from ...model.inequalities.catalogue import KINDS
from ...model.spaces.qary import partitions
from ..phrases import counted, joined

COUNTS = (0, 1, 2, 5, 15)  # the numbers in a label for the regions of no word, one word, and so on
REGIONS = (
    "Over $q$ letters, a region of $D$ is a largest set of points at which the same words of $D$ agree. Its index "
    "has a digit for each word, and equal digits stand for equal letters: on $R_{010}$, only the second word differs. "
    "At a point, the letter of each word of $D$ is a class by itself, and the other letters form one more class."
)


def _region(partition: Sequence[int]) -> str:
    return "R_{" + "".join(map(str, partition)) + "}"


class AroundLetters:
    """The ``numbers`` of a label, the sizes of its ``regions``, and its number for each of their ``classes``."""

    def __init__(self, label: Label) -> None:
        kind: Any = KINDS[label[0]]
        self.numbers, listed = label[1 : 1 + kind.number_count], label[1 + kind.number_count :]
        self.words = [own + (label[0] != "size") * larger for own, larger in pairwise(COUNTS)].index(len(listed))
        self.regions = dict(zip(partitions(self.words), listed[: COUNTS[self.words]], strict=False))
        self.classes = dict(zip(partitions(self.words + 1), listed[COUNTS[self.words] :], strict=False))

    def fixed(self) -> str:
        """Return the sentence that describes `D`."""
        if not self.words:
            return "$D$ is empty."
        apart = [
            str(sum(size for digits, size in self.regions.items() if digits[a] != digits[b]))
            for a, b in combinations(range(self.words), 2)
        ]
        what = counted(self.words, "word") + f" at distance{'s' * (len(apart) > 1)} {joined(apart)}" * bool(apart)
        sizes = joined(f"$|{_region(digits)}| = {size}$" for digits, size in self.regions.items() if size)
        return f"$D$ has {what}, with {sizes}."

    def _letters(self, point: str, other: str) -> str:
        """Return text such as ``the letter of word 1 at 2 points of R_01``; ``other`` names the last class."""
        parts = []
        for (*region, digit), number in self.classes.items():
            letter = f"the letter of word {region.index(digit) + 1}" if digit in region else other
            place = f" of ${_region(region)}$" * bool(region)
            parts += [f"{letter} at {counted(number, point)}{place}"] * bool(number)
        return joined(parts)

    def of_a_type(self) -> str:
        """Return words for the code words of the type in the label."""
        return self._letters("point", "another letter")

    def marked(self) -> str:
        """Return the sentences that describe `D`, and the number `N` of the words with given letters."""
        letters = self._letters("given point", "a given other letter" if self.words else "a given letter")
        return f"{self.fixed()} $N$ counts " + (f"the code words with {letters}." if letters else "all words.")
