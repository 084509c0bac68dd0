"""The log of :func:`~sage_cwsdp.improve`: a CSV file with one row for each program tried."""

import math
from collections import defaultdict
from pathlib import Path

from ..cell import FIELDS, Cell
from ..model.spaces import space_of
from ..support.log import Log, Row, duration, whole_number
from .promise import STAGES

# Version 1 has no line for these, and a weight in every row. Version 2 has no column q, and is written if it will do.
TITLE, VERSION = "sage_cwsdp attempts", 3
HEADER = f"# {TITLE}, version {VERSION}"
COLUMNS = (*FIELDS, "stage", "bound", "seconds")
MAX_BOUND = 10**250  # far above the size of any space, and within the range of floats


def cell_in(row: Row) -> Cell:
    """Return the cell that a row of a log is about, or raise an error that names the faulty field."""
    return Cell.checked(**{name: whole_number(row, name) for name in FIELDS if row[name]})


def _check(row: Row) -> None:
    cell_in(row)
    duration(row)
    if row["stage"] not in STAGES:
        raise ValueError(f"stage must be among {', '.join(STAGES)}, not {row['stage'][:40]!r}")
    if row["bound"] and whole_number(row, "bound", least=1) > MAX_BOUND:
        raise ValueError("the bound exceeds the number of words")


class Attempts:
    """The ``rows`` of a log. They only steer the work; every bound that is kept has its certificate."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._log = Log(path, COLUMNS, _check, (), set(FIELDS) - set("nd"), TITLE, VERSION, "improve()", newest=("q",))
        self.refresh()

    def refresh(self) -> None:
        """Read the file again, since another run may have added to it."""
        self.rows = self._log.rows()

    def add(self, cell: Cell, stage: str, bound: int | None, seconds: float) -> None:
        """Log an attempt, which failed if it has no bound, and save the file."""
        self._log.add({**cell.fields, "stage": stage, "bound": bound or None, "seconds": f"{seconds:.1f}"})
        self.refresh()

    def bounds(self, again: bool) -> dict[Cell, dict[str, float]]:
        """Return each normalised cell's bound by stage; ``again`` drops strengthened ones on outdated premises."""
        found: dict[Cell, dict[str, float]] = defaultdict(dict)
        tried: dict[tuple[Cell, str], int] = {}  # the last row of each
        least: dict[Cell, tuple[float, int]] = {}  # with the row that first reached it
        for position, row in enumerate(self.rows):
            cell, bound = cell_in(row).normalised(), float(row["bound"] or math.inf)
            found[cell][row["stage"]], tried[cell, row["stage"]] = bound, position
            least[cell] = min((bound, position), least.get(cell, (math.inf, -1)))
        for (cell, stage), position in tried.items():
            if STAGES[stage].strengthen and again:
                premises = (other.normalised() for other in space_of(cell).premise_cells(1))
                if any(least[premise][1] > position for premise in premises if premise in least):
                    del found[cell][stage]
        return found
