"""Proved limits on a linear form, over the codes of one size."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..cell import AnyParameters, natural_number, same_cell
from ..errors import InvalidCertificate
from ..model.assumption import Assumption, assuming
from ..model.constraints import Constraint, canonical, constraints_on
from ..model.forms import Form, combined, form_text, in_latex, parse_form
from ..model.quantities import ONE, least_count
from ..support.files import PathLike
from ..support.lazy_sage import sage
from . import documents
from .certificate import Certificate, from_json
from .claim import inherited
from .cover import missed_point, point_text
from .explained import Explained
from .formulas import about_size
from .packed import check_header, read_document, write_document
from .verifier import verify

FORMAT, VERSION = "sage_cwsdp range", 1


def spacing(form: Form, size: int) -> Fraction:
    """Return a step such that, on codes of ``size`` words, a form is its constant term plus a whole number of steps."""
    multiples = [least_count(quantity) * value for quantity, value in form.items() if quantity != ONE] or [Fraction(1)]
    numerator = math.gcd(*(multiple.numerator for multiple in multiples))
    return Fraction(numerator, size * math.lcm(*(multiple.denominator for multiple in multiples)))


def form_on(parameters: AnyParameters, expression: Any) -> Form:
    """Return the linear form in an expression or a text, for the codes of a cell."""
    return parse_form(expression, parameters.normalised().n, parameters.q)


def at_least(form: Form, value: Fraction) -> Constraint:
    """Return the condition that a form is at least a value."""
    return canonical(combined(form, {ONE: value}, -1), ">=")


def size_condition(parameters: AnyParameters, relation: str, size: Fraction | int) -> Constraint:
    """Return the condition that the number of code words, which is the sum of the `A_i`, is so related to ``size``."""
    return canonical({**dict.fromkeys(parameters.distances(), Fraction(1)), ONE: 1 - Fraction(size)}, relation)


@dataclass(frozen=True, repr=False)
class Range(Explained):
    r"""
    The claim that every code of exactly ``size`` words has ``lower <= form <= upper``; :meth:`verify` checks it.

    Each of the two ``certificates`` shows that the codes beyond one limit have fewer words. A range unpacks
    into its limits, which are Sage's rational numbers.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: b = CWBound(8, 4, 4); A = b.distance_variables()
        sage: r = b.range_of(A[8], size=14, level="delsarte"); r
        In A(8,4,4), every code of exactly 14 words has A8 = 1, by delsarte
        sage: r.lower, r.upper, r.size, r.form, r.assumptions
        (1, 1, 14, 'A8', ())
        sage: latex(r)
        |C| = 14 \implies A_{8} = 1 \quad\text{for codes with } (n,d,w) = (8,4,4)
    """

    parameters: AnyParameters
    size: int
    form: str
    limits: tuple[Fraction, Fraction]
    certificates: tuple[Certificate, Certificate]
    constraints: tuple[Constraint, ...] = ()

    @property
    def lower(self) -> Any:
        """The lower limit."""
        return sage.Integer(self.limits[0].numerator) / self.limits[0].denominator

    @property
    def upper(self) -> Any:
        """The upper limit."""
        return sage.Integer(self.limits[1].numerator) / self.limits[1].denominator

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """The bounds that the certificates take for granted."""
        return inherited(self.certificates)

    def __iter__(self) -> Any:
        return iter((self.lower, self.upper))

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

    def __repr__(self) -> str:
        return self.statement()

    def _latex_(self) -> str:
        conclusion = in_latex(self._conclusion()) if self.limits[0] <= self.limits[1] else None
        return about_size(self.parameters, self.size, self.constraints, conclusion, self.assumptions)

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

    def verify(self, max_variables: int | None = None) -> tuple[Any, Any]:
        """
        Return the two limits after checking them in exact arithmetic, or raise ``InvalidCertificate``.

        EXAMPLES::

            sage: from dataclasses import replace
            sage: from sage_cwsdp import CWBound
            sage: r = CWBound(8, 4, 4).range_of("A8", size=14, level="delsarte")
            sage: r.verify()
            (1, 1)
            sage: replace(r, size=int(12)).verify()
            Traceback (most recent call last):
            ...
            InvalidCertificate: the certificate of the lower limit allows 13 words, so it does not rule out 12
        """
        with documents.reading_document():
            form, size = form_on(self.parameters, self.form), natural_number("size", self.size, 1)
            constraints_on(self.parameters, [at_least(form, Fraction(0))])
        sides = zip(("lower", "upper"), (-1, 1), self.nearest_outside(), self.certificates, strict=True)
        for side, sign, outside, proof in sides:
            name = f"the certificate of the {side} limit"
            if not same_cell(proof.parameters, self.parameters):
                raise InvalidCertificate(f"{name} is about {proof.parameters.symbol()}")
            if verify(proof, max_variables) >= size:
                raise InvalidCertificate(f"{name} allows {proof.bound} words, so it does not rule out {size}")
            beyond = at_least(combined({}, form, sign), sign * outside)
            conditions = (*self.constraints, size_condition(self.parameters, "==", size), beyond)
            if (missed := missed_point(self.parameters, size, conditions, [proof.constraints])) is not None:
                raise InvalidCertificate(f"{name} says nothing of {point_text(missed)}")
        return self.lower, self.upper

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

    def __reduce__(self) -> tuple[Any, ...]:
        return verified_range, (self.to_document(),)

    def save(self, path: PathLike) -> None:
        """
        Write the range and its certificates to one file, atomically.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Range
            sage: path = tmp_filename()
            sage: CWBound(8, 4, 4).range_of("A4 + A6", size=14, level="delsarte").save(path)
            sage: Range.load(path).verify()
            (12, 12)
        """
        write_document(path, self.to_document())

    @classmethod
    def load(cls, path: PathLike) -> "Range":
        """
        Read a range, without verifying it.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound, Range
            sage: path = tmp_filename()
            sage: CWBound(8, 4, 4).solve("delsarte").certificate.save(path)
            sage: Range.load(path)
            Traceback (most recent call last):
            ...
            InvalidCertificate: this is no sage_cwsdp range
        """
        return range_from_json(read_document(path))


def range_from_json(document: Any) -> Range:
    """Return the range in plain data, or raise ``InvalidCertificate``."""
    with documents.reading_document():
        check_header(document, FORMAT, VERSION)
        cell = documents.parse_cell(document)
        if len(documents.typed(document["certificates"], list, "certificates")) != 2:
            raise ValueError("a range has two certificates")
        below, above = map(from_json, document["certificates"])
        lower, upper = (documents.parse_fraction(document[side], side) for side in ("lower", "upper"))
        form = form_text(form_on(cell, documents.typed(document["form"], str, "form")).items())
        size, constraints = natural_number("size", document["size"], 1), document["constraints"]
        return Range(cell, size, form, (lower, upper), (below, above), documents.parse_conditions(constraints, cell))


def verified_range(document: Any) -> Range:
    """Return the range in plain data, after verifying it. Saved pickles name this function."""
    found = range_from_json(document)
    found.verify()
    return found


def load_proof(path: PathLike) -> Certificate | Range:
    """Read a file that holds a certificate or a range, without verifying it."""
    try:
        return Certificate.load(path)
    except InvalidCertificate:
        if isinstance(document := read_document(path), dict) and document.get("format") == FORMAT:
            return range_from_json(document)
        raise
