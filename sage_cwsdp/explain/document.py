"""
The blocks of which an account is made.

Their texts have three kinds of markup: ``$formula$`` in LaTeX, a name between backquotes, and ``[@Key]`` for a work in
``references.py``. Text from a user goes through :func:`literal` first.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

MARKUP = re.compile(r"\$([^$]*)\$|`([^`]*)`")
CITATION = re.compile(r"\[@(\w+)\]")
# Unprintable characters stand in for the signs of markup. The source of an assumption never has one.
SIGNS, STAND_INS = "$`@", "\ue000\ue001\ue002"


class Heading(NamedTuple):
    """The start of a section."""

    text: str


class Paragraph(NamedTuple):
    """Running text, which may start with a bold ``lead``."""

    text: str
    lead: str = ""


class Formula(NamedTuple):
    """LaTeX on a line of its own."""

    latex: str


class Item(NamedTuple):
    """One entry of a list or a tree."""

    text: str
    lead: str = ""
    depth: int = 0


class Table(NamedTuple):
    """Rows under a header. The first column is text, and the others are aligned to the right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Command(NamedTuple):
    """A line to type into a shell."""

    text: str


Block: TypeAlias = Heading | Paragraph | Formula | Item | Table | Command
Blocks: TypeAlias = Iterator[Block]


class Document(NamedTuple):
    """A whole account, with the keys of the works that it cites."""

    title: str
    blocks: Sequence[Block]
    cited: Sequence[str]


def literal(text: str) -> str:
    """Return a text in which no sign is read as markup."""
    return text.translate(str.maketrans(SIGNS, STAND_INS))


def converted(text: str, prose: Callable[[str], str], formula: Callable[[str], str], name: Callable[[str], str]) -> str:
    """Return a text with each of its parts converted by the function for that kind."""
    parts = MARKUP.split(CITATION.sub(r"[\1]", text))  # prose, then a formula and a name of which one is None, ...
    kinds, restore = (prose, formula, name), str.maketrans(STAND_INS, SIGNS)
    return "".join(kinds[position % 3](part.translate(restore)) for position, part in enumerate(parts) if part)


def cited_in(blocks: Sequence[Block]) -> list[str]:
    """Return the keys of the works that the blocks cite, in alphabetical order."""
    texts = (block.text for block in blocks if isinstance(block, Paragraph | Item))
    return sorted({key for text in texts for key in CITATION.findall(text)}, key=str.lower)
