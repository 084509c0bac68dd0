"""Design a MERFISH codebook: a constant weight code with a name for each word."""

import csv
import os
import re
import warnings
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..bounds import CodeBound
from ..cell import MAX_LENGTH, Cell, natural_number
from ..certificate import Certificate
from ..codes.alphabets import BITS
from ..codes.balance import balanced
from ..codes.cells import code_for
from ..codes.code import Code, ConstantWeightCode
from ..codes.convert import Words
from ..codes.files.choices import Choices
from ..codes.files.containers import content_of, tables_of_container, text_of
from ..codes.files.writer import ENDINGS
from ..errors import CodeFileError, InfeasibleConstraints, SolverError
from ..model.johnson import Johnson
from ..solve.code_search import best_known_code
from ..store import Store
from ..support.files import PathLike
from . import PROOF_EFFORT

MAX_NAMES = 200_000
NAME_TITLE = re.compile(r"(?:(?:gene|target)[ _.]?)?(?:names?|symbols?)|genes?|targets?", re.IGNORECASE)


class Codebook(ConstantWeightCode):
    """
    The result of :func:`~sage_cwsdp.codebook`. It ``has_fewest_bits`` if a proved bound rules out one bit less.

    EXAMPLES::

        sage: from sage_cwsdp import codebook
        sage: loads(dumps(codebook(["Actb", "Gapdh"]))).has_fewest_bits
        True
    """

    _title = "Codebook"
    has_fewest_bits = False

    def __reduce__(self) -> tuple[Any, ...]:
        *rebuilding, state = super().__reduce__()
        return *rebuilding, state | {"has_fewest_bits": self.has_fewest_bits}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.has_fewest_bits = state["has_fewest_bits"]

    def write(self, path: PathLike, format: str | None = None, alphabet: Any = None) -> None:
        r"""
        Write the codebook as MERlin reads it, unless ``format`` or an ending such as ``.json`` asks for another file.

        EXAMPLES::

            sage: from sage_cwsdp import codebook
            sage: codebook(["Actb"], w=2).write(path := tmp_filename(ext=".csv"))
            sage: open(path).read()
            'name,bit1,bit2\nActb,1,1\n'
        """
        asked = format or ENDINGS.get(Path(path).suffix.lower(), "csv")
        super().write(path, "merlin" if asked == "csv" else asked, alphabet)


