"""Rewrite the package's index of the certificates, records.csv, and the manual's figures from records/."""

import argparse
import csv
import hashlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import five_points
import replay
import reproduce
from common import assuming
from common.pages import fill_pages
from common.places import FOLDER, RECORDS, TOLERANCES, open_cells
from common.places import SEARCH_LOG as LOG

from sage_cwsdp import Certificate, CertificateFolder
from sage_cwsdp.cell import ALL_FIELDS, CONSTANT_WEIGHT, MIXED, QARY, SPACE_FIELDS, UNRESTRICTED, Cell
from sage_cwsdp.codes.constructions.best import best_code
from sage_cwsdp.codes.constructions.constant_weight import checkable_size
from sage_cwsdp.codes.constructions.partitioning import partitioning_candidates
from sage_cwsdp.codes.constructions.recipes import QARY_FILE, shipped_recipes
from sage_cwsdp.data.published import all_published_cells, published_cells_of_parts, published_for, read_data
from sage_cwsdp.data.records import INDEX
from sage_cwsdp.model.levels import DELSARTE, JOHNSON
from sage_cwsdp.proof.limits import verification_seconds
from sage_cwsdp.solve.exact import johnson_result
from sage_cwsdp.support.files import write_text
from sage_cwsdp.support.log import Row
from sage_cwsdp.support.render import render
from sage_cwsdp.tables.attempts import Attempts, Tried
from sage_cwsdp.tables.baseline import follows_from, previous_bound, simple_bounds

TABLE = RECORDS / "records.csv"
INDEX_TITLE = "# Each claim in certificates/, its seconds to verify, and its digest. records/page.py writes this."
FLAGS = {"q": "-q ", "gc": "--gc "}
SHORT = 28  # the classical table ends at this length


def _by_distance(cell: Cell) -> tuple[int, ...]:
    return cell.q, cell.d, *cell.fields.values()


def certificates() -> list[Certificate]:
    folder = CertificateFolder(FOLDER)
    cells = [Cell.from_stem(path.stem) for path in FOLDER.glob("*.cert")]
    cells.sort(key=lambda cell: (cell.space != UNRESTRICTED, list(SPACE_FIELDS).index(cell.space), _by_distance(cell)))
    return [certificate for cell in cells if (certificate := folder.certificate_of(cell))]


def _named(cell: Cell) -> dict[str, Any]:
    return dict.fromkeys(ALL_FIELDS, "") | cell.row


def _csv(rows: list[dict[str, Any]]) -> str:
    """Return rows that start with their cells. The columns q and gc are left out unless a row has them."""
    unused = [name for name in ("q", "gc") if not any(row[name] for row in rows)]
    return render([{name: value for name, value in row.items() if name not in unused} for row in rows], "csv") + "\n"


def write_index(everything: Sequence[Certificate]) -> None:
    rows = [
        {
            **_named(c.parameters),
            "bound": c.bound,
            "method": c.method,
            "seconds": f"{verification_seconds(c):.1f}",
            "new": "yes" if is_new(c) else "no",
            "sha256": hashlib.sha256((FOLDER / f"{c.parameters.stem}.cert").read_bytes()).hexdigest(),
        }
        for c in everything
    ]
    write_text(FOLDER.parent / INDEX, f"{INDEX_TITLE}\n{_csv(rows)}")


def is_new(certificate: Certificate) -> bool:
    known, bound = published_for(certificate.parameters), certificate.bound
    return bool(known and known.upper and bound < known.upper and bound < previous_bound(certificate.parameters))


