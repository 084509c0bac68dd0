"""
The verifier. It rebuilds the program from its parameters and uses only integers and fractions.

Large integers are taken apart into digits or residues, within bounds that keep machine words and doubles exact.

For positive semidefinite `Z_b` and a feasible `y`, the objective is at most the linear form
`c(y) + \\sum_b \\langle Z_b, F_b(y) \\rangle`. If no coefficient of that form is positive, its
constant term is an upper bound, because `y \\ge 0`. The folder ``pullback`` computes the form.
"""

import hashlib
import pickle
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from math import inf
from typing import NamedTuple

import numpy as np

from ..errors import CannotCheck, InvalidCertificate
from ..model.arrays import Array
from ..model.inequalities.base import InvalidCut
from ..model.inequalities.catalogue import assumed_size, required_size
from ..model.johnson import Johnson
from ..model.levels import CASES, JOHNSON, is_level
from ..model.program import Program
from ..support.limits import check_limits
from ..support.team import one_blas_thread
from .claim import Claim, claimed_program, with_all_steps
from .cover import missed_point, point_text
from .limits import (
    MAX_PREMISES,
    SECONDS_PER_STEP,
    Allowance,
    check_factor,
    check_size,
    memory_may_run_out,
    variable_limit,
)
from .pullback import Part, parts
from .pullback.duals import Dual, common_denominator
from .pullback.limbs import BlockSum

_accepted: set[bytes] = set()  # hashes of the whole content of the premises that this process has checked


def _verify_steps(roots: Iterable[Claim], most: int) -> None:
    """Check certificates and all that they rest on, each after its own premises and cases."""
    everything = with_all_steps(roots)
    if len(everything) > MAX_PREMISES:
        raise CannotCheck(f"there are {len(everything):,} premises, over the limit of {MAX_PREMISES:,}")
    allowance = Allowance(everything, most)
    recursions: dict[object, Johnson] = {}  # shared by the premises that have only recursions, from the same bounds
    for step in everything:
        check_links(step)
        program, cases = claimed_program(step), [(c.parameters, c.constraints, c.upper) for c in step.cases]
        digest = hashlib.sha256(pickle.dumps((program, step.upper, dict(step.factors), cases, most))).digest()
        if digest in _accepted:
            continue
        if step.level in (JOHNSON, CASES):
            facts = program.johnson.family, program.known, program.assumptions
            vars(program)["johnson"] = recursions.setdefault(facts, program.johnson)
        steps_before = program.johnson.all_steps
        try:
            with memory_may_run_out():
                _check_claim(program, step, most, allowance.spend)
        except InvalidCertificate as error:
            conditions = " and ".join(map(repr, step.constraints))
            name = f"the case {conditions}" if conditions else f"the premise on {step.parameters.symbol()}"
            raise type(error)(f"in {name}, {error}") from None
        allowance.spend(SECONDS_PER_STEP * (program.johnson.all_steps - steps_before + len(step.premises)))
        _accepted.add(digest)


@memory_may_run_out()
def verify_premises(premises: Iterable[Claim], max_variables: int | None = None) -> None:
    """Check unconditional certificates and all that they rest on, or raise ``InvalidCertificate``."""
    premises = list(premises)
    for premise in premises:
        require_unconditional(premise)
    _verify_steps(premises, variable_limit(max_variables))


@memory_may_run_out()
def certified_program(certificate: Claim, max_variables: int | None = None) -> Program:
    """Return the program that a certificate is about, after verifying its premises and cases."""
    check_links(certificate)
    _verify_steps([*certificate.premises, *certificate.cases], variable_limit(max_variables))
    return claimed_program(certificate)


def _parts(program: Program) -> Iterator[Part]:
    """Yield the program's parts, or refuse an inequality that does not hold."""
    try:
        yield from parts(program)
    except InvalidCut as error:
        raise (CannotCheck if isinstance(error, CannotCheck) else InvalidCertificate)(str(error)) from None


class DualForm(NamedTuple):
    """The objective plus the blocks times their dual matrices: ``numerators / denominator``, by orbit."""

    numerators: Array
    denominator: int


def _dual_form(program: Program, certificate: Claim) -> DualForm:
    unused = dict(certificate.factors)
    for label, factor in unused.items():
        check_factor(label, factor)
    denominator, sums = common_denominator(unused.values()), BlockSum(len(program.space))
    for part in _parts(program):
        check_limits()
        duals = {}
        for label, order in part.orders.items():
            if label not in unused:
                raise InvalidCertificate(f"block {label} of {program} is missing")
            factor = unused.pop(label)
            if len(factor.exponents) != order:
                raise InvalidCertificate(f"block {label} has order {len(factor.exponents)}, not {order}")
            if factor.columns:
                duals[label] = Dual.of(factor, denominator)
        if duals:
            part.pull_back(duals, sums)
    form = sums.coefficients()
    for variable, coefficient in program.objective.items():
        form[variable] += coefficient * denominator
    if unused:
        raise InvalidCertificate(f"block {next(iter(unused))} does not belong to {program}")
    positive = [v for v in np.flatnonzero(form > 0).tolist() if v != program.unit]
    if positive:
        raise InvalidCertificate(
            f"the dual inequality fails for {len(positive)} of {program.num_variables} variables, "
            f"first for the orbit with pattern counts {program.space[positive[0]].counts}"
        )
    return DualForm(form, denominator)


