"""Find the anticodes that hold more than one code word."""

from collections.abc import Iterator

import numpy as np

from ...model import patterns
from ...model.arrays import Array
from ...model.inequalities.base import Facts
from .marks import Found, marked_counts, presences, worst

MAX_RADIUS = {1: 2, 2: 2, 3: 1, 4: 0}  # by the number of fixed words


def crowded_anticodes(facts: Facts, cells: Array, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``anticode``; those of radius zero are of kind ``shorten``."""
    d = facts.johnson.d
    for radius in range(1, min(MAX_RADIUS[patterns.word_count(cells)], d // 2 - 1) + 1):
        size = facts.ambient.most_shared(d)[0] + 1 + 2 * radius
        points, _, counts = marked_counts(cells, *presences(facts, cells, point), size, 0, radius)
        full = points.sum(axis=1) == size
        yield from worst(counts[full] - 1, "anticode", [np.full(full.sum(), radius)], cells, points[full])
