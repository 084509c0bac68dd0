"""The check of a certificate or a range, with all its premises and cases."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from .citations import Library, Proof
from .cover import verify_range
from .crew import CREW, Crew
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


def faults_of(steps: list[Step]) -> Iterator[str | None]:
    """Yield the fault of each step. Workers take whole steps, but share one that has over half a worker's share."""
    crew = CREW.get() or Crew()

    def work(step: Step) -> int:
        return 1 + sum(len(block.exponents) ** 2 for block in step.blocks)

    total, done = sum(map(work, steps)), 0
    crew.progress["steps"] = done, len(steps)
    for is_large, some in groupby(steps, lambda step: 2 * crew.processes * work(step) > total):
        for reason in map(fault, some) if is_large else crew.results(fault, ((step,) for step in some)):
            crew.progress["steps"] = (done := done + 1), len(steps)
            yield reason


class Run:
    """Checks of several files, which read each file and check each premise only once."""

    def __init__(self) -> None:
        self.library = Library()
        self.faults: dict[Step, str | None] = {}

    @long_numbers()
    def established(self, path: str | Path, content: bytes | None = None) -> Proof:
        """Return the proof in a certificate or a range, or raise ValueError. The caller may have read the file."""
        earlier, own = self.library.proof(Path(path), content)
        steps = earlier if isinstance(own, Range) else [*earlier, own]
        found = faults_of([step for step in dict.fromkeys(steps) if step not in self.faults])
        for step in steps:
            if step not in self.faults:
                self.faults[step] = next(found)
            if (reason := self.faults[step]) is not None:
                place = f"the {'case' if step.is_part else 'premise'} {step.statement()}: "
                raise ValueError(reason if step is own else place + reason)
        if isinstance(own, Range):
            verify_range(own)
        return earlier, own

    @long_numbers()
    def check(self, path: str | Path) -> str:
        return self.established(path)[1].statement()


def check(path: str | Path) -> str:
    """Return the statement that a file proves. Raise ValueError if it proves none, or OSError if unreadable."""
    return Run().check(path)
