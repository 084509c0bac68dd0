"""The blocks of every space against the full matrices of their definition, for tiny lengths."""

from functools import cache
from itertools import combinations, permutations
from math import factorial

import cvxopt
import numpy as np
import pytest
from helpers import all_words

from sage_cwsdp import CodeBound, CWBound
from sage_cwsdp.codes.packed import popcount
from sage_cwsdp.model import patterns

# The number of fixed words of each family's matrices, and the most words that a row adds.
SHAPES = {"delsarte": (0, 1), "word": (1, 1), "pair": (2, 1), "three": (3, 1), "empty": (0, 2), "anchored": (1, 2)}
FAMILIES = {
    "A3": ["delsarte", "word"],
    "B4": ["delsarte", "word", "pair"],
    "pairs": ["empty"],
    "A4": ["empty", "pair"],
    "B5": ["empty", "pair", "three"],
    "A5": ["empty", "anchored", "pair", "three"],
}


class Unreduced:
    """Matrices of variable numbers, -1 for zero. Only the orbit of a set of words is looked up in the model."""

    def __init__(self, bounds, level):
        self.program, self.d, cell = bounds.program(level), bounds.d, bounds.parameters
        self.words = [word for word in all_words(cell) if not (cell.uses_even_codes and sum(word) % 2)]
        self.distance = cache(lambda a, b: sum(x != y for x, y in zip(a, b, strict=True)))
        self.variables = range(len(self.program.space))

    def is_code(self, words):
        return all(self.distance(a, b) >= self.d for a, b in combinations(words, 2))

    def counts(self, codes):
        if not self.program.parameters.is_binary:
            return np.array([self.program.ambient.patterns.of_words(code) for code in codes])
        columns = (np.array(codes) << np.arange(len(codes[0]))[:, None]).sum(axis=1)
        return (columns[:, :, None] == np.arange(2 ** len(codes[0]))).sum(axis=1)

    def numbers(self, rows):
        """Return the matrix of the orbits of the rows' unions."""
        unions, space = [a | b for a in rows for b in rows], self.program.space
        number = dict.fromkeys(unions, -1) | {frozenset(): 0}
        for k in range(1, space.max_size + 1):
            if codes := [code for code in number if len(code) == k and self.is_code(code)]:
                number.update(zip(codes, space.locate(self.counts(list(map(list, codes)))).tolist(), strict=True))
        return np.array([number[union] for union in unions]).reshape(len(rows), -1)

    def family(self, name):
        """Yield a family's matrix around one code of each orbit."""
        fixed, added = SHAPES[name]
        for orbit in (orbit for orbit in self.program.space if orbit.size == fixed):
            code = frozenset(tuple(map(int, word)) for word in orbit.words())
            others = [word for word in self.words if word not in code and self.is_code([*code, word])]
            rows = [code.union(new) for k in range(added + 1) for new in combinations(others, k) if self.is_code(new)]
            yield self.numbers(rows)


class Independent:
    """The same for constant weight and up to four words, with orbits of its own, so that it shares no code at all."""

    def __init__(self, bounds, level):
        n, d, w = bounds.parameters
        self.program, self.n, self.d = bounds.program(level), n, d
        self.words = [word for word in range(2**n) if word.bit_count() == w]
        self.codes = {(): (0, ())}
        self.pairs = [pair for pair in combinations(self.words, 2) if self.is_code(pair)]
        self.number = cache(self.number)
        self.number(frozenset(self.words[:1]))  # so that one word has the number 1

    @property
    def variables(self):
        """The model's variable for each number so far."""
        return [self.program.space.locate(patterns.of_words(code, self.n)[None])[0] for _, code in self.codes.values()]

    def is_code(self, words):
        return all((a ^ b).bit_count() >= self.d for a, b in combinations(set(words), 2))

    def number(self, code):
        if not self.is_code(code):
            return -1
        columns = (
            tuple(sorted(tuple(x >> i & 1 for x in order) for i in range(self.n))) for order in permutations(code)
        )
        return self.codes.setdefault(min(columns), (len(self.codes), tuple(code)))[0]

    def matrix(self, rows):
        """Rows are pairs of words, or triples whose first two words are fixed."""
        rows = np.array(rows, dtype=np.uint64)
        tuples = np.hstack(
            [np.repeat(rows, len(rows), axis=0), np.tile(rows, (len(rows), 1))[:, -2 if rows.shape[1] == 2 else 2 :]]
        )
        key = np.zeros(len(tuples), dtype=np.int64)
        for subset in (list(s) for size in (2, 3, 4) for s in combinations(range(4), size)):
            key = key * 8 + popcount(np.bitwise_and.reduce(tuples[:, subset], axis=1))
        _, first, inverse = np.unique(key, return_index=True, return_inverse=True)
        return np.array([self.number(frozenset(tuples[i].tolist())) for i in first])[inverse].reshape(len(rows), -1)

    def around(self, a, b):
        return self.matrix([(a, b, x) for x in self.words if self.is_code((a, b, x)) and (x != b or a == b)])

    def empty(self, pairs):
        inner = self.matrix([(x, x) for x in self.words] + pairs)
        return np.block([[np.zeros((1, 1), dtype=int), np.diag(inner)[None]], [np.diag(inner)[:, None], inner]])

    def family(self, name):
        first = self.words[0]
        if name == "word":
            return [self.around(first, first)]
        if name == "pair":
            return [self.around(a, b) for a, b in {(a ^ b).bit_count(): (a, b) for a, b in self.pairs}.values()]
        return [self.empty(self.pairs if name == "empty" else [])]


