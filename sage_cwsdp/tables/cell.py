"""All that a table knows of one cell."""

from dataclasses import dataclass, field

from ..cell import Cell
from ..codes.code import Code
from ..data.records import Record, record_of
from ..errors import InternalError
from ..result import Result
from .grid import Figure


@dataclass
class CellResults:
    """
    The verified ``results`` of one cell by level, and why other levels were ``skipped`` or ``failed``.

    The levels in ``passing`` failed for a cause that may pass, such as a lack of memory.
    """

    parameters: Cell
    results: dict[str, Result] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    passing: set[str] = field(default_factory=set)
    code: Code | None = None  # the user's largest, checked word by word

    @property
    def best(self) -> Result:
        """The least bound; of equal ones, one that assumes nothing, and then that of the first level."""
        return min(self.results.values(), key=lambda result: (result.certificate.bound, bool(result.assumptions)))

    @property
    def better_record(self) -> Record | None:
        """The claim of the shipped certificate, if that is below all results."""
        record = record_of(self.parameters)
        return record if record and record.bound < self.best.certificate.bound else None

    def fail(self, level: str, reason: str, passing: bool = False) -> None:
        """Note why a level has no result."""
        self.failed[level] = reason
        if passing:
            self.passing.add(level)

    def forget_trouble(self, level: str) -> None:
        """Forget that a level was skipped or failed."""
        self.skipped.pop(level, None)
        self.failed.pop(level, None)
        self.passing.discard(level)

    def require_room_for(self, size: int) -> None:
        """Raise an error if a checked code of this size refutes the cell's bound."""
        if self.results and size > self.best.certificate.bound:
            clash = f"a valid code of {size} words contradicts {self.best.certificate.statement()}"
            if self.best.assumptions:
                raise ValueError(f"an assumption is false: {clash}")
            raise InternalError(
                f"INTERNAL ERROR: {clash}. This is a bug in sage_cwsdp; please report it with the code."
            )

    def code_sizes(self) -> list[Figure]:
        """Return the sizes of the user's code, if there is one, and of the package's. None exceeds the bound."""
        from ..codes.constructions.best import best_code

        sizes = [Figure(len(self.code), "your code, checked word by word")] if self.code else []
        sizes.append(Figure(len(best_code(self.parameters)), "a code that the package builds"))
        self.require_room_for(max(sizes).value)
        return sizes

    def entry(self, level: str) -> int | str | None:
        """Return a level's bound, marked ``<=`` if it may exceed the optimum's floor, or why there is none."""
        if level in self.results:
            result = self.results[level]
            entry = result.certificate.bound if result.settled else f"<={result.certificate.bound}"
            return f"{entry} assuming" if result.assumptions else entry
        return "failed" if level in self.failed else "skipped" if level in self.skipped else None
