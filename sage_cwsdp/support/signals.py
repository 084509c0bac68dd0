"""Requests to stop: turn them into an exception, so that checkpoints are written and children ended."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

ECHO_SECONDS = 2.0  # a closed terminal sends its signal twice, and the second must not cut a checkpoint short


class Stopped(KeyboardInterrupt):
    """SIGTERM or SIGHUP has arrived. Whatever cleans up after Ctrl-C does so after these too."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.signal = signal.Signals(number)


def in_main_thread() -> bool:
    """Return whether this thread may set signal handlers."""
    return threading.current_thread() is threading.main_thread()


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Raise :class:`Stopped` on SIGTERM and SIGHUP, unless they are ignored or have a handler already."""
    raised = -math.inf

    def stop(number: int, _: object) -> None:
        nonlocal raised
        if time.monotonic() - raised > ECHO_SECONDS:
            raised = time.monotonic()
            raise Stopped(number)

    numbers = (signal.SIGTERM, signal.SIGHUP) if in_main_thread() else ()
    taken = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def keeping_handlers() -> Iterator[None]:
    """
    Undo what importing Sage does to the signals that this process ignores or handles.

    Sage keeps those that had their default action, but for SIGHUP, which it would turn into exit code 0.
    """
    before = {
        n: signal.getsignal(n) for n in (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGALRM, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            # Sage's own has a half in C, which setting it again from Python would remove, and Ctrl-C with it.
            sages = getattr(handler, "__module__", None) == "cysignals.signals"
            chosen = handler not in (signal.SIG_DFL, signal.default_int_handler) and not sages
            if handler is not None and (chosen or number in (signal.SIGHUP, signal.SIGTERM)):
                signal.signal(number, handler)
