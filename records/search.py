"""
Search the open cells for bounds below all known ones; keep their certificates and rewrite docs/records.md.

This is `cwsdp improve` on the repository's folder and log. It can be stopped and run again.
"""

import argparse

from page import FOLDER, LOG, certificates, is_record, write_page

from sage_cwsdp.data.published import published_cells, published_unrestricted_cells
from sage_cwsdp.parameters import file_stem
from sage_cwsdp.proof.claim import with_all_premises
from sage_cwsdp.support.resources import default_threads
from sage_cwsdp.tables.improve import Search
from sage_cwsdp.tables.promise import STAGES

HEADLINES = {(22, 8, 10), (22, 8, 11), (20, 8), (21, 10)}


def prune():
    """Remove the certificates that are no records, and on which none rests."""
    wanted = [c for c in certificates() if is_record(c) or c.parameters in HEADLINES]
    cited = {file_stem(certificate.parameters) for certificate in with_all_premises(wanted)}
    for path in FOLDER.glob("*.cert"):
        if path.stem not in cited:
            path.unlink()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stages", nargs="*", choices=STAGES, default=list(STAGES), help="none: only write the page")
    parser.add_argument("--max-variables", type=int, default=25_000)
    parser.add_argument("--minutes", type=float, default=180, help="start nothing that is expected to end later")
    parser.add_argument("--processes", type=int, default=default_threads())
    parser.add_argument("--again", action="store_true", help="repeat strengthened stages whose premises have improved")
    arguments = parser.parse_args()
    if arguments.stages:
        tables = published_cells() | published_unrestricted_cells()
        search = Search(
            [cell for cell in tables if tables[cell].upper], FOLDER, LOG, arguments.stages, arguments.max_variables
        )
        print(search.run(arguments.minutes, arguments.processes, arguments.again, True, processes=arguments.processes))
    prune()
    write_page()
