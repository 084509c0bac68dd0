"""The ways to enlarge a code while its group stays. Each yields ever better codes, and can be left at any one."""

from collections.abc import Iterator

import numpy as np

from ...model.arrays import Array
from ..constructions.subsets import Subsets
from ..packed import popcount
from .clique import heavy_clique
from .group import Find, orbit_leaders
from .listing import Listing, good_orbits
from .moves import new_word, settle

Random = np.random.Generator

# A unit of work takes about a nanosecond, but is counted, so that a search repeats.
LISTING_WORK = 4e7
CLIQUE_WORK = 5e6
MOVING_WORK = 1e7
MAX_CALL_WORK = 2e8  # a kernel cannot be interrupted
CAPACITY = 12_000  # orbits in one clique search
LOOSE_ORBITS = 4000  # of a code with more orbits, only a part is reworked at a time
PATIENCE = 1000  # steps without a record
PROMISING = 0.93  # a code with this share of the size to beat gets more work
PROMISING_EFFORT = 8
MAX_ROUNDS = 12
FIRST_TOLERANCE = 8


def _seed(random: Random) -> int:
    return int(random.integers(2**31))


def _labels_around(space: Subsets, centre: int, random: Random) -> Array:
    """Return random labels for the points, with which a listing starts near the subset ``centre``."""
    inside = np.array([centre >> point & 1 for point in range(space.points)])
    if space.paired:
        sides = inside if centre else np.arange(space.points) % 2
        return 2 * np.repeat(random.permutation(space.weight), 2) + sides
    if space.letters:
        ranks = np.argsort(np.argsort((inside + random.random(space.points)).reshape(space.weight, -1)))
        return (space.letters * random.permutation(space.weight)[:, None] + ranks).ravel()
    return np.argsort(np.argsort(inside + random.random(space.points)))


def by_cliques(space: Subsets, find: Find, rival: int, effort: float, random: Random) -> Iterator[Find]:
    """
    List the orbits that clash with few words of the code, and search for a heavy clique among them and its own.

    From no code, and with orbits that are few enough, this is one search through all good orbits.
    """
    group, tolerance = find.group, FIRST_TOLERANCE
    for _ in range(MAX_ROUNDS):
        centre = random.choice(find.base) if find.size else np.uint64(0)
        loose, frozen, before = find.base, find.base[:0], find.size
        if len(loose) > LOOSE_ORBITS:
            nearest_first = loose[np.argsort(popcount(loose ^ centre), kind="stable")]
            loose, frozen, tolerance = nearest_first[: LOOSE_ORBITS // 4], nearest_first[LOOSE_ORBITS // 4 :], 0
        labels, avoided = _labels_around(space, int(centre), random), group.expanded(frozen if len(frozen) else loose)
        listing = good_orbits(space, group, labels, avoided, tolerance, CAPACITY, effort * LISTING_WORK)
        if not len(listing.leaders):
            return
        # A loose orbit may occur twice, which is harmless: it clashes with its copy.
        leaders = np.concatenate([loose, listing.leaders])
        sizes = np.concatenate([orbit_leaders(loose, group.columns)[1], listing.sizes])
        chosen = np.arange(len(loose))
        for share in (effort, effort * PROMISING_EFFORT):
            patience = int(share * min(PATIENCE, 3 * len(leaders)))
            work = int(min(MAX_CALL_WORK, share * CLIQUE_WORK * (1 + len(chosen) / 100)))
            chosen = heavy_clique(leaders, sizes, group.columns, space.overlap, chosen, patience, work, _seed(random))
            yield (find := find.with_base(np.concatenate([frozen, leaders[chosen]])))
            if find.size < PROMISING * rival:
                break
        saw_all = listing.finished and not before
        hopeless = before and find.size + 3 * (find.size - before) < PROMISING * rival
        if saw_all or hopeless or find.size == before:
            return
        tolerance = listing.tolerance + 1


def among(pool: Listing, space: Subsets, find: Find, rival: int, effort: float, random: Random) -> Iterator[Find]:
    """Search for a heavy clique among all good orbits of the group, which are listed already."""
    columns, share = find.group.columns, effort * PROMISING_EFFORT
    start = np.flatnonzero(np.isin(pool.leaders, find.group.leaders(find.base)))
    patience, work = int(share * PATIENCE), int(share * CLIQUE_WORK)
    chosen = heavy_clique(pool.leaders, pool.sizes, columns, space.overlap, start, patience, work, _seed(random))
    yield find.with_base(pool.leaders[chosen])


def by_moves(space: Subsets, find: Find, rival: int, effort: float, random: Random) -> Iterator[Find]:
    """Add one orbit at a time, and move points until the words fit. After a failure, exchange an orbit instead."""
    group, current, failures = find.group, find, 0
    while failures < (3 if group.order == 1 else 6):
        element = int(random.integers(group.order)) if random.random() < (0.6 if failures else 0.15) else 0
        word = new_word(current.subsets(), group.columns, element, *space[1:], _seed(random))
        base = np.append(current.base, np.uint64(word))
        within_reach = current.size + group.order >= rival
        work = int(effort * MOVING_WORK * (1 if within_reach else 0.2))
        if word and settle(base, group.columns, space.overlap, space.letters, work, _seed(random)):
            current = current.with_base(base)
            find = max(current, find, key=lambda other: other.size)
        else:
            failures += 1
            sizes = orbit_leaders(current.base, group.columns)[1]
            if len(sizes) and sizes.min() < group.order and random.random() < 0.5:
                short = np.flatnonzero(sizes < group.order)
                current = current.with_base(np.delete(current.base, random.choice(short)))
        yield find
