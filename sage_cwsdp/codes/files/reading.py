"""From one table to its code: pick the words, spell them, audit the rest, generate the code, and confirm the claims."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...errors import CodeFileError, InvalidCode
from ...model.arrays import Array
from ..alphabets import Alphabet, tokens_of
from ..isometry import Isometry
from ..words import Namer, distinct, require_size, word_number
from . import generated
from .audit import audit
from .choices import Choices, Doubt, Option
from .claims import Facts, Limit, are_columns_meant, confirmed, stated_length
from .columns import pick
from .spelling import Spelled, spell, spelling_of
from .statements import Claim, Stated, meanings_of, stated_in
from .table import Remark, Table, most, place, sampled

LANES = re.compile(r"(?i)column 'lanes?'")
SHAPE = re.compile(r"(?i)matrix\(.*?, ?(\d+), ?(\d+), ?\)|\bn(row|col) ?= ?(\d+)")


class Sheet(NamedTuple):
    """What a sample sheet adds to its words: where the second index starts, and each one's cell in the column Lane."""

    split: int | None = None
    lanes: Sequence[str] | None = None


PLAIN = Sheet()


@dataclass
class Reading:
    """The words of a file, what names them in messages, ``notes`` on how they were read, and what is left to check."""

    rows: Array
    alphabet: Alphabet
    names: Sequence[str] | None
    name: Namer
    notes: list[str]
    symmetries: Sequence[Isometry] = ()
    distance: Limit | None = None
    weight: Limit | None = None
    hint: str | None = None  # another reading that may have been meant
    sheet: Sheet = PLAIN

    def description(self) -> str:
        """Return how the file was read."""
        return "; ".join([*self.notes, *filter(None, [self.hint])])

    def other_readings(self) -> list[str]:
        """Return what else may have been meant, if the words should have one weight but do not."""
        columns = self.rows.T
        if self.hint or self.notes[0] != "bits" or not Facts.of(columns, 2).w or len(distinct(columns)) < len(columns):
            return [self.hint] if self.hint else []
        return ['the columns make a code, which layout="columns" reads']


def _with_stated(choices: Choices, table: Table, stated: Stated) -> Choices:
    """Return the choices with what the file says of its letters and its format, where the user said nothing."""
    arguments, q = stated.arguments | table.implied, stated.value("q")
    if q and choices.q not in (None, q) and (q > choices.q or stated.matrix):
        raise CodeFileError(f"the file states q = {q}, but is read over {choices.q} letters")
    given = vars(choices) | {"format": choices.spelling}
    arguments = {key: value for key, value in arguments.items() if given[key] is None and key != "n"}
    if q and not choices.q and "alphabet" not in arguments:
        arguments["q"] = q
    try:
        return choices.with_arguments(arguments)
    except (ValueError, TypeError) as error:
        raise CodeFileError(f"what the file states does not fit: {error}") from None


def _unflattened(table: Table, stated: Stated, choices: Choices) -> Table:
    """Return a single flat list as the rows of a matrix whose shape is given, or as numbers that are words."""
    if not table.is_listed or len(table.rows) > 1 or len(table.rows[0]) > 1 or table.implied or not table.is_flat:
        return table
    tokens = tokens_of(table.rows[0][0])
    if shape := SHAPE.search(text := " ".join(remark.text[:500] for remark in table.remarks)):
        count = int(shape[1] or shape[4])
        size = len(tokens) // max(count, 1) if shape[3] == "col" else count
        if not size or len(tokens) % size or (shape[2] and len(tokens) != size * int(shape[2])):
            raise CodeFileError(f"the {len(tokens)} entries do not fill the matrix of {shape[0]}")
        matrix = np.array(tokens).reshape(
            size, -1, order="F" if shape[3] and "byrow=T" not in text.replace(" ", "") else "C"
        )
        return replace(table, rows=[[f"[{' '.join(row)}]"] for row in matrix], lines=range(-1, -size - 1, -1))
    are_numbers = table.lines[0] < 0 and len(set(tokens)) == len(tokens) > 1 and all(map(str.isdecimal, tokens))
    is_open = not (choices.spelling or stated.base_blocks or (choices.q or 2) > 2)
    if (are_numbers and is_open) or most(token.startswith(("0x", "0b")) for token in tokens[:99]):
        implied = {"format": "integers"} if are_numbers else {}
        return replace(table, rows=[[x] for x in tokens], lines=range(-1, -len(tokens) - 1, -1), implied=implied)
    return table


