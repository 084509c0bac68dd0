#!/usr/bin/env python3
"""
An independent check of certificates:  python3 check_certificate.py FILE...

It needs only the standard library and the folder checker/ beside it, and shares no code with sage_cwsdp.
docs/mathematics.md explains why the check is a proof, and docs/formats.md describes the files.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent))  # python -I leaves it out

from checker.citations import Library
from checker.document import Step
from checker.proof import verify


def fault(step: Step) -> str | None:
    """Return why a step does not follow from its premises, or None if it does."""
    try:
        verify(step)
    except ValueError as error:
        return str(error)
    return None


class Run:
    """Checks of several files, which read each file and check each premise only once."""

    def __init__(self) -> None:
        self.library = Library()
        self.faults: dict[Step, str | None] = {}

    def check(self, path: str | Path) -> str:
        steps = self.library.steps(Path(path))
        for step in steps:
            if step not in self.faults:
                self.faults[step] = fault(step)
            if (reason := self.faults[step]) is not None:
                raise ValueError(reason if step is steps[-1] else f"the premise {step.statement()}: {reason}")
        return steps[-1].statement()


def check(path: str | Path) -> str:
    """Return the statement that a certificate proves, or raise ValueError."""
    return Run().check(path)


def main(paths: list[str]) -> int:
    run, failures = Run(), 0
    for path in paths:
        try:
            print(f"{path} proves {run.check(path)}", flush=True)
        except (OSError, ValueError) as error:
            print(f"{path} is INVALID: {error}", flush=True)
            failures += 1
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) if sys.argv[1:] else __doc__)
