"""Bounds published by others. They are shown beside ours, and never used in a proof."""

import csv
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

from ..parameters import Parameters

BROUWER = "Brouwer's table, September 2026"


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


@cache
def published_cells() -> dict[Parameters, Published]:
    """Return the published bounds of all cells, by normalised parameters."""
    cells: dict[Parameters, Published] = {}
    for row in read_data("known_bounds.csv") + read_data("later_claims.csv"):
        source = f"claimed in {row['repository']}, 2026" if "repository" in row else BROUWER
        key = Parameters(int(row["n"]), int(row["d"]), int(row["w"])).normalised()
        cell = cells.get(key, Published())
        if row["lower"] and (cell.lower is None or int(row["lower"]) > cell.lower):
            cell = cell._replace(lower=int(row["lower"]), lower_source=source)
        if row["upper"] and (cell.upper is None or int(row["upper"]) < cell.upper):
            cell = cell._replace(upper=int(row["upper"]), upper_source=source)
        cells[key] = cell
    return cells


def published(n: Any, d: Any, w: Any) -> Published | None:
    """
    Return the published bounds on `A(n, d, w)`, or ``None`` if the package has none.

    EXAMPLES::

        sage: from sage_cwsdp import published
        sage: published(17, 6, 7)
        166 to 206 (Brouwer's table, September 2026)
    """
    return published_cells().get(Parameters.checked(n, d, w).normalised())
