"""Limits on the number of code words in a set: of one type, with given letters, in an anticode, or on a sphere."""

from collections.abc import Sequence
from functools import cache
from math import comb

import numpy as np

from ..arrays import INT64_LIMIT, Array, binomials
from ..block import Block, Label
from ..spaces import BinarySpace, Space
from .base import AroundWords, Capacity, Inequality, SizeAssumption


class Count(AroundWords):
    r"""
    ``("count", U, regions, type)``: at most `U` code words have that type, so `x_D (U - \sum_v x_v) \ge 0` over them.

    Proof: they form a code with a constant weight in each region. Johnson's recursions apply in any one region,
    his count of pairs applies region by region, and merging two regions only weakens the conditions.
    Over `q` letters they have a constant number of letters from each class, and the same two arguments apply.

    ALGORITHM:

    The block is `U y(D) - \sum_v y(D \cup \{v\})`, where `v` runs over the words of the type.

    REFERENCES:

    - [AVZ2000] E. Agrell, A. Vardy and K. Zeger, Upper bounds for constant-weight codes
    - [KT2013] H. K. Kim and P. T. Toan, Improved semidefinite programming bound on sizes of codes
    """

    name, proved_in = "count", Space
    list_count, marked_lists, degree, fewest_words = 1, 1, 1, 1

    def derive(self) -> None:
        [row], ambient = self.lists, self.facts.ambient
        if not ambient.holds(ambient.patterns.joined(self.regions, row)):
            raise self.invalid("counts words that are not in the space")
        self.require_limit(self.numbers[0], ambient.type_bound(self.facts.johnson, self.regions, row))

    def matrix(self, batch: Sequence[Inequality]) -> Block:
        [row], (base, types, variables) = self.lists, self.facts.around(self.regions)
        counted = variables[(types == row).all(axis=1)]  # none if such words are too close to the fixed ones
        [words] = self.facts.ambient.patterns.matching(self.regions, row[None])
        return Block.linear(self.label, np.append(base, counted), [self.numbers[0], *[-words] * len(counted)])


class Shorten(Capacity):
    r"""
    ``("shorten", U, regions, ones, zeros)``: at most `U` code words have `a` given ones and `b` given zeros.

    Proof: deleting those points leaves a code, so `U = A(n-a-b, d, w-a)` or `U = A(n-a-b, d)` will do.
    Over `q` letters the label has one marking of `m` points, and `U = A_q(n-m, d)`. With several parts or classes,
    the rest of such a word has one letter fewer from the class of each mark, and `U` bounds the codes of that profile.

    ALGORITHM:

    The block is `U y(D) - \sum_v y(D \cup \{v\})`, where `v` runs over the words with the given ones and zeros.

    REFERENCES:

    - [Joh1962] S. M. Johnson, A new upper bound for error-correcting codes
    - [AVZ2000] E. Agrell, A. Vardy and K. Zeger, Upper bounds for constant-weight codes
    """

    name, proved_in = "shorten", Space
    list_count = marked_lists = 2

    def derive(self) -> None:
        self.require_limit(self.capacity, self.marked_limit())

    def weights(self, types: Array) -> Array:
        return self.facts.ambient.patterns.matching(self.regions, types, self.lists)


class Anticode(Capacity):
    r"""
    ``("anticode", r, regions, points)``: at most one code word is zero at no more than `r` of `s` given points.

    Proof: two such words share at least `s - 2r` ones, and the label is accepted only if that is too many.

    ALGORITHM:

    The block is `U y(D) - \sum_v y(D \cup \{v\})`, where `v` runs over those words, and `U = 1`.
    """

    name = "anticode"
    list_count = marked_lists = 1
    capacity = 1

    def derive(self) -> None:
        [radius], [points] = self.numbers, self.lists
        most_ones = self.facts.ambient.most_shared(self.facts.johnson.d)[0]
        if not 0 <= radius <= self.facts.ambient.n or points.sum() - 2 * radius <= most_ones:
            raise self.invalid("has a set in which two code words can lie")

    def weights(self, types: Array) -> Array:
        [radius], [points], table = self.numbers, self.lists, binomials(int(self.regions.max()))
        by_misses = [np.ones(len(types), dtype=object)] + [0] * radius
        for size, column, marked in zip(self.regions, types.T, points, strict=True):
            ways = [
                comb(marked, missed) * table[size - marked, column - marked + missed]
                for missed in range(min(radius, marked) + 1)
            ]
            by_misses = [
                sum(ways[e] * by_misses[total - e] for e in range(min(total + 1, len(ways))))
                for total in range(radius + 1)
            ]
        return np.asarray(sum(by_misses))


