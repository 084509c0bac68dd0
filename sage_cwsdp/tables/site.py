"""A table as static pages, with a page for each cell. They need no server, no script and no network."""

import errno
import hashlib
import json
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ..cell import Cell
from ..certificate import Certificate
from ..codes.code import Code
from ..codes.constructions.best import best_code
from ..data.published import Published, published_for
from ..explain.bundle import folder_named
from ..explain.document import formula_as_html, line_as_html
from ..explain.references import WORKS
from ..explain.sections import document_of
from ..support.files import PathLike, locked, write_text
from ..support.notation import braced
from ..support.progress import WHEN_LONG, Progress
from .grid import Entry, Grid
from .sources import built_figure, published_figure

TOP_FILES = INDEX, STYLE, CSV, LATEX, BIBTEX = "index.html", "style.css", "bounds.csv", "bounds.tex", "bounds.bib"
LISTING = ".cwsdp-site.json"  # the digests of each file that was written; no other file is replaced or removed
STAGING = ".cwsdp-site-partial-"
OWN_NAME = re.compile(r"((cells|certificates|codes)/)?\w[\w+.-]*")
MAX_WORDS = 100_000  # for a larger code of the package's, the page gives the call that builds it


class Page(NamedTuple):
    """What a cell's page shows: its entry in the grid, its verified certificate, and the user's code."""

    entry: Entry
    certificate: Certificate
    code: Code | None


def _name(cell: Cell) -> str:
    """Return text such as ``22-7-12`` or ``7-5-q5``. Unlike the stem, it differs between two names of a cell."""
    return repr(cell).strip("()").replace("=", "").replace(", ", "-")


def _files_of(cell: Cell) -> tuple[str, str, str]:
    return f"cells/{_name(cell)}.html", f"certificates/{_name(cell)}.cert", f"codes/{_name(cell)}.txt"


def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters.update(
        line=lambda text: Markup(line_as_html(text)),
        formula=lambda latex: Markup(formula_as_html(braced(latex))),
        page=lambda cell: _files_of(cell)[0],
        kind=lambda block: type(block).__name__,
    )
    return templates


def _write_cell(page: Page, folder: Path, templates: Environment) -> None:
    cell = page.entry.cell
    html, certificate_file, code_file = _files_of(cell)
    page.certificate.save(folder / certificate_file)
    code, built = page.code, built_figure(cell).value
    if code is None or len(code) < built:
        code = best_code(cell) if built <= MAX_WORDS else None
    if code is not None:
        write_text(folder / code_file, "".join(f"{word}\n" for word in code))
    account = document_of([page.certificate], True)
    known = published_for(cell) or Published()
    sides = {"At least": (known.lower, known.lower_source), "At most": (known.upper, known.upper_source)}
    published = {side: published_figure(value, origin) for side, (value, origin) in sides.items() if value}
    figures = page.entry.lower, page.entry.upper, *published.values()
    works = dict(work for figure in figures for work in figure.source.works)
    works |= {key: WORKS[key] for key in account.cited}
    text = templates.get_template("cell.html").render(
        page._asdict(),
        cell=cell,
        published=published,
        code=code,
        built=built,
        account=account,
        references=dict(sorted(works.items(), key=lambda item: item[0].lower())),
        certificate_file=certificate_file,
        certificate_bytes=(folder / certificate_file).stat().st_size,
        code_file=code_file,
    )
    write_text(folder / html, text)


def _write_pages(grid: Grid, pages: Sequence[Page], title: str, folder: Path) -> None:
    templates = _templates()
    for name in ("cells", "certificates", "codes"):
        (folder / name).mkdir()
    with Progress("site", WHEN_LONG if sys.stderr.isatty() else None) as progress:
        for done, page in enumerate(pages):
            progress.phase(f"{done}/{len(pages)} cells")
            _write_cell(page, folder, templates)
    for name in (CSV, LATEX, BIBTEX):
        grid.export(folder / name)
    for name in (INDEX, STYLE):
        write_text(folder / name, templates.get_template(name).render(grid=grid, title=title))


def _digest(file: Path) -> str:
    """Return the digest of an ordinary file, and nothing for anything else."""
    return hashlib.sha256(file.read_bytes()).hexdigest() if file.is_file() and not file.is_symlink() else ""


def _listed(folder: Path) -> dict[str, list[str]]:
    """Return the digests of the files that earlier calls wrote there."""
    if not os.path.lexists(folder / LISTING):
        return {}
    with suppress(ValueError, AttributeError, TypeError):
        listing = json.loads((folder / LISTING).read_bytes())
        return {name: list(filter(None, digests)) for name, digests in listing.items() if OWN_NAME.fullmatch(name)}
    raise FileExistsError(errno.EEXIST, "it is damaged; publish into a new folder", str(folder / LISTING))


def require_room(folder: PathLike, names: Iterable[str] = TOP_FILES) -> None:
    """Raise an error if writing these files of a site would replace one that is not as a site left it."""
    target = folder_named(folder)
    listed = _listed(target)
    for name in names:
        file = target / name
        for path in (target, file.parent):
            if os.path.lexists(path) and not path.is_dir():
                raise FileExistsError(errno.EEXIST, "the site needs a folder of this name", str(path))
        if os.path.lexists(file) and _digest(file) not in listed.get(name, ()):
            reason = "the site would replace this file, which is yours or was edited; move it, or name another folder"
            raise FileExistsError(errno.EEXIST, reason, str(file))


def _install(staging: Path, target: Path) -> None:
    """Move a finished site into place, and remove what is left of an earlier one."""
    new = {str(file.relative_to(staging)): [_digest(file)] for file in staging.rglob("*") if file.is_file()}
    require_room(target, new)
    old = _listed(target)
    # If the process is killed below, the next call knows the files of both sites.
    write_text(target / LISTING, json.dumps({name: old.get(name, []) + new.get(name, []) for name in old | new}))
    for name in sorted(new, key=lambda name: name == INDEX):
        (target / name).parent.mkdir(exist_ok=True)
        shutil.move(staging / name, target / name)
    for name in old.keys() - new.keys():
        if _digest(target / name) in old[name]:
            (target / name).unlink()
    write_text(target / LISTING, json.dumps(new, sort_keys=True))


def write_site(grid: Grid, pages: Sequence[Page], folder: PathLike, title: str) -> Path:
    """Write the site into a folder, and return the path of its first page."""
    if not isinstance(title, str):
        raise TypeError(f"title must be a text, not {title!r}")
    target = folder_named(folder)
    require_room(target)
    require_room(target, (name for page in pages for name in _files_of(page.entry.cell)))
    target.mkdir(parents=True, exist_ok=True)
    with locked(target, "cwsdp-site", wait=False) as alone:
        if not alone:
            raise FileExistsError(errno.EEXIST, "another site is being written there", os.fspath(folder))
        for abandoned in list(target.glob(f"{STAGING}*")):
            shutil.rmtree(abandoned)
        with tempfile.TemporaryDirectory(prefix=STAGING, dir=target) as staging:
            _write_pages(grid, pages, title, Path(staging))
            _install(Path(staging), target)
    return target / INDEX
