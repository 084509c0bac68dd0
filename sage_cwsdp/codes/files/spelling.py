"""Turn the texts of words into rows of letters. They may be spelled as letters, signs, supports or numbers."""

import math
import re
import string
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InvalidCode
from ...model.arrays import Array
from ..alphabets import BITS, Alphabet, are_nucleotides, lettered, named, spelled, tokens_of
from ..words import Namer, rows_of_numbers, rows_of_supports
from .choices import Choices, Doubt, Option
from .table import INFINITY, ascends, most, sampled

HEXADECIMAL = re.compile(r"(0[xX])?[\da-fA-F]+", re.ASCII)
SIGN = re.compile(r"-1|[-+1]")


class Spelled(NamedTuple):
    """
    Words as rows, and a ``note`` on their spelling.

    Supports and numbers do not show the length. Zeros may then be added at the end that ``grows``.
    """

    rows: Array
    alphabet: Alphabet
    note: str
    grows: str | None = None
    fixed: int = 0  # the last points, which are named infinity


def _letters(texts: Sequence[str], choices: Choices, name: Namer, points: list[str] | None) -> Spelled:
    alphabet = BITS if choices.spelling == "bits" else choices.alphabet
    if not alphabet or "." not in alphabet:  # a dot stands for 0, as in GAP
        texts = [re.sub(r"(?<![^\s\[(,])\.(?!\d)", "0", text) if "." in text else text for text in texts]
    if most(re.fullmatch("[1.]*", text) and "." in text for text in texts[:99]):
        texts = [text.replace(".", "0") for text in texts]
    if suffix := re.fullmatch(r"[A-Za-z]+(-\d)", texts[0]):  # as the barcodes of cells have
        texts = [text.removesuffix(suffix[1]) for text in texts]
    rows, alphabet = lettered(spelled(texts, choices.q, alphabet, name), choices.q, alphabet, None, name)
    return Spelled(rows, alphabet, "bits" if alphabet == BITS else f"the letters {named(alphabet)}")


def _signs(texts: Sequence[str], choices: Choices, name: Namer, points: list[str] | None) -> Spelled:
    words = []
    for position, text in enumerate(texts):
        tokens = tokens_of(text)
        if stray := SIGN.sub("", "".join(tokens)):
            raise InvalidCode(f"{name(position)}: {stray[0]!r} is no sign", position)
        signs = tokens if tokens[1:] and all(map(SIGN.fullmatch, tokens)) else "".join(tokens)
        words.append("".join("01"[sign[0] == "-"] for sign in signs))
    return Spelled(lettered(words, 2, BITS, None, name).rows, BITS, "signs, with + as 0 and - as 1")


def _numbers(texts: Sequence[str], choices: Choices, name: Namer, points: list[str] | None) -> Spelled:
    base, kind = (16, "hexadecimal") if choices.spelling == "hex" else (10, "decimal")
    numbers = []
    for position, text in enumerate(texts):
        token = " ".join(tokens_of(text))
        own_base = 2 if base == 10 and token.startswith("0b") else base
        if (
            not re.fullmatch({2: "0b[01]+", 10: "[0-9]+", 16: HEXADECIMAL.pattern}[own_base], token)
            or len(token) > 4200
        ):
            raise InvalidCode(f"{name(position)}: {text[:80]!r} is no {kind} number", position)
        numbers.append(int(token, own_base))
    least = max(len(text) - 2 for text in texts) if all(text.startswith("0b") for text in texts) else 0
    rows = rows_of_numbers(numbers, max(least, max(numbers).bit_length()), name)
    return Spelled(rows, BITS, "binary numbers" if least else f"{kind} numbers", "left")


