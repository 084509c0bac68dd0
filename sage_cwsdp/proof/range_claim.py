"""The content of a range, which limits a linear form over the codes of one size; its verifier, and its plain data."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeVar

from ..cell import Cell, natural_number
from ..errors import InvalidCertificate
from ..model.assumption import Assumption, assuming
from ..model.constraints import Constraint, canonical, constraints_on
from ..model.forms import Form, combined, form_text, parse_form
from ..model.quantities import ONE, least_count
from . import documents
from .claim import Claim, inherited
from .cover import missed_point, point_text
from .packed import check_header
from .verifier import verify

FORMAT, VERSION = "sage_cwsdp range", 1


def spacing(form: Form, size: int) -> Fraction:
    """Return a step such that, on codes of ``size`` words, a form is its constant term plus a whole number of steps."""
    multiples = [least_count(quantity) * value for quantity, value in form.items() if quantity != ONE] or [Fraction(1)]
    numerator = math.gcd(*(multiple.numerator for multiple in multiples))
    return Fraction(numerator, size * math.lcm(*(multiple.denominator for multiple in multiples)))


def form_on(parameters: Cell, expression: Any) -> Form:
    """Return the linear form in an expression or a text, for the codes of a cell."""
    return parse_form(expression, parameters.normalised().n, parameters.q, not parameters.has_even_distances)


def at_least(form: Form, value: Fraction) -> Constraint:
    """Return the condition that a form is at least a value."""
    return canonical(combined(form, {ONE: value}, -1), ">=")


def size_condition(parameters: Cell, relation: str, size: Fraction | int) -> Constraint:
    """Return the condition that the number of code words, which is the sum of the `A_i`, is so related to ``size``."""
    return canonical({**dict.fromkeys(parameters.distances(), Fraction(1)), ONE: 1 - Fraction(size)}, relation)


@dataclass(frozen=True, repr=False)
class RangeClaim:
    """The data of a :class:`~sage_cwsdp.Range`, which adds the methods that verify, save and load it."""

    parameters: Cell
    size: int
    form: str
    limits: tuple[Fraction, Fraction]
    certificates: tuple[Claim, Claim]
    constraints: tuple[Constraint, ...] = ()

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """The bounds that the certificates take for granted."""
        return inherited(self.certificates)

    def _conclusion(self) -> str:
        low, high = self.limits
        return f"{self.form} == {low}" if low == high else f"{low} <= {self.form} <= {high}"

    def statement(self) -> str:
        """
        Return the claim in words.

        EXAMPLES::

            sage: from sage_cwsdp import CodeBound
            sage: CodeBound(8, 4).range_of("A4", size=16, level="delsarte", even=True).statement()
            'In A(8,4), every even code of exactly 16 words has A4 = 14, by delsarte'
        """
        conditions = " and ".join(map(repr, self.constraints))
        among = f", among {self.parameters.constrained_codes()} {conditions}" if conditions else ""
        levels = " and ".join(dict.fromkeys(certificate._method(1) for certificate in self.certificates))
        code = f"code of exactly {self.size} words"
        claim = f"{self.parameters.measured_codes(f'every {code}')} has {self._conclusion().replace('==', '=')}"
        if self.limits[0] > self.limits[1]:
            claim = f"there is no {code}"
        return f"In {self.parameters.symbol()}{among}, {claim}, by {levels}{assuming(self.assumptions)}"

    def nearest_outside(self) -> tuple[Fraction, Fraction]:
        """
        Return the nearest values below and above the limits that the form could take on a code of this size.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(8, 4, 4).range_of("A8", size=14, level="delsarte").nearest_outside()
            (Fraction(6, 7), Fraction(8, 7))
        """
        form = form_on(self.parameters, self.form)
        step, constant = spacing(form, int(self.size)), form.get(ONE, Fraction(0))
        low, high = ((limit - constant) / step for limit in self.limits)
        return constant + step * (math.ceil(low) - 1), constant + step * (math.floor(high) + 1)

    def to_document(self) -> dict[str, Any]:
        """
        Return the range as plain data, in the format described in docs/formats.md.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(8, 4, 4).range_of("A8", size=14, level="delsarte").to_document()["upper"]
            '1'
        """
        return {
            "format": FORMAT,
            "version": VERSION,
            **documents.cell_fields(self.parameters),
            "size": self.size,
            "form": self.form,
            "constraints": list(map(repr, self.constraints)),
            **dict(zip(("lower", "upper"), map(documents.fraction_text, self.limits), strict=True)),
            "certificates": [documents.to_json(certificate) for certificate in self.certificates],
        }


R = TypeVar("R", bound=RangeClaim)


def verify_range(claim: RangeClaim, max_variables: int | None = None) -> None:
    """Check that a code of the size beyond either limit satisfies the constraints of a proof that it is smaller."""
    with documents.reading_document():
        form, size = form_on(claim.parameters, claim.form), natural_number("size", claim.size, 1)
        constraints_on(claim.parameters, [at_least(form, Fraction(0))])
    sides = zip(("lower", "upper"), (-1, 1), claim.nearest_outside(), claim.certificates, strict=True)
    for side, sign, outside, proof in sides:
        name = f"the certificate of the {side} limit"
        if not proof.parameters.is_same(claim.parameters):
            raise InvalidCertificate(f"{name} is about {proof.parameters.symbol()}")
        if verify(proof, max_variables) >= size:
            raise InvalidCertificate(f"{name} allows {proof.bound} words, so it does not rule out {size}")
        beyond = at_least(combined({}, form, sign), sign * outside)
        conditions = (*claim.constraints, size_condition(claim.parameters, "==", size), beyond)
        if (missed := missed_point(claim.parameters, size, conditions, [proof.constraints])) is not None:
            raise InvalidCertificate(f"{name} says nothing of {point_text(missed)}")


def range_claim_from_json(document: Any, kind: type[R], certificate: Callable[[Any], Claim]) -> R:
    """Return the range in plain data, or raise ``InvalidCertificate``; ``certificate`` reads each of its two proofs."""
    with documents.reading_document():
        check_header(document, FORMAT, VERSION)
        cell = documents.parse_cell(document)
        if len(documents.typed(document["certificates"], list, "certificates")) != 2:
            raise ValueError("a range has two certificates")
        below, above = map(certificate, document["certificates"])
        lower, upper = (documents.parse_fraction(document[side], side) for side in ("lower", "upper"))
        form = form_text(form_on(cell, documents.typed(document["form"], str, "form")).items())
        size, constraints = natural_number("size", document["size"], 1), document["constraints"]
        return kind(cell, size, form, (lower, upper), (below, above), documents.parse_conditions(constraints, cell))
