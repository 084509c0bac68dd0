"""Recompute a table of published bounds, and write a page that lists ours beside them."""

import argparse
import csv
from pathlib import Path

from sage_cwsdp.bound import bounds_on
from sage_cwsdp.display.render import render
from sage_cwsdp.parameters import parameters_in
from sage_cwsdp.support.files import write_text

DOCS = Path(__file__).parent.parent / "docs"
METHOD = """\
The proved value is the certificate's, rounded up. The solver stops once its floor is settled, so it is an upper
bound on the optimum and not all of its decimals are the optimum's. Times are wall seconds on up to 2 cores, proof
included, and some were taken beside other work; [the benchmark](benchmark.md) has the careful ones."""


def write_page(page, text, published, results):
    rows = [
        {**cell._asdict(), "level": row["level"], "published": row["bound"]}
        | {name: results.get(cell, {"ours": "not run"}).get(name) for name in ("ours", "proved_value", "seconds")}
        for cell, row in published.items()
    ]
    counts = {"total": len(rows), "done": len(results), "equal": sum(row["ours"] == row["published"] for row in rows)}
    write_text(DOCS / page, text.format(**counts, method=METHOD, table=render(rows, "markdown")))


def reproduce(description, rows, log, page, text):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--max-variables", type=int, default=10**6, help="leave larger rows for later")
    parser.add_argument("--again", action="store_true", help=f"forget {log.name}")
    arguments = parser.parse_args()
    published = {parameters_in(row): row for row in rows}
    lines = log.read_text().splitlines() if log.exists() and not arguments.again else []
    results = {parameters_in(row): row for row in csv.DictReader(lines)}
    estimates = {cell: bounds_on(*cell).estimate(row["level"]) for cell, row in published.items()}
    for cell in sorted(published, key=lambda cell: estimates[cell].seconds):
        if cell in results or estimates[cell].variables > arguments.max_variables:
            continue
        level, bound = published[cell]["level"], published[cell]["bound"]
        result = bounds_on(*cell).solve(level)
        ours = str(result.bound) if result.settled else f"<={result.bound}"
        print(cell.symbol(level), ours, "" if ours == bound else f"DIFFERS from {bound}", flush=True)
        figures = {"ours": ours, "proved_value": result.decimal(4), "seconds": f"{result.seconds:.1f}"}
        results[cell] = {**cell._asdict(), **figures}
        write_text(log, render(list(results.values()), "csv") + "\n")
        write_page(page, text, published, results)
    write_page(page, text, published, results)
