"""A certificate as plain data, described in docs/formats.md."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import Any, Generic

from ..cell import ALL_FIELDS, CONSTANT_WEIGHT, QARY, SPACE_FIELDS, UNRESTRICTED, Cell, natural_number
from ..errors import CannotCheck, InvalidCertificate
from ..model.assumption import Assumption
from ..model.block import Label
from ..model.constraints import MAX_TEXT, Constraint, constraints_on
from ..model.levels import CASES, PAIRS
from .claim import C, Claim, Factor
from .packed import check_header

FORMAT = "sage_cwsdp certificate"
# The versions. The oldest that will do is written.
PLAIN, WITH_CITATIONS, WITH_SPACES, WITH_FACTS, WITH_LETTERS, WITH_CLASSES = 1, 2, 3, 4, 5, 6
LATEST = WITH_CLASSES
FIRST_VERSION = {  # that knows each space
    **dict.fromkeys(SPACE_FIELDS, WITH_CLASSES),
    CONSTANT_WEIGHT: PLAIN,
    UNRESTRICTED: WITH_SPACES,
    QARY: WITH_LETTERS,
}
MAX_FRACTION_DIGITS = 20_000  # above and below the line; the verifier's common denominator has up to 15,052
MAX_ASSUMPTIONS = 2000

Citation = tuple[Cell, int]


def to_json(certificate: Claim, filed: Callable[[Any], bool] = lambda premise: False) -> dict[str, Any]:
    """Return a certificate as plain data. A premise is only cited if it is written already, or ``filed`` elsewhere."""
    return _document(certificate, filed, set())


def cell_fields(parameters: Cell, version: int = WITH_SPACES) -> dict[str, Any]:
    """Return the fields that name a cell."""
    fields = {name: value if isinstance(value, int) else list(value) for name, value in parameters.fields.items()}
    return ({"space": parameters.space} if version >= WITH_SPACES else {}) | fields


def _least_version(claim: Claim) -> int:
    """Return the oldest version that can hold a claim, apart from its premises and cases."""
    cells = [claim.parameters, *(assumed.parameters for assumed in claim.assumptions)]
    versions = [FIRST_VERSION[cell.space] for cell in cells] + [WITH_LETTERS] * (claim.level == PAIRS)
    versions += [WITH_CLASSES] * (claim.parameters.q > 2 and any(label[0] == "parity" for label in claim.cuts))
    beyond_distances = any(isinstance(quantity, str) for found in claim.constraints for quantity, _ in found.terms)
    strict = any(constraint.is_strict for constraint in claim.constraints)
    if claim.assumptions or claim.cases or claim.level == CASES or beyond_distances or strict:
        versions.append(WITH_FACTS)
    return max(versions)


def fraction_text(value: Fraction) -> str:
    """Return ``p/q`` or ``p``. Unlike ``str``, a ``Decimal`` has no limit of its own on the digits."""
    parts = [f"{Decimal(int(part)):f}" for part in (value.numerator, value.denominator)]
    if max(len(part.lstrip("-")) for part in parts) > MAX_FRACTION_DIGITS:
        raise ValueError(f"the certificate has a number of over {MAX_FRACTION_DIGITS:,} digits, which no file may hold")
    return "/".join(parts).removesuffix("/1")


def _document(certificate: Claim, filed: Callable[[Any], bool], written: set[Citation]) -> dict[str, Any]:
    version = max(_least_version(claim) for claim in (certificate, *certificate.premises))
    in_full: list[dict[str, Any] | None] = []
    for premise in certificate.premises:
        citation = (premise.parameters, premise.bound)
        cited = premise.is_unconditional and (citation in written or filed(premise))
        in_full.append(None if cited else _document(premise, filed, written))
        if not cited and premise.is_unconditional:
            written.add(citation)
    cases = [_document(case, filed, written) for case in certificate.cases]
    version = max([version, *(document["version"] if document else WITH_CITATIONS for document in (*in_full, *cases))])
    facts = {
        "assumptions": [
            {**cell_fields(fact.parameters), "bound": fact.bound, "source": fact.source}
            for fact in certificate.assumptions
        ],
        "cases": cases,
    }
    return {
        "format": FORMAT,
        "version": version,
        **cell_fields(certificate.parameters, version),
        "level": certificate.level,
        "constraints": [repr(constraint) for constraint in certificate.constraints],
        "bound": certificate.bound,
        "upper": fraction_text(certificate.upper),
        "cuts": [list(label) for label in certificate.cuts],
        "premises": [
            document or {**cell_fields(premise.parameters, version), "bound": premise.bound}
            for premise, document in zip(certificate.premises, in_full, strict=True)
        ],
        "blocks": [
            {
                "label": list(label),
                "scale": fraction_text(factor.scale),
                "exponents": factor.exponents,
                "columns": factor.columns,
            }
            for label, factor in certificate.factors.items()
        ],
        **(facts if version >= WITH_FACTS else {}),
    }


def typed(value: Any, kind: type, name: str) -> Any:
    """Return a value of just this type."""
    if type(value) is not kind:
        raise ValueError(f"{name} must be of type {kind.__name__}")
    return value


def parse_fraction(text: Any, name: str) -> Fraction:
    """Return the number that :func:`fraction_text` wrote."""
    if not (match := re.fullmatch(r"-?([0-9]+)(?:/([1-9][0-9]*))?", typed(text, str, name))):
        raise ValueError(f"{name} must be a fraction such as 3/4")
    if max(map(len, match.groups(""))) > MAX_FRACTION_DIGITS:
        raise ValueError(
            f"{name} must be a fraction of at most {MAX_FRACTION_DIGITS:,} digits above and below the line"
        )
    return Fraction(*(int(Decimal(part)) for part in text.split("/")))


def parse_label(items: Any) -> Label:
    """Return the label in a list: a name, and then integers."""
    name, *numbers = typed(items, list, "a label")
    return (typed(name, str, "a label's name"), *(typed(number, int, "a label's index") for number in numbers))


def parse_cell(document: Any, version: int = LATEST) -> Cell:
    """Return the cell that :func:`cell_fields` wrote."""
    name = document["space"] if version >= WITH_SPACES else document.get("space", CONSTANT_WEIGHT)
    if type(name) is not str or name not in FIRST_VERSION or version < FIRST_VERSION[name]:
        raise ValueError(f"the space {name!r} is unknown to format version {version}")
    for field in set(ALL_FIELDS) & set(document) - set(SPACE_FIELDS[name]):
        raise ValueError(f"the space is {name}, but {'a weight' if field == 'w' else field} is given")
    fields = {field: document[field] for field in SPACE_FIELDS[name]}
    for field, value in fields.items():
        if not isinstance(value, list | tuple):
            natural_number(field, value, 3 if field == "q" else 0)
    if (cell := Cell.checked(**fields)).space != name:
        raise ValueError(f"the space is {name}, but the fields are those of {cell.symbol()}")
    return cell


def parse_conditions(items: Any, parameters: Cell) -> tuple[Constraint, ...]:
    """Return the constraints in a list of texts."""
    texts = [typed(text, str, "a constraint") for text in typed(items, list, "constraints")]
    if sum(map(len, texts)) > MAX_TEXT:
        raise CannotCheck("the constraints are too long")
    return constraints_on(parameters, texts)


def _assumptions(items: Any) -> tuple[Assumption, ...]:
    if len(typed(items, list, "assumptions")) > MAX_ASSUMPTIONS:
        raise CannotCheck(f"there are more than {MAX_ASSUMPTIONS:,} assumptions")
    return tuple(
        Assumption.checked(parse_cell(typed(item, dict, "an assumption")), item["bound"], item["source"])
        for item in items
    )


def _nowhere(citing: Cell, cell: Cell, bound: int) -> Any:
    raise ValueError(f"it cites {cell.symbol()} <= {bound}, but does not hold that certificate")


Lookup = Callable[[Cell, Cell, int], C]  # from the file's own cell, and a citation in it


class _Reader(Generic[C]):
    """Reads one document, and remembers the premises in it for later citations."""

    def __init__(self, kind: type[C], lookup: Lookup[C]) -> None:
        self._kind, self._lookup = kind, lookup
        self._read: dict[Citation, C] = {}
        self._outermost: Cell | None = None

    def _premise(self, document: Any, version: int) -> C:
        if version >= WITH_CITATIONS and "format" not in typed(document, dict, "a premise"):
            assert self._outermost is not None
            citation = parse_cell(document, version), typed(document["bound"], int, "bound")
            return self._read.get(citation) or self._lookup(self._outermost, *citation)
        premise = self.certificate(document)
        if premise.is_unconditional:
            self._read[premise.parameters, premise.bound] = premise
        return premise

    def certificate(self, document: Any) -> C:
        check_header(document, FORMAT, LATEST)
        parameters = parse_cell(document, document["version"])
        self._outermost = self._outermost or parameters
        blocks = typed(document["blocks"], list, "blocks")
        factors = {
            parse_label(b["label"]): Factor(b["exponents"], b["columns"], parse_fraction(b["scale"], "a scale"))
            for b in blocks
        }
        if len(factors) < len(blocks):
            raise ValueError("a block is listed twice")
        facts = document if document["version"] >= WITH_FACTS else {"assumptions": [], "cases": [], **document}
        certificate = self._kind(
            parameters,
            typed(document["level"], str, "level"),
            parse_fraction(document["upper"], "upper"),
            factors,
            parse_conditions(document["constraints"], parameters),
            tuple(map(parse_label, document["cuts"])),
            tuple(self._premise(premise, document["version"]) for premise in document["premises"]),
            _assumptions(facts["assumptions"]),
            tuple(map(self.certificate, typed(facts["cases"], list, "cases"))),
        )
        inner = [part.get("version", PLAIN) for part in (*document["premises"], *facts["cases"])]
        if document["version"] < WITH_CLASSES <= max([_least_version(certificate), *inner]):
            raise ValueError(f"codes over classes of letters need format version {WITH_CLASSES}")
        if document["version"] < WITH_LETTERS <= max([_least_version(certificate), *inner]):
            raise ValueError(f"codes over q letters and the level {PAIRS} need format version {WITH_LETTERS}")
        if document["version"] < WITH_FACTS <= _least_version(certificate):
            raise ValueError(f"assumptions, cases and such constraints need format version {WITH_FACTS}")
        if typed(document["bound"], int, "bound") != certificate.bound:
            raise ValueError(
                f"the stated bound {document['bound']} is not the floor {certificate.bound} of the stated value"
            )
        return certificate


@contextmanager
def reading_document() -> Iterator[None]:
    """Turn whatever a malformed document can raise into ``InvalidCertificate``."""
    try:
        yield
    except InvalidCertificate:
        raise
    except KeyError as error:
        raise InvalidCertificate(f"the field {error} is missing") from None
    except (TypeError, ValueError, RecursionError) as error:
        raise InvalidCertificate(str(error)) from None


def claim_from_json(document: Any, kind: type[C], lookup: Lookup[C] = _nowhere) -> C:
    """Return the certificate in plain data, or raise ``InvalidCertificate``; ``lookup`` finds what it only cites."""
    with reading_document():
        return _Reader(kind, lookup).certificate(document)
