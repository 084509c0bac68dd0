"""Where the files are, and the cells that the commands work on."""

from functools import cache
from pathlib import Path

from sage_cwsdp import CertificateFolder
from sage_cwsdp.cell import Cell
from sage_cwsdp.data.published import all_published_cells, published_cells_of_parts
from sage_cwsdp.tables.baseline import previous_bound

RECORDS = Path(__file__).resolve().parent.parent
ROOT, LOGS = RECORDS.parent, RECORDS / "logs"
DOCS, FOLDER = ROOT / "docs", ROOT / "sage_cwsdp" / "data" / "certificates"
SEARCH_LOG, ASSUMING_LOG = FOLDER.parent / "searched.csv", FOLDER.parent / "searched_assuming.csv"

# Records whose solves end at a gap: before a thin program gives way to the whole one, or before a factor is needed.
TOLERANCES = {
    ((22, 10), "A5b2"): 0.08,
    ((23, 8, 10), "A4"): 0.01,
    **{(cell, "B4"): 0.005 for cell in ((25, 8, 10), (26, 8, 10), (26, 8, 11))},
}


@cache
def open_cells() -> list[Cell]:
    """Return the cells with a published upper bound that no published code meets, and those of the table for DNA."""
    cells = all_published_cells() | published_cells_of_parts()
    return [cell for cell, known in cells.items() if (known.upper or cell.gc) and known.lower != known.upper]


def bound_to_beat(cell: Cell, folder: CertificateFolder) -> int:
    """Return the previous bound of a cell, or its record if that is lower."""
    proved = folder.certificate_of(cell)
    return min(previous_bound(cell), proved.bound) if proved else previous_bound(cell)
