"""Codes whose size is known before their words, the ways to derive one from others, and the choice of the largest."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from ...model.arrays import Array
from ...support.lazy_sage import sage
from .. import fields
from ..words import rows_of

if TYPE_CHECKING:
    from sage.structure.element import Matrix


def digits_within(limit: int, base: int) -> int:
    """Return the greatest exponent of a power of ``base`` that is within the limit."""
    return next(exponent for exponent in range(limit) if base ** (exponent + 1) > limit)


def _counted(ones: int, zeros: int) -> str:
    """Return text such as ``1 one and 2 zeros``, without the counts that are 0."""
    counts = (("one", ones), ("zero", zeros))
    return " and ".join(f"{count} {kind}{'s' * (count > 1)}" for kind, count in counts if count)


def _times(verb: str, count: int) -> str:
    return f", {verb} {'once' if count == 1 else f'{count} times'}" if count else ""


def _shortened(rows: Array, letters: Sequence[int]) -> Array:
    """Keep the words that have one of the letters at a point, and drop that point. Both are chosen to keep the most."""
    uses = np.array([np.count_nonzero(rows == letter, axis=0) for letter in letters])
    point = int(uses.max(axis=0).argmax())
    return np.delete(rows[rows[:, point] == letters[int(uses[:, point].argmax())]], point, axis=1)


@dataclass(frozen=True, eq=False)
class Candidate:
    """
    A code of at least ``size`` words, at least ``distance`` apart, which are built only if the code wins.

    ``build(limit)`` returns the words as rows. If they are more than the limit, it may return a part of them.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.candidate import Candidate
        sage: pairs = Candidate.of_words("two pairs", 4r, 4r, 2r, lambda: [int(0b1100), int(0b0011)], weight=2r)
        sage: longer = pairs.beside(pairs.complement()).fitted(7r, 6r)
        sage: longer.name, longer.build(2r).tolist()
        ('[two pairs] beside [the complement of two pairs], punctured once',
         [[1, 1, 0, 0, 0, 0, 1], [0, 0, 1, 1, 1, 1, 0]])
    """

    name: str
    length: int
    distance: int
    size: int
    build: Callable[[int], Array]
    q: int = 2
    weight: int = 0  # of every word, if the code is meant for A(n, d, w)
    matrix: "Callable[[], Matrix] | None" = None  # a generator matrix in echelon form, if the code is linear
    generators: Sequence[Sequence[int]] = ()  # of its group, as a recipe has them; maybe with one more point
    resolvable: bool = False  # whether the words come in runs of q that differ at every point

    @classmethod
    def of_rows(cls, name: str, distance: int, rows: Array, q: int = 2, weight: int = 0) -> "Candidate":
        """Return a code that is built already."""
        return cls(name, rows.shape[1], distance, len(rows), lambda _: rows, q, weight)

    @classmethod
    def of_words(
        cls, name: str, length: int, distance: int, size: int, make: Callable[[], Sequence[int]], weight: int = 0
    ) -> "Candidate":
        """Return the binary code whose words ``make`` lists as integers."""
        return cls(name, length, distance, size, lambda _: rows_of(make(), length), weight=weight)

    @classmethod
    def linear(
        cls, name: str, q: int, length: int, dimension: int, distance: int, make: "Callable[[], Matrix]"
    ) -> "Candidate":
        """Return the code of the generator matrix that ``make`` returns. The part of it within a limit is additive."""

        @cache
        def matrix() -> "Matrix":
            return make().echelon_form()

        def build(limit: int) -> Array:
            return fields.sums(fields.additive_basis(matrix())[::-1][: digits_within(limit, fields.digits_of(q)[0])], q)

        return cls(name, length, distance, q**dimension, build, q, matrix=matrix)

    def fitted(self, n: int, d: int) -> "Candidate":
        """Return the code of length ``n``: punctured as far as the distance ``d`` allows, then shortened or padded."""
        if n >= self.length:
            return self.padded(0, n - self.length)
        punctured = min(self.length - n, self.distance - d)
        kept, distance = self.length - punctured, self.distance - punctured
        name = self.name + _times("punctured", punctured) + _times("shortened", kept - n)
        size = -(-self.size // self.q ** (kept - n))
        if whole := self.matrix:

            def matrix() -> "Matrix":
                echelon = whole()[:, :kept].echelon_form()
                return echelon[sum(pivot < kept - n for pivot in echelon.pivots()) :, kept - n :]

            return Candidate.linear(name, self.q, n, digits_within(size, self.q), distance, matrix)

        def build(limit: int) -> Array:
            rows = self.build(limit if kept == n else self.size)[:, :kept]
            for _ in range(kept - n):
                rows = _shortened(rows, range(self.q))
            return rows

        # A binary code takes generators that act on a parity bit as well.
        generators = [each for each in self.generators if self.q == 2 and kept == n and len(each) == 2 * n + 2]
        return Candidate(name, n, distance, size, build, self.q, generators=generators)

    def fitted_to_weight(self, n: int, w: int) -> "Candidate":
        """Build a code of constant weight, and shorten or pad it to length ``n`` and weight ``w``."""
        ones, zeros = self.weight - w, self.length - self.weight - (n - w)  # that each word has too many
        rows, dropped = self.build(self.size), [1] * ones + [0] * zeros
        for letter in dropped:
            rows = _shortened(rows, [letter])
        name = f"{self.name}, shortened at {_counted(max(ones, 0), max(zeros, 0))}" if dropped else self.name
        shorter = Candidate.of_rows(name, self.distance, rows, weight=min(w, self.weight))
        return shorter.padded(max(-ones, 0), max(-zeros, 0))

    def padded(self, ones: int, zeros: int) -> "Candidate":
        """Return the code with constant points added at its end."""
        if not ones + zeros:
            return self
        name, n = f"{self.name}, with {_counted(ones, zeros)} added", self.length + ones + zeros
        if (matrix := self.matrix) and not ones:

            def make() -> "Matrix":
                return matrix().augment(sage.matrix(sage.GF(self.q), matrix().nrows(), zeros))

            return Candidate.linear(name, self.q, n, digits_within(self.size, self.q), self.distance, make)

        def build(limit: int) -> Array:
            rows = self.build(limit)
            return np.hstack([rows, np.tile(np.array([1] * ones + [0] * zeros, dtype=np.uint8), (len(rows), 1))])

        return Candidate(name, n, self.distance, self.size, build, self.q, self.weight + ones)

    def complement(self) -> "Candidate":
        """Return the complements of the words of a code of constant weight."""
        name, weight = f"the complement of {self.name}", self.length - self.weight
        return replace(self, name=name, build=lambda limit: self.build(limit) ^ 1, weight=weight)

    def repeated(self, copies: int) -> "Candidate":
        """Return the code in which each word is written several times."""
        if copies == 1:
            return self
        return Candidate(
            f"{copies} copies of [{self.name}]",
            copies * self.length,
            copies * self.distance,
            self.size,
            lambda limit: np.tile(self.build(limit), copies),
            self.q,
            copies * self.weight,
            resolvable=self.resolvable,
        )

    def beside(self, tail: "Candidate", by_runs: bool = False) -> "Candidate":
        """
        Return the juxtaposition of two codes, whose lengths, distances and weights add up.

        With ``by_runs``, each run of a resolvable code shares one tail. This is construction X.
        """
        sharing, distance = self.q if by_runs else 1, self.distance + tail.distance

        def build(limit: int) -> Array:
            parts = self.build(limit), np.repeat(tail.build(limit)[:limit], sharing, axis=0)
            return np.hstack([part[: min(map(len, parts))] for part in parts])

        return Candidate(
            ("construction X on [{}], with tails from [{}]" if by_runs else "[{}] beside [{}]").format(
                self.name, tail.name
            ),
            self.length + tail.length,
            min(distance, self.length) if by_runs else distance,
            min(self.size, sharing * tail.size),
            build,
            self.q,
            self.weight + tail.weight,
        )

    def times(self, tail: "Candidate") -> "Candidate":
        """Return the code of each word of this code followed by each word of another."""

        def build(limit: int) -> Array:
            tails = tail.build(limit)[:limit]
            heads = self.build(limit)[: limit // len(tails)]
            return np.hstack([heads.repeat(len(tails), axis=0), np.tile(tails, (len(heads), 1))])

        name, distance = f"[{self.name}] times [{tail.name}]", min(self.distance, tail.distance)
        return Candidate(name, self.length + tail.length, distance, self.size * tail.size, build, max(self.q, tail.q))

    def with_rows(self, rows: Array, limit: int) -> "Candidate":
        """Return the code as the first ``limit`` of the rows that it built. If it has more words, its name says so."""
        size, rows = max(self.size, len(rows)), rows[:limit]
        if len(rows) < size:
            name = f"{self.name}, cut to {len(rows):,} of at least {size:,} words"
            return Candidate.of_rows(name, self.distance, rows, self.q, self.weight)
        return replace(self, size=size, build=lambda _: rows)


def largest(candidates: Iterable[Candidate], ceiling: float = inf) -> Candidate:
    """Return the first of the largest candidates, without looking past one that reaches the ceiling."""
    remaining = iter(candidates)
    best = next(remaining)
    while best.size < ceiling and (candidate := next(remaining, None)):
        best = candidate if candidate.size > best.size else best
    return best
