import json

import pytest
from helpers import CWSDP, run

from sage_cwsdp import CWBound
from sage_cwsdp.cli import main


@pytest.fixture
def cwsdp(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(line):
        try:
            code = main(line.split())
        except SystemExit as error:
            code = error.code
        return code, *capfd.readouterr()

    return call


def test_bound_and_verify(cwsdp, tmp_path):
    code, out, err = cwsdp("bound 17 6 7 --level a3 --certificate a.cert --json --progress")
    assert code == 0 and json.loads(out)["bound"] == 228 and "A3(17,6,7)" in err
    assert cwsdp("verify a.cert") == (0, "a.cert proves A(17,6,7) <= 228, by A3\n", "")
    (tmp_path / "cut.cert").write_bytes((tmp_path / "a.cert").read_bytes()[:200])
    code, out, _ = cwsdp("verify a.cert cut.cert --json")
    assert code == 1 and [report["valid"] for report in json.loads(out)] == [True, False]


def test_check(cwsdp, tmp_path):
    CWBound(16, 6, 6).best_code().write(tmp_path / "code.txt")
    code, out, _ = cwsdp("check code.txt")
    assert code == 0 and "112 words" in out and "optimal" in out
    code, out, _ = cwsdp("check code.txt -d 8 --json")
    assert code == 1 and "line 1" in json.loads(out)["reason"]


def test_export_table_and_estimate(cwsdp, tmp_path):
    assert cwsdp("export 17 6 7 p.dat-s --level A3 --exact")[0] == 0 and (tmp_path / "p.dat-s.legend.json").exists()
    code, out, _ = cwsdp("table 17 6 6-7 --levels delsarte --json --output t.md")
    assert code == 0 and json.loads(out)[1]["bound"] == 249 and "249" in (tmp_path / "t.md").read_text()
    assert json.loads(cwsdp("bound 22 8 11 --estimate --json")[1])["fits"]


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("bound 10 4 11", 2, "w must be"),
        ("bound ten 4 3", 2, "invalid int"),
        ("bound 10 4 3 --level A9", 2, "level must"),
        ("bound 22 8 11 --certificate nowhere/a", 2, "cannot write"),
        ("verify nothing", 2, "No such file"),
        ("check .", 2, "directory"),
        ("table 9-5 4", 2, "range"),
        ("table 9 4 --output t.doc", 2, "must end in"),
        ("bound 64 8 32", 3, "too large"),
        ("bound 9 4 3 --constraint A4>=99", 5, "no nonempty code"),
        ("bound 9 4 3 --threads 0", 2, "threads"),
        ("", 2, "required"),
    ],
)
def test_errors(cwsdp, line, code, message):
    returned, out, err = cwsdp(line)
    assert (returned, out) == (code, "") and message in err and "Traceback" not in err


def test_an_unsettled_bound_has_its_own_exit_code(cwsdp):
    code, out, _ = cwsdp("bound 17 6 7 --time-limit 0.001")
    assert code == 4 and "may be above" in out


def test_help():
    child = run(*CWSDP, "--help")
    assert child.returncode == 0 and all(
        word in child.stdout for word in ("bound", "verify", "check", "export", "table", "exit codes")
    )
