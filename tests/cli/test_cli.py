import json
import os

import pytest
from helpers import CWSDP, run

from sage_cwsdp import CWBound
from sage_cwsdp.cli import main, outputs
from sage_cwsdp.cli.arguments import build_parser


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
        ("bound ten 4 3", 2, "'ten' is neither a number nor a list"),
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


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("bound 22 8 11 --certificate a.cert", "a.cert"),
        ("table 22 8 --levels B4 --output t.csv", "t.csv"),
        ("export 9 4 3 p.dat-s", "p.dat-s"),
        ("export 9 4 3 p.dat-s", "p.dat-s.legend.json"),
    ],
)
def test_a_read_only_file_is_refused_before_the_work(cwsdp, tmp_path, line, name):
    (tmp_path / name).write_text("mine")
    (tmp_path / name).chmod(0o444)
    code, out, err = cwsdp(line)
    assert (code, out) == (2, "") and "read-only" in err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_file_in_a_read_only_folder_is_refused_before_the_work(tmp_path):
    (tmp_path / "a.cert").write_text("mine")
    tmp_path.chmod(0o555)
    without_root_powers = [] if os.getuid() else ["setpriv", "--bounding-set=-dac_override"]
    child = run(*without_root_powers, *CWSDP, "bound", 17, 6, 7, "--level", "A3", "--certificate", tmp_path / "a.cert")
    assert (child.returncode, child.stdout) == (2, "") and "its folder" in child.stderr


def test_a_replaced_file_keeps_its_mode(cwsdp, tmp_path):
    (tmp_path / "a.cert").touch(0o600)
    assert cwsdp("bound 9 4 3 --level johnson --certificate a.cert")[0] == 0
    assert (tmp_path / "a.cert").stat().st_mode & 0o777 == 0o600


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_full_disk_is_no_bad_input_and_the_bound_is_still_shown(cwsdp):
    code, out, err = cwsdp("bound 9 4 3 --level johnson --certificate /dev/full")
    assert code == 3 and "<= 12" in out and "No space" in err


def test_a_bug_is_not_taken_for_an_invalid_certificate(cwsdp, monkeypatch):
    monkeypatch.setattr("sage_cwsdp.Certificate.load", lambda path: {}["key"])
    code, _, err = cwsdp("verify a.cert")
    assert code == 70 and "Traceback" in err


def test_a_settled_bound_is_not_called_optimal(cwsdp):
    result = CWBound(13, 6, 5).solve("A3")
    for text in cwsdp("bound 13 6 5 --level A3")[1], result.to_markdown(), result.to_latex(), result._repr_html_():
        assert "optimal" not in text and "no better bound follows from level" in text
    assert result.status == json.loads(result.to_json())[0]["status"] == "optimal" and ",optimal," in result.to_csv()


def test_unrestricted_codes(cwsdp, tmp_path):
    code, out, _ = cwsdp("bound 20 8 --level A3 --certificate a.cert --json")
    row = json.loads(out)
    assert (code, row["bound"], row["published_upper"], "w" in row) == (0, 274, 256, False)
    assert cwsdp("verify a.cert") == (0, "a.cert proves A(20,8) <= 274, by A3\n", "")
    assert json.loads(cwsdp("verify a.cert --json")[1])["n"] == 20
    assert "A(19,7) <= 274" in cwsdp("bound 19 7 --level A3")[1]
    assert json.loads(cwsdp("bound 20 8 --level A3 --estimate --json")[1])["name"] == "A3(20,8)"
    assert cwsdp("export 19 7 p.dat-s --level A3")[::2] == (0, "")
    assert json.loads((tmp_path / "p.dat-s.legend.json").read_text())["n"] == 20
    code, out, _ = cwsdp("table 19-20 7,8 --unrestricted --levels johnson,A3 --processes 1 --json")
    assert code == 0 and [row["A3"] for row in json.loads(out)][::3] == [274, 274]
    assert "A3-20-8.result" in cwsdp("cache list")[1]
    assert {entry["w"] for entry in json.loads(cwsdp("cache list --json")[1])} == {None}
    assert cwsdp("table 20 8 4 --unrestricted")[0] == 2


@pytest.mark.parametrize("spelling", ["mine.csv", "./sub/../mine.csv", "~/mine.csv", "soft.csv", "hard.csv"])
@pytest.mark.parametrize(
    "line",
    [
        "table 7 4 3 --codes other.txt {} --output {}",
        "search 7 4 3 --steps 1 --start {} --output {}",
        "search 7 4 3 --steps 1 --keep {} --output {}",
        "explain {} --output {}",
    ],
)
def test_no_output_replaces_an_input(cwsdp, tmp_path, monkeypatch, line, spelling):
    monkeypatch.setenv("HOME", str(tmp_path))
    (mine := tmp_path / "mine.csv").write_text("1110000\n")
    (tmp_path / "sub").mkdir()
    os.symlink("mine.csv", "soft.csv")
    os.link("mine.csv", "hard.csv")
    for names in ("mine.csv", spelling), (spelling, "mine.csv"):
        code, out, err = cwsdp(line.format(*names))
        assert (code, out, mine.read_text()) == (2, "", "1110000\n") and "would replace the input" in err


@pytest.mark.parametrize(
    "line",
    [
        "bound 9 4 4 --strengthen --premises . --certificate",
        "range 9 4 4 --form A4 --size 5 --strengthen --premises . --certificate",
        "explain 9-4-4.cert --output",
    ],
)
def test_no_output_replaces_a_premise(cwsdp, tmp_path, line):
    for _ in range(2):  # a cell's own certificate may be written again
        assert cwsdp("bound 8 4 3 --level delsarte --strengthen --premises . --certificate 8-4-3.cert")[0] == 0
    before = (tmp_path / "8-4-3.cert").read_bytes()
    code, _, err = cwsdp(f"{line} 8-4-3.cert")
    assert (code, (tmp_path / "8-4-3.cert").read_bytes()) == (2, before) and "would replace the input" in err


def test_two_outputs_are_not_one_file(cwsdp, tmp_path):
    os.symlink("p", "p.legend.json")
    code, _, err = cwsdp("export 9 4 3 p --level A3")
    assert code == 2 and "would replace the other output p" in err and not (tmp_path / "p").exists()


def test_each_file_of_each_command_is_an_input_or_an_output():
    commands = build_parser()._subparsers._group_actions[0].choices.values()
    files = {action.dest for command in commands for action in command._actions if action.metavar == "FILE"}
    assert files == {*outputs.INPUTS, *outputs.OUTPUTS}


def test_every_flag_for_a_level_takes_a_plus(cwsdp, tmp_path):
    (tmp_path / "code").write_text("11110000000\n00001111000\n")
    for line in "bound 11 4 4 --level", "check code -d 4 --level":
        status, output, _ = cwsdp(f"{line} a3+")
        assert status == 0 and "A3 with inequalities" in output, line
    assert json.loads(cwsdp("table 11 4 4 --levels a3+ --json")[1])[0]["A3+"] == 35
    assert cwsdp("bound 11 4 4 --level A3+ --estimate")[0] == 0
    assert cwsdp("range 8 4 4 --form A8 --size 14 --level delsarte+")[0] == 0
    status, _, error = cwsdp("export 11 4 4 program --level A3+")
    assert status == 2 and "A3+ is no fixed program" in error
