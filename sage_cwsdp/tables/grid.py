"""A table as coding theorists print it: n against w, with both bounds, a mark for each source, and a legend."""

import re
from collections.abc import Iterator, Sequence
from itertools import count, product
from string import ascii_lowercase
from typing import Any, NamedTuple

from ..cell import Cell
from ..data.published import published_for
from ..explain.references import Work
from ..support.notation import braced
from ..support.render import ENDINGS, FOR_PEOPLE, Renderable, laid_out, render, with_notes
from ..support.typeset import BREAK, Column, breakable
from .baseline import is_new
from .sources import Figure, Source, dates_of, published_figure

LETTERS = [letter for letter in ascii_lowercase if letter not in "ilo"]  # those three read as digits
GRID_ENDINGS = {**ENDINGS, ".bib": "bibtex"}


class Style(NamedTuple):
    """How a format shows a figure's marks, a new figure, the dash between two figures, and a formula."""

    marks: str
    new: str
    dash: str
    formula: str = "{}"


STYLES = {
    "text": Style("[{}]", "*{}", "-"),
    "markdown": Style("<sup>{}</sup>", "**{}**", "&ndash;"),
    "html": Style("<sup>{}</sup>", "<b>{}</b>", "&ndash;"),
    "latex": Style(r"$^{{\mathrm{{{}}}}}$", r"\textbf{{{}}}", "--", "${}$"),
}


class Entry(NamedTuple):
    """The best ``lower`` and ``upper`` bound on one cell, and which of the two are ``new``."""

    cell: Cell
    lower: Figure
    upper: Figure
    new: tuple[str, ...] = ()

    @classmethod
    def best(cls, cell: Cell, codes: Sequence[Figure], proved: Figure, assumes: bool) -> "Entry":
        """
        Return the best of these and the published figures. In a tie ours is shown, unless it assumes something.

        A published figure is left out if a checked code or a proof refutes it. Our code is new if it is larger than
        the published one. Our bound is new if it assumes nothing, and no published figure implies it simply.
        """
        lowers, uppers, known = list(codes), [proved], published_for(cell)
        new = ["lower"] if known and known.lower and known.lower < max(code.value for code in codes) else []
        new += ["upper"] if not assumes and is_new(cell, proved.value) else []
        if known and known.lower and known.lower <= proved.value:
            lowers.append(published_figure(known.lower, known.lower_source))
        elif known and known.lower and assumes:
            raise ValueError(
                f"an assumption is false: the published code of {known.lower} words contradicts "
                f"{cell.symbol()} <= {proved.value}, {proved.detail}"
            )
        lower = max(lowers, key=lambda found: found.value)
        if known and known.upper and known.upper >= lower.value:
            uppers.insert(0 if assumes else 1, published_figure(known.upper, known.upper_source))
        return cls(cell, lower, min(uppers, key=lambda found: found.value), tuple(new))


class Sheet(NamedTuple):
    """The entries of cells that differ only in n, which runs down, and in the parameter that runs ``across``."""

    title: str
    across: str
    entries: dict[tuple[int, int], Entry]

    @property
    def lengths(self) -> list[int]:
        """The values of n."""
        return sorted({n for n, _ in self.entries})

    @property
    def columns(self) -> list[int]:
        """The values of the other parameter."""
        return sorted({column for _, column in self.entries})


def symbol_with(cell: Cell, *free: str) -> str:
    """
    Return the symbol of a cell with the ``free`` parameters by name, such as ``A(n,8,w)`` or ``A_4(n,3)``.

    If `n` is free and there are several parts, the length of the first is `m`.
    """
    fields = cell.row | {name: name for name in free}
    if cell.split and "n" in free:
        own = "q" if "q" in fields else "n"
        fields[own] = re.sub(r"\d+(?=\+|$)", "m", str(cell.row[own]), count=1)
    shown = (
        f"{name}={value}" if name in ("q", "gc") else str(value)
        for name, value in fields.items()
        if name != "q" or cell.split
    )
    return f"{cell.symbol().partition('(')[0]}({','.join(shown)})"


def runs_across(cell: Cell) -> str:
    """Return the parameter of the columns: the weight if there is just one, and else the distance."""
    return "d" if cell.w is None or cell.split else "w"


def _marks() -> Iterator[str]:
    return ("".join(letters) for length in count(1) for letters in product(LETTERS, repeat=length))


