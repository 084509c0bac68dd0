import numpy as np
import pytest

from sage_cwsdp import MissingDependency
from sage_cwsdp.sdp import interior_point, machine
from sage_cwsdp.sdp.cholesky import RoundedFactor, expand_rows, round_rows
from sage_cwsdp.sdp.costs import Shape
from sage_cwsdp.sdp.goal import Goal
from sage_cwsdp.sdp.newton import Iterate
from sage_cwsdp.sdp.preconditioners import Cholesky, ThisProcess
from sage_cwsdp.sdp.schur import PatchOperator
from sage_cwsdp.sdp.settings import Settings
from sage_cwsdp.support.limits import OutOfTime
from sage_cwsdp.support.team import Team


def columns_of(matrix):
    def fill(first, out):
        out[:] = matrix[first:, first : first + out.shape[1]]

    return fill


def test_rows_are_rounded_to_16_bits_and_8_more():
    values = np.random.default_rng(0).normal(size=(4, 256)).astype(np.float32) * np.float32([[1e9], [1], [1e-9], [0]])
    values[1, :2] = 7, -7
    integers, guard, units = np.empty((4, 256), np.int16), np.empty((4, 256), np.int8), np.empty(4, np.float32)
    round_rows(values, integers, guard, units)
    expand_rows(integers, guard, units, expanded := np.empty_like(values))
    largest = abs(values).max(axis=1, keepdims=True)
    assert (abs(integers * units[:, None] - values) <= 1.6e-5 * largest).all()
    assert (abs(expanded - values) <= 2e-7 * largest).all()


@pytest.mark.parametrize(("order", "threads"), [(1, 1), (256, 1), (257, 2), (1700, 3)])
def test_a_factor_in_16_bits_solves_a_badly_scaled_system(order, threads):
    random = np.random.default_rng(order)
    root, scale = random.normal(size=(order, 2 * order)), 10 ** random.uniform(-5, 5, order)
    matrix, x = root @ root.T * scale * scale[:, None], random.normal(size=order)
    with Team(threads) as team:
        factor = RoundedFactor(order, team)
        factor.factor(columns_of(matrix))
        assert np.linalg.norm(scale * factor.solve(matrix @ (x / scale)) - x) < 1e-4 * np.linalg.norm(x)


@pytest.mark.parametrize("entry", [-1.0, np.nan])
def test_a_panel_that_cannot_be_factored_stops_all_threads(entry):
    matrix = np.eye(1000)
    matrix[300, 300] = entry
    with Team(3) as team, pytest.raises(np.linalg.LinAlgError):
        RoundedFactor(1000, team).factor(columns_of(matrix))


def test_a_factorisation_keeps_to_the_time_limit():
    def check():
        raise OutOfTime

    with Team(2, check) as team, pytest.raises(OutOfTime):
        RoundedFactor(1000, team).factor(columns_of(np.eye(1000)))


def test_near_the_optimum_16_bits_need_no_larger_shift_than_single_precision_and_solve_alike(problem, monkeypatch):
    states = []
    interior_point.solve(problem, Settings(Goal(settle=False, tolerance=1e-5), on_state=states.append))
    point = Iterate(**{name: value for name, value in states[-1].items() if name != "iteration"})
    monkeypatch.setattr("sage_cwsdp.sdp.preconditioners.LARGEST_SHIFT", 0)
    with Team(1) as team:
        operator = PatchOperator(problem, team)
        rounded, single = (Cholesky(problem.cones, dtype, ThisProcess(operator)) for dtype in (np.int16, np.float32))
        rounded.refresh(point)
        single.refresh(point)
        for rhs in np.random.default_rng(0).normal(size=(5, operator.size)):
            assert rhs @ rounded(rhs) == pytest.approx(rhs @ single(rhs), rel=0.1)


def test_a_factor_in_16_bits_is_budgeted_at_little_over_half_of_one_in_32():
    shape = Shape(66_000, 200_000, 10**7)
    assert 0.56 < shape.factoring_bytes(2, 2) / shape.factoring_bytes(4, 2) < 0.6


@pytest.mark.parametrize("integer", ["int64_t", "long", "npy_int64", "__pyx_t_5scipy_6linalg_11cython_blas_blas_int"])
def test_a_blas_with_other_integers_is_refused(integer):
    assert machine.address("dpotrf") and machine.address("sgemm")
    with pytest.raises(MissingDependency, match="32-bit"):
        machine.check_signature("dpotrf", f"void (char *, {integer} *, double *, {integer} *, {integer} *)")
