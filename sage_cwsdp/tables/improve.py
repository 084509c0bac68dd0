"""Search ranges of cells for bounds below all that is known."""

import time
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ..data.published import published
from ..display.progress import Progress
from ..display.render import Renderable, render
from ..model.levels import JOHNSON
from ..model.program import Program
from ..parameters import AnyParameters, natural_number
from ..pipeline.estimate import Estimate, estimate
from ..pipeline.exact import johnson_result
from ..proof.folder import CertificateFolder
from ..proof.verifier import verify_premises
from ..support.files import PathLike
from ..support.options import Options, positive_number
from ..support.resources import default_threads
from .attempts import Attempts
from .baseline import previous_bound
from .promise import STAGES, worth
from .propagation import propagate_in_folder
from .sweep import cells_in_ranges, sweep

LOG = "attempts.csv"
JOBS_PER_WORKER = 4  # in one batch, after which the order is worked out again
PATIENCE, LEAST_PATIENCE = 4, 300  # a program gets so many times its estimate, and so many seconds more


class Improvements(Renderable):
    """
    The new bounds in a search's folder, each verified, and the programs that ``failed`` in this run.

    EXAMPLES::

        sage: from sage_cwsdp import improve
        sage: found = improve(18, 6, 6, folder=tmp_dir(), stages="A3", processes=1)
        sage: found.rows(), found.failed
        ([], {})
    """

    def __init__(self, found: list[dict[str, Any]], failed: dict[str, str]) -> None:
        self._found, self.failed = found, failed

    def rows(self) -> list[dict[str, Any]]:
        """Return one row for each new bound."""
        return self._found

    def __repr__(self) -> str:
        table = render(self._found, "text") if self._found else "No new bound"
        return "\n".join([table, *(f"{name} failed: {reason}" for name, reason in self.failed.items())])


class _Job(NamedTuple):
    promise: float  # the chance of a new bound for each second
    cell: AnyParameters
    stage: str
    seconds: float


@cache
def _expected(cell: AnyParameters, stage: str) -> Estimate:
    return estimate(Program(cell, STAGES[stage].level), Options(threads=1, strengthen=STAGES[stage].strengthen))


@cache
def _recursive_bound(cell: AnyParameters) -> int:
    return johnson_result(cell).certificate.bound


def _is_open(cell: AnyParameters) -> bool:
    known = published(*cell)
    return known is None or known.lower != known.upper


class Search:
    """The state of a search: a folder of certificates, and the log of what was tried."""

    def __init__(
        self, cells: Iterable[AnyParameters], folder: Path, log: Path, stages: Sequence[str], max_variables: int
    ) -> None:
        self.cells = [cell for cell in dict.fromkeys(cell.normalised() for cell in cells) if _is_open(cell)]
        self.folder, self.attempts = CertificateFolder(folder), Attempts(log)
        self.stages, self.max_variables = stages, max_variables
        self.failed: dict[str, str] = {}

    def _batch(self, size: int, seconds_left: float, again: bool) -> list[_Job]:
        """Return the most promising job, and the next ones of the same stage; shorter codes first, as premises."""
        bounds, jobs = self.attempts.bounds(again), []
        for cell in self.cells:
            reached = bounds[cell] | {JOHNSON: _recursive_bound(cell)}
            for stage in self.stages:
                if chance := worth(stage, reached, previous_bound(cell)):
                    expected = _expected(cell, stage)
                    if expected.fits and expected.seconds < seconds_left and expected.variables <= self.max_variables:
                        jobs.append(_Job(chance / (1 + expected.seconds), cell, stage, expected.seconds))
        jobs.sort(key=lambda job: (-job.promise, job.cell.n))
        return sorted([job for job in jobs if job.stage == jobs[0].stage][:size], key=lambda job: job.cell.n)

    def _run(self, batch: list[_Job], placement: dict[str, Any]) -> None:
        stage, limit = STAGES[batch[0].stage], LEAST_PATIENCE + PATIENCE * max(job.seconds for job in batch)
        options = {"strengthen": True, "premises": self.folder} if stage.strengthen else {}
        table = sweep(
            [job.cell for job in batch], stage.level, time_limit=limit, progress=False, **options, **placement
        )
        for job, cell in zip(batch, table.cells, strict=True):
            result = cell.results.get(stage.level)
            if result is None:
                self.failed[job.cell.symbol(job.stage)] = (cell.skipped | cell.failed)[stage.level]
            elif result.certificate.bound < _recursive_bound(job.cell):
                self.folder.add(result.certificate)
            bound, seconds = (result.certificate.bound, result.seconds) if result else (None, 0.0)
            self.attempts.add(job.cell, job.stage, bound, seconds)

    def run(self, minutes: float, workers: int, again: bool, progress: Any, **placement: Any) -> Improvements:
        """Work until nothing promising is left that would end in time, and return the new bounds in the folder."""
        deadline = time.monotonic() + 60 * minutes
        with Progress("improve", progress) as display:
            display.phase("choosing the work")
            while batch := self._batch(JOBS_PER_WORKER * workers, deadline - time.monotonic(), again):
                display.phase(f"{batch[0].stage} for {' '.join(str(job.cell) for job in batch)}")
                self._run(batch, placement)
            display.phase("verifying the folder")
            propagate_in_folder(self.cells, self.folder)
            kept = [(cell, self.folder.get(*cell)) for cell in self.cells]
            new = [(cell, found) for cell, found in kept if found and found.bound < previous_bound(cell)]
            verify_premises(found for _, found in new)
        rows = [
            {**cell._asdict(), "bound": found.bound, "previous": previous_bound(cell), "method": found.method}
            for cell, found in new
        ]
        return Improvements(rows, self.failed)


def improve(
    n: Any,
    d: Any,
    w: Any = None,
    *,
    folder: PathLike,
    unrestricted: bool = False,
    stages: Any = tuple(STAGES),
    minutes: Any = 60,
    max_variables: Any = 25_000,
    processes: Any = None,
    client: Any = None,
    progress: Any = None,
) -> Improvements:
    """
    Search ranges of cells for bounds below the published ones, Delsarte's, and what follows from those.

    The most promising programs for their cost come first, and a strengthened one is repeated when its premises improve.
    Each cell's best certificate and a log go to ``folder`` as they come, so the same call goes on where it stopped.

    INPUT:

    - ``n``, ``d``, ``w``, ``unrestricted``, ``client`` -- as for :func:`bound_table`
    - ``stages`` -- some of ``A3``, ``B4``, ``A4`` and ``B5``, each also with a ``+`` for added inequalities.
      A stage is tried only where the one before it came close
    - ``minutes`` -- start nothing that is expected to end later
    - ``max_variables`` -- skip larger programs
    - ``processes`` -- the number of local processes, or of the cluster's workers (default: one for each core)

    EXAMPLES::

        sage: from sage_cwsdp import improve
        sage: improve(20, 8, unrestricted=True, folder=tmp_dir())
        No new bound
    """
    names = [stages] if isinstance(stages, str) else list(stages)
    if unknown := [name for name in names if name not in STAGES]:
        raise ValueError(f"stages must be among {', '.join(STAGES)}, not {unknown[0]!r}")
    workers = default_threads() if processes is None else natural_number("processes", processes, 1)
    cells, limit = cells_in_ranges(n, d, w, unrestricted), natural_number("max_variables", max_variables, 1)
    time_allowed, path = positive_number("minutes", minutes), Path(folder).expanduser()
    path.mkdir(parents=True, exist_ok=True)
    search = Search(cells, path, path / LOG, names, limit)
    return search.run(time_allowed, workers, True, progress, processes=workers, client=client)
