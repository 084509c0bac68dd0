"""
Decide what each step of a search tries, a new group or more work on one of the best codes, and run the steps.

They run on several threads, in such a way that the outcome does not depend on their number.
"""

import gc
import math
import os
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import nullcontext
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ...support.jit import compiling_elsewhere, is_compiled
from ...support.resources import paused_collector
from ..constructions.subsets import Subsets
from .actions import with_translations
from .clique import Listing, among, by_cliques
from .drawing import drawn_group, log_uniform, redrawn, subgroup
from .group import MAX_ORDER, Find, Group, Random, closure, coset_action
from .moves import by_moves, settle

STEPS_AFTER_ENOUGH = 30
STEPS_AHEAD = 8  # a step is planned from the outcomes of all but this many steps before it
# These shares and sizes were set by trials on cells of the published table.
ELITE = 12  # the codes that are kept for more work
REWORKING = 0.06  # the share of the steps that go to them; such steps are the longest
UNTRIED = 0.2  # the share of the steps that go to the starts, until each has had one
RELATED = 0.2  # the share of the new groups that derive from those of the best codes
PROVEN_ORDERS = 0.5  # the share of the other new groups whose order is near one that has done well
REDRAWS = 6
LONG_STEPS, LONG_EFFORT = 0.04, 5  # a few steps get several times the work
FEW_WORDS = 20  # the share of the new groups that go to moving points is this over the size of the code
MAX_MOVING_WORDS, MAX_MOVING_ORDER = 150, 24  # beyond these, listing orbits does better than moving points
LISTABLE = 1.5e6  # the orbits, good or not, that a listing can walk through
LEAST_ORDER, MAX_CLIQUE = 5, 50  # a smaller group, or a code of more orbits, seldom wins
ORDER_PER_WORD = 6  # a group may be this many times larger than the code, whose orbits are then short


class SearchStep(NamedTuple):
    """One piece of work, which any thread can do. Its ``method`` yields ever better codes, and can be left at any."""

    method: Callable[[Subsets, Find, int, float, Random], Iterator[Find]]
    start: Find
    rival: int
    effort: float
    seed: int


def _ranked(new: Find, finds: list[Find]) -> list[Find]:
    """Return the largest codes. For variety, a new one replaces any of the same size and group order."""
    others = [find for find in finds if (find.size, find.group.order) != (new.size, new.group.order)]
    return sorted([new, *others], key=lambda find: (-find.size, -find.group.order))[:ELITE]


