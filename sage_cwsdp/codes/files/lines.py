"""Cut lines of text into cells, and the rows into tables at their headings."""

import csv
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...errors import CodeFileError
from .choices import Choices, Doubt
from .statements import is_title, starts_a_code
from .table import SAMPLE, Kind, Remark, Table, are_distinct, holds_word, kind_of, most, require_few_words, sampled

DELIMITERS = {"csv": ";,", "tsv": "\t", None: "\t;|&, "}  # of equally good ones, the first is taken
COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|%|//")  # a spreadsheet's #REF! is a damaged cell, not a comment
LATE_COMMENT = re.compile(rf"(?<=[ \t])(?:{COMMENT.pattern})")
BRACKETED = re.compile(r"\"[^\"]*\"|[\[{(][^\[\]{}()\"]*[\]})]")
LABEL = re.compile(
    r"(\w[\w .#-]{0,30}?) ?(?::=|:(?!\d\d\b)|=)\s*(?=[^\s,;])"  # Block 1: or B1 =, but no time
    r"|(\d{1,9})[.)]\s+(?![\d.]+\.(?:\s|$))"  # 1. or 1), but not the floats 1. 0.
    r"|([A-Za-z]\w*) +(?=\d+,\d)"  # B1 before 1,2,4
)
RULE = re.compile(r"\[?[-=_+|:, \t]{3,}\]?|(?:```|~~~).*")  # of a table, a title, or a fenced block
SIGNS = re.compile(r"[-+1 \t,;]+")
SECTION = re.compile(r"\[[A-Za-z_ ]{4,}\]")  # of a sample sheet
PROSE = re.compile(r"[^\W\d_]{2}|[=:]")


def _split(delimiter: str, line: str) -> list[str]:
    """Cut a line at a delimiter, but not within brackets or quotes."""

    def closed_up(group: re.Match[str]) -> str:
        if re.search(r'^"|[^\W\d]{4}', group[0]):  # a bracket in prose need not close in the same cell
            return group[0]
        return re.sub(r",? +", ",", group[0]) if delimiter == " " else group[0].replace(delimiter, " ")

    line = BRACKETED.sub(closed_up, line)
    if delimiter == " ":
        return [cell.strip('"') for cell in re.findall(r'(?:"[^"]*"|\S)+', line)] if '"' in line else line.split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if '"' in line else None
    except csv.Error as error:
        raise CodeFileError(f"the file is damaged CSV: {error}") from None
    return [cell.strip() for cell in cells or line.split(delimiter)]


def _delimiter(lines: Sequence[str], choices: Choices) -> str:
    """Return the delimiter that cuts the most lines into cells that hold a word."""

    def merit(delimiter: str) -> tuple[int, bool]:
        rows = [list(filter(None, _split(delimiter, line))) for line in lines]
        holding = sum(holds_word(row, choices.alphabet) for row in rows)
        if delimiter == "," and most(re.fullmatch(r"\d+(,\d+)+( +\d+(,\d+)+)+", line.strip()) for line in lines):
            return holding, False  # 1,2,3 4,5,6 is cut at the space
        return holding, 2 * sum(len(row) > 1 for row in rows) > holding

    if choices.notation == "csv" and lines and ";" not in lines[0] and "," in lines[0]:
        return ","
    candidates = [each for each in DELIMITERS.get(choices.notation, DELIMITERS[None]) if each in "".join(lines) + " "]
    return max(candidates or " ", key=merit)


def _records(lines: list[str], delimiter: str, remarks: list[Remark]) -> None:
    """Join the lines of a quoted cell to the first, and keep the others as remarks, in case a quote was a slip."""
    opening = re.compile(rf'(?:^|{re.escape(delimiter)}) ?"(?:[^"]|"")*$')
    start = None
    for position, line in enumerate(lines):
        if start is not None:
            remarks.append(Remark(position + 1, line.partition('"')[0], is_comment=True))
            lines[start], lines[position] = f"{lines[start]} {line}", ""
            start = None if line.count('"') % 2 else start
        elif line.count('"') % 2 and opening.search(line) and not COMMENT.match(line):
            start = position
    if start is not None:
        raise CodeFileError(f"line {start + 1} opens a quote that is never closed")


def _titles(lines: list[str]) -> list[Remark]:
    """Take out the early lines that state parameters. Bare numbers in brackets may do so only at the very top."""
    filled = [(k, line.strip(' \t,;"')) for k, line in enumerate(lines[:SAMPLE]) if line.strip()]
    filled, titles = [(position, line) for position, line in filled if not COMMENT.match(line)], []
    for (position, line), (_, below) in zip(filled, [*filled[1:], (0, "")], strict=False):
        is_like_next = below[:1] in ("", line[:1]) and below.count(",") == line.count(",")
        is_row = not re.search(r"[A-Za-z]|-\(", line) and (position != filled[0][0] or is_like_next)
        if not line.isalnum() and not is_row and is_title(line):
            titles.append(Remark(position + 1, line))
            lines[position] = ""
    return titles


