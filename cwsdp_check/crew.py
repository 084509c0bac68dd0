"""
Work on several cores. No mathematics is here: ``spread(f, jobs, ...)`` yields f(*job) for each job in order, or raises.

Without a crew it does so in this process.
"""

from __future__ import annotations

import os
import signal
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from itertools import chain, starmap
from threading import Thread
from typing import Any, TypeVar

from .portable import long_numbers
from .refusal import CannotCheck

ALONE_SECONDS = 1  # so long a crew starts no process, which spares small files the cost
MAX_WORKERS = 60  # Windows can wait for hardly more pipes
Result = TypeVar("Result")
Job = tuple[Any, ...]
Outcome = tuple[Any, Any]  # a result and None, or None and an exception


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def outcome_of(function: Callable[..., Any], job: Job) -> Outcome:
    try:
        return function(*job), None
    except Exception as error:
        return None, error.with_traceback(None)


@long_numbers()
def serve(pipe: Any) -> None:
    """The life of a worker. Its parent handles Ctrl-C, and reports it if the worker ends."""
    import multiprocessing

    def follow(parent: Any) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(Exception):
        Thread(target=follow, args=[multiprocessing.parent_process()], daemon=True).start()
        while True:
            pipe.send(outcome_of(*pipe.recv()))


class Crew:
    """The workers for one file, and how far they have got."""

    def __init__(self, processes: int = 1) -> None:
        self.processes, self.start = min(processes, MAX_WORKERS), time.monotonic()
        self.workers: list[Any] = []
        self.idle: list[Any] = []  # the pipes to those without a job
        self.progress: dict[str, tuple[int, int]] = {}  # for steps and parts: how many are done, and of how many

    @contextmanager
    def at_work(self) -> Iterator[None]:
        token = CREW.set(self)
        try:
            yield
        finally:
            CREW.reset(token)
            for worker in self.workers:
                worker.kill()
            for worker in self.workers:
                worker.join()

    def has_idle_worker(self) -> bool:
        """Start one if that is needed and allowed. The start method is the one that every system has."""
        import multiprocessing  # only now, as that takes as long as checking a small file

        if not self.idle and len(self.workers) < self.processes:
            try:
                ours, theirs = multiprocessing.Pipe()
                with theirs:
                    worker = multiprocessing.get_context("spawn").Process(target=serve, args=[theirs], daemon=True)
                    worker.start()
            except OSError:  # the system grants no more
                self.processes = len(self.workers)
            else:
                self.workers.append(worker)
                self.idle.append(ours)
        return bool(self.idle)

    def results(self, function: Callable[..., Result], jobs: Iterator[Job]) -> Iterator[Result]:
        for job in jobs:
            if self.processes > 1 and time.monotonic() - self.start >= ALONE_SECONDS and self.has_idle_worker():
                yield from self.by_workers(function, chain([job], jobs))
            else:
                yield function(*job)

    def by_workers(self, function: Callable[..., Result], jobs: Iterator[Job]) -> Iterator[Result]:
        """An exception is raised in its job's turn, so it is the one that a single process would raise."""
        from multiprocessing.connection import wait

        busy: dict[Any, int] = {}  # the number of the job on each pipe
        outcomes: dict[int, Outcome] = {}
        job, sent, turn = next(jobs, None), 0, 0
        while job is not None or turn < sent:
            if job is not None and self.has_idle_worker():
                pipe = self.idle.pop()
                busy[pipe] = sent
                with suppress(OSError):  # the worker has ended, which shows below
                    pipe.send((function, job))
                job, sent = next(jobs, None), sent + 1
            elif turn in outcomes:
                result, error = outcomes.pop(turn)
                if error is not None:
                    raise error
                yield result
                turn += 1
            else:
                for pipe in wait(list(busy)):
                    number = busy.pop(pipe)
                    outcomes[number] = self.received(pipe)
                    if outcomes[number][1] is not None:
                        job = None  # the later ones will never have their turn

    def received(self, pipe: Any) -> Outcome:
        try:
            outcome: Outcome = pipe.recv()
        except (EOFError, OSError):
            return None, CannotCheck("a worker process ended, perhaps for lack of memory")
        self.idle.append(pipe)
        return outcome


CREW: ContextVar[Crew | None] = ContextVar("crew", default=None)


def spread(function: Callable[..., Result], jobs: Iterable[Job], total: int) -> Iterator[Result]:
    """Yield the results for the parts of one step. Their total number serves only to show the progress."""
    if (crew := CREW.get()) is None:
        yield from starmap(function, jobs)
        return
    crew.progress["parts"] = 0, total
    for done, result in enumerate(crew.results(function, iter(jobs)), 1):
        crew.progress["parts"] = done, total
        yield result
    del crew.progress["parts"]
