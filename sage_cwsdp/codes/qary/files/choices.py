"""What the user may say about a file, and what the reader answers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ....model.arrays import Array
from ...convert import Namer
from ...files import choices as binary
from ..alphabets import Alphabet, checked_alphabet


class Choices(NamedTuple):
    """The arguments of ``Code.read``."""

    q: int | None = None
    alphabet: Alphabet | None = None
    n: int | None = None
    column: str | None = None
    header: bool | None = None
    layout: str | None = None

    @classmethod
    def checked(cls, q: Any, alphabet: Any, n: Any, column: Any, header: Any, layout: Any) -> "Choices":
        """Return the choices, or raise an error that names the wrong argument."""
        shared = binary.Choices.checked(False, n, None, None, {"column": column, "header": header, "layout": layout})
        return cls(*checked_alphabet(q, alphabet), shared.n, shared.column, shared.header, shared.layout)


class Entries(NamedTuple):
    """The texts of the words in a file, the line and the name of each, and notes on how they were found."""

    texts: list[str]
    lines: Sequence[int] | None
    names: list[str] | None = None
    notes: tuple[str, ...] = ()

    def name(self, position: int) -> str:
        """Name a word for a message."""
        own = self.names and self.names[position]
        if self.lines is None:
            return own or f"word {position + 1}"
        return f"{own} on line {self.lines[position]}" if own else f"line {self.lines[position]}"


class Reading(NamedTuple):
    """The words of a file, how they were read, and any distance that the file states."""

    rows: Array
    alphabet: Alphabet
    names: list[str] | None
    name: Namer
    description: str
    distance: binary.Statement | None = None