def _supports(texts: Sequence[str], choices: Choices, name: Namer, points: list[str] | None) -> Spelled:
    rows = list(map(tokens_of, texts))
    if choices.spelling == "characters":
        rows = [[x for token in row for x in ([token] if token.lower() in INFINITY else token)] for row in rows]
    used = Counter(token for row in rows for token in row)
    numbers = {token: int(token) for token in used if token.isdecimal() and len(token) < 20}
    base = {"supports0": 0, "supports1": 1}.get(choices.spelling or "", int(0 not in numbers.values()))
    note, top, fixed = f"supports counted from {base}", max(numbers.values(), default=base - 1), 0
    letters = sorted({token.upper() for token in used if len(token) == 1 and token in string.ascii_letters})
    follow = letters == list(string.ascii_uppercase[: len(letters)]) and (top == 9 or not numbers)
    if points:
        numbers, base, note = {point: position for position, point in enumerate(points)}, 0, "supports of listed points"
    else:
        if letters and (follow or choices.spelling == "characters"):  # a slip must not become a point
            numbers |= {x: top + 1 + letters.index(x.upper()) for x in used if x.upper() in letters}
            note, top = "supports with one character for each point", top + len(letters)
        if infinities := [token for token in used if token.lower() in INFINITY]:
            numbers, fixed = numbers | dict.fromkeys(infinities, top + 1), 1
    for position, row in enumerate(rows if used.keys() - numbers.keys() else []):
        if stray := next((token for token in row if token not in numbers), None):
            fault = f"{name(position)}: {texts[position][:80]!r} has {stray!r}, which is no point"
            if stray.upper() in letters:
                raise Doubt(fault, Option("take letters as points", {"format": "characters"}))
            raise InvalidCode(fault, position)
    if hole := next((k + 1 for k, text in enumerate(texts) if re.search(r"\d ?, ?,", text)), None):
        raise InvalidCode(f"{name(hole - 1)} has a list with an empty entry", hole - 1)
    supports = [[numbers[token] for token in row] for row in rows]
    return Spelled(rows_of_supports(supports, len(points) if points else None, base, name), BITS, note, "right", fixed)


Speller = Callable[[Sequence[str], Choices, Namer, "list[str] | None"], Spelled]
SPELLERS: dict[str, Speller] = {
    **dict.fromkeys(("letters", "bits"), _letters),
    **dict.fromkeys(("supports", "supports0", "supports1", "characters"), _supports),
    **dict.fromkeys(("hex", "integers"), _numbers),
    "signs": _signs,
}


def _have_one_weight(tokens: Sequence[str], base: int, least: int) -> bool:
    """Return whether at least so many numbers have one weight, but for a few slips."""
    pattern = HEXADECIMAL if base == 16 else re.compile("[0-9]+")
    weights = Counter(
        int(token, base).bit_count() for token in tokens if pattern.fullmatch(token) and len(token) < 1300
    )
    weight, times = weights.most_common(1)[0] if weights else (0, 0)
    return weight > 1 and times >= least and 10 * times >= 9 * len(tokens)


def _of_several_tokens(rows: list[list[str]], choices: Choices, where: str, are_sets: bool) -> str:
    """Tell supports from letters: a support repeats no point, and mostly lists its points in order."""
    tokens, unrepeated = [token for row in rows for token in row], [len(set(row)) == len(row) for row in rows]
    if not most(unrepeated) or 4 * len(set(map(frozenset, rows))) < 3 * len(rows):
        return "letters"
    if len(set(tokens)) == len(tokens) and _have_one_weight(tokens, 10, 3 if len(rows) == 1 else 6):
        raise Doubt(
            f"{where} could be",
            Option("decimal numbers of one weight", {"format": "integers", "layout": "items"}),
            Option("a support", {"format": "supports"}),
        )
    if most(len(token) == len(tokens[0]) > 2 and ascends(token) for token in tokens) and len(set(tokens)) == len(
        tokens
    ):
        raise Doubt(
            f"{where} could be",
            Option("supports with one character for each point", {"format": "characters"}),
            Option("one support", {"format": "supports"}),
        )
    chance = sum(math.lgamma(len(row) + 1) for row in rows if ascends(row))
    are_sorted = most(map(ascends, rows))
    if are_sets or choices.q == 2 or (are_sorted and chance > math.log(10**4)):
        return "supports"
    return "supports" if not choices.letters and (all(unrepeated) or are_sorted) else "letters"


