"""Read lines of words, with any titles, header, names and other columns."""

import re
from collections import Counter

from ....errors import CodeFileError
from ...files.choices import ambiguous
from ...files.columns import cells_of, chosen_columns, delimiter_of
from ...files.lines import Line
from ..alphabets import NUCLEOTIDES, numbering
from ..spelling import SAMPLE, closed_up, tokens_of
from .choices import Choices, Entries
from .columns import WORD_NAMES, Column, is_other_name, name_column, word_columns

MAX_TITLES = 20
ROW_IN_BRACKETS = re.compile(r"(?:\w+\s*=\s*)?(?:[\w.]*[\[({]\s*)*([^\[\](){}]*?)[\s,;\])}]*")
LOST = re.compile(r"#[A-Z/0]+[!?]|#?N/?A|nan|NaN|None|null|NULL|\?+")  # what stands for a missing entry
SERIES = re.compile(r"([^\W\d]*)[ _.]?(\d{1,4})")


def _unwrapped(text: str) -> str:
    """Return a row of a list or a matrix without its brackets."""
    match = ROW_IN_BRACKETS.fullmatch(text) if text[0] in "[({" or text.rstrip(",;")[-1:] in "])}" else None
    return closed_up(match[1] if match else text)


def _stem(name: str) -> str:
    return re.sub(r"\d+", "#", name)


def _kind(character: str) -> str:
    return "digit" if character.isdecimal() else "letter" if character.isalpha() else character


