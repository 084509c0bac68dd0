"""``cwsdp verify --lean`` and ``write_lean``, with a stand-in for Lean. tests/formal has the real one."""

import json

import pytest
from helpers import DATA

from sage_cwsdp import CannotCheck, Certificate, CWBound
from sage_cwsdp.cli import main

PLAIN = str(DATA / "second_checker" / "A3-8-4-4.cert")


@pytest.fixture
def lake(monkeypatch, tmp_path):
    def install(answer):
        (tmp_path / "lake").write_text(f'#!/bin/sh\n[ "$1" = build ] && exit\n{answer}\n')
        (tmp_path / "lake").chmod(0o755)

    monkeypatch.setenv("CWSDP_LEAN", str(tmp_path))
    return install


def test_the_theorem_and_its_axioms_are_reported(lake, capsys):
    lake("""grep -q "Code 8 4 4) 14" "$2" && echo "'A_8_4_4_le' depends on axioms: [propext]" """)
    assert main(["verify", "--lean", "--json", PLAIN]) == 0
    theorem = {"name": "A_8_4_4_le", "statement": "AtMost (IsConstantWeightCode 8 4 4) 14", "axioms": ["propext"]}
    assert json.loads(capsys.readouterr().out)["lean"] == theorem
    assert main(["verify", "--lean", PLAIN]) == 0 and theorem["statement"] in capsys.readouterr().out


@pytest.mark.parametrize(
    ("answer", "code", "message"),
    [
        (None, 3, "conda-forge lean4"),
        ("exit 1", 3, "no verdict"),
        ("echo evaluated that the proposition p is false; exit 1", 70, "the verifier accepts"),
    ],
)
def test_nothing_is_called_proved_unless_lean_proves_it(lake, capsys, answer, code, message):
    if answer:
        lake(answer)
    assert main(["verify", "--lean", PLAIN]) == code
    output = capsys.readouterr()
    assert message in output.err and not output.out


def test_a_certificate_that_is_not_covered_is_refused_and_no_file_is_written(tmp_path, capsys):
    CWBound(8, 4, 3).solve("schrijver").certificate.save(path := tmp_path / "other.cert")
    assert main(["verify", "--lean", str(path)]) == 3
    assert "has the level schrijver" in capsys.readouterr().err
    with pytest.raises(CannotCheck, match="has the level schrijver"):
        Certificate.load(path).write_lean(tmp_path / "Other.lean")
    assert not (tmp_path / "Other.lean").exists()
