"""The values of all levels in every space, against published figures, Sage and independent programs."""

import csv
import json
import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement
from math import comb

import cvxopt
import numpy as np
import pytest
from helpers import DATA, one_in
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import MixedIntegerLinearProgram, binomial, codes

from sage_cwsdp import Certificate, CertificateFolder, CodeBound, CWBound, InfeasibleConstraints, InvalidCertificate
from sage_cwsdp.cell import Cell
from sage_cwsdp.certificate import from_json
from sage_cwsdp.data.published import published_qary_cells, read_data
from sage_cwsdp.model.inequalities.catalogue import required_size
from sage_cwsdp.model.johnson import QaryJohnson
from sage_cwsdp.model.size import estimate_size
from sage_cwsdp.proof.documents import to_json
from sage_cwsdp.solve.exact import johnson_result

slow = pytest.mark.slow
PAPER = read_data("paper_tables.csv")
SCHRIJVER = list(csv.DictReader(line for line in (DATA / "schrijver.csv").read_text().splitlines() if line[0] != "#"))


def cell(row):
    return CWBound(*(int(row[name]) for name in "ndw"))


def name(row):
    return "-".join(row[key] for key in "ndw")


@pytest.mark.parametrize("row", one_in(3, PAPER), ids=name)
def test_papers_a3_and_delsarte(row):
    if row["delsarte"]:
        assert cell(row).delsarte() == int(row["delsarte"])
    expected = row["bound"] if row["level"] == "A3" else row["a3"]
    assert cell(row).A3() == int(expected) if expected else cell(row).A3() >= int(row["bound"])


@pytest.mark.parametrize(
    "row", one_in(3, [row for row in PAPER if name(row) in ("29-12-9", "30-12-9", "31-10-8")]), ids=name
)
def test_papers_small_b4_rows(row):
    assert cell(row).B4() == int(row["bound"])


@pytest.mark.parametrize("row", one_in(6, SCHRIJVER), ids=name)
def test_schrijvers_table(row):
    assert cell(row).schrijver() == int(row["bound"])


def test_schrijver_beats_a3_in_two_rows():
    assert (CWBound(21, 6, 10).A3(), CWBound(26, 6, 12).A3()) == (2686, 50170)


PROGRAMS = [
    ("A3", (17, 6, 7), 62, 228.99898), ("A3", (22, 8, 11), 98, 680.97372), ("A3", (32, 10, 16), 359, 27429.477),
    ("B4", (18, 6, 6), 941, 193.28578), ("B4", (30, 12, 9), 1318, 74.85069), ("B4", (17, 6, 7), 2618, 213.50878),
    ("B4", (18, 6, 7), 3168, 323.89541), ("B4", (19, 6, 7), 3560, 486.04840), ("B4", (22, 10, 11), 4280, 79.46196),
    ("B4", (32, 14, 11), 5581, 65.90094), ("B4", (25, 8, 8), 5744, 850.34210), ("B4", (22, 8, 11), 15935, 672.0),
    ("B4", (22, 8, 10), 24762, None), ("A4", (19, 6, 8), 8603, None), ("A4", (21, 8, 9), 10665, None),
]  # fmt: skip


@pytest.mark.parametrize(("level", "parameters", "variables", "optimum"), PROGRAMS)
def test_variable_counts_and_their_estimates(level, parameters, variables, optimum):
    program = CWBound(*parameters).program(level)
    assert program.num_variables == len(program.orbits) == variables
    assert estimate_size(program).variables == pytest.approx(variables, rel=0.1)


@pytest.mark.parametrize(
    ("level", "parameters"), [("A3", (40, 8, 20)), ("B4", (22, 8, 11)), ("B4", (30, 12, 9)), ("A4", (16, 6, 6))]
)
def test_estimated_coefficients(level, parameters):
    program = CWBound(*parameters).program(level)
    assert 0.5 < estimate_size(program).coefficients / sum(len(block.values) for block in program.blocks) < 2


@pytest.mark.parametrize(
    ("level", "parameters", "variables", "optimum"),
    [
        pytest.param(*row, marks=[slow] if row[2] > 3000 else [pytest.mark.ci] * (row[2] > 1000))
        for row in PROGRAMS
        if row[3]
    ],
)
def test_optima(level, parameters, variables, optimum):
    result = CWBound(*parameters).solve(level, tolerance=1e-6)
    assert result.value == pytest.approx(optimum, rel=2e-6)
    assert result.lower <= result.upper
    assert sum(result.distance_distribution.values()) == pytest.approx(optimum, rel=2e-6)


