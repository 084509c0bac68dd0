"""List the orbits of codes of one size, and find the orbit of a code."""

import hashlib
from collections.abc import Sequence

import numpy as np

from ..errors import InternalError
from ..support.limits import check_limits
from .arrays import EXACT_FLOAT_LIMIT, INT64_LIMIT, Array, magnitude
from .spaces import Space

COMPARED_AT_ONCE = 2**11  # tuples whose images are compared at a time, so that they stay in the cache
PARENTS = 2**8  # orbits that are extended at a time


def _digits(invariants: Array, radix: int) -> Array:
    """Return the linear form that writes the invariants as the digits of one number."""
    return invariants @ radix ** np.arange(invariants.shape[1], dtype=np.int64)[::-1]


def _scattered(count: int, limit: int) -> Array:
    """Return numbers below ``limit`` that look random, and are the same everywhere."""
    digests = (hashlib.sha256(bytes([i])).digest() for i in range(count))
    return np.array([int.from_bytes(digest, "big") % limit for digest in digests])


class OrbitIndex:
    """
    The orbits of the codes that have one word more than the ``smaller`` ones.

    An ordered code's key is linear in its counts, so one product gives the keys of all its orderings,
    and the least of them names the orbit. The key writes the space's invariants as digits. Where those
    do not fit in 64 bits it is a hash of them, and then every code found is compared with its representative.
    """

    def __init__(self, ambient: Space, distances: Sequence[int], smaller: Array) -> None:
        k = ambient.patterns.word_count(smaller) + 1
        self._ambient, self._symmetries = ambient, ambient.patterns.symmetries(k)
        invariants, radix = ambient.invariants(k, min(distances, default=0))
        digits = max(count for count in range(invariants.shape[1] + 1) if radix**count < INT64_LIMIT)
        self._hashed = digits < invariants.shape[1]
        leading = _digits(invariants[:, :digits], radix)
        if self._hashed:
            largest = EXACT_FLOAT_LIMIT // (ambient.n * invariants.shape[1])
            self._weights = self._on_images(invariants @ _scattered(invariants.shape[1], largest))
        else:
            self._weights = self._on_images(leading)
        found = [
            self._distinct(ambient.extend(smaller[first : first + PARENTS], distances))[1]
            for first in range(0, max(len(smaller), 1), PARENTS)
        ]
        self._keys, by_key = self._distinct(np.concatenate(found))
        order = np.argsort((by_key @ self._on_images(leading)).min(axis=1), kind="stable")
        self.representatives, self._positions = by_key[order], np.argsort(order)

    def _on_images(self, form: Array) -> Array:
        """Return the matrix that applies a form to all images; in floats, for BLAS, if every sum is then exact."""
        matrix = form[self._symmetries].T
        return matrix.astype(float) if self._ambient.n * magnitude(matrix) < EXACT_FLOAT_LIMIT else matrix

    def _least_images(self, counts: Array) -> tuple[Array, Array]:
        """Return the least key of each code, and the symmetry that gives it."""
        check_limits()
        keys, symmetries = np.zeros((2, len(counts)), dtype=np.int64)
        for first in range(0, len(counts), COMPARED_AT_ONCE):
            part = slice(first, first + COMPARED_AT_ONCE)
            images = counts[part].astype(self._weights.dtype) @ self._weights
            symmetries[part] = images.argmin(axis=1)
            keys[part] = images[np.arange(len(images)), symmetries[part]]
        return keys, symmetries

    def _moved(self, counts: Array, symmetries: Array) -> Array:
        inverses = np.argsort(self._symmetries, axis=1)
        return self._ambient.standard(np.take_along_axis(counts, inverses[symmetries], axis=1))

    def _distinct(self, counts: Array) -> tuple[Array, Array]:
        """Return the distinct least keys in order, and the ordered code that has each."""
        keys, symmetries = self._least_images(counts)
        keys, first = np.unique(keys, return_index=True)
        return keys, self._moved(counts[first], symmetries[first])

    def find(self, counts: Array) -> Array:
        """Return the position of each code's orbit."""
        keys, symmetries = self._least_images(counts)
        positions = self._positions[np.searchsorted(self._keys, keys)]
        if self._hashed and (self._moved(counts, symmetries) != self.representatives[positions]).any():
            raise InternalError("two orbits have the same hash")
        return positions

    def images_of_representatives(self) -> Array:
        """Return how many different standard counts the symmetries make of each representative."""
        codes = self.representatives.astype(np.int16, order="F")  # so that columns are quick to move
        fixing = sum((self._ambient.standard(codes[:, g]) == codes).all(axis=1) for g in self._symmetries)
        return len(self._symmetries) // np.asarray(fixing)
