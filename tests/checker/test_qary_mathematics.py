"""The second checker's formulas for q letters, against their definitions and on real codes."""

import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product
from math import factorial, prod

import pytest

from cwsdp_check.conditions import Quantity
from cwsdp_check.constraints import in_variables
from cwsdp_check.document import Cell, Claim
from cwsdp_check.qary_blocks import Shapes, all_rows, pulled_back
from cwsdp_check.qary_forms import ONCE, TWICE, counts_in, one_word_stages, substituted, two_word_stages
from cwsdp_check.qary_inequalities import QaryInequalities
from cwsdp_check.qary_recursions import QaryRecursions
from cwsdp_check.qary_space import QarySpace, partitions, parts_of
from cwsdp_check.tableaux import X

VARIABLES = TWICE, X, [[ONCE[0]]], [[ONCE[1]]]


def counts(words):
    found = Counter(map(parts_of, zip(*words, strict=True)))
    return tuple(found[p] for p in partitions(len(words))) if words else ()


def distance(u, v):
    return sum(a != b for a, b in zip(u, v, strict=True))


def pair_components(q):
    """For each component: the letters of the fixed words, g, and the vectors as functions of a pair of letters."""
    f, pairs = [1, -1] + [0] * q, list(product(range(q), repeat=2))
    trivial = [{(a, b): int(a == b) for a, b in pairs}, {(a, b): int(a != b) for a, b in pairs}]
    standard = [
        {(a, b): f[a] * (a == b) for a, b in pairs},
        {(a, b): (f[a] + f[b]) * (a != b) for a, b in pairs},
        {(a, b): f[a] - f[b] for a, b in pairs},
    ]
    cycle, square = {(0, 1): 1, (1, 2): 1, (2, 0): 1}, {(0, 1): 1, (2, 3): 1, (1, 2): -1, (3, 0): -1}
    antisymmetric = cycle | {(b, a): -1 for a, b in cycle}
    symmetric = square | {(b, a): c for (a, b), c in square.items()}
    return [((), 1, trivial), ((), 2, standard), ((), 6, [antisymmetric]), ((), 8, [symmetric] * (q > 3))]


def word_components(q):
    def classes(j):
        return [{(a,): 1} for a in range(j)] + [{(a,): 1 for a in range(j, q)}]

    standard = [[{(j,): 1, (j + 1,): -1}] * (q - j >= 2) for j in range(3)]
    return [((0, 0), 1, classes(1)), ((0, 1), 1, classes(2)), ((0, 0), 2, standard[1]), ((0, 1), 2, standard[2])]


MATRICES = [(pair_components, two_word_stages), (word_components, one_word_stages)]


@pytest.mark.parametrize("q", range(3, 9))
@pytest.mark.parametrize(("components", "stages"), MATRICES)
def test_the_matrices_are_their_defining_sums(components, stages, q):
    for variables, (fixed, g, vectors) in zip(VARIABLES, components(q), strict=True):
        for (a, u), (b, v) in product(enumerate(vectors), repeat=2):
            expected = Counter()
            for alpha, beta in product(u, v):
                expected[counts([[letter] for letter in fixed + alpha + beta])] += u[alpha] * v[beta]
            found = substituted({variables[a][b]: g}, stages(q))
            assert Counter({counts_in(monomial): c for monomial, c in found.items()}) == expected


def semistandard_fillings(shape, m):
    """The tableaux as lists of rows, in the order of docs/formats.md."""
    found = [
        rows
        for rows in product(*(combinations_with_replacement(range(m), length) for length in shape))
        if all(a < b for upper, lower in zip(rows, rows[1:], strict=False) for a, b in zip(upper, lower, strict=False))
    ]
    return sorted(found, key=lambda rows: ([sum(rows, ()).count(a) for a in range(m)], sum(rows[1:2], ()).count(1)))


def tableau_vector(rows, vectors):
    """Permute the rows and then the columns, and put the vectors for the letters."""
    result = Counter()
    for filling in product(*(set(permutations(row)) for row in rows)):
        columns = [[row[c] for row in filling if c < len(row)] for c in range(len(rows[0]))]
        for orders in product(*(permutations(range(len(column))) for column in columns)):
            letters = [column[r] for column, order in zip(columns, orders, strict=True) for r in order]
            sign = (-1) ** sum(a > b for order in orders for a, b in combinations(order, 2))
            for terms in product(*(vectors[a].items() for a in letters)):
                result[tuple(key for key, _ in terms)] += sign * prod(c for _, c in terms)
    return result


