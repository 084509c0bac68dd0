"""Real codes of every space, linear and not, satisfy every block and inequality exactly."""

from collections import Counter
from fractions import Fraction
from functools import cache, partial
from itertools import combinations, product
from math import lcm

import helpers
import numpy as np
import pytest
from helpers import is_semidefinite
from sage.all import GF, codes, matrix

from sage_cwsdp import BinaryCode, CodeBound, ConstantWeightCode, CWBound, Program
from sage_cwsdp.data.published import published_cells
from sage_cwsdp.model import patterns
from sage_cwsdp.model.arrays import upper_triangle
from sage_cwsdp.model.blocks.qary import PairMatrix
from sage_cwsdp.model.inequalities.base import Facts, InvalidCut, Neighbourhoods
from sage_cwsdp.model.inequalities.catalogue import cut_blocks
from sage_cwsdp.model.inequalities.integrality import BusyPoints, Marking, least_square_sum, polynomial
from sage_cwsdp.model.inequalities.local import localising_blocks
from sage_cwsdp.model.spaces.qary import partition_index, partitions
from sage_cwsdp.solve.separators import refutation

WEIGHTS = [CWBound(*cell) for cell in [(8, 4, 4), (9, 4, 3), (10, 4, 4), (12, 6, 6), (13, 6, 5), (15, 8, 7)]]
LENGTHS = [CodeBound(8, 4), CodeBound(9, 4), CodeBound(11, 6)]  # the extended Hamming code, and nonlinear optimal ones
LEVELS = ["delsarte", "A3", "schrijver", "B4", "A4"]


def best(bounds, size=None):
    code = bounds.best_code()
    return code if size is None else subcode(code, size)


def subcode(code, size):
    return type(code)(list(code)[:size])


def greedy(bounds, size):
    """Return a code without any structure: of even binary words, or as rows of letters."""
    n, d, q, words = bounds.n, bounds.d, bounds.parameters.q, []
    for word in np.random.default_rng(0).permutation(list(product(range(q), repeat=n))):
        if len(words) < size and (q > 2 or word.sum() % 2 == 0) and all((word != x).sum() >= d for x in words):
            words.append(word)
    return np.array(words) if q > 2 else BinaryCode([int("".join(map(str, word)), 2) for word in words], n)


def words_of(code):
    letters = {letter: number for number, letter in enumerate(code.base_ring())}
    return np.array([[letters[x] for x in word] for word in code])


def hexacode():
    w = GF(4, "w").gen()
    return words_of(codes.LinearCode(matrix([[1, 0, 0, 1, w, w], [0, 1, 0, w, 1, w], [0, 0, 1, w, w, 1]])))


def golay(extended=False):
    return words_of(codes.GolayCode(GF(3), extended))


