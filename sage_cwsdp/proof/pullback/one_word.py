r"""
Pull back the blocks of a matrix whose rows are single words.

Two words of types `i` and `j` that share `s_c` ones in each region `c` make a *tuple*. In the block of the shape `k`,
the matrix's entry for that tuple has the coefficient `\prod_c \beta(k_c, i_c, j_c, s_c)`. So the tuple's weight is

.. MATH::

    W(i, j, s) = \sum_k Z^k_{ij} \prod_c \beta(k_c, i_c, j_c, s_c).

The sum is taken over one `k_c` at a time, which puts `s_c` in its place. A block that symmetries have split off has
the entries `\sum_g \chi(g) B_{i,gj}`, so its dual's entry `(i, j)` is added to each `Z^k_{i,gj}` with that sign.

**Characters.** For unrestricted codes, the matrix of the character `c` gives such a weight to each tuple `(c, x, x')`.
That tuple's entry is `\sum_t (-1)^{c \cdot t}\, y(\{0, x, t, t + x'\})`. The words `x` and `x'` cut the coordinates
into four regions, on which `c` has a type `a`. Over the `t` of type `b` the signs add up to `\prod_p K_{b_p}(a_p)`.
So for each `x` and `x'`, the weights of all characters are transformed together, one region at a time.
"""

from math import prod
from typing import NamedTuple

import numpy as np

from ...model.arrays import Array, expand_ranges, magnitude, run_starts, upper_triangle
from ...model.block import Label, entry_index
from ...model.blocks.fixed_words import CharacterMatrices, translations_of
from ...model.blocks.one_word import WordMatrix, word_pairs
from ...model.orbits import Orbits
from ...model.tableaux import krawtchouk, two_row_coefficients
from ...support.limits import check_limits
from .duals import Duals, contracted, exactly, residues, residues_by_key, without_empty_row
from .limbs import BlockSum

TUPLES_AT_ONCE = 2**13  # so that the terms stay in the cache


def _tuples(matrix: WordMatrix) -> tuple[Array, Array]:
    """Return the pair of types and the overlaps of the tuples that have an entry, sorted by pair."""
    pair, overlaps = word_pairs(matrix.regions, matrix.types, matrix.apart)
    order = np.argsort(pair, kind="stable")
    return pair[order], overlaps[order]


class _Region(NamedTuple):
    """One step. A *node* is a run of tuples that agree in the pair of types, and in the overlaps so far."""

    shapes: int  # how many values `k_c` has
    beta: Array  # [k_c, position]
    positions: Array  # of each node after the step
    children: Array  # node v before the step is made up of the nodes children[v]:children[v + 1] after it


