"""Certificates are rounded to few bits, and still prove what the solver found."""

import math

import numpy as np
import pytest
from helpers import bounds_on, pipeline_for

from sage_cwsdp.sdp.goal import Goal
from sage_cwsdp.solve import pipeline as solve
from sage_cwsdp.solve.rounding import LOST_GAP, precisions


@pytest.mark.parametrize(("cell", "level"), [((18, 6, 6), "B4"), ((12, 4, 4), "A4"), ((14, 6), "A4")])
def test_rows_with_their_own_bits_prove_the_bound_at_the_first_try(monkeypatch, cell, level):
    b, goal = bounds_on(*cell), Goal(settle=False, tolerance=1e-4)
    pipeline = pipeline_for(b.program(level), b.solve("A3"), goal)
    problem, solution = pipeline.search()
    bits = next(precisions(problem, solution.factors[0], solution.lower))
    assert bits.mean() < bits.max() - 5
    monkeypatch.setattr(solve, "precisions", lambda *_: [bits])
    solution.factors[1:] = []
    certificate = pipeline.prove(problem, solution)
    assert certificate.verify() == math.floor(solution.upper)
    assert float(certificate.upper) - solution.upper <= LOST_GAP * (solution.upper - solution.lower)

    monkeypatch.setattr(solve, "precisions", lambda *_: [np.maximum(1, bits - 10)])
    assert pipeline.prove(problem, solution) is None
