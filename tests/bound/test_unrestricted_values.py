"""Bounds on A(n,d) against published figures and against Sage, and their certificates."""

import json
import pickle
from dataclasses import replace
from fractions import Fraction

import pytest
from helpers import DATA, one_in
from hypothesis import given, settings
from hypothesis import strategies as st
from sage.all import MixedIntegerLinearProgram, binomial, codes

from sage_cwsdp import Certificate, CertificateFolder, CodeBound, CWBound, InfeasibleConstraints, InvalidCertificate
from sage_cwsdp.certificate import from_json
from sage_cwsdp.data.published import published_unrestricted_cells, read_data
from sage_cwsdp.model.inequalities.catalogue import required_size
from sage_cwsdp.proof.documents import to_json
from sage_cwsdp.solve.exact import johnson_result

slow = pytest.mark.slow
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
def test_delsarte_against_sage(cell):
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


def test_the_recursions_are_never_below_a_published_code():
    assert all(CodeBound(*cell).johnson() >= known.lower for cell, known in published_unrestricted_cells().items())


@pytest.mark.parametrize("level", ["johnson", "delsarte", "A3", "schrijver", "B4", "A4", "B5", "A5"])
@pytest.mark.parametrize(
    ("cell", "size"),
    [((0, 0), 1), ((0, 5), 1), ((1, 1), 2), ((9, 0), 512), ((9, 2), 256), ((128, 1), 2**128), ((9, 10), 1),
     ((9, 99), 1), ((5, 5), 2), ((4, 3), 2), ((5, 3), 4), ((6, 4), 4)],
)  # fmt: skip
def test_edge_cases(level, cell, size):
    result = CodeBound(*cell).solve(level)
    assert (result.bound, result.status, result.parameters) == (size, "optimal", cell)
    assert result.certificate.verify() == size == CodeBound(*cell).lower_bound()


@pytest.mark.parametrize(("cell", "message"), [((129, 4), "at most 128"), ((9, -1), "d must"), ((9.5, 4), "n must")])
def test_bad_parameters(cell, message):
    with pytest.raises((TypeError, ValueError), match=message):
        CodeBound(*cell)


@settings(max_examples=8)
@given(st.integers(6, 14), st.integers(0, 3))
@pytest.mark.ci
def test_the_hierarchy(n, step):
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


def test_a5_is_for_unrestricted_codes():
    with pytest.raises(ValueError, match="A5 is no level for constant weight codes"):
        CWBound(9, 4, 3).solve("A5")
    with pytest.raises(ValueError, match="boxes must be at least 0"):
        CodeBound(9, 4).A5(boxes=-1)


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
