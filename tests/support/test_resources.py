import subprocess
import sys

import pytest
from helpers import run

from sage_cwsdp.support import resources

MB = 10**6
VERSION_1 = "4:memory:/job/step", "memory/job", "memory.limit_in_bytes", "memory.usage_in_bytes"
VERSION_2 = "0::/job/step", "job", "memory.max", "memory.current"


@pytest.mark.parametrize(
    ("layout", "statistics"),
    [
        (VERSION_1, f"inactive_file 0\nactive_file 0\ntotal_inactive_file {60 * MB}\ntotal_active_file {10 * MB}"),
        (VERSION_1, f"inactive_file {60 * MB}\ntotal_inactive_file {60 * MB}\ntotal_active_file {10 * MB}"),
        (VERSION_2, f"anon {9 * MB}\ninactive_file {60 * MB}\nactive_file {10 * MB}"),
    ],
)
def test_the_page_cache_of_a_parent_group_is_free(tmp_path, monkeypatch, layout, statistics):
    membership, group, limit, usage = layout
    (tmp_path / group).mkdir(parents=True)
    for name, text in {limit: 80 * MB, usage: 79 * MB, "memory.stat": statistics}.items():
        (tmp_path / group / name).write_text(f"{text}\n")
    (tmp_path / "membership").write_text(membership)
    monkeypatch.setattr(resources, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(resources, "CGROUP_MEMBERSHIP", tmp_path / "membership")
    assert resources.available_memory() == 71 * MB


def test_the_limit_beyond_which_a_group_is_slowed_counts(tmp_path, monkeypatch):
    for name, text in {"membership": "0::/", "memory.max": "max", "memory.high": 9 * MB, "memory.current": MB}.items():
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(resources, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(resources, "CGROUP_MEMBERSHIP", tmp_path / "membership")
    assert resources.available_memory() == 8 * MB


@pytest.mark.parametrize("kind", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_the_limits_of_a_process_count_but_are_not_shared(kind):
    script = (
        f"import resource; from sage_cwsdp.support import resources as r; resource.setrlimit(resource.{kind}, "
        f"({300 * MB}, {300 * MB})); print(r.available_memory(), min(r.memory_pools().values()))"
    )
    own, shared = map(float, subprocess.check_output([sys.executable, "-c", script]).split())
    assert 100 * MB < own < 300 * MB < shared


def test_libraries_work_after_their_pages_are_released():
    script = (
        "import sage.all; from sage_cwsdp import CWBound; from sage_cwsdp.support import resources as r; "
        "shared = lambda: r.resident_memory() - r.used_memory(); before = shared(); r.release_library_pages(); "
        "print(shared() < before, CWBound(17, 6, 7).A3())"
    )
    assert run(sys.executable, "-c", script).stdout == f"{sys.platform == 'linux'} 228\n"


def test_thread_variables(monkeypatch):
    monkeypatch.delitem(sys.modules, "distributed.nanny", raising=False)  # an earlier test's cluster sets it too
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert resources.default_threads() == 1


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        (
            "0::/job/step",
            {
                "job/memory.max": "3000000",
                "job/memory.current": "1500000",
                "job/memory.stat": "inactive_file 500000",
                "job/cpu.max": "50 100",
            },
        ),
        (
            "3:memory:/job\n2:cpu:/job",
            {
                "memory/job/memory.limit_in_bytes": "3000000",
                "memory/job/memory.usage_in_bytes": "1000000",
                "cpu/cpu.cfs_quota_us": "9",
                "cpu/cpu.cfs_period_us": "9",
            },
        ),
    ],
)
def test_container_limits(tmp_path, monkeypatch, membership, files):
    for name, text in {"membership": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(resources, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(resources, "CGROUP_MEMBERSHIP", tmp_path / "membership")
    assert (resources.available_memory(), resources.default_threads()) == (2e6, 1)
