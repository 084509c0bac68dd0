"""
Fill in the figures of the manual.

A page marks each as <!--records:NAME-->its value<!--/-->, or with "benchmark" in place of "records" if it is measured.
"""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from sage_cwsdp.support.files import write_text

from .places import DOCS, ROOT

MARKED = re.compile(r"(?P<start><!--(?:records|benchmark):(?P<name>[\w-]+)-->).*?(?P<end><!--/-->)", re.DOTALL)


def all_pages() -> list[Path]:
    return [ROOT / "README.md", ROOT / "records" / "README.md", *sorted(DOCS.glob("*.md"))]


def filled(text: str, figures: Mapping[str, object]) -> str:
    """Return the text with the given figures in their places. Other marks stay as they are."""

    def replacement(mark: re.Match[str]) -> str:
        if mark["name"] not in figures:
            return mark[0]
        value = str(figures[mark["name"]])
        return mark["start"] + (f"\n\n{value}\n\n" if "\n" in value else value) + mark["end"]

    return MARKED.sub(replacement, text)


def fill_pages(figures: Mapping[str, object], pages: Iterable[Path] | None = None) -> None:
    for page in all_pages() if pages is None else pages:
        text = page.read_text(encoding="utf-8")
        if (new := filled(text, figures)) != text:
            write_text(page, new)
