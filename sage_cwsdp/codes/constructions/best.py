"""The largest code that the package can build for a cell. Only here do words that it made become a code."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...errors import InternalError, InvalidCode
from ...model.arrays import Array
from ..base import BaseCode
from ..cells import code_of_integers
from ..qary.alphabets import digits
from ..qary.code import Code
from .candidate import bit_words
from .constant_weight import constant_weight_code
from .subsets import CellLike, parameters_of, symmetry_of
from .unrestricted import unrestricted_code


def code_in_cell(cell: CellLike, words: Sequence[int] | Array, name: str) -> BaseCode:
    """Return words, as integers or as rows, as a code for a cell, or raise ``InvalidCode``."""
    parameters = parameters_of(cell)
    if not isinstance(words, np.ndarray):
        return code_of_integers(parameters, words, name)
    if words.shape[1] != parameters.n or words.max(initial=0) >= parameters.q:
        raise InvalidCode(f"the words are not of length {parameters.n} on {parameters.q} letters")
    if parameters.q == 2:
        return code_of_integers(parameters, bit_words(words), name)
    code = Code._of_rows(np.ascontiguousarray(words), digits(parameters.q), name)
    code.require_distance(parameters.d)
    return code


def checked_code(
    cell: CellLike, words: Sequence[int] | Array, name: str, generators: Iterable[Sequence[int]] = ()
) -> BaseCode:
    """Return words that the package itself made as a code, checked word by word, with the generators of its group."""
    try:
        code = code_in_cell(cell, words, name)
    except InvalidCode as error:
        raise InternalError(f"the construction '{name}' is wrong, which is a bug in sage_cwsdp: {error}") from error
    return code._under(symmetry_of(parameters_of(cell), generator) for generator in generators)


def best_code(cell: CellLike) -> BaseCode:
    """
    Return the largest code found for a cell, checked word by word.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(22, 8, 11).best_code()
        Constant weight code of 672 words with n = 22, d = 8, w = 11: the words of weight 11 in the
        extended Golay code of length 24, punctured once, shortened once
    """
    p = parameters_of(cell)
    best = constant_weight_code(*p) if p.w is not None else unrestricted_code(p.q, p.n, p.d)
    return checked_code(p, best.build(best.size), best.name, best.generators)
