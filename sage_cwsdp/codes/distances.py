"""The distances between many distinct words, exactly, without comparing all pairs where that can be avoided."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import comb, log

import numpy as np

from ..model.arrays import Array
from . import close_pairs
from .close_pairs import Pair, pairs_on_mask
from .fields import digits_of, prime_power
from .packed import popcount
from .words import integers_of

FEW_WORDS = 500
SORT_COST = 60  # sorting a word costs about as much as this many comparisons of two words
SPARE_ROWS = 40  # so many random words more than its dimension span a linear code, all but surely
CHUNK = 2**21  # digits that are tested at a time


class Planes:
    """Words cut into ``parts``: for each limb of up to 64 points, one integer for each bit of the letters."""

    def __init__(self, rows: Array, q: int) -> None:
        self.bits, self.limb = (q - 1).bit_length(), 32 if rows.shape[1] <= 32 else 64
        self.parts = [
            limb
            for limbs in zip(*(self._packed(rows >> b & 1) for b in range(self.bits)), strict=True)
            for limb in limbs
        ]

    def _packed(self, bits: Array) -> list[Array]:
        limbs = -(-max(bits.shape[1], 1) // self.limb)
        octets = np.zeros((len(bits), limbs * self.limb // 8), dtype=np.uint8)
        octets[:, : -(-bits.shape[1] // 8)] = np.packbits(bits, axis=1)
        return list(np.ascontiguousarray(octets.view(f"u{self.limb // 8}").T))

    def mask(self, chosen: Array) -> list[Array]:
        """Return what keeps of each part the points that are ``chosen``."""
        return [limb for limb in self._packed(chosen[None]) for _ in range(self.bits)]

    def distances(self, first: Sequence[Array], second: Sequence[Array]) -> Array:
        """Return the distances between words given by their parts, which broadcast against each other."""
        counts = []
        for start in range(0, len(first), self.bits):
            differing = first[start] ^ second[start]
            for plane in range(start + 1, start + self.bits):
                differing |= first[plane] ^ second[plane]
            counts.append(popcount(differing))
        return counts[0] if len(counts) == 1 else np.asarray(np.sum(counts, axis=0, dtype=np.uint16))

    def after(self, position: int) -> Array:
        """Return the distances from a word to all later ones."""
        return self.distances([part[position + 1 :] for part in self.parts], [part[position] for part in self.parts])


def _echelon(matrix: Array, p: int) -> tuple[Array, list[int]]:
    """Return the reduced echelon form modulo a prime, and its pivots."""
    pivots: list[int] = []
    while (rest := matrix[len(pivots) :]).any():
        column, top = int(rest.any(axis=0).argmax()), len(pivots)
        row = top + int(rest[:, column].argmax())
        matrix[[top, row]] = matrix[[row, top]]
        unit = matrix[top] * pow(int(matrix[top, column]), -1, p) % p
        matrix = (matrix - np.outer(matrix[:, column], unit)) % p
        matrix[top] = unit
        pivots.append(column)
    return matrix[: len(pivots)], pivots


def is_coset(rows: Array, q: int) -> bool:
    """
    Return ``True`` only if the distinct words are a coset of an additive code. Then all of them see the same distances.

    A sample suggests the coset. Each word is then tested to lie in it, and they are as many as it has.
    """
    p, digits = digits_of(q)
    dimension = round(log(len(rows), p))
    if not prime_power(q) or p**dimension != len(rows):
        return False
    digits = digits.astype(np.int32)

    def differences(words: Array) -> Array:
        return (digits[words] - digits[rows[0]]).reshape(len(words), -1)

    sample = rows if len(rows) <= FEW_WORDS else np.random.default_rng(0).choice(rows, dimension + SPARE_ROWS)
    basis, pivots = _echelon(differences(sample) % p, p)
    if len(pivots) != dimension:
        return False
    step, factor = max(1, CHUNK // max(basis.shape[1], 1)), basis.astype(np.float32)  # exact: all sums are below 2^24
    chunks = (differences(rows[start : start + step]) for start in range(0, len(rows), step))
    return not any((((c[:, pivots].astype(np.float32) @ factor).astype(np.int32) - c) % p).any() for c in chunks)


def cheapest_plan(count: int, n: int, radius: int, agreement: float) -> tuple[float, int]:
    """
    Return the comparisons that find all pairs within ``radius``, and the number `k` of blocks to sort by, if any.

    Cut the points into ``radius`` `+ k` blocks. A pair within the radius agrees on `k` of them.
    Two random words agree at a point with the probability ``agreement``.
    """
    plans = [(count**2 / 2, 0)]
    for kept in range(1, min(n - radius, 20) + 1 if radius < 64 else 0):
        companions = count * agreement ** (n * kept / (radius + kept))
        plans.append((comb(radius + kept, kept) * count * (SORT_COST + companions), kept))
    return min(plans)


def _candidates(planes: Planes, agreements: Array, radius: int) -> Iterator[Pair]:
    """Yield pairs, among them a closest one if that is within ``radius``."""
    count, varying = len(planes.parts[0]), np.argsort(agreements)[: np.count_nonzero(agreements < 1)]
    kept = cheapest_plan(count, len(varying), radius, np.exp(np.log(agreements[varying]).mean()))[1]
    if count <= FEW_WORDS or not kept:
        yield from ((i, i + 1 + int(planes.after(i).argmin())) for i in range(count - 1))
        return
    block_of_point = np.full(len(agreements), -1)
    block_of_point[varying] = np.arange(len(varying)) % (radius + kept)
    for blocks in combinations(range(radius + kept), kept):
        yield from pairs_on_mask(planes.parts, planes.mask(np.isin(block_of_point, blocks)), planes.distances)


def closest_pair(rows: Array, q: int, below: int) -> Pair | None:
    """
    Return the positions of two of the distinct words at the least distance, if that is less than ``below``.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.codes.distances import closest_pair
        sage: rows = np.array([[0, 0, 0], [1, 1, 1], [1, 2, 2]], dtype=np.uint8)
        sage: closest_pair(rows, 3r, 4r), closest_pair(rows, 3r, 2r)
        ((1, 2), None)
    """
    if len(rows) < 2 or below <= 1:
        return None
    if q == 2:
        return close_pairs.closest_pair(integers_of(rows, 2), rows.shape[1], below)
    planes = Planes(rows, q)
    from_first = planes.after(0)
    best = (0, 1 + int(from_first.argmin())) if int(from_first.min()) < below else None
    below = min(below, int(from_first.min()))
    if len(rows) > FEW_WORDS and is_coset(rows, q):
        return best
    agreements = np.array([((np.bincount(column) / len(rows)) ** 2).sum() for column in rows.T])
    while below > 1:  # each closer pair makes a cheaper plan possible
        pairs = _candidates(planes, agreements, below - 1)
        closer = next(((i, j) for i, j in pairs if np.count_nonzero(rows[i] != rows[j]) < below), None)
        if closer is None:
            break
        best, below = (min(closer), max(closer)), int(np.count_nonzero(rows[closer[0]] != rows[closer[1]]))
    return best


def distance_counts(rows: Array, q: int) -> dict[int, int]:
    """Return the number of unordered pairs at each distance."""
    if q == 2:
        return close_pairs.distance_counts(integers_of(rows, 2), rows.shape[1])
    planes, size = Planes(rows, q), rows.shape[1] + 1
    if len(rows) > FEW_WORDS and is_coset(rows, q):
        counts = np.bincount(planes.after(0)) * len(rows) // 2
    else:
        counts = sum((np.bincount(planes.after(i), minlength=size) for i in range(len(rows) - 1)), np.zeros(size, int))
    return {distance: count for distance, count in enumerate(counts.tolist()) if count}
