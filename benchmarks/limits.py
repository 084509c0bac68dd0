"""
Check on a seeded sample of cells, of both kinds and all lengths, that limits are kept and estimates are right.

Each cell gets ``upper_bound`` with an effort, and one solve: every other one under a time limit. Rows are
appended to a log as they come, so the command can be stopped and run again. One thread is used, and the
estimates are compared with processor time.
"""

import argparse
import json
import random
import time
import warnings
from pathlib import Path

from sage_cwsdp import CodeBound, CWBound, SolverError
from sage_cwsdp.model.levels import PROGRAM_LEVELS

CELLS = 200
LONGEST = 6  # seconds; solves with a longer estimate are not drawn without a time limit
PATIENCE = 5  # such a solve is stopped after so many times its estimate, and then counts as missed
OPTIONS = {"threads": 1, "cache": False}


def drawn_cell(draw):
    n = draw.randint(8, 40) if draw.random() < 0.4 else draw.randint(41, 128)
    if draw.random() < 0.3:
        return CodeBound(n, draw.randint(3, 2 * n // 3))
    w = draw.randint(3, n // 2)
    return CWBound(n, 2 * draw.randint(2, w - 1), w)


def drawn_solve(draw, bounds, longest):
    """Return one of the two costliest requests that are expected to end in time."""
    strengthen = draw.random() < 0.4
    for options in ({**OPTIONS, "strengthen": strengthen}, OPTIONS):
        affordable = []
        for level in PROGRAM_LEVELS:
            if bounds.program(level).exists and (estimate := bounds.estimate(level, **options)).seconds <= longest:
                affordable.append((level, options, estimate.seconds))
        if affordable:
            return draw.choice(affordable[-2:])
    raise AssertionError("Delsarte's bound is always affordable")


def measure(index):
    draw = random.Random(index)
    bounds, effort = drawn_cell(draw), draw.choice([0.5, 1, 2])
    started = time.monotonic()
    bounds.upper_bound(effort, **OPTIONS)
    row = {"index": index, "cell": list(bounds.parameters), "effort": effort, "spent": time.monotonic() - started}
    limit = draw.choice([0.5, 1, 2]) if index % 2 else None
    level, options, expected = drawn_solve(draw, bounds, LONGEST + 2 * (limit or 0))
    phases, processor = [], time.process_time()

    def note(line):
        name = line.split("] ")[1].split(":")[0]
        if not phases or phases[-1][0] != name:
            phases.append((name, time.monotonic()))

    try:
        status = bounds.solve(level, time_limit=limit or PATIENCE * (expected + 1), progress=note, **options).status
    except SolverError as error:
        status = f"failed: {error}"
    ends = [moment for _, moment in phases[1:]] + [time.monotonic()]
    spans = [(name, end - start) for (name, start), end in zip(phases, ends, strict=False)]
    before_search = next((i for i, (name, _) in enumerate(spans) if name == "solving"), len(spans))
    on_top = [s for i, (name, s) in enumerate(spans) if name == "proving" or (name == "building" and i < before_search)]
    return row | {
        "level": level + "+" * options.get("strengthen", False),
        "status": status,
        "limit": limit,
        "limited": sum(seconds for _, seconds in spans) - sum(on_top),
        "expected": expected,
        "seconds": time.process_time() - processor,
        "spans": [(name, round(seconds, 2)) for name, seconds in spans],
    }


def is_estimated(row):
    return row["status"] != "time limit" and 1 / 3 <= row["seconds"] / row["expected"] <= 3


def summary(rows):
    limited = [row for row in rows if row["limit"]]
    long = [row for row in rows if not row["limit"] and max(row["expected"], row["seconds"]) > 2]
    checks = {
        "efforts kept to within 50% and 2 s": (rows, lambda row: row["spent"] <= 1.5 * row["effort"] + 2),
        "time limits kept to within 50% and 2 s": (limited, lambda row: row["limited"] <= 1.5 * row["limit"] + 2),
        "times over 2 s estimated within a factor of 3": (long, is_estimated),
    }
    for name, (group, holds) in checks.items():
        misses = [row["index"] for row in group if not holds(row)]
        print(f"{name}: {len(group) - len(misses)} of {len(group)}" + (f"; not in rows {misses}" if misses else ""))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    parser.add_argument("--first", type=int, default=0, help="another sample starts at another number")
    parser.add_argument("--cells", type=int, default=CELLS)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    CWBound(18, 6, 6).B4(**OPTIONS)  # imports Sage and loads the kernels
    rows = [json.loads(line) for line in arguments.log.read_text().splitlines()] if arguments.log.exists() else []
    for index in sorted(set(range(arguments.first, arguments.first + arguments.cells)) - {r["index"] for r in rows}):
        rows.append(measure(index))
        with arguments.log.open("a") as log:
            print(json.dumps(rows[-1]), file=log)
    summary(rows)
