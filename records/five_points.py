"""
Solve the five-point programs beside A4, cheapest first, and fill in docs/results.md.

The command can be stopped and run again: it goes on with the runs that logs/five_point_results.csv
does not have or has only up to a time limit, and within a run from its checkpoint. Bounds for open cells go
to the certificates; `python records/adopt.py` then checks and lists them.
"""

import argparse
import math
from functools import cache
from typing import NamedTuple

from common.pages import fill_pages
from common.places import DOCS, FOLDER, LOGS, SEARCH_LOG, TOLERANCES, open_cells
from verify_all import never_accepted

from sage_cwsdp import CertificateFolder, CodeBound
from sage_cwsdp.cell import FIELDS, Cell
from sage_cwsdp.data.published import published, published_cells
from sage_cwsdp.result import TIME_LIMIT
from sage_cwsdp.support.log import Log, whole_number
from sage_cwsdp.support.render import render
from sage_cwsdp.support.resources import default_threads
from sage_cwsdp.tables.attempts import STAGES, Attempts

LOG = LOGS / "five_point_results.csv"
COLUMNS = (*FIELDS, "level", "variables", "feasible", "proved", "bound", "threads", "seconds", "status")

# The relative gap of each run. A + marks added inequalities, and a - that the distance d + 2 is left out.
UNRESTRICTED = {
    (17, 8): {"A4": 1e-6, "B5": 3e-4, "A5b1": 3e-4, "A5b2": 3e-4, "A5": 3e-4},
    (21, 10): {"A4": 1e-6, "B5-": 3e-4, "A5b2-": 3e-4, "A5-": 1e-3, "B5": None, "A5b2": 1e-2},
    (22, 10): {"A4": 1e-6, "B5-": 3e-4, "A5b2-": 3e-4, "A5b2": TOLERANCES[(22, 10), "A5b2"]},
    (25, 12): {"A4": 1e-6, "B5-": 3e-4, "A5b2-": 1e-3, "B5": None},
}
LEVELS = ("A4", "B5", "A5b1", "A5b2", "A5")
MEMORY_LIMIT = "20GB"
PACKINGS = {"A4": 1e-4, "A4+": None, "B5+": None}
LONGEST_PACKING = 33


class Run(NamedTuple):
    cell: tuple
    name: str

    def arguments(self):
        """Return the arguments of the solve. A minus sign leaves the distance d + 2 out of the even codes."""
        without = {"constraints": f"A{self.cell.d + 2} == 0", "even": True} if self.name.endswith("-") else {}
        return {"level": self.name.removesuffix("-"), **without}


def planned_runs():
    """Return each run's gap: for the cells above, and for the open ones that are packings of triples."""
    packings = [
        cell
        for cell, known in published_cells().items()
        if cell.n <= LONGEST_PACKING and cell.w == cell.d // 2 + 2 and known.lower and known.lower < (known.upper or 0)
    ]
    cells = {Cell.checked(*cell): gaps for cell, gaps in UNRESTRICTED.items()} | dict.fromkeys(packings, PACKINGS)
    return {Run(cell, name): gap for cell, gaps in cells.items() for name, gap in gaps.items()}


def _log():
    def check(row):
        return Cell.from_row(row), whole_number(row, "threads"), whole_number(row, "seconds"), float(row["proved"])

    return Log(LOG, COLUMNS, check, key=(*FIELDS, "level"), optional=FIELDS, newest=("q",))


def read_log():
    return {Run(Cell.from_row(row), row["level"]): row for row in _log().rows()}


def solved(run, gap, threads, minutes):
    bounds = CodeBound(**run.cell.fields)
    limits = {"time_limit": minutes and 60 * minutes, "memory_limit": MEMORY_LIMIT}
    result = bounds.solve(**run.arguments(), tolerance=gap, threads=threads, **limits)
    if not result.constraints and run.cell in open_cells():
        CertificateFolder(FOLDER).add(result.certificate)
    if run.name in STAGES:
        Attempts(SEARCH_LOG).add(run.cell, run.name, result.certificate.bound, result.seconds)
    earlier = read_log().get(run, {}).get("seconds", 0)
    return {
        **run.cell.fields,
        "level": run.name,
        "variables": bounds.program(run.name.rstrip("+-"), result.constraints, result.even).num_variables,
        "feasible": f"{math.floor(1000 * result.lower) / 1000:.3f}" if math.isfinite(result.lower) else "",
        "proved": result.decimal(3),
        "bound": int(result.bound),
        "threads": threads,
        "seconds": int(earlier) + round(result.seconds),
        "status": result.status,
    }


