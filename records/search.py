"""
Search the open cells for bounds below the published ones; keep their certificates and rewrite docs/records.md.

Results are stored as they come, so the command can be stopped and run again.
"""

import argparse
from pathlib import Path

from sage_cwsdp import Certificate, CWBound
from sage_cwsdp.model.johnson import Johnson
from sage_cwsdp.tables.published import BROUWER, published, published_cells
from sage_cwsdp.tables.render import render
from sage_cwsdp.tables.sweep import sweep

FOLDER = Path(__file__).parent / "certificates"
PAGE = Path(__file__).parent.parent / "docs" / "records.md"
BATCH = 8

# Level, strengthen, and how far above the published bound A3 may be for a cell to be worth trying.
STAGES = {
    "A3+": ("A3", True, 1.015),
    "B4": ("B4", False, 1.03),
    "A4": ("A4", False, 1.15),
    "B4+": ("B4", True, 1.1),
    "A4+": ("A4", True, 1.2),
}

TEXT = """# New bounds

These {count} bounds, {short} of them with n ≤ 28, are below both {table}, and the claims of July to
November 2026 that the package ships. Cells for which neither gives an upper bound are not counted.
Each has a certificate in `records/certificates/`, and `make verify-records` checks them all.

`python records/search.py` looks for more and writes this page. A strengthened bound uses the stored
bounds on shorter codes, so where a row lists several commands, run them in order.

{records}

## By Johnson's recursions

Further cells improved from those above: {derived_count}. `cwsdp table` derives such bounds when its ranges hold both.

{derived}
"""


def certificates():
    return sorted(map(Certificate.load, FOLDER.glob("*.cert")), key=lambda c: (c.parameters.d, *c.parameters))


def keep(result):
    path = FOLDER / ("-".join(map(str, result.parameters)) + ".cert")
    if result.beats_published and (not path.exists() or result.bound < Certificate.load(path).bound):
        result.certificate.save(path)
        print(result.certificate.statement(), "against", result.published.upper, flush=True)


def search(stage, max_variables):
    level, strengthen, reach = STAGES[stage]
    open_cells = [cell for cell, known in published_cells().items() if known.upper and known.upper != known.lower]
    three_point = sweep(open_cells, ["A3"])
    sizes = {
        cell: CWBound(*cell).estimate(level).variables
        for cell in open_cells
        if three_point[cell].bound <= reach * published(*cell).upper + 1
    }
    # Strengthening gains from the bounds on shorter codes, so those go first.
    cells = sorted((cell for cell in sizes if sizes[cell] <= max_variables), key=None if strengthen else sizes.get)
    for start in range(0, len(cells), BATCH):
        for cell in sweep(cells[start : start + BATCH], [level], strengthen=strengthen).cells:
            for message in cell.failed.values():
                print(cell.parameters, message, flush=True)
            if level in cell.results:
                keep(cell.results[level])


def commands(certificate):
    """Return the commands for a bound, after those for the premises that are not found on the way."""
    earlier = [line for p in certificate.premises if p.cuts or p.level in ("B4", "A4") for line in commands(p)]
    cell = " ".join(map(str, certificate.parameters))
    return list(
        dict.fromkeys(
            [*earlier, f"`cwsdp bound {cell} --level {certificate.level}{' --strengthen' * bool(certificate.cuts)}`"]
        )
    )


def write_page():
    own = {c.parameters: c for c in certificates() if c.bound < published(*c.parameters).upper}
    records = [
        {
            **cell._asdict(),
            "bound": c.bound,
            "published": published(*cell).upper,
            "method": c.method,
            "command": ", ".join(commands(c)),
        }
        for cell, c in own.items()
    ]
    derived, recursions = [], {cell: Johnson(cell.d, {cell: c.bound}) for cell, c in own.items()}
    for cell, known in published_cells().items():
        offers = [
            (johnson.bound((cell.n, cell.w)), source) for source, johnson in recursions.items() if source.d == cell.d
        ]
        if offers and known.upper and min(offers)[0] < (own[cell].bound if cell in own else known.upper):
            derived.append(
                {**cell._asdict(), "bound": min(offers)[0], "published": known.upper, "from": min(offers)[1].symbol()}
            )
    counts = {"count": len(own), "short": sum(cell.n <= 28 for cell in own), "derived_count": len(derived)}
    PAGE.write_text(
        TEXT.format(**counts, table=BROUWER, records=render(records, "markdown"), derived=render(derived, "markdown"))
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stages", nargs="*", choices=STAGES, default=list(STAGES), help="none: only write the page")
    parser.add_argument("--max-variables", type=int, default=12_000)
    arguments = parser.parse_args()
    for name in arguments.stages:
        search(name, arguments.max_variables)
    write_page()
