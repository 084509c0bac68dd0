"""
Find and prove limits on a linear form, over the codes of one size.

On such codes the form moves in steps. A limit is proved by an ordinary solve, which shows that the codes on the next
step and beyond are smaller. A solve in floats says which step to try first.
"""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..cell import Cell
from ..certificate import Certificate, Range
from ..data.records import given_the_records
from ..errors import InfeasibleConstraints, SolverError
from ..model.constraints import Constraint, constraints_on, form_in_variables
from ..model.forms import Form, combined, form_text, shortened
from ..model.levels import DELSARTE, JOHNSON, level_of
from ..model.orbits import EMPTY, SINGLE
from ..model.program import Program
from ..model.quantities import ONE, words_in
from ..proof.range_claim import at_least, size_condition, spacing, verify_range
from ..result import FINISHED
from ..sdp.goal import Goal
from ..sdp.problem import Problem
from ..store import one_call
from ..support.options import Options
from ..support.progress import Progress
from ..support.team import one_blas_thread
from .assumptions import assumptions_for, johnson_assuming
from .estimate import refuse_if_too_large
from .even import form_for_programs
from .pipeline import Clock, Context, Pipeline
from .shortest import Shortener
from .solve import guide_result, require_words, solve_level

SLACK = Fraction(1, 10**6)  # of the size, so that the program for the first guess has an interior
FINEST_GAP = 1e-8
DISTINCT_STEPS = 10**12  # the most that solves in floats are asked to tell apart
WIDENINGS, WIDER = 5, 100  # how often, and by what factor, a search that finds no limit looks further out
MAX_FORM_DIGITS = 100  # over a common denominator; each digit costs some solves, and floats must hold the steps


class ExtremePipeline(Pipeline):
    """A solve that maximises ``offset`` plus the ``gains`` of the orbit variables, in place of the code's size."""

    def __init__(self, program: Program, context: Context, gains: Mapping[int, float], offset: float) -> None:
        super().__init__(program, context)
        self.goal, self._gains, self._offset = context.goal, gains, offset  # the guide's bound is no ceiling for this

    def _float_problem(self) -> Problem:
        problem, gains = super()._float_problem(), np.zeros(len(self.program.space))
        gains[list(self._gains)] = list(self._gains.values())
        return replace(problem, objective=gains[self.program.unit + 1 :] * problem.sizes, offset=self._offset)

    def maximum(self) -> float | None:
        """Return about the largest value of the form without its offset, or ``None`` if the solver finds none."""
        upper = self.search()[1].upper
        return upper - self._offset if math.isfinite(upper) else None


