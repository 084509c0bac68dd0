"""
Recompute the rows of the two tables in Polak's paper, cheapest first, and fill in docs/results.md.

Each row is proved by a certificate in the store. The command can be stopped and run again: it
goes on with the rows that are missing from logs/paper_results.csv.
"""

from common.places import LOGS
from common.reproduction import Reproduction

from sage_cwsdp.data.published import read_data

REPRODUCTION = Reproduction("paper", read_data("paper_tables.csv"), LOGS / "paper_results.csv")

if __name__ == "__main__":
    REPRODUCTION.main(__doc__)
