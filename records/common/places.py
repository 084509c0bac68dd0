"""Where the files are, and the cells that the commands work on."""

from functools import cache
from pathlib import Path

from sage_cwsdp.data.published import all_published_cells
from sage_cwsdp.parameters import AnyParameters

RECORDS = Path(__file__).resolve().parent.parent
ROOT, LOGS = RECORDS.parent, RECORDS / "logs"
DOCS, FOLDER, SEARCH_LOG = ROOT / "docs", (RECORDS / "certificates").resolve(), LOGS / "searched.csv"
ASSUMING_LOG = LOGS / "searched_assuming.csv"

# Records from thin programs, with a gap at which the solve ends before it starts on the whole program.
TOLERANCES = {((22, 10), "A5b2"): 0.08}


@cache
def open_cells() -> list[AnyParameters]:
    """Return the cells that have a published upper bound, and no published code that meets it."""
    return [cell for cell, known in all_published_cells().items() if known.upper and known.lower != known.upper]
