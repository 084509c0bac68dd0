"""Find the ones and zeros that too many code words share."""

from collections.abc import Iterator

from ...model import patterns
from ...model.arrays import Array
from ...model.inequalities.base import Facts
from .marks import Found, limit_table, marked_counts, presences, worst

# By the number of fixed words: how many ones and zeros are marked together, or two more with a single zero.
# Ones alone have no limit.
MAX_MIXED = {1: 5, 2: 5, 3: 3, 4: 2}


def shortenings(facts: Facts, cells: Array, point: Array, most_mixed: int) -> tuple[Array, Array, Array, Array]:
    """Return the violation, the limit, the ones and the zeros of each useful marking."""
    most_ones = facts.ambient.most_shared(facts.johnson.d)[0] + 1  # with more, the limit stays one
    ones, zeros, counts = marked_counts(cells, *presences(facts, cells, point), most_ones, most_mixed)
    limits = limit_table(facts, max(most_ones, most_mixed), most_mixed)[ones.sum(axis=1), zeros.sum(axis=1)]
    useful = (limits > 0) & (ones.sum(axis=1) + zeros.sum(axis=1) > 0)
    return counts[useful] / limits[useful].astype(float) - 1, limits[useful], ones[useful], zeros[useful]


def crowded_markings(facts: Facts, cells: Array, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``shorten``."""
    violations, limits, ones, zeros = shortenings(facts, cells, point, MAX_MIXED[patterns.word_count(cells)])
    return worst(violations, "shorten", [limits], cells, ones, zeros)
