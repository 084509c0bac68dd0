"""How the jobs of a cluster divide the memory."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import run, wait_for

from sage_cwsdp.tables import executors
from sage_cwsdp.tables.executors import Supplies, memory_share

GB = 10**9


def test_each_supply_is_divided_among_those_who_draw_on_it():
    def worker(group, slots=1, held=()):
        return Supplies(slots, {"machine": 96, group: 30}, dict(held))

    assert memory_share(worker("a"), [worker("b")], jobs=9) == 30
    assert memory_share(worker("a"), [worker("a"), worker("b")], jobs=9) == 15
    assert memory_share(worker("a"), [worker("b", slots=7)], jobs=9) == 12
    assert memory_share(worker("a"), [worker("a", slots=7)], jobs=1) == 30
    assert memory_share(worker("a"), [worker("a", held={77: 10})], jobs=9) == 20


def test_late_workers_get_a_share_and_dask_s_limit_holds(monkeypatch):
    from distributed import Client, LocalCluster

    def shares(jobs):
        return [outcome for _, outcome in executors.run_on_cluster([{"levels": []}] * jobs, client)]

    monkeypatch.setattr(executors, "memory_pools", lambda: {"machine": 120 * GB})
    monkeypatch.setattr(executors, "used_memory", lambda: GB)
    monkeypatch.setattr(executors.Children, "run", lambda _, job, cancelled: job["memory"] / GB)
    settings = {
        "processes": False,
        "threads_per_worker": 2,
        "dashboard_address": "127.0.0.1:0",
        "host": "tcp://127.0.0.1",
    }
    with (
        LocalCluster(n_workers=0, memory_limit=0, **settings) as cluster,
        Client(cluster) as client,
        ThreadPoolExecutor() as pool,
    ):
        early = pool.submit(shares, 4)
        wait_for(lambda: len(cluster.scheduler.tasks) == 4)
        cluster.scale(1)
        assert early.result(60) == [60] * 4
        cluster.scale(2)
        client.wait_for_workers(2)
        assert shares(4) == [30] * 4 and shares(1) == [120]
        for worker in cluster.workers.values():
            worker.memory_manager.memory_limit = 21 * GB
        assert shares(4) == [10] * 4


def test_a_worker_with_tls_keys_for_its_own_role_only(tmp_path):
    from distributed import Client, LocalCluster, Security, get_worker

    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    cert, key = str(tmp_path / "cert.pem"), str(tmp_path / "key.pem")
    run("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test", "-keyout", key, "-out", cert)

    def security(*roles):
        files = {f"tls_{role}_{kind}": file for role in roles for kind, file in (("cert", cert), ("key", key))}
        return Security(tls_ca_file=cert, require_encryption=True, **files)

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    settings = {"n_workers": 1, "processes": False, "protocol": "tls://", **loopback}
    with (
        LocalCluster(security=security("scheduler", "worker", "client"), **settings) as cluster,
        Client(cluster) as client,
    ):
        cluster.workers[0].security = security("worker")
        assert client.submit(lambda: executors._share_on(get_worker(), 1)).result() > 0
