"""Proofs by cases, and strict constraints."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sage_cwsdp import (
    Case,
    Certificate,
    CertificateFolder,
    CodeBound,
    CWBound,
    InfeasibleConstraints,
    InvalidCertificate,
)
from sage_cwsdp.model.constraints import parse_constraints
from sage_cwsdp.proof.cover import SECONDS_PER_CONDITION, missed_point
from sage_cwsdp.solve.pipeline import Pipeline

B = CWBound(17, 6, 7)


@pytest.fixture(scope="module")
def split():
    A = B.distance_variables()
    inner = Case(A[14] > 0, cases=[A[6] <= 30, Case(A[6] > 30, level="delsarte")])
    return B.solve("A3", cases=[A[14] == 0, inner], cache=False).certificate


def test_nested_cases_at_two_levels_give_one_unconditional_certificate(split, tmp_path):
    split.save(tmp_path / "a.cert")
    loaded = Certificate.load(tmp_path / "a.cert")
    assert loaded.is_unconditional and B.A3() <= loaded.verify() == max(case.bound for case in split.cases)
    assert "A14 == 0: " in loaded.method and "by delsarte" in loaded.method
    assert CertificateFolder(tmp_path).add(split) and CertificateFolder(tmp_path).get(17, 6, 7).verify() == split.bound


def test_a_distance_that_occurs_has_a_least_average():
    certificate = B.solve("A3", constraints="A14 > 0").certificate
    assert repr(certificate.cases[0].constraints) == "(114*A14 >= 1,)" and certificate.premises[0].bound == 228
    assert "only for codes with A14 > 0, by A3" in certificate.statement()
    with pytest.raises(InvalidCertificate, match="miss a code with A14 = 1/"):
        replace(certificate, premises=()).verify()
    assert [len(B.solve("delsarte", constraints=f"A14 != {k}").certificate.cases) for k in (0, 1)] == [1, 2]


def test_cases_can_lower_a_bound_and_show_structure():
    b = CWBound(23, 8, 11)
    result = b.solve("A3", cases=["A10 + A14 == 0", "A10 + A14 > 0"])
    assert result.bound == 1288 > result.certificate.cases[1].bound and result.settled
    assert result.structure(1288).distances == (8, 12, 16)
    with pytest.raises(ValueError, match="2 cases allow 1000 words"):
        result.structure(1000)


def test_other_calls_take_cases():
    b, cases = CodeBound(11, 3), ["A12 == 0", "delsarte: A12 != 0", "A4 >= 1000"]
    assert b.solve("A3", cases=cases).certificate.cases[2].bound == 0
    assert b.upper_bound(effort=0.01, cases=cases) >= b.lower_bound()
    assert b.estimate("A3", cases=cases).seconds > b.estimate("A3").seconds
    with pytest.raises(InfeasibleConstraints, match="cases proves it impossible"):
        b.solve("delsarte", constraints="A4 > 1000", even=True)


def test_a_gap_is_refused_before_any_case_is_solved(monkeypatch):
    B.A3()
    monkeypatch.setattr(Pipeline, "search", lambda *_: pytest.fail("a case was solved"))
    with pytest.raises(ValueError, match="they miss a code with A14 = 1/114"):
        B.solve("B4", cases=["A14 == 0", "A14 >= 1"])
    with pytest.raises(ValueError, match="they miss a code with A6 = "):
        B.solve("B4", cases=["A14 == 0", {"constraints": "A14 > 0", "cases": ["A6 <= 3", "A6 >= 4"]}])


def test_forged_cases(split):
    first, second = split.cases
    other_cell = CWBound(16, 6, 7).solve("delsarte").certificate
    forgeries = {
        "they miss a code with A14 = 0": replace(split, cases=(second,), upper=second.upper),
        "claims 200": replace(split, upper=Fraction(200)),
        r"in the case A14 == 0, .*claims 100": replace(split, cases=(replace(first, upper=Fraction(100)), second)),
        r"a case is about A\(16,6,7\)": replace(split, cases=(other_cell,), upper=other_cell.upper),
        "at least one case": replace(split, cases=()),
        "level A3 has no cases": replace(first, cases=(second,)),
        "is conditional": replace(split, premises=(first,)),
        "miss a code with A6 = 0, A14 = 0": replace(second, constraints=()),
    }
    for message, forged in forgeries.items():
        with pytest.raises(InvalidCertificate, match=message):
            forged.verify()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"cases": []}, TypeError, "cases must be a list"),
        ({"cases": "A14 == 0"}, TypeError, "cases must be a list"),
        ({"cases": ["A14"]}, ValueError, "bad constraint"),
        ({"cases": [{"levl": "A3"}]}, TypeError, "no field 'levl'"),
        ({"cases": ["A9: A14 >= 0"]}, ValueError, "level must be one of"),
        ({"cases": ["johnson: A14 >= 0"]}, ValueError, "takes no cases"),
        ({"constraints": [f"A6 != {k}" for k in range(1, 10)]}, ValueError, "more than 200 solves"),
    ],
)
def test_bad_cases(options, error, message):
    with pytest.raises(error, match=message):
        B.solve("delsarte", **options)


CONDITIONS = st.builds(
    "{}*A6 + {}*A8 {} {}".format,
    st.integers(-2, 2),
    st.integers(-2, 2),
    st.sampled_from(["<=", "<", "==", "!=", ">", ">="]),
    st.integers(0, 3),
)


@given(st.lists(st.lists(CONDITIONS, min_size=1, max_size=2), min_size=1, max_size=4))
def test_the_cover_agrees_with_trying_every_small_code(texts):
    most, cases = 5, [parse_constraints(case, 17) for case in texts]

    def covered(point):
        return any(all(condition.holds_for(point) for condition in case) for case in cases)

    missed = missed_point(B.parameters, most, (), cases)
    counts = product(range(1, most + 1), range(11), range(11))
    points = ({6: Fraction(2 * a, size), 8: Fraction(2 * b, size)} for size, a, b in counts)
    assert all(map(covered, points)) if missed is None else not covered(missed)


INTERVALS = [f"{i} <= 10*A6 <= {i + 1}" for i in range(99)] + ["10*A6 >= 99"]
SQUARES = [f"{i} <= A6 <= {i + 1} and {j} <= A8 <= {j + 1}" for i in range(10) for j in range(10)]


@pytest.mark.parametrize("texts", [INTERVALS, [*SQUARES, "A6 >= 10", "A8 >= 10"]], ids=["intervals", "squares"])
def test_the_work_of_a_cover_grows_as_the_cases_do(texts):
    cases, work = [parse_constraints(text, 17) for text in texts], []
    assert missed_point(B.parameters, 200, (), cases, work.append) is None
    assert sum(work) / SECONDS_PER_CONDITION < 60 * len(cases)
    assert missed_point(B.parameters, 200, (), cases[:55] + cases[56:]) is not None


def test_a_computed_bound_is_not_called_the_assumed_figure():
    result = CodeBound(7, 3, q=3).solve("delsarte", cases=["A7 == 0", "A7 > 0"], assume={(7, 3): 111})
    assert result.bound == 138 and result.method.startswith("cases [") and "assuming A_3(7,3) <= 111" in result.method
    assert "assumed figure" not in " ".join(f"{result} {result.explain()}".split())


def test_a_plus_sign_adds_inequalities_wherever_a_level_is_taken():
    b = CWBound(12, 6, 5)
    assert b.solve("delsarte+").certificate == b.solve("delsarte", strengthen=True).certificate
    assert (
        b.solve("delsarte+").bound < b.delsarte()
        and b.estimate("a3+").seconds == b.estimate("A3", strengthen=True).seconds
    )
    assert b.solve("delsarte", cases=[Case(level="delsarte+")]).bound == b.solve("delsarte+").bound
    with pytest.raises(ValueError, match="A3\\+ is no fixed program"):
        b.program("A3+")


def test_the_command(tmp_path, command):
    path = tmp_path / "a.cert"
    found = command("bound", 17, 6, 7, "--level=A3", "--certificate", path, "--cases", "A14 == 0", "A3: A14 > 0")
    assert "<= 228, by cases [A14 == 0: " in found
    assert "with the premise A(17,6,7) <= 228, by A3" in command("verify", path)
