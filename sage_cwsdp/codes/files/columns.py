"""Pick the rows and the cells of a table that hold the words. What is left out is kept for the audit."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import CodeFileError
from ..alphabets import tokens_of
from .choices import Choices, Doubt, Option
from .fields import SERIES_HEADER, Field, candidates, fields_of, numbers_of, trimmed, usual_length
from .table import SAMPLE, WORD_HEADER, Kind, Table, are_distinct, ascends, holds_word, kind_of, most, place, sampled

NAME_HEADER = re.compile(r"(?:sample[ _]?)?(?:id|name|label)|gene", re.IGNORECASE)
JOINT = re.compile(r"(?<=[A-Za-z]{2})[-+](?=[A-Za-z]{2})")  # between the two indexes of a sample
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
    return is_alike or (kind >= Kind.LETTER and not text.isalpha())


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
        parts = list(map(self.texts, chosen))
        if parts[1:]:
            more = chosen[-1].columns == [self.width - 1] and not self.is_open(chosen[-1])  # in a longer row
            rows = zip(self.table.rows, *parts, strict=True)
            return [
                [*own, *row[self.width :]][: len(row) - chosen[0].columns[0] or 1] if more else own
                for row, *own in rows
            ]
        runs = [tokens_of(JOINT.sub(" ", text)) for text in sampled(parts[0])]
        are_runs = most(
            row[1:] and most(kind_of(run) >= Kind.DIGITS or run.isalpha() > (len(run) < 3) for run in row)
            for row in runs
        )
        are_points = most(ascends(row) and all(run.isdecimal() and run[0] != "0" for run in row) for row in runs)
        spelling = self.choices.spelling or ""
        are_items = self.choices.layout == "items" or spelling in ("hex", "integers")
        if (are_runs and not are_points and not spelling.startswith("supports")) or (
            are_items and any(row[1:] for row in runs)
        ):
            return [tokens_of(JOINT.sub(" ", text)) for text in parts[0]]
        return None


def _layout(pieces: list[list[str]], columns: list[Option], where: str, choices: Choices) -> str:
    """Return whether the pieces on a line make one word or several, if only one of these gives a code."""
    rows = [[tokens_of(piece) for piece in row if piece] for row in pieces]
    items, joined = [piece for row in rows for piece in row], [[x for piece in row for x in piece] for row in rows]
    are_sets = most(piece[1:] and len(set(piece)) == len(piece) for piece in items)
    widths = {len(piece) if are_sets else len("".join(piece)) for piece in items}

    def is_code(words: Sequence[list[str]]) -> bool:
        if are_sets:
            return are_distinct(list(map(frozenset, words))) and most(len(set(word)) == len(word) > 1 for word in words)
        texts = list(map("".join, words))
        has_weight = choices.one_weight and set("".join(texts)) <= set("01")
        weights = Counter(text.count("1") * has_weight for text in texts)
        return (
            are_distinct(texts) and choices.n in (None, usual_length(texts)) and 2 * max(weights.values()) > len(texts)
        )

    are_numbers = choices.spelling in ("hex", "integers", "characters")
    is_ragged = len(set(map(len, rows))) > 1 and len(widths) == 1
    if are_numbers and (choices.one_weight or choices.spelling == "characters" or len(rows) == 1):
        return "items"
    if (len(rows) == 1 and len(items) > 2 and choices.n != len("".join(joined[0]))) or (is_ragged and is_code(items)):
        return "items"
    as_rows, as_items = is_code(joined), is_code(items) and (len(widths) == 1 or are_sets)
    as_column = columns and not choices.n and any(map(is_code, zip(*rows, strict=False)))
    if not are_numbers and as_rows != as_items and (as_items or not as_column):
        return "items" if as_items else "rows"
    several = Option(
        "several words" if are_sets or are_numbers else f"words of length {min(widths)}", {"layout": "items"}
    )
    whole = Option(
        f"the pieces of one word{f' of length {len(str().join(joined[0]))}' * (not are_sets)}", {"layout": "rows"}
    )
    support = Option("a support", {"format": "supports"})
    options = [several] * (len(widths) == 1 or are_sets or are_numbers) + [whole] * (not are_numbers)
    raise Doubt(
        f"{where} could be", *columns, *options, *[support] * (not choices.spelling and all(map(ascends, joined)))
    )


def pick(table: Table, choices: Choices) -> Picked:
    """Return the words of a table as texts, or raise a doubt if two of its fields could be meant."""
    first = _first_row(table, choices)
    body = _Body(table, first, choices)
    chosen, lines = body.chosen(), body.table.lines
    columns = [k for field in chosen for k in field.columns]
    names, name_column = body.names(columns) or (None, [])
    notes = [f"no words up to line {table.lines[first - 1]}"] if first else []
    notes += [body.title(columns)] * any(k not in columns for field in body.fields for k in field.columns)
    notes += [f"names from {body.title(name_column)}"] if names else []
    unused = [field for field in body.fields if not {*field.columns} & {*columns, *name_column}]
    notes += [f"{body.title(each.columns)} left out" for each in unused if each.kind >= Kind.DIGITS]
    if not (pieces := body.pieces(chosen)):
        texts = body.texts(chosen[0])
    else:
        shown = " ".join(body.table.rows[0][k] for k in columns if k < len(body.table.rows[0]))
        where, layout = f"{place(lines[0])}: {shown[:60]!r}", choices.layout
        if not layout and JOINT.search(shown):
            raise Doubt(
                f"{where} could be",
                Option("one word in two parts", {"layout": "rows"}),
                Option("two words", {"layout": "items"}),
            )
        if not (layout or choices.span or choices.parity_check or (choices.column and chosen[1:])):
            options = [Option(f"a word in {body.title(f.columns)}", {"column": numbers_of(f.columns)}) for f in chosen]
            layout = _layout(sampled(pieces), options if chosen[1:] else [], where, choices)
        if layout == "items":
            texts, names = [piece for row in pieces for piece in row if piece], None
            lines = [line for line, row in zip(lines, pieces, strict=True) for piece in row if piece]
            notes.append("several words on a line")
        else:
            glue = " " * any(len(tokens_of(piece)) > 1 for piece in pieces[0])
            texts = [glue.join(row) if all(row) else "" for row in pieces]
            notes.append("the groups on a line joined into one word")
    takes_the_rest = body.is_open(chosen[-1]) or (len(chosen) > 1 and columns[-1] == body.width - 1)
    width = body.width if takes_the_rest else min(max(map(len, body.table.rows)), body.width + SAMPLE)
    others = {body.title([k]): body.cells(k) for k in range(width) if k not in columns}
    return Picked(texts, lines, names, columns, notes, table.part(0, first), others)
