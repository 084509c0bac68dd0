"""Groups for unrestricted codes, which may flip bits as well as permute them: permutations of pairs of points."""

import numpy as np

from ...model.arrays import Array
from .. import linear
from ..constructions.subsets import Subsets
from ..packed import popcount
from .bits import POINT, images_of
from .group import Group, closure, coset_action
from .sources import Random

STABILISER_TRIES = 16
MODULE_TRIES = 12


def _signed(permutations: Array, signs: Array) -> Array:
    """Add two points, which the permutations with a sign exchange."""
    points = permutations.shape[1]
    return np.column_stack([permutations, points + signs, points + 1 - signs]).astype(np.uint8)


def paired_action(group: Group, n: int, random: Random) -> Array:
    """
    Return generators of an action on ``n`` pairs, at times with the flip of all bits as a further one.

    The group times that flip acts on the cosets of subgroups without the flip, and the flip pairs these cosets.
    """
    count = len(group.generators)
    generators = _signed(np.vstack([group.generators, group.elements[:1]]), np.arange(count + 1) // count)
    actions = []
    for size in random.integers(0, 4, STABILISER_TRIES):
        members = group.elements[random.integers(group.order, size=size)]
        stabiliser = closure(_signed(members, random.integers(2, size=size) * random.integers(2)), group.order)
        if len(stabiliser) * n >= group.order:
            action = coset_action(generators, stabiliser, 2 * group.order // len(stabiliser)).astype(int)
            firsts = np.flatnonzero(np.arange(action.shape[1]) < action[-1])
            in_pairs = np.column_stack([firsts, action[-1, firsts]]).ravel()
            if len(in_pairs):
                actions.append(np.argsort(in_pairs)[action[:, in_pairs]])
    fixed_pair = np.array([[0, 1]] * count + [[1, 0]])
    parts, used = [], 0
    while fitting := [action for action in [*actions, fixed_pair] if used + action.shape[1] <= 2 * n]:
        odds = np.array([action.shape[1] for action in fitting]) ** 2.0
        parts.append(used + fitting[random.choice(len(fitting), p=odds / odds.sum())])
        used += parts[-1].shape[1]
    return np.hstack(parts)[: count + (random.random() < 0.3)]


def _invariant_code(space: Subsets, columns: Array, dimension: int, random: Random) -> list[int]:
    """Return a basis of a linear code of the cell, of at most this dimension, that some permutations preserve."""
    basis: list[int] = []
    for _ in range(MODULE_TRIES):
        word = np.uint64(random.integers(2**space.length))
        for _ in range(MODULE_TRIES):
            images = images_of(word, columns)
            larger = linear.systematic_rows([*basis, *np.unique(images)[:64].tolist()])
            if len(larger) <= dimension and _keeps_distance(larger, space.distance):
                basis = larger
                break
            # A sum of images lies in a smaller invariant code, or in the same.
            word = np.bitwise_xor.reduce(random.choice(images, random.integers(2, 6)))
    return basis


def _keeps_distance(basis: list[int], d: int) -> bool:
    return bool(popcount(linear.span(np.array(basis, dtype=np.uint64))[1:]).min(initial=d) >= d)


def with_translations(space: Subsets, group: Group, high: int, random: Random) -> Group | None:
    """Add the translations by a linear code that the group preserves; if that makes too many, return those alone."""
    columns = np.ascontiguousarray(POINT[group.elements.T[::2] // 2])
    room = high if random.random() < 0.3 else max(high // group.order, 1)
    basis = _invariant_code(space, columns, room.bit_length() - 1, random)
    if not basis:
        return None
    translations = np.array([[point ^ (row >> point // 2 & 1) for point in range(space.points)] for row in basis])
    origin = f"the translations by a linear code of dimension {len(basis)}"
    both = Group.generated(np.vstack([group.generators, translations]), f"{group.origin} and {origin}", high)
    return both or Group.generated(translations, origin, high)
