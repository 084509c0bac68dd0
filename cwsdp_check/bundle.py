"""The check of the files that lie beside a standalone checker."""

import re
import sys
from pathlib import Path

from .lower import Expected
from .portable import long_numbers
from .verdicts import UNCHECKED, VALID, Verdicts, say


@long_numbers()
def check_bundle(script: Path, claims: dict[str, str]) -> int:
    """Check that each file proves just its claim, and return the exit status."""
    if sys.argv[1:]:
        print(f"{script.name} takes no arguments: it checks {', '.join(claims)} in its own folder", file=sys.stderr)
        return UNCHECKED
    verdicts = Verdicts(Expected(), quiet=False, folder=script.resolve().parent)
    verdicts.claims = claims
    verdicts.q = max((int(found[1]) for text in claims.values() if (found := re.match(r"A_([0-9]+)", text))), default=2)
    status = verdicts.judge_all(claims)
    say("Every file is valid, and proves what it should." if status == VALID else "The check has NOT succeeded.")
    return status
