"""Exact products of large integers, as products of their digits in machine words."""

from collections.abc import Sequence

import numpy as np
import scipy

from ...model.arrays import Array, magnitude
from ...model.block import Block, Forms

DIGIT_BITS = 16
BATCH = 2**14  # so many products of a digit and a double digit add up to less than 2^62
BATCH_TERMS = 2**20  # limits the memory
MAX_GRAM_ROWS = 2**20  # so many products of two digits add up to less than 2^52, which doubles hold exactly


def digits(numbers: Array, bits: int = DIGIT_BITS) -> Array:
    """
    Return ``[i, k]``: digit `k` of number `i` in base ``2^bits``, for 16 or 32 bits. Only the last digit has a sign.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp.proof.pullback.limbs import digits, from_digits
        sage: from_digits(digits(np.array([int(-3^50), int(7)], dtype=object))).tolist() == [-3^50, 7]
        True
    """
    count, width = int(magnitude(numbers).bit_length() // bits + 1), int(bits // 8)
    if count * bits <= 64 or numbers.dtype != object:
        raw, count = np.ascontiguousarray(numbers, dtype="<i8"), min(count, 64 // bits)
        unsigned = raw.view(f"<u{width}").reshape(len(numbers), 64 // bits)[:, :count]
    else:
        text = b"".join([int(number).to_bytes(count * width, "little", signed=True) for number in numbers.tolist()])
        unsigned = np.frombuffer(text, f"<u{width}").reshape(len(numbers), count)
    result = unsigned.astype(np.int64)
    result[:, -1] -= result[:, -1] >> (bits - 1) << bits
    return result


def _carry(table: Array) -> None:
    """Bring all digits but the last into range, in place."""
    for k in range(table.shape[1] - 1):
        table[:, k + 1] += table[:, k] >> DIGIT_BITS
        table[:, k] &= 2**DIGIT_BITS - 1


def from_digits(table: Array) -> Array:
    """Return the Python integers with these digits, which may be of any sign and of size up to `2^{62}`."""
    padded = np.asfortranarray(np.pad(table, ((0, 0), (0, 64 // DIGIT_BITS))))
    _carry(padded)
    text, width = padded.astype("<u2").tobytes(order="C"), 2 * padded.shape[1]
    numbers = [
        int.from_bytes(text[start : start + width], "little", signed=True) for start in range(0, len(text), width)
    ]
    return np.array(numbers, dtype=object)


def gram(matrix: Array, rows: Array, columns: Array) -> Array:
    """Return the given entries of ``matrix.T @ matrix``, exactly, through BLAS."""
    if len(matrix) > MAX_GRAM_ROWS:
        raise OverflowError("too many rows for exact products in doubles")
    parts = np.moveaxis(digits(matrix.ravel()).reshape(*matrix.shape, -1), 2, 0).astype(float, order="C")
    table = np.zeros((len(rows), 2 * len(parts) - 1), dtype=np.int64)
    for k, part in enumerate(parts):
        table[:, k : k + len(parts)] += (part.T @ parts)[:, rows, columns].T.astype(np.int64)
    return from_digits(table)


class LinearForm:
    """
    An exact sum of blocks' entries, each times an integer weight, as one coefficient for each variable.

    EXAMPLES::

        sage: import numpy as np
        sage: from sage_cwsdp import Block
        sage: from sage_cwsdp.proof.pullback.limbs import LinearForm
        sage: form = LinearForm(3)
        sage: form.add(Block.inequality(("example",), {1: 3^40, 2: -1}), np.array([int(5^60)], dtype=object))
        sage: form.coefficients().tolist() == [0, 3^40 * 5^60, -5^60]
        True
    """

    def __init__(self, variables: int) -> None:
        self._digits = np.zeros((variables, 1), dtype=np.int64, order="F")  # in range, but for the last
        self._pending: list[Sequence[Array]] = []  # entries' numbers of terms and weights; terms' variables and values
        self._entries = self._terms = 0

    def add(self, block: Block | Forms, weights: Array) -> None:
        """Add a block's entries, or some forms, with one weight for each."""
        for first in range(0, len(weights), BATCH):
            starts = block.starts[first : first + BATCH + 1]
            if self._entries + len(starts) - 1 > BATCH or self._terms > BATCH_TERMS:
                self._flush()
            terms = slice(starts[0], starts[-1])
            part = np.diff(starts), weights[first : first + BATCH], block.variables[terms], block.values[terms]
            self._pending.append(part)
            self._entries, self._terms = self._entries + len(starts) - 1, self._terms + starts[-1] - starts[0]

    def _flush(self) -> None:
        """Add what is pending. An entry lists a variable once, so no sum has more than ``BATCH`` products."""
        if not self._pending:
            return
        lengths, weights, variables, values = zip(*self._pending, strict=True)
        self._pending, self._entries, self._terms = [], 0, 0
        weight_digits = digits(np.concatenate(weights))
        skipped = int(weight_digits.any(axis=0).argmax())  # the weights share a power of two
        weight_digits = np.ascontiguousarray(weight_digits[:, skipped:])
        value_digits = _stacked([digits(part, 2 * DIGIT_BITS) for part in values])
        pattern = np.concatenate(variables), np.concatenate([[0], np.cumsum(np.concatenate(lengths))])
        needed = skipped + weight_digits.shape[1] + 2 * value_digits.shape[1] + 64 // DIGIT_BITS
        if needed > self._digits.shape[1]:
            self._digits = np.asfortranarray(np.pad(self._digits, ((0, 0), (0, needed - self._digits.shape[1]))))
        for k, column in enumerate(value_digits.T):
            matrix = scipy.sparse.csc_matrix((column, *pattern), shape=(len(self._digits), len(weight_digits)))
            self._digits[:, skipped + 2 * k :][:, : weight_digits.shape[1]] += matrix @ weight_digits
            _carry(self._digits)

    def coefficients(self) -> Array:
        """Return the sum, as Python integers."""
        self._flush()
        return from_digits(self._digits)


class BlockSum:
    """A :class:`LinearForm` in the orbit variables, for blocks that may have inner forms."""

    def __init__(self, variables: int) -> None:
        self._total, self._terms = LinearForm(variables), np.zeros(variables, dtype=object)
        self._open: tuple[Forms, LinearForm] | None = None  # the sum so far of the blocks that share some forms

    def _close(self) -> None:
        if self._open:
            self._total.add(self._open[0], self._open[1].coefficients())
        self._open = None

    def add(self, block: Block, weights: Array) -> None:
        """Add a block's entries, with one weight for each."""
        if block.inner is None:
            self._total.add(block, weights)
            return
        if self._open is None or self._open[0] is not block.inner:
            self._close()
            self._open = block.inner, LinearForm(len(block.inner))
        self._open[1].add(block, weights)

    def add_terms(self, variables: Array, coefficients: Array) -> None:
        """Add a form, given by distinct variables and Python integers."""
        self._terms[variables] += coefficients

    def coefficients(self) -> Array:
        """Return the sum, as Python integers."""
        self._close()
        return np.asarray(self._total.coefficients() + self._terms)


def _stacked(tables: Sequence[Array]) -> Array:
    """Return tables of digits one below the other, with zeros for the digits that some lack."""
    result = np.zeros((sum(map(len, tables)), max(table.shape[1] for table in tables)), dtype=np.int64, order="F")
    top = 0
    for table in tables:
        result[top : top + len(table), : table.shape[1]] = table
        top += len(table)
    return result
