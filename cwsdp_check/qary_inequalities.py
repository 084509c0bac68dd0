"""The added inequalities for codes over q letters and over classes of letters."""

from math import comb, prod
from operator import sub
from typing import Any

from .counting import SHARED, Counting
from .document import Label, Region
from .portable import zip
from .qary_recursions import QaryRecursions
from .qary_space import QarySpace, listed_patterns
from .refusal import require
from .space import Counts, Terms, added


class QaryInequalities(Counting):
    """A marking is one list: the number of given points in each class."""

    space: QarySpace

    def __init__(self, space: QarySpace, recursions: QaryRecursions, words: int) -> None:
        super().__init__(space, words)
        self.recursions = recursions
        if not space.cell.space:  # the spaces over classes of letters lack it
            self.kinds |= {"parity"}

    def arguments(self, label: Label) -> list[Any]:
        if label[0] not in SHARED:
            return [label[1:]]
        (start, degree), has_list, width = SHARED[label[0]], label[0] != "size", self.space.width
        widths = {1 + start + width(k) + has_list * width(k + 1): width(k) for k in range(4)}  # by the label's length
        require(len(label) in widths, "the label has the wrong length")
        end = 1 + start + widths[len(label)]
        cells, numbers = label[1 + start : end], label[end:]
        self.require_fixed(cells, degree)
        if not has_list:
            return [*label[1 : 1 + start], cells]
        for points, letters, given in self.space.regions(cells, numbers):
            require(min(given) >= 0 and sum(given) <= points, "the given points do not fit the regions")
            require(letters[-1] or not given[-1], "it uses a class that has no letters")
        return [*label[1 : 1 + start], cells, numbers]

    def type_bound(self, cells: Counts, word: Counts) -> int:
        require(self.unmarked(cells, word) == (0,) * len(self.space.word), "no word has that type")
        bound = self.recursions.profile(*self.profile(cells, word))
        return min(bound, self.recursions.profile(*self.space.cell.parts)) if self.space.cell.space else bound

    def marking_bound(self, cells: Counts, *marking: Counts) -> int:
        left = self.unmarked(cells, *marking)
        return self.recursions.profile(*self.profile((), left)) if min(left) >= 0 else 0

    def profile(self, cells: Counts, word: Counts) -> list[Region]:
        return [tuple(zip(letters, own, strict=True)) for _, letters, own in self.space.regions(cells, word)]

    def unmarked(self, cells: Counts, given: Counts) -> Counts:
        """How many more letters a word has from each class of each part than a marking gives."""
        return added(self.space.word, self.space.part_classes(cells), given, -1)

    def slack(self, bound: int, cells: Counts, *marking: Counts) -> Terms:
        (given,) = marking
        yield self.space.orbit(cells), bound
        for word, orbit in self.space.extensions(cells).items():
            rest = tuple(map(sub, word, given))  # its type on the points that are not given
            if min(rest) >= 0:
                yield orbit, -self.space.words_of_type(cells, rest)

    def moments(self, polynomial: list[int], cells: Counts, *marking: Counts) -> Terms:
        (given,) = marking
        choices = prod(comb(points, sum(own)) for points, _, own in self.space.regions(cells, given))
        yield self.space.orbit(cells), polynomial[0] * choices * self.space.words_of_type(cells, given)
        for r, coefficient in enumerate(polynomial[1:], 1):
            yield from self.power(coefficient, cells, r, given)

    def agreeing(self, cells: Counts, longer: Counts) -> Counts:
        fixed, words = self.space.size(cells), self.space.size(longer)
        patterns = listed_patterns(self.space.alphabets, words)
        return tuple(count for (_, p), count in zip(patterns, longer, strict=True) if len(set(p[fixed:])) == 1)
