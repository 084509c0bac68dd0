"""Check certificates with both checkers, on all cores:  python records/verify_all.py [FILE...]

Without files it takes all of records/certificates. Each checker sees a cited certificate only once.
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from check_certificate import Run, fault

from sage_cwsdp import Certificate

FOLDER = Path(__file__).parent / "certificates"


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


def main(paths):
    run, steps, failures = Run(), {}, 0
    start = time.process_time()
    for path in paths:
        try:
            steps[path] = run.library.steps(path)
        except (OSError, ValueError):
            steps[path] = []  # the check below gives the reason
    reading = time.process_time() - start

    with ProcessPoolExecutor() as pool:
        first = [(family, pool.submit(timed, package_faults, family)) for family in families(steps)]
        distinct = dict.fromkeys(step for own in steps.values() for step in own)
        second = {step: pool.submit(timed, fault, step) for step in distinct}
        job_of = {path: job for family, job in first for path in family}
        for path in paths:
            run.faults.update((step, second[step].result()[0]) for step in steps[path])
            reasons = [reason] if (reason := job_of[path].result()[0][path]) is not None else []
            try:
                line = f"proves {run.check(path)}, and the second checker agrees"
            except (OSError, ValueError) as error:
                reasons.append(f"the second checker says: {error}")
            print(path.name, f"is INVALID: {'; '.join(reasons)}" if reasons else line, flush=True)
            failures += bool(reasons)

    package, checker = sum(job.result()[1] for _, job in first), sum(job.result()[1] for job in second.values())
    print(
        f"processor time: {package:.1f} s for the package's verifier, {reading + checker:.1f} s for the second checker"
    )
    print(f"{len(paths) - failures} of {len(paths)} certificates are valid")
    return 1 if failures or not paths else 0


if __name__ == "__main__":
    sys.exit(main(list(map(Path, sys.argv[1:])) or sorted(FOLDER.glob("*.cert"))))
