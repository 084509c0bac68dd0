"""The search, in floats, for the inequalities that a point violates. Nothing is proved here."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, product
from math import comb, floor, lcm
from typing import NamedTuple

import numpy as np

from ..model import patterns
from ..model.arrays import Array, binomials
from ..model.block import Block, Label
from ..model.blocks.qary import all_monomials
from ..model.inequalities.base import Facts, Occupancies
from ..model.inequalities.counting import distance_table
from ..model.inequalities.integrality import (
    MAX_CLASSES,
    BusyPoints,
    Marking,
    digits_of_a_letter,
    least_square_sum,
    vectors,
)
from ..model.inequalities.local import localising_blocks, localising_work
from ..model.johnson import TooManySteps
from ..model.orbits import EMPTY, SINGLE
from ..model.points import distance_distribution, least_eigenvalue
from ..model.program import Program
from ..model.spaces import BinarySpace, ConstantWeightSpace, QarySpace, UnrestrictedSpace
from ..model.tableaux import krawtchouk
from ..sdp.exact_lp import solve_linear
from ..support.limits import check_limits

# --- What the separators share: how many code words a point puts on marked coordinates

PER_CODE = 12  # inequalities of one kind kept for one orbit of fixed words
NEAR = 0.03  # inequalities with less relative slack are worth adding along with the violated ones

Found = tuple[float, Label]  # the relative violation, and the inequality


def presences(facts: Facts, cells: Array, point: Array) -> tuple[Array, Array]:
    """Return the types around fixed code words, and the chance that a word of each type is in the code too."""
    base, types, variables = facts.around(cells)
    return types, point[variables] / point[base]


def worst(violations: Array, kind: str, numbers: list[Array], cells: Array, *lists: Array) -> Iterator[Found]:
    """Yield the few inequalities that are most violated, or nearly so. Each has one row of every array."""
    for i in np.argsort(-violations, kind="stable")[:PER_CODE]:
        if violations[i] > -NEAR:
            marks = (x for part in lists for x in part[i].tolist())
            yield float(violations[i]), (kind, *(int(number[i]) for number in numbers), *cells.tolist(), *marks)


def limit_table(facts: Facts, most_ones: int, most_zeros: int) -> Array:
    """Return ``[a, b]``: the bound on the number of code words with `a` given ones and `b` given zeros."""
    bound, johnson = facts.ambient.recursive_bound, facts.johnson
    return np.array([[bound(johnson, a, b) for b in range(most_zeros + 1)] for a in range(most_ones + 1)], dtype=object)


def marked_counts(
    cells: Array, types: Array, weights: Array, most_ones: int, most_mixed: int, radius: int = 0
) -> tuple[Array, Array, Array]:
    """Return all markings of ones and zeros, with the weight of the words that miss at most ``radius`` ones."""
    table = binomials(int(cells.max())).astype(float)
    marks = np.zeros((1, 2, len(cells)), dtype=np.int64)
    partial = np.zeros((1, radius + 1, len(types)))
    partial[0, 0] = weights
    for c, size in enumerate(cells):
        check_limits()
        grown = []
        ones, zeros = marks.sum(axis=2).T
        choices = [(a, b) for a in range(min(size, most_ones) + 1) for b in range(min(size - a, most_mixed) + 1)]
        for a, b in choices:
            mixed = ones + zeros + a + b <= most_mixed + 2 * (zeros + b == 1)
            fits = np.flatnonzero((ones + a <= most_ones) & ((zeros + b == 0) | mixed))
            extended, old = marks[fits], partial[fits]
            extended[:, :, c] = a, b
            new = old * table[size - a - b, types[:, c] - a]
            for missed in range(1, min(radius, a) + 1):
                new[:, missed:] += old[:, :-missed] * (comb(a, missed) * table[size - a - b, types[:, c] - a + missed])
            grown.append((extended, new))
        marks, partial = (np.concatenate(part) for part in zip(*grown, strict=True))
    return marks[:, 0], marks[:, 1], partial.sum(axis=(1, 2))


# --- Find the types that hold too many code words


def crowded_types(facts: Facts, cells: Array, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``count``."""
    types, chances = presences(facts, cells, point)
    ambient = facts.ambient
    counts = chances * ambient.patterns.matching(cells, types).astype(float)
    candidates = np.flatnonzero(counts > 1 - NEAR).tolist()  # every limit is at least one, and slow to derive
    crowded = [i for i in candidates if ambient.type_bound_is_quick(cells, types[i])]
    try:
        limits = np.array([ambient.type_bound(facts.johnson, cells, types[i]) for i in crowded], dtype=object)
    except TooManySteps:  # the verifier would refuse them
        return iter(())
    return worst(counts[crowded] / limits.astype(float) - 1, "count", [limits], cells, types[crowded])


