"""
Check certificates with the package's verifier and the second checker, on all cores.

Without files it takes all that the package ships, cheapest first, and notes each verdict in logs/checked.csv at once.
A verdict is stale once the source of its checker has changed.
"""

import argparse
import hashlib
import math
import sys
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from common.lanes import Task, run_in_lanes
from common.places import FOLDER, LOGS
from common.sources import source_digests

import cwsdp_check
from cwsdp_check.document import Step
from cwsdp_check.proof import verify as verify_step
from cwsdp_check.run import Run
from sage_cwsdp import CannotCheck, Certificate
from sage_cwsdp.data.records import shipped_records
from sage_cwsdp.proof.verifier import verify_premises
from sage_cwsdp.support.log import Log, Row
from sage_cwsdp.support.resources import default_threads

CHECKED = LOGS / "checked.csv"
TITLE, VERSION = "The certificates that both checkers have accepted", 2  # version 1 has no digests of sources
CHECKERS = VERIFIER, SECOND = "verifier", "second_checker"
NO_VERDICT = (CannotCheck, cwsdp_check.CannotCheck, MemoryError, OSError)
UNKNOWN_SOURCE = "unknown"  # stands for the digest where a log of version 1 has accepted a file


class Fault(NamedTuple):
    """Why a checker has not accepted a file. Unless the fault is ``certain``, the file may well be valid."""

    reason: str
    certain: bool


def _log() -> Log:
    columns = ("file", "sha256", *CHECKERS)
    return Log(CHECKED, columns, optional=CHECKERS, title=TITLE, version=VERSION, subject="checked certificates")


def _rows(rows: Iterable[Row]) -> dict[str, Row]:
    """Return the rows by file. A checker's column has the digest of the source that accepted the file, if any has."""
    unknown = dict.fromkeys(CHECKERS, UNKNOWN_SOURCE)
    return {row["file"]: row if any(row[name] for name in CHECKERS) else row | unknown for row in rows}


def _name(path: Path) -> str:
    return path.relative_to(FOLDER).as_posix() if path.is_relative_to(FOLDER) else path.name


