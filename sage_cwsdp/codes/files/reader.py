"""Read a code file in any of the formats of docs/formats.md."""

import json
import re
from collections.abc import Sequence
from typing import Any

from ...errors import CodeFileError, InvalidCode
from ...support.files import PathLike
from ..convert import Namer, word_number
from ..words import MAX_WORDS, orbits
from ..words import text as word_text
from . import group_files, notation, writer
from .lines import Line, Row, content_lines, list_rows, plain_row, read_text, starts_list

Read = tuple[list[int], int, Namer]

OWN_HEADER = re.compile(r"\A\s*# n=(\d{1,5})(?: format=(\w+))?[ \t]*$", re.MULTILINE)
JSON_KEYS = ("words", "codewords", "code", "blocks", "supports")
BASES = {"2": "bits", "10": "integers", "16": "hex"}
CONTAINERS = ("auto", "json", "csv")  # recognised by content, so naming them changes nothing


def _words(rows: list[Row], n: int | None, format: str | None) -> Read:
    if not rows:
        raise CodeFileError("the file holds no words")
    if len(rows) > MAX_WORDS:
        raise CodeFileError(f"the file has more than the limit of {MAX_WORDS:,} words")
    words, length = notation.words_of(rows, n, format or notation.detect_format(rows))
    numbers = [row.number for row in rows]
    shared_lines = len(set(numbers)) < len(numbers)
    return (
        words,
        length,
        lambda position: (
            f"{word_number(position)} on line {numbers[position]}" if shared_lines else f"line {numbers[position]}"
        ),
    )


def _table_rows(lines: Sequence[Line], n: int | None, format: str | None) -> tuple[list[Row], int | None]:
    """Return the rows of words, without titles, headers and row numbers, and the length if a header states it."""
    rows = [plain_row(line) for line in lines]
    first = next((position for position, row in enumerate(rows) if notation.is_data(row)), None)
    if first is None:
        raise CodeFileError(
            f"line {lines[0].number}: {lines[0].text[:40]!r} is no word, nor is any later line; remove other columns"
            if lines
            else "the file holds no words"
        )
    for row in rows[:first]:
        if not notation.is_title(row, rows[-1] if notation.is_data(rows[-1]) else rows[first]):
            raise CodeFileError(
                f"line {row.number}: {' '.join(row.tokens)[:60]!r} is a damaged word; if it is a title, start it with #"
            )
    labelled = bool(first and re.match(r"[,;]|\"?(id|index|no|nr|row|number)\b", lines[first - 1].text, re.IGNORECASE))
    rows = rows[first:]
    if re.match(r"[,;]0[,;]1\b", lines[first].text):  # a data frame's own header
        rows, labelled = rows[1:], True
    stated = notation.header_length(rows, format) if rows else None
    return notation.without_numbering(rows[stated is not None :], labelled), stated or n if n is None else n


def _json_object(text: str, n: int | None, format: str | None) -> Read:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise CodeFileError(
            f"line {getattr(error, 'lineno', 1)}: this is not valid JSON: {getattr(error, 'msg', error)}"
        ) from None
    if document.get("format") == "sage_cwsdp code" and document.get("version") != writer.VERSION:
        raise CodeFileError(f"format version {document.get('version')!r} is unknown; a later sage_cwsdp may read it")
    fields = {key.lower(): value for key, value in document.items()}
    lists = [key for key in JSON_KEYS if isinstance(fields.get(key), list)] or [
        key for key in fields if isinstance(fields[key], list)
    ]
    if len(lists) != 1:
        raise CodeFileError(
            f"line 1: the JSON object must hold one list, best under a key among {', '.join(JSON_KEYS)}"
        )
    stated: Any = fields.get("n", fields.get("length", n))
    if isinstance(stated, str | float) and re.fullmatch(r"\d{1,5}(\.0)?", str(stated).strip()):
        stated = int(float(stated))
    if stated is not None and (type(stated) is not int or n not in (None, stated)):
        raise CodeFileError(
            f"the file states n = {stated!r}" + (f", but n={n} was given" if n is not None else ", which is no integer")
        )
    items = fields[lists[0]]
    rows = [
        Row(position, list(map(str, item)) if isinstance(item, list) else str(item).split())
        for position, item in enumerate(items, 1)
    ]
    if format is None and items and all(type(item) is int for item in items):
        format = "integers"
    try:
        words, length, _ = _words(rows, stated, format or ("supports" if lists == ["supports"] else None))
    except (CodeFileError, InvalidCode) as error:
        raise CodeFileError(re.sub(r"\bline (?=\d)", "word ", str(error))) from None
    return words, length, word_number


