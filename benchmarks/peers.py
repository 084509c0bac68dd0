"""Time other solvers on the scaled export of a program, to a given relative gap."""

import os
import re
import subprocess
import time

from measure import bounds_on

from sage_cwsdp import CodeBound
from sage_cwsdp.sdp.external import VALUE, cone_program, run_backend
from sage_cwsdp.solve.scaling import float_problem

FEASIBILITY = 1e-6

# What is tried for each peer. SDPA: starting size, then betaStar, betaBar and gammaStar of its
# default and of its fast preset. CSDP: its fast mode.
SETTINGS = {
    "sdpa": [(start, *steps) for start in (1e1, 1e2, 1e3) for steps in ((0.1, 0.2, 0.9), (0.01, 0.02, 0.95))],
    "csdp": [0, 1],
    "cvxopt": [None],
}


def _output(command, folder, threads, cap):
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": str(threads)}
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=cap, check=False
    ).stdout


def _sdpa(folder, setting, gap, threads, cap):
    start, *steps = setting
    values = [200, gap, start, 1e3, -1e9, 1e9, *steps, FEASIBILITY, *["NOPRINT"] * 3, "%+10.16e"]
    (folder / "param.sdpa").write_text("".join(f"{value} setting\n" for value in values))
    command = ["sdpa", "-ds", "program.dat-s", "-o", "out", "-p", "param.sdpa", "-numThreads", str(threads)]
    return re.search(r"objValDual\s*=\s*(\S+)", _output(command, folder, threads, cap))


def _csdp(folder, setting, gap, threads, cap):
    values = {"axtol": FEASIBILITY, "atytol": FEASIBILITY, "objtol": gap / 2, "maxiter": 200, "fastmode": setting}
    (folder / "param.csdp").write_text("".join(f"{name}={value}\n" for name, value in values.items()))
    return re.search(r"Primal objective value: (\S+)", _output(["csdp", "program.dat-s"], folder, threads, cap))


class Peers:
    """The peers on one program, for which our solver reached ``ours``. Building and export are not timed."""

    def __init__(self, level, cell, ours, folder, threads):
        self.program, self.ours, self.folder, self.threads = bounds_on(*cell).program(level), ours, folder, threads
        self.legend = self.program.write_sdpa(folder / "program.dat-s")

    def _cvxopt(self, cap):
        problem = float_problem(self.program, CodeBound(**self.program.parameters.fields).A3(cache=False))
        scale = (problem.offset + problem.objective.sum()) / VALUE
        job = {**cone_program(problem), "objective": problem.objective / scale, "verbose": False}
        job.update(tolerance=self.ours["gap"], feasibility=FEASIBILITY, threads=self.threads)
        started = time.perf_counter()
        _, dual, _ = run_backend("cvxopt", job, cap)
        return time.perf_counter() - started, problem.offset + scale * job["constant"] @ dual

    def seconds(self, peer, setting, cap):
        """Return a peer's time: ``cap`` if it ran out, and infinity if it ended with a wrong value."""
        started = time.perf_counter()
        try:
            if peer == "cvxopt":
                seconds, value = self._cvxopt(cap)
            else:
                found = {"sdpa": _sdpa, "csdp": _csdp}[peer](self.folder, setting, self.ours["gap"], self.threads, cap)
                seconds = time.perf_counter() - started
                value = self.legend["offset"] - self.legend["scale"] * float(found[1] if found else "nan")
        except subprocess.TimeoutExpired:
            return cap
        return seconds if abs(value / self.ours["value"] - 1) <= 3 * self.ours["gap"] else float("inf")
