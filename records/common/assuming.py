"""The bounds that are new only if published bounds on other codes are assumed."""

from pathlib import Path

from common.places import FOLDER, bound_to_beat
from sage_cwsdp import Certificate, CertificateFolder
from sage_cwsdp.data.records import ASSUMING
from sage_cwsdp.support.render import render


def _assuming_certificates() -> dict[Path, Certificate]:
    return {path: Certificate.load(path) for path in (FOLDER / ASSUMING).glob("*.cert")}


def prune_assuming() -> None:
    """Remove the certificates whose bounds are not new, or are proved without assumptions too."""
    for path, certificate in _assuming_certificates().items():
        if certificate.bound >= bound_to_beat(certificate.parameters, CertificateFolder(FOLDER)):
            path.unlink()


def figures() -> dict[str, object]:
    rows = [
        {
            "cell": c.parameters.symbol(),
            "bound": c.bound,
            "method": c.level + "+" * bool(c.cuts),
            "best without": bound_to_beat(c.parameters, CertificateFolder(FOLDER)),
            "assumes": ", ".join(f"{fact.parameters.symbol()} ≤ {fact.bound}" for fact in c.assumptions),
        }
        for c in sorted(_assuming_certificates().values(), key=lambda c: c.parameters)
    ]
    return {"new-assuming": len(rows), "assuming-table": render(rows, "markdown") if rows else "There is none.\n"}
