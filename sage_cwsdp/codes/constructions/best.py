"""The largest code that the package can build for a cell. Only here do words that it made become a code."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...errors import InternalError, InvalidCode
from ...model.arrays import Array
from ..alphabets import digits
from ..cells import class_of, code_for
from ..code import Code
from ..convert import Words
from ..words import rows_of
from .by_parts import code_by_parts
from .constant_weight import constant_weight_code
from .subsets import CellLike, Subsets, parameters_of, symmetry_of
from .unrestricted import unrestricted_code


def code_in_cell(cell: CellLike, words: Sequence[int] | Array, name: str) -> Code:
    """Return words, as integers or as rows, as a code for a cell, or raise ``InvalidCode``."""
    parameters = parameters_of(cell)
    n, q = parameters.n, parameters.q
    if not isinstance(words, np.ndarray):
        if words and not 0 <= min(words) <= max(words) < q**n:
            raise InvalidCode(f"a word does not have length {n}")
        words = rows_of(words, n, q)
    if words.max(initial=0) >= q:
        raise InvalidCode(f"the words are not on {q} letters")
    return code_for(parameters, class_of(parameters)._of(Words(np.ascontiguousarray(words), digits(q)), name))


def checked_code(
    cell: CellLike, words: Sequence[int] | Array, name: str, generators: Iterable[Sequence[int]] = ()
) -> Code:
    """Return words that the package itself made as a code, checked word by word, with the generators of its group."""
    try:
        code = code_in_cell(cell, words, name)
    except InvalidCode as error:
        raise InternalError(f"the construction '{name}' is wrong, which is a bug in sage_cwsdp: {error}") from error
    return code._under(symmetry_of(parameters_of(cell), generator) for generator in generators)


def best_code(cell: CellLike) -> Code:
    """
    Return the largest code found for a cell, checked word by word.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(22, 8, 11).best_code()
        Constant weight code of 672 words with n = 22, d = 8, w = 11: the words of weight 11 in the
        extended Golay code of length 24, punctured once, shortened once
    """
    p = parameters_of(cell)
    if Subsets.of(p).quotas:
        best = code_by_parts(p)
    else:
        best = unrestricted_code(p.q, p.n, p.d) if p.w is None else constant_weight_code(p.n, p.d, p.w)
    return checked_code(p, best.build(best.size), best.name, best.generators)
