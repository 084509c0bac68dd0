"""Localising matrices."""

from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from .. import patterns
from ..arrays import Array, binomials, with_room
from ..block import Block, Label
from ..blocks.one_word import EntryRule, one_word_blocks
from ..orbits import FORBIDDEN
from .base import AroundWords, Neighbourhoods

MAX_MARKED = 8  # points of a localising matrix, whose size grows quickly with them


class Local(AroundWords):
    r"""
    ``("local", U, cells, ones, zeros, shape)``: a block of the matrix of the means of `x_D (U - N) x_a x_b`.

    Here `N \le U` is the number of code words with the given ones and zeros, as for ``shorten``. The matrix
    reduces like `M_D`, on three times as many cells: the marked ones of each, the marked zeros, and the rest.

    Proof: it is a mean of nonnegative multiples of positive semidefinite matrices of rank one.
    """

    name = "local"
    list_count, marked_lists, degree = 5, 2, 3

    def derive(self) -> None:
        ones, zeros = (marks.sum() for marks in self.lists[:2])
        if ones + zeros > MAX_MARKED:
            raise self.invalid(f"marks more than {MAX_MARKED} points")
        self.require_limit(self.numbers[0], self.facts.ambient.recursive_bound(self.facts.johnson, ones, zeros))

    def batch(self) -> Hashable:
        return self.label[: -3 * len(self.cells)]

    def blocks(self, batch: Sequence[Any]) -> Iterator[Block]:
        shapes = {other.label[-3 * len(self.cells) :] for other in batch}
        return localising_blocks(self.facts.around, self.numbers[0], self.cells, self.lists[0], self.lists[1], shapes)


def _localising_rule(around: Neighbourhoods, limit: int) -> EntryRule:
    def rule(counts: Array) -> tuple[Array, Array, Array]:
        # Within each pattern of the row and column words come the marked ones, marked zeros and free points.
        ones, zeros, free = counts.reshape(len(counts), 4, 3, -1).transpose(2, 0, 1, 3).reshape(3, len(counts), -1)
        tuples, which = np.unique(ones + zeros + free, axis=0, return_inverse=True)
        located, terms = around.orbits.locate(tuples), []
        for index in np.flatnonzero(located != FORBIDDEN):
            rows = np.flatnonzero(which.ravel() == index)
            base, types, variables = around(tuples[index])
            table = with_room(binomials(int(tuples[index].max())), 2 ** int(tuples[index].sum() - tuples[index].max()))
            values = -table[free[rows, None], types - ones[rows, None]].prod(axis=-1)
            row, column = np.nonzero(values)
            terms += [
                (rows[row], variables[column], values[row, column]),
                (rows, np.full(len(rows), base), with_room(np.full(len(rows), limit, dtype=object))),
            ]
        rows, variables, values = (np.concatenate(part) for part in zip(*terms, strict=True))
        order = np.argsort(rows, kind="stable")
        return rows[order], variables[order], values[order]

    return rule


def localising_blocks(
    around: Neighbourhoods, limit: int, cells: Array, ones: Array, zeros: Array, shapes: set[Label] | None = None
) -> Iterator[Block]:
    """Yield the blocks of the given shapes, or all, of one localising matrix."""
    refined = np.concatenate([ones, zeros, cells - ones - zeros])
    types = around.orbits.ambient.row_types(refined)
    coarse = types.reshape(len(types), 3, -1).sum(axis=1)
    types = types[around.orbits.locate(patterns.joined(cells, coarse)) != FORBIDDEN]
    label = ("local", limit, *cells.tolist(), *ones.tolist(), *zeros.tolist())
    return one_word_blocks(label, refined, types, _localising_rule(around, limit), shapes=shapes)
