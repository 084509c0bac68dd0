"""Run A3 on every published cell, and four words on every one under 3,000 variables, with default settings."""

import argparse
import sys

from sage_cwsdp import CodeBound
from sage_cwsdp.cell import Cell
from sage_cwsdp.data.published import published_cells, published_for, published_qary_cells, read_data
from sage_cwsdp.tables.sweep import sweep

MAX_VARIABLES = 3000  # on four words

# Beyond the tables: one or two distances, bounds in the millions, length 64, and large alphabets.
EXTREMES = [(6, 6, 3), (8, 8, 4), (9, 4, 2), (40, 6, 20), (36, 4, 18), (48, 4, 7)]
EXTREMES += [(64, d, w) for d, w in ((4, 3), (4, 4), (4, 5), (4, 8), (6, 4), (6, 5), (6, 6), (8, 5), (8, 6), (10, 6))]
QARY_EXTREMES = [(4, 3, 6), (5, 3, 10), (6, 4, 7), (8, 6, 16), (4, 3, 256), (20, 13, 3), (24, 18, 4), (40, 28, 3)]


def constant_weight_cells():
    listed = [Cell.from_row(row).normalised() for row in read_data("known_bounds.csv")]
    return [*listed, *(Cell(*cell) for cell in EXTREMES)]


def qary_cells():
    return [*published_qary_cells(), *(Cell(*cell[:2], q=cell[2]) for cell in QARY_EXTREMES)]


def known_qary_cells():
    """Return the cells whose value is known, where a false inequality would show soonest."""
    return [cell for cell, known in published_qary_cells().items() if known.lower == known.upper]


# Name: the level, with a + for added inequalities, and the cells.
# The further cells are mostly close to designs, and take as long as all the others.
SWEEPS = {
    "A3": ("A3", constant_weight_cells),
    "B4": ("B4", constant_weight_cells),
    "q-A3": ("A3", qary_cells),
    "q-A3+": ("A3+", known_qary_cells),
    "q-A4": ("A4", qary_cells),
    "further-A3": ("A3", lambda: sorted(set(published_cells()) - set(constant_weight_cells()))),
}


def is_small(cell, level):
    bounds = CodeBound(**cell.fields)
    estimate = bounds.estimate(level)
    if estimate.variables > 1.2 * MAX_VARIABLES or (
        not cell.is_binary and cell.n > 12
    ):  # whose blocks on pairs are large
        return False
    return bounds.program(level).num_variables < MAX_VARIABLES


def faults_of(name, processes):
    method, listed = SWEEPS[name]
    level, strengthen = method.rstrip("+"), method.endswith("+")
    cells, good = [cell for cell in dict.fromkeys(listed()) if level == "A3" or is_small(cell, level)], []
    for cell in sweep(cells, [level], processes=processes, progress=True, strengthen=strengthen).cells:
        result, known = cell.results.get(level), published_for(cell.parameters)
        if result and result.settled and result.bound >= ((known and known.lower) or 1):
            good.append(result)
        else:
            print(f"{cell.parameters.symbol(level)}: {result or cell.failed or cell.skipped}")
    print(f"{name}: {len(good)} of {len(cells)} solves converge to at least the published lower bound", flush=True)
    for result in sorted(good, key=lambda result: -result.seconds)[:3]:
        print(f"  among the slowest: {result.parameters.symbol(level)}, {result.seconds:.1f} s", flush=True)
    return len(cells) - len(good)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sweeps", nargs="*", help=f"some of {', '.join(SWEEPS)} (default: all)")
    parser.add_argument("--processes", type=int)
    arguments = parser.parse_args()
    if unknown := set(arguments.sweeps) - set(SWEEPS):
        parser.error(f"unknown sweeps: {unknown}")
    sys.exit(1 if sum(faults_of(name, arguments.processes) for name in arguments.sweeps or SWEEPS) else 0)
