"""Cut words into letters, find the alphabet in which they are written, and number its letters."""

import re
import string
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..cell import MAX_LETTERS, natural_number
from ..errors import InvalidCode
from ..model.arrays import Array
from .fields import field_letters
from .words import Namer, described, require_size

Alphabet = tuple[str, ...]
Letters = Sequence[Sequence[str]]  # words, each a string of one-character letters or a list of letters

NUCLEOTIDES, SETS_OF_NUCLEOTIDES = frozenset("ACGTU"), frozenset("NRYSWKMBDHV")  # the second as IUPAC writes them
LETTER = re.compile(r"[^\s,;|&:\"'\[\]{}()#%>=\\$/]+")  # without what files use for other things
BITS = ("0", "1")
SAMPLE = 200  # the words by which a notation is judged
SEPARATORS = str.maketrans(dict.fromkeys(",;|&\"'[]{}()\u2018\u2019\u201c\u201d", " "))
WHOLE_NUMBER = re.compile(
    r"\+[1-9]\d{0,8}|[-+]?\d{1,9}(\.\d*([eE][-+]?\d\d?)?|[eE][-+]\d\d?)", re.ASCII
)  # 1E3 is a word
SUFFIXED = re.compile(r"(0x[\da-fA-F]+?|0b[01]+|\d+)(?:[uUlL]{1,3}|_?[iu](?:8|16|32|64))")  # in C, Rust and R
TRUTH_VALUES = {"false": "0", "true": "1"}
SUM = re.compile(r"([a-z]\d?(?:\^\d+)?|\$\.1) \+ (?=\w)")  # as Sage prints an element of a field, such as z2 + 1
NUMBER = re.compile(r"0|-?[1-9]\d*", re.ASCII)


class Lettered(NamedTuple):
    """Words as rows of the numbers of their letters."""

    rows: Array
    alphabet: Alphabet


def digits(q: int) -> Alphabet:
    """Return the alphabet of the numbers from 0."""
    return tuple(map(str, range(q)))


def shown(alphabet: Sequence[str]) -> str:
    """Return an alphabet as ``alphabet=`` takes it."""
    return ("" if max(map(len, alphabet)) == 1 else ",").join(alphabet)


def named(alphabet: Sequence[str]) -> str:
    """Return an alphabet for a message."""
    is_run = alphabet[0].isdecimal() and tuple(alphabet) == digits(int(alphabet[0]) + len(alphabet))[-len(alphabet) :]
    return f"{alphabet[0]} to {alphabet[-1]}" if is_run else shown(alphabet)


def checked_alphabet(q: Any, alphabet: Any) -> tuple[int | None, Alphabet | None]:
    """Return the arguments ``q`` and ``alphabet``, or raise an error that names the wrong one."""
    if q is not None and (q := natural_number("q", q, minimum=2)) > MAX_LETTERS:
        raise ValueError(f"q must be at most {MAX_LETTERS}, not {q}")
    if alphabet is None:
        return q, None
    if isinstance(alphabet, str):
        alphabet = re.findall(r"[^\s,]+" if re.search(r"[\s,]", alphabet.strip()) else r"\S", alphabet)
    elif not isinstance(alphabet, Iterable) or isinstance(alphabet, set | frozenset | bytes):
        raise TypeError(f'alphabet must be letters in order, such as "ACGT", not {described(alphabet)}')
    letters = tuple(str(letter).replace(" ", "") for letter, _ in zip(alphabet, range(MAX_LETTERS + 1), strict=False))
    if not 2 <= len(letters) <= MAX_LETTERS:
        raise ValueError(f"alphabet must have from 2 to {MAX_LETTERS} letters")
    for letter, times in Counter(letters).items():
        if times > 1 or not LETTER.fullmatch(letter):
            raise ValueError(f"alphabet has {letter!r}{' twice' if times > 1 else ', which cannot be a letter'}")
    if q not in (None, len(letters)):
        raise ValueError(f"the alphabet {named(letters)} has {len(letters)} letters, but q = {q}")
    return len(letters), letters


def _upper(counts: Counter[str]) -> Counter[str]:
    folded: Counter[str] = Counter()
    for letter, times in counts.items():
        folded[letter.upper()] += times
    return folded


def are_nucleotides(counts: Counter[str]) -> bool:
    """Return whether letters that occur so often are meant as DNA or RNA, perhaps with a few others among them."""
    folded = _upper(counts)
    present = NUCLEOTIDES & set(folded)
    if len(folded) > 1 and set(folded) == set(string.ascii_uppercase[: len(folded)]):
        return False
    only_iupac = set(folded) <= NUCLEOTIDES | SETS_OF_NUCLEOTIDES and len(present) >= (2 if "N" in folded else 3)
    return only_iupac or 2 * sum(folded[letter] for letter in present) > folded.total()


