"""Pick the rows and the cells of a table that hold the words. What is left out is kept for the audit."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import CodeFileError
from ..alphabets import tokens_of
from .choices import Choices, Doubt, Option
from .fields import SERIES_HEADER, Field, candidates, fields_of, numbers_of, trimmed, usual_length
from .layouts import Arranged, arranged, runs_in
from .table import SAMPLE, WORD_HEADER, Kind, Table, are_distinct, holds_word, kind_of, most, place, sampled

NAME_HEADER = re.compile(r"(?:sample[ _]?)?(?:id|name|label)|gene|sample", re.IGNORECASE)
GUARDS = ("'=", "'+", "'-", "'@", "''")  # that keep a name from becoming a formula


class Picked(NamedTuple):
    """The text of each word with its line and name, the ``columns`` that hold them, and all that is left out."""

    texts: list[str]
    lines: Sequence[int]
    names: list[str] | None
    columns: list[int]
    notes: list[str]
    above: Table
    others: dict[str, list[str]]  # the cells of the other columns, by their titles
    is_called_words: bool  # by the header
    split: int | None  # where the second index of a sample starts


def _style(text: str) -> tuple[bool, ...]:
    return text.isupper(), text.islower(), any(map(str.isalpha, text))


def _is_title(cell: str) -> bool:
    return bool(WORD_HEADER.search(cell)) and kind_of(cell) < Kind.LETTERS


def _fits(row: list[str], width: int, field: Field, choices: Choices) -> bool:
    """Return whether a row holds a word like those of a field."""
    cells = [row[k] for k in field.columns if k < len(row) and row[k]]
    if not cells or (len(row) != width and not holds_word(row, choices.alphabet)):
        return False
    text, kind = " ".join(cells), min(kind_of(cell, choices.alphabet) for cell in cells)
    others = [other for other in field.texts if other != text] or field.texts
    is_alike = _style(text) in map(_style, others)
    if field.kind in (Kind.LIST, Kind.LETTER):
        has_size = field.could_be_supports or len(tokens_of(text)) in (len(tokens_of(other)) for other in others)
        return kind >= Kind.LETTER and has_size and (is_alike or not most(map(str.isalpha, cells)))
    if kind < Kind.LETTERS and _is_title(text):
        return False
    if len(text) != (usual_length(others) or len(text)):  # only numbers may differ in length
        return field.kind == Kind.DIGITS and kind >= Kind.LETTER and not field.symbols <= set("0123")
    return is_alike or text.isupper() or (kind >= Kind.LETTER and not text.isalpha())


def _numbers_the_columns(table: Table, first: int, field: Field) -> bool:
    """Return whether the first row is 0, 1, 2, ... and no word, or raise a doubt if it could be either."""
    row, below = table.rows[first], field._replace(texts=field.texts[1:])
    numbers = [row[k] for k in field.columns if k < len(row) and row[k]]
    if len(numbers) < 3 or not Field([], Kind.LETTER, numbers).is_numbering or not below.texts:
        return False
    if not row[0] and table.rows[first + 1][0]:  # above the row numbers of a data frame
        return True
    if all(len(set(text.split())) == len(text.split()) for text in below.texts):  # as in supports
        return False
    if numbers[-1] not in " ".join(below.texts).split() and len(below.texts) * len(numbers) > 20:
        return True
    header, word = Option("the numbers of the columns", {"header": True}), Option("a word", {"header": False})
    raise Doubt(f"{place(table.lines[first])} could be", header, word)


def _sample(table: Table, start: int) -> list[list[str]]:
    """Return some rows of the commonest width."""
    rows = sampled(table.rows, start)
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    return [row for row in rows if len(row) == width]


def _first_row(table: Table, choices: Choices) -> int:
    """Return the position of the first row of words. All later rows must hold words too."""
    if table.is_listed:
        return 0
    head, holding = table.rows[:SAMPLE], table.first_holding(choices.alphabet)
    if holding is None and len(head) == 1 and (head[0][1:] or WORD_HEADER.search(head[0][0])):
        raise CodeFileError("the file holds no words")
    rows = _sample(table, holding or 0)
    best = max(fields_of(rows, None, choices), key=lambda f: (not f.is_numbering, f.kind, len(f.columns), f.columns))
    first = next((k for k, row in enumerate(head) if _fits(row, len(rows[0]), best, choices)), holding or 0)
    titled = (k for k, row in enumerate(head[:first]) if len(row) == len(rows[0]) and _is_title(row[best.columns[0]]))
    first = max(titled, default=first - 1) + 1 if len(rows[0]) > 1 else first
    has_titles = first and len(head[first - 1]) == len(rows[0])
    if choices.header is False:
        return max(first - 1, 0) if has_titles or holding != first else first
    if choices.header:
        is_full = [len(row) == len(rows[0]) and 2 * row.count("") < len(row) for row in head[:first]]
        first = 1 + (is_full.index(True) if any(is_full) else first)
    elif not has_titles and _numbers_the_columns(table, first, best):
        first += 1
    if first == len(table.rows):
        raise CodeFileError("the file holds no words")
    return first


def _header(table: Table, first: int, width: int) -> list[str] | None:
    """Return the titles of the columns: those of the row above the words, or of a comment there."""
    if table.is_listed:
        return table.header
    if first and len(above := table.rows[first - 1]) == width and 2 * above.count("") < width:
        return above if are_distinct(above) or not holds_word(above) else None
    if first and len(above) == width - 1 and not holds_word(above) and all(map(SERIES_HEADER.fullmatch, above)):
        return ["", *above]  # as R prints a data frame, without a title for the numbers of the rows
    for remark in sorted(table.remarks, reverse=True):
        for titles in re.split(r" *[\t,;] *", remark.text), remark.text.split():
            is_above = remark.line < table.lines[first] and "=" not in remark.text
            if is_above and len(titles) == width > 1 and any(map(WORD_HEADER.search, titles)):
                return titles
    return None


def _named_columns(wanted: str, header: list[str] | None, width: int) -> list[int]:
    titles = [title.lower() for title in header or []]
    columns: list[int] = []
    for part in [wanted] if wanted.lower() in titles else map(str.strip, wanted.split(",")):
        ends = re.fullmatch(r"(\d{1,5})(?:-(\d{1,5}))?", part)
        if ends and 1 <= int(ends[1]) <= int(ends[2] or ends[1]) <= width:
            columns += range(int(ends[1]) - 1, int(ends[2] or ends[1]))
        elif part.lower() in titles:
            columns.append(titles.index(part.lower()))
        else:
            known = f": {', '.join(header)}"[:200] if header else ""
            raise CodeFileError(f"there is no column {part!r}; the table has {width} column{'s' * (width > 1)}{known}")
    return columns


class _Body:
    """The rows of words of a table, and the fields that they show."""

    def __init__(self, table: Table, first: int, choices: Choices) -> None:
        self.table, self.choices, self.sample = table.part(first) if first else table, choices, _sample(table, first)
        self.width = len(self.sample[0])
        self.header = _header(table, first, self.width)
        self.fields = fields_of(self.sample, self.header, choices) or [Field([0], Kind.EMPTY, [])]

    def title(self, columns: Sequence[int]) -> str:
        """Name some columns."""
        if not columns[1:] and self.header and columns[0] < self.width and self.header[columns[0]]:
            return f"column {self.header[columns[0]]!r}"
        return f"column{'s' * (len(columns) > 1)} {numbers_of(columns)}"

    def chosen(self) -> list[Field]:
        """Return the fields that hold the words, or their pieces."""
        if self.choices.column:
            columns = _named_columns(self.choices.column, self.header, self.width)
            kinds = {k: Kind.LETTER if field.is_series else field.kind for field in self.fields for k in field.columns}
            if all(kinds.get(k, Kind.LETTER) == Kind.LETTER for k in columns):
                return [Field(columns, Kind.LETTER, [])]
            return [Field([k], kinds.get(k, Kind.EMPTY), []) for k in columns]
        titles = self.header or [""] * self.width
        return [
            trimmed(field, self.sample, titles[field.columns[0]], self.choices) if field.is_series else field
            for field in candidates(self.fields, self.choices)
        ]

    def cells(self, column: int) -> list[str]:
        """Return the cells of a column."""
        return [row[column] if column < len(row) else "" for row in self.table.rows]

    def is_open(self, field: Field) -> bool:
        """Return whether a field has single letters up to the end of the rows, so that longer rows have more."""
        has_letters = field.is_series or field.kind == Kind.LETTER or (field.kind == Kind.LIST and self.width == 1)
        return has_letters and field.columns[-1] == self.width - 1

    def texts(self, field: Field) -> list[str]:
        """Return the text of a field in each row. An emptied cell must not pass for a shorter support."""
        is_open, columns, choices = self.is_open(field), field.columns, self.choices
        if not (is_open or field.is_series):
            return self.cells(columns[0])
        start, end, texts, short = columns[0], None if is_open else columns[-1] + 1, [], []
        has_gaps = columns != list(range(start, columns[-1] + 1))
        for line, row in zip(self.table.lines, self.table.rows, strict=True):
            if len(row) != self.width and (has_gaps or not is_open):
                raise Doubt(
                    f"{place(line)} has {len(row)} cells, but most have {self.width}", *choices.leaving_out(line)
                )
            if "" in (cells := [row[k] for k in columns] if has_gaps else row[start:end]):
                short.append(line)
                if any(cells[cells.index("") :]):
                    raise Doubt(f"{place(line)} has an empty field", *choices.leaving_out(line))
            texts.append(" ".join(cells))
        if len(short) == 1 and not choices.spelling:
            shorter = Option("read it as a smaller support", {"format": "supports"})
            raise Doubt(f"{place(short[0])} alone ends in an empty field", shorter, *choices.leaving_out(short[0]))
        return texts

    def names(self, columns: list[int]) -> tuple[list[str], list[int]] | None:
        """Return the names of the words and their column: the one so titled, or else the first with distinct texts."""
        single = [field for field in self.fields if not field.is_series and field.columns[0] not in columns]
        titled = [field for field in single if NAME_HEADER.fullmatch(field.title)]
        texts = [field for field in single if field.kind <= Kind.NAME and are_distinct(field.texts)]
        for field in [each for each in titled if not each.is_numbering] + texts + titled:
            names = self.cells(field.columns[0])
            if not self.header and all(text.endswith(":") for text in field.texts):  # labels
                names = [name.removesuffix(":") for name in names]
            if field.title or not all(map(str.isdecimal, names)):
                return [name[1:] if name.startswith(GUARDS) else name for name in names], field.columns
        return None

    def pieces(self, chosen: list[Field]) -> list[list[str]] | None:
        """Return the pieces of each row, if it has several: its fields, or the runs of letters in one field."""
        first, *rest = map(self.texts, chosen)
        if not rest:
            return runs_in(first, self.choices)
        if chosen[-1].columns != [self.width - 1] or self.is_open(chosen[-1]):
            return list(map(list, zip(first, *rest, strict=True)))
        start = chosen[0].columns[0]  # a longer row has more pieces, and a shorter one fewer
        rows = zip(self.table.rows, first, *rest, strict=True)
        return [[*own, *row[self.width :]][: len(row) - start or 1] for row, *own in rows]

    def words(self, chosen: list[Field]) -> Arranged:
        """Return the texts of the words in the chosen fields."""
        if not (pieces := self.pieces(chosen)):
            return Arranged(self.texts(chosen[0]), self.table.lines)
        titles = {numbers_of(field.columns): self.title(field.columns) for field in chosen if chosen[1:]}
        row = self.table.rows[0]
        shown = " ".join(row[k] for field in chosen for k in field.columns if k < len(row))
        return arranged(pieces, self.table.lines, titles, shown, self.choices)

    def others(self, chosen: list[Field]) -> dict[str, list[str]]:
        """Return the cells of the columns that are left out, by their titles."""
        takes_the_rest = self.is_open(chosen[-1]) or (len(chosen) > 1 and chosen[-1].columns[-1] == self.width - 1)
        width = self.width if takes_the_rest else min(max(map(len, self.table.rows)), self.width + SAMPLE)
        used = {k for field in chosen for k in field.columns}
        return {self.title([k]): self.cells(k) for k in range(width) if k not in used}


def pick(table: Table, choices: Choices) -> Picked:
    """Return the words of a table as texts, or raise a doubt if two of its fields could be meant."""
    first = _first_row(table, choices)
    body = _Body(table, first, choices)
    chosen = body.chosen()
    columns, words = [k for field in chosen for k in field.columns], body.words(chosen)
    names, name_column = (words.lines is body.table.lines and body.names(columns)) or (None, [])
    unused = [field for field in body.fields if not {*field.columns} & {*columns, *name_column}]
    notes = [f"no words up to line {table.lines[first - 1]}"] if first else []
    notes += [body.title(columns)] * any(k not in columns for field in body.fields for k in field.columns)
    notes += [f"names from {body.title(name_column)}"] if names else []
    notes += [f"{body.title(each.columns)} left out" for each in unused if each.kind >= Kind.DIGITS]
    notes += filter(None, [words.note])
    above, others = table.part(0, first), body.others(chosen)
    return Picked(
        words.texts, words.lines, names, columns, notes, above, others, chosen[0].is_called_words, words.split
    )
