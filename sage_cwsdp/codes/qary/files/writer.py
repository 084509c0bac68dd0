"""Write files of words over any letters, which the reader takes back without options."""

import csv
import io
import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ....errors import InvalidCode
from ....model.arrays import Array
from ....support.files import PathLike, write_text
from ..alphabets import Alphabet, digits, inferred, shown
from ..rows import texts_of
from .documents import FORMAT, VERSION

FORMATS = ("words", "csv", "tsv", "fasta", "json")
ENDINGS = {".csv": "csv", ".tsv": "tsv", ".json": "json", **dict.fromkeys((".fa", ".fas", ".fna", ".fasta"), "fasta")}


def _shows_itself(rows: Array, alphabet: Alphabet) -> bool:
    """Return whether the words alone give a reader their alphabet."""
    uses = np.bincount(rows.ravel(), minlength=len(alphabet)).tolist()
    try:
        return (
            max(map(len, alphabet)) == 1
            and inferred(+Counter(dict(zip(alphabet, uses, strict=True))), None) == alphabet
        )
    except InvalidCode:
        return False


def write_words(
    path: PathLike, rows: Array, alphabet: Alphabet, names: Sequence[str] | None, format: str | None
) -> None:
    """Write the words atomically, in one of ``FORMATS``."""
    format = format or ENDINGS.get(Path(path).suffix.lower(), "words")
    if format not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    words, n, q = texts_of(rows, alphabet), rows.shape[1], len(alphabet)
    if not n and format != "json":
        raise ValueError('a word of length 0 can be written only with format="json"')
    labels = [name or f"word{number}" for number, name in enumerate(names or [""] * len(rows), 1)]
    letters, plain = f"alphabet={shown(alphabet)}", _shows_itself(rows, alphabet)
    comments = [] if plain else [f"# n={n} {f'q={q}' if alphabet == digits(q) and q <= 10 else letters}"]
    if format == "json":
        document = {"format": FORMAT, "version": VERSION, "n": n, "alphabet": alphabet, "words": words}
        lines = [json.dumps(document | ({"names": names} if names else {}), indent=1)]
    elif format == "fasta":
        lines = [
            line for label, word in zip(labels, words, strict=True) for line in (f">{label.replace(' ', '_')}", word)
        ]
        lines[0] += "" if plain else f" {letters}"
    elif format == "words":
        lines = comments + words
    else:
        table = io.StringIO()
        writer = csv.writer(table, delimiter="," if format == "csv" else "\t", lineterminator="\n")
        writer.writerows([("name", "word"), *zip(labels, words, strict=True)])
        lines = [*comments, table.getvalue().removesuffix("\n")]
    write_text(path, "\n".join(lines) + "\n")
