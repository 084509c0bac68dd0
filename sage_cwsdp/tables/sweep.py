"""Compute bounds over ranges of cells."""

import base64
import gzip
import json
import math
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import cache
from itertools import accumulate, combinations, islice, pairwise, product
from typing import Any

from ..cell import MAX_LENGTH, MAX_LETTERS, Cell, natural_number
from ..certificate_folder import CertificateFolder
from ..data.records import record_of, verify_given_records
from ..model.levels import DELSARTE, JOHNSON, level_with_sign, parse_level, strength
from ..model.program import Program
from ..proof.documents import to_json
from ..proof.verifier import verify_premises
from ..result import RECORD, Result, unverified_result
from ..sdp import external
from ..solve.assumptions import as_texts, assumptions_for, johnson_assuming
from ..solve.effort import Survey
from ..solve.estimate import expected_seconds, premise_cells
from ..solve.exact import delsarte_result, johnson_result, record_result
from ..solve.shortest import shortest_result
from ..solve.solve import goal_for, solve_program
from ..store import UNSOUND, Ledger, checked_result
from ..support.options import Options, positive_number
from ..support.progress import Progress
from ..support.resources import default_threads
from .executors import Job, Outcomes, run_locally, run_on_cluster
from .propagation import propagate
from .table import BoundTable, CellResults
from .worker import PASSING, level_and_options, run_here

ASSUMED = "assumed"  # the result by the recursions from the assumptions
STORED = "stored"  # the best in the store, of a level that is no column
AT_HAND_SECONDS = 0.1  # a worker's result would take about as long to verify
QUICK_TABLE_SECONDS = 16  # expected; less work ends here before workers have started and their results are verified
MAX_VALUES, MAX_CELLS = 1000, 250_000  # of one parameter, and of a table


def _values(name: str, values: Any, most: float = math.inf) -> list[int]:
    """Return the distinct values in order. A range that is too long is refused without being listed."""
    many = isinstance(values, Iterable) and not isinstance(values, str) and not hasattr(values, "__index__")
    found: set[int] = set()
    for value in values if many else [values]:
        found.add(number := natural_number(name, value))
        if number > most:
            raise ValueError(f"{name} must be at most {most}, not {number}")
        if len(found) > MAX_VALUES:
            raise ValueError(
                f"{name} may take at most {MAX_VALUES:,} values, since no word is longer than {MAX_LENGTH}"
            )
    return sorted(found)


def _named_cells(items: Any) -> list[Cell]:
    """Return the cells of a list of objects such as ``CodeBound(7, 5, q=4)``."""
    cells = (
        [getattr(item, "parameters", item) for item in islice(items, MAX_CELLS + 1)]
        if isinstance(items, Iterable)
        else []
    )
    if not 0 < len(cells) <= MAX_CELLS or not all(isinstance(cell, Cell) for cell in cells):
        raise TypeError(
            f"give n and d, or in place of both a list of 1 to {MAX_CELLS:,} objects such as CodeBound(7, 4)"
        )
    return list(dict.fromkeys(cells))


def _mixtures(alphabets: Sequence[int], length: int) -> Iterator[list[int]]:
    """Yield the lists of so many alphabets, in order, that have each at least once."""
    for cuts in combinations(range(1, length), len(alphabets) - 1):
        yield [
            q
            for q, (start, end) in zip(alphabets, pairwise([0, *cuts, length]), strict=True)
            for _ in range(start, end)
        ]


