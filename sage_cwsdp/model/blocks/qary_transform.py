"""
The matrix on pairs of words over any alphabets as a fast transform in floats. No proof uses it. See docs/solver.md.

Each monomial has a slot. The exchanges are multiplied out into the forms that fill the slots. Each substitution is
then a stage of butterflies, and so is each step that joins an entry of the trivial or the standard table.
"""

from functools import reduce
from itertools import pairwise, product
from math import factorial
from typing import NamedTuple

import numpy as np
import scipy

from ...support.limits import check_limits
from ..arrays import Array, expand_ranges, run_starts
from ..block import Forms, Label, entry_index
from ..spaces.qary import QarySpace
from .growth import Growth, hashes, tableau_coordinates
from .qary import Component, PairMatrix, Substitution, keys_of, merged, powers, ranks
from .transform import Butterflies, Placement, Slots, Stage, Transform, empty_row_slots, placed


class _Vectors(NamedTuple):
    """For each place, the number of its row's vector and of its column's, among those of all components."""

    rows: Array
    columns: Array

    @classmethod
    def of(cls, components: tuple[Component, ...]) -> "_Vectors":
        ends = pairwise(np.cumsum([0, *(component.letters for component in components)]))
        return cls(*np.array([pair for own in ends for pair in product(range(*own), repeat=2)]).T)

    def counts(self, monomials: Array, marked: Array) -> Array:
        """Return ``[side, monomial]``: how many of the marked vectors the row has, and how many the column."""
        return np.stack([monomials[:, np.take(marked, side) > 0].sum(axis=1) for side in self])


def _agreeing(matrix: PairMatrix) -> Array:
    """Return, for each vector, whether the two letters are equal on it."""
    return np.asarray(matrix.reduction.kinds[:, ::2].sum(axis=1))


def _listed(matrix: PairMatrix, vectors: _Vectors) -> Array:
    """Return the monomials of two rows. Transposing is a symmetry, so the row has no more agreeing letters."""
    n, allowed = matrix.orbits.n, (0, *matrix.orbits.distances)
    exists = np.concatenate([[one.exists] * one.letters**2 for one in matrix.reduction.components])
    parts = np.concatenate([[one.region] * one.letters**2 for one in matrix.reduction.components])
    marked = _agreeing(matrix), matrix.reduction.odd
    agreeing, odd = (np.asarray(np.take(own, vectors).any(axis=0)) for own in marked)

    def extended(monomials: Array, places: Array, fill: bool = False) -> Array:
        for place in (own := np.flatnonzero(places & exists)):
            check_limits()
            left = matrix.regions[parts[place]] - monomials[:, parts == parts[place]].sum(axis=1)
            is_last = place == own[parts[own] == parts[place]][-1]
            parent, exponent = expand_ranges(left * (fill and is_last), left + 1)
            monomials = monomials[parent]
            monomials[:, place] = exponent
        return monomials

    monomials = extended(np.zeros((1, len(exists)), np.int8), agreeing)
    row, column = agreements = vectors.counts(monomials, marked[0])
    monomials = extended(monomials[np.isin(n - agreements, allowed).all(axis=0) & (row <= column)], odd & ~agreeing)
    (row, column), odds = (vectors.counts(monomials, own) for own in marked)
    monomials = monomials[(odds % 2 == 0).all(axis=0) & ((row < column) | (odds[0] <= odds[1]))]
    return np.asfortranarray(extended(monomials, ~agreeing & ~odd, fill=True))


def _before(norms: Array, substitutions: tuple[Substitution, ...]) -> Array:
    """Return the weights of the indeterminates in the Frobenius norm, from those after orthogonal substitutions."""
    norms = norms.copy()
    for places, matrix in reversed(substitutions):
        norms[list(places)] = 1 / (np.array(matrix, dtype=float) ** 2 @ (1 / norms[list(places)]))
    return norms


def _lengths(monomials: Array, norms: Array) -> Array:
    """Return the factors that make the values of the monomials their coordinates in an orthonormal basis."""
    exponents = np.arange(int(monomials.max(initial=0)) + 1)
    roots = np.sqrt([float(factorial(e)) for e in exponents])
    return np.asarray(
        np.prod([(norm ** (exponents / 2) / roots)[own] for norm, own in zip(norms, monomials.T, strict=True)], 0)
    )


