"""The best bound that can be proved for a cell within a given effort."""

import math
import time
from contextlib import suppress
from dataclasses import replace
from itertools import product

from ..cell import Cell
from ..data.records import logged_bounds
from ..errors import ProgramTooLarge, SolverError
from ..model.constraints import constraints_on
from ..model.levels import DELSARTE, PROGRAM_LEVELS, level_of, parse_level, strength
from ..model.program import Program
from ..result import Result
from ..store import Ledger, one_call
from ..support.limits import OutOfTime, check_limits, within
from ..support.options import Options
from .assumptions import assumptions_for, johnson_assuming
from .estimate import estimate
from .exact import johnson_result, record_result
from .pipeline import SolveProgram

RECORD_EFFORT = 5  # seconds; with no more than this, nothing is solved for a cell that has a record
ALWAYS_AFFORDABLE = 1.0  # seconds for Delsarte's bound, whatever the effort
OVERRUN = 0.4  # of the effort, and ``ALWAYS_AFFORDABLE`` more: then even building and proving are abandoned


def _last_moment(effort: float) -> float:
    return time.monotonic() + (1 + OVERRUN) * max(effort, 0) + ALWAYS_AFFORDABLE


def _is_only_a_premise(record: Result) -> bool:
    """Return whether a record is neither of an open cell nor the true value, so that nobody has tried to lower it."""
    known = record.published
    return known is None or known.lower == known.upper != record.certificate.bound


class Survey:
    """Tries the levels of one cell from weak to strong, each by ``solve``. Of equal bounds, the first found wins."""

    def __init__(self, parameters: Cell, options: Options, solve: SolveProgram, best: Result | None = None) -> None:
        constraints = constraints_on(parameters, options.constraints)
        self.options, self._solve = replace(options, constraints=constraints), solve
        self._plain = replace(self.options, strengthen=False, premises=None, assume=None)
        self.best = best or johnson_result(parameters)
        self._too_costly: set[str] = set()
        programs = (Program(parameters, level, constraints) for level in PROGRAM_LEVELS)
        self.programs = [program for program in programs if program.exists]
        if not constraints and self.programs[0].ambient.recursion_is_exact():
            self.programs = []

    @property
    def _bound(self) -> int:
        return self.best.certificate.bound

    def _offer(self, result: Result | None) -> None:
        if result is not None and result.certificate.bound < self._bound:
            self.best = result

    def _take_stored(self, program: Program, options: Options, known: float = math.inf) -> bool:
        """Offer the stored result for these options, and return whether there is one. Only a gain is verified."""
        if (ledger := Ledger(options)).claim(program) >= min(known, self._bound):
            return True
        self._offer(stored := ledger.known(program))
        return stored is not None

    def _was_in_vain(self, program: Program, options: Options) -> bool:
        """Return whether the package's log shows that this program, or a stronger one, gains nothing."""
        if program.constraints or options.adds_inequalities:
            return False
        logged = ((*parse_level(stage), bound) for stage, bound in logged_bounds(program.parameters).items())
        return any(bound >= self._bound and strength(level) >= strength(program.level) for level, _, bound in logged)

    def _cost(self, program: Program, options: Options, left: float) -> float:
        """Return the expected seconds of a solve, or infinity if it does not fit in the time ``left``."""
        if level_of(program.level).weaker not in self._too_costly - {DELSARTE}:
            expected = estimate(program, options)
            if expected.fits and expected.seconds <= max(left, ALWAYS_AFFORDABLE * (program.level == DELSARTE)):
                return expected.seconds
        self._too_costly.add(program.level)
        return math.inf

    def _try(self, program: Program, options: Options, time_limit: float | None, last_moment: float) -> None:
        with suppress(SolverError, ProgramTooLarge, OutOfTime), within(last_moment):
            limited = replace(options, time_limit=time_limit)
            self._offer(self._solve(replace(program), limited, useless_from=self._bound))

    def _climb(self, options: Options, effort: float, attained: int) -> None:
        """Take each level's stored results, or solve it if that fits in the effort. More effort only adds levels."""
        deadline, last_moment = time.monotonic() + effort, _last_moment(effort)
        assumptions = assumptions_for(self.best.parameters, options.assume)
        for program in (replace(program, assumptions=assumptions) for program in self.programs):
            if self._bound <= attained:
                return
            is_stored = self._take_stored(program, options)
            if options is self._plain and not self.options.strengthen:
                self._take_stored(program, replace(options, strengthen=True))
            left = deadline - time.monotonic()
            if not (is_stored or self._was_in_vain(program, options)) and self._cost(program, options, left) < math.inf:
                self._try(program, options, max(left, ALWAYS_AFFORDABLE), last_moment)

    def by_the_clock(self, effort: float, attained: int = 1) -> Result:
        """
        Return the least bound found in about ``effort`` seconds, or the first that ``attained`` words meet.

        Added inequalities get the same effort again, so that asking for them never gives a worse bound.
        """
        cell = self.best.parameters
        assumed = assumptions_for(cell, self.options.assume, True)
        record = None if self.options.constraints else record_result(cell)
        with one_call():
            self._offer(record)
            if record and effort <= RECORD_EFFORT and not _is_only_a_premise(record):
                self.from_the_store()
            else:
                self._climb(self._plain, effort, attained)
            self._offer(johnson_assuming(cell, [fact for fact in assumed if not fact.parameters.is_same(cell)]))
            if self.options.adds_inequalities:
                self._climb(self.options, effort, attained)
            self._offer(johnson_assuming(cell, assumed))  # last, since a derived bound says more than an assumed one
        return self.best

    def from_the_store(self) -> Result:
        """Return the least bound so far or in the store, without solving anything."""
        for program, strengthen in product(self.programs, (False, True)):
            self._take_stored(program, replace(self._plain, strengthen=strengthen))
        return self.best

    def by_estimates(self, effort: float, known: float = math.inf) -> Result:
        """
        Return the least bound of the levels whose estimates fit in ``effort`` seconds: the same in every run.

        Stored results that claim no gain, also on a bound ``known`` from elsewhere, are passed over unread.
        """
        plain, strengthened = self._plain, replace(self._plain, strengthen=True)
        for program in self.programs:
            check_limits()
            if self._bound <= 1:
                break
            is_new = not self._take_stored(program, plain, known)
            if is_new and (seconds := self._cost(program, plain, effort)) < math.inf:
                self._try(program, plain, None, math.inf)
                effort -= seconds
            self._take_stored(program, strengthened, known)
        return self.best
