"""
Search the open cells of the published tables for codes, and keep the finds as recipes.

The sweep can be stopped and resumed: its log holds the processor time that each cell has had. At its end,
each code that is larger than every published one gets a file in codes/, and is printed.
`python records/page.py --pages` then lists it in the manual.
"""

import argparse
import math
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

from common.places import LOGS, RECORDS
from sage.all import prime_divisors

from sage_cwsdp.cell import ALL_FIELDS, Cell
from sage_cwsdp.codes.constructions import recipes as recipe_files
from sage_cwsdp.codes.constructions.best import best_code, checked_code
from sage_cwsdp.codes.constructions.subsets import Subsets
from sage_cwsdp.codes.search.planner import Limits, Planner, run
from sage_cwsdp.codes.search.plans import MAX_WORDS as MAX_QARY_WORDS
from sage_cwsdp.codes.search.plans import find_of_code, recipe_of, starts_from
from sage_cwsdp.data.published import published_for, read_data
from sage_cwsdp.support.files import write_text
from sage_cwsdp.support.log import Log, duration, whole_number


class Family(NamedTuple):
    """Some published tables, with the log and the file of recipes for their cells."""

    tables: tuple[str, ...]
    log: Path
    recipes: str


FAMILIES = {
    "binary": Family(
        ("known_bounds.csv", "unrestricted_bounds.csv"), LOGS / "searched_codes.csv", recipe_files.BINARY_FILE
    ),
    "qary": Family(("qary_bounds.csv",), LOGS / "searched_qary_codes.csv", recipe_files.QARY_FILE),
    "dna": Family(("dna_gc_bounds.csv",), LOGS / "searched_dna_codes.csv", recipe_files.QARY_FILE),
}
FIRST_VISIT = 2.0  # seconds; later visits last half as long as all before
MAX_WORDS = {4: 20_000, 6: 100_000}  # by distance; larger codes are out of the search's reach
MAX_BASE_WORDS, MAX_BASE_WORDS_IF_MET = 2000, 8000  # keeps the recipes under 2 MB


@dataclass
class Entry:
    """One cell, with Brouwer's lower bound and the least published upper one, and what the sweep has spent on it."""

    cell: Cell
    published: int
    upper: float
    size: int = 0
    seconds: float = 0.0
    steps: int = 0

    def promise(self, has_recipe):
        """Guess the odds of meeting the published size, or of passing it, to share out the time."""
        scale = 1.5 if self.published <= 100 else 1.0 if self.published < 3000 else 0.7
        if self.size >= self.published:
            return scale * (0.3 if has_recipe else 0.03)  # a classical code that meets the table is seldom passed
        from_a_group = max(prime_divisors(self.published)) <= 31  # a size with small factors only
        close = self.size >= 0.98 * self.published and self.published < 1000
        return scale * (1.0 if from_a_group or close or self.published <= 100 else 0.3)


def table_entries(family):
    for table in FAMILIES[family].tables:
        for row in read_data(table):
            cell, lower = Cell.from_row(row), int(row["lower"])
            if lower <= (MAX_QARY_WORDS if cell.q > 2 else MAX_WORDS.get(cell.d, lower)):
                yield Entry(cell, lower, published_for(cell).upper or math.inf)


def _log(path):
    def check(row):
        return Cell.from_row(row), whole_number(row, "size"), duration(row), whole_number(row, "steps")

    columns = (*ALL_FIELDS, "published", "size", "seconds", "steps")
    return Log(path, columns, check, key=ALL_FIELDS, optional=ALL_FIELDS)


def read_log(path, family="binary"):
    entries = {entry.cell: entry for entry in table_entries(family)}
    for row in _log(path).rows():
        entry = entries[Cell.from_row(row)]
        entry.size, entry.seconds, entry.steps = int(row["size"]), float(row["seconds"]), int(row["steps"])
    return list(entries.values())


def log_entry(path, entry):
    spent = {"size": entry.size, "seconds": f"{entry.seconds:.1f}", "steps": entry.steps}
    _log(path).add({**entry.cell.fields, "published": entry.published, **spent})


@cache
def constructed(cell):
    return find_of_code(cell, best_code(cell))