def _forms(matrix: PairMatrix, monomials: Array, scales: Array) -> Forms:
    """Return the monomials after the exchanges, each times its scale, as forms in the variables."""
    exchanges, stages = matrix.reduction.exchanges, list(matrix.stages(monomials, matrix.reduction.exchanges))
    widths = [*map(len, stages[1:]), len(matrix.orbits)]
    maps = [
        scipy.sparse.csr_matrix((stage.values.astype(float), stage.variables, stage.starts), shape=(len(stage), width))
        for stage, width in zip(stages, widths, strict=True)
    ]
    whole = reduce(lambda later, stage: stage @ later, reversed(maps))
    forms = Forms(whole.indptr, whole.indices, whole.data * scales.repeat(np.diff(whole.indptr)))
    groups = keys_of(merged(monomials, [exchange.places for exchange in reversed(exchanges)]))
    return forms.on_common_variables(np.unique(groups, return_inverse=True)[1])


def _substitution_stage(monomials: Array, substitution: Substitution, old: Array, new: Array, alone: Array) -> Stage:
    """
    Return the butterflies of a substitution, between indeterminates with the ``old`` and the ``new`` norms.

    A place that is a component by itself has its dimension in ``alone``. It gets its last scaling here.
    """
    places = list(substitution.places)
    rest = merged(monomials, [places])
    groups = keys_of(rest)
    members = np.lexsort([ranks(monomials[:, places]), groups])
    starts = run_starts(groups[members])
    degrees = rest[members[starts], places[0]]
    table = powers(substitution.matrix, int(degrees.max()))
    single = alone[places] > 0
    rows = _lengths(table.exponents, old[places])
    if single.any():
        rows /= _lengths(table.exponents[:, single], alone[places][single])
    columns = _lengths(table.exponents, new[places])
    factors = [np.outer(rows[a:b], 1 / columns[a:b]).ravel() for a, b in pairwise(table.starts)]
    values = table.values.astype(float) * np.concatenate(factors)
    return Stage(members, np.append(starts, len(members)), table.origins[degrees], values)


def _joining_stages(monomials: Array, component: Component, dimension: float, n: int) -> tuple[list[Stage], Array]:
    """Return the butterflies that join the entries of a component's tables, and the hashes of the two patterns."""
    letters, tables = component.letters, monomials[:, component.places].T.astype(np.int16)
    if letters == 1:
        return [], np.stack([hashes(tables, component.first)] * 2)
    others = merged(monomials, [range(len(monomials.T))[component.places]])
    growth, stages = Growth(tables.reshape(letters, letters, -1), keys_of(others)), []
    for i, j in product(range(letters), repeat=2):
        check_limits()
        step = growth.join(i, j)
        if i == j == letters - 1:
            origins, values = step.matrices(n, per_box=dimension**-0.5)
            stages.append(Stage(step.members, step.starts, origins, values * np.sqrt(float(factorial(n)))))
        elif i and j:
            stages.append(Stage(step.members, step.starts, *step.matrices()))
    return stages, np.stack([hashes(pattern, component.first) for pattern in growth.patterns()])


def _found(keys: Array, wanted: Array) -> Array:
    """Return the position of each wanted key among the ``keys``, which hold them all."""
    order = np.argsort(keys)
    return order[np.searchsorted(keys[order], wanted)]


class _Tableaux:
    """The tableaux of one component: the hashes of their patterns, and their vectors in the orthonormal basis."""

    def __init__(self, matrix: PairMatrix, c: int) -> None:
        component, listed = matrix.reduction.components[c], matrix.tableaux[c]
        tables = np.stack([tableau.table() for tableau in listed], axis=2).astype(np.int16)
        self.keys = hashes(tables.cumsum(axis=0), component.first)
        self.lengths = np.prod(np.sqrt(component.squares)[:, None] ** tables.sum(axis=1), axis=0)
        owners, patterns, values = tableau_coordinates(tables, matrix.orbits.n)
        places = _found(self.keys, hashes(patterns, component.first)) * len(listed) + owners
        self._places, term = np.unique(places, return_inverse=True)
        self._values = np.bincount(term, values)

    def vectors(self, own: Array) -> Array:
        """Return the coordinates of some tableaux, as columns, along the patterns of the same ones."""
        wanted = own[:, None] * len(self.keys) + own
        places = np.minimum(np.searchsorted(self._places, wanted), len(self._places) - 1)
        return np.where(self._places[places] == wanted, self._values[places], 0.0)


def _orders_of_a_pair(agreements: Array, n: int) -> Array:
    """Return how many ordered pairs stand for one row."""
    return np.asarray(1 + (agreements < n))


