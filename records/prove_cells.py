"""
Solve one program for each cell that is named, and keep the certificates that lower the records.

This is for the programs that `search.py` passes over as too large or too unlikely. A solve gives up once its optimum
is known to be no lower than the bound to beat. Cells that are in the log are skipped, and a solve that was stopped
goes on from its checkpoint. Afterwards, `search.py --stages` checks and lists what was found.
"""

import argparse
import time
from collections.abc import Sequence

from common.places import ASSUMING_LOG, FOLDER, SEARCH_LOG, bound_to_beat

from sage_cwsdp import CertificateFolder
from sage_cwsdp.cell import Cell
from sage_cwsdp.model.assumption import assuming
from sage_cwsdp.solve.solve import solve_level
from sage_cwsdp.support.options import Options
from sage_cwsdp.tables.assuming import AssumingFolder
from sage_cwsdp.tables.attempts import Attempts
from sage_cwsdp.tables.promise import STAGES


def prove(cell: Cell, stage: str, options: Options, attempts: Attempts) -> str:
    """Solve one program, log it, and return a line that says what it gave."""
    folder, started = CertificateFolder(FOLDER), time.monotonic()
    before = bound_to_beat(cell, folder)
    result = solve_level(cell, STAGES[stage].level, options, useless_from=before)
    bound, seconds = result.certificate.bound, time.monotonic() - started
    if bound < before:
        (AssumingFolder(FOLDER, options.assume) if result.assumptions else folder).add(result.certificate)
    attempts.add(cell, stage, bound, seconds)
    verdict = "below" if bound < before else "no gain on"
    optimum = f"{result.lower:.2f} to {result.decimal(2)}{assuming(result.certificate.assumptions)}"
    return f"{cell.symbol(stage)}: optimum {optimum}, {verdict} {before}; {seconds:.0f} s"


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stage", choices=STAGES)
    parser.add_argument("cells", nargs="+", type=Cell.from_stem, help="such as 23-8-9, 20-6 or 9-5-q4")
    parser.add_argument("--tolerance", type=float, help="stop at this relative gap; the last digits cost the most")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--again", action="store_true", help="also solve the cells that are in the log")
    parser.add_argument("--assume", choices=["published"], nargs=1, help="let a strengthened stage use these bounds")
    given = parser.parse_args(arguments)
    if given.assume and not STAGES[given.stage].strengthen:
        parser.error(f"assumptions serve only added inequalities, so name the stage {given.stage}+")
    attempts = Attempts(ASSUMING_LOG if given.assume else SEARCH_LOG)
    inequalities = (
        {"strengthen": True, "premises": FOLDER, "assume": given.assume} if STAGES[given.stage].strengthen else {}
    )
    options = Options(tolerance=given.tolerance, threads=given.threads, progress=False, **inequalities)
    for cell in given.cells:
        attempts.refresh()
        if given.again or given.stage not in attempts.bounds(again=False)[cell.normalised()]:
            print(prove(cell, given.stage, options, attempts), flush=True)


if __name__ == "__main__":
    main()
