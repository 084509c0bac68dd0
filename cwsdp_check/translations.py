"""The translations that map a code to itself. They keep all distances, so one word can stand for its whole coset."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from operator import getitem

from .portable import zip


@cache
def letter_shifts(q: int) -> dict[tuple[str, str], dict[str, str]]:
    """For any two letters, the addition that takes the first to the second: in GF(q) if it exists, else modulo q."""
    prime = next(p for p in range(2, q + 1) if q % p == 0)
    powers = [prime**k for k in range(q.bit_length()) if prime**k < q]
    base, places = (prime, powers) if powers[-1] * prime == q else (q, [1])
    letters = [chr(ord("0") + x) for x in range(q)]
    shifts = [
        {letters[x]: letters[sum((x // place + y // place) % base * place for place in places)] for x in range(q)}
        for y in range(q)
    ]
    return {pair: shift for shift in shifts for pair in shift.items()}


def coset_leaders(words: Sequence[str], q: int) -> list[str]:
    """
    Return one word of each orbit, under a group of translations that map the code to itself.

    The translations from the first word to the others are tried in turn, until the failures have cost as much as one
    pass through the code. They commute, so one that maps the leaders into the code maps all words into it.
    """
    shift_between = letter_shifts(q)
    code, leaders, patience = set(words), list(words), len(words)
    superior: dict[str, str] = {}  # from any other word of an orbit, this leads step by step to its leader
    for target in words[1:]:
        if patience <= 0:
            break
        if target in superior:
            continue
        shifts = [shift_between[pair] for pair in zip(words[0], target, strict=True)]
        following: dict[str, str] = {}  # how the translation permutes the orbits
        for leader in leaders:
            image = "".join(map(getitem, shifts, leader))
            if image not in code:
                patience -= len(following) + 4  # making the shifts costs about as much as moving three words
                break
            while image in superior:
                image = superior[image]
            following[leader] = image
        else:
            superior.update(cycle_leaders(following))
            leaders = [leader for leader in leaders if leader not in superior]
    return leaders


def cycle_leaders(permutation: dict[str, str]) -> dict[str, str]:
    """Map the later words of each cycle to its first."""
    first_of: dict[str, str] = {}
    for first, word in permutation.items():
        if first not in first_of:
            while word != first:
                first_of[word], word = first, permutation[word]
    return first_of
