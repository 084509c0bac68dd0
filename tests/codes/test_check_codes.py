"""``check`` on both kinds of bound, and the command ``cwsdp check``."""

import json

import pytest
from helpers import DATA
from sage.all import GF, codes, graphs

from sage_cwsdp import BinaryCode, CodeBound, ConstantWeightCode, CWBound, InvalidCode
from sage_cwsdp.cli import main

HAMMING = codes.HammingCode(GF(2), 3)


@pytest.fixture
def check(capfd, tmp_path):
    def call(source, flags=""):
        file = DATA / "inputs" / source
        if "\n" in source:
            (file := tmp_path / "n=3.txt").write_text(source)
        try:
            status = main(["check", str(file), "--effort", "0.1", *flags.split()])
        except SystemExit as error:
            status = error.code
        return status, *capfd.readouterr()

    return call


def test_a_linear_code_gives_its_words_of_one_weight():
    report = CWBound(7, 4, 3).check(HAMMING)
    assert (report.size, report.optimal) == (7, True)
    assert "the words of weight 3 in the [7, 4] Hamming" in repr(report) and report.rows()[0]["note"] == report.note
    assert "no words" in CWBound(7, 4, 2).check(HAMMING).reason
    assert "length 7 and weight 3, not 8 and 3" in CWBound(8, 4, 3).check(HAMMING).reason
    assert "distance 4, less than 6" in CWBound(7, 6, 3).check(HAMMING).reason
    with pytest.raises(ValueError, match="must be binary"):
        CWBound(4, 2, 3).check(codes.HammingCode(GF(3), 2))


@pytest.mark.parametrize("code", [HAMMING, BinaryCode(HAMMING), list(BinaryCode(HAMMING))])
def test_unrestricted_reports(code):
    report = CodeBound(7, 3).check(code)
    assert (report.size, report.upper_bound, report.optimal) == (16, 16, True)
    assert "for A(7,3)" in repr(report) and report.rows()[0]["published_lower"] == 16
    assert "distance 3, less than 4" in CodeBound(7, 4).check(code).reason
    assert "length 7" in CodeBound(8, 3).check(code).reason


def test_each_kind_of_code_against_the_other_bound():
    fano = BinaryCode(HAMMING).weight_class(3)
    assert CodeBound(7, 4).check(fano).gap == 1
    assert CWBound(7, 4, 3).check(BinaryCode(fano)).optimal
    assert "has weight 0, not 3" in CWBound(7, 4, 3).check(BinaryCode(HAMMING)).reason


def test_a_linear_code_too_large_to_list_is_not_called_invalid():
    with pytest.raises(InvalidCode, match="limit"):
        CodeBound(31, 3).check(codes.HammingCode(GF(2), 5))


@pytest.mark.parametrize("bounds", [CodeBound(10, 3), CWBound(10, 4, 3)], ids=str)
def test_what_is_no_code_gets_no_verdict(bounds):
    with pytest.raises(TypeError, match=r"^code must be a collection of words, not an object of type Graph"):
        bounds.check(graphs.PetersenGraph())


def test_several_weights_need_the_flag(check):
    text = "\n".join(BinaryCode(HAMMING))
    status, out, err = check(text)
    assert (status, out) == (1, "") and "--unrestricted" in err and "read as: bits" in err
    status, out, err = check(text, "-w 3 --json")
    assert status == 1 and "--unrestricted" not in err and json.loads(out)["reading"] == "bits"
    status, out, _ = check(text, "--unrestricted")
    assert status == 0 and "16 words for A(7,3)" in out and "optimal" in out
    assert check(text, "--unrestricted -d 4")[0] == 1
    assert check(text, "--unrestricted -w 3")[0] == 2
    assert "7 words for A(7,4);" in check("matrix.npy", "--unrestricted")[1]
    assert "1 word for A(3,4);" in check("110\n", "--unrestricted")[1]


def test_the_reading_is_always_given(check):
    status, out, _ = check("matrix_semicolons.m")
    assert status == 0 and "7 words for A(7,4,3)" in out and "read as: bits; the list 'C'" in out
    assert "column 'message' left out" in json.loads(check("message_column.csv", "--json")[1])["reading"]
    status, out, _ = check("stated_v.json", "-d 6")
    assert status == 1 and "v = 8" in out


