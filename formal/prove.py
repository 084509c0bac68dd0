"""Prove A(22,8,11) = 672 and A(22,8,10) = 616 in Lean, and a small bound with its kernel alone."""

import sys
from pathlib import Path

from sage_cwsdp import Certificate, CWBound, CWSDPError
from sage_cwsdp.lean.project import Project
from sage_cwsdp.lean.theorem import theorem_text
from sage_cwsdp.support.files import write_text
from sage_cwsdp.support.lazy_sage import sage

BUILD = Path(__file__).parent.parent / "build" / "formal"
RECORDS = Path(__file__).parent.parent / "sage_cwsdp" / "data" / "certificates"


def shortened_dodecads(ending: str) -> list[str]:
    """Return the words of weight 12 in the extended Golay code that end in these two bits, without the two."""
    words = ("".join(map(str, word)) for word in sage.codes.GolayCode(sage.GF(2), extended=True))
    return sorted(word.removesuffix(ending) for word in words if word.count("1") == 12 and word.endswith(ending))


def theorem_files():
    """Yield what each file proves, its cell and its text."""
    bounds = CWBound(13, 6, 6)
    certificate = bounds.solve("A3").certificate
    statement = f"{certificate.statement()}, where Delsarte's bound is {bounds.delsarte()}"
    yield statement, certificate.parameters, theorem_text(certificate, kernel=True)
    for w, ending in (11, "01"), (10, "11"):
        certificate = Certificate.load(RECORDS / f"22-8-{w}.cert")
        text = theorem_text(certificate, words=shortened_dodecads(ending))
        yield f"A(22,8,{w}) = {certificate.bound}", certificate.parameters, text


def main() -> None:
    project = Project(BUILD)
    for statement, (n, d, w), text in theorem_files():
        path = BUILD / f"A_{n}_{d}_{w}.lean"
        write_text(path, text)
        print(f"{statement} ({path})", flush=True)
        for theorem in project.check(path):
            print(f"    {theorem}", flush=True)


if __name__ == "__main__":
    try:
        main()
    except CWSDPError as error:
        sys.exit(f"Not proved: {error}")
