"""The check of the files that lie beside a standalone checker."""

import re
import sys
from pathlib import Path

from .crew import usable_cores
from .lower import Expected
from .portable import long_numbers
from .verdicts import INVALID, UNCHECKED, VALID, Verdicts, say


@long_numbers()
def check_bundle(script: Path, claims: dict[str, str]) -> int:
    """Check that each file proves just its claim, and return the exit status."""
    if sys.argv[1:]:
        print(f"{script.name} takes no arguments: it checks {', '.join(claims)} in its own folder", file=sys.stderr)
        return UNCHECKED
    verdicts = Verdicts(Expected(), quiet=False, processes=usable_cores(), folder=script.resolve().parent)
    verdicts.claims = claims
    letters = (found[1] for text in claims.values() if (found := re.match(r"A_([0-9]+)\(", text)))
    verdicts.q = max(map(int, letters), default=2)  # the claim of a code names the letters with which it was read
    status = verdicts.judge_all(claims)
    cells = [step.claim.cell for step in verdicts.certificates.values()]
    if status == VALID and any(cell.space for cell in cells):  # the claim of a code does not name such a space
        status = VALID if all(any(map(code.counts_for, cells)) for code in verdicts.codes.values()) else INVALID
    say("Every file is valid, and proves what it should." if status == VALID else "The check has NOT succeeded.")
    return status
