"""
Recompute tables of published bounds, cheapest rows first, and list ours beside them in docs/results.md.

The command can be stopped and run again: it goes on with the rows that are missing from a table's log,
and within a row from its checkpoint.
"""

import argparse
import math
from collections.abc import Sequence
from pathlib import Path

from common.pages import fill_pages
from common.places import LOGS

from sage_cwsdp import CodeBound
from sage_cwsdp.cell import FIELDS, Cell
from sage_cwsdp.data.published import read_data
from sage_cwsdp.support.log import Log, Row
from sage_cwsdp.support.render import render


class Reproduction:
    """The ``rows`` of a published table, and the log of ours. The names of its figures start with ``name``."""

    def __init__(self, name: str, rows: Sequence[Row], log: Path) -> None:
        self.name, self.published = name, {Cell.from_row(row): row for row in rows}
        columns = (*FIELDS, "ours", "proved_value", "seconds")
        self.log = Log(log, columns, Cell.from_row, key=FIELDS, optional=FIELDS, newest=("q",))

    def results(self) -> dict[Cell, Row]:
        return {Cell.from_row(row): row for row in self.log.rows()}

    def figures(self) -> dict[str, object]:
        results = self.results()
        rows = [
            {**cell.fields, "level": row["level"], "published": row["bound"]}
            | {name: results.get(cell, {"ours": "not run"}).get(name) for name in ("ours", "proved_value")}
            for cell, row in self.published.items()
        ]
        return {
            f"{self.name}-total": len(rows),
            f"{self.name}-done": len(results),
            f"{self.name}-equal": sum(row["ours"] == row["published"] for row in rows),
            f"{self.name}-rows": render(rows, "markdown"),
        }

    def solve(self, cell: Cell) -> None:
        level, bound = self.published[cell]["level"], self.published[cell]["bound"]
        result = CodeBound(**cell.fields).solve(level)
        ours = str(result.bound) if result.settled else f"<={result.bound}"
        print(cell.symbol(level), ours, "" if ours == bound else f"DIFFERS from {bound}", flush=True)
        figures = {"ours": ours, "proved_value": result.decimal(4), "seconds": f"{result.seconds:.1f}"}
        self.log.add({**cell.fields, **figures})

    def complete(self, max_variables: float = math.inf) -> None:
        """Solve the rows that the log lacks."""
        done = self.results()
        estimates = {
            cell: CodeBound(**cell.fields).estimate(row["level"])
            for cell, row in self.published.items()
            if cell not in done
        }
        for cell in sorted(estimates, key=lambda cell: estimates[cell].seconds):
            if estimates[cell].variables <= max_variables:
                self.solve(cell)
                fill_pages(self.figures())
        fill_pages(self.figures())


def _rows(file: str, level: str) -> list[Row]:
    return [row for row in read_data(file) if row["level"] == level]


TABLES = [
    Reproduction("paper", read_data("paper_tables.csv"), LOGS / "paper_results.csv"),
    Reproduction(
        "four-point",
        [row for row in _rows("unrestricted_programs.csv", "A4") if row["bound"].isdigit()],
        LOGS / "unrestricted_results.csv",
    ),
    Reproduction("qary-schrijver", _rows("qary_programs.csv", "schrijver"), LOGS / "qary_schrijver_results.csv"),
    Reproduction("qary-pairs", _rows("qary_programs.csv", "pairs"), LOGS / "qary_pairs_results.csv"),
]


def figures() -> dict[str, object]:
    return {name: value for table in TABLES for name, value in table.figures().items()}


if __name__ == "__main__":
    tables = {table.name: table for table in TABLES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", choices=tables)
    parser.add_argument("--max-variables", type=int, default=math.inf, help="leave larger rows for later")
    parser.add_argument("--again", action="store_true", help="forget the logs of these tables")
    given = parser.parse_args()
    for name in given.tables:
        if given.again:
            tables[name].log.update(lambda rows: [])
        tables[name].complete(given.max_variables)
