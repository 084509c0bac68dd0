"""
The one way from a file to the words of a code, for every class.

A file is opened and parsed into tables, of which one is chosen and read. Any step may raise a ``Doubt``.
Each of its options is then tried, so that the user is offered only choices that work.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...errors import CodeFileError, InvalidCode
from ...support.files import PathLike
from ..words import distinct
from .choices import Choices, Doubt, Option
from .containers import content_of, tables_of_container, text_of
from .designs import chosen_tables, paragraphs, repeat_each_other, several
from .notations import tables_of_text
from .reading import Reading, reading_of
from .table import Table

MOST_OPTIONS, MOST_STEPS = 8, 3  # that are tried for one doubt, and doubts that one option may answer in turn


def _joined(tables: list[Table], choices: Choices) -> Reading:
    """Return the words of several tables as one code. Each alone may show too few points or letters."""
    readings = [reading_of(table, choices) for table in tables]
    if any(reading.notes[0] == "supports counted from 0" for reading in readings):
        choices = replace(choices, spelling="supports0")
        readings = [reading_of(table, choices) for table in tables]
    widest = max(readings, key=lambda reading: (len(reading.alphabet), reading.rows.shape[1]))
    common = {"n": widest.rows.shape[1], "alphabet": widest.alphabet if len(widest.alphabet) > 2 else None}
    readings = [reading_of(table, choices.with_arguments(common)) for table in tables]
    if len({reading.alphabet for reading in readings}) > 1:
        raise CodeFileError("the designs have different letters")
    names = [name for reading in readings for name in reading.names or [""] * len(reading.rows)]
    starts = np.cumsum([0, *(len(reading.rows) for reading in readings)])

    def name(position: int) -> str:
        number = int(np.searchsorted(starts, position, side="right"))
        return f"{readings[number - 1].name(position - starts[number - 1])} of design {number}"

    rows, notes = np.concatenate([each.rows for each in readings]), [widest.notes[0], f"{len(tables)} designs joined"]
    return Reading(rows, widest.alphabet, names if any(names) else None, name, notes)


class _Reader:
    """Reads one content under several choices, and parses it again only if these change its tables."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.tables: list[Table] = []
        self.parsed_under: tuple[object, ...] = ()

    def read(self, choices: Choices) -> Reading:
        """Return the reading under some choices, or raise a doubt or an error."""
        if (key := (choices.notation, choices.skip, choices.comments, choices.alphabet)) != self.parsed_under:
            found = None if choices.notation else tables_of_container(self.data, choices)
            self.tables = tables_of_text(text_of(self.data), choices) if found is None else found
            self.parsed_under = key
        tables = chosen_tables(self.tables, choices)
        parts = [] if choices.design or tables[0].is_listed else paragraphs(tables[0])
        if parts[1:] and repeat_each_other(parts):
            raise several(parts)
        try:
            reading = _joined(tables, choices) if tables[1:] else reading_of(tables[0], choices)
        except InvalidCode as error:
            raise CodeFileError(str(error)) from None
        return replace(reading, notes=reading.notes + [f"{len(parts)} paragraphs as one code"] * (len(parts) > 1))

    def outcomes(self, doubt: Doubt, choices: Choices, steps: int) -> Iterator[tuple[Option, bool | str]]:
        """Yield each option, with further ones that it needs, and whether its words are distinct or else its error."""
        for option in doubt.options[:MOST_OPTIONS]:
            try:
                if (changed := choices.with_arguments(option.arguments)) != choices:
                    yield option, len(distinct(rows := self.read(changed).rows)) == len(rows)
            except Doubt as further:
                yield option, further.refusal([], None).args[0]
                for more, outcome in self.outcomes(further, changed, steps - 1) if steps > 1 else ():
                    if not isinstance(outcome, str) and (combined := option.then(more)):
                        yield combined, outcome
                        break
            except ValueError as error:
                yield option, str(error)


def read_content(data: bytes, choices: Choices) -> Reading:
    """Return the words in the content of a file, or raise ``CodeFileError`` with the choices that would read it."""
    reader = _Reader(data)
    try:
        return reader.read(choices)
    except Doubt as doubt:
        outcomes = list(reader.outcomes(doubt, choices, MOST_STEPS))
        valid, repeating = ([option for option, outcome in outcomes if outcome is flag] for flag in (True, False))
        failure = next((outcome for _, outcome in outcomes if isinstance(outcome, str)), None)
        raise doubt.refusal(valid + repeating if len(valid) < 2 else valid, failure) from None


def read_file(path: PathLike, choices: Choices) -> Reading:
    """Return the words of a file. Errors start with its path."""
    try:
        return read_content(content_of(path), choices)
    except CodeFileError as error:
        raise CodeFileError(f"{path}: {error}") from None
