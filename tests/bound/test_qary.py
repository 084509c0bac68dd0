"""The bounds over q letters, against Sage's, the published ones, and each other."""

import pickle
from itertools import combinations_with_replacement
from math import comb

import cvxopt
import numpy as np
import pytest
from sage.all import codes

from sage_cwsdp import CodeBound, CWBound
from sage_cwsdp.cell import Cell
from sage_cwsdp.data.published import published_qary_cells, read_data
from sage_cwsdp.model.johnson import QaryJohnson


def test_two_letters_are_the_binary_space():
    assert CodeBound(19, 7, q=2) == CodeBound(19, 7)
    assert CodeBound(7, 5, q=5) != CWBound(7, 5, 5)
    assert len({CodeBound(7, 5, q=5).parameters, CWBound(7, 5, 5).parameters}) == 2
    assert pickle.loads(pickle.dumps(CodeBound(7, 5, q=5))) == CodeBound(7, 5, q=5)


@pytest.mark.parametrize(
    ("n", "q", "fault"),
    [(5, 1, "q must be at least 2"), (5, 257, "at most 256"), (65, 3, "at most 64"), (31, 256, "at most 30 for q")],
)
def test_limits_are_named(n, q, fault):
    with pytest.raises(ValueError, match=fault):
        CodeBound(n, 3, q=q)


@pytest.mark.parametrize("level", ["B5", "A5", "A5b1"])
def test_five_words_are_refused(level):
    with pytest.raises(ValueError, match="no level for q-ary codes"):
        CodeBound(5, 3, q=3).solve(level)


@pytest.mark.parametrize(
    ("n", "d", "q", "size"), [(0, 0, 3, 1), (3, 0, 6, 216), (3, 1, 3, 27), (3, 2, 6, 36), (1, 1, 4, 4), (4, 9, 5, 1)]
)
@pytest.mark.parametrize("level", ["johnson", "delsarte", "schrijver", "B4", "pairs", "A4"])
def test_trivial_cells(n, d, q, size, level):
    assert CodeBound(n, d, q=q).solve(level).certificate.verify() == size


@pytest.mark.parametrize("q", [3, 4, 5, 6, 10])
def test_delsarte_agrees_with_sage_and_the_recursions_include_its_bounds(q):
    for n, d in (5, 3), (7, 4), (8, 7), (11, 5), (12, 8):
        bounds = CodeBound(n, d, q=q)
        theirs = codes.bounds.delsarte_bound_hamming_space(n, d, q)  # which rounds some Krawtchouk numbers
        assert float(bounds.solve("delsarte").upper) == pytest.approx(float(theirs), rel=1e-9)
        others = [codes.bounds.singleton_upper_bound, codes.bounds.hamming_upper_bound]
        others += [codes.bounds.plotkin_upper_bound] * (d * q > n * (q - 1))
        assert bounds.johnson() <= min(bound(n, q, d) for bound in others)


@pytest.mark.ci
def test_no_bound_is_below_a_published_code():
    cells = published_qary_cells()
    upper = {cell: known.upper for cell, known in cells.items()}
    for cell, known in cells.items():
        assert QaryJohnson(cell.d, cell.q, upper).unrestricted_bound(cell.n) >= known.lower
        assert CodeBound(cell.n, cell.d, q=cell.q).delsarte() >= known.lower


@pytest.mark.parametrize(
    ("premise", "bound", "expected"),
    [
        (Cell(7, 4, q=4), 100, 100),
        (Cell(6, 4, q=4), 30, 120),  # by shortening
        (Cell(6, 3, q=4), 100, 100),  # by puncturing
        (Cell(8, 4, q=5), 100, 100),
        (Cell(7, 4, q=3), 10, 74),  # (4/3)^7 times as many
        (Cell(7, 5, q=4), 10, 215),
        (Cell(7, 4, 4), 2, 215),
        (Cell(7, 4), 2, 215),
    ],
)
def test_premises_serve_where_they_may(premise, bound, expected):
    assert QaryJohnson(4, 4, {premise: bound}).unrestricted_bound(7) == expected


def test_binary_codes_use_no_premise_on_more_letters():
    assert CodeBound(8, 4).program().ambient.recursions({Cell(8, 4, q=4): 2}).bound((8, 4)) == 14


def published_floors():
    for row in read_data("qary_programs.csv"):
        n, d, q, bound = (int(row[name]) for name in ("n", "d", "q", "bound"))
        marks = [pytest.mark.slow] if row["level"] == "pairs" and d < 5 else []
        marks = marks or [pytest.mark.ci] * (row["level"] == "pairs" or n > 9)
        # That optimum is 8839.987, as the formulas of the paper itself give below, and was published as 8840.
        yield pytest.param(n, d, q, row["level"], bound - (bound == 8840), marks=marks)


@pytest.mark.parametrize(("n", "d", "q", "level", "bound"), list(published_floors()))
def test_published_floors(n, d, q, level, bound):
    assert getattr(CodeBound(n, d, q=q), level)() == bound