def _lengthened(words: Spelled, length: Limit | None) -> Spelled:
    """Return the words with the length that the user or the file names."""
    size, n = words.rows.shape
    if length is None or length.value == n:
        return words
    if length.value < n or not words.grows:
        raise CodeFileError(f"the words have length {'at least ' * bool(words.grows)}{n}, but {length.source}")
    require_size(size, length.value)
    at = n - words.fixed if words.grows == "right" else 0
    return words._replace(rows=np.insert(words.rows, [at] * (length.value - n), 0, axis=1))


def _finished(reading: Reading, words: Spelled, table: Table, stated: Stated, choices: Choices) -> Reading:
    """Return the reading with its final words: of the right length, and all that follow from a matrix or a group."""
    group, base_name, base_size = table.group, reading.name, len(words.rows)
    if (words.grows == "right" or stated.moduli) and (modulus := generated.cyclic_modulus(stated)):
        words, group = generated.shifts(words, modulus, stated)
    if are_columns_meant(words, stated, choices):
        words = words._replace(rows=np.ascontiguousarray(words.rows.T))
        reading.names, reading.name = None, lambda position: f"column {position + 1}"
        reading.notes.append("the columns are the words")
    own = Limit(table.implied["n"], "its head says otherwise") if "n" in table.implied else stated_length(words, stated)
    asked = None if choices.n is None else Limit(choices.n, f"n = {choices.n}")
    if words.grows and not (own or asked or table.points):
        if group:
            raise CodeFileError("numbers do not show the length on which the group acts; pass n=")
        reading.notes.insert(1, "the length is the least possible")
    words = _lengthened(words, own)
    kind, whole = generated.matrix_kind(words, stated, choices), _lengthened(words, asked)
    reading.rows = whole.rows
    if kind:
        reading.rows, note = generated.linear_code(whole, kind, choices)
        reading.name = word_number
    elif group:
        reading.symmetries = [Isometry.moving(images, len(words.alphabet)) for images in group(whole.rows.shape[1])]
        reading.rows, note = generated.orbits(whole.rows, reading.symmetries)
        reading.name = lambda position: base_name(position) if position < base_size else "an image of a base word"
    elif choices.span is None:
        reading.hint = generated.echelon_hint(words)
    if kind or group:
        reading.names, reading.notes = None, [*reading.notes, note]
    if not len(reading.rows):
        raise CodeFileError(f"the file gives no words of weight {choices.w}")
    require_size(*reading.rows.shape)
    checked = reading.rows if kind or group else words.rows  # which a larger n only lengthens
    reading.distance, reading.weight = confirmed(checked, words, stated.claims, bool(kind), choices)
    reading.notes += [f"it states {', '.join(claim.text for claim in stated.claims)}"] if stated.claims else []
    return reading


