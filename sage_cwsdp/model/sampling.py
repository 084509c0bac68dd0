"""Count the tuples of a space in milliseconds, by sampling: without Sage, and without listing the orbits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .spaces import Space

SAMPLES = 3000


class Sample(NamedTuple):
    """A uniform sample of the standard counts of ordered tuples, and how many each stands for."""

    tuples: Array
    share: float


class Sampler:
    """Samples of the tuples in a space whose codes have the given distances; the same in every run."""

    def __init__(self, ambient: Space, distances: Sequence[int]) -> None:
        self.ambient, self.distances = ambient, distances
        self._drawn: dict[tuple[int, int], Sample] = {}

    def tuples(self, k: int, free: int = 0) -> Sample:
        """Return ordered ``k``-tuples that are codes, but for the last ``free`` words, which may lie anywhere."""
        if (k, free) not in self._drawn:
            self._drawn[k, free] = self._draw(k, free)
        return self._drawn[k, free]

    def _draw(self, k: int, free: int) -> Sample:
        random, share = np.random.default_rng(0), 1.0

        def thin(count: int) -> Array | slice:
            nonlocal share
            if count <= SAMPLES:
                return slice(None)
            share *= count / SAMPLES
            return ((np.arange(SAMPLES) + random.random(SAMPLES)) * count / SAMPLES).astype(int)

        tuples = self.ambient.word[None]
        for word in range(1, k):
            tuples = self.ambient.extend(tuples, self.distances if word < k - free else self.ambient.neighbours(), thin)
        return Sample(tuples, share)

    def orbits(self, k: int) -> float:
        """Return about the number of orbits of codes of ``k`` words, by Burnside's lemma."""
        tuples, share = self.tuples(k)
        images = self.ambient.patterns.reorderings(k)
        fixed = sum((self.ambient.standard(tuples[:, image]) == tuples).all(axis=1).sum() for image in images)
        return float(share * fixed / len(images))

    def by_two_distances(self, free: int) -> Array:
        """Count the ordered quadruples for each two allowed distances, within their first and their last two words."""
        tuples, share = self.tuples(4, free)
        distances = (self.ambient.patterns.distance(tuples, a, a + 1) for a in (0, 2))
        first, second = (own[:, None] == np.array(self.distances) for own in distances)
        return share * (first.T.astype(float) @ second)
