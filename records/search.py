"""
Search the open cells for bounds below the published ones; keep their certificates and rewrite docs/records.md.

Every attempt is logged as it ends, so the command can be stopped and run again.
"""

import argparse
import math
import multiprocessing
import shutil
import tempfile
import time
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from functools import cache
from pathlib import Path
from typing import NamedTuple

from page import FOLDER, LOG, attempts, write_page

from sage_cwsdp import Certificate, CWBound, ProgramTooLarge, SolverError
from sage_cwsdp.files import write_text
from sage_cwsdp.parameters import Parameters
from sage_cwsdp.resources import default_threads
from sage_cwsdp.tables.published import published, published_cells
from sage_cwsdp.tables.render import render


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
    "B4+": Stage("B4", True, 4, {"B4": 0.012, "A3+": 0.003}),
    "A4": Stage("A4", False, 1, {"B4": 0.025}),
    "A4+": Stage("A4", True, 4, {"A4": 0.012}),
}
LEAST_CHANCE = 0.03
MAX_NESTED_BYTES = 1_300_000  # a certificate holds its premises, and the folder must stay under 40 MB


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
    try:
        result = CWBound(*cell).solve(stage.level, strengthen=stage.strengthen, threads=1, time_limit=limit)
    except (ProgramTooLarge, SolverError) as error:
        print(error, flush=True)
        return None, time.process_time() - started
    return result.certificate, result.seconds if result.from_cache else time.process_time() - started


def keep(certificate):
    cell = certificate.parameters
    path = FOLDER / ("-".join(map(str, cell)) + ".cert")
    if certificate.bound < (Certificate.load(path).bound if path.exists() else published(*cell).upper):
        with tempfile.TemporaryDirectory() as scratch:
            certificate.save(draft := Path(scratch) / path.name)
            fits = draft.stat().st_size <= MAX_NESTED_BYTES or not certificate.premises
            if fits:
                shutil.copy(draft, path)
        print(certificate.statement(), "against", published(*cell).upper, "" if fits else "(too large)", flush=True)


def search(stages, max_variables, minutes, processes):
    deadline, log = time.monotonic() + 60 * minutes, attempts()
    bounds = {cell: {} for cell, known in published_cells().items() if known.upper and known.upper != known.lower}
    for row in log:
        bounds[Parameters(*(int(row[name]) for name in "ndw"))][row["stage"]] = float(row["bound"] or "inf")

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
    arguments = parser.parse_args()
    search(arguments.stages, arguments.max_variables, arguments.minutes, arguments.processes)
    write_page()
