"""Look through ranges of cells for bounds below all that is known."""

import hashlib
import heapq
import os
import time
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from ..cell import MAX_LENGTH, Cell, natural_number
from ..certificate import Certificate
from ..certificate_folder import CertificateFolder
from ..data.published import published_for
from ..data.records import record_of, usable_records, verify_given_records, verify_premise
from ..model.assumption import Assumption
from ..model.levels import JOHNSON
from ..model.program import Program
from ..solve.assumptions import PUBLISHED, as_texts, assumptions_for
from ..solve.estimate import Estimate, estimate, format_seconds
from ..solve.exact import johnson_result
from ..support.files import PathLike, locked
from ..support.options import Options, positive_number
from ..support.progress import Progress
from ..support.render import Renderable, render
from ..support.resources import default_threads
from .attempts import STAGES, Attempts, tried_for_the_records, worth
from .baseline import follows_from, previous_bound
from .executors import local_children
from .larger_codes import LEAST_SECONDS, CodeSearches, share
from .propagation import propagate_in_folder
from .sweep import cells_in_ranges, process_count, sweep
from .worker import PASSING


def _inequalities(facts: Iterable[Assumption]) -> set[tuple[Cell, int]]:
    """Return what the facts state. The words for a source may change from one release to the next."""
    return {(fact.parameters.normalised(), fact.bound) for fact in facts}


class AssumingFolder:
    """The subfolder for one value of ``assume``, given as texts. Unlike proved ones, each of its files stands alone."""

    def __init__(self, parent: Path, assume: Sequence[str]) -> None:
        digest = hashlib.sha256(repr(sorted(assume)).encode()).hexdigest()[:8]
        self.assume, self.path = assume, parent / f"assuming-{PUBLISHED if list(assume) == [PUBLISHED] else digest}"

    def _file(self, cell: Cell) -> Path:
        return self.path / f"{cell.stem}.cert"

    def certificate_of(self, cell: Cell) -> Certificate | None:
        """Return a cell's certificate, not verified. One that assumes what is no longer on offer does not count."""
        if not self._file(cell).is_file():
            return None
        found = Certificate.load(self._file(cell))
        offered = _inequalities(found.assumptions) <= _inequalities(assumptions_for(cell, list(self.assume)))
        return found if offered and found.parameters.is_same(cell) and not found.constraints else None

    def add(self, certificate: Certificate) -> None:
        """Keep a certificate, unless the folder has as good a bound."""
        self.path.mkdir(exist_ok=True)
        with locked(self.path, self._file(certificate.parameters).name):
            present = self.certificate_of(certificate.parameters)
            if present is None or certificate.bound < present.bound:
                certificate.save(self._file(certificate.parameters))


LOG = "attempts.csv"
JOBS_PER_WORKER = 4  # in one batch, after which the order is worked out again
PATIENCE, LEAST_PATIENCE = 4, 300  # a program gets so many times its estimate, and so many seconds more
CODES_SHARE = 0.5  # of the time, at least, goes to codes if they are asked for
NO_TIME = "needs more minutes"
POLL_SECONDS = 2  # between two looks at jobs that other runs hold


class WorkPlan(Renderable):
    """
    Work for :func:`improve`, the most promising first, with the expected ``seconds`` of each job.

    A ``note`` says what keeps a job from being done. A result may call for further stages, which are not listed.

    EXAMPLES::

        sage: from sage_cwsdp import improve
        sage: [(row["n"], row["stage"]) for row in improve(40, 6, 7, stages="A3", plan=True).rows()]
        [(40, 'A3')]
    """

    def __init__(self, jobs: Iterable[dict[str, Any]] = ()) -> None:
        self._jobs = list(jobs)

    def rows(self) -> list[dict[str, Any]]:
        """Return one row for each job."""
        return self._jobs

    def summary(self) -> str:
        """Return the number of jobs and their time, for each note."""
        seconds: dict[str, list[float]] = defaultdict(list)
        for job in self._jobs:
            seconds[job["note"]].append(job["seconds"])
        parts = [
            f"{_counted(len(times), 'job')} of about {format_seconds(sum(times))} in all{note and f' ({note})'}"
            for note, times in seconds.items()
        ]
        return "; ".join(parts) or "nothing that promises a new bound"

    def __repr__(self) -> str:
        return f"{render(self._jobs, 'text') if self._jobs else ''}\nTo do: {self.summary()}".lstrip("\n")


