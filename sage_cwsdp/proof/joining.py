"""The verifier's rules for how a certificate rests on others: its premises, their assumptions, and its cases."""

from collections.abc import Callable
from fractions import Fraction

from ..cell import same_cell
from ..errors import InvalidCertificate
from ..model.levels import CASES
from ..model.program import Program
from .claim import Claim
from .cover import missed_point, point_text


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
        if not same_cell(case.parameters, certificate.parameters):
            raise InvalidCertificate(f"a case is about {case.parameters.symbol()}")
    most_words, cases = program.ambient.recursive_bound(program.johnson), [c.constraints for c in certificate.cases]
    missed = missed_point(certificate.parameters, max(1, most_words), certificate.constraints, cases, spend)
    if missed is not None:
        raise InvalidCertificate(f"the cases do not cover every code: they miss {point_text(missed)}")
    return max(case.upper for case in certificate.cases)  # type: ignore[no-any-return]
