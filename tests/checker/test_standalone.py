"""The second checker as one file, with claims built in."""

import gzip
import json
import os
import shutil
import sys
from itertools import combinations

import pytest
from helpers import DATA, run

from cwsdp_check.command import main

SAMPLES = DATA / "second_checker"
STEINER = [s for s in combinations(range(8), 4) if s[0] ^ s[1] == s[2] ^ s[3]]
CODE = "".join("".join(str(int(i in block)) for i in range(8)) + "\n" for block in STEINER)


@pytest.fixture
def folder(tmp_path):
    for name in "A4-8-4-4.cert", "A3-22-10-9-assuming.cert", "range-8-3.range", "cases-8-3-nested.cert":
        shutil.copy(SAMPLES / name, tmp_path)
    (tmp_path / "it's a code").write_text(CODE)
    assert main(["--write-standalone", tmp_path / "check.py", *sorted(tmp_path.iterdir())]) == 0
    return tmp_path


def run_alone(folder, *arguments):
    python = os.environ.get("CWSDP_CHECK_PYTHON", sys.executable)
    return run(python, "-I", "-S", folder / "check.py", *arguments, cwd=folder.parent)


def test_it_runs_alone(folder):
    child = run_alone(folder)
    assert (child.returncode, child.stderr) == (0, "")
    assert "meet: A(8,4,4) = 14" in child.stdout and "<= 51, assuming A(21,10,8) <= 21" in child.stdout
    assert run_alone(folder, "other.cert").returncode == 2


@pytest.mark.parametrize(
    ("change", "status", "says"),
    [
        (lambda f: (f / "range-8-3.range").unlink(), 2, "could not check range-8-3.range"),
        (lambda f: shutil.copy(SAMPLES / "A3-8-4.cert", f / "A4-8-4-4.cert"), 1, "should claim that A(8,4,4) <= 14"),
        (lambda f: (f / "it's a code").write_text(CODE[9:]), 1, "should claim that A(8,4,4) >= 14"),
    ],
)
def test_it_needs_just_the_files_that_were_built_in(folder, change, status, says):
    change(folder)
    child = run_alone(folder)
    assert child.returncode == status and says in child.stdout and "NOT succeeded" in child.stdout


def test_a_false_claim_is_built_in_and_then_refused(tmp_path):
    document = json.loads(gzip.decompress((SAMPLES / "johnson-8-4-4.cert").read_bytes()))
    (tmp_path / "a.cert").write_text(json.dumps({**document, "bound": 13, "upper": "13"}))
    assert main(["--write-standalone", tmp_path / "check.py", "a.cert"]) == 0
    child = run_alone(tmp_path)
    assert child.returncode == 1 and "give only 14" in child.stdout


@pytest.mark.parametrize(
    ("script", "name", "says"),
    [
        ("A4-8-4-4.cert", "range-8-3.range", "must end in .py"),
        ("check.py", "missing.cert", "No such file"),
        ("check.py", "check.py", "overwritten"),
        ("check.py", SAMPLES / "A4-8-4-4.cert", "does not lie in the folder"),
    ],
)
def test_bad_arguments_change_no_file(folder, capsys, script, name, says):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(["--write-standalone", folder / script, name]) == 2 and says in capsys.readouterr().err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("prepare", "says"),
    [
        (lambda script: script.chmod(0o444), "read-only"),
        (lambda script: script.with_name("code").symlink_to(script), "the input code would be overwritten"),
        (lambda script: script.with_name("code").hardlink_to(script), "the input code would be overwritten"),
        (lambda script: script.with_name("7-4-3.cert").symlink_to(script), "the input 7-4-3.cert would be"),
        (lambda script: script.unlink() or os.mkfifo(script), "not an ordinary file"),
    ],
)
def test_what_is_never_replaced(tmp_path, capsys, prepare, says):
    (script := tmp_path / "check.py").write_text(CODE)
    prepare(script)
    (tmp_path / "code").write_text(CODE)
    before = {path: path.lstat() for path in tmp_path.iterdir()}
    assert main(["--write-standalone", script, "code"]) == 2 and says in capsys.readouterr().err
    assert {path: path.lstat().st_ino for path in tmp_path.iterdir()} == {p: s.st_ino for p, s in before.items()}
    assert script.is_fifo() or script.read_text() == CODE


@pytest.mark.parametrize(("error", "status"), [(OSError(28, "No space left on device"), 2), (KeyboardInterrupt, 130)])
def test_a_failed_write_changes_no_file(folder, monkeypatch, error, status):
    def fail(descriptor):
        raise error

    monkeypatch.setattr(os, "fsync", fail)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(["--write-standalone", folder / "check.py", "range-8-3.range"]) == status
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_rewritten_checker_keeps_its_permissions(folder):
    (script := folder / "check.py").chmod(0o700)
    assert main(["--write-standalone", script, "range-8-3.range"]) == 0
    assert script.stat().st_mode & 0o777 == 0o700 and "A4-8-4-4.cert" not in script.read_text()
