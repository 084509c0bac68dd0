"""The second checker over q letters and classes of letters, against the definitions and on real codes."""

import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product
from math import factorial, prod

import pytest

from cwsdp_check.conditions import Quantity
from cwsdp_check.constraints import in_variables
from cwsdp_check.document import DOUBLY, GC, MIXED, WEIGHT, Cell, Claim, named_cell
from cwsdp_check.johnson import Recursions
from cwsdp_check.proof import QARY_BLOCKS
from cwsdp_check.qary_blocks import all_rows, pulled_back
from cwsdp_check.qary_forms import one_word_reduction, two_word_reduction
from cwsdp_check.qary_inequalities import QaryInequalities
from cwsdp_check.qary_recursions import QaryRecursions
from cwsdp_check.qary_space import QarySpace, compositions, listed_patterns


def mixed(d, *q):
    return named_cell({"space": MIXED, "n": len(q), "d": d, "q": list(q)})


def weight(n, d, w, q):
    return named_cell({"space": WEIGHT, "n": n, "d": d, "w": w, "q": q})


def gc(n, d, g):
    return named_cell({"space": GC, "n": n, "d": d, "gc": g, "q": 4})


def doubly(n, d, w):
    return named_cell({"space": DOUBLY, "n": n, "d": d, "w": w})


@cache
def least_column(classes, column):
    """The pattern, by its definition. The letters of a class that could make it less are its first ones."""
    starts = [0, classes[0]][: len(classes)]
    own = [
        sorted({a for a in column if start <= a < start + size}) for start, size in zip(starts, classes, strict=True)
    ]
    orders = product(*map(permutations, own))
    names = (
        {a: start + i for start, order in zip(starts, two, strict=True) for i, a in enumerate(order)} for two in orders
    )
    return min(tuple(map(name.get, column)) for name in names)


def parts_at(space):
    return [part for part, n in enumerate(space.lengths) for _ in range(n)]


def tally(space, k, parts, columns):
    found = Counter((part, least_column(space.alphabets[part], c)) for part, c in zip(parts, columns, strict=True))
    return tuple(found[p] for p in listed_patterns(space.alphabets, k))


def counts(space, words):
    return tally(space, len(words), parts_at(space), zip(*words, strict=True)) if words else ()


@cache
def all_words(cell):
    space = QarySpace(cell)
    words = product(*(range(sum(space.alphabets[part])) for part in parts_at(space)))
    return [word for word in words if counts(space, [word]) == space.word]


def greedy_code(cell, seed, most=None):
    code = []
    for word in random.Random(seed).sample(all_words(cell), len(all_words(cell))):
        if all(distance(word, other) >= cell.d for other in code):
            code.append(word)
    return code[:most]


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
    standard = [vector for vector in standard if any(vector.values())]
    return [((), 1, trivial), ((), 2, standard), ((), 6, [antisymmetric] * (q > 2)), ((), 8, [symmetric] * (q > 3))]


def word_components(classes, fixed):
    letters = [range(classes[0]), range(classes[0], sum(classes))][: len(classes)]
    rests = [[a for a in some if a not in fixed] for some in letters]
    trivial = [{(a,): 1 for a in some} for some in sorted([[a] for a in set(fixed)] + rests) if some]
    return [(fixed, 1, trivial)] + [(fixed, 2, [{(r[0],): 1, (r[1],): -1}] if len(r) > 1 else []) for r in rests]


def matrix_of(cell, fixed):
    """The space, its reduction around so many words or for pairs, and the parts and components of the docs."""
    space = QarySpace(cell)
    if fixed == "pairs":
        own = [(part, *c) for part, (q,) in enumerate(space.alphabets) for c in pair_components(q)]
        return space, two_word_reduction(space), own
    cells = counts(space, greedy_code(cell, 3, fixed))
    regions = listed_patterns(space.alphabets, fixed)
    own = [(part, *c) for part, p in regions for c in word_components(space.alphabets[part], p)]
    return space, one_word_reduction(space, cells), own


