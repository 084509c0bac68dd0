"""A certificate as plain data, described in docs/formats.md."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Generic

from ..errors import InvalidCertificate
from ..model.block import Label
from ..model.constraints import parse_constraints
from ..model.spaces import SPACES, ConstantWeightSpace
from ..parameters import AnyParameters
from .claim import C, Claim, Factor
from .packed import check_header

FORMAT = "sage_cwsdp certificate"
PLAIN, WITH_CITATIONS, WITH_SPACES = 1, 2, 3  # the versions; the oldest that will do is written
MAX_CONSTRAINT_TEXT = 10**5

Citation = tuple[AnyParameters, int]


def to_json(certificate: Claim, filed: Callable[[Any], bool] = lambda premise: False) -> dict[str, Any]:
    """Return a certificate as plain data. A premise is only cited if it is written already, or ``filed`` elsewhere."""
    return _document(certificate, filed, set())


def _cell(parameters: AnyParameters, version: int) -> dict[str, Any]:
    return ({"space": SPACES[type(parameters)].name} if version >= WITH_SPACES else {}) | parameters._asdict()


def _least_version(parameters: AnyParameters) -> int:
    return PLAIN if SPACES[type(parameters)] is ConstantWeightSpace else WITH_SPACES


def _document(certificate: Claim, filed: Callable[[Any], bool], written: set[Citation]) -> dict[str, Any]:
    version = max(_least_version(claim.parameters) for claim in (certificate, *certificate.premises))
    in_full: list[dict[str, Any] | None] = []
    for premise in certificate.premises:
        citation = (premise.parameters, premise.bound)
        cited = not premise.constraints and (citation in written or filed(premise))
        in_full.append(None if cited else _document(premise, filed, written))
        if not cited and not premise.constraints:
            written.add(citation)
    version = max([version, *(document["version"] if document else WITH_CITATIONS for document in in_full)])
    return {
        "format": FORMAT,
        "version": version,
        **_cell(certificate.parameters, version),
        "level": certificate.level,
        "constraints": [repr(constraint) for constraint in certificate.constraints],
        "bound": certificate.bound,
        "upper": str(certificate.upper),
        "cuts": [list(label) for label in certificate.cuts],
        "premises": [
            document or {**_cell(premise.parameters, version), "bound": premise.bound}
            for premise, document in zip(certificate.premises, in_full, strict=True)
        ],
        "blocks": [
            {"label": list(label), "scale": str(factor.scale), "exponents": factor.exponents, "columns": factor.columns}
            for label, factor in certificate.factors.items()
        ],
    }


def _typed(value: Any, kind: type, name: str) -> Any:
    if type(value) is not kind:
        raise ValueError(f"{name} must be of type {kind.__name__}")
    return value


def _fraction(text: Any, name: str) -> Fraction:
    if not re.fullmatch(r"-?\d{1,4000}(/[1-9]\d{0,4000})?", _typed(text, str, name)):
        raise ValueError(f"{name} must be a fraction such as 3/4")
    return Fraction(text)


def parse_label(items: Any) -> Label:
    """Return the label in a list: a name, and then integers."""
    name, *numbers = _typed(items, list, "a label")
    return (_typed(name, str, "a label's name"), *(_typed(number, int, "a label's index") for number in numbers))


def _parameters(document: Any, version: int) -> AnyParameters:
    name = document["space"] if version >= WITH_SPACES else document.get("space", ConstantWeightSpace.name)
    for kind, space in SPACES.items():
        if space.name == name and (version >= WITH_SPACES or space is ConstantWeightSpace):
            if "w" in document and "w" not in kind._fields:
                raise ValueError(f"the space is {name}, but a weight is given")
            return kind.checked(*(document[field] for field in kind._fields))
    raise ValueError(f"the space {name!r} is unknown to format version {version}")


def _nowhere(citing: AnyParameters, cell: AnyParameters, bound: int) -> Any:
    raise ValueError(f"it cites {cell.symbol()} <= {bound}, but does not hold that certificate")


Lookup = Callable[[AnyParameters, AnyParameters, int], C]  # from the file's own cell, and a citation in it


class _Reader(Generic[C]):
    """Reads one document, and remembers the premises in it for later citations."""

    def __init__(self, kind: type[C], lookup: Lookup[C]) -> None:
        self._kind, self._lookup = kind, lookup
        self._read: dict[Citation, C] = {}
        self._outermost: AnyParameters | None = None

    def _premise(self, document: Any, version: int) -> C:
        if version >= WITH_CITATIONS and "format" not in _typed(document, dict, "a premise"):
            assert self._outermost is not None
            citation = _parameters(document, version), _typed(document["bound"], int, "bound")
            return self._read.get(citation) or self._lookup(self._outermost, *citation)
        premise = self.certificate(document)
        if not premise.constraints:
            self._read[premise.parameters, premise.bound] = premise
        return premise

    def certificate(self, document: Any) -> C:
        check_header(document, FORMAT, WITH_SPACES)
        parameters = _parameters(document, document["version"])
        self._outermost = self._outermost or parameters
        blocks = _typed(document["blocks"], list, "blocks")
        factors = {
            parse_label(b["label"]): Factor(b["exponents"], b["columns"], _fraction(b["scale"], "a scale"))
            for b in blocks
        }
        if len(factors) < len(blocks):
            raise ValueError("a block is listed twice")
        texts = [_typed(text, str, "a constraint") for text in _typed(document["constraints"], list, "constraints")]
        if sum(map(len, texts)) > MAX_CONSTRAINT_TEXT:
            raise ValueError("the constraints are too long")
        certificate = self._kind(
            parameters,
            _typed(document["level"], str, "level"),
            _fraction(document["upper"], "upper"),
            factors,
            parse_constraints(texts, parameters.normalised().n),
            tuple(map(parse_label, document["cuts"])),
            tuple(self._premise(premise, document["version"]) for premise in document["premises"]),
        )
        if _typed(document["bound"], int, "bound") != certificate.bound:
            raise ValueError(
                f"the stated bound {document['bound']} is not the floor {certificate.bound} of the stated value"
            )
        return certificate


def claim_from_json(document: Any, kind: type[C], lookup: Lookup[C] = _nowhere) -> C:
    """Return the certificate in plain data, or raise ``InvalidCertificate``; ``lookup`` finds what it only cites."""
    try:
        return _Reader(kind, lookup).certificate(document)
    except KeyError as error:
        raise InvalidCertificate(f"the field {error} is missing") from None
    except (TypeError, ValueError, RecursionError) as error:
        raise InvalidCertificate(str(error)) from None
