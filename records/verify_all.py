"""Check certificates with both checkers, on all cores:  python records/verify_all.py [FILE...]

Without files it takes all of records/certificates, and notes those that pass in checked.csv, as it goes.
Each checker sees a cited certificate only once.
"""

import argparse
import hashlib
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from check_certificate import Run, fault

from sage_cwsdp import Certificate
from sage_cwsdp.support.files import write_text

FOLDER, CHECKED = Path(__file__).parent / "certificates", Path(__file__).with_name("checked.csv")
HEADER = "# The certificates that both checkers have accepted, version 1\nfile,sha256"


def entry(path):
    return f"{path.name},{hashlib.sha256(path.read_bytes()).hexdigest()}"


def checked_entries():
    return set(CHECKED.read_text().splitlines() if CHECKED.exists() else []) - set(HEADER.splitlines())


def unchecked():
    """Return the files of the folder that both checkers have not accepted as they stand."""
    entries = checked_entries()
    return [path for path in sorted(FOLDER.glob("*.cert")) if entry(path) not in entries]


def noter(paths):
    """Return what notes a verdict on one of the files as they stand now, since a search may replace them meanwhile."""
    before = {path: entry(path) for path in paths}

    def note(path, valid):
        others = {other.name for other in FOLDER.glob("*.cert")} - {path.name}
        entries = [line for line in checked_entries() if line.split(",")[0] in others] + [before[path]] * valid
        write_text(CHECKED, "\n".join([HEADER, *sorted(entries), ""]))

    return note


def timed(function, argument):
    start = time.process_time()
    return function(argument), time.process_time() - start


def with_premises(certificate):
    """A certificate and all that it rests on, each object once."""
    found, waiting = {}, [certificate]
    while waiting:
        if id(current := waiting.pop()) not in found:
            found[id(current)] = current
            waiting += current.premises
    return list(found.values())


def package_faults(paths):
    """Return why the package refuses each file, or None. A file that was verified as a premise needs no more."""
    faults, verified = {}, []
    for path in paths:
        try:
            certificate = Certificate.load(path)
            if certificate not in verified:
                certificate.verify()
                verified += with_premises(certificate)
            faults[path] = None
        except (OSError, ValueError) as error:
            faults[path] = str(error)
    return faults


def families(steps):
    """Group the files that share steps, with citing files first, since the package remembers premises by process."""
    groups = []
    for path, own in steps.items():
        related = [group for group in groups if not group[1].isdisjoint(own)]
        groups = [group for group in groups if group not in related]
        groups.append(([path, *(p for paths, _ in related for p in paths)], set(own).union(*(s for _, s in related))))
    ordered = [sorted(paths, key=lambda path: -len(steps[path])) for paths, _ in groups]
    return sorted(ordered, key=len, reverse=True)


def main(paths, processes=None, trusted=(), on_verdict=lambda path, valid: None):
    """Check the files. The second checker does not repeat the ``trusted`` ones, where they are cited."""
    run, steps, failures = Run(), {}, 0
    start = time.process_time()
    for path in paths:
        try:
            steps[path] = run.library.steps(path)
        except (OSError, ValueError):
            steps[path] = []  # the check below gives the reason
    run.faults.update((run.library.steps(path)[-1], None) for path in trusted)
    reading = time.process_time() - start

    with ProcessPoolExecutor(processes) as pool:
        first = [(family, pool.submit(timed, package_faults, family)) for family in families(steps)]
        distinct = dict.fromkeys(step for own in steps.values() for step in own if step not in run.faults)
        second = {step: pool.submit(timed, fault, step) for step in distinct}
        job_of = {path: job for family, job in first for path in family}
        for path in paths:
            run.faults.update((step, second[step].result()[0]) for step in steps[path] if step in second)
            reasons = [reason] if (reason := job_of[path].result()[0][path]) is not None else []
            try:
                line = f"proves {run.check(path)}, and the second checker agrees"
            except (OSError, ValueError) as error:
                reasons.append(f"the second checker says: {error}")
            print(path.name, f"is INVALID: {'; '.join(reasons)}" if reasons else line, flush=True)
            on_verdict(path, not reasons)
            failures += bool(reasons)

    package, checker = sum(job.result()[1] for _, job in first), sum(job.result()[1] for job in second.values())
    print(
        f"processor time: {package:.1f} s for the package's verifier, {reading + checker:.1f} s for the second checker"
    )
    print(f"{len(paths) - failures} of {len(paths)} certificates are valid")
    return 1 if failures or not paths else 0


def check_new(processes=None):
    """Check the files that checked.csv lacks, and return the exit status."""
    new = unchecked()
    return main(new, processes, set(FOLDER.glob("*.cert")) - set(new), noter(new)) if new else 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("files", nargs="*", type=Path, default=[])
    which.add_argument("--new", action="store_true", help="only those that checked.csv lacks")
    parser.add_argument("--processes", type=int)
    arguments = parser.parse_args()
    if arguments.new:
        sys.exit(check_new(arguments.processes))
    if arguments.files:
        sys.exit(main(arguments.files, arguments.processes))
    everything = sorted(FOLDER.glob("*.cert"))
    sys.exit(main(everything, arguments.processes, on_verdict=noter(everything)))