class _Dialect:
    """How the lines of one file are cut into cells, as a sample of them shows."""

    def __init__(self, lines: list[str], choices: Choices) -> None:
        sample = [line for line in sampled(list(filter(None, lines))) if len(line) < 10**5]
        sample = [line for line in sample if not COMMENT.match(line)] or sample
        labels = [label[0] for line in sample if (label := LABEL.match(line))]
        self.has_labels = not choices.notation and 2 * len(labels) >= len(sample) and are_distinct(labels)
        self.has_signs = most(SIGNS.fullmatch(line) and "-" in line for line in sample)
        bare = [LABEL.sub("", line, 1) for line in sample] if self.has_labels else sample
        self.choices, self.delimiter = choices, _delimiter(bare, choices)
        counts = sorted(line.count(self.delimiter) for line in sample)
        self.usual_delimiters = counts[len(counts) // 2] if counts and self.delimiter != " " else 0

    def cells(self, line: str) -> list[str]:
        """Return the cells of a line without a comment. A label is a cell that ends in a colon."""
        if RULE.fullmatch(line) and not (self.has_signs and SIGNS.fullmatch(line)):
            return []
        if self.has_labels and (label := LABEL.match(line)):
            return [f"{label[label.lastindex or 0]}:", *_split(self.delimiter, line[label.end() :])]
        return _split(self.delimiter, line[1:-1] if line[:1] == self.delimiter == line[-1:] == "|" else line)

    def parted(self, line: str) -> tuple[str, str | None]:
        """Return a line's text and its comment. A mark within the usual cells, as in a name, starts none."""
        if mark := COMMENT.match(line):
            rest = line[mark.end() :].lstrip("#%/ ")
            if self.choices.comments is not False or not holds_word(cells := self.cells(rest), self.choices.alphabet):
                return "", rest
            is_in_name = self.delimiter != " " and kind_of(cells[0], self.choices.alphabet) < Kind.DIGITS
            return line if is_in_name else rest, None
        mark = None if '"' in line else LATE_COMMENT.search(line)
        if mark and line.count(self.delimiter, 0, mark.start()) >= self.usual_delimiters:
            return line[: mark.start()].rstrip(), line[mark.end() :].strip()
        return line, None


def table_of_lines(lines: list[str], choices: Choices) -> Table:
    """Return all lines as the rows of one table, with the comments as its remarks."""
    require_few_words(len(lines) - lines.count(""))
    table = Table([], numbers := [], [] if choices.notation else _titles(lines))
    dialect = _Dialect(lines, choices)
    if (delimiter := dialect.delimiter) != " ":
        _records(lines, delimiter, table.remarks)
    is_plain = re.compile("(?!)" if dialect.has_labels else rf"[^\W_][{delimiter}\w]*", re.ASCII).fullmatch
    for number, line in enumerate(lines, 1):
        if line.isalnum() or is_plain(line):
            row = line.split(delimiter.strip(" ") or None)
        else:
            text, comment = dialect.parted(line.strip(" " if delimiter == "\t" else None))
            table.remarks += [Remark(number, comment, is_comment=True)] if comment else []
            if not any(row := dialect.cells(text)):
                continue
            above = table.rows[-1][0] if table.rows else ""
            if above.isalpha() and text == "-" * len(above):
                raise Doubt(f"line {number} may be a word, or underline the title", *choices.leaving_out(number - 1))
        table.rows.append(row)
        numbers.append(number)
    return table


def _data_sections(table: Table) -> Table:
    """Return the rows of a sample sheet's sections of data. Its other sections become remarks."""
    kept, in_data = replace(table, rows=[], lines=(lines := []), remarks=list(table.remarks)), True
    for line, row in zip(table.lines, table.rows, strict=True):
        if SECTION.fullmatch(row[0]) and not any(row[1:]):
            in_data = row[0].lower().endswith("data]") and not row[0].lower().startswith("[cloud")
        if in_data:
            kept.rows.append(row)
            lines.append(line)
        else:
            kept.remarks.append(Remark(line, " ".join(row).strip()))
    return kept


def _is_marked(row: list[str]) -> bool:
    """Return whether a row has the look of ``[Data]`` or ``Codewords:``."""
    return row[0].endswith(("]", ":")) and row[0][-2:-1].isalpha() and not any(row[1:])


def _headings(table: Table, choices: Choices) -> Iterator[int]:
    """Yield the positions at which a new table starts: a heading, or a comment that states parameters, after words."""
    rows, lines = table.rows, table.lines
    stating = {bisect_left(lines, remark.line) for remark in table.remarks if starts_a_code(remark.text)}
    start = next((i for i, row in enumerate(rows[:SAMPLE]) if holds_word(row, choices.alphabet)), len(rows))
    seen_words = True
    for position in range(start + 1, len(rows)):
        row, above = rows[position], rows[position - 1]
        if not seen_words:
            seen_words = holds_word(row, choices.alphabet)
        elif len(row) != len(above) or lines[position] > lines[position - 1] + 1 or _is_marked(row):
            is_alike = len(row) == len(above) and any(len(a) == len(b) > 1 for a, b in zip(row, above, strict=True))
            if PROSE.search(" ".join(row)) and not is_alike and not holds_word(row, choices.alphabet):
                seen_words = False
                yield position
            elif position in stating:
                yield position


def tables_of_rows(table: Table, choices: Choices) -> list[Table]:
    """Return the tables among some rows, each with its heading."""
    if any(row[0].lower().endswith("data]") and SECTION.fullmatch(row[0]) for row in table.rows[:SAMPLE]):
        table = _data_sections(table)
    starts = [0, *_headings(table, choices)]
    tables = [table.part(start, end) for start, end in zip(starts, [*starts[1:], None], strict=True)]
    return with_remarks([replace(each, remarks=[]) for each in tables], table.remarks)


def with_remarks(tables: list[Table], remarks: Sequence[Remark]) -> list[Table]:
    """Give each remark to the table that it heads or stands in, or else to the last one."""
    tables = [table for table in tables if table.rows] or [Table([], [])]
    ends = [table.lines[-1] for table in tables[:-1]]
    for remark in remarks:
        tables[bisect_left(ends, remark.line)].remarks.append(remark)
    return tables
