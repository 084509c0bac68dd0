"""Time the ladder of programs, with the peers beside it, and rewrite docs/benchmark.md."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measure import bounds_on
from page import RESULTS, save, write_page
from peers import SETTINGS, Peers

from sage_cwsdp.support.resources import default_threads

HERE = Path(__file__).parent
UNIT_ORDER = 15_935
TUNING = ("B4", (18, 6, 6))
WARMING = [TUNING, ("A4", (18, 6, 6)), ("A4", (6, 3, None, 4))]  # between them, these compile every kernel

# Name: level, cell, options, and the peers' cap as a multiple of our time (0: no peers).
LADDER = {
    "A3(32,10,16)": ("A3", (32, 10, 16), {}, 0),
    "A3+(27,10,12)": ("A3", (27, 10, 12), {"strengthen": True}, 0),
    "B4(17,6,7)": ("B4", (17, 6, 7), {}, 70),
    "B4(25,8,8)": ("B4", (25, 8, 8), {}, 160),
    "B4(22,8,11)": ("B4", (22, 8, 11), {}, 0),
    "B4(22,8,11) on 1 thread": ("B4", (22, 8, 11), {"threads": 1}, 0),
    "B4(22,8,10)": ("B4", (22, 8, 10), {}, 0),
    **{
        f"A4({n},{d},{w})": ("A4", (n, d, w), {}, 0)
        for n, d, w in ((17, 6, 7), (18, 6, 7), (19, 6, 7), (19, 6, 8), (21, 8, 9), (24, 8, 10))
    },
    **{f"A4({n},{d})": ("A4", (n, d), {}, 0) for n, d in ((21, 10), (22, 10), (20, 8), (27, 12), (23, 6))},
    "A4(18,6)": ("A4", (18, 6), {}, 30),
    "A4+(19,6)": ("A4", (19, 6), {"strengthen": True}, 0),
    "B5(17,8)": ("B5", (17, 8), {}, 0),
    "B5(21,10)": ("B5", (21, 10), {}, 0),
    "A4(7,4,q=4)": ("A4", (7, 4, None, 4), {}, 0),
    "B4(7,4,q=4)": ("B4", (7, 4, None, 4), {}, 40),
    "A4(9,6,q=4)": ("A4", (9, 6, None, 4), {}, 0),
    "A4(10,6,q=4)": ("A4", (10, 6, None, 4), {}, 0),
    "A4(12,5,q=2x11+3x1)": ("A4", (12, 5, None, [2] * 11 + [3]), {}, 0),
    "A3(8,4,q=4,gc=4)": ("A3", (8, 4, None, 4, 4), {}, 40),
    "B4(22,8,11) in 0.5 GB": ("B4", (22, 8, 11), {"memory_limit": "0.5GB"}, 0),
    "B4(24,8,11)": ("B4", (24, 8, 11), {}, 0),
}


def measure(task, **request):
    command = [sys.executable, HERE / "measure.py", json.dumps({"task": task, **request})]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def best_time(function, repeats=3):
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        function()
        times.append(time.perf_counter() - started)
    return min(times)


def unit():
    """Return the seconds of one bare factorisation of the headline's order, at the rate of a large matrix product."""
    matrix = np.ones((4000, 4000), dtype=np.float32)
    other = matrix.copy()
    return best_time(lambda: matrix @ other) * (UNIT_ORDER**3 / 3) / (2 * len(matrix) ** 3)


def small_jobs():
    def python(*words):
        return best_time(lambda: subprocess.run([sys.executable, *words], capture_output=True, check=True))

    return {
        "`import sage_cwsdp`": python("-c", "import sage_cwsdp"),
        "`cwsdp --help`": python("-m", "sage_cwsdp", "--help"),
        "`import sage.all`": python("-c", "import sage.all"),
        "A3 for all 79 cells of the paper": measure("papers_a3")["total"],
        "The 53 published values of Delsarte's and Schrijver's bounds on A(n,d)": measure("unrestricted")["total"],
        "A3 for all mixed cells with published bounds": measure("mixed_a3")["total"],
    }