class Improvements(Renderable):
    """
    The new bounds in the folder of :func:`improve`, each verified, and the programs that ``failed`` in this run.

    The rows in ``assuming`` are new only under assumptions, which their methods name. Those in ``codes`` are new lower
    bounds. ``done`` counts the jobs of this run, and ``left`` is the :class:`WorkPlan` of those that remain.

    EXAMPLES::

        sage: from sage_cwsdp import improve
        sage: found = improve(18, 6, 6, folder=tmp_dir(), stages="A3", processes=1)
        sage: found.rows(), found.failed
        ([], {})
    """

    # The defaults also serve objects that an earlier release saved.
    assuming: Sequence[dict[str, Any]] = ()
    codes: Sequence[dict[str, Any]] = ()
    done = 0
    left: WorkPlan | None = None  # if no cell is open

    def __init__(self, found: list[dict[str, Any]], failed: dict[str, str]) -> None:
        self._found, self.failed = found, failed

    def rows(self) -> list[dict[str, Any]]:
        """Return one row for each new upper bound."""
        return self._found

    def __repr__(self) -> str:
        lines = [render(self._found, "text") if self._found else "No new upper bound" if self.codes else "No new bound"]
        for title, rows in ("New only under assumptions:", self.assuming), ("New codes:", self.codes):
            lines += [title, render(list(rows), "text")] if rows else []
        lines += [f"{name} failed: {reason}" for name, reason in self.failed.items()]
        if self.left:
            lines.append(f"This run did {_counted(self.done, 'job')}. Left: {self.left.summary()}")
        return "\n".join(lines)


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


class _Job(NamedTuple):
    promise: float  # the chance of a new bound for each second
    cell: Cell
    stage: str
    seconds: float
    obstacle: str  # why no run with these limits can do it, if so


@cache
def _expected(cell: Cell, stage: str, threads: int) -> Estimate:
    return estimate(Program(cell, STAGES[stage].level), Options(threads=threads, strengthen=STAGES[stage].strengthen))


@cache
def _recursive_bound(cell: Cell) -> int:
    return johnson_result(cell).certificate.bound


def _is_open(cell: Cell) -> bool:
    known = published_for(cell)
    return known is None or known.lower != known.upper


def _quick_bound(cell: Cell) -> int:
    """Return the least of the recursive bound, the published one and the record."""
    known, record = published_for(cell), record_of(cell)
    return min(filter(None, (_recursive_bound(cell), known and known.upper, record.bound if record else None)))


def _usual_name(cell: Cell) -> Cell:
    """Return the normalised cell, unless a parity bit makes that longer than the package allows."""
    return cell.normalised() if cell.normalised().n <= MAX_LENGTH else cell


def _in_order(jobs: Iterable[_Job]) -> list[_Job]:
    return sorted(jobs, key=lambda job: job.cell.n)  # shorter codes first, since they serve as premises


def _expected_seconds(batch: Iterable[_Job], workers: int) -> float:
    """Return when the last job ends, if each goes to the first worker that is free."""
    free_at: list[float] = []  # a heap
    for job in _in_order(batch):
        start = heapq.heappop(free_at) if len(free_at) == workers else 0.0
        heapq.heappush(free_at, start + job.seconds)
    return max(free_at)


