"""Tabu search on the words themselves: add a word that does not fit, and move points until all words fit again."""

from collections.abc import Iterator

import numpy as np

from ...model.arrays import Array
from ...support.jit import kernel
from ..constructions.subsets import Subsets
from .group import MAX_POINTS, NONE, ONE, POINT, Find, Random, images_of, ones, orbit_leaders

MOVING_WORK = 1e7  # for one new word, in units of about a nanosecond
REST = 5  # points that have moved stay for up to this many steps
SAMPLES = 20  # a new word is the best of this many random ones
NO_MOVE = 2**40
# For each size of the blocks, their lowest points.
LOWEST = np.array([NONE, *(POINT[::letters].sum() for letters in range(1, MAX_POINTS + 1))], dtype=np.uint64)


@kernel
def _blocks(subset: np.uint64, letters: int) -> np.uint64:
    """Return the lowest point of each block that a subset meets, or nothing if there are no blocks."""
    folded = NONE
    for letter in range(letters):
        folded |= subset >> np.uint64(letter)
    return folded & LOWEST[letters]


@kernel
def _excess(subset: np.uint64, words: Array, overlap: int) -> int:
    total = 0
    for i in range(len(words)):
        total += max(0, ones(subset & words[i]) - overlap)
    return total


@kernel
def _off_quota(subset: np.uint64, quotas: Array) -> int:
    """Return by how many points in all a subset misses the quotas."""
    total = 0
    for i in range(len(quotas)):
        shared = ones(subset & np.uint64(quotas[i, 0]))
        total += max(0, quotas[i, 1] - shared, shared - quotas[i, 2])
    return total


@kernel
def new_word(
    code: Array, columns: Array, element: int, shape: tuple[int, int, int], quotas: Array, seed: int
) -> np.uint64:
    """Return a union of cycles of one group element that nearly fits the code, or the empty set if none is found."""
    np.random.seed(seed)
    (weight, overlap, letters), best, least = shape, NONE, NO_MOVE
    for _ in range(SAMPLES):
        subset = NONE
        for point in np.random.permutation(len(columns)):
            cycle = NONE
            while not cycle & POINT[point]:
                cycle |= POINT[point]
                point = ones(columns[point, element] - ONE)
            larger = subset | cycle
            if ones(larger) <= weight and not (letters and ones(_blocks(larger, letters)) < ones(larger)):
                subset = larger
        images = images_of(subset, columns)
        excess = _excess(subset, code, overlap) + _excess(subset, images[images != subset], overlap)
        excess += _off_quota(subset, quotas)
        if ones(subset) == weight and excess < least:
            best, least = subset, excess
    return best


@kernel
def _clump_images(subset: np.uint64, columns: Array) -> Array:
    """
    Return the images of the clumps (axis 1) under one element for each word of the orbit (axis 0).

    The *clumps* are the orbits of the subset's stabiliser. Moving whole clumps keeps the size of the orbit.
    """
    images = images_of(subset, columns)
    clumps, covered = [NONE][:0], NONE
    for point in range(len(columns)):
        if not covered & POINT[point]:
            clump = NONE
            for g in range(len(images)):
                clump |= columns[point, g] if images[g] == subset else NONE
            clumps.append(clump)
            covered |= clump
    movers = [g for g in range(len(images)) if images[g] not in images[:g]]
    table = np.empty((len(movers), len(clumps)), dtype=np.uint64)
    for c, clump in enumerate(clumps):
        clump_images = images_of(clump, columns)
        for row, g in enumerate(movers):
            table[row, c] = clump_images[g]
    return table


@kernel
def _list_moves(subset: np.uint64, clumps: Array, letters: int, leaving: Array, entering: Array, moved: Array) -> int:
    """Fill in the exchanges of a clump of the subset for one of the same size and blocks, and return their number."""
    outside, count = np.flatnonzero(clumps & subset == NONE), 0
    for a in range(len(clumps)):
        if clumps[a] & subset:
            blocks = _blocks(clumps[a], letters)
            room = blocks * ((POINT[letters - 1] << ONE) - ONE) if letters else ~NONE  # all points of those blocks
            for b in outside:
                if ones(clumps[b]) == ones(clumps[a]) and not clumps[b] & ~room:
                    leaving[count], entering[count], moved[count] = a, b, subset ^ clumps[a] ^ clumps[b]
                    count += 1
    return count


