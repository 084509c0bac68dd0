"""Decide what rows of tokens mean: bits, supports, or hexadecimal or decimal numbers."""

import re
from collections.abc import Sequence
from decimal import Decimal

from ...errors import CodeFileError
from .. import convert
from .lines import Row

FORMATS = ("bits", "supports", "supports0", "supports1", "hex", "integers")
NUMBER = re.compile(r"\+?\d{1,1300}(\.0*)?|\d(\.\d{1,30})?[eE]\+?0?\d")
HEXADECIMAL = re.compile(r"(0[xX])?[0-9a-fA-F]{1,1024}")
SAMPLE = 200  # rows looked at to recognise the notation; all rows are checked against it


def _is_binary(row: Row) -> bool:
    return not "".join(row.tokens).strip("01")


def _integer(token: str, row: Row) -> int:
    if token.isascii() and token.isdigit() and len(token) < 1300:
        return int(token)
    if not NUMBER.fullmatch(token) or Decimal(token) != int(Decimal(token)):
        raise CodeFileError(f"line {row.number}: {token[:40]!r} is not a whole number")
    return int(Decimal(token))


def _bit_string(row: Row) -> str:
    text = "".join(row.tokens)
    if not text.strip("01"):
        return text
    return "".join(
        str(_integer(t, row)) if ("." in t or "+" in t) and NUMBER.fullmatch(t) else t.removeprefix("0b")
        for t in row.tokens
    )


def _mostly(flags: Sequence[bool]) -> bool:
    return 2 * sum(flags) >= len(flags)


def _single_number_format(rows: Sequence[Row]) -> str:
    tokens = [row.tokens[0] for row in rows if row.tokens]
    if any(HEXADECIMAL.fullmatch(token) and not token.isdigit() for token in tokens):
        return "hex"
    readings = {"integers": 10, "hex": 16}
    fitting = [
        name for name, base in readings.items() if len({int(t, base).bit_count() for t in tokens if t.isdecimal()}) == 1
    ]
    if len(fitting) == 1 and len(tokens) > 3:
        return fitting[0]
    raise CodeFileError(
        f"line {rows[0].number}: {tokens[0][:40]!r} could be a decimal or hexadecimal word, or a single point; "
        'say which with format="integers", format="hex" or format="supports"'
    )


def detect_format(rows: Sequence[Row]) -> str:
    """Return the notation that most rows are in."""
    sample = rows[:SAMPLE]
    if _mostly([not _bit_string(row).strip("01") for row in sample]) and not all(
        row.tokens == ["0b"] for row in sample
    ):
        # "0 1" and "1 10 11" are supports if the other rows are.
        looks_like_support = [
            len(set(row.tokens)) == len(row.tokens) > 1 and max(map(len, row.tokens)) < 3 for row in sample
        ]
        if not all(looks_like_support) or (
            len({len(_bit_string(row)) for row in sample}) == 1 and all(map(_is_binary, sample))
        ):
            return "bits"
    return (
        _single_number_format(sample)
        if _mostly([len(row.tokens) == 1 for row in sample])
        and not (len(sample) == 2 and len(sample[0].tokens) != len(sample[1].tokens))
        else "supports"
    )