@pytest.mark.parametrize(
    ("matrices", "q", "shapes"),
    [
        (0, 3, Shapes((1, 0), (1, 1, 0), (0, 0))),
        (0, 3, Shapes((0, 0), (2, 1, 0), (0, 0))),
        (0, 4, Shapes((0, 0), (1, 0, 0), (1, 1))),
        (0, 3, Shapes((2, 1), (0, 0, 0), (0, 0))),
        (1, 4, Shapes((0, 0), (2, 1, 1), (0, 1))),
        (1, 3, Shapes((1, 0), (3, 1, 0), (0, 0))),
        (1, 5, Shapes((1, 1), (1, 0, 0), (1, 1))),
    ],
)
def test_a_block_is_a_congruence(matrices, q, shapes):
    components, stages = (make(q) for make in MATRICES[matrices])
    four = shapes.twice, shapes.thrice, shapes.once[:1], shapes.once[1:]
    rows = list(product(*(semistandard_fillings(shape, len(shape)) for shape in four)))
    factor = random.Random(1).choices(range(1, 99), k=len(rows))
    vector, expected, found = Counter(), Counter(), Counter()
    for weight, row in zip(factor, rows, strict=True):
        parts = [tableau_vector(tableau, own[2]).items() for tableau, own in zip(row, components, strict=True)]
        for terms in product(*parts):
            vector[sum((key for key, _ in terms), ())] += weight * prod(c for _, c in terms)
    fixed = [own[0] for shape, own in zip(four, components, strict=True) for _ in range(sum(shape))]
    partition = cache(parts_of)
    for (u, x), (v, y) in product([term for term in vector.items() if term[1]], repeat=2):
        expected[tuple(sorted(partition(f + a + b) for f, a, b in zip(fixed, u, v, strict=True)))] += 2 * x * y
    scale = prod(own[1] ** sum(shape) for shape, own in zip(four, components, strict=True))
    scale *= prod(factorial(sum(length > c for length in shape)) for shape in four for c in range(shape[0]))
    dual = [[x * y for y in factor[: a + 1]] for a, x in enumerate(factor)]
    for words, c in pulled_back([(shapes, all_rows(len(fixed), shapes), dual)], stages):
        columns = [p for p, count in zip(partitions(4), words, strict=True) for _ in range(count)]
        for order in (0, 1, 2, 3), (0, 1, 3, 2) if matrices else (2, 3, 0, 1):
            found[tuple(sorted(parts_of(p[i] for i in order) for p in columns))] += c * scale
    assert any(found.values()) and found == expected


N, Q, D = 4, 3, 2
CODE = [(0, 0, 0, 0), (0, 0, 1, 1), (0, 1, 2, 1), (1, 1, 0, 0), (2, 1, 1, 2), (1, 2, 2, 1), (0, 2, 0, 2)]
SPACE = QarySpace(Cell(N, D, None, Q))


def tuples_in_space(cells):
    columns = Counter(map(parts_of, product(range(Q), repeat=SPACE.size(cells))))
    ways = prod(
        Fraction(columns[p] ** c, factorial(c)) for p, c in zip(partitions(SPACE.size(cells)), cells, strict=True)
    )
    return factorial(N) * ways


@cache
def y(orbit):
    """The share of the tuples with these counts that lie in the code."""
    if not orbit:
        return int(orbit == ())
    return sum(counts(words) == orbit for words in permutations(CODE, SPACE.size(orbit))) / tuples_in_space(orbit)


def markings(fixed, given):
    """The lists of (point, letter) with so many points in each class."""
    classes = partitions(len(fixed) + 1)
    for points in combinations(range(N), sum(given)):
        for letters in product(range(Q), repeat=len(points)):
            marking = list(zip(points, letters, strict=True))
            found = Counter(parts_of([*(word[p] for word in fixed), a]) for p, a in marking)
            if tuple(found[p] for p in classes) == given:
                yield marking


