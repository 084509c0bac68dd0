"""Bounds published by others. They are shown beside ours, and never used in a proof."""

import csv
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from ..cell import Cell

BROUWER = "Brouwer's table, September 2026"
BROUWER_FURTHER = "Brouwer's table, August 2026"
BROUWER_UNRESTRICTED = "Brouwer's table, October 2026"
BROUWER_QARY = "Brouwer's table, from an undated copy"
BROUWER_MIXED = "Brouwer's table, November 2026"
TERNARY_WEIGHT, DNA = "Östergård and Svanström, 2002", "King and Gaborit's table, 2010"


def read_data(name: str) -> list[dict[str, str]]:
    """Return the rows of a table that ships with the package."""
    text = (resources.files(__package__) / name).read_text(encoding="utf-8")
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


class Published(NamedTuple):
    """The best published bounds on one cell, with their sources; ``None`` where there is none."""

    lower: int | None = None
    upper: int | None = None
    lower_source: str = ""
    upper_source: str = ""

    def __repr__(self) -> str:
        if self.lower_source == self.upper_source:
            return f"{self.lower}{'' if self.lower == self.upper else f' to {self.upper}'} ({self.lower_source})"
        sides = (("at least", self.lower, self.lower_source), ("at most", self.upper, self.upper_source))
        return ", ".join(f"{side} {value} ({source})" for side, value, source in sides if value is not None)


def _claimed_in(place: str, year: str) -> str:
    return f"claimed in {place}" if year in place else f"claimed in {place}, {year}"


def _best(tables: dict[str, str], claims: str, year: str = "2026") -> dict[Any, Published]:
    """Return each cell's best bounds, from the files of ``tables`` with their sources and a file of later claims."""
    cells: dict[Cell, Published] = {}
    tabulated = [(row, source) for table, source in tables.items() for row in read_data(table)]
    for row, origin in tabulated + [(row, _claimed_in(row["repository"], year)) for row in read_data(claims)]:
        key = Cell.from_row(row).normalised()
        cell = cells.get(key, Published())
        if row["lower"] and (cell.lower is None or int(row["lower"]) > cell.lower):
            cell = cell._replace(lower=int(row["lower"]), lower_source=origin)
        if row["upper"] and (cell.upper is None or int(row["upper"]) < cell.upper):
            source = f"Brouwer's table, {row['upper_date']}" if row.get("upper_date") else origin
            cell = cell._replace(upper=int(row["upper"]), upper_source=source)
        cells[key] = cell
    return cells


@cache
def published_cells() -> dict[Cell, Published]:
    """Return the published bounds on `A(n, d, w)`, by normalised parameters."""
    return _best({"known_bounds.csv": BROUWER, "more_bounds.csv": BROUWER_FURTHER}, "later_claims.csv")


@cache
def published_unrestricted_cells() -> dict[Cell, Published]:
    """Return the published bounds on `A(n, d)`, by normalised parameters."""
    return _best({"unrestricted_bounds.csv": BROUWER_UNRESTRICTED}, "unrestricted_claims.csv")


@cache
def published_qary_cells() -> dict[Cell, Published]:
    """Return the published bounds on `A_q(n, d)` for `q > 2`."""
    return _best({"qary_bounds.csv": BROUWER_QARY}, "qary_claims.csv", year="")


@cache
def published_cells_of_parts() -> dict[Cell, Published]:
    """Return the published bounds for mixed alphabets, a weight over three letters, and a GC content."""
    tables = {"mixed_bounds.csv": BROUWER_MIXED, "ternary_cw_bounds.csv": TERNARY_WEIGHT, "dna_gc_bounds.csv": DNA}
    return _best(tables, "parts_claims.csv", year="")


PLAIN_TABLES = (published_cells, published_unrestricted_cells, published_qary_cells)


def all_published_cells() -> dict[Cell, Published]:
    """Return the published bounds on `A(n, d, w)`, `A(n, d)` and `A_q(n, d)`, by normalised parameters."""
    return {cell: known for table in PLAIN_TABLES for cell, known in table().items()}


def published_for(cell: Cell) -> Published | None:
    """Return the published bounds on a cell of any space; ``None`` if the package has none."""
    name = cell.plainer().normalised()
    return next((table()[name] for table in (*PLAIN_TABLES, published_cells_of_parts) if name in table()), None)


def published(n: Any, d: Any, w: Any = None, *, q: Any = None, gc: Any = None) -> Published | None:
    """
    Return the published bounds on a cell, named as for :class:`CodeBound`; ``None`` if the package has none.

    EXAMPLES::

        sage: from sage_cwsdp import published
        sage: published(17, 6, 7)
        166 to 206 (Brouwer's table, September 2026)
        sage: published(20, 8)
        256 (Brouwer's table, October 2026)
        sage: published(7, 4, q=4)
        at least 128 (Brouwer's table, from an undated copy), at most 155 (Brouwer's table, November 2026)
        sage: published(12, 5, q=[2] * 11 + [3])
        38 to 43 (Brouwer's table, November 2026)
    """
    return published_for(Cell.checked(n, d, w, q, gc))