def _row(certificate: Certificate, ours: Mapping[Cell, int], tried: Tried) -> dict[str, Any]:
    cell, level = certificate.parameters, certificate.level
    others = follows_from(cell, simple_bounds(cell) | {other: bound for other, bound in ours.items() if other != cell})
    # Where the rounds of A3 found a bound, Delsarte's level alone may miss it, though it holds the shortest proof.
    by_a3 = level == DELSARTE and certificate.cuts and tried[cell].get("A3+") == certificate.bound
    options = f"--level {'A3' if by_a3 else level}" + " --strengthen" * bool(certificate.cuts)
    if tolerance := TOLERANCES.get((cell, level)):
        options += f" --tolerance {tolerance}"
    numbers = " ".join(f"{FLAGS.get(name, '')}{value}" for name, value in cell.row.items())
    return {
        **_named(cell),
        "bound": certificate.bound,
        "previous": previous_bound(cell),
        "method": "recursion" if level == JOHNSON else level + "+" * bool(certificate.cuts),
        "follows_from_others": others <= certificate.bound,
        "command": "" if level == JOHNSON else f"cwsdp bound {numbers} {options}",
    }


def new_bounds_csv(everything: Sequence[Certificate]) -> str:
    """Return the text of records.csv."""
    ours = {certificate.parameters: certificate.bound for certificate in everything}
    tried = Attempts(LOG).bounds(again=False)
    return _csv([_row(certificate, ours, tried) for certificate in everything if is_new(certificate)])


def new_bounds() -> dict[Cell, Row]:
    """Return the rows of records.csv."""
    return {Cell.from_row(row): row for row in csv.DictReader(TABLE.read_text().splitlines())}


def _entry(row: Row) -> str:
    return f"{row['bound']}{'°' * (row['follows_from_others'] == 'True')} {row['method']} ({row['previous']})"


def _tables(rows: Mapping[Cell, Row], names: tuple[str, str, str], place: Callable[[Cell], Sequence[int]]) -> str:
    """Return a table for each distance, in which a cell has the ``place`` of a row and a column with these names."""
    tables = []
    for d in sorted({cell.d for cell in rows}):
        entries = {tuple(place(cell)): _entry(row) for cell, row in rows.items() if cell.d == d}
        downwards, across = (sorted(set(values)) for values in zip(*entries, strict=True))
        lines = [{names[0]: i, **{names[1].format(j): entries.get((i, j)) for j in across}} for i in downwards]
        tables.append(f"#### {names[2].format(d)}\n\n{render(lines, 'markdown')}")
    return "\n\n".join(tables)


def _parts_table(shipped: Mapping[Cell, Row], new: Mapping[Cell, Row]) -> str:
    """Return the table for a weight over three letters, and for a GC content."""
    lines = [
        {
            "cell": cell.symbol(),
            "published code": known.lower,
            "our code": len(best_code(cell)),
            "published bound": known.upper,
            "our bound": _entry(new[cell]) if cell in new else _plain_entry(cell, shipped.get(cell)),
        }
        for cell, known in published_cells_of_parts().items()
        if cell.space != MIXED
    ]
    return render(lines, "markdown")


def _plain_entry(cell: Cell, row: Row | None) -> str:
    if row is None:
        return f"{johnson_result(cell).certificate.bound} recursion"
    level = row["method"].split()[0]
    return f"{row['bound']} {'recursion' if level == JOHNSON else level + '+' * row['method'].endswith('inequalities')}"


def _unrestricted_table(new: Mapping[Cell, Row], tried: Mapping[Cell, Mapping[str, float]]) -> str:
    claims = {Cell.from_row(row): row["upper"] for row in read_data("unrestricted_claims.csv") if row["upper"]}
    brouwer = {Cell.from_row(row): row["upper"] for row in read_data("unrestricted_bounds.csv")}
    lines = []
    for cell in sorted({*claims, *new}, key=lambda cell: (cell.d, cell.n)):
        least = min(((bound, name) for name, bound in tried.get(cell, {}).items()), default=None)
        ours = _entry(new[cell]) if cell in new else least and f"{least[0]:.0f} {least[1]}"
        lines.append({**cell.fields, "Brouwer": brouwer.get(cell), "claimed": claims.get(cell), "ours": ours})
    return render(lines, "markdown")


def _qary_table(new: Mapping[Cell, Row]) -> str:
    lines = [
        {
            "q": cell.q,
            "n": cell.n,
            "d": cell.d,
            "published": f"{known.lower} to {known.upper}",
            "ours": _entry(new[cell]),
        }
        for cell in sorted(new)
        if (known := published_for(cell))
    ]
    return render(lines, "markdown") if lines else "The package ships no new bound for these codes.\n"