def all_shapes(reduction):
    by_region = []
    for region, points in enumerate(reduction.points):
        heights = [len(c.places) for c in reduction.components if c.region == region]
        lists = [[s or (0,) for k in range(points + 1) for s in compositions(k, (1,) * m)] for m in heights]
        lists = [[s for s in some if list(s) == sorted(s, reverse=True)] for some in lists]
        by_region.append([shapes for shapes in product(*lists) if sum(map(sum, shapes)) == points])
    return [sum(shapes, ()) for shapes in product(*by_region)]


def semistandard_fillings(shape, m):
    """The tableaux as lists of rows, in the order of docs/formats.md."""
    found = [
        rows
        for rows in product(*(combinations_with_replacement(range(m), length) for length in shape))
        if all(a < b for upper, lower in zip(rows, rows[1:], strict=False) for a, b in zip(upper, lower, strict=False))
    ]

    def key(rows):
        moves = [(j, i, rows[j].count(i)) for j in reversed(range(m)) for i in range(m - 1, j, -1) if i in rows[j]]
        return [sum(rows, ()).count(a) for a in range(m)], sum(rows[1:2], ()).count(1), moves

    return sorted(found, key=key)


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


def require_congruence(space, reduction, components, shapes):
    rows = list(product(*(semistandard_fillings(shape, len(shape)) for shape in shapes)))
    factor = random.Random(1).choices(range(1, 99), k=len(rows))
    vector, expected, found = Counter(), Counter(), Counter()
    for number, row in zip(factor, rows, strict=True):
        parts = [tableau_vector(tableau, own[3]).items() for tableau, own in zip(row, components, strict=True)]
        for terms in product(*parts):
            vector[sum((key for key, _ in terms), ())] += number * prod(c for _, c in terms)
    boxes = [own for shape, own in zip(shapes, components, strict=True) for _ in range(sum(shape))]
    fixed, own = len(boxes[0][1]), len(next(iter(vector))[0])
    for (u, x), (v, y) in product([term for term in vector.items() if term[1]], repeat=2):
        columns = [box[1] + a + b for box, a, b in zip(boxes, u, v, strict=True)]
        expected[tally(space, fixed + 2 * own, [box[0] for box in boxes], columns)] += 2 * x * y
    scale = prod(box[2] for box in boxes)
    scale *= prod(factorial(sum(length > c for length in shape)) for shape in shapes for c in range(shape[0]))
    dual = [[x * y for y in factor[: a + 1]] for a, x in enumerate(factor)]
    block = list(all_rows(space, reduction, sum(shapes, ()), fixed + own)), dual
    transposed = (*range(fixed), *range(fixed + own, fixed + 2 * own), *range(fixed, fixed + own))
    for words, c in pulled_back([block], reduction):
        found[words] += c * scale
        found[space.kept(words, transposed)] += c * scale
    assert any(found.values()) and found == expected


@pytest.mark.parametrize("fixed", [1, 2, "pairs"])
@pytest.mark.parametrize("q", range(2, 9))
def test_the_matrices_are_their_defining_sums(q, fixed):
    space, reduction, components = matrix_of(mixed(1, q), fixed)
    for shapes in all_shapes(reduction):
        require_congruence(space, reduction, components, shapes)


@pytest.mark.parametrize(
    ("cell", "fixed"),
    [
        (Cell(2, 1, None, 4), "pairs"),
        (mixed(1, 2, 2, 3), "pairs"),
        (Cell(4, 3, None, 3), 2),
        (mixed(3, 2, 3, 3, 4), 2),
        (weight(3, 2, 2, 5), 2),
        (weight(4, 1, 2, 3), 0),
        (gc(3, 1, 1), 1),
        (gc(3, 3, 1), 2),
        (doubly([3, 4], 2, [1, 2]), 1),
    ],
    ids=str,
)
def test_a_block_is_a_congruence(cell, fixed):
    space, reduction, components = matrix_of(cell, fixed)
    every = all_shapes(reduction)
    for shapes in random.Random(2).sample(every, min(4, len(every))):
        require_congruence(space, reduction, components, shapes)


