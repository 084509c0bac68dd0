import logging
import sys

import numpy as np
import pexpect
import pytest
from helpers import run

from sage_cwsdp import Block, CodeBound, CWBound, NotSettled, SolverError
from sage_cwsdp.model.blocks import two_word
from sage_cwsdp.model.points import natural_sizes
from sage_cwsdp.sdp import conjugate_gradients, costs, interior_point
from sage_cwsdp.sdp.cholesky import TiledMatrix
from sage_cwsdp.sdp.conjugate_gradients import IterativeSystem, Subspace
from sage_cwsdp.sdp.goal import Goal
from sage_cwsdp.sdp.newton import DenseSystem
from sage_cwsdp.sdp.schur import PatchOperator
from sage_cwsdp.sdp.settings import Settings, Status
from sage_cwsdp.solve import solve
from sage_cwsdp.solve.scaling import float_problem, guessed_point, smooth_modes
from sage_cwsdp.support.limits import OutOfTime, within
from sage_cwsdp.support.options import Options
from sage_cwsdp.support.progress import Progress
from sage_cwsdp.support.team import Team


def test_inner_forms_give_the_same_problem_as_expanded_blocks():
    program = CodeBound(14, 6).program("A4")
    factored, plain = float_problem(program, 64), float_problem(program, 64, program.blocks)
    assert plain.inner is None and factored.inner_count and np.allclose(factored.basis, plain.basis, rtol=1e-12, atol=0)
    assert abs(factored.sparse_matrix() - plain.sparse_matrix()).max() < 1e-12 * abs(plain.sparse_matrix()).max()
    matrix = plain.cones.symmetrised(np.random.default_rng(0).normal(size=len(plain.basis)))
    assert np.allclose(factored.adjoint(matrix), plain.sparse_matrix().T @ plain.cones.fold(matrix))
    points = np.random.default_rng(0).normal(size=(len(plain.objective), 2))
    assert np.allclose(factored.images(points), plain.sparse_matrix() @ points)


@pytest.mark.parametrize(("dtype", "error"), [(np.float32, 1e-5), (np.float64, 1e-13)])
@pytest.mark.parametrize(("threads", "with_inner_forms"), [(1, False), (3, False), (2, True)])
def test_kernels_against_sparse_matrices(problem, dtype, error, threads, with_inner_forms):
    if with_inner_forms:
        problem = float_problem(CodeBound(14, 6).program("A4"), 16)
    cones, matrix, random = problem.cones, problem.sparse_matrix(), np.random.default_rng(0)
    root = cones.from_diagonal(1.0) + 0.1 * random.normal(size=len(cones.row))
    weights, y = cones.product(root, root, transpose_right=True), random.normal(size=matrix.shape[1])
    expected = matrix.T @ cones.fold(cones.pull(weights, cones.unpack(matrix @ y)))
    with Team(threads) as team:
        operator, schur = PatchOperator(problem, team), TiledMatrix(len(y), dtype, team)
        assert np.abs(operator.schur_product(weights, y, dtype) - expected).max() < error * np.abs(expected).max()
        assert np.abs(operator.schur_product(weights, y, np.int16) - expected).max() < 1e-3 * np.abs(expected).max()
        pushed = operator.pushed_adjoint(root, cones.transposed(root), matrix @ y, dtype)
        assert np.allclose(pushed, operator.adjoint(cones.push(root, operator.apply(y))), 0, error * abs(pushed).max())
        operator.schur(weights, schur)
        scale = schur.normalise(np.zeros(len(y)), 0.0)
        schur.factor()
        assert np.linalg.norm(schur.solve(scale * expected) - y / scale) < 1e3 * error * np.linalg.norm(y / scale)


@pytest.fixture
def calls(monkeypatch):
    """The calls that the solver makes to its Newton systems, each as the class and the method's name."""

    def watch(system, name):
        method = getattr(system, name)
        monkeypatch.setattr(system, name, lambda *arguments: calls.append((system, name)) or method(*arguments))

    calls = []
    for system in IterativeSystem, DenseSystem:
        for name in "update", "renew", "solve", "close":
            watch(system, name)
    return calls


