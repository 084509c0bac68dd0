"""Choose among the tables of a file. One that holds no words becomes remarks, so that the audit sees it."""

from dataclasses import replace
from itertools import pairwise

from ...errors import CodeFileError
from .choices import Choices, Doubt, Option
from .table import WORD_HEADER, Kind, Table, holds_word, kind_of, sampled

MOST_NAMED = 4  # of the designs, in a refusal


def _strength(table: Table, choices: Choices) -> int:
    """Return 2 for a table of words, 1 if it may have one word, and 0 if it shows none."""
    rows = [row for row in sampled(table.rows) if holds_word(row, choices.alphabet)]
    if len(rows) == 1 and table.is_listed:
        return 1 + (
            not table.is_flat
            or bool(WORD_HEADER.search(table.name))
            or max(map(kind_of, rows[0])) in (Kind.DIGITS, Kind.LETTERS)
        )
    if not rows and table.is_listed and len(table.rows) > 1:  # words over any letters look like names
        return 2 * (len({len(row[-1]) for row in table.rows}) == 1 and all(row[-1].isupper() for row in table.rows))
    return min(len(rows), 2)


def paragraphs(table: Table) -> list[Table]:
    """Return the parts of a table between its blank lines."""
    used = {remark.line for remark in table.remarks}
    gaps = [
        k for k, (a, b) in enumerate(pairwise(table.lines), 1) if b > a + 1 and not used.issuperset(range(a + 1, b))
    ]
    parts = [table.part(start, end) for start, end in zip([0, *gaps], [*gaps, None], strict=True)]
    return [part for part in parts if holds_word(part.rows[-1])] or [table]


def several(designs: list[Table]) -> Doubt:
    """Return the doubt which of some designs is meant."""
    names, options = [table.name for table in designs], []
    for number, table in enumerate(designs[:MOST_NAMED], 1):
        is_named = table.name and names.count(table.name) == 1
        start = f" from line {table.lines[0]}" * (table.lines[0] > 0)
        options.append(Option(f"take {repr(table.name) if is_named else 'the one'}{start}", {"design": number}))
    options.append(Option("join them", {"design": "all"}))
    if all(table.is_listed and kind_of(table.rows[0][0]) != Kind.LIST for table in designs):
        options.append(Option("take each list as a row of several words", {"layout": "items"}))
    return Doubt(f"the file holds {len(designs)} designs or lists", *options)


def chosen_tables(tables: list[Table], choices: Choices) -> list[Table]:
    """Return the one table that is meant, or several if the user joins them."""
    if not (tables := [table for table in tables if table.rows]):
        raise Doubt("the file holds no words", Option("read those in its comments", {"comments": False}))
    strengths = [_strength(table, choices) for table in tables]
    if not any(strengths):
        strengths = [len(table.rows) > 1 or not tables[1:] for table in tables]
    designs = [table for table, strength in zip(tables, strengths, strict=True) if strength == max(strengths)]
    rest = [table for table, strength in zip(tables, strengths, strict=True) if strength < max(strengths)]
    if choices.design not in (None, "all"):
        designs = designs if designs[1:] or not choices.design.isdecimal() else paragraphs(designs[0])
        chosen = [table for number, table in enumerate(designs, 1) if choices.design in (str(number), table.name)]
        if not chosen:
            raise CodeFileError(f"there is no design {choices.design!r}; the file holds {len(designs)}")
        designs, rest = chosen[:1], [] if designs[1:] else rest
    elif designs[1:] and not choices.design and choices.layout != "items":
        raise several(designs)
    remarks = designs[0].remarks + [remark for table in rest for remark in table.as_remarks()]
    return [replace(designs[0], remarks=remarks), *designs[1:]]


def repeat_each_other(parts: list[Table]) -> bool:
    """Return whether paragraphs share so many rows that they are rather several codes than one with a slip."""
    rows = [set(map(tuple, part.rows)) for part in parts if len(part.rows) > 1]
    return sum(map(len, rows)) - len(set().union(*rows)) > 1