@pytest.mark.parametrize(
    ("parameters", "bound", "certified"),
    [
        ((17, 6, 7), 206, 207),
        pytest.param((18, 6, 7), 312, 312.762087, marks=slow),
        pytest.param((19, 6, 7), 463, 463.678689, marks=slow),
        pytest.param((19, 6, 8), 673, 673.040014, marks=slow),
        pytest.param((21, 8, 9), 287, 287.647847, marks=slow),
    ],
)
def test_a4(parameters, bound, certified, solved_once):
    """The decimals are Jiang Chang's certified upper bounds."""
    result = solved_once(parameters, "A4")
    assert (result.bound, result.status) == (bound, "optimal") and result.lower <= certified


@slow
def test_the_papers_other_theorem():
    """The README's example is the test of A(22,8,11) = 672."""
    assert CWBound(22, 8, 10).B4() == CWBound(22, 8, 10).lower_bound() == 616


@pytest.mark.parametrize("parameters", [(17, 4, 3), (17, 6, 7), (24, 8, 12), (28, 10, 11), (32, 12, 15), (40, 6, 9)])
def test_delsarte_against_sage(parameters):
    assert CWBound(*parameters).delsarte() == codes.bounds.delsarte_bound_constant_weight_code(*parameters)


@settings(max_examples=20)
@given(st.integers(6, 14), st.integers(3, 8), st.integers(3, 11))
def test_the_hierarchy(n, d, w):
    b = CWBound(n, d, min(w, n) if n < 13 else min(w, 5))
    a4, b4, schrijver, a3, delsarte = (
        b.solve(level, cache=False) for level in ("A4", "B4", "schrijver", "A3", "delsarte")
    )
    assert b.lower_bound() <= a4.bound <= b4.bound <= a3.bound <= delsarte.bound
    assert b.lower_bound() <= schrijver.bound <= a3.bound
    assert a4.lower <= float(b4.upper) * (1 + 1e-9) and b4.lower <= float(a3.upper) * (1 + 1e-9)


@pytest.mark.parametrize(
    ("parameters", "bound"), [((12, 4, 6), 132), ((16, 8, 8), 30), ((13, 6, 4), 13), ((17, 4, 3), 44), ((11, 6, 4), 6)]
)
def test_johnson(parameters, bound):
    assert CWBound(*parameters).johnson() == bound


@pytest.mark.parametrize(
    ("level", "parameters"),
    [
        ("A3", (64, 4, 4)),
        ("B4", (64, 4, 3)),
        ("B4", (15, 4, 6)),
        ("A4", (64, 6, 4)),
        ("A3", (28, 4, 12)),
        ("A3", (28, 6, 13)),
        ("A3", (21, 12, 9)),
        ("A3", (32, 16, 16)),
        ("A3", (31, 14, 10)),
        ("B4", (128, 6, 4)),
    ],
)
def test_long_words_and_integer_optima(level, parameters):
    result = CWBound(*parameters).solve(level)
    assert result.settled and CWBound(*parameters).lower_bound() <= result.bound <= CWBound(*parameters).delsarte()


def test_upper_bound_uses_what_is_stored():
    assert CWBound(18, 6, 6).upper_bound(effort=0.01, with_method=True)[0] >= 199
    CWBound(18, 6, 6).B4()
    assert CWBound(18, 6, 6).upper_bound(effort=0.01, with_method=True) == (193, "B4")


ROWS = [row for row in read_data("unrestricted_programs.csv") if row["level"] in ("delsarte", "A3")]


@pytest.mark.parametrize(
    "row", one_in(3, ROWS), ids=lambda row: "-".join(row[key] for key in ("level", "n", "d", "bound"))
)
def test_published_delsarte_and_schrijver_bounds(row):
    bounds, level = CodeBound(int(row["n"]), int(row["d"])), row["level"].replace("A3", "schrijver")
    if "." in row["bound"]:
        assert bounds.solve(level, tolerance=1e-8).value == pytest.approx(float(row["bound"]), abs=0.011)
    else:
        assert bounds.solve(level).bound == int(row["bound"])


