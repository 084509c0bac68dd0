"""The variables of the programs: orbits of codes of a few words."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import overload

import numpy as np

from .arrays import Array
from .orbit import Orbit
from .orbit_index import OrbitIndex
from .spaces import Space

__all__ = ["EMPTY", "FORBIDDEN", "SINGLE", "Orbit", "Orbits"]

EMPTY, SINGLE = 0, 1
FORBIDDEN = -1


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

    def pair(self, distance: int) -> int:
        """Return the index of the pairs at an allowed distance."""
        return int(self.offsets[2]) + self.distances.index(distance)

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