def _sizes_from_partitions() -> dict[Cell, int]:
    """Return the sizes that the partitioning construction gives, where the whole code can be checked."""
    sizes = {}
    for cell in all_published_cells():
        if cell.space == CONSTANT_WEIGHT and cell.d == 4:
            size = max((offer.size for offer in partitioning_candidates(cell.n, cell.w, 0)), default=0)
            if size <= checkable_size(*cell):
                sizes[cell] = size
    return sizes


def new_codes() -> dict[Cell, tuple[int, str]]:
    """Return the size and the source of each of the package's codes that is larger than every published one."""
    codes = {cell: (size, "partitions") for cell, size in _sizes_from_partitions().items()}
    for cell, recipe in (shipped_recipes() | shipped_recipes(QARY_FILE)).items():
        codes[cell] = max(codes.get(cell, (0, "")), (recipe.size, "recipe"))
    return {
        cell: codes[cell]
        for cell in sorted(codes, key=_by_distance)
        if (known := all_published_cells().get(cell)) and known.lower and codes[cell][0] > known.lower
    }


def _codes_table(codes: Mapping[Cell, tuple[int, str]]) -> str:
    lines = [
        f"| {cell.symbol()} | {size} | {all_published_cells()[cell].lower} | {source} |"
        for cell, (size, source) in codes.items()
    ]
    return "\n".join(["| Cell | Words | Published | Source |", "|---|---:|---:|---|", *lines])


def figures() -> dict[str, object]:
    """Return every figure of the manual by its name, from the folder, records.csv, the logs and the published data."""
    new, attempts, codes = new_bounds(), Attempts(LOG), new_codes()
    shipped = {Cell.from_stem(path.stem) for path in FOLDER.glob("*.cert")}
    constant, unrestricted, qary, mixed = (
        {cell: new[cell] for cell in new if cell.space == space}
        for space in (CONSTANT_WEIGHT, UNRESTRICTED, QARY, MIXED)
    )
    return {
        "new-bounds": len(new),
        "new-constant-weight": len(constant),
        "new-short": sum(cell.n <= SHORT for cell in constant),
        "new-unrestricted": len(unrestricted),
        "new-qary": len(qary),
        "new-implied": sum(row["follows_from_others"] == "True" for row in new.values()),
        "new-codes": len(codes),
        "codes-table": _codes_table(codes),
        "certificates": len(shipped),
        "open-cells": len(open_cells()),
        "open-cells-shipped": len(shipped & set(open_cells())),
        "megabytes": round(sum(path.stat().st_size for path in FOLDER.rglob("*.cert")) / 1e6),
        "constant-weight-tables": _tables(constant, ("n", "w = {}", "d = {}"), lambda cell: (cell.n, cell.w)),
        "mixed-tables": _tables(
            mixed, ("ternary", "{} binary", "Mixed, d = {}"), lambda cell: [part.length for part in cell.parts[::-1]]
        ),
        "parts-table": _parts_table({Cell.from_row(row): row for row in read_data(INDEX)}, new),
        "new-mixed": len(mixed),
        "new-ternary-weight": len(new) - sum(map(len, (constant, unrestricted, qary, mixed))),
        "unrestricted-table": _unrestricted_table(unrestricted, attempts.bounds(again=False)),
        "qary-table": _qary_table(qary),
        **assuming.figures(),
        **replay.figures(),
        **reproduce.figures(),
        **five_points.figures(),
    }


def write_page() -> None:
    write_index(everything := certificates())
    write_text(TABLE, new_bounds_csv(everything))
    fill_pages(figures())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--index", action="store_true", help="only the index, as after a change to the model of times")
    only.add_argument("--pages", action="store_true", help="only the manual, as after a new mark in a page")
    arguments = parser.parse_args()
    if arguments.index:
        write_index(certificates())
    elif arguments.pages:
        fill_pages(figures())
    else:
        write_page()
