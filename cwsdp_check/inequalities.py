"""The added inequalities for binary codes."""

from functools import cache
from math import comb, prod
from operator import add, getitem, sub
from typing import Any

from .constraints import distribution
from .counting import SHARED, Counting, multiply, require_bound
from .document import Label
from .johnson import Recursions
from .matrices import Duals, naming
from .one_word import Pairing
from .portable import zip
from .refusal import require
from .space import Counts, Space, Terms, size
from .symmetry import rows

# For each kind: how many numbers come before the cells, and its degree.
LAYOUTS = {**SHARED, "anticode": (1, 1), "sphere": (2, 1), "local": (1, 3)}
LISTS = {"size": 1, "count": 2, "anticode": 2, "sphere": 2, "local": 6}  # with the cells; the other kinds have three


@cache
def containing(m: int, ones: int, zeros: int) -> list[int]:
    """For each i, the number of words of length m and weight i with some given ones and zeros."""
    return [comb(m - ones - zeros, i - ones) if i >= ones else 0 for i in range(m + 1)]


@cache
def overlaps(cells: Counts, points: Counts, ones: Counts) -> list[int]:
    """For each s, the number of words of a type that are one at s of the given points."""
    if not cells:
        return [1]
    m, given, i = cells[-1], points[-1], ones[-1]
    last = [comb(given, s) * comb(m - given, i - s) for s in range(min(given, i) + 1)]
    return multiply(overlaps(cells[:-1], points[:-1], ones[:-1]), last)


def require_points(cells: Counts, *lists: Counts) -> None:
    fits = all(min(given) >= 0 and sum(given) <= m for m, *given in zip(cells, *lists, strict=True))
    require(fits, "the given points do not fit the cells")


