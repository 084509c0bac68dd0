"""The part of :func:`~sage_cwsdp.improve` that searches for codes."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..cell import Cell
from ..codes.cells import code_for, read_for
from ..codes.code import Code
from ..codes.constructions.best import best_code
from ..data.published import published_for
from ..solve.code_search import CodeSearch, SearchRequest
from ..support.files import locked
from ..support.log import Log, duration
from ..support.options import Options
from ..support.progress import Progress

LOG = "searches.csv"
LEAST_SECONDS = 10  # for one cell, if the time is too short for all


class CodeSearches:
    """Shares time out evenly among cells. A code that is larger than the package's own goes into the folder."""

    def __init__(self, cells: Sequence[Cell], folder: Path) -> None:
        self.cells, self.folder = cells, folder
        self._log = Log(folder / LOG, ("cell", "size", "seconds"), duration, title="sage_cwsdp searches")
        self.searched: list[Cell] = []
        self.refused: dict[Cell, str] = {}

    def waiting(self) -> list[Cell]:
        """Return the cells that this run has yet to search. Those that earlier runs gave the least time come first."""
        spent: dict[str, float] = defaultdict(float)
        for row in self._log.rows():
            spent[row["cell"]] += duration(row)
        done = {*self.searched, *self.refused}
        return sorted((cell for cell in self.cells if cell not in done), key=lambda cell: (spent[cell.stem], cell.n))

    def _file(self, cell: Cell) -> Path:
        return self.folder / f"{cell.stem}.txt"

    def _size_kept(self, cell: Cell) -> int:
        return len(code_for(cell, read_for(cell, self._file(cell)))) if self._file(cell).exists() else 0

    def _keep(self, cell: Cell, code: Code) -> None:
        with locked(self.folder, self._file(cell).name):
            if len(code) > max(len(best_code(cell)), self._size_kept(cell)):
                code.write(self._file(cell), "words")

    def run(self, deadline: float, threads: int | None, display: Progress) -> None:
        """Search until the deadline, or until each cell has had its share."""
        waiting = self.waiting()
        for position, cell in enumerate(waiting):
            started = time.monotonic()
            if (left := deadline - started) <= 0:
                return
            display.phase(f"a code for {cell.symbol()}")
            request = SearchRequest(share(left, len(waiting) - position), None, None, None, None, None)
            try:
                code = CodeSearch(cell, request, Options(threads=threads, progress=False)).run()
            except ValueError as error:  # the cell is beyond the search
                self.refused[cell] = str(error)
                continue
            self._keep(cell, code)
            self._log.add({"cell": cell.stem, "size": len(code), "seconds": f"{time.monotonic() - started:.1f}"})
            self.searched.append(cell)

    def new_codes(self) -> Iterator[dict[str, Any]]:
        """Yield a row for each code in the folder, checked word by word, that beats the package's and all published."""
        for cell in self.cells:
            if size := self._size_kept(cell):
                known = published_for(cell)
                if size > (previous := max(len(best_code(cell)), (known and known.lower) or 0)):
                    yield {**cell.row, "size": size, "previous": previous, "file": str(self._file(cell))}


def share(seconds: float, cells: int) -> float:
    """Return the time for the first of so many cells."""
    return min(seconds, max(LEAST_SECONDS, seconds / cells))
