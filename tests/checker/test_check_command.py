"""The command cwsdp-check, and the package cwsdp_check as a folder that stands alone."""

import ast
import gzip
import json
import os
import shutil
import signal
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest
from helpers import DATA, ROOT, run

from cwsdp_check import check
from cwsdp_check.command import main

PACKAGE, FOLDER, SAMPLES = ROOT / "cwsdp_check", DATA / "formats" / "v2-folder", DATA / "second_checker"
HAMMING = [
    "".join(str((a + (b & x).bit_count()) % 2) for x in range(8)) for a, b in product(range(2), range(8))
]  # the extended Hamming code, with 16 words at distance 4
STEINER = [word for word in HAMMING if word.count("1") == 4]


def sample(name):
    return json.loads(gzip.decompress((SAMPLES / f"{name}.cert").read_bytes()))


def by_recursions(n, d, w, bound, **others):
    return {**sample("johnson-8-4-4"), "n": n, "d": d, "w": w, "bound": bound, "upper": str(bound), **others}


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Write the files, which are bytes, lists of lines or documents, and return the status and the lines printed."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, **files):
        for name, content in files.items():
            if not isinstance(content, bytes):
                content = ("\n".join(content) if isinstance(content, list) else json.dumps(content)).encode()
            (tmp_path / name).write_bytes(content)
        return main([*arguments, *files]), capsys.readouterr().out.splitlines()

    return call


@pytest.mark.parametrize(
    ("words", "bound", "details"),
    [
        (STEINER, "A(8,4,4) >= 14", "14 words of length 8, with minimum distance 4 and constant weight 4"),
        (HAMMING, "A(8,4) >= 16", "16 words of length 8, with minimum distance 4 and several weights"),
        (["000"], "A(3,3,0) >= 1", "1 word of length 3, with no two words to compare and constant weight 0"),
    ],
)
def test_a_code_proves_a_lower_bound(command, words, bound, details):
    assert command(code=words) == (0, [f"code proves {bound}", f"  It has {details}."])


@pytest.mark.parametrize(
    "content",
    [
        b"\xef\xbb\xbf0011\r\n\r\n1100\r\n",
        b"# Erd\xf6s\r0011 # 0001\r  1100",
        b"0 0 1 1\n1\t1  0 0\n",
        b"0,0,1,1\n1, 1, 0 ,0,\n",
        "0011\r\n1100\r\n".encode("utf-16"),
        gzip.compress(b"0011\n1100\n", mtime=0),
    ],
)
def test_ways_to_write_a_code(command, content):
    assert command("-q", code=content) == (0, ["code proves A(4,4,2) >= 2"])


@pytest.mark.parametrize(
    ("options", "lines", "reason"),
    [
        ("", ["0011", "", "1100", "0 0 1 1"], "line 4 repeats the word on line 1"),
        ("", ["# a code", "0011", "110"], "line 3 has 3 bits, but line 2 has 4"),
        ("", ["0011", "1200"], "line 2 has the symbol '2'"),
        ("", ["0011", "1\x1b00"], r"line 2 has the symbol '\x1b'"),
        ("", ["0011 1100"], "line 1 may be one word or several"),
        ("", ["0,,1,1"], "line 1 lacks a bit"),
        ("", ["# nothing"], "the file holds no words"),
        ("-n 5", ["0011"], "the words have length 4, not 5"),
        ("-w 2", ["0011", "1101"], "the word on line 2 has weight 3, not 2"),
        ("-d 3", ["00111", "11000", "", "11001"], "the words on lines 2 and 4 are at distance 1, below 3"),
    ],
)
def test_invalid_codes(command, options, lines, reason):
    status, (line,) = command(*options.split(), code=lines)
    assert status == 1 and line.startswith(f"code is INVALID: {reason}")