@pytest.mark.parametrize(
    ("n", "d", "q", "values"),
    [
        pytest.param(7, 5, 5, (91.03, 87.84, 86.89), marks=pytest.mark.ci),
        pytest.param(6, 3, 4, (178.53, 176.17, 176.17), marks=pytest.mark.slow),
        pytest.param(7, 4, 4, (159.26, 155.36, 154.71), marks=pytest.mark.slow),
    ],
)
def test_optima_agree_with_an_independent_prototype(n, d, q, values):
    for level, value in zip(("B4", "pairs", "A4"), values, strict=True):
        assert CodeBound(n, d, q=q).solve(level, tolerance=2e-5).value == pytest.approx(value, rel=2e-4)


def choose(a, b):
    return comb(a, b) if 0 <= b <= a else 0


def terwilliger_entry(n, q, i, j, t, p, a, k):
    """The number alpha of Gijswijt, Schrijver and Tanaka."""
    m, r, s, shared, h = n - a, i - a, j - a, t - a, k - a
    beta = sum(
        (-1) ** (u - shared)
        * choose(u, shared)
        * choose(m - 2 * h, u - h)
        * choose(m - h - u, r - u)
        * choose(m - h - u, s - u)
        for u in range(max(shared, 0), m + 1)
    )
    letters = sum(
        (-1) ** (a - g) * choose(a, g) * choose(shared, p - g) * (q - 2.0) ** (shared - p + g) for g in range(p + 1)
    )
    return beta * (q - 1) ** ((i + j) / 2 - t) * letters


@pytest.mark.parametrize(("n", "d", "q", "size"), [(7, 5, 5, 108), (7, 4, 4, 169), (6, 3, 4, 179), (11, 6, 5, 8839)])
def test_three_words_agree_with_the_terwilliger_algebra(n, d, q, size):
    """The program of A3 from the closed formulas of [GST2006], solved by cvxopt."""
    triples = [(i, j, t, p) for i, j, t, p in np.ndindex((n + 1,) * 4) if p <= t <= min(i, j) and i + j - t <= n]
    orbit = {(i, j, t, p): (*sorted((i, j, i + j - t - p)), t - p) for i, j, t, p in triples}
    orbit = {triple: key for triple, key in orbit.items() if not any(0 < apart < d for apart in key[:3])}
    keys = sorted(set(orbit.values()))
    scale, blocks = np.array([(size / q**n) ** ((key[0] > 0) + (key[1] > 0)) for key in keys]), []
    for a, k in combinations_with_replacement(range(n + 1), 2):
        if rows := [i for i in range(k, n + a - k + 1) if not 0 < i < d]:
            block = np.zeros((len(rows), len(rows), len(keys)))
            for (i, j, t, p), key in orbit.items():
                if i in rows and j in rows:
                    block[rows.index(i), rows.index(j), keys.index(key)] += terwilliger_entry(n, q, i, j, t, p, a, k)
            norms = np.abs(block * scale).max(axis=2).diagonal() ** -0.5
            blocks.append(block * scale * np.outer(norms, norms)[:, :, None])
    gains = np.array([(key[0] == 0) * comb(n, key[1]) * (q - 1) ** key[1] for key in keys]) * scale
    answer = cvxopt.solvers.sdp(
        *map(cvxopt.matrix, (-gains[1:], -np.eye(len(keys) - 1), np.zeros(len(keys) - 1))),
        [cvxopt.matrix(-block.reshape(-1, len(keys))[:, 1:]) for block in blocks],
        [cvxopt.matrix(block[:, :, 0].copy()) for block in blocks],
        options={"show_progress": False},
    )
    result = CodeBound(n, d, q=q).solve("A3", tolerance=1e-7)
    assert (result.bound, result.value) == (size, pytest.approx(1 - answer["primal objective"], rel=1e-6))


def test_inequalities_lower_a_bound():
    bounds = CodeBound(7, 4, q=4)
    certificate = bounds.solve("A3", strengthen=True).certificate
    assert 128 <= certificate.verify() < bounds.A3()
    assert certificate.cuts


@pytest.mark.ci
@pytest.mark.parametrize("bounds", [CodeBound(12, 4), CWBound(13, 6, 5)], ids=str)
def test_the_matrix_on_pairs_lies_between_three_and_four_words(bounds):
    three, pairs, four = (bounds.solve(level, tolerance=1e-6).value for level in ("A3", "pairs", "A4"))
    assert three + 1e-3 > pairs > four - 1e-3


def test_conditions_take_odd_distances_and_orbits():
    bounds = CodeBound(5, 3, q=3)
    A, T, Y = bounds.distance_variables(), bounds.triple_variables(), bounds.orbit_variable(["AAAAA", "AACCC", "AAGGG"])
    assert str(Y) == "Y2_0_0_0_3" and (5, 5, 5) in list(T)
    assert bounds.orbit_variable([(0, 1, 2, 0, 0), (0, 1, 0, 1, 1)]) == A[3]
    assert bounds.A3(constraints=A[3] == 0) == bounds.A3(constraints=[A[3] == 0, Y == 0]) == CodeBound(5, 4, q=3).A3()
    assert bounds.A3(constraints=T[3, 3, 3] == 0) < bounds.A3()
    with pytest.raises(ValueError, match="2, 5 or 15 counts"):
        bounds.A3(constraints="Y1_2_2_0 == 0")