def _filled(letters: Sequence[str], q: int, spare: Iterable[str]) -> Alphabet:
    """Add unused letters, up to ``q`` in all."""
    taken = {letter.upper() for letter in letters}
    more = (letter for letter in dict.fromkeys(chain(spare, digits(2 * MAX_LETTERS))) if letter.upper() not in taken)
    return (*letters, *more)[:q]


def _nucleotide_alphabet(counts: Counter[str], q: int | None) -> Alphabet:
    folded = _upper(counts)
    if q is None and folded["T"] and folded["U"]:
        raise InvalidCode('T and U both occur: they could be one letter (q=4), or two (alphabet="ACGTU")')
    four, by_use = "ACGU" if folded["U"] > folded["T"] else "ACGT", [letter for letter, _ in folded.most_common()]
    if q and q < 4:
        letters = sorted(_filled([letter for letter in by_use if letter in four], q, four))
    else:
        others = [letter for letter in by_use if letter not in four and letter.isalpha()]
        letters = list(_filled([*four, *others], q or 4, "XYZ" + string.ascii_uppercase))
    return tuple(map(str.lower, letters)) if "".join(counts).islower() else tuple(letters)


def _number_alphabet(values: set[int], q: int | None) -> Alphabet:
    """Count from 0 if 0 occurs or fits, and else from 1."""
    first = 0 if 0 in values or (q and max(values) < q) else 1
    size = q or min(max(2, max(values) + 1 - first), MAX_LETTERS)
    return digits(first + size)[first:]


def _other_alphabet(counts: Counter[str], q: int | None) -> Alphabet:
    folded = _upper(counts)
    if len(folded) < len(counts) and q != len(counts):
        if q is None or q > len(counts):
            raise InvalidCode(
                f'upper and lower case could be the same letters (alphabet="{shown(sorted(folded))}"), '
                f'or different ones (alphabet="{shown(sorted(counts))}")'
            )
        counts = folded
    letters = [letter for letter, _ in counts.most_common(q or MAX_LETTERS)]
    letters.sort(key=lambda letter: (0, int(letter), "") if NUMBER.fullmatch(letter) else (1, 0, letter))
    spare = string.ascii_lowercase if "".join(letters).islower() else string.ascii_uppercase
    return _filled(letters, q or max(2, len(letters)), spare)


def inferred(counts: Counter[str], q: int | None) -> Alphabet:
    """
    Return the alphabet of letters that occur so often. It leaves out those that look like slips.

    EXAMPLES::

        sage: from collections import Counter
        sage: from sage_cwsdp.codes.alphabets import inferred, shown
        sage: [shown(inferred(Counter(text), None)) for text in ("0031", "1132", "GATTAN", "xxy")]
        ['0123', '123', 'ACGT', 'xy']
    """
    counts = Counter({letter: times for letter, times in counts.items() if LETTER.fullmatch(letter)})
    if not counts:
        return digits(q or 2)
    if are_nucleotides(counts):
        return _nucleotide_alphabet(counts, q)
    numbers = {letter for letter in counts if NUMBER.fullmatch(letter) and len(letter) < 9 and int(letter) >= 0}
    others = set(counts) - numbers
    after_nine = sorted({letter.upper() for letter in others})
    if others and "9" in numbers and after_nine == list(string.ascii_uppercase[: len(after_nine)]):
        base36 = string.digits + (string.ascii_lowercase if "".join(others).islower() else string.ascii_uppercase)
        return _filled([], q or 10 + len(after_nine), base36)
    signed = others <= {"+", "-"} and numbers <= {"0"}
    if numbers and not (others and (q == len(counts) or signed or all(map(NUMBER.fullmatch, others)))):
        if 2 * sum(counts[letter] for letter in numbers) >= counts.total() or not "".join(others).isalpha():
            return _number_alphabet(set(map(int, numbers)), q)
        counts = Counter({letter: counts[letter] for letter in others})
    elif q != len(counts) and (alphabetic := {x: times for x, times in counts.items() if x.isalpha()}):
        counts = Counter(alphabetic)
    return _other_alphabet(counts, q)


def numbering(alphabet: Alphabet) -> dict[str, int]:
    """Return the number of each letter: in either case unless that matters, and with T and U alike in DNA and RNA."""
    numbers = {letter: number for number, letter in enumerate(alphabet)}
    upper = {letter.upper(): number for letter, number in numbers.items()}
    if len(upper) < len(numbers):
        return numbers
    if set(upper) in (set("ACGT"), set("ACGU")):
        upper |= dict.fromkeys("TU", upper.get("T", upper.get("U", 0)))
    return {letter.lower(): number for letter, number in upper.items()} | upper | numbers


def _text(word: Sequence[str]) -> str:
    return (word if isinstance(word, str) else " ".join(word))[:80]


