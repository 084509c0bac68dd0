"""
Recompute the published four-point bounds on A(n,d), cheapest first, and fill in docs/results.md.

The command can be stopped and run again: it goes on with the rows that are missing from
logs/unrestricted_results.csv, and within a row from its checkpoint.
"""

from common.places import LOGS
from common.reproduction import Reproduction

from sage_cwsdp.data.published import read_data

ROWS = [row for row in read_data("unrestricted_programs.csv") if row["level"] == "A4" and row["bound"].isdigit()]
REPRODUCTION = Reproduction("four-point", ROWS, LOGS / "unrestricted_results.csv")

if __name__ == "__main__":
    REPRODUCTION.main(__doc__)