@pytest.mark.parametrize(
    ("words", "certificate", "verdict"),
    [
        (STEINER, sample("A3-8-4-4"), "and proof meet: A(8,4,4) = 14"),
        (STEINER, by_recursions(8, 3, 4, 14), "and proof meet: A(8,3,4) = 14"),
        (STEINER[:9], sample("A3-8-4-4"), "and proof do not meet: 9 <= A(8,4,4) <= 14"),
        (STEINER, sample("A3-8-4"), "and proof do not meet: 14 <= A(8,4) <= 16"),
        (HAMMING, sample("A3-8-4"), "and proof meet: A(8,4) = 16"),
        ([word[1:] for word in HAMMING], sample("A3-8-4"), "and proof meet: A(8,4) = 16"),
        ([word[1:] for word in STEINER if word[0] == "1"], by_recursions(7, 4, 4, 7), "and proof meet: A(7,4,4) = 7"),
        (["1110000"], sample("A4-7-9-3"), "and proof meet: A(7,9,3) = 1"),
        (STEINER, by_recursions(8, 4, 4, 14, constraints=["A8 == 0"]), "and proof prove only A(8,4,4) >= 14, since"),
        (HAMMING[:14], sample("A3-8-4-4"), "meets no certificate"),
        ([*STEINER[:13], "11101000"], sample("A3-8-4-4"), "meets no certificate"),
        ([word + "0" for word in STEINER], sample("A3-8-4-4"), "meets no certificate"),
    ],
)
def test_a_code_with_a_certificate(command, words, certificate, verdict):
    status, lines = command(code=words, proof=certificate)
    assert status == 0 and lines[-1].startswith(f"code {verdict}")


def test_a_false_certificate_meets_no_code(command, monkeypatch):
    status, lines = command("-q", code=STEINER[:13], proof=by_recursions(8, 4, 4, 13))
    assert status == 1 and lines[1:] == ["proof is INVALID: the recursions and premises give only 14"]
    monkeypatch.setattr("cwsdp_check.run.verify", lambda step: None)
    status, lines = command("proof", code=STEINER)
    assert status == 1 and "CONTRADICT" in lines[-1]


def test_a_certificate_must_be_about_the_stated_cell(command):
    assert command("-n8", "-d3", "-w4", code=STEINER, proof=sample("A3-8-4-4"))[0] == 0
    assert command("-d2", "proof") == (1, ["proof is INVALID: it is about A(8,4,4), not A(8,2,4)"])
    assert command("-w4", proof=sample("A3-8-4")) == (1, ["proof is INVALID: it is about A(8,4), not A(8,4,4)"])


def test_premises_are_named_once(command):
    assert command(FOLDER / "19-6-8.cert")[1][1:] == [
        "  It rests on 2 premises, which were checked too:",
        "    A(17,6,7) <= 228    A(18,6,7) <= 349",
    ]
    premises = [by_recursions(n, 4, 1, 1) for n in range(1, 201)]
    _, (_, count, *table) = command(proof=by_recursions(8, 4, 4, 14, premises=premises[::-1] * 2))
    assert "200 premises" in count and len(table) <= 40 and max(map(len, table)) <= 100
    assert " ".join(table).split()[::3] == [f"A({n},4,1)" for n in range(1, 201)]


def test_long_numbers(command, tmp_path):
    """Python refuses by default to read an integer of over 4,300 digits."""
    limit, document = sys.get_int_max_str_digits(), sample("A3-8-4")
    value = Fraction(document["upper"])
    document["upper"] = f"{value.numerator}{'0' * 20_000}/{value.denominator}{'0' * 20_000}"
    document["constraints"] = [f"A4 <= {'9' * 5000}"]
    assert command(proof=document)[0] == 0 and check(tmp_path / "proof").startswith("A(8,4) <= 16 only for")
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize(
    "damage",
    [
        lambda packed: packed[:-3],
        lambda packed: packed[:99] + b"\0\0" + packed[101:],
        lambda packed: packed[:-8] + bytes(8),
        lambda packed: gzip.decompress(packed)[:99],
        lambda packed: b"[" * 10**5,
        lambda packed: b"",
    ],
)
def test_damaged_files_are_invalid(command, damage):
    status, (line,) = command(**{"a.cert": damage((SAMPLES / "A3-8-4.cert").read_bytes())})
    assert status == 1 and line.startswith("a.cert is INVALID: the file is damaged")


