"""Look through ranges of cells for bounds below all that is known."""

import hashlib
import heapq
import os
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ..cell import MAX_LENGTH, Cell, natural_number
from ..certificate import Certificate
from ..certificate_folder import CertificateFolder
from ..data.published import published_for
from ..model.assumption import Assumption
from ..model.levels import JOHNSON
from ..model.program import Program
from ..proof.verifier import verify, verify_premises
from ..solve.assumptions import PUBLISHED, as_texts, assumptions_for
from ..solve.estimate import Estimate, estimate
from ..solve.exact import johnson_result
from ..support.files import PathLike, locked
from ..support.options import Options, positive_number
from ..support.progress import Progress
from ..support.render import Renderable, render
from .attempts import STAGES, Attempts, worth
from .baseline import previous_bound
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
        self.path.mkdir(exist_ok=True)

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
        with locked(self.path, self._file(certificate.parameters).name):
            present = self.certificate_of(certificate.parameters)
            if present is None or certificate.bound < present.bound:
                certificate.save(self._file(certificate.parameters))


LOG = "attempts.csv"
JOBS_PER_WORKER = 4  # in one batch, after which the order is worked out again
PATIENCE, LEAST_PATIENCE = 4, 300  # a program gets so many times its estimate, and so many seconds more
POLL_SECONDS = 2  # between two looks at jobs that other runs hold


class Improvements(Renderable):
    """
    The new bounds in the folder of :func:`improve`, each verified, and the programs that ``failed`` in this run.

    The rows in ``assuming`` are new only under assumptions, which their methods name.

    EXAMPLES::

        sage: from sage_cwsdp import improve
        sage: found = improve(18, 6, 6, folder=tmp_dir(), stages="A3", processes=1)
        sage: found.rows(), found.failed
        ([], {})
    """

    assuming: Sequence[dict[str, Any]] = ()  # for objects that an earlier release saved

    def __init__(
        self, found: list[dict[str, Any]], failed: dict[str, str], assuming: Sequence[dict[str, Any]] = ()
    ) -> None:
        self._found, self.failed, self.assuming = found, failed, list(assuming)

    def rows(self) -> list[dict[str, Any]]:
        """Return one row for each new bound."""
        return self._found

    def __repr__(self) -> str:
        table = render(self._found, "text") if self._found else "No new bound"
        if self.assuming:
            table += "\nNew only under assumptions:\n" + render(list(self.assuming), "text")
        return "\n".join([table, *(f"{name} failed: {reason}" for name, reason in self.failed.items())])


class _Job(NamedTuple):
    promise: float  # the chance of a new bound for each second
    cell: Cell
    stage: str
    seconds: float


@cache
def _expected(cell: Cell, stage: str) -> Estimate:
    return estimate(Program(cell, STAGES[stage].level), Options(threads=1, strengthen=STAGES[stage].strengthen))


@cache
def _recursive_bound(cell: Cell) -> int:
    return johnson_result(cell).certificate.bound


