"""A code on offer: its size is known, and its words are built only if it wins."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .names import counted, padded


class Candidate(NamedTuple):
    """A construction for one cell."""

    size: int
    name: str
    build: Callable[[], Sequence[int]]


def ready(words: Sequence[int], name: str) -> Candidate:
    """Offer words that are built already."""
    return Candidate(len(words), name, lambda: words)


def with_points(candidate: Candidate, length: int, ones: int, zeros: int) -> Candidate:
    """Add constant points to the left of a code of the given length."""
    return Candidate(
        candidate.size,
        padded(candidate.name, ones, zeros),
        lambda: [(2**ones - 1) << length | word for word in candidate.build()],
    )


def adapted(words: Sequence[int], length: int, name: str, n: int, w: int) -> Candidate:
    """
    Bring a code to length ``n`` and weight ``w``, by shortening at the best points and by adding constant ones.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.candidate import adapted
        sage: candidate = adapted([int(0b1100), int(0b0011)], 4, "two pairs", 5, 1)
        sage: candidate.name, candidate.build()
        ('two pairs, shortened at 1 one, with 2 zeros added', [16])
    """
    weight = words[0].bit_count()
    surplus = {1: weight - w, 0: (length - weight) - (n - w)}
    text = "".join(format(word, f"0{length}b") for word in words)
    bits = np.frombuffer(text.encode(), dtype=np.uint8).reshape(-1, length) - ord("0")
    for value, count in surplus.items():
        for _ in range(count):
            point = int((bits == value).sum(axis=0).argmax())
            bits = np.delete(bits[bits[:, point] == value], point, axis=1)
    for value, count in surplus.items():
        bits = np.pad(bits, ((0, 0), (0, max(-count, 0))), constant_values=value)
    if shortened := counted(surplus[1], surplus[0]):
        name = f"{name}, shortened at {shortened}"
    name = padded(name, -surplus[1], -surplus[0])
    return ready([int.from_bytes(row.tobytes(), "big") >> (-n % 8) for row in np.packbits(bits, axis=1)], name)