@pytest.mark.parametrize(("rank", "used"), [(np.inf, "Cholesky"), (250, "LowRank"), (0, "Diagonal")])
def test_every_preconditioner_settles_the_bound(problem, caplog, monkeypatch, rank, used):
    monkeypatch.setattr(costs.Shape, "work_bytes", lambda *_: 0)  # which would dwarf so small a factor
    with caplog.at_level(logging.DEBUG, "sage_cwsdp"):
        solution = interior_point.solve(problem, Settings(threads=2, memory=costs.factor_bytes(rank, 8)))
    assert solution.status == Status.SOLVED and 193 <= solution.lower <= 193.28578 <= solution.upper < 194
    assert [message for message in caplog.messages if message.startswith("refreshing")][-1] == f"refreshing {used}"


def test_the_system_is_not_renewed_for_the_repair_that_ends_the_solve(problem, calls):
    solution = interior_point.solve(problem, Settings())
    names = [name for _, name in calls]
    last_iteration = names[len(names) - names[::-1].index("update") :]
    assert solution.status == Status.SOLVED and names.count("renew") == names.count("update") - 1
    assert set(last_iteration[:-1]) == {"solve"} and last_iteration[-1] == "close"


@pytest.mark.parametrize("origin_steps", [150, 1])
def test_a_repair_ends_at_the_origin_unless_that_takes_too_many_steps(problem, caplog, monkeypatch, origin_steps):
    monkeypatch.setattr(conjugate_gradients, "ORIGIN_STEPS", origin_steps)
    monkeypatch.setattr(conjugate_gradients, "WORN", np.inf)
    monkeypatch.setattr(interior_point, "REPAIR_RESIDUAL", 1e-4 if origin_steps == 1 else 0.7)
    with caplog.at_level(logging.DEBUG, "sage_cwsdp"):
        solution = interior_point.solve(problem, Settings(Goal(settle=False, tolerance=2e-3)))
    last_solve = [message for message in caplog.messages if message.split()[1].startswith("steps")][-1]
    assert any("origin" in message for message in caplog.messages) and ("origin" in last_solve) == (origin_steps > 1)
    dual = problem.cones.product(solution.factors[0], solution.factors[0], transpose_right=True)
    assert (problem.adjoint(dual) + problem.objective).max() < 0 and 193.28578 < solution.upper < 193.7


def test_restarts_take_the_systems_in_turn_and_close_each(calls, monkeypatch):
    small = float_problem(CWBound(17, 6, 7).program("A3"), 249)
    monkeypatch.setattr(costs, "DENSE_VARIABLES", 0)
    monkeypatch.setattr(interior_point, "MAX_ITERATIONS", 2)
    solution = interior_point.solve(small, Settings())
    assert solution.status == Status.NO_PROGRESS and [step.iteration for step in solution.history] == [0, 1] * 3
    assert [system for system, name in calls if name == "close"] == [IterativeSystem, DenseSystem, DenseSystem]


@pytest.mark.parametrize("threads", [1, 2, 16])
def test_a_known_code_may_end_the_headline_on_any_number_of_threads(threads, monkeypatch):
    monkeypatch.setattr(solve, "guide_result", lambda *_: None)
    program, options = CWBound(22, 8, 11).program("B4"), Options(threads=threads)
    context = solve._prepared(program, options, solve.goal_for(program.parameters, options), Progress("", False))
    assert context.goal.may_stop(669.0, 672.9)


def test_an_attained_value_is_asked_for_only_where_it_can_help():
    def goal(**limits):
        return Goal(attained=lambda: asked.append(True) or 500, **limits)

    asked = []
    assert not goal(attainable=499).reached(499.999, 500.2) and not asked
    assert not goal(quickly_attainable=500).may_stop(499.999, 500.2) and not asked
    assert goal(quickly_attainable=500).reached(499.999, 500.2) and goal().may_stop(499.999, 500.2)
    assert Goal().reached(-np.inf, 0.5) and not Goal(least_value=0, attained=lambda: -1).reached(-np.inf, 0.5)