@pytest.mark.parametrize("shape", [(2, 1, 1, 0), (2, 1, 0, 0)])
def test_the_order_of_tableaux_in_four_letters(shape):
    space, _, components = matrix_of(gc(sum(shape), 1, 1), 2)
    reduction = one_word_reduction(space, (0, 0, sum(shape), 0, 0, 0))  # all points lie in the region 02
    shapes = [shape if own[1:3] == ((0, 2), 1) else (0,) * max(1, len(own[3])) for own in components]
    require_congruence(space, reduction, components, shapes)


class RealCode:
    """A code, and the values y that it gives the variables."""

    def __init__(self, cell):
        self.space, self.words = QarySpace(cell), greedy_code(cell, 1, 7)
        self.tuples = Counter(counts(self.space, words) for k in range(5) for words in permutations(self.words, k))

    def in_space(self, cells):
        """The number of tuples with these counts."""
        space, k = self.space, self.space.size(cells)
        ways = prod(map(factorial, space.lengths))
        for (part, p), c in zip(listed_patterns(space.alphabets, k), cells, strict=True):
            ways *= Fraction(columns_by_pattern(space.alphabets[part], k)[p] ** c, factorial(c))
        return ways

    def value(self, terms):
        used = ((orbit, c) for orbit, c in terms if self.tuples[orbit])
        return sum(c * self.tuples[orbit] / (self.in_space(orbit) if orbit else Fraction(1)) for orbit, c in used)

    def markings(self, fixed, given):
        """The lists of (point, letter) with so many points in each class."""
        space, parts = self.space, parts_at(self.space)
        for points in combinations(range(space.n), sum(given)):
            for letters in product(*(range(sum(space.alphabets[parts[p]])) for p in points)):
                marking = list(zip(points, letters, strict=True))
                columns = [(*(word[p] for word in fixed), a) for p, a in marking]
                if tally(space, len(fixed) + 1, [parts[p] for p in points], columns) == given:
                    yield marking


@cache
def columns_by_pattern(classes, k):
    return Counter(least_column(classes, column) for column in product(range(sum(classes)), repeat=k))


real_code = cache(RealCode)
CELLS = [Cell(4, 2, None, 3), mixed(2, 2, 2, 3, 4), weight(4, 2, 2, 4), gc(3, 2, 1), doubly([3, 4], 2, [1, 2])]


def every_label(space):
    yield from (("delsarte", *sum(s, ())) for s in all_shapes(one_word_reduction(space, ())) if space.cell.space)
    yield from (("word", *sum(s, ())) for s in all_shapes(one_word_reduction(space, space.word)))
    signs = [(1,), (-1,)] if len(space.alphabets[0]) == 1 else [()]
    for cells in space.pairs():
        for shapes, sign in product(all_shapes(one_word_reduction(space, cells)), signs):
            if space.distance(cells, 0, 1):
                yield "pair", *(cells if space.cell.space else cells[1:]), *sum(shapes, ()), *sign
    if len(signs) == 2:
        yield from (("empty", *sum(s, ())) for s in all_shapes(two_word_reduction(space)))


@pytest.mark.parametrize("cell", CELLS, ids=str)
def test_blocks_are_positive_on_a_real_code(cell):
    code, generator, positive = real_code(cell), random.Random(0), set()
    labels = list(every_label(code.space))
    for kind in sorted({label[0] for label in labels}):
        own = [label for label in labels if label[0] == kind]
        for label in generator.sample(own, min(12, len(own))):
            with pytest.raises(ValueError, match="rows, not 999") as refusal:
                list(QARY_BLOCKS[kind](code.space, {label: [[0]] * 999}))
            z = generator.choices(range(-9, 10), k=int(str(refusal.value).split()[-4]))
            dual = [[x * y for y in z[: a + 1]] for a, x in enumerate(z)]
            value = code.value(QARY_BLOCKS[kind](code.space, {label: dual}))
            assert value >= 0
            positive |= {kind} if value else set()
    assert positive == {label[0] for label in labels}


