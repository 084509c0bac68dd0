"""The stages that :func:`~sage_cwsdp.improve` tries, what each promises, and its log: a CSV row for each attempt."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ..cell import ALL_FIELDS, QARY, Cell
from ..data.records import shipped_log, usable_records
from ..model.levels import JOHNSON, strength
from ..model.spaces import space_of
from ..solve.assumptions import PUBLISHED
from ..support.log import Log, Row, duration, whole_number


class Stage(NamedTuple):
    """A level, with or without inequalities, and the share that it tends to gain on each stage that may precede it."""

    level: str
    strengthen: bool
    gains: dict[str, float]


STAGES = {
    "A3": Stage("A3", False, {}),
    "A3+": Stage("A3", True, {"A3": 0.03, JOHNSON: 0.01}),
    "B4": Stage("B4", False, {"A3": 0.04}),
    "B4+": Stage("B4", True, {"B4": 0.012}),
    "A4": Stage("A4", False, {"B4": 0.05}),
    "A4+": Stage("A4", True, {"A4": 0.012}),
    "B5": Stage("B5", False, {"A4": 0.007}),
    "B5+": Stage("B5", True, {"B5": 0.012}),
}
# Over q > 2 letters B4 gains far more: 6% for A_4(7,4), and 16% for A_5(7,5). A4 costs little more than B4 there.
OWN_GAINS = {(QARY, "B4"): {"A3": 0.1}, (QARY, "A4"): {"A3": 0.13, "B4": 0.05}}
LEAST_CHANCE = 0.03
WORTH_OF_IMPROVING = 0.25  # a bound that is new already, against a first new one


def _covers(done: Stage, stage: Stage) -> bool:
    """Return whether a stage can gain nothing after another."""
    return strength(done.level) >= strength(stage.level) and done.strengthen >= stage.strengthen


def worth(stage: str, bounds: Mapping[str, float], previous: int, space: str) -> float:
    """
    Return the chance that a stage goes below the ``previous`` bound, given the ``bounds`` of the stages done.

    Gains are taken to be exponentially distributed. The inequalities include the recursions, so these are a stage too.
    """
    gains = OWN_GAINS.get((space, stage), STAGES[stage].gains)
    chances = [
        math.exp(-max(0, 1 - (previous - 0.5) / bounds[before]) / gain)
        for before, gain in gains.items()
        if before in bounds
    ]
    chance = max(chances, default=0) if gains else 1
    done = [STAGES[name] for name, bound in bounds.items() if name in STAGES and bound < math.inf]
    if stage in bounds or chance < LEAST_CHANCE or any(_covers(other, STAGES[stage]) for other in done):
        return 0.0
    return chance * (WORTH_OF_IMPROVING if min(bounds.values(), default=previous) < previous else 1)


# Version 1 has no line for these, and a weight in every row. The oldest later one that will do is written.
TITLE, VERSION = "sage_cwsdp attempts", 4
HEADER = f"# {TITLE}, version {VERSION}"
COLUMNS = (*ALL_FIELDS, "stage", "bound", "seconds")
Tried = dict[Cell, dict[str, float]]
MAX_BOUND = 10**250  # far above the size of any space, and within the range of floats


def cell_in(row: Row) -> Cell:
    """Return the cell that a row of a log is about, or raise an error that names the faulty field."""
    return _cell_with(tuple(row.get(name, "") for name in ALL_FIELDS))


@lru_cache(maxsize=2**14)  # a log is read again after each job
def _cell_with(texts: tuple[str, ...]) -> Cell:
    row = dict(zip(ALL_FIELDS, texts, strict=True))
    for name in (name for name in ALL_FIELDS if row[name] and not re.fullmatch(r"[0-9]+([x+][0-9]+)+", row[name])):
        whole_number(row, name)
    return Cell.from_row(row)


def _check(row: Row) -> None:
    cell_in(row)
    duration(row)
    if row["stage"] not in STAGES:
        raise ValueError(f"stage must be among {', '.join(STAGES)}, not {row['stage'][:40]!r}")
    if row["bound"] and whole_number(row, "bound", least=1) > MAX_BOUND:
        raise ValueError("the bound exceeds the number of words")


class Attempts:
    """The ``rows`` of a log. They only steer the work; every bound that is kept has its certificate."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._log = Log(path, COLUMNS, _check, (), ALL_FIELDS[2:], TITLE, VERSION, "improve()", newest=("q", "gc"))
        self.refresh()

    def refresh(self) -> None:
        """Read the file again, since another run may have added to it."""
        self.rows = self._log.rows()

    def add(self, cell: Cell, stage: str, bound: int | None, seconds: float) -> None:
        """Log an attempt, which failed if it has no bound, and save the file."""
        self._log.add({**cell.row, "stage": stage, "bound": bound or None, "seconds": f"{seconds:.1f}"})
        self.refresh()

    def bounds(self, again: bool, earlier: Tried | None = None) -> Tried:
        """
        Return each normalised cell's bound by stage, with those of ``earlier`` work.

        ``again`` drops the strengthened stages whose premises this log has improved since.
        """
        earlier = earlier or {}
        found: Tried = defaultdict(dict, {cell: dict(bounds) for cell, bounds in earlier.items()})
        tried = {(cell, stage): -1 for cell, bounds in earlier.items() for stage in bounds}  # the last row of each
        least = {cell: (min(bounds.values()), -1) for cell, bounds in earlier.items() if bounds}  # with its first row
        for position, row in enumerate(self.rows):
            cell, bound = cell_in(row).normalised(), float(row["bound"] or math.inf)
            found[cell][row["stage"]], tried[cell, row["stage"]] = bound, position
            least[cell] = min((bound, position), least.get(cell, (math.inf, -1)))
        for (cell, stage), position in tried.items() if again and self.rows else ():
            if STAGES[stage].strengthen:
                premises = (other.normalised() for other in space_of(cell).premise_cells(1))
                if any(least[premise][1] > position for premise in premises if premise in least):
                    del found[cell][stage]
        return found


def tried_for_the_records(assume: Sequence[str] | None) -> Tried:
    """Return the bounds of the stages that the package's records and logs show, under these assumptions."""

    def logged(assuming: bool) -> Tried:
        return Attempts(path).bounds(again=False) if (path := shipped_log(assuming)) else defaultdict(dict)

    tried = logged(assuming=False)
    for record in usable_records():
        if (stage := record.level + "+" * record.method.endswith("inequalities")) in STAGES:
            tried[record.parameters][stage] = record.bound
    if assume:
        own = logged(assuming=True) if list(assume) == [PUBLISHED] else defaultdict(dict)
        for cell, bounds in tried.items():
            own[cell] |= {stage: bound for stage, bound in bounds.items() if not STAGES[stage].strengthen}
        return own
    return tried
