"""What every notation yields: tables of cells, and the remarks around them. Nothing is dropped yet."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from ...errors import CodeFileError
from ..alphabets import Alphabet, tokens_of
from ..fields import FIELD_ELEMENT
from ..words import MAX_WORDS

SAMPLE = 300  # the rows by which a table is judged; all rows must then fit
SHORT_NUMBER = re.compile(r"[-+]?(0|[1-9]\d{0,2})", re.ASCII)
NUCLEOTIDES = re.compile(r"[ACGTUN]{2,}([-+ ][ACGTUN]{2,})*(-\d)?", re.IGNORECASE)
DIGITS = re.compile(r"[\d.]{2,}|[-+1]{2,}|0[xX][\da-fA-F]+|0b[01]+", re.ASCII)
INFINITY = ("inf", "infinity", "infty", "oo", "\u221e")
WORD_HEADER = re.compile(
    r"(?:^|[^a-z])(?:(?:code ?)?words?|barcodes?|blocks?|supports?|seq|index|i[57]|code)(?:$|[^a-z])|sequence"
    r"|^barcode|^indexes",
    re.IGNORECASE,
)

Item = TypeVar("Item")
Group = Callable[[int], list[list[int]]]  # gives the permutations that generate it, on words of a length


class Remark(NamedTuple):
    """A title, a comment or a named field. Its ``line`` is 0 in a file without lines."""

    line: int
    text: str
    is_comment: bool = False
    cells: Sequence[str] = ()  # if it was a row


@dataclass
class Table:
    """
    Rows of cells, with the line of each. In a file without lines, the `k`-th row has the line `-k`.

    A table that ``is_listed`` comes from brackets or an array, so it has no titles among its rows.
    What the notation itself says of the words is in ``implied``, as arguments of ``read``.
    """

    rows: list[list[str]]
    lines: Sequence[int]
    remarks: list[Remark] = field(default_factory=list)
    name: str = ""
    header: list[str] | None = None
    is_listed: bool = False
    is_flat: bool = False  # one list of entries, which may be one word or several
    implied: dict[str, Any] = field(default_factory=dict)
    points: list[str] | None = None  # the names of the points, if the file lists them
    group: Group | None = None  # whose orbits are meant

    def part(self, start: int, end: int | None = None) -> "Table":
        """Return the table with some of its rows."""
        return replace(self, rows=self.rows[start:end], lines=self.lines[start:end])

    def first_holding(self, alphabet: Alphabet | None) -> int | None:
        """Return the position of the first row that plainly holds a word."""
        return next((k for k, row in enumerate(self.rows[:SAMPLE]) if holds_word(row, alphabet)), None)

    def as_remarks(self) -> list[Remark]:
        """Return the rows as remarks, and then the table's own remarks."""
        label, remarks = f"{self.name} = " * bool(self.name and self.is_listed), []
        for line, row in zip(self.lines, self.rows, strict=True):
            cells = () if label else tuple(row)
            remarks.append(Remark(max(line, 0), label + " ".join(filter(None, row)), cells=cells))
        return remarks + self.remarks


class Kind(IntEnum):
    """What a cell holds. A later kind is better evidence of a word."""

    EMPTY = 0
    TEXT = 1
    NAME = 2  # letters and digits without a space, which may be a word over any alphabet
    LETTER = 3  # a bit, a point or another single letter
    DIGITS = 4  # a run of digits or signs, or a number such as 0x1f
    LIST = 5  # several letters or points
    LETTERS = 6  # a run of nucleotides, or of the letters that the user named


def is_letter(token: str) -> bool:
    """Return whether a token can be one letter or point."""
    return (
        (len(token) == 1 and (token.isalnum() or token in "+-."))
        or bool(SHORT_NUMBER.fullmatch(token) or FIELD_ELEMENT.fullmatch(token))
        or token.lower() in INFINITY
    )


