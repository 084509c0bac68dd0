"""Degrees are whole numbers, so some points lie in more than their share of the words."""

from collections.abc import Sequence
from math import comb, prod
from typing import NamedTuple

from ..block import Block, Label
from ..constraints import neighbour_counts
from ..orbits import SINGLE
from ..spaces import ConstantWeightSpace
from .base import Facts, Inequality

MAX_MARKINGS = 200


class Marking(NamedTuple):
    """How many given ones and zeros lie among the busy points, and how many among the rest."""

    busy_ones: int
    busy_zeros: int
    other_ones: int
    other_zeros: int


class BusyPoints:
    """The `r` points of greatest degree in a code of `M` words, where `M w = q n + r`."""

    def __init__(self, facts: Facts, size: int) -> None:
        assert isinstance(facts.ambient, ConstantWeightSpace)
        self.facts, self.n, self.w = facts, facts.ambient.n, facts.ambient.w
        share, self.count = divmod(size * self.w, self.n)
        self.least_total = self.count * (share + 1)  # of their degrees
        self.overlaps = range(max(0, self.w + self.count - self.n), min(self.w, self.count) + 1)  # with a word

    def fits(self, marking: Marking) -> bool:
        """Return whether there are enough points of each sort."""
        return min(marking) >= 0 and sum(marking[:2]) <= self.count and sum(marking[2:]) <= self.n - self.count

    def matches(self, marking: Marking, overlap: int) -> int:
        """Return the number of ways to place the marks on a word that has so many ones at busy points."""
        others = self.w - overlap
        places = overlap, self.count - overlap, others, self.n - self.count - others
        return prod(map(comb, places, marking))

    def most_matches(self, marking: Marking) -> int:
        """Return a bound on the sum of those numbers over a code."""
        a, b, c, e = marking
        ways = comb(self.count, a + b) * comb(a + b, a) * comb(self.n - self.count, c + e) * comb(c + e, c)
        return ways * self.facts.ambient.recursive_bound(self.facts.johnson, a + c, b + e)


class Degree(Inequality):
    r"""
    ``("degree", U, m, terms)``: a constant weight code has at most `U` words. A term is a multiplier and a marking.

    Proof: else it has a subcode of `M = U + 1` words. Let `M w = q n + r` with `0 \le r < n`, and call `r` points of
    greatest degree busy. Their degrees add up to at least `r (q + 1)`, since otherwise one of them, and so every other
    point, has at most `q`, and all degrees add up to less than `M w`. Let a word `v` have `i_v` ones at busy points,
    and match marking `k` in `f_k(i_v)` ways. Each placing of the marks is matched by a shortened code, so
    `\sum_v f_k(i_v)` has a bound `B_k`. With multipliers `m, m_k \ge 0`, therefore

    .. MATH::

        M \min_i \Bigl(\sum_k m_k f_k(i) - m i\Bigr) \le \sum_k m_k B_k - m r (q + 1).

    The label is accepted only if this is false.

    ALGORITHM:

    Check that inequality in integers. The block is then `\sum_i A_i \le U`.
    """

    name = "degree"

    def read(self, numbers: Label) -> None:
        if len(numbers) % 5 != 2:
            raise self.invalid("is of no known form")
        if len(numbers) > 2 + 5 * MAX_MARKINGS:
            raise self.over_limit(f"is of no known form with at most {MAX_MARKINGS} terms, which is the limit")
        self.capacity, self.multiplier = numbers[:2]
        self.terms = [(numbers[k], Marking(*numbers[k + 1 : k + 5])) for k in range(2, len(numbers), 5)]

    def derive(self) -> None:
        if not isinstance(self.facts.ambient, ConstantWeightSpace):
            raise self.invalid("is for constant weight only")
        if not self.facts.ambient.n:
            raise self.invalid("has no points to count")
        if min(self.capacity, self.multiplier, *(m for m, _ in self.terms)) < 0:
            raise self.invalid("has a negative number")
        busy = BusyPoints(self.facts, self.capacity + 1)
        if not all(busy.fits(marking) for _, marking in self.terms):
            raise self.invalid("marks more points than there are")
        least = min(
            sum(m * busy.matches(marking, i) for m, marking in self.terms) - self.multiplier * i for i in busy.overlaps
        )
        most = sum(m * busy.most_matches(marking) for m, marking in self.terms) - self.multiplier * busy.least_total
        if (self.capacity + 1) * least <= most:
            raise self.invalid(f"does not refute {self.capacity + 1} words")

    def work(self) -> float:
        return 1e3 * len(self.terms) * self.facts.ambient.n  # binomials of Python integers

    def matrix(self, batch: Sequence[Inequality]) -> Block:
        orbits = self.facts.orbits
        form = {orbits.pair(i): -neighbours for i, neighbours in neighbour_counts(orbits).items()}
        return Block.inequality(self.label, {SINGLE: self.capacity - 1, **form})
