"""Fill in the manual's times, and draw their picture, from benchmarks/results.json."""

import json
import re
import sys
from pathlib import Path

from matplotlib.figure import Figure
from tabulate import tabulate

sys.path.append(str(Path(__file__).parent.parent))

from records.common.pages import fill_pages

PICTURE = Path(__file__).parent.parent / "docs" / "benchmark.png"
RESULTS = Path(__file__).parent / "results.json"
PEERS = ("sdpa", "csdp", "cvxopt")
PLACES = "prompt", "command"
HEADLINE = "B4(22,8,11)"


def markdown(rows):
    """Return a table whose entries are Markdown already, with the first column on the left."""
    alignment = ["left"] + ["right"] * (len(rows[0]) - 1)
    return tabulate(rows, "keys", "pipe", disable_numparse=True, colalign=alignment)


def seconds(value):
    return f"{value:.2f}" if value < 1 else f"{value:.1f}" if value < 100 else f"{value:.0f}"


def peer_row(name, row):
    fastest = min(row["peers"].values(), key=lambda entry: entry["seconds"])
    times = {peer: ("> " * entry["capped"]) + seconds(entry["seconds"]) for peer, entry in row["peers"].items()}
    ratio = f"{'> ' * fastest['capped']}{fastest['seconds'] / row['total']:.0f}"
    start = {"program": name, "relative gap": f"{row['gap']:.0e}", "sage_cwsdp": seconds(row["total"])}
    return {**start, **{peer: times.get(peer) for peer in PEERS}, "fastest of these / ours": ratio}


def estimate_row(name, row):
    expected = row["expected"]
    ratios = [expected[key] / row[key] for key in ("variables", "total", "private")]
    columns = "variables", "time", "private memory"
    return {"program": name, **{f"{c} / measured": f"{r:.2f}" for c, r in zip(columns, ratios, strict=True)}}


def feature_rows(features):
    """Return the rows of features.py, those first that are furthest from their need."""

    def times(row, place):
        if place not in row:
            return {f"{place}: {name}": "" for name in ("first", "second", "first / need")}
        first, second = row[place]
        ratio = f"{first / row[f'{place}_need']:.1f}"
        return {f"{place}: first": seconds(first), f"{place}: second": seconds(second), f"{place}: first / need": ratio}

    def distance(row):
        return max(row[place][0] / row[f"{place}_need"] for place in PLACES if place in row)

    return [
        {"feature": f"`{row['feature']}`", "input": row["input"], **times(row, PLACES[0]), **times(row, PLACES[1])}
        for row in sorted(features, key=distance, reverse=True)
    ]


def draw(rows):
    axes = Figure(figsize=(7, 4.5), layout="tight").subplots()
    for level, style in (("B4", "o-"), ("A4", "s-")):
        points = [
            (row["variables"], row["total"])
            for name, row in rows.items()
            if re.fullmatch(rf"{level}\(\d+,\d+,\d+\)", name)
        ]
        if points:
            axes.loglog(*zip(*points, strict=True), style, label=f"sage_cwsdp, {level}")
    for peer in PEERS:
        runs = [
            (row["variables"], row["peers"][peer])
            for name, row in rows.items()
            if re.fullmatch(r"B4\(\d+,\d+,\d+\)", name) and peer in row.get("peers", {})
        ]
        (line,) = axes.loglog(
            [size for size, _ in runs], [run["seconds"] for _, run in runs], "x--", label=f"{peer}, B4"
        )
        for size, run in runs:
            if run["capped"]:
                axes.annotate(" stopped", (size, run["seconds"]), color=line.get_color(), va="center")
    axes.set(xlabel="variables", ylabel="seconds")
    axes.grid(alpha=0.3, which="both")
    axes.legend(loc="lower right")
    axes.figure.savefig(PICTURE, dpi=90)


def sorted_rows(results):
    """Return the rows by space, then by level, then by size."""
    return dict(
        sorted(
            results["rows"].items(),
            key=lambda item: ("q=" in item[0], -item[0].count(","), item[0][:2] in ("A4", "B5"), item[1]["variables"]),
        )
    )


def figures(results):
    """Return every measured figure of the manual by its name."""
    rows = sorted_rows(results)
    ours = [
        {
            "program": name,
            "variables": row["variables"],
            "proved value": row["proved"] + ("" if row["status"] == "optimal" else f" ({row['status']})"),
            **{phase: seconds(row[phase]) for phase in ("build", "solve", "proof", "total")},
            **{f"{kind} memory": f"{row[kind] / 1e9:.2f}" for kind in ("private", "resident")},
            "unit": seconds(row["unit"]) if "unit" in row else "",
            "total in units": f"{row['total'] / row['unit']:.2f}" if "unit" in row else "",
        }
        for name, row in rows.items()
    ]
    verifying = [
        {
            "program": name,
            "file (kB)": row["bytes"] // 1000,
            "time": seconds(row["verify"]["total"]),
            "resident memory": f"{row['verify']['resident'] / 1e9:.2f}",
        }
        for name, row in rows.items()
        if name.endswith(")") and row["variables"] > 8000
    ]
    tables = {
        "ours": ours,
        "estimates": [estimate_row(name, row) for name, row in rows.items()],
        "verifying": verifying,
        "peers": [peer_row(name, row) for name, row in rows.items() if "peers" in row],
        "features": feature_rows(results["features"]),
        "small": [{"job": name, "time": seconds(value)} for name, value in results.get("small", {}).items()],
    }
    headline = rows[HEADLINE]
    return {
        **{name: markdown(table) for name, table in tables.items()},
        "headline-seconds": round(headline["total"]),
        "headline-memory": f"{headline['resident'] / 1e9:.1f}",
        "headline-verifying": f"{headline['verify']['total']:.1f}",
    }


def save(results):
    RESULTS.write_text(json.dumps(results, indent=1) + "\n")


def write_page(results):
    fill_pages(figures(results))
    draw(sorted_rows(results))


if __name__ == "__main__":
    write_page(json.loads(RESULTS.read_text()))
