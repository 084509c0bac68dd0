"""
Measure how near the search comes to the published sizes, on a seeded sample of open cells.

Each search starts from nothing: without the constructions, the recipes and the store, with which
search() itself begins. It stops at the published size.
"""

import argparse
import random
import statistics
import time

from sage_cwsdp import published
from sage_cwsdp.cell import Cell
from sage_cwsdp.codes.constructions.subsets import Subsets
from sage_cwsdp.codes.search.group import Find, Group
from sage_cwsdp.codes.search.planner import Limits, Planner, compile_kernels, run
from sage_cwsdp.codes.search.plans import code_of_find
from sage_cwsdp.data.published import read_data

CELLS, MAX_WORDS, SAMPLE_SEED = 30, 1000, 0


def sample():
    known = {cell: published(*cell) for cell in map(Cell.from_row, read_data("known_bounds.csv"))}
    cells = [cell for cell, bounds in known.items() if bounds.lower != bounds.upper and bounds.lower <= MAX_WORDS]
    return {cell: known[cell].lower for cell in sorted(random.Random(SAMPLE_SEED).sample(cells, CELLS))}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="for each cell (default: 60)")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--processor-time", action="store_true", help="count it, rather than the time on the clock")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    clock, shares = time.process_time if arguments.processor_time else time.monotonic, []
    compile_kernels()
    for cell, goal in sample().items():
        space, started = Subsets.of(cell), clock()
        planner = Planner(space, [Find.empty(Group.trivial(space.points))], arguments.seed)
        steps = run(planner, Limits(size=goal, deadline=started + arguments.seconds, clock=clock), arguments.threads)
        size = len(code_of_find(cell, planner.best, ""))
        shares.append(size / goal)
        print(f"{cell.symbol()}: {size} of {goal}, in {steps} steps and {clock() - started:.1f} s", flush=True)
    print(f"on average {statistics.mean(shares):.1%} of the published size, and at least {min(shares):.1%}")
    print(f"met in {sum(share >= 1 for share in shares)} of {len(shares)} cells")


if __name__ == "__main__":
    main()
