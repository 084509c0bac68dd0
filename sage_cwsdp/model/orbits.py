"""The variables of the programs: orbits of codes of at most four words."""

from collections.abc import Sequence
from functools import cache, cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from ..support.lazy_sage import sage
from . import patterns
from .arrays import INT64_LIMIT, Array

EMPTY, SINGLE = 0, 1
FORBIDDEN = -1


@cache
def pattern_symmetries(k: int, with_complement: bool) -> Array:
    """
    Return the group that reorders ``k`` words, and may complement them, as it acts on patterns.

    EXAMPLES::

        sage: from sage_cwsdp.model.orbits import pattern_symmetries
        sage: pattern_symmetries(4, False).shape, pattern_symmetries(4, True).shape
        ((24, 16), (48, 16))
    """
    generators = [patterns.bits(k) @ (1 << (np.array(g.tuple(), dtype=int) - 1)) for g in sage.SymmetricGroup(k).gens()]
    if with_complement:
        generators.append(np.arange(2**k)[::-1])
    group = sage.PermutationGroup([(g + 1).tolist() for g in generators], domain=list(range(1, 2**k + 1)))
    # The default iteration would start GAP, which takes 0.3 s and 90 MB.
    return np.array(sorted(g.tuple() for g in group.iteration("BFS")), dtype=np.int64) - 1


class Orbit(NamedTuple):
    """
    An orbit of codes, given by the column-pattern counts of one of them.

    EXAMPLES::

        sage: from sage_cwsdp.model.orbits import Orbit
        sage: pair = Orbit((1, 2, 2, 1))
        sage: pair.size, pair.distances, pair.words()
        (2, (4,), ['011001', '000111'])
    """

    counts: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of words."""
        return len(self.counts).bit_length() - 1

    @property
    def distances(self) -> tuple[int, ...]:
        """The distances between the words."""
        pairs = combinations(range(self.size), 2)
        return tuple(int(patterns.distance(np.array(self.counts), a, b)) for a, b in pairs)

    def words(self) -> list[str]:
        """Return one code in the orbit."""
        return ["".join(str(p >> b & 1) * count for p, count in enumerate(self.counts)) for b in range(self.size)]


class Orbits(Sequence[Orbit]):
    """
    The orbits of codes of weight ``w``, with the given distances and at most ``max_size`` words.

    The group is `S_n`, with the complement if `w = n/2`. The empty code comes first, then
    the single word, the pairs by increasing distance, the triples and the quadruples.

    EXAMPLES::

        sage: from sage_cwsdp.model.orbits import Orbits
        sage: orbits = Orbits(17, 7, (6, 8, 10, 12, 14), 3)
        sage: len(orbits), orbits[2].distances
        (63, (6,))
    """

    def __init__(self, n: int, w: int, distances: Sequence[int], max_size: int) -> None:
        self.n, self.w, self.distances, self.max_size = n, w, tuple(distances), max_size
        self.with_complement = 2 * w == n
        self.representatives = [np.array([[n]]), np.array([[n - w, w]])]
        self._keys = [np.zeros(1, dtype=np.int64)] * 2
        for k in range(2, max_size + 1):
            candidates = patterns.extend(self.representatives[-1], w, self.distances)[1]
            images = candidates @ self._key_weights(k)
            keys, first = np.unique(images.min(axis=1), return_index=True)
            canonical = self._symmetries(k)[images[first].argmin(axis=1)]
            self.representatives.append(np.take_along_axis(candidates[first], np.argsort(canonical, axis=1), axis=1))
            self._keys.append(keys)
        self.offsets = np.cumsum([0] + [len(keys) for keys in self._keys])

    def _symmetries(self, k: int) -> Array:
        return pattern_symmetries(k, self.with_complement)

    def _key_weights(self, k: int) -> Array:
        # A key lists, negated and in one radix, the sizes of all intersections of two or more
        # words. It is linear in the counts, so one product gives the keys of all images.
        radix = self.w - min(self.distances, default=0) // 2 + 1
        subsets = [list(s) for size in range(2, k + 1) for s in combinations(range(k), size)]
        if radix ** len(subsets) >= INT64_LIMIT:
            raise OverflowError(f"too many orbits of {k} words to index")
        weights = sum(patterns.bits(k)[:, s].prod(axis=1) * radix**e for e, s in enumerate(reversed(subsets)))
        return -np.asarray(weights)[self._symmetries(k)].T

    def __len__(self) -> int:
        return int(self.offsets[-1])

    def __getitem__(self, index: Any) -> Any:
        position = range(len(self))[index]
        if isinstance(position, range):
            return [self[i] for i in position]
        k = self.sizes[position]
        return Orbit(tuple(self.representatives[k][position - self.offsets[k]].tolist()))

    @cached_property
    def sizes(self) -> Array:
        """The number of words in the codes of each orbit."""
        return np.repeat(np.arange(len(self._keys)), np.diff(self.offsets))

    @cached_property
    def tuple_counts(self) -> Array:
        """The number of ordered tuples of distinct words in each orbit."""
        parts = [np.array([1], dtype=object), patterns.multinomials(self.representatives[1])]
        for k in range(2, self.max_size + 1):
            images = self.representatives[k] @ self._key_weights(k)
            stabiliser = (images == images[:, :1]).sum(axis=1)
            parts.append(patterns.multinomials(self.representatives[k]) * (images.shape[1] // stabiliser))
        return np.concatenate(parts)

    def pair(self, distance: int) -> int:
        """Return the index of the pairs at an allowed distance."""
        return int(self.offsets[2]) + self.distances.index(distance)

    def locate(self, counts: Array) -> Array:
        """
        Return the orbit of the set of words in each tuple, or ``FORBIDDEN`` if it is no code.

        The words must have weight `w`, and may repeat.

        EXAMPLES::

            sage: import numpy as np
            sage: from sage_cwsdp.model.orbits import Orbits
            sage: from sage_cwsdp.model.patterns import of_words
            sage: tuples = [[7, 7, 7], [7, 25, 7], [7, 11, 7]]
            sage: Orbits(7, 3, (4, 6), 3).locate(np.array([of_words(t, 7) for t in tuples])).tolist()
            [1, 2, -1]
        """
        k = patterns.word_count(counts)
        if k < 2:
            return np.full(len(counts), k)
        allowed = np.zeros(self.n + 1, dtype=bool)
        allowed[list(self.distances)] = True
        repeated = np.full(len(counts), -1)
        proper = np.ones(len(counts), dtype=bool)
        for a, b in combinations(range(k), 2):
            apart = patterns.distance(counts, a, b)
            repeated[apart == 0] = b
            proper &= allowed[apart]
        index = np.full(len(counts), FORBIDDEN)
        if proper.any():
            keys = (counts[proper] @ self._key_weights(k)).min(axis=1)
            index[proper] = self.offsets[k] + np.searchsorted(self._keys[k], keys)
        for b in range(1, k):
            rows = repeated == b
            if rows.any():
                index[rows] = self.locate(patterns.restrict(counts[rows], [a for a in range(k) if a != b]))
        return index
