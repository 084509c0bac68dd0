import errno
import multiprocessing
import os
import shutil
import sys
import tarfile
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from helpers import DATA, run

from sage_cwsdp import (
    Assumption,
    BinaryCode,
    CannotCheck,
    Certificate,
    CodeBound,
    CWBound,
    InvalidCertificate,
    InvalidCode,
)
from sage_cwsdp.cell import Cell
from sage_cwsdp.certificate import load_proof
from sage_cwsdp.explain import bundle

FORMATS = DATA / "formats"
FILES = {"README.txt", "check.py", "proof.txt", "proof.tex", "proof.bib"}


def check(folder):
    return run(sys.executable, "-I", "-S", folder / "check.py", cwd="/", env={})


@pytest.fixture(scope="module")
def proof():
    return Certificate.load(FORMATS / "v4-cases.cert")  # A(9,4,3) <= 12


@pytest.fixture(scope="module")
def code():
    return CWBound(9, 4, 3).best_code()


@pytest.fixture(scope="module")
def written(proof, code, tmp_path_factory):
    return proof.bundle(tmp_path_factory.mktemp("bundles") / "for the referee", code=code)


def test_a_bundle_proves_both_bounds(written, code):
    assert set(os.listdir(written)) == FILES | {"9-4-3.cert", "code.txt"} and os.listdir(written.parent) == [
        written.name
    ]
    assert (written / "code.txt").read_text().split() == list(code)
    assert (written / "README.txt").read_text().startswith("sage_cwsdp bundle, version 1\n")
    assert "With the theorem, A(9,4,3) = 12." in " ".join((written / "proof.txt").read_text().split())
    child = check(written)
    assert child.returncode == 0 and "A(9,4,3) = 12" in child.stdout, child.stdout + child.stderr


def weaker(folder):
    Certificate.load(folder / "9-4-3.cert").cases[0].save(folder / "9-4-3.cert")  # valid, but for some codes only


def forged(folder):
    true = Certificate.load(folder / "9-4-3.cert")
    replace(true, cases=true.cases[1:]).save(folder / "9-4-3.cert")


def edited(change):
    def tamper(folder):
        (folder / "code.txt").write_text("\n".join(change((folder / "code.txt").read_text().split())))

    return tamper


@pytest.mark.parametrize(
    ("tamper", "status"),
    [
        (forged, 1),
        (weaker, 1),
        (edited(lambda words: words[1:]), 1),
        (edited(lambda words: [words[1].replace("10", "01", 1), *words[1:]]), 1),
        (lambda folder: (folder / "code.txt").unlink(), 2),
        (lambda folder: (folder / "9-4-3.cert").unlink(), 2),
    ],
)
def test_the_checker_notices_a_change(written, tamper, status, tmp_path):
    tamper(copy := shutil.copytree(written, tmp_path / "copy"))
    child = check(copy)
    assert child.returncode == status and "NOT succeeded" in child.stdout, child.stdout + child.stderr


@pytest.mark.parametrize(
    ("name", "file", "words"),
    [
        ("v1.range", "9-4-3.range", "12 words"),
        ("v4-assuming.cert", "19-8-9.cert", "assuming A(18,8,8) <= 49"),
        ("v2-folder/19-6-8.cert", "19-6-8.cert", "A(17,6,7) <= 228"),  # it cites files that the bundle lacks
    ],
)
def test_ranges_assumptions_and_cited_premises(name, file, words, tmp_path):
    inode = tmp_path.stat().st_ino
    load_proof(FORMATS / name).bundle(tmp_path)
    assert set(os.listdir(tmp_path)) == FILES | {file} and tmp_path.stat().st_ino == inode
    child = check(tmp_path)
    assert child.returncode == 0 and words in child.stdout and words in (tmp_path / "proof.txt").read_text()


def test_an_unrestricted_cell_of_odd_distance(tmp_path):
    bound = CodeBound(7, 3)
    bound.solve("delsarte").certificate.bundle(tmp_path, bound.best_code())
    assert (child := check(tmp_path)).returncode == 0 and ") = 16" in child.stdout


