"""
Other people's solvers, on the same scaled problem.

They run in a child process, which is what makes them quiet, interruptible and subject to a time limit.
"""

import importlib.util
import math
import os
import pickle
import subprocess
import sys
import tempfile
import time
from typing import Any

import numpy as np
import scipy

from ..errors import MissingDependency, SolverError
from ..model.arrays import Array
from . import backends
from .problem import Problem
from .settings import Settings, Solution, Status

PACKAGES = {"cvxopt": ("cvxopt", "cvxopt"), "sdpa": ("sdpap", "sdpa-python")}

# These solvers meet the dual equations only roughly, so each variable's gain is raised by a
# margin, relative to the optimum, that covers their error. The margin, the tolerance and
# the size of SDPA's starting point, for each attempt:
ATTEMPTS = ((1e-6, 1e-7, 1e2), (1e-7, 1e-8, 1e4), (1e-9, 1e-10, 1e3), (1e-4, 1e-5, 1e6))
FEASIBILITY = 1e-6
VALUE = 100.0  # the objective is scaled to about this, the size of their starting points


def require(name: str) -> None:
    """Raise ``MissingDependency`` unless the solver is installed."""
    module, package = PACKAGES[name]
    if importlib.util.find_spec(module) is None:
        raise MissingDependency(
            f'solver="{name}" needs the package {package}: run `pip install {package}` (in Sage, `%pip install`)'
        )


def cone_program(problem: Problem) -> dict[str, Any]:
    """Return the problem in the form of :mod:`backends`; the variables' own signs come first in the cone."""
    cones, size = problem.cones, len(problem.objective)
    rows = cones.unpack(np.arange(len(problem.constant)))
    return {
        "matrix": scipy.sparse.vstack([scipy.sparse.identity(size), problem.sparse_matrix()[rows]]).tocsr(),
        "constant": np.concatenate([np.zeros(size), problem.constant[rows]]),
        "objective": problem.objective,
        "linear": size + int((cones.orders == 1).sum()),
        "orders": cones.orders[cones.orders > 1].tolist(),
    }


def run_backend(name: str, job: dict[str, Any], seconds: float) -> backends.Outcome:
    """Run one solver on a job, or raise ``subprocess.TimeoutExpired``."""
    threads = str(job["threads"])
    with tempfile.TemporaryFile() as exchange:  # it has no name, so not even a kill leaves it behind
        pickle.dump(job, exchange)
        exchange.seek(0)
        child = subprocess.run(
            [
                sys.executable,
                "-c",
                "import runpy, sys; runpy.run_path(sys.argv.pop(1), run_name='__main__')",
                backends.__file__,
                name,
                str(exchange.fileno()),
                str(os.getpid()),
            ],
            pass_fds=[exchange.fileno()],
            stdout=2 if job["verbose"] else subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            env={**os.environ, "OMP_NUM_THREADS": threads, "OPENBLAS_NUM_THREADS": threads},
            timeout=None if math.isinf(seconds) else max(seconds, 0),
            check=False,
        )
        exchange.seek(0)
        outcome = pickle.load(exchange) if child.returncode == 0 else None
    if not isinstance(outcome, tuple):
        reason = child.stderr.decode(errors="replace").strip().splitlines()[-1:] or [f"exit status {child.returncode}"]
        raise SolverError(f"{name} failed: {reason[0]}")
    return outcome


def _factor(problem: Problem, dual: Array) -> Array:
    factor = dual[len(problem.objective) :].copy()
    for stack in problem.cones.stacks(factor):
        values, vectors = np.linalg.eigh(stack, UPLO="U")  # cvxopt fills its lower triangles, stored by columns
        stack[:] = vectors * np.sqrt(np.maximum(values, 0))[:, None, :]
    return factor


def solve(name: str, problem: Problem, settings: Settings) -> Solution:
    """Return the best points that a solver finds, judged by our own checks and not by its status."""
    job, solution, cones = cone_program(problem), Solution(), problem.cones
    size, scale = len(problem.objective), problem.offset + problem.objective.sum()
    matrix, constant = job["matrix"][size:], job["constant"][size:]
    for margin, tolerance, start in ATTEMPTS:
        objective = VALUE * (problem.objective / scale + margin / size)
        job.update(objective=objective, tolerance=tolerance, feasibility=min(1e-7, VALUE * margin / size / 2))
        job.update(start=start, threads=settings.threads, verbose=settings.verbose)
        try:
            y, dual, solution.detail = run_backend(name, job, settings.deadline - time.monotonic())
        except subprocess.TimeoutExpired:
            solution.status = Status.TIME_LIMIT
            break
        except SolverError as error:
            solution.detail = str(error)
            continue
        if (
            y is not None
            and np.isfinite(y).all()
            and cones.is_semidefinite(constant + matrix @ np.maximum(y, 0), FEASIBILITY)
        ):
            solution.offer_primal(problem.offset + problem.objective @ y, y)
        if dual is not None and np.isfinite(dual).all():
            # Without a feasible y the dual is a ray, and a long multiple of it proves that.
            for stretch in (scale / VALUE, 10 * scale):
                factor = _factor(problem, stretch * dual)
                gram = cones.product(factor, factor, transpose_right=True)
                if (matrix.T @ gram + problem.objective).max() < 0:
                    solution.offer_dual(problem.offset + constant @ gram, factor)
        if settings.goal.reached(solution.lower, solution.upper):
            solution.status = Status.SOLVED
            break
    return solution
