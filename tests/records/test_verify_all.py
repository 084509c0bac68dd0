"""The check of all certificates by both checkers, and the log of their verdicts."""

import os
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
from helpers import DATA, ROOT

from sage_cwsdp import CannotCheck, CertificateFolder, CWBound

sys.path.insert(0, str(ROOT / "records"))

import verify_all
from common import sources
from common.lanes import Task, run_in_lanes


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Two certificates, of which the longer cites the shorter, and copies of both checkers' sources."""
    (folder := tmp_path / "certificates").mkdir()
    monkeypatch.setattr(verify_all, "FOLDER", folder)
    monkeypatch.setattr(verify_all, "CHECKED", tmp_path / "checked.csv")
    premise, citing = (CWBound(n, 6, 5).solve("delsarte").certificate for n in (12, 13))
    CertificateFolder(folder).add(replace(citing, premises=(premise,)))
    for name in ("PACKAGE", "SECOND_PACKAGE"):
        package = getattr(sources, name)
        shutil.copytree(package, tmp_path / package.name, ignore=shutil.ignore_patterns("__pycache__", "certificates"))
        monkeypatch.setattr(sources, name, tmp_path / package.name)
    return folder


@pytest.fixture
def calls(monkeypatch):
    """Run the tasks in this process, and list them."""

    def in_turn(tasks, _):
        for task in tasks:
            called.append(task.function.__name__)
            yield task, task.function(task.argument), 0.0

    called = []
    monkeypatch.setattr(verify_all, "run_in_lanes", in_turn)
    return called


def change(file):
    with file.open("a") as source:
        source.write("# changed\n")


def test_both_checkers_have_accepted_every_shipped_file():
    assert verify_all.never_accepted() == []  # the verdicts may be stale, since renewing all takes long
    assert len(verify_all.checked_entries()) == len(list(verify_all.FOLDER.rglob("*.cert")))


def test_a_file_with_assumptions_has_a_verdict_of_its_own(folder):
    (apart := folder / "assuming-published").mkdir()
    CWBound(13, 6, 5).solve("johnson", assume="published").certificate.save(apart / "13-6-5.cert")
    assert verify_all.check_new(1) == 0 and len(verify_all.checked_entries()) == 3
    (apart / "13-6-5.cert").write_text("{}")
    assert verify_all.check_new(1) == 1 and verify_all.unchecked() == [apart / "13-6-5.cert"]


def test_a_changed_file_is_checked_again(folder, capsys):
    assert len(verify_all.unchecked()) == 2 and verify_all.check_new(1) == 0 and verify_all.unchecked() == []
    (folder / "13-6-5.cert").write_text("{}")
    assert verify_all.check_new(1) == 1 and verify_all.unchecked() == [folder / "13-6-5.cert"]
    assert capsys.readouterr().out.endswith("0 of 1 certificates are valid\n")


@pytest.mark.parametrize(
    ("source", "repeated"),
    [
        ("sage_cwsdp/proof/verifier.py", ["package_fault"] * 2),
        ("sage_cwsdp/proof/range_claim.py", ["package_fault"] * 2),
        ("sage_cwsdp/certificate.py", ["package_fault"] * 2),
        ("sage_cwsdp/explain/references.py", []),
        ("sage_cwsdp/model/tableaux.py", ["package_fault"] * 2),
        ("cwsdp_check/pairs.py", ["second_fault"] * 2),
        ("sage_cwsdp/tables/improve.py", []),
    ],
)
def test_a_changed_checker_alone_runs_again(folder, calls, capsys, source, repeated):
    assert verify_all.command([]) == 0 == verify_all.command(["--status"]) and len(calls) == 4
    change(folder.parent / source)
    calls.clear()
    assert verify_all.command(["--status"]) == bool(repeated)
    assert f"{len(repeated)} stale" in capsys.readouterr().out.splitlines()[-1]
    assert verify_all.command(["--new"]) == 0 and calls == repeated and verify_all.unchecked() == []


