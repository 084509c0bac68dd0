"""Lines with several pieces: they may make one word, be several words, or be a word and other data."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..alphabets import tokens_of
from .choices import Choices, Doubt, Option
from .fields import usual_length
from .table import NUCLEOTIDES, Kind, are_distinct, ascends, kind_of, most, place, sampled

JOINT = re.compile(r"(?<=[A-Za-z]{2})[-+](?=[A-Za-z]{2})")  # between the two indexes of a sample
INDEX_TITLE = re.compile(r"index|i[57]", re.IGNORECASE)
WHOLE_WORDS = ("hex", "integers", "characters")  # the spellings in which a word has no pieces
SEVERAL, WHOLE = Option("several words", {"layout": "items"}), Option("the pieces of one word", {"layout": "rows"})


class Arranged(NamedTuple):
    """The text and the line of each word, a note on how the pieces were taken, and where a second index starts."""

    texts: list[str]
    lines: Sequence[int]
    note: str | None = None
    split: int | None = None


def runs_in(texts: list[str], choices: Choices) -> list[list[str]] | None:
    """Return the runs of letters in each text, if the texts have several."""

    def runs(text: str) -> list[str]:
        return tokens_of(JOINT.sub(" ", text))

    def is_run(token: str) -> bool:
        return kind_of(token) >= Kind.DIGITS or (token.isalpha() and len(token) > 2)

    rows, spelling = list(map(runs, sampled(texts))), choices.spelling or ""
    are_points = most(ascends(row) and all(run.isdecimal() and run[0] != "0" for run in row) for row in rows)
    are_runs = most(row[1:] and most(map(is_run, row)) for row in rows) and not are_points
    are_items = (choices.layout == "items" or spelling in ("hex", "integers")) and any(row[1:] for row in rows)
    return list(map(runs, texts)) if (are_runs and not spelling.startswith("supports")) or are_items else None


class _Sample:
    """The tokens of some pieces by rows, as single ``items``, and ``joined`` into one word for each row."""

    def __init__(self, pieces: list[list[str]], choices: Choices) -> None:
        self.choices, self.rows = choices, [[tokens_of(piece) for piece in row if piece] for row in sampled(pieces)]
        self.items = [piece for row in self.rows for piece in row]
        self.joined = [[token for piece in row for token in piece] for row in self.rows]
        self.are_sets = most(piece[1:] and len(set(piece)) == len(piece) for piece in self.items)
        self.widths = {len(piece) if self.are_sets else len("".join(piece)) for piece in self.items}

    def is_code(self, words: Sequence[list[str]]) -> bool:
        """Return whether these words could be the code, but for a few slips."""
        if self.are_sets:
            return are_distinct(list(map(frozenset, words))) and most(len(set(word)) == len(word) > 1 for word in words)
        texts = list(map("".join, words))
        has_weight = self.choices.one_weight and set("".join(texts)) <= set("01")
        weights = Counter(text.count("1") * has_weight for text in texts)
        has_length = self.choices.n in (None, usual_length(texts))
        return are_distinct(texts) and has_length and 2 * max(weights.values(), default=0) > len(texts)

    def layout(self, has_columns: bool) -> str | None:
        """Return the layout, if only one gives a code. A reading that leaves out a column is never taken unasked."""
        choices, is_alone = self.choices, len(self.rows) == 1
        if choices.spelling in WHOLE_WORDS:
            return "items" if choices.one_weight or choices.spelling == "characters" or is_alone else None
        if is_alone and len(self.items) > 2 and choices.n != len("".join(self.joined[0])):
            return "items"
        as_items = self.is_code(self.items) and (len(self.widths) == 1 or self.are_sets)
        if as_items and (not self.is_code(self.joined) or len(set(map(len, self.rows))) > 1 == len(self.widths)):
            return "items"
        as_column = has_columns and not choices.n and any(map(self.is_code, zip(*self.rows, strict=False)))
        return "rows" if self.is_code(self.joined) and not as_items and not as_column else None

    def options(self) -> list[Option]:
        """Return the readings that take all pieces."""
        if self.choices.spelling in WHOLE_WORDS or not self.items:
            return [SEVERAL]
        if self.are_sets:
            return [SEVERAL, WHOLE]
        options = [SEVERAL._replace(reading=f"words of length {min(self.widths)}")] * (len(self.widths) == 1)
        options.append(WHOLE._replace(reading=f"{WHOLE.reading} of length {len(''.join(self.joined[0]))}"))
        could_be_support = not self.choices.spelling and all(map(ascends, self.joined))
        return options + [Option("a support", {"format": "supports"})] * could_be_support


def _indexes(pieces: list[list[str]], lines: Sequence[int], choices: Choices) -> Arranged:
    """Return the two indexes of each sample as one text."""
    usual = Counter(tuple(map(len, row)) for row in sampled(pieces)).most_common(1)[0][0]
    for line, row in zip(lines, pieces, strict=True):
        if tuple(map(len, row)) != usual:
            own, others = (" and ".join(map(str, lengths)) for lengths in (map(len, row), usual))
            raise Doubt(
                f"{place(line)} has indexes of {own} letters, but most have {others}", *choices.leaving_out(line)
            )
    return Arranged(list(map("".join, pieces)), lines, "two indexes for each sample", usual[0])


def arranged(
    pieces: list[list[str]], lines: Sequence[int], columns: dict[str, str], shown: str, choices: Choices
) -> Arranged:
    """Return the words of rows with several pieces, which may be ``columns``. ``shown`` is the first row as typed."""
    cause, layout = f"{place(lines[0])}: {shown[:60]!r} could be", choices.layout
    is_titled = len(columns) == 2 and all(map(INDEX_TITLE.search, columns.values()))
    are_pairs = most(len(row) == 2 and NUCLEOTIDES.fullmatch("".join(row)) for row in sampled(pieces))
    is_wanted = (is_titled and choices.column) or (choices.samples and (is_titled or JOINT.search(shown)))
    if are_pairs and is_wanted and not layout:
        return _indexes(pieces, lines, choices)
    if not layout and JOINT.search(shown):
        raise Doubt(cause, WHOLE, SEVERAL)
    is_joined = choices.span or choices.parity_check or (choices.column and columns)
    if not (layout or is_joined) and not (layout := (sample := _Sample(pieces, choices)).layout(bool(columns))):
        alone = (Option(f"a word in {title}", {"column": numbers}) for numbers, title in columns.items())
        raise Doubt(cause, *alone, *sample.options())
    if layout == "items":
        own_lines = [line for line, row in zip(lines, pieces, strict=True) for piece in row if piece]
        return Arranged([piece for row in pieces for piece in row if piece], own_lines, "several words on a line")
    glue = " " * any(len(tokens_of(piece)) > 1 for piece in pieces[0])
    texts = [glue.join(row) if all(row) else "" for row in pieces]
    return Arranged(texts, lines, "the groups on a line joined into one word")
