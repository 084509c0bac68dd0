"""A code's size modulo a power of two keeps its character sums from all being small."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import comb, lcm

import numpy as np

from .. import patterns
from ..block import Block, Label
from ..constraints import neighbour_counts
from ..orbits import SINGLE
from ..representation.krawtchouk import krawtchouk
from .base import Inequality, SizeAssumption

MAX_DIMENSION = 12


def least_square_sum(size: int, dimension: int) -> int:
    """Return `p (2^r - p)`, where `p` is the size modulo `2^r`."""
    remainder = size % 2**dimension
    return int(remainder * (2**dimension - remainder))


class Parity(Inequality):
    r"""
    ``("parity", M, r, columns)``: for a code of exactly `M` words, `\sum_c \chi(c)^2 \ge p (2^r - p)`.

    Here `\chi(c) = \sum_v (-1)^{c \cdot v} x_v`, the sum is over the `2^r - 1` nonempty sums `c` of rows of
    the `r \times n` matrix whose columns are the given integers, and `p = M \bmod 2^r`.

    Proof: sort the words into `2^r` classes by their syndromes. By Parseval's identity, `M^2 + \sum_c \chi(c)^2`
    is `2^r` times the sum of the squares of the class sizes. These are integers with sum `M`, so that is
    least when they differ by at most one, and it is then `M^2 + p (2^r - p)`.

    Under the permutations of the coordinates `\chi(c)^2` has the mean `M \sum_i A_i K_i(|c|) / \binom{n}{i}`.
    The assumption is sound because a code of at least `M` words has a subcode of exactly `M`. A bound below `M`
    then shows that codes have at most `M - 1` words, and no more than that.

    REFERENCES:

    - [CZL2026] Chen, Zhu and Long, github.com/jeffchen006/binary-code-bounds
    """

    name = "parity"

    @classmethod
    def assumption(cls, label: Label) -> SizeAssumption:
        return SizeAssumption(label[1], label[1])

    def read(self, numbers: Label) -> None:
        if len(numbers) != 2 + self.facts.ambient.n or numbers[1] < 1:
            raise self.invalid("is of no known form")
        if numbers[1] > MAX_DIMENSION:
            raise self.over_limit(f"is of no known form with at most {MAX_DIMENSION} rows, which is the limit")
        self.size, self.dimension, *self.columns = numbers

    def derive(self) -> None:
        if self.size < 1 or not all(0 <= column < 2**self.dimension for column in self.columns):
            raise self.invalid("needs a positive size, and columns of as many bits as its dimension")

    def work(self) -> float:
        return float(2**self.dimension * len(self.columns))

    def matrix(self, batch: Sequence[Inequality]) -> Block:
        orbits, bits = self.facts.orbits, patterns.bits(self.dimension)
        weights = Counter((bits[1:] @ bits[self.columns].T % 2).sum(axis=1).tolist())
        sums = sum(count * krawtchouk(orbits.n)[weight].astype(object) for weight, count in weights.items())
        form = {SINGLE: Fraction(self.size * (2**self.dimension - 1) - least_square_sum(self.size, self.dimension))}
        for i, neighbours in neighbour_counts(orbits).items():
            form[orbits.pair(i)] = Fraction(self.size * neighbours * np.asarray(sums)[i], comb(orbits.n, i))
        scale = lcm(*(value.denominator for value in form.values()))
        return Block.inequality(self.label, {variable: int(value * scale) for variable, value in form.items()})
