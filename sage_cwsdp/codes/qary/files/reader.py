"""Read a file of words over any letters, in the formats of docs/code-files.md."""

import re
from typing import Any

from ....errors import CodeFileError, InvalidCode
from ....support.files import PathLike
from ...files.choices import Statement
from ...files.lines import Line, decoded, read_bytes
from ...words import MAX_WORDS
from ..alphabets import checked_alphabet, lettered, named
from ..spelling import spelled
from . import documents
from .choices import Choices, Entries, Reading
from .table import MAX_TITLES, read_table

COMMENT = re.compile(r"^[\"']?(?:#(?![A-Z/0]+[!?]|N/A)|%|//)|\s(?:#|//)\s")  # #REF! is a damaged entry
STATEMENT = re.compile(r"(?<![\w-])(?:([ndqM]|size) ?= ?(\d{1,9})\b|(alphabet)=([^\s;\"]+))")
MATRIX = re.compile(r"(?:generator|parity[- _]check|check)[- _]matrix", re.IGNORECASE)

Stated = dict[str, tuple[Any, str]]  # each value, and the words in which the file states it


def _lines(text: str) -> list[Line]:
    """Return the lines that hold text or a comment, without rules and empty rows."""
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.isalnum() or line.startswith(">"):
            lines.append(Line(number, line))
            continue
        content, *comment = COMMENT.split(line.lstrip(" "), maxsplit=1)
        bare = content.strip()
        is_rule = len(bare) > 2 and re.fullmatch(r"[=_]+|[-:| ]*\|[-:| ]*", bare) and "- " * 2 not in bare
        if not bare.strip(",;|\"' \t") or is_rule or re.fullmatch(r"\"?sep=.\"?", bare):
            bare = ""
        before, _, after = content.partition(bare or "\n")
        if bare or comment:
            lines.append(Line(number, bare, "".join(comment).strip(), (before.count("\t"), after.count("\t"))))
    return lines


def _statements(remarks: list[Line]) -> Stated:
    """Return what titles and comments state."""
    stated: Stated = {}
    for number, text, *_ in remarks:
        if match := MATRIX.search(text):
            raise CodeFileError(
                f"line {number} speaks of a {match[0].lower()}, whose rows are not the words of its code; "
                "pass Sage's linear code to Code, or remove that line if the rows are the words"
            )
        for match in STATEMENT.finditer(text):
            key, value = (match[1], int(match[2])) if match[1] else (match[3], match[4].rstrip(","))
            key = "size" if key == "M" else key
            if stated.setdefault(key, (value, f"line {number} states {match[0]}"))[0] != value:
                raise CodeFileError(f"{stated[key][1]}, but line {number} states {match[0]}")
    return stated


def _informed(choices: Choices, stated: Stated) -> Choices:
    """Add what the file states to the choices, unless the two disagree."""
    values = {key: value for key, (value, _) in stated.items()}
    for key in ("n", "d", "size"):
        if key in values and (type(values[key]) is not int or values[key] < 0):
            raise CodeFileError(f"{stated[key][1]}, which is no natural number")
    try:
        q, alphabet = checked_alphabet(values.get("q"), values.get("alphabet"))
    except (TypeError, ValueError) as error:
        raise CodeFileError(f"{stated.get('alphabet', stated.get('q', (0, '')))[1]}: {error}") from None
    for key, own, given in (("n", values.get("n"), choices.n), ("q", q, choices.q)):
        if None not in (own, given) and own != given:
            raise CodeFileError(f"{(stated.get(key) or stated['alphabet'])[1]}, but {key}={given} was given")
    return choices._replace(q=choices.q or q, alphabet=choices.alphabet or alphabet, n=values.get("n", choices.n))


def _entries(data: bytes, choices: Choices) -> tuple[Entries, Stated]:
    if data.startswith(documents.NUMPY_MARK):
        return documents.read_array(data, choices), {}
    text = decoded(data)
    if text.lstrip().startswith(("[", "{")) and (found := documents.read_json(text, choices)):
        return found[0], {key: (value, f"the file states {key} = {value}") for key, value in found[1].items()}
    lines = _lines(text)
    comments = [Line(line.number, line.comment) for line in lines if not line.text]
    texts = [line for line in lines if line.text]
    first = next((line for line in texts if line.text[0] != ";"), None)
    if first and first.text[0] == ">":
        if choices.column or choices.header or choices.layout == "items":
            raise CodeFileError("the file is FASTA, which has no columns, header or items to choose")
        own = Line(first.number, " ".join(re.findall(r"\salphabet=\S+", first.text)))
        return documents.read_fasta([line for line in texts if line.text[0] != ";"]), _statements([*comments, own])
    if len(texts) > 2 and texts[0].text[0] == "@" and texts[2].text[0] == "+":
        raise CodeFileError("the file is FASTQ, which holds reads; give the words as FASTA, or one on each line")
    entries = read_table(lines, _informed(choices, _statements(comments)))
    titles = [line for line in texts[:MAX_TITLES] if entries.lines and line.number < entries.lines[0]]
    return entries, _statements(comments + titles)


def _reading(entries: Entries, stated: Stated, choices: Choices) -> Reading:
    if not 0 < len(entries.texts) <= MAX_WORDS:
        raise CodeFileError(
            f"the file has more than the limit of {MAX_WORDS:,} words" if entries.texts else "the file holds no words"
        )
    q, alphabet, n, *_ = _informed(choices, stated)
    by_columns = choices.layout == "columns"
    words = spelled(entries.texts, q, alphabet, entries.name)
    rows, alphabet = lettered(words, q, alphabet, None if by_columns else n, entries.name)
    notes = [f"the letters {named(alphabet)}", *entries.notes]
    if by_columns:
        rows, entries = rows.T.copy(), Entries([], None)
        notes.append("the columns are the words")
        if n not in (None, rows.shape[1]):
            raise CodeFileError(f"the columns have length {rows.shape[1]}, but n = {n}")
    if "size" in stated and stated["size"][0] != len(rows):
        raise CodeFileError(f"{stated['size'][1]}, but the file gives {len(rows)} words")
    if used := [f"{key} = {stated[key][0]}" for key in ("n", "d", "q", "size") if key in stated]:
        notes.append(f"it states {', '.join(used)}")
    distance = Statement(*stated["d"]) if "d" in stated else None
    return Reading(rows, alphabet, entries.names, entries.name, "; ".join(notes), distance)


def read_words(path: PathLike, choices: Choices) -> Reading:
    """Return a file's words, with how they were read and any distance that the file states."""
    try:
        return _reading(*_entries(read_bytes(path), choices), choices)
    except (CodeFileError, InvalidCode) as error:
        raise CodeFileError(f"{path}: {error}") from None
