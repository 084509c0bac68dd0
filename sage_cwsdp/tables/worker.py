"""What a child process of a table does: solve the levels of one cell after another."""

import json
import os
import queue
import signal
import threading
import time
from contextlib import suppress
from typing import Any, TextIO

from ..errors import CannotCheck, ProgramTooLarge
from ..support.limits import stopping_on_signals
from ..support.resources import keep_to_share
from .children import GRACE_SECONDS, Job

# A level is not started if it is expected to take this many times the time that is left.
OVERRUN = 3
# These say nothing about a program or a certificate: with more memory, or later, the same work may succeed.
PASSING = (CannotCheck, MemoryError, OSError)


def _solve(job: Job, level: str, started: float) -> dict[str, Any]:
    from ..cell import Cell
    from ..model.levels import EXACT_LEVELS
    from ..model.program import Program
    from ..solve.estimate import estimate
    from ..solve.solve import solve_level
    from ..support.options import Options

    parameters, options = Cell.checked(**job["cell"]), Options(**job["options"], progress=False)
    shares = job.get("memory") is not None  # a level that is "crowded" out of this share is tried again alone
    try:
        if level in EXACT_LEVELS:
            options.strengthen, options.assume = False, None
        else:
            expected = estimate(Program(parameters, level), options)
            if options.time_limit:
                options.time_limit -= time.monotonic() - started
            too_long = options.time_limit is not None and expected.seconds > OVERRUN * options.time_limit
            if expected.variables > (job["max_variables"] or expected.variables):
                return {"skipped": repr(expected)}
            if too_long:
                return {"skipped": repr(expected), "crowded": shares and expected.memory >= expected.allowed_memory}
        return {"result": solve_level(parameters, level, options).to_document()}
    except ProgramTooLarge as error:
        return {"skipped": str(error), "crowded": shares}
    except Exception as error:  # one failed cell must stop no other
        return {
            "error": f"{type(error).__name__}: {error}",
            "passing": isinstance(error, PASSING),
            "crowded": shares and isinstance(error, MemoryError),
        }


def _answer(job: Job, answers: TextIO) -> None:
    started = time.monotonic()
    from .shipping import unpacked_premises

    keep_to_share(job.get("memory"))
    with unpacked_premises(job) as ready:
        for level in job["levels"]:
            print(json.dumps(_solve(ready, level, started)), file=answers, flush=True)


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
