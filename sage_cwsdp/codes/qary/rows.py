"""Words as the rows of an array, as integers in base `q`, and as text."""

from collections.abc import Sequence

import numpy as np

from ...model.arrays import Array


def _digits_in_a_limb(q: int) -> int:
    return 63 // (q - 1).bit_length()


def integers_of(rows: Array, q: int) -> list[int]:
    """
    Return the integers that have the rows as their digits in base ``q``.

    EXAMPLES::

        sage: from sage_cwsdp.codes.qary.rows import integers_of, rows_of
        sage: rows = rows_of([5r, 26r], 3r, 3r); rows.tolist(), integers_of(rows, 3r)
        ([[0, 1, 2], [2, 2, 2]], [5, 26])
    """
    total, step = np.zeros(len(rows), dtype=np.int64), _digits_in_a_limb(q)
    for start in range(0, rows.shape[1], step):
        limb, columns = np.zeros(len(rows), dtype=np.int64), rows.T[start : start + step]
        for column in columns:
            limb = limb * q + column
        total = total.astype(object) * q ** len(columns) + limb.astype(object) if start else limb
    return total.tolist()


def rows_of(integers: Sequence[int], n: int, q: int) -> Array:
    """Return the ``n`` digits of each integer in base ``q``."""
    rows, step = np.empty((len(integers), n), dtype=np.uint8), _digits_in_a_limb(q)
    rest = np.array(integers, dtype=np.int64 if n <= step else object)
    for end in range(n, 0, -step):
        limb, rest = ((rest % q**step).astype(np.int64), rest // q**step) if n > step else (rest, rest)
        for point in range(end - 1, max(end - step, 0) - 1, -1):
            limb, rows[:, point] = np.divmod(limb, q)
    return rows


def distinct(rows: Array) -> Array:
    """Return the positions of the rows that repeat no earlier one."""
    first: dict[bytes, int] = {}
    for position, row in enumerate(rows):
        first.setdefault(row.tobytes(), position)
    return np.array(list(first.values()))


def texts_of(rows: Array, alphabet: Sequence[str]) -> list[str]:
    """Return the words in their letters, with spaces between these unless each letter is one character."""
    joined = ("" if max(map(len, alphabet)) == 1 else " ").join
    return [joined([alphabet[number] for number in row]) for row in rows.tolist()]
