import subprocess
import sys

import pytest

from sage_cwsdp import MissingDependency
from sage_cwsdp.sdp import machine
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


@pytest.mark.parametrize("integer", ["int64_t", "long", "npy_int64", "__pyx_t_5scipy_6linalg_11cython_blas_blas_int"])
def test_a_blas_with_other_integers_is_refused(integer):
    assert machine.address("dpotrf") and machine.address("sgemm")
    with pytest.raises(MissingDependency, match="32-bit"):
        machine.check_signature("dpotrf", f"void (char *, {integer} *, double *, {integer} *, {integer} *)")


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
