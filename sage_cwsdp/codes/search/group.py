"""Permutation groups that are small enough to list, how they act on subsets, and unions of their orbits."""

from collections.abc import Callable, Sequence
from functools import cached_property
from hashlib import blake2b
from typing import NamedTuple, cast

import numpy as np
from numba import types
from numba.core.typing.templates import Signature
from numba.extending import intrinsic

from ...model.arrays import Array
from ...support.jit import kernel
from ..constructions.recipes import orbits_name

Random = np.random.Generator

MAX_POINTS = 64
NONE, ONE = np.uint64(0), np.uint64(1)
POINT = ONE << np.arange(MAX_POINTS, dtype=np.uint64)  # the subsets of one point
MAX_ORDER = 2**15  # a group's table then takes up to 16 MB
HASH_WEIGHTS = np.random.default_rng(0).integers(1, 2**55, 256)


def _population_count(_context: object, _subset: object) -> tuple[Signature, Callable[..., object]]:
    return types.int64(types.uint64), lambda _context, builder, _signature, arguments: builder.ctpop(arguments[0])


# Counts the points of a subset, in a kernel, by one instruction.
ones = cast("Callable[[np.uint64], int]", intrinsic(_population_count))


@kernel
def copy_into(target: Array, source: Array) -> None:
    """Fill the start of an array. Numba takes seconds to compile an assignment to a slice."""
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def images_of(subset: np.uint64, columns: Array) -> Array:
    """Return the image of a subset under each permutation, where ``columns[p, g]`` is the image of point ``p``."""
    images = np.zeros(columns.shape[1], dtype=np.uint64)
    for point in range(len(columns)):
        if subset & POINT[point]:
            column = columns[point]
            for g in range(len(images)):
                images[g] |= column[g]
    return images


@kernel
def relabelled(subsets: Array, labels: Array) -> Array:
    """Return the subsets with each point ``p`` renamed to ``labels[p]``."""
    images = np.zeros_like(subsets)
    for point in range(len(labels)):
        old, new = np.uint64(point), np.uint64(labels[point])
        for i in range(len(subsets)):
            images[i] |= (subsets[i] >> old & ONE) << new
    return images


@kernel
def _product_hash(first: Array, second: Array) -> int:
    total = 0
    for point in range(len(first)):
        total += HASH_WEIGHTS[point] * second[first[point]]
    return total


@kernel
def closure(generators: Array, limit: int) -> Array:
    """Return the elements of a group as rows, the identity first, or no rows if there are more than ``limit``."""
    points, slots = generators.shape[1], 2 * limit + 3
    elements = np.empty((limit + 1, points), dtype=np.uint8)
    for point in range(points):
        elements[0, point] = point
    hashes = np.zeros(slots, dtype=np.int64)
    identity_key = _product_hash(elements[0], elements[0]) | 1  # keys are odd, so that zero marks a free slot
    hashes[identity_key % slots] = identity_key
    done, count = 0, 1
    while done < count:
        for generator in generators:
            key = _product_hash(elements[done], generator) | 1
            slot = key % slots
            while hashes[slot] and hashes[slot] != key:
                slot = (slot + 1) % slots
            if not hashes[slot]:
                if count >= limit:
                    return elements[:0]
                hashes[slot] = key
                for point in range(points):
                    elements[count, point] = generator[elements[done, point]]
                count += 1
        done += 1
    return elements[:count].copy()


@kernel
def _coset_hash(subgroup: Array, element: Array) -> int:
    least = _product_hash(subgroup[0], element)
    for member in subgroup:
        least = min(least, _product_hash(member, element))
    return least


@kernel
def coset_action(generators: Array, subgroup: Array, index: int) -> Array:
    """Return the permutations by which the generators act on the ``index`` cosets of a subgroup."""
    action = np.zeros((len(generators), index), dtype=np.uint8)
    leaders, hashes = [subgroup[0]], [_coset_hash(subgroup, subgroup[0])]
    for coset in range(index):
        for g in range(len(generators)):
            image = np.empty_like(subgroup[0])
            for point in range(len(image)):
                image[point] = generators[g, leaders[coset][point]]
            key = _coset_hash(subgroup, image)
            if key not in hashes:
                leaders.append(image)
                hashes.append(key)
            action[g, coset] = hashes.index(key)
    return action


