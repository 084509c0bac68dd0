"""
Recompute the published four-point bounds on A(n,d), smallest first, and rewrite docs/unrestricted.md.

The command can be stopped and run again: it goes on with the rows that are missing from
unrestricted_results.csv, and within a row from its checkpoint.
"""

from pathlib import Path

from reproduction import reproduce

from sage_cwsdp.data.published import read_data

TEXT = """# The four-point bounds on A(n,d)

The {total} bounds from A4 in D. Gijswijt, H. Mittelmann and A. Schrijver, *Semidefinite code bounds based on quadruple
distances* (2012), as their abstract and Brouwer's table give them. {done} are recomputed here with certificates, and
{equal} of those equal the published bound. `python records/reproduce_unrestricted.py` computes the missing rows and
writes this page. The published runs took from 2 hours to 13 days, in multiple precision.

{method}

{table}

## Delsarte's and Schrijver's bounds

The tests recompute every published value of these two that the package ships, 26 and 27 of them. What the literature
calls A3 for unrestricted codes is our `schrijver`, which also has the matrix around a word outside the code.
"""

if __name__ == "__main__":
    rows = [row for row in read_data("unrestricted_programs.csv") if row["level"] == "A4" and row["bound"].isdigit()]
    reproduce(__doc__, rows, Path(__file__).parent / "unrestricted_results.csv", "unrestricted.md", TEXT)
