"""What a certificate says of nearly optimal codes, against real ones."""

import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

from sage_cwsdp import CodeBound, CWBound, InvalidCertificate, Result
from sage_cwsdp.model import patterns


@pytest.mark.parametrize(
    ("bounds", "level"),
    [(CWBound(8, 4, 4), "A4"), (CWBound(11, 6, 5), "B4"), (CWBound(12, 6, 6), "A3"), (CWBound(13, 6, 4), "schrijver"),
     (CodeBound(8, 4), "A4"), (CodeBound(12, 6), "A3"), (CodeBound(12, 6), "delsarte")],
    ids=str,
)  # fmt: skip
def test_no_orbit_of_a_real_code_is_excluded(bounds, level):
    code, space = bounds.best_code(), bounds.program(level).space
    result = bounds.solve(level, even=bounds.w is None)
    for size in len(code), len(code) - 1:
        words, structure = code.integers()[:size], result.structure(size)
        for k in range(2, space.max_size + 1):
            located = space.locate(np.array([patterns.of_words(subset, space.n) for subset in combinations(words, k)]))
            assert {space[index] for index in set(located.tolist())} <= set(structure.orbits)
        assert structure.allows(type(code)(list(code)[:size]).distance_distribution())
    assert result.structure(len(code)).absent


def test_the_golay_code_s_class():
    structure = CWBound(23, 8, 11).solve("A3").structure(1288)
    assert structure.averages == {8: (330, 330), 12: (792, 792), 16: (165, 165)} and structure.distances == (8, 12, 16)
    assert len(structure.orbits) <= 30 and len(structure.orbits + structure.absent) == 186


def test_sizes_for_which_nothing_or_everything_follows():
    result = CWBound(17, 6, 7).solve("A3")
    assert not result.structure(166).absent and "nothing follows" in repr(result.structure(166))
    assert not result.structure(229).possible and "impossible" in repr(result.structure(229))
    with pytest.raises(ValueError, match="size must be at least 1"):
        result.structure(0)
    with pytest.raises(ValueError, match="recursions show no structure"):
        CWBound(24, 8, 8).solve("johnson").structure(759)


def test_the_certificate_is_verified_and_a_saved_result_is_used_as_it_is():
    result = pickle.loads(pickle.dumps(CWBound(24, 8, 8).solve("delsarte")))
    assert result.structure(759).averages == {8: (280, 280), 12: (448, 448), 16: (30, 30)}
    with pytest.raises(InvalidCertificate):
        replace(result, certificate=replace(result.certificate, upper=Fraction(758))).structure(758)


def test_a_record_shows_the_structure_that_a_solve_does(shipped_records, monkeypatch):
    b = CWBound(23, 8, 11)
    loose = Result(b.solve("A3", tolerance=5e-4, cache=False).certificate, "record")
    monkeypatch.setattr("sage_cwsdp.solve.effort.record_result", lambda cell: loose)
    monkeypatch.setattr("sage_cwsdp.solve.effort.Survey._climb", lambda *arguments: None)
    result = b.best_result(effort=60)
    assert result.status == "record" and len(result.structure(1288, time_limit=0).distances) > 3
    assert result.structure(1288).distances == (8, 12, 16)


def test_a_time_limit_on_the_tighter_solve():
    result = CWBound(23, 8, 11).solve("A3", tolerance=1e-2)
    assert result.structure(1288, time_limit=0).certificate is result.certificate
    with pytest.warns(UserWarning, match="the time limit ended the tighter solve"):
        assert len(result.structure(1288, time_limit=1e-9).distances) > 3
    with pytest.raises(ValueError, match="time_limit must be positive"):
        result.structure(1288, time_limit=-1)


@pytest.mark.parametrize("given", [[1, 2], "A8", None, {"a": 1}, {4: "many"}])
def test_a_distribution_must_be_a_dictionary_of_numbers(given):
    with pytest.raises((TypeError, ValueError), match="distribution must"):
        CWBound(8, 4, 4).solve("delsarte").structure(14).allows(given)
