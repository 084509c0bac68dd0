r"""
The partitioning construction for `d = 4`.

Split the points in two parts, and partition the words of each weight on each part into codes of
distance 4. Join every word of the `i`-th code on the left to every word of the `i`-th code on the right, for
all left weights of one parity. Two such words differ by 4 on one side, or by 2 on both.
"""

import json
from collections.abc import Iterator
from functools import cache, partial
from importlib import resources
from itertools import islice

from ...model.arrays import Array
from ..words import rows_of
from .candidate import Candidate
from .sums import first_words

FORMAT, VERSION = "sage_cwsdp partitions", 1
MAX_PART = 16  # the package has partitions up to this length

Partition = list[list[int]]


def parse_partitions(text: str) -> dict[str, list[str]]:
    """Return, by ``"n,w"``, some partitions, each as a letter for each word in order. The largest code is ``a``."""
    document = json.loads(text)
    if (document.get("format"), document.get("version")) != (FORMAT, VERSION):
        raise ValueError(f"not a file of {FORMAT} in version {VERSION}")
    return dict(document["partitions"])


def partition_of(letters: str, n: int, w: int) -> Partition:
    """Return the codes that a string of letters stands for."""
    codes: Partition = [[] for _ in set(letters)]
    for letter, word in zip(letters, first_words(n, w, len(letters)), strict=True):
        codes[ord(letter) - ord("a")].append(word)
    return codes


@cache
def _shipped() -> dict[str, list[str]]:
    return parse_partitions((resources.files(__package__) / "partitions.json").read_text(encoding="utf-8"))


@cache
def partitions(n: int, w: int) -> list[Partition]:
    """
    Return partitions of all words of weight ``w`` into codes of distance 4, each with its largest code first.

    EXAMPLES::

        sage: from sage_cwsdp.codes.constructions.partitioning import partitions
        sage: [len(code) for code in partitions(int(6), int(2))[0]]
        [3, 3, 3, 3, 3]
    """
    if 2 * w > n:
        return [[[word ^ (2**n - 1) for word in code] for code in codes] for codes in partitions(n, n - w)]
    return [partition_of(letters, n, w) for letters in _shipped()[f"{n},{w}"]] if w else [[[0]]]


def _size(pair: tuple[Partition, Partition]) -> int:
    return sum(len(first) * len(second) for first, second in zip(*pair, strict=False))


def _joined(pairs: list[tuple[Partition, Partition]], n: int, right: int, limit: int) -> Array:
    codes = (both for pair in pairs for both in zip(*pair, strict=False))
    return rows_of(list(islice((u << right | v for first, second in codes for u in first for v in second), limit)), n)


def partitioning_candidates(n: int, w: int, rival: int) -> Iterator[Candidate]:
    """Yield the construction for each split of the points and each parity, if it has more than ``rival`` words."""
    for right in range(max(2, n - MAX_PART), n // 2 + 1):
        left = n - right
        for parity in (0, 1):
            pairs = [
                max(((a, b) for a in partitions(left, v) for b in partitions(right, w - v)), key=_size)
                for v in range(parity, min(w, left) + 1, 2)
                if w - v <= right
            ]
            if (size := sum(map(_size, pairs))) > rival:
                name = f"the partitioning construction on {left} + {right} points"
                yield Candidate(name, n, 4, size, partial(_joined, pairs, n, right), weight=w)