def longest_step(base, change):
    root = np.linalg.inv(np.linalg.cholesky(base))
    return -1 / min(np.linalg.eigvalsh(root @ change @ root.T)[0], -1e-30)


def cases(kind, bounds, *rest):
    return [
        pytest.param(kind, own, *rest, id=" ".join(map(str, [kind.__name__, own.parameters.symbol(), *rest])))
        for own in bounds
    ]


def weights(*cells):
    return [CWBound(*cell) for cell in cells]


def lengths(*cells):
    return [CodeBound(n, d, q=q) for n, d, q in cells]


MIXED = lengths((4, 2, [2, 2, 3, 3]), (3, 1, [2, 3, 4]))
WITH_CLASSES = [CodeBound(4, 2, 2, q=3), CodeBound(3, 1, 2, q=5), CodeBound(3, 1, gc=1), CWBound((4, 5), 2, (2, 2))]


@pytest.mark.parametrize(
    ("kind", "bounds", "level", "name"),
    [
        *cases(Independent, weights((9, 4, 4), (8, 2, 4)), "A3", "word"),
        *cases(Independent, weights((9, 4, 4), (8, 2, 4), (10, 4, 5)), "B4", "pair"),
        *cases(Independent, weights((7, 4, 3), (6, 2, 3), (7, 2, 2), (8, 6, 4)), "A4", "empty"),
        *cases(Unreduced, lengths((7, 2, 2), (3, 1, 4)), "delsarte", "delsarte"),
        *cases(Unreduced, lengths((8, 4, 2), (4, 1, 3), (2, 1, 5)), "A3", "word"),
        *cases(Unreduced, lengths((7, 2, 2), (8, 4, 2), (4, 1, 3), (3, 1, 4), (3, 2, 5), (2, 1, 6)), "B4", "pair"),
        *cases(Unreduced, lengths((5, 2, 2), (6, 4, 2), (4, 2, 2), (3, 2, 3), (2, 1, 4), (2, 1, 5)), "A4", "empty"),
        *cases(Unreduced, lengths((6, 2, 2), (8, 4, 2)) + weights((8, 4, 4), (6, 2, 3), (9, 4, 3)), "B5", "three"),
        *cases(Unreduced, lengths((5, 2, 2), (7, 4, 2)), "A5", "anchored"),
        *cases(Unreduced, MIXED + WITH_CLASSES, "delsarte", "delsarte"),
        *cases(Unreduced, MIXED + WITH_CLASSES, "A3", "word"),
        *cases(Unreduced, MIXED + WITH_CLASSES, "B4", "pair"),
        *cases(Unreduced, lengths((3, 1, [2, 2, 3]), (4, 2, [2, 2, 2, 3]), (2, 1, [3, 4])), "A4", "empty"),
        pytest.param(Unreduced, CodeBound(3, 3, q=4), "A4", "empty", marks=pytest.mark.slow),
    ],
)
def test_blocks_leave_the_cone_exactly_where_the_full_matrices_do(kind, bounds, level, name):
    full = kind(bounds, level)
    matrices = [matrix[1:, 1:] if name == "delsarte" else matrix for matrix in full.family(name)]
    orbits, variables = full.program.space, [*full.variables, -1]
    blocks = [block for block in full.program.blocks if block.label[0].replace("fourier", "empty") == name]
    random, inside = np.random.default_rng(0), (0.02 / len(full.words)) ** orbits.sizes.astype(float)
    for share in [0.7] * 12 if kind is Independent else [1] * 8:  # of the largest codes, whose variables change
        change = inside * random.normal(size=len(orbits)) * (orbits.sizes == orbits.max_size)
        change *= random.random(len(orbits)) < share
        reduced = min(longest_step(*(b.evaluate(x).astype(float) for x in (inside, change))) for b in blocks)
        unreduced = min(longest_step(*(np.append(x, 0)[variables][m] for x in (inside, change))) for m in matrices)
        assert reduced == pytest.approx(unreduced, rel=1e-6)