def test_what_cannot_be_checked_is_not_invalid(command, tmp_path):
    assert command("missing") == (2, ["could not check missing: No such file or directory"])
    shutil.copy(FOLDER / "19-6-8.cert", tmp_path)
    later, long = {**sample("A3-8-4"), "version": 99}, by_recursions(300, 4, 1, 1)
    status, lines = command(".", "19-6-8.cert", later=later, long=long)
    assert status == 2 and all(line.startswith("could not check") for line in lines)
    for line, reason in zip(lines, ["directory", "the cited file", "newer checker", "limit of 254"], strict=True):
        assert reason in line
    status, (line,) = command(code=["$EXEC cycle", "0011"])
    assert status == 2 and line.startswith("could not check code: line 1 is in the notation of Brouwer's tables")
    assert command("missing", code=["2"])[0] == 1


@pytest.mark.parametrize(("error", "reason"), [(MemoryError, "not enough memory"), (RecursionError, "checker failed")])
def test_a_failure_is_no_verdict(command, monkeypatch, error, reason):
    def fail(step):
        raise error

    monkeypatch.setattr("cwsdp_check.run.verify", fail)
    status, lines = command(proof=sample("A3-8-4"), code=STEINER)
    assert status == 2 and reason in lines[0] and lines[1] == "code proves A(8,4,4) >= 14"


@pytest.mark.parametrize(("arguments", "status"), [(["--help"], 0), ([], 2), (["-d", "-1", "code"], 2)])
def test_usage(capsys, arguments, status):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    assert stop.value.code == status and "usage: cwsdp-check" in "".join(capsys.readouterr())


def test_ctrl_c_is_clean():
    """The command is waiting for its second file."""
    with subprocess.Popen(
        [sys.executable, "-S", "-m", "cwsdp_check", "-q", SAMPLES / "A3-8-4.cert", "/dev/stdin"],
        cwd=ROOT,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
        **dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE),
    ) as child:
        assert "proves" in child.stdout.readline()
        child.send_signal(signal.SIGINT)
        _, errors = child.communicate(timeout=60)
    assert child.returncode == 130 and errors.startswith("cwsdp-check: interrupted") and errors.count("\n") == 1


def test_a_copy_of_the_folder_runs_alone(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "cwsdp_check")
    python = os.environ.get("CWSDP_CHECK_PYTHON", sys.executable)
    arguments = "/dev/stdin", SAMPLES / "A4-8-4-4.cert"
    child = run(python, "-E", "-S", "-m", "cwsdp_check", *arguments, cwd=tmp_path, input="\n".join(STEINER))
    assert (child.returncode, child.stderr) == (0, "") and child.stdout.endswith("meet: A(8,4,4) = 14\n")


def test_the_files_can_be_joined_into_one():
    """They import plain names from each other, and no two define the same name."""
    names = Counter()
    for path in PACKAGE.glob("*.py"):
        for node in ast.parse(path.read_text(), feature_version=(3, 9)).body:
            if isinstance(node, ast.ImportFrom) and node.level:
                assert node.module and not any(name.asname for name in node.names)
            elif isinstance(node, ast.FunctionDef | ast.ClassDef):
                names[node.name] += 1
            elif isinstance(node, ast.Assign):
                names.update(
                    part.id for target in node.targets for part in ast.walk(target) if isinstance(part, ast.Name)
                )
    assert "verify" in names and [name for name, count in names.items() if count > 1] == []
