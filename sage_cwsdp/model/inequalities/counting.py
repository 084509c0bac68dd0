"""Limits on the number of code words in a set: of one type, with given letters, in an anticode, or anywhere."""

from collections.abc import Sequence
from math import comb

import numpy as np

from ..arrays import Array, binomials
from ..block import Block, Label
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

    name, any_alphabet = "count", True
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
    Over `q` letters the label has one marking of `m` points, and `U = A_q(n-m, d)`.

    ALGORITHM:

    The block is `U y(D) - \sum_v y(D \cup \{v\})`, where `v` runs over the words with the given ones and zeros.

    REFERENCES:

    - [Joh1962] S. M. Johnson, A new upper bound for error-correcting codes
    - [AVZ2000] E. Agrell, A. Vardy and K. Zeger, Upper bounds for constant-weight codes
    """

    name, any_alphabet = "shorten", True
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

    name, any_alphabet = "size", True
    list_count = marked_lists = 0

    @classmethod
    def assumption(cls, label: Label) -> SizeAssumption:
        return SizeAssumption(at_most=label[1])

    def derive(self) -> None:
        """Nothing is claimed here; the verifier compares the bound with the assumption."""

    def weights(self, types: Array) -> Array:
        return self.facts.ambient.patterns.matching(self.regions, types)
