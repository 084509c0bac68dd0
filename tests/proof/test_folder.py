"""One folder of certificates, shared by several objects and processes."""

import errno
import fcntl
import multiprocessing
import pickle
from dataclasses import replace
from fractions import Fraction
from unittest.mock import Mock

import pytest

from sage_cwsdp import CertificateFolder, CWBound


@pytest.fixture(scope="module")
def results():
    return {level: CWBound(17, 6, 7).solve(level, cache=False) for level in ("johnson", "delsarte", "A3")}


def test_a_worse_bound_never_replaces_a_better_one(tmp_path, results):
    first, second = CertificateFolder(tmp_path), CertificateFolder(tmp_path)
    assert first.add(results["johnson"].certificate) and second.add(results["A3"].certificate)
    assert not first.add(results["delsarte"].certificate)
    assert first.get(17, 6, 7).bound == pickle.loads(pickle.dumps(first)).get(17, 6, 7).verify() == 228
    (tmp_path / "17-6-7.cert").unlink()
    assert first.get(17, 6, 7) is None and second.add(results["delsarte"].certificate)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_processes_that_add_at_once_only_ever_lower_the_bound(tmp_path, results):
    def add_all(offset):
        folder = CertificateFolder(tmp_path)
        for bound in range(400 + offset, 300, -3):
            folder.add(replace(results["johnson"].certificate, upper=Fraction(bound)))
            assert CertificateFolder(tmp_path).get(17, 6, 7).bound <= bound

    (tmp_path / ".17-6-7.cert.lock").touch()  # as a killed process leaves it
    writers = [multiprocessing.get_context("fork").Process(target=add_all, args=(offset,)) for offset in range(3)]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join()
    assert [writer.exitcode for writer in writers] == [0, 0, 0]
    assert CertificateFolder(tmp_path).get(17, 6, 7).bound == 301 and len(list(tmp_path.iterdir())) == 1


@pytest.mark.filterwarnings("error")
def test_a_stale_lock_is_taken_again(tmp_path, results, monkeypatch):
    flock = Mock(side_effect=[OSError(errno.ESTALE, "Stale file handle"), None, None])
    monkeypatch.setattr("fcntl.flock", flock)
    assert CertificateFolder(tmp_path).add(results["A3"].certificate)
    assert [call.args[1] for call in flock.call_args_list] == [fcntl.LOCK_EX, fcntl.LOCK_EX, fcntl.LOCK_UN]


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ESTALE, errno.EINVAL, 524])
def test_a_file_system_without_locks_is_used_with_a_warning(tmp_path, results, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, "No locks available")

    monkeypatch.setattr("fcntl.flock", refuse)
    with pytest.warns(UserWarning, match="allows no locks"):
        assert CertificateFolder(tmp_path).add(results["A3"].certificate)
    assert [path.name for path in tmp_path.iterdir()] == ["17-6-7.cert"]


def test_bad_arguments_are_named(tmp_path, results):
    with pytest.raises(TypeError, match=r"certificate must be a Certificate, not Result; pass its \.certificate"):
        CertificateFolder(tmp_path).add(results["A3"])
    with pytest.raises(TypeError, match=r"certificate must be a Certificate, not str$"):
        CertificateFolder(tmp_path).add("17-6-7.cert")
    with pytest.raises(FileNotFoundError, match="missing'"):
        CertificateFolder(tmp_path / "missing").add(results["A3"].certificate)
