"""Turn the many ways of writing words into integers and a length."""

import operator
from collections.abc import Callable, Iterable, Sequence, Set, Sized
from itertools import islice
from typing import Any

from ..errors import InvalidCode
from .words import MAX_CODE_LENGTH, MAX_WORDS, from_support, orbits

Words = tuple[list[int], int]
Namer = Callable[[int], str]


def word_number(position: int) -> str:
    """Name a word by its place in a list."""
    return f"word {position + 1}"


def _is_collection(value: Any) -> bool:
    return isinstance(value, Iterable | Sized)  # Sage's vectors iterate by their indices


def is_linear_code(value: Any) -> bool:
    """Return whether the value is a linear code of Sage."""
    return hasattr(value, "generator_matrix")


def check_length(n: int) -> None:
    """Refuse a length past the limit."""
    if n > MAX_CODE_LENGTH:
        raise InvalidCode(f"the length {n} is past the limit of {MAX_CODE_LENGTH}")


def agreed_length(length: int, n: int | None) -> int:
    """Return the length that the words show, unless ``n`` contradicts it."""
    if n not in (None, length):
        raise InvalidCode(f"the words have length {length}, but n = {n}")
    check_length(length)
    return length


def from_strings(strings: Sequence[str], n: int | None, name: Namer = word_number) -> Words:
    """Return the words written as strings of zeros and ones."""
    length = len(strings[0]) if n is None else n
    check_length(length)
    for position, string in enumerate(strings):
        if string.strip("01"):
            raise InvalidCode(f"{name(position)}: {string[:80]!r} is not made of zeros and ones")
        if len(string) != length:
            expected = f"{name(0)} has length {length}" if n is None else f"n = {n}"
            raise InvalidCode(f"{name(position)}: {string[:80]} has length {len(string)}, but {expected}")
    return [int(string or "0", 2) for string in strings], length


def from_integers(numbers: Sequence[int], n: int | None, name: Namer = word_number) -> Words:
    """Return the words with these binary expansions; without ``n``, the longest gives the length."""
    length = max(numbers).bit_length() if n is None else n
    check_length(length)
    for position, number in enumerate(numbers):
        if number < 0 or number >> length:
            raise InvalidCode(f"{name(position)}: {number} is no word of length {length}")
    return list(numbers), length


def from_supports(
    supports: Sequence[Sequence[int]], n: int | None, base: int | None, name: Namer = word_number
) -> Words:
    """Return the words with these supports. Without ``base``, points count from 0 if 0 occurs and else from 1."""
    if base is None:
        base = 0 if any(0 in points for points in supports) else 1
    length = max(max(points, default=0) + 1 - base for points in supports) if n is None else n
    check_length(length)
    for position, points in enumerate(supports):
        if len(set(points)) < len(points):
            raise InvalidCode(f"{name(position)}: the support {list(points)} repeats a point")
        if points and not base <= min(points) <= max(points) < base + length:
            raise InvalidCode(
                f"{name(position)}: the support {list(points)} has a point outside {base}..{base + length - 1}"
            )
    return [from_support((point - base for point in points), length) for points in supports], max(length, 0)


def _entry(value: Any) -> int:
    if hasattr(value, "parent") and value.parent().characteristic() == 2 and value in (0, 1):
        return int(value == 1)
    try:
        if value == int(value):
            return int(value)
    except (TypeError, ValueError):
        pass
    raise TypeError(f"{value!r} is not an integer")


def rows_of_integers(words: Iterable[Any]) -> list[list[int]]:
    """Return each word's entries as Python integers."""
    rows = []
    for position, word in enumerate(words):
        try:
            rows.append([entry if type(entry) is int else _entry(entry) for entry in word])
        except TypeError as error:
            raise InvalidCode(f"{word_number(position)} is no vector or support: {error}") from None
    return rows


