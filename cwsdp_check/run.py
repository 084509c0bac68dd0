"""The check of a certificate or a range, with all its premises and cases."""

from __future__ import annotations

from pathlib import Path

from .citations import Library, Proof
from .cover import verify_range
from .document import Range, Step
from .portable import long_numbers
from .proof import verify
from .refusal import CannotCheck


def fault(step: Step) -> str | None:
    """Return why a step does not follow from its premises, or None if it does."""
    try:
        verify(step)
    except CannotCheck:
        raise
    except ValueError as error:
        return str(error)
    return None


class Run:
    """Checks of several files, which read each file and check each premise only once."""

    def __init__(self) -> None:
        self.library = Library()
        self.faults: dict[Step, str | None] = {}

    @long_numbers()
    def established(self, path: str | Path, content: bytes | None = None) -> Proof:
        """Return the proof in a certificate or a range, or raise ValueError. The caller may have read the file."""
        earlier, own = self.library.proof(Path(path), content)
        for step in earlier:
            if (reason := self.fault(step)) is not None:
                raise ValueError(f"the {'case' if step.is_part else 'premise'} {step.statement()}: {reason}")
        if isinstance(own, Range):
            verify_range(own)
        elif (reason := self.fault(own)) is not None:
            raise ValueError(reason)
        return earlier, own

    def fault(self, step: Step) -> str | None:
        if step not in self.faults:
            self.faults[step] = fault(step)
        return self.faults[step]

    @long_numbers()
    def check(self, path: str | Path) -> str:
        return self.established(path)[1].statement()


def check(path: str | Path) -> str:
    """Return the statement that a file proves. Raise ValueError if it proves none, or OSError if unreadable."""
    return Run().check(path)
