"""Limits on time, memory and threads that hold in every phase. Long loops look at them, and are abandoned past them."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ..errors import ProgramTooLarge
from .resources import default_threads, used_memory

MEMORY_INTERVAL = 0.05  # seconds between two looks at the memory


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
