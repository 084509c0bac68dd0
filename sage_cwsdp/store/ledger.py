"""The one place that decides which results are stored, and which are used again."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..model.program import Program
from ..result import FINISHED, Result
from ..sdp.goal import Goal
from ..support.options import Options
from .checkpoints import Checkpoint
from .results import ANY_RESULT, Store, entry_name, meets

_of_this_call: ContextVar[dict[str, Result] | None] = ContextVar("results", default=None)


@contextmanager
def one_call() -> Iterator[None]:
    """Within this, nothing is solved twice, even with the store switched off. An inner one joins the outer."""
    outer = _of_this_call.get()
    token = _of_this_call.set({} if outer is None else outer)
    try:
        yield
    finally:
        _of_this_call.reset(token)


class Ledger:
    """
    The results and checkpoints that a solve with these options may read and write.

    Those of other solvers than the built-in one are neither read nor written, so that asking for a solver runs it.
    """

    def __init__(self, options: Options) -> None:
        builtin, remembered = options.solver == "builtin", _of_this_call.get()
        self._options, self._store = options, Store.default(options.cache and builtin)
        self._remembered = remembered if builtin and remembered is not None else {}

    @property
    def _strengthened(self) -> bool:
        return self._options.adds_inequalities

    def _key(self, program: Program) -> str:
        return entry_name(program, self._strengthened)

    def known(self, program: Program, goal: Goal = ANY_RESULT) -> Result | None:
        """Return a verified result of the program that meets the goal, if there is one."""
        remembered = self._remembered.get(self._key(program))
        if remembered is not None and meets(remembered, goal):
            return remembered.for_parameters(program.parameters)
        return self._store.load(program, self._strengthened, goal)

    def reusable(self, program: Program, goal: Goal) -> Result | None:
        """Return a result that makes a solve needless. With premises of the user's, a new solve may gain."""
        return None if self._options.premises else self.known(program, goal)

    def claim(self, program: Program) -> float:
        """Return the bound that a stored result states, unverified, or minus infinity if there is none to read."""
        return self._store.claim(program, self._strengthened)

    def keep(self, program: Program, goal: Goal, result: Result) -> Result:
        """Store a new result, unless a better one is stored. Return that one instead if it meets the goal."""
        path, bound = self._store.path(program, self._strengthened), result.certificate.bound
        may_be_better = path is not None and self.claim(program) < bound
        if may_be_better and (stored := self._store.load(program, self._strengthened, goal)):
            return min(stored, result, key=lambda found: found.certificate.bound)
        if result.status in FINISHED:
            self._remembered[self._key(program)] = result
        # Loading sets an invalid file aside. One that is still there is better, or could not be checked now.
        if not (path and may_be_better and os.path.exists(path)):
            self._store.save(program, self._strengthened, result)
        return result

    def checkpoint(self, program: Program, part: str = "") -> Checkpoint:
        """Return the checkpoint of a program, or of a named part of it."""
        return Checkpoint(self._store, program, self._strengthened, f"{part}.checkpoint".lstrip("."))
