"""Write docs/records.md from the certificates and the log of the search."""

import csv
from pathlib import Path

from sage_cwsdp import CertificateFolder
from sage_cwsdp.data.published import BROUWER, published, published_cells
from sage_cwsdp.display.render import render
from sage_cwsdp.model.johnson import Johnson

FOLDER = Path(__file__).parent / "certificates"
LOG = Path(__file__).parent / "searched.csv"
PAGE = Path(__file__).parent.parent / "docs" / "records.md"

TEXT = """# New bounds

These {count} bounds, {short} of them with n ≤ 28, are below both {table}, and the claims of July to
November 2026 that the package ships. Cells for which neither gives an upper bound are not counted.
Each has a certificate in `records/certificates/`. `make verify-records` checks them all, in about half an hour of
processor time. The second checker reads only plain A3 and B4 certificates; the others rest on the package's verifier.

`python records/search.py` looks for more and writes this page. A strengthened bound rests on bounds for shorter
codes, whose certificates it cites from the same folder; those are there too, even if they are not new. Run the
commands in `records/`.

{records}

## By Johnson's recursions

Bounds that follow from those above, and are less than both the published one and any above: {derived_count}.
They are counted apart. `cwsdp table` derives such bounds when its ranges hold both cells.

{derived}

## The search

`records/searched.csv` lists every program tried, with its bound: {hours:.1f} hours in all, each on one core.
A `+` marks added inequalities. The search goes on with what is not listed there.

{stages}
"""


def certificates():
    folder = CertificateFolder(FOLDER)
    found = [folder.get(*map(int, path.stem.split("-"))) for path in FOLDER.glob("*.cert")]
    return sorted(found, key=lambda c: (c.parameters.d, *c.parameters))


def is_record(certificate):
    known = published(*certificate.parameters)
    return bool(known and known.upper and certificate.bound < known.upper)


def attempts():
    return list(csv.DictReader(LOG.read_text().splitlines())) if LOG.exists() else []


def effort():
    stages = {}
    for row in attempts():
        stages.setdefault(row["stage"], []).append(float(row["seconds"]) / 3600)
    rows = [{"stage": name, "cells": len(hours), "hours": f"{sum(hours):.2f}"} for name, hours in stages.items()]
    return {"hours": sum(map(sum, stages.values())), "stages": render(rows, "markdown")}


def command(certificate):
    options = " --strengthen --premises certificates" if certificate.cuts else ""
    return f"`cwsdp bound {' '.join(map(str, certificate.parameters))} --level {certificate.level}{options}`"


def write_page():
    own = {c.parameters: c for c in certificates() if is_record(c)}
    records = [
        {
            **cell._asdict(),
            "bound": c.bound,
            "published": published(*cell).upper,
            "method": c.method,
            "command": command(c),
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
        TEXT.format(
            **counts,
            **effort(),
            table=BROUWER,
            records=render(records, "markdown"),
            derived=render(derived, "markdown"),
        )
    )
