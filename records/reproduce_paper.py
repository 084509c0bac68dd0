"""
Recompute the rows of the two tables in Polak's paper, smallest first, and rewrite docs/paper.md.

Each row is proved by a certificate in the store. The command can be stopped and run again: it
goes on with the rows that are missing from paper_results.csv.
"""

import argparse
import csv
from pathlib import Path

from sage_cwsdp import CWBound
from sage_cwsdp.data.published import read_data
from sage_cwsdp.display.render import render
from sage_cwsdp.support.files import write_text

RESULTS = Path(__file__).parent / "paper_results.csv"
PAGE = Path(__file__).parent.parent / "docs" / "paper.md"

TEXT = """# The paper's tables

The {total} rows of Tables 2 and 3 in S. Polak, *Semidefinite programming bounds for constant weight codes*
(arXiv:1703.05171). {done} are recomputed here with certificates, and {equal} of those equal the paper's bound.
`python records/reproduce_paper.py` computes the missing rows and writes this page.

The proved value is the certificate's, rounded up. The solver stops once its floor is settled, so it is an upper
bound on the optimum and not all of its decimals are the optimum's. Times are wall seconds on 2 cores, proof
included, and some were taken beside other work; [the benchmark](benchmark.md) has the careful ones.

{table}
"""


def key(row):
    return tuple(int(row[name]) for name in "ndw")


def write_page(paper, results):
    rows = [
        {**{name: row[name] for name in ("n", "d", "w", "level")}, "paper": row["bound"]}
        | {name: results.get(key(row), {"ours": "not run"}).get(name) for name in ("ours", "proved_value", "seconds")}
        for row in paper
    ]
    equal = sum(row["ours"] == row["paper"] for row in rows)
    PAGE.write_text(TEXT.format(total=len(paper), done=len(results), equal=equal, table=render(rows, "markdown")))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--max-variables", type=int, default=10**6, help="leave larger rows for later")
    parser.add_argument("--again", action="store_true", help="forget paper_results.csv")
    arguments = parser.parse_args()
    paper = read_data("paper_tables.csv")
    lines = RESULTS.read_text().splitlines() if RESULTS.exists() and not arguments.again else []
    results = {key(row): row for row in csv.DictReader(lines)}
    estimates = {key(row): CWBound(*key(row)).estimate(row["level"]) for row in paper}
    for row in sorted(paper, key=lambda row: estimates[key(row)].seconds):
        if key(row) in results or estimates[key(row)].variables > arguments.max_variables:
            continue
        result = CWBound(*key(row)).solve(row["level"])
        ours = str(result.bound) if result.settled else f"<={result.bound}"
        print(
            result.parameters.symbol(row["level"]),
            ours,
            "" if ours == row["bound"] else f"DIFFERS from {row['bound']}",
            flush=True,
        )
        figures = {"ours": ours, "proved_value": result.decimal(4), "seconds": f"{result.seconds:.1f}"}
        results[key(row)] = {**result.parameters._asdict(), **figures}
        write_text(RESULTS, render(list(results.values()), "csv") + "\n")
        write_page(paper, results)
    write_page(paper, results)


if __name__ == "__main__":
    main()