def test_a_search_without_a_factor_secures_a_better_bound_before_it_ends(problem):
    def secured(memory):
        history = interior_point.solve(problem, Settings(goal=Goal(ceiling=199.5), memory=memory)).history
        return [step.best for step in history if step.best < np.inf]

    assert 193.28578 < secured(memory=0)[0] < 199
    assert not secured(memory=1e9)


def test_blocks_on_pairs_are_the_same_on_any_number_of_threads(monkeypatch):
    teams = []
    monkeypatch.setattr(two_word, "THREADED_LENGTH", 0)
    monkeypatch.setattr(two_word, "Team", lambda size: teams.append(size) or Team(size))
    one, three = (CWBound(11, 4, 4).solve("A4", threads=threads, cache=False) for threads in (1, 3))
    assert one.bound == three.bound and sorted(teams) == teams and set(teams) == {1, 3}
    for result, threads in (one, 3), (three, 1):
        with within(threads=threads):
            assert result.certificate.verify() == result.bound  # which needs the same exact value


def test_a_solve_with_one_more_block_goes_on_from_a_waypoint(problem):
    first = interior_point.solve(problem, Settings(Goal(tolerance=1e-4), keep_waypoints=True))
    program = CWBound(18, 6, 6).program("B4")
    cap = Block.inequality(("cap",), {v: 192 * (v == 1) - c for v, c in program.objective.items()})
    capped = float_problem(program, 199, [*program.blocks, cap])
    cold, warm = (
        interior_point.solve(capped, Settings(Goal(settle=False, tolerance=1e-4), waypoints=start))
        for start in ((), first.waypoints)
    )
    assert warm.status == Status.SOLVED and 191.9 < warm.lower <= 192 + 1e-6 <= warm.upper < 192.1
    assert len(warm.history) < len(cold.history)


def test_a_tolerance_that_the_weaker_bound_meets_needs_no_dual_point(monkeypatch):
    monkeypatch.setattr(solve, "COSTLY_SECONDS", 0)
    result = CWBound(22, 4, 6).solve("B4", tolerance=0.05)
    assert result.status == "tolerance" and 0.95 * result.upper <= result.lower < result.bound
    assert result.certificate.verify() == CWBound(22, 4, 6).A3()


def test_smooth_modes_save_most_first_steps_of_a_large_code(caplog):
    def stop(step):
        if step.iteration == 2:
            raise OutOfTime

    program, steps = CWBound(26, 4, 6).program("B4"), []
    problem = float_problem(program, 10_000)
    for modes in None, smooth_modes(program):
        caplog.clear()
        with caplog.at_level(logging.DEBUG, "sage_cwsdp"):
            interior_point.solve(problem, Settings(memory=0, modes=modes, on_step=stop))
        steps.append(sum(int(message.split()[0]) for message in caplog.messages if message.endswith(" steps")))
    assert 0 < 2 * steps[1] < steps[0]


def test_a_subspace_solves_exactly_in_its_directions():
    random = np.random.default_rng(0)
    root, directions, rhs = random.normal(size=(9, 9)), random.normal(size=(4, 9)), random.normal(size=9)
    matrix, subspace = root @ root.T, Subspace(9, 3)
    offered = [directions[0], directions[1], directions[0] - 2 * directions[1], *directions[2:]]
    assert [subspace.add(direction, matrix @ direction) for direction in offered] == [True, True, False, True, False]
    x, residual, energy = subspace.solve(rhs)
    basis = directions[:3].T
    assert np.allclose(x, basis @ np.linalg.solve(basis.T @ matrix @ basis, basis.T @ rhs))
    assert np.allclose(residual, rhs - matrix @ x) and energy == pytest.approx(x @ matrix @ x)


