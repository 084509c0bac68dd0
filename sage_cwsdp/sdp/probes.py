"""Random signs, whose images estimate the norms of a map's rows or columns."""

from collections.abc import Iterator

import numpy as np

from ..model.arrays import Array


def random_signs(length: int, count: int, seed: int = 0) -> Iterator[Array]:
    """Yield ``count`` vectors of 1 and -1, the same in every run."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        yield 1 - 2 * np.unpackbits(np.frombuffer(random.bytes(length // 8 + 1), np.uint8), count=length).view(np.int8)
