"""A table as coding theorists print it: n against w, with both bounds, a mark for each source, and a legend."""

from collections.abc import Iterator, Sequence
from itertools import count, product
from string import ascii_lowercase
from typing import Any, NamedTuple

from ..cell import Cell
from ..data.published import published_for
from ..support.notation import braced
from ..support.render import RAW_STYLES, TABULATE_STYLES, Renderable, render, with_notes

MARKED = {"text": "{}{}", "markdown": "{}<sup>{}</sup>", "html": "{}<sup>{}</sup>", "latex": "${}^{{\\mathrm{{{}}}}}$"}
DASH = {"text": "-", "markdown": "&ndash;", "html": "&ndash;", "latex": "--"}


class Figure(NamedTuple):
    """A bound, and where it comes from."""

    value: int
    source: str


class Entry(NamedTuple):
    """The best ``lower`` and ``upper`` bound on one cell."""

    cell: Cell
    lower: Figure
    upper: Figure

    @classmethod
    def best(cls, cell: Cell, codes: Sequence[Figure], proved: Figure, assumes: bool) -> "Entry":
        """
        Return the best of these and the published figures. In a tie ours is shown, unless it assumes something.

        A published figure is left out if a checked code or a proof refutes it.
        """
        lowers, uppers, known = list(codes), [proved], published_for(cell)
        if known and known.lower and known.lower <= proved.value:
            lowers.append(Figure(known.lower, f"published: {known.lower_source}"))
        elif known and known.lower and assumes:
            raise ValueError(
                f"an assumption is false: the published code of {known.lower} words contradicts "
                f"{cell.symbol()} <= {proved.value}, {proved.source}"
            )
        if known and known.upper and known.upper >= max(lowers).value:
            uppers.insert(0 if assumes else 1, Figure(known.upper, f"published: {known.upper_source}"))
        return cls(cell, max(lowers, key=lambda found: found.value), min(uppers, key=lambda found: found.value))


def symbol_with(cell: Cell, *free: str) -> str:
    """Return the symbol of a cell with the ``free`` parameters by name, such as ``A(n,8,w)`` or ``A_4(n,3)``."""
    numbers = (name if name in free else str(value) for name, value in cell.fields.items() if name != "q")
    return f"{cell.symbol().partition('(')[0]}({','.join(numbers)})"


def _across(cell: Cell) -> str:
    return "w" if "w" in cell.fields else "d"


def _marks() -> Iterator[str]:
    return ("".join(letters) for length in count(1) for letters in product(ascii_lowercase, repeat=length))


class Grid(Renderable):
    """
    The outcome of :meth:`BoundTable.grid <sage_cwsdp.BoundTable.grid>`. CSV and JSON have one row for each cell.

    EXAMPLES::

        sage: from sage_cwsdp import bound_table
        sage: print(bound_table(8, 4, 4, levels=[]).grid().to_csv())
        n,d,w,lower,lower_source,upper,upper_source
        8,4,4,14,a code that the package builds,14,proved by johnson
    """

    def __init__(self, entries: Sequence[Entry], notes: Sequence[str]) -> None:
        self._entries, self._notes = entries, notes
        sources = dict.fromkeys(figure.source for entry in entries for figure in (entry.lower, entry.upper))
        self.marks = dict(zip(sources, _marks(), strict=False))

    def rows(self) -> list[dict[str, Any]]:
        """Return both bounds of each cell, with their sources."""
        return [
            {
                **cell.fields,
                "lower": low.value,
                "lower_source": low.source,
                "upper": high.value,
                "upper_source": high.source,
            }
            for cell, low, high in self._entries
        ]

    def _text_of(self, entry: Entry, format: str) -> str:
        low, high = (self.marks[figure.source] for figure in (entry.lower, entry.upper))
        if entry.lower.value == entry.upper.value:
            return MARKED[format].format(entry.upper.value, low if low == high else f"{low},{high}")
        return DASH[format].join(map(MARKED[format].format, (entry.lower.value, entry.upper.value), (low, high)))

    def _one_grid(self, entries: Sequence[Entry], format: str) -> str:
        """Return the grid of cells that differ only in n, which runs down, and in w or else in d."""
        from tabulate import tabulate

        across = _across(entries[0].cell)
        texts = {(entry.cell.n, getattr(entry.cell, across)): self._text_of(entry, format) for entry in entries}
        lengths, columns = (sorted(set(axis)) for axis in zip(*texts, strict=True))
        header = [symbol_with(entries[0].cell, "n", across), *(f"{across} = {column}" for column in columns)]
        body = [[f"n = {n}", *(texts.get((n, column), "") for column in columns)] for n in lengths]
        if format == "latex":
            header, body = [f"${braced(text)}$" for text in header], [[f"${first}$", *rest] for first, *rest in body]
        alignment = ["left"] + ["right"] * len(columns)
        return str(tabulate(body, header, RAW_STYLES[format], disable_numparse=True, colalign=alignment))

    def _render(self, format: str) -> str:
        if format not in TABULATE_STYLES:
            return render(self.rows(), format)
        grids: dict[str, list[Entry]] = {}
        for entry in self._entries:
            grids.setdefault(symbol_with(entry.cell, "n", _across(entry.cell)), []).append(entry)
        text = "\n\n".join(self._one_grid(entries, format) for entries in grids.values())
        legend = [f"{mark}: {source}" for source, mark in self.marks.items()]
        return with_notes(text, [*legend, *self._notes], format)

    def __repr__(self) -> str:
        return self._render("text")