def is_title(row: Row, data: Row) -> bool:
    """Return whether a row with other characters is a title or header, rather than a damaged word like ``data``."""
    text = " ".join(row.tokens)
    numeric = [token for token in row.tokens if NUMBER.fullmatch(token)]
    holds_a_word = len(numeric) == len(data.tokens) > 1 or (
        _is_binary(data) and len("".join(numeric)) == len("".join(data.tokens)) > 3
    )
    if holds_a_word and len(row.tokens) == len(numeric) + 1:
        return False
    if len(row.tokens) == len(data.tokens) > 1:
        return len(numeric) * 2 < len(row.tokens)
    if len(data.tokens) == 1 and abs(len(text) - len(data.tokens[0])) <= 1:
        alphabet = "01" if _is_binary(data) else "0123456789abcdefABCDEF"
        if sum(character not in alphabet for character in text) <= max(1, len(text) // 8):
            return False
    return not text[0].isdigit() or bool(re.search(r"[^\W\d]{3}|[-=(/]", text))


def is_data(row: Row) -> bool:
    """Return whether a row could be a word in some notation."""
    if len(row.tokens) == 1 and HEXADECIMAL.fullmatch(row.tokens[0]):
        return True
    return all(NUMBER.fullmatch(token.rstrip(":)")) or not token.removeprefix("0b").strip("01") for token in row.tokens)


def without_numbering(rows: list[Row], labelled: bool) -> list[Row]:
    """Drop a first column 1, 2, 3, ... if it is marked or ``labelled`` as one, or cannot be part of the words."""
    if (
        len(rows) < 3
        or any(len(row.tokens) < 2 for row in rows[:SAMPLE])
        or rows[0].tokens[0].rstrip(":.)") not in ("0", "1")
    ):
        return rows
    first = int(rows[0].tokens[0][0])
    if any(not row.tokens or row.tokens[0].rstrip(":.)") != str(index) for index, row in enumerate(rows, first)):
        return rows
    rest = [Row(row.number, row.tokens[1:]) for row in rows]
    marked = not rows[0].tokens[0].isdigit()
    return (
        rest
        if marked or labelled or all(_is_binary(row) and len("".join(row.tokens)) > 2 for row in rest[:SAMPLE])
        else rows
    )


def _numbers(row: Row, format: str) -> int:
    if len(row.tokens) != 1:
        raise CodeFileError(f"line {row.number}: expected one number, found {len(row.tokens)}")
    if format == "integers":
        return _integer(row.tokens[0], row)
    if not HEXADECIMAL.fullmatch(row.tokens[0]):
        raise CodeFileError(f"line {row.number}: {row.tokens[0][:40]!r} is not hexadecimal")
    return int(row.tokens[0], 16)


def words_of(rows: Sequence[Row], n: int | None, format: str) -> convert.Words:
    """Return the words in one of ``FORMATS``."""

    def name(position: int) -> str:
        return f"line {rows[position].number}"

    if format == "bits":
        return convert.from_strings([_bit_string(row) for row in rows], n, name)
    if format in ("hex", "integers"):
        return convert.from_integers([_numbers(row, format) for row in rows], n, name)
    supports = [[_integer(token, row) for token in row.tokens] for row in rows]
    return convert.from_supports(supports, n, None if format == "supports" else int(format[-1]), name)


def header_length(rows: Sequence[Row], format: str | None) -> int | None:
    """
    Return the length if the first row is a numeric header, or 0 if it is one that states no length.

    A header numbers the columns, or gives the number of words, or gives `n, d, w` and perhaps that number.
    """
    first, body = rows[0], rows[1 : SAMPLE + 1]
    if len(body) < 2 or not all(token.isdecimal() and len(token) < 8 for token in first.tokens):
        return None
    numbers, width = list(map(int, first.tokens)), len(body[0].tokens)
    binary = all(map(_is_binary, body))
    if binary and len(numbers) == width > 2 and numbers in (list(range(width)), list(range(1, width + 1))):
        return width
    if binary:
        same_shape, weight = (
            _is_binary(first) and len("".join(first.tokens)) == len("".join(body[0].tokens)),
            "".join(body[0].tokens).count("1"),
        )
    else:
        same_shape, weight = any(len(row.tokens) == len(numbers) for row in body), width
    states_cell = (
        len(numbers) in (3, 4)
        and numbers[0] > max(numbers[1:3])
        and numbers[2] == weight
        and numbers[3:] in ([], [len(rows) - 1])
    )
    if not same_shape:
        return (
            numbers[0]
            if states_cell
            else 0
            if len(numbers) <= 4 and len(rows) - 1 in (numbers[0], numbers[-1])
            else None
        )
    if (
        states_cell
        and not binary
        and format is None
        and all(row.tokens == sorted(row.tokens, key=lambda t: (len(t), t)) for row in body)
    ):
        raise CodeFileError(
            f'line {first.number}: this is a support or a header "n d w"; start it with # or pass format="supports"'
        )
    return None
