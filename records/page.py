"""Write docs/records.md, records.csv and the package's index, from the certificates and the log of the search."""

from functools import cache
from pathlib import Path

import replay

from sage_cwsdp import CertificateFolder, Program
from sage_cwsdp.data.published import published, published_cells, published_unrestricted_cells, read_data
from sage_cwsdp.data.records import INDEX
from sage_cwsdp.display.render import render
from sage_cwsdp.model.levels import JOHNSON
from sage_cwsdp.model.size import estimate_size
from sage_cwsdp.parameters import parameters_in
from sage_cwsdp.proof.claim import with_all_premises
from sage_cwsdp.tables.attempts import Attempts
from sage_cwsdp.tables.baseline import follows_from, previous_bound, simple_bounds

HERE = Path(__file__).parent
FOLDER, LOG = (HERE / "certificates").resolve(), HERE / "searched.csv"
PAGE, TABLE = HERE.parent / "docs" / "records.md", HERE / "records.csv"

# Records from thin programs, with a gap at which the solve ends before it starts on the whole program.
TOLERANCES = {((22, 10), "A5b2"): 0.08}

TEXT = """# New bounds

{count} bounds on A(n,d,w), {short} of them with n ≤ 28, and {unrestricted} on A(n,d) are below the previous best.
That is the least that follows from Brouwer's tables, the later claims that the package ships, Delsarte's bound and
the recursions together. Cells for which no upper bound is published are not counted. {implied} of the bounds, marked °,
also follow by the recursions from our others. `records/records.csv` lists all, each with the command that proves it.

The certificates come with the package: `CWBound(32,10,8).record()` returns one. So do those of the best bounds that we
have proved, new or not, for {shipped} of the {open} open cells, {megabytes:.0f} MB in all. In the others no program
tried beats Johnson's recursions, which need no certificate. Both the package's verifier and the second checker have
accepted every file: `records/checked.csv` has their hashes, and `make verify-records` checks them all again.

[A(29,14,11) = 28](settling.md) is listed apart, as are the
[codes larger than every published one](codes.md#codes-larger-than-the-published-ones).

An entry reads: bound, method (previous). A `+` marks added inequalities.

{tables}

## Unrestricted codes

Ours beside the upper bounds that Chen, Zhu and Long claim, where we have a certificate or tried a program.

{claims}

## The search

`python records/search.py` looks for more, as [`cwsdp improve`](guide.md#looking-for-new-bounds) does, and writes
this page. `records/searched.csv` lists every program tried, with its bound: {hours:.1f} hours, each on one core.

{stages}

`python records/replay.py` runs a seeded sample of {sample} of the listed commands, each from an empty store. Of those,
{replayed} have reached their bound; `records/replayed.csv` has the runs. A strengthened one rests on the shipped
premises.
"""


@cache
def open_cells():
    tables = published_cells() | published_unrestricted_cells()
    return [cell for cell, known in tables.items() if known.upper and known.lower != known.upper]


def certificates():
    folder = CertificateFolder(FOLDER)
    found = [folder.get(*map(int, path.stem.split("-"))) for path in FOLDER.glob("*.cert")]
    return sorted(found, key=lambda c: (len(c.parameters), c.parameters.d, *c.parameters))


def is_record(certificate):
    known = published(*certificate.parameters)
    return bool(known and known.upper and certificate.bound < previous_bound(certificate.parameters))


def stage(certificate):
    return "recursion" if certificate.level == JOHNSON else certificate.level + "+" * bool(certificate.cuts)


@cache
def level_seconds(cell, level):
    if level == JOHNSON:
        return 0.02
    size = estimate_size(Program(cell, level))
    return 0.02 + size.build_seconds(cell.n) + 6e-6 * size.entries