@lru_cache(maxsize=2**14)
def kind_of(cell: str, alphabet: Alphabet | None = None) -> Kind:
    """
    Return the kind of a cell.

    EXAMPLES::

        sage: from sage_cwsdp.codes.files.table import kind_of
        sage: [kind_of(cell).name for cell in ("GATTACA", "GCN4", "0110", "{1, 2}", "1.0", "09:17")]
        ['LETTERS', 'NAME', 'DIGITS', 'LIST', 'LETTER', 'TEXT']
    """
    if cell.endswith((":", "=")):  # a label, which is a word only if it looks like no count
        return kind if (kind := kind_of(cell.rstrip(":= "), alphabet)) >= Kind.DIGITS else Kind.TEXT
    if re.search(r"\w\(", cell):
        return Kind.TEXT
    tokens = tokens_of(cell)
    if not tokens:
        return Kind.LIST if cell in ("{}", "[]", "{ }", "[ ]") else Kind.EMPTY
    letters = [is_letter(token) or token in (alphabet or ()) for token in tokens]
    if letters == [True] and cell[0] not in "[{(" and not (alphabet and len(cell) > 1 == max(map(len, alphabet))):
        return Kind.LETTER
    text = "".join(tokens)
    is_over_alphabet = alphabet and set(text.upper()) <= set(map(str.upper, alphabet)) and not text.isdecimal()
    if not (all(letters) and len(tokens) > 1) and (NUCLEOTIDES.fullmatch(" ".join(tokens)) or is_over_alphabet):
        return Kind.LETTERS
    if len(tokens) == 1 and DIGITS.fullmatch(text) and cell[0] not in "[{(":
        return Kind.TEXT if re.fullmatch(r"\d*[2-9]\d*\.\d+|0\.\d*[2-9]\d*", text) else Kind.DIGITS  # 0.25 is no word
    numbers = sum(letter or bool(DIGITS.fullmatch(token)) for token, letter in zip(tokens, letters, strict=True))
    if 4 * numbers >= 3 * len(tokens):
        return Kind.LIST
    return Kind.NAME if len(tokens) == 1 and text.isalnum() else Kind.TEXT


def holds_word(row: Sequence[str], alphabet: Alphabet | None = None) -> bool:
    """Return whether a row plainly holds a word."""
    kinds = [kind for cell in row if (kind := kind_of(cell, alphabet)) and (kind > Kind.TEXT or cell[-1] != ":")]
    letters = kinds.count(Kind.LETTER)
    return bool(kinds) and (max(kinds) >= Kind.DIGITS or letters == len(kinds) or (1 < letters >= len(kinds) / 2))


def most(flags: Iterable[object]) -> bool:
    """Return whether there are flags, and at least half of them are true."""
    values = list(map(bool, flags))
    return 0 < len(values) <= 2 * sum(values)


def are_distinct(words: Sequence[object]) -> bool:
    """Return whether these could be the words of a code. A few repeats must not hide a reading."""
    return 4 * len(set(words)) >= 3 * len(words)


def ascends(tokens: Sequence[str]) -> bool:
    """Return whether several tokens rise, as the points of a support mostly do."""
    return len(tokens) > 1 and all((len(a), a) < (len(b), b) for a, b in pairwise(tokens))


def sampled(items: Sequence[Item], start: int = 0) -> list[Item]:
    """Return the first items from ``start`` on, and some that are spread over the rest."""
    return [*items[start : start + SAMPLE], *items[start + SAMPLE :: len(items) // SAMPLE + 1]]


def place(line: int) -> str:
    """Name a line, or a word in a file without lines."""
    return f"line {line}" if line > 0 else f"word {-line}" if line else "the file"


def require_few_words(count: int) -> None:
    """Refuse a file with too many words. A few rows more may be titles."""
    if count > MAX_WORDS + 1000:
        raise CodeFileError(f"the file has more than the limit of {MAX_WORDS:,} words")
