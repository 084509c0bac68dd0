"""
Search the open cells for bounds below the published ones; keep their certificates and rewrite docs/records.md.

Every attempt is logged as it ends, so the command can be stopped and run again.
"""

import argparse
import csv
import math
import multiprocessing
import time
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from functools import cache
from typing import NamedTuple

from page import FOLDER, LOG, attempts, certificates, is_record, write_page
from reproduce_paper import RESULTS, key

from sage_cwsdp import CertificateFolder, CWBound, ProgramTooLarge, SolverError
from sage_cwsdp.data.published import published, published_cells, read_data
from sage_cwsdp.display.render import render
from sage_cwsdp.parameters import Parameters
from sage_cwsdp.proof.claim import with_all_premises
from sage_cwsdp.support.files import write_text
from sage_cwsdp.support.resources import default_threads


class Stage(NamedTuple):
    """A program, how many solves it takes, and how much it tends to gain on each stage that may precede it."""

    level: str
    strengthen: bool
    solves: int
    gains: dict[str, float]


STAGES = {
    "A3": Stage("A3", False, 1, {}),
    "A3+": Stage("A3", True, 4, {"A3": 0.03}),
    "B4": Stage("B4", False, 1, {"A3": 0.04}),
    "B4+": Stage("B4", True, 4, {"B4": 0.012}),
    "A4": Stage("A4", False, 1, {"B4": 0.05}),
    "A4+": Stage("A4", True, 4, {"A4": 0.012}),
}
LEAST_CHANCE = 0.03
HEADLINES = {(22, 8, 10), (22, 8, 11)}


@cache
def expected(cell, level):
    return CWBound(*cell).estimate(level, threads=1)


def expected_seconds(cell, level):
    return expected(cell, level).seconds


def promise(cell, name, bounds):
    """Return the chance of a new record for each second, where gains are taken to be exponentially distributed."""
    stage, target = STAGES[name], published(*cell).upper
    chances = [
        math.exp(-max(0, 1 - (target - 0.5) / bounds[before]) / gain)
        for before, gain in stage.gains.items()
        if before in bounds
    ]
    chance = max(chances, default=0) if stage.gains else 1
    if name in bounds or chance < LEAST_CHANCE:
        return 0
    worth = 0.25 if min(bounds.values(), default=target) < target else 1  # improving a record counts less
    return worth * chance / (1 + stage.solves * expected_seconds(cell, stage.level))


def attempt(cell, name):
    """Return the certificate, or None after a failure, and the seconds spent."""
    stage, started = STAGES[name], time.process_time()
    limit = 300 + 4 * stage.solves * expected_seconds(cell, stage.level)
    options = {"strengthen": True, "premises": FOLDER} if stage.strengthen else {}
    try:
        result = CWBound(*cell).solve(stage.level, threads=1, time_limit=limit, **options)
    except (ProgramTooLarge, SolverError) as error:
        print(error, flush=True)
        return None, time.process_time() - started
    return result.certificate, result.seconds if result.from_cache else time.process_time() - started


def keep(certificate):
    cell = certificate.parameters
    if certificate.bound < published(*cell).upper and CertificateFolder(FOLDER).add(certificate):
        print(certificate.statement(), "against", published(*cell).upper, flush=True)


def prune():
    """Remove the certificates that are no records, and on which none rests."""
    wanted = [c for c in certificates() if is_record(c) or c.parameters in HEADLINES]
    cited = {certificate.parameters for certificate in with_all_premises(wanted)}
    for path in FOLDER.glob("*.cert"):
        if tuple(map(int, path.stem.split("-"))) not in cited:
            path.unlink()


def logged_bounds(log, again):
    """Return each open cell's bound by stage, without the attempts that should be repeated."""
    bounds = {cell: {} for cell, known in published_cells().items() if known.upper and known.upper != known.lower}
    levels = {key(row): row["level"] for row in read_data("paper_tables.csv")}
    for row in csv.DictReader(RESULTS.read_text().splitlines()):
        bounds.get(key(row), {})[levels[key(row)]] = float(row["ours"].removeprefix("<="))
    least, outdated = {}, set()
    for row in log:
        cell, bound = Parameters(*key(row)), float(row["bound"] or "inf")
        bounds[cell][row["stage"]] = bound
        outdated.discard((cell, row["stage"]))
        if again and bound < least.get(cell, math.inf):
            longer = {Parameters(cell.n + 1, cell.d, cell.w + ones).normalised() for ones in (0, 1)}
            outdated |= {(other, name) for other in longer for name in STAGES if STAGES[name].strengthen}
        least[cell] = min(bound, least.get(cell, math.inf))
    kept = {certificate.parameters: certificate.bound for certificate in certificates()}
    return {
        cell: {
            name: bound
            for name, bound in stages.items()
            if (cell, name) not in outdated and bound >= min(published(*cell).upper, kept.get(cell, math.inf))
        }
        for cell, stages in bounds.items()
    }


def search(stages, max_variables, minutes, processes, again):
    deadline, log = time.monotonic() + 60 * minutes, attempts()
    bounds = logged_bounds(log, again)

    def next_job(busy):
        left = deadline - time.monotonic()
        jobs = [
            (name == "A3", name == "A3+", -cell.n if name == "A3+" else 0, worth, cell, name)  # premises come first
            for cell in bounds.keys() - {cell for cell, _ in busy}
            for name in stages
            if (worth := promise(cell, name, bounds[cell]))
            and STAGES[name].solves * expected_seconds(cell, STAGES[name].level) < left
            and expected(cell, STAGES[name].level).variables <= max_variables
        ]
        return max(jobs)[-2:] if jobs else None

    with ProcessPoolExecutor(processes, multiprocessing.get_context("spawn")) as pool:
        running = {}
        while True:
            while len(running) < processes and (job := next_job(running.values())):
                running[pool.submit(attempt, *job)] = job
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                (cell, name), (certificate, seconds) = running.pop(future), future.result()
                bounds[cell][name] = int(certificate.bound) if certificate else math.inf
                if certificate:
                    keep(certificate)
                bound = bounds[cell][name] if certificate else ""
                log.append({**cell._asdict(), "stage": name, "bound": bound, "seconds": f"{seconds:.1f}"})
                write_text(LOG, render(log, "csv") + "\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stages", nargs="*", choices=STAGES, default=list(STAGES), help="none: only write the page")
    parser.add_argument("--max-variables", type=int, default=25_000)
    parser.add_argument("--minutes", type=float, default=180, help="start nothing that is expected to end later")
    parser.add_argument("--processes", type=int, default=default_threads())
    parser.add_argument("--again", action="store_true", help="repeat strengthened stages whose premises have improved")
    arguments = parser.parse_args()
    search(arguments.stages, arguments.max_variables, arguments.minutes, arguments.processes, arguments.again)
    prune()
    write_page()