class Search:
    """
    The state of :func:`improve`: a folder of certificates, and the log of what was tried.

    Several runs may share both. A run locks each cell that it works on, and the others take other cells meanwhile.
    """

    def __init__(
        self,
        cells: Iterable[Cell],
        folder: Path,
        stages: Sequence[str],
        max_variables: int,
        assume: Sequence[str] | None,
        threads: int | None,
        lower: bool,
    ) -> None:
        named = {cell.normalised(): _usual_name(cell) for cell in cells}
        self.cells = [cell for cell in named.values() if _is_open(cell)]
        self.folder, self.assuming = CertificateFolder(folder), AssumingFolder(folder, assume) if assume else None
        self.attempts = Attempts((self.assuming or self.folder).path / LOG)
        self.stages, self.max_variables, self.threads = stages, max_variables, threads
        self.codes = CodeSearches(self.cells if lower else [], folder)
        self.failed: dict[str, str] = {}
        self.done = 0
        self._earlier = tried_for_the_records(assume)
        self._records = {record.parameters: record.bound for record in usable_records()}
        self._to_beat: dict[Cell, int] = {}  # slow to find, so only for the cells whose turn has come

    def _bound_to_beat(self, cell: Cell) -> int:
        """Return the best that follows from what is known without programs, or from the records."""
        if cell not in self._to_beat:
            self._to_beat[cell] = min(previous_bound(cell), follows_from(cell, self._records))
        return self._to_beat[cell]

    def _job(self, cell: Cell, stage: str, chance: float) -> _Job:
        expected = _expected(cell, stage, self.threads or 1)
        too_many = "above max_variables" * (expected.variables > self.max_variables)
        obstacle = too_many if expected.fits else "too large for the memory"
        return _Job(chance / (1 + expected.seconds), cell, stage, expected.seconds, obstacle)

    def _promising(self) -> list[_Job]:
        """Return the jobs that the logs leave to do, the most promising first."""
        self.attempts.refresh()
        bounds, jobs = self.attempts.bounds(again=True, earlier=self._earlier), []
        for cell in self.cells:
            reached = bounds[cell.normalised()] | {JOHNSON: _recursive_bound(cell)}
            for stage in (name for name in self.stages if cell.symbol(name) not in self.failed):
                chance = worth(stage, reached, self._to_beat.get(cell) or _quick_bound(cell), cell.space)
                if chance and Program(cell, STAGES[stage].level).exists:
                    jobs.append(self._job(cell, stage, chance))
        return sorted(jobs, key=lambda job: (-job.promise, job.cell.n))

    def _jobs(self, deadline: float) -> list[_Job]:
        """Return those that would each end in time."""
        return [job for job in self._promising() if not job.obstacle and job.seconds < deadline - time.monotonic()]

    def plan(self, seconds: float, workers: int) -> WorkPlan:
        """Return the work that is left, with a note on what does not fit in so many seconds."""
        for job in self._promising():
            self._bound_to_beat(job.cell)
        waiting, rows = self.codes.waiting(), []
        for_bounds, spent = seconds * (1 - CODES_SHARE * bool(waiting)), 0.0
        for job in self._promising():
            note = job.obstacle or NO_TIME * (max(job.seconds, spent + job.seconds / workers) > for_bounds)
            spent += 0 if note else job.seconds / workers
            rows.append({**job.cell.row, "stage": job.stage, "seconds": round(job.seconds, 1), "note": note})
        for position, cell in enumerate(waiting):
            own = share(max(0, seconds - spent), len(waiting) - position)
            spent += own
            rows.append(
                {**cell.row, "stage": "code", "seconds": round(own or LEAST_SECONDS, 1), "note": NO_TIME * (not own)}
            )
        return WorkPlan(rows)

    def _claim(self, jobs: list[_Job], workers: int, deadline: float, locks: ExitStack) -> list[_Job]:
        """Lock the first job that no other run has, and the next ones of its stage that end in time together."""
        batch: list[_Job] = []
        size = min(JOBS_PER_WORKER * workers, os.sysconf("SC_OPEN_MAX") // 4)  # each lock is an open file
        for job in jobs:
            if len(batch) == size:
                break
            if batch and job.stage != batch[0].stage:
                continue
            if _expected_seconds([*batch, job], workers) < deadline - time.monotonic():
                with ExitStack() as lock:
                    if lock.enter_context(locked(self.folder.path, f"{job.cell.stem}.job", wait=False)):
                        locks.push(lock.pop_all())
                        batch.append(job)
        return _in_order(batch)

    def _run(self, batch: list[_Job], placement: dict[str, Any]) -> None:
        stage, limit = STAGES[batch[0].stage], LEAST_PATIENCE + PATIENCE * max(job.seconds for job in batch)
        options = (
            {"strengthen": True, "premises": self.folder, "assume": self.assuming and self.assuming.assume}
            if stage.strengthen
            else {}
        )
        table = sweep(
            [job.cell for job in batch], stage.level, time_limit=limit, progress=False, **options, **placement
        )
        self.done += len(batch)
        for job, cell in zip(batch, table.cells, strict=True):
            if result := cell.results.get(stage.level):
                if result.certificate.bound < _recursive_bound(job.cell):
                    (self.assuming if self.assuming and result.assumptions else self.folder).add(result.certificate)
                self.attempts.add(job.cell, job.stage, result.certificate.bound, result.seconds)
                continue
            self.failed[job.cell.symbol(job.stage)] = (cell.skipped | cell.failed)[stage.level]
            if stage.level in cell.failed and stage.level not in cell.passing:  # or else a later run tries again
                self.attempts.add(job.cell, job.stage, None, 0.0)

    def _new_bounds(self, folder: CertificateFolder | AssumingFolder) -> Iterator[dict[str, Any]]:
        for cell in self.cells:
            proved = None if folder is self.folder else self.folder.certificate_of(cell)
            found = folder.certificate_of(cell)
            if (
                found
                and found.bound < (previous := self._bound_to_beat(cell))
                and not (proved and proved.bound <= found.bound)
            ):
                try:
                    verify_given_records(found) if found.assumptions else verify_premise(found)
                except PASSING as error:
                    self.failed[cell.symbol()] = f"its certificate is kept, but could not be checked now: {error}"
                else:
                    yield {**cell.row, "bound": found.bound, "previous": previous, "method": found.method}

    def _prove_until(self, deadline: float, workers: int, display: Progress, placement: dict[str, Any]) -> None:
        """Work until nothing promising is left that would end in time."""
        while jobs := self._jobs(deadline):
            with ExitStack() as locks:
                if not (claimed := self._claim(jobs, workers, deadline, locks)):
                    display.phase("waiting for another run on this folder")
                    time.sleep(POLL_SECONDS)
                    continue
                for job in claimed:
                    self._bound_to_beat(job.cell)
                # That may have made a job hopeless, and another run may have logged one just before the claim.
                undone = {(job.cell, job.stage) for job in self._jobs(deadline)}
                if batch := [job for job in claimed if (job.cell, job.stage) in undone]:
                    display.phase(f"{batch[0].stage} for {' '.join(str(job.cell) for job in batch)}")
                    self._run(batch, placement)

    def run(self, seconds: float, workers: int, progress: Any, client: Any) -> Improvements:
        """Do the work that fits in the time, and return what is new in the folder."""
        deadline = time.monotonic() + seconds
        self.attempts.path.parent.mkdir(parents=True, exist_ok=True)
        placement = {"processes": workers, "client": client, "threads": self.threads}
        with Progress("improve", progress) as display, local_children():
            display.phase("choosing the work")
            self._prove_until(
                deadline - seconds * CODES_SHARE * bool(self.codes.waiting()), workers, display, placement
            )
            self.codes.run(deadline, None if client else workers * (self.threads or 1), display)
            self._prove_until(deadline, workers, display, placement)  # in the time that the codes did not need
            display.phase("verifying the folder")
            propagate_in_folder(self.cells, self.folder)
            found = Improvements(list(self._new_bounds(self.folder)), self.failed)
            found.assuming = list(self._new_bounds(self.assuming)) if self.assuming else []
            found.codes, found.done = list(self.codes.new_codes()), self.done + len(self.codes.searched)
            found.left = self.plan(0, workers) if self.cells else None
        for cell, reason in self.codes.refused.items():
            warnings.warn(f"no code was searched for {cell.symbol()}: {reason}", stacklevel=3)
        return found


def improve(
    n: Any,
    d: Any = None,
    w: Any = None,
    *,
    folder: PathLike | None = None,
    unrestricted: bool = False,
    q: Any = None,
    gc: Any = None,
    mixed: Any = None,
    stages: Any = tuple(STAGES),
    minutes: Any = 60,
    max_variables: Any = 25_000,
    processes: Any = None,
    client: Any = None,
    progress: Any = None,
    assume: Any = None,
    threads: Any = None,
    lower: bool = False,
    plan: bool = False,
) -> Improvements | WorkPlan:
    """
    Look through ranges of cells for bounds below the records, the published ones, Delsarte's, and their consequences.

    The most promising programs for their cost come first, and a strengthened one is repeated when its premises improve.
    What was tried for the package's records is not tried again.
    Each cell's best certificate and a log go to ``folder`` as they come, so the same call goes on where it stopped.
    Runs on one folder share the jobs. A job that failed for lack of memory is tried again by the next run.

    INPUT:

    - ``n``, ``d``, ``w``, ``unrestricted``, ``q``, ``gc``, ``mixed``, ``client`` -- as for :func:`bound_table`
    - ``stages`` -- some of ``A3``, ``B4``, ``A4`` and ``B5``, each also with a ``+`` for added inequalities.
      A stage is tried only where the one before it came close. ``B5`` is for binary codes only
    - ``minutes`` -- start nothing that is expected to end later
    - ``assume`` -- bounds for the strengthened stages to take for granted, as in :meth:`~sage_cwsdp.CWBound.solve`.
      The certificates that need them, and the log of such a run, go to a subfolder ``assuming-...``
    - ``max_variables`` -- skip larger programs
    - ``processes`` -- the number of local processes, or of the cluster's workers (default: as the cores allow)
    - ``threads`` -- for each of them
    - ``lower`` -- also search for codes, on this machine. They get at least half of the time, and go to ``folder`` too
    - ``plan`` -- only return the work, with its expected times. This writes nothing, and needs no ``folder``

    EXAMPLES::

        sage: from sage_cwsdp import improve
        sage: improve(20, 8, unrestricted=True, folder=tmp_dir())
        No new bound
    """
    names = [str(stage).upper() for stage in ([stages] if isinstance(stages, str) else stages)]
    if unknown := [name for name in names if name not in STAGES]:
        raise ValueError(f"stages must be among {', '.join(STAGES)}, not {unknown[0]!r}")
    for name, flag in ("lower", lower), ("plan", plan):
        if flag not in (True, False):
            raise TypeError(f"{name} must be True or False, not {flag!r}")
    if folder is None and not plan:
        raise TypeError("improve needs a folder for what it finds, unless plan=True")
    if (threads := Options.checked({"threads": threads}).threads) and processes is None and client is None:
        processes = max(1, default_threads() // threads)
    workers = process_count(processes, client)
    cells, limit = (
        cells_in_ranges(n, d, w, unrestricted, q, gc, mixed),
        natural_number("max_variables", max_variables, 1),
    )
    for name in names if names != list(STAGES) else ():  # the default asks for all that there are
        for cell in {cell.space: cell for cell in cells}.values():
            Program(cell, STAGES[name].level).require_level()
    seconds, facts = (
        60 * positive_number("minutes", minutes),
        as_texts(assume, {part.q for cell in cells for part in cell.parts}),
    )
    with TemporaryDirectory() as empty:
        search = Search(
            cells, Path(empty if folder is None else folder).expanduser(), names, limit, facts, threads, lower
        )
        return search.plan(seconds, workers) if plan else search.run(seconds, workers, progress, client)
