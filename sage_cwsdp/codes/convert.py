"""Turn the many ways of holding words in memory into rows of numbers, an alphabet and names."""

import operator
import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set, Sized
from importlib import import_module
from itertools import islice
from numbers import Integral, Number
from typing import Any, NamedTuple

import numpy as np

from ..errors import InvalidCode
from ..model.arrays import Array
from ..support.lazy_sage import sage
from . import fields, linear
from .alphabets import BITS, Alphabet, Lettered, digits, lettered, plain_token, spelled
from .words import MAX_WORDS, Namer, described, require_size, rows_of_numbers, rows_of_supports, word_number

# Those of graphs, posets, permutations, polynomials, and groups and rings.
METHODS_OF_NO_CODE = ("edges", "cover_relations", "cycle_type", "exponents", "multiplication_table")


class Words(NamedTuple):
    """Words as rows of the numbers of their letters, and their names if they have any."""

    rows: Array
    alphabet: Alphabet
    names: Sequence[str] | None = None


class Expected(NamedTuple):
    """What the caller knows of the words. Only ``binary`` ones may be lists of points."""

    q: int | None = None
    alphabet: Alphabet | None = None
    n: int | None = None
    binary: bool = False


def namer(names: Sequence[str] | None, otherwise: Namer = word_number) -> Namer:
    """Return what names a word in a message: its own name if it has one, and else its number."""
    return lambda position: names[position] if names and names[position] else otherwise(position)


def is_set(value: object) -> bool:
    """Return whether a value is a set, of Python or of Sage."""
    return isinstance(value, Set) or hasattr(value, "union")


def is_collection(value: object) -> bool:
    """Return whether a value holds other values."""
    return isinstance(value, Iterable | Sized)  # Sage's vectors iterate by their indices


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


def _looks_like_bits(rows: Sequence[Sequence[int]], n: int | None) -> bool:
    """Return whether rows of integers are vectors rather than supports; the first row with a repeat decides."""
    if all(len(set(row)) == len(row) for row in rows):
        return all(set(row) <= {0, 1} and len(row) == (n or 2) for row in rows)
    return sum(len(set(row)) < len(row) and set(row) <= {0, 1} for row in rows) * 2 >= len(rows)


def _is_no_code(value: Any) -> bool:
    """Return whether iterating over a value gives things that were never meant as words, such as vertices."""
    if isinstance(value, bytearray):
        return True
    if isinstance(value, Mapping):
        keys_are_words = isinstance(value, Counter) or all(map(is_collection, value))
        return not keys_are_words and any(entry is not None for entry in value.values())
    return any(hasattr(value, method) for method in METHODS_OF_NO_CODE)


def limited(words: Any, argument: str = "words") -> list[Any]:
    """Return the words as a list, or refuse them if there are none or too many. Errors name the ``argument``."""
    wanted = f"{argument} must be a collection of words, not {described(words)}"
    if isinstance(words, str | bytes | os.PathLike):
        raise TypeError(f"{wanted}; for a file use the method read")
    if not is_collection(words) or _is_no_code(words):
        raise TypeError(wanted)
    try:
        if hasattr(words, "category") and words.category().is_subcategory(sage.Sets().Infinite()):
            raise TypeError("it is infinite")
        iterator = iter(words)
        items = list(islice(iterator, 1))
    except (TypeError, NotImplementedError, AttributeError, KeyError) as error:
        raise TypeError(f"{wanted}: {error}") from None
    items += islice(iterator, MAX_WORDS)
    if not items or len(items) > MAX_WORDS:
        raise InvalidCode(f"a code must have from 1 to {MAX_WORDS:,} words")
    # The parts of a partition or a composition are no words, whereas the entries of a vector of integers may be.
    is_element = hasattr(words, "category") and isinstance(words, import_module("sage.structure.element").Element)
    integers_are_words = not is_element or hasattr(words, "hamming_weight")

    def is_word(item: Any) -> bool:
        return integers_are_words if isinstance(item, Integral) else is_collection(item) and not _is_no_code(item)

    if not any(map(is_word, items)):
        raise TypeError(f"{wanted} that holds {described(items[0])}")
    return items


def renumbered(rows: Array, size: int, expected: Expected) -> Lettered:
    """Give the expected alphabet to words whose letters are numbers below ``size`` already."""
    q, alphabet, n, _ = expected
    if n not in (None, rows.shape[1]):
        raise InvalidCode(f"the words have length {rows.shape[1]}, but n = {n}")
    require_size(*rows.shape)
    if q is not None and q < size and rows.size and rows.max() >= q:
        return lettered([list(map(str, row)) for row in rows.tolist()], q, digits(q), n, word_number)
    return Lettered(rows, alphabet or digits(q or size))


def _finite_ring(word: Any) -> Any:
    """Return the finite ring of Sage from which a word's entries are, if there is one."""
    first: Any = next(iter(word), None)
    ring: Any = first.parent() if hasattr(first, "parent") else None
    return ring if hasattr(ring, "characteristic") and ring.characteristic() and fields.order_of(ring) else None


