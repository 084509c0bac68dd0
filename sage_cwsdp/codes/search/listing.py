"""List the good orbits of a group: those whose words are far enough from each other."""

from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Array
from ...support.jit import kernel
from ..constructions.subsets import Subsets
from .bits import NONE, ONE, POINT, copy_into, ones, relabelled
from .group import Group

CHUNK = 64  # elements that are tested together, in vector registers, before a failure is looked for
NODE_WORK = 12  # the work of visiting a subset; a unit of work takes about a nanosecond


class Listing(NamedTuple):
    """One word and the size of each orbit; the ``tolerance`` that was kept; and whether the walk reached its end."""

    leaders: Array
    sizes: Array
    tolerance: int
    finished: bool


@kernel
def _walk(
    columns: Array, weight: int, overlap: int, letters: int, code: Array, tolerance: int, capacity: int, work: int
) -> tuple[Array, Array, int, bool]:
    """
    Walk through the subsets that are the greatest in their orbits, adding points from the top down.

    Such a subset is still the greatest after it loses its last point (Read's orderly generation).
    """
    points, order = columns.shape
    found, sizes = np.empty(capacity, dtype=np.uint64), np.empty(capacity, dtype=np.int32)
    found_clashes, count = np.empty(capacity, dtype=np.int64), 0
    # Row k of each array is about the subset of the first k points chosen.
    images = np.zeros((weight + 1, order), dtype=np.uint64)
    threats = np.empty((weight + 1, len(code) + 1), dtype=np.uint64)  # the code words that may yet come too close
    threat_count, clashes = np.zeros(weight + 1, dtype=np.int64), np.zeros(weight + 1, dtype=np.int64)
    last_tried = np.full(weight + 1, points)
    copy_into(threats[0], code)
    threat_count[0] = len(code)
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

        bad, done = False, 0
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
            tolerance = found_clashes.max() - 1
            if tolerance < 0:
                return found, sizes, 0, False
            count = 0
            for i in range(capacity):
                if found_clashes[i] <= tolerance:
                    found[count], sizes[count], found_clashes[count] = found[i], sizes[i], found_clashes[i]
                    count += 1
    return found[:count], sizes[:count], tolerance, depth < 0


def good_orbits(
    space: Subsets, group: Group, labels: Array, code: Array, tolerance: int, capacity: int, work: Any
) -> Listing:
    """
    List the good orbits whose words are too close to at most ``tolerance`` words of a code that the group preserves.

    The tolerance falls as far as it must for the orbits to number less than ``capacity``. The walk ends
    early when ``work`` is spent, and sees first the words on the points with the highest ``labels``.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.codes.search.listing import Group, Subsets, good_orbits
        sage: rotations = Group.generated([[1, 2, 3, 4, 5, 6, 0]], "cyclic")
        sage: space, nothing = Subsets.of((7r, 4r, 3r)), np.zeros(0, dtype=np.uint64)
        sage: good_orbits(space, rotations, np.arange(7r), nothing, 0r, 10r, 1000r).sizes.tolist()
        [7, 7]
    """
    if space.weight == 0:  # the walk begins by choosing a point, and the only word has none
        return Listing(np.zeros(1, dtype=np.uint64), np.ones(1, dtype=np.int32), tolerance, True)
    points = np.argsort(labels)
    columns = np.ascontiguousarray(POINT[labels][group.elements.T[points]])
    leaders, *rest = _walk(columns, *space[1:], relabelled(code, labels), tolerance, capacity, int(work))
    return Listing(relabelled(leaders, points), *rest)
