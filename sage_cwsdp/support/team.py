"""Threads for kernels that release Python's lock, with one BLAS thread each."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from typing import Any, TypeVar

from .blas_threads import blas_limiter
from .resources import paused_collector

T = TypeVar("T")


class Team:
    """A context in which ``size`` threads, the caller among them, share lists of tasks; ``check`` may end long ones."""

    def __init__(self, size: int, check: Callable[[], None] = lambda: None) -> None:
        self.size, self.check = size, check
        self.stopping = threading.Event()
        self._exit = ExitStack()

    def __enter__(self) -> "Team":
        if self.size > 1:
            # A helper must not collect Sage's garbage: PARI objects may be freed only by their own thread.
            self._exit.enter_context(paused_collector())
        limit_blas = blas_limiter()
        self._exit.enter_context(limit_blas())
        self._pool = self._exit.enter_context(ThreadPoolExecutor(max(1, self.size - 1), initializer=limit_blas))
        return self

    def __exit__(self, *_: object) -> None:
        self._exit.close()

    def delegate(self, task: Callable[[], T]) -> T:
        """Wait for a helper to run a task."""
        return self._pool.submit(task).result()

    def map(self, function: Callable[[Any], T], tasks: Iterable[Any]) -> list[T]:
        """Run the tasks, starting them in order. An error or Ctrl-C sets ``stopping`` and ends the rest."""
        numbered = list(enumerate(tasks))
        pending = iter(numbered)
        results = {}

        def work() -> None:
            try:
                for position, task in pending:
                    if self.stopping.is_set():
                        return
                    results[position] = function(task)
            except BaseException:
                self.stopping.set()
                raise

        self.stopping.clear()
        helpers = [self._pool.submit(work) for _ in range(min(self.size, len(numbered)) - 1)]
        try:
            work()
            for helper in helpers:
                helper.result()
        except BaseException:
            self.stopping.set()
            wait(helpers)
            raise
        return [results[position] for position in range(len(results))]