class Grid(Renderable):
    """
    The outcome of :meth:`BoundTable.grid <sage_cwsdp.BoundTable.grid>`. CSV and JSON have one row for each cell.

    EXAMPLES::

        sage: from sage_cwsdp import bound_table
        sage: print(bound_table(8, 4, 4, levels=[]).grid().to_csv())
        n,d,w,lower,lower_source,upper,upper_source,new
        8,4,4,14,a code that the package builds,14,proved by johnson,
    """

    _endings = GRID_ENDINGS

    def __init__(self, entries: Sequence[Entry]) -> None:
        self.entries = entries
        figures = [figure for entry in entries for figure in (entry.lower, entry.upper)]
        # Codes, then proofs, then the figures of others; the sources of a kind stand together.
        kinds = ("your", "a code", "proved", "by", "published", "claimed")
        names = sorted({f.source.name for f in figures}, key=lambda x: ([*map(x.startswith, kinds)].index(True), x))
        self._figures: dict[str, list[Figure]] = {name: [] for name in names}
        for figure in figures:
            self._figures[figure.source.name].append(figure)
        self.marks = dict(zip(names, _marks(), strict=False))

    def __setstate__(self, state: dict[str, Any]) -> None:
        def cited(figure: Figure) -> Figure:
            name: Any = figure.source
            return Figure(figure.value, Source(name), name) if isinstance(name, str) else figure

        entries = state.get("entries", state.get("_entries", ()))  # 0.1 saved each source as a text
        Grid.__init__(self, [entry._replace(lower=cited(entry.lower), upper=cited(entry.upper)) for entry in entries])

    def rows(self) -> list[dict[str, Any]]:
        """Return both bounds of each cell, with their sources, and which of them are new."""
        return [
            {
                **cell.row,
                "lower": low.value,
                "lower_source": low.detail,
                "upper": high.value,
                "upper_source": high.detail,
                "new": " and ".join(new),
            }
            for cell, low, high, new in self.entries
        ]

    def sheets(self) -> list[Sheet]:
        """Return a sheet for each distance, or without weights for each alphabet."""
        sheets: dict[str, Sheet] = {}
        for entry in self.entries:
            across = runs_across(entry.cell)
            title = symbol_with(entry.cell, "n", across)
            sheet = sheets.setdefault(title, Sheet(title, across, {}))
            sheet.entries[entry.cell.n, getattr(entry.cell, across)] = entry
        return list(sheets.values())

    def legend(self) -> dict[str, Source]:
        """Return the source of each mark, with the dates of its figures and all the works to cite."""
        legend = {}
        for name, figures in self._figures.items():
            works = dict.fromkeys(work for figure in figures for work in figure.source.works)
            legend[self.marks[name]] = Source(name + dates_of(figures), tuple(works))
        return legend

    def references(self) -> dict[str, Work]:
        """Return the works that the legend cites, by their keys."""
        works = dict(work for source in self.legend().values() for work in source.works)
        return {key: works[key] for key in sorted(works, key=str.lower)}

    def to_bibtex(self) -> str:
        """
        Return BibTeX for the works that the legend cites. So does :meth:`export`, for a name that ends in ``.bib``.

        EXAMPLES::

            sage: from sage_cwsdp import bound_table
            sage: print(bound_table(17, 6, 6, levels=[]).grid().to_bibtex())
            @misc{Bro,
              author = {A. E. Brouwer},
            ...
        """
        return "\n\n".join(work.as_bibtex(key) for key, work in self.references().items())

    def text_of(self, entry: Entry, format: str) -> str:
        """Return an entry in a format for people: both bounds with their marks, or one if they are equal."""
        style, (low, high) = STYLES[format], (self.marks[figure.source.name] for figure in (entry.lower, entry.upper))

        def shown(figure: Figure, marks: str, is_new: bool) -> str:
            digits = breakable(str(figure.value)) if format == "latex" else figure.value
            return (style.new if is_new else "{}").format(digits) + style.marks.format(marks)

        if entry.lower.value == entry.upper.value:
            return shown(entry.upper, low if low == high else f"{low},{high}", bool(entry.new))
        sides = shown(entry.lower, low, "lower" in entry.new), shown(entry.upper, high, "upper" in entry.new)
        return (style.dash + BREAK * (BREAK in sides[1])).join(sides)

    def _laid_out(self, sheet: Sheet, format: str) -> str:
        formula, lengths = STYLES[format].formula.format, sheet.lengths
        title = braced(sheet.title) if format == "latex" else sheet.title
        columns = [Column(formula(title), [formula(f"n = {n}") for n in lengths], False)]
        for column in sheet.columns:
            entries = (sheet.entries.get((n, column)) for n in lengths)
            texts = [self.text_of(entry, format) if entry else "" for entry in entries]
            columns.append(Column(formula(f"{sheet.across} = {column}"), texts, True))
        return laid_out(columns, 1, format)

    def _render(self, format: str) -> str:
        if format not in FOR_PEOPLE:
            return self.to_bibtex() if format == "bibtex" else render(self.rows(), format)
        between = "\n\\par\\bigskip\n" if format == "latex" else "\n\n"
        text, cites = between.join(self._laid_out(sheet, format) for sheet in self.sheets()), format != "text"
        notes = [
            f"{mark}: {name}" + f" [{', '.join(key for key, _ in works)}]" * (cites and bool(works))
            for mark, (name, works) in self.legend().items()
        ]
        if any(entry.new for entry in self.entries):
            notes.append(f"{'Bold' if cites else '*'}: new, that is, better than what is published")
        references = [f"[{key}] {work.in_words()}" for key, work in self.references().items() if cites]
        return with_notes(with_notes(text, notes, format), references, format)

    def __repr__(self) -> str:
        return self._render("text")