def _of_one_token(tokens: list[str], choices: Choices, where: str, are_sets: bool) -> str:
    """Tell runs of letters from numbers, and from supports that have one character for each point."""
    text, lengths = "".join(tokens), set(map(len, tokens))
    is_decimal, is_hexadecimal = most(map(str.isdecimal, tokens)), all(map(HEXADECIMAL.fullmatch, tokens))
    is_hexadecimal &= not text.isdecimal() and not text.isalpha()
    options = {
        "characters": Option("a support with one character for each point", {"format": "characters"}),
        "hex": Option("a hexadecimal number", {"format": "hex"}),
        "integers": Option("a decimal number", {"format": "integers"}),
        "supports": Option("a support of one point", {"format": "supports"}),
        "letters": Option("a word of letters", {"q": 16} if is_hexadecimal else {"format": "letters"}),
    }
    if len(set(text)) <= 2 < max(lengths):
        return "letters"
    base = 16 if is_hexadecimal else 10
    are_numbers = is_hexadecimal or (is_decimal and (set(text) & set("789") or choices.q))
    if are_numbers and _have_one_weight(tokens, base, 3 if len(lengths) > 1 or choices.q else 6) and max(lengths) > 1:
        return "hex" if is_hexadecimal else "integers"
    if all(len(set(token)) == len(token) for token in tokens) and most(map(ascends, tokens)):
        is_sure = sum(math.lgamma(len(token) + 1) for token in tokens) > math.log(10**4)
        if (are_sets or text.isalpha()) and (is_sure or not choices.letters):
            return "characters"
        if is_sure or not choices.letters:
            raise Doubt(f"{where} could be", *options.values())
    if is_hexadecimal and choices.q == 2:
        return "hex"
    if text.isalpha() and choices.q == 2 and most(len(set(token)) == len(token) for token in tokens):
        return "characters"
    could_be_numbers = is_decimal and not any(token[:1] == "0" != token for token in tokens) and set(text) & set("789")
    if (
        (choices.q == 2 and is_decimal)
        or (is_hexadecimal and not choices.letters)
        or (could_be_numbers and not (choices.q or choices.letters))
    ):
        raise Doubt(f"{where} could be", *options.values())
    return "letters"


def spelling_of(texts: Sequence[str], choices: Choices, name: Namer, are_sets: bool) -> str:
    """Return how words are spelled, or raise a doubt. ``are_sets`` says that the file speaks of blocks or points."""
    sample = sampled(texts)
    rows, where = list(map(tokens_of, sample)), f"{name(0)}: {texts[0][:60]!r}"
    joined = list(map("".join, rows))
    if choices.alphabet or (choices.q or 2) > 2:
        return "letters"
    if most(text.lower().startswith("0x") for text in joined):
        return "hex"
    if most(re.fullmatch("0b[01]+", text) for text in joined):
        return "integers"
    are_signs = [not SIGN.sub("", text) for text in joined]
    if most(are_signs) and re.search("[-+]", "".join(joined)) and (all(are_signs) or choices.q == 2):
        return "signs"
    if most(text and not text.strip("01.") for text in joined):
        are_points = most(len(set(row)) == len(row) and any(len(token) == 2 for token in row[1:]) for row in rows)
        return "supports" if are_points and are_sets else "bits" if choices.q == 2 else "letters"
    if are_nucleotides(Counter("".join(joined))) and not most(map(ascends, joined)):
        return "letters"
    if any(row[1:] for row in rows) or most(text.startswith("{") for text in sample):
        return _of_several_tokens(rows, choices, where, are_sets or most(text[:1] == "{" for text in sample))
    return _of_one_token(joined, choices, where, are_sets)


def spell(texts: Sequence[str], choices: Choices, name: Namer, points: list[str] | None) -> Spelled:
    """Return words in the spelling of the ``choices``."""
    if "" in texts:
        raise InvalidCode(f"{name(texts.index(''))} has an empty field", texts.index(""))
    for position, text in enumerate(texts[:2000]):
        if "..." in tokens_of(text) or "\\" in text:
            raise InvalidCode(f"{name(position)}: {text[:80]!r} shows that words were left out in printing", position)
    words = SPELLERS[choices.spelling or "letters"](texts, choices, name, points)
    return words._replace(rows=np.ascontiguousarray(words.rows))