@kernel
def settle(base: Array, columns: Array, overlap: int, letters: int, quotas: Array, work: int, seed: int) -> int:
    """
    Move the base words, in place, until their orbits form a code; return the work left, which is then positive.

    The cost is the sum of the excess overlaps, and of the points by which quotas are missed.
    Each step makes the best move, not tabu, of any word that has a cost.
    """
    np.random.seed(seed)
    tables = [_clump_images(subset, columns) for subset in base]
    starts = np.zeros(len(base) + 1, dtype=np.int64)  # the orbit of base word k is words[starts[k] : starts[k + 1]]
    for k, table in enumerate(tables):
        starts[k + 1] = starts[k] + len(table)
    words = np.zeros(starts[-1], dtype=np.uint64)
    for k, table in enumerate(tables):
        for row in range(len(table)):
            for clump in range(table.shape[1]):
                words[starts[k] + row] |= table[row, clump] if table[0, clump] & base[k] else NONE
    most = len(columns) ** 2 // 4 + 1
    leaving, entering = np.empty(most, dtype=np.uint8), np.empty(most, dtype=np.uint8)
    moved, costs = np.empty(most, dtype=np.uint64), np.empty(most, dtype=np.int64)
    free_from, step = np.zeros((len(base), len(columns)), dtype=np.int64), 0
    while work > 0:
        step += 1
        valid, least, ties, best = True, NO_MOVE, 0, (0, leaving[0], entering[0])
        for k in range(len(base)):
            subset, first, end = base[k], starts[k], starts[k + 1]
            excess = _excess(subset, words, overlap) - (ones(subset) - overlap) + _off_quota(subset, quotas)
            work -= 5 + len(words) // 6 + len(quotas)
            if not excess:
                continue
            valid, table = False, tables[k]
            count = _list_moves(subset, table[0], letters, leaving, entering, moved)
            # A pair within the orbit is seen from both of its words, so other pairs count twice.
            costs[:count] = _excess(subset, words[first + 1 : end], overlap) - 2 * excess
            for m in range(count if len(quotas) else 0):
                costs[m] += 2 * _off_quota(moved[m], quotas)
            reach = columns.shape[1] // len(table)
            for j in range(len(words)):
                word = words[j]
                if first < j < end:
                    images = table[j - first]
                    for m in range(count):
                        image = word ^ images[leaving[m]] ^ images[entering[m]]
                        costs[m] += max(0, ones(moved[m] & image) - overlap)
                    work -= count
                elif j != first and ones(subset & word) + reach > overlap:
                    for m in range(count):
                        costs[m] += 2 * max(0, ones(moved[m] & word) - overlap)
                    work -= 5 + count // 8
            work -= 100 + (2 + len(quotas)) * count + len(words)
            for m in range(count):
                if costs[m] > least:
                    continue
                a, b = leaving[m], entering[m]
                if max(free_from[k, a], free_from[k, b]) <= step:
                    ties = ties + 1 if costs[m] == least else 1
                    least = costs[m]
                    if np.random.randint(ties) == 0:
                        best = k, a, b
        if valid:
            return max(work, 1)
        if ties:
            k, a, b = best
            for t in range(len(tables[k])):
                words[starts[k] + t] ^= tables[k][t, a] ^ tables[k][t, b]
            base[k] = words[starts[k]]
            free_from[k, a] = step + 2 + np.random.randint(REST)
            free_from[k, b] = step + 1 + np.random.randint(REST // 2 + 1)
    return 0


def by_moves(space: Subsets, find: Find, rival: int, effort: float, random: Random) -> Iterator[Find]:
    """Add one orbit at a time, and move points until the words fit. After a failure, exchange an orbit instead."""
    group, current, failures = find.group, find, 0
    quotas = group.closed(space.quotas)
    while failures < (3 if group.order == 1 else 6):
        element = int(random.integers(group.order)) if random.random() < (0.6 if failures else 0.15) else 0
        word = new_word(current.subsets(), group.columns, element, space[1:4], quotas, random.integers(2**31))
        base = np.append(current.base, np.uint64(word))
        within_reach = current.size + group.order >= rival
        work = int(effort * MOVING_WORK * (1 if within_reach else 0.2))
        if word and settle(base, group.columns, space.overlap, space.letters, quotas, work, random.integers(2**31)):
            current = current.with_base(base)
            find = max(current, find, key=lambda other: other.size)
        else:
            failures += 1
            sizes = orbit_leaders(current.base, group.columns)[1]
            if len(sizes) and sizes.min() < group.order and random.random() < 0.5:
                short = np.flatnonzero(sizes < group.order)
                current = current.with_base(np.delete(current.base, random.choice(short)))
        yield find
