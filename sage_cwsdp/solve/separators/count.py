"""Find the types that hold too many code words."""

from collections.abc import Iterator

import numpy as np

from ...model.arrays import Array
from ...model.inequalities.base import Facts
from ...model.johnson import TooManySteps
from .marks import NEAR, Found, presences, worst


def crowded_types(facts: Facts, cells: Array, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``count``."""
    types, chances = presences(facts, cells, point)
    ambient = facts.ambient
    counts = chances * ambient.patterns.matching(cells, types).astype(float)
    candidates = np.flatnonzero(counts > 1 - NEAR).tolist()  # every limit is at least one, and slow to derive
    crowded = [i for i in candidates if ambient.type_bound_is_quick(cells, types[i])]
    try:
        limits = np.array([ambient.type_bound(facts.johnson, cells, types[i]) for i in crowded], dtype=object)
    except TooManySteps:  # the verifier would refuse them
        return iter(())
    return worst(counts[crowded] / limits.astype(float) - 1, "count", [limits], cells, types[crowded])
