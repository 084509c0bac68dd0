"""Look at all that was left out. If any of it could be a word or a damaged word, the user must decide."""

import math
import re
from collections.abc import Sequence

import numpy as np

from ...model.arrays import Array
from ..alphabets import named, shown, tokens_of
from ..words import Namer
from .choices import Choices, Doubt, Option
from .columns import NAME_HEADER, Picked
from .fields import numbers_of
from .spelling import Spelled
from .statements import without_claims
from .table import WORD_HEADER, Remark, are_distinct, is_letter, most, place, sampled

ODDS = 200  # against a letter being so rare by chance, from which on it is a doubt
DAMAGE = re.compile(r"#[A-Z/0]+[!?]|#N/A|\.\.\.|\\[vlc]?dots|[\u22ee\u2026]")  # a spreadsheet's error, or rows left out
TOTAL = re.compile(r"(grand )?(total|sum|mean|average)s?", re.IGNORECASE)


class Likeness:
    """Says whether some text resembles the words that were read."""

    def __init__(self, picked: Picked, words: Spelled) -> None:
        self.picked, self.words, sample = picked, words, [tokens_of(text) for text in sampled(picked.texts)]
        self.are_runs = all(len(tokens) == 1 for tokens in sample)
        self.lengths = {len(tokens[0]) for tokens in sample} if self.are_runs else {words.rows.shape[1]}
        self.sizes = self.lengths if self.are_runs else set(map(len, sample))
        self.symbols = set("".join(token for tokens in sample for token in tokens).upper())
        self.symbols |= set("0123456789" if words.grows else "".join(words.alphabet).upper())
        self.symbols |= set("NUT") if set("ACG") <= self.symbols and not words.grows else set()

    def __str__(self) -> str:
        n, alphabet = self.words.rows.shape[1], named(self.words.alphabet)
        return f"are {self.words.note}" if self.words.grows else f"have length {n} and the letters {alphabet}"

    def _strays(self, token: str) -> int:
        return sum(symbol not in self.symbols for symbol in token.upper())

    def _is_near_run(self, token: str) -> bool:
        """Return whether a token is a word but for a slip or two."""
        length, strays = min(self.lengths, key=lambda each: abs(each - len(token))), self._strays(token)
        return length > 2 and strays + abs(length - len(token)) <= max(1, length // 5) and (not strays or length > 4)

    def word_in(self, text: str, is_row: bool) -> str | None:
        """Return the part of a remark that could be a word. Less is needed in a row than in a comment or a field."""
        return self._word_among(without_claims(text) if re.search(r"\d", text) else text, is_row)

    def _word_among(self, text: str, is_row: bool) -> str | None:
        tokens = tokens_of(text)
        runs = tokens if self.are_runs or not self.words.grows else []
        if near := next(filter(self._is_near_run, runs), None):
            return near
        letters = sum(is_letter(token) and not self._strays(token) for token in tokens)
        size, prose = min(self.sizes, key=lambda each: abs(each - letters)), len(tokens) - letters
        if self.are_runs and self.words.grows:
            return None
        is_like = 2 * letters >= size and prose <= letters - 1 if is_row else 4 * letters >= 3 * size and prose < 3
        return text if is_like and letters > 1 else None

    def is_damaged_row(self, row: Sequence[str]) -> bool:
        """Return whether a row next to the words has something like one in their place, or a name like theirs."""
        cell = " ".join(row[k] for k in self.picked.columns if k < len(row)) if row[1:] else row[0]
        stems, last = {re.sub(r"\d+", "0", name) for name in sampled(self.picked.names or [])}, self.picked.texts[-1]
        if DAMAGE.search(cell) or any(re.search(r"\d", each) and re.sub(r"\d+", "0", each) in stems for each in row):
            return True
        if len(tokens := tokens_of(cell)) in self.sizes and most(map(is_letter, tokens)) and not are_distinct(tokens):
            return True  # single letters that are no titles
        if last[0] in "[{(" and any(each[:1] == last[0] for each in row):
            return True
        if not (text := "".join(tokens_of(without_claims(cell)))) or WORD_HEADER.search(cell):
            return False
        if row[1:] and all(re.fullmatch(r"[^\W\d]+\d+", each) for each in row):  # titles such as V1, V2
            return False
        is_prose = any(map(str.islower, text)) and (not last.islower() or " " in " ".join(row))
        has_length = self.are_runs and any(abs(len(text) - length) < 2 for length in self.lengths)
        return (has_length and not is_prose) or (4 if is_prose else 2) * self._strays(text) <= len(text)


def _numbers_the_columns(tokens: list[str]) -> bool:
    return any(tokens == list(map(str, range(first, first + max(3, len(tokens))))) for first in (0, 1))


def _audit_remark(remark: Remark, is_adjacent: bool, like: Likeness, choices: Choices) -> None:
    where, text, row = place(remark.line), remark.text[: 10**4], remark.cells
    if row and (_numbers_the_columns(tokens_of(text)) or list(row) == ["", "0"]):  # as in a data frame
        return
    are_numbers = bool(row) and all(re.fullmatch("[0-9]{1,3}", token) for token in tokens_of(text))
    word = like.word_in(text, bool(row))
    if not (word or are_numbers or (is_adjacent and like.is_damaged_row(row))):
        return
    if remark.is_comment:
        is_cited = len(text.split()) > len(like.picked.others) + 2 and word in like.picked.texts
        if not choices.comments and not is_cited:
            as_word = Option("a word", {"comments": False})
            raise Doubt(f"{where}: {text[:60]!r} could be", Option("a comment", {"comments": True}), as_word)
    elif remark.line:
        header = f"is no header that fits the {len(like.picked.texts)} words, and " * are_numbers
        cause = f"{where}: {text[:60]!r} {header}could be a damaged word: the others {like}"
        keep = [Option("read it as a word", {"header": False})] * (is_adjacent and choices.header is None)
        raise Doubt(cause, *keep, *choices.leaving_out(remark.line))
    elif not choices.design:
        raise Doubt(f"the field {text[:60]!r} could hold a word", Option("leave it out", {"design": 1}))


def _audit_columns(picked: Picked, words: Spelled, like: Likeness) -> None:
    """Refuse if a column that was left out has a word in some of its cells."""
    letters, n = shown(words.alphabet), words.rows.shape[1]
    has_word = re.compile(rf"(?<![\w.])[{re.escape(letters)}]{{{n}}}(?![\w.])").search
    for title, cells in picked.others.items() if n > 3 and like.are_runs else ():
        is_number = not letters.isalpha() and most(cell.isdecimal() for cell in sampled(cells))
        if (
            len(set(cells)) > 1
            and not is_number
            and not NAME_HEADER.fullmatch(title[8:-1])
            and has_word("\n".join(cells))
        ):
            for line, cell, text in zip(picked.lines, cells, picked.texts, strict=False):
                if (word := has_word(cell)) and word[0] != text:
                    keep = Option("read only the words' own column", {"column": numbers_of(picked.columns)})
                    several = Option("read several words on a line", {"layout": "items"})
                    raise Doubt(f"{place(line)} has another word, {word[0]}, in {title}", keep, several)


def _audit_counts(picked: Picked, words: Spelled, choices: Choices) -> None:
    """Refuse to take a column of numbers for words of digits, unless its title or the user says so."""
    are_numbers = not words.grows and all(re.fullmatch(r"[1-9]\d*", text) for text in sampled(picked.texts))
    if are_numbers and len(words.alphabet) > 7 and picked.others and not (picked.is_called_words or choices.q):
        keep = Option("read them as words of digits", {"column": numbers_of(picked.columns)})
        raise Doubt(f"column {numbers_of(picked.columns)} may hold counts, such as {picked.texts[0][:60]}", keep)


def _audit_letters(picked: Picked, words: Spelled, choices: Choices, name: Namer) -> None:
    """Refuse if one row or one column alone raises the number of letters."""
    rows, q = words.rows, len(words.alphabet)
    uses = np.array([np.bincount(column, minlength=q) for column in rows.T]).reshape(-1, q)
    is_counted = words.alphabet[1] in "12"  # digits, and perhaps letters after 9

    def needed(counts: Array) -> int:
        return max(2, int(np.flatnonzero(counts).max(initial=0)) + 1 if is_counted else int(np.count_nonzero(counts)))

    def is_surprising(rest: Array) -> bool:
        odds = ODDS * (1 if is_counted else q)  # since any letter could be the rare one
        return bool(rest.sum() * math.log(needed(total) / needed(rest)) > math.log(odds))

    total, cause = uses.sum(axis=0), f"alone raises the number of letters to {q}"
    keep = Option(f"take the letters {named(words.alphabet)}", {"alphabet": shown(words.alphabet)})
    for letter in np.flatnonzero((total > 0) & (total <= rows.shape[1])):
        position = int((rows == letter).any(axis=1).argmax())
        if is_surprising(total - np.bincount(rows[position], minlength=q)):
            fault = f"{name(position)}: {picked.texts[position][:60]!r} {cause}"
            raise Doubt(fault, keep, *choices.leaving_out(picked.lines[position]))
    for point, own in enumerate(uses):
        if is_surprising(total - own):
            rest = numbers_of(picked.columns[:point] + picked.columns[point + 1 :])
            leave = [Option("leave it out", {"column": rest})] * (len(picked.columns) == len(uses))
            raise Doubt(f"column {picked.columns[point] + 1 if leave else point + 1} {cause}", keep, *leave)


def _audit_last_row(picked: Picked, words: Spelled, choices: Choices) -> None:
    """Refuse a last row of numbers that sums up the others."""
    last, rest = tokens_of(picked.texts[-1]), picked.texts[:-1]
    is_total = bool(picked.names and TOTAL.fullmatch(picked.names[-1]))
    if last[1:] and all(map(str.isdecimal, last)) and not words.grows and len(rest) > 2 and words.rows[-1].max() > 1:
        is_total |= bool(
            (words.rows[:-1].sum(axis=0) == words.rows[-1]).all() and words.rows[-1].max() > words.rows[:-1].max()
        )
    if is_total and picked.columns[1:] and not choices.column:
        keep = Option("a word", {"column": numbers_of(picked.columns)})
        raise Doubt(f"{place(picked.lines[-1])} could be", *choices.leaving_out(picked.lines[-1], "a total"), keep)


def audit(picked: Picked, words: Spelled, choices: Choices, name: Namer) -> None:
    """Raise a doubt unless it is safe to leave out the remarks, the rows above the words, and the other columns."""
    like, rows = Likeness(picked, words), picked.above.as_remarks()
    above = [remark for remark in rows if remark.cells and remark.line < picked.lines[0]]
    header = max(above, default=None)
    for remark in rows:
        is_adjacent = bool(remark.cells) and (not header or remark.line >= header.line)
        if not (remark is header and choices.header):
            _audit_remark(remark, is_adjacent, like, choices)
    _audit_last_row(picked, words, choices)
    if not choices.column:
        _audit_counts(picked, words, choices)
        _audit_columns(picked, words, like)
    if len(words.alphabet) > 2 and not choices.q and not set(words.alphabet) <= set("ACGTUacgtu"):
        _audit_letters(picked, words, choices, name)