def _orbit_file(command: Line, lines: list[Line], n: int | None, format: str | None) -> Read:
    _, kind, *arguments = [*plain_row(command).tokens, ""]
    kind, arguments = kind.lower(), arguments[:-1]
    ends = [position for position, line in enumerate(lines) if plain_row(line).tokens in ([".."], ["..."])]
    generators = []
    if kind == "orbit" and ends and not arguments:
        generators, lines = group_files.generator_cycles(lines[: ends[0]]), lines[ends[0] + 1 :]
    elif kind != "cycle":
        raise CodeFileError(
            f"line {command.number}: expected `$EXEC cycle`, or `$EXEC orbit` with generators and a line `..`"
        )
    if lines and plain_row(lines[-1]).tokens == [".."]:
        lines = lines[:-1]
    rows = [plain_row(line) for line in lines]
    if n is None and format in ("hex", "integers") and rows:
        largest = max((point for _, cycles in generators for cycle in cycles for point in cycle), default=-1)
        if kind == "cycle":
            raise CodeFileError(
                f"line {command.number}: the blocks count from the left, but numbers hide the length; pass n="
            )
        n = max(largest + 1, notation.words_of(rows, None, format)[1])
    base_words, n, name = _words(rows, n, format or "bits")
    first: dict[int, int] = {}
    for position, word in enumerate(base_words):
        if first.setdefault(word, position) != position:
            raise InvalidCode(f"{name(position)} ({word_text(word, n)}) repeats {name(first[word])}")
    if kind == "cycle":
        permutations = [group_files.rotation(command, arguments, n)]
    else:
        permutations = [group_files.permutation(number, cycles, n) for number, cycles in generators]
    try:
        found = orbits(base_words, permutations, n)
    except InvalidCode as error:
        raise CodeFileError(f"line {command.number}: {error}") from None
    origins = list(found.values())
    return (
        list(found),
        n,
        lambda position: ("" if position < len(base_words) else "an image of ") + name(origins[position]),
    )


def _read(text: str, n: int | None, format: str | None) -> Read:
    if own := OWN_HEADER.match(text):
        n, format = int(own[1]) if n is None else n, format or (own[2] if own[2] in notation.FORMATS else None)
    if start := re.match(r"(?:\s*(?:#|//)[^\n]*\n)*(?=\s*\{\s*\"[^\"]*\"\s*:)", text):
        return _json_object("\n" * start[0].count("\n") + text[start.end() :], n, format)
    lines = content_lines(text)
    directives = [line for line in lines if line.text.lstrip("\"'").startswith("$")]
    command = None
    for line in directives:
        words = " ".join(plain_row(line).tokens).upper()
        base = re.fullmatch(r"\$BASE ?=? ?(2|10|16)", words)
        if base and not any(notation.is_data(plain_row(other)) for other in lines[: lines.index(line)]):
            format = format or BASES[base[1]]
        elif words.startswith("$EXEC") and command is None:
            command = line
        else:
            raise CodeFileError(
                f"line {line.number}: {line.text[:40]!r} is not understood; one $BASE and one $EXEC may come first"
            )
    lines = [line for line in lines if line not in directives] if directives else lines
    opening = command or next((line for line in lines[:20] if starts_list(line)), None)
    if opening is None:
        return _words(*_table_rows(lines, n, format), format)
    for line in lines:
        if line.number < opening.number and notation.is_data(plain_row(line)):
            raise CodeFileError(
                f"line {line.number}: this word stands before the code that line {opening.number} opens"
            )
    lines = [line for line in lines if line.number >= opening.number]
    return _orbit_file(command, lines, n, format) if command else _words(list_rows(lines), n, format)


def read_words(path: PathLike, n: int | None, format: str | None) -> Read:
    """Return a file's words, their length, and a function that says where each word came from."""
    if format not in (None, *CONTAINERS, *notation.FORMATS):
        raise ValueError(f"format must be one of {', '.join(notation.FORMATS)}, not {format!r}")
    try:
        return _read(read_text(path), n, None if format in CONTAINERS else format)
    except (CodeFileError, InvalidCode) as error:
        raise CodeFileError(f"{path}: {error}") from None
