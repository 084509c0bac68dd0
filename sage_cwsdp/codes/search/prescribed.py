"""A group that the user prescribes: read it, list its good orbits, and choose among them exactly if they are few."""

from typing import Any

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...model.arrays import Array
from ..constructions.subsets import Subsets
from ..constructions.sums import first_words
from ..cycles import images_of_cycles
from ..packed import popcount
from ..qary.maps import maps_of
from .bits import POINT, relabelled
from .clique import MAX_ORBITS, clash_matrix, heaviest_clique
from .group import MAX_ORDER, Find, Group
from .listing import Listing, good_orbits

MAX_ALL_ORBITS = 10**9  # a search would see almost none of more orbits than this
MAX_SORTED_WORDS = 2**22  # for a group too large to list, all words are sorted into orbits
FEW_ORBITS = 300  # beyond this, a table of the clashes is not worth making
NO_ORBIT = "no orbit of this group is a code: each has two words that are too close"


def permutations_of(group: Any, n: int, q: int = 2) -> Array:
    """
    Return the generators of a Sage group, or of texts in cycle notation, as rows of images of the ``n`` bits.

    For more letters they are rows of images of the `nq` points of the subsets.

    EXAMPLES::

        sage: from sage_cwsdp.codes.search.prescribed import permutations_of
        sage: permutations_of("(1,2,3)", 4r).tolist()
        [[0, 3, 1, 2]]
    """
    if q > 2:
        mirrored = [Subsets(n * q, n, 0, q).mirrored(each.marks) for each in maps_of(group, n, q)]
        return np.array(mirrored, dtype=np.int64).reshape(len(mirrored), n * q)
    texts = [group] if isinstance(group, str) else group
    if isinstance(texts, list | tuple) and all(isinstance(text, str) for text in texts):
        from_left = np.array([images_of_cycles(text, n) for text in texts], dtype=np.int64).reshape(len(texts), n)
        return n - from_left[:, ::-1]
    if not (hasattr(group, "domain") and hasattr(group, "gens")):
        raise TypeError(f"group must be a Sage permutation group, or generators such as '(1,2,3)(4,5)', not {group!r}")
    domain = list(group.domain())
    if len(domain) != n:
        hint = f"; PermutationGroup(G.gens(), domain=range(1, {n + 1})) adds fixed points" if len(domain) < n else ""
        raise ValueError(f"the group acts on {len(domain)} points, not on n = {n}{hint}")
    if all(hasattr(point, "__index__") for point in domain):
        domain.sort()
    bit = {point: n - 1 - position for position, point in enumerate(domain)}
    images = [[bit[generator(point)] for point in reversed(domain)] for generator in group.gens()]
    return np.array(images, dtype=np.int64).reshape(len(images), n)


def on_subsets(space: Subsets, permutations: Array) -> Array:
    """Return permutations of the bits as permutations of the points. A parity bit, the lowest, stays fixed."""
    if space.length > permutations.shape[1]:
        permutations = np.pad(permutations + 1, ((0, 0), (1, 0)))
    return 2 * np.repeat(permutations, 2, axis=1) + np.arange(space.points) % 2 if space.paired else permutations


def require_listable(space: Subsets, group: Group) -> None:
    """Refuse a group whose orbits are far too many."""
    if space.total > MAX_ALL_ORBITS * group.order:
        raise ValueError(
            f"a group of order {group.order} has over {space.total // group.order:.1e} orbits on these words, "
            f"too many to list (the limit is {MAX_ALL_ORBITS:.0e}); give a larger group, or none"
        )


def all_good_orbits(space: Subsets, group: Group, work: float) -> Listing | None:
    """Return all good orbits, unless they are too many for one clique search, or take too much work to find."""
    nothing = Find.empty(group).base
    listing = good_orbits(space, group, np.arange(space.points), nothing, 0, MAX_ORBITS, work)
    if listing.finished and not len(listing.leaders):
        raise ValueError(NO_ORBIT)
    return listing if listing.finished else None


def largest_union(space: Subsets, group: Group, pool: Listing) -> Find | None:
    """Return a largest code with the group, if its good orbits are few enough to be sure."""
    if len(pool.leaders) > FEW_ORBITS:
        return None
    chosen = heaviest_clique(clash_matrix(pool.leaders, group.columns, space.overlap), pool.sizes)
    return None if chosen is None else Find.empty(group).with_base(pool.leaders[chosen])


def _all_subsets(space: Subsets) -> Array:
    if not space.letters:
        return np.array(first_words(space.points, space.weight, space.total), dtype=np.uint64)
    subsets = np.zeros(1, dtype=np.uint64)
    for block in POINT[: space.points].reshape(-1, space.letters):
        subsets = (block[:, None] | subsets).ravel()
    return subsets


def largest_union_without_elements(space: Subsets, generators: Array) -> tuple[Array, int]:
    """Return the words and the number of orbits of a largest code, for a group too large to list."""
    too_large = f"the group has more than {MAX_ORDER:,} elements, and"
    if space.total > MAX_SORTED_WORDS:
        raise ValueError(
            f"{too_large} its orbits hold {space.total:,} words, too many to list "
            f"(the limit is {MAX_SORTED_WORDS:,}); give a subgroup"
        )
    subsets = _all_subsets(space)
    images = np.concatenate([np.searchsorted(subsets, relabelled(subsets, generator)) for generator in generators])
    sources = np.tile(np.arange(len(subsets)), len(generators))
    moves = coo_matrix((np.ones(len(images), dtype=bool), (sources, images)), shape=(len(subsets),) * 2)
    numbers = connected_components(moves, directed=False)[1]
    orbits = np.split(subsets[np.argsort(numbers)], np.cumsum(np.bincount(numbers))[:-1])
    good = [orbit for orbit in orbits if (popcount(orbit[1:] & orbit[0]).astype(int) <= space.overlap).all()]
    if not good:
        raise ValueError(NO_ORBIT)
    chosen = None
    if len(good) <= FEW_ORBITS:
        clashes = np.array([[popcount(other & orbit[0]).max() > space.overlap for other in good] for orbit in good])
        chosen = heaviest_clique(clashes, np.array([len(orbit) for orbit in good]))
    if chosen is None:
        raise ValueError(f"{too_large} {len(good):,} good orbits, too many to choose among; give a subgroup")
    return np.sort(np.concatenate([good[i] for i in chosen])), len(chosen)