class Inequalities(Counting):
    """A marking is two lists: the given ones and the given zeros in each cell."""

    kinds = frozenset({*LAYOUTS, "parity", "degree"})  # these two have no cells, and read their own numbers
    space: Space

    def __init__(self, space: Space, recursions: Recursions, words: int) -> None:
        super().__init__(space, words)
        self.recursions = recursions

    def arguments(self, label: Label) -> list[Any]:
        if label[0] not in LAYOUTS:
            return [label[1:]]
        (start, degree), lists = LAYOUTS[label[0]], LISTS.get(label[0], 3)
        rest = label[1 + start :]
        width = len(rest) // lists
        require(width in (1, 2, 4, 8, 16) and len(rest) == width * lists, "the label has the wrong length")
        self.require_fixed(rest[:width], degree)
        return [*label[1 : 1 + start], *(rest[c : c + width] for c in range(0, len(rest), width))]

    def type_bound(self, cells: Counts, word: Counts) -> int:
        require_points(cells, word)
        require(sum(word) in self.space.weights, "no word has that type")
        return self.recursions.profile(*zip(cells, word, strict=True))

    def marking_bound(self, cells: Counts, *marking: Counts) -> int:
        require_points(cells, *marking)
        (ones, zeros), n, w = map(sum, marking), self.space.n, self.space.w
        return self.recursions.code(n - ones - zeros, None if w is None else w - ones)

    def slack(self, bound: int, cells: Counts, *marking: Counts) -> Terms:
        yield self.space.orbit(cells), bound
        tables = list(map(containing, cells, *marking))
        for word, orbit in self.space.extensions(cells).items():
            if number := prod(map(getitem, tables, word)):
                yield orbit, -number

    def anticode(self, r: int, cells: Counts, points: Counts) -> Terms:
        require_points(cells, points)
        n, d, w, given = self.space.n, self.space.d, self.space.w, sum(points)
        require(r >= 0 and given - 2 * r > (n - d if w is None else w - d // 2), "two of its words may be in a code")
        yield self.space.orbit(cells), 1
        for word, orbit in self.space.extensions(cells).items():
            yield orbit, -sum(overlaps(cells, points, word)[given - r :])

    def sphere(self, bound: int, r: int, cells: Counts, centre: Counts) -> Terms:
        require_points(cells, centre)
        n, d, w, z = self.space.n, self.space.d, self.space.w, sum(centre)
        require(2 * r >= d, "the radius is below d/2")
        shared, odd = divmod(z + (w or 0) - r, 2)
        profile = [(n, r)] if w is None else [(z, shared), (n - z, w - shared)]
        require_bound(bound, 0 if odd else self.recursions.profile(*profile))
        yield self.space.orbit(cells), bound
        for word, orbit in self.space.extensions(cells).items():
            for s, number in enumerate(overlaps(cells, centre, word)):
                distance = z + sum(word) - 2 * s
                yield orbit, -number * (1 if distance == r else bound if distance < d - r else 0)

    def degree(self, numbers: Counts) -> Terms:
        """The size is at most a bound, since one more word would give the busiest points too high a degree."""
        space, n, w = self.space, self.space.n, self.space.w
        if w is None:
            raise ValueError("it is only for constant weight")
        require(len(numbers) % 5 == 2, "the label has the wrong length")
        require(min(numbers) >= 0, "it has a negative number")
        require(n > 0, "it needs a point")
        bound, m = numbers[:2]
        q, r = divmod((bound + 1) * w, n)
        # What a word with i ones at the r busy points adds to the left side, and the most that all words can add.
        shares = {i: -m * i for i in range(max(0, w + r - n), min(w, r) + 1)}
        right = -m * r * (q + 1)
        for start in range(2, len(numbers), 5):
            multiplier, a, b, c, e = numbers[start : start + 5]
            require_points((r, n - r), (a, c), (b, e))
            for i in shares:
                shares[i] += multiplier * comb(i, a) * comb(r - i, b) * comb(w - i, c) * comb(n - r - w + i, e)
            markings = comb(r, a) * comb(r - a, b) * comb(n - r, c) * comb(n - r - c, e)
            right += multiplier * markings * self.recursions.code(n - a - b - c - e, w - a - c)
        left = (bound + 1) * min(shares.values())
        require(
            left > right, f"it does not refute {bound + 1} words: the recursions and premises give {left} <= {right}"
        )
        return distribution(space, {0: bound - 1, **dict.fromkeys(space.distances, -1)})

    def moments(self, polynomial: list[int], cells: Counts, *marking: Counts) -> Terms:
        ones, zeros = marking
        require_points(cells, ones, zeros)
        space = self.space
        markings = prod(comb(m, a) * comb(m - a, b) for m, a, b in zip(cells, ones, zeros, strict=True))
        translated = space.w is None and size(cells) == 0
        yield space.orbit(cells), polynomial[0] * markings * (2 ** (ones[0] + zeros[0]) if translated else 1)
        if translated and ones[0]:
            return  # a constant term alone is the value at N = 0, which is not negative
        for r, coefficient in enumerate(polynomial[1:], 1):
            if translated:  # the first word fixes the values at the given points; translate it to zero
                yield from self.power(coefficient * space.words, space.around_word, r - 1, (0, 0, zeros[0], 0))
            else:
                yield from self.power(coefficient, cells, r, ones + zeros)

    def agreeing(self, cells: Counts, longer: Counts) -> Counts:
        return longer[-len(cells) :] + longer[: len(cells)]

    def local(self, duals: Duals) -> Terms:
        """The means of x_D (U - N) x_a x_b."""
        space = self.space
        pairings: dict[tuple[int, Counts], Pairing] = {}
        for label, dual in duals.items():
            with naming(label):
                bound, cells, ones, zeros, *shapes = self.arguments(label)
                require_bound(bound, self.marking_bound(cells, ones, zeros))
                m, shape = len(cells), sum(shapes, ())
                fine = (*ones, *zeros, *map(sub, cells, map(add, ones, zeros)))
                allowed = space.extensions(cells)
                types = [word for word in space.types(fine) if tuple(sum(word[c::m]) for c in range(m)) in allowed]
                pairings.setdefault((bound, fine), Pairing(fine)).add(shape, rows(fine, types, shape, []), dual)
        for (bound, fine), pairing in pairings.items():
            m = len(fine) // 3
            for words, weight in pairing.entries():
                # The axes of words are: the bits of a and b; given one, given zero or free; the cell of D.
                ones, zeros, free = (
                    tuple(words[(3 * bits + part) * m + c] for bits in range(4) for c in range(m)) for part in range(3)
                )
                cells = tuple(map(sum, zip(ones, zeros, free, strict=True)))
                if space.orbit(cells):
                    yield from ((orbit, weight * c) for orbit, c in self.slack(bound, cells, ones, zeros))
