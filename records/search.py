"""
Look through the open cells for new bounds, keep each one's best certificate, and fill in the manual.

This is `cwsdp improve` on the repository's folder and log. It can be stopped and run again.
"""

import argparse
import sys

from common.assuming import AssumingAttempts, prune_assuming
from common.places import FOLDER, open_cells
from common.places import SEARCH_LOG as LOG
from page import certificates, write_page
from verify_all import check_new

from sage_cwsdp import CertificateFolder
from sage_cwsdp.proof.claim import with_all_premises
from sage_cwsdp.solve.exact import johnson_result
from sage_cwsdp.support.resources import default_threads
from sage_cwsdp.tables.assuming import AssumingFolder
from sage_cwsdp.tables.improve import Search
from sage_cwsdp.tables.promise import STAGES
from sage_cwsdp.tables.propagation import propagate_in_folder

HEADLINES = {(22, 8, 10), (22, 8, 11), (20, 8), (21, 10)}


def prune():
    """Remove the certificates of settled cells, and those that gain nothing, unless another rests on them."""
    cells = {*open_cells(), *HEADLINES}
    wanted = [c for c in certificates() if c.parameters in cells and c.bound < johnson_result(c.parameters).bound]
    cited = {certificate.parameters.stem for certificate in with_all_premises(wanted)}
    for path in FOLDER.glob("*.cert"):
        if path.stem not in cited:
            path.unlink()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stages", nargs="*", choices=STAGES, default=list(STAGES), help="none: only check and list")
    parser.add_argument("-q", type=int, nargs="+", help="try only the cells with so many letters (default: all)")
    parser.add_argument("--max-variables", type=int, default=25_000)
    parser.add_argument("--minutes", type=float, default=180, help="start nothing that is expected to end later")
    parser.add_argument("--processes", type=int, default=default_threads())
    parser.add_argument("--again", action="store_true", help="repeat strengthened stages whose premises have improved")
    parser.add_argument("--assume", choices=["published"], help="run the strengthened stages on published premises")
    arguments = parser.parse_args()
    if arguments.stages:
        cells = [cell for cell in open_cells() if arguments.q is None or cell.q in arguments.q]
        if not cells:
            parser.error("no open cell has so many letters")
        if arguments.assume:
            stages, apart = [s for s in arguments.stages if STAGES[s].strengthen], AssumingFolder(FOLDER, ["published"])
            search = Search(cells, FOLDER, LOG, stages, arguments.max_variables, apart)
            search.attempts = AssumingAttempts()
        else:
            search = Search(cells, FOLDER, LOG, arguments.stages, arguments.max_variables)
        print(search.run(arguments.minutes, arguments.processes, arguments.again, True, processes=arguments.processes))
    propagate_in_folder(open_cells(), CertificateFolder(FOLDER))
    prune()
    prune_assuming()
    if check_new(arguments.processes, stale=False):
        sys.exit("the manual is not filled in, since a certificate was not accepted")
    write_page()
