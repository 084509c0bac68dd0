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
    entries = 1 + share * (len(tuples) if any_rows else joins.sum()) / 2 / factorial(fixed)
    matrices = len(sampler.distances) if fixed > 1 else 1
    blocks = 2.0 * matrices * (entries / matrices) ** 0.55
    return Load(entries, 2.0 * entries**1.25, blocks)


def two_word_load(sampler: Sampler) -> Load:
    """There is an entry for each way in which two pairs lie, whatever their distances across, up to symmetry."""
    codes, anywhere = sampler.by_two_distances(free=0), sampler.by_two_distances(free=2)
    entries = 3 + anywhere.sum() / 8
    return Load(
        entries,
        entries + 0.04 * (codes * anywhere).sum(),
        2.0 * entries**0.55,
        joined_tables=anywhere.sum(),
        transform_coefficients=10 * entries**1.2,
    )
