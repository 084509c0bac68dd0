"""
Recompute the rows of the two tables in Polak's paper, smallest first, and rewrite docs/paper.md.

Each row is proved by a certificate in the store. The command can be stopped and run again: it
goes on with the rows that are missing from paper_results.csv.
"""

from pathlib import Path

from reproduction import reproduce

from sage_cwsdp.data.published import read_data

RESULTS = Path(__file__).parent / "paper_results.csv"

TEXT = """# The paper's tables

The {total} rows of Tables 2 and 3 in S. Polak, *Semidefinite programming bounds for constant weight codes*
(arXiv:1703.05171). {done} are recomputed here with certificates, and {equal} of those equal the paper's bound.
`python records/reproduce_paper.py` computes the missing rows and writes this page.

{method}

{table}
"""


if __name__ == "__main__":
    reproduce(__doc__, read_data("paper_tables.csv"), RESULTS, "paper.md", TEXT)
