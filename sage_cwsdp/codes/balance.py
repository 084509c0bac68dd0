"""Choose words of a code so that each position has its letters about equally often."""

import numpy as np

from ..model.arrays import Array
from ..support.limits import check_limits

RIVALS = 300  # of the words that might leave and of those that might enter; all their exchanges are tried at once
SPARE_WORDS = 3000  # and as many as are chosen; more to choose from gain nothing
PATIENCE, TENURE = 300, 4  # exchanges without a record; and those for which a word that has moved stays


def _marks(rows: Array, q: int) -> Array:
    """Return, for each word, a 1 for each of its pairs of a position and a letter."""
    return (rows[:, :, None] == np.arange(q)).reshape(len(rows), rows.shape[1] * q).astype(np.float32)


def _is_even(counts: Array, q: int) -> bool:
    """Return whether no choice can be more even. For bits the weight is taken as given."""
    return bool(np.ptp(counts[1::2] if q == 2 else counts) <= 1)


def balanced(rows: Array, q: int, size: int, fixed: Array, random: np.random.Generator) -> Array:
    """
    Return the positions of ``size`` of the rows, which together with the ``fixed`` words are as even as can be found.

    ALGORITHM:

    Lower the sum of the squared counts of all pairs of a position and a letter, by a tabu search on exchanges.
    Since the rules on a set may force some letters to be commoner, no count is aimed at.

    EXAMPLES::

        sage: from sage_cwsdp.codes.balance import balanced
        sage: import numpy as np
        sage: rows = np.array([[1, 1, 0, 0], [1, 0, 1, 0], [0, 0, 1, 1]])
        sage: balanced(rows, 2, 2, rows[:0], np.random.default_rng(int(0))).tolist()
        [0, 2]
    """
    pool = random.permutation(len(rows))[: 2 * size + SPARE_WORDS]
    marks, n = _marks(rows[pool], q), rows.shape[1]
    inside, free_from = np.arange(len(pool)) < size, np.zeros(len(pool), dtype=int)
    counts = marks[inside].sum(axis=0, dtype=float) + _marks(fixed.reshape(-1, n), q).sum(axis=0, dtype=float)
    tenure = min(TENURE, size // 2, (len(pool) - size) // 2)
    best, least, step, record = inside.copy(), counts @ counts, 0, 0
    while 0 < size < len(pool) and step < record + PATIENCE and not _is_even(counts, q):
        check_limits()
        step += 1
        loads = marks @ (counts - counts.mean()).astype(np.float32)
        loads += 0.1 * random.random(len(pool), dtype=np.float32)  # breaks ties
        leaving, entering = (np.flatnonzero(side & (free_from < step)) for side in (inside, ~inside))
        leaving, entering = (
            leaving[np.argsort(-loads[leaving])[:RIVALS]],
            entering[np.argsort(loads[entering])[:RIVALS]],
        )
        changes = loads[entering] - loads[leaving, None] - marks[leaving] @ marks[entering].T
        row, column = np.unravel_index(changes.argmin(), changes.shape)
        moved = [leaving[row], entering[column]]
        inside[moved], free_from[moved] = (False, True), step + tenure
        counts += marks[moved[1]] - marks[moved[0]]
        if counts @ counts < least:
            best, least, record = inside.copy(), counts @ counts, step
    return np.sort(pool[best])