@pytest.mark.parametrize("cell", CELLS, ids=str)
@pytest.mark.parametrize(
    ("start", "fixed", "points", "polynomial"),
    [
        (("integer", 1), 0, 2, lambda m: (m - 1) * (m - 2)),
        (("integer", 2), 1, 2, lambda m: (m - 2) * (m - 3)),
        (("integer", 2), 2, 2, lambda m: (m - 2) * (m - 3)),
        (("capped", 99, 1), 1, 1, lambda m: (m - 1) * (m - 2) * (99 - m)),
        (("double", 1, 3), 0, 1, lambda m: (m - 1) * (m - 2) * (m - 3) * (m - 4)),
        (("shorten", 99), 1, 1, lambda m: 99 - m),
        (("shorten", 99), 2, 2, lambda m: 99 - m),
        (("shorten", 99), 3, 1, lambda m: 99 - m),
    ],
)
def test_added_inequalities_on_a_real_code(cell, start, fixed, points, polynomial):
    code, values = real_code(cell), []
    cells, parts = counts(code.space, code.words[:fixed]), parts_at(code.space)
    columns = list(zip(*code.words[:fixed], code.words[-1], strict=True))
    given = tally(code.space, fixed + 1, parts[1 : 1 + points], columns[1 : 1 + points])
    for words in permutations(code.words, fixed):
        if counts(code.space, words) == cells:
            markings = code.markings(words, given)
            matches = [sum(all(v[p] == a for p, a in marking) for v in code.words) for marking in markings]
            values.append(Fraction(sum(map(polynomial, matches)), len(matches) if start[0] == "shorten" else 1))
    terms = QaryInequalities(code.space, QaryRecursions(cell, []), 4).linear((*start, *cells, *given))
    assert code.value(terms) == sum(values) / (code.in_space(cells) if fixed else 1)


@pytest.mark.parametrize("cell", CELLS, ids=str)
def test_quantities_on_a_real_code(cell):
    code, counted = real_code(cell), Counter()
    for k in 2, 3, 4:
        for words in permutations(code.words, k):
            if not cell.space:
                counted[Quantity("Y", min(counts(code.space, order) for order in permutations(words)))] += 1
            if k < 4:
                counted[Quantity("AT"[k - 2], tuple(distance(u, v) for u, v in combinations(words, 2)))] += 1
    assert code.space.words == len(all_words(cell))
    for quantity, number in counted.items():
        found = code.value(in_variables(code.space, quantity)) / code.value([(code.space.word, 1)])
        assert found == Fraction(number, len(code.words))


def recursive_bound(cell, *premises):
    return QaryRecursions(cell.reduced(), [Claim(other, 2) for other in premises]).profile(*cell.profile())


@pytest.mark.parametrize(
    ("cell", "size"),
    [
        (Cell(4, 3, None, 3), 9),
        (Cell(11, 5, None, 3), 729),
        (Cell(12, 6, None, 3), 729),
        (Cell(6, 4, None, 4), 64),
        (Cell(6, 5, None, 5), 25),
        (Cell(5, 1, None, 3), 243),
        (mixed(3, *[2] * 7), 16),
        (mixed(3, 4, 2, 2, 2, 2), 8),
        (weight(4, 3, 3, 3), 8),
        (gc(3, 1, 2), 24),
        (doubly([4, 4], 4, [1, 1]), 4),
    ],
    ids=str,
)
def test_the_recursions_meet_some_optimal_codes(cell, size):
    assert recursive_bound(cell) == size


