"""The blocks over q letters, against the full matrices of their definition, and the fast transform against them."""

from itertools import combinations, product
from math import factorial

import cvxopt
import numpy as np
import pytest

from sage_cwsdp import CodeBound
from sage_cwsdp.model.arrays import upper_triangle
from sage_cwsdp.model.blocks.transform import TransformedBlock


def distance(a, b):
    return sum(x != y for x, y in zip(a, b, strict=True))


class Unreduced:
    """Matrices of variable numbers, -1 for zero. Only the orbit of a set of words is looked up in the model."""

    def __init__(self, n, d, q, level):
        self.program, self.d = CodeBound(n, d, q=q).program(level), d
        self.words = list(product(range(q), repeat=n))

    def is_code(self, words):
        return all(distance(a, b) >= self.d for a, b in combinations(words, 2))

    def numbers(self, rows):
        """Return the matrix of the orbits of the rows' unions."""
        unions, space = [a | b for a in rows for b in rows], self.program.space
        number, of_words = dict.fromkeys(unions, -1) | {frozenset(): 0}, space.ambient.patterns.of_words
        for k in range(1, space.max_size + 1):
            if codes := [code for code in number if len(code) == k and self.is_code(code)]:
                counts = np.array([of_words(list(code)) for code in codes])
                number.update(zip(codes, space.locate(counts).tolist(), strict=True))
        return np.array([number[union] for union in unions]).reshape(len(rows), -1)

    def matrices(self, fixed, added):
        """Yield the matrix around one code of each orbit with ``fixed`` words, whose rows add up to ``added`` words."""
        for orbit in (orbit for orbit in self.program.space if orbit.size == fixed):
            code = frozenset(tuple(map(int, word)) for word in orbit.words())
            others = [word for word in self.words if word not in code and self.is_code([*code, word])]
            rows = [code.union(new) for k in range(added + 1) for new in combinations(others, k) if self.is_code(new)]
            yield self.numbers(rows[1:] if (fixed, added) == (0, 1) else rows)


def longest_step(base, change):
    root = np.linalg.inv(np.linalg.cholesky(base))
    return -1 / min(np.linalg.eigvalsh(root @ change @ root.T)[0], -1e-30)


def inside(orbits, words):
    return (0.02 / words) ** orbits.sizes.astype(float)


@pytest.mark.parametrize(
    ("n", "d", "q", "level", "name", "fixed", "added"),
    [
        (3, 1, 4, "delsarte", "delsarte", 0, 1),
        (4, 1, 3, "A3", "word", 1, 1),
        (2, 1, 5, "A3", "word", 1, 1),
        (4, 1, 3, "B4", "pair", 2, 1),
        (3, 1, 4, "B4", "pair", 2, 1),
        (3, 2, 5, "B4", "pair", 2, 1),
        (2, 1, 6, "B4", "pair", 2, 1),
        (3, 2, 3, "A4", "empty", 0, 2),
        (2, 1, 4, "A4", "empty", 0, 2),
        (2, 1, 5, "A4", "empty", 0, 2),
        pytest.param(3, 3, 4, "A4", "empty", 0, 2, marks=pytest.mark.slow),
    ],
)
def test_blocks_leave_the_cone_exactly_where_the_full_matrices_do(n, d, q, level, name, fixed, added):
    full = Unreduced(n, d, q, level)
    matrices, orbits = list(full.matrices(fixed, added)), full.program.space
    blocks = [block for block in full.program.blocks if block.label[0] == name]
    random, base = np.random.default_rng(0), inside(orbits, q**n)
    for _ in range(8):
        change = base * random.normal(size=len(orbits)) * (orbits.sizes == orbits.max_size)
        reduced = min(longest_step(*(b.evaluate(x).astype(float) for x in (base, change))) for b in blocks)
        unreduced = min(longest_step(*(np.append(x, 0)[m] for x in (base, change))) for m in matrices)
        assert reduced == pytest.approx(unreduced, rel=1e-6)


