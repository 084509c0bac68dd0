"""Find the columns of a table that hold the words, and the one that holds their names."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from ....cell import MAX_LETTERS
from ....errors import CodeFileError
from ...files.choices import ambiguous
from ...files.columns import OTHER_NAMES
from ..alphabets import NUMBER, are_nucleotides, numbering
from ..spelling import plain_number, tokens_of
from .choices import Choices

WORD_NAMES = re.compile(
    r"(?:(?:dna|rna|index|i[57]|barcode|bc|tag|code)[ _.-]?)?(?:barcode|sequence|seq|word|oligo)s?"
    r"|code|tags?|bc|umi|vectors?|index ?[12]?|i[57]"
)
LABEL_NAMES = re.compile(r"(?:\w+[ _.-]?)?(?:name|id)|label|sample|well")
ONE_LETTER = re.compile(r"\S|[-+]?\d(?:\.\d*(?:[eE][-+]?\d+)?|[eE][-+]\d+)?")
ELEMENT = re.compile(r"(?:\d\*)?(?:z\d|[a-z](?=[+^])|(?<=\*)[a-z])(?:\^\d+)?(?:\+[\w^*]+)*")  # of a field, as z2+1
MEASURES = re.compile(r"length|len|gc.*|tm|plate|lane|set|group")


def mostly(flags: Sequence[bool]) -> bool:
    """Return whether a rule holds but for some damaged entries."""
    return 3 * sum(flags) >= 2 * len(flags) > 0


def is_other_name(name: str) -> bool:
    """Return whether a column of this name is about the words, and holds no part of them."""
    return any(pattern.fullmatch(name.lower()) for pattern in (OTHER_NAMES, LABEL_NAMES, MEASURES))


class Column:
    """The top entries of a column, and what they look like."""

    def __init__(self, entries: list[str], choices: Choices) -> None:
        self.is_filled, self.is_full, self.choices = any(entries), all(entries), choices
        self.entries = entries = list(filter(None, entries)) or [""]
        self.runs = ["".join(tokens_of(entry)) for entry in entries]
        self.width = Counter(map(len, self.runs)).most_common(1)[0][0]
        self.letters = Counter("".join(self.runs))
        numbers = [plain_number(entry) for entry in entries]
        self.values = [int(number) for number in numbers if NUMBER.fullmatch(number) and len(number) < 10]

    @cached_property
    def counts_up(self) -> bool:
        """Whether the entries are consecutive numbers."""
        steps = {later - earlier for earlier, later in zip(self.values, self.values[1:], strict=False)}
        return len(self.values) == len(self.entries) and steps == {1}

    @cached_property
    def has_letters(self) -> bool:
        """Whether each entry is one letter."""
        q, alphabet = self.choices.q, self.choices.alphabet
        if alphabet and mostly([entry in numbering(alphabet) for entry in self.entries]):
            return True
        if mostly([bool(ONE_LETTER.fullmatch(entry) or ELEMENT.fullmatch(entry)) for entry in self.entries]):
            return True
        padded = any(re.fullmatch(r"0\d+", entry) for entry in self.entries)
        large = (q or 0) > 10 or (q is None and not padded)
        return large and mostly([x.isdecimal() and len(x) < 4 and int(x) <= (q or MAX_LETTERS) for x in self.entries])

    @cached_property
    def is_dna(self) -> bool:
        """Whether the entries are runs of nucleotides."""
        return self.width > 1 and mostly([run.isalpha() for run in self.runs]) and are_nucleotides(self.letters)

    @cached_property
    def has_words(self) -> bool:
        """Whether each entry is a run of letters."""
        q, alphabet = self.choices.q, self.choices.alphabet
        if mostly([len(tokens := tokens_of(x)) > 1 and all(map(str.isdecimal, tokens)) for x in self.entries]):
            return True
        if self.width < 2 or (self.counts_up and len(self.entries) > 2):
            return False
        if alphabet:
            letters = set(numbering(alphabet))
            return 3 * sum(self.letters[x] for x in letters) >= 2 * self.letters.total()
        if self.is_dna:
            return True
        one_kind = any(mostly(list(map(kind, self.runs))) for kind in (str.isdecimal, str.isalpha))
        fitting = sum(times for _, times in self.letters.most_common(q))
        return (
            one_kind
            and mostly([len(run) == self.width for run in self.runs])
            and 10 * fitting >= 9 * self.letters.total()
        )


def _span(positions: Sequence[int]) -> str:
    if len(positions) > 1 and list(positions) == list(range(positions[0], positions[-1] + 1)):
        return f'column="{positions[0] + 1}-{positions[-1] + 1}"'
    return f'column="{",".join(str(position + 1) for position in positions)}"'


def _without_row_numbers(columns: list[Column], run: list[int], choices: Choices, where: str) -> list[int]:
    """Leave out a first column that numbers the rows, or names them by single letters."""
    first, rest = columns[run[0]], [columns[position] for position in run[1:]]
    if not rest or choices.layout or choices.n == len(run):
        return run
    numeric = [len(column.values) == len(column.entries) for column in rest]
    if not first.values and all(numeric) and len(set(first.entries)) == len(first.entries) > 1 and len(rest) > 1:
        raise ambiguous(f"{where}: column {run[0] + 1}", {_span(run[1:]): "names", 'layout="rows"': "letters"})
    if not first.counts_up or first.values[0] > 1:
        return run
    highest = max((value for column in rest for value in column.values), default=None)
    if highest is None or choices.n == len(rest):
        return run[1:]
    if first.values[-1] <= max(highest, (choices.q or 0) - 1):
        return run
    if len(first.values) > 2 and (choices.q or first.values[-1] > highest + 1):
        return run[1:]
    if len(first.values) == 2:
        return run
    raise ambiguous(f"{where}: column {run[0] + 1}", {_span(run[1:]): "row numbers", 'layout="rows"': "letters"})


def _one_of(
    candidates: list[int], letters: list[int], columns: list[Column], choices: Choices, where: str
) -> list[int]:
    """Choose among the columns that hold whole words, and those that hold one letter each."""
    if choices.layout == "items" or (choices.layout == "rows" and not letters):
        return candidates
    widths = {_span([i]): ([i], columns[i].width, f"in column {i + 1}") for i in candidates}
    if len(candidates) > 1:
        widths[_span(candidates)] = candidates, sum(columns[i].width for i in candidates), "these columns joined"
    if len(letters) > 2 and not any(columns[i].is_dna for i in candidates):
        widths[_span(letters)] = letters, len(letters), "one letter in each column"
    fitting = {option: way for option, way in widths.items() if way[1] == choices.n} or widths
    if len(fitting) == 1:
        return next(iter(fitting.values()))[0]
    readings = {option: way[2] for option, way in fitting.items()}
    if len(candidates) > 1 and len({columns[i].width for i in candidates}) == 1:
        readings['layout="items"'] = "several on each line"
    raise ambiguous(f"{where}: the words", readings)


def word_columns(columns: list[Column], names: list[str] | None, choices: Choices, where: str) -> list[int]:
    """Return the positions of the columns that hold the words, or refuse a table that leaves them open."""
    filled = [i for i, column in enumerate(columns) if column.is_filled]
    if len(filled) == 1:
        return filled
    if names:
        named = [i for i in filled if WORD_NAMES.fullmatch(names[i].lower()) and columns[i].has_words]
        dna = [i for i in filled if columns[i].is_dna and not is_other_name(names[i])]
        if named:
            chosen = named if any(columns[i].is_dna for i in named) else sorted({*named, *dna})
            return _one_of([i for i in chosen if columns[i].is_dna] or chosen, [], columns, choices, where)
        kept = [i for i in filled if WORD_NAMES.fullmatch(names[i].lower()) or not is_other_name(names[i])]
        if len(named := [i for i in kept if not (names[i].lower() == "index" and columns[i].counts_up)]) == 1:
            return named
        filled = named or filled
    letters = [i for i in filled if columns[i].has_letters]
    words = [i for i in filled if columns[i].has_words and (i not in letters or len(letters) == 1)]
    if words:
        words = [i for i in words if columns[i].is_dna] or words
        return _one_of(words, [i for i in letters if i not in words], columns, choices, where)
    if not letters:
        numeric = [i for i in filled if len(columns[i].values) == len(columns[i].entries) and not columns[i].counts_up]
        if len(numeric) == 1:
            return numeric
        if choices.layout == "rows" or choices.q:
            return filled
        raise CodeFileError(f"{where}: no column looks like words; pass alphabet=, or say which hold them with column=")
    # A column of numbers that are too large for letters is no label: it must be reported.
    seen = {entry for i in letters for entry in columns[i].entries}
    edges = [
        i
        for i, column in enumerate(columns)
        if i in letters or (not column.counts_up and (column.values or seen.intersection(column.entries)))
    ]
    run = [i for i in filled if edges[0] <= i <= edges[-1]]
    return (
        run
        if names and all(names[i] for i in run) and not columns[run[0]].counts_up
        else _without_row_numbers(columns, run, choices, where)
    )


def name_column(columns: list[Column], names: list[str] | None, kept: Sequence[int]) -> int | None:
    """Return the position of a column that tells the words apart, if there is one."""
    others = [
        i
        for i, each in enumerate(columns)
        if i not in kept and each.is_full and len(set(each.entries)) == len(each.entries)
    ]
    labelled = [i for i in others if names and LABEL_NAMES.fullmatch(names[i].lower())]
    texts = [i for i in others if not columns[i].values and not columns[i].is_dna]
    return next(iter([i for i in labelled if i in texts] or texts or labelled), None)
