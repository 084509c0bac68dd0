"""What a worker of a table does: solve the levels of one cell after another."""

import base64
import json
import os
import queue
import signal
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from operator import methodcaller
from pathlib import Path
from typing import Any, TextIO

from ..cell import Cell
from ..errors import CannotCheck, ProgramTooLarge
from ..model.levels import EXACT_LEVELS, parse_level
from ..support.limits import stopping_on_signals
from ..support.options import Options
from ..support.resources import keep_to_share
from .executors import GRACE_SECONDS, Job

# A level is not started if it is expected to take this many times the time that is left.
OVERRUN = 3
# These say nothing about a program or a certificate: with more memory, or later, the same work may succeed.
PASSING = (CannotCheck, MemoryError, OSError)


def level_and_options(name: str, options: Options) -> tuple[str, Options]:
    """Return how a column of a table is solved. An exact level gets added inequalities only by a plus sign."""
    level, has_plus = parse_level(name)
    if has_plus or (options.adds_inequalities and level not in EXACT_LEVELS):
        return level, replace(options, strengthen=True)
    return level, replace(options, strengthen=False, assume=None, premises=None)


def _solve(job: Job, name: str, started: float) -> dict[str, Any]:
    """Return the outcome of one level: its ``result``, or why it is ``skipped``, or its ``error``."""
    from ..model.program import Program
    from ..solve.estimate import estimate
    from ..solve.solve import solve_level

    parameters = Cell.checked(**job["cell"])
    level, options = level_and_options(name, Options(**job["options"], progress=False))
    shares = job.get("memory") is not None  # a level that is "crowded" out of this share is tried again alone
    try:
        if level not in EXACT_LEVELS:
            expected = estimate(Program(parameters, level), options)
            if options.time_limit:
                options.time_limit -= time.monotonic() - started
            too_long = options.time_limit is not None and expected.seconds > OVERRUN * options.time_limit
            if expected.variables > (job["max_variables"] or expected.variables):
                return {"skipped": repr(expected)}
            if too_long:
                return {"skipped": repr(expected), "crowded": shares and expected.memory >= expected.allowed_memory}
        return {"result": solve_level(parameters, level, options)}
    except ProgramTooLarge as error:
        return {"skipped": str(error), "crowded": shares}
    except Exception as error:  # one failed cell must stop no other
        return {
            "error": f"{type(error).__name__}: {error}",
            "passing": isinstance(error, PASSING),
            "crowded": shares and isinstance(error, MemoryError),
        }


@contextmanager
def _unpacked_premises(job: Job) -> Iterator[Job]:
    """Yield the job with the certificates that it carries in a temporary folder."""
    if "premises" not in job:
        yield job
        return
    with tempfile.TemporaryDirectory() as folder:
        for stem, text in job["premises"].items():
            Path(folder, f"{stem}.cert").write_bytes(base64.b64decode(text))
        yield {**job, "options": {**job["options"], "premises": folder}}


def run_here(job: Job) -> dict[str, Any]:
    """Return the outcome of each level of a job, as this process solves it."""
    started = time.monotonic()
    return {level: _solve(job, level, started) for level in job["levels"]}


def _answer(job: Job, answers: TextIO) -> None:
    started = time.monotonic()
    keep_to_share(job.get("memory"))
    with _unpacked_premises(job) as ready:
        for level in job["levels"]:
            outcome = json.dumps(_solve(ready, level, started), default=methodcaller("to_document"))
            print(outcome, file=answers, flush=True)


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
        time.sleep(GRACE_SECONDS)  # Python drops an interrupt that lands in a finaliser, as during imports
        os._exit(1)

    with suppress(KeyboardInterrupt, BrokenPipeError), stopping_on_signals():
        threading.Thread(target=listen, daemon=True).start()
        while True:
            with suppress(queue.Empty):
                _answer(json.loads(jobs.get(timeout=0.2)), answers)
    os._exit(1)  # seen only if a signal has cut a job short
