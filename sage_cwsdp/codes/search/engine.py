"""Run the steps of a search on several threads, so that the outcome does not depend on their number."""

import gc
import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np

from ...support.resources import paused_collector
from ..constructions.subsets import Subsets
from .drawing import subgroup
from .group import Find, Group, coset_action
from .letter_groups import with_translations
from .methods import by_cliques, by_moves
from .planner import Planner, Step

STEPS_AHEAD = 8  # a step is planned from the outcomes of all but this many steps before it


class Limits(NamedTuple):
    """When a search ends: after so many steps, at so many words, or when ``clock`` reaches the deadline."""

    steps: float = math.inf
    size: float = math.inf
    deadline: float = math.inf
    clock: Callable[[], float] = time.monotonic


@cache
def compile_kernels(qary: bool = False) -> None:
    """Run each kernel once. The first time after an installation, this takes many seconds."""
    space, random = Subsets.of((7, 4, 3)), np.random.default_rng(0)
    rotations = subgroup(np.roll(np.arange(7, dtype=np.uint8), 1)[None], "", 7, 7, random)
    coset_action(rotations.generators, rotations.elements, 1)
    for method in (by_cliques, by_moves):
        next(method(space, Find.empty(rotations), 0, 0.01, random))
    if qary:
        with_translations(Subsets(9, 3, 0, 3), Group.trivial(9), 3, random)


def run(planner: Planner, limits: Limits, threads: int, observe: Callable[[int], None] = lambda steps: None) -> int:
    """
    Search until a limit is reached, and return the number of steps; ``observe`` is told it after each.

    The best code is in ``planner.best``, also after Ctrl-C, and then includes the work of unfinished steps.
    """
    threads = min(threads, max(STEPS_AHEAD, os.cpu_count() or 1))  # each thread costs a planned step
    stopping = threading.Event()
    pending: deque[tuple[Step, Future[Find]]] = deque()

    def work(step: Step) -> Find:
        find = step.start
        finds = step.method(planner.space, find, step.rival, step.effort, np.random.default_rng(step.seed))
        while not stopping.is_set() and find.size < limits.size and limits.clock() < limits.deadline:
            if (later := next(finds, None)) is None:
                break
            # The first code of a new size stays, so that it does not matter whether the step is left there.
            if later.size > find.size or later.size == step.start.size:
                find = later
        return find

    done = 0
    # A worker must not collect Sage's garbage: GAP and PARI objects may be freed only by their own thread.
    with paused_collector(), ThreadPoolExecutor(threads) as pool:
        try:
            while done < limits.steps and planner.best.size < limits.size and limits.clock() < limits.deadline:
                while len(pending) < min(max(STEPS_AHEAD, threads), limits.steps - done):
                    step = planner.next_step()
                    pending.append((step, pool.submit(work, step)))
                    if limits.clock() >= limits.deadline:
                        break
                step, outcome = pending[0]
                planner.record(step, outcome.result())
                pending.popleft()
                done += 1
                observe(done)
                gc.collect(0)
        finally:
            stopping.set()
            if planner.best.size < limits.size:  # else timing would decide which code is returned
                for step, outcome in pending:
                    planner.record(step, outcome.result())
    return done
