"""
Recompute the published bounds on A_q(n,d) from three and from four words, and fill in docs/results.md.

The command can be stopped and run again: it goes on with the rows that are missing from its two logs,
and within a row from its checkpoint.
"""

from common.places import LOGS
from common.reproduction import Reproduction

from sage_cwsdp.data.published import read_data

ROWS = read_data("qary_programs.csv")
REPRODUCTIONS = [
    Reproduction(f"qary-{level}", [row for row in ROWS if row["level"] == level], LOGS / f"qary_{level}_results.csv")
    for level in ("schrijver", "pairs")
]


def figures() -> dict[str, object]:
    return {name: value for reproduction in REPRODUCTIONS for name, value in reproduction.figures().items()}


if __name__ == "__main__":
    for reproduction in REPRODUCTIONS:
        reproduction.main(__doc__)
