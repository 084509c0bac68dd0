"""The added inequalities for codes over q >= 3 letters."""

from math import comb, prod
from operator import sub
from typing import Any

from .counting import SHARED, Counting
from .document import Label
from .portable import zip
from .qary_recursions import QaryRecursions
from .qary_space import QarySpace, partitions
from .refusal import require
from .space import Counts, Terms


class QaryInequalities(Counting):
    """A marking is one list: the number of given points in each class."""

    space: QarySpace

    def __init__(self, space: QarySpace, recursions: QaryRecursions, words: int) -> None:
        super().__init__(space, words)
        self.recursions = recursions

    def arguments(self, label: Label) -> list[Any]:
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
        require(sum(word) == self.space.n, "no word has that type")
        regions = self.space.regions(cells, word)
        return self.recursions.profile(*(tuple(zip(letters, own, strict=True)) for _, letters, own in regions))

    def marking_bound(self, cells: Counts, *marking: Counts) -> int:
        (given,) = marking
        return self.recursions.code(self.space.n - sum(given))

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
        return tuple(count for p, count in zip(partitions(words), longer, strict=True) if len(set(p[fixed:])) == 1)
