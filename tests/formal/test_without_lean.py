"""The refusals, the sources and the log, none of which needs Lean."""

import csv
import re
from dataclasses import dataclass, replace
from fractions import Fraction

import pytest
from helpers import DATA, ROOT

from sage_cwsdp import CannotCheck, Certificate, CWBound, InvalidCertificate, MissingDependency, StoreWarning
from sage_cwsdp.data.published import read_data
from sage_cwsdp.lean.project import LEAN_VERSION, SOURCES, Project, source_digest, source_files
from sage_cwsdp.lean.theorem import NotCovered, theorem_text
from sage_cwsdp.proof.claim import Factor


@pytest.fixture(scope="module")
def plain():
    return Certificate.load(DATA / "second_checker" / "A3-8-4-4.cert")


@pytest.mark.parametrize(
    ("field", "value", "reason"),
    [
        ("level", "A4", "has the level A4"),
        ("level", "schrijver", "has the level schrijver"),
        ("level", "johnson", "has the level johnson"),
        ("cuts", (("size", 15, 8),), "has added inequalities"),
        ("constraints", ("A8 == 0",), "has constraints"),
        ("premises", ("another",), "has premises"),
        ("assumptions", ("a fact",), "has assumptions"),
        ("cases", ("a case",), "has cases"),
    ],
)
def test_what_is_not_covered_is_refused_with_the_reason(plain, field, value, reason):
    with pytest.raises(NotCovered, match=reason):
        theorem_text(replace(plain, **{field: value}))


def test_a_field_that_certificates_gain_later_is_refused(plain):
    @dataclass(frozen=True)
    class Later(Certificate):
        new_idea: int = 1

    with pytest.raises(NotCovered, match="has new idea"):
        theorem_text(Later(plain.parameters, plain.level, plain.upper, plain.factors))


def test_the_kernel_is_not_asked_for_a_large_program(plain):
    with pytest.raises(NotCovered, match="Leave out kernel=True"):
        theorem_text(replace(plain, parameters=CWBound(22, 8, 11).parameters, level="B4"), kernel=True)


@pytest.mark.parametrize(
    ("label", "factor", "reason"),
    [
        (("pair", 4, 0, 0, 0, 0, 1), Factor([0], [[1]]), "does not belong to A3"),
        (("delsarte", 1), Factor([0, 0], [[1, 1]]), "has order 2, not 1"),
        (("delsarte", 1), Factor([0], [[1]], Fraction(-1)), "nonnegative"),
    ],
)
def test_a_block_that_has_no_meaning_is_invalid(plain, label, factor, reason):
    with pytest.raises(InvalidCertificate, match=reason):
        theorem_text(replace(plain, factors={**plain.factors, label: factor}))


def test_words_cannot_bring_lean_code_into_the_file(plain):
    with pytest.raises(ValueError, match="string of 0 and 1"):
        theorem_text(plain, words=['01"]'])


def test_without_lean_the_error_says_how_to_get_it(plain, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CWSDP_LEAN", raising=False)
    with pytest.raises(MissingDependency, match=r"not on the PATH.*conda-forge lean4"):
        Project(tmp_path)
    monkeypatch.setenv("CWSDP_LEAN", str(tmp_path))
    with pytest.raises(MissingDependency, match="not in CWSDP_LEAN="):
        Project(tmp_path)
    assert "theorem A_8_4_4_le" in theorem_text(plain)


@pytest.fixture
def fake_lake(monkeypatch, tmp_path):
    def install(script):
        (tmp_path / "lake").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "lake").chmod(0o755)
        monkeypatch.setenv("CWSDP_LEAN", str(tmp_path))

    return install


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("echo no compiler; exit 1", r"could not build(.|\n)*no compiler"),
        ('[ "$1" = build ] || kill -9 $$', "status -9 and no verdict"),
        ("true", "status 0 and no verdict"),
    ],
)
def test_a_lean_that_breaks_gives_no_verdict(plain, fake_lake, script, reason):
    fake_lake(script)
    with pytest.raises(CannotCheck, match=reason):
        Project().prove(plain)


def test_a_changed_copy_of_the_sources_is_restored(fake_lake, tmp_path):
    fake_lake("true")
    copy = Project(tmp_path).folder / "CodeBounds" / "Code.lean"
    copy.write_text("changed")
    Project(tmp_path)
    assert copy.read_bytes() == source_files()["CodeBounds/Code.lean"]


def test_the_project_is_real_files_and_names_its_lean(fake_lake):
    fake_lake("true")
    project = Project()
    assert (project.folder / "lean-toolchain").read_text().startswith(f"leanprover/lean4:v{LEAN_VERSION}.")
    assert not any(path.is_symlink() for path in SOURCES.rglob("*"))  # a ZIP file would lose it


def test_a_store_that_cannot_be_written_is_done_without(fake_lake, tmp_path):
    fake_lake("true")
    with pytest.warns(StoreWarning, match="could not keep the Lean project"):
        project = Project(tmp_path / "lake")
    assert (project.folder / "lakefile.toml").exists()


def test_the_sources_use_the_core_library_and_no_back_door():
    files = {name: content.decode() for name, content in source_files().items()}
    assert {"lakefile.toml", "CodeBounds/Code.lean", "CodeBounds/Bounds.lean"} <= set(files)
    for name, text in files.items():
        assert not re.search(r"\b(sorry|admit|axiom|unsafe|extern|implemented_by|csimp|partial|require)\b", text), name
        assert all(module.startswith("CodeBounds.") for module in re.findall(r"^import (\S+)", text, re.M)), name


def test_the_log_has_every_row_of_the_paper_proved_by_these_sources():
    rows = list(csv.DictReader((ROOT / "formal" / "checked.csv").read_text().splitlines()[1:]))
    wanted = [row for row in read_data("paper_tables.csv") if row["level"] in ("A3", "B4")]
    claims = [[tuple(row[key] for key in ("n", "d", "w", "level", "bound")) for row in part] for part in (rows, wanted)]
    assert claims[0] == [*claims[1], ("24", "8", "11", "B4", "1975")]
    assert {(row["lean"], row["lean_sources"]) for row in rows} == {("proved", source_digest())}, (
        "after a change to the Lean sources, run formal/check_paper.py"
    )


def test_the_manual_quotes_the_definitions_as_they_are():
    definitions = re.sub(
        r"/-.*?-/|(namespace|end) CodeBounds", "", source_files()["CodeBounds/Code.lean"].decode(), flags=re.S
    )
    assert (ROOT / "docs" / "lean.md").read_text().split("```")[1].split() == definitions.split()
