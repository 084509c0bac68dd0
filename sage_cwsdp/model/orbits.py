"""The variables of the programs: orbits of codes of a few words, and how the orbit of a code is found."""

import hashlib
from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple, overload

import numpy as np

from ..errors import InternalError
from ..support.limits import check_limits
from .arrays import EXACT_FLOAT_LIMIT, INT64_LIMIT, Array, magnitude
from .patterns import Orbit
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


__all__ = ["EMPTY", "FORBIDDEN", "SINGLE", "Orbit", "Orbits"]

EMPTY, SINGLE = 0, 1
FORBIDDEN = -1


class Pair(NamedTuple):
    """An orbit of pairs, with the number of words that form such a pair with a given word."""

    variable: int
    distance: int
    neighbours: int


class Orbits(Sequence[Orbit]):
    """
    The orbits of the codes in an ``ambient`` space, with the given distances and at most ``max_size`` words.

    The empty code comes first, then the single word, the pairs by increasing distance, the triples, and so on.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: orbits = CWBound(17, 6, 7).program("A3").space
        sage: len(orbits), orbits[2].distances
        (63, (6,))
    """

    def __init__(self, ambient: Space, distances: Sequence[int], max_size: int) -> None:
        self.ambient, self.distances, self.max_size = ambient, tuple(distances), max_size
        self.least_distance = min(self.distances, default=0)
        self.n = ambient.n
        self.representatives = [ambient.patterns.no_words(self.n)[None], ambient.word[None]]
        self._indices: dict[int, OrbitIndex] = {}
        for k in range(2, max_size + 1):
            self._indices[k] = OrbitIndex(ambient, self.distances, self.representatives[-1])
            self.representatives.append(self._indices[k].representatives)
        self.offsets = np.cumsum([0] + [len(codes) for codes in self.representatives])

    def __len__(self) -> int:
        return int(self.offsets[-1])

    @overload
    def __getitem__(self, index: int) -> Orbit: ...

    @overload
    def __getitem__(self, index: slice) -> list[Orbit]: ...

    def __getitem__(self, index: int | slice) -> Orbit | list[Orbit]:
        position = range(len(self))[index]
        if isinstance(position, range):
            return [self[i] for i in position]
        k = self.sizes[position]
        return self.ambient.patterns.orbit(self.representatives[k][position - self.offsets[k]].tolist())

    @cached_property
    def sizes(self) -> Array:
        """The number of words in the codes of each orbit."""
        return np.repeat(np.arange(len(self.representatives)), np.diff(self.offsets))

    @cached_property
    def tuple_counts(self) -> Array:
        """The number of ordered tuples of distinct words in each orbit."""
        parts = [self.ambient.tuple_counts(codes) for codes in self.representatives]
        for k, index in self._indices.items():
            parts[k] = parts[k] * index.images_of_representatives()
        return np.concatenate(parts)

    def extensions(self, k: int) -> float:
        """Return about the number of types of the words that can join a code of ``k`` words."""
        smaller, larger = (len(codes) for codes in self.representatives[k : k + 2])
        return k + (k + 1) * larger / max(smaller, 1)

    @cached_property
    def pairs(self) -> list[Pair]:
        """The orbits of pairs, by increasing distance."""
        variables = np.flatnonzero(self.sizes == 2).tolist()
        return [Pair(v, self[v].distances[0], self.tuple_counts[v] // self.tuple_counts[SINGLE]) for v in variables]

    def pair(self, distance: int) -> int:
        """Return the index of the pairs at an allowed distance, in a space where they form one orbit."""
        [variable] = (pair.variable for pair in self.pairs if pair.distance == distance)
        return variable

    def locate(self, counts: Array) -> Array:
        """
        Return the orbit of the set of words in each tuple, or ``FORBIDDEN`` if it is no code.

        The words must lie in the space, and may repeat.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_cwsdp import CWBound
            sage: from sage_cwsdp.model.patterns import of_words
            sage: tuples = [[7, 7, 7], [7, 25, 7], [7, 11, 7]]
            sage: orbits = CWBound(7, 4, 3).program("A3").space
            sage: orbits.locate(np.array([of_words(t, 7) for t in tuples])).tolist()
            [1, 2, -1]
        """
        patterns = self.ambient.patterns
        k = patterns.word_count(counts)
        if k < 2:
            return np.full(len(counts), k)
        allowed = np.zeros(self.n + 1, dtype=bool)
        allowed[list(self.distances)] = True
        repeated = np.full(len(counts), -1)
        proper = np.ones(len(counts), dtype=bool)
        for (_, b), apart in zip(combinations(range(k), 2), patterns.all_distances(counts), strict=True):
            repeated[apart == 0] = b
            proper &= allowed[apart]
        index = np.full(len(counts), FORBIDDEN)
        if proper.any():
            index[proper] = self.offsets[k] + self._indices[k].find(counts[proper])
        for b in range(1, k):
            rows = repeated == b
            if rows.any():
                index[rows] = self.locate(patterns.restrict(counts[rows], [a for a in range(k) if a != b]))
        return index
