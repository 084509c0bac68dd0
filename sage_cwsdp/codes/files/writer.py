"""Write code files that the reader takes back whole, without any choice."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...errors import CodeFileError
from ...model.arrays import Array
from ...support.files import PathLike, write_text
from ..alphabets import BITS, Alphabet, shown
from ..words import integers_of, texts_of
from .choices import Choices
from .notations import JSON_FORMAT
from .reader import read_content

FORMATS = ("words", "csv", "tsv", "fasta", "json", "bits", "supports", "hex", "merlin")
ENDINGS = {".csv": "csv", ".tsv": "tsv", ".json": "json", **dict.fromkeys((".fa", ".fas", ".fna", ".fasta"), "fasta")}
TRIAL = 1000  # the words that are read back, to see whether they show their own alphabet


def _cell(text: str) -> str:
    """Return a cell that a spreadsheet takes as text, and the reader as one cell and no comment."""
    text = f"'{text}" if text.startswith(("=", "+", "-", "@", "'")) else text
    return text if re.fullmatch(r"[\w .-]*", text) else '"{}"'.format(text.replace('"', '""'))


def _record(name: str) -> str:
    """Return the head of a FASTA record. Tools end a name at a space, so such a name follows in full."""
    quoted = re.sub(r'(["\\])', r"\\\1", name)
    plain = re.sub("^>|[ ]", "_", name)
    return f">{plain}" + f' name="{quoted}"' * (plain != name)


def _labels(rows: Array, names: Sequence[str] | None) -> list[str]:
    return [name or f"word{number}" for number, name in enumerate(names or [""] * len(rows), 1)]


def merlin_lines(rows: Array, names: Sequence[str] | None) -> list[str]:
    """Return the lines of a codebook as MERlin reads it: a header, and each name with a column for each bit."""
    header = ["name", *(f"bit{k}" for k in range(1, rows.shape[1] + 1))]
    named = zip(_labels(rows, names), texts_of(rows, BITS), strict=True)
    return [",".join(header), *(",".join([_cell(label), *word]) for label, word in named)]


def _lines(rows: Array, alphabet: Alphabet, names: Sequence[str] | None, format: str, statement: str) -> list[str]:
    """Return the lines of a file that spells out each letter, and that starts with a statement if there is one."""
    words, comment = texts_of(rows, alphabet), [f"# {statement}"] * bool(statement)
    labels = _labels(rows, names)
    delimiter = "," if format == "csv" else "\t"
    if format == "fasta":
        lines = [line for label, word in zip(labels, words, strict=False) for line in (_record(label), word)]
        return [f"{lines[0]} {statement}".strip(), *lines[1:]]
    if format in ("words", "bits"):
        return comment + words
    if alphabet == BITS and not names:
        return comment + list(map(delimiter.join, words))
    cells = zip(map(_cell, labels), map(_cell, words), strict=False)
    return [*comment, f"name{delimiter}word", *map(delimiter.join, cells)]


def _shows_itself(rows: Array, alphabet: Alphabet, names: Sequence[str] | None, format: str) -> bool:
    """Return whether every class reads these words rightly without a statement."""
    data = "\n".join(_lines(rows, alphabet, names, format, "")).encode()
    try:
        expectations = [Choices(letters=True), Choices(one_weight=True), *[Choices(q=2)] * (len(alphabet) == 2)]
        readings = [read_content(data, choices) for choices in expectations]
    except CodeFileError:
        return False
    return all(reading.alphabet == alphabet and np.array_equal(reading.rows, rows) for reading in readings)


def write_words(
    path: PathLike, rows: Array, alphabet: Alphabet, names: Sequence[str] | None, format: str | None
) -> None:
    """Write the words atomically, in one of ``FORMATS``."""
    format, n = format or ENDINGS.get(Path(path).suffix.lower(), "words"), rows.shape[1]
    if format not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    if format in ("bits", "supports", "hex", "merlin") and len(alphabet) > 2:
        raise ValueError(f"the format {format} is for binary codes, but this code has {len(alphabet)} letters")
    if not n and format not in ("json", "supports"):
        raise ValueError('a word of length 0 can be written only with format="json"')
    alphabet = BITS if format == "bits" else alphabet
    if format == "json":
        more = {"version": 2, "n": n, "alphabet": alphabet} if names or alphabet != BITS else {"version": 1, "n": n}
        document = {"format": JSON_FORMAT, **more, "words": texts_of(rows, alphabet)}
        lines = [json.dumps(document | ({"names": names} if names else {}), indent=1)]
    elif format == "supports":
        supports = (" ".join(map(str, np.flatnonzero(row).tolist())) or "{}" for row in rows)
        lines = [f"# n={n} format=supports0", *supports]
    elif format == "merlin":
        lines = merlin_lines(rows, names)
    elif format == "hex":
        lines = [f"# n={n}", "$BASE=16", *(f"{word:0{-(-n // 4)}X}" for word in integers_of(rows, 2))]
    elif _shows_itself(rows[:TRIAL], alphabet, names and names[:TRIAL], format):
        lines = _lines(rows, alphabet, names, format, "")
    else:
        lines = _lines(rows, alphabet, names, format, f"n={n} alphabet={shown(alphabet)}")
    write_text(path, "\n".join(lines) + "\n")
