"""The largest code that a search has found for each cell. It is checked word by word whenever it is read."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ..cell import Cell
from ..codes.alphabets import digits
from ..codes.code import Code
from ..codes.constructions.best import code_in_cell
from ..codes.constructions.subsets import from_normal, to_normal
from ..codes.isometry import Isometry
from ..codes.rules import normalising
from ..codes.words import integers_of, keys_of, rows_of, texts_of
from ..model.arrays import Array
from ..store import Store, read_stored, warn_if_unwritable
from ..support.files import locked, write_text

FORMAT = "sage_cwsdp stored code"


def _path(store: Store, parameters: Cell) -> Path | None:
    return store.folder and store.folder / f"search-{parameters.stem}.code"


def _preserve(generators: list[Isometry], rows: Array) -> bool:
    return all(set(keys_of(each.applied(rows))) == set(keys_of(rows)) for each in generators)


def _qary_code(document: dict[str, Any], parameters: Cell) -> Code:
    n, q = parameters.n, parameters.q
    code = Code(list(map(str, document["words"])), q, digits(q), n)
    generators = [Isometry.parsed(str(text), n, q) for text in document["generators"]]
    if not _preserve(generators, code._rows):
        raise ValueError("its generators do not preserve its words")
    back = normalising(parameters)[1]
    code = code_in_cell(parameters, back.applied(code._rows), str(document["construction"]))
    return code._under(each.conjugated(back) for each in generators)


def _qary_content(parameters: Cell, code: Code) -> dict[str, Any]:
    there = normalising(parameters)[0]
    words = texts_of(there.applied(code._rows), digits(parameters.q))
    return {"words": words, "generators": [each.conjugated(there).text() for each in code._generators]}


def _binary_code(document: dict[str, Any], parameters: Cell) -> Any:
    words, n = [int(word, 16) for word in document["words"]], parameters.normalised().n
    code = code_in_cell(parameters, from_normal(parameters, words), str(document["construction"]))
    pairs = [(list(map(int, each["images"])), int(each["flips"], 16)) for each in document.get("generators", [])]
    are_maps = all(sorted(images) == list(range(n)) and 0 <= flips < 2**n for images, flips in pairs)
    if not are_maps or not _preserve(generators := [Isometry.flipping(*pair) for pair in pairs], rows_of(words, n)):
        raise ValueError("its generators do not preserve its words")
    return code._under(generators)


def _binary_content(parameters: Cell, code: Any) -> dict[str, Any]:
    generators = (g.extended() if parameters.normalised().n > parameters.n else g for g in code._generators)
    return {
        "words": [f"{word:x}" for word in to_normal(parameters, code.integers())],
        "generators": [{"images": g.points, "flips": f"{integers_of(g.added[None])[0]:x}"} for g in generators],
    }


class _Layout(NamedTuple):
    """How a file names the normalised ``cell``, and holds the words and generators of a code for it."""

    version: int
    cell: Callable[[Cell], object]
    code: Callable[[dict[str, Any], Cell], Code]
    content: Callable[[Cell, Code], dict[str, Any]]


def _layout(cell: Cell) -> _Layout:
    if cell.is_binary:
        return _Layout(1, list, _binary_code, _binary_content)
    return _Layout(2, lambda cell: cell.row, _qary_code, _qary_content)


def _parse(text: str, parameters: Cell) -> Code:
    document, layout = json.loads(text), _layout(parameters)
    if (document["format"], document["version"]) != (FORMAT, layout.version):
        raise ValueError(f"it is not a {FORMAT} of version {layout.version}")
    if document["cell"] != layout.cell(parameters.normalised()):
        raise ValueError("it is about another cell")
    return layout.code(document, parameters)


def load_code(store: Store, parameters: Cell) -> Any:
    """Return the stored code of a cell, or ``None``. A file that cannot be checked now is left as it is."""
    return read_stored(
        _path(store, parameters), "stored code", lambda path: _parse(path.read_text("utf-8"), parameters)
    )


def save_code(store: Store, parameters: Cell, code: Any) -> None:
    """Store a code, unless one as large is there, or may be."""
    path = _path(store, parameters)
    if path is None:
        return
    with warn_if_unwritable(path), locked(path.parent, path.name):
        stored = load_code(store, parameters)
        if stored is None and os.path.exists(path):
            raise OSError("the code that is there may be larger")
        if len(code) > len(stored or ()):
            layout = _layout(parameters)
            heading = {"format": FORMAT, "version": layout.version, "cell": layout.cell(parameters.normalised())}
            document = {**heading, "construction": code.construction, **layout.content(parameters, code)}
            write_text(path, json.dumps(document) + "\n")
