"""Localising matrices."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache

import numpy as np

from ...support.limits import check_limits
from .. import patterns
from ..arrays import INT64_LIMIT, Array, binomials, run_starts, with_room
from ..block import Block, Label
from ..blocks.matrix import EntryRule, Terms, joined_terms
from ..blocks.one_word import WordMatrix
from ..orbits import FORBIDDEN
from .base import AroundWords, Inequality, Neighbourhoods

MAX_MARKED = 8  # points of a localising matrix, whose size grows quickly with them


class Local(AroundWords):
    r"""
    ``("local", U, regions, ones, zeros, shape)``: a block of the matrix of the means of `x_D (U - N) x_a x_b`.

    Here `N \le U` is the number of code words with the given ones and zeros, as for ``shorten``. The matrix
    reduces like `M_D`, on three times as many regions: the marked ones of each, the marked zeros, and the rest.

    Proof: it is a mean of nonnegative multiples of positive semidefinite matrices of rank one.

    ALGORITHM:

    The entry for the words `a` and `b` is `U y(D \cup \{a, b\}) - \sum_v y(D \cup \{a, b, v\})`, where `v` runs over
    the words with the given ones and zeros.

    REFERENCES:

    - [Las2001] J. B. Lasserre, Global optimization with polynomials and the problem of moments
    """

    name = "local"
    list_count, marked_lists, degree = 5, 2, 3

    def derive(self) -> None:
        ones, zeros = (marks.sum() for marks in self.lists[:2])
        if ones + zeros > MAX_MARKED:
            raise self.over_limit(f"marks more than {MAX_MARKED} points")
        self.require_limit(self.numbers[0], self.facts.ambient.recursive_bound(self.facts.johnson, ones, zeros))

    def work(self) -> float:
        return localising_work(self.facts.around, self.regions, self.lists[0], self.lists[1])

    @classmethod
    def batch(cls, label: Label) -> Hashable:
        return label[: len(label) // 2 + 1]  # without the shape

    def matrix(self, batch: Sequence[Inequality]) -> WordMatrix:
        shapes = {other.label[-3 * len(self.regions) :] for other in batch}
        return _matrix(self.facts.around, self.numbers[0], self.regions, self.lists[0], self.lists[1], shapes)


@cache
def _binomials_for(largest: int, n: int) -> Array:
    """Return the binomials in a type that holds any number of words of length ``n``."""
    return binomials(largest).astype(np.int64 if 2**n < INT64_LIMIT else object)


def localising_work(around: Neighbourhoods, regions: Array, ones: Array, zeros: Array) -> float:
    """Return about the number of terms of a localising matrix, before its shapes multiply them."""
    refined, types = _rows(around, regions, ones, zeros)
    overlaps = np.prod(np.minimum(types, refined - types) / 2 + 1, axis=1).sum() * len(types) / 2
    with_rows = patterns.word_count(regions) + 2
    return float(overlaps * around.orbits.extensions(with_rows))


def _rows(around: Neighbourhoods, regions: Array, ones: Array, zeros: Array) -> tuple[Array, Array]:
    """Return the finer regions, and the types on them of the words that can join the fixed ones."""
    refined = np.concatenate([ones, zeros, regions - ones - zeros])
    types = around.orbits.ambient.row_types(refined)
    coarse = types.reshape(len(types), 3, -1).sum(axis=1)
    return refined, types[around.orbits.locate(patterns.joined(regions, coarse)) != FORBIDDEN]


def _localising_rule(around: Neighbourhoods, limit: int) -> EntryRule:
    def rule(counts: Array) -> Terms:
        # Within each pattern of the row and column words come the marked ones, marked zeros and free points.
        ones, zeros, free = counts.reshape(len(counts), 4, 3, -1).transpose(2, 0, 1, 3).reshape(3, len(counts), -1)
        whole = ones + zeros + free
        codes = np.flatnonzero(around.orbits.locate(whole) != FORBIDDEN)
        keys = whole[codes].astype(np.uint8).view(f"V{whole.shape[1]}").ravel()
        order, terms = np.argsort(keys, kind="stable"), []
        for rows in np.split(codes[order], run_starts(keys[order]))[1:]:
            check_limits()
            regions = whole[rows[0]]
            base, types, variables = around(regions)
            by_variable = np.argsort(variables, kind="stable")
            starts = run_starts(variables[by_variable])
            table = _binomials_for(int(regions.max()), around.orbits.n)
            words = np.ones((len(rows), len(types)), dtype=table.dtype)  # of each type, with the marked values
            for c in np.flatnonzero(regions):
                words *= table[free[rows, c, None], types[by_variable, c] - ones[rows, c, None]]
            sums = np.add.reduceat(words, starts, axis=1)
            row, column = np.nonzero(sums)
            terms += [
                (rows[row], variables[by_variable[starts]][column], -sums[row, column]),
                (rows, np.full(len(rows), base), with_room(np.full(len(rows), limit, dtype=object))),
            ]
        return joined_terms(terms)

    return rule


def _matrix(
    around: Neighbourhoods, limit: int, regions: Array, ones: Array, zeros: Array, shapes: set[Label] | None = None
) -> WordMatrix:
    name, rule = ("local", limit, *regions.tolist(), *ones.tolist(), *zeros.tolist()), _localising_rule(around, limit)
    return WordMatrix(
        name, *_rows(around, regions, ones, zeros), rule, shapes=shapes, apart=around.orbits.least_distance
    )


def localising_blocks(around: Neighbourhoods, limit: int, regions: Array, ones: Array, zeros: Array) -> Iterator[Block]:
    """Yield all the blocks of one localising matrix."""
    return _matrix(around, limit, regions, ones, zeros).exact_blocks()
