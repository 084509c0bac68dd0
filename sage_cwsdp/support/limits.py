"""What ends work early: limits on time and memory, which long loops look at, and signals, which become exceptions."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ..errors import ProgramTooLarge
from .resources import default_threads, used_memory

MEMORY_INTERVAL = 0.05  # seconds between two looks at the memory
ECHO_SECONDS = 2.0  # a closed terminal sends its signal twice, and the second must not cut a checkpoint short


class OutOfTime(Exception):
    """Raised inside a computation when its deadline has passed."""


@dataclass
class _Limits:
    deadline: float
    memory: float
    threads: int | None = None
    next_look: float = 0.0


_limits: ContextVar[_Limits | None] = ContextVar("limits", default=None)


@contextmanager
def within(deadline: float = math.inf, memory: float = math.inf, threads: int | None = None) -> Iterator[None]:
    """Add to the limits in force: a deadline on the clock of ``time.monotonic``, bytes for the process, threads."""
    outer = _limits.get() or _Limits(math.inf, math.inf)
    token = _limits.set(_Limits(min(deadline, outer.deadline), min(memory, outer.memory), threads or outer.threads))
    try:
        yield
    finally:
        _limits.reset(token)


def allowed_threads() -> int:
    """Return the number of threads that the work in hand may use."""
    limits = _limits.get()
    return (limits and limits.threads) or default_threads()


def check_limits() -> None:
    """Raise ``OutOfTime`` or ``ProgramTooLarge`` if the work in hand is past its limits."""
    if (limits := _limits.get()) is None:
        return
    now = time.monotonic()
    if now > limits.deadline:
        raise OutOfTime
    if limits.memory < math.inf and now > limits.next_look:
        limits.next_look = now + MEMORY_INTERVAL
        if used_memory() > limits.memory:
            raise ProgramTooLarge(f"building the program takes more than the {limits.memory / 1e9:.2f} GB allowed")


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