def write_index(everything):
    def seconds(certificate):
        return sum(level_seconds(c.parameters, c.level) + 1e-3 * len(c.cuts) for c in with_all_premises([certificate]))

    rows = [
        {
            "n": 0,
            "d": 0,
            "w": "",
            **c.parameters._asdict(),
            "bound": c.bound,
            "method": c.method,
            "seconds": f"{seconds(c):.1f}",
        }
        for c in everything
    ]
    header = "# The claims in certificates/, with the modelled seconds to verify each. records/page.py writes this.\n"
    (FOLDER.parent / INDEX).write_text(header + render(rows, "csv") + "\n")


def record_row(certificate, ours):
    cell = certificate.parameters
    others = follows_from(cell, simple_bounds(cell) | {other: bound for other, bound in ours.items() if other != cell})
    options = f"--level {certificate.level}" + " --strengthen" * bool(certificate.cuts)
    if tolerance := TOLERANCES.get((cell, certificate.level)):
        options += f" --tolerance {tolerance}"
    return {
        **{"n": 0, "d": 0, "w": "", **cell._asdict()},
        "bound": certificate.bound,
        "previous": previous_bound(cell),
        "method": stage(certificate),
        "follows_from_others": others <= certificate.bound,
        "command": "" if certificate.level == JOHNSON else f"cwsdp bound {' '.join(map(str, cell))} {options}",
    }


def entry(row):
    return f"{row['bound']}{'°' * row['follows_from_others']} {row['method']} ({row['previous']})"


def table_for(d, rows):
    entries = {(row["n"], row["w"]): entry(row) for row in rows if row["d"] == d}
    lengths, weights = (sorted(set(values)) for values in zip(*entries, strict=True))
    lines = [{"n": n, **{f"w = {w}": entries.get((n, w)) for w in weights}} for n in lengths]
    return f"## d = {d}\n\n{render(lines, 'markdown')}"


def unrestricted_table(records, tried):
    claims = {parameters_in(row): row["upper"] for row in read_data("unrestricted_claims.csv") if row["upper"]}
    brouwer = {parameters_in(row): row["upper"] for row in read_data("unrestricted_bounds.csv")}
    new = {parameters_in(row): row for row in records}
    lines = []
    for cell in sorted({*claims, *new}, key=lambda cell: (cell.d, cell.n)):
        least = min(((bound, name) for name, bound in tried.get(cell, {}).items()), default=None)
        ours = entry(new[cell]) if cell in new else least and f"{least[0]:.0f} {least[1]}"
        lines.append({**cell._asdict(), "Brouwer": brouwer.get(cell), "claimed": claims.get(cell), "ours": ours})
    return render(lines, "markdown")


def effort(attempts):
    stages = {}
    for row in attempts.rows:
        stages.setdefault(row["stage"], []).append(float(row["seconds"]) / 3600)
    rows = [{"stage": name, "programs": len(hours), "hours": f"{sum(hours):.2f}"} for name, hours in stages.items()]
    return {"hours": sum(map(sum, stages.values())), "stages": render(rows, "markdown")}


def write_page():
    everything, attempts = certificates(), Attempts(LOG)
    write_index(everything)
    ours = {certificate.parameters: certificate.bound for certificate in everything}
    records = [record_row(certificate, ours) for certificate in everything if is_record(certificate)]
    TABLE.write_text(render(records, "csv") + "\n")
    constant, unrestricted = ([row for row in records if bool(row["w"]) == kind] for kind in (True, False))
    PAGE.write_text(
        TEXT.format(
            count=len(constant),
            short=sum(row["n"] <= 28 for row in constant),
            unrestricted=len(unrestricted),
            shipped=len(set(ours) & set(open_cells())),
            open=len(open_cells()),
            megabytes=sum(path.stat().st_size for path in FOLDER.iterdir()) / 1e6,
            implied=sum(row["follows_from_others"] for row in records),
            tables="\n\n".join(table_for(d, constant) for d in sorted({row["d"] for row in constant})),
            claims=unrestricted_table(unrestricted, attempts.bounds(again=False)),
            **effort(attempts),
            sample=replay.COUNT,
            replayed=len(replay.confirmed(replay.sampled(replay.commands(), replay.COUNT, replay.SEED))),
        )
    )