@cache
def partition_table(k):
    """From the bits that say which pairs of words agree, to the partition."""
    table = np.zeros(2 ** (k * (k - 1) // 2), dtype=int)
    for index, column in enumerate(partitions(k)):
        table[sum((column[a] == column[b]) << i for i, (a, b) in enumerate(combinations(range(k), 2)))] = index
    return table


def moments(program, words, transitive=False):
    """
    Return the exact point that a code gives, averaged over the group.

    A linear code over q letters may have a group that is ``transitive`` on the words of each weight.
    """
    if program.parameters.q == 2:
        return helpers.moments(program, words)
    space, size = program.space, len(words)
    first_two = one_pair_of_each_weight(words) if transitive else dict.fromkeys(combinations(range(size), 2), 2)
    found = np.zeros(len(space), dtype=object)
    found[:2] = 1, size
    for pair, weight in first_two.items():
        for k in range(2, space.max_size + 1):
            rest = np.indices([size] * (k - 2)).reshape(k - 2, size ** (k - 2))
            tuples = np.vstack([np.tile(np.array(pair)[:, None], rest.shape[1]), rest])
            letters = words.astype(np.int8)[tuples[:, (np.diff(np.sort(tuples, axis=0), axis=0) > 0).all(axis=0)]]
            bits = sum((letters[a] == letters[b]) << i for i, (a, b) in enumerate(combinations(range(k), 2)))
            counts = (partition_table(k)[bits][:, :, None] == np.arange(len(partitions(k)))).sum(axis=1)
            found += weight * np.bincount(space.locate(counts), minlength=len(space)).astype(object)
    point = [Fraction(count, total) for count, total in zip(found, space.tuple_counts, strict=True)]
    return [value / point[program.unit] for value in point]


def one_pair_of_each_weight(words):
    """Map pairs of words to how many ordered pairs the code's own group makes of them."""
    weights = (words != 0).sum(axis=1)
    return {(0, int(np.argmax(weights == w))): len(words) * n for w, n in Counter(weights.tolist()).items() if w}


def in_integers(point):
    denominator = lcm(*(value.denominator for value in point))
    return [int(value * denominator) for value in point]


def slacks_of(program, point, labels):
    return [block.evaluate(point)[0, 0] for block in cut_blocks(program.space, program.johnson, labels)]


def slack(program, point, label):
    [value] = slacks_of(program, point, [label])
    return value


def assert_feasible(program, code, transitive=False):
    point = moments(program, code, transitive)
    assert sum(gain * point[variable] for variable, gain in program.objective.items()) == len(code)
    whole = in_integers(point)
    assert all(is_semidefinite(block.evaluate(whole)) for block in program.blocks)


def feasible_cases():
    yield from ((bounds, level, best, None) for bounds in WEIGHTS + LENGTHS for level in LEVELS)
    for bounds, size in (CodeBound(10, 4), 13), (CodeBound(10, 6), 3):
        yield from ((bounds, level, greedy, size) for level in LEVELS)
    for n, d, q, size in (5, 3, 3, 11), (4, 3, 5, 12), (3, 2, 6, 14), (4, 3, 4, 3):
        yield from ((CodeBound(n, d, q=q), level, greedy, size) for level in ("schrijver", "A4"))
    for level, n, d, size in (
        ("B5", 8, 4, 11),
        ("B5", 9, 4, 12),
        ("A5", 7, 4, 7),
        ("A5b2", 8, 4, 13),
        ("A5b1", 11, 6, 12),
    ):
        yield CodeBound(n, d), level, best, size
    for n, d, w, size in (8, 4, 4, 11), (9, 4, 3, 12), (12, 6, 6, 12):
        yield CWBound(n, d, w), "B5", best, size


def named(value):
    return getattr(value, "__name__", None) or str(value)


@pytest.mark.parametrize(("bounds", "level", "code", "size"), list(feasible_cases()), ids=named)
def test_codes_are_feasible(bounds, level, code, size):
    assert_feasible(bounds.program(level), code(bounds, size))


@pytest.mark.parametrize("level", ["delsarte", "schrijver", "A4"])
def test_the_hexacode_is_feasible(level):
    assert_feasible(CodeBound(6, 4, q=4).program(level), hexacode(), transitive=True)


def test_the_golay_code_is_feasible_on_three_words():
    assert_feasible(CodeBound(12, 6, q=3).program("schrijver"), golay(extended=True), transitive=True)


@pytest.mark.slow
def test_the_golay_code_is_feasible_on_four_words():
    """The blocks are too large to write out, so the point goes up the chain of maps from which they are built."""
    words = golay(extended=True)
    program = CodeBound(12, 6, q=3).program("A4", [f"A{i} == 0" for i in (7, 8, 10, 11)])
    point, checked = np.array(in_integers(moments(program, words, transitive=True)), dtype=object), 0
    for own in (own for family in program.families for own in family.matrices(program.space)):
        entries, monomials = own.polynomials(list(own.rows))
        values = point
        for stage in reversed([entries, *own.all_stages(monomials)]):
            terms, values = stage.values.astype(object) * values[stage.variables], np.zeros(len(stage), dtype=object)
            np.add.at(values, stage.owners(), terms)
        for label, rows in own.rows.items():
            block, (i, j) = np.zeros((len(rows.tableaux),) * 2, dtype=object), upper_triangle(len(rows.tableaux))
            block[i, j] = block[j, i] = values[: len(i)]
            values, checked = values[len(i) :], checked + 1
            if isinstance(own, PairMatrix) and label == own.first_label:
                block, (_, variables, factors) = np.pad(block, (1, 0)), own.empty_row()
                block[0] = block[:, 0] = point[variables] * factors.astype(object)
            assert is_semidefinite(block), label
    assert checked > 1000


def test_moments_of_a_constant_weight_code_serve_the_other_space_too():
    code = ConstantWeightCode(CWBound(8, 4, 4).best_code())
    assert_feasible(CodeBound(8, 4).program("A4"), code)


@pytest.mark.parametrize(
    ("bounds", "code", "size", "level", "name"),
    [
        (CWBound(8, 4, 4), best, None, "B4", "pair"),
        (CodeBound(7, 4), best, None, "A4", "fourier"),
        (CodeBound(7, 4), best, None, "B5", "three"),
        (CodeBound(7, 4), best, None, "A5", "anchored"),
        (CodeBound(4, 3, q=3), greedy, 6, "A4", "pair"),
        (CodeBound(4, 3, q=3), greedy, 6, "A4", "empty"),
    ],
    ids=named,
)
def test_the_check_can_fail(bounds, code, size, level, name):
    program = bounds.program(level)
    point, space = np.array(moments(program, code(bounds, size))), program.space
    more_pairs, more_of_the_largest = point.copy(), point * (1 + (space.sizes == space.max_size))
    more_pairs[space.pair(space.least_distance)] *= 2
    assert not all(is_semidefinite(block.evaluate(more_pairs)) for block in program.blocks)
    assert not all(is_semidefinite(b.evaluate(more_of_the_largest)) for b in program.blocks if b.label[0] == name)


def linear_labels(program, kind, random):
    """Yield labels of a binary space around all fixed words: with every type, or with marks of every size."""
    ambient, johnson = program.ambient, program.johnson
    for regions in (regions for listed in program.space.representatives[1:-1] for regions in listed):
        fixed = regions.tolist()
        if kind == "count":
            for row in ambient.row_types(regions).tolist():
                yield kind, johnson.bound(*zip(fixed, row, strict=True)), *fixed, *row
        elif kind == "sphere":
            radii = range(johnson.d // 2, johnson.d + 1)
            for row, radius in product(random.permutation(patterns.all_types(regions))[:12].tolist(), radii):
                yield kind, ambient.sphere_bound(johnson, sum(row), radius), radius, *fixed, *row
        else:
            for size in list(range(1, ambient.n + 1)) * 3:
                marked = random.permutation(np.repeat(np.arange(len(regions)), regions))[:size]
                cut = random.integers(0, size + 1) if kind == "shorten" else size
                ones, zeros = (np.bincount(part, minlength=len(regions)).tolist() for part in np.split(marked, [cut]))
                if kind == "shorten":
                    yield kind, ambient.recursive_bound(johnson, cut, size - cut), *fixed, *ones, *zeros
                elif (spare := size - ambient.most_shared(johnson.d)[0] - 1) >= 0:
                    yield kind, spare // 2, *fixed, *ones


@pytest.mark.parametrize(
    ("bounds", "code", "size"),
    [*((bounds, best, None) for bounds in WEIGHTS[:5] + LENGTHS), (CodeBound(10, 4), greedy, 13)],
    ids=named,
)
def test_codes_satisfy_the_linear_inequalities(bounds, code, size):
    program = bounds.program("B4")
    point = moments(program, code(bounds, size))
    for kind in "count", "shorten", "anticode", "sphere":
        labels = list(linear_labels(program, kind, np.random.default_rng(0)))
        slacks = slacks_of(program, point, labels)
        assert len(slacks) == len(labels) > 0 and (min(slacks) == 0 if bounds in WEIGHTS else min(slacks) >= 0), kind
        assert max(slacks) > 0 or (bounds, kind) == (LENGTHS[0], "anticode")  # a perfect code meets every anticode


@pytest.mark.parametrize(("weight", "radius"), [(1, 3), (2, 2), (3, 3), (4, 4), (5, 5)])
def test_a_sphere_equals_a_direct_count(weight, radius):
    program, code = CodeBound(10, 4).program("A3"), greedy(CodeBound(10, 4), 13)
    limit, words = program.johnson.bound((10, radius)), code.integers()
    offsets = [x for x in range(2**10) if x.bit_count() == weight]
    distances = np.array([(u ^ x ^ v).bit_count() for u in words for x in offsets for v in words])
    used = int((distances == radius).sum()) + limit * int((distances < 4 - radius).sum())
    label = ("sphere", limit, radius, 10, 0, weight, 0)
    assert slack(program, moments(program, code), label) == limit - Fraction(used, len(words) * len(offsets))


@pytest.mark.parametrize(
    ("words", "start", "function"),
    [
        (0, ("double", 1, 4), lambda N: (N - 1) * (N - 2) * (N - 4) * (N - 5)),
        (0, ("capped", 9, 2), lambda N: (9 - N) * (N - 2) * (N - 3)),
        (1, ("capped", 9, 0), lambda N: (9 - N) * N * (N - 1)),
        (1, ("integer", 3), lambda N: (N - 3) * (N - 4)),
        (2, ("integer", 4), lambda N: (N - 4) * (N - 5)),
    ],
)
def test_polynomials_of_counts_equal_a_direct_count_for_constant_weight(words, start, function):
    program, code = CWBound(9, 4, 4).program("A4"), CWBound(9, 4, 4).best_code()
    supports = [set(support) for support in code.supports()][:-3]
    point = moments(program, ConstantWeightCode.from_supports(supports, 9))
    regions = program.space.representatives[words][0]
    totals = []
    for fixed in combinations(supports, words):
        if words < 2 or len(fixed[0] & fixed[1]) == 2:
            inside, outside = set(range(9)).intersection(*fixed), set(range(9)).difference(*fixed)
            counts = [sum(a in s and b not in s for s in supports) for a in inside for b in outside if a != b]
            totals.append(sum(map(function, counts)))
    last = np.eye(len(regions), dtype=int)[-1].tolist()
    [block] = cut_blocks(program.space, program.johnson, [(*start, *regions.tolist(), *last, *last[::-1])])
    base = point[program.space.locate(regions[None])[0]]
    assert block.evaluate(point)[0, 0] * len(totals) == base * sum(totals) > 0


@pytest.mark.parametrize(
    ("words", "start", "function"),
    [
        (0, ("double", 0, 2), lambda N: N * (N - 1) * (N - 2) * (N - 3)),
        (0, ("capped", 8, 2), lambda N: (8 - N) * (N - 2) * (N - 3)),
        (0, ("integer", 3), lambda N: (N - 3) * (N - 4)),
        (1, ("capped", 8, 1), lambda N: (8 - N) * (N - 1) * (N - 2)),
    ],
)
def test_polynomials_of_counts_equal_a_direct_count_under_translations(words, start, function):
    program, code = CodeBound(9, 4).program("A4"), subcode(CodeBound(9, 4).best_code(), 15)
    point, strings = moments(program, code), list(code)
    total = 0
    for i, j in combinations(range(9), 2):
        counts = {values: sum(s[i] + s[j] == values for s in strings) for values in ("00", "01", "10", "11")}
        total += sum(function(count) * (count if words else 1) for count in counts.values())
    lists = (9, 0, 0, 0, 2, 0) if words else (9, 0, 2)
    assert slack(program, point, (*start, *lists)) * (2**8 if words else 1) == total > 0


@pytest.mark.parametrize("bounds", WEIGHTS[:5] + LENGTHS[:2], ids=str)
def test_a_code_has_its_own_size_around_all_fixed_words(bounds):
    program, code = bounds.program("B4"), best(bounds)
    labels = [("size", len(code), *regions.tolist()) for k in (1, 2, 3) for regions in program.space.representatives[k]]
    assert set(slacks_of(program, moments(program, code), labels)) == {0}


@pytest.mark.parametrize("bounds", [WEIGHTS[0], *WEIGHTS[2:4], *LENGTHS[:2]], ids=str)
def test_codes_satisfy_the_localising_matrices(bounds):
    program, code = bounds.program("B4"), best(bounds)
    point, around = in_integers(moments(program, code)), Neighbourhoods(program.space)
    limit_for = partial(program.ambient.recursive_bound, program.johnson)

    def holds(limit, *marking):
        return all(is_semidefinite(block.evaluate(point)) for block in localising_blocks(around, limit, *marking))

    for regions in program.space.representatives[0][0], program.space.representatives[1][0]:
        first, last = np.eye(len(regions), dtype=int)[[0, -1]]
        for marks in (marks for marks in product(range(3), repeat=2 * len(regions)) if 0 < sum(marks) < 3):
            ones, zeros = np.array(marks).reshape(2, -1)
            assert (ones + zeros > regions).any() or holds(limit_for(ones.sum(), zeros.sum()), regions, ones, zeros)
        if bounds in WEIGHTS:
            assert not holds(limit_for(1, 0) - 1, regions, last, 0 * last)  # these codes meet the true limit
        else:
            assert holds(limit_for(0, 3), regions, 0 * first, 3 * first)
            for a, b in (0, 1), (1, 0), (1, 1), (0, 3):
                assert not holds(len(code) // 2 ** (a + b) - 1, regions, a * first, b * first)


@pytest.mark.parametrize("bounds", [CodeBound(9, 4), CWBound(9, 4, 4)], ids=str)
def test_codes_of_every_size_satisfy_the_size_and_parity_inequalities(bounds):
    program, random, slacks = bounds.program("A3"), np.random.default_rng(0), []
    for size in range(1, len(bounds.best_code()) + 1):
        point = moments(program, subcode(bounds.best_code(), size))
        for regions in (regions for listed in program.space.representatives[1:3] for regions in listed):
            assert slack(program, point, ("size", size, *regions.tolist())) == 0
        for dimension in [1, 2, 3, 4, 5] * 3:
            slacks.append(
                slack(program, point, ("parity", size, dimension, *random.integers(0, 2**dimension, 9).tolist()))
            )
    assert min(slacks) == 0 < max(slacks)


def test_parity_is_tight_where_the_classes_are_even_and_fails_for_another_size():
    program, columns = CodeBound(8, 4).program("delsarte"), (1, 2, 0, 0, 0, 0, 0, 0)
    hamming = CodeBound(8, 4).best_code()
    assert slack(program, moments(program, hamming), ("parity", 16, 2, *columns)) == 0
    assert slack(program, moments(program, subcode(hamming, 15)), ("parity", 15, 2, *columns)) == 0
    assert slack(program, moments(program, hamming), ("parity", 17, 2, *columns)) < 0 < least_square_sum(17, 4)


@pytest.mark.parametrize(
    ("n", "d", "q", "p", "m"), [(5, 2, 3, 3, 1), (4, 2, 4, 2, 2), (4, 3, 5, 5, 1), (3, 2, 9, 3, 2)]
)
def test_parity_holds_over_q_letters_and_can_be_tight(n, d, q, p, m):
    bounds, random, slacks = CodeBound(n, d, q=q), np.random.default_rng(q), []
    program, words = bounds.program("delsarte"), bounds.best_code().array()
    for size in 2, 7, len(words) - 1, len(words):
        point = moments(program, random.permutation(words)[:size])
        for dimension in 1, 1, 2, 2, 3:
            columns = random.integers(0, p**dimension, n * m) * (random.random(n * m) < 0.6)
            slacks.append(slack(program, point, ("parity", size, dimension, *columns.tolist())))
    assert min(slacks) == 0 < max(slacks)
    one_digit = 1, 1, *[0] * (n * m - 1)
    assert slack(program, point, ("parity", len(words) + 1, *one_digit)) < 0


@pytest.mark.parametrize(
    "bounds", [CodeBound(4, 2, q=6), CodeBound(4, 2, 2, q=3), CodeBound(4, 2, q=[2, 2, 3, 3])], ids=str
)
def test_parity_is_refused_where_it_is_not_proved(bounds):
    program = bounds.program("delsarte")
    with pytest.raises(InvalidCut, match="prime power"):
        list(cut_blocks(program.space, program.johnson, [("parity", 5, 1, 1, 0, 0, 0)]))


def classes_of(fixed, word):
    return Counter(partition_index([*column, letter]) for *column, letter in zip(*fixed, word, strict=True))


def markings_like(fixed, marks, n, q):
    """Yield the points and the letters of all markings with these numbers in the classes."""
    wanted = +Counter(dict(enumerate(marks)))
    for points in combinations(range(n), sum(marks)):
        for letters in product(range(q), repeat=len(points)):
            if classes_of([[word[p] for p in points] for word in fixed], letters) == wanted:
                yield list(points), letters


@pytest.mark.parametrize(("n", "d", "q", "size"), [(4, 2, 3, 7), (3, 2, 4, 7)])
def test_inequalities_are_the_means_that_their_proofs_say(n, d, q, size):
    """Each block, at a code, equals the mean over the code's own tuples, counted by brute force."""
    bounds = CodeBound(n, d, q=q)
    program, words, random = bounds.program("A4"), greedy(bounds, size), np.random.default_rng(0)
    space, ambient, johnson, point = program.space, program.ambient, program.johnson, moments(program, words)
    tried = Counter()
    for k in 0, 1, 1, 2, 2, 2, 3, 3:
        regions = ambient.patterns.of_words(words[random.permutation(size)[:k]]) if k else np.zeros(0, dtype=int)
        chosen = (words[list(own)] for own in product(range(size), repeat=k))
        tuples = [own for own in chosen if not k or (ambient.patterns.of_words(own) == regions).all()]
        everywhere, types = ambient.tuple_counts(regions[None])[0], ambient.row_types(regions)
        for row in types[random.permutation(len(types))[:3]]:
            marks = random.binomial(row, 0.5).tolist()
            found = [list(markings_like(own, marks, n, q)) for own in tuples]
            numbers = [int((words[:, p] == letters).all(axis=1).sum()) for own in found for p, letters in own]
            limit = johnson.unrestricted_bound(ambient.n - sum(marks))
            kinds = [("integer", [1], polynomial([1]), 2), ("double", [0, 2], polynomial([0, 2]), 4)]
            kinds += [("capped", [limit, 1], polynomial([1], limit), 3)]
            expected = {
                (kind, *own, *regions.tolist(), *marks): sum(c * N**e for N in numbers for e, c in enumerate(terms))
                for kind, own, terms, degree in kinds
                if k + degree <= 4
            }
            if k:
                expected[("shorten", limit, *regions.tolist(), *marks)] = Fraction(
                    sum(limit - N for N in numbers), len(found[0])
                )
                expected[("size", size + 1, *regions.tolist())] = len(tuples)
                most, wanted = ambient.type_bound(johnson, regions, row), +Counter(dict(enumerate(row.tolist())))
                of_type = [sum(classes_of(own, word) == wanted for word in words) for own in tuples]
                assert max(of_type) <= most
                expected[("count", most, *regions.tolist(), *row.tolist())] = sum(most - N for N in of_type)
            for label, total in expected.items():
                assert slack(program, point, label) * everywhere == total >= 0, label
                tried[label[0]] += 1
    assert len(tried) == 6 and len(space) > 20


@pytest.mark.parametrize(("words", "d", "q"), [(golay, 5, 3), (hexacode, 4, 4)])
def test_no_type_holds_more_code_words_than_its_bound(words, d, q):
    words, random = words(), np.random.default_rng(0)
    program = CodeBound(words.shape[1], d, q=q).program("A4")
    ambient, tight = program.ambient, 0
    for k in 1, 2, 2, 3, 3:
        fixed = words[random.permutation(len(words))[:k]]
        for row, count in Counter(tuple(ambient.patterns.of_words([*fixed, word])) for word in words).items():
            bound = ambient.type_bound(program.johnson, ambient.patterns.of_words(fixed), np.array(row))
            assert count <= bound
            tight += 1 < count == bound
    assert tight


UNPROVED_OF_ONE_WEIGHT = [
    ("shorten", 3, 6, 3, 1, 0, 0, 0),
    ("anticode", 1, 6, 3, 1, 2),
    ("anticode", -1, 6, 3, 0, 0),
    ("count", 9, 5, 4, 2, 1),
    ("count", 9, 6, 3, 2),
    ("shorten", 9, 6, 3, 0, 3, 0, 1),
    ("local", 3, 9, 1, 0, 0, 0, 0),
    ("other", 1, 2),
    ("count",),
    ("capped", 3, 0, 9, 1, 0),
    ("capped", 4, 0, 6, 3, 1, 0, 0, 0),
    ("double", 0, 2, 9, 1, 0),
    ("integer", 0, 6, 3, 0, 3, 0, 1),
    ("size", 12, 9),
    ("count", 9, 5, 1, 1, 2, 0, 0, 1, 2),
    ("count", 9, 9, 3),
    ("local", 4, 6, 3, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0),
]
UNPROVED_OF_EVEN_WORDS = [
    ("sphere", 11, 3, 9, 0, 1, 0),
    ("sphere", 9, 1, 9, 0, 1, 0),
    ("sphere", 9, 10**18, 9, 0, 1, 0),
    ("sphere", 99, 3, 9, 0, 10, 0),
    ("shorten", 15, 9, 0, 0, 0, 1, 0),
    ("count", 99, 9, 0, 5, 0),
    ("count", 99, 5, 4, 2, 2),
    ("count", 99, 6, 0, 3, 0, 2, 0, 2, 0),
    ("count", 99, 7, 0, 2, 0, 2, 0, 2, 0),
    ("anticode", 1, 9, 0, 7, 0),
    ("anticode", 10**18, 9, 0, 9, 0),
    ("parity", 20, 2, 1, 2, 3),
    ("parity", 20, 99, *[1] * 9),
    ("parity", 20, 2, *[4] * 9),
    ("parity", 20, 2, *[-1] * 9),
    ("parity", 0, 2, *[1] * 9),
    ("parity",),
    ("degree", 20, 1),
]
UNPROVED_OVER_THREE_LETTERS = [
    (("shorten", 8, 5, 1, 0), "assumes the bound 8, but only 9 is proved"),
    (("shorten", 99, 5, 3, 3), "marks more points"),
    (("shorten", 99, 0, 0, 0, 0, 5, *[0] * 14, 1), "marks more points"),  # a fourth letter
    (("count", 99, 5, 1, 3), "not in the space"),
    (("count", 99, 4, 1, 0, 4, 0, 0, 1), "no code"),
    (("size", 9), "no known form"),
    (("sphere", 99, 2, 5, 1, 4), "binary codes only"),
    (("parity", 20, 1, 3, 1, 1, 1, 1), "as many digits"),
    (("local", 99, 5, 0, 0, 0, 0, 0), "binary codes only"),
]


@pytest.mark.parametrize(
    ("program", "label", "fault"),
    [
        *((CWBound(9, 4, 3).program("A3"), label, "the inequality") for label in UNPROVED_OF_ONE_WEIGHT),
        *((CodeBound(9, 4).program("A3"), label, "the inequality") for label in UNPROVED_OF_EVEN_WORDS),
        *((CodeBound(5, 3, q=3).program("A4"), *case) for case in UNPROVED_OVER_THREE_LETTERS),
    ],
    ids=str,
)
def test_unproved_inequalities_are_refused(program, label, fault):
    with pytest.raises(InvalidCut, match=fault):
        cut_blocks(program.space, program.johnson, [label])


@pytest.mark.parametrize("bounds", WEIGHTS, ids=str)
def test_codes_have_busy_points_and_no_more_matches_than_the_limit(bounds):
    program, random = bounds.program("delsarte"), np.random.default_rng(0)
    words, slacks = np.array(bounds.best_code().integers())[:, None] >> np.arange(bounds.n) & 1, []
    for size in range(1, len(words) + 1):
        code, busy = random.permutation(words)[:size], BusyPoints(Facts(program.space, program.johnson), size)
        overlaps = code[:, np.argsort(-code.sum(axis=0))[: busy.count]].sum(axis=1).tolist()
        assert sum(overlaps) >= busy.least_total and set(overlaps) <= set(busy.overlaps)
        for marking in filter(busy.fits, map(Marking._make, product(range(3), repeat=4))):
            slacks.append(busy.most_matches(marking) - sum(busy.matches(marking, i) for i in overlaps))
    assert min(slacks) == 0 < max(slacks)


def test_degrees_refute_no_published_code():
    cells = {cell: known for cell, known in published_cells().items() if cell.d in (6, 8) and cell.n <= 28}
    uppers = tuple((cell, known.upper) for cell, known in cells.items() if known.upper)
    for cell in (cell for cell, known in cells.items() if known.lower and known.lower == known.upper):
        program = Program(cell, "delsarte", known=uppers)
        assert refutation(Facts(program.space, program.johnson), cells[cell].lower) is None


def test_degrees_need_points():
    program = CWBound(0, 2, 0).program("delsarte")
    with pytest.raises(InvalidCut, match="no points"):
        cut_blocks(program.space, program.johnson, [("degree", 0, 1)])


@pytest.mark.parametrize(
    ("numbers", "reason"),
    [
        ((369, 45, 10, 2, 0, 0, 0, 1, 2, 0, 1, 0), "does not refute 370"),
        ((370, 45, 10, 2, 0, 0, 0), "does not refute 371"),
        ((370, 0), "does not refute"),
        ((370, 45, -10, 2, 0, 0, 0), "negative"),
        ((370, 45, 10, 2, 0, 4, 0), "more points"),
        ((370, 45, 10, 2, -1, 0, 0), "more points"),
        ((370, 45, 10), "no known form"),
    ],
)
def test_degrees_must_refute_the_size(numbers, reason):
    program = CWBound(26, 8, 7).program("delsarte")
    assert next(cut_blocks(program.space, program.johnson, [("degree", 370, 45, 10, 2, 0, 0, 0, 1, 2, 0, 1, 0)]))
    with pytest.raises(InvalidCut, match=reason):
        cut_blocks(program.space, program.johnson, [("degree", *numbers)])


@pytest.mark.parametrize("program", [CWBound(7, 4, 3).program("A4"), CWBound(9, 4, 3).program("A3")])
def test_every_block_refuses_a_point_of_the_wrong_length(program):
    for block in program.blocks:
        for length in 0, len(program.orbits), len(program.space) + 1:
            with pytest.raises(ValueError, match=f"point must have {len(program.space)} coordinates, not {length}"):
                block.evaluate([1] * length)
        with pytest.raises(TypeError, match="flat list"):
            block.evaluate([[1] * len(program.space)])
