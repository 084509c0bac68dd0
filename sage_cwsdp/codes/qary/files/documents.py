"""Read the words of FASTA, JSON and NumPy files."""

import io
import json
from typing import Any

import numpy as np

from ....errors import CodeFileError
from ...files.choices import ambiguous
from ...files.lines import Line, within_limit
from ..spelling import plain_number
from .choices import Choices, Entries
from .columns import LABEL_NAMES, WORD_NAMES

FORMAT, VERSION = "sage_cwsdp code", 2
NUMPY_MARK = b"\x93NUMPY"
STATED = ("n", "d", "q", "size", "alphabet")


def read_fasta(lines: list[Line]) -> Entries:
    """Return the records. Each has a line with ``>`` and its name, and then its word on one line or several."""
    names, numbers = [], []
    pieces: list[list[str]] = []
    for line in lines:
        if line.text.startswith(">"):
            names.append("".join(line.text[1:].split()[:1]))
            numbers.append(line.number)
            pieces.append([])
        elif line.text:
            pieces[-1].append(line.text)
    for number, record in zip(numbers, pieces, strict=True):
        if not record:
            raise CodeFileError(f"the record on line {number} has no word")
    spaced = any(len(piece.split()) > 1 for record in pieces for piece in record)
    return Entries(list(map((" " * spaced).join, pieces)), numbers, names, ("FASTA",))


def _text(word: Any, position: int) -> str:
    if isinstance(word, list) and word and all(isinstance(x, str | int | float) and x != "" for x in word):
        return " ".join(plain_number(str(int(x) if isinstance(x, bool) else x)) for x in word)
    if isinstance(word, str):
        return word
    raise CodeFileError(f"word {position + 1} must be a text or a list of letters, not {str(word)[:80]}")


def _word_field(fields: dict[str, Any], choices: Choices, kind: Any) -> str | None:
    """Return the field of an object that holds the word, or the words."""
    if choices.column is not None and choices.column in fields:
        return choices.column
    fitting = [key for key, value in fields.items() if isinstance(value, kind) and key not in (*STATED, "names")]
    named = [key for key in fitting if WORD_NAMES.fullmatch(key.lower())]
    if len(named) > 1:
        raise ambiguous("the words", {f'column="{key}"': f"in the field {key!r}" for key in named})
    return named[0] if named else fitting[0] if len(fitting) == 1 and str not in kind else None


def _of_list(words: list[Any], names: Any, choices: Choices) -> Entries:
    if words and all(isinstance(word, dict) for word in words):
        if (field := _word_field(words[0], choices, (str, list))) is None:
            raise CodeFileError("no field of the objects is named as a word; say which holds it with column=")
        label = next((key for key in words[0] if LABEL_NAMES.fullmatch(key.lower())), None)
        words, names = [word.get(field) for word in words], label and [word.get(label, "") for word in words]
    if names is not None and (not isinstance(names, list) or len(names) != len(words)):
        raise CodeFileError(f"the field names must list {len(words)} names")
    texts = [_text(word, position) for position, word in enumerate(words)]
    return Entries(texts, None, names and [" ".join(str(name).split()) for name in names], ("JSON",))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise CodeFileError(f"the name {key!r} occurs twice in one object")
        fields[key] = value
    return fields


def read_json(text: str, choices: Choices) -> tuple[Entries, dict[str, Any]] | None:
    """Return the words of a list, of an object that lists them, or of one that names each; and what it states."""
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except CodeFileError:
        raise
    except (ValueError, RecursionError) as error:
        if text.lstrip("{ \t\n").startswith('"'):
            raise CodeFileError(f"the file is damaged JSON: {error}") from None
        return None
    if isinstance(document, list):
        return (
            (_of_list(document, None, choices), {}) if any(isinstance(x, str | list | dict) for x in document) else None
        )
    if document.get("format") == FORMAT and document.get("version") not in (1, VERSION):
        raise CodeFileError(f"the file has version {document.get('version')}, which needs a later sage_cwsdp")
    stated = {key: document[key] for key in STATED if document.get(key) is not None}
    field = _word_field(document, choices, (list, dict))
    if field is None and stated:
        raise CodeFileError("the file holds no words; an object should list them under words")
    words = document[field] if field else document
    if isinstance(words, dict):
        return _of_list(list(words.values()), list(words), choices), stated
    if not isinstance(words, list):
        raise CodeFileError(f"the field {field!r} is no list of words")
    return _of_list(words, document.get("names"), choices), stated


def read_array(data: bytes, choices: Choices) -> Entries:
    """Return the rows of a file that ``numpy.save`` wrote."""
    try:
        file = io.BytesIO(data)
        formats = np.lib.format
        read_header = (
            formats.read_array_header_1_0 if formats.read_magic(file) == (1, 0) else formats.read_array_header_2_0
        )
        within_limit(int(np.prod(read_header(file)[0], dtype=float)))
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError) as error:
        raise CodeFileError(f"the file is no NumPy array that can be read: {error}") from None
    words = np.atleast_1d(array.astype(str) if array.dtype.kind == "S" else array).tolist()
    return _of_list(words, None, choices)._replace(notes=("a NumPy array",))
