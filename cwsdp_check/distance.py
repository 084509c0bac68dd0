"""
The minimum distance of a code.

Many pairs are compared at once. A set of places in a list of words is an integer, with bit j for place j.
A *pass* compares each word with one other. There are two ways to meet a closest pair in few passes:

- Compare one word of each coset with all words. A linear code takes one pass.
- Deal the coordinates into b hands. Two words within distance t agree outside some t of the hands. So for each
  choice of t hands, compare only the words that agree outside them.

Either way is exact. The estimates and the random order decide only how long it takes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations
from math import comb
from operator import itemgetter, or_
from random import Random

from .portable import zip
from .translations import coset_leaders

Pair = tuple[int, str, str]  # a distance, and two words that have it
GROUPING_PASSES = 500  # grouping the words takes about as long as so many passes
TRIAL_PASSES = 32  # for a first close pair
SAMPLING = 64  # the sizes of groups are estimated from one word in so many


def closest_pair(words: Sequence[str], q: int) -> Pair:
    """Return the least distance among two or more distinct words, and two words that have it."""
    shuffled = Random(0).sample(words, len(words))
    leaders = coset_leaders(shuffled, q)
    if len(leaders) <= GROUPING_PASSES:
        return min(nearest_to_leaders(words, leaders, q))
    best = min(*nearest_to_leaders(words, leaders[:1], q), *nearest_in_list(sorted(words), TRIAL_PASSES, q))
    if best[0] == 1:
        return best
    keys = cheapest_keys(shuffled[::SAMPLING], best[0] - 1, len(leaders) // 2)
    if not keys:
        return min(nearest_to_leaders(words, leaders, q))
    for key in keys:
        groups = grouped(words, key)
        crowded = [word for group in groups if len(group) > 1 for word in group]
        if crowded:
            best = min(best, *nearest_in_list(crowded, max(map(len, groups)) - 1, q))
    return best


def cheapest_keys(sample: Sequence[str], radius: int, passes: int) -> list[list[int]]:
    """Lists of coordinates, on one of which any two words within the radius agree; or none, if they save no passes."""
    n, cheapest = len(sample[0]), []
    for b in range(radius + 1, n + 1):
        if comb(b, radius) * GROUPING_PASSES >= passes:
            break
        keys = [[i for i in range(n) if i % b not in hands] for hands in combinations(range(b), radius)]
        cost = sum(GROUPING_PASSES + SAMPLING * max(map(len, grouped(sample, key))) for key in keys)
        if cost < passes:
            cheapest, passes = keys, cost
    return cheapest


def grouped(words: Iterable[str], coordinates: list[int]) -> list[list[str]]:
    """The groups of words that agree on some coordinates."""
    groups, letters = defaultdict(list), itemgetter(*coordinates)
    for word in words:
        groups[letters(word)].append(word)
    return list(groups.values())


def nearest_to_leaders(words: Sequence[str], leaders: list[str], q: int) -> Iterator[Pair]:
    """Put the leaders last, and yield the closest pair of each with an earlier word."""
    ordered = sorted(words, key=set(leaders).__contains__)
    columns = bit_planes(ordered, q)
    for i in range(max(1, len(words) - len(leaders)), len(words)):
        earlier, letters = (1 << i) - 1, [ord(letter) - ord("0") for letter in ordered[i]]
        differing = (
            reduce(or_, [plane & earlier ^ (earlier if x >> k & 1 else 0) for k, plane in enumerate(planes)])
            for x, planes in zip(letters, columns, strict=True)
        )
        least, j = least_count(differing, earlier)
        yield least, ordered[j], ordered[i]


def nearest_in_list(words: Sequence[str], reach: int, q: int) -> Iterator[Pair]:
    """For each step up to the reach, yield the closest pair of words that lie so many places apart."""
    columns = bit_planes(words, q)
    for step in range(1, reach + 1):
        differing = (reduce(or_, [plane ^ plane >> step for plane in planes]) for planes in columns)
        least, j = least_count(differing, (1 << len(words) - step) - 1)
        yield least, words[j], words[j + step]


def bit_planes(words: Sequence[str], q: int) -> list[list[int]]:
    """By a coordinate and a number k, the places of the words whose letter there has the binary digit k."""
    n, text = len(words[0]), "".join(words)
    digits = [{ord("0") + x: "01"[x >> k & 1] for x in range(q)} for k in range((q - 1).bit_length())]
    return [[int(text[i::n].translate(digit)[::-1], 2) for digit in digits] for i in range(n)]


def least_count(sets: Iterable[int], places: int) -> tuple[int, int]:
    """Return the least number of the sets in which one of the places lies, and such a place."""
    digits: list[int] = []  # digits[k] holds the places whose count has the binary digit k
    for carry in sets:
        for k, digit in enumerate(digits):
            digits[k], carry = digit ^ carry, digit & carry
        if carry:
            digits.append(carry)
    least = 0
    for k in reversed(range(len(digits))):
        if without_digit := places & ~digits[k]:
            places = without_digit
        else:
            least += 2**k
    return least, places.bit_length() - 1