@slow
@pytest.mark.parametrize(("cell", "optimum"), [((21, 10), 47.007), ((18, 6), 673.005), ((22, 10), 84.421)])
def test_a4_optima(cell, optimum):
    assert CodeBound(*cell).solve("A4", tolerance=5e-7).value == pytest.approx(optimum, abs=1e-3)


def test_an_optimum_from_an_independent_prototype():
    assert CodeBound(17, 8).solve("A4", tolerance=1e-6).value == pytest.approx(38.192, abs=1e-3)


def test_the_quadruply_shortened_golay_code_is_optimal():
    assert CodeBound(20, 8).A4() == CodeBound(20, 8).lower_bound() == 256


@slow
@pytest.mark.parametrize(("cell", "level", "bound"), [((27, 12), "A4", 170), ((17, 8), "B5", 38)])
def test_long_runs(cell, level, bound):
    assert getattr(CodeBound(*cell), level)() == bound


@pytest.mark.parametrize("cell", [(13, 5), (14, 6), (15, 3), (17, 7), (24, 8), (30, 12), (33, 9)])
def test_delsarte_on_all_words_against_sage(cell):
    sages = codes.bounds.delsarte_bound_hamming_space(*cell, 2)  # rounded on the way: just below 64 for (14, 6)
    assert CodeBound(*cell).solve("delsarte").value == pytest.approx(float(sages), rel=1e-4)


@pytest.mark.parametrize(("n", "d"), [(14, 6), (15, 3), (33, 9)])
def test_delsarte_against_an_exact_program_on_all_distances(n, d):
    program = MixedIntegerLinearProgram(solver="PPL")
    A, distances = program.new_variable(nonnegative=True), range(d, n + 1)
    program.set_objective(program.sum(A[i] for i in distances))
    for k in range(n + 1):
        program.add_constraint(
            program.sum(codes.bounds.krawtchouk(n, 2, k, i) * A[i] for i in distances), min=-binomial(n, k)
        )
    assert CodeBound(n, d).solve("delsarte").upper == 1 + program.solve()