@pytest.mark.parametrize(
    "cell",
    [Cell(4, 3, None, 3), mixed(3, 2, 2, 3, 3, 4), weight(5, 3, 3, 3), gc(4, 3, 2), doubly([4, 5], 4, [2, 2])],
    ids=str,
)
def test_no_profile_is_bounded_below_a_real_code(cell):
    inequalities = QaryInequalities(space := QarySpace(cell), QaryRecursions(cell, []), 4)
    code, slack = max((greedy_code(cell, seed) for seed in range(5)), key=len), set()
    for fixed in [(word,) for word in all_words(cell)] + list(combinations(code, 2)):
        for word, number in Counter(counts(space, [*fixed, v]) for v in code).items():
            slack.add(inequalities.type_bound(counts(space, fixed), word) - number)
    assert min(slack) == 0
    for given in compositions(2, (1,) * len(space.word)):
        for marking in real_code(cell).markings((), given):
            assert sum(all(v[p] == a for p, a in marking) for v in code) <= inequalities.marking_bound((), given)


A4_7_4, MIXED_7_3 = Cell(7, 4, None, 4), mixed(3, *[2] * 6, 3)


@pytest.mark.parametrize(
    ("cell", "premise", "bound"),
    [
        (A4_7_4, Cell(7, 4, None, 4), 2),
        (A4_7_4, Cell(9, 3, None, 5), 2),  # longer words, a smaller distance and more letters
        (A4_7_4, Cell(6, 3, None, 4), 2),  # after deleting a coordinate
        (A4_7_4, Cell(6, 4, None, 4), 8),  # only by shortening
        (A4_7_4, Cell(7, 4, None, 3), 2 * 4**7 // 3**7),
        (A4_7_4, Cell(7, 5, None, 4), None),
        (A4_7_4, Cell(3, 0, None, 4), 8),  # it serves at length 6, as deleting four coordinates could make words equal
        (A4_7_4, Cell(7, 4, None), None),
        (A4_7_4, Cell(7, 4, 4), None),
        (A4_7_4, mixed(4, 2, *[4] * 6), 4),
        (A4_7_4, weight(7, 4, 7, 5), None),
        (A4_7_4, gc(7, 4, 3), None),
        (MIXED_7_3, Cell(8, 4, None), 3),
        (MIXED_7_3, Cell(7, 3, None, 3), 2),
        (MIXED_7_3, mixed(2, *[2] * 6), 2),  # the ternary coordinate is deleted
        (MIXED_7_3, mixed(4, *[2] * 6, 3), None),
        (MIXED_7_3, Cell(7, 2, 3), None),
        (MIXED_7_3, gc(7, 3, 3), None),
        (gc(6, 3, 2), gc(6, 2, 4), 2),
        (gc(6, 3, 2), gc(6, 4, 2), None),
        (gc(6, 3, 0), Cell(6, 3, None), 2),
        (weight(6, 3, 6, 4), Cell(6, 3, None, 3), 2),
        (doubly([5, 6], 4, [2, 4]), Cell(11, 4, 4), 2),
        (doubly([5, 6], 4, [2, 4]), Cell(11, 4, 5), None),
        (doubly([5, 6], 4, [2, 4]), doubly([6, 5], 3, [2, 3]), 2),
    ],
    ids=str,
)
def test_where_a_premise_serves(cell, premise, bound):
    assert recursive_bound(cell, premise) == (bound or recursive_bound(cell))


@pytest.mark.parametrize(
    ("premise", "bound"),
    [(mixed(3, *[2] * 6, 3), 2), (mixed(5, *[3] * 8), 16), (doubly([4, 4], 4, [2, 2]), 16), (gc(8, 4, 4), 16)],
    ids=str,
)
def test_only_mixed_premises_serve_for_binary_codes(premise, bound):
    assert Recursions(4, [Claim(premise, 2)]).code(8, None) == bound