class Group:
    """
    A group with its elements, as rows of images of the points. ``origin`` says where it came from.

    EXAMPLES::

        sage: from sage_cwsdp.codes.search.group import Group
        sage: Group.generated([[1, 2, 0, 3], [1, 0, 2, 3]], "by hand").order
        6
    """

    def __init__(self, generators: Array, elements: Array, origin: str) -> None:
        self.generators, self.elements, self.origin = generators, elements, origin
        self.order, self.points = elements.shape

    @classmethod
    def generated(cls, generators: Array, origin: str, limit: int = MAX_ORDER) -> "Group | None":
        """Return the group that some rows generate, unless it has more than ``limit`` elements."""
        generators = np.ascontiguousarray(generators, dtype=np.uint8)
        elements = closure(generators, limit)
        return cls(generators, elements, origin) if len(elements) else None

    @classmethod
    def trivial(cls, points: int) -> "Group":
        """Return the group of one element."""
        identity = np.arange(points, dtype=np.uint8)[None]
        return cls(identity[:0], identity, "")

    @classmethod
    def of_elements(cls, elements: Array, origin: str) -> "Group":
        """Return the group that has just these elements, with a few of them as its generators."""
        group = cls.trivial(elements.shape[1])
        for element in np.random.default_rng(0).permutation(elements).astype(np.uint8):
            if group.order == len(elements):
                break
            if not (group.elements == element).all(axis=1).any():
                generators = np.vstack([group.generators, element])
                group = cls(generators, closure(generators, len(elements)), origin)
        return group

    @cached_property
    def columns(self) -> Array:
        """The image of each point (axis 0) under each element (axis 1), as a subset."""
        return np.ascontiguousarray(POINT[self.elements.T])

    def point_orbits(self) -> list[Array]:
        """Return the orbits on the points."""
        least = self.elements.min(axis=0)
        return [np.flatnonzero(least == point) for point in np.unique(least)]

    def fingerprint(self) -> bytes:
        """Return what conjugate groups share: the orbit lengths, and the points that elements and squares fix."""
        identity, squares = self.elements[0], np.take_along_axis(self.elements, self.elements, axis=1)
        fixed = (self.elements == identity).sum(axis=1) * 256 + (squares == identity).sum(axis=1)
        lengths = np.sort(np.bincount(self.elements.min(axis=0), minlength=self.points))
        return blake2b(np.sort(fixed).tobytes() + lengths.tobytes(), digest_size=8).digest()

    def expanded(self, base: Array) -> Array:
        """Return the union of the orbits of some subsets, in order."""
        if self.order == 1 or not len(base):
            return np.sort(base)
        return np.unique(np.concatenate([images_of(subset, self.columns) for subset in base]))

    def closed(self, quotas: Sequence[tuple[int, int, int]]) -> Array:
        """Return the images of some quotas as rows. A subset meets them all if its whole orbit meets the quotas."""
        rows = {
            (image, least, most)
            for points, least, most in quotas
            for image in np.unique(images_of(np.uint64(points), self.columns)).tolist()
        }
        return np.array(sorted(rows), dtype=np.uint64).view(np.int64).reshape(-1, 3)

    def leaders(self, subsets: Array) -> Array:
        """Return the greatest member of each orbit that the subsets meet, in order."""
        return np.unique(orbit_leaders(subsets, self.columns)[0])


@kernel
def orbit_leaders(subsets: Array, columns: Array) -> tuple[Array, Array]:
    """Return the greatest member and the size of the orbit of each subset."""
    leaders, sizes = np.empty_like(subsets), np.empty(len(subsets), dtype=np.int32)
    for i in range(len(subsets)):
        images = images_of(subsets[i], columns)
        greatest, fixing = NONE, 0
        for image in images:  # the methods max and sum take a second to compile
            greatest, fixing = max(greatest, image), fixing + (image == subsets[i])
        leaders[i], sizes[i] = greatest, len(images) // fixing
    return leaders, sizes


class Find(NamedTuple):
    """A code of ``size`` words: the orbits of the subsets ``base``. ``source`` names a code that it grew from."""

    group: Group
    base: Array
    size: int
    source: str = ""

    @classmethod
    def empty(cls, group: Group) -> "Find":
        """Return the code without words."""
        return cls(group, np.zeros(0, dtype=np.uint64), 0)

    def subsets(self) -> Array:
        """Return all words."""
        return self.group.expanded(self.base)

    def with_base(self, base: Array) -> "Find":
        """Return the code with other base words."""
        return self._replace(base=base, size=int(orbit_leaders(base, self.group.columns)[1].sum()))

    def under(self, subgroup: Group) -> "Find":
        """Return the same code, as orbits of a subgroup."""
        if not self.size:
            return Find.empty(subgroup)
        source = self.source or orbits_name(len(self.base), self.group.order, self.group.origin)
        return Find(subgroup, subgroup.leaders(self.subsets()), self.size, source)
