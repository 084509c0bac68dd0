"""Plain data for display: rows as text, HTML, CSV, JSON, Markdown and LaTeX, and points as Sage graphics."""

import csv
import html
import io
import json
import re
from collections.abc import Mapping, Sequence
from itertools import cycle, takewhile
from pathlib import Path
from typing import Any

from ..cell import FIELDS
from .files import PathLike, write_text
from .lazy_sage import sage
from .typeset import BEGIN_TABLE, END_TABLE, Column, breakable, fitted_table

ENDINGS = {".csv": "csv", ".json": "json", ".md": "markdown", ".tex": "latex", ".html": "html", ".txt": "text"}
TABULATE_STYLES = {"text": "simple", "markdown": "pipe", "html": "unsafehtml"}  # in which it escapes nothing
FOR_PEOPLE = (*TABULATE_STYLES, "latex")
MARKDOWN_SPECIAL = re.compile(r"[\\|<>*_`&\[\]~$]")
Style = dict[str, Any]
Points = Sequence[tuple[int, float]]

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#999933")


def _as_text(text: str, format: str) -> str:
    """Return what shows as this very text, in a format for people."""
    if format == "latex":
        return breakable(text.replace("<=", "\u2264").replace(">=", "\u2265"))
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
    if format not in FOR_PEOPLE:
        raise ValueError(f"format must be one of {', '.join(ENDINGS.values())}, not {format!r}")

    def cell(value: Any) -> str:
        return "yes" if value is True else "" if value is None or value is False else " ".join(str(value).splitlines())

    names = [name for name in columns if any(cell(row[name]) for row in rows)]
    shown = []
    for name in names:
        texts = [cell(row[name]) for row in rows]
        numeric = all(re.fullmatch(r"(<=)?[\d.\u2013]*( assuming)?|skipped|failed", text) for text in texts)
        cells = [_as_text(text, format) for text in texts]
        shown.append(Column(_as_text(name.replace("_", " "), format), cells, numeric))
    return laid_out(shown, len(list(takewhile(FIELDS.__contains__, names))), format)


def laid_out(columns: Sequence[Column], keys: int, format: str) -> str:
    """Return a table of columns that are in a format for people already. The first ``keys`` of them name a row."""
    from tabulate import tabulate

    if format == "latex":
        return fitted_table(columns, keys)
    rows, titles = list(zip(*(column.cells for column in columns), strict=True)), [column.title for column in columns]
    alignment = ["right" if column.right else "left" for column in columns]
    return str(tabulate(rows, titles, TABULATE_STYLES[format], disable_numparse=True, colalign=alignment))


def with_notes(table: str, notes: Sequence[str], format: str) -> str:
    """Return a table in a format for people, with lines of plain text below it."""
    line = {
        "html": "\n<p>{}</p>",
        "latex": "\n\\noindent\\hangindent=1em {}\\par",
        "markdown": "\n\n{}",
        "text": "\n{}",
    }
    text = "".join(line[format].format(_as_text(note, format)) for note in notes)
    if notes and format == "latex":
        text = f"\n{{\\par\\medskip\\footnotesize\\raggedright{text}}}"
    return table + text


class Renderable:
    """Gives the exports to anything that has :meth:`rows`."""

    _endings = ENDINGS

    def rows(self) -> list[dict[str, Any]]:
        """Return the content as rows of plain data."""
        raise NotImplementedError

    def _rows_for_people(self) -> list[dict[str, Any]]:
        return self.rows()

    def _render(self, format: str) -> str:
        return render(self._rows_for_people() if format in FOR_PEOPLE else self.rows(), format)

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
        Return the rows as a LaTeX ``tabular``, or as several if one would not fit the page.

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
        write_text(path, self._render(format_of(path, self._endings)) + "\n")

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


def format_of(path: PathLike, endings: Mapping[str, str] = ENDINGS) -> str:
    """Return the format that a file's ending names."""
    if Path(path).suffix.lower() not in endings:
        raise ValueError(f"the file name must end in one of {', '.join(endings)}: {path}")
    return endings[Path(path).suffix.lower()]


def _framed(picture: Any, title: str, labels: Sequence[str], ticks: Sequence[int] | None = None, **options: Any) -> Any:
    # Sage keeps display options only with a primitive, so they ride on an invisible point.
    extent = picture.get_minmax_data()
    options.update(title=title, frame=True, axes=False, gridlines=True, figsize=(7, 4.5))
    options["ticks"] = [ticks, options.pop("heights", None)]
    picture += sage.point((extent["xmax"], extent["ymax"]), alpha=0, **options)
    picture.axes_labels(list(labels))
    picture.axes_labels_size(1.0)
    picture.set_legend_options(shadow=False, back_color="white", handlelength=2, numpoints=1)
    return picture


def plot_bounds(
    title: str, axis: str, levels: Mapping[str, Points], best: Mapping[str, Points], others: Mapping[str, Points]
) -> Any:
    """Plot named curves: a thin one for each level, a bold one for the ``best`` bound, and marks for the others."""
    thin: list[Style] = [{"color": colour, "marker": "o", "markersize": 3, "thickness": 0.8} for colour in COLOURS]
    bold: list[Style] = [
        {"color": "black", "marker": "o", "markersize": 5, "thickness": 2, "zorder": 1},
        {"color": "gray"},
    ]
    marks: list[Style] = [
        {"color": "black", "linestyle": "--", "marker": "s", "markersize": 4},
        *(
            {"color": "gray", "linestyle": "", "marker": marker, "markersize": size}
            for marker, size in (("_", 16), ("x", 9))
        ),
    ]
    picture = sage.Graphics()
    for curves, styles in ((levels, thin), (best, bold), (others, marks)):
        for (name, points), style in zip(curves.items(), cycle(styles)):
            if points:
                picture += sage.line(points, legend_label=name, legend_color="black", **style)
    positions = sorted({position for points in best.values() for position, _ in points})
    low, high = (picture.get_minmax_data()[name] for name in ("ymin", "ymax"))
    options: dict[str, Any] = {"scale": "semilogy" if high > 8 * low else "linear"}
    if 8 * low < high < min(10**6, 300 * low):  # powers of ten would be too few
        heights = [size for power in range(7) for step in (1, 2, 5) if low <= (size := step * 10**power) <= high]
        options |= {"heights": heights, "tick_formatter": [None, list(map(str, heights))]}
    return _framed(picture, title, (axis, "words"), positions[:: 1 + len(positions) // 20], **options)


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