def cells_in_ranges(
    n: Any, d: Any, w: Any, unrestricted: bool = False, q: Any = None, gc: Any = None, mixed: Any = None
) -> list[Cell]:
    """
    Return all combinations with `w \\le n`.

    Without ``w`` the weights go from `d/2 + 1` to `n/2`, unless another argument asks for a space without a weight.
    """
    if d is None and not unrestricted and all(other is None for other in (w, q, gc, mixed)):
        return _named_cells(n)
    if unrestricted not in (True, False):
        raise TypeError(f"unrestricted must be True or False, not {unrestricted!r}")
    if unrestricted and w is not None:
        raise ValueError("a table of unrestricted codes takes no weights")
    alphabets = [2] if q is None else _values("q", q, MAX_LETTERS)
    if (gc is not None or mixed is not None) and (unrestricted or w is not None):
        raise ValueError("a table for a GC content or mixed alphabets is not unrestricted, and takes no weights")
    if mixed is not None and (
        q is not None or gc is not None or len(alphabets := _values("mixed", mixed, MAX_LETTERS)) < 2
    ):
        raise ValueError("mixed must list two or more alphabets, such as (2, 3), and goes without q and gc")
    lengths, distances = _values("n", n, MAX_LENGTH), _values("d", d)
    counted = "w" if gc is None else "gc"
    given = None if w is None and gc is None else _values(counted, w if gc is None else gc)

    def weights(length: int, distance: int) -> Sequence[int | None]:
        if given is None and (unrestricted or q is not None or mixed is not None):
            return [None]
        return range((distance + 1) // 2 + 1, length // 2 + 1) if given is None else given[: bisect(given, length)]

    def alphabet_count(length: int) -> int:
        return len(alphabets) if mixed is None else math.comb(max(length - 1, 0), len(alphabets) - 1)

    count = sum(
        alphabet_count(length) * len(weights(length, distance)) for length, distance in product(lengths, distances)
    )
    if count > MAX_CELLS:
        raise ValueError(f"the ranges hold {count:,} cells, and a table may have at most {MAX_CELLS:,}")
    if mixed is not None:
        pairs = product(distances, lengths)
        cells = [
            Cell.checked(length, distance, q=own) for distance, length in pairs for own in _mixtures(alphabets, length)
        ]
    else:
        cells = [
            Cell.checked(length, distance, q=None if q is None else letters, **{counted: weight})
            for letters, distance, length in product(alphabets, distances, lengths)
            for weight in weights(length, distance)
        ]
    if not cells:
        raise ValueError(
            f"the ranges of n, d and {'mixed' if mixed is not None else counted if q is None else 'q'} hold no cell"
        )
    return cells


def process_count(processes: Any, client: Any) -> int:
    """Return the number of workers that ``processes`` asks for. On this machine it has the same cap as threads."""
    if processes is None:
        return default_threads()
    number = natural_number("processes", processes, 1)
    return number if client else Options(threads=number).thread_count


def _received(document: Any, program: Program, options: Options) -> Result:
    """Verify what a worker returned; the worker is trusted no more than the store."""
    result = unverified_result(document).for_parameters(program.parameters)
    if result.constraints or not set(result.assumptions) <= set(program.assumptions):
        raise ValueError("its bound is conditional")
    if result.point is not None and result.level == program.level and options.solver == "builtin":
        checked = checked_result(document, program, options.strengthen, goal_for(program.parameters, options))
        return checked if checked.settled or result.settled else replace(checked, status=result.status)
    verify_given_records(result.certificate)
    return result


def _cause(error: BaseException) -> str:
    return str(error) or type(error).__name__


class _Column:
    """One level of a table, under its ``name``, such as ``A3`` or ``A3+``."""

    def __init__(self, name: str, options: Options) -> None:
        self.name = name
        self.level, self._options = level_and_options(name, options)
        self._ledger = Ledger(self._options)

    def _program(self, cell: Cell) -> Program:
        return Program(cell, self.level, assumptions=assumptions_for(cell, self._options.assume))

    def seconds(self, cell: Cell) -> float:
        """Return the expected time of a cell's solve."""
        return expected_seconds(self._program(cell), self._options)

    def enter_at_hand(self, cell: CellResults) -> None:
        """Enter a stored result that makes a solve needless, or that of a small linear program."""
        program, options = self._program(cell.parameters), self._options
        is_linear = self.level == DELSARTE and options.solver == "builtin" and not options.adds_inequalities
        if stored := self._ledger.reusable(program, goal_for(cell.parameters, options)):
            cell.results[self.name] = stored
        elif is_linear and not program.ambient.is_a_code and self.seconds(cell.parameters) < AT_HAND_SECONDS:
            cell.results[self.name] = delsarte_result(program)

    def enter(self, cell: CellResults, outcome: dict[str, Any]) -> None:
        """Enter a worker's outcome, in place of any earlier one."""
        name, program = self.name, self._program(cell.parameters)
        cell.forget_trouble(name)
        if "skipped" in outcome:
            cell.skipped[name] = outcome["skipped"]
        elif "error" in outcome:
            cell.fail(name, outcome["error"], passing=outcome.get("passing", False))
        elif isinstance(outcome["result"], Result):  # which this process has verified and stored
            cell.results[name] = outcome["result"]
        else:
            try:
                result = _received(outcome["result"], program, self._options)
            except PASSING as error:
                cell.fail(name, f"the worker's result could not be checked now: {_cause(error)}", passing=True)
            except UNSOUND as error:
                cell.fail(name, f"the worker's result was rejected: {error}")
            else:
                cell.results[name] = self._ledger.keep(program, goal_for(cell.parameters, self._options), result)


def _columns(levels: Any, keywords: dict[str, Any], cells: Sequence[Cell]) -> tuple[dict[str, _Column], Options]:
    """Return the columns from weak to strong, and the options that they share, after checking both."""
    names = {
        level_with_sign(level, keywords.get("strengthen"))
        for level in ([levels] if isinstance(levels, str) else levels)
    }
    options = Options.checked(keywords | {"strengthen": True} if any("+" in name for name in names) else keywords)
    if options.constraints is not None:
        raise ValueError("a table holds unconditional bounds, so it takes no constraints")
    if options.cases is not None:
        raise ValueError("a table takes no cases; pass them to solve() for one cell")
    facts = as_texts(options.assume, {part.q for cell in cells for part in cell.parts} or {2})
    options = replace(options, strengthen=bool(keywords.get("strengthen")), assume=facts)
    columns = sorted(
        (_Column(name, options) for name in names), key=lambda column: (strength(column.level), column.name)
    )
    for cell, column in product({cell.space: cell for cell in cells}.values(), columns):
        Program(cell, column.level).require_level()
    return {column.name: column for column in columns}, options


def _pack_premises(jobs: Sequence[Job], path: str) -> None:
    """Give each job the certificates that its cell can use, since a cluster may share no disk with the caller."""
    folder = CertificateFolder(path)

    @cache
    def packed(cell: Cell) -> str | None:
        if (certificate := folder.certificate_of(cell)) is None:
            return None
        return base64.b64encode(gzip.compress(json.dumps(to_json(certificate)).encode(), compresslevel=1)).decode()

    for job in jobs:
        shorter = premise_cells(Program(Cell.checked(**job["cell"]), parse_level(job["levels"][-1])[0]))
        job["premises"] = {cell.stem: text for cell in shorter if (text := packed(cell))}
        job["options"] = {**job["options"], "premises": None}


def _jobs(missing: dict[Cell, list[str]], options: Options, max_variables: int | None, threads: int) -> list[Job]:
    """Return the work on the ``missing`` levels of each cell, as plain data."""
    names = "solver", "tolerance", "time_limit", "memory_limit", "assume", "premises", "strengthen"
    shared = {name: getattr(options, name) for name in names} | {"cache": bool(options.cache), "threads": threads}
    return [
        {"cell": cell.fields, "levels": levels, "max_variables": max_variables, "options": shared}
        for cell, levels in missing.items()
    ]


def _is_quick(missing: dict[Cell, list[str]], columns: dict[str, _Column]) -> bool:
    seconds = accumulate(columns[name].seconds(cell) for cell, names in missing.items() for name in names)
    return all(so_far < QUICK_TABLE_SECONDS for so_far in seconds)


def _outcomes(jobs: Sequence[Job], processes: int, client: Any) -> Outcomes:
    """Run the jobs side by side, and then one at a time the levels for which a share of the memory was too little."""
    crowded = []
    with closing(run_on_cluster(jobs, client) if client else run_locally(jobs, processes)) as outcomes:
        for job, by_level in outcomes:
            if levels := [level for level in job["levels"] if by_level[level].get("crowded")]:
                crowded.append({**job, "levels": levels})
            yield job, by_level
    if client:
        for job in crowded:
            yield from run_on_cluster([job], client)
    elif crowded:
        yield from run_locally(crowded, 1)


def _enter_known(cell: CellResults, options: Options, effort: float) -> None:
    """Enter the record and the best stored result, where they gain. Within ``effort``, a record is verified again."""
    record = record_result(cell.parameters)
    if record and (record.bound, False) < (cell.best.bound, bool(cell.best.assumptions)):
        cell.results[RECORD] = record
        if (shipped := record_of(cell.parameters)) and shipped.seconds < effort:
            try:
                verify_premises([shipped])
            except PASSING as error:
                cell.fail(RECORD, f"the package's certificate could not be checked now: {_cause(error)}", passing=True)
    stored = Survey(cell.parameters, replace(options, premises=None), solve_program, cell.best).from_the_store()
    if stored.bound < cell.best.bound:
        cell.results[STORED] = stored


def sweep(
    cells: Iterable[Cell],
    levels: Any = ("delsarte", "A3"),
    max_variables: Any = None,
    processes: Any = None,
    client: Any = None,
    effort: Any = None,
    codes: Any = None,
    **keywords: Any,
) -> BoundTable:
    """Return the table of the given cells; :func:`bound_table` describes the arguments."""
    table = {parameters: CellResults(parameters) for parameters in cells}
    columns, options = _columns(levels, keywords, list(table))
    if options.solver != "builtin" and client is None:
        external.require(options.solver)
    max_variables = None if max_variables is None else natural_number("max_variables", max_variables, 1)
    may_work_here = processes is None and client is None and not options.memory_limit and options.solver == "builtin"
    processes = process_count(processes, client)
    effort = 0 if effort is None else positive_number("effort", effort)
    found = BoundTable(list(table.values()), list(columns))
    found.add_codes(() if codes is None else codes)  # first, so that a bad one costs no work

    with Progress("table", options.progress) as progress:
        missing, assumed = {}, {}
        for done, (parameters, cell) in enumerate(table.items()):
            progress.phase(f"verifying stored results: {done}/{len(table)} cells")
            cell.results[JOHNSON] = johnson_result(parameters)
            if options.assume:
                assumed[parameters] = johnson_assuming(parameters, assumptions_for(parameters, options.assume, True))
                CellResults(parameters, {ASSUMED: assumed[parameters]}).require_room_for(len(cell.code or ()))
            for column in columns.values():
                column.enter_at_hand(cell)
            if names := [name for name in columns if name not in cell.results]:
                missing[parameters] = names

        processes = max(1, min(processes, len(missing)))
        threads = options.threads or (1 if client else max(1, default_threads() // processes))
        jobs = _jobs(missing, options, max_variables, threads)
        if client and options.premises:
            _pack_premises(jobs, options.premises)
        progress.phase(f"{len(table) - len(jobs)}/{len(table)} cells")
        is_quick = may_work_here and _is_quick(missing, columns)
        work = ((job, run_here(job)) for job in jobs) if is_quick else _outcomes(jobs, processes, client)
        with closing(work) as outcomes:
            for done, (job, by_level) in enumerate(outcomes, len(table) - len(jobs) + 1):
                for name in job["levels"]:
                    columns[name].enter(table[Cell.checked(**job["cell"])], by_level[name])
                failed = sum(bool(cell.failed) for cell in table.values())
                progress.phase(f"{min(done, len(table))}/{len(table)} cells" + (f", {failed} failed" if failed else ""))

        for cell in table.values():
            cell.results = {name: cell.results[name] for name in (JOHNSON, *columns) if name in cell.results}
            for name, result in cell.results.items():
                if result.certificate.cuts:
                    cell.results[name] = shortest_result(result, options, may_solve=False)
            _enter_known(cell, options, effort)
        progress.phase("passing bounds between cells")
        propagate(found.cells)
        for parameters, cell in table.items():
            if parameters in assumed and assumed[parameters].bound < cell.best.bound:
                cell.results[ASSUMED] = assumed[parameters]
            cell.require_room_for(len(cell.code or ()))
    return found


def bound_table(
    n: Any,
    d: Any = None,
    w: Any = None,
    levels: Any = ("delsarte", "A3"),
    *,
    unrestricted: bool = False,
    q: Any = None,
    gc: Any = None,
    mixed: Any = None,
    **keywords: Any,
) -> BoundTable:
    """
    Return a :class:`~sage_cwsdp.BoundTable` of proved bounds.

    A failed cell is reported in the table and stops no other. Results are stored as they
    come, so a second call continues the first. A cell's bound is the best of its levels, its record and the store.

    INPUT:

    - ``n``, ``d``, ``w`` -- integers or ranges (default for ``w``: from `d/2 + 1` to `n/2`).
      Or ``n`` alone, as a list of objects such as ``CWBound((8, 9), 6, (3, 3))``
    - ``levels`` -- the levels to compute, such as ``A3`` or ``A3+``; Johnson's bound is always included
    - ``unrestricted`` -- bounds on `A(n, d)`, with no ``w``
    - ``q`` -- an integer or a range, for bounds on `A_q(n, d)` over so many letters, or with ``w`` on `A_q(n, d, w)`
    - ``gc`` -- an integer or a range, for DNA with so many letters G and C
    - ``mixed`` -- some alphabets such as ``(2, 3)``, for all ways to share each length among them
    - ``time_limit`` -- seconds for each cell; levels expected to take far longer are skipped
    - ``effort`` -- seconds for each cell to verify its record again on this machine (default: none)
    - ``codes`` -- your own codes or their files, as lower bounds; see :meth:`~sage_cwsdp.BoundTable.add_codes`
    - ``max_variables`` -- skip larger programs
    - ``processes`` -- the number of local processes (default: one for each core, or none for a few seconds' work),
      which share the free memory
    - ``client`` -- a Dask client or a scheduler's address, to run on a cluster instead
    - the other options of :meth:`~sage_cwsdp.CWBound.solve`, but for ``constraints`` and ``cases``

    EXAMPLES::

        sage: from sage_cwsdp import bound_table
        sage: bound_table(22, 8, [10, 11])
          n    d    w    delsarte    A3    bound  method      published lower    published upper
        ---  ---  ---  ----------  ----  -------  --------  -----------------  -----------------
         22    8   10         758   634      616  B4                      616                616
         22    8   11         805   680      672  B4                      672                672
    """
    return sweep(cells_in_ranges(n, d, w, unrestricted, q, gc, mixed), levels, **keywords)
