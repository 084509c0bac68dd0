"""The minimum distance of a code."""

from collections.abc import Sequence

from .portable import zip


def closest_pair(words: Sequence[str]) -> tuple[int, int, int]:
    """
    Return the least distance among two or more words, and the places of two words that have it.

    Each word is compared with all earlier ones at once. A set of words is an integer, with bit j for word j.
    """
    n = len(words[0])
    differing = [  # by a coordinate and a letter, the words that have another letter there
        {letter: int("".join("01"[other != letter] for other in reversed(column)), 2) for letter in set(column)}
        for column in zip(*words, strict=True)
    ]
    best = n + 1, 0, 0
    for i in range(1, len(words)):
        earlier = (1 << i) - 1
        digits = [0] * n.bit_length()  # digits[k] holds the words whose distance from word i has the binary digit k
        for letter, sets in zip(words[i], differing, strict=True):
            carry, k = sets[letter] & earlier, 0
            while carry:
                digits[k], carry, k = digits[k] ^ carry, digits[k] & carry, k + 1
        nearest, least = earlier, 0
        for k in reversed(range(len(digits))):
            if without_digit := nearest & ~digits[k]:
                nearest = without_digit
            else:
                least += 2**k
        if least < best[0]:
            best = least, nearest.bit_length() - 1, i
    return best
