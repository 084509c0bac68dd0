"""
Colour the words of one length and weight, so that the words of each colour form a code of distance 4.

A *choice* gives one word one colour. Two choices clash if they are for the same word, or if they give one colour to
two words at distance 2. A group may move both the points and the colours. Annealing then looks for a heavy set of
its orbits of choices without a clash.
"""

from functools import cache
from math import comb

import numpy as np

from sage_cwsdp.codes.constructions.sums import first_words
from sage_cwsdp.codes.search.group import copy_into, relabelled
from sage_cwsdp.support.jit import kernel

NO_COLOUR = -1
MAX_COLOURS = 26  # the file has a letter for each
STAGES = 10  # temperatures in one run
UNIT = 1000  # the weight of a choice of the best colour


@kernel
def _orbits(word_images, colour_images):
    """Return the orbit of each choice ``word * colours + colour``, and a member and the size of each orbit."""
    colours = colour_images.shape[1]
    total = word_images.shape[1] * colours
    orbit_of, waiting = np.full(total, -1, dtype=np.int32), np.empty(total, dtype=np.int32)
    leaders, sizes, count = np.empty(total, dtype=np.int32), np.zeros(total, dtype=np.int32), 0
    for leader in range(total):
        if orbit_of[leader] < 0:
            orbit_of[leader], waiting[0], done, size = count, leader, 0, 1
            while done < size:
                word, colour = divmod(waiting[done], colours)
                for g in range(len(word_images)):
                    image = word_images[g, word] * colours + colour_images[g, colour]
                    if orbit_of[image] < 0:
                        orbit_of[image], waiting[size] = count, image
                        size += 1
                done += 1
            leaders[count], sizes[count] = leader, size
            count += 1
    return orbit_of, leaders[:count], sizes[:count]


@kernel
def _clashes(neighbours, colours, orbit_of, leaders):
    """Return for each orbit the others that clash with it, their number, and whether it has no clash within."""
    count, near = len(leaders), neighbours.shape[1]
    clashes, degrees = np.empty((count, near + colours), dtype=np.uint32), np.zeros(count, dtype=np.uint32)
    good, seen_by = np.ones(count, dtype=np.bool_), np.full(count, -1)
    for orbit in range(count):
        word, colour = divmod(leaders[orbit], colours)
        for i in range(near + colours):
            choice = neighbours[word, i] * colours + colour if i < near else word * colours + i - near
            other = orbit_of[choice]
            if other == orbit:
                good[orbit] &= choice == leaders[orbit]
            elif seen_by[other] != orbit:
                seen_by[other], clashes[orbit, degrees[orbit]] = orbit, other
                degrees[orbit] += 1
    return clashes, degrees, good


@kernel
def _switch(orbit, chosen, gains, weights, clashes, degrees):
    """Choose an orbit, or drop it. The gain of an orbit is its weight less that of the chosen ones it clashes with."""
    change = weights[orbit] if chosen[orbit] else -weights[orbit]
    chosen[orbit] = not chosen[orbit]
    for i in range(degrees[orbit]):
        gains[clashes[orbit, i]] += change


@kernel
def _anneal(clashes, degrees, good, weights, start, temperatures, sweeps, seed):
    """Return the heaviest set met in ``sweeps`` passes at each temperature. An entering orbit pushes out its rivals."""
    np.random.seed(seed)
    count, never = len(weights), np.int32(2**30)
    chosen, gains = np.zeros(count, dtype=np.bool_), weights - never * (~good).astype(np.int32)
    for orbit in start:
        _switch(orbit, chosen, gains, weights, clashes, degrees)
        gains[orbit] -= never
    luck = np.log(1 - np.random.random(2 * count))
    best, above_best = chosen.copy(), -1
    for temperature in temperatures:
        thresholds = (temperature * luck).astype(np.int32)
        for _ in range(sweeps):
            offset = np.random.randint(count)
            least = thresholds[offset:]
            for orbit in range(count):
                if gains[orbit] >= least[orbit]:
                    if gains[orbit] < 0 <= above_best:
                        copy_into(best, chosen)
                        above_best = -1
                    above_best += gains[orbit]
                    for i in range(degrees[orbit]):
                        rival = clashes[orbit, i]
                        if chosen[rival]:
                            _switch(rival, chosen, gains, weights, clashes, degrees)
                            gains[rival] += never
                    _switch(orbit, chosen, gains, weights, clashes, degrees)
                    gains[orbit] -= never
    return chosen if above_best >= 0 else best


class Words:
    """All words of a length and a weight, in order, each with the positions of those at distance 2."""

    def __init__(self, n, w):
        self.n, self.w, self.words = n, w, np.array(first_words(n, w, comb(n, w)))
        swaps = np.array([1 << i | 1 << j for i in range(n) for j in range(i)], dtype=np.int64)
        self.position = np.full(2**n, -1, dtype=np.int32)
        self.position[self.words] = np.arange(len(self.words))
        reached = self.position[self.words[:, None] ^ swaps]
        self.neighbours = reached[reached >= 0].reshape(len(self.words), -1)


words_of = cache(Words)


class Choices:
    """The orbits of choices under a group. Each row of ``on_points`` and ``on_colours`` belongs to one generator."""

    def __init__(self, words, on_points, on_colours):
        self.colours = on_colours.shape[1]
        images = [words.position[relabelled(words.words.view(np.uint64), row.astype(np.int64))] for row in on_points]
        word_images = np.array(images, dtype=np.int32).reshape(len(on_points), len(words.words))
        self.orbit_of, self.leaders, self.sizes = _orbits(word_images, np.ascontiguousarray(on_colours, np.int32))
        self.graph = _clashes(words.neighbours, self.colours, self.orbit_of, self.leaders)

    @classmethod
    def without_group(cls, words, colours):
        return cls(words, np.zeros((0, words.n)), np.zeros((0, colours)))

    def annealed(self, start, worth, temperatures, sweeps, random):
        """
        Return a colour, or ``NO_COLOUR``, for each word. ``start`` is such a colouring, which the group preserves.

        A word gains the ``worth`` of its colour. The first and last temperature are shares of a long orbit's weight.
        """
        weights = self.sizes * np.ceil(UNIT * worth / worth.max()).astype(np.int32)[self.leaders % self.colours]
        coloured = np.flatnonzero((start != NO_COLOUR) & (start < self.colours))
        orbits = np.unique(self.orbit_of[coloured * self.colours + start[coloured]])
        schedule = UNIT * self.sizes.max() * np.geomspace(*temperatures, STAGES)
        chosen = _anneal(*self.graph, weights, orbits, schedule, max(1, sweeps // STAGES), random.integers(2**31))
        table = chosen[self.orbit_of].reshape(-1, self.colours)
        return np.where(table.any(axis=1), table.argmax(axis=1), NO_COLOUR)


@kernel
def _completed(colouring, neighbours):
    colouring = colouring.copy()
    for word in np.flatnonzero(colouring == NO_COLOUR):
        taken = colouring[neighbours[word]]
        colouring[word] = 0
        while (taken == colouring[word]).any():
            colouring[word] += 1
    return colouring


def finished(colouring, words):
    """Give each word without a colour the first that fits, and number the colours from the most used one down."""
    colouring = _completed(colouring, words.neighbours)
    return np.argsort(np.argsort(-np.bincount(colouring), kind="stable"))[colouring]


def sizes(colouring):
    return np.bincount(colouring - NO_COLOUR, minlength=MAX_COLOURS + 1)[1 : MAX_COLOURS + 1]


def norm(colouring):
    """Return the sum of the squared sizes of the codes."""
    return int((sizes(colouring) ** 2).sum())
