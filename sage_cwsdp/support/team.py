"""Threads for kernels that release Python's lock. BLAS gets no threads of its own, since idle ones spin."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack
from functools import cache, partial
from typing import Any, TypeVar

from .resources import paused_collector

T = TypeVar("T")
Task = TypeVar("Task")


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  (loads its BLAS and NumPy's; elsewhere SciPy loads its parts on first use)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()  # which looks through all of Sage's libraries


def blas_limiter() -> Callable[[], AbstractContextManager[object]]:
    """Return a function that limits the libraries of BLAS. With MKL or OpenMP, that holds only for its thread."""
    return partial(_controller().limit, limits=1)


def one_blas_thread() -> AbstractContextManager[object]:
    """Return a context in which BLAS uses no threads of its own."""
    return blas_limiter()()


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

    def map(self, function: Callable[[Task], T], tasks: Iterable[Task]) -> list[T]:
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
