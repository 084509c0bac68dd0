"""A problem with butterflies is the problem with dense patches, in a rotated basis."""

import pickle

import numpy as np
import pytest

from sage_cwsdp import CodeBound, CWBound
from sage_cwsdp.model.blocks import pair_transform
from sage_cwsdp.model.blocks.two_word import PairRows
from sage_cwsdp.model.size import solver_size
from sage_cwsdp.model.thin import thin_program
from sage_cwsdp.sdp.schur import PatchOperator
from sage_cwsdp.solve.scaling import float_problem
from sage_cwsdp.support.team import Team


def solver_blocks(program):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pair_transform, "LEAST_LENGTH", 0)
        return list(program.solver_blocks())


@pytest.fixture(scope="module", params=["empty", "anchored", "thin anchored", "thin beside empty"])
def problems(request):
    program = {"empty": CWBound(12, 4, 5).program("A4"), "thin beside empty": CWBound(9, 4, 4).program("B5")}.get(
        request.param, CodeBound(9, 4).program("A5")
    )
    if not request.param.startswith("thin"):
        return float_problem(program, 40, solver_blocks(program)), float_problem(program, 40)
    fast, exact = thin_program(program, 6, 1, solver_blocks(program)), thin_program(program, 6, 1)
    assert (fast.orbits == exact.orbits).all() and not exact.orbits.all()
    assert all((fast.rows[label] == rows).all() for label, rows in exact.rows.items())
    return tuple(float_problem(program, 40, thin.blocks, thin.orbits) for thin in (fast, exact))


def close(found, expected, error=1e-10):
    return np.abs(found - expected).max() <= error * np.abs(expected).max()


def test_same_problem_as_with_dense_patches(problems):
    fast, dense = problems
    assert fast.butterflies and dense.butterflies is None and fast.labels == dense.labels
    cones, random = fast.cones, np.random.default_rng(0)
    y, factor = random.random(len(fast.objective)), random.normal(size=len(fast.basis))
    stored = fast.in_stored_basis(factor)
    assert close(fast.in_stored_basis(stored, back=True), factor)
    assert close(fast.row_sizes(y), dense.row_sizes(y))
    assert all(map(close, fast.exact_factors(factor).values(), dense.exact_factors(stored).values()))
    blocks = [cones.unpack(problem.constant + problem.images(y[:, None])[:, 0]) for problem in problems]
    assert close(cones.pull(factor, blocks[0]), cones.pull(stored, blocks[1]))
    duals = [cones.product(own, own, transpose_right=True) for own in (factor, stored)]
    assert close(fast.adjoint(duals[0]), dense.adjoint(duals[1]))
    assert close(fast.sparse_matrix() @ y, fast.images(y[:, None])[:, 0])


@pytest.mark.parametrize(("dtype", "error", "threads"), [(np.float32, 1e-5, 1), (np.float64, 1e-12, 3)])
def test_kernels_against_sparse_matrices(problems, dtype, error, threads):
    problem = pickle.loads(pickle.dumps(problems[0]))
    cones, matrix, random = problem.cones, problem.sparse_matrix(), np.random.default_rng(0)
    root = cones.from_diagonal(1.0) + 0.1 * random.normal(size=len(cones.row))
    weights, y = cones.product(root, root, transpose_right=True), random.normal(size=matrix.shape[1])
    expected = matrix.T @ cones.fold(cones.pull(weights, cones.unpack(matrix @ y)))
    with Team(threads) as team:
        operator, schur = PatchOperator(problem, team), np.zeros((len(y), len(y)), dtype)
        assert close(operator.apply(y), cones.unpack(matrix @ y))
        assert close(operator.adjoint(weights), matrix.T @ cones.fold(weights))
        assert close(operator.schur_product(weights, y, dtype), expected, error)
        assert close(operator.schur_product(weights, y, np.int16), expected, 1e-3)
        pushed = operator.pushed_adjoint(root, cones.transposed(root), matrix @ y, dtype)
        assert close(pushed, operator.adjoint(cones.push(root, operator.apply(y))), error)
        operator.schur_columns(weights, dtype)(0, schur)
    assert close((np.tril(schur) + np.tril(schur, -1).T) @ y, expected, error)


@pytest.mark.parametrize(("bounds", "level"), [(CWBound(15, 6, 7), "A4"), (CodeBound(12, 6), "A5")])
def test_a_solve_builds_no_dense_patch_and_has_the_estimated_size(bounds, level, monkeypatch):
    program = bounds.program(level)
    monkeypatch.setattr(PairRows, "exact_blocks", lambda _: pytest.fail("the dense patches were built"))
    shape = float_problem(program, 40, program.solver_blocks()).shape
    assert 0.6 < solver_size(program).coefficients / shape.coefficients < 1.6


@pytest.mark.parametrize(
    "options",
    [pytest.param({"strengthen": True}, marks=pytest.mark.slow), {"solver": "cvxopt"}, {"constraints": ["A10 == 0"]}],
)
def test_solves_agree_with_those_on_dense_patches(options, monkeypatch):
    fast = CWBound(11, 6, 5).solve("A4", cache=False, tolerance=1e-6, **options)
    monkeypatch.setattr(pair_transform, "LEAST_LENGTH", 12)
    dense = CWBound(11, 6, 5).solve("A4", cache=False, tolerance=1e-6, **options)
    assert fast.level == "A4" and fast.certificate.verify() == dense.bound
    assert fast.value == pytest.approx(dense.value, rel=1e-5)