def _parts(matrix: PairMatrix, tableaux: list[_Tableaux]) -> dict[Label, Placement]:
    parts, first = {}, 0
    for label, rows in matrix.rows.items():
        own = list(zip(tableaux, rows.tableaux.T, strict=True))
        lengths = np.prod([listed.lengths[numbers] for listed, numbers in own], axis=0)
        lengths *= np.sqrt(_orders_of_a_pair(rows.contents @ _agreeing(matrix), matrix.orbits.n))
        basis = np.linalg.inv(np.prod([listed.vectors(numbers) for listed, numbers in own], axis=0)) / lengths[:, None]
        if label == matrix.first_label:
            basis = np.diag([1.0, *basis.diagonal()])
        last = first + len(basis) * (len(basis) + 1) // 2
        parts[label], first = Placement(first, last, basis, matrix.row_variables(label)), last
    return parts


def _entries(
    matrix: PairMatrix, parts: list[Placement], tableaux: list[_Tableaux], keys: Array, mirrored: Array
) -> Array:
    """Return the entry for the hashes ``[side, slot]`` of two rows, or -1 below the diagonal if ``mirrored``."""
    numbers = np.vstack([rows.tableaux for rows in matrix.rows.values()])
    listed = np.array([len(rows.tableaux) for rows in matrix.rows.values()])
    orders, firsts = np.array([(len(part.basis), part.first) for part in parts]).T
    block_of, row_of = expand_ranges(orders - listed, orders)
    found = _found(np.sum([own.keys[column] for own, column in zip(tableaux, numbers.T, strict=True)], axis=0), keys)
    (row, column), block = row_of[found], block_of[found[0]]
    entries = firsts[block] + entry_index(orders[block], np.minimum(row, column), np.maximum(row, column))
    return np.where(mirrored & (row > column), -1, entries)


def qary_transform(matrix: PairMatrix) -> Transform:
    """
    Return the transform of all the blocks on pairs of words.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: *_, block = CodeBound(4, 3, q=3).program("A4").solver_blocks()
        sage: type(block).__name__, block.label[0]
        ('TransformedBlock', 'empty')
    """
    ambient, reduction, n = matrix.orbits.ambient, matrix.reduction, matrix.orbits.n
    assert isinstance(ambient, QarySpace)
    vectors = _Vectors.of(reduction.components)
    monomials = _listed(matrix, vectors)
    of_partitions = np.maximum(ambient.patterns.column_counts(4)[list(reduction.patterns)], 1).astype(float)
    of_sums = _before(of_partitions, reduction.exchanges)
    of_entries = _before(of_sums, reduction.substitutions)
    dimensions = [of_entries[one.first] * one.squares[0] ** 2 for one in reduction.components]
    alone = np.zeros(len(of_sums))
    for component, dimension in zip(reduction.components, dimensions, strict=True):
        alone[component.first] = dimension * (component.letters == 1)
    stages = [_substitution_stage(monomials, one, of_entries, of_sums, alone) for one in reduction.substitutions]
    keys = np.zeros((2, len(monomials)), np.uint64)
    for component, dimension in zip(reduction.components, dimensions, strict=True):
        own_stages, own_keys = _joining_stages(monomials, component, dimension, matrix.regions[component.region])
        stages += own_stages
        keys += own_keys

    tableaux = [_Tableaux(matrix, c) for c in range(len(reduction.components))]
    parts = _parts(matrix, tableaux)
    agreements = vectors.counts(monomials, _agreeing(matrix))
    kinds = agreements * (n + 1) + vectors.counts(monomials, reduction.odd)  # which no stage changes
    scales = _lengths(monomials, of_sums) / np.sqrt(_orders_of_a_pair(agreements, n).prod(axis=0))
    entries = _entries(matrix, list(parts.values()), tableaux, keys, kinds[0] == kinds[1])
    pairs = np.stack([matrix.orbits.locate(monomials @ reduction.kinds[side]) for side in vectors])
    slots = Slots(_forms(matrix, monomials, scales), entries, pairs)
    forms, row_variables, [numbers, _] = placed(
        parts, [slots, empty_row_slots(matrix.orbits, parts[matrix.first_label])]
    )
    pieces = np.zeros(len(forms), np.int64)
    pieces[numbers] = kinds[0] * (n + 1) ** 2 + kinds[1]
    stages = [stage._replace(members=numbers[stage.members]) for stage in stages]
    return Transform(parts, forms, row_variables, Butterflies.of(stages, pieces))