def dual_value(program: Program, certificate: Claim) -> Fraction:
    """Return the upper bound that a certificate's factors prove for a program, ignoring its claim."""
    with one_blas_thread():
        return _for_all_sizes(program, _dual_form(program, certificate))


def _for_all_sizes(program: Program, form: DualForm) -> Fraction:
    """
    Return the bound for all codes, from a form that bounds the codes of the sizes that the inequalities assume.

    If the largest such size is refuted, so is every larger one, by its subcodes. Smaller sizes remain.
    """
    # The empty code satisfies no constraint, so a negative value still proves only zero.
    value = max(Fraction(form.numerators[program.unit], form.denominator), Fraction(0))
    least, limit = required_size(program.cuts), assumed_size(program.cuts)
    if least > limit:
        raise InvalidCertificate(f"the certificate assumes both at least {least} words and at most {limit}")
    if value >= limit:
        raise InvalidCertificate(f"the certificate assumes at most {limit} words, but does not prove fewer")
    if limit < inf and program.constraints:
        raise InvalidCertificate("a size cannot be assumed under constraints, which a subcode need not satisfy")
    return max(value, Fraction(least - 1))


@memory_may_run_out()
def verify(certificate: Claim, max_variables: int | None = None) -> int:
    """
    Return the bound of a certificate, or raise ``InvalidCertificate`` with the reason.

    If a limit or a lack of memory stops the check, the error is the subclass ``CannotCheck``.

    EXAMPLES::

        sage: from dataclasses import replace
        sage: from sage_cwsdp import CWBound
        sage: certificate = CWBound(24, 8, 8).solve("delsarte").certificate
        sage: replace(certificate, upper=certificate.upper - int(1)).verify()
        Traceback (most recent call last):
        ...
        InvalidCertificate: the certificate claims 758 but proves 759
    """
    most = variable_limit(max_variables)
    _check_claim(certified_program(certificate, most), certificate, most)
    return certificate.bound


@memory_may_run_out()
def verified_form(certificate: Claim) -> tuple[Program, DualForm | None]:
    """Verify a certificate, and return its program and the form that proves it, which the recursions lack."""
    program = certified_program(certificate)
    return program, _check_claim(program, certificate, variable_limit(None))


def _check_claim(
    program: Program,
    certificate: Claim,
    max_variables: int,
    spend: Callable[[float], None] = lambda seconds: None,
) -> DualForm | None:
    form = None
    if certificate.level == CASES:
        proved = value_of_cases(program, certificate, spend)
        valid = proved == certificate.upper
    elif not is_level(certificate.level):
        raise InvalidCertificate(f"the level {certificate.level!r} is unknown")
    elif certificate.level == JOHNSON:
        if certificate.factors or certificate.cuts:
            raise InvalidCertificate("a certificate by Johnson's recursions has no blocks")
        proved = Fraction(program.ambient.recursive_bound(program.johnson))
        valid = proved <= certificate.upper  # stays valid if the recursions improve
    else:
        spend(check_size(program, certificate, max_variables))
        with one_blas_thread():
            form = _dual_form(program, certificate)
        proved = _for_all_sizes(program, form)
        valid = proved == certificate.upper
    if not valid:
        claimed, shown = (
            f"{Decimal(int(x.numerator // x.denominator)):.60g}" + ("" if x.denominator == 1 else "...")
            for x in (certificate.upper, proved)
        )
        raise InvalidCertificate(
            f"the certificate claims {claimed} but proves {shown}" + (", another value" if claimed == shown else "")
        )
    return form


def require_unconditional(premise: Claim) -> None:
    """Refuse, as a bound on all codes of its cell, a claim that has constraints or assumptions."""
    if not premise.is_unconditional:
        raise InvalidCertificate(f"the premise {premise.statement()} is conditional")


def check_links(certificate: Claim) -> None:
    """Refuse a premise with constraints, an assumption that is not passed on, and cases where they do not belong."""
    for premise in certificate.premises:
        if premise.constraints:
            require_unconditional(premise)
    listed = set(certificate.assumptions)
    for step in (*certificate.premises, *certificate.cases):
        for hidden in (fact for fact in step.assumptions if fact not in listed):
            raise InvalidCertificate(f"the certificate does not list the assumption {hidden}, on which a part rests")
    if certificate.cases and certificate.level != CASES:
        raise InvalidCertificate(f"a certificate of level {certificate.level} has no cases")


def value_of_cases(program: Program, certificate: Claim, spend: Callable[[float], None]) -> Fraction:
    """Return the largest value of the cases, which are verified already, after proving that they cover every code."""
    if certificate.factors or certificate.cuts or not certificate.cases:
        raise InvalidCertificate("a certificate by cases has at least one case, and no blocks")
    for case in certificate.cases:
        if not case.parameters.is_same(certificate.parameters):
            raise InvalidCertificate(f"a case is about {case.parameters.symbol()}")
    most_words, cases = program.ambient.recursive_bound(program.johnson), [c.constraints for c in certificate.cases]
    missed = missed_point(certificate.parameters, max(1, most_words), certificate.constraints, cases, spend)
    if missed is not None:
        raise InvalidCertificate(f"the cases do not cover every code: they miss {point_text(missed)}")
    return max(case.upper for case in certificate.cases)  # type: ignore[no-any-return]
