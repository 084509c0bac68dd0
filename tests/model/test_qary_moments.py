"""Real codes over q letters, linear and not, satisfy every block and inequality exactly."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import lcm

import numpy as np
import pytest
from helpers import is_semidefinite
from sage.all import GF, codes, matrix

from sage_cwsdp import CodeBound
from sage_cwsdp.model.arrays import upper_triangle
from sage_cwsdp.model.blocks.qary.families import PairMatrix
from sage_cwsdp.model.inequalities.base import InvalidCut
from sage_cwsdp.model.inequalities.catalogue import cut_blocks
from sage_cwsdp.model.inequalities.integrality import polynomial
from sage_cwsdp.model.spaces.partitions import partition_index, partitions


def words_of(code):
    letters = {letter: number for number, letter in enumerate(code.base_ring())}
    return np.array([[letters[x] for x in word] for word in code])


def hexacode():
    w = GF(4, "w").gen()
    return words_of(codes.LinearCode(matrix([[1, 0, 0, 1, w, w], [0, 1, 0, w, 1, w], [0, 0, 1, w, w, 1]])))


def golay(extended=False):
    return words_of(codes.GolayCode(GF(3), extended))


def shortened(words, points):
    return words[~words[:, :points].any(axis=1)][:, points:]


def greedy(n, d, q, size):
    words = []
    for word in np.random.default_rng(0).permutation(list(product(range(q), repeat=n))):
        if len(words) < size and all((word != other).sum() >= d for other in words):
            words.append(word)
    return np.array(words)


@cache
def partition_table(k):
    """From the bits that say which pairs of words agree, to the partition."""
    table = np.zeros(2 ** (k * (k - 1) // 2), dtype=int)
    for index, column in enumerate(partitions(k)):
        table[sum((column[a] == column[b]) << i for i, (a, b) in enumerate(combinations(range(k), 2)))] = index
    return table


def moments(program, words, first_two=None):
    """
    Return the exact point that a code gives, averaged over the group.

    ``first_two`` maps pairs of words to how many ordered pairs the code's own group makes of them.
    """
    space, size = program.space, len(words)
    first_two = first_two or dict.fromkeys(combinations(range(size), 2), 2)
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
    """For a linear code whose group is transitive on the words of each weight."""
    weights = (words != 0).sum(axis=1)
    return {(0, int(np.argmax(weights == w))): len(words) * n for w, n in Counter(weights.tolist()).items() if w}


def assert_feasible(program, words, first_two=None):
    point = moments(program, words, first_two)
    assert sum(gain * point[variable] for variable, gain in program.objective.items()) == len(words)
    denominator = lcm(*(value.denominator for value in point))
    whole = [int(value * denominator) for value in point]
    assert all(is_semidefinite(block.evaluate(whole)) for block in program.blocks)


@pytest.mark.parametrize("level", ["delsarte", "schrijver", "A4"])
def test_the_hexacode_is_feasible(level):
    assert_feasible(CodeBound(6, 4, q=4).program(level), hexacode(), one_pair_of_each_weight(hexacode()))


@pytest.mark.parametrize(("n", "d", "q", "size"), [(5, 3, 3, 11), (4, 3, 5, 12), (3, 2, 6, 14), (4, 3, 4, 3)])
@pytest.mark.parametrize("level", ["schrijver", "A4"])
def test_codes_without_structure_are_feasible(n, d, q, size, level):
    assert_feasible(CodeBound(n, d, q=q).program(level), greedy(n, d, q, size))


def test_the_golay_code_is_feasible_on_three_words():
    words = golay(extended=True)
    assert_feasible(CodeBound(12, 6, q=3).program("schrijver"), words, one_pair_of_each_weight(words))


@pytest.mark.slow
def test_the_golay_code_is_feasible_on_four_words():
    """The blocks are too large to write out, so the point goes up the chain of maps from which they are built."""
    words = golay(extended=True)
    program = CodeBound(12, 6, q=3).program("A4", [f"A{i} == 0" for i in (7, 8, 10, 11)])
    point = moments(program, words, one_pair_of_each_weight(words))
    denominator = lcm(*(value.denominator for value in point))
    point, checked = np.array([int(value * denominator) for value in point], dtype=object), 0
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
                block, (variables, factors) = np.pad(block, (1, 0)), own.empty_row()
                block[0] = block[:, 0] = point[variables] * factors.astype(object)
            assert is_semidefinite(block), label
    assert checked > 1000


@pytest.mark.parametrize("name", ["pair", "empty"])
def test_the_check_can_fail(name):
    program = CodeBound(4, 3, q=3).program("A4")
    point = moments(program, greedy(4, 3, 3, 6))
    point[program.space.offsets[-2] :] = [2 * value for value in point[program.space.offsets[-2] :]]
    assert not all(is_semidefinite(block.evaluate(point)) for block in program.blocks if block.label[0] == name)


def slack(program, point, label):
    [block] = cut_blocks(program.space, program.johnson, [label])
    return block.evaluate(point)[0, 0]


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
    program, words, random = CodeBound(n, d, q=q).program("A4"), greedy(n, d, q, size), np.random.default_rng(0)
    space, ambient, johnson, point = program.space, program.ambient, program.johnson, moments(program, words)
    tried = Counter()
    for k in 0, 1, 1, 2, 2, 2, 3, 3:
        cells = ambient.patterns.of_words(words[random.permutation(size)[:k]]) if k else np.zeros(0, dtype=int)
        chosen = (words[list(own)] for own in product(range(size), repeat=k))
        tuples = [own for own in chosen if not k or (ambient.patterns.of_words(own) == cells).all()]
        everywhere, types = ambient.tuple_counts(cells[None])[0], ambient.row_types(cells)
        for row in types[random.permutation(len(types))[:3]]:
            marks = random.binomial(row, 0.5).tolist()
            found = [list(markings_like(own, marks, n, q)) for own in tuples]
            numbers = [int((words[:, p] == letters).all(axis=1).sum()) for own in found for p, letters in own]
            limit = ambient.recursive_bound(johnson, sum(marks))
            kinds = [("integer", [1], polynomial([1]), 2), ("double", [0, 2], polynomial([0, 2]), 4)]
            kinds += [("capped", [limit, 1], polynomial([1], limit), 3)]
            expected = {
                (kind, *own, *cells.tolist(), *marks): sum(c * N**e for N in numbers for e, c in enumerate(terms))
                for kind, own, terms, degree in kinds
                if k + degree <= 4
            }
            if k:
                expected[("shorten", limit, *cells.tolist(), *marks)] = Fraction(
                    sum(limit - N for N in numbers), len(found[0])
                )
                expected[("size", size + 1, *cells.tolist())] = len(tuples)
                most, wanted = ambient.type_bound(johnson, cells, row), +Counter(dict(enumerate(row.tolist())))
                of_type = [sum(classes_of(own, word) == wanted for word in words) for own in tuples]
                assert max(of_type) <= most
                expected[("count", most, *cells.tolist(), *row.tolist())] = sum(most - N for N in of_type)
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


@pytest.mark.parametrize(
    ("label", "fault"),
    [
        (("shorten", 8, 5, 1, 0), "assumes the bound 8, but only 9 is proved"),
        (("shorten", 99, 5, 3, 3), "marks more points"),
        (("shorten", 99, 0, 0, 0, 0, 5, *[0] * 14, 1), "marks more points"),  # a fourth letter
        (("count", 99, 5, 1, 3), "not in the space"),
        (("count", 99, 4, 1, 0, 4, 0, 0, 1), "no code"),
        (("size", 9), "no known form"),
        (("sphere", 99, 2, 5, 1, 4), "binary codes only"),
        (("parity", 20, 1, 1, 1, 1, 1, 1), "binary codes only"),
        (("local", 99, 5, 0, 0, 0, 0, 0), "binary codes only"),
    ],
)
def test_false_labels_are_refused(label, fault):
    program = CodeBound(5, 3, q=3).program("A4")
    with pytest.raises(InvalidCut, match=fault):
        cut_blocks(program.space, program.johnson, [label])
