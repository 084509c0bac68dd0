"""
Write the sizes of the package's codes for the cells of the published tables, so that a grid need not build them.

Each code is built and checked word by word. Run this again whenever a construction or a recipe has changed.
"""

from sage_cwsdp.cell import FIELDS, Cell
from sage_cwsdp.codes.constructions.best import best_code
from sage_cwsdp.data.published import all_published_cells
from sage_cwsdp.data.records import FOLDER, shipped_records
from sage_cwsdp.support.files import write_text
from sage_cwsdp.support.render import render
from sage_cwsdp.tables.sources import CODE_SIZES

TITLE = "# The size of the code that the package builds, for known cells. records/code_sizes.py writes this."
LONGEST = 56  # few tables go further, and longer codes take seconds each


def known_cells() -> list[Cell]:
    """Return the cells that have a published bound or a record."""
    cells = {*all_published_cells(), *(record.parameters for record in shipped_records())}
    return sorted(cells, key=lambda cell: (cell.q, cell.space, cell.d, cell))


def write_sizes(sizes: dict[Cell, int]) -> None:
    rows = [{**dict.fromkeys(FIELDS), **cell.fields, "size": size} for cell, size in sizes.items()]
    write_text(FOLDER.parent / CODE_SIZES, f"{TITLE}\n{render(rows, 'csv')}\n")


if __name__ == "__main__":
    write_sizes({cell: len(best_code(cell)) for cell in known_cells() if cell.n <= LONGEST})
