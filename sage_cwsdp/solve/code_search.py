"""Search one cell for a large code: stop at a proved upper bound, show progress, and remember the best."""

import logging
import math
import secrets
import time
from collections.abc import Sequence
from copy import copy
from typing import TYPE_CHECKING

import numpy as np

from ..cell import Cell, natural_number
from ..codes.cells import as_code, code_for, in_order
from ..codes.code import Code
from ..codes.constructions.best import best_code
from ..codes.constructions.subsets import generators_of
from ..codes.convert import Words
from ..codes.rules import Rule
from ..codes.words import keys_of
from ..errors import InternalError, SolverError
from ..store import Store
from ..support.options import Options, positive_number
from ..support.progress import Progress
from .solve import best_result
from .stored_codes import load_code, save_code

if TYPE_CHECKING:
    from ..codes.search.planner import Limits, Planner

DEFAULT_SECONDS = 60
STEP_SECONDS = 0.05  # about
PROOF_SHARE, MAX_PROOF_SECONDS = 0.05, 3.0  # of the time, for the upper bound at which the search stops
LISTING_WORK_PER_SECOND, MAX_LISTING_WORK = 1e8, 1e9  # for one listing of all orbits of a given group
SAVING_INTERVAL = 10.0  # seconds


def _whole_number(name: str, value: object, minimum: int) -> int:
    """Return an integer that a float can hold, or raise an error that names it."""
    if (number := natural_number(name, value, minimum)) >= 10**308:
        raise ValueError(f"{name} is too large: it must be below 10^308")
    return number


class SearchRequest:
    """The arguments of :meth:`sage_cwsdp.CWBound.search`, which describes them, after checking."""

    rules: Sequence[Rule] = ()  # which the words that are found must obey too, in a cell over more than two letters
    enough = math.inf  # words, from which on the search takes only a few more steps towards the target

    def __init__(
        self,
        time_limit: object,
        group: object,
        start: object,
        target: object,
        seed: object,
        steps: object,
        keep: object = None,
    ) -> None:
        if keep is not None and group is not None:
            raise ValueError("keep cannot go with group; give a code that the group preserves as start")
        self.keep = keep
        if time_limit is None:
            time_limit = DEFAULT_SECONDS if steps is None else math.inf
        self.time_limit, self.group, self.start = positive_number("time_limit", time_limit), group, start
        self.steps = math.inf if steps is None else _whole_number("steps", steps, 1)
        self.target = math.inf if target is None else _whole_number("target", target, 1)
        self.seed = secrets.randbelow(10**6) if seed is None else _whole_number("seed", seed, 0)


def best_known_code(parameters: Cell, store: Store, found: Code | None = None) -> Code:
    """Return the largest of the package's construction, the stored code, and one that was ``found``."""
    return max(filter(None, (best_code(parameters), load_code(store, parameters), found)), key=len)


def can_search(parameters: Cell, store: Store) -> bool:
    """Return whether a cell is within the limits of the search."""
    from ..codes.search.plans import require_searchable

    try:
        require_searchable(parameters, 0)
        require_searchable(parameters, len(best_known_code(parameters, store)))
    except ValueError:
        return False
    return True


