"""The certificate file: gzipped JSON, described in docs/formats.md."""

import gzip
import json
import os
import re
import zlib
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..errors import InvalidCertificate
from ..model.block import Label
from ..model.constraints import parse_constraints
from ..parameters import Parameters
from ..support.files import PathLike, atomic_file
from .certificate import Certificate, Factor

FORMAT = "sage_cwsdp certificate"
VERSION = 2
MAX_BYTES = 32 * 2**20
MAX_PACKED_BYTES = 128 * 2**20
UNPACKING_RATIO = 4  # a certificate's digits unpack to little over twice their size
MAX_CONTAINERS = 2 * 10**6

Claim = tuple[Parameters, int]
Lookup = Callable[[Parameters, int], Certificate]


def write_document(path: PathLike, document: dict[str, Any]) -> None:
    """Write gzipped JSON; equal documents give equal files."""
    with atomic_file(path) as file:
        file.write(gzip.compress(json.dumps(document, separators=(",", ":")).encode(), compresslevel=6, mtime=0))


def read_document(path: PathLike) -> Any:
    """Read JSON, gzipped or not, and refuse what unpacks to over ``MAX_BYTES`` and far over the size of the file."""
    with open(Path(path).expanduser(), "rb") as file:
        try:
            packed = file.peek(2)[:2] == b"\x1f\x8b"
            size = min(os.fstat(file.fileno()).st_size, MAX_PACKED_BYTES) if packed else 0
            limit = max(MAX_BYTES, UNPACKING_RATIO * size)
            text = (gzip.GzipFile(fileobj=file) if packed else file).read(limit + 1)
            if len(text) > limit or text.count(b"[") + text.count(b"{") > MAX_CONTAINERS:
                raise InvalidCertificate(
                    f"the file unpacks to more than the limit of {limit >> 20} MiB or {MAX_CONTAINERS} lists"
                )
            return json.loads(text)
        except InvalidCertificate:
            raise
        except (EOFError, gzip.BadGzipFile, zlib.error, ValueError, RecursionError) as error:
            raise InvalidCertificate(f"the file is damaged, cut short or no certificate: {error}") from None


def check_header(document: Any, name: str, version: int) -> None:
    """Raise ``ValueError`` unless the document has the given format and a version that is understood."""
    if not isinstance(document, dict) or document.get("format") != name:
        raise ValueError(f"this is no {name}")
    if document.get("version") not in range(1, version + 1):
        raise ValueError(f"format version {document.get('version')!r} is unknown; a later sage_cwsdp may read it")


def to_json(certificate: Certificate, filed: Callable[[Certificate], bool] = lambda premise: False) -> dict[str, Any]:
    """Return a certificate as plain data. A premise is only cited if it is written already, or ``filed`` elsewhere."""
    return _document(certificate, filed, set())


def _document(certificate: Certificate, filed: Callable[[Certificate], bool], written: set[Claim]) -> dict[str, Any]:
    premises = []
    for premise in certificate.premises:
        claim = (premise.parameters, premise.bound)
        if not premise.constraints and (claim in written or filed(premise)):
            premises.append({**premise.parameters._asdict(), "bound": premise.bound})
        else:
            premises.append(_document(premise, filed, written))
            if not premise.constraints:
                written.add(claim)
    return {
        "format": FORMAT,
        "version": 1 if all(premise.get("version") == 1 for premise in premises) else 2,  # the oldest that will do
        **certificate.parameters._asdict(),
        "level": certificate.level,
        "constraints": [repr(constraint) for constraint in certificate.constraints],
        "bound": certificate.bound,
        "upper": str(certificate.upper),
        "cuts": [list(label) for label in certificate.cuts],
        "premises": premises,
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


def _nowhere(cell: Parameters, bound: int) -> Certificate:
    raise ValueError(f"it cites {cell.symbol()} <= {bound}, but does not hold that certificate")


def _premise(document: Any, may_cite: bool, lookup: Lookup, read: dict[Claim, Certificate]) -> Certificate:
    if may_cite and "format" not in _typed(document, dict, "a premise"):
        claim = Parameters.checked(document["n"], document["d"], document["w"]), _typed(document["bound"], int, "bound")
        return read.get(claim) or lookup(*claim)
    premise = _certificate(document, lookup, read)
    if not premise.constraints:
        read[premise.parameters, premise.bound] = premise
    return premise


def _certificate(document: Any, lookup: Lookup, read: dict[Claim, Certificate]) -> Certificate:
    check_header(document, FORMAT, VERSION)
    parameters = Parameters.checked(document["n"], document["d"], document["w"])
    blocks = _typed(document["blocks"], list, "blocks")
    factors = {
        parse_label(b["label"]): Factor(b["exponents"], b["columns"], _fraction(b["scale"], "a scale")) for b in blocks
    }
    if len(factors) < len(blocks):
        raise ValueError("a block is listed twice")
    constraints = [_typed(text, str, "a constraint") for text in _typed(document["constraints"], list, "constraints")]
    if sum(map(len, constraints)) > 10**5:
        raise ValueError("the constraints are too long")
    certificate = Certificate(
        parameters,
        _typed(document["level"], str, "level"),
        _fraction(document["upper"], "upper"),
        factors,
        parse_constraints(constraints, parameters.n),
        tuple(map(parse_label, document["cuts"])),
        tuple(_premise(premise, document["version"] > 1, lookup, read) for premise in document["premises"]),
    )
    if _typed(document["bound"], int, "bound") != certificate.bound:
        raise ValueError(
            f"the stated bound {document['bound']} is not the floor {certificate.bound} of the stated value"
        )
    return certificate


def from_json(document: Any, lookup: Lookup = _nowhere) -> Certificate:
    """Return the certificate in plain data, or raise ``InvalidCertificate``; ``lookup`` finds what it only cites."""
    try:
        return _certificate(document, lookup, {})
    except KeyError as error:
        raise InvalidCertificate(f"the field {error} is missing") from None
    except (TypeError, ValueError, RecursionError) as error:
        raise InvalidCertificate(str(error)) from None
