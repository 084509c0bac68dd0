"""One solve on a Dask cluster, on loopback. Workers are threads of this process, unless one is to be killed."""

import gc
import os
import signal
import time
import weakref
from contextlib import closing, contextmanager
from functools import partial

import numpy as np
import pytest
from distributed import Client, LocalCluster

from sage_cwsdp import CodeBound, CWBound, ProgramTooLarge, SolverError
from sage_cwsdp.sdp import cluster, cluster_client, costs, interior_point
from sage_cwsdp.sdp.cluster_client import ClusterSite, Crew, SharedFactor
from sage_cwsdp.sdp.cluster_worker import FactorPart
from sage_cwsdp.sdp.schur import PatchOperator
from sage_cwsdp.sdp.settings import Settings, Status
from sage_cwsdp.support.team import Team

LOOPBACK = {"host": "tcp://127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}


@contextmanager
def local_cluster(workers, threads=1, processes=False, memory_limit=0):
    settings = {"n_workers": workers, "threads_per_worker": threads, "memory_limit": memory_limit, **LOOPBACK}
    with LocalCluster(processes=processes, **settings) as local, Client(local, set_as_default=False) as client:
        yield client


@pytest.fixture(scope="module")
def client():
    with local_cluster(3, threads=2) as client:
        yield client


@pytest.fixture
def few_calls(monkeypatch):
    """Makes the cost model factor as soon as it would in one process, so that a small solve uses the workers."""
    monkeypatch.setattr(ClusterSite, "seconds", lambda site, dtype: (1e-3 * np.dtype(dtype).itemsize ** 3, 1e-3))


@pytest.fixture
def early_factor(monkeypatch):
    monkeypatch.setattr("sage_cwsdp.sdp.conjugate_gradients.DIAGONAL_ITERATIONS", 1e-9)


def soon(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def held(client):
    """Return the keys of all that the workers hold."""
    keys = client.run(lambda dask_worker: [*dask_worker.data, *dask_worker.state.actors])
    return {key for own in keys.values() for key in own}


@pytest.mark.parametrize(("dtype", "width", "error"), [(np.int16, 64, 1e-3), (np.float64, 256, 1e-11)])
def test_a_shared_factor_solves_the_schur_system(problem, client, monkeypatch, dtype, width, error):
    monkeypatch.setattr(costs, "tile_width", lambda order: width)
    cones, random = problem.cones, np.random.default_rng(0)
    root = cones.from_diagonal(1.0) + 0.1 * random.normal(size=len(cones.row))
    W, D = cones.product(root, root, transpose_right=True), random.uniform(1, 2, len(problem.objective))
    with Team(1) as team, closing(ClusterSite(client, problem, team)) as site:
        with pytest.raises(np.linalg.LinAlgError):
            site.factor(W, D, -0.9, dtype)
        solve = site.factor(W, D, 0.0, dtype)
        for x in random.normal(size=(2, len(D))):
            rhs = PatchOperator(problem, team).schur_product(W, x, np.float64) + D * x
            assert np.linalg.norm(solve(rhs) - x) < error * np.linalg.norm(x)
        assert soon(lambda: len(held(client)) == 6)  # on each worker the problem and its rows, and no panel


def test_a_solve_is_proved_and_leaves_only_the_user_s_own_work(client, few_calls, monkeypatch):
    pivots, pivot = [], FactorPart.pivot
    monkeypatch.setattr(
        FactorPart, "pivot", lambda rows, *arguments: pivots.append(rows.runs[0]) or pivot(rows, *arguments)
    )
    own = client.submit(abs, -1)
    result = CWBound(18, 6, 6).solve("B4", client=client.scheduler.address, cache=False, threads=1)
    assert result.settled and result.certificate.verify() == 193 and len(set(pivots)) == 3
    assert soon(lambda: held(client) == {own.key}) and own.result() == 1


@pytest.mark.slow
def test_the_workers_share_a_factor_for_q_letters_with_blocks_on_pairs(client, few_calls, monkeypatch):
    pivots, pivot = [], FactorPart.pivot
    monkeypatch.setattr(
        FactorPart, "pivot", lambda rows, *arguments: pivots.append(rows.runs[0]) or pivot(rows, *arguments)
    )
    result = CodeBound(6, 3, q=4).solve("A4", client=client, cache=False, threads=1)
    assert result.settled and result.certificate.verify() == 176 and len(set(pivots)) == 3


def test_ctrl_c_frees_the_workers_and_keeps_the_checkpoint(client, few_calls, monkeypatch):
    def interrupting(rows, k, *arguments):
        if k == 2:
            os.kill(os.getpid(), signal.SIGINT)
        return pivot(rows, k, *arguments)

    pivot = FactorPart.pivot
    monkeypatch.setattr(FactorPart, "pivot", interrupting)
    with pytest.raises(KeyboardInterrupt):
        CWBound(18, 6, 6).solve("B4", client=client, threads=1)
    assert soon(lambda: not held(client))
    result = CWBound(18, 6, 6).solve("B4", threads=1)
    assert result.bound == 193 and result.history[0].iteration > 0


def test_an_error_on_a_worker_is_named(problem, client, few_calls, early_factor, monkeypatch):
    def failing(*_):
        raise MemoryError("no room for a panel")

    monkeypatch.setattr(FactorPart, "form", failing)
    with pytest.raises(SolverError, match="a worker failed: MemoryError: no room for a panel"):
        interior_point.solve(problem, Settings(client=client))


def factor_of_the_identity(site, problem):
    return site.factor(problem.cones.from_diagonal(1.0), np.ones(len(problem.objective)), 0.0, np.float32)


@pytest.mark.filterwarnings("error:a worker was lost")
def test_a_firewall_and_a_cut_list_of_workers_lose_no_worker(problem, client, monkeypatch):
    async def refuse(address, *arguments, **keywords):
        if address != client.scheduler.address:
            raise OSError(f"Timed out trying to connect to {address}")
        return await connect(address, *arguments, **keywords)

    monkeypatch.setattr(Client, "scheduler_info", lambda *_, **__: {"workers": {}})
    with Team(1) as team, closing(ClusterSite(client, problem, team)) as site:
        connect, site._client.rpc.connect = site._client.rpc.connect, refuse
        assert factor_of_the_identity(site, problem)(problem.objective) @ problem.objective > 0
        assert site._client.direct_to_workers is False


def test_workers_that_the_scheduler_cannot_reach_are_named(client, monkeypatch):
    monkeypatch.setattr(client, "run", lambda *_, **__: dict.fromkeys(client.nthreads(), OSError("Timed out")))
    with pytest.raises(SolverError, match="the Dask scheduler cannot reach its worker at tcp"):
        cluster.survey(client)


def test_the_client_keeps_no_vector_of_an_earlier_substitution(problem, client, monkeypatch):
    def call(crew, handle, method, turn, piece):
        pieces.append(weakref.ref(piece))
        return original(crew, handle, method, turn, piece)

    pieces, original = [], Crew.call
    monkeypatch.setattr(Crew, "call", call)
    with Team(2) as team, closing(ClusterSite(client, problem, team)) as site:
        solve = factor_of_the_identity(site, problem)
        for _ in range(20):
            solve(problem.objective)
        assert site._client.direct_to_workers and not gc.isenabled()
        assert len({id(piece().base) for piece in pieces if piece() is not None}) <= 3


def test_a_worker_is_planned_to_stay_below_spilling():
    with local_cluster(1, memory_limit="100GB") as client:
        [report] = client.run(cluster._report).values()
        assert report.allowed == pytest.approx(0.7 * client.cluster.workers[0].memory_manager.memory_limit)


def test_the_estimate_moves_the_factor_to_the_workers(client):
    alone, shared = (CWBound(22, 8, 10).estimate("B4", threads=1, client=given) for given in (None, client))
    assert shared.fits and shared.workers == 3 and "on each of 3 workers" in repr(shared)
    assert shared.memory < alone.memory - 24_762**2 and shared.worker_memory > 24_762**2 / 3
    assert CWBound(17, 6, 7).estimate("A3", client=client).workers == 0


def test_a_cluster_that_is_too_small_is_refused_before_anything_is_built(problem, client, monkeypatch):
    report = cluster._report
    monkeypatch.setattr(cluster, "_report", lambda dask_worker: report(dask_worker)._replace(allowed=1e8))
    lines = []
    message = r"too large for this cluster: .* needs 0\.\d\d GB on each of the cluster's 3 workers, .* 0\.10 GB"
    with pytest.raises(ProgramTooLarge, match=message):
        CWBound(22, 8, 10).solve("B4", client=client, progress=lines.append)
    assert not any("building" in line for line in lines)
    with pytest.raises(ProgramTooLarge, match=message):
        interior_point.solve(problem, Settings(client=client))


def test_what_is_no_usable_cluster_is_named(client):
    estimate = partial(CWBound(18, 6, 6).estimate, "B4")
    with pytest.raises(TypeError, match="client must be a Dask Client or the address of a scheduler, not 4"):
        estimate(client=4)
    with local_cluster(0) as empty:
        assert "the cluster has no workers" in repr(estimate(client=empty))
    with pytest.raises(SolverError, match="the Dask client is closed"):
        estimate(client=empty)


def test_a_worker_with_other_sources_is_refused(client, monkeypatch):
    report = cluster._report
    monkeypatch.setattr(cluster, "_report", lambda dask_worker: report(dask_worker)._replace(version="older"))
    with pytest.raises(SolverError, match=r"needs this version of sage_cwsdp, but that at tcp://\S+ has another"):
        CWBound(18, 6, 6).solve("B4", client=client)


def test_a_cluster_that_loses_all_workers_ends_the_solve_with_the_reason(problem, few_calls, early_factor, monkeypatch):
    def last_substitution(factor, vector):
        client.cluster.scale(0)
        assert soon(lambda: not client.nthreads())
        return solve(factor, vector)

    solve = SharedFactor.solve
    monkeypatch.setattr(SharedFactor, "solve", last_substitution)
    monkeypatch.setattr(cluster_client, "REPLACEMENT_SECONDS", 0)
    with (
        local_cluster(1) as client,
        pytest.warns(RuntimeWarning, match="a worker was lost"),
        pytest.raises(SolverError, match=r"the cluster has shrunk: .* GB on one worker"),
    ):
        interior_point.solve(problem, Settings(client=client))


@pytest.mark.ci
def test_killed_workers_cost_only_their_factors(problem, few_calls, early_factor, monkeypatch):
    """One dies while the first factor is computed, and one while a later one is in use."""

    def killing(method, at):
        def call(*arguments):
            calls.append(method)
            if calls.count(method) == at:
                os.kill(processes.pop(), signal.SIGKILL)
            return method(*arguments)

        return call

    calls = []
    monkeypatch.setattr(SharedFactor, "_submit_panel", killing(SharedFactor._submit_panel, at=4))
    monkeypatch.setattr(SharedFactor, "solve", killing(SharedFactor.solve, at=5))
    with local_cluster(2, processes=True) as client, pytest.warns(RuntimeWarning, match="a worker was lost") as lost:
        processes = list(client.run(os.getpid).values())
        solution = interior_point.solve(problem, Settings(client=client))
    assert solution.status == Status.SOLVED and 193 <= solution.lower <= 193.28578 <= solution.upper < 194
    assert [step.iteration for step in solution.history] == list(range(len(solution.history)))
    assert not processes and sum("a worker was lost" in str(warning.message) for warning in lost) == 2
