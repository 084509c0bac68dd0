"""The words of one type."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..block import Block
from .base import AroundWords


class Count(AroundWords):
    r"""
    ``("count", U, cells, type)``: at most `U` code words have that type, so `x_D (U - \sum_v x_v) \ge 0` over them.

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
        if not ambient.holds(ambient.patterns.joined(self.cells, row)):
            raise self.invalid("counts words that are not in the space")
        self.require_limit(self.numbers[0], ambient.type_bound(self.facts.johnson, self.cells, row))

    def blocks(self, batch: Sequence[Any]) -> Iterator[Block]:
        [row], (base, types, variables) = self.lists, self.facts.around(self.cells)
        counted = variables[(types == row).all(axis=1)]  # none if such words are too close to the fixed ones
        [words] = self.facts.ambient.patterns.matching(self.cells, row[None])
        yield Block.linear(self.label, np.append(base, counted), [self.numbers[0], *[-words] * len(counted)])