@settings(max_examples=8)
@given(st.integers(6, 14), st.integers(0, 3))
@pytest.mark.ci
def test_the_hierarchy_on_all_words(n, step):
    b = CodeBound(n, n // 2 - 1 + step + (n < 8))
    a4, b4, schrijver, a3, delsarte = (b.solve(level) for level in ("A4", "B4", "schrijver", "A3", "delsarte"))
    assert b.lower_bound() <= a4.bound <= b4.bound <= a3.bound <= delsarte.bound
    assert b.lower_bound() <= schrijver.bound <= a3.bound and b.lower_bound() <= b.johnson()
    assert a4.lower <= float(b4.upper) * (1 + 1e-9) and b4.lower <= float(a3.upper) * (1 + 1e-9)


@pytest.mark.parametrize("bounds", [CodeBound(9, 4), CodeBound(10, 6), CWBound(11, 4, 3), CWBound(12, 8, 5)], ids=str)
@pytest.mark.ci
def test_the_hierarchy_on_five_points(bounds):
    levels = ["A4", "B5", "A5b1", "A5"] if bounds.w is None else ["A4", "B5"]
    results = [bounds.solve(level, tolerance=1e-5) for level in levels]
    assert all(b.lower <= float(a.upper) * (1 + 1e-9) for a, b in zip(results, results[1:], strict=False))
    assert bounds.lower_bound() <= results[-1].certificate.verify() <= results[0].bound


def test_constraints_on_even_codes():
    result = CodeBound(20, 8).solve("A3", constraints="A10 == 0", even=True)
    assert result.bound < 274
    assert "only for even codes with A10 == 0" in from_json(to_json(result.certificate)).statement()
    with pytest.raises(InfeasibleConstraints, match="only even codes"):
        CodeBound(20, 8).A3(constraints="A8 >= 300", even=True)


@pytest.fixture(scope="module")
def certificate():
    return CodeBound(13, 6).solve("A4", cache=False).certificate


def block(document, name):
    return next(b for b in document["blocks"] if b["label"][0] == name and len(b["columns"]) > 2)


TAMPERINGS = {
    "entry": lambda c: block(c, "fourier")["columns"][0].__setitem__(0, 1),
    "entry of a pair block": lambda c: block(c, "pair")["columns"][0].__setitem__(0, 2**70),
    "bound": lambda c: c.update(bound=31, upper="31"),
    "n": lambda c: c.update(n=14),
    "d": lambda c: c.update(d=5),
    "missing block": lambda c: c["blocks"].pop(),
    "weight added": lambda c: c.update(w=6),
    "other space": lambda c: c.update(space="constant weight", w=6),
    "unknown space": lambda c: c.update(space="ternary"),
    "no space": lambda c: c.pop("space"),
    "older version": lambda c: c.update(version=2),
}


@pytest.mark.parametrize("change", TAMPERINGS)
def test_tampering_is_rejected(certificate, change):
    document = json.loads(json.dumps(to_json(certificate)))
    assert from_json(document).verify() == 32
    TAMPERINGS[change](document)
    with pytest.raises(InvalidCertificate):
        from_json(document).verify()


@pytest.mark.parametrize("level", ["johnson", "delsarte", "A3", "A4"])
def test_a_certificate_is_never_accepted_for_the_other_space(level, tmp_path):
    narrow = CWBound(12, 6, 6).solve(level).certificate
    with pytest.raises(InvalidCertificate):
        replace(narrow, parameters=CodeBound(12, 6).parameters).verify()
    for change in {}, {"version": 3}, {"version": 3, "space": "unrestricted"}:
        with pytest.raises(InvalidCertificate):
            from_json({key: value for key, value in to_json(narrow).items() if key != "w"} | change).verify()
    narrow.save(tmp_path / "12-6.cert")
    with pytest.raises(InvalidCertificate, match="holds another claim"):
        CertificateFolder(tmp_path).get(12, 6)


def test_premises_pass_between_the_spaces(tmp_path):
    narrow, wide = CWBound(18, 8, 8).solve("A3").certificate, CodeBound(20, 8).solve("A3").certificate
    assert johnson_result(CodeBound(21, 8).parameters, (wide,)).bound == 548 < CodeBound(21, 8).johnson()
    assert johnson_result(CWBound(20, 8, 10).parameters, (wide,)).bound == 274 < CWBound(20, 8, 10).johnson()
    both = johnson_result(CodeBound(21, 7).parameters, (narrow, wide)).certificate
    CertificateFolder(tmp_path).add(both)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["18-8-8.cert", "20-8.cert", "22-8.cert"]
    assert Certificate.load(tmp_path / "22-8.cert") == both == pickle.loads(pickle.dumps(both))


@pytest.fixture(scope="module")
def by_parity():
    return CodeBound(9, 4).solve("delsarte", strengthen=True, cache=False).certificate


def test_parity_refutes_one_size_and_no_more(by_parity):
    size = required_size(by_parity.cuts)
    assert 20 <= by_parity.verify() == size - 1 < CodeBound(9, 4).delsarte()
    with pytest.raises(InvalidCertificate, match="claims"):
        replace(by_parity, upper=Fraction(size - 2)).verify()
    smaller = ("size", size - 1, 9, 0)
    idle = {smaller: next(iter(by_parity.factors.values()))._replace(columns=[])}
    with pytest.raises(InvalidCertificate, match="assumes both"):
        replace(by_parity, cuts=(*by_parity.cuts, smaller), factors={**by_parity.factors, **idle}).verify()


@pytest.mark.parametrize("level", ["delsarte", "A3", "schrijver", "A4"])
@pytest.mark.parametrize(("cell", "size"), [((9, 4), 20), pytest.param((12, 5), 32, marks=pytest.mark.ci)])
def test_strengthened_bounds_lie_between_the_true_value_and_the_plain_level(level, cell, size):
    b = CodeBound(*cell)
    assert size <= b.solve(level, strengthen=True).bound <= b.solve(level).bound


@slow
def test_inequalities_improve_the_published_bound_on_19_6():
    assert CodeBound(19, 6).solve("A4", strengthen=True).bound <= 1224


@pytest.mark.parametrize(("name", "bound"), [("v3-A4", 32), ("v3-strengthened", 340), ("v1-B5", 17), ("v3-A5b1", 20)])
def test_stored_samples(name, bound):
    assert Certificate.load(DATA / "formats" / f"{name}.cert").verify() == bound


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