def looks_like_bits(rows: Sequence[Sequence[int]], n: int | None) -> bool:
    """Return whether rows of integers are vectors rather than supports; the first row with a repeat decides."""
    if all(len(set(row)) == len(row) for row in rows):
        return all(set(row) <= {0, 1} and len(row) == (n or 2) for row in rows)
    return sum(len(set(row)) < len(row) and set(row) <= {0, 1} for row in rows) * 2 >= len(rows)


def from_rows(rows: Sequence[Sequence[int]], n: int | None, name: Namer = word_number) -> Words:
    """Return the words with these coordinates."""
    for position, row in enumerate(rows):
        if not set(row) <= {0, 1}:
            raise InvalidCode(f"{name(position)}: {list(row)} is not made of zeros and ones")
    return from_strings(["".join(map(str, row)) for row in rows], n, name)


def limited(words: Any) -> list[Any]:
    """Return the words as a list, or refuse them if there are none or too many."""
    if isinstance(words, str | bytes) or not _is_collection(words):
        raise TypeError(f"words must be a collection of words, not {words!r}; for a file use the method read")
    items = list(islice(words, MAX_WORDS + 1))
    if not items or len(items) > MAX_WORDS:
        raise InvalidCode(f"a code must have from 1 to {MAX_WORDS:,} words")
    return items


def parse_words(words: Any, n: int | None) -> Words:
    """
    Return the words of a matrix, a block design, or a collection of strings, integers, vectors or supports.

    EXAMPLES::

        sage: from sage_cwsdp.codes.convert import parse_words
        sage: parse_words(["110", "011"], None) == parse_words([{1, 2}, {2, 3}], None) == ([6, 3], 3)
        True
    """
    if hasattr(words, "ground_set") and hasattr(words, "blocks"):
        index = {point: position for position, point in enumerate(words.ground_set())}
        return from_supports(
            [[index[point] for point in block] for block in limited(words.blocks())], n or len(index), 0
        )
    if is_linear_code(words):
        raise TypeError("a linear code has words of many weights: use ConstantWeightCode.from_linear_code(code, w)")
    items = limited(words.rows() if hasattr(words, "nrows") else words)
    if all(isinstance(item, str) for item in items):
        return from_strings(["".join(item.split()) for item in items], n)
    if not any(_is_collection(item) for item in items):
        try:
            return from_integers([operator.index(item) for item in items], n)
        except TypeError as error:
            raise InvalidCode(f"a word must be a string, an integer, a vector or a support: {error}") from None
    rows = rows_of_integers(items)
    sets = isinstance(items[0], Set) or hasattr(items[0], "union")
    if not sets and (hasattr(items[0], "hamming_weight") or looks_like_bits(rows, n)):
        return from_rows(rows, n)
    return from_supports(rows, n, None)


def from_orbits(group: Any, base_words: Any, n: int | None) -> Words:
    """Return the union of the orbits of the base words under a Sage permutation group."""
    domain = list(group.domain())
    length = len(domain) if n is None else n
    if length < len(domain):
        raise ValueError(f"n must be at least the degree {len(domain)} of the group, not {n}")
    if all(hasattr(point, "__index__") for point in domain):
        domain.sort()
        domain += range(int(domain[-1]) + 1, int(domain[-1]) + 1 + length - len(domain))
    index = {point: position for position, point in enumerate(domain)}

    def base_word(position: int, word: Any) -> int:
        is_set = isinstance(word, Set) or hasattr(word, "union")
        if not is_set and (
            isinstance(word, str) or not _is_collection(word) or (len(word) == length and set(word) <= {0, 1})
        ):
            return parse_words([word], length)[0][0]
        if not all(point in index for point in word):
            raise InvalidCode(
                f"base word {position + 1}: {word} has a point outside the domain {domain[0]}, ..., {domain[-1]}"
            )
        return from_supports([[index[point] for point in word]], length, 0, lambda _: f"base word {position + 1}")[0][0]

    moved = domain[: len(group.domain())]
    permutations = [[index[g(point)] for point in moved] + list(range(len(moved), length)) for g in group.gens()]
    return list(orbits([base_word(*item) for item in enumerate(limited(base_words))], permutations, length)), length
