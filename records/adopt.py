"""
Take the certificates and logs in some folders into the records, check what is new, and fill in the manual.

The folders are those of `cwsdp improve --folder`, or hold files from `cwsdp bound --certificate`.
"""

import argparse
import os
import sys
from pathlib import Path

from common.assuming import prune_assuming
from common.places import ASSUMING_LOG, FOLDER, SEARCH_LOG, open_cells
from page import certificates, write_page
from verify_all import check_new

from sage_cwsdp import Certificate, CertificateFolder
from sage_cwsdp.data.records import ASSUMING, verify_given_records
from sage_cwsdp.model.levels import DELSARTE, EXACT_LEVELS
from sage_cwsdp.model.program import Program
from sage_cwsdp.proof.claim import with_all_premises
from sage_cwsdp.solve.exact import delsarte_result, johnson_result
from sage_cwsdp.support.resources import default_threads
from sage_cwsdp.tables.attempts import Attempts, cell_in
from sage_cwsdp.tables.improve import LOG, AssumingFolder
from sage_cwsdp.tables.propagation import propagate_in_folder

HEADLINES = {(22, 8, 10), (22, 8, 11), (20, 8), (21, 10)}


def gains(source: Path, target: CertificateFolder | AssumingFolder) -> list[Certificate]:
    """Return the certificates in ``source`` that are better than the target's, each verified."""
    better = []
    for found in map(Certificate.load, sorted(source.glob("*.cert"))):
        if (present := target.certificate_of(found.parameters)) is None or found.bound < present.bound:
            verify_given_records(found)
            better.append(found)
    return better


def take_attempts(source: Path, log: Path) -> None:
    """Add the attempts that the log lacks."""
    attempts = Attempts(log)
    for row in Attempts(source / LOG).rows:
        if row not in attempts.rows:
            attempts.add(cell_in(row), row["stage"], int(row["bound"] or 0), float(row["seconds"]))


def simplify() -> None:
    """Give each cell Delsarte's proof where that does as well, since a record is used without looking for a shorter."""
    for found in certificates():
        if found.level in EXACT_LEVELS or found.parameters.gc is not None:  # for DNA it is slow, and far weaker
            continue
        if (linear := delsarte_result(Program(found.parameters, DELSARTE)).certificate).bound == found.bound:
            linear.save(FOLDER / f"{found.parameters.stem}.cert")


def prune() -> None:
    """Remove the certificates of settled cells, and those that gain nothing, unless another rests on them."""
    cells = {*open_cells(), *HEADLINES}
    wanted = [c for c in certificates() if c.parameters in cells and c.bound < johnson_result(c.parameters).bound]
    cited = {certificate.parameters.stem for certificate in with_all_premises(wanted)}
    for path in FOLDER.glob("*.cert"):
        if path.stem not in cited:
            path.unlink()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="none: only check and list")
    parser.add_argument("--processes", type=int, default=default_threads())
    arguments = parser.parse_args()
    for folder in arguments.folders:
        if not folder.is_dir():
            parser.error(f"{folder} is no folder")
    targets = {
        "": (CertificateFolder(FOLDER), SEARCH_LOG),
        ASSUMING: (AssumingFolder(FOLDER, ["published"]), ASSUMING_LOG),
    }
    sources = [(folder / name, target, log) for folder in arguments.folders for name, (target, log) in targets.items()]
    verified = [gains(source, target) for source, target, _ in sources]
    os.environ["CWSDP_RECORDS"] = "off"  # from here on the files change, and the index is out of date
    for (source, target, log), better in zip(sources, verified, strict=True):
        for certificate in better:
            target.add(certificate)
        take_attempts(source, log)
    propagate_in_folder(open_cells(), CertificateFolder(FOLDER))
    simplify()
    prune()
    prune_assuming()
    if check_new(arguments.processes, stale=False):
        sys.exit("the manual is not filled in, since a certificate was not accepted")
    write_page()
