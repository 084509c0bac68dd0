"""
Tables in LaTeX that fit the page of an ``article``, with no package.

A table that is too wide gets smaller type, then wrapped text, and at last several panels. One that is too long is cut
into pieces, each with the header. Widths are in ems, and are estimated from above for TeX's own fonts.
"""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .notation import escaped

BEGIN_TABLE, END_TABLE = r"\begin{tabular}", r"\end{tabular}"
BREAK = r"\allowbreak{}"
PLAIN_WIDTH, PLAIN_GAP = 31, 1.2  # the line, and the space between columns, in normal type of 10 to 12 points
SMALL_WIDTH, SMALL_GAP = 38.5, 0.9  # the same in \footnotesize
PLAIN_LINES, SMALL_LINES = 30, 21  # of one piece; two small ones fill a page
LONGEST_WORD, NARROWEST_TEXT = 11, 11.5
WIDTHS = {
    **dict.fromkeys("${}^_", 0), **dict.fromkeys("fijl.,;:!'`[]|- ", 0.34), **dict.fromkeys("rst()", 0.4),
    **dict.fromkeys("0123456789acegoz", 0.5), **dict.fromkeys("bdhknpquvxy", 0.56), **dict.fromkeys("=+<>", 1.35),
    **dict.fromkeys("mw", 0.84), **dict.fromkeys("MW", 1.1),
}  # fmt: skip
OTHER_WIDTH, BOLD, RAISED = 0.8, 1.16, 0.9


def width(latex: str) -> float:
    """Return about the width of some LaTeX on one line, and no less."""
    raised = re.findall(r"\^\{\\mathrm\{([^{}]*)\}\}", latex)
    bold = re.findall(r"\\(?:math|text)bf\{([^{}]*)\}", latex)
    signs = re.sub(r"\\[A-Za-z]+", "=", re.sub(r"\\(math..|text..|allowbreak)", "", latex))
    plain = sum(WIDTHS.get(sign, OTHER_WIDTH) for sign in signs)
    return plain + (BOLD - 1) * sum(map(width, bold)) - (1 - RAISED) * sum(map(width, raised))


def breakable(text: str) -> str:
    r"""
    Return any text as LaTeX in which a line may break within a long word, such as an address.

    EXAMPLES::

        sage: from sage_cwsdp.support.typeset import breakable
        sage: print(breakable("5% of github.com/someone/tables_of_codes"))
        5\% of github.\allowbreak{}com/\allowbreak{}someone/\allowbreak{}tables\_of\_codes
    """

    def pieces(word: str) -> Iterator[str]:
        for part in re.findall(r"[^/.]+[/.]*|[/.]+", word):
            piece = ""
            for sign in map(escaped, part):
                if width(piece + sign) > LONGEST_WORD:
                    yield piece
                    piece = ""
                piece += sign
            yield piece

    words = ((word, escaped(word)) for word in text.split(" "))
    return " ".join(whole if width(whole) <= LONGEST_WORD else BREAK.join(pieces(word)) for word, whole in words)


class Column(NamedTuple):
    """A ``title`` above some ``cells``, all in LaTeX."""

    title: str
    cells: Sequence[str]
    right: bool

    @property
    def title_lines(self) -> list[str]:
        """The title with each word on a line, if that saves room and it is no formula."""
        is_narrow = width(self.title) <= max(map(width, self.cells), default=0)
        return [self.title] if is_narrow or "$" in self.title else self.title.split(" ")

    def widths(self) -> tuple[float, float]:
        """Return the least width in small type, and the width at which no cell is wrapped."""
        title = max(map(width, self.title_lines))
        parts = (part for cell in self.cells for part in re.split(r"\\allowbreak| (?=[^$]*(?:\$[^$]*\$[^$]*)*$)", cell))
        whole = max([title, *map(width, self.cells)])
        return min(whole, max([title, NARROWEST_TEXT, *map(width, parts)])), whole


def _tabular(columns: Sequence[Column], rows: Sequence[Sequence[str]]) -> str:
    header, *body = (re.sub(r"^(?=[\[*])", "{}", " & ".join(row)) + r" \\" for row in rows)  # or \\ would read on
    alignment = "".join("r" if column.right else "l" for column in columns)
    return "\n".join([f"{BEGIN_TABLE}{{{alignment}}}", r"\hline", header, r"\hline", *body, r"\hline", END_TABLE])


def _panels(columns: Sequence[Column], keys: int) -> Iterator[list[Column]]:
    """Yield the columns in groups that fit a line. Each starts with the first ``keys`` columns."""
    panel = list(columns[:keys])
    for column in columns[keys:]:
        if len(panel) > keys and sum(each.widths()[0] + SMALL_GAP for each in (*panel, column)) > SMALL_WIDTH:
            yield panel
            panel = list(columns[:keys])
        panel.append(column)
    yield panel


def _pieces(panel: Sequence[Column], keys: int) -> Iterator[str]:
    """Yield a panel as tables of equal columns, without the rows that have only their keys."""
    least, whole = zip(*(column.widths() for column in panel), strict=True)
    spare, wanted = SMALL_WIDTH - sum(least) - SMALL_GAP * len(panel), sum(whole) - sum(least)
    share = max(0, min(1, spare / wanted)) if wanted else 1
    allowed = [low + share * (high - low) for low, high in zip(least, whole, strict=True)]

    header = []
    for column, room in zip(panel, allowed, strict=True):
        side, lines = "r" if column.right else "l", r"\strut\\[-0.7ex]".join(column.title_lines)
        title = rf"\shortstack[{side}]{{{lines}\strut}}" if len(column.title_lines) > 1 else column.title
        header.append(rf"\makebox[{room:.2f}em][{side}]{{{title}}}")

    piece, height = [header], 0
    for row in zip(*(column.cells for column in panel), strict=True):
        if len(row) > keys and not any(row[keys:]):
            continue
        lines_of = [
            math.ceil(width(cell) / room - 1e-9) if cell else 1 for cell, room in zip(row, allowed, strict=True)
        ]
        if height and height + max(lines_of) > SMALL_LINES:
            yield _tabular(panel, piece)
            piece, height = [header], 0
        wrapped = r"\parbox[t]{{{:.2f}em}}{{\raggedright {}\strut}}".format
        piece.append(
            [wrapped(room, cell) if k > 1 else cell for cell, room, k in zip(row, allowed, lines_of, strict=True)]
        )
        height += max(lines_of)
    yield _tabular(panel, piece)


def fitted_table(columns: Sequence[Column], keys: int) -> str:
    r"""
    Return a plain ``tabular`` if that fits the page, and otherwise several. The first ``keys`` columns name a row.

    EXAMPLES::

        sage: from sage_cwsdp.support.typeset import Column, fitted_table
        sage: [fitted_table([Column("n", ["123456"], True)] * count, 1).count("begin") for count in (5, 20)]
        [1, 3]
    """
    rows = list(zip(*([column.title, *column.cells] for column in columns), strict=True)) or [()]
    line = sum(max(map(width, [column.title, *column.cells])) + PLAIN_GAP for column in columns)
    if line <= PLAIN_WIDTH and len(rows) <= PLAIN_LINES:
        return _tabular(columns, rows)
    pieces = (f"\\noindent{piece}" for panel in _panels(columns, keys) for piece in _pieces(panel, keys))
    start = f"{{\\par\\footnotesize\\setlength{{\\tabcolsep}}{{{SMALL_GAP / 2}em}}\\def\\arraystretch{{1.15}}\n"
    return start + "\n\\par\\medskip\n".join(pieces) + "\n\\par\\medskip}"
