"""Starts for the search for partitions, from groups that move the points and the colours together."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

import numpy as np

from sage_cwsdp.codes.constructions.subsets import Subsets
from sage_cwsdp.codes.search.actions import acting_on
from sage_cwsdp.codes.search.drawing import drawn_group, log_uniform, subgroup
from sage_cwsdp.codes.search.group import Group

from .colouring import NO_COLOUR, Choices, norm, sizes

ACTIONS = 4  # on the colours, for each group that is drawn
ELITE = 15  # groups that are remembered for each length and weight
SPARE_COLOURS = 2  # for the words that a group leaves over
# The work of a run is its number of visits to orbits.
FIRST_WORK, SUBGROUP_WORK = 2 * 10**5, 3 * 10**6
ROUNDS = ((0.86, 2 * 10**6), (0.93, 10**7), (0.965, 4 * 10**7), (0.985, 3 * 10**8))  # the merit that earns more work
FROM_NOTHING, FROM_A_COLOURING = (0.24, 0.15), (0.18, 0.05)  # temperatures


class Symmetry(NamedTuple):
    """The generators of a group on the points and then the colours, its order, and the worth of each colour."""

    generators: np.ndarray
    order: int
    worth: np.ndarray

    def choices(self, words):
        return Choices(words, self.generators[:, : words.n], self.generators[:, words.n :] - words.n)


def _with_colours(group, count, random):
    """Return a random action of a group on some colours, with a worth that is the same throughout each orbit."""
    moving = int(random.choice([count, 1, random.integers(1, count + 1)], p=(0.55, 0.1, 0.35)))
    fixed = np.tile(np.arange(moving, count), (len(group.generators), 1))
    action, orbit = np.hstack([acting_on(group, moving, random), fixed]), np.arange(count)
    for _ in range(count):
        orbit = np.minimum(orbit, orbit[action].min(axis=0))
    worth = 1 - random.choice([0.1, 0.3, 0.6]) * random.random(count)[orbit]
    return Symmetry(np.hstack([group.generators, group.points + action]).astype(np.uint8), group.order, worth)


def _affine(n, random):
    """Return maps ``ax + b`` that act alike on the colours and on all but a few points. These often do best."""
    modulus = int(random.integers(n - 3, n + 1))
    residues, others = np.arange(modulus), np.arange(modulus, n)
    unit = random.choice(residues[np.gcd(residues, modulus) == 1]) if random.random() < 0.8 else 1
    moves = (((residues + 1) % modulus, others), (unit * residues % modulus, random.permutation(others)))
    generators = np.array([[*images, *rest, *(n + images)] for images, rest in moves], dtype=np.uint8)
    return Symmetry(generators, Group.generated(generators, "").order, np.ones(modulus))


def _annealed(choices, start, worth, temperatures, work, random):
    return choices.annealed(start, worth, temperatures, max(100, work // len(choices.leaders)), random)


def _through_subgroups(symmetry, words, colouring, random):
    """Anneal a colouring again under ever smaller subgroups, which can colour more of the words."""
    generators, order, _ = symmetry
    spare = np.arange(SPARE_COLOURS, dtype=np.uint8) + generators.shape[1]
    generators = np.hstack([generators, np.tile(spare, (len(generators), 1))])
    while (smaller := subgroup(generators, "", 2 + order // log_uniform(3, 12, random), order // 2, random)).order > 1:
        generators, order = smaller.generators, smaller.order
        choices = Symmetry(generators, order, symmetry.worth).choices(words)
        worth = sizes(colouring)[: choices.colours] + 0.2 * sizes(colouring).max()
        annealed = _annealed(choices, colouring, worth, FROM_A_COLOURING, SUBGROUP_WORK, random)
        colouring = max(colouring, annealed, key=norm)
    return colouring


class SymmetricStarts:
    """
    Remembers the groups that have done best, since they often serve again, also for other weights.

    ``merit(words, colouring)`` is 1 for a colouring that is as useful as the best known.
    """

    def __init__(self, merit):
        self._merit, self._elite = merit, defaultdict(dict)  # by length and weight, then by merit

    def _best_of(self, symmetries, words, random):
        nothing, merit = np.full(len(words.words), NO_COLOUR), partial(self._merit, words)

        def run(symmetry, choices, work):
            return _annealed(choices, nothing, symmetry.worth, FROM_NOTHING, work, random), symmetry, choices

        tried = (run(symmetry, symmetry.choices(words), FIRST_WORK) for symmetry in symmetries)
        colouring, symmetry, choices = max(tried, key=lambda outcome: merit(outcome[0]))
        for least, work in ROUNDS:
            if merit(colouring) >= least:
                colouring = max(
                    colouring, run(symmetry, choices, min(work, 2000 * len(choices.leaders) ** 2))[0], key=merit
                )
        if merit(colouring) >= 0.93:
            colouring = max(colouring, _through_subgroups(symmetry, words, colouring, random), key=merit)
        elite = self._elite[words.n, words.w]
        elite[merit(colouring)] = symmetry
        if len(elite) > ELITE:
            del elite[min(elite)]
        return colouring

    def by_affine_group(self, words, known, random):
        return self._best_of([_affine(words.n, random) for _ in range(ACTIONS)], words, random)

    def by_new_group(self, words, known, random):
        total = len(words.words)
        order = log_uniform(max(3, total / 150), max(20, total / 5), random)
        while (group := drawn_group(Subsets.of((words.n, 4, words.w)), order, 2 * order, random)).order == 1:
            pass
        counts = random.integers(words.n - 3, words.n + 1, ACTIONS)
        symmetries = [_with_colours(group, int(count), random) for count in counts]
        return self._best_of(symmetries, words, random)

    def by_good_group(self, words, known, random):
        """Take a group that has done well for this length, or a subgroup of it."""
        good = [symmetry for (n, _), elite in self._elite.items() if n == words.n for symmetry in elite.values()]
        if not good:
            return self.by_new_group(words, known, random)
        symmetry = good[random.integers(len(good))]
        high = symmetry.order // log_uniform(2, 8, random)
        smaller = subgroup(symmetry.generators, "", max(2, high // 2), max(2, high), random)
        symmetries = [symmetry, Symmetry(smaller.generators, smaller.order, symmetry.worth)]
        return self._best_of(symmetries[: 1 + (smaller.order > 1)], words, random)
