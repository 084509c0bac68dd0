"""Give up a proof for the simplest one that proves as much, so that no method or assumption gets credit in vain."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ..certificate import Certificate
from ..data.records import verify_given_records
from ..errors import InfeasibleConstraints, ProgramTooLarge, SolverError
from ..model.assumption import Assumption
from ..model.levels import CASES, DELSARTE, JOHNSON, level_of, strength
from ..model.program import Program
from ..proof.claim import claimed_program, inherited
from ..proof.cover import missed_point
from ..result import RECORD, Result
from ..store import one_call
from ..support.options import Options
from .assumptions import assumptions_for, johnson_assuming, needed
from .exact import johnson_result
from .pipeline import Clock
from .solve import solve_level


def _own_steps(proof: Certificate) -> list[Certificate]:
    """Return a proof, or the leaves of its cases."""
    return [leaf for case in proof.cases for leaf in _own_steps(case)] if proof.cases else [proof]


class Shortener:
    """Looks for simpler proofs of at most ``enough`` words. With no time on the ``clock``, it only counts."""

    def __init__(self, enough: int, options: Options, clock: Clock, needs_cuts: bool = False) -> None:
        self.enough, self.options, self.clock, self.needs_cuts = enough, options, clock, needs_cuts

    def _solved(self, proof: Certificate, level: str, strengthen: bool = False) -> Iterator[Certificate]:
        """Yield what a level proves under those constraints of a proof that it can hold, if there is time."""
        if self.clock.left <= 0 or not Program(proof.parameters, level).exists:
            return
        conditions = [c for c in proof.constraints if not c.is_strict and c.words <= level_of(level).words]
        options = replace(self.options, constraints=conditions, cases=None, time_limit=self.clock.time_limit)
        options = replace(options, strengthen=strengthen, solver="builtin" if level == DELSARTE else options.solver)
        if not (strengthen and proof.assumptions):
            options = replace(options, assume=None, premises=options.premises if strengthen else None)
        try:
            with suppress(SolverError, ProgramTooLarge):
                yield solve_level(proof.parameters, level, options, useless_from=self.enough + 1).certificate
        except InfeasibleConstraints as error:
            yield error.certificate

    def _counts(self, proof: Certificate) -> Iterator[Certificate]:
        """Yield what the recursions give from the premises of a proof, and from the assumptions on offer."""
        cell = proof.parameters
        premises = {id(one): one for step in _own_steps(proof) for one in step.premises if one.is_unconditional}

        def suffice(kept: list[Certificate]) -> bool:
            program = Program(cell, JOHNSON, known=tuple((one.parameters, one.bound) for one in kept))
            return bool(program.ambient.recursive_bound(program.johnson) <= self.enough)

        if suffice(others := [one for one in premises.values() if not one.parameters.is_same(cell)]):
            yield johnson_result(cell, tuple(needed(others, suffice))).certificate
        if proof.assumptions:
            facts = [fact for fact in assumptions_for(cell, self.options.assume) if not fact.parameters.is_same(cell)]
            yield johnson_assuming(cell, facts).certificate

    def _simpler(self, proof: Certificate) -> Iterator[Certificate]:
        """Yield proofs that are simpler than this one, the simplest first. One that assumes nothing is simpler."""
        steps = _own_steps(proof)
        level = max((step.level for step in steps), key=strength)
        if level == JOHNSON:
            return
        yield johnson_result(proof.parameters).certificate
        has_cuts = any(step.cuts for step in steps)
        for plain in dict.fromkeys([DELSARTE, min("A3", level, key=strength), level]) if not self.needs_cuts else ():
            if plain != level or has_cuts or proof.cases:
                yield from self._solved(proof, plain)
        yield from self._counts(proof)
        for strengthened in dict.fromkeys([DELSARTE, level]) if has_cuts else ():
            if strengthened != level or proof.cases:
                yield from self._solved(proof, strengthened, strengthen=True)

    def _with_needed_cases(self, proof: Certificate) -> Certificate:
        """Return a proof by cases without those that the others cover, and with the simplest proof of each."""
        own = [fact for fact in proof.assumptions if fact.parameters.is_same(proof.parameters)]

        def cover(cases: list[Certificate], facts: list[Assumption]) -> bool:
            program = claimed_program(replace(proof, assumptions=inherited(proof.premises, facts)))
            most, conditions = program.ambient.recursive_bound(program.johnson), [case.constraints for case in cases]
            return bool(cases) and missed_point(proof.parameters, max(1, most), proof.constraints, conditions) is None

        kept = needed(proof.cases, lambda cases: cover(cases, own))
        cases = list(map(self.shortest, kept))
        facts = inherited([*proof.premises, *cases], needed(own, lambda facts: cover(cases, facts)))
        joined = replace(proof, upper=Fraction(max(c.upper for c in cases)), cases=tuple(cases), assumptions=facts)
        verify_given_records(joined)
        return joined

    def shortest(self, proof: Certificate) -> Certificate:
        """Return the simplest verified proof that is found. It may hold for more codes than the given one."""
        with one_call():
            found = next((other for other in self._simpler(proof) if other.bound <= self.enough), None)
            return found or (self._with_needed_cases(proof) if proof.cases else proof)


def shortest_result(result: Result, options: Options, may_solve: bool = True) -> Result:
    """Return a result with the simplest proof of its bound. Further solves get what is left of the time limit."""
    if result.status == RECORD:
        return result
    left = None if options.time_limit is None else options.time_limit - result.seconds
    clock = Clock(left if may_solve else -1)
    needs_cuts = result.needs_cuts and not result.certificate.cases
    proof = Shortener(result.certificate.bound, options, clock, needs_cuts).shortest(result.certificate)
    if proof.statement() == result.certificate.statement():
        return result
    return replace(result, certificate=proof, lower=min(result.lower, float(proof.upper)), as_asked=result)


def cases_show_structure(result: Result) -> bool:
    """Return whether a published code meets a bound by cases. These then say what such a code is like."""
    known = result.published
    return result.level == CASES and bool(known and known.lower and known.lower >= result.bound)
