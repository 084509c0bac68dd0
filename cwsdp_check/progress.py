"""The progress of a long check, on standard error."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

from .crew import Crew
from .document import printable

TERMINAL_SECONDS, LOG_SECONDS = 1, 30  # before the first line, and between two


def status_line(name: str, crew: Crew) -> str:
    minutes, seconds = divmod(int(time.monotonic() - crew.start), 60)
    counts = [f"{done} of {total} {what}" for what, (done, total) in crew.progress.copy().items() if total > 1]
    line = f"[{minutes}:{seconds:02}] {', '.join(counts) + ' done in' if counts else 'checking'} {name}"
    return printable(line).encode("ascii", "backslashreplace").decode()  # so each character takes one column


@contextmanager
def showing_progress(name: str, crew: Crew) -> Iterator[None]:
    """A terminal gets one line, which is rewritten and at last erased. Anything else gets a line now and then."""
    finished, stream = Event(), sys.stderr

    def on_terminal() -> None:
        shown = ""
        while not finished.wait(TERMINAL_SECONDS):
            width = (os.get_terminal_size(stream.fileno()).columns or 80) - 3  # with room for an echoed ^C
            shown = status_line(name, crew).ljust(len(shown))[:width]
            print(f"\r{shown}", end="", file=stream, flush=True)
        if shown:
            print(f"\r{' ' * (len(shown) + 2)}\r", end="", file=stream, flush=True)

    def in_log() -> None:
        while not finished.wait(LOG_SECONDS):
            print(f"cwsdp-check: {status_line(name, crew)}", file=stream, flush=True)

    def show() -> None:
        with suppress(OSError, ValueError):  # no verdict depends on it
            if stream is not None:
                (on_terminal if stream.isatty() else in_log)()

    thread = Thread(target=show, daemon=True)
    with suppress(RuntimeError):  # the system grants no thread
        thread.start()
    try:
        yield
    finally:
        finished.set()
        if thread.is_alive():
            thread.join()
