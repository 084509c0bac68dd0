"""Find the types that hold too many code words."""

from collections.abc import Iterator

import numpy as np

from ...model.arrays import Array, binomials
from ...model.inequalities.base import Facts
from ...model.johnson import TooManySteps, is_quick
from .marks import NEAR, Found, presences, worst


def crowded_types(facts: Facts, cells: Array, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``count``."""
    types, chances = presences(facts, cells, point)
    counts = chances * binomials(int(cells.max())).astype(float)[cells, types].prod(axis=1)
    candidates = np.flatnonzero(counts > 1 - NEAR).tolist()  # every limit is at least one, and slow to derive
    profiles = {i: list(zip(cells.tolist(), types[i].tolist(), strict=True)) for i in candidates}
    crowded = [i for i in candidates if is_quick(profiles[i])]
    try:
        limits = np.array([facts.johnson.bound(*profiles[i]) for i in crowded], dtype=object)
    except TooManySteps:  # the verifier would refuse them
        return iter(())
    return worst(counts[crowded] / limits.astype(float) - 1, "count", [limits], cells, types[crowded])
