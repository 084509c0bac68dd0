"""Fit words, or a code of any class, to a cell."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from ..cell import Cell
from ..errors import InvalidCode
from ..support.files import PathLike
from . import linear
from .alphabets import BITS, NUCLEOTIDES, numbering
from .code import BinaryCode, Code, ConstantWeightCode
from .convert import Expected, Words, words_of
from .files.choices import Choices
from .files.reader import read_file
from .files.reading import Reading
from .rules import rules_of
from .words import rows_of


def class_of(cell: Cell) -> type[Code]:
    """Return the class of a cell's codes."""
    return Code if cell.q > 2 else BinaryCode if cell.w is None else ConstantWeightCode


def words_of_linear_code(cell: Cell, code: Any) -> tuple[Words, str]:
    """Return the words of a linear code of Sage that count in a cell, and a description. They may be none."""
    if (w := cell.w) is None or cell.q > 2:
        words = words_of(code, Expected(2, BITS, binary=True) if cell.q == 2 else Expected())
    else:
        rows = rows_of(linear.generator_rows(code), int(code.length()), 2)
        words = Words(linear.words_of_matrix(rows, 2, False, w), BITS)
    rules = list(rules_of(cell)) if code.length() == cell.n and not cell.is_binary else []
    for rule in rules:
        words = words._replace(rows=words.rows[rule.counts(words.rows) == rule.least])
    which = f"that fit {cell.symbol()} in" if rules else "of" if w is None or cell.q > 2 else f"of weight {w} in"
    return words, f"the words {which} the {code}"


def reading_for(cell: Cell, path: PathLike, samples: bool = False, **choices: Any) -> Reading:
    """Return the words in a file, which is read as one for a cell. Those of ``samples`` may have any length."""
    w = cell.w if cell.q == 2 else None  # the reader takes a weight to mean bits
    expected = Choices(one_weight=w is not None, samples=samples)
    arguments = {"q": cell.q, "n": None if samples and cell.q > 2 else cell.n, **choices}
    return read_file(path, replace(expected.with_arguments(arguments), w=w))


def read_for(cell: Cell, path: PathLike, **choices: Any) -> Code:
    """Return the code in such a file. Two letters other than bits are kept."""
    reading = reading_for(cell, path, **choices)
    return (BinaryCode if reading.alphabet == BITS else Code)._of_reading(reading)


def words_for(cell: Cell, words: Any, argument: str = "words") -> Words:
    """Return the words of a list or an array, on the cell's letters."""
    are_letters = isinstance(words, list | tuple) and all(isinstance(word, str) and word.isalpha() for word in words)
    alphabet = BITS if cell.q == 2 and not are_letters else None
    return words_of(words, Expected(cell.q, alphabet, cell.n, bool(alphabet)), argument)


def as_code(cell: Cell, words: Any, argument: str = "words") -> Code:
    """Return a code as it is, and a path or anything else that holds words as a code on the cell's letters."""
    if isinstance(words, Code):
        return words
    if isinstance(words, os.PathLike):
        return read_for(cell, words)
    if linear.is_linear_code(words):
        return Code._of(*words_of_linear_code(cell, words))
    listed = words_for(cell, words, argument)
    return (BinaryCode if listed.alphabet == BITS else Code)._of(listed)


def _require_shape(code: Code, n: int, w: int | None) -> None:
    """Raise ``InvalidCode`` unless the words have this length, and this weight if one is given."""
    length, weights = code.length(), list(code.weight_distribution()) if w is not None else []
    if length != n or weights not in ([], [w]):
        if weights[1:] and length == n:
            code._require_weight(w or 0)
        found = (
            f"length {length} and weight {weights[0]}, not {n} and {w}"
            if len(weights) == 1
            else f"length {length}, not {n}"
        )
        hint = "; its complement fits" if weights and (length, weights) == (n, [n - (w or 0)]) else ""
        hint = f"; if its last points are unused, build it with n={n}" if weights == [w] and length < n else hint
        raise InvalidCode(f"the words have {found}{hint}")


def in_order(cell: Cell, code: Code) -> Code:
    """Return a code with its letters in the order that the cell needs."""
    return code if cell.gc is None else in_order_of_dna(code)


def in_order_of_dna(code: Code) -> Code:
    """Return DNA or RNA with its letters in the order by which a GC content is counted, and other codes as they are."""
    letters = set(map(str.upper, code.alphabet))
    if not letters <= NUCLEOTIDES:
        return code
    order = tuple("ACGU" if "U" in letters else "ACGT")
    numbers = np.array([numbering(order)[letter] for letter in code.alphabet], dtype=np.uint8)
    if numbers.tolist() == [0, 1, 2, 3]:
        return code
    return Code._of(Words(numbers[code._rows], order, code._names), code.construction, code._name)


def code_for(cell: Cell, words: Any, argument: str = "words") -> Code:
    """
    Return a code or words as a code of the cell's own class and letters, or raise ``InvalidCode``.

    EXAMPLES::

        sage: from sage_cwsdp import Code, CodeBound
        sage: from sage_cwsdp.codes.cells import code_for
        sage: code_for(CodeBound(3, 3).parameters, Code(["AAT", "TTA"]))
        Binary code of 2 words with n = 3, d = 3
    """
    code = in_order(cell, as_code(cell, words, argument))
    numbered = code.numbered(cell.q) if code.length() == cell.n else code
    shown = code if code.q == cell.q else numbered  # so that a message has the user's letters
    _require_shape(numbered, cell.n, cell.w if cell.is_binary else None)
    for rule in rules_of(cell):
        rule.require(shown)
    code.require_distance(cell.d)
    if cell.gc is not None:
        return numbered.with_alphabet("ACGT")
    return numbered if type(numbered) is class_of(cell) else class_of(cell)(numbered)
