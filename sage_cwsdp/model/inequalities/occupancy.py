"""Moments of the number of code words that have given letters, around fixed code words."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...support.limits import check_limits
from ..arrays import Array, binomials, sum_by_key
from ..block import Block, Label
from ..orbits import Orbits
from ..spaces.columns import Patterns


class Joins(NamedTuple):
    """The ways for some words, which may repeat, to join fixed words; one row for each kind of way."""

    shared: Array  # the marking of all points at which the new words have one letter, its lists side by side
    variables: Array
    counts: Array


def _repetitions(patterns: Patterns, tuples: Array) -> Iterator[Array]:
    """Yield the tuples with each of their different words once more at the end."""
    k = patterns.word_count(tuples)
    for b in range(k):
        is_new = np.ones(len(tuples), dtype=bool)
        for a in range(b):
            is_new &= patterns.distance(tuples, a, b) > 0
        yield patterns.restrict(tuples[is_new], [*range(k), b])


def joins(orbits: Orbits, regions: Array, words: int) -> Joins:
    """
    Return the ways for an ordered tuple of one or more ``words`` to join the fixed words.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.model.inequalities.occupancy import joins
        sage: from sage_cwsdp import CWBound
        sage: joins(CWBound(7, 4, 3).program("A3").space, np.array([4, 3]), 1).counts.tolist()
        [1, 18, 4]
    """
    ambient, patterns, tuples = orbits.ambient, orbits.ambient.patterns, regions[None]
    for _ in range(words):
        check_limits()
        # Asking for the distance zero too would keep ``extend`` from dropping words that are too close.
        tuples = np.concatenate([ambient.extend(tuples, orbits.distances), *_repetitions(patterns, tuples)])
    table = np.column_stack([patterns.shared(tuples, patterns.word_count(regions)), orbits.locate(tuples)])
    as_bytes = table.astype(">u4", order="C").view(f"V{4 * table.shape[1]}").ravel()  # which sort faster than rows
    _, first, row = np.unique(as_bytes, return_index=True, return_inverse=True)
    rows = table[first]
    counts = sum_by_key(row, ambient.tuple_counts(tuples) // ambient.tuple_counts(regions[None])[0])[1]
    return Joins(rows[:, :-1], rows[:, -1], counts)


class Occupancies:
    """Means of polynomials in the number `N` of code words with given letters."""

    def __init__(self, orbits: Orbits) -> None:
        self.orbits = orbits
        self._joins = cache(lambda regions, words: joins(orbits, np.array(regions), words))

    def joins(self, regions: Array, words: int) -> Joins:
        """Return :func:`joins`, computed once."""
        return self._joins(tuple(regions.tolist()), words)

    def block(self, label: Label, coefficients: Sequence[int], regions: Array, *marking: Array) -> Block:
        """Return the mean of the polynomial times the fixed words' indicators, summed over all such markings."""
        ambient, table, marks = self.orbits.ambient, binomials(self.orbits.n), np.concatenate(marking)
        variables = [self.orbits.locate(regions[None])]
        placements = ambient.patterns.placements(regions, marking) * ambient.values_of_a_mark(regions) ** int(
            marks.sum()
        )
        values = [np.array([coefficients[0] * placements], dtype=object)]
        for power, coefficient in enumerate(coefficients[1:], 1):
            ways = self.joins(regions, power)
            fit = (ways.shared >= marks).all(axis=1)
            markings = table[ways.shared[fit], marks].prod(axis=1)
            variables.append(ways.variables[fit])
            values.append(coefficient * ways.counts[fit] * markings)
        return Block.linear(label, np.concatenate(variables), np.concatenate(values))