def test_a_stated_distance_names_the_cell(check):
    assert "A(4,2,2)" in check("# n=4 d=2\n1100\n0011\n")[1]
    status, out, _ = check("# n=4 d=4\n1100\n0110\n")
    assert status == 1 and "line 1 states d = 4" in out


@pytest.mark.parametrize(
    ("source", "flags", "result"),
    [
        ("three_words_a_line.txt", "--layout items", "12 words for A(9,4,3)"),
        ("incidence_v_b.inc", "--layout columns", "12 words for A(9,4,3)"),
        ("digit_blocks.txt", "--format characters", "12 words for A(9,4,3)"),
        ("1100 1\n0011 1\n0110 1\n", "--column 1", "3 words for A(4,2,2)"),
        ("7 11 13\n14 19 21\n", "--format integers --layout items", "6 words for A(5,2,3)"),
        ("7 4 3\n1 2 4\n2 3 5\n3 4 6\n", "--no-header", "4 words for A(7,2,3)"),
        ("[[[1,2],[3,4]],\n[[1,3],[2,4],[1,4]]]", "--design 2", "3 words for A(4,2,2)"),
        ("# generator matrix\n1100\n0110\n", "--no-span", "2 words for A(4,2,2)"),
    ],
)
def test_a_refusal_names_the_flags_that_pick_a_reading(check, source, flags, result):
    status, out, err = check(source)
    assert (status, out) == (2, "") and flags in err and ("\n" not in source or "n=3.txt" in err)
    status, out, _ = check(source, flags)
    assert status == 0 and result in out


@pytest.mark.parametrize(("flags", "cell"), [("", "A(200,4,3)"), ("--unrestricted", "A(200,4)")])
def test_a_code_too_long_for_any_bound_is_still_validated(check, flags, cell):
    text = "1 2 3\n1 4 5\n2 4 200\n"
    status, out, _ = check(text, flags := f"{flags} -d 4")
    assert status == 0 and f"Valid code of 3 words for {cell}" in out and "no upper bound" in out
    row = json.loads(check(text, f"{flags} --json")[1])
    assert (row["valid"], row["upper_bound"], row["optimal"]) == (True, None, False)
    assert check(text, f"{flags} -d 6")[0] == 1


def test_codes_from_memory_have_no_reading():
    assert ConstantWeightCode(["10"]).reading is None


def test_parity_checks(check):
    rows = "1 0 1 0 1 0 1\n0 1 1 0 0 1 1\n0 0 0 1 1 1 1\n"
    assert "16 words for A(7,3)" in check(rows, "--unrestricted --parity-check")[1]
    assert "--span reads their span, and --parity-check" in check(rows, "--unrestricted")[1]
    assert "7 words for A(7,4,3)" in check(f"Parity-check matrix\n{rows}", "-w 3")[1]
    status, _, err = check(f"Parity-check matrix\n{rows}")
    assert status == 2 and "with -w, or take all with --unrestricted" in err
    status, _, err = check(f"Parity-check matrix\n{rows}", "--unrestricted --span")
    assert status == 2 and "dual code" in err and "--no-parity-check" in err
    assert check("Parity-check matrix\n" + "1" * 40, "--unrestricted")[0] == 2  # too large, which is not invalid


@pytest.mark.parametrize(
    ("words", "flags", "status", "text"),
    [
        ("ACGT\nGATC\n", "--gc 2", 0, "2 words for A_4(4,4,gc=2)"),
        ("ACGT\nGGTC\n", "--gc 2", 1, "GGTC"),
        ("0120\n2001\n", "-q 3 -w 2", 0, "2 words for A_3(4,4,2)"),
        ("0120\n2101\n", "-q 3 -w 2", 1, "2101"),
        ("002\n110\n", "-q 2x2+3x1", 0, "2 words for A(3,3,q=2x2+3x1)"),
        ("202\n110\n", "-q 2x2+3x1", 1, "202"),
        ("10100\n01010\n", "-n 2+3 -w 1+1", 0, "2 words for A(2+3,4,1+1)"),
        ("11000\n01010\n", "-n 2+3 -w 1+1", 1, "11000"),
    ],
)
def test_the_flags_for_cells_with_parts(check, words, flags, status, text):
    found, out, _ = check(words, f"{flags} --level johnson")
    assert found == status and text in out
