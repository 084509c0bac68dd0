"""What the user may say about a file, and what the reader answers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from types import MappingProxyType
from typing import Any, NamedTuple

from ...cell import natural_number
from ...errors import CodeFileError
from ..convert import Namer
from ..isometry import Isometry

FORMATS = ("bits", "signs", "supports", "supports0", "supports1", "characters", "hex", "integers")
CONTAINERS = ("auto", "json", "csv")  # recognised by content, so naming them changes nothing
LAYOUTS = ("rows", "columns", "items")


@dataclass(frozen=True)
class Choices:
    """The arguments of ``read``, and whether the words are meant to have ``one_weight``."""

    one_weight: bool
    n: int | None = None
    w: int | None = None
    format: str | None = None
    layout: str | None = None
    column: str | None = None
    header: bool | None = None
    design: str | None = None
    span: bool | None = None
    parity_check: bool | None = None

    @classmethod
    def checked(cls, one_weight: bool, n: Any, w: Any, format: str | None, given: dict[str, Any]) -> "Choices":
        """Return the choices, or raise an error that names the wrong argument."""
        names = ("layout", "column", "header", "design", "span", "parity_check")
        if unknown := set(given) - set(names):
            raise TypeError(f"read has no argument {min(unknown)!r}; the choices are n, format, {', '.join(names)}")
        layout, column, header, design, span, parity_check = map(given.get, names)
        for name, value, allowed in (("format", format, FORMATS), ("layout", layout, LAYOUTS)):
            if value not in (None, *allowed, *CONTAINERS * (name == "format")):
                raise ValueError(f"{name} must be one of {', '.join(allowed)}, not {value!r}")
        for name, value in (("header", header), ("span", span), ("parity_check", parity_check)):
            if value is not None and not isinstance(value, bool):
                raise TypeError(f"{name} must be True or False, not {value!r}")
        if span and parity_check:
            raise ValueError("span and parity_check exclude each other: the rows either generate the code or check it")
        if isinstance(column, list | tuple | range):
            column = ",".join(map(str, column))
        n, w = (None if value is None else natural_number(name, value) for name, value in (("n", n), ("w", w)))
        column, design = (None if value is None else str(value) for value in (column, design))
        format = None if format in CONTAINERS else format
        return cls(one_weight, n, w, format, layout, column, header, design, span, parity_check)

    @property
    def linear(self) -> bool:
        """Whether the rows are a matrix of a linear code, rather than its words."""
        return bool(self.span or self.parity_check)


class Title(NamedTuple):
    """Numbers such as ``(8,16,3)``, the ``meanings`` that they may have, and whether the code is said to be linear."""

    text: str
    meanings: tuple[dict[str, int], ...]
    linear: bool


class Statement(NamedTuple):
    """A number that a file states about itself, and the words in which it does. A mere remark has the value 1."""

    value: int
    source: str  # for display only
    title: Title | None = None


# The keys that hold numbers: n, d, w, size, least (size), k (dimension), modulus, title (its n) and title_d.
# Remarks on base blocks: base, differences. Remarks on the rows: those of matrices.of_remark, and operation.
Stated = Mapping[str, Statement]


class Notation(Enum):
    """How the words turned out to be written."""

    BITS = auto()
    SIGNS = auto()
    NUMBERS = auto()
    HEXADECIMAL = auto()
    SUPPORTS_FROM_0 = auto()
    SUPPORTS_FROM_1 = auto()
    LISTED_POINTS = auto()


class Reading(NamedTuple):
    """Words of length ``n``, where each came from, how they were read, and what the file states about them."""

    words: list[int]
    n: int
    name: Namer
    notation: Notation
    notes: tuple[str, ...]  # for display only
    first_named_point: int | None = None  # where letters and infinity start among the points
    stated: Stated = MappingProxyType({})
    hint: str | None = None  # another reading that may have been meant
    generators: tuple[Isometry, ...] = ()  # of the group whose orbits the words are, if the file gives one

    @property
    def is_matrix(self) -> bool:
        """Whether the file shows every coordinate of every word."""
        return self.notation in (Notation.BITS, Notation.SIGNS)

    def noting(self, *notes: str) -> "Reading":
        """Return the reading with more said about it."""
        return self._replace(notes=self.notes + notes)

    def description(self) -> str:
        """Return how the file was read, and which of its statements were used."""
        used = [f"{key} = {self.stated[key].value}" for key in ("n", "d", "w", "size") if key in self.stated]
        used += [statement.title.text for statement in self.stated.values() if statement.title]
        return "; ".join(filter(None, (*self.notes, f"it states {', '.join(used)}" * bool(used), self.hint)))


class Part(NamedTuple):
    """One design of a file, not yet read."""

    name: str
    stated: Stated
    read: Callable[[Choices], Reading]


class AmbiguousFile(CodeFileError):
    """A file has more than one reading."""


def ambiguous(what: str, readings: dict[str, str]) -> AmbiguousFile:
    """Return the error that names each reading, with the option that picks it."""
    return AmbiguousFile(f"{what} could be " + ", or ".join(f"{text} ({option})" for option, text in readings.items()))


def could_be_code(words: Sequence[int], choices: Choices, faults: int = 0) -> bool:
    """Return whether the words are distinct, and of one weight if they are meant to be, but for a few ``faults``."""
    if len(set(words)) + faults < len(words):
        return False
    if not choices.one_weight:
        return True
    weights = sorted(word.bit_count() for word in words)
    return weights.count(weights[len(weights) // 2] if choices.w is None else choices.w) + faults >= len(words)