def visit(entry, recipes, unmet=False):
    """Search one cell for a while, and return a recipe if the search gains on what the package has."""
    cell, space, started = entry.cell, Subsets.of(entry.cell), time.process_time()
    entry.size = max(constructed(cell).size, recipes[cell].size if cell in recipes else 0)
    if entry.size >= entry.upper or (unmet and entry.size >= entry.published):
        return None
    starts = list(starts_from(recipes, cell))
    if all(start.size < entry.size for start in starts):
        starts.append(constructed(cell))

    def worth_keeping(find):
        return len(find.base) <= (MAX_BASE_WORDS_IF_MET if find.size >= entry.published else MAX_BASE_WORDS)

    planner = Planner(space, starts, seed=[*cell.fields.values(), entry.steps])
    deadline = time.process_time() + max(FIRST_VISIT, entry.seconds / 2)
    entry.steps += run(
        planner,
        Limits(size=entry.published if unmet else entry.upper, deadline=deadline, clock=time.process_time),
        threads=1,
    )
    entry.seconds += time.process_time() - started
    best = max(filter(worth_keeping, [*planner.elite, *planner.fresh]), key=lambda find: find.size, default=None)
    if best is None or best.size <= entry.size:
        return None
    recipe = recipe_of(cell, best)
    entry.size = len(checked_code(cell, recipe.words(), recipe.name))
    return recipe


def write_records(recipes, folder):
    folder.mkdir(exist_ok=True)
    for cell, recipe in sorted(recipes.items(), key=lambda item: (item[0].d, item[0])):
        known, path = published_for(cell).lower, folder / f"{cell.stem}.txt"
        if recipe.size > known and cell.gc is None:  # the table for DNA is too old to tell what is new
            checked_code(cell, recipe.words(), recipe.name).write(path, "hex" if cell.is_binary else "words")
            print(f"| {cell.symbol()} | {recipe.size} | {known} |")
        else:
            path.unlink(missing_ok=True)  # as large a code has been published


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=120, help="of processor time, for this run (default: 120)")
    parser.add_argument("--recipes", type=Path, help="default: the package's file")
    parser.add_argument("--log", type=Path, help="default: the one in logs/")
    for family, text in ("qary", "the tables for 3, 4 and 5 letters"), ("dna", "the table for a GC content"):
        parser.add_argument(f"--{family}", action="store_const", const=family, dest="family", help=f"search {text}")
    parser.set_defaults(family="binary")
    parser.add_argument("--unmet", action="store_true", help="only the cells that are below the published size")
    parser.add_argument("--only", nargs="+", metavar="N,D[,W or Q]", help="only these cells, as with --unmet")
    arguments = parser.parse_args()
    _, own_log, own_file = FAMILIES[arguments.family]
    arguments.log = arguments.log or own_log
    arguments.recipes = arguments.recipes or Path(recipe_files.__file__).with_name(own_file)
    entries, recipes = (
        read_log(arguments.log, arguments.family),
        recipe_files.parse_recipes(arguments.recipes.read_text()),
    )
    while time.process_time() < 60 * arguments.minutes:
        wanted = [entry for entry in entries if entry.size < entry.upper]
        if arguments.unmet or arguments.only:
            wanted = [entry for entry in wanted if entry.size < entry.published]
        if arguments.only:
            wanted = [e for e in wanted if ",".join(map(str, e.cell.fields.values())) in arguments.only]
        if not wanted:
            break
        entry = min(wanted, key=lambda e: ((e.seconds + 1) / e.promise(e.cell in recipes), e.published))
        if recipe := visit(entry, recipes, arguments.unmet or bool(arguments.only)):
            recipes[entry.cell] = recipe
            write_text(arguments.recipes, recipe_files.recipes_text(recipes.values()))
            print(
                f"{entry.cell}: {entry.size} of {entry.published} in {entry.seconds:.1f} s, {recipe.name}", flush=True
            )
        log_entry(arguments.log, entry)
    met = sum(entry.size >= entry.published for entry in entries)
    print(f"{met} of {len(entries)} cells met, in {sum(entry.seconds for entry in entries) / 60:.0f} minutes in all")
    write_records(recipes, (RECORDS if arguments.log.resolve() == own_log else arguments.log.parent) / "codes")


if __name__ == "__main__":
    main()