def _is_open(cell: Cell) -> bool:
    known = published_for(cell)
    return known is None or known.lower != known.upper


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
        log: Path,
        stages: Sequence[str],
        max_variables: int,
        assuming: AssumingFolder | None = None,
    ) -> None:
        named = {cell.normalised(): _usual_name(cell) for cell in cells}
        self.cells = [cell for cell in named.values() if _is_open(cell)]
        self.folder, self.attempts = CertificateFolder(folder), Attempts(log)
        self.stages, self.max_variables, self.assuming = stages, max_variables, assuming
        self.failed: dict[str, str] = {}

    def _jobs(self, deadline: float, again: bool) -> list[_Job]:
        """Return the jobs that the log leaves to do and that would each end in time, the most promising first."""
        self.attempts.refresh()
        bounds, jobs = self.attempts.bounds(again), []
        for cell in self.cells:
            reached = bounds[cell.normalised()] | {JOHNSON: _recursive_bound(cell)}
            for stage in (name for name in self.stages if cell.symbol(name) not in self.failed):
                chance = worth(stage, reached, previous_bound(cell), cell.space)
                if chance and Program(cell, STAGES[stage].level).exists:
                    expected = _expected(cell, stage)
                    if expected.fits and expected.variables <= self.max_variables:
                        jobs.append(_Job(chance / (1 + expected.seconds), cell, stage, expected.seconds))
        seconds_left = deadline - time.monotonic()
        return sorted((job for job in jobs if job.seconds < seconds_left), key=lambda job: (-job.promise, job.cell.n))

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
                and found.bound < (previous := previous_bound(cell))
                and not (proved and proved.bound <= found.bound)
            ):
                try:
                    verify(found) if found.assumptions else verify_premises([found])
                except PASSING as error:
                    self.failed[cell.symbol()] = f"its certificate is kept, but could not be checked now: {error}"
                else:
                    yield {**cell.fields, "bound": found.bound, "previous": previous, "method": found.method}

    def run(self, minutes: float, workers: int, again: bool, progress: Any, **placement: Any) -> Improvements:
        """Work until nothing promising is left that would end in time, and return the new bounds in the folder."""
        deadline = time.monotonic() + 60 * minutes
        with Progress("improve", progress) as display:
            display.phase("choosing the work")
            while jobs := self._jobs(deadline, again):
                with ExitStack() as locks:
                    if not (claimed := self._claim(jobs, workers, deadline, locks)):
                        display.phase("waiting for another run on this folder")
                        time.sleep(POLL_SECONDS)
                        continue
                    undone = set(self._jobs(deadline, again))  # another run may have logged one just before the claim
                    if batch := [job for job in claimed if job in undone]:
                        display.phase(f"{batch[0].stage} for {' '.join(str(job.cell) for job in batch)}")
                        self._run(batch, placement)
            display.phase("verifying the folder")
            propagate_in_folder(self.cells, self.folder)
            assuming = list(self._new_bounds(self.assuming)) if self.assuming else []
            return Improvements(list(self._new_bounds(self.folder)), self.failed, assuming)


def improve(
    n: Any,
    d: Any,
    w: Any = None,
    *,
    folder: PathLike,
    unrestricted: bool = False,
    q: Any = None,
    stages: Any = tuple(STAGES),
    minutes: Any = 60,
    max_variables: Any = 25_000,
    processes: Any = None,
    client: Any = None,
    progress: Any = None,
    assume: Any = None,
) -> Improvements:
    """
    Look through ranges of cells for bounds below the published ones, Delsarte's, and what follows from those.

    The most promising programs for their cost come first, and a strengthened one is repeated when its premises improve.
    Each cell's best certificate and a log go to ``folder`` as they come, so the same call goes on where it stopped.
    Runs on one folder share the jobs. A job that failed for lack of memory is tried again by the next run.

    INPUT:

    - ``n``, ``d``, ``w``, ``unrestricted``, ``q``, ``client`` -- as for :func:`bound_table`
    - ``stages`` -- some of ``A3``, ``B4``, ``A4`` and ``B5``, each also with a ``+`` for added inequalities.
      A stage is tried only where the one before it came close. ``B5`` is for binary codes only
    - ``minutes`` -- start nothing that is expected to end later
    - ``assume`` -- bounds for the strengthened stages to take for granted, as in :meth:`~sage_cwsdp.CWBound.solve`.
      The certificates that need them, and the log of such a run, go to a subfolder ``assuming-...``
    - ``max_variables`` -- skip larger programs
    - ``processes`` -- the number of local processes, or of the cluster's workers (default: one for each core)

    EXAMPLES::

        sage: from sage_cwsdp import improve
        sage: improve(20, 8, unrestricted=True, folder=tmp_dir())
        No new bound
    """
    names = [str(stage).upper() for stage in ([stages] if isinstance(stages, str) else stages)]
    if unknown := [name for name in names if name not in STAGES]:
        raise ValueError(f"stages must be among {', '.join(STAGES)}, not {unknown[0]!r}")
    workers = process_count(processes, client)
    cells, limit = cells_in_ranges(n, d, w, unrestricted, q), natural_number("max_variables", max_variables, 1)
    for name in names if names != list(STAGES) else ():  # the default asks for all that there are
        Program(max(cells, key=lambda cell: cell.q), STAGES[name].level).require_level()
    time_allowed, path = positive_number("minutes", minutes), Path(folder).expanduser()
    facts = as_texts(assume, {cell.q for cell in cells})
    path.mkdir(parents=True, exist_ok=True)
    assuming = AssumingFolder(path, facts) if facts else None
    search = Search(cells, path, (assuming.path if assuming else path) / LOG, names, limit, assuming)
    return search.run(time_allowed, workers, True, progress, processes=workers, client=client)