def known_range(cell):
    return f"{published(*cell).lower} to {published(*cell).upper}"


def cost(row):
    if row["level"] == "A4":  # whose times are in the benchmark
        return row["variables"]
    threads = f" on {row['threads']} threads" * (int(row["threads"]) > 1)
    return f"{row['variables']}; {row['seconds']} s{threads}" + ", stopped" * (row["status"] == TIME_LIMIT)


@cache
def accepted_record(cell):
    cell = Cell.checked(*cell)
    record = CertificateFolder(FOLDER).certificate_of(cell)
    if record and cell.stem in {path.stem for path in never_accepted()}:
        record.verify()
    return record


def optimum(cell, level, log):
    """Return the range of a level's optimum, from its own runs, the weaker levels and the shipped certificate."""
    own = [log[cell, name] for name in (level, f"{level}-") if (cell, name) in log]
    if level == "A4" or not own:
        return own[0]["proved"] if own else None
    weaker = LEVELS[: LEVELS.index(level) + 1]
    proved = [float(log[cell, name]["proved"]) for name in weaker if (cell, name) in log]
    if (record := accepted_record(cell)) and record.method in weaker:
        proved.append(math.ceil(1000 * record.upper) / 1000)
    return f"{max(float(row['feasible'] or 1) for row in own):.3f} to {min(proved):.3f}"


def figures():
    runs, log = planned_runs(), read_log()
    values = [
        {"cell": f"({n},{d})", "published": known_range((n, d))} | {name: optimum((n, d), name, log) for name in LEVELS}
        for n, d in UNRESTRICTED
    ]
    costs = [
        {"cell": f"({n},{d})", "without distance": d + 2 if mark else None}
        | {name: cost(log[(n, d), name + mark]) if ((n, d), name + mark) in log else None for name in LEVELS}
        for n, d in UNRESTRICTED
        for mark in ("", "-")
        if any(((n, d), name + mark) in log for name in LEVELS)
    ]
    cells = sorted({run.cell for run in runs} - set(UNRESTRICTED), key=lambda cell: (cell.d, cell.n))
    packings = [
        {**cell.fields, "published": known_range(cell), "A4": log[cell, "A4"]["proved"]}
        | {name: log[cell, name]["bound"] for name in ("A4+", "B5+")}
        | {"variables; time of B5+": cost(log[cell, "B5+"])}
        for cell in cells
        if all((cell, name) in log for name in PACKINGS)
    ]
    tables = {"values": values, "costs": costs, "packings": packings}
    rendered = {f"five-point-{name}": render(rows, "markdown") for name, rows in tables.items()}
    return rendered | {"five-point-done": len(packings), "five-point-total": len(cells)}


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", nargs="*", metavar="N,D[,W]", help="only these; none: only write the page")
    parser.add_argument("--max-variables", type=int, default=10**6, help="leave larger programs for later")
    parser.add_argument("--levels", nargs="+", metavar="LEVEL", help="only these")
    parser.add_argument("--minutes", type=float, help="the time limit of each run")
    parser.add_argument("--threads", type=int, default=default_threads())
    arguments, runs = parser.parse_args(arguments), planned_runs()
    names = {",".join(map(str, run.cell)): run.cell for run in runs}
    if unknown := set(arguments.cells or ()) - set(names):
        parser.error(f"no run is planned for {' or '.join(sorted(unknown))}")
    cells = names.values() if arguments.cells is None else [names[name] for name in arguments.cells]
    levels = {run.name for run in runs}
    if unknown := set(arguments.levels or ()) - levels:
        parser.error(f"no run is planned at the level {' or '.join(sorted(unknown))}")
    finished = {run for run, row in read_log().items() if row["status"] != TIME_LIMIT}
    missing = [run for run in runs if run.cell in cells and run.name in (arguments.levels or levels)]
    missing = [run for run in missing if run not in finished]
    estimates = {run: CodeBound(**run.cell.fields).estimate(**run.arguments()) for run in missing}
    for run in sorted(missing, key=lambda run: estimates[run].seconds):
        if estimates[run].variables <= arguments.max_variables:
            row = solved(run, runs[run], arguments.threads, arguments.minutes)
            _log().add(row)
            print(*row.values(), flush=True)
    fill_pages(figures(), [DOCS / "results.md"])


if __name__ == "__main__":
    main()