class _Side:
    """The upper limit of one form. Step ``k`` is the value ``constant + k * step``."""

    def __init__(self, cell: Cell, form: Form, size: int, level: str, options: Options, clock: Clock) -> None:
        self.cell, self.form, self.size, self.level, self.options, self.clock = cell, form, size, level, options, clock
        self.constant, self.step = form.get(ONE, Fraction(0)), spacing(form, size)
        self.terms = {quantity: value for quantity, value in form.items() if quantity != ONE}
        extremes = [value * (size - 1) ** (words_in(quantity) - 1) for quantity, value in self.terms.items()]
        self.least, self.most = (sum(end(extreme, 0) for extreme in extremes) for end in (min, max))  # by counting
        self.conditions: tuple[Constraint, ...] = (*options.constraints, size_condition(cell, "<=", size))
        self.unfinished: str | None = None  # why a solve ended before it knew

    def refutation(self, k: int) -> Certificate | None:
        """Return a proof that no code of the size is on step ``k`` or above, if the level has one."""
        conditions = [*self.conditions, at_least(self.form, self.constant + k * self.step)]
        options = replace(self.options, constraints=conditions, time_limit=self.clock.time_limit)
        try:
            result = solve_level(self.cell, self.level, options, useless_from=(1 - FINEST_GAP) * self.size)
        except InfeasibleConstraints as error:
            return error.certificate  # type: ignore[no-any-return]
        except SolverError:
            self.unfinished = "no progress"
            return None
        if result.certificate.bound >= self.size and result.status not in FINISHED:
            self.unfinished = result.status
        return result.certificate if result.certificate.bound < self.size else None

    def _first_step_beyond(self) -> int | None:
        """Return the first step above the form's maximum on the plain program, by a solve in floats."""
        closed = [condition for condition in self.conditions if not condition.is_strict]
        about_as_large = size_condition(self.cell, ">=", (1 - SLACK) * self.size)
        program = Program(self.cell, self.level, constraints_on(self.cell, [*closed, about_as_large]))
        options = replace(self.options, cache=False, strengthen=False, assume=None, solver="builtin")
        refuse_if_too_large(program, options)
        try:
            guide = guide_result(program, options)
        except SolverError:
            return None
        if guide.certificate.upper < 1 or not program.distances:
            return None
        # A variable is a mean over the group; where that of one word is not one, it is the size over all the words.
        unit = Fraction(program.space.tuple_counts[SINGLE], self.size) if program.unit == EMPTY else 1
        steps = form_in_variables({q: value * unit / self.step for q, value in self.terms.items()}, program.space)
        offset = float(2 - self.least / self.step)  # the solver's gaps are relative, so its optimum must be positive
        goal = Goal(settle=False, tolerance=max(FINEST_GAP, 0.05 / float(2 + (self.most - self.least) / self.step)))
        context = Context(options, goal, guide, clock=self.clock)
        title = f"{self.cell.symbol(self.level)}: the range of {form_text(self.terms.items())}"
        with Progress(title, options.progress), one_blas_thread():
            maximum = ExtremePipeline(program, context, {v: float(g) for v, g in steps.items()}, offset).maximum()
        return None if maximum is None else math.floor(maximum) + 1

    def _narrowed(self, allowed: int, beyond: int, guess: int | None) -> tuple[int, Certificate | None]:
        """Return the first step after ``allowed`` that is refuted, or else ``beyond``, with its proof if any."""
        finest = 1 if self.level == DELSARTE else max(1, (beyond - allowed) // DISTINCT_STEPS)
        proof, stride = None, finest
        while beyond - allowed > finest and self.clock.left > 0:
            # Walk away from the guess in growing strides, and halve once that leaves the open steps.
            guess = None if guess is None or (stride > finest and not allowed < guess < beyond) else guess
            k = (allowed + beyond) // 2 if guess is None else min(max(guess, allowed + 1), beyond - 1)
            if found := self.refutation(k):
                beyond, proof = k, found
            else:
                allowed = k
            guess, stride = None if guess is None else k + (-stride if found else stride), 4 * stride
        if beyond - allowed > finest:
            self.unfinished = "time limit"
        return beyond, proof or self.refutation(beyond)

    def limit(self) -> tuple[Fraction, Certificate]:
        """Return the least limit that is found, with its proof."""
        allowed, beyond = math.ceil(self.least / self.step) - 1, math.floor(self.most / self.step) + 1
        guess = None if self.level == DELSARTE else self._first_step_beyond()
        # A program does not know how many triples a code has, so what it refutes may start beyond all counts.
        if guess is not None and guess >= beyond:
            beyond = 2 * guess - allowed
        for _ in range(WIDENINGS):
            first, proof = self._narrowed(allowed, beyond, guess)
            if proof:
                return self.constant + (first - 1) * self.step, proof
            if self.clock.left <= 0:
                break
            allowed, beyond, guess = beyond, beyond + WIDER * (beyond - allowed), None
        reason = f": a solve ended with {self.unfinished}" if self.unfinished else ""
        raise SolverError(f"{self.level} proves no limit on {form_text(self.form.items())}{reason}")


def proved_range(parameters: Cell, expression: Any, size: int, level: str, options: Options) -> Range:
    """Return the verified range of a form over the codes of ``size`` words."""
    form = form_for_programs(parameters, expression)
    if set(form) <= {ONE}:
        raise ValueError(f"form must have a variable, and {expression!r} is constant on these codes")
    denominator = math.lcm(*(value.denominator for value in form.values()))
    if max([Fraction(1), *(abs(value) for value in form.values())]) * denominator >= 10**MAX_FORM_DIGITS:
        raise ValueError(
            f"bad form {shortened(str(expression))!r}: over a common denominator, "
            f"its numbers must have at most {MAX_FORM_DIGITS} digits"
        )
    if level == JOHNSON:
        raise ValueError("Johnson's bound gives no ranges; use delsarte or a stronger level")
    Program(parameters, level).require_level()
    require_words(level, constraints_on(parameters, [at_least(form, Fraction(0))]))
    options = replace(options, constraints=constraints_on(parameters, options.constraints))
    clock = Clock(options.time_limit)
    with one_call():
        quick = replace(options, strengthen=False, assume=None, cases=None, premises=None)
        weaker = level if level_of(level).words == 3 else level_of(level).guide
        closed = [condition for condition in options.constraints if condition.words <= level_of(weaker).words]
        whole = solve_level(parameters, weaker, replace(quick, constraints=closed), useless_from=size).certificate
        assumed = johnson_assuming(parameters, assumptions_for(parameters, options.assume)).certificate
        whole = min(whole, assumed, key=lambda proof: proof.bound)
        if whole.bound < size:
            raise InfeasibleConstraints(f"there is no code of {size} words, since {whole.statement()}", whole)
        sides = [_Side(parameters, combined({}, form, sign), size, level, options, clock) for sign in (-1, 1)]
        (lower, below), (upper, above) = (side.limit() for side in sides)
        below, above = map(Shortener(size - 1, options, clock).shortest, (below, above))
    if reason := sides[0].unfinished or sides[1].unfinished:
        warnings.warn(
            f"the limits are proved, but {level} may give closer ones: a solve ended with {reason}", stacklevel=3
        )
    found = Range(parameters, size, form_text(form.items()), (-lower, upper), (below, above), options.constraints)
    verify_range(replace(found, certificates=(given_the_records(below), given_the_records(above))))
    return found
