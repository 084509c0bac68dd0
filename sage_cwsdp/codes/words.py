"""
Words as Python integers, and operations on many of them at once.

Point `i` of a word of length `n`, counted from 0 at the left, is bit `n - 1 - i`, so that a
word's 0/1 string is its binary expansion.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from math import comb

import numpy as np

from ..errors import InvalidCode
from ..model.arrays import Array

MAX_WORDS = 2_000_000
MAX_CODE_LENGTH = 4096
MAX_SHADOWS = 10**8
CHUNK = 2**16  # words permuted at a time


def text(word: int, n: int) -> str:
    """Return the 0/1 string of a word."""
    return format(word, "b").zfill(n) if n else ""


def support(word: int, n: int) -> tuple[int, ...]:
    """Return the points at which a word is one."""
    return tuple(i for i, bit in enumerate(text(word, n)) if bit == "1")


def from_support(points: Iterable[int], n: int) -> int:
    """Return the word that is one at the given distinct points."""
    return sum(1 << (n - 1 - point) for point in points)


def popcount(values: Array) -> Array:
    """Return the number of ones in each unsigned 64-bit integer."""
    if hasattr(np, "bitwise_count"):
        return np.bitwise_count(values)
    u = np.uint64  # NumPy before version 2
    values = values - ((values >> u(1)) & u(0x5555555555555555))
    values = (values & u(0x3333333333333333)) + ((values >> u(2)) & u(0x3333333333333333))
    return (((values + (values >> u(4))) & u(0x0F0F0F0F0F0F0F0F)) * u(0x0101010101010101) >> u(56)).astype(np.uint8)


def limbs(words: Sequence[int], n: int) -> list[Array]:
    """Return the words cut into arrays of 64 bits."""
    return [
        np.array([word >> shift & (2**64 - 1) for word in words], dtype=np.uint64) for shift in range(0, max(n, 1), 64)
    ]


def distance_rows(words: Sequence[int], n: int) -> Iterator[tuple[int, Array]]:
    """Yield each position but the last, with the distances from that word to all later ones."""
    first, *others = limbs(words, n)
    for i in range(len(words) - 1):
        distances = popcount(first[i + 1 :] ^ first[i])
        for part in others:
            distances = distances.astype(np.uint16) + popcount(part[i + 1 :] ^ part[i])
        yield i, distances


def distance_counts(words: Sequence[int], n: int) -> dict[int, int]:
    """Return the number of unordered pairs at each distance, for distinct words of one weight."""
    counts = np.zeros(n + 1, dtype=np.int64)
    for _, row in distance_rows(words, n):
        for distance in range(int(row.min()), int(row.max()) + 1, 2):
            counts[distance] += np.count_nonzero(row == distance)
    return {distance: count for distance, count in enumerate(counts.tolist()) if count}


def _known_distance(words: Sequence[int], n: int, wanted: int) -> tuple[int, bool]:
    """
    Return a lower bound on the minimum distance, aiming at ``wanted``, and whether it is exact.

    Two words are within distance `2r` just when they agree after each loses `r` of its ones.
    Sorting finds that much faster than comparing all pairs, while `r` is small.
    """
    w = min(words[0].bit_count(), n - words[0].bit_count())
    if n > 64:
        return 2, False
    packed: Array = limbs(words, n)[0].astype(np.uint32 if n <= 32 else np.uint64)
    rest, ones = packed if words[0].bit_count() == w else packed ^ packed.dtype.type(2**n - 1), []
    for _ in range(w):
        ones.append(rest & -rest)
        rest = rest ^ ones[-1]
    r = 1
    while 2 * r < wanted and r <= w and comb(w, r) * len(words) <= min(MAX_SHADOWS, len(words) ** 2 // 30):
        shadows = np.empty((comb(w, r), len(words)), dtype=packed.dtype)
        for row, kept in zip(shadows, combinations(ones, r), strict=True):
            row[:] = packed ^ sum(kept)
        ordered = shadows.ravel()
        ordered.sort()
        if (ordered[1:] == ordered[:-1]).any():
            return 2 * r, True
        r += 1
    return 2 * r, False


def close_pair(words: Sequence[int], n: int, d: int) -> tuple[int, int] | None:
    """
    Return the positions of two distinct words of one weight at a distance below ``d``, if there are any.

    EXAMPLES::

        sage: from sage_cwsdp.codes.words import close_pair
        sage: words = [int(0b110000), int(0b001100), int(0b000110)]
        sage: close_pair(words, 6, 4), close_pair(words, 6, 2)
        ((1, 2), None)
    """
    if len(words) < 2 or _known_distance(words, n, d)[0] >= d:
        return None
    for i, row in distance_rows(words, n):
        if row.min() < d:
            return i, i + 1 + int(row.argmin())
    return None


def minimum_distance(words: Sequence[int], n: int) -> int:
    """Return the least distance between two or more distinct words of one weight."""
    least = int(next(distance_rows(words, n))[1].min())
    floor, exact = _known_distance(words, n, least)
    if exact:
        return floor
    for _, row in distance_rows(words, n):
        if least <= floor:
            break
        least = min(least, int(row.min()))
    return least


def orbits(base_words: Iterable[int], permutations: Sequence[Sequence[int]], n: int) -> dict[int, int]:
    """
    Map each word in the orbits to the position of its base word, where ``permutation[i]`` is the image of point `i`.

    EXAMPLES::

        sage: from sage_cwsdp.codes.words import orbits
        sage: sorted(orbits([int(0b110)], [[1, 2, 0]], 3))
        [3, 5, 6]
    """
    width = -(-n // 8)
    inverses = [np.argsort(permutation) for permutation in permutations]
    found = {word: position for position, word in enumerate(base_words)}
    frontier = list(found)
    while frontier and n:
        batch, frontier = frontier[-CHUNK:], frontier[:-CHUNK]
        raw = np.frombuffer(b"".join((word << (-n % 8)).to_bytes(width, "big") for word in batch), dtype=np.uint8)
        bits = np.unpackbits(raw.reshape(-1, width), axis=1, count=n)
        for inverse in inverses:
            images = np.packbits(bits[:, inverse], axis=1).tobytes()
            for word, start in zip(batch, range(0, len(images), width), strict=True):
                image = int.from_bytes(images[start : start + width], "big") >> (-n % 8)
                if image not in found:
                    found[image] = found[word]
                    frontier.append(image)
            if len(found) > MAX_WORDS:
                raise InvalidCode(f"the orbits have more than the limit of {MAX_WORDS:,} words")
    return found
