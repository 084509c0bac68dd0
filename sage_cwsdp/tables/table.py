"""A table of proved bounds, and all that it knows of each cell."""

import os
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

from ..cell import FIELDS, Cell, natural_number
from ..certificate import Certificate
from ..codes.cells import as_code, code_for, read_for
from ..codes.code import Code
from ..codes.convert import limited
from ..codes.linear import is_linear_code
from ..data.published import published_for
from ..errors import InvalidCode
from ..model.levels import JOHNSON
from ..proof.claim import inherited
from ..proof.packed import check_header
from ..result import Result, verified_result
from ..support.files import PathLike
from ..support.notation import braced
from ..support.render import Renderable, plot_bounds, render
from .baseline import is_new
from .grid import Entry, Grid, runs_across, symbol_with
from .sources import BUILT, YOURS, Figure, built_figure, proved_figure


@dataclass
class CellResults:
    """
    The verified ``results`` of one cell by level, and why other levels were ``skipped`` or ``failed``.

    The levels in ``passing`` failed for a cause that may pass, such as a lack of memory.
    """

    parameters: Cell
    results: dict[str, Result] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    passing: set[str] = field(default_factory=set)
    code: Code | None = None  # the user's largest, checked word by word

    @property
    def best(self) -> Result:
        """The least bound; of equal ones, one that assumes nothing, and then that of the first level."""
        return min(self.results.values(), key=lambda result: (result.certificate.bound, bool(result.assumptions)))

    def fail(self, level: str, reason: str, passing: bool = False) -> None:
        """Note why a level has no result."""
        self.failed[level] = reason
        if passing:
            self.passing.add(level)

    def forget_trouble(self, level: str) -> None:
        """Forget that a level was skipped or failed."""
        self.skipped.pop(level, None)
        self.failed.pop(level, None)
        self.passing.discard(level)

    def require_room_for(self, size: int) -> None:
        """Raise an error if a checked code of this size refutes the cell's bound."""
        if self.results:
            self.best.certificate.require_room_for(size)

    def code_sizes(self) -> list[Figure]:
        """Return the sizes of the user's code, if there is one, and of the package's. None exceeds the bound."""
        sizes = [Figure(len(self.code), YOURS, YOURS.name)] if self.code else []
        sizes.append(built_figure(self.parameters))
        self.require_room_for(max(sizes).value)
        return sizes

    def grid_entry(self) -> Entry:
        """Return the best bounds from any source."""
        proof = self.best.certificate
        return Entry.best(self.parameters, self.code_sizes(), proved_figure(proof), bool(proof.assumptions))

    def entry(self, level: str) -> int | str | None:
        """Return a level's bound, marked ``<=`` if it may exceed the optimum's floor, or why there is none."""
        if level in self.results:
            result = self.results[level]
            entry = result.certificate.bound if result.settled else f"<={result.certificate.bound}"
            return f"{entry} assuming" if result.assumptions else entry
        return "failed" if level in self.failed else "skipped" if level in self.skipped else None


FORMAT = "sage_cwsdp table"
# Versions 1 and 2 list the parameters of each cell, as (n, d, w) or (n, d). Version 3 names them, and 4 may name q.
BINARY_VERSION, VERSION = 3, 4


def _curve(cell: Cell, against_length: bool) -> tuple[str, str]:
    """Return the name of the curve on which a cell is plotted, and its axis, which ends in the parameter's name."""
    axis = "weight w" if runs_across(cell) == "w" and not against_length else "length n"
    return symbol_with(cell, axis[-1]), axis


def _narrowed(row: dict[str, Any]) -> dict[str, Any]:
    """Return a row for a printed page: one column has both published figures, and "new" says that ours is new."""
    figures = [row["published_lower"], row["published_upper"]]
    published = "\u2013".join(str(figure or "") for figure in dict.fromkeys(figures))
    names = {"published_lower": "published", "beats_published": "new"}
    is_ours_new = row["beats_published"] and is_new(
        Cell.checked(**{k: row[k] for k in FIELDS if k in row}), row["bound"]
    )
    shown = row | {"published_lower": published, "beats_published": is_ours_new}
    return {names.get(name, name): value for name, value in shown.items() if name != "published_upper"}


