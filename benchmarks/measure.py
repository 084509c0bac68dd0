"""Time one piece of work in this process, from cold but for imports, and print the figures as JSON."""

import json
import resource
import sys
import threading
import time
from collections import Counter
from pathlib import Path

import sage.all  # noqa: F401  (loaded already at the Sage prompt, so not timed)

from sage_cwsdp import Certificate, CodeBound, CWBound
from sage_cwsdp.cell import MIXED
from sage_cwsdp.data.published import published_cells_of_parts, read_data
from sage_cwsdp.model.program import Program
from sage_cwsdp.support.resources import used_memory


def bounds_on(n, d, w=None, q=None, gc=None):
    """Return the bounds on a cell that a benchmark lists as plain numbers."""
    return CodeBound(n, d, w, q=q, gc=gc)


class Meter:
    """Splits the time by the phases that the progress lines name, and samples the private memory."""

    def __init__(self):
        self.seconds, self.private = Counter(), 0
        self._phase, self._since = "build", time.perf_counter()
        threading.Thread(target=self._sample, daemon=True).start()

    def _sample(self):
        while True:
            self.private = max(self.private, used_memory())
            time.sleep(0.05)

    def __call__(self, line):
        now = time.perf_counter()
        self.seconds[self._phase] += now - self._since
        self._phase, self._since = (
            "solve" if "solving" in line else "proof" if line.endswith("proving") else "build",
            now,
        )

    def figures(self):
        self("")
        resident = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
        return {**self.seconds, "total": sum(self.seconds.values()), "resident": resident, "private": self.private}


def solve(level, cell, certificate, **options):
    meter = Meter()
    result = bounds_on(*cell).solve(level, progress=meter, cache=False, **options)
    figures = meter.figures()
    result.certificate.save(certificate)
    gap = (float(result.upper) - result.lower) / result.value
    size = {"variables": Program(result.parameters, level).num_variables, "bytes": Path(certificate).stat().st_size}
    return {
        **figures,
        **size,
        "bound": int(result.bound),
        "proved": result.decimal(3),
        "value": result.value,
        "gap": gap,
        "status": result.status,
    }


def expected(level, cell, **options):
    estimate = bounds_on(*cell).estimate(level, **options)
    return {"variables": estimate.variables, "total": estimate.seconds, "private": estimate.memory}


def verify(certificate):
    meter = Meter()
    return {"bound": int(Certificate.load(certificate).verify()), **meter.figures()}


def papers_a3():
    meter = Meter()
    for row in read_data("paper_tables.csv"):
        CWBound(*(int(row[name]) for name in "ndw")).A3(cache=False)
    return meter.figures()


def unrestricted():
    meter = Meter()
    for row in read_data("unrestricted_programs.csv"):
        if level := {"delsarte": "delsarte", "A3": "schrijver"}.get(row["level"]):
            CodeBound(int(row["n"]), int(row["d"])).solve(level, cache=False)
    return meter.figures()


def mixed_a3():
    meter = Meter()
    for cell in published_cells_of_parts():
        if cell.space == MIXED:
            CodeBound(**cell.fields).A3(cache=False)
    return meter.figures()


if __name__ == "__main__":
    request = json.loads(sys.argv[1])
    tasks = {task.__name__: task for task in (solve, expected, verify, papers_a3, unrestricted, mixed_a3)}
    print(json.dumps(tasks[request.pop("task")](**request)))