@pytest.mark.parametrize(
    "bound",
    [
        CodeBound(4, 3, q=4, gc=2),
        CodeBound(5, 3, q=[3, 2, 2, 3, 2]),
        CodeBound(7, 4, 3, q=3),
        CWBound((5, 4), 4, (3, 2)),
    ],
    ids=repr,
)
def test_a_code_of_a_cell_with_parts(bound, tmp_path):
    bound.solve("delsarte").bundle(tmp_path, code := bound.best_code())
    assert (child := check(tmp_path)).returncode == 0 and f">= {len(code)}" in child.stdout


def test_refusals_leave_nothing(proof, code, tmp_path):
    assumed = Certificate(code_cell := Cell(9, 4, 3), "johnson", Fraction(11))
    assumed = replace(assumed, assumptions=(Assumption(code_cell, 11, "a guess"),))
    for given, words, error, message in [
        (proof, CWBound(10, 4, 3).best_code(), InvalidCode, "length 10 and weight 3, not 9 and 3"),
        (proof, code.complement(), InvalidCode, "weight 6, not 9 and 3; its complement"),
        (proof, BinaryCode(["111000000", "000111100"]), InvalidCode, "weight 4"),
        (proof, CWBound(9, 2, 3).best_code(), InvalidCode, "at distance 2, less than 4"),
        (proof, "no such file", FileNotFoundError, "no such file"),
        (proof, 12, TypeError, "code must be"),
        (assumed, code, ValueError, "an assumption is false"),
        (replace(proof, cases=proof.cases[1:]), None, InvalidCertificate, "do not cover"),
    ]:
        for folder in tmp_path, tmp_path / "new":
            with pytest.raises(error, match=message):
                given.bundle(folder, words)
            assert os.listdir(tmp_path) == []


def test_no_file_of_the_user_is_replaced(proof, tmp_path):
    (tmp_path / "proof.tex").write_text("mine")
    for folder, message in (tmp_path, "holds proof.tex"), (tmp_path / "proof.tex", "is a file"):
        with pytest.raises(FileExistsError, match=message):
            proof.bundle(folder)
    with pytest.raises(FileNotFoundError, match="absent/new"):
        proof.bundle(tmp_path / "absent" / "new")
    assert os.listdir(tmp_path) == ["proof.tex"] and (tmp_path / "proof.tex").read_text() == "mine"


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failure_on_the_way_leaves_nothing(proof, error, tmp_path, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(bundle, "write_text", fail)
    with pytest.raises(type(error)):
        proof.bundle(tmp_path / "new")
    assert os.listdir(tmp_path) == []


def test_a_checker_that_cannot_be_written_is_reported(proof, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", shutil.which("false"))
    with pytest.raises(CannotCheck, match=r"could not write check\.py"):
        proof.bundle(tmp_path)
    assert os.listdir(tmp_path) == []


def test_a_bundle_of_version_1_still_checks(tmp_path):
    with tarfile.open(FORMATS / "v1-bundle.tar.gz") as archive:
        for member in archive:
            (tmp_path / member.name).write_bytes(archive.extractfile(member).read())
    assert check(tmp_path).returncode == 0 and Certificate.load(tmp_path / "9-4-3.cert").verify() == 12


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(("folder", "fatal"), [(".", "README.txt"), (".", "proof.tex"), ("new", "new")])
def test_the_same_call_succeeds_after_a_kill(proof, tmp_path, folder, fatal):
    def killed():
        rename = Path.rename
        Path.rename = lambda path, to: os._exit(9) if to.name == fatal else rename(path, to)
        proof.bundle(tmp_path / folder)

    (child := multiprocessing.get_context("fork").Process(target=killed)).start()
    child.join()
    assert child.exitcode == 9 and list(tmp_path.glob(".*.partial"))
    assert set(os.listdir(proof.bundle(tmp_path / folder))) == FILES | {"9-4-3.cert"}
    assert not list(tmp_path.rglob(".*"))


def test_a_bundle_that_is_being_written_is_left_alone(proof, tmp_path):
    with bundle._whole_or_nothing(tmp_path, tmp_path) as staging:
        (staging / "first").touch()
        with pytest.raises(FileExistsError, match="another bundle"):
            proof.bundle(tmp_path)
    assert os.listdir(tmp_path) == ["first"]
