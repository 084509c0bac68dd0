from dataclasses import replace
from fractions import Fraction
from math import inf

import pytest
from helpers import pipeline_for

from sage_cwsdp import Certificate, CodeBound, CWBound, InvalidCertificate
from sage_cwsdp.model.inequalities.catalogue import assumed_size
from sage_cwsdp.proof.verifier import dual_value
from sage_cwsdp.sdp.goal import Goal
from sage_cwsdp.solve import separators
from sage_cwsdp.solve.pipeline import Pipeline
from sage_cwsdp.solve.rounding import rounded_factor


def test_kim_and_toans_bounds_are_met(tmp_path):
    result = CWBound(25, 10, 11).solve("A3", strengthen=True)
    assert result.bound <= 379 < CWBound(25, 10, 11).A3() and result.method == "A3 with inequalities"
    result.certificate.save(tmp_path / "a.cert")
    assert Certificate.load(tmp_path / "a.cert").verify() == result.bound
    assert CWBound(25, 10, 11).solve("A3", strengthen=True).from_cache
    for forged in replace(result.certificate, premises=()), replace(result.certificate, cuts=()):
        with pytest.raises(InvalidCertificate):
            forged.verify()


@pytest.mark.parametrize("level", ["delsarte", "A3", "schrijver", "B4", "A4"])
@pytest.mark.parametrize(
    ("cell", "size"),
    [
        ((11, 4, 3), 17),
        pytest.param((12, 4, 4), 51, marks=pytest.mark.ci),
        pytest.param((13, 6, 5), 18, marks=pytest.mark.ci),
    ],
)
def test_between_the_true_value_and_the_plain_level(level, cell, size):
    b = CWBound(*cell)
    assert size <= b.solve(level, strengthen=True).bound <= b.solve(level).bound


def test_rounds_go_on_where_the_weaker_bound_settles_the_first(monkeypatch):
    search = Pipeline.search

    def without_dual_point(pipeline, *start):
        problem, solution = search(pipeline, *start)
        if not pipeline.program.cuts:
            solution.upper, solution.factors = inf, []
        return problem, solution

    monkeypatch.setattr(Pipeline, "search", without_dual_point)
    assert CWBound(11, 4, 3).delsarte() == 18 and CWBound(11, 4, 3).solve("A3", strengthen=True).bound == 17


def assuming(limit, constraints=None):
    """Return the best dual point for A3(25,10,11) if codes had at most ``limit`` words, as a certificate."""
    b = CWBound(25, 10, 11)
    program = b.program("A3", constraints=constraints)
    cuts = tuple(("size", limit, *cells.tolist()) for k in (1, 2) for cells in program.space.representatives[k])
    program = replace(program, cuts=cuts)
    goal = Goal(settle=False, tolerance=1e-6)
    problem, solution = pipeline_for(program, b.solve("A3"), goal).search()
    factors = {label: rounded_factor(m, 50) for label, m in problem.exact_factors(solution.factors[0]).items()}
    return program, Certificate(program.parameters, "A3", Fraction(0), factors, program.constraints, cuts)


def test_an_assumed_size_must_be_refuted():
    with pytest.raises(InvalidCertificate, match="assumes at most 300 words, but does not prove fewer"):
        dual_value(*assuming(300))
    assert 379 < dual_value(*assuming(385)) < 381


def test_no_size_is_assumed_under_constraints():
    with pytest.raises(InvalidCertificate, match="under constraints"):
        dual_value(*assuming(385, ["A22 <= 5"]))


@pytest.mark.ci
def test_refuting_a_size_lowers_the_bound(monkeypatch):
    for space, own in separators.SEPARATORS.items():  # spheres alone reach 377
        around = tuple(found for found in own.around_each_code if found is not separators.crowded_spheres)
        monkeypatch.setitem(separators.SEPARATORS, space, own._replace(around_each_code=around))
    certificate = CWBound(25, 10, 11).solve("A3", strengthen=True).certificate
    assert certificate.verify() == 377 and assumed_size(certificate.cuts) == 378


def test_degrees_gain_a_word_on_johnsons_bound():
    b = CWBound(26, 8, 7)
    assert b.solve("delsarte", strengthen=True).certificate.verify() == 370 == b.johnson() - 1


def test_inequalities_never_cost_the_plain_bound():
    b = CodeBound(90, 5)
    assert b.solve("delsarte", strengthen=True).certificate.verify() <= b.delsarte()
    assert CodeBound(80, 5).upper_bound(effort=1, strengthen=True) <= CodeBound(80, 5).delsarte()


@pytest.mark.ci
def test_a_round_that_cannot_be_proved_falls_back_on_the_first(monkeypatch):
    prove = Pipeline.prove
    monkeypatch.setattr(Pipeline, "prove", lambda solve, *rest: None if solve.program.cuts else prove(solve, *rest))
    result = CWBound(17, 6, 7).solve("A3", strengthen=True)
    assert (result.bound, result.status) == (228, "no progress")


def test_one_call_solves_each_premise_once_without_a_store(monkeypatch):
    solved, run = [], Pipeline.run

    def noting(pipeline):
        if pipeline.goal.settle:  # a guide is solved only roughly
            solved.append((pipeline.program.parameters.normalised(), pipeline.program.level))
        return run(pipeline)

    monkeypatch.setattr(Pipeline, "run", noting)
    monkeypatch.setattr("sage_cwsdp.solve.effort.PROGRAM_LEVELS", ("delsarte", "A3", "schrijver"))
    CWBound(13, 6, 5).upper_bound(effort=1000, strengthen=True, cache=False)
    assert len(solved) == len(set(solved)) > 3