class SizeLimit(Capacity):
    r"""
    ``("size", L, regions)``: the code has at most `L` words. This is an assumption, which the bound must justify.

    Proof: a code of at least `L` words has a subcode of exactly `L`, which satisfies the inequality. So if the
    program's bound is below `L` there is no such code, every code satisfies the inequality, and the bound holds.

    ALGORITHM:

    The block is `U y(D) - \sum_v y(D \cup \{v\})`, where `v` runs over all words, and `U = L`.
    """

    name, proved_in = "size", Space
    list_count = marked_lists = 0

    @classmethod
    def assumption(cls, label: Label) -> SizeAssumption:
        return SizeAssumption(at_most=label[1])

    def derive(self) -> None:
        """Nothing is claimed here; the verifier compares the bound with the assumption."""

    def weights(self, types: Array) -> Array:
        return self.facts.ambient.patterns.matching(self.regions, types)


@cache
def distance_table(size: int) -> Array:
    """Return ``[p, t, i]``: in a region, the number of words of weight `t` at distance `i` from one of weight `p`."""
    table, choose = np.zeros((size + 1,) * 3, dtype=object), binomials(size)
    for p in range(size + 1):
        dropped, added = np.indices((p + 1, size - p + 1))
        table[p, p - dropped + added, dropped + added] = choose[p, dropped] * choose[size - p, added]
    return table


class Sphere(Capacity):
    r"""
    ``("sphere", U, r, regions, centre)``: `x_D (U - N_r - U N_{< d - r}) \ge 0`, where `r \ge d/2`.

    Here `N_r` counts the code words at distance `r` from a binary word of type ``centre``, which need not
    be in the space, and `N_{< d - r}` counts those closer to it than `d - r`.

    Proof: the words at distance `r` form a constant weight code, or one with two regions if the code has
    constant weight, so `N_r \le U`. If a code word is closer than `d - r \le d/2`, then by the triangle
    inequality it is the only such word, and `N_r = 0`.

    ALGORITHM:

    The block is `U y(D) - \sum_v y(D \cup \{v\})`, where `v` runs over the words at distance `r`, and `U` times over
    the closer ones.

    REFERENCES:

    - [AVZ2000] E. Agrell, A. Vardy and K. Zeger, Upper bounds for constant-weight codes
    - [KT2013] H. K. Kim and P. T. Toan, Improved semidefinite programming bound on sizes of codes
    """

    name = "sphere"
    number_count, list_count, marked_lists = 2, 1, 1

    def derive(self) -> None:
        (limit, radius), [centre], ambient = self.numbers, self.lists, self.facts.ambient
        assert isinstance(ambient, BinarySpace)
        if not self.facts.johnson.d <= 2 * radius <= 2 * ambient.n:
            raise self.invalid("has a radius that is not between d/2 and n")
        self.require_limit(limit, ambient.sphere_bound(self.facts.johnson, int(centre.sum()), radius))

    def weights(self, types: Array) -> Array:
        (limit, radius), [centre] = self.numbers, self.lists
        dtype = np.int64 if 2**self.facts.ambient.n < INT64_LIMIT else object  # which holds any number of words
        by_distance = np.zeros((len(types), radius + 1), dtype=dtype)  # [type, distance on the regions so far]
        by_distance[:, 0] = 1
        for size, ones, column in zip(self.regions.tolist(), centre, types.T, strict=True):
            before, by_distance = by_distance, np.zeros_like(by_distance)
            for i, ways in enumerate(distance_table(size)[ones, :, : radius + 1].astype(dtype)[column].T):
                rows = np.flatnonzero(ways)
                by_distance[rows, i:] += ways[rows, None] * before[rows, : radius + 1 - i]
        closer = by_distance[:, : max(self.facts.johnson.d - radius, 0)].sum(axis=1)
        return by_distance[:, radius].astype(object) + limit * closer.astype(object)
