"""The flag -q."""

import json

import pytest

from sage_cwsdp.cli import main


def test_a_bound_is_saved_verified_explained_and_listed(command, tmp_path):
    data = json.loads(command("bound", 6, 3, "-q", 4, "--level", "A3", "--certificate", tmp_path / "p", "--json"))
    assert (data["q"], data["bound"], data["published_upper"], "w" in data) == (4, 179, 176, False)
    assert "proves A_4(6,3) <= 179, by A3" in command("verify", tmp_path / "p")
    assert command("explain", tmp_path / "p").startswith("A proof that A_4(6,3) <= 179")
    [entry] = json.loads(command("cache", "--json"))
    assert (entry["n"], entry["d"], entry["w"], entry["q"]) == (6, 3, None, 4)
    assert "removed 1 files" in command("cache", "clear")


def test_the_other_commands_take_it(command, tmp_path):
    assert command("bound", 7, 5, "-q", 5, "--level", "A4", "--estimate").startswith("A4(7,5,q=5): about")
    assert "A_5(8,5) <= 435" in command("bound", 8, 5, "-q", 5, "--level", "johnson", "--assume", "A(7,5) <= 87")
    assert "A3 = 8" in command("range", 4, 3, "-q", 3, "--level", "delsarte", "--form", "A3", "--size", 9)
    command("export", 5, 3, "-q", 3, "--level", "A3", tmp_path / "p.dat-s")
    assert "* A3(5,3,q=3)\n" in (tmp_path / "p.dat-s").read_text()
    rows = json.loads(command("table", 4, 3, "-q", "2-4", "--levels", "johnson", "--json"))
    assert [(row.get("q"), row["bound"]) for row in rows] == [(None, 2), (3, 9), (4, 16)]
    assert command("improve", 5, 3, "-q", 3, "--folder", tmp_path / "found") == "No new bound\n"


def test_two_letters_are_binary(command):
    assert command("bound", 8, 4, 4, "-q", 2, "--level", "johnson").startswith("A(8,4,4) <= 14")
    assert command("bound", 8, 4, "-q", 2, "--level", "johnson").startswith("A(8,4) <= 16")


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("bound 7 4 -q 2x4+3x4", "each of the n = 7 coordinates, not 8"),
        ("range 7 4 3 --gc 3 --form A4 --size 3", "goes with q = 4 and without w"),
        ("export 7+4 4 3 p.dat-s", "two lengths n and two weights w"),
        ("table 7 4 3 --gc 3", "takes no weights"),
        ("improve 7 4 --mixed 3 --folder found", "two or more alphabets"),
        ("bound 7 4 -q 0", "q must be at least 2"),
        ("bound 7 4 -q 300", "q must be at most 256"),
        ("bound 7 4 -q 3 --level B5", "B5 is no level for q-ary codes"),
        ("bound 7 4 -q 3 --assume A(6,4,3)<=18", "number of letters is not clear"),
    ],
)
def test_bad_input_is_named(words, reason, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(words.split()) == 2 and reason in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "claim"),
    [
        ("7 3 -q 2x4+3x3", "A(7,3,q=2x4+3x3) <= 36"),
        ("7 3 4 -q 3", "A_3(7,3,4) <= 70"),
        ("7 4 --gc 3", "A_4(7,4,gc=3) <= 124"),
        ("8+9 6 3+3", "A(8+9,6,3+3) <= 112"),
    ],
)
def test_cells_with_parts_and_classes(words, claim, command, tmp_path):
    assert claim in command("bound", *words.split(), "--level=delsarte", "--certificate", tmp_path / "a.cert")
    assert claim in command("verify", tmp_path / "a.cert")