class CodeSearch:
    """One search. ``code`` is the best so far, also after an interrupt; ``bound`` is the proved upper bound."""

    def __init__(self, parameters: Cell, request: SearchRequest, options: Options) -> None:
        self.parameters, self.request, self.options = parameters, request, options
        self.store = Store.default(options.cache)
        self.code: Code | None = None
        self.bound = math.inf
        self._alphabet: Sequence[str] | None = None  # that of the start code, in which the result is returned
        self._start: Code | None = None
        self._kept: Code | None = None

    def _given(self, words: object, argument: str) -> Code | None:
        """Return the words of an argument as a code for the cell, and note their letters."""
        if words is None:
            return None
        parameters = self.parameters
        given = in_order(parameters, as_code(parameters, words, argument))
        if given.length() != parameters.n:
            raise ValueError(f"the {argument} code has length {given.length()}, not n = {parameters.n}")
        self._alphabet = given.alphabet if given.q == parameters.q > 2 else None
        code = copy(code_for(parameters, given))
        code.construction = given.construction or "the given code"
        return code

    def _completed(self, found: Code) -> Code:
        """Return the kept words followed by those found, with a note of what the start has lost."""
        if kept := self._kept:
            names = kept._names and [*kept._names, *[""] * len(found)]
            name = f"{len(kept)} kept word{'s' * (len(kept) > 1)}, and {found.construction}"
            found = code_for(
                self.parameters, Code._of(Words(np.vstack([kept._rows, found._rows]), found.alphabet, names), name)
            )
        if self._start and (dropped := len(set(keys_of(self._start._rows)) - set(keys_of(found._rows)))):
            found.construction = f"{found.construction}; {dropped} of the {len(self._start)} start words were dropped"
        return found

    def _lettered(self, code: Code) -> Code:
        return code.with_alphabet(self._alphabet) if self._alphabet else code

    def _keep(self, code: Code) -> None:
        if len(code) > self.bound:
            raise InternalError(
                f"INTERNAL ERROR: a valid code of {len(code)} words contradicts the proved bound "
                f"{self.parameters.symbol()} <= {self.bound}. This is a bug in sage_cwsdp; please report it."
            )
        self.code = self._lettered(code)
        save_code(self.store, self.parameters, code)

    def _prove_bound(self, attained: int) -> None:
        effort = min(PROOF_SHARE * min(self.request.time_limit, STEP_SECONDS * self.request.steps), MAX_PROOF_SECONDS)
        options = Options(threads=self.options.threads, cache=self.options.cache, progress=False)
        self.bound = best_result(self.parameters, effort, options, attained).certificate.bound

    def run(self) -> Code:
        """Return the largest code found."""
        from ..codes.search import plans
        from ..codes.search.planner import Limits, Planner

        parameters, request, started = self.parameters, self.request, time.monotonic()
        generators = None if request.group is None else generators_of(parameters, request.group)
        start = self._start = self._given(request.start, "start")
        kept = self._kept = self._given(request.keep, "keep")
        is_narrowed = bool(kept or request.rules)
        # A stored code would make the same steps end differently from one run to the next.
        known = best_known_code(parameters, self.store if math.isinf(request.steps) else Store(None))
        if given := kept if is_narrowed else start:
            self.code = self._lettered(given)
        elif generators is None and not is_narrowed:
            self.code = known
        with Progress(f"search {parameters.symbol()}", self.options.progress) as progress:
            progress.phase("proving an upper bound")
            if len(self.code or ()) < request.target:
                self._prove_bound(len(known))
            enough = min(self.bound, request.target)
            if self.code and len(self.code) >= enough:
                return self.code
            plans.require_searchable(parameters, max(len(code or ()) for code in (known, start, kept)))
            deadline = started + request.time_limit + self._seconds_of_compiling(progress)
            if generators is not None:
                progress.phase("listing orbits")
                work = min(MAX_LISTING_WORK, LISTING_WORK_PER_SECOND * request.time_limit)
                plan = plans.plan_with_group(parameters, generators, start, request.seed, work)
            elif is_narrowed:
                plan = plans.plan_within(parameters, request.rules, kept, start or known, not start, request.seed)
            else:
                plan = (plans.plan_from if start else plans.free_plan)(parameters, start or known, request.seed)
            if isinstance(plan, Planner):
                kept_words = len(kept or ())
                limits = Limits(request.steps, enough - kept_words, deadline, enough=request.enough - kept_words)
                self._follow(plan, limits, progress)
            else:
                self._keep(self._completed(plan))
        if self.code is None:
            raise SolverError("the search ended before it found a good orbit of the group; allow it more time")
        return self.code

    def _seconds_of_compiling(self, progress: Progress) -> float:
        from ..codes.search.planner import compile_kernels, kernels_are_ready
        from ..codes.search.plans import space_of

        started = time.monotonic()
        progress.phase("compiling")
        if not kernels_are_ready():
            logging.getLogger(__name__).warning(
                "sage_cwsdp compiles its search, which is needed once and takes seconds"
            )
        compile_kernels(bool(space_of(self.parameters).letters), self.options.thread_count)
        return time.monotonic() - started

    def _follow(self, planner: "Planner", limits: "Limits", progress: Progress) -> None:
        from ..codes.search.planner import run
        from ..codes.search.plans import code_of_find

        saved, kept = -math.inf, len(self._kept or ())

        def keep_any_gain() -> None:
            nonlocal saved
            if kept + planner.best.size > len(self.code or ()):
                self._keep(
                    self._completed(code_of_find(self.parameters, planner.best, f", with seed {self.request.seed}"))
                )
                saved = time.monotonic()

        def observe(steps: int) -> None:
            if time.monotonic() > saved + SAVING_INTERVAL:
                keep_any_gain()
            progress.phase(f"step {steps}: {kept + planner.best.size} words, of at most {self.bound}")

        try:
            run(planner, limits, self.options.thread_count, observe)
        finally:
            keep_any_gain()