class Weights:
    """The weights `W` that some duals give to some tuples, which are sorted by their pair of types."""

    def __init__(self, matrix: WordMatrix, duals: Duals, pair: Array, overlaps: Array) -> None:
        self._matrix, self._duals = matrix, {label: duals[label] for label in matrix.layouts if label in duals}
        starts = run_starts(pair)
        self._node_of_pair = np.full(len(matrix.types) * (len(matrix.types) + 1) // 2, -1)
        self._node_of_pair[pair[starts]] = np.arange(len(starts))
        self._first_nodes = np.unique(np.searchsorted(starts, np.arange(0, len(pair), TUPLES_AT_ONCE), "right") - 1)
        self._steps, self._count, w = [], len(pair), int(matrix.types.sum(axis=1).max())
        i, j = matrix.ones(pair[starts])
        is_start = np.zeros(len(pair), dtype=bool)
        is_start[starts] = True
        for c in np.flatnonzero(matrix.regions).tolist():
            is_start[run_starts(overlaps[:, c])] = True
            finer = np.flatnonzero(is_start)
            root = self._node_of_pair[pair[finer]]
            beta, positions = two_row_coefficients(
                int(matrix.regions[c]), w, i[root, c], j[root, c], overlaps[finer, c]
            )
            used, positions = np.unique(positions, return_inverse=True)
            children = np.append(np.searchsorted(finer, starts), len(finer))
            self._steps.append(_Region(len(beta), beta[:, used], positions, children))
            starts = finer

    def bound(self) -> int:
        """Return a bound on the size of each weight: every entry of every dual at the largest `\\beta` of its shape."""
        largest, total = [[magnitude(beta) for beta in step.beta] for step in self._steps], 0
        for label, dual in self._duals.items():
            shape, layout = self._matrix.layouts[label]
            factors = (sizes[k] for sizes, k in zip(largest, self._shape(shape), strict=True))
            total += len(layout.characters) * dual.bound() * prod(factors)
        return total

    def _shape(self, shape: Label) -> list[int]:
        return [k for k, size in zip(shape, self._matrix.regions, strict=True) if size]

    def _entries(self, shapes: int, primes: Array) -> tuple[Array, Array]:
        """Return the `Z^k_{ij}` and their keys: the pair's node and then the shape's digits, the first region last."""
        keys, terms = [np.zeros(0, dtype=np.int64)], [np.zeros((0, len(primes)), dtype=np.int64)]
        for label, dual in self._duals.items():
            check_limits()
            shape, (_, rows, images, characters) = self._matrix.layouts[label]
            code = 0
            for step, k in reversed(list(zip(self._steps, self._shape(shape), strict=True))):
                code = code * step.shapes + k
            weights, (upper_rows, upper_columns) = dual.weight_residues(primes), upper_triangle(len(rows))
            for image, sign in zip(images, characters, strict=True):
                i, j = rows[upper_rows], image[rows[upper_columns]]
                node = self._node_of_pair[entry_index(len(image), np.minimum(i, j), np.maximum(i, j))]
                keys.append(node[node >= 0] * shapes + code)
                terms.append(sign * weights[node >= 0])
        return residues_by_key(np.concatenate(keys), np.concatenate(terms), primes)

    def residues(self, primes: Array) -> Array:
        """Return the residues of the weights."""
        all_shapes = prod(step.shapes for step in self._steps)
        if all_shapes * self._count >= 2**63:
            raise OverflowError("too many shapes for keys of 64 bits")
        all_keys, entries = self._entries(all_shapes, primes)
        betas = [residues(step.beta, primes) for step in self._steps]
        result = np.zeros((self._count, len(primes)), dtype=np.int64)
        cuts = np.searchsorted(all_keys, self._first_nodes[1:] * all_shapes)
        for keys, values in zip(np.split(all_keys, cuts), np.split(entries, cuts), strict=True):
            check_limits()
            shapes = all_shapes  # of the regions that are still to be summed over
            for step, beta in zip(self._steps, betas, strict=True):
                node, shape = np.divmod(keys, shapes)
                later_regions, k = np.divmod(shape, step.shapes)
                shapes //= step.shapes
                source, child = expand_ranges(step.children[node], step.children[node + 1])
                terms = values.take(source, axis=0) * beta[k[source], step.positions[child]]
                keys, values = residues_by_key(child * shapes + later_regions[source], terms, primes)
            result[keys] = values  # the last nodes are single tuples
        return result


def pull_back_words(matrix: WordMatrix, duals: Duals, total: BlockSum) -> None:
    """Add the inner products of the blocks with their duals to a sum."""
    pair, overlaps = _tuples(matrix)
    tuples, variables, values = matrix.terms(pair, overlaps)
    if not len(tuples):
        return
    used, tuples = np.unique(tuples, return_inverse=True)
    weights = Weights(matrix, duals, pair[used], overlaps[used])

    def coefficients(primes: Array) -> Array:
        return residues_by_key(variables, weights.residues(primes)[tuples] * residues(values, primes), primes)[1]

    bound = weights.bound() * magnitude(values) * int(np.bincount(variables).max())
    total.add_terms(np.unique(variables), exactly(bound, coefficients))


def _transformed(orbits: Orbits, counts: Array, weights: Array, primes: Array) -> Array:
    """Return the variables' coefficients, from the weights and ``counts[tuple, region of (x, x'), bit of c]``."""
    triples, total = counts.sum(axis=2), np.zeros((len(orbits), len(primes)), dtype=np.int64)
    tables = [residues(krawtchouk(size), primes) for size in range(orbits.n + 1)]  # [a, b]
    keys = np.ravel_multi_index(tuple(triples.T), (orbits.n + 1,) * 4)
    order = np.argsort(keys, kind="stable")
    for tuples in np.split(order, run_starts(keys[order]))[1:]:
        check_limits()
        regions = triples[tuples[0]]
        types, starts, variables = translations_of(orbits, regions)
        if len(types):
            by_type = np.zeros((*(regions + 1), len(primes)), dtype=np.int64)
            by_type[tuple(counts[tuples, :, 1].T)] = weights[tuples]  # no two tuples have the same counts
            for size in regions.tolist():  # the first axis, of `a`, becomes the last, of `b`
                by_type = contracted(by_type.reshape(size + 1, -1, len(primes)), tables[size], primes)
            sums = np.add.reduceat(by_type.reshape(*(regions + 1), -1)[tuple(types.T)], starts)
            total[variables] = (total[variables] + sums) % primes
    return total


def pull_back_characters(characters: CharacterMatrices, duals: Duals, total: BlockSum) -> None:
    """Add the inner products of the blocks of all characters with their duals to a sum."""
    duals, orbits = without_empty_row(characters.empty_row, duals, total), characters.orbits
    weights, parts = [], []
    for matrix in characters.matrices:
        if not duals.keys().isdisjoint(matrix.orders):
            tuples = _tuples(matrix)
            weights.append(Weights(matrix, duals, *tuples))
            parts.append(matrix.counts(*tuples).reshape(-1, 4, 2))
    counts = np.concatenate(parts)

    def coefficients(primes: Array) -> Array:
        return _transformed(orbits, counts, np.concatenate([each.residues(primes) for each in weights]), primes)

    bound = max(each.bound() for each in weights) * len(counts) * 2**orbits.n  # an entry has at most 2^n signs
    total.add_terms(np.arange(len(orbits)), exactly(bound, coefficients))
