"""
Words as Python integers, and operations on many of them at once.

Point `i` of a word of length `n`, counted from 0 at the left, is bit `n - 1 - i`, so that a
word's 0/1 string is its binary expansion.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from ..errors import InvalidCode
from . import close_pairs
from .close_pairs import MAX_SHADOWS as MAX_SHADOWS
from .packed import limbs as limbs
from .packed import popcount as popcount

MAX_WORDS = 2_000_000
MAX_CODE_LENGTH = 4096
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


def distance_counts(words: Sequence[int], n: int) -> dict[int, int]:
    """Return the number of unordered pairs at each distance, for distinct words."""
    counts, step = np.zeros(n + 1, dtype=np.int64), close_pairs.distance_step(words)
    for _, _, row, multiplicity in close_pairs.distance_rows(words, n, close_pairs.coset_leaders(words)):
        for distance in range(int(row.min()), int(row.max()) + 1, step):
            counts[distance] += multiplicity * np.count_nonzero(row == distance)
    return {distance: count // 2 for distance, count in enumerate(counts.tolist()) if count and distance}


def close_pair(words: Sequence[int], n: int, d: int) -> tuple[int, int] | None:
    """
    Return the positions of two of the distinct words at a distance below ``d``, if there are any.

    EXAMPLES::

        sage: from sage_cwsdp.codes.words import close_pair
        sage: words = [int(0b110000), int(0b001100), int(0b000110)]
        sage: close_pair(words, 6, 4), close_pair(words, 6, 2)
        ((1, 2), None)
    """
    return next(close_pairs.ever_closer(words, n, d), None)


def minimum_distance(words: Sequence[int], n: int) -> int:
    """Return the least distance between two or more distinct words."""
    least = min((words[0] ^ word).bit_count() for word in words[1:])
    for i, j in close_pairs.ever_closer(words, n, least):
        least = (words[i] ^ words[j]).bit_count()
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
