"""Draw groups that act on the words of a cell: take a subgroup of a source, and let it act on unions of cosets."""

from functools import cache
from math import gcd

import numpy as np

from ...model.arrays import Array
from ...support.jit import kernel
from ...support.lazy_sage import sage
from ..constructions.subsets import Subsets
from .actions import acting_on, affine_action, on_classes, on_regions, with_translations
from .group import Group, Random, closure, copy_into

Source = tuple[Array, str]  # generators on at most n points, and a name

MAX_TRANSITIVE_DEGREE = 30  # GAP's library has every degree up to this one
SMALL_TRANSITIVE_GROUPS = 3000  # a degree's groups come in order of size, and later ones are too large
SUBGROUP_TRIES = 12
WALK, MAX_POWER = 20, 6  # a random element is a power of a product of about so many generators
INDUCED = 0.4  # the share of the groups on more letters that need not be affine
DRAWS = 40  # after this many unsuitable groups, the trivial one is taken


def log_uniform(low: float, high: float, random: Random) -> int:
    """Return an integer from ``low`` to ``high`` whose logarithm is about uniform."""
    return int(low * ((high + 1) / low) ** random.random())


def _degree(n: int, random: Random) -> int:
    """Return a number of points of which a few copies nearly fill ``n``."""
    copies, spare = random.choice([1, 1, 1, 2, 2, 3, 4]), random.geometric(0.35) - 1
    return int(max(2, (n - spare) // copies))


@cache
def _library_size(library: str, degree: int) -> int:
    return int(sage.libgap.function_factory(f"Nr{library}Groups")(degree))


@cache
def _library_group(library: str, degree: int, number: int) -> Source:
    group = sage.libgap.function_factory(f"{library}Group")(degree, number)
    generators = [generator.ListPerm(degree).sage() for generator in group.GeneratorsOfGroup()]
    return np.array(generators, dtype=np.uint8) - 1, f"GAP's {library}Group({degree},{number})"


@cache
def _proper_primitive_groups(degree: int) -> int:
    """Return the number of primitive groups before the alternating and the symmetric one, which come last."""
    return _library_size("Primitive", degree) - (2 if degree > 8 else 0)


def cyclic(n: int, random: Random) -> Source:
    """Return a rotation."""
    degree = _degree(n, random) if random.random() < 0.7 else log_uniform(2, max(n, 2), random)
    return np.roll(np.arange(degree), -1)[None], "a cyclic group"


def affine(n: int, random: Random) -> Source:
    """Return maps `x \\mapsto ax + b` modulo a number."""
    modulus = _degree(n, random)
    points, units = np.arange(modulus), [a for a in range(1, modulus) if gcd(a, modulus) == 1]
    multipliers = random.choice(units, random.integers(1, 3))
    return np.array([points + 1, *(a * points for a in multipliers)]) % modulus, f"the affine group modulo {modulus}"


def transitive(n: int, random: Random) -> Source:
    """Return a group of GAP's library of transitive groups."""
    degree = min(_degree(n, random), MAX_TRANSITIVE_DEGREE)
    count = min(_library_size("Transitive", degree), SMALL_TRANSITIVE_GROUPS)
    return _library_group("Transitive", degree, max(1, log_uniform(4, count + 3, random) - 3))


def primitive(n: int, random: Random) -> Source:
    """Return a group of GAP's library of primitive groups: an affine, projective or Mathieu group, or the like."""
    degree = _degree(n, random)
    while not _proper_primitive_groups(degree):
        degree -= 1
    count = _proper_primitive_groups(degree)
    return _library_group("Primitive", degree, count + 1 - log_uniform(1, count, random))


def product(n: int, random: Random) -> Source:
    """Return the product of two transitive groups, acting on the rows and the columns of a grid."""
    degree = _degree(n, random)
    height = int(random.integers(2, 6))
    if degree < 2 * height:
        return cyclic(n, random)
    (rows, first), (columns, second) = transitive(height, random), transitive(degree // height, random)
    grid = np.arange(rows.shape[1] * columns.shape[1]).reshape(rows.shape[1], -1)
    generators = [grid[row].ravel() for row in rows] + [grid[:, column].ravel() for column in columns]
    return np.array(generators), f"{first} x {second}"


SOURCES = (cyclic, affine, affine, transitive, transitive, transitive, transitive, primitive, primitive, product)


def any_source(n: int, random: Random) -> Source:
    """Return a group from one of the sources."""
    generators, name = SOURCES[random.integers(len(SOURCES))](n, random)
    return np.ascontiguousarray(generators, dtype=np.uint8), name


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


def _is_useful(space: Subsets, group: Group) -> bool:
    """An element that changes fewer places than the distance must fix every code word, which leaves few of them."""
    changed = (group.elements[1:] != group.elements[0]).reshape(-1, space.length, space.letters or 1).any(axis=2)
    return bool(changed.sum(axis=1).min(initial=space.length) >= max(space.distance, space.length // 3))


def redrawn(space: Subsets, group: Group, random: Random) -> Group | None:
    """Return another action of a group on the words, unless it is useless."""
    generators = on_regions(space, group, random)
    if space.letters == 2 and random.random() < 0.3:  # the flip of all bits, which commutes with every map
        generators = np.vstack([generators, np.arange(space.points) ^ 1])
    acting = Group.generated(generators, group.origin, 2 * group.order)
    return acting if acting and _is_useful(space, acting) else None


def _binary_group(space: Subsets, least: int, low: int, high: int, random: Random) -> Group | None:
    generators, origin = any_source(space.length, random)
    translating = space.letters == 2 and random.random() < 0.6
    whole = Group.generated(generators, origin, high) if not translating or random.random() < 0.3 else None
    source = whole or subgroup(generators, origin, 3 if translating else low, high, random)
    if source.order < (2 if translating else least):
        return None
    group = redrawn(space, source, random)
    return with_translations(space, group, high, random) if group and translating else group


def _any_action(space: Subsets, least: int, low: int, high: int, random: Random) -> Group | None:
    generators, origin = any_source(space.points if random.random() < 0.6 else space.length, random)
    source = Group.generated(generators, origin, high) or subgroup(generators, origin, low, high, random)
    return redrawn(space, source, random) if source.order >= least else None


def _letter_group(space: Subsets, least: int, low: int, high: int, random: Random) -> Group | None:
    """Return any action of a source; or an affine one, most often with the translations by an additive code."""
    if random.random() < INDUCED:
        return _any_action(space, least, low, high, random)
    generators, origin = any_source(space.length, random)
    source = subgroup(generators, origin, log_uniform(2, high, random), high, random)
    places = acting_on(source, space.length, random) if source.order > 1 else np.arange(space.length)[None]
    generators = affine_action(places, space.letters, random).astype(np.uint8)
    origin = f"{origin} with affine maps of the letters"
    group = Group.generated(generators, origin, high) or subgroup(generators, origin, 2, high, random)
    if not _is_useful(space, group):
        return None
    if group.order >= low and random.random() < 0.5:
        return group
    return with_translations(space, group, high, random) or group


def _region_group(space: Subsets, least: int, low: int, high: int, random: Random) -> Group | None:
    """Return any action of a source; or a group for the words over a class of one region, which the others follow."""
    odds = np.array([len(region.points) * np.log(max(region.classes)) for region in space.regions]) ** 2
    if not odds.any() or random.random() < INDUCED:
        return _any_action(space, least, low, high, random)
    region = space.regions[number := int(random.choice(len(odds), p=odds / odds.sum()))]
    n, q = len(region.points), max(region.classes)
    inner = Subsets(q * n, n, n - min(n, space.distance), q)
    source = (_letter_group if q > 2 else _binary_group)(inner, least, low, high, random)
    if source is None or source.order == 1:
        return None
    generators = on_regions(space, source, random, {number: on_classes(source.generators, region, random)})
    group = Group.generated(generators, source.origin, high)
    return group if group and _is_useful(space, group) else None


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
        draw = _region_group if space.regions else _letter_group if space.letters > 2 else _binary_group
        group = draw(space, max(2, min(low, best.order + 1)), low, high, random)
        if group and best.order < group.order <= high:
            best = group
        if best.order >= low:
            break
    return best