def _converted(given: Any, cells: Sequence[Cell]) -> Any:
    """
    Return what a user gave as one code for all the cells. If it does not state its length, it gets the least that fits.

    A linear code stays as it is, since each weight takes other words of it.
    """
    lengths, weights = sorted({cell.n for cell in cells}), {cell.w for cell in cells}
    longest = Cell(lengths[-1], 1, weights.pop() if len(weights) == 1 else None, max(cell.q for cell in cells))
    if isinstance(given, str | os.PathLike):
        return read_for(longest, given, n=longest.n if len(lengths) == 1 else None)
    if is_linear_code(given):
        return given
    words = limited(given, "codes") if isinstance(given, Iterator) else given
    reasons = []
    for n in lengths:
        try:
            return as_code(longest.replace(n=n), words, "codes")
        except InvalidCode as error:
            reasons.append(str(error))
    raise InvalidCode("; ".join(dict.fromkeys(reasons)))


def _fitted(given: Any, cells: Sequence[CellResults]) -> list[tuple[CellResults, Code]]:
    """Return the cells for which a user's code is valid, each with the code in its own class. There must be one."""
    code, valid, reasons = _converted(given, [cell.parameters for cell in cells]), [], []
    for cell in (cell for cell in cells if cell.parameters.n == code.length()):
        try:
            valid.append((cell, code_for(cell.parameters, code)))
        except ValueError as error:  # an invalid code, or a linear one over another field
            reasons.append(f"for {cell.parameters.symbol()}, {error}")
    if not valid:
        raise InvalidCode("; ".join(reasons[:3]) or f"its length is {code.length()}")
    return valid


