"""Choose good orbits that fit together: a heavy clique, where an orbit weighs its number of words."""

import numpy as np

from ...model.arrays import Array
from ...support.jit import kernel
from ...support.lazy_sage import sage
from .bits import images_of, ones

INDEX_BITS = 15  # an orbit's number and its gain share one 32-bit key
MAX_ORBITS = 2**INDEX_BITS
LEAST_GAIN = -(2**15)
BARRED = 2**29  # taken from the gain of an orbit that is chosen or tabu
CACHE_BYTES = 2**24
KICK_PERIOD = 10  # a random orbit is forced in about once in this many steps for each chosen one
TENURE = 10  # an orbit that is pushed out stays out for up to this many steps
MAX_EXACT, MAX_EXACT_WEIGHTED = 100, 60  # the orbits on which Cliquer, and NetworkX, take about a second at worst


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
    best, best_weight, step, record_step = start.copy(), sizes[start].sum(), 0, len(start)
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
