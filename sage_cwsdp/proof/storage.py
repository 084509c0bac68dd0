"""The certificate file: gzipped JSON, described in docs/formats.md."""

import gzip
import json
import re
import zlib
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..errors import InvalidCertificate
from ..files import PathLike, atomic_file
from ..model.block import Label
from ..model.constraints import parse_constraints
from ..parameters import Parameters
from .certificate import Certificate, Factor

FORMAT = "sage_cwsdp certificate"
VERSION = 1
MAX_BYTES = 32 * 2**20
MAX_CONTAINERS = 2 * 10**6


def write_document(path: PathLike, document: dict[str, Any]) -> None:
    """Write gzipped JSON; equal documents give equal files."""
    with atomic_file(path) as file:
        file.write(gzip.compress(json.dumps(document, separators=(",", ":")).encode(), compresslevel=6, mtime=0))


def read_document(path: PathLike) -> Any:
    """Read JSON, gzipped or not, and refuse it if it unpacks to more than ``MAX_BYTES``."""
    with open(Path(path).expanduser(), "rb") as file:
        try:
            text = (gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file).read(MAX_BYTES + 1)
            if len(text) > MAX_BYTES or text.count(b"[") + text.count(b"{") > MAX_CONTAINERS:
                raise InvalidCertificate(
                    f"the file unpacks to more than the limit of {MAX_BYTES >> 20} MiB or {MAX_CONTAINERS} lists"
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


def to_json(certificate: Certificate) -> dict[str, Any]:
    """Return a certificate as plain data."""
    return {
        "format": FORMAT,
        "version": VERSION,
        **certificate.parameters._asdict(),
        "level": certificate.level,
        "constraints": [repr(constraint) for constraint in certificate.constraints],
        "bound": certificate.bound,
        "upper": str(certificate.upper),
        "cuts": [list(label) for label in certificate.cuts],
        "premises": [to_json(premise) for premise in certificate.premises],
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


def _certificate(document: Any) -> Certificate:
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
        tuple(map(_certificate, document["premises"])),
    )
    if _typed(document["bound"], int, "bound") != certificate.bound:
        raise ValueError(
            f"the stated bound {document['bound']} is not the floor {certificate.bound} of the stated value"
        )
    return certificate


def from_json(document: Any) -> Certificate:
    """Return the certificate in plain data, or raise ``InvalidCertificate``."""
    try:
        return _certificate(document)
    except KeyError as error:
        raise InvalidCertificate(f"the field {error} is missing") from None
    except (TypeError, ValueError, RecursionError) as error:
        raise InvalidCertificate(str(error)) from None
