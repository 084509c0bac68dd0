"""
Words as the rows of an array, with each letter as its number, and as integers in base `q`.

Point `i` of a word of length `n`, counted from 0 at the left, is digit `n - 1 - i` of its integer.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from numbers import Number

import numpy as np

from ..errors import InvalidCode
from ..model.arrays import Array

MAX_WORDS = 2_000_000
MAX_CODE_LENGTH = 4096
MAX_ENTRIES = 2**30  # the letters in all words

Namer = Callable[[int], str]  # names the word at a position, in a message


def word_number(position: int) -> str:
    """Name a word by its place in a list."""
    return f"word {position + 1}"


def described(value: object) -> str:
    """Name a wrong argument in a few words."""
    return repr(value) if isinstance(value, str | Number | None) else f"an object of type {type(value).__name__}"


def require_size(count: int, n: int) -> None:
    """Refuse so many words of this length, if they are past a limit."""
    if n > MAX_CODE_LENGTH:
        raise InvalidCode(f"the length {n} is past the limit of {MAX_CODE_LENGTH}")
    if count > MAX_WORDS:
        raise InvalidCode(f"{count:,} words are more than the limit of {MAX_WORDS:,}")
    if count * n > MAX_ENTRIES:
        raise InvalidCode(f"{count:,} words of length {n} are past the limit of {MAX_ENTRIES:,} letters in all")


def text(word: int, n: int) -> str:
    """Return the 0/1 string of a binary word."""
    return format(word, "b").zfill(n) if n else ""


def support(word: int, n: int) -> tuple[int, ...]:
    """Return the points at which a binary word is one."""
    return tuple(i for i, bit in enumerate(text(word, n)) if bit == "1")


def from_support(points: Iterable[int], n: int) -> int:
    """Return the binary word that is one at the given distinct points."""
    return sum(1 << (n - 1 - point) for point in points)


def keys_of(rows: Array) -> list[bytes]:
    """Return the bytes of each row."""
    n = rows.shape[1]
    return np.ascontiguousarray(rows).view(f"V{n}").ravel().tolist() if n else [b""] * len(rows)


def _digits_in_a_limb(q: int) -> int:
    return 63 // (q - 1).bit_length()


def _bit_integers(rows: Array) -> list[int]:
    octets = np.packbits(rows[:, ::-1], axis=1, bitorder="little")
    limbs = np.zeros((len(rows), max(1, -(-rows.shape[1] // 64))), dtype="<u8")
    limbs.view(np.uint8)[:, : octets.shape[1]] = octets
    words: list[int] = limbs[:, -1].tolist()
    for limb in limbs.T[-2::-1]:
        words = [word << 64 | bits for word, bits in zip(words, limb.tolist(), strict=True)]
    return words


def integers_of(rows: Array, q: int = 2) -> list[int]:
    """
    Return the integers that have the rows as their digits in base ``q``.

    EXAMPLES::

        sage: from sage_cwsdp.codes.words import integers_of, rows_of
        sage: rows = rows_of([5r, 26r], 3r, 3r); rows.tolist(), integers_of(rows, 3r)
        ([[0, 1, 2], [2, 2, 2]], [5, 26])
    """
    if q == 2:
        return _bit_integers(rows)
    total, step = np.zeros(len(rows), dtype=np.int64), _digits_in_a_limb(q)
    for start in range(0, rows.shape[1], step):
        limb, columns = np.zeros(len(rows), dtype=np.int64), rows.T[start : start + step]
        for column in columns:
            limb = limb * q + column
        total = total.astype(object) * q ** len(columns) + limb.astype(object) if start else limb
    return total.tolist()


def rows_of(integers: Sequence[int], n: int, q: int = 2) -> Array:
    """Return the ``n`` digits of each integer in base ``q``."""
    if q == 2:
        width = -(-n // 8)
        octets = np.frombuffer(b"".join([word.to_bytes(width, "big") for word in integers]), dtype=np.uint8)
        return np.ascontiguousarray(np.unpackbits(octets.reshape(len(integers), width), axis=1)[:, -n % 8 :])
    rows, step = np.empty((len(integers), n), dtype=np.uint8), _digits_in_a_limb(q)
    rest = np.array(integers, dtype=np.int64 if n <= step else object)
    for end in range(n, 0, -step):
        limb, rest = ((rest % q**step).astype(np.int64), rest // q**step) if n > step else (rest, rest)
        for point in range(end - 1, max(end - step, 0) - 1, -1):
            limb, rows[:, point] = np.divmod(limb, q)
    return rows


def rows_of_numbers(numbers: Sequence[int], n: int | None, name: Namer = word_number) -> Array:
    """Return the words with these binary expansions; without ``n``, the longest gives the length."""
    length = max(numbers).bit_length() if n is None else n
    require_size(len(numbers), length)
    for position, number in enumerate(numbers):
        if number < 0 or number >> length:
            raise InvalidCode(f"{name(position)}: {number} is no word of length {length}", position)
    return rows_of(numbers, length, 2)


def rows_of_supports(
    supports: Sequence[Sequence[int]], n: int | None, base: int | None, name: Namer = word_number
) -> Array:
    """Return the words with these supports. Without ``base``, points count from 0 if 0 occurs and else from 1."""
    if base is None:
        base = 0 if any(0 in points for points in supports) else 1
    length = max(0, max(max(points, default=0) for points in supports) + 1 - base) if n is None else n
    require_size(len(supports), length)
    for position, points in enumerate(supports):
        if len(set(points)) < len(points):
            raise InvalidCode(f"{name(position)}: the support {list(points)} repeats a point", position)
        if points and not base <= min(points) <= max(points) < base + length:
            fault = f"the support {list(points)} has a point outside {base}..{base + length - 1}"
            raise InvalidCode(f"{name(position)}: {fault}", position)
    rows = np.zeros((len(supports), length), dtype=np.uint8)
    owners = np.repeat(np.arange(len(supports)), list(map(len, supports)))
    rows[owners, np.fromiter(chain.from_iterable(supports), np.int64, len(owners)) - base] = 1
    return rows


def distinct(rows: Array) -> Array:
    """Return the positions of the rows that repeat no earlier one."""
    keys = keys_of(rows)
    if len(set(keys)) == len(keys):
        return np.arange(len(keys))
    return np.sort(list(dict(zip(reversed(keys), reversed(range(len(keys))), strict=True)).values()))


def texts_of(rows: Array, alphabet: Sequence[str]) -> list[str]:
    """Return the words in their letters, with spaces between these unless each letter is one character."""
    if max(map(len, alphabet)) == 1 and rows.size:
        return np.array(alphabet)[rows].view(f"U{rows.shape[1]}").ravel().tolist()
    return [" ".join([alphabet[number] for number in row]) for row in rows.tolist()]
