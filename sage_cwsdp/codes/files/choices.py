"""What the user may say about a file, and how the reader asks for it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...cell import natural_number
from ...errors import CodeFileError
from ..alphabets import Alphabet, checked_alphabet

NOTATIONS = ("json", "fasta", "alist", "orbits", "latex", "lists", "csv", "tsv", "words")  # of a file
SPELLINGS = ("letters", "bits", "signs", "supports", "supports0", "supports1", "characters", "hex", "integers")
LAYOUTS = ("rows", "columns", "items")
SWITCHES = ("header", "comments", "span", "parity_check")
KEYWORDS = ("format", "layout", "column", "design", "skip", *SWITCHES)


@dataclass(frozen=True)
class Choices:
    """
    The arguments of ``read``, with ``format`` parted into the file's ``notation`` and the words' ``spelling``.

    The last three fields say what the caller expects: binary words of ``one_weight``; ``letters`` where rows of
    numbers could also be supports; or ``samples``, which may have two indexes each.
    """

    n: int | None = None
    w: int | None = None
    q: int | None = None
    alphabet: Alphabet | None = None
    notation: str | None = None
    spelling: str | None = None
    layout: str | None = None
    column: str | None = None
    design: str | None = None
    skip: str | None = None
    header: bool | None = None
    comments: bool | None = None
    span: bool | None = None
    parity_check: bool | None = None
    one_weight: bool = False
    letters: bool = False
    samples: bool = False

    def with_arguments(self, arguments: Mapping[str, Any]) -> "Choices":
        """Return these choices with some arguments of ``read``, or raise an error that names a wrong one."""
        given = {name: value for name, value in arguments.items() if value is not None}
        if unknown := set(arguments) - {"n", "w", "q", "alphabet", *KEYWORDS}:
            raise TypeError(f"read has no argument {min(unknown)!r}; the choices are n, {', '.join(KEYWORDS)}")
        for name, value in given.items():
            if name in SWITCHES and not isinstance(value, bool):
                raise TypeError(f"{name} must be True or False, not {value!r}")
            if name in ("n", "w"):
                given[name] = natural_number(name, value)
            elif name in ("column", "design", "skip"):
                given[name] = ",".join(map(str, value)) if isinstance(value, list | tuple | range) else str(value)
        for name in str(given.pop("format", "auto")).split(","):
            if name not in ("auto", *NOTATIONS, *SPELLINGS):
                raise ValueError(f"format must be one of {', '.join(NOTATIONS + SPELLINGS)}, not {name!r}")
            if name != "auto":
                given["notation" if name in NOTATIONS else "spelling"] = name
        if given.get("layout") not in (None, *LAYOUTS):
            raise ValueError(f"layout must be one of {', '.join(LAYOUTS)}, not {given['layout']!r}")
        if not re.fullmatch(r"\d{1,9}(-\d{1,9})?(, ?\d{1,9}(-\d{1,9})?)*", given.get("skip", "1")):
            raise ValueError(f'skip must be numbers of lines, such as "1-3,9", not {given["skip"]!r}')
        if given.get("span") and given.get("parity_check"):
            raise ValueError("span and parity_check exclude each other: the rows either generate the code or check it")
        given["q"], given["alphabet"] = checked_alphabet(given.get("q", self.q), given.get("alphabet", self.alphabet))
        return replace(self, **given)

    def skipped(self, last: int) -> set[int]:
        """Return the numbers of the lines to leave out, up to the ``last``."""
        ranges = [list(map(int, part.split("-"))) for part in self.skip.split(",")] if self.skip else []
        return {line for ends in ranges for line in range(ends[0], min(ends[-1], last) + 1)}

    def leaving_out(self, line: int, reading: str = "leave that line out") -> list["Option"]:
        """Return the option to leave out one more line, if the file has lines."""
        return [Option(reading, {"skip": f"{self.skip},{line}" if self.skip else str(line)})] if line > 0 else []


class Option(NamedTuple):
    """One reading of a file, in words, and the arguments that pick it."""

    reading: str
    arguments: Mapping[str, Any]

    def then(self, further: "Option") -> "Option | None":
        """Return this option with one that answers the next doubt. To drop a line is no way to make a reading work."""
        if "skip" in further.arguments:
            return further._replace(reading="leave such lines out") if set(self.arguments) == {"skip"} else None
        is_undone = any(self.arguments.get(name, value) != value for name, value in further.arguments.items())
        return (
            None if is_undone else Option(f"{self.reading}: {further.reading}", {**self.arguments, **further.arguments})
        )

    def __str__(self) -> str:
        values = {name: f'"{value}"' if isinstance(value, str) else value for name, value in self.arguments.items()}
        spelled = ", ".join(f"{name}={value}" for name, value in values.items())
        return f"{self.reading} ({spelled})" if spelled else self.reading


class Doubt(Exception):
    """
    A file cannot be read unless the user picks one of the ``options``. The reader tries each before it offers it.

    The ``cause`` either ends in "could be", or is a fault that stands alone.
    """

    def __init__(self, cause: str, *options: Option) -> None:
        self.cause, self.options = cause, options

    def refusal(self, offered: list[Option], failure: str | None) -> CodeFileError:
        """Return the error for the user, with the options that work, or else the ``failure`` of the first."""
        if not self.cause.endswith("could be"):
            return CodeFileError(self.cause + "; you may " * bool(offered) + ", or ".join(map(str, offered)))
        others = [each.reading for each in self.options if not any(o.reading.startswith(each.reading) for o in offered)]
        readings = ", or ".join([*map(str, offered), *(others if len(offered) < 2 else [])])
        return CodeFileError(f"{self.cause} {readings}" + ("" if offered or not failure else f"; but {failure}"))