def _reading(table: Table, choices: Choices, first_line: Sequence[Claim] = ()) -> Reading:
    stated = stated_in(table.remarks if table.is_listed else table.part(0, table.first_holding(None) or 0).as_remarks())
    table = _unflattened(table, stated, choices)
    choices = _with_stated(choices, table, stated)
    is_matrix = bool(stated.matrix) and choices.span is not False
    picked = pick(table, replace(choices, n=choices.n or stated.value("n"), span=choices.span or is_matrix))
    stated = stated_in(picked.above.as_remarks())
    stated.claims += first_line
    choices, lines, names = _with_stated(choices, table, stated), picked.lines, picked.names

    def name(position: int) -> str:
        own = names[position] if names else ""
        return f"{own} on {place(lines[position])}" if own and lines[position] > 0 else own or place(lines[position])

    try:
        are_sets = bool(table.points or stated.speaks_of_sets or stated.value("w"))
        spelling = choices.spelling or spelling_of(picked.texts, choices, name, are_sets)
        words = spell(picked.texts, replace(choices, spelling=spelling), name, table.points)
    except InvalidCode as error:
        raise Doubt(str(error), *choices.leaving_out(0 if error.position is None else lines[error.position])) from None
    audit(picked, words, choices, name)
    notes = [words.note, *picked.notes, *([f"the list {table.name!r}"] if table.name and table.is_listed else [])]
    reading = _finished(Reading(words.rows, words.alphabet, names, name, notes), words, table, stated, choices)
    lanes = next((cells for title, cells in picked.others.items() if LANES.fullmatch(title)), ())
    reading.sheet = Sheet(picked.split, lanes if reading.name is name and len(lanes) == len(reading.rows) else None)
    return reading


def _could_be_word(numbers: list[int], has_shape: bool, rest: Reading, choices: Choices) -> bool:
    """Return whether a first line of numbers, which the other lines bear out as a header, could also be a word."""
    facts = Facts.of(rest.rows, len(rest.alphabet))
    if not rest.notes[0].startswith("supports"):
        return has_shape and all(str(number) in rest.alphabet for number in numbers)
    if numbers[:2] == [facts.n, facts.w] and len(numbers) == 3 and facts.is_steiner_system(numbers[2]):
        return False  # no block can be added
    is_odd = not has_shape and facts.w is not None and (choices.one_weight or numbers[2:] or facts.size in numbers)
    return len(set(numbers)) == len(numbers) and not is_odd


def reading_of(table: Table, choices: Choices) -> Reading:
    """Return the code of a table. A first line of numbers is a header if the other lines bear it out."""
    first = None if table.is_listed or choices.header is False else table.first_holding(choices.alphabet)
    tokens = [] if first is None or table.rows[first][0][:1] in tuple("[{(") else tokens_of(" ".join(table.rows[first]))
    are_counts = 0 < len(tokens) < 6 and all(re.fullmatch("[1-9][0-9]{0,7}", token) for token in tokens)
    if (
        first is None
        or not are_counts
        or not (below := [tokens_of(" ".join(row)) for row in sampled(table.rows, first + 1)])
    ):
        return _reading(table, choices)
    numbers, line, text = list(map(int, tokens)), table.lines[first], " ".join(tokens)
    has_shape = most(len(row) == len(tokens) and (row[1:] or len(row[0]) == len(text)) for row in below)
    largest = max((int(token) for row in below for token in row if token.isdecimal() and len(token) < 9), default=0)
    stands_out = numbers[0] >= largest or max(numbers) > largest or len(table.rows) - first - 1 in numbers
    claim = Claim(Remark(line, text), text, meanings_of(numbers), may_count_rows=True)
    if not claim.meanings or not (choices.header or not has_shape or (stands_out and numbers[1:] and max(numbers) > 1)):
        return _reading(table, choices)
    rest = replace(table.part(first + 1), remarks=table.part(0, first).as_remarks())
    try:
        reading = _reading(rest, replace(choices, header=None), [claim])
    except (Doubt, CodeFileError, InvalidCode) as error:
        try:
            return _reading(table, choices)
        except Doubt:
            if has_shape or not isinstance(error, Doubt):
                raise
            raise error from None
    if choices.header is None and _could_be_word(numbers, has_shape, reading, choices):
        header, word = Option("a header", {"header": True}), Option("a word", {"header": False})
        raise Doubt(f"line {line}: {text!r} could be", header, word)
    reading.notes.insert(1, f"no words up to line {line}")
    return reading
