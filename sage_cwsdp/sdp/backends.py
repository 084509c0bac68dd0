"""
Calls to cvxopt and sdpa-python. This file runs as a script, in a process of its own.

Both get the problem: maximise ``objective @ y`` with ``constant + matrix @ y`` in the cone of
``linear`` nonnegative numbers and of semidefinite blocks of the given ``orders``, stored whole.
Both return ``y``, the dual vector in the same cone, and their own status.
"""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
from typing import Any

import numpy as np
import scipy

PR_SET_PDEATHSIG = 1  # from <linux/prctl.h>

Outcome = tuple[np.ndarray | None, np.ndarray | None, str]


def run_cvxopt(job: dict[str, Any]) -> Outcome:
    """Solve with ``conelp``, which minimises ``c @ x`` with ``h - G x`` in the cone."""
    import cvxopt
    import cvxopt.solvers

    entries = job["matrix"].tocoo()
    tolerance = job["tolerance"]
    answer = cvxopt.solvers.conelp(
        cvxopt.matrix(-job["objective"]),
        cvxopt.spmatrix((-entries.data).tolist(), entries.row.tolist(), entries.col.tolist(), entries.shape),
        cvxopt.matrix(job["constant"]),
        {"l": job["linear"], "q": [], "s": job["orders"]},
        kktsolver="chol" if entries.shape[1] > 500 else "qr",
        options={
            "show_progress": job["verbose"],
            "abstol": tolerance,
            "reltol": tolerance,
            "feastol": job["feasibility"],
            "maxiters": 200,
        },
    )
    y, dual = (None if answer[key] is None else np.array(answer[key]).ravel() for key in "xz")
    return y, dual, answer["status"]


def run_sdpa(job: dict[str, Any]) -> Outcome:
    """
    Solve in SeDuMi's form, whose dual maximises ``b @ y`` with ``c - A^T y`` in the cone.

    ``sdpap.solve`` would add only conversions that this form does not need, and a slow eigenvalue check.
    """
    from sdpap import SymCone
    from sdpap.param import param
    from sdpap.sdpacall import sdpacall

    options = {
        "print": "display" if job["verbose"] else "no",
        "maxIteration": 150,
        "epsilonStar": job["tolerance"],
        "epsilonDash": job["feasibility"],
        "lambdaStar": job["start"],
        "omegaStar": 1e3,
        "lowerBound": -1e15,
        "upperBound": 1e15,
        "numThreads": job["threads"],
    }
    dual, y, _, info = sdpacall.solve_sdpa(
        scipy.sparse.csc_matrix(-job["matrix"].T),
        scipy.sparse.csc_matrix(job["objective"][:, None]),
        scipy.sparse.csc_matrix(job["constant"][:, None]),
        SymCone(l=job["linear"], s=tuple(job["orders"])),
        param(options, sdpacall.get_backend_info()["gmp"]),
    )
    return y.toarray().ravel(), dual.toarray().ravel(), info["phasevalue"]


def end_with(parent: int) -> None:
    """See that this process ends when its parent does, even if that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if sys.platform == "linux":  # the thread alone must wait while a solver holds Python's lock
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)
    threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    end_with(int(sys.argv[3]))
    with open(int(sys.argv[2]), "r+b") as exchange:
        outcome = {"cvxopt": run_cvxopt, "sdpa": run_sdpa}[sys.argv[1]](pickle.load(exchange))
        exchange.seek(0)
        pickle.dump(outcome, exchange)
