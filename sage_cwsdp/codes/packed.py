"""Many words at once, as arrays of 64-bit integers."""

from collections.abc import Sequence

import numpy as np

from ..model.arrays import Array


def popcount(values: Array) -> Array:
    """Return the number of ones in each unsigned 64-bit integer."""
    if hasattr(np, "bitwise_count"):
        return np.bitwise_count(values)
    u = np.uint64  # NumPy before version 2
    values = values - ((values >> u(1)) & u(0x5555555555555555))
    values = (values & u(0x3333333333333333)) + ((values >> u(2)) & u(0x3333333333333333))
    return (((values + (values >> u(4))) & u(0x0F0F0F0F0F0F0F0F)) * u(0x0101010101010101) >> u(56)).astype(np.uint8)


def limbs(words: Sequence[int], n: int) -> list[Array]:
    """Return the words cut into arrays of 64 bits."""
    return [
        np.array([word >> shift & (2**64 - 1) for word in words], dtype=np.uint64) for shift in range(0, max(n, 1), 64)
    ]


def distances(first: Sequence[Array], second: Sequence[Array]) -> Array:
    """Return the distances between words given by their limbs, which broadcast against each other."""
    total = popcount(first[0] ^ second[0])
    for one, other in zip(first[1:], second[1:], strict=True):
        total = total.astype(np.uint16) + popcount(one ^ other)
    return total