def expected(level, cell, options):
    return measure("expected", level=level, cell=cell, **options)


def tuned_peers(ours, folder):
    """Return each peer's fastest setting on a small program, with its time."""
    peers, tuned = Peers(*TUNING, ours, folder, default_threads()), {}
    for peer, settings in SETTINGS.items():
        tuned[peer] = 60.0, settings[0]
        for setting in settings:
            if (seconds := peers.seconds(peer, setting, tuned[peer][0])) < tuned[peer][0]:
                tuned[peer] = seconds, setting
    return tuned


def race(peers, tuned, cap):
    """Time the peers, the fastest so far first. One that is over twice as slow as the best drops out."""
    times, fastest = {}, min(seconds for seconds, _ in tuned.values())
    for peer, (before, setting) in sorted(tuned.items(), key=lambda item: item[1][0]):
        if before <= 2 * fastest:
            limit = min([cap, *(2.01 * entry["seconds"] for entry in times.values())])
            seconds = peers.seconds(peer, setting, limit)
            times[peer] = {"seconds": seconds, "capped": seconds == limit, "setting": setting}
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help=f"rows to measure again (default: all): small, {', '.join(LADDER)}")
    parser.add_argument("--certificates", type=Path, help="keep the certificates in this folder")
    parser.add_argument("--peer", choices=SETTINGS, help="race only this one, with the setting found last time")
    parser.add_argument("--estimates", action="store_true", help="measure nothing, and only ask estimate() again")
    arguments = parser.parse_args()
    names = arguments.rows or ["small", *LADDER]
    if unknown := set(names) - {"small", *LADDER}:
        parser.error(f"unknown rows: {unknown}")
    results = json.loads(RESULTS.read_text()) if RESULTS.exists() else {"version": 1, "rows": {}}
    if arguments.estimates:
        for name, (level, cell, options, _) in {"B4(18,6,6)": (*TUNING, {}, 0), **LADDER}.items():
            if name in results["rows"]:
                results["rows"][name]["expected"] = expected(level, cell, options)
        save(results)
        return write_page(results)

    def record(name, row):
        results["rows"][name] = {**row, "unit": unit(), "threads": default_threads()}
        save(results)
        print(name, row, flush=True)

    with tempfile.TemporaryDirectory() as scratch:
        folder, tuned = Path(scratch), None
        if arguments.peer:
            tuned = {arguments.peer: (0, results["rows"]["B4(18,6,6)"]["peers"][arguments.peer]["setting"])}

        def solve(level, cell, **options):
            certificate = str((arguments.certificates or folder) / f"{level}-{bounds_on(*cell).parameters.stem}.cert")
            row = measure("solve", level=level, cell=cell, certificate=certificate, **options)
            return {
                **row,
                "expected": expected(level, cell, options),
                "verify": measure("verify", certificate=certificate),
            }

        for level, cell in WARMING:
            solve(level, cell, tolerance=1e-9)
        if "small" in names:
            results["small"] = small_jobs()
            save(results)
        for name, (level, cell, options, cap) in LADDER.items():
            if name not in names:
                continue
            if cap and tuned is None:
                row = solve(*TUNING)
                tuned = tuned_peers(row, folder)
                times = {
                    peer: {"seconds": s, "capped": s == 60, "setting": setting} for peer, (s, setting) in tuned.items()
                }
                record("B4(18,6,6)", {**row, "peers": times})
            row = solve(level, cell, **options)
            if cap:
                row["peers"] = race(Peers(level, cell, row, folder, default_threads()), tuned, cap * row["total"])
                tuned = {peer: (entry["seconds"], entry["setting"]) for peer, entry in row["peers"].items()}
            record(name, row)
    return write_page(results)


if __name__ == "__main__":
    main()
