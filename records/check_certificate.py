#!/usr/bin/env python3
"""
An independent check of certificates and ranges:  python3 check_certificate.py FILE...

It needs only the standard library and the package cwsdp_check, which shares no code with sage_cwsdp.
That package's own command says more, and also checks codes: see docs/checking.md.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent))  # python -I leaves it out

from checker.citations import Library
from checker.document import Step
from checker.proof import verify
from checker.run import Run, check, fault

from cwsdp_check.verdicts import say  # checker has made the package importable

__all__ = ["Library", "Run", "Step", "check", "fault", "main", "verify"]


def main(paths: list[str]) -> int:
    run, failures = Run(), 0
    for path in paths:
        try:
            say(f"{path} proves {run.check(path)}")
        except (OSError, ValueError) as error:
            say(f"{path} is INVALID: {error}")
            failures += 1
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) if sys.argv[1:] else __doc__)