def _common_length(words: Letters, n: int | None, name: Namer) -> int:
    lengths = list(map(len, words))
    length = Counter(lengths).most_common(1)[0][0] if n is None else n
    require_size(len(words), length)
    for position, own in enumerate(lengths if lengths.count(length) < len(lengths) else []):
        if own != length:
            expected = f"{name(lengths.index(length))} has length {length}" if n is None else f"n = {n}"
            raise InvalidCode(f"{name(position)}: {_text(words[position])} has length {own}, but {expected}", position)
    return length


def lettered(words: Letters, q: int | None, alphabet: Alphabet | None, n: int | None, name: Namer) -> Lettered:
    """Number the letters, or raise ``InvalidCode`` for a word of another length or with a letter of no alphabet."""
    length = _common_length(words, n, name)
    flat = "".join(words) if all(isinstance(word, str) for word in words) else None  # type: ignore[arg-type]
    octets = np.frombuffer(flat.encode(), dtype=np.uint8) if flat and flat.isascii() else None
    if octets is None:
        counts = Counter(chain.from_iterable(words))
    else:
        counts = Counter({chr(octet): times for octet, times in enumerate(np.bincount(octets).tolist()) if times})
    given = alphabet
    if not alphabet and (in_field := field_letters(list(counts), q)):
        alphabet, numbers = in_field
    else:
        numbers = numbering(alphabet := alphabet or inferred(counts, q))
    if strays := set(counts) - set(numbers):
        position, stray = next((i, x) for i, word in enumerate(words) for x in word if x in strays)
        is_set = stray.upper() in SETS_OF_NUCLEOTIDES and set(shown(alphabet).upper()) <= NUCLEOTIDES
        fault = (
            "stands for several bases, and " * is_set + f"is not among the {len(alphabet)} letters {named(alphabet)}"
        )
        advice = "" if given else "; if it is meant as a letter, name all letters with alphabet="
        raise InvalidCode(f"{name(position)}: {_text(words[position])} has {stray!r}, which {fault}{advice}", position)
    if octets is None:
        rows = np.fromiter(map(numbers.__getitem__, chain.from_iterable(words)), np.uint8, len(words) * length)
    else:
        rows = np.array([numbers.get(chr(octet), 0) for octet in range(128)], dtype=np.uint8)[octets]
    return Lettered(rows.reshape(len(words), length), alphabet)


def closed_up(text: str) -> str:
    """Remove the spaces within the elements of a field."""
    return SUM.sub(r"\1+", text) if " + " in text else text


@lru_cache(maxsize=2**12)
def plain_token(token: str) -> str:
    """Return a whole number or a truth value as plain digits, and any other token as it is. Leading zeros stay."""
    if not token.isascii():
        token = unicodedata.normalize("NFKC", token).replace("\u2212", "-").replace("\u2013", "-")
    if not token.isdecimal() and WHOLE_NUMBER.fullmatch(token) and float(token).is_integer():
        return str(int(float(token)))
    suffixed = SUFFIXED.fullmatch(token)
    return suffixed[1] if suffixed else TRUTH_VALUES.get(token.lower(), token)


def tokens_of(text: str) -> list[str]:
    """
    Split text at any of the usual separators.

    EXAMPLES::

        sage: from sage_cwsdp.codes.alphabets import tokens_of
        sage: tokens_of("[0, 1.0; True, z2 + 1]")
        ['0', '1', '1', 'z2+1']
    """
    if text.isalnum() and text.isascii() and text[:2] != "0x" and text.lower() not in TRUTH_VALUES:
        return [text]
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text) if re.search("[\uff00-\uffef]", text) else text
    return list(map(plain_token, closed_up(text).replace('="', " ").rstrip(":= ").translate(SEPARATORS).split()))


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


def spelled(texts: Sequence[str], q: int | None, alphabet: Alphabet | None, name: Namer) -> Letters:
    """
    Return the letters of each word.

    EXAMPLES::

        sage: from sage_cwsdp.codes.alphabets import spelled
        sage: spelled(["ACG TTA"], None, None, str), spelled(["0, 11, 3.0"], None, None, str)
        (['ACGTTA'], [['0', '11', '3']])
    """
    if not (alphabet and max(map(len, alphabet)) > 1):
        whole = "\n".join(texts)
        if (whole.isascii() and all(map(str.isalnum, texts))) or (alphabet and set(whole) <= {*alphabet, "\n"}):
            return texts
        spaced = np.frombuffer(whole.translate(SEPARATORS).encode(), dtype=np.uint8) > ord(" ")
        if not (spaced[1:] & spaced[:-1]).any() and whole.count("\n") == len(texts) - 1:  # each token is a letter
            return whole.translate(SEPARATORS).replace(" ", "").replace("\t", "").split("\n")
    rows = list(map(tokens_of, texts))
    if _are_pieces(rows[:SAMPLE], q, alphabet, name):
        return list(map("".join, rows))
    own = {plain_token(letter): letter for letter in alphabet or ()}
    letters = {x: own.get(x, x.lstrip("0") or "0" if x.isdecimal() else x) for x in set().union(*rows)}
    return [[letters[token] for token in row] for row in rows]
