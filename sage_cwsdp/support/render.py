"""Plain data for display: rows as text, HTML, CSV, JSON, Markdown and LaTeX, and points as Sage graphics."""

import csv
import html
import io
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .files import PathLike, write_text
from .lazy_sage import sage
from .notation import escaped

ENDINGS = {".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex", ".html": "html", ".txt": "text"}
TABULATE_STYLES = {"text": "simple", "markdown": "pipe", "latex": "latex", "html": "html"}
RAW_STYLES = {**TABULATE_STYLES, "latex": "latex_raw", "html": "unsafehtml"}  # in which tabulate escapes nothing
MARKDOWN_SPECIAL = re.compile(r"[\\|<>*_`&\[\]~$]")
BEGIN_TABLE, END_TABLE = r"\begin{tabular}", r"\end{tabular}"
Points = Sequence[tuple[int, float]]

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#999933")


def _as_text(text: str, format: str) -> str:
    """Return what shows as this very text, in a format for people."""
    if format == "latex":
        return escaped(text.replace("<=", "\u2264").replace(">=", "\u2265"))
    if format == "markdown":
        return MARKDOWN_SPECIAL.sub(r"\\\g<0>", text)
    return html.escape(text) if format == "html" else text


def render(rows: list[dict[str, Any]], format: str) -> str:
    """
    Return rows in one of the formats in ``ENDINGS``. Formats for people leave out empty columns.

    A row may lack a column, as one of an unrestricted code lacks ``w``; its entry is then empty.

    EXAMPLES::

        sage: from sage_cwsdp.support.render import render
        sage: print(render([{"n": 7, "bound": 7}], "csv"))
        n,bound
        7,7
    """
    if format == "json":
        return json.dumps(rows, indent=1)
    columns = list(dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row))
    rows = [dict.fromkeys(columns) | row for row in rows]
    if format == "csv":
        text = io.StringIO()
        writer = csv.DictWriter(text, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        return text.getvalue().rstrip("\n")
    if format not in TABULATE_STYLES:
        raise ValueError(f"format must be one of {', '.join(ENDINGS.values())}, not {format!r}")
    from tabulate import tabulate

    def cell(value: Any) -> str:
        text = "yes" if value is True else "" if value is None or value is False else " ".join(str(value).splitlines())
        return _as_text(text, format)

    names = [name for name in columns if any(cell(row[name]) for row in rows)]
    numeric = [all(cell(row[name]).replace(".", "").isdigit() or not cell(row[name]) for row in rows) for name in names]
    return str(
        tabulate(
            [[cell(row[name]) for name in names] for row in rows],
            [_as_text(name.replace("_", " "), format) for name in names],
            tablefmt=RAW_STYLES[format],
            disable_numparse=True,
            colalign=["right" if right else "left" for right in numeric],
        )
    )


def with_notes(table: str, notes: Sequence[str], format: str) -> str:
    """Return a table in a format for people, with lines of plain text below it."""
    line = {"html": "\n<p>{}</p>", "latex": "\n\\par\\noindent {}", "markdown": "\n\n{}", "text": "\n{}"}[format]
    return table + "".join(line.format(_as_text(note, format)) for note in notes)


class Renderable:
    """Gives the exports to anything that has :meth:`rows`."""

    def rows(self) -> list[dict[str, Any]]:
        """Return the content as rows of plain data."""
        raise NotImplementedError

    def _rows_for_people(self) -> list[dict[str, Any]]:
        return self.rows()

    def _render(self, format: str) -> str:
        return render(self._rows_for_people() if format in TABULATE_STYLES else self.rows(), format)

    def to_csv(self) -> str:
        """
        Return the rows as CSV.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: result = CWBound(22, 8, 11).solve("delsarte")
            sage: print(result.to_csv())
            n,d,w,bound,method,...
            22,8,11,805,delsarte,...
        """
        return self._render("csv")

    def to_json(self) -> str:
        """
        Return the rows as a JSON list.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: import json
            sage: json.loads(CWBound(22, 8, 11).solve("delsarte").to_json())[0]["bound"]
            805
        """
        return self._render("json")

    def to_markdown(self) -> str:
        """
        Return the rows as a Markdown table.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: result = CWBound(22, 8, 11).solve("delsarte")
            sage: print(result.to_markdown())
            |   n |   d |   w |   bound | method ...
        """
        return self._render("markdown")

    def to_latex(self) -> str:
        """
        Return the rows as a LaTeX ``tabular``.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: result = CWBound(22, 8, 11).solve("delsarte")
            sage: "805 & delsarte" in result.to_latex()
            True
        """
        return self._render("latex")

    def export(self, path: PathLike) -> None:
        """
        Write the rows to a file, in the format that its ending names.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: result = CWBound(22, 8, 11).solve("delsarte")
            sage: path = tmp_filename(ext=".csv")
            sage: result.export(path)
            sage: open(path).read().strip() == result.to_csv()
            True
        """
        write_text(path, self._render(format_of(path)) + "\n")

    def _repr_html_(self) -> str:
        return self._render("html")

    def _latex_(self) -> str:
        """Return the tables and their notes as one box, since Sage's ``view`` puts this into a formula."""
        boxed = self.to_latex().replace(BEGIN_TABLE, "\\hbox{" + BEGIN_TABLE)
        return "\\vbox{" + boxed.replace(END_TABLE, END_TABLE + "}\\smallskip") + "}"

    def _html_(self) -> str:
        """Return what Sage's ``show`` sends to a notebook in place of LaTeX, since MathJax knows no ``tabular``."""
        if BEGIN_TABLE not in self._latex_():
            raise AttributeError("Sage takes this to mean that MathJax is to show the formula")
        return self._repr_html_()


def format_of(path: PathLike) -> str:
    """Return the format that a file's ending names."""
    if Path(path).suffix.lower() not in ENDINGS:
        raise ValueError(f"the file name must end in one of {', '.join(ENDINGS)}: {path}")
    return ENDINGS[Path(path).suffix.lower()]


def _framed(picture: Any, title: str, labels: Sequence[str], ticks: Sequence[int] | None = None, **options: Any) -> Any:
    # Sage keeps display options only with a primitive, so they ride on an invisible point.
    extent = picture.get_minmax_data()
    options.update(title=title, frame=True, axes=False, gridlines=True, figsize=(7, 4.5), ticks=[ticks, None])
    picture += sage.point((extent["xmax"], extent["ymax"]), alpha=0, **options)
    picture.axes_labels(list(labels))
    picture.axes_labels_size(1.0)
    picture.set_legend_options(shadow=False, back_color="white", handlelength=2, numpoints=1)
    return picture


def plot_bounds(title: str, axis: str, proved: Mapping[str, Points], published: Points, codes: Points) -> Any:
    """Plot the named curves of upper bounds, with the published bounds and the best codes."""
    picture = sage.Graphics()
    for (level, points), colour in zip(proved.items(), COLOURS, strict=False):
        if points:
            picture += sage.line(
                points, color=colour, marker="o", markersize=4, legend_label=level, legend_color="black"
            )
    if published:
        picture += sage.line(
            published, color="gray", linestyle="", marker="_", markersize=16, legend_label="published upper bound"
        )
    picture += sage.line(codes, color="black", linestyle="--", marker="s", markersize=4, legend_label="best code built")
    return _framed(picture, title, (axis, "words"), [position for position, _ in codes], scale="semilogy")


def plot_distributions(title: str, series: Mapping[str, Mapping[int, Any]], step: int = 2) -> Any:
    """Plot distance distributions as bars, side by side. The distances are ``step`` apart."""
    picture, width = sage.Graphics(), 0.7 * step / len(series)
    for position, (label, distribution) in enumerate(series.items()):
        for rank, (distance, count) in enumerate(item for item in distribution.items() if item[0]):
            left = distance - 0.35 * step + position * width
            corners = [(left, 0), (left + width, 0), (left + width, count), (left, count)]
            picture += sage.polygon(
                corners, color=COLOURS[position], aspect_ratio="automatic", legend_label=None if rank else label
            )
    distances = sorted({distance for distribution in series.values() for distance in distribution if distance})
    return _framed(picture, title, ("distance", "average number of words"), distances)


def plot_gaps(title: str, gaps: Points) -> Any:
    """Plot the relative gap against the iteration."""
    picture = sage.line(gaps, color=COLOURS[0], marker="o", markersize=4)
    return _framed(picture, title, ("iteration", "relative gap"), scale="semilogy")