@pytest.mark.parametrize(
    "bounds",
    weights((8, 4, 4), (7, 2, 2))
    + lengths((5, 2, 2), (7, 4, 2), (3, 1, 3), (3, 2, 4), (2, 1, 6))
    + MIXED[1:]
    + WITH_CLASSES[:3],
    ids=str,
)
@pytest.mark.parametrize("hashed", [False, True])
def test_the_orbits_count_all_codes(bounds, hashed, monkeypatch):
    """The numbers of codes that hold one given word, by brute force."""
    if hashed:
        monkeypatch.setattr("sage_cwsdp.model.orbits.INT64_LIMIT", 1000)
    full = Unreduced(bounds, "B5" if bounds.parameters.is_binary else "B4")
    space, codes = full.program.space, [(full.words[0],)]
    for k in range(2, space.max_size + 1):
        codes = [(*c, x) for c in codes for x in full.words if x > c[-1] and all(full.is_code((x, y)) for y in c)]
        assert sum(space.tuple_counts[space.sizes == k]) == len(codes) * len(full.words) * factorial(k - 1)


@pytest.mark.parametrize(
    ("kind", "bounds", "level", "constraint"),
    [
        *cases(Independent, weights((8, 4, 3), (9, 4, 4)), "A3", None),
        *cases(Independent, weights((9, 4, 4), (8, 4, 3), (9, 6, 4)), "B4", None),
        *cases(Independent, weights((5, 4, 2), (6, 4, 3), (7, 6, 3), (7, 4, 2)), "A4", None),
        *cases(Unreduced, lengths((7, 4, 2), (4, 3, 3)), "A3", None),
        *cases(Unreduced, lengths((7, 4, 2)), "B4", None),
        *cases(Unreduced, lengths((3, 2, 4)), "B4", "A2 <= 5"),
        *cases(Unreduced, lengths((2, 1, 5)), "B4", "A1 <= 3"),
        *cases(Unreduced, lengths((2, 1, 4)), "pairs", "A1 <= 1"),
        *cases(Unreduced, lengths((5, 4, 2)), "A4", None),
        *cases(Unreduced, lengths((2, 1, 3)), "A4", "A1 <= 1"),
        *cases(Unreduced, weights((7, 4, 2)), "B5", None),
        *cases(Unreduced, lengths((5, 4, 2)), "A5", None),
        *cases(Unreduced, [CodeBound(5, 3, q=[2, 2, 2, 3, 3]), CodeBound(5, 3, 3, q=3)], "A3", None),
        *cases(Unreduced, lengths((4, 3, [2, 2, 2, 3])), "A4", None),
        pytest.param(Unreduced, CodeBound(2, 2, q=5), "A4", None, marks=pytest.mark.ci),
    ],
)
def test_same_optimum(kind, bounds, level, constraint):
    """A constraint makes the optimum no integer, so that it depends on all the blocks."""
    full = kind(bounds, level)
    matrices = [matrix for name in FAMILIES[level] for matrix in full.family(name)]
    numbers = np.arange(1, len(full.variables))
    linear = -np.eye(len(numbers))
    if constraint:
        i, limit = int(constraint[1]), int(constraint[-1])
        neighbours = sum(full.distance(full.words[0], word) == i for word in full.words)
        linear = np.vstack([linear, neighbours * (numbers == full.program.space.pair(i)) - limit * (numbers == 1)])
    answer = cvxopt.solvers.sdp(
        cvxopt.matrix(-float(len(full.words)) * (numbers == 1)),
        cvxopt.matrix(linear),
        cvxopt.matrix(np.zeros(len(linear))),
        [cvxopt.matrix(-1.0 * (matrix.reshape(-1, 1) == numbers)) for matrix in matrices],
        [cvxopt.matrix(1.0 * (matrix == 0)) for matrix in matrices],
        options={"show_progress": False},
    )
    ours = bounds.solve(level, tolerance=1e-7, constraints=constraint).value
    assert ours == pytest.approx(-answer["primal objective"], rel=1e-5)


@pytest.mark.parametrize(("cell", "level"), [((7, 4, 3), "A4"), ((15, 6, 6), "B4")])
def test_sage_matrices_agree_with_the_blocks(cell, level):
    program = CWBound(*cell).program(level)
    point = np.random.default_rng(0).integers(-9, 9, len(program.space)).tolist()
    blocks = program.blocks[0], max(program.blocks, key=lambda block: block.order)
    assert blocks[0].matrix().base_ring() is blocks[1].matrix().base_ring()
    for block in blocks:
        assert [[form(*point) for form in row] for row in block.matrix()] == block.evaluate(point).tolist()
