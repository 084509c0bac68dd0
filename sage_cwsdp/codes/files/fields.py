"""Tell which columns of a table hold words, and which hold names, counts or other data."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from ..alphabets import tokens_of
from .choices import Choices, Doubt, Option
from .table import SAMPLE, WORD_HEADER, Kind, are_distinct, ascends, kind_of, most

OTHER_HEADER = re.compile(
    r"(?:^|[ _])(?:id|name|gene|sample|label|no|number|counts?|reads|length|well|plate)$", re.IGNORECASE
)
SHEET_HEADER = re.compile(r"lanes?|sample[ _]?(?:id|name)", re.IGNORECASE)
SERIES_HEADER = re.compile(r"\D*\d+|inf\w*|[^#]", re.IGNORECASE)
BITS = frozenset("01")


def usual_length(texts: Sequence[str]) -> int:
    """Return the length of nearly all texts, or 0 if they have none in common."""
    length, times = Counter(map(len, reversed(texts))).most_common(1)[0] if texts else (0, 0)
    return length if 3 * times >= 2 * len(texts) else 0


def numbers_of(columns: Sequence[int]) -> str:
    """Return columns as ``column=`` takes them."""
    runs = [[k + 1 for _, k in run] for _, run in groupby(enumerate(columns), lambda pair: pair[1] - pair[0])]
    return ",".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)


class Field(NamedTuple):
    """One column, or a series of ``columns`` with one letter each, and the ``texts`` of some of its rows."""

    columns: list[int]
    kind: Kind
    texts: list[str]
    title: str = ""

    @classmethod
    def of(cls, rows: list[list[str]], columns: list[int], kind: Kind, title: str = "") -> "Field":
        """Return the field of these columns."""
        texts = (" ".join([row[k] for k in columns]).strip() for row in rows)
        return cls(columns, Kind.LIST if columns[1:] else kind, list(filter(None, texts)), title)

    @property
    def is_series(self) -> bool:
        """Whether it has several columns."""
        return len(self.columns) > 1

    @property
    def symbols(self) -> set[str]:
        """The characters that are used."""
        return set("".join(token for text in set(self.texts) for token in tokens_of(text)))

    @property
    def is_constant(self) -> bool:
        """Whether all rows are the same here."""
        return len(set(self.texts)) == 1 < len(self.texts)

    @property
    def is_numbering(self) -> bool:
        """Whether the rows count up from 0 or 1."""
        head = self.texts[:SAMPLE]
        numbers = [int(text) for text in head if text.isdecimal() and len(text) < 9]
        return len(head) > 1 and any(numbers == list(range(first, first + len(head))) for first in (0, 1))

    @property
    def could_be_supports(self) -> bool:
        """Whether most rows repeat no token."""
        return most(len(set(tokens)) == len(tokens) for tokens in map(tokens_of, self.texts))

    @property
    def is_called_words(self) -> bool:
        """Whether its title speaks of words, as ``Barcode i7`` does and ``I7_Index_ID`` does not."""
        return bool(WORD_HEADER.search(self.title) and not OTHER_HEADER.search(self.title)) and not self.is_numbering

    def is_count_beside(self, word: "Field") -> bool:
        """Return whether this holds numbers that are neither words like those of another field, nor part of them."""
        own, other = self.symbols, word.symbols
        if own <= other | BITS or not own <= set("0123456789.-") or other & set("89") or usual_length(word.texts) < 3:
            return False
        if self.kind == Kind.DIGITS:
            return not usual_length(self.texts) or bool(own & set("89"))
        is_plain = word.kind == Kind.DIGITS or not word.could_be_supports
        return is_plain and (self.kind == Kind.LETTER or other <= BITS)


def _number_kinds(columns: dict[int, list[str]], rows: list[list[str]], choices: Choices) -> dict[int, Kind]:
    """Tell single letters and points from runs of digits, which have one width or a leading zero."""
    kinds, spelling = {}, choices.spelling or ""
    widths = {k: usual_length(cells) for k, cells in columns.items()}
    runs = [k for k, cells in columns.items() if any(cell[0] == "0" != cell for cell in cells)]
    runs += [k for k, cells in columns.items() if widths[k] > 2 and set("".join(cells)) <= BITS]
    are_points = not runs and most(ascends([row[k] for k in columns if row[k]]) for row in rows)
    for k, cells in columns.items():
        is_number = (choices.q or 0) > 10 and len(columns) > 1 and max(map(len, cells)) < 4
        if spelling.startswith("supports") or is_number:
            kinds[k] = Kind.LETTER
        elif k in runs or spelling in ("hex", "integers") or (spelling == "characters" and widths[k] > 1):
            kinds[k] = Kind.DIGITS
        elif are_points:
            kinds[k] = Kind.LETTER
        elif widths[k] > 2 or min(widths.values()) > 1:
            kinds[k] = Kind.DIGITS
    return kinds


def _column_kinds(rows: list[list[str]], choices: Choices) -> list[Kind]:
    """Return the kind that at least half of the cells of each column reach."""
    kinds, numbers = [], {}
    for k, column in enumerate(zip(*rows, strict=True)):
        cells = list(filter(None, column))
        found = sorted(kind_of(cell, choices.alphabet) for cell in cells)
        kind, letters = found[len(found) // 2] if found else Kind.EMPTY, "".join(cells)
        if kind in (Kind.LETTER, Kind.DIGITS) and any(map(str.isdecimal, cells)):
            numbers[k] = list(filter(str.isdecimal, cells))
        has_few_letters = letters.isalpha() and len(letters) >= 3 * len(set(letters))
        if kind == Kind.NAME and usual_length(cells) and (has_few_letters or choices.spelling in ("hex", "characters")):
            kind = Kind.DIGITS
        kinds.append(kind)
    firsts = [row[0] for row in rows]
    if (
        kinds[0] == Kind.LETTER
        and most(map(str.isalpha, firsts))
        and are_distinct(firsts)
        and len(numbers) == len(kinds) - 1 > 0
    ):
        kinds[0] = Kind.NAME  # the rows a, b, c of a table of numbers
    changed = _number_kinds(numbers, rows, choices)
    return [changed.get(k, kind) for k, kind in enumerate(kinds)]


def fields_of(rows: list[list[str]], header: list[str] | None, choices: Choices) -> list[Field]:
    """Return the fields of rows of one width. A header may part a series from the single letters beside it."""
    kinds, titles = _column_kinds(rows, choices), header or [""] * len(rows[0])
    in_series = [
        kind == Kind.LETTER and not SHEET_HEADER.fullmatch(title) for kind, title in zip(kinds, titles, strict=True)
    ]
    titled = [flag and bool(SERIES_HEADER.fullmatch(title)) for flag, title in zip(in_series, titles, strict=True)]
    in_series = titled if sum(titled) > 1 else in_series
    groups = groupby((k for k, kind in enumerate(kinds) if kind), lambda k: -1 if in_series[k] else k)
    parts = [list(group) for _, group in groups]
    return [Field.of(rows, part, kinds[part[0]], "" if part[1:] else titles[part[0]]) for part in parts]


def trimmed(series: Field, rows: list[list[str]], first_title: str, choices: Choices) -> Field:
    """Return a series without the row numbers before it, and without a column of numbers beside its bits."""
    first, rest = (Field.of(rows, part, Kind.LETTER) for part in (series.columns[:1], series.columns[1:]))
    if rest.is_series and first.is_numbering:
        tokens = [text.split() for text in rest.texts]
        largest = max((int(token) for row in tokens for token in row if token.isdecimal()), default=0)
        are_supports = rest.could_be_supports and largest > 1
        is_too_large = len(rows) > largest + (1 if choices.q == 2 else 3) and not are_supports
        if is_too_large or (first_title and not SERIES_HEADER.fullmatch(first_title)):
            series = rest
        elif (
            are_supports and len(rows) > 4 and any(text in row for text, row in zip(first.texts, tokens, strict=False))
        ):
            raise Doubt(
                f"column {first.columns[0] + 1} could be",
                Option("the numbers of the rows", {"column": numbers_of(rest.columns)}),
                Option("part of the words", {"column": numbers_of(series.columns)}),
            )
    for end in (-1, 0) if choices.q == 2 or choices.one_weight else ():
        rest = Field.of(rows, [k for k in series.columns if k != series.columns[end]], Kind.LETTER)
        beyond = sum(row[series.columns[end]].isdecimal() and row[series.columns[end]] not in BITS for row in rows)
        is_count = beyond == len(rows) or (choices.q == 2 and 2 * beyond > len(rows))
        if is_count and len(rest.columns) > 2 and len(rows) > 1 and rest.symbols <= BITS:
            series = rest
    return series


def _is_upper_case(field: Field, lengths: set[int]) -> bool:
    """Return whether a field has only capital letters, and one of these lengths."""
    return all(text.isalpha() and text.isupper() and len(text) in lengths for text in field.texts)


def _lettered_candidates(fields: list[Field]) -> list[Field]:
    """Return the fields that rival one of nucleotides. A second such field counts, unless it is constant."""
    lengths = {usual_length(field.texts) for field in fields if field.kind == Kind.LETTERS}
    rivals = [
        field
        for field in fields
        if field.kind == Kind.LETTERS
        or (field.kind >= Kind.DIGITS and field.is_called_words)
        or (field.kind == Kind.NAME and not field.title and _is_upper_case(field, lengths))
        or (field.kind >= Kind.DIGITS and "".join(field.symbols).isalpha() and are_distinct(field.texts))
    ]
    varying = [field for field in rivals if not field.is_constant]
    called = [field for field in rivals if field.is_called_words]
    if len(varying) < 2 and called and not any(field.is_called_words for field in varying):
        return [called[0], *varying]  # every sample may have the same barcode
    return varying or rivals[:1]


def candidates(fields: list[Field], choices: Choices) -> list[Field]:
    """Return the fields that could hold the words, or pieces of them."""
    plain = [field for field in fields if not OTHER_HEADER.search(field.title)]
    if fields[1:] and all(each.title and each.kind <= Kind.LETTER and not each.is_called_words for each in plain):
        options = (Option(f"take {field.title!r}", {"column": numbers_of(field.columns)}) for field in fields)
        raise Doubt("no column plainly holds words", *options)
    if all(field.kind < Kind.DIGITS for field in fields):
        fields = [field for field in fields if field.is_called_words] or fields
    fields = [field for field in fields if field.kind > Kind.TEXT] or fields
    untitled = [field for field in fields if not OTHER_HEADER.search(field.title)]
    fields = untitled if any(field.kind >= Kind.DIGITS or field.is_called_words for field in untitled) else fields
    if any(field.kind >= Kind.DIGITS and not field.is_numbering for field in fields):
        fields = [field for field in fields if not field.is_numbering]
    if any(field.kind == Kind.LETTERS for field in fields):
        return _lettered_candidates(fields)
    if called := [field for field in fields if field.is_called_words and field.kind != Kind.LETTER]:
        return [field for field in called if field.kind == max(each.kind for each in called)]
    if not (words := [field for field in fields if field.kind >= Kind.DIGITS]):
        return [field for field in fields if field.kind == Kind.NAME and usual_length(field.texts)] or fields[-1:]
    if choices.spelling in ("hex", "integers", "characters"):
        return words
    fields = [each for each in fields if each.kind >= Kind.LETTER and not any(map(each.is_count_beside, words))]
    return [field for field in fields if not (field.title and field.is_constant)] or fields or words
