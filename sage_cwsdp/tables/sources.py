"""Where each figure of a table comes from, under one name for each source, and the works to cite for it."""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from ..cell import Cell
from ..certificate import Certificate
from ..data.published import read_data
from ..explain.references import WORKS, Work
from ..explain.spaces import wording
from ..model.levels import CASES, DELSARTE, JOHNSON

CODE_SIZES = "code_sizes.csv"
BROUWER, BROUWER_KEY, BROUWER_ADDRESS = "Brouwer's table", "Bro", "aeb.win.tue.nl/codes/"
MONTHS = [
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
]  # fmt: skip
METHODS = {JOHNSON: "Johnson's recursions", DELSARTE: "Delsarte's linear program", CASES: "cases"}


class Source(NamedTuple):
    """One line of a legend, with the ``works`` that it cites and their keys."""

    name: str
    works: tuple[tuple[str, Work], ...] = ()


class Figure(NamedTuple):
    """A bound from a ``source``. Its ``detail`` adds what is particular to it, such as a date or a premise."""

    value: int
    source: Source
    detail: str = ""


def _cited(*keys: str) -> tuple[tuple[str, Work], ...]:
    return tuple((key, WORKS[key]) for key in dict.fromkeys(keys))


YOURS = Source("your code, checked word by word")
BUILT = Source("a code that the package builds", _cited("cwsdp"))


@cache
def listed_sizes() -> dict[Cell, int]:
    """Return the size of the package's code for most cells of the published tables. Tests check each word by word."""
    return {Cell.from_row(row): int(row["size"]) for row in read_data(CODE_SIZES)}


@cache
def built_figure(cell: Cell) -> Figure:
    """Return the size of the code that the package builds. It is built only if its size is not listed."""
    if (size := listed_sizes().get(cell.normalised())) is None:
        from ..codes.constructions.best import best_code

        size = len(best_code(cell))
    return Figure(size, BUILT, BUILT.name)


def proved_figure(certificate: Certificate) -> Figure:
    """Return the bound of a verified certificate. Its source names all that it assumes."""
    method, words = certificate.method, wording(certificate.parameters)
    if certificate.assumptions:
        return Figure(certificate.bound, Source(f"by {method}", _cited("cwsdp")), f"by {method}")
    level = certificate.level
    name = METHODS.get(level, f"the semidefinite program {level}")
    if level == JOHNSON:
        name += ", from another proved bound" * bool(certificate.premises)
        keys = ["Joh1962", "AVZ2000"]
    elif level == CASES:
        keys = []
    else:
        name += ", with added inequalities" * method.endswith("with inequalities")
        keys = ["Pol2019" if level.startswith("B") else words.first_defined.get(level, words.hierarchy)]
        keys += [words.first_defined.get("schrijver", words.hierarchy)] if level == "A3" else []  # which A3 extends
    return Figure(certificate.bound, Source(f"proved by {name}", _cited("cwsdp", *keys)), f"proved by {method}")


def _claimant(place: str, year: str) -> Source:
    """Return the source for a repository, a preprint or a site, from its name and what the data note after that."""
    address = place.split()[0].rstrip(",")
    if preprint := re.match(r"arXiv:\S+ \((\w+)", place):
        author, title = preprint[1], "Preprint"
    elif "." in (author := address.partition("/")[0]):
        address, title = author, "Submissions"
    else:
        address, title = f"github.com/{address}", address.partition("/")[2]
    own = re.sub(r"\W", "", author) + year, Work(f"{{{author}}}", title, year, note=address)
    work = next(((key, work) for key, work in WORKS.items() if work.note == address), own)
    return Source(f"claimed in {address}, and not checked here", (work,))


def published_figure(value: int, origin: str) -> Figure:
    """
    Return a published bound, given the words for its origin in ``data/published.py``.

    EXAMPLES::

        sage: from sage_cwsdp.tables.sources import published_figure
        sage: published_figure(5, "claimed in aeb.win.tue.nl/codes/Andw.html 2026-11-05 (quoted in a/b)").detail
        "published: Brouwer's table, November 2026 (quoted in a/b)"
    """
    origin = re.sub(rf"claimed in {BROUWER_ADDRESS}[\w-]+\.html,?", f"{BROUWER},", origin).rstrip(",")
    origin = re.sub(r"(\d{4})-(\d\d)-\d\d", lambda date: f"{MONTHS[int(date[2]) - 1]} {date[1]}", origin)
    if origin.startswith(BROUWER):
        source = Source(f"published: {BROUWER}", _cited(BROUWER_KEY))
    else:
        source = _claimant(origin.removeprefix("claimed in "), "2026")
    return Figure(value, source, f"published: {origin}")


def dates_of(figures: Iterable[Figure]) -> str:
    """Return the words that say when some figures were taken from Brouwer's table, which changes; else nothing."""
    text = " ".join(figure.detail for figure in figures if figure.detail.startswith(f"published: {BROUWER}"))
    found = {(year, MONTHS.index(month)) for month, year in re.findall(rf"({'|'.join(MONTHS)}) (\d{{4}})", text)}
    dates = [f"{MONTHS[month]} {year}" for year, month in sorted(found)]
    span = " to ".join(dict.fromkeys(dates[:1] + dates[-1:]))
    parts = [f"figures of {span}"] * bool(span) + ["an undated copy"] * ("undated" in text)
    return f" ({'; '.join(parts)})" * bool(parts)
