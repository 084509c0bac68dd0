"""
Random actions of a group on words: on their places alone, or on their letters too, as subgroups of `S_q \\wr S_n`.

Point `qk + a` stands for the letter `a` at place `k`. The `q` points of a place are its *block*.
"""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate

import numpy as np

from ...model.arrays import Array
from ...support.jit import kernel
from ...support.lazy_sage import sage
from .. import fields
from ..constructions.subsets import Region, Subsets
from .group import Group, Random, closure, coset_action

STABILISER_TRIES, LETTER_TRIES = 10, 5
MODULE_TRIES = 12


def _transitive_actions(group: Group, n: int, random: Random) -> list[Array]:
    """Return some actions of the generators on at most ``n`` points: on their own orbits, and on random cosets."""
    actions = [np.searchsorted(orbit, group.generators[:, orbit]) for orbit in group.point_orbits()]
    for count in random.integers(0, 4, STABILISER_TRIES):
        stabiliser = closure(group.elements[random.integers(group.order, size=count)], group.order // 2)
        if len(stabiliser) * n >= group.order:
            actions.append(coset_action(group.generators, stabiliser, group.order // len(stabiliser)))
    return [action for action in actions if action.shape[1] > 1]


def acting_on(group: Group, n: int, random: Random) -> Array:
    """Return the generators as permutations of ``n`` points, with mostly long orbits and few fixed points."""
    actions, parts, used = _transitive_actions(group, n, random), [], 0
    room = n - (random.integers(4) if random.random() < 0.2 else 0)
    while fitting := [action for action in actions if used + action.shape[1] <= room]:
        odds = np.array([action.shape[1] for action in fitting]) ** 1.5
        parts.append(used + fitting[random.choice(len(fitting), p=odds / odds.sum())])
        used += parts[-1].shape[1]
    return np.hstack([*parts, np.tile(np.arange(used, n), (len(group.generators), 1))])


def _small_index(elements: Array, index: int, random: Random) -> Array | None:
    """Return the elements of a random subgroup, if its index is at most ``index``."""
    members = closure(elements[random.integers(len(elements), size=random.integers(4))], len(elements))
    return members if len(members) * index >= len(elements) else None


def _induced(group: Group, stabiliser: Array, classes: Sequence[int], random: Random) -> Array:
    """Return an action on blocks that are the cosets of ``stabiliser``, which permutes the letters of its own block."""
    q, ends = sum(classes), list(accumulate(classes))
    places = coset_action(group.generators, stabiliser, group.order // len(stabiliser)).astype(int)
    tried = (_small_index(stabiliser, q, random) for _ in range(LETTER_TRIES))
    subgroups = [stabiliser, *(members for members in tried if members is not None)]
    action, used = np.zeros((len(places), q * places.shape[1]), dtype=int), 0
    while used < q:
        end = next(end for end in ends if end > used)
        fitting = [members for members in subgroups if used + len(stabiliser) // len(members) <= end]
        odds = np.array([len(stabiliser) / len(members) for members in fitting]) ** 3
        members = fitting[random.choice(len(fitting), p=odds / odds.sum())]
        letters = len(stabiliser) // len(members)
        cosets = coset_action(group.generators, members, letters * places.shape[1]).astype(int)
        block = np.zeros(cosets.shape[1], dtype=int)
        for coset in range(len(block)):  # each was first reached from an earlier one
            block[cosets[:, coset]] = places[:, block[coset]]
        points = np.empty_like(block)
        points[np.argsort(block, kind="stable")] = (
            q * np.arange(places.shape[1])[:, None] + used + np.arange(letters)
        ).ravel()
        action[:, points] = points[cosets]
        used += letters
    return action


def induced_action(group: Group, n: int, classes: Sequence[int], random: Random) -> Array:
    """Return the generators as any permutations of the points of ``n`` places that keep the classes of letters."""
    q = sum(classes)
    tried = (_small_index(group.elements, n, random) for _ in range(STABILISER_TRIES))
    stabilisers = [group.elements, *(members for members in tried if members is not None)]
    parts: list[Array] = []
    used = 0
    while used < n:
        fitting = [members for members in stabilisers if used + group.order // len(members) <= n]
        odds = np.array([group.order / len(members) for members in fitting]) ** 2
        stabiliser = fitting[random.choice(len(fitting), p=odds / odds.sum())]
        parts.append(q * used + _induced(group, stabiliser, classes, random))
        used += parts[-1].shape[1] // q
    return np.hstack(parts)


def on_regions(space: Subsets, group: Group, random: Random, given: dict[int, Array] | None = None) -> Array:
    """Return the generators as permutations of all points, by a ``given`` or a random action on each region."""
    whole = Region(np.arange(space.points).reshape(space.length, -1), (space.letters,), ())
    generators = np.empty((len(group.generators), space.points), dtype=int)
    for number, (points, classes, _) in enumerate(space.regions or [whole]):
        if (action := (given or {}).get(number)) is None:
            n = len(points)
            action = induced_action(group, n, classes, random) if space.letters else acting_on(group, n, random)
        generators[:, points.ravel()] = points.ravel()[action]
    return generators


def on_classes(generators: Array, region: Region, random: Random) -> Array:
    """
    Return maps on the words over one of the largest classes of a region as maps that act alike on all of these.

    Where a word has equally many letters from two such classes, some of the maps may also exchange them.
    """
    size, q = max(region.classes), sum(region.classes)
    images = generators.astype(int).reshape(len(generators), -1, size)
    letters = np.tile(np.arange(q), (*images.shape[:2], 1))
    for end, own in zip(accumulate(region.classes), region.classes, strict=True):
        if own == size:
            letters[:, :, end - size : end] = end - size + images % size
    if region.classes == (size, size) and region.counts[0] == region.counts[-1] and random.random() < 0.6:
        letters = (letters + size * random.integers(2, size=(len(generators), 1, 1))) % q
    return (q * (images[:, :, :1] // size) + letters).reshape(len(generators), -1)


@cache
def _linear_maps(q: int) -> Array:
    """Return permutations of the letters that respect their sums: the multiples, and in a field their powers too."""
    if not fields.prime_power(q):
        return np.array([a * np.arange(q) % q for a in range(1, q) if np.gcd(a, q) == 1])
    times, (p, digits) = fields.multiplication(sage.GF(q)), fields.digits_of(q)
    automorphisms = [np.arange(q)]
    for _ in range(digits.shape[1] - 1):
        power = automorphisms[-1]
        for _ in range(p - 1):
            power = times[power, automorphisms[-1]]
        automorphisms.append(power)
    return np.concatenate([times[1:, automorphism] for automorphism in automorphisms]).astype(int)


def affine_action(permutations: Array, q: int, random: Random) -> Array:
    """
    Return maps that move the places by some ``permutations``, and change the letters by maps `x \\mapsto ax + b`.

    A single permutation gets such maps at some of its places, as a constacyclic shift has. Otherwise all
    places get the same one. At times a map that moves no place is a further generator.
    """
    count, n = permutations.shape
    linear, add = _linear_maps(q), fields.addition(q)
    shifting = random.random() < 0.3

    def drawn() -> Array:
        return add[random.integers(q) * shifting, linear[random.integers(len(linear))]]

    letters = np.tile(np.arange(q), (count + 1, n, 1))  # axes: generator, place, letter
    for generator in range(count):
        if random.random() < 0.4:
            letters[generator] = drawn()
    if count == 1 and random.random() < 0.6:
        for place in np.flatnonzero(permutations[0] <= np.arange(n)):  # at least one in each cycle
            letters[0, place] = drawn()
    letters[count] = drawn()
    places = np.vstack([permutations, np.arange(n)]).astype(int)
    return (q * places[:, :, None] + letters).reshape(count + 1, n * q)[: count + (random.random() < 0.5)]


@kernel
def _apply_linear_part(element: Array, word: Array, subtract: Array, image: Array) -> None:
    q = len(subtract)
    for place in range(len(word)):
        origin = element[q * place]
        image[origin // q] = subtract[element[q * place + word[place]] % q, origin % q]


@kernel
def _with_multiples(words: Array, count: int, word: Array, add: Array, d: int) -> int:
    """Add a word to the additive code in the first ``count`` rows; return its size, or 0 if too large or dense."""
    size, n = count, len(word)
    while True:
        if size + count > len(words):
            return 0
        least = n
        for row in range(count):
            weight = 0
            for place in range(n):
                words[size + row, place] = add[words[size - count + row, place], word[place]]
                weight += words[size + row, place] != 0
            least = min(least, weight)
        if least < d:
            return size if least == 0 else 0
        size += count


@kernel
def _invariant_code(
    generators: Array, elements: Array, add: Array, subtract: Array, d: int, room: int, seed: int
) -> Array:
    """Return generators of an additive code of distance ``d`` and at most ``room`` words that a group preserves."""
    np.random.seed(seed)
    q = len(add)
    n = elements.shape[1] // q
    words, basis = np.zeros((2 * room, n), dtype=np.uint8), np.zeros((64, n), dtype=np.uint8)
    word, image = np.empty(n, dtype=np.uint8), np.empty(n, dtype=np.uint8)
    count, rank = 1, 0
    for _ in range(MODULE_TRIES):
        for place in range(n):
            word[place] = np.random.randint(q)
        for _ in range(MODULE_TRIES):
            for place in range(n):
                basis[rank, place] = word[place]
            size = _with_multiples(words, count, word, add, d)
            done, found = rank, rank + (size > count)
            while 0 < size <= room and done < found:
                for generator in generators:
                    _apply_linear_part(generator, basis[done], subtract, basis[found])
                    larger = _with_multiples(words, size, basis[found], add, d) if 0 < size <= room else 0
                    size, found = larger, found + (larger > size)
                done += 1
            if 0 < size <= room:
                count, rank = size, found
                break
            # A sum of images lies in a smaller invariant code, or in the same.
            for _ in range(1 + np.random.randint(5)):
                _apply_linear_part(elements[np.random.randint(len(elements))], basis[rank], subtract, image)
                for place in range(n):
                    word[place] = add[word[place], image[place]]
    return basis[:rank]


def with_translations(space: Subsets, group: Group, high: int, random: Random) -> Group | None:
    """Add the translations by an additive code that the group preserves; if that makes too many, return those alone."""
    q, add = space.letters, fields.addition(space.letters)
    subtract = np.ascontiguousarray(np.argsort(add, axis=1).T.astype(np.uint8))
    room = high if random.random() < 0.3 else max(high // group.order, 1)
    basis = _invariant_code(
        group.generators, group.elements, add, subtract, space.distance, room, random.integers(2**31)
    )
    if not len(basis):
        return None
    translations = (q * np.arange(space.length)[:, None] + add[basis]).reshape(len(basis), space.points)
    origin = "the translations by an additive code"
    both = Group.generated(np.vstack([group.generators, translations]), f"{group.origin} and {origin}", high)
    return both or Group.generated(translations, origin, high)