class _Table:
    """Lines cut into entries. The lower lines show what a word looks like, so that titles can be told from words."""

    def __init__(self, lines: list[Line], choices: Choices) -> None:
        self.lines, self.choices = lines, choices
        lower = lines[min(len(lines) // 2, MAX_TITLES) :][:SAMPLE]
        self.delimiter = delimiter_of(
            [line.text + "\t" * line.tabs[1] + "x" for line in lower]
        )  # a last field may be empty
        rows = list(map(self.entries, lower))
        self.width = max(Counter(map(len, rows)).most_common(), key=lambda item: item[::-1])[0]
        self.lower = self.columns(lower)

    def entries(self, line: Line) -> list[str]:
        text = "\t" * line.tabs[0] + line.text + "\t" * line.tabs[1] if self.delimiter == "\t" else line.text
        return [entry.strip().removeprefix('="').strip("\"' ") for entry in cells_of(text, self.delimiter)]

    def columns(self, lines: list[Line]) -> list[Column]:
        rows = [row for row in map(self.entries, lines) if len(row) == self.width]
        return [Column(list(entries), self.choices) for entries in zip(*rows, strict=True)]

    def _resembles(self, entry: str, column: Column) -> bool:
        """Return whether an entry may be one of a column, though perhaps a damaged one."""
        run = "".join(tokens_of(entry))
        if column.has_letters and not run.isalpha() and Column([entry], self.choices).has_letters:
            return True
        if column.is_dna or self.choices.alphabet:
            letters = NUCLEOTIDES | {"N"} if column.is_dna else set("".join(numbering(self.choices.alphabet or ())))
            alike = [character in letters or character.upper() in letters for character in run]
        else:
            kinds = set(map(_kind, column.letters))
            alike = [_kind(character) in kinds for character in run]
            if run.isalpha() and len(run) != column.width and 2 * sum(x in column.letters for x in run) <= len(run):
                return False
        return 2 * sum(alike) > len(run) or (2 * sum(alike) == len(run) == column.width)

    def _numbers_the_columns(self, line: Line, entries: list[str]) -> bool:
        """Return whether a line is the header 0, 1, 2, ... or 1, 2, 3, ... of a spreadsheet."""
        labels = entries[not entries[0] :]
        counts = len(labels) > 2 and labels[0] in ("0", "1")
        if not counts or labels != [str(i) for i, _ in enumerate(labels, int(labels[0]))]:
            return False
        highest = max((value for column in self.lower[-len(labels) :] for value in column.values), default=-1)
        if not entries[0] or highest < 0 or int(labels[-1]) > (self.choices.q or 256):
            return True
        if self.delimiter == " " and int(labels[-1]) <= max(highest, (self.choices.q or 0) - 1):
            return False
        if int(labels[-1]) > highest and (
            self.choices.q == int(labels[-1]) or (not self.choices.q and len(self.lines) > 2 * len(labels))
        ):
            return True
        raise ambiguous(f"line {line.number}", {"header=True": "the numbers of the columns", "header=False": "a word"})

    def is_header(self, line: Line) -> bool:
        """Return whether a line has names that columns often have."""
        entries = self.entries(line)
        if len(entries) != self.width:
            return False
        for name, column in zip(entries, self.lower, strict=True):
            if len(name) > 1 and (WORD_NAMES.fullmatch(name.lower()) or is_other_name(name)):
                letters = NUCLEOTIDES if column.is_dna else set("".join(column.letters).upper())
                if len(name) != column.width or not set(name.upper()) <= letters:
                    return name not in column.entries
                if self.width == 1 and name.isupper() != column.entries[0].isupper():
                    readings = {"header=True": "a header", "header=False": "a word"}
                    raise ambiguous(f"line {line.number}", readings)
        return False

    def is_title(self, line: Line) -> bool:
        """Return whether a line above the words is none of them. In doubt it is a word, so that none is lost."""
        entries = self.entries(line)
        if self.is_header(line) or (len(entries) == self.width and self._numbers_the_columns(line, entries)):
            return True
        telling = [i for i, column in enumerate(self.lower) if column.has_words or column.has_letters]
        telling = [i for i in telling if self.lower[i].is_dna] or telling or list(range(self.width))
        for i, (entry, column) in enumerate(zip(entries, self.lower, strict=False)):
            like_names = i not in telling and _stem(entry) != entry and _stem(entry) in map(_stem, column.entries)
            if LOST.fullmatch(entry) or like_names or (self.width > 1 and column.counts_up and entry.isdecimal()):
                return False
        if len(entries) != self.width:  # a title, or a word that has lost or gained an entry
            tokens = tokens_of(line.text)
            fitting = [x for x in tokens if any(self._resembles(x, self.lower[i]) for i in telling)]
            whole = any(len(x) == self.lower[i].width > 2 for x in fitting for i in telling)
            return not whole and 2 * len("".join(fitting)) <= len("".join(tokens))
        names = {i: entries[i] for i in telling if entries[i]}
        if len(names) > 1 and all(SERIES.fullmatch(name) and not name.isdecimal() for name in names.values()):
            return not any(name in self.lower[i].entries for i, name in names.items())
        alike = [self._resembles(name, self.lower[i]) for i, name in names.items()]
        return 2 * sum(alike) < len(alike) or not alike

    def titles(self) -> int:
        """Return the number of lines above the words."""
        if self.choices.header is False:
            return 0
        most = min(MAX_TITLES, len(self.lines) - 1)
        if self.choices.header:
            return next((count for count in range(1, most) if not self._surely_title(self.lines[count])), max(most, 1))
        for count, line in enumerate(self.lines[:most]):
            if not self.is_title(line):
                return count
            if (
                self.is_header(line)
                and not self.is_header(self.lines[count + 1])
                and (self.width == 1 or all(self.entries(line)[1:]))
            ):
                return count + 1
        return most

    def _surely_title(self, line: Line) -> bool:
        try:
            return self.is_title(line)
        except CodeFileError:
            return False

    def text(self, line: Line, entries: list[str], kept: list[int]) -> str:
        """Return the word on a line, unless a lost or added entry may have shifted its columns."""
        if len(kept) == self.width and len(entries) != self.width:
            return " ".join(entries)  # its length will be reported
        short = len(entries) < self.width and (self.delimiter == " " or len(kept) > 1)
        if len(entries) <= max(kept) or short or any(entries[self.width :]):
            raise CodeFileError(f"line {line.number} has {len(entries)} columns, but most lines have {self.width}")
        if not all(parts := [entries[position] for position in kept]):
            raise CodeFileError(f"line {line.number} has an empty field where its word, or a part of it, should be")
        return " ".join(parts)


def read_table(all_lines: list[Line], choices: Choices) -> Entries:
    """Return the words on some lines. The last comment above them may be their header."""
    lines = [line._replace(text=text) for line in all_lines if line.text and (text := _unwrapped(line.text))]
    if not lines:
        raise CodeFileError("the file holds no words")
    table = _Table(lines, choices)
    count = table.titles()
    body, notes = lines[count:], [f"no words up to line {lines[count - 1].number}"] * bool(count)
    only_names = all(
        len(x) > 3 and (WORD_NAMES.fullmatch(x.lower()) or is_other_name(x)) for x in table.entries(lines[-1])
    )
    if not body or (len(body) == 1 and choices.header is None and only_names):
        raise CodeFileError(f"the file holds no words below its header on line {lines[-1].number}")
    comments = [Line(x.number, x.comment) for x in all_lines[:MAX_TITLES] if x.number < body[0].number and not x.text]
    above = table.entries(lines[count - 1]) if count else table.entries(comments[-1]) if comments else []
    is_padded_title = len(above) > 1 and not any(above[1:])  # as a spreadsheet saves it
    names_words = any(WORD_NAMES.fullmatch(x.lower()) for x in above)
    names = above if len(above) == table.width and (names_words or (count and not is_padded_title)) else None
    columns = table.columns(body[:SAMPLE]) or table.lower
    if choices.column is not None:
        kept = chosen_columns(choices.column, names, table.width)
    else:
        kept = word_columns(columns, names, choices, f"line {body[0].number} and on")
    label, rows = name_column(columns, names, kept), list(map(table.entries, body))
    texts = [table.text(line, entries, kept) for line, entries in zip(body, rows, strict=True)]

    def titled(position: int) -> str:
        return repr(names[position]) if names and names[position] else str(position + 1)

    if len(kept) < sum(column.is_filled for column in columns):
        notes.append(f"column {titled(kept[0])}" if len(kept) == 1 else f"columns {', '.join(map(titled, kept))}")
    if choices.layout == "items":
        items = [(word, line.number) for text, line in zip(texts, body, strict=True) for word in tokens_of(text)]
        return Entries([word for word, _ in items], [number for _, number in items], None, tuple(notes))
    labels = None if label is None else [" ".join("".join(row[label : label + 1]).split()) for row in rows]
    notes += [] if label is None else [f"names from column {titled(label)}"]
    return Entries(texts, [line.number for line in body], labels, tuple(notes))
