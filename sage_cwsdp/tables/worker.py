"""
Solve cells in child processes, which exchange one line of JSON for each job.

Sage can be imported only in a main thread, and a crash or a lack of memory should cost one
cell only. So local threads and Dask's worker threads both hand their jobs to such a child.
"""

import atexit
import json
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

Job = dict[str, Any]

# A level is not started if it is expected to take this many times the time that is left.
OVERRUN = 3


class Children:
    """A pool of child processes that grows with the number of threads that use it."""

    def __init__(self) -> None:
        self._idle: queue.SimpleQueue[subprocess.Popen[str]] = queue.SimpleQueue()
        self._all: list[subprocess.Popen[str]] = []

    def _child(self) -> "subprocess.Popen[str]":
        with suppress(queue.Empty):
            while (child := self._idle.get_nowait()).poll() is not None:
                pass
            return child
        command = [
            sys.executable,
            "-c",
            f"import sys; sys.path[:] = {sys.path!r}; from {__name__} import serve; serve()",
        ]
        self._all.append(
            child := subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, start_new_session=True
            )
        )
        return child

    def run(self, job: Job) -> dict[str, Any]:
        """Return the outcome of each level of a job; if the child dies, the levels that it finished are kept."""
        child, outcomes = self._child(), {}
        assert child.stdin and child.stdout
        try:
            print(json.dumps(job), file=child.stdin, flush=True)
            for level in job["levels"]:
                outcomes[level] = json.loads(child.stdout.readline())
        except (OSError, ValueError):
            child.kill()
            failure = {"error": f"the worker process ended with status {child.wait()}"}
            return {level: outcomes.get(level, failure) for level in job["levels"]}
        self._idle.put(child)
        return outcomes

    def close(self) -> None:
        """End the children; busy ones write their checkpoints first."""
        for child in self._all:
            with suppress(OSError):
                child.stdin.close()  # type: ignore[union-attr]
        while self._all:
            child = self._all.pop()
            try:
                child.wait(5)
            except subprocess.TimeoutExpired:
                child.kill()
                child.wait()


_shared = Children()
atexit.register(_shared.close)


def run_job(job: Job) -> dict[str, Any]:
    """Run a job on a cluster worker."""
    return _shared.run(job)


def _solve(job: Job, level: str, started: float) -> dict[str, Any]:
    from ..errors import ProgramTooLarge
    from ..model.levels import EXACT_LEVELS
    from ..model.program import Program
    from ..parameters import checked_parameters
    from ..pipeline.estimate import estimate
    from ..strategy.levels import solve_level
    from ..support.options import Options

    parameters, options = checked_parameters(*job["cell"]), Options(**job["options"], progress=False)
    try:
        if level in EXACT_LEVELS:
            options.strengthen = False
        else:
            expected = estimate(Program(parameters, level), options)
            if options.time_limit:
                options.time_limit -= time.monotonic() - started
            too_long = options.time_limit is not None and expected.seconds > OVERRUN * options.time_limit
            if too_long or expected.variables > (job["max_variables"] or expected.variables):
                return {"skipped": repr(expected)}
        return {"result": solve_level(parameters, level, options).to_document()}
    except ProgramTooLarge as error:
        return {"skipped": str(error)}
    except Exception as error:  # one failed cell must stop no other
        return {"error": f"{type(error).__name__}: {error}"}


def serve() -> None:
    """Answer jobs until the parent closes the input or dies."""
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever libraries print must not mix with the answers
    signal.signal(signal.SIGINT, signal.default_int_handler)
    jobs: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        for line in os.fdopen(os.dup(0)):
            jobs.put(line)
        os.kill(os.getpid(), signal.SIGINT)

    with suppress(KeyboardInterrupt, BrokenPipeError):
        threading.Thread(target=listen, daemon=True).start()
        while True:
            with suppress(queue.Empty):
                job, started = json.loads(jobs.get(timeout=0.2)), time.monotonic()
                for level in job["levels"]:
                    print(json.dumps(_solve(job, level, started)), file=answers, flush=True)
    os._exit(0)