@pytest.mark.parametrize(
    ("start", "fixed", "given", "polynomial"),
    [
        (("integer", 1), 0, (2,), lambda m: (m - 1) * (m - 2)),
        (("integer", 0), 1, (1, 1), lambda m: m * (m - 1)),
        (("integer", 1), 2, (0, 1, 0, 0, 1), lambda m: (m - 1) * (m - 2)),
        (("capped", 9, 1), 1, (0, 1), lambda m: (m - 1) * (m - 2) * (9 - m)),
        (("double", 0, 2), 0, (1,), lambda m: m * (m - 1) * (m - 2) * (m - 3)),
        (("shorten", 9), 1, (0, 1), lambda m: 9 - m),
        (("shorten", 3), 2, (1, 0, 0, 0, 1), lambda m: 3 - m),
        (("shorten", 9), 3, (0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0), lambda m: 9 - m),
    ],
)
def test_added_inequalities_on_a_real_code(start, fixed, given, polynomial):
    cells, values = counts(CODE[:fixed]), []
    for words in permutations(CODE, fixed):
        if counts(words) == cells:
            matches = [sum(all(v[p] == a for p, a in marking) for v in CODE) for marking in markings(words, given)]
            values.append(Fraction(sum(map(polynomial, matches)), len(matches) if start[0] == "shorten" else 1))
    terms = QaryInequalities(SPACE, QaryRecursions(Q, D, []), 4).linear((*start, *cells, *given))
    assert sum(c * y(orbit) for orbit, c in terms) == sum(values) / (tuples_in_space(cells) if fixed else 1) > 0


def test_quantities_on_a_real_code():
    counted = Counter()
    for k in 2, 3, 4:
        for words in permutations(CODE, k):
            counted[Quantity("Y", min(map(counts, permutations(words))))] += 1
            distances = tuple(distance(u, v) for u, v in combinations(words, 2))
            if k < 4:
                counted[Quantity("AT"[k - 2], distances)] += 1
    for quantity, number in counted.items():
        found = sum(c * y(orbit) for orbit, c in in_variables(SPACE, quantity)) / y(SPACE.word)
        assert found == Fraction(number, len(CODE))


@pytest.mark.parametrize(
    ("q", "n", "d", "size"),
    [(3, 4, 3, 9), (3, 11, 5, 729), (3, 12, 6, 729), (4, 6, 4, 64), (5, 6, 5, 25), (3, 5, 1, 243)],
)
def test_the_recursions_meet_some_optimal_codes(q, n, d, size):
    assert QaryRecursions(q, d, []).code(n) == size


def test_no_profile_is_bounded_below_a_real_code():
    tetracode = [(a, b, (a + b) % 3, (a + 2 * b) % 3) for a, b in product(range(3), repeat=2)]
    inequalities = QaryInequalities(QarySpace(Cell(4, 3, None, 3)), QaryRecursions(3, 3, []), 4)
    slack = set()
    for fixed in [(w,) for w in product(range(3), repeat=4)] + list(combinations(tetracode, 2)):
        for word, number in Counter(counts([*fixed, v]) for v in tetracode).items():
            slack.add(inequalities.type_bound(counts(fixed), word) - number)
    assert min(slack) == 0


@pytest.mark.parametrize(
    ("premise", "bound"),
    [
        (Cell(7, 4, None, 4), 2),
        (Cell(9, 3, None, 5), 2),  # longer words, a smaller distance and more letters
        (Cell(6, 3, None, 4), 2),  # after deleting a coordinate
        (Cell(6, 4, None, 4), 8),  # only by shortening
        (Cell(7, 4, None, 3), 2 * 4**7 // 3**7),
        (Cell(7, 5, None, 4), None),
        (Cell(3, 0, None, 4), 8),  # it serves at length 6, as deleting four coordinates could make words equal
        (Cell(7, 4, None), None),
        (Cell(7, 4, 4), None),
    ],
)
def test_where_a_premise_serves(premise, bound):
    assert QaryRecursions(4, 4, [Claim(premise, 2)]).code(7) == (bound or QaryRecursions(4, 4, []).code(7))
