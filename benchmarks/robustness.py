"""Run A3 on every published cell, and B4 on every one under 3,000 variables, with default settings."""

import sys

from sage_cwsdp import CWBound
from sage_cwsdp.data.published import published, published_cells
from sage_cwsdp.parameters import Parameters
from sage_cwsdp.tables.sweep import sweep

MAX_B4_VARIABLES = 3000

# Beyond the table: one or two distances, bounds in the millions, and length 64.
EXTREMES = [(6, 6, 3), (8, 8, 4), (9, 4, 2), (40, 6, 20), (36, 4, 18), (48, 4, 7)]
EXTREMES += [(64, d, w) for d, w in ((4, 3), (4, 4), (4, 5), (4, 8), (6, 4), (6, 5), (6, 6), (8, 5), (8, 6), (10, 6))]


def is_small(cell):
    bound = CWBound(*cell)
    return (
        bound.estimate("B4").variables < 1.2 * MAX_B4_VARIABLES and bound.program("B4").num_variables < MAX_B4_VARIABLES
    )


def main(levels):
    faults = 0
    for level in levels:
        cells = dict.fromkeys([*published_cells(), *(Parameters(*cell) for cell in EXTREMES)])
        cells = [cell for cell in cells if level == "A3" or is_small(cell)]
        good = []
        for cell in sweep(cells, [level], progress=True).cells:
            result, known = cell.results.get(level), published(*cell.parameters)
            if result and result.settled and result.bound >= ((known and known.lower) or 1):
                good.append(result)
            else:
                print(f"{cell.parameters.symbol(level)}: {result or cell.failed or cell.skipped}")
        print(f"{level}: {len(good)} of {len(cells)} cells are settled and at least the published lower bound")
        for result in sorted(good, key=lambda result: -result.seconds)[:3]:
            print(f"  among the slowest: {result.parameters.symbol(level)}, {result.seconds:.1f} s")
        faults += len(cells) - len(good)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["A3", "B4"]))
