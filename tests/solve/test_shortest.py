"""A method, a case or an assumption that gains nothing is given up."""

from dataclasses import replace

import pytest

from sage_cwsdp import CodeBound, CWBound

pytestmark = pytest.mark.usefixtures("shortest_proofs")


@pytest.fixture(autouse=True)
def quick_premises(monkeypatch):
    monkeypatch.setattr("sage_cwsdp.solve.rounds.premise_effort", lambda *_: 0)


def test_a_count_from_an_assumption_is_not_credited_to_a_program():
    b, options = CWBound(19, 8, 9), {"assume": {(18, 8, 8): 46, (10, 8, 5): 2}}
    result = b.solve("delsarte", **options)
    assert (result.level, result.certificate.verify(), len(result.assumptions)) == ("johnson", 19 * 46 // 9, 1)
    assert result.as_asked.level == "delsarte" and "no better bound follows from level delsarte" in repr(result)


def test_idle_inequalities_are_dropped_and_the_structure_stays():
    result = CWBound(12, 4, 6).solve("A3+")
    assert (result.method, result.certificate.verify()) == ("johnson", 132)
    assert result.structure(132).distances == (4, 6, 8, 12)


def test_inequalities_that_gain_are_kept():
    b = CodeBound(17, 4)
    result = b.solve("delsarte+")
    assert result.certificate.cuts and result.certificate.verify() < min(b.delsarte(), b.johnson())


def test_idle_cases_are_dropped():
    b, cases = CWBound(17, 6, 7), ["A14 <= 100", "A14 >= 100"]
    for result in b.solve("A3", cases=cases), b.best_result(effort=0.01, cases=cases):
        assert not result.certificate.cases and result.certificate.verify() == 228


def test_a_case_that_the_others_cover_is_dropped(monkeypatch):
    monkeypatch.setattr("sage_cwsdp.solve.shortest.Shortener._simpler", lambda *_: iter(()))
    proof = CWBound(17, 6, 7).solve("delsarte", cases=["A14 <= 1", "A14 == 0", "A14 >= 1"]).certificate
    assert [case.scope for case in proof.cases] == ["codes with A14 <= 1", "codes with A14 >= 1"] and proof.verify()


def test_a_range_takes_the_weakest_level_that_proves_it():
    found = CWBound(8, 4, 4).range_of("A8", size=14, level="A3")
    assert found.verify() == (1, 1) and {proof.level for proof in found.certificates} == {"delsarte"}


def test_a_published_bound_and_a_record_that_are_as_good_are_named(shipped_records):
    text = repr(CWBound(17, 6, 7).solve("johnson", assume={(16, 6, 6): 112, (16, 6, 7): 121}))
    assert "<= 205" in text and "as good" not in text and "BEATS" not in text
    assert "the package's record: 672, by B4; that is as good" in repr(
        replace(CWBound(22, 8, 11).best_result(), status="optimal")
    )
