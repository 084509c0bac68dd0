"""The bounds that are new only if published bounds on other codes are assumed."""

from typing import Any

from common.places import ASSUMING_LOG, FOLDER, SEARCH_LOG, bound_to_beat
from sage_cwsdp import Certificate, CertificateFolder
from sage_cwsdp.cell import Cell
from sage_cwsdp.data.records import ASSUMING
from sage_cwsdp.support.render import render
from sage_cwsdp.tables.attempts import Attempts
from sage_cwsdp.tables.promise import STAGES


class AssumingAttempts(Attempts):
    """The log of the search under assumptions. Only added inequalities use those, so plain stages count as done."""

    def __init__(self) -> None:
        super().__init__(ASSUMING_LOG)

    def bounds(self, again: bool) -> dict[Cell, dict[str, float]]:
        found = super().bounds(again)
        for cell, reached in Attempts(SEARCH_LOG).bounds(again=False).items():
            found[cell] |= {stage: bound for stage, bound in reached.items() if not STAGES[stage].strengthen}
        return found


def _assuming_certificates() -> dict[Any, Certificate]:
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
