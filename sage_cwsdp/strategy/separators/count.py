"""Find the types that hold too many code words."""

from collections.abc import Iterator

import numpy as np

from ...model.arrays import Array, binomials
from ...model.inequalities.base import Facts
from ...model.johnson import TooManySteps
from .marks import NEAR, Found, presences, worst


def crowded_types(facts: Facts, cells: Array, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``count``."""
    types, chances = presences(facts, cells, point)
    counts = chances * binomials(int(cells.max())).astype(float)[cells, types].prod(axis=1)
    crowded = counts > 1 - NEAR  # every limit is at least one, and limits are slow to derive
    profiles = (zip(cells.tolist(), row, strict=True) for row in types[crowded].tolist())
    try:
        limits = np.array([facts.johnson.bound(*profile) for profile in profiles], dtype=object)
    except TooManySteps:  # the verifier would refuse them
        return iter(())
    return worst(counts[crowded] / limits.astype(float) - 1, "count", [limits], cells, types[crowded])
