"""Thin programs, and five-point bounds that are settled without solving the whole program."""

from dataclasses import replace

import numpy as np
import pytest

from cwsdp_check import check
from sage_cwsdp import CodeBound, CWBound, Store
from sage_cwsdp.errors import SolverError
from sage_cwsdp.model.thin import pairs_at, thin_program
from sage_cwsdp.solve import parts as by_parts
from sage_cwsdp.solve.parts import ThinPipeline
from sage_cwsdp.solve.pipeline import Pipeline
from sage_cwsdp.solve.solve import solve_program

SMALL = [(CWBound(13, 6, 5), "B5", 8), (CodeBound(9, 4), "A5b2", 6)]


@pytest.fixture
def searches(monkeypatch):
    """Let small programs be solved by parts, and note each search of an unconditional five-point program."""
    for name, value in {"LEAST_VARIABLES": 0, "RARE": 0.3, "LEAST_SAVING": 4}.items():
        monkeypatch.setattr(by_parts, name, value)
    noted, search = [], Pipeline.search

    def noting(pipeline, *arguments):
        if pipeline.program.space.max_size == 5 and not pipeline.program.constraints:
            noted.append(pipeline.allowance if isinstance(pipeline, ThinPipeline) else "whole")
        return search(pipeline, *arguments)

    monkeypatch.setattr(Pipeline, "search", noting)
    return noted


@pytest.mark.parametrize("allowance", [0, 1])
@pytest.mark.parametrize(("bounds", "level", "rare"), SMALL)
def test_thin_blocks_are_principal_parts(bounds, level, rare, allowance):
    program = bounds.program(level)
    orbits, rows, blocks = thin_program(program, rare, allowance)
    point = np.random.default_rng(0).integers(1, 10**6, len(orbits))
    whole = {block.label: block for block in program.blocks}
    assert set(rows) == set(whole) and [b.label for b in blocks] == [label for label in whole if rows[label].any()]
    for block in blocks:
        expected = whole[block.label].evaluate(point.tolist())[np.ix_(rows[block.label], rows[block.label])]
        assert (block.expanded().evaluate(point[orbits].tolist()) == expected).all()
    assert pairs_at(program.space, rare)[orbits & (program.space.sizes == 5)].max() == (
        1 if allowance == 0 else 3 if level == "B5" else 4
    )


@pytest.mark.parametrize(
    ("bounds", "level", "gains"),
    [pytest.param(CWBound(13, 6, 5), "B5", True, marks=pytest.mark.ci), (CodeBound(9, 4), "A5b2", False)],
)
def test_the_parts_enclose_the_optimum(bounds, level, gains, searches, monkeypatch, tmp_path):
    assert not bounds.solve(level, tolerance=0.5).history and searches == []  # this looser result must skip nothing
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Pipeline, "run", only_weaker_programs(Pipeline.run))
        bounds.solve(level, tolerance=1e-4)
    parts = Store.default().load(bounds.program(level), False)
    whole = bounds.solve(level, tolerance=1e-4)  # which does not repeat the parts
    assert searches == [0, 1, "whole"] and whole.upper - whole.lower < 3e-3
    assert parts.lower <= whole.upper and whole.lower <= parts.upper
    assert (parts.upper < bounds.solve("A4", tolerance=1e-6).lower - 1e-3) == gains
    parts.certificate.save(tmp_path / "thin.cert")
    assert parts.certificate.verify() == parts.bound and f"<= {parts.bound}" in check(tmp_path / "thin.cert")


def only_weaker_programs(run):
    def interrupting(pipeline):
        if pipeline.program.space.max_size == 5 and not pipeline.program.constraints:
            raise KeyboardInterrupt
        return run(pipeline)

    return interrupting


def test_a_floor_that_the_guide_has_needs_no_thin_program(searches):
    result = CodeBound(12, 6).solve("B5")
    assert (result.bound, result.level, result.settled, searches) == (24, "B5", True, [])
    assert CodeBound(12, 6).solve("B5").from_cache


@pytest.mark.ci
def test_an_interrupted_thin_program_goes_on(searches):
    def interrupt(line):
        if searches[-1:] == [1] and "iteration 3" in line:
            raise KeyboardInterrupt

    bounds = CodeBound(9, 4)
    with pytest.raises(KeyboardInterrupt):
        bounds.solve("A5b2", tolerance=1e-6, progress=interrupt)
    assert "thin1.checkpoint" in [entry["kind"] for entry in Store.default().entries()]
    lines = []
    assert bounds.solve("A5b2", tolerance=1e-6, progress=lines.append).settled
    assert searches == [0, 1, 1, "whole"] and "iteration 2" in next(line for line in lines if "iteration" in line)
    assert {entry["kind"] for entry in Store.default().entries()} == {"result"}


def test_the_whole_program_is_solved_if_the_smaller_one_fails(searches, monkeypatch):
    def fail_with_constraints(program, *arguments, **keywords):
        if program.constraints:
            raise SolverError("no provable bound")
        return solve_program(program, *arguments, **keywords)

    monkeypatch.setattr("sage_cwsdp.solve.solve.solve_program", fail_with_constraints)
    assert CodeBound(9, 4).A5(boxes=2) == 20 and searches[-1] == "whole"


def test_a_time_limit_gives_the_guides_bound(searches):
    result = CodeBound(9, 4).solve("A5b2", time_limit=1e-4)
    assert (result.bound, result.status, searches) == (21, "time limit", [])


def test_the_estimate_is_for_the_parts():
    estimate = CodeBound(21, 10).estimate("B5", threads=2, memory_limit="20GB")
    assert 7 < estimate.seconds < 65 < estimate.seconds_if_whole and "if its parts suffice" in repr(estimate)
    assert "parts" not in repr(CodeBound(21, 10).estimate("B5", strengthen=True))


def test_a_common_distance_is_not_left_out():
    program, guide = CWBound(17, 8, 7).program("B5"), CWBound(17, 8, 7).solve("A3")
    even = replace(guide, distance_distribution=dict.fromkeys(program.distances, 5.0))
    assert by_parts.rare_distance(program, even) is None
    assert by_parts.rare_distance(program, replace(even, distance_distribution={8: 20.0, 12: 5.0})) == 10


@pytest.mark.slow
def test_b5_of_21_10_is_settled_by_its_parts(monkeypatch):
    monkeypatch.setattr(Pipeline, "run", only_weaker_programs(Pipeline.run))
    result = CodeBound(21, 10).solve("B5")
    assert (result.bound, result.settled) == (46, True) and 46.7 < result.lower < 46.81
