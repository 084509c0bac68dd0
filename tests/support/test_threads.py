"""All cores are used, unless a user, a batch system or a pool of workers says otherwise."""

import ctypes.util
import gc
import json
import multiprocessing
import os
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

from sage_cwsdp.support import resources
from sage_cwsdp.support.resources import THREAD_VARIABLES
from sage_cwsdp.support.team import Team

SAGE = shutil.which("sage", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
EIGHT_CORES = "import os\nfrom sage_cwsdp.support import resources as r\nr.usable_cores = lambda: int(8)\n"


@pytest.fixture(autouse=True)
def eight_cores_and_no_wish(monkeypatch):
    for name in (*THREAD_VARIABLES, "SAGE_ENV_SOURCED", "SAGE_NUM_THREADS_PARALLEL", "MALLOC_TRIM_THRESHOLD_"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(resources, "usable_cores", lambda: 8)


def printed(*command, **variables):
    run = subprocess.run(command, env={**os.environ, **variables}, capture_output=True, text=True, check=True)
    return json.loads(run.stdout.splitlines()[-1])


@pytest.mark.parametrize("name", THREAD_VARIABLES)
def test_a_wish_is_obeyed(monkeypatch, name):
    for value, threads in {"1": 1, "3,1": 3, "99": 8, "0": 8, "": 8, "many": 8, "²": 8}.items():
        monkeypatch.setenv(name, value)
        assert resources.default_threads() == threads


def test_a_sage_script_has_all_cores_and_parallel_shares_them(tmp_path):
    (script := tmp_path / "cores.sage").write_text(
        f"{EIGHT_CORES}from sage_cwsdp.support.options import Options\n"
        "threads = lambda _: Options().thread_count\n"
        "print([threads(0), *(next(parallel(workers)(threads)([0]))[1] for workers in (1, 2, 16))])\n"
    )
    assert printed(SAGE, script) == [8, 8, 4, 1]


@pytest.mark.parametrize(
    "wish", [{"SAGE_NUM_THREADS": "1"}, {"SAGE_NUM_THREADS": "3"}, {"OMP_NUM_THREADS": "1"}, {"NSLOTS": "2"}]
)
def test_a_wish_passes_through_the_launcher(wish):
    assert [str(printed(SAGE, "-python", "-c", f"{EIGHT_CORES}print(r.default_threads())", **wish))] == [*wish.values()]


def test_a_local_cluster_leaves_its_caller_all_cores_and_its_tasks_one():
    script = f"""{EIGHT_CORES}
from distributed import Client, LocalCluster
def threads_after_a_cluster():
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        return [Client(cluster).submit(r.default_threads).result(), r.default_threads()]
before = dict(os.environ)
found = threads_after_a_cluster()
written = {{name: value for name, value in os.environ.items() if name not in before}}
for name in written:
    del os.environ[name]
os.environ["MKL_NUM_THREADS"] = "1"  # a wish, and then what Dask writes
os.environ.update(written)
print([*found, int(written["OMP_NUM_THREADS"]), r.default_threads()])
"""
    assert printed(sys.executable, "-c", script) == [1, 8, 1, 1]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_the_workers_of_a_pool_take_one_thread_each():
    context = multiprocessing.get_context("fork")
    with context.Pool(1) as pool, ProcessPoolExecutor(1, context) as executor:
        assert pool.apply(resources.default_threads) == executor.submit(resources.default_threads).result() == 1
        assert resources.default_threads() == 8


def test_each_helper_limits_openmp_for_itself():
    if not (library := ctypes.util.find_library("gomp")):
        pytest.skip("GCC's OpenMP is not installed")
    script = f"""
import ctypes, threading
openmp, both = ctypes.CDLL({library!r}), threading.Barrier(2)
from sage_cwsdp.support.team import Team
with Team(2) as team:
    inside = team.map(lambda _: (both.wait(), openmp.omp_get_max_threads())[1], range(2))
print([*inside, openmp.omp_get_max_threads()])
"""
    assert printed(sys.executable, "-c", script, OMP_NUM_THREADS="3") == [1, 1, 3]


def test_helper_threads_collect_no_garbage():
    with Team(2) as team:
        assert team.map(lambda _: gc.isenabled(), range(4)) == [False] * 4
    assert gc.isenabled()
