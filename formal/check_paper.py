"""
Check every A3 and B4 row of Polak's paper, and A(24,8,11) <= 1975, in Lean and with the two other checkers.

The outcomes go to checked.csv, cheapest first. The command can be stopped and run again. It goes on with the
outcomes that are missing, and asks Lean again if the Lean sources have changed. It exits with 1 unless all are proved.
"""

import argparse
import csv
import hashlib
import os
import sys
from pathlib import Path

import cwsdp_check
from sage_cwsdp import CannotCheck, Certificate, CWBound, CWSDPError
from sage_cwsdp.cell import Cell
from sage_cwsdp.data.published import read_data
from sage_cwsdp.lean.project import Project, source_digest
from sage_cwsdp.lean.theorem import NotCovered, require_covered
from sage_cwsdp.support.files import write_text
from sage_cwsdp.support.render import render

ROOT = Path(__file__).parent.parent
RECORDS = ROOT / "sage_cwsdp" / "data" / "certificates"
HEADER = "# sage_cwsdp bounds checked in Lean, version 1"
CLAIM = ("n", "d", "w", "level", "bound")
CHECKERS = ("lean", "verifier", "second_checker")
COLUMNS = (*CLAIM, *CHECKERS, "lean_seconds", "lean_sources", "certificate_sha256")
PROVED = "proved"


def claims() -> list[tuple[str, ...]]:
    rows = [tuple(row[name] for name in CLAIM) for row in read_data("paper_tables.csv") if row["level"] in ("A3", "B4")]
    return [*rows, ("24", "8", "11", "B4", "1975")]


def read_log(path: Path) -> dict[tuple[str, ...], dict[str, str]]:
    header, _, table = (path.read_text() if path.exists() else HEADER).partition("\n")
    if header != HEADER:
        sys.exit(f"{path} does not start with the line {HEADER!r}")
    return {tuple(row[name] for name in CLAIM): row for row in csv.DictReader(table.splitlines())}


def plain_record(path: Path) -> Certificate | None:
    if not path.exists():
        return None
    try:
        require_covered(certificate := Certificate.load(path))
    except NotCovered:
        return None
    return certificate


def certificate_file(row: dict[str, str], folder: Path) -> Path:
    """Return the file of a plain certificate for a row. A missing one is the shipped record, or is solved for."""
    cell, level = Cell.from_row(row), row["level"]
    path = folder / f"{level}-{cell.n}-{cell.d}-{cell.w}.cert"
    statement = f"{cell.symbol()} <= {row['bound']}, by {level}"
    if not path.exists():
        certificate = plain_record(RECORDS / f"{cell.n}-{cell.d}-{cell.w}.cert")
        if certificate is None or certificate.statement() != statement:
            certificate = CWBound(*cell).solve(level).certificate
        folder.mkdir(parents=True, exist_ok=True)
        certificate.save(path)
    if (found := Certificate.load(path).statement()) != statement:
        sys.exit(f"{path} claims {found}, and not {statement}")
    return path


def outcome(checker: str, path: Path, project: Project) -> dict[str, str]:
    """Return the entries of the log that one checker gives."""
    before = os.times()
    try:
        if checker == "lean":
            project.prove(Certificate.load(path))
        elif checker == "verifier":
            Certificate.load(path).verify()
        else:
            cwsdp_check.check(path)
        entries = {checker: PROVED}
    except ValueError as error:
        verdict = "unchecked" if isinstance(error, CannotCheck | cwsdp_check.CannotCheck) else "REFUSED"
        entries = {checker: f"{verdict}: {' '.join(str(error).split())}"}
    if checker == "lean":
        after = os.times()
        seconds = after.children_user + after.children_system - before.children_user - before.children_system
        entries |= {"lean_seconds": f"{seconds:.1f}", "lean_sources": source_digest()}
    return entries


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--certificates", type=Path, default=ROOT / "build" / "formal" / "certificates")
    parser.add_argument("--log", type=Path, default=ROOT / "formal" / "checked.csv")
    parser.add_argument("--max-variables", type=int, default=10**6, help="leave larger rows for later")
    arguments = parser.parse_args()
    logged, project = read_log(arguments.log), Project(ROOT / "build" / "formal")
    rows = [dict.fromkeys(COLUMNS, "") | dict(zip(CLAIM, c, strict=True)) | logged.get(c, {}) for c in claims()]
    sizes = [CWBound(*Cell.from_row(row)).estimate(row["level"]).variables for row in rows]
    cheapest_first = sorted(range(len(rows)), key=sizes.__getitem__)
    chosen = [rows[i] for i in cheapest_first if sizes[i] <= arguments.max_variables]
    for row in chosen:
        if row["lean_sources"] != source_digest():
            row["lean"] = ""
        row.update({checker: "" for checker in CHECKERS if row[checker] != PROVED})  # try these again
    while todo := [(checker, row) for checker in CHECKERS for row in chosen if not row[checker]]:
        checker, row = todo[0]
        path = certificate_file(row, arguments.certificates)
        if (digest := hashlib.sha256(path.read_bytes()).hexdigest()) != row["certificate_sha256"]:
            row.update(dict.fromkeys(CHECKERS, ""), certificate_sha256=digest)  # a line is about one certificate
        row.update(outcome(checker, path, project))
        print(f"{Cell.from_row(row).symbol()} <= {row['bound']}, {checker}: {row[checker]}", flush=True)
        write_text(arguments.log, f"{HEADER}\n{render(rows, 'csv')}\n")
    return int(any(row[checker] != PROVED for checker in CHECKERS for row in chosen))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except CWSDPError as error:
        sys.exit(f"Not checked: {error}")
