"""Cut lines of text into cells, and the rows into tables at their headings."""

import csv
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from ...errors import CodeFileError
from ..alphabets import tokens_of
from .choices import Choices, Doubt
from .statements import is_title, starts_a_code
from .table import SAMPLE, Remark, Table, are_distinct, holds_word, most, require_few_words, sampled

DELIMITERS = {"csv": ";,", "tsv": "\t", None: "\t;|&, "}  # of equally good ones, the first is taken
COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|%|//")  # a spreadsheet's #REF! is a damaged cell, not a comment
LATE_COMMENT = re.compile(rf"(?<=[ \t])(?:{COMMENT.pattern})")
BRACKETED = re.compile(r"\"[^\"]*\"|[\[{(][^\[\]{}()\"]*[\]})]")
LABEL = re.compile(
    r"(\w[\w .#-]{0,30}?) ?(?::=|:(?!\d\d\b)|=)\s*(?=[^\s,;])|(\d{1,9})[.)]\s+(?![\d.]+\.(?:\s|$))|([A-Za-z]\w*) +(?=\d+,\d)"
)
RULE = re.compile(r"\[?[-=_+|:, \t]{3,}\]?|(?:```|~~~).*")  # of a table, a title, or a fenced block
SIGNS = re.compile(r"[-+1 \t,;]+")
SECTION = re.compile(r"\[[A-Za-z_ ]{4,}\]")  # of a sample sheet
PROSE = re.compile(r"[^\W\d_]{2}|[=:]")

Splitter = Callable[[str], list[str]]


def _splitter(delimiter: str, is_plain: bool) -> Splitter:
    """Return what cuts a line at a delimiter, but not within brackets or quotes."""

    def closed_up(group: re.Match[str]) -> str:
        if re.search(r'^"|[^\W\d]{4}', group[0]):  # a bracket in prose need not close in the same cell
            return group[0]
        return re.sub(r",? +", ",", group[0]) if delimiter == " " else group[0].replace(delimiter, " ")

    def split(line: str) -> list[str]:
        line = BRACKETED.sub(closed_up, line)
        if delimiter == " ":
            return [cell.strip('"') for cell in re.findall(r'(?:"[^"]*"|\S)+', line)] if '"' in line else line.split()
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if '"' in line else None
        return [cell.strip() for cell in cells or line.split(delimiter)]

    if is_plain:
        return str.split if delimiter == " " else lambda line: line.split(delimiter)
    return split


def _delimiter(lines: Sequence[str], choices: Choices) -> str:
    """Return the delimiter that cuts the most lines into cells that hold a word."""

    def merit(delimiter: str) -> tuple[int, int]:
        split, holding, cut = _splitter(delimiter, False), 0, 0
        for line in lines:
            cells = list(filter(None, split(line)))
            sizes = (
                {len(tokens_of(cell)) for cell in cells}
                if delimiter == "," and not re.search('[A-Za-z"]', line)
                else set()
            )
            holding += holds_word(cells, choices.alphabet)
            cut += len(cells) > 1 and len(sizes) < 2  # "1,2,3 4,5,6" is cut at the space
        return holding, cut

    candidates = [each for each in DELIMITERS.get(choices.notation, DELIMITERS[None]) if each in "".join(lines) + " "]
    if choices.notation == "csv" and lines and ";" not in lines[0] and "," in lines[0]:
        return ","
    return max(candidates or " ", key=merit)


def _records(lines: list[str], delimiter: str, remarks: list[Remark]) -> None:
    """Join the lines of a quoted cell to the first, and keep the others as remarks, in case a quote was a slip."""
    opening = re.compile(rf'(?:^|{re.escape(delimiter)}) ?"(?:[^"]|"")*$')
    start = None
    for position, line in enumerate(lines):
        if start is not None:
            remarks.append(Remark(position + 1, line, is_comment=True))
            lines[start], lines[position] = f"{lines[start]} {line}", ""
            start = None if line.count('"') % 2 else start
        elif line.count('"') % 2 and opening.search(line) and not COMMENT.match(line):
            start = position
    if start is not None:
        raise CodeFileError(f"line {start + 1} opens a quote that is never closed")


def _labelled(split: Splitter) -> Splitter:
    """Return what also cuts off a label, such as ``Block 1:``, ``B1 =`` or ``1.``."""

    def labelled(line: str) -> list[str]:
        label = LABEL.match(line)
        return [f"{label[label.lastindex or 0]}:", *split(line[label.end() :])] if label else split(line)

    return labelled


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


def table_of_lines(lines: list[str], choices: Choices) -> Table:
    """Return all lines as the rows of one table, with the comments as its remarks."""
    require_few_words(len(lines) - lines.count(""))
    titles = _titles(lines) if not choices.notation else []
    sample = [line for line in sampled(list(filter(None, lines))) if len(line) < 10**5]
    sample = [line for line in sample if not COMMENT.match(line)] or sample
    labels = [label[0] for line in sample if (label := LABEL.match(line))]
    has_labels = choices.notation not in ("csv", "tsv") and 2 * len(labels) >= len(sample) and are_distinct(labels)
    delimiter = _delimiter([LABEL.sub("", line, 1) for line in sample] if has_labels else sample, choices)
    width = sorted(line.count(delimiter) for line in sample or [""])[len(sample) // 2] if delimiter != " " else 0
    has_signs = most(SIGNS.fullmatch(line) and "-" in line for line in sample)
    table = Table([], numbers := [], titles)
    if delimiter != " ":
        _records(lines, delimiter, table.remarks)
    split, plain_split = _splitter(delimiter, False), _splitter(delimiter, True)
    split = _labelled(split) if has_labels else split
    is_plain = re.compile("(?!)" if has_labels else rf"[{delimiter}\w]*[^\W_][{delimiter}\w]*\Z", re.ASCII).match
    for number, line in enumerate(lines, 1):
        if line.isalnum() or (line[:1].isalnum() and is_plain(line)):
            row = plain_split(line)
        else:
            line = line.strip(" ") if delimiter == "\t" else line.strip()
            mark = COMMENT.match(line)
            if mark and not (choices.comments is False and holds_word(split(line[mark.end() :]), choices.alphabet)):
                table.remarks.append(Remark(number, line[mark.end() :].lstrip("#%/ "), is_comment=True))
                continue
            if mark and holds_word(split(line[mark.end() :].strip())[:1], choices.alphabet):
                line = line[mark.end() :].strip()
            if (
                '"' not in line
                and (mark := LATE_COMMENT.search(line))
                and line.count(delimiter, 0, mark.start()) >= width
            ):
                table.remarks.append(Remark(number, line[mark.end() :].strip(), is_comment=True))
                line = line[: mark.start()].rstrip()
            if RULE.fullmatch(line) and not (has_signs and SIGNS.fullmatch(line)):
                continue
            if (
                not line.strip("-")
                and table.rows
                and len(line) == len(table.rows[-1][0])
                and table.rows[-1][0].isalpha()
            ):
                raise Doubt(f"line {number} may be a word, or underline the title", *choices.leaving_out(number - 1))
            row = split(line[1:-1] if line[:1] == delimiter == line[-1:] == "|" else line)
            if not any(row):
                continue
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
