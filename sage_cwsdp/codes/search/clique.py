"""
Enlarge a code while its group stays, by listing good orbits and choosing those that fit together.

An orbit is *good* if its words meet the quotas, and are far enough from each other. The choice is a heavy clique, in
which an orbit weighs its number of words. A unit of work takes about a nanosecond, but is counted, so that a search
repeats.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.arrays import Array
from ...support.jit import kernel
from ...support.lazy_sage import sage
from ..constructions.subsets import Subsets
from ..packed import popcount
from .group import NONE, ONE, POINT, Find, Group, Random, copy_into, images_of, ones, orbit_leaders, relabelled

CHUNK = 64  # elements that are tested together, in vector registers, before a failure is looked for
NODE_WORK = 12  # the work of visiting a subset
INDEX_BITS = 15  # an orbit's number and its gain share one 32-bit key
MAX_ORBITS = 2**INDEX_BITS
LEAST_GAIN = -(2**15)
BARRED = 2**29  # taken from the gain of an orbit that is chosen or tabu
CACHE_BYTES = 2**24
KICK_PERIOD = 10  # a random orbit is forced in about once in this many steps for each chosen one
TENURE = 10  # an orbit that is pushed out stays out for up to this many steps
MAX_EXACT, MAX_EXACT_WEIGHTED = 100, 60  # the orbits on which Cliquer, and NetworkX, take about a second at worst
LISTING_WORK = 4e7
CLIQUE_WORK = 5e6
MAX_CALL_WORK = 2e8  # a kernel cannot be interrupted
CAPACITY = 12_000  # orbits in one clique search
LOOSE_ORBITS = 4000  # of a code with more orbits, only a part is reworked at a time
PATIENCE = 1000  # steps without a record
PROMISING = 0.93  # a code with this share of the size to beat gets more work
PROMISING_EFFORT = 8
MAX_ROUNDS = 12
FIRST_TOLERANCE = 8


class Listing(NamedTuple):
    """One word and the size of each orbit; the ``tolerance`` that was kept; and whether the walk reached its end."""

    leaders: Array
    sizes: Array
    tolerance: int
    finished: bool


@kernel
def _walk(
    columns: Array, shape: tuple[int, int, int], quotas: Array, code: Array, tolerance: int, capacity: int, work: int
) -> tuple[Array, Array, int, bool]:
    """
    Walk through the subsets that are the greatest in their orbits, adding points from the top down.

    Such a subset is still the greatest after it loses its last point (Read's orderly generation).
    """
    (points, order), (weight, overlap, letters) = columns.shape, shape
    found, sizes = np.empty(capacity, dtype=np.uint64), np.empty(capacity, dtype=np.int32)
    found_clashes, count = np.empty(capacity, dtype=np.int64), 0
    # Row k of each array is about the subset of the first k points chosen.
    images = np.zeros((weight + 1, order), dtype=np.uint64)
    threats = np.empty((weight + 1, len(code) + 1), dtype=np.uint64)  # the code words that may yet come too close
    threat_count, clashes = np.zeros(weight + 1, dtype=np.int64), np.zeros(weight + 1, dtype=np.int64)
    last_tried = np.full(weight + 1, points)
    copy_into(threats[0], code)
    threat_count[0] = len(code)
    doubts = np.empty((weight + 1, len(quotas) + 1), dtype=np.int64)  # the quotas that may yet be missed
    copy_into(doubts[0], np.arange(len(quotas)))
    doubt_count = np.full(weight + 1, len(quotas))
    depth = 0
    while depth >= 0 and work > 0:
        missing, point = weight - depth - 1, last_tried[depth] - 1
        if point < (letters * missing if letters else missing):
            depth -= 1
            continue
        last_tried[depth] = point
        subset = images[depth, 0] | POINT[point]
        open_points = letters * missing if letters else point if missing else 0
        undecided = POINT[open_points] - ONE
        excluded = ~(subset | undecided)

        bad, done, doubted = False, 0, 0
        for i in range(doubt_count[depth]):
            quota = doubts[depth, i]
            marked, least, most = np.uint64(quotas[quota, 0]), quotas[quota, 1], quotas[quota, 2]
            shared, available = ones(marked & subset), ones(marked & undecided)
            low, high = shared + max(0, missing - (open_points - available)), shared + min(missing, available)
            work -= 2
            if low > most or high < least:
                bad = True
                break
            doubts[depth + 1, doubted] = quota
            doubted += 1 if low < least or high > most else 0
        doubt_count[depth + 1] = doubted
        while done < order and not bad:
            for g in range(np.uint64(done), np.uint64(min(done + CHUNK, order))):
                image = images[depth, g] | columns[point, g]
                images[depth + 1, g] = image
                # An image that has an excluded point cannot become the subset itself.
                bad |= (image > subset) | ((ones(image & subset) > overlap) & (image & excluded != NONE))
            done += CHUNK
        work -= NODE_WORK + min(done, order) // 4
        if bad:
            continue

        kept, clashing = 0, clashes[depth]
        for i in range(threat_count[depth]):
            word = threats[depth, np.uint64(i)]
            shared, available = ones(word & subset), ones(word & undecided)
            certain = shared + max(0, missing - (open_points - available)) > overlap
            threats[depth + 1, np.uint64(kept)] = word
            kept += (shared + min(missing, available) > overlap) & (not certain)
            clashing += certain
        work -= threat_count[depth]
        if clashing > tolerance:
            continue
        if missing:
            depth += 1
            last_tried[depth], threat_count[depth], clashes[depth] = open_points, kept, clashing
            continue

        stabiliser = 0
        for g in range(order):
            stabiliser += images[weight, g] == subset
        found[count], sizes[count], found_clashes[count] = subset, order // stabiliser, clashing
        count += 1
        if count == capacity:
            tolerance = -1
            for i in range(capacity):
                tolerance = max(tolerance, found_clashes[i] - 1)
            if tolerance < 0:
                return found, sizes, 0, False
            count = 0
            for i in range(capacity):
                if found_clashes[i] <= tolerance:
                    found[count], sizes[count], found_clashes[count] = found[i], sizes[i], found_clashes[i]
                    count += 1
    return found[:count], sizes[:count], tolerance, depth < 0


def good_orbits(
    space: Subsets, group: Group, labels: Array, code: Array, tolerance: int, capacity: int, work: float
) -> Listing:
    """
    List the good orbits whose words are too close to at most ``tolerance`` words of a code that the group preserves.

    The tolerance falls as far as it must for the orbits to number less than ``capacity``. The walk ends
    early when ``work`` is spent, and sees first the words on the points with the highest ``labels``.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.codes.search.clique import Group, Subsets, good_orbits
        sage: rotations = Group.generated([[1, 2, 3, 4, 5, 6, 0]], "cyclic")
        sage: space, nothing = Subsets.of((7r, 4r, 3r)), np.zeros(0, dtype=np.uint64)
        sage: good_orbits(space, rotations, np.arange(7r), nothing, 0r, 10r, 1000r).sizes.tolist()
        [7, 7]
    """
    if space.weight == 0:  # the walk begins by choosing a point, and the only word has none
        return Listing(np.zeros(1, dtype=np.uint64), np.ones(1, dtype=np.int32), tolerance, True)
    points = np.argsort(labels)
    columns = np.ascontiguousarray(POINT[labels][group.elements.T[points]])
    quotas = group.closed(space.quotas)
    quotas[:, 0] = relabelled(quotas[:, 0].astype(np.uint64), labels).view(np.int64)
    leaders, *rest = _walk(columns, space[1:4], quotas, relabelled(code, labels), tolerance, capacity, int(work))
    return Listing(relabelled(leaders, points), *rest)


@kernel
def _mark_clashes(row: Array, leader: int, leaders: Array, columns: Array, overlap: int) -> None:
    images = images_of(leader, columns)
    if len(images) < 32:  # the longer loop goes inside, to fill the vector registers
        row[:] = 0
        for image in images:
            for i in range(len(leaders)):
                row[i] |= ones(image & leaders[i]) > overlap
    else:
        for i in range(len(leaders)):
            clash = False
            for g in range(len(images)):
                clash |= ones(images[g] & leaders[i]) > overlap
            row[i] = clash


@kernel
def _best_move(gains: Array) -> int:
    """Return an orbit of the greatest gain, with ties broken at random."""
    noise, best = np.int32(np.random.randint(MAX_ORBITS)), np.int32(LEAST_GAIN << INDEX_BITS)
    for i in range(len(gains)):
        gain = max(gains[i], np.int32(LEAST_GAIN))
        best = max(best, np.int32(np.int32(gain << INDEX_BITS) | np.int32(i ^ noise)))
    return (best ^ noise) & (MAX_ORBITS - 1)


@kernel
def _add_row(gains: Array, row: Array, amount: int) -> None:
    for i in range(len(gains)):
        gains[i] += np.int32(amount) if row[i] else np.int32(0)


@kernel
def heavy_clique(
    leaders: Array, sizes: Array, columns: Array, overlap: int, start: Array, patience: int, work: int, seed: int
) -> Array:
    """
    Return the positions of orbits that fit together, and weigh at least as much as those at the positions ``start``.

    Each step of this tabu search brings in the orbit that gains the most, and pushes out those that clash with it.
    It ends after ``patience`` steps without a record, or when ``work`` is spent.
    """
    np.random.seed(seed)
    count = len(leaders)
    slots = max(1, min(count, CACHE_BYTES // count))
    rows, row_owner = np.empty((slots, count), dtype=np.uint8), np.full(slots, -1)
    gains = sizes.copy()
    chosen, members, weight = np.empty(count, dtype=np.int64), 0, 0
    tabu, release, tabus = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int64), 0
    changed = np.empty(count + 1, dtype=np.int64)
    best, best_weight, step, record_step = start.copy(), 0, 0, len(start)
    for orbit in start:
        best_weight += sizes[orbit]
    while step < record_step + patience and (work > 0 or step < len(start)):
        if step < len(start):
            entering = start[step]
        elif np.random.randint(KICK_PERIOD * (members + 3)) == 0:  # a kick, to leave a plateau
            entering = np.random.randint(count)
        else:
            entering = _best_move(gains)
        step += 1
        if gains[entering] > -BARRED // 2:
            changed[0], changes, position = entering, 1, 0
            while position < changes:
                orbit = changed[position]
                row = rows[orbit % slots]
                if row_owner[orbit % slots] != orbit:
                    row_owner[orbit % slots] = orbit
                    _mark_clashes(row, leaders[orbit], leaders, columns, overlap)
                    work -= count * (columns.shape[1] + 2) // 10
                amount = sizes[orbit] if position else -sizes[orbit]
                _add_row(gains, row, amount)
                weight -= amount
                if position:
                    tabu[tabus], release[tabus] = orbit, step + 2 + np.random.randint(TENURE)
                    tabus += 1
                else:
                    for i in range(members - 1, -1, -1):
                        if row[chosen[i]]:
                            changed[changes], chosen[i] = chosen[i], chosen[members - 1]
                            changes, members = changes + 1, members - 1
                position += 1
            chosen[members] = entering
            members += 1
            gains[entering] -= BARRED
            work -= (changes + 1) * (20 + count // 20) + members
        for i in range(tabus - 1, -1, -1):
            if release[i] <= step:
                gains[tabu[i]] += BARRED
                tabus -= 1
                tabu[i], release[i] = tabu[tabus], release[tabus]
        if weight > best_weight:
            record_step = step
        if weight >= best_weight:  # an equal code is taken too, so that the next listing differs
            best, best_weight = chosen[:members].copy(), weight
    return best


def clash_matrix(leaders: Array, columns: Array, overlap: int) -> Array:
    """Return which orbits have words that are too close."""
    clashes = np.empty((len(leaders), len(leaders)), dtype=np.uint8)
    for row, leader in zip(clashes, leaders, strict=True):
        _mark_clashes(row, leader, leaders, columns, overlap)
    return clashes


def heaviest_clique(clashes: Array, sizes: Array) -> Array | None:
    """Return the positions of the orbits in a heaviest clique, or ``None`` if the orbits are too many to be sure."""
    equal = len(set(sizes.tolist())) == 1
    if len(sizes) > (MAX_EXACT if equal else MAX_EXACT_WEIGHTED):
        return None
    graph = sage.Graph([range(len(sizes)), np.argwhere(np.triu(clashes == 0)).tolist()], format="vertices_and_edges")
    if equal:
        return np.array(graph.clique_maximum(algorithm="Cliquer"), dtype=np.int64)
    import networkx  # which comes with Sage; Sage's door to Cliquer takes no weights

    weighted = graph.networkx_graph()
    networkx.set_node_attributes(weighted, dict(enumerate(sizes.tolist())), "weight")
    return np.array(networkx.max_weight_clique(weighted)[0], dtype=np.int64)


def _labels_around(space: Subsets, centre: int, random: Random) -> Array:
    """Return random labels for the points, with which a listing starts near the subset ``centre``."""
    inside = np.array([centre >> point & 1 for point in range(space.points)])
    if space.letters == 2:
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
            chosen = heavy_clique(
                leaders, sizes, group.columns, space.overlap, chosen, patience, work, random.integers(2**31)
            )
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
    chosen = heavy_clique(
        pool.leaders, pool.sizes, columns, space.overlap, start, patience, work, random.integers(2**31)
    )
    yield find.with_base(pool.leaders[chosen])