# --- Find the ones and zeros that too many code words share

# By the number of fixed words: how many ones and zeros are marked together, or two more with a single zero.
# Ones alone have no limit.
MAX_MIXED = {1: 5, 2: 5, 3: 3, 4: 2}


def shortenings(facts: Facts, cells: Array, point: Array, most_mixed: int) -> tuple[Array, Array, Array, Array]:
    """Return the violation, the limit, the ones and the zeros of each useful marking."""
    most_ones = facts.ambient.most_shared(facts.johnson.d)[0] + 1  # with more, the limit stays one
    ones, zeros, counts = marked_counts(cells, *presences(facts, cells, point), most_ones, most_mixed)
    limits = limit_table(facts, max(most_ones, most_mixed), most_mixed)[ones.sum(axis=1), zeros.sum(axis=1)]
    useful = (limits > 0) & (ones.sum(axis=1) + zeros.sum(axis=1) > 0)
    return counts[useful] / limits[useful].astype(float) - 1, limits[useful], ones[useful], zeros[useful]


def crowded_markings(facts: Facts, cells: Array, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``shorten``."""
    violations, limits, ones, zeros = shortenings(facts, cells, point, MAX_MIXED[patterns.word_count(cells)])
    return worst(violations, "shorten", [limits], cells, ones, zeros)


# --- Find the anticodes that hold more than one code word

MAX_RADIUS = {1: 2, 2: 2, 3: 1, 4: 0}  # by the number of fixed words


def crowded_anticodes(facts: Facts, cells: Array, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``anticode``; those of radius zero are of kind ``shorten``."""
    d = facts.johnson.d
    for radius in range(1, min(MAX_RADIUS[patterns.word_count(cells)], d // 2 - 1) + 1):
        size = facts.ambient.most_shared(d)[0] + 1 + 2 * radius
        points, _, counts = marked_counts(cells, *presences(facts, cells, point), size, 0, radius)
        full = points.sum(axis=1) == size
        yield from worst(counts[full] - 1, "anticode", [np.full(full.sum(), radius)], cells, points[full])


# --- Find the spheres that hold too many code words

MAX_CENTRES = 8000  # types of centre around one code; all are tried at once
RADII = 5  # from d/2 up; the limits of larger spheres are slow to derive, and far from tight


def _by_distance(cells: Array, types: Array, chances: Array, largest: int) -> Array:
    """Return ``[centre, i]``: the expected number of code words at distance `i` from a word of each type."""
    counts = np.zeros((largest + 1, *(cells + 1)))  # [distance, then for each cell a word's or the centre's ones]
    counts[(0, *types.T)] = chances
    for size in cells.tolist():
        # Replace the first cell's axis by the centre's, which goes last.
        by_step = np.tensordot(counts, distance_table(size).astype(float), axes=(1, 1))
        counts = np.zeros(by_step.shape[:-1])
        for step in range(min(size, largest) + 1):
            counts[step:] += by_step[: largest + 1 - step, ..., step]
    return counts.reshape(largest + 1, -1).T


def crowded_spheres(facts: Facts, cells: Array, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``sphere``. A radius above `n/2` is a smaller one around the complement."""
    assert isinstance(facts.ambient, BinarySpace)
    n, d = facts.ambient.n, facts.johnson.d
    if np.prod(cells + 1.0) > MAX_CENTRES or d > n:
        return iter(())
    centres, radii = patterns.all_types(cells), np.arange(d // 2, min(d // 2 + RADII, n // 2 + 1))
    counts = _by_distance(cells, *presences(facts, cells, point), int(radii[-1]))
    closer = np.column_stack([counts[:, : max(d - radius, 0)].sum(axis=1) for radius in radii])
    try:
        table = [[facts.ambient.sphere_bound(facts.johnson, u, r) for r in radii.tolist()] for u in range(n + 1)]
    except TooManySteps:  # the verifier would refuse them
        return iter(())
    limits = np.array(table, dtype=object)[centres.sum(axis=1)]
    centre, radius = np.nonzero((limits > 0) & (counts[:, radii] > 0))
    violations = counts[centre, radii[radius]] / limits[centre, radius].astype(float) + closer[centre, radius] - 1
    return worst(violations, "sphere", [limits[centre, radius], radii[radius]], cells, centres[centre])


# --- Find the violated blocks of localising matrices

MAX_LOCAL_MIXED = 2  # marks, if one of them is a zero
MAX_LOCAL_ONES = 5
CHEAP_MARKS = 3  # around a word, more make a large matrix, which pays only where the limit is one
SLACK = 0.35  # relative; a matrix is tried only if its own linear inequality has less
MAX_WORK, FREE_WORK = 1000, 2e5  # terms of one matrix: so many for each variable of the program, and so many more
LOCAL_VIOLATION = 1e-5


def localising_cuts(facts: Facts, point: Array) -> Iterator[Found]:
    """Yield the violated blocks of the localising matrices around no word and around one."""
    word = facts.ambient.word
    violations, limits, ones, zeros = shortenings(facts, word, point, MAX_LOCAL_MIXED)
    markings = {}
    for i in np.argsort(-violations, kind="stable"):
        marks, limit = ones[i].sum() + zeros[i].sum(), int(limits[i])
        if violations[i] > -SLACK and marks <= (MAX_LOCAL_MIXED if zeros[i].any() else MAX_LOCAL_ONES):
            around = [tuple(part.sum(keepdims=True) for part in (word, ones[i], zeros[i]))]
            if marks <= CHEAP_MARKS or limit == 1:
                around.append((word, ones[i], zeros[i]))
            for cells, a, b in around[: facts.orbits.max_size - 2]:
                if localising_work(facts.around, cells, a, b) <= MAX_WORK * len(facts.orbits) + FREE_WORK:
                    markings[(*a, *b)] = limit, cells, a, b
    for marking in markings.values():
        for block in localising_blocks(facts.around, *marking):
            if (least := least_eigenvalue(block, point)) < -LOCAL_VIOLATION:
                yield -least, block.label


# --- Find, in floats, the numbers of code words whose moments at a point fit no whole numbers

PER_CODE_AND_FORM = 10  # inequalities of one form kept for one orbit of fixed words
MAX_MEAN = {2: 500, 3: 24, 4: 24}  # by degree; beyond it the terms cancel too far for double precision
MOMENT_VIOLATION = 1e-3


def _markings(cells: Array, most: int) -> Array:
    grid = np.indices([min(size, most) + 1 for size in cells]).reshape(len(cells), -1).T
    return grid[grid.sum(axis=1) <= most]


def _moments(occupancies: Occupancies, cells: Array, point: Array, ones: Array, zeros: Array) -> Array:
    """Return ``[r, i, j]``: the mean of `N^r` around the fixed words for ``ones[i]`` and ``zeros[j]``, or NaN."""
    orbits, table = occupancies.orbits, binomials(int(cells.max())).astype(float)
    base = point[orbits.locate(cells[None])[0]]
    sums = [table[cells, ones].prod(axis=1)[:, None] * table[cells - ones[:, None], zeros].prod(axis=2)]
    sums[0] *= float(orbits.ambient.values_of_a_mark(cells)) ** (ones.sum(axis=1)[:, None] + zeros.sum(axis=1))
    for power in range(1, min(max(MAX_MEAN), orbits.max_size - patterns.word_count(cells)) + 1):
        ways = occupancies.joins(cells, power)
        parts = np.hsplit(ways.shared, 2)
        (all_ones, row), (all_zeros, column) = (np.unique(part, axis=0, return_inverse=True) for part in parts)
        weights = np.zeros((len(all_ones), len(all_zeros)))
        np.add.at(weights, (row.ravel(), column.ravel()), ways.counts.astype(float) * point[ways.variables] / base)
        sums.append(
            table[all_ones, ones[:, None]].prod(axis=2) @ weights @ table[all_zeros[:, None], zeros].prod(axis=2)
        )
    return np.array(sums) / sums[0]


def _best_gap(moments: Array) -> tuple[Array, Array]:
    """Return the `j` for which `(N - j)(N - j - 1)` has the least mean, and that mean."""
    j = np.clip(np.nan_to_num(np.floor(moments[1] / moments[0])), 0, MAX_MEAN[2])
    return j, _times_gap(moments, j)[0]


def _times_gap(moments: Array, j: Array) -> Array:
    return moments[2:] - (2 * j + 1) * moments[1:-1] + j * (j + 1) * moments[:-2]


def _candidates(moments: Array, limits: Array) -> Iterator[tuple[str, int, Array, list[Array]]]:
    """Yield kinds, with their degree, and for each marking their violation and their numbers."""
    j, mean = _best_gap(moments)
    yield "integer", 2, -4 * mean, [j]
    if len(moments) > 3:
        cap = limits.astype(float)
        j, mean = _best_gap(cap * moments[:-1] - moments[1:])
        yield "capped", 3, -4 * mean / np.maximum(cap - moments[1], 0.1), [limits, j]
    for below in range(1, 5) if len(moments) > 4 else ():
        j = np.maximum(0, np.floor(moments[1]) - below)
        k, mean = _best_gap(_times_gap(moments, j))
        yield "double", 4, -mean / 4, [j, k]


class Marked(NamedTuple):
    """For some markings around fixed words: the moments ``[r, marking]`` of `N`, its limits, and each one's lists."""

    moments: Array
    limits: Array
    lists: Callable[[int], list[int]]


def _binary_moments(facts: Facts, cells: Array, point: Array) -> Marked:
    most = facts.ambient.most_shared(facts.johnson.d)
    ones, zeros = (_markings(cells, count) for count in most)
    limits = limit_table(facts, *most)[ones.sum(axis=1)[:, None], zeros.sum(axis=1)]
    moments = _moments(facts.occupancies, cells, point, ones, zeros)
    return Marked(
        moments.reshape(len(moments), -1),
        limits.ravel(),
        lambda i: [*ones[i // len(zeros)].tolist(), *zeros[i % len(zeros)].tolist()],
    )


def integrality_cuts(
    facts: Facts, point: Array, marked: Callable[[Facts, Array, Array], Marked] = _binary_moments
) -> Iterator[Found]:
    """Yield the violated inequalities of the kinds ``integer``, ``capped`` and ``double``."""
    fewest_words = 0 if point[EMPTY] else 1  # only some levels have a variable for the empty code
    for k in range(fewest_words, facts.orbits.max_size - 1):
        for cells in facts.orbits.representatives[k]:
            check_limits()
            with np.errstate(all="ignore"):
                moments, limits, lists = marked(facts, cells, point)
                candidates = list(_candidates(moments, limits))
            for kind, degree, violations, numbers in candidates:
                useful = np.flatnonzero(
                    (limits > 1) & (moments[1] < MAX_MEAN[degree]) & (violations > MOMENT_VIOLATION)
                )
                for i in useful[np.argsort(-violations[useful], kind="stable")[:PER_CODE_AND_FORM]].tolist():
                    yield float(violations[i]), (kind, *(int(own[i]) for own in numbers), *cells.tolist(), *lists(i))


# --- Find the markings over `q` letters at which a point has too many code words, or a number that is not whole

MOST_LETTER_MARKS = {0: 64, 1: 16, 2: 6, 3: 3}  # by the number of fixed words
MOST_LETTER_MARKINGS = 5000  # around one code


def _letter_markings(ambient: QarySpace, cells: Array) -> Array:
    """Return the markings of so few points that two code words can share them, or of one more."""
    most = min(ambient.n - ambient.d + 1, MOST_LETTER_MARKS[ambient.patterns.word_count(cells)])
    usable = np.flatnonzero(ambient.patterns.room(cells))
    while comb(most + len(usable), most) > MOST_LETTER_MARKINGS:
        most -= 1
    markings = np.zeros((comb(most + len(usable), most), len(ambient.patterns.room(cells))), np.int64)
    markings[:, usable] = all_monomials(most, len(usable) + 1)[:, :-1]
    return np.asarray(markings[ambient.patterns.fitting(cells, markings)])


def _letter_moments(facts: Facts, cells: Array, point: Array, highest: int) -> tuple[Array, Array, Array]:
    """Return the means of the powers of `N` up to the ``highest``, the limits on `N`, and the markings."""
    ambient, orbits = facts.ambient, facts.orbits
    assert isinstance(ambient, QarySpace)
    markings, table = _letter_markings(ambient, cells), binomials(ambient.n).astype(float)
    sums, base = [ambient.patterns.all_placements(cells, markings).astype(float)], point[orbits.locate(cells[None])[0]]
    for power in range(1, highest + 1):
        ways = facts.occupancies.joins(cells, power)
        shared, which = np.unique(ways.shared, axis=0, return_inverse=True)
        terms = np.bincount(which.ravel(), ways.counts.astype(float) * point[ways.variables] / base)
        for points, marks in zip(shared.T, markings.T, strict=True):
            terms = terms * table[points, marks[:, None]]
        sums.append(terms.sum(axis=1))
    return np.array(sums) / sums[0], ambient.marked_bounds(facts.johnson, cells, markings), markings


def crowded_letters(facts: Facts, cells: Array, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``shorten``."""
    moments, limits, markings = _letter_moments(facts, cells, point, 1)
    useful = markings.any(axis=1) & (limits > 0)
    violations = moments[1, useful] / limits[useful].astype(float) - 1
    return worst(violations, "shorten", [limits[useful]], cells, markings[useful])


def _marked_letters(facts: Facts, cells: Array, point: Array) -> Marked:
    highest = facts.orbits.max_size - facts.ambient.patterns.word_count(cells)
    moments, limits, markings = _letter_moments(facts, cells, point, highest)
    return Marked(moments, limits, lambda i: list(markings[i].tolist()))


# --- Refute sizes near Johnson's bound, by a linear program on the points of greatest degree

MAX_DEGREE_ONES = 5
MAX_SIZES = 4  # in a row; a gain of more than one word is rare
UNIT = 0  # the variable that is one; the others count the words by their ones at busy points


def refutation(facts: Facts, size: int) -> Label | None:
    """Return a label if the busy points of a code of that size cannot have as many ones as they must."""
    busy = BusyPoints(facts, size)
    choices = (
        Marking(a, 0, c, 0) for a, c in product(range(MAX_DEGREE_ONES + 1), repeat=2) if 0 < a + c <= MAX_DEGREE_ONES
    )
    markings = [marking for marking in choices if busy.fits(marking)]
    variables = dict(enumerate(busy.overlaps, 1))
    rows = [{UNIT: size, **dict.fromkeys(variables, -1)}] + [
        {UNIT: busy.most_matches(marking), **{v: -busy.matches(marking, i) for v, i in variables.items()}}
        for marking in markings
    ]
    blocks = [Block.inequality(("row", k), row) for k, row in enumerate(rows)]
    multipliers, _ = solve_linear(blocks, {UNIT: 0, **variables}, UNIT)
    if sum(m * row[UNIT] for m, row in zip(multipliers, rows, strict=True)) >= busy.least_total:
        return None
    scale = lcm(*(m.denominator for m in multipliers))
    terms = [(int(m * scale), *marking) for m, marking in zip(multipliers[1:], markings, strict=True) if m]
    return ("degree", size - 1, scale, *(number for term in terms for number in term))


def degree_cuts(facts: Facts, point: Array) -> Iterator[Found]:
    """Yield inequalities of kind ``degree``, with the number of words by which the point exceeds each."""
    pairs = sum(count * point[pair] for pair, _, count in facts.orbits.pairs)
    words, limit = 1 + float(pairs / point[SINGLE]), facts.ambient.recursive_bound(facts.johnson)
    for size in range(limit, max(1, limit - MAX_SIZES), -1):
        if size > floor(words) + 1 or not (label := refutation(facts, size)):
            return
        yield words - (size - 1), label


# --- Find subspaces on which the character sums at a point are too small for a code of a given size

STARTS = 48
MOST_START_WORDS = 2**15  # in the subspaces of all starts together, so that large ones have fewer starts
SWEEPS = 6
KEPT = 8  # subspaces of one dimension, with different weights
PARITY_VIOLATION = 0.002  # relative
FEW_CLASSES = 64  # up to here, every dimension is tried
HOPELESS = 4  # times the least sum; if two dimensions in a row get no closer, larger ones are not tried

Subspace = tuple[int, ...]  # its dimension, and the columns of a generator matrix


def _mean_squares(program: Program, point: Array) -> Array:
    """Return, by weight, the mean square of a character sum for each code word."""
    n, q, distribution = program.ambient.n, program.parameters.q, distance_distribution(program, point)
    shares = [count / comb(n, i) / (q - 1) ** i for i, count in distribution.items()]
    return np.maximum(krawtchouk(n, q)[:, list(distribution)].astype(float) @ shares, 0)


def _starts(n: int, p: int, m: int, dimension: int, random: np.random.Generator) -> Array:
    """Return the columns of some matrices. Most have the unit columns, a few random ones, and zeros for the rest."""
    count, least = min(STARTS, MOST_START_WORDS // p**dimension), -(-dimension // m)
    columns, sparse = random.integers(0, p**dimension, (count, n * m)), slice(count // 3, None)
    lengths = least + random.integers(0, max(1, n - least) // 2 + 1, (count, 1))
    columns[sparse] *= (np.arange(n * m) < m * lengths)[sparse]
    columns[sparse, :dimension] = p ** np.arange(dimension)
    return columns


def _cheap_subspaces(costs: Array, p: int, m: int, dimension: int) -> Iterator[tuple[float, Subspace]]:
    """Yield subspaces whose words' costs by weight have a small sum, by changing one column at a time."""
    n, random = len(costs) - 1, np.random.default_rng(dimension)
    columns, low = _starts(n, p, m, dimension, random), p ** (dimension // 2)
    high_products, low_products = (
        half @ half.T % p for half in (vectors(p, k) for k in (-(-dimension // 2), dimension // 2))
    )
    left, right = (np.real_if_close(np.exp(2j * np.pi / p * products)) for products in (high_products, low_products))

    def support(column: Array) -> Array:
        """Return ``[start, word]``: whether the word's entry in that start's column is not zero."""
        is_nonzero = high_products[column // low][:, :, None] != -low_products[column % low][:, None] % p
        return np.asarray(is_nonzero.reshape(len(column), -1))

    supports = np.array([support(column) for column in columns.T]).reshape(n, m, len(columns), -1)
    weights = supports.any(axis=1).sum(axis=0)
    for sweep in range(SWEEPS):
        check_limits()
        # Roots flatten the costs, so that early sweeps count the costly words rather than weigh them.
        steps = np.diff(costs ** (0.25 if sweep < SWEEPS // 2 else 1))
        for j, digit in product(range(n), range(m)):
            weights -= supports[j].any(axis=0)
            supports[j, digit] = False
            added = steps[weights] * ~supports[j].any(axis=0)
            # A column adds this for the words that are not orthogonal to it, so one Fourier transform ranks all.
            savings = (left @ added.reshape(-1, len(left), low) @ right).real.reshape(weights.shape)
            columns[:, m * j + digit] = (savings + 1e-9 * random.random(p**dimension)).argmax(axis=1)
            supports[j, digit] = support(columns[:, m * j + digit])
            weights += supports[j].any(axis=0)
    distinct = np.unique(np.sort(weights, axis=1), axis=0, return_index=True)[1]
    totals = costs[weights[:, 1:]].sum(axis=1)
    for start in distinct[np.argsort(totals[distinct], kind="stable")[:KEPT]]:
        yield float(totals[start]), (dimension, *chain(*sorted(columns[start].reshape(n, m).tolist())))


def violated_subspaces(program: Program, point: Array, size: int) -> list[Subspace]:
    """
    Return subspaces whose inequality of kind ``parity`` fails at the point, for codes of that size.

    With as many classes as words, that inequality says only that no `A_i` is negative.
    """
    if (digits := digits_of_a_letter(program.ambient)) is None:
        return []
    (p, m), costs, violated, misses = digits, size * _mean_squares(program, point), list[Subspace](), 0
    for dimension in range(1, m * program.ambient.n + 1):
        if misses == 2 or (classes := p**dimension) > min(MAX_CLASSES, size):
            break
        if least := least_square_sum(size, classes):
            found = list(_cheap_subspaces(costs, p, m, dimension))
            violated += [subspace for total, subspace in found if total < (1 - PARITY_VIOLATION) * least]
            misses = misses + 1 if found[0][0] > HOPELESS * least and classes > FEW_CLASSES else 0
    return violated


def parity_cuts(program: Program, subspaces: list[Subspace], size: int) -> tuple[Label, ...]:
    """Return the labels for a size, without those that Delsarte's inequalities imply."""
    p, _ = digits_of_a_letter(program.ambient) or (2, 1)
    return tuple(("parity", size, *subspace) for subspace in subspaces if least_square_sum(size, p ** subspace[0]))


# --- Collect the inequalities that a point violates, from the separators of all kinds


class Separators(NamedTuple):
    """The separators of one space."""

    around_each_code: tuple[Callable[[Facts, Array, Array], Iterator[Found]], ...]  # of their many, the worst are kept
    over_the_program: tuple[Callable[[Facts, Array], Iterator[Found]], ...]  # their few are all kept


_BINARY = crowded_types, crowded_markings, crowded_anticodes, crowded_spheres
SEPARATORS = {
    ConstantWeightSpace: Separators(_BINARY, (localising_cuts, integrality_cuts, degree_cuts)),
    UnrestrictedSpace: Separators(_BINARY, (localising_cuts, integrality_cuts)),
    QarySpace: Separators((crowded_types, crowded_letters), (partial(integrality_cuts, marked=_marked_letters),)),
}
NEW_CUTS = 2500  # from around the codes, in one round
VIOLATION = 2e-3  # relative; smaller ones do not start another round
IDENTITY = 1e-12  # an inequality this tight holds at every point


def new_cuts(program: Program, facts: Facts, point: Array) -> tuple[Label, ...]:
    """Return the inequalities to add to a program whose optimum is ``point``, or none if all are nearly met."""
    present = set(program.cuts)
    around, overall = SEPARATORS[type(program.ambient)]
    codes = [cells for codes in program.space.representatives[1:-1] for cells in codes]
    linear = [
        (violation, label)
        for cells in codes
        if point[facts.around(cells).base] > 0
        for separator in around
        for violation, label in separator(facts, cells, point)
        if abs(violation) > IDENTITY and label not in present
    ]
    others = [found for separator in overall for found in separator(facts, point) if found[1] not in present]
    found = sorted(linear, reverse=True)[:NEW_CUTS] + others
    if max((violation for violation, _ in found), default=0) < VIOLATION:
        return ()
    return tuple(dict.fromkeys(label for _, label in found))
