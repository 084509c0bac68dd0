"""Cut the texts of words into letters: into their characters, or into the numbers or names between separators."""

import re
from collections.abc import Sequence

from ...cell import MAX_LETTERS
from ...errors import InvalidCode
from ..convert import Namer
from ..files.lines import SEPARATORS
from .alphabets import Alphabet, Spelled

SAMPLE = 200  # the words by which a notation is judged
WHOLE_NUMBER = re.compile(r"[-+]?\d{1,9}(\.\d*([eE][-+]?\d\d?)?|[eE][-+]\d\d?)?", re.ASCII)  # 1E3 is a word
SUM = re.compile(r"([a-z]\^?\d*) \+ (?=\w)")  # as Sage prints an element of a field, such as z2 + 1


def closed_up(text: str) -> str:
    """Remove the spaces within the elements of a field, in a list of them."""
    return SUM.sub(r"\1+", text) if " + " in text and "," in text else text


def tokens_of(text: str) -> list[str]:
    """Split text at any of the usual separators."""
    if text.isalnum():
        return [text]
    return closed_up(text).translate(SEPARATORS).split()


def plain_number(token: str) -> str:
    """Return a whole number without a plus, leading zeros or a decimal point, and any other token as it is."""
    return str(int(float(token))) if WHOLE_NUMBER.fullmatch(token) and float(token).is_integer() else token


def _are_pieces(rows: list[list[str]], q: int | None, alphabet: Alphabet | None, name: Namer) -> bool:
    """Return whether the tokens are runs of one-character letters, rather than one letter each."""
    tokens = [token for row in rows for token in row]
    if alphabet and max(map(len, alphabet)) > 1:
        return False
    if 2 * sum(len(row) == 1 for row in rows) > len(rows):
        return True
    runs = [token for token in tokens if len(token) > 1 and token.isalnum()]
    if all(map(str.isalpha, tokens)):
        return bool(alphabet) or 2 * len("".join(runs)) > len("".join(tokens))
    if 2 * len(runs) <= len(tokens):
        return False
    if alphabet or not all(map(str.isdecimal, runs)):
        return bool(alphabet) or all(map(str.isalpha, runs))
    if len({tuple(map(len, row)) for row in rows}) > 1 + len(rows) // 10:
        return False
    if q is not None or max(map(len, runs)) > 3 or max(map(int, runs)) >= MAX_LETTERS:
        return q is None or q <= 10
    if len({tuple(map(len, row)) for row in rows}) > 1:
        return False
    as_numbers, as_digits = max(11, max(map(int, runs)) + 1), max(2, int(max("".join(runs))) + 1)
    raise InvalidCode(
        f"{name(0)}: {' '.join(rows[0])[:80]!r} could be {len(rows[0])} numbers (q={as_numbers}), "
        f"or {len(''.join(rows[0]))} digits (q={as_digits})"
    )


def spelled(texts: Sequence[str], q: int | None, alphabet: Alphabet | None, name: Namer) -> Spelled:
    """
    Return the letters of each word.

    EXAMPLES::

        sage: from sage_cwsdp.codes.qary.spelling import spelled
        sage: spelled(["ACG TTA"], None, None, str), spelled(["0, 11, 3.0"], None, None, str)
        (['ACGTTA'], [['0', '11', '3']])
    """
    if all(map(str.isalnum, texts)) and not (alphabet and max(map(len, alphabet)) > 1):
        return texts
    rows = list(map(tokens_of, texts))
    if _are_pieces(rows[:SAMPLE], q, alphabet, name):
        return list(map("".join, rows))
    plain = {token: token if token in (alphabet or ()) else plain_number(token) for token in set().union(*rows)}
    return [[plain[token] for token in row] for row in rows]
