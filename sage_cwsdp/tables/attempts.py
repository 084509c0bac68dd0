"""The log of a search for new bounds: a CSV file with one row for each program tried."""

import csv
import math
from collections import defaultdict
from pathlib import Path
from typing import Any

from ..display.render import render
from ..model.spaces import space_of
from ..parameters import AnyParameters, parameters_in
from ..support.files import write_text
from .promise import STAGES

HEADER = "# sage_cwsdp attempts, version 2"  # version 1 has no such line, and a weight in every row
COLUMNS = ("n", "d", "w", "stage", "bound", "seconds")


class Attempts:
    """The rows of a log. They only steer the search; every bound that is kept has its certificate."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._read()

    def _read(self) -> None:
        path = self.path
        lines = path.read_text().splitlines() if path.exists() else [",".join(COLUMNS)]
        lines = lines[1:] if lines[:1] == [HEADER] else lines
        if lines[:1] != [",".join(COLUMNS)]:
            raise ValueError(f"{path} is no log of a search, or one that only a later sage_cwsdp can read")
        self.rows: list[dict[str, Any]] = list(csv.DictReader(lines))
        try:
            if any(None in row for row in self.rows):  # the key under which DictReader puts surplus fields
                raise ValueError(f"more than {len(COLUMNS)} fields")
            self.bounds(again=False)
        except (TypeError, ValueError, KeyError) as error:
            raise ValueError(f"{path} has a damaged row: {error}") from None

    def add(self, cell: AnyParameters, stage: str, bound: int | None, seconds: float) -> None:
        """Log an attempt, which failed if it has no bound, and save the file."""
        row = {"w": "", **cell._asdict(), "stage": stage, "bound": bound or "", "seconds": f"{seconds:.1f}"}
        self._read()  # another search may have written meanwhile
        self.rows.append({name: str(row[name]) for name in COLUMNS})
        write_text(self.path, f"{HEADER}\n{render(self.rows, 'csv')}\n")

    def bounds(self, again: bool) -> dict[AnyParameters, dict[str, float]]:
        """Return each cell's bound by stage; with ``again``, without strengthened ones on outdated premises."""
        found: dict[AnyParameters, dict[str, float]] = defaultdict(dict)
        tried: dict[tuple[AnyParameters, str], int] = {}  # the last row of each
        least: dict[AnyParameters, tuple[float, int]] = {}  # with the row that first reached it
        for position, row in enumerate(self.rows):
            cell, bound = parameters_in(row), float(row["bound"] or math.inf)
            found[cell][row["stage"]], tried[cell, row["stage"]] = bound, position
            least[cell] = min((bound, position), least.get(cell, (math.inf, -1)))
        for (cell, stage), position in tried.items():
            if STAGES[stage].strengthen and again:
                premises = (other.normalised() for other in space_of(cell).premise_cells(1))
                if any(least[premise][1] > position for premise in premises if premise in least):
                    del found[cell][stage]
        return found
