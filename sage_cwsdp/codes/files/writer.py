"""Write code files that the reader takes back without options."""

import json
from collections.abc import Sequence
from pathlib import Path

from ...support.files import PathLike, write_text
from ..words import support, text

FORMATS = ("bits", "supports", "hex", "csv", "json")
VERSION = 1


def write_words(path: PathLike, words: Sequence[int], n: int, format: str | None) -> None:
    """Write the words atomically, in one of ``FORMATS``."""
    format = format or {".csv": "csv", ".json": "json"}.get(Path(path).suffix.lower(), "bits")
    if format not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    if format == "json":
        document = {"format": "sage_cwsdp code", "version": VERSION, "n": n, "words": [text(word, n) for word in words]}
        lines = [json.dumps(document, indent=1)]
    elif format == "supports":
        lines = [f"# n={n} format=supports0", *(" ".join(map(str, support(word, n))) or "{}" for word in words)]
    elif format == "hex":
        lines = [f"# n={n}", "$BASE=16", *(f"{word:0{-(-n // 4)}X}" for word in words)]
    else:
        lines = [("," if format == "csv" else "").join(text(word, n)) for word in words]
    write_text(path, "\n".join(lines) + "\n")
