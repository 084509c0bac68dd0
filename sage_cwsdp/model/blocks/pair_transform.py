"""
The fast transform of the blocks on pairs of binary words. No proof uses it. See docs/solver.md.

Each table of two kinds of row has a slot.
"""

from collections.abc import Callable
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import scipy

from ...support.limits import check_limits
from ..arrays import Array
from ..block import Forms, entry_index
from ..orbits import FORBIDDEN
from .growth import Growth, Joining, arrangements, hashes, tableau_coordinates, tables_with_sums
from .transform import Butterflies, Placement, Slots, Stage, Transform, empty_row_slots, placed
from .two_word import LETTERS, PairRows

# The entries of a table, in the order in which they are joined. The first two rows and columns make the hook.
TWO_ROWS = list(product(range(2), range(LETTERS)))
TWO_COLUMNS = list(product(range(2, LETTERS), range(2)))
CORE = list(product(range(2, LETTERS), repeat=2))

LEAST_LENGTH = 11  # for shorter words the exact blocks are built as fast
FEWEST_BOXES = 4  # with fewer, the blocks have so few entries that their dense patches are the smaller form


class _Places:
    """Where the row of each pattern lies in the blocks."""

    def __init__(self, rows: PairRows) -> None:
        self.rows, self.shapes = rows, list(rows.bases)
        self.orders = np.array(list(rows.orders.values()))
        self.firsts = np.append(0, np.cumsum(self.orders * (self.orders + 1) // 2))
        listed = []
        for block, shape in enumerate(self.shapes):
            own = [moves for tableaux in rows.bases[shape].values() for moves in tableaux]
            listed += [(block, row, moves) for row, moves in enumerate(own, self.orders[block] - len(own))]
        self.tableaux = np.zeros((LETTERS, LETTERS, len(listed)), np.int16)  # [letter, row, tableau]
        for tableau, (block, _, moves) in enumerate(listed):
            np.fill_diagonal(self.tableaux[:, :, tableau], self.shapes[block])
            for source, target, count in moves:
                self.tableaux[source, source, tableau] -= count
                self.tableaux[target, source, tableau] = count
        self.block_of, self.row_of = np.array([item[:2] for item in listed]).T
        keys = hashes(self.tableaux.cumsum(axis=0))
        self._by_key = np.argsort(keys)
        self._keys = keys[self._by_key]

    def find(self, patterns: Array) -> Array:
        """Return the tableau of each pattern, or -1 if it is no row."""
        keys = hashes(patterns)
        places = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[places] == keys, self._by_key[places], -1)

    def bases(self) -> list[Array]:
        """Return, for each block, the orthonormal basis as columns, in terms of the tableau vectors."""
        tableaux, patterns, values = tableau_coordinates(self.tableaux, self.rows.orbits.n)
        found, contents = self.find(patterns), self.tableaux.sum(axis=1)
        values = values * np.sqrt(_orders_of_a_pair(contents))[tableaux]
        bases = []
        for block, order in enumerate(self.orders.tolist()):
            own = (self.block_of[tableaux] == block) & (found >= 0)
            places = self.row_of[found[own]] * order + self.row_of[tableaux[own]]
            vectors = np.bincount(places, values[own], order**2).reshape(order, order)
            if self.rows.has_empty_row(self.shapes[block]):
                vectors[0, 0] = 1
            # In the certificate's order of the tableaux the matrix is triangular, so substitution inverts it.
            bases.append(scipy.linalg.solve_triangular(vectors, np.eye(order), lower=True))
        return bases


def _orders_of_a_pair(contents: Array) -> Array:
    """Return how many ordered pairs with each content ``[letter, case]`` stand for one unordered pair."""
    return np.asarray(1 + ((contents[0] == contents[1]) & (contents[0] > 0)))


class _Batch(NamedTuple):
    """Some slots, with their pieces and butterflies."""

    slots: Slots
    pieces: Array
    steps: list[Joining]


def _hook(rows: PairRows, t: int, kinds: Array) -> tuple[Growth, "scipy.sparse.csr_matrix", Array]:
    """
    Join the first two rows and columns of the tables between the rows of kind ``t`` and those of the ``kinds``.

    Return what the symmetries leave of them, the matrix from the variables, and the groups that these steps mix.
    """
    content, contents = np.array(rows.contents[t]), np.array([rows.contents[u] for u in kinds.tolist()])
    growth = Growth(*tables_with_sums(content.tolist(), contents))
    located = rows.locate(growth.tables.transpose(2, 0, 1))
    codes = np.flatnonzero(located != FORBIDDEN)
    orders = _orders_of_a_pair(content) * _orders_of_a_pair(contents.T)[growth.owners[codes]]
    weights = np.sqrt(arrangements(growth.tables[:, :, codes], rows.orbits.n) / orders)
    matrix = scipy.sparse.csr_matrix((weights, (codes, located[codes])), shape=(len(located), len(rows.orbits)))
    for entries in TWO_ROWS, TWO_COLUMNS:
        for i, j in entries:
            check_limits()
            step = growth.join(i, j)
            matrix = step.sparse_matrix() @ matrix if i and j else matrix
        # Exchanging the two words of a pair multiplies by the sign of the second row of the two-letter shape.
        of_row, of_column = growth.shapes(2, LETTERS)[1], growth.shapes(LETTERS, 2)[1]
        if entries is TWO_ROWS:
            kept = (of_row % 2 == 0) | (content[0] != content[1])
        else:
            kept = (of_column % 2 == 0) | (contents[:, 0] != contents[:, 1])[growth.owners]
            kept &= (of_row <= of_column) | (kinds != t)[growth.owners]  # the other half is the transpose
        growth.keep(np.flatnonzero(kept))
        matrix = matrix[np.flatnonzero(kept)]
    groups = np.unique(hashes(growth.owners[None]) + hashes(growth.tables[2:, 2:], 1), return_inverse=True)[1]
    return growth, matrix, groups


def _slots_of_a_kind(layout: _Places, t: int) -> _Batch:
    """Return the slots between the rows of kind ``t`` and those of that kind or a later one."""
    rows = layout.rows
    kinds = np.array([u for u in rows.contents if u >= t])
    growth, matrix, groups = _hook(rows, t, kinds)
    two_letters = np.stack([growth.shapes(2, LETTERS)[1], growth.shapes(LETTERS, 2)[1]])
    steps = [growth.join(i, j) for i, j in CORE]
    first, second = map(layout.find, growth.patterns())
    row, column, block = layout.row_of[first], layout.row_of[second], layout.block_of[first]
    twice = (kinds[growth.owners] == t) & (two_letters[0] == two_letters[1]) & (row > column)
    entries = layout.firsts[block] + entry_index(layout.orders[block], np.minimum(row, column), np.maximum(row, column))
    entries[(first < 0) | twice] = -1
    needed = entries >= 0
    for k, step in reversed(list(enumerate(steps))):
        steps[k] = step.on(np.flatnonzero(np.logical_or.reduceat(needed[step.members], step.starts[:-1])))
        needed[steps[k].members] = True
    kept, numbers = np.flatnonzero(needed), np.cumsum(needed) - 1
    variables = np.array([rows.variables[u] for u in kinds.tolist()], np.int32)
    pieces = np.vstack([growth.owners, two_letters])[:, kept]
    matrix = matrix[kept]
    forms = Forms(matrix.indptr, matrix.indices, matrix.data).on_common_variables(groups[kept])
    return _Batch(
        Slots(forms, entries[kept], np.stack([np.full(len(kept), variables[0]), variables[growth.owners[kept]]])),
        np.ravel_multi_index(tuple(pieces), (len(kinds), rows.orbits.n + 1, rows.orbits.n + 1)),
        [step._replace(members=numbers[step.members]) for step in steps],
    )


def _butterflies(batches: list[_Batch], slots: list[Array], n: int) -> Butterflies:
    """Return the butterflies of all batches, given the final numbers of their slots."""
    piece_of_slot, pieces_before = np.empty(sum(map(len, slots)), np.int64), 0
    parts: list[list[Joining]] = [[] for _ in CORE]
    for batch, own in zip(batches, slots, strict=True):
        piece_of_slot[own] = pieces_before + batch.pieces
        pieces_before += batch.pieces.max(initial=0) + 1
        for stage, step in enumerate(batch.steps):
            parts[stage].append(step._replace(members=own[step.members]))
    stages = [
        Stage(step.members, step.starts, *step.matrices(n if stage == len(CORE) - 1 else None))
        for stage, step in enumerate(map(Joining.joined, parts))
    ]
    return Butterflies.of(stages, piece_of_slot)


def binary_transform(rows: PairRows) -> Transform:
    """Return the transform of all the blocks on these rows."""
    layout = _Places(rows)
    parts = {
        label: Placement(a, b, basis, rows.row_variables(label))
        for label, (a, b), basis in zip(rows.orders, pairwise(layout.firsts.tolist()), layout.bases(), strict=True)
    }
    batches = [_slots_of_a_kind(layout, t) for t in rows.contents]
    if rows.has_empty_row(layout.shapes[0]):
        first_row = empty_row_slots(rows.orbits, next(iter(parts.values())))
        batches.append(_Batch(first_row, 0 * first_row.entries, []))
    forms, row_variables, slots = placed(parts, [batch.slots for batch in batches])
    return Transform(parts, forms, row_variables, _butterflies(batches, slots, rows.orbits.n))


def if_it_pays(n: int, boxes: float) -> Callable[[PairRows], Transform] | None:
    """Return :func:`binary_transform`, if a solve takes the transform rather than the exact blocks."""
    return binary_transform if n >= LEAST_LENGTH and boxes >= FEWEST_BOXES else None
