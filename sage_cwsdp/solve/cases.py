"""Split a proof into cases: plan them, see that they cover every code before any is solved, and join the results."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any

from ..cell import Cell
from ..certificate import Certificate
from ..certificate_folder import CertificateFolder
from ..data.records import verify_given_records, verify_premise
from ..errors import InfeasibleConstraints
from ..model.assumption import Assumption
from ..model.constraints import Constraint, constraints_on
from ..model.levels import CASES, DELSARTE, JOHNSON, level_of, parse_level
from ..model.program import Program
from ..proof.claim import inherited
from ..proof.cover import missed_point, point_text
from ..result import FINISHED, OPTIMAL, Result
from ..store import one_call
from ..support.options import Options
from .assumptions import assumptions_for
from .even import case_conditions
from .exact import johnson_result
from .pipeline import Clock, SolveProgram

MAX_SOLVES = 200


@dataclass(frozen=True)
class Case:
    """
    One of the ``cases`` of a solve, where it differs from the others in more than its conditions.

    INPUT:

    - ``constraints`` -- the conditions of the case, in any form that the option ``constraints`` takes
    - ``level`` -- the level for it, such as ``"A3"`` or ``"A3+"`` (default: that of the solve)
    - ``cases`` -- the cases into which it splits further
    - ``strengthen`` -- whether it gets added inequalities (default: as in the solve)

    EXAMPLES::

        sage: from sage_cwsdp import Case, CWBound
        sage: b = CWBound(17, 6, 7); A = b.distance_variables()
        sage: b.solve("A3", cases=[A[14] <= 2, Case(A[14] > 2, level="delsarte")]).as_asked.certificate
        Certificate that A(17,6,7) <= ..., by cases [A14 <= 2: ... by A3; A14 > 2: ... by delsarte]
    """

    constraints: Any = None
    level: str | None = None
    cases: Any = None
    strengthen: bool | None = None


def _case(item: Any) -> Case:
    """Return the case that an item stands for. In a text, a level and a colon may come first."""
    if isinstance(item, Case):
        return item
    if isinstance(item, Mapping) and any(isinstance(key, str) for key in item):
        for unknown in set(item) - set(vars(Case())):
            raise TypeError(f"a case has no field {unknown!r}; its fields are {', '.join(vars(Case()))}")
        return Case(**item)
    if isinstance(item, str) and (named := re.fullmatch(r"\s*(\w+\+?)\s*:(.*)", item, re.DOTALL)):
        return Case(named[2], named[1])
    return Case(item)


def _possible(ways: list[Constraint]) -> list[Constraint]:
    """Leave out the ways to meet a condition that make a count negative, unless there is no other."""
    return [way for way in ways if way.limit >= 0 or any(value < 0 for _, value in way.terms)] or ways


@dataclass(frozen=True)
class Plan:
    """A case with all the conditions on the way to it. It is solved at its level, unless it has ``cases``."""

    parameters: Cell
    level: str
    options: Options
    cases: tuple["Plan", ...] = ()
    size_limit: Certificate | None = None  # on all codes of the cell, by which the cover closes strict conditions

    def leaves(self) -> list["Plan"]:
        """Return the cases that are solved."""
        return [leaf for case in self.cases for leaf in case.leaves()] if self.cases else [self]

    def solved_by(self, solve: Callable[[str, Options], Result]) -> Result:
        """Solve each leaf at its level, within one time limit, and join them. One that holds no code is no error."""
        clock, results = Clock(self.options.time_limit), []
        with one_call():
            for leaf in self.leaves():
                try:
                    results.append(solve(leaf.level, replace(leaf.options, time_limit=clock.time_limit)))
                except InfeasibleConstraints as error:
                    results.append(Result(error.certificate, OPTIMAL))
        return self._joined(results)

    def _certificate(self, proofs: Iterator[Certificate]) -> Certificate:
        if self.size_limit is None:
            return next(proofs)
        cases = tuple(case._certificate(proofs) for case in self.cases)
        premises, upper = self.size_limit.premises, max(case.upper for case in cases)
        assumptions = inherited(cases, self.size_limit.assumptions)
        constraints = self.options.constraints
        return Certificate(self.parameters, CASES, Fraction(upper), {}, constraints, (), premises, assumptions, cases)

    def _joined(self, results: Sequence[Result]) -> Result:
        """Return the verified result of the whole from those of the leaves. Its point is that of the largest."""
        certificate = self._certificate(result.certificate for result in results)
        verify_given_records(certificate)
        position = max(range(len(results)), key=lambda k: results[k].certificate.upper)
        largest = results[position]
        is_final = any(result.settled and result.certificate.bound == certificate.bound for result in results)
        unfinished = [result.status for result in results if result.status not in FINISHED]
        status = OPTIMAL if is_final else unfinished[0] if unfinished else largest.status

        def solve_again(tolerance: float, **changes: float) -> Result:
            assert largest.solve_again
            again = largest.solve_again(tolerance, **changes)
            return self._joined([*results[:position], again, *results[position + 1 :]])

        return replace(
            largest,
            certificate=certificate,
            status=status,
            lower=max(result.lower for result in results),
            seconds=sum(result.seconds for result in results),
            from_cache=all(result.from_cache for result in results),
            solve_again=solve_again if largest.solve_again else None,
        )


class _Planner:
    def __init__(self, parameters: Cell, level: str, options: Options, solve: SolveProgram) -> None:
        self.parameters, self.level, self.options, self._solve, self.solves = parameters, level, options, solve, 0

    @cached_property
    def _best_size_limit(self) -> Certificate:
        """A bound on all codes of the cell: by three words at most, from the user's premises, or assumed."""
        cell, options = self.parameters, self.options
        level = DELSARTE if level_of(self.level).words < 3 else "A3"
        plain = Options(threads=options.threads, memory_limit=options.memory_limit, cache=options.cache, progress=False)
        proofs = [self._solve(Program(cell, level), plain).certificate]
        if options.premises and (given := CertificateFolder(options.premises).certificate_of(cell)):
            verify_premise(given)
            proofs.append(given)
        limits = [johnson_result(cell), *(johnson_result(cell, (proof,)) for proof in proofs)]
        own: list[Assumption] = [f for f in assumptions_for(cell, options.assume) if f.parameters.is_same(cell)]
        limits.append(johnson_result(cell, assumptions=tuple(own)))
        return min((limit.certificate for limit in limits), key=lambda limit: limit.bound)

    def _size_limit_for(self, conditions: Sequence[Constraint], cases: Sequence[Plan]) -> Certificate:
        """Return the simplest bound on the size under which the cases cover all codes with the conditions."""
        listed = [case.options.constraints for case in cases]
        simple = johnson_result(self.parameters).certificate
        if missed_point(self.parameters, simple.bound, conditions, listed) is None:
            return simple
        if (missed := missed_point(self.parameters, self._best_size_limit.bound, conditions, listed)) is not None:
            raise ValueError(f"the cases do not cover every code: they miss {point_text(missed)}")
        return self._best_size_limit

    def plan(self, case: Case, level: str, outer: Options) -> Plan:
        """Return the plan for a case whose conditions are read, within those and the options of the case around it."""
        cell = self.parameters
        level, strengthen = parse_level(level if case.level is None else case.level, case.strengthen)
        conditions = constraints_on(cell, [*(outer.constraints or ()), *case.constraints])
        strengthen = outer.strengthen if strengthen is None else strengthen
        options = replace(outer, constraints=conditions, strengthen=strengthen, cases=None)
        if case.cases is not None:
            if not isinstance(case.cases, list | tuple) or not case.cases:
                raise TypeError(f"cases must be a list of conditions, one for each case, not {case.cases!r}")
            read = (replace(own, constraints=case_conditions(cell, own.constraints)) for own in map(_case, case.cases))
            cases = tuple(self.plan(own, level, options) for own in read if own.constraints is not None)
            if not cases:
                raise ValueError("the cases do not cover every code: they miss all codes without odd distances")
            return Plan(cell, level, options, cases, self._size_limit_for(conditions, cases))
        if any(condition.is_strict for condition in conditions):
            limit, bare = self._best_size_limit, replace(options, constraints=None)
            closed = product(*(_possible(condition.closed(limit.bound)) for condition in conditions))
            return Plan(cell, level, options, tuple(self.plan(Case(list(way)), level, bare) for way in closed), limit)
        if level == JOHNSON:
            raise ValueError("Johnson's bound takes no cases; use delsarte or a stronger level")
        Program(cell, level).require_level()
        self.solves += 1
        if self.solves > MAX_SOLVES:
            raise ValueError(f"the cases ask for more than {MAX_SOLVES} solves; each != doubles their number")
        return Plan(cell, level, options)


def plan_of_cases(parameters: Cell, level: str, options: Options, solve: SolveProgram) -> Plan | None:
    """Return the plan for a request that has cases or strict constraints, or raise an error if it leaves a gap."""
    constraints = constraints_on(parameters, options.constraints)
    if options.cases is None and not any(constraint.is_strict for constraint in constraints):
        return None
    whole = Case(constraints, cases=options.cases)
    return _Planner(parameters, level, options, solve).plan(whole, level, replace(options, constraints=None))
