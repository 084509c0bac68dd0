"""Find the tables in nested lists and records: those of JSON and of arrays, and those that programs print."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import CodeFileError
from ..alphabets import tokens_of
from .lines import COMMENT
from .statements import KEYS
from .table import Kind, Remark, Table, kind_of, most, require_few_words

MAX_DEPTH = 50
CLOSING = dict(zip("[{(", "]})", strict=True))
FLAT = r"""[^\[\]{}()"';:=#%/\n]*"""
# What is more than a row in brackets: nested lists, lists of several lines or of strings, and lists of hexadecimals.
START = re.compile(
    rf"""^[ \t]*(?:{COMMENT.pattern}).*|"[^"\n]*"|(?P<open>(?<![\w.])(?:rec|dict|c|list|rbind)\("""
    rf"""|(?:[\[{{](?=\s*[-+\d\[{{("'@#%/]|\s*[\w.]+ ?[(:=,]|\s*\w )|(?<![\w\])])\((?=\s*[\[{{("']))(?!{FLAT}[\]}})])"""
    r"""|[\[{](?= ?0[xb])|(?<=\d, )\[|(?<=\d,)\[(?=[^\]]*\]\)))""",
    re.MULTILINE,
)
TOKEN = re.compile(
    rf"""(?P<flat>[\[{{(]{FLAT}[\]}})])|(?P<text>"[^"\n]*"|'[^'\n]*')|(?P<comment>(?:{COMMENT.pattern}).*)"""
    r"""|(?P<open>[\[{(]|(?<![\w.])(?:rec|dict|c|list|rbind)\()|(?P<call>[A-Za-z_][\w.]*\()|(?P<close>[\]})])"""
    r"""|(?P<key>:=|=>|[:=])|(?P<end>[;\n])|(?P<bare>[^\s\[\]{}(),;:="'@]+)"""
)
# The fields of a record that describe its words: those with a number, and others.
COUNTS = re.compile(f"{'|'.join(KEYS.values())}|t|lambda|version", re.IGNORECASE)
ABOUT = re.compile(
    r"alphabet|points|names|parameters|format|type|name|title|linear|\w*(group|sizes|distribution|weights)",
    re.IGNORECASE,
)
NAME = re.compile(r"(\w+)(?:\[\w*\])*(?:: [^=]{1,40})? ?:?=[^=]{0,100}$")


class Record(list[tuple[str, Any]]):
    """Named values. Unlike a dictionary, it keeps a name that occurs twice."""


class Listed(list[Any]):
    """A list that starts on a known ``line``."""

    line = 0


class Bare(str):
    """Text that stood without quotes, on a known ``line``: one entry, or a whole row with its brackets."""

    line = 0


def _at(value: Any, line: int) -> Any:
    value.line = line
    return value


class _Parser:
    """Reads one bracket, from its opening on. Calls such as ``vector(...)`` count as the one list that they hold."""

    def __init__(self, text: str, remarks: list[Remark]) -> None:
        self.text, self.remarks, self.position, self.line = text, remarks, 0, 1

    def bracket(self, opening: str, depth: int = 0) -> Any:
        if depth > MAX_DEPTH:
            raise CodeFileError(f"line {self.line}: the brackets are nested past the limit of {MAX_DEPTH}")
        items, first = Listed(), self.line
        keys: dict[int, str] = {}
        breaks: list[tuple[int, str, str]] = []
        while token := TOKEN.search(self.text, self.position):
            kind, text, self.position = token.lastgroup, token[0], token.end()
            if kind == "close":
                if text != CLOSING[opening[-1]]:
                    raise CodeFileError(f"line {self.line}: {text} does not close the {opening[-1]} of line {first}")
                return self._value(_at(items, first), keys, breaks, opening, depth)
            if kind in ("open", "call"):
                items.append(self.bracket(text if kind == "open" else "call(", depth + 1))
            elif kind == "key" and items:
                keys[len(items) - 1] = str(items[-1])
                items.pop()
            elif kind == "comment":
                self.remarks.append(Remark(self.line, text.lstrip("#%/ "), is_comment=True))
            elif kind == "end":
                breaks.append((len(items), text, self.text[token.start() - 1]))
                self.line += text == "\n"
            elif kind != "key":
                items.append(text[1:-1] if kind == "text" else _at(Bare(text), self.line))
        raise CodeFileError(f"line {first}: the bracket {opening[-1]} is never closed")

    @staticmethod
    def _value(
        items: Listed, keys: dict[int, str], breaks: list[tuple[int, str, str]], opening: str, depth: int
    ) -> Any:
        if opening == "call(":
            lists = [item for item in items if not _is_entry(item)]
            return lists[0] if len(lists) == 1 else items[0] if len(items) == 1 else items
        if keys and opening == "[" and 2 * len(keys) < len(items):
            raise CodeFileError(f"line {items.line}: the list has a stray : or = after {min(keys.values())[:40]}")
        if keys:
            return Record((keys.get(position, ""), item) for position, item in enumerate(items))
        # As in MATLAB, a semicolon ends a row, and so does a line's end in an outer bracket unless a comma goes on.
        ends = {end for end, mark, before in breaks if mark == ";" or (depth == 0 and before != ",")} - {0, len(items)}
        if not ends or not all(isinstance(item, Bare) and _is_entry(item) for item in items):
            return items
        cuts = [0, *sorted(ends), len(items)]
        rows = (_at(Listed(items[start:end]), items[start].line) for start, end in zip(cuts, cuts[1:], strict=False))
        return _at(Listed(rows), items.line)


def cut_out_lists(text: str) -> tuple[str, list[Table], list[Remark]]:
    """Return a text with blank lines in place of its lists, their tables, and the text that stood beside those."""
    remarks: list[Remark] = []
    found: list[tuple[str, list[Any]]] = []
    parser, pieces, done = _Parser(text, remarks), [], 0
    while start := START.search(text, parser.position):
        parser.position = start.end()
        if not start["open"]:
            continue
        before = text[done : start.start()]
        parser.line += before.count("\n")
        first, value = parser.line, parser.bracket(start["open"])
        name = NAME.search(before[-200:].rstrip().rpartition("\n")[2])
        if found and not before.strip(" \t\n,") and (isinstance(value, Record) or _is_flat(value)):
            found[-1][1].append(value)  # as in JSON Lines
        else:
            found.append((name[1] if name else "", [value]))
        pieces += [before, "\0" + "\n" * (parser.line - first) + "\0"]
        done = parser.position
    if not found:
        return text, [], []
    lines = "".join([*pieces, text[done:]]).split("\n")
    for position, line in enumerate(lines):
        if "\0" in line:
            remarks.append(Remark(position + 1, line.replace("\0", "")))
            lines[position] = ""
    tables = [table for name, values in found for table in _tables(values if values[1:] else values[0], name, [])]
    return "\n".join(lines), tables, remarks


def _is_entry(value: Any) -> bool:
    return not isinstance(value, list | np.ndarray) and not (isinstance(value, Bare) and value[0] in CLOSING)


def _is_flat(value: Any) -> bool:
    if isinstance(value, Record | np.ndarray) or _is_entry(value):
        return False
    return isinstance(value, Bare) or set(map(type, value)) <= {int, str} or all(map(_is_entry, value))


def _are_strings(value: Any) -> bool:
    """Return whether a flat list holds whole words or names, and not the letters of one word."""
    return not isinstance(value, Bare) and any(type(entry) is str and len(entry) > 1 for entry in value[:9])


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return f"[{' '.join(map(str, value))}]"
    return "" if value is None else str(value)


def _cells(value: Any) -> list[str]:
    return list(map(_cell, value)) if isinstance(value, list) and _are_strings(value) else [_cell(value)]


def _table(values: Any, rows: list[list[str]], name: str, remarks: list[Remark], line: int = 0) -> Table:
    require_few_words(len(rows))
    lines: Any = range(-1, -len(rows) - 1, -1)
    if rows and all(getattr(value, "line", 0) for value in values):
        lines = [value.line for value in values]
    elif line:
        lines = [line] * len(rows)
    return Table(rows, lines, [*remarks, Remark(0, f"{name} =")] if name else list(remarks), name, is_listed=True)


def _is_word(value: Any) -> bool:
    return _is_entry(value) or (_is_flat(value) and not _are_strings(value))


def _is_row(value: Any) -> bool:
    """Return whether a value is a record that may describe one word."""
    return isinstance(value, Record) and all(_is_word(each) for _, each in value)


def _describes(key: str, value: Any) -> bool:
    """Return whether a field says something about the words, and is none itself."""
    if COUNTS.fullmatch(key):
        return (
            isinstance(value, int | float)
            or (isinstance(value, str) and kind_of(value) == Kind.LETTER)
            or isinstance(value, Bare)
        )
    first = value[0] if isinstance(value, list) and value else value
    has_words = isinstance(first, str) and kind_of(first) in (Kind.DIGITS, Kind.LETTERS)
    return bool(ABOUT.fullmatch(key)) and (key.lower() in ("alphabet", "names") or not has_words)


def _record_tables(record: Record, name: str, remarks: list[Remark]) -> Iterator[Table]:
    """Yield the table of a dictionary from names to words, or else those among the record's values."""
    for key, value in list(record):  # as in "parameters": {"n": 7}
        if (
            _is_row(value)
            and all(_describes(*pair) or _is_entry(pair[1]) for pair in value)
            and key.lower() in ("parameters", "params", "meta", "metadata")
        ):
            record = Record([*(pair for pair in record if pair[1] is not value), *value])
    about = {key.lower(): value for key, value in record if _describes(key, value)}
    rest = [(key, value) for key, value in record if not _describes(key, value)]
    values = [value for _, value in rest]
    stated = [
        (key, value) for key, value in record if _describes(key, value) and key.lower() not in ("points", "names")
    ]
    remarks = remarks + [Remark(0, f"{key} = {_stated(value)}") for key, value in stated]
    are_strings = all(isinstance(value, str) and _is_entry(value) for value in values)
    if values and (are_strings or (values[1:] and all(_is_flat(value) and _is_word(value) for value in values))):
        table = _table(values, [[key, _cell(value)] for key, value in rest], name, remarks)
        yield (
            table if most(kind_of(key) >= Kind.DIGITS for key, _ in rest[:99]) else replace(table, header=["name", ""])
        )
        return
    if values[1:] and all(map(_is_row, values)) and len({tuple(key for key, _ in value) for value in values}) == 1:
        yield from _tables([Record([("name", key), *value]) for key, value in rest], name, remarks)
        return
    remarks = remarks + [Remark(0, f"{key} = {_stated(value)}") for key, value in rest if _is_entry(value)]
    for table in (table for key, value in rest for table in _tables(value, key, remarks)):
        if _is_flat(points := about.get("points")):
            table.points = tokens_of(_cell(points))
        if isinstance(names := about.get("names"), list) and len(names) == len(table.rows) and not table.header:
            table.header = ["name", *["word"] * len(table.rows[0])]
            table.rows = [[_cell(label), *row] for label, row in zip(names, table.rows, strict=True)]
        yield table


def _stated(value: Any) -> str:
    return f"[{','.join(map(str, value))}]" if isinstance(value, list) and _is_flat(value) else str(value)[:500]


def _tables(value: Any, name: str, remarks: list[Remark]) -> Iterator[Table]:
    line = getattr(value, "line", 0)
    if isinstance(value, np.ndarray):
        spaced = np.full((len(value), 2 * value.shape[1] + 1), ord(" "), dtype=np.uint8)
        spaced[:, 1::2], spaced[:, 0], spaced[:, -1] = value + ord("0"), ord("["), ord("]")
        yield _table(
            [None], [[row] for row in spaced.view(f"S{spaced.shape[1]}").ravel().astype(str).tolist()], name, remarks
        )
    elif isinstance(value, Record):
        yield from _record_tables(value, name, remarks)
    elif _is_flat(value):
        yield replace(_table([None], [[cell] for cell in _cells(value)], name, remarks, line), is_flat=True)
    elif _is_entry(value):
        return
    elif all(map(_is_row, value)):
        header = list(dict.fromkeys(key for item in value for key, _ in item))
        for item in value:
            if len(dict(item)) < len(item):
                raise CodeFileError(f"a record has one field twice: {', '.join(key for key, _ in item)[:80]}")
        rows = [[_cell(fields.get(key)) for key in header] for fields in map(dict, value)]
        yield replace(_table([None], rows, name, remarks), header=header)
    elif most(_is_flat(item) or _is_entry(item) for item in value[:99]):
        yield _table(value, list(map(_cells, value)), name, remarks, line)
    else:
        stray = [Remark(0, _cell(item)) for item in value if _is_entry(item)]
        for item in value:
            yield from _tables(item, name, remarks + stray)


def tables_of_value(value: Any) -> list[Table]:
    """
    Return the tables in nested lists and records.

    EXAMPLES::

        sage: from sage_cwsdp.codes.files.lists import Record, tables_of_value
        sage: [table] = tables_of_value(Record([("n", 3r), ("blocks", [[1r, 2r], [2r, 3r]])]))
        sage: table.name, table.rows, table.remarks[0].text
        ('blocks', [['[1 2]'], ['[2 3]']], 'n = 3')
    """
    return list(_tables(value, "", []))
