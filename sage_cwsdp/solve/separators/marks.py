"""What the separators share: how many code words a point puts on marked coordinates."""

from collections.abc import Iterator
from math import comb

import numpy as np

from ...model.arrays import Array, binomials
from ...model.block import Label
from ...model.inequalities.base import Facts
from ...support.limits import check_limits

PER_CODE = 12  # inequalities of one kind kept for one orbit of fixed words
NEAR = 0.03  # inequalities with less relative slack are worth adding along with the violated ones

Found = tuple[float, Label]  # the relative violation, and the inequality


def presences(facts: Facts, cells: Array, point: Array) -> tuple[Array, Array]:
    """Return the types around fixed code words, and the chance that a word of each type is in the code too."""
    base, types, variables = facts.around(cells)
    return types, point[variables] / point[base]


def worst(violations: Array, kind: str, numbers: list[Array], cells: Array, *lists: Array) -> Iterator[Found]:
    """Yield the few inequalities that are most violated, or nearly so. Each has one row of every array."""
    for i in np.argsort(-violations, kind="stable")[:PER_CODE]:
        if violations[i] > -NEAR:
            marks = (x for part in lists for x in part[i].tolist())
            yield float(violations[i]), (kind, *(int(number[i]) for number in numbers), *cells.tolist(), *marks)


def limit_table(facts: Facts, most_ones: int, most_zeros: int) -> Array:
    """Return ``[a, b]``: the bound on the number of code words with `a` given ones and `b` given zeros."""
    bound, johnson = facts.ambient.recursive_bound, facts.johnson
    return np.array([[bound(johnson, a, b) for b in range(most_zeros + 1)] for a in range(most_ones + 1)], dtype=object)


def marked_counts(
    cells: Array, types: Array, weights: Array, most_ones: int, most_mixed: int, radius: int = 0
) -> tuple[Array, Array, Array]:
    """Return all markings of ones and zeros, with the weight of the words that miss at most ``radius`` ones."""
    table = binomials(int(cells.max())).astype(float)
    marks = np.zeros((1, 2, len(cells)), dtype=np.int64)
    partial = np.zeros((1, radius + 1, len(types)))
    partial[0, 0] = weights
    for c, size in enumerate(cells):
        check_limits()
        grown = []
        ones, zeros = marks.sum(axis=2).T
        choices = [(a, b) for a in range(min(size, most_ones) + 1) for b in range(min(size - a, most_mixed) + 1)]
        for a, b in choices:
            mixed = ones + zeros + a + b <= most_mixed + 2 * (zeros + b == 1)
            fits = np.flatnonzero((ones + a <= most_ones) & ((zeros + b == 0) | mixed))
            extended, old = marks[fits], partial[fits]
            extended[:, :, c] = a, b
            new = old * table[size - a - b, types[:, c] - a]
            for missed in range(1, min(radius, a) + 1):
                new[:, missed:] += old[:, :-missed] * (comb(a, missed) * table[size - a - b, types[:, c] - a + missed])
            grown.append((extended, new))
        marks, partial = (np.concatenate(part) for part in zip(*grown, strict=True))
    return marks[:, 0], marks[:, 1], partial.sum(axis=(1, 2))