@pytest.mark.parametrize(("n", "d", "q"), [(3, 1, 3), (3, 2, 4), (2, 1, 6)])
@pytest.mark.parametrize("hashed", [False, True])
def test_the_orbits_count_all_codes(n, d, q, hashed, monkeypatch):
    """The numbers of codes that hold one given word, by brute force."""
    if hashed:
        monkeypatch.setattr("sage_cwsdp.model.orbit_index.INT64_LIMIT", 1000)
    full = Unreduced(n, d, q, "B4")
    space, codes = full.program.space, [(full.words[0],)]
    for k in range(2, 5):
        codes = [(*c, x) for c in codes for x in full.words if x > c[-1] and all(distance(x, y) >= d for y in c)]
        assert sum(space.tuple_counts[space.sizes == k]) == len(codes) * q**n * factorial(k - 1)


@pytest.mark.parametrize(
    ("n", "d", "q", "level", "families", "constraints"),
    [
        (4, 3, 3, "A3", [(0, 1), (1, 1)], None),
        (3, 2, 4, "B4", [(0, 1), (1, 1), (2, 1)], "A2 <= 5"),
        (2, 1, 5, "B4", [(0, 1), (1, 1), (2, 1)], "A1 <= 3"),
        (2, 1, 3, "A4", [(0, 2), (2, 1)], "A1 <= 1"),
        (2, 1, 4, "pairs", [(0, 2)], "A1 <= 1"),
        pytest.param(2, 2, 5, "A4", [(0, 2), (2, 1)], None, marks=pytest.mark.ci),
    ],
)
def test_same_optimum(n, d, q, level, families, constraints):
    """The constraints make the optimum no integer, so that it depends on all the blocks."""
    full, bounds = Unreduced(n, d, q, level), CodeBound(n, d, q=q)
    matrices = [matrix for family in families for matrix in full.matrices(*family)]
    numbers = np.arange(1, len(full.program.space))
    if (0, 1) in families:
        matrices[0] = np.pad(matrices[0], (1, 0), constant_values=1)
        matrices[0][0, 0] = 0
    linear = -np.eye(len(numbers))
    if constraints:
        i, limit = int(constraints[1]), int(constraints[-1])
        neighbours = sum(distance(full.words[0], word) == i for word in full.words)
        linear = np.vstack([linear, neighbours * (numbers == full.program.space.pair(i)) - limit * (numbers == 1)])
    answer = cvxopt.solvers.sdp(
        cvxopt.matrix(-float(q**n) * (numbers == 1)),
        cvxopt.matrix(linear),
        cvxopt.matrix(np.zeros(len(linear))),
        [cvxopt.matrix(-1.0 * (matrix.reshape(-1, 1) == numbers)) for matrix in matrices],
        [cvxopt.matrix(1.0 * (matrix == 0)) for matrix in matrices],
        options={"show_progress": False},
    )
    ours = bounds.solve(level, tolerance=1e-7, constraints=constraints).value
    assert ours == pytest.approx(-answer["primal objective"], rel=1e-5)


@pytest.mark.parametrize(("n", "d", "q"), [(1, 1, 3), (2, 3, 4), (5, 2, 3), (4, 1, 4), (5, 4, 5), (4, 3, 200)])
def test_the_transform_gives_the_exact_blocks_in_an_orthonormal_basis(n, d, q):
    program = CodeBound(n, d, q=q).program("pairs")
    orbits, blocks = program.space, list(program.solver_blocks())
    assert all(isinstance(block, TransformedBlock) for block in blocks)
    assert [(b.label, b.order) for b in blocks] == [(b.label, b.order) for b in program.blocks]
    transform, point = blocks[0].family.transform, np.random.default_rng(0).integers(1, 100, len(orbits))
    slots, of_pairs = transform.at(point.astype(float)), transform.at(1.0 * (orbits.sizes == 2))
    for block in program.blocks:
        part, (rows, columns) = transform.parts[block.label], upper_triangle(block.order)
        expected = part.basis.T @ block.evaluate(point).astype(float) @ part.basis
        scale = max(np.abs(expected).max(), float(q) ** n)
        assert np.allclose(slots[part.first : part.last], expected[rows, columns], rtol=0, atol=1e-9 * scale)
        is_pair = orbits.sizes[part.row_variables] == 2
        both = is_pair[rows] & is_pair[columns]
        assert np.allclose(of_pairs[part.first : part.last][both], (rows == columns)[both])
