"""The size of each family's blocks over `q` letters, estimated from samples. The factors are fitted."""

from math import factorial

import numpy as np

from ...sampling import Sampler
from ..loads import Load


def one_word_load(sampler: Sampler, fixed: int, any_rows: bool = False) -> Load:
    """There is an entry for each way in which two rows lie around the fixed words, up to their symmetries."""
    tuples, share = sampler.tuples(fixed + 2, free=2 if any_rows else 1)
    patterns, allowed = sampler.ambient.patterns, (0, *sampler.distances)
    joins = np.all([np.isin(patterns.distance(tuples, old, fixed + 1), allowed) for old in range(fixed)], axis=0)
    entries = 1 + 1.15 * share * (len(tuples) if any_rows else joins.sum()) / 2 / factorial(fixed)
    if fixed == 1:
        return Load(entries, 0.6 * entries**1.5, 1.1 * entries**0.55)
    return Load(entries, 1.1 * entries**1.27, 1.5 * len(sampler.distances) ** 0.45 * entries**0.55)


def two_word_load(sampler: Sampler) -> Load:
    """There is an entry for each way in which two pairs lie, whatever their distances across, up to symmetry."""
    codes, anywhere = sampler.by_two_distances(free=0), sampler.by_two_distances(free=2)
    entries = 3 + 1.15 * anywhere.sum() / 8
    return Load(
        entries,
        entries + 0.025 * (codes * anywhere).sum(),
        1.9 * entries**0.55,
        joined_tables=anywhere.sum(),
        transform_coefficients=11 * entries**1.12 + 0.015 * codes.sum() * entries**0.5,
    )