def _sha256(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def checked_entries() -> set[str]:
    """Return the name and hash of each file that both checkers have accepted, with whatever source."""
    return {f"{name},{row['sha256']}" for name, row in _rows(_log().rows()).items() if all(map(row.get, CHECKERS))}


def never_accepted() -> list[Path]:
    """Return the files of the folder that lack a verdict, even a stale one, as they stand."""
    entries = checked_entries()
    return [path for path in sorted(FOLDER.rglob("*.cert")) if f"{_name(path)},{_sha256(path)}" not in entries]


def unchecked(checkers: Collection[str] = CHECKERS) -> list[Path]:
    """Return the files of the folder that one of the checkers, as it is today, has not accepted as they stand."""
    rows, digests = _rows(_log().rows()), source_digests()

    def is_current(path: Path) -> bool:
        row = rows.get(_name(path), {})
        return row.get("sha256") == _sha256(path) and all(row[name] == digests[name] for name in checkers)

    return [path for path in sorted(FOLDER.rglob("*.cert")) if not is_current(path)]


def status() -> str:
    total, due, new = len(list(FOLDER.rglob("*.cert"))), len(unchecked()), len(never_accepted())
    return (
        f"{total} certificates: {total - due} accepted by both checkers as they are today, "
        f"{due - new} stale (accepted before a checker's source changed), {new} not accepted yet"
    )


def noter(paths: Iterable[Path]) -> Callable[..., None]:
    """Return what notes a verdict on the files and sources as they stand now, since both may change meanwhile."""
    hashes, digests = {path: _sha256(path) for path in paths}, source_digests()

    def note(path: Path, valid: bool, checkers: Collection[str] = CHECKERS) -> None:
        def with_verdict(rows: list[Row]) -> list[Row]:
            by_file, blank = _rows(rows), {"file": _name(path), "sha256": hashes[path]} | dict.fromkeys(CHECKERS, "")
            row = by_file.pop(_name(path), blank)
            row = row if row["sha256"] == hashes[path] else blank
            row = row | {name: digests[name] if valid else "" for name in checkers}
            if any(row[name] for name in CHECKERS):
                by_file[_name(path)] = row
            return [row for name, row in sorted(by_file.items()) if (FOLDER / name).exists()]

        _log().update(with_verdict)

    return note


def _fault_of(check: Callable[[Any], object], subject: Any) -> Fault | None:
    try:
        check(subject)
    except (*NO_VERDICT, ValueError) as error:
        return Fault(str(error) or type(error).__name__, certain=not isinstance(error, NO_VERDICT))
    return None


def _verify_file(path: Path) -> None:
    certificate = Certificate.load(path)
    if certificate.is_unconditional:
        try:
            return verify_premises([certificate])  # which this process remembers, for the files that cite it
        except CannotCheck:
            pass  # the limits on a premise are tighter
    certificate.verify()
    return None


def package_fault(path: Path) -> Fault | None:
    return _fault_of(_verify_file, path)


def second_fault(step: Step) -> Fault | None:
    return _fault_of(verify_step, step)


def _families(steps: Mapping[Path, Sequence[int]]) -> dict[Path, int]:
    """Give the same number to the files that share steps, directly or through others."""
    groups: list[set[Hashable]] = []
    for path, own in steps.items():
        related = [group for group in groups if not group.isdisjoint(own)]
        groups = [*(group for group in groups if group.isdisjoint(own)), {path, *own}.union(*related)]
    return {path: number for number, group in enumerate(groups) for path in steps if path in group}


class Checks:
    """
    The check of some files. ``due`` has, for each checker, the files that it has to look at.

    The second checker takes a file as *steps*: one for each premise, and its own last. Files share them, by number.
    """

    def __init__(self, paths: Sequence[Path], due: Mapping[str, Collection[Path]], trusted: Iterable[Path]) -> None:
        self.paths, self.due, library = list(dict.fromkeys(paths)), due, Run().library
        self.faults: dict[tuple[Path, str], Fault | None] = {}
        self.steps_of: dict[Path, list[int]] = {}
        numbers: dict[Step, int] = {}
        for path in self.paths:
            if fault := _fault_of(library.steps, path):
                self.faults[path, SECOND] = fault
            self.steps_of[path] = [] if fault else [numbers.setdefault(s, len(numbers)) for s in library.steps(path)]
        self.steps = list(numbers)
        # A trusted file matters only where it is cited, and then it has been read by now.
        cited = filter(None, (library.files.get(path.parent.resolve() / path.name) for path in trusted))
        self.step_faults: dict[int, Fault | None] = {
            numbers[steps[-1]]: None for steps in cited if steps[-1] in numbers
        }
        self._conclude()

    def tasks(self) -> list[Task]:
        families, tasks = _families(self.steps_of), []
        for path in self.paths:
            if path in self.due[VERIFIER]:
                tasks.append(Task(path, package_fault, path, families[path]))
            if path in self.due[SECOND]:
                undone = (number for number in self.steps_of[path] if number not in self.step_faults)
                tasks += [Task(number, second_fault, self.steps[number]) for number in undone]
        return list({task.label: task for task in tasks}.values())

    def enter(self, task: Task, result: Any) -> None:
        if isinstance(result, Exception):
            result = Fault("its process ended, perhaps for lack of memory", certain=False)
        if task.function is package_fault:
            self.faults[task.label, VERIFIER] = result
        else:
            self.step_faults[task.label] = result
            self._conclude()

    def _conclude(self) -> None:
        """Give the second checker's verdict on each file whose steps are all done."""
        for path in self.due[SECOND]:
            own = self.steps_of[path]
            if (path, SECOND) not in self.faults and all(number in self.step_faults for number in own):
                faults = []
                for number in own:
                    if fault := self.step_faults[number]:
                        place = "" if number == own[-1] else f"the premise {self.steps[number].statement()}: "
                        faults.append(Fault(place + fault.reason, fault.certain))
                self.faults[path, SECOND] = max(faults, key=lambda fault: fault.certain, default=None)

    def is_done(self, path: Path) -> bool:
        return all((path, checker) in self.faults for checker in CHECKERS if path in self.due[checker])

    def is_valid(self, path: Path) -> bool:
        return not any(self.faults.get((path, checker)) for checker in CHECKERS)

    def line(self, path: Path) -> str:
        if self.is_valid(path):
            return (
                f"{path.name} proves {self.steps[self.steps_of[path][-1]].statement()}, and the second checker agrees"
            )
        voices = {VERIFIER: "", SECOND: "the second checker says: "}
        faults = {checker: fault for checker in CHECKERS if (fault := self.faults.get((path, checker)))}
        verdict = "is INVALID" if any(fault.certain for fault in faults.values()) else "could NOT BE CHECKED now"
        return f"{path.name} {verdict}: {'; '.join(voices[name] + fault.reason for name, fault in faults.items())}"


def _run(checks: Checks, processes: int | None, note: Callable[..., None], report: Callable[[Path], None]) -> int:
    """Do the checks. Each verdict is noted as it comes, and the files are reported in their order."""
    seconds, noted, unreported = {package_fault: 0.0, second_fault: 0.0}, set(), list(checks.paths)

    def catch_up() -> None:
        for (path, checker), fault in checks.faults.items():
            if (path, checker) not in noted and (fault is None or fault.certain):
                note(path, fault is None, [checker])
                noted.add((path, checker))
        while unreported and checks.is_done(unreported[0]):
            print(checks.line(unreported[0]), flush=True)
            report(unreported.pop(0))

    catch_up()
    for task, result, spent in run_in_lanes(checks.tasks(), processes or default_threads()):
        seconds[task.function] += spent
        checks.enter(task, result)
        catch_up()
    valid = sum(map(checks.is_valid, checks.paths))
    print(
        f"processor time: {seconds[package_fault]:.1f} s for the package's verifier, "
        f"{seconds[second_fault]:.1f} s for the second checker"
    )
    print(f"{valid} of {len(checks.paths)} certificates are valid")
    return 0 if 0 < valid == len(checks.paths) else 1


def main(
    paths: Sequence[Path],
    processes: int | None = None,
    trusted: Iterable[Path] = (),
    on_verdict: Callable[[Path, bool], None] = lambda path, valid: None,
) -> int:
    """Check the files, and return the exit status. The second checker skips the ``trusted`` ones, where cited."""
    checks = Checks(paths, dict.fromkeys(CHECKERS, frozenset(paths)), trusted)
    return _run(checks, processes, lambda *_: None, lambda path: on_verdict(path, checks.is_valid(path)))


def _check_in_folder(due: Mapping[str, Collection[Path]], processes: int | None) -> int:
    """Do the checks that are due. A cited file that is not due has a verdict of its own, and is not checked again."""
    seconds = {record.parameters.stem: record.seconds for record in shipped_records()}
    paths = sorted({*due[VERIFIER], *due[SECOND]}, key=lambda path: (seconds.get(path.stem, math.inf), path))
    note, trusted = noter(paths), set(FOLDER.rglob("*.cert")) - set(due[SECOND])
    return _run(Checks(paths, due, trusted), processes, note, lambda path: None)


def check_new(processes: int | None = None, stale: bool = True) -> int:
    """Get the verdicts that checked.csv lacks, with ``stale`` also renew those, and return the exit status."""
    print(status(), flush=True)
    wanted = set(FOLDER.rglob("*.cert") if stale else never_accepted())
    due = {checker: wanted.intersection(unchecked([checker])) for checker in CHECKERS}
    return _check_in_folder(due, processes) if any(due.values()) else 0


def command(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("files", nargs="*", type=Path, default=[])
    which.add_argument("--new", action="store_true", help="only where checked.csv has no verdict, or a stale one")
    which.add_argument("--status", action="store_true", help="check nothing, and fail if --new has work to do")
    parser.add_argument("--processes", type=int)
    given = parser.parse_args(arguments)
    if given.processes is not None and given.processes < 1:
        parser.error("--processes must be at least 1")
    if given.files:
        return main(given.files, given.processes)
    try:
        _log().rows()
    except ValueError as error:
        parser.error(str(error))
    if given.status:
        print(status())
        return 1 if unchecked() else 0
    if given.new:
        return check_new(given.processes)
    return _check_in_folder(dict.fromkeys(CHECKERS, frozenset(FOLDER.rglob("*.cert"))), given.processes)


if __name__ == "__main__":
    sys.exit(command())