class Planner:
    """
    The state of a search. With ``explore``, new groups are drawn; without it, all codes grow from the starts.

    With ``keep_group``, all codes have the group of the one start, and ``pool`` may list its good orbits.
    """

    def __init__(
        self,
        space: Subsets,
        starts: Sequence[Find],
        seed: int,
        explore: bool = True,
        keep_group: bool = False,
        pool: Listing | None = None,
    ) -> None:
        self.space, self.explore, self.keep_group = space, explore, keep_group
        self._by_cliques = partial(among, pool) if pool else by_cliques
        self._tried: Counter[tuple[bytes, bool]] = Counter()
        self.random = np.random.default_rng(seed)
        self.best = max(starts, key=lambda find: find.size)
        self._untried = sorted(starts, key=lambda find: find.size)
        self.elite = self._untried[::-1]  # the best codes, to be varied
        self.fresh: list[Find] = []  # the best codes that were found from nothing, by which a new group is judged

    def record(self, step: SearchStep, find: Find) -> None:
        """Take in the outcome of a step."""
        if find.size > self.best.size:
            self.best = find
        if not step.start.size:
            self.fresh = _ranked(find, self.fresh)
        if find.size > step.start.size or find.group is step.start.group:
            self.elite = _ranked(find, self.elite)

    def _may_move(self, order: int = 1) -> bool:
        return self.best.size <= MAX_MOVING_WORDS and order <= MAX_MOVING_ORDER

    def _favourite(self, finds: list[Find]) -> Find:
        return finds[log_uniform(1, len(finds), self.random) - 1]

    def _listable_orders(self, effort: float) -> tuple[float, int]:
        """Return the least and the greatest order of a group whose orbits are worth listing."""
        high = min(MAX_ORDER, ORDER_PER_WORD * self.best.size + 50)
        return min(
            max(LEAST_ORDER, self.space.total / (effort * LISTABLE), self.best.size / MAX_CLIQUE), high / 4
        ), high

    def _new_group(self, moving: bool, effort: float) -> Group:
        random = self.random
        if moving:
            order = log_uniform(1 + self.best.size / FEW_WORDS, MAX_MOVING_ORDER, random)
            return drawn_group(self.space, (order + 1) // 2, order, random)
        low, high = self._listable_orders(effort)
        order = log_uniform(low, high / 3 if effort == 1 else min(high / 3, effort * low), random)
        if len(self.fresh) == ELITE and random.random() < PROVEN_ORDERS:
            order = int(max(low, self._favourite(self.fresh).group.order * random.uniform(0.5, 1.2)))
        return drawn_group(self.space, order, min(high, 2 * order + 4), random)

    def _is_worth_trying(self, group: Group, moving: bool) -> bool:
        """Pass over a group the more readily, the more often one that looks the same has been tried."""
        key = group.fingerprint(), moving
        worth = self.random.random() * self._tried[key] < 1
        self._tried[key] += worth
        return worth

    def _subgroup(self, group: Group) -> Group:
        """Return a proper subgroup, more often a large one."""
        high = max(1, group.order // log_uniform(2, 2 * group.order ** self.random.random(), self.random))
        return subgroup(group.generators, group.origin, (high + 1) // 2, high, self.random)

    def _related_group(self) -> Group | None:
        """Return another action, or a subgroup, of a group that has done well."""
        group = self._favourite(self.fresh if self.fresh and self.random.random() < 0.6 else self.elite).group
        if group.order > 1 and self.random.random() < 0.7:
            return redrawn(self.space, group, self.random)
        return self._subgroup(group)

    def _unexplored(self, effort: float) -> tuple[Group, bool]:
        """Return a group to start afresh with, and whether to move points rather than list orbits."""
        random = self.random
        for _ in range(REDRAWS):
            if random.random() < RELATED and (group := self._related_group()) and group.order > 2:
                moving = group.order < self._listable_orders(effort)[0]
                if moving and not self._may_move(group.order):
                    continue
            else:
                moving = self._may_move() and random.random() < min(0.7, FEW_WORDS / (self.best.size + 1))
                group = self._new_group(moving, effort)
            if self._is_worth_trying(group, moving):
                return group, moving
        return self._new_group(False, effort), False

    def _start(self, effort: float) -> tuple[Find, bool]:
        """Return the code to start from, which may be empty, and whether to move points."""
        random = self.random
        if self._untried and (not self.explore or random.random() < UNTRIED):
            start = self._untried.pop()
        elif self.keep_group:
            start = self._favourite(self.elite) if random.random() < 0.5 else Find.empty(self.best.group)
        elif not self.explore or random.random() < REWORKING:
            start = self._favourite(self.elite)
            if random.random() < 0.85:
                start = start.under(self._subgroup(start.group))
        else:
            group, moving = self._unexplored(effort)
            return Find.empty(group), moving
        return start, self._may_move(start.group.order) and random.random() < (0.5 if start.size else 0.2)

    def next_step(self) -> SearchStep:
        """Return the next piece of work."""
        effort = LONG_EFFORT if self.random.random() < LONG_STEPS else 1
        start, moving = self._start(effort)
        rival = self.best.size if start.size or not self.fresh else self.fresh[0].size
        return SearchStep(
            by_moves if moving else self._by_cliques, start, rival, effort, int(self.random.integers(2**62))
        )


class Limits(NamedTuple):
    """When a search ends: after some steps, at a size, at the ``clock``'s deadline, or soon after ``enough``."""

    steps: float = math.inf
    size: float = math.inf
    deadline: float = math.inf
    clock: Callable[[], float] = time.monotonic
    enough: float = math.inf


def _run_each_kernel(*methods: Callable[..., Iterator[Find]], draws: bool) -> None:
    space, random = Subsets.of((7, 4, 3)), np.random.default_rng(0)
    rotation = np.roll(np.arange(7, dtype=np.uint8), 1)[None]
    rotations = Group(rotation, closure(rotation, 7), "")
    for method in methods:
        next(method(space, Find.empty(rotations), 0, 0.01, random))
    if draws:
        subgroup(rotation, "", 7, 7, random)
        coset_action(rotations.generators, rotations.elements, 1)


def compile_moves() -> None:
    """Run the kernels that move points, which are about half of all."""
    _run_each_kernel(by_moves, draws=False)


def kernels_are_ready() -> bool:
    """Return whether a search can start without compiling, as it can after the first."""
    return is_compiled(settle)


@cache
def compile_kernels(with_letters: bool = False, threads: int = 1) -> None:
    """Run each kernel once. The first time after an installation, this takes seconds, and a second core helps."""
    with compiling_elsewhere(compile_moves) if threads > 1 and not kernels_are_ready() else nullcontext():
        _run_each_kernel(by_cliques, draws=True)
        if with_letters:
            with_translations(Subsets(9, 3, 0, 3), Group.trivial(9), 3, np.random.default_rng(0))
    compile_moves()


def run(planner: Planner, limits: Limits, threads: int, observe: Callable[[int], None] = lambda steps: None) -> int:
    """
    Search until a limit is reached, and return the number of steps; ``observe`` is told it after each.

    The best code is in ``planner.best``, also after Ctrl-C, and then includes the work of unfinished steps.
    """
    threads = min(threads, max(STEPS_AHEAD, os.cpu_count() or 1))  # each thread costs a planned step
    stopping = threading.Event()
    pending: deque[tuple[SearchStep, Future[Find]]] = deque()

    def work(step: SearchStep) -> Find:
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
                if planner.best.size >= limits.enough:
                    limits = limits._replace(steps=min(limits.steps, done + STEPS_AFTER_ENOUGH))
                gc.collect(0)
        finally:
            stopping.set()
            if planner.best.size < limits.size:  # else timing would decide which code is returned
                for step, outcome in pending:
                    planner.record(step, outcome.result())
    return done
