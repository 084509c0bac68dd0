"""From the bytes of a code file to numbered lines and rows of tokens. Nothing is ever evaluated."""

import codecs
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...errors import CodeFileError
from ...support.files import PathLike
from ..words import MAX_WORDS

MAX_FILE_BYTES = 2**28
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)|%|//|^```")  # a spreadsheet's #REF! is a damaged cell, not a comment
SEPARATORS = str.maketrans(dict.fromkeys(",;|\"'", " "))

# What may stand around and between the lists in Sage, Python and GAP text.
LIST_NOISE = re.compile(
    r"^\s*(?:return\s|(?:sage:|gap>|>>>)?\s*[A-Za-z_]\w*\s*:?=)|\b(?:GF\(2\)|ZZ|QQ)\s*,|\*\s*One\(GF\(2\)\)"
    r"|\b(?:np\.array|array|[Mm]atrix|vector|frozenset|[Ss]et|list|tuple)(?=\()"
)
LIST_TOKEN = re.compile(r"[\[\]{}()]|\"[^\"]*\"|'[^']*'|[^\s\[\]{}(),;]+")
CLOSING = {"[": "]", "{": "}", "(": ")"}


class Line(NamedTuple):
    """A line's number, counted from 1, and its text."""

    number: int
    text: str


class Row(NamedTuple):
    """The tokens of one word, and the line on which it starts."""

    number: int
    tokens: list[str]


def read_text(path: PathLike) -> str:
    """Return a file's text, whatever its encoding and line endings."""
    path = Path(path).expanduser()
    too_large = CodeFileError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise too_large
    with open(path, "rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise too_large
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 3 * data[:400].count(0) > len(data[:400]):
        encoding = "utf-16-be" if data[:400:2].count(0) > data[1:400:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise CodeFileError(f"the file is damaged {encoding} text: {error.reason} at byte {error.start}") from None
        text = data.decode("cp1252", errors="replace")  # words are ASCII, so the code page affects only remarks
    if "\0" in text:
        raise CodeFileError("the file is not text; unpack it, or save it as text or CSV")
    if not text.isascii():
        text = re.sub("[\ufeff\u200b-\u200f]", "", unicodedata.normalize("NFKC", text))
        text = re.sub("[\u2018\u2019\u201c\u201d]", '"', text)
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\x1a", "")


def content_lines(text: str) -> list[Line]:
    """Return the lines that hold more than separators and comments."""
    lines = []
    if text.count("\n") > MAX_WORDS and len(re.findall(r"(?m)^[ \t]*[\w\[({\"']", text)) > MAX_WORDS + 1000:
        raise CodeFileError(f"the file has more than the limit of {MAX_WORDS:,} words")
    for number, line in enumerate(text.split("\n"), 1):
        line = COMMENT.split(line, 1)[0].strip()
        if line.strip(",;|\"' \t"):
            lines.append(Line(number, line))
    return lines


def plain_row(line: Line) -> Row:
    """Split a line at any of the usual separators."""
    return Row(line.number, line.text.replace('="', '"').translate(SEPARATORS).split())


def starts_list(line: Line) -> bool:
    """Return whether a line opens a list of words."""
    text = LIST_NOISE.sub("", line.text).strip()
    return bool(re.match(r"(?:[\[({]\s*)+(?:$|[\d\"'\])}]|Z\()", text)) or (not text and "=" in line.text)


def _list_tokens(lines: Sequence[Line]) -> Iterator[tuple[int, str]]:
    def spell_out(match: re.Match[str]) -> str:
        return " ".join(map(str, range(int(match[1]), int(match[2]) + 1)))

    for number, text in lines:
        text = re.sub(r"\bZ\(2\)(\^0)?", "1", re.sub(r"\b0\*Z\(2\)", "0", LIST_NOISE.sub(" ", text)))
        for token in LIST_TOKEN.findall(re.sub(r"(?<=\[)\s*(\d{1,3})\s*\.\.\s*(\d{1,3})\s*(?=\])", spell_out, text)):
            yield number, token


def list_rows(lines: Sequence[Line]) -> list[Row]:
    r"""
    Return the innermost lists of bracketed text, or the items of a single flat list.

    EXAMPLES::

        sage: from sage_cwsdp.codes.files.lines import content_lines, list_rows
        sage: list_rows(content_lines("blocks := [ [ 1 .. 3 ],\n [ 3, 4, 5 ] ];;"))
        [Row(number=1, tokens=['1', '2', '3']), Row(number=2, tokens=['3', '4', '5'])]
    """
    rows: list[Row] = []
    items: list[Row] = []  # of the list that was opened last
    opened: list[tuple[int, str]] = []
    innermost, nested = False, False
    for number, token in _list_tokens(lines):
        if token in CLOSING:
            if items:
                raise CodeFileError(
                    f"line {items[0].number}: {items[0].tokens[0]!r} stands beside lists, outside any word"
                )
            nested = nested or (token != "(" and any(bracket != "(" for _, bracket in opened))
            opened.append((number, token))
            innermost = True
        elif token in CLOSING.values():
            if not opened or CLOSING[opened[-1][1]] != token:
                raise CodeFileError(f"line {number}: the bracket {token} closes nothing")
            start = opened.pop()[0]
            if innermost:
                rows.append(Row(start, [part for item in items for part in item.tokens]))
                last, items = items, []
            innermost = False
        elif innermost:
            items.append(Row(number, token.strip("\"'").split() or [""]))
        else:
            raise CodeFileError(f"line {number}: {token[:40]!r} stands outside any word")
        if len(rows) > MAX_WORDS or len(items) > MAX_WORDS:
            raise CodeFileError(f"line {number}: the file has more than the limit of {MAX_WORDS:,} words")
    if opened:
        raise CodeFileError(
            f"line {opened[-1][0]}: the bracket {opened[-1][1]} is never closed; is the file cut short?"
        )
    single_word = len(rows) == 1 and (nested or set(rows[0].tokens) <= {"0", "1"})
    return last if len(rows) == 1 and not single_word else rows
