"""Inequalities that hold because numbers of code words are whole."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import comb, lcm, prod
from typing import NamedTuple

import numpy as np

from ...cell import QARY
from ..arrays import Array
from ..block import Block, Label
from ..orbits import SINGLE
from ..spaces import BinarySpace, ConstantWeightSpace, Space
from ..tableaux import krawtchouk
from .base import AroundWords, Facts, Inequality, SizeAssumption


def polynomial(gaps: Sequence[int], limit: int | None = None) -> list[int]:
    """
    Return the coefficients of the product of `(N - j)(N - j - 1)` over the ``gaps``, and of ``limit`` `- N`.

    EXAMPLES::

        sage: from sage_cwsdp.model.inequalities.integrality import polynomial
        sage: polynomial([2]), polynomial([0], 3)
        ([6, -5, 1], [0, -3, 4, -1])
    """
    factors = [(-root, 1) for j in gaps for root in (j, j + 1)] + ([] if limit is None else [(limit, -1)])
    product = np.ones(1, dtype=object)
    for factor in factors:
        product = np.convolve(product, np.array(factor, dtype=object))
    return list(product)


class Integer(AroundWords):
    r"""
    ``("integer", j, regions, ones, zeros)``: `x_D\, q_j \ge 0`, where `q_j = (N - j)(N - j - 1)`.

    Here `N` is the number of code words with the given ones and zeros, and the sum is over all ways to mark those.
    Over `q` letters the label has one marking, which gives letters to some points.

    Proof: `N` is an integer, so it is not between `j` and `j + 1`.

    ALGORITHM:

    Expand the polynomial in powers of `N`. The mean of `x_D N^r` is the sum of `y(D \cup \{v_1, \ldots, v_r\})` over
    the ordered tuples of words with the given ones and zeros.

    REFERENCES:

    - [Cha2026] Jiang Chang, github.com/wille614/cw-code-upper-bounds
    """

    name, proved_in = "integer", Space
    list_count = marked_lists = degree = 2

    def derive(self) -> None:
        """It rests on nothing."""

    def coefficients(self) -> list[int]:
        """Return those of the polynomial in `N`."""
        return polynomial(self.numbers)

    def matrix(self, batch: Sequence[Inequality]) -> Block:
        return self.facts.occupancies.block(self.label, self.coefficients(), self.regions, *self.lists)


class Double(Integer):
    r"""``("double", j, k, regions, ones, zeros)``: `x_D\, q_j q_k \ge 0`, as both factors are."""

    name = "double"
    number_count, degree = 2, 4


class Capped(Integer):
    r"""``("capped", U, j, regions, ones, zeros)``: `x_D\, q_j (U - N) \ge 0`, where `N \le U` as for ``shorten``."""

    name = "capped"
    number_count, degree = 2, 3

    def derive(self) -> None:
        self.require_limit(self.numbers[0], self.marked_limit())

    def coefficients(self) -> list[int]:
        return polynomial(self.numbers[1:], self.numbers[0])


MAX_DIMENSION = 12
MAX_CLASSES = 2**MAX_DIMENSION


def least_square_sum(size: int, classes: int) -> int:
    """Return `s (K - s)`, where `s` is the size modulo the number `K` of classes."""
    remainder = size % classes
    return int(remainder * (classes - remainder))


def digits_of_a_letter(ambient: Space) -> tuple[int, int] | None:
    """Return `(p, m)` if the kind ``parity`` is proved for a space, and reads each letter as `m` digits modulo `p`."""
    if not isinstance(ambient, BinarySpace) and ambient.name != QARY:
        return None
    q = ambient.parameters.q
    p = next(p for p in range(2, q + 1) if q % p == 0)
    return next(((p, m) for m in range(1, q.bit_length()) if p**m == q), None)


def vectors(p: int, dimension: int) -> Array:
    """Return all vectors modulo `p` as rows. The first entry of each is the lowest digit of its number."""
    return np.arange(p**dimension)[:, None] // p ** np.arange(dimension) % p


def row_sum_weights(p: int, m: int, dimension: int, columns: Sequence[int]) -> Counter[int]:
    """Count the nonzero combinations of the rows by their weight, in which `m` columns make one point."""
    every = vectors(p, dimension)
    entries = (every[1:] @ every[list(columns)].T % p).reshape(len(every) - 1, -1, m)
    return Counter(entries.any(axis=2).sum(axis=1).tolist())


class Parity(Inequality):
    r"""
    ``("parity", M, r, columns)``: for a code of exactly `M` words, `\sum_c |\chi(c)|^2 \ge s (p^r - s)`.

    Here a letter is `m` digits modulo a prime `p`, and `\chi(c) = \sum_v e^{2 \pi i c \cdot v / p} x_v`. The sum is
    over the `p^r - 1` nonzero combinations `c` of the rows of the `r \times nm` matrix whose columns are the given
    integers, and `s = M \bmod p^r`.

    Proof: sort the words into `p^r` classes by their syndromes. By Parseval's identity, `M^2 + \sum_c |\chi(c)|^2`
    is `p^r` times the sum of the squares of the class sizes. These are integers with sum `M`, so that is
    least when they differ by at most one, and it is then `M^2 + s (p^r - s)`.

    Under the group, `|\chi(c)|^2` has the mean `M \sum_i A_i K_i(|c|) / (\binom{n}{i} (q-1)^i)`.
    The assumption is sound because a code of at least `M` words has a subcode of exactly `M`. A bound below `M`
    then shows that codes have at most `M - 1` words, and no more than that.

    REFERENCES:

    - [CZL2026] Chen, Zhu and Long, github.com/jeffchen006/binary-code-bounds
    """

    name, proved_in = "parity", Space

    @classmethod
    def assumption(cls, label: Label) -> SizeAssumption:
        return SizeAssumption(label[1], label[1])

    def read(self, numbers: Label) -> None:
        if (digits := digits_of_a_letter(self.facts.ambient)) is None:
            raise self.invalid("is for binary codes only, and for all words over a prime power of letters")
        self.prime, self.digits = digits
        if len(numbers) != 2 + self.digits * self.facts.ambient.n or numbers[1] < 1:
            raise self.invalid("is of no known form")
        if numbers[1] > MAX_DIMENSION or self.prime ** numbers[1] > MAX_CLASSES:
            limit = f"{MAX_DIMENSION} rows" if self.prime == 2 else f"{MAX_CLASSES} classes"
            raise self.over_limit(f"is of no known form with at most {limit}, which is the limit")
        self.size, self.dimension, *self.columns = numbers
        self.classes = self.prime**self.dimension

    def derive(self) -> None:
        if self.size < 1 or not all(0 <= column < self.classes for column in self.columns):
            digits = "bits" if self.prime == 2 else "digits"
            raise self.invalid(f"needs a positive size, and columns of as many {digits} as its dimension")

    def work(self) -> float:
        return float(self.classes * len(self.columns))

    def matrix(self, batch: Sequence[Inequality]) -> Block:
        orbits, q = self.facts.orbits, self.facts.ambient.parameters.q
        weights = row_sum_weights(self.prime, self.digits, self.dimension, self.columns)
        sums = sum(count * krawtchouk(orbits.n, q)[weight].astype(object) for weight, count in weights.items())
        form = {SINGLE: Fraction(self.size * (self.classes - 1) - least_square_sum(self.size, self.classes))}
        for pair, i, neighbours in orbits.pairs:
            form[pair] = Fraction(self.size * neighbours * np.asarray(sums)[i], comb(orbits.n, i) * (q - 1) ** i)
        scale = lcm(*(value.denominator for value in form.values()))
        return Block.inequality(self.label, {variable: int(value * scale) for variable, value in form.items()})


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

    name, proved_in = "degree", ConstantWeightSpace

    def read(self, numbers: Label) -> None:
        if len(numbers) % 5 != 2:
            raise self.invalid("is of no known form")
        if len(numbers) > 2 + 5 * MAX_MARKINGS:
            raise self.over_limit(f"is of no known form with at most {MAX_MARKINGS} terms, which is the limit")
        self.capacity, self.multiplier = numbers[:2]
        self.terms = [(numbers[k], Marking(*numbers[k + 1 : k + 5])) for k in range(2, len(numbers), 5)]

    def derive(self) -> None:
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
        form = {pair.variable: -pair.neighbours for pair in self.facts.orbits.pairs}
        return Block.inequality(self.label, {SINGLE: self.capacity - 1, **form})
