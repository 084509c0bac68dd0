"""Run A3 on every published cell, and B4 on every one under 3,000 variables, with default settings."""

import sys

from sage_cwsdp import CWBound
from sage_cwsdp.tables.published import published_cells
from sage_cwsdp.tables.sweep import sweep

MAX_B4_VARIABLES = 3000


def is_small(cell):
    bound = CWBound(*cell)
    return (
        bound.estimate("B4").variables < 1.2 * MAX_B4_VARIABLES and bound.program("B4").num_variables < MAX_B4_VARIABLES
    )


def main(levels):
    faults = 0
    for level in levels:
        cells = [cell for cell in published_cells() if level == "A3" or is_small(cell)]
        good = 0
        for cell in sweep(cells, [level], progress=True).cells:
            result, known = cell.results.get(level), published_cells()[cell.parameters]
            if result and result.settled and result.bound >= (known.lower or 1):
                good += 1
            else:
                print(f"{cell.parameters.symbol(level)}: {result or cell.failed or cell.skipped}")
        print(f"{level}: {good} of {len(cells)} cells are settled and at least the published lower bound")
        faults += len(cells) - good
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["A3", "B4"]))
