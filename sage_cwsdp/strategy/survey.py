"""The best bound that can be proved for a cell within a given effort."""

import math
import time
from contextlib import suppress
from dataclasses import replace

from ..data.records import record_of
from ..errors import ProgramTooLarge, SolverError
from ..model.constraints import parse_constraints
from ..model.levels import DELSARTE, PROGRAM_LEVELS, level_of
from ..model.program import Program
from ..parameters import AnyParameters
from ..pipeline.estimate import estimate
from ..pipeline.exact import johnson_result, record_result
from ..result import Result
from ..store.results import Store
from ..support.limits import OutOfTime, check_limits, within
from ..support.options import Options
from .request import Method, answer, plain_result

ALWAYS_AFFORDABLE = 1.0  # seconds for Delsarte's bound, whatever the effort
OVERRUN = 0.4  # of the effort, and ``ALWAYS_AFFORDABLE`` more: then even building and proving are abandoned


class Survey:
    """Tries the levels of one cell from weak to strong. Of equal bounds, the one with the simplest proof wins."""

    def __init__(self, parameters: AnyParameters, options: Options, method: Method = plain_result) -> None:
        constraints = parse_constraints(options.constraints, parameters.normalised().n)
        self.options, self.method = replace(options, constraints=constraints), method
        self.store, self.best = Store.default(options.cache), johnson_result(parameters)
        programs = (Program(parameters, level, constraints) for level in PROGRAM_LEVELS)
        self._too_costly: set[str] = set()
        self.programs = [program for program in programs if program.exists]
        if not constraints and self.programs[0].ambient.recursion_is_exact():
            self.programs = []

    @property
    def _bound(self) -> int:
        return self.best.certificate.bound

    def _offer(self, result: Result | None) -> None:
        if result is not None and result.certificate.bound < self._bound:
            self.best = result

    def _within_reach(self, program: Program) -> bool:
        """Return whether a level is worth an estimate: it is not if a weaker semidefinite one was too costly."""
        if level_of(program.level).weaker in self._too_costly - {DELSARTE}:
            self._too_costly.add(program.level)
        return program.level not in self._too_costly

    def _visit(self, program: Program, variants: list[bool], left: float, deadline: float = math.inf) -> float:
        """
        Take the stored results, plain or strengthened as ``variants`` lists them, or solve if the time ``left`` allows.

        Return the expected seconds of the solve, if there was one.
        """
        stored = {strengthened: self.store.load(program, strengthened) for strengthened in variants}
        solved, seconds = None, 0.0
        if (
            self.options.strengthen in variants
            and stored[self.options.strengthen] is None
            and self._within_reach(program)
        ):
            expected = estimate(program, self.options)
            if not expected.fits or expected.seconds > max(left, ALWAYS_AFFORDABLE * (program.level == DELSARTE)):
                self._too_costly.add(program.level)
            else:
                search = None if deadline == math.inf else max(left, ALWAYS_AFFORDABLE)
                seconds, limited = expected.seconds, replace(self.options, time_limit=search)
                with suppress(SolverError, ProgramTooLarge, OutOfTime), within(deadline):
                    solved = answer(program.parameters, program.level, limited, self.method, useless_from=self._bound)
        for result in (*stored.values(), solved):
            self._offer(result)
        return seconds

    def by_the_clock(self, effort: float, attained: int = 1) -> Result:
        """Return the least bound found in about ``effort`` seconds, or the first that ``attained`` words meet."""
        deadline, cell = time.monotonic() + effort, self.best.parameters
        last_moment = deadline + OVERRUN * effort + ALWAYS_AFFORDABLE
        record = None if self.options.constraints else record_of(cell)
        if record and record.seconds <= effort and self._bound > attained:
            with suppress(OutOfTime), within(last_moment):
                self._offer(record_result(cell))
        for program in self.programs:
            if self._bound > attained:
                self._visit(program, [False, True], deadline - time.monotonic(), last_moment)
        return replace(self.best, unverified_record=record) if record and record.bound < self._bound else self.best

    def by_estimates(self, effort: float, known: float = math.inf) -> Result:
        """
        Return the least bound of the levels whose estimates fit in ``effort`` seconds: the same in every run.

        Stored results that claim no gain, also on a bound ``known`` from elsewhere, are passed over unread.
        """
        for program in self.programs:
            check_limits()
            if self._bound > 1:
                variants = [plus for plus in (False, True) if self.store.claim(program, plus) < min(known, self._bound)]
                effort -= self._visit(program, variants, effort)
        return self.best
