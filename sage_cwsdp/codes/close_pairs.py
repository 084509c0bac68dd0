"""The distances between many distinct binary words, as integers. Bits allow faster ways than other letters do."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from math import comb

import numpy as np

from ..model.arrays import Array
from .packed import distances, limbs, popcount

MAX_SHADOWS = 10**8  # 0.8 GB of them
FEW_WORDS = 3000  # all their pairs take a few hundredths of a second
SORT_COST = 30  # sorting a word costs about as much as this many comparisons of two words
MAX_COVER_RADIUS = 10  # choosing the masks takes a table of 4^(radius + 1) entries
KERNEL_MISSES = 30  # each miss discards most false candidates, and part of the kernel serves as well
SPREAD = np.uint64(0x9E3779B97F4A7C15)  # an odd multiplier, to fold several limbs into one key

Pair = tuple[int, int]


def distance_step(words: Sequence[int]) -> int:
    """Return 2 if all distances are even, and else 1."""
    return 2 if len({word.bit_count() % 2 for word in words}) == 1 else 1


def coset_leaders(words: Sequence[int]) -> Sequence[int]:
    """
    Return the position of one word in each coset of a group of translations that preserve the code.

    Each translation is tested on the words. All words of a coset see the same distances.
    """
    if len(words) <= FEW_WORDS or len(words) % 2:
        return range(len(words))
    leaders = set(words)  # reduced by the translations found so far, as are the candidates
    candidates, misses = {word ^ words[0] for word in words[1:]}, 0
    while candidates and misses < KERNEL_MISSES:
        shift = candidates.pop()
        witness = next((word for word in leaders if word ^ shift not in leaders), None)
        if witness is None:
            leaders = {word for word in leaders if word < word ^ shift}
            candidates = {other for other in candidates if other < other ^ shift}
        else:
            candidates, misses = {other for other in candidates if witness ^ other in leaders}, misses + 1
    return [position for position, word in enumerate(words) if word in leaders]


def distance_rows(words: Sequence[int], n: int, leaders: Sequence[int]) -> Iterator[tuple[int, int, Array, int]]:
    """
    Yield ``(i, start, row, multiplicity)``: the distances from word ``i`` to the words from ``start`` on.

    Each entry stands for ``multiplicity`` ordered pairs, and together they stand for all of them.
    """
    parts, coset_size = limbs(words, n), len(words) // len(leaders)
    for i in leaders if coset_size > 2 else range(len(words) - 1):
        start, multiplicity = (0, coset_size) if coset_size > 2 else (i + 1, 2)
        yield i, start, distances([part[start:] for part in parts], [part[i] for part in parts]), multiplicity


def _shadow_floor(words: Sequence[int], n: int, wanted: int) -> int:
    """
    Return a lower bound on the distances between words of one weight, aiming at ``wanted``.

    Two such words are within distance `2r` just when they agree after each loses `r` of its ones.
    Sorting finds that much faster than comparing all pairs, while `r` is small.
    """
    w = min(words[0].bit_count(), n - words[0].bit_count())
    packed: Array = limbs(words, n)[0].astype(np.uint32 if n <= 32 else np.uint64)
    rest, ones = packed if words[0].bit_count() == w else packed ^ packed.dtype.type(2**n - 1), []
    for _ in range(w):
        ones.append(rest & -rest)
        rest = rest ^ ones[-1]
    r = 1
    while 2 * r < wanted and r <= w and comb(w, r) * len(words) <= min(MAX_SHADOWS, len(words) ** 2 // SORT_COST):
        shadows = np.empty((comb(w, r), len(words)), dtype=packed.dtype)
        for row, kept in zip(shadows, combinations(ones, r), strict=True):
            row[:] = packed ^ sum(kept)
        ordered = shadows.ravel()
        ordered.sort()
        if (ordered[1:] == ordered[:-1]).any():
            break
        r += 1
    return 2 * r


def covering_masks(bits: Sequence[int], radius: int) -> list[int]:
    """
    Return masks on these bits such that any ``radius`` of the bits are all missed by some mask.

    Give each bit a vector of `GF(2)^{radius+1}`. The mask of a nonzero `v` has the bits whose vectors are not
    orthogonal to `v`, and any ``radius`` vectors are orthogonal to some `v` (R. Pagh's covering families).
    The vectors are chosen greedily, so that few random words agree on a mask.
    """
    vectors = np.arange(1, 2 ** (radius + 1), dtype=np.uint64)
    products = (popcount(vectors[:, None] & vectors) & 1).astype(float)  # axes: the bit's vector, the mask
    masks, agreement = [0] * len(vectors), np.ones(len(vectors))
    for bit in bits:
        chosen = products[(products @ agreement).argmax()]
        agreement /= (1 + chosen) * agreement.max()
        for mask in np.flatnonzero(chosen):
            masks[mask] |= 1 << bit
    return masks


def pairs_on_mask(parts: Sequence[Array], mask: Sequence[Array], measure: Callable[..., Array]) -> Iterator[Pair]:
    """Yield pairs of words, given by their ``parts``, among them a closest one of those that agree on the mask."""
    count = len(parts[0])
    keys = np.zeros(count, dtype=np.uint64)
    for part, mask_part in zip(parts, mask, strict=True):
        keys = keys * SPREAD + (part & mask_part)
    order = np.argsort(keys)
    keys, ordered = keys[order], [part[order] for part in parts]
    later_equals = np.searchsorted(keys, keys, side="right") - np.arange(1, count + 1)
    active, last_dense = np.arange(count), np.quantile(later_equals, 0.75)
    for offset in range(1, int(later_equals.max()) + 1):
        if dense := offset <= last_dense:
            row = measure([part[:-offset] for part in ordered], [part[offset:] for part in ordered])
        else:  # gathering costs more than a slice for each word, but most words have no partner left
            active = active[later_equals[active] >= offset]
            row = measure([part[active] for part in ordered], [part[active + offset] for part in ordered])
        first = int(row.argmin() if dense else active[row.argmin()])
        yield int(order[first]), int(order[first + offset])


def _pairs_on_masks(words: Sequence[int], n: int, radius: int) -> Iterator[Pair]:
    """Yield pairs, among them a closest one if that is within ``radius``: those agree on one of the masks."""
    parts, varying = limbs(words, n), 0
    for word in words:
        varying |= word ^ words[0]
    for mask in covering_masks([bit for bit in range(n) if varying >> bit & 1], radius):
        yield from pairs_on_mask(parts, limbs([mask], n), distances)


def _pairs_by_rows(words: Sequence[int], n: int, leaders: Sequence[int]) -> Iterator[Pair]:
    """Yield pairs, among them a closest one."""
    for i, start, row, _ in distance_rows(words, n, leaders):
        if start <= i:
            row[i - start] = row.max() + 1
        yield i, start + int(row.argmin())


def ever_closer(words: Sequence[int], n: int, d: int) -> Iterator[Pair]:
    """Yield the positions of ever closer pairs at distances below ``d``. The last is a closest pair of the code."""
    if len(words) < 2:
        return
    floor = step = distance_step(words)
    one_weight = len({word.bit_count() for word in words}) == 1
    if one_weight and n <= 64:
        floor = _shadow_floor(words, n, d)
    if d <= floor:
        return
    radius = (d - 1) // step * step
    leaders = range(len(words)) if one_weight else coset_leaders(words)
    sorting_pays = radius <= MAX_COVER_RADIUS and len(leaders) > max(FEW_WORDS, 8 * SORT_COST * 2**radius)
    for i, j in _pairs_on_masks(words, n, radius) if sorting_pays else _pairs_by_rows(words, n, leaders):
        if (distance := (words[i] ^ words[j]).bit_count()) < d:
            d = distance
            yield min(i, j), max(i, j)
            if d <= floor:
                return


def closest_pair(words: Sequence[int], n: int, below: int) -> Pair | None:
    """Return the positions of two of the distinct words at the least distance, if that is less than ``below``."""
    from_first = [(words[0] ^ word).bit_count() for word in words[1:]]
    least = min(from_first)
    pairs = [(0, 1 + from_first.index(least))] * (least < below) + list(ever_closer(words, n, min(least, below)))
    return pairs[-1] if pairs else None


def distance_counts(words: Sequence[int], n: int) -> dict[int, int]:
    """Return the number of unordered pairs at each distance, for distinct words."""
    counts, step = np.zeros(n + 1, dtype=np.int64), distance_step(words)
    for _, _, row, multiplicity in distance_rows(words, n, coset_leaders(words)):
        for distance in range(int(row.min()), int(row.max()) + 1, step):
            counts[distance] += multiplicity * np.count_nonzero(row == distance)
    return {distance: count // 2 for distance, count in enumerate(counts.tolist()) if count and distance}
