"""Polynomials that are nonnegative because a number of code words is whole."""

from collections.abc import Sequence

import numpy as np

from ..block import Block
from .base import AroundWords, Inequality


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

    name, any_alphabet = "integer", True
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
