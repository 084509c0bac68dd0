"""Turn the many ways of holding words in memory into rows of numbers and an alphabet."""

from collections.abc import Iterable, Mapping, Sequence, Set
from numbers import Number
from typing import Any

import numpy as np

from ...errors import InvalidCode
from ...model.arrays import Array
from ..base import BaseCode
from ..convert import Namer, agreed_length, described, is_linear_code, limited, word_number
from ..words import MAX_WORDS
from . import fields
from .alphabets import Alphabet, Lettered, digits, lettered
from .rows import rows_of
from .spelling import plain_number, spelled


def namer(names: Sequence[str] | None) -> Namer:
    """Return what names a word in a message: its own name if it has one, and else its number."""
    return lambda position: names[position] if names and names[position] else word_number(position)


def _of_numbers(rows: Array, size: int, q: int | None, alphabet: Alphabet | None, n: int | None) -> Lettered:
    """Give the ``alphabet`` to words whose letters are numbers below ``size`` already."""
    agreed_length(rows.shape[1], n)
    if q is not None and q < size and rows.size and rows.max() >= q:
        return lettered([list(map(str, row)) for row in rows.tolist()], q, digits(q), n, word_number)
    return Lettered(rows, alphabet or digits(q or size))


def _finite_ring(word: Any) -> Any:
    """Return the finite ring of Sage from which a word's entries are, if there is one."""
    first: Any = None if isinstance(word, str) else next(iter(word), None)
    ring: Any = first.parent() if hasattr(first, "parent") else None
    return ring if hasattr(ring, "characteristic") and ring.characteristic() and fields.order_of(ring) else None


def _over_ring(items: list[Any], ring: Any, name: Namer) -> list[list[str]]:
    numbers = {element: str(number) for element, number in fields.numbers_of(ring).items()}
    for position, word in enumerate(items):
        if any(not hasattr(entry, "parent") or entry.parent() is not ring for entry in word):
            raise InvalidCode(f"{name(position)} has an entry that is not from {ring}, as those of {name(0)} are")
    return [[numbers[entry] for entry in word] for word in items]


def _letter(entry: Any) -> str:
    return plain_number(str(int(entry) if isinstance(entry, bool | np.bool_) else entry).strip())


def _of_items(items: list[Any], q: int | None, alphabet: Alphabet | None, n: int | None, name: Namer) -> Lettered:
    items = [item.decode("ascii", "replace") if isinstance(item, bytes) else item for item in items]
    if all(isinstance(item, str) for item in items):
        return lettered(spelled(items, q, alphabet, name), q, alphabet, n, name)
    for position, item in enumerate(items):
        if isinstance(item, Number | Set | Mapping) or not (isinstance(item, Iterable) or hasattr(item, "__len__")):
            raise InvalidCode(f"{name(position)} must be a string or a sequence of letters, not {described(item)}")
    if (ring := _finite_ring(items[0])) is not None:
        size = int(ring.order())
        return _of_numbers(
            lettered(_over_ring(items, ring, name), size, digits(size), n, name).rows, size, q, alphabet, n
        )
    words = [list(map(_letter, item)) for item in items]
    used = set().union(*words)
    if alphabet and not any(map(str.isdecimal, alphabet)) and all(map(str.isdecimal, used)):
        return lettered(words, q, digits(len(alphabet)), n, name)._replace(alphabet=alphabet)
    return lettered(words, q, alphabet, n, name)


def parse_words(
    words: Any, q: int | None, alphabet: Alphabet | None, n: int | None, argument: str = "words"
) -> tuple[Lettered, list[str] | None]:
    """Return the words of a code, a matrix, or a collection of strings or sequences, and their names if any."""
    if is_linear_code(words):
        return _of_numbers(*fields.linear_words(words), q, alphabet, n), None
    if isinstance(words, BaseCode):
        return _of_numbers(rows_of(words.integers(), words.length(), words.q), words.q, q, alphabet, n), None
    names = None
    if isinstance(words, Mapping) and words and not any(isinstance(word, Number | None) for word in words.values()):
        names, words = [" ".join(str(key).split()) for key in words], list(words.values())
    elif hasattr(words, "nrows") and not isinstance(words, type):
        words = words.rows()
    elif hasattr(words, "toarray"):  # SciPy's sparse matrices
        words = words.toarray()
    elif hasattr(words, "to_numpy"):  # a data frame would iterate over its labels
        words = words.to_numpy()
    if isinstance(words, np.ndarray):
        is_table = words.ndim == 2 and words.dtype.kind in "iu" and words.size and len(words) <= MAX_WORDS
        if is_table and not alphabet and words.min() == 0 and words.max() < (q or 256):
            return _of_numbers(words.astype(np.uint8), q or max(2, int(words.max()) + 1), q, None, n), None
        words = words.tolist()
    return _of_items(limited(words, argument), q, alphabet, n, namer(names)), names