def _over_ring(items: list[Any], ring: Any, expected: Expected, name: Namer) -> Lettered:
    numbers, size = {element: str(number) for element, number in fields.numbers_of(ring).items()}, int(ring.order())
    for position, word in enumerate(items):
        if any(not hasattr(entry, "parent") or entry.parent() is not ring for entry in word):
            raise InvalidCode(f"{name(position)} has an entry that is not from {ring}, as those of {name(0)} are")
    words = [[numbers[entry] for entry in word] for word in items]
    return renumbered(lettered(words, size, digits(size), expected.n, name).rows, size, expected)


def _of_items(items: list[Any], expected: Expected, name: Namer) -> Lettered:
    (q, alphabet, n, _), may_be_bits = expected, expected.q in (None, 2)
    items = [item.decode("ascii", "replace") if isinstance(item, bytes) else item for item in items]
    if all(isinstance(item, str) for item in items):
        return lettered(spelled(items, q, alphabet, name), q, alphabet, n, name)
    if may_be_bits and all(hasattr(item, "__index__") and not is_collection(item) for item in items):
        return Lettered(rows_of_numbers(list(map(operator.index, items)), n, name), alphabet or BITS)
    for position, item in enumerate(items):
        if isinstance(item, Number | Mapping) or not is_collection(item) or (is_set(item) and not may_be_bits):
            raise InvalidCode(f"{name(position)} must be a string or a sequence of letters, not {described(item)}")
    if is_set(items[0]):
        return Lettered(rows_of_supports(rows_of_integers(items), n, None, name), alphabet or BITS)
    if not isinstance(items[0], str) and (ring := _finite_ring(items[0])) is not None:
        return _over_ring(items, ring, expected, name)
    if expected.binary:
        vectors, items = hasattr(items[0], "hamming_weight"), rows_of_integers(items)
        if not vectors and not _looks_like_bits(items, n):
            return Lettered(rows_of_supports(items, n, None, name), BITS)
    words = [[plain_token(str(entry).strip()) for entry in item] for item in items]
    if alphabet and not any(map(str.isdecimal, alphabet)) and all(map(str.isdecimal, set().union(*words))):
        return lettered(words, q, digits(len(alphabet)), n, name)._replace(alphabet=alphabet)
    return lettered(words, q, alphabet, n, name)


def words_of(words: Any, expected: Expected, argument: str = "words") -> Words:
    """
    Return the words of a linear code, a design, a matrix, a dictionary or any other collection.

    EXAMPLES::

        sage: from sage_cwsdp.codes.convert import Expected, words_of
        sage: [words_of(words, Expected()).rows.tolist() for words in (["110", "011"], [{1, 2}, {2, 3}], [6, 3])]
        [[[1, 1, 0], [0, 1, 1]], [[1, 1, 0], [0, 1, 1]], [[1, 1, 0], [0, 1, 1]]]
    """
    if hasattr(words, "__mro__"):
        raise TypeError(f"{argument} must be a collection of words, not the class {words.__name__}")
    if linear.is_linear_code(words):
        if expected.binary:
            linear.generator_rows(words)  # which refuses any other field
        return Words(*renumbered(linear.span_of(words.generator_matrix()), int(words.base_ring().order()), expected))
    if hasattr(words, "ground_set") and hasattr(words, "blocks"):
        index = {point: position for position, point in enumerate(words.ground_set())}
        blocks = [[index[point] for point in block] for block in limited(words.blocks())]
        return Words(*renumbered(rows_of_supports(blocks, expected.n or len(index), 0), 2, expected))
    names = None
    if isinstance(words, Mapping) and words and not any(isinstance(word, Number | None) for word in words.values()):
        names, words = [" ".join(str(key).split()) for key in words], list(words.values())
    elif hasattr(words, "nrows"):
        words = words.rows()
    elif hasattr(words, "toarray"):  # SciPy's sparse matrices
        words = words.toarray()
    elif hasattr(words, "to_numpy"):  # a data frame would iterate over its labels
        words = words.to_numpy()
    if isinstance(words, np.ndarray):
        is_table = words.ndim == 2 and words.dtype.kind in "biu" and words.shape[1] > 2 and len(words)
        if is_table and words.min() == 0 and words.max() < (expected.q or 256):
            return Words(*renumbered(words.astype(np.uint8), max(2, int(words.max()) + 1), expected))
        words = words[: MAX_WORDS + 1].tolist()
    items = limited(words, argument)
    try:
        return Words(*_of_items(items, expected, namer(names)), names)
    except InvalidCode as error:
        # A fault in a list or a set of words makes an invalid code, whereas Partitions(4) was never one.
        is_structure = hasattr(words, "category") and not isinstance(words, list) and not hasattr(words, "union")
        if isinstance(words, Mapping) or (is_structure and not hasattr(words, "basis")):
            raise ValueError(f"{argument} must be a collection of words, not {described(words)}: {error}") from None
        raise
