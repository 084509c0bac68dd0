"""The words of a linear code, and for a binary one those of one weight in a coset."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import comb
from typing import Any

import numpy as np

from ..errors import InvalidCode
from ..model.arrays import Array
from ..support.lazy_sage import sage
from . import fields
from .packed import limbs, popcount
from .words import MAX_WORDS, described, integers_of, require_size, rows_of

MAX_CANDIDATES = 2**28
TABLE_ROWS = 16


def is_linear_code(value: object) -> bool:
    """Return whether the value is a linear code of Sage, and no class behind one of its lazy imports."""
    return hasattr(value, "generator_matrix") and hasattr(value, "length") and not hasattr(value, "__mro__")


def vector_word(vector: Any) -> int:
    """Return a vector of zeros and ones as a word."""
    return int("0" + "".join(str(int(bit)) for bit in vector), 2)


def generator_rows(code: Any) -> list[int]:
    """Return the rows of the generator matrix of a Sage linear code, which must be binary."""
    if not is_linear_code(code):
        raise TypeError(f"code must be a linear code of Sage, not {described(code)}")
    if code.base_ring().order() != 2:
        raise ValueError(f"the linear code must be binary, not over {code.base_ring()}")
    return [vector_word(row) for row in code.generator_matrix()]


def all_words(rows: Sequence[int]) -> list[int]:
    """Return the span of the rows."""
    basis, words = systematic_rows(rows), [0]
    if 2 ** len(basis) > MAX_WORDS:
        raise InvalidCode(f"the linear code has 2^{len(basis)} words, more than the limit of {MAX_WORDS:,}")
    for row in sorted(basis):
        words += [word ^ row for word in words]
    return words


def systematic_rows(rows: Sequence[int]) -> list[int]:
    """Return a basis of the span in which each row alone has its highest bit."""
    basis: list[int] = []
    for row in rows:
        row = reduced(row, basis)
        if row:
            basis = [reduced(other, [row]) for other in basis] + [row]
    return basis


def kernel(rows: Sequence[int], n: int) -> list[int]:
    """
    Return a basis of the words of length ``n`` that share an even number of ones with every row.

    EXAMPLES::

        sage: from sage_cwsdp.codes.linear import kernel
        sage: kernel([int(0b110), int(0b011)], 3)
        [7]
    """
    by_pivot = {1 << (row.bit_length() - 1): row for row in systematic_rows(rows)}
    free = (1 << bit for bit in range(n) if 1 << bit not in by_pivot)
    return [bit | sum(pivot for pivot, row in by_pivot.items() if row & bit) for bit in free]


def reduced(word: int, basis: Sequence[int]) -> int:
    """Return the word of a coset that is zero at the highest bit of each basis row."""
    for row in basis:
        word = min(word, word ^ row)
    return word


def span(rows: Array) -> Array:
    """Return all sums of the rows."""
    words = np.zeros(1, dtype=np.uint64)
    for row in rows:
        words = np.concatenate([words, words ^ row])
    return words


def _offsets(rows: Sequence[int], start: int, most: int) -> Iterator[tuple[int, int]]:
    for count in range(min(most, len(rows)) + 1):
        for chosen in combinations(rows, count):
            word = start
            for row in chosen:
                word ^= row
            yield count, word


def weight_class(rows: Sequence[int], n: int, w: int, coset: int = 0) -> list[int]:
    """
    Return the words of weight ``w`` in ``coset`` plus the span of ``rows``.

    In a systematic basis such a word is a sum of at most ``w`` rows, and only those are tried.

    EXAMPLES::

        sage: from sage_cwsdp.codes.linear import weight_class
        sage: weight_class([int(0b1100), int(0b0110)], 4, 2)
        [6, 10, 12]
    """
    ones = 2**n - 1
    if 2 * w > n:
        return sorted(word ^ ones for word in weight_class(rows, n, n - w, coset ^ ones))
    basis = systematic_rows(rows)
    candidates = sum(comb(len(basis), count) for count in range(w + 1))
    inner, outer = basis[:TABLE_ROWS], basis[TABLE_ROWS:]
    if candidates > MAX_CANDIDATES or sum(comb(len(outer), count) for count in range(w + 1)) > 2**20:
        raise InvalidCode(f"the weight class needs a pass over {candidates:,} code words, which is past the limit")
    used = popcount(np.arange(2 ** len(inner), dtype=np.uint64))
    order = np.argsort(used, kind="stable")
    tables, ends = [span(part)[order] for part in limbs(inner, n)], np.cumsum(np.bincount(used))
    found: list[int] = []
    for count, offset in _offsets(outer, reduced(coset, basis), w):
        end = ends[min(w - count, len(inner))]
        parts = [table[:end] ^ part[0] for table, part in zip(tables, limbs([offset], n), strict=True)]
        hits = np.flatnonzero(np.sum([popcount(part) for part in parts], axis=0) == w)
        found += np.sum([part[hits].astype(object) << (64 * k) for k, part in enumerate(parts)], axis=0).tolist()
        if len(found) > MAX_WORDS:
            raise InvalidCode(f"the weight class has more than the limit of {MAX_WORDS:,} words")
    return sorted(found)


def span_of(matrix: Any) -> Array:
    """Return all words in the row space of a Sage matrix with independent rows, or refuse if they are too many."""
    q, dimension = fields.order_of(matrix.base_ring()), int(matrix.nrows())
    assert q, "Sage's linear codes are over finite fields"
    if q**dimension > MAX_WORDS:
        raise InvalidCode(f"the linear code has {q}^{dimension} words, more than the limit of {MAX_WORDS:,}")
    require_size(q**dimension, matrix.ncols())
    return fields.sums(fields.additive_basis(matrix)[::-1], q)


def words_of_matrix(rows: Array, q: int, are_checks: bool, w: int | None = None) -> Array:
    """Return the words of the code that some rows generate or check, or only those of weight ``w``."""
    n = rows.shape[1]
    if q == 2:
        basis = kernel(integers_of(rows, 2), n) if are_checks else integers_of(rows, 2)
        words = all_words(basis) if w is None else weight_class(basis, n, w) if w <= n else []
        require_size(len(words), n)
        return rows_of(words, n, 2)
    matrix = fields.matrix_of(rows, sage.GF(q))
    rows = span_of(matrix.right_kernel_matrix() if are_checks else matrix.row_space().basis_matrix())
    return rows if w is None else rows[np.count_nonzero(rows, axis=1) == w]