class BoundTable(Renderable):
    """
    The outcome of :func:`~sage_cwsdp.bound_table`. Indexing by `(n, d, w)` or `(n, d)` gives that cell's best result.

    If the table has several alphabets, index it by an object such as ``CodeBound(7, 5, q=4)``.

    EXAMPLES::

        sage: from sage_cwsdp import bound_table
        sage: table = bound_table(17, 6, 7, levels=["delsarte"])
        sage: table[17, 6, 7].bound
        206
        sage: print(table.to_csv())
        n,d,w,delsarte,bound,method,published_lower,published_upper,beats_published,errors
        17,6,7,249,206,A4 with inequalities,166,206,False,
    """

    def __init__(self, cells: Sequence[CellResults], levels: Sequence[str]) -> None:
        self.cells, self.levels = list(cells), list(levels)

    def __len__(self) -> int:
        return len(self.cells)

    def __iter__(self) -> Iterator[Result]:
        return (cell.best for cell in self.cells)

    def _cell_named(self, key: Any) -> Cell:
        if isinstance(named := getattr(key, "parameters", key), Cell):
            return named
        letters = {part.q for cell in self.cells for part in cell.parameters.parts} or {2}
        count = len(key) if isinstance(key, Collection) and not isinstance(key, str) else 0
        weighted = any(cell.parameters.w is not None for cell in self.cells)
        if len(letters) > 1 or count not in ((2, 3) if letters == {2} or weighted else (2,)):
            form = "[CodeBound(n, d, q=q)]" if len(letters) > 1 else "[n, d, w]" if weighted else "[n, d]"
            reason = "" if letters == {2} else f", since it has q = {', '.join(map(str, sorted(letters)))}"
            raise KeyError(f"index this table as table{form}{reason}; list(table) has its results in order")
        return Cell.checked(*key, q=min(letters))  # type: ignore[misc]

    def __getitem__(self, key: Any) -> Result:
        parameters = self._cell_named(key)
        for cell in sorted(self.cells, key=lambda cell: cell.parameters != parameters):  # its own name first
            if cell.parameters.is_same(parameters):
                return cell.best.for_parameters(parameters)
        raise KeyError(f"the table has no cell {parameters}")

    @property
    def failures(self) -> dict[tuple[Cell, str], str]:
        """
        The message of each level that failed, by cell and level.

        EXAMPLES::

            sage: from sage_cwsdp import bound_table
            sage: bound_table(17, 6, 7, levels=["delsarte"]).failures
            {}
        """
        return {(cell.parameters, level): message for cell in self.cells for level, message in cell.failed.items()}

    def rows(self) -> list[dict[str, Any]]:
        """
        Return one row of plain data for each cell.

        EXAMPLES::

            sage: from sage_cwsdp import bound_table
            sage: [row["bound"] for row in bound_table(24, 8, [8, 12], levels=["delsarte"], processes=1).rows()]
            [759, 2576]
        """
        rows = []
        for cell in self.cells:
            known, facts = published_for(cell.parameters), inherited(r.certificate for r in cell.results.values())
            extras = {"assuming": "; ".join(map(repr, facts)), "your_code": cell.code and len(cell.code)}
            rows.append(
                {
                    **cell.parameters.row,
                    **{level: cell.entry(level) for level in self.levels},
                    "bound": cell.best.certificate.bound,
                    "method": cell.best.method,
                    "published_lower": known and known.lower,
                    "published_upper": known and known.upper,
                    "beats_published": cell.best.beats_published,
                    "errors": "; ".join(f"{level}: {message}" for level, message in cell.failed.items()),
                    **{name: value for name, value in extras.items() if value},
                }
            )
        return rows

    def _render(self, format: str) -> str:
        return render(list(map(_narrowed, self.rows())), format) if format == "latex" else super()._render(format)

    def __repr__(self) -> str:
        return self._render("text")

    def add_codes(self, codes: Any) -> None:
        """
        Take your own codes, or their files, as lower bounds. Each serves every cell for which it is valid.

        An item of the list may also be words, an array, a design or a linear code.
        A code that is valid for no cell, or that refutes an assumption, is refused, and then none is taken.

        EXAMPLES::

            sage: from sage_cwsdp import bound_table
            sage: table = bound_table(6, 4, 3, levels=[])
            sage: table.add_codes([["111000", "100110", "010101"]])
            sage: table.rows()[0]["your_code"]
            3
        """
        valid = []
        for number, given in enumerate(codes if isinstance(codes, list | tuple) else [codes], 1):
            try:
                valid += _fitted(given, self.cells)
            except InvalidCode as error:
                raise InvalidCode(f"code {number} is valid for no cell of the table: {error}") from None
        for cell, code in valid:
            cell.require_room_for(len(code))
        for cell, code in valid:
            if cell.code is None or len(code) > len(cell.code):
                cell.code = code

    def grid(self) -> Grid:
        """
        Return the usual grid of `n` against `w`, or against `d` for `A_q(n, d)`, with a lower and an upper bound.

        Each figure is the best of ours, yours and the published ones, and has a mark for its source.
        One that beats all that is published is marked as new. The grid has the same exports, and BibTeX.

        EXAMPLES::

            sage: from sage_cwsdp import bound_table
            sage: bound_table([16, 17], 6, [4, 7], levels=[]).grid()
            A(n,6,w)      w = 4  ...
            n = 16      20[a,b]  ...
            a: a code that the package builds
            b: proved by Johnson's recursions
            ...
        """
        return Grid([cell.grid_entry() for cell in self.cells])

    def publish(self, folder: PathLike, title: str = "Bounds on the size of codes") -> Path:
        """
        Write the grid as static pages that need no server, and return the path of the first.

        Each cell has a page with both bounds, their sources, the proof in words, and links to the certificate and the
        code. An earlier site in the folder is replaced, but no other file is, nor one that was edited.

        EXAMPLES::

            sage: from sage_cwsdp import bound_table
            sage: index = bound_table(8, 4, 4, levels=[]).publish(tmp_dir())
            sage: index.name, os.listdir(index.parent / "cells")
            ('index.html', ['8-4-4.html'])
        """
        from .site import Page, write_site

        grid = self.grid()
        pages = [Page(entry, c.best.certificate, c.code) for entry, c in zip(grid.entries, self.cells, strict=True)]
        return write_site(grid, pages, folder, title)

    def bundle(self, folder: PathLike, *, max_variables: int | None = None) -> Path:
        """
        Verify each cell's bound, and write one bundle for all of them, as :meth:`Certificate.bundle` does for one.

        It has one account and one checker. A cell's code is added if it is yours, is new, or meets the bound.

        EXAMPLES::

            sage: from sage_cwsdp import bound_table
            sage: sorted(os.listdir(bound_table([7, 8], 4, 3, levels=[]).bundle(tmp_dir())))
            ['7-4-3-code.txt', '7-4-3.cert', '8-4-3-code.txt', '8-4-3.cert', 'README.txt', 'check.py', 'proof.bib', ...]
        """
        from ..codes.constructions.best import best_code
        from ..explain.bundle import require_room, write_theorems

        require_room(folder)
        theorems: dict[str, tuple[Certificate, Code | None]] = {}
        for cell in self.cells:
            entry, proof, code = cell.grid_entry(), cell.best.certificate, cell.code
            if entry.lower.source == BUILT and ("lower" in entry.new or entry.lower.value == proof.bound):
                code = best_code(cell.parameters)
            _, rival = theorems.setdefault(cell.parameters.stem, (proof, code))  # two names of a cell give one theorem
            if len(code or ()) > len(rival or ()):
                theorems[cell.parameters.stem] = proof, code
        return write_theorems(list(theorems.values()), folder, max_variables)

    def plot(self, n: Any = None, d: Any = None, w: Any = None, q: Any = None) -> Any:
        """
        Return Sage graphics of the bounds against `w`, for one ``n`` and ``d``.

        It has each level, the best proved bound from any source, the best code, and the published figures.

        With ``w`` they are drawn against `n`, and so are the bounds on `A_q(n, d)`, for one ``d`` and ``q``.

        EXAMPLES::

            sage: from sage_cwsdp import bound_table
            sage: bound_table(12, 4, [4, 5, 6], levels=["delsarte"], processes=1).plot()
            Graphics object consisting of ... graphics primitives
        """
        given = {"n": n, "d": d, "w": w, "q": q}
        chosen = {name: natural_number(name, value) for name, value in given.items() if value is not None}
        cells = [c for c in self.cells if chosen.items() <= {"q": 2, **c.parameters.fields}.items()]
        against_length = w is not None or len({symbol_with(cell.parameters, "n") for cell in cells}) == 1 < len(cells)
        if len(curves := {_curve(cell.parameters, against_length) for cell in cells}) != 1:
            if len({(cell.parameters.d, cell.parameters.q, cell.parameters.w) for cell in cells}) == 1:
                titles = ", ".join(sorted(title for title, _ in curves))
                raise ValueError(f"a plot has one curve, but these cells lie on {titles}; make a table of one of them")
            if "w" in self.cells[0].parameters.fields:
                pairs = sorted({(cell.parameters.n, cell.parameters.d) for cell in self.cells})
                raise ValueError(f"choose n= and d= among the table's {pairs}, or d= and one of its weights as w=")
            distances, letters = (sorted({getattr(cell.parameters, name) for cell in self.cells}) for name in "dq")
            further = f", and q= among {letters}" if len(letters) > 1 or q is not None else ""
            raise ValueError(f"choose d= among the table's {distances}{further}")
        title, axis = _curve(cells[0].parameters, against_length)
        at = {getattr(cell.parameters, axis[-1]): cell for cell in cells}
        proved: dict[str, list[tuple[int, int]]] = {}
        for level, (x, cell) in product(self.levels or [JOHNSON], at.items()):
            if result := cell.results.get(level):
                name = f"{level} (assuming other bounds)" if result.assumptions else f"{level} (proved)"
                proved.setdefault(name, []).append((x, result.certificate.bound))
        best: dict[str, list[tuple[int, int]]] = {"best proved bound": [], "best bound, assuming others": []}
        for x, cell in at.items():
            sure = [result.certificate.bound for result in cell.results.values() if not result.assumptions]
            best["best proved bound"] += [(x, min(sure))] if sure else []
            best["best bound, assuming others"] += [(x, cell.best.certificate.bound)] * bool(cell.best.assumptions)
        known = {x: bounds for x, cell in at.items() if (bounds := published_for(cell.parameters))}
        others = {
            "best code here": [(x, max(cell.code_sizes()).value) for x, cell in at.items()],
            "published upper bound": [(x, bounds.upper) for x, bounds in known.items() if bounds.upper],
            "published lower bound": [(x, bounds.lower) for x, bounds in known.items() if bounds.lower],
        }
        return plot_bounds(f"${braced(title)}$", axis, proved, best, others)

    def __reduce__(self) -> tuple[Any, ...]:
        cells = [
            {
                "parameters": cell.parameters.fields,
                "skipped": cell.skipped,
                "failed": cell.failed,
                **({"code": list(cell.code)} if cell.code else {}),
                "results": {level: r.to_document() for level, r in cell.results.items()},
            }
            for cell in self.cells
        ]
        version = BINARY_VERSION if all(cell.parameters.is_binary for cell in self.cells) else VERSION
        return verified_table, ({"format": FORMAT, "version": version, "levels": self.levels, "cells": cells},)


def verified_table(document: Any) -> BoundTable:
    """Return the table in plain data, after verifying every certificate. Saved pickles name this function."""
    check_header(document, FORMAT, VERSION)
    cells = []
    for cell in document["cells"]:
        saved = cell["parameters"]
        parameters = Cell.checked(**saved) if document["version"] >= 3 else Cell.checked(*saved)
        results = {
            level: verified_result(result).for_parameters(parameters) for level, result in cell["results"].items()
        }
        code = code_for(parameters, cell["code"]) if "code" in cell else None
        cells.append(CellResults(parameters, results, cell["skipped"], cell["failed"], code=code))
    return BoundTable(cells, document["levels"])
