"""Recompute a table of published bounds, and list ours beside them in the manual."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from sage_cwsdp import CodeBound
from sage_cwsdp.cell import FIELDS, Cell
from sage_cwsdp.support.log import Log, Row
from sage_cwsdp.support.render import render

from .pages import fill_pages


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

    def main(self, description: str, arguments: Sequence[str] | None = None) -> None:
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("--max-variables", type=int, default=10**6, help="leave larger rows for later")
        parser.add_argument("--again", action="store_true", help=f"forget {self.log.path.name}")
        given = parser.parse_args(arguments)
        if given.again:
            self.log.update(lambda rows: [])
        done = self.results()
        estimates = {
            cell: CodeBound(**cell.fields).estimate(row["level"])
            for cell, row in self.published.items()
            if cell not in done
        }
        for cell in sorted(estimates, key=lambda cell: estimates[cell].seconds):
            if estimates[cell].variables <= given.max_variables:
                self.solve(cell)
                fill_pages(self.figures())
        fill_pages(self.figures())