def _rows_in(path: PathLike) -> list[list[str]]:
    if (tables := tables_of_container(data := content_of(path), Choices())) is not None:
        if len(tables) != 1:
            raise CodeFileError(f"{path} has {len(tables)} sheets; save the one with the names on its own")
        return tables[0].rows
    text = text_of(data)
    delimiter = max(",\t;", key=text.lstrip().partition("\n")[0].count)
    try:
        return list(csv.reader(text.splitlines(keepends=True), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise CodeFileError(f"{path} is no proper table: {error}") from None


def names_in(path: PathLike) -> list[str]:
    """Return the names in a file: one on each line, all on one line, or in the column whose title says so."""
    rows = [cells for row in _rows_in(path) if any(cells := [cell.strip() for cell in row])]
    titled = [k for k, cell in enumerate(rows[0] if rows else ()) if NAME_TITLE.fullmatch(cell)]
    if len(titled) == 1:
        names = [row[titled[0]] if titled[0] < len(row) else "" for row in rows[1:]]
        if not all(names) or any(any(row[len(rows[0]) :]) for row in rows):
            raise CodeFileError(
                f"{path} has a row with no name in the column {rows[0][titled[0]]!r}, or too many cells"
            )
        return names
    if titled or (rows[1:] and any(any(row[1:]) for row in rows)):
        raise CodeFileError(f'{path} has several columns; give just one of them the title "name" or "gene"')
    return [cell for row in rows for cell in row if cell]


def _all_names(names: Any, blanks: Any) -> tuple[list[str], int]:
    """Return the names followed by those of the blanks, and how many are no blanks."""
    if isinstance(names, str | bytes) or not isinstance(names, Iterable | os.PathLike):
        raise TypeError(f"names must be a list of names, or the Path of a file with them, not {names!r:.60}")
    given = names_in(names) if isinstance(names, os.PathLike) else list(islice(names, MAX_NAMES + 1))
    if not 0 < len(given) + (count := natural_number("blanks", blanks)) <= MAX_NAMES:
        raise ValueError(f"a codebook must have 1 to {MAX_NAMES:,} names and blanks together")
    for name in (name for name in given if not (isinstance(name, str) and name.strip() and name.isprintable())):
        raise ValueError(f"each name must be one line of text, not {name!r:.60}")
    for name in islice((name for name in given if "blank" in name.lower()), 1):
        warnings.warn(f'MERlin takes every name that holds "blank" for a blank, and so {name!r}', stacklevel=3)
    everything = [*map(str.strip, given), *(f"Blank-{number}" for number in range(1, count + 1))]
    if (commonest := Counter(everything).most_common(1)[0])[1] > 1:
        raise ValueError(f"the name {commonest[0]!r} occurs {commonest[1]} times")
    return everything, len(given)


def _refutation(cell: Cell, size: int) -> Certificate | None:
    """Return a proof that a cell has no code of this size, if one is quickly found."""
    bounds = CodeBound(**cell.fields)
    if (proof := bounds.solve("johnson").certificate).bound >= size:
        proof = bounds.best_result(PROOF_EFFORT, progress=False).certificate
    return proof if proof.bound < size else None


def _shortest_code(cells: list[Cell], size: int) -> Code:
    """Return the known code of the first cell that has one of this size, or raise an error about the last."""
    johnson, store = Johnson(max(2, cells[0].d + cells[0].d % 2)), Store.default()
    for cell in cells:
        if johnson.bound((cell.n, cell.w or 0)) >= size and len(code := best_known_code(cell, store)) >= size:
            return code
    if proof := _refutation(cells[-1], size):
        raise InfeasibleConstraints(f"{size} words are impossible in {cells[-1].n} bits: {proof.statement()}", proof)
    raise SolverError(
        f"no code of {size} words is known for {cells[-1].symbol()}, though no bound at hand rules it out; "
        f"the largest has {len(best_known_code(cells[-1], store))}. What search() finds for that cell is used here"
    )


def codebook(names: Any, blanks: Any = 0, w: Any = 4, d: Any = 4, n: Any = None) -> Codebook:
    """
    Return a MERFISH codebook, whose words use the bits evenly. Its text says whether fewer bits are impossible.

    INPUT:

    - ``names`` -- the genes, or the ``Path`` of a file that lists them
    - ``blanks`` -- the number of further words, which are named ``Blank-1`` and so on
    - ``w``, ``d`` -- the number of ones in each word, and the minimum distance
    - ``n`` -- the number of bits (default: the fewest for which the package has a code)

    EXAMPLES::

        sage: from sage_cwsdp import codebook
        sage: book = codebook([f"gene{k}" for k in range(130)], blanks=10); book
        Codebook of 140 words with n = 16, d = 4, w = 4: ...; fewer bits are proved impossible:
        A(15,4,4) <= 105, by johnson
        sage: book.names()[-1], set(book.array().sum(axis=0).tolist())
        ('Blank-10', {35})
    """
    everything, genes = _all_names(names, blanks)
    weight, size = natural_number("w", w, 1), len(everything)
    lengths = range(min(weight, MAX_LENGTH), MAX_LENGTH + 1) if n is None else [natural_number("n", n)]
    cells = [Cell.checked(length, natural_number("d", d, 1), weight) for length in lengths]
    code, random = _shortest_code(cells, size), np.random.default_rng(0)
    cell, rows = Cell(code.length(), cells[0].d, weight), code._rows
    rows = rows[balanced(rows, 2, size, rows[:0], random)]
    is_gene = np.isin(np.arange(size), balanced(rows, 2, genes, rows[:0], random))
    rows = np.vstack([random.permutation(rows[is_gene]), rows[~is_gene]])  # neighbours in a list are often alike
    proof = _refutation(Cell(cell.n - 1, cell.d, weight), size) if cell.n > weight else None
    verdict = f"are proved impossible: {proof.statement()}" if proof else "are not proved impossible"
    origin = f"words of [{code.construction}]; fewer bits {verdict if cell.n > weight else 'cannot hold a word'}"
    book = Codebook._of(Words(rows, BITS, everything), origin)
    book.has_fewest_bits = bool(proof) or cell.n == weight
    code_for(cell, book)
    return book