@pytest.mark.parametrize("level", ["B4", "A4"])
def test_a_crowded_distance_raises_the_guess_for_larger_codes(level):
    program = CWBound(10, 4, 5).program(level)
    space, sizes = program.space, natural_sizes(program, 36)
    pairs = sizes[: space.offsets[3]].copy()
    pairs[space.pair(10)] *= 64
    guess = dict(enumerate(guessed_point(program, sizes[program.unit + 1 :], pairs, {}), program.unit + 1))
    for variable in range(space.offsets[3], space.offsets[4]):
        assert guess[variable] == pytest.approx(16 if 10 in space[variable].distances else 1)
    assert max(guess[variable] for variable in range(space.offsets[4], len(space))) == pytest.approx(64)


def test_an_optimum_far_from_a_random_code_is_found():
    """A Hadamard matrix's rows and their complements; the complement is one word among 2.7 million."""
    result = CWBound(24, 12, 12).solve("B4")
    assert result.settled and result.bound == 46 and len(result.history) < 40
    assert result.distance_distribution[24] == pytest.approx(1, abs=1e-2)


def test_an_integer_optimum_is_not_rounded_down():
    result = CWBound(24, 8, 12).solve("A3", tolerance=1e-9)
    assert result.lower <= 2576 + 1e-6 and result.bound == 2576 <= result.upper


def test_an_optimum_just_below_an_integer_is_settled():
    assert not Goal().reached(228.99898, 229.00001)
    assert CWBound(17, 6, 7).solve("A3").upper < 229


def test_a_loose_tolerance_is_labelled_and_level_methods_go_on():
    loose = CWBound(20, 6, 6).solve("B4", tolerance=0.3)
    assert loose.status == "tolerance" and loose.bound >= 319 and "may be above" in repr(loose)
    assert CWBound(20, 6, 6).B4(tolerance=0.3) == 319


def test_time_limit():
    result = CWBound(17, 6, 7).solve("B4", time_limit=1e-3)
    assert result.status == "time limit" and result.certificate.verify() == result.bound == 228
    with pytest.raises(NotSettled, match="time limit") as error:
        CWBound(17, 6, 7).B4(time_limit=1e-3)
    assert error.value.result.bound == 228


def test_a_lying_solver_proves_nothing(monkeypatch):
    honest = interior_point.solve

    def lying(problem, settings):
        solution = honest(problem, settings)
        solution.factors = [0.9 * factor for factor in solution.factors]
        return solution

    monkeypatch.setattr(interior_point, "solve", lying)
    with pytest.raises(SolverError, match="no provable bound"):
        CWBound(17, 6, 7).A3()


def test_progress_is_quiet_unless_asked(capfd):
    CWBound(17, 6, 7).A3(cache=False)
    assert capfd.readouterr() == ("", "")
    lines = []
    CWBound(17, 6, 7).A3(cache=False, progress=lines.append)
    assert any("iteration 3, gap" in line and "best bound" in line for line in lines) and "proving" in lines[-1]
    assert lines[-2].endswith("best bound 228 (not yet proved)")


@pytest.mark.ci
def test_progress_and_ctrl_c_at_the_sage_prompt():
    prompt = pexpect.spawn(
        sys.executable, ["-m", "sage.cli", "--simple-prompt"], encoding="utf-8", timeout=180, dimensions=(30, 120)
    )
    prompt.ptyproc.delayafterterminate = 1  # a busy machine takes longer than the default to end Sage
    try:
        prompt.expect("sage: ")
        prompt.sendline("from sage_cwsdp import CWBound; CWBound(22, 8, 11).B4()")
        prompt.expect(r"\[\d+:\d\d\] solving: iteration [1-9], gap \S+, best bound 680")
        prompt.sendintr()
        prompt.expect("KeyboardInterrupt")
        prompt.sendline("CWBound(18, 6, 6).B4() * 1000")
        prompt.expect("193000")
    finally:
        prompt.close(force=True)


def test_small_programs_do_not_load_the_compiler():
    script = "import sys, sage_cwsdp; print(sage_cwsdp.CWBound(32, 10, 16).A3(), 'numba' in sys.modules)"
    assert run(sys.executable, "-c", script).stdout == "27429 False\n"