def test_the_digest_covers_every_module_that_verifying_loads():
    script = (
        "import sys; from sage_cwsdp import Certificate\n"
        "before = set(sys.modules)\nfor path in sys.argv[1:]: Certificate.load(path).verify()\n"
        "for name, module in list(sys.modules.items()):\n"
        "    if name.startswith('sage_cwsdp.') and (name not in before or name.split('.')[1] in ('model', 'proof')):\n"
        "        print(getattr(module, '__file__', ''))"  # the stub of a moved module has none
    )
    samples = [DATA / "formats" / name for name in ("v1-A4.cert", "v3-strengthened.cert")]
    loaded = subprocess.check_output([sys.executable, "-c", script, *samples], text=True).splitlines()
    assert len(loaded) > 20 and set(loaded) - {""} <= set(map(str, sources.verifier_files(sources.PACKAGE)))


def test_a_released_log_is_stale_but_not_lost(folder, calls):
    for path in folder.iterdir():
        path.unlink()
    shutil.copy(DATA / "formats" / "v1-checked.csv", verify_all.CHECKED)
    shutil.copy(ROOT / "sage_cwsdp" / "data" / "certificates" / "14-6-5.cert", folder)
    name, digest = verify_all.CHECKED.read_text().splitlines()[-1].split(",")
    text = verify_all.CHECKED.read_text().replace(digest, verify_all._sha256(folder / name))
    verify_all.CHECKED.write_text(text)  # the record may have been improved since
    assert "0 accepted by both checkers as they are today, 1 stale" in verify_all.status()
    assert verify_all.check_new(stale=False) == 0 and not calls


def test_a_stopped_run_goes_on_where_it_was(folder, calls, monkeypatch):
    in_turn = verify_all.run_in_lanes

    def stopped(tasks, processes):
        yield from in_turn(tasks[:3], processes)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(verify_all, "run_in_lanes", stopped)
        verify_all.check_new()
    assert verify_all.unchecked() == [folder / "13-6-5.cert"]
    assert verify_all.check_new() == 0 and calls == ["package_fault", "second_fault"] * 2


@pytest.mark.parametrize("error", [MemoryError(), OSError("too many open files"), CannotCheck("too large")])
def test_what_cannot_be_checked_now_keeps_its_verdict(folder, calls, capsys, monkeypatch, error):
    def unable(*_):
        raise error

    assert verify_all.command([]) == 0
    monkeypatch.setattr(verify_all, "_verify_file", unable)
    monkeypatch.setattr(verify_all, "verify_step", unable)
    assert verify_all.command([]) == 1 and verify_all.unchecked() == []
    assert "could NOT BE CHECKED now" in (output := capsys.readouterr().out) and "INVALID" not in output


def test_a_refusal_takes_a_verdict_back_also_from_the_files_that_cite(folder, calls):
    assert verify_all.command([]) == 0
    premise = CertificateFolder(folder).get(12, 6, 5)
    replace(premise, upper=premise.upper - 3).save(folder / "12-6-5.cert")
    assert verify_all.command([]) == 1 and len(verify_all.never_accepted()) == 2


def test_a_file_replaced_during_its_check_is_not_noted(folder):
    note = verify_all.noter([path := folder / "12-6-5.cert"])
    path.write_text("replaced")
    note(path, True)
    assert path in verify_all.unchecked()


def process_number(_):
    return os.getpid()


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_family_stays_in_one_process_and_a_crash_costs_one_task():
    tasks = [Task("crash", os._exit, 1), *(Task(label, process_number, None, label % 2) for label in range(6))]
    results = {task.label: result for task, result, _ in run_in_lanes(tasks, 2)}
    assert isinstance(results["crash"], Exception)
    assert results[0] == results[2] == results[4] > 0 and results[1] == results[3] == results[5] > 0
