"""Draw groups that act on the words of a cell: take a subgroup of a source, and let it act on unions of cosets."""

import numpy as np

from ...model.arrays import Array
from ...support.jit import kernel
from ..constructions.subsets import Subsets
from . import letter_groups
from .bits import copy_into
from .group import Group, closure, coset_action
from .isometries import paired_action, with_translations
from .sources import Random, any_source, log_uniform

SUBGROUP_TRIES = 12
WALK, MAX_POWER = 20, 6  # a random element is a power of a product of about so many generators
STABILISER_TRIES = 10
INDUCED = 0.4  # the share of the groups on more letters that need not be affine
DRAWS = 40  # after this many unsuitable groups, the trivial one is taken


@kernel
def _multiply(element: Array, factor: Array) -> None:
    for point in range(len(element)):
        element[point] = factor[element[point]]


@kernel
def _random_subgroup(generators: Array, low: int, high: int, seed: int) -> Array:
    """Return generators of a subgroup with an order from ``low`` to ``high``, or of the largest smaller one found."""
    np.random.seed(seed)
    chosen = np.empty((SUBGROUP_TRIES, generators.shape[1]), dtype=np.uint8)
    count, order, walker = 0, 1, generators[0].copy()
    for _ in range(SUBGROUP_TRIES):
        for _ in range(WALK + np.random.randint(2)):
            _multiply(walker, generators[np.random.randint(len(generators))])
        copy_into(chosen[count], walker)
        for _ in range(np.random.randint(MAX_POWER)):  # powers have small orders, and so lie in more subgroups
            _multiply(chosen[count], walker)
        larger = len(closure(chosen[: count + 1], high))
        if larger > order:
            count, order = count + 1, larger
        if order >= low:
            break
    return chosen[:count]


def subgroup(generators: Array, origin: str, low: int, high: int, random: Random) -> Group:
    """Return a random subgroup of order at most ``high``, and if one is found, at least ``low``."""
    chosen = _random_subgroup(generators, low, high, random.integers(2**31)) if len(generators) else generators
    return Group(chosen, closure(chosen, high), origin)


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


def _is_useful(space: Subsets, group: Group) -> bool:
    """An element that moves fewer points than the distance must fix every code word, which leaves few of them."""
    if space.letters > 2:
        places = (group.elements[1:] != group.elements[0]).reshape(-1, space.length, space.letters).any(axis=2)
        return bool(places.sum(axis=1).min(initial=space.length) >= max(space.distance, space.length // 3))
    moved = (group.elements[1:] != group.elements[0]).sum(axis=1)
    return bool(moved.min(initial=space.points) >= max(space.distance * (1 + space.paired), space.points // 3))


def redrawn(space: Subsets, group: Group, random: Random) -> Group | None:
    """Return another action of a group on the words, unless it is useless."""
    if space.letters > 2:
        generators = letter_groups.induced_action(group, space.length, space.letters, random)
    else:
        generators = (paired_action if space.paired else acting_on)(group, space.length, random)
    acting = Group.generated(generators, group.origin, 2 * group.order)
    return acting if acting and _is_useful(space, acting) else None


def _binary_group(space: Subsets, least: int, low: int, high: int, random: Random) -> Group | None:
    generators, origin = any_source(space.length, random)
    translating = space.paired and random.random() < 0.6
    whole = Group.generated(generators, origin, high) if not translating or random.random() < 0.3 else None
    source = whole or subgroup(generators, origin, 3 if translating else low, high, random)
    if source.order < (2 if translating else least):
        return None
    group = redrawn(space, source, random)
    return with_translations(space, group, high, random) if group and translating else group


def _letter_group(space: Subsets, least: int, low: int, high: int, random: Random) -> Group | None:
    """Return any action of a source; or an affine one, most often with the translations by an additive code."""
    if random.random() < INDUCED:
        generators, origin = any_source(space.points if random.random() < 0.6 else space.length, random)
        source = Group.generated(generators, origin, high) or subgroup(generators, origin, low, high, random)
        return redrawn(space, source, random) if source.order >= least else None
    generators, origin = any_source(space.length, random)
    source = subgroup(generators, origin, log_uniform(2, high, random), high, random)
    places = acting_on(source, space.length, random) if source.order > 1 else np.arange(space.length)[None]
    generators = letter_groups.affine_action(places, space.letters, random).astype(np.uint8)
    origin = f"{origin} with affine maps of the letters"
    group = Group.generated(generators, origin, high) or subgroup(generators, origin, 2, high, random)
    if not _is_useful(space, group):
        return None
    if group.order >= low and random.random() < 0.5:
        return group
    return letter_groups.with_translations(space, group, high, random) or group


def drawn_group(space: Subsets, low: int, high: int, random: Random) -> Group:
    """
    Return a random group on the words, with an order of at most ``high``, and if possible at least ``low``.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.codes.search.drawing import Subsets, drawn_group
        sage: group = drawn_group(Subsets.of((24r, 10r, 9r)), 10r, 100r, np.random.default_rng(1r))
        sage: group.points, 10 <= group.order <= 100
        (24, True)
    """
    best = Group.trivial(space.points)
    for _ in range(DRAWS if high > 1 and space.length > 1 else 0):
        draw = _letter_group if space.letters > 2 else _binary_group
        group = draw(space, max(2, min(low, best.order + 1)), low, high, random)
        if group and best.order < group.order <= high:
            best = group
        if best.order >= low:
            break
    return best
