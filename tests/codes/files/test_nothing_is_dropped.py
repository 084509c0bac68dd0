"""In every notation, a changed, added or damaged word shows in the result, or the file is refused."""

import ast
import csv
import gzip
import io
import json
import random
import re
from contextlib import suppress
from functools import partial

import numpy as np
import openpyxl
import pytest
from helpers import DATA

from sage_cwsdp import BinaryCode, Code, CodeFileError, ConstantWeightCode, InvalidCode
from sage_cwsdp.cli import main

NAMES = ["plasmid", "GCN4", "oak 3", "word", "ctrl_id", "S7", "lime", "x", "Total RNA", "b"]


def lines(pattern, between="", head="", tail=""):
    def notation(words):
        rows = (pattern.format(between.join(word), k + 1, NAMES[k]) for k, word in enumerate(words))
        return head + "".join(f"{row}\n" for row in rows) + tail

    return notation


def listed(opening, closing, between, row="{}", head="", tail=""):
    return lambda words: head + opening + ", ".join(row.format(between.join(word)) for word in words) + closing + tail


def workbook(words):
    book = openpyxl.Workbook()
    for row in ["Plate 1"], [], ["name", "barcode"], *zip(NAMES, words, strict=False):
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def sheet(version):
    if version == 1:
        head = "[Header]\nDate,2026-01-05\n[Reads]\n151\n151\n[Settings]\nAdapter,CTGTCTCTTATACACATCT\n\n[Data]\n"
        return lines(
            "1,{2},A0{1},N70{1},{0},", head=f"{head}Lane,Sample_ID,Sample_Well,I7_Index_ID,index,Description\n"
        )
    head = "[Header],\nFileFormatVersion,2\n,\n[Reads],\nRead1Cycles,151\nIndex1Cycles,8\n,\n[BCLConvert_Settings],\n"
    head += (
        "AdapterRead1,CTGTCTCTTATACACATCT\nAdapterRead2,CTGTCTCTTATACACATCT\n,\n[BCLConvert_Data],\nSample_ID,Index\n"
    )
    return lines("{2},{0}", head=head, tail=",\n[Cloud_Settings],\nGeneratedVersion,1.16\n")


NOTATIONS = {
    "plain": lines("{0}"),
    "title": lines("{0}", head="My set\n\n"),
    "header": lines("{0}", head="Barcode i7\n"),
    "numbered": lines("{1}. {0}"),
    "spaced": lines("{0}", " "),
    "commas": lines("{0}", ","),
    "names": lines("{2},{0}"),
    "names last": lines("{0}\t{2}"),
    "csv": lines("{2},{0},09:1{1},4{1}98", head="name,barcode,time,reads\n"),
    "semicolons": lines('"{2}";"{0}";0,5', head="Plate 1;;\n;;\nSample;Barcode i7;GC\n"),
    "qiime": lines("{2}\t{0}\tsoil", head="#SampleID\tBarcodeSequence\tDescription\n# from the east field\n"),
    "series": lines("w{1},{0}", ",", head="name," + ",".join(f"p{k}" for k in range(8)) + "\n"),
    "markdown": lines("| {2} | {0} |", head="| name | word |\n|---|---|\n"),
    "fasta": lines(">s{1} {2}\n{0}"),
    "sheet 1": sheet(1),
    "sheet 2": sheet(2),
    "xlsx": workbook,
    "json": lambda words: json.dumps({"words": words}),
    "json names": lambda words: json.dumps(dict(zip(NAMES, words, strict=False))),
    "json records": lambda words: json.dumps([{"id": k, "sequence": word} for k, word in enumerate(words)]),
    "python": lambda words: f"mine = {words}\n",
    "python names": lambda words: str(dict(zip(NAMES, words, strict=False))),
    "tuples": listed("[", "]", ", ", "({})"),
    "sage matrix": lines("[{0}]", " "),
    "guava": listed("[ ", " ]", " ", "[ {} ]"),
    "matlab": lines("  {0};", " ", "C = [\n", "];\n"),
    "r list": lines("[[{1}]]\n[1] {0}\n", " "),
    "r matrix": lines("[{1},]    {0}", "    ", "     " + " ".join(f"[,{k}]" for k in range(1, 9)) + "\n"),
    "r strings": lambda words: (
        f"[1] {' '.join(map(json.dumps, words[:4]))}\n[5] {' '.join(map(json.dumps, words[4:]))}\n"
    ),
    "r source": listed("c(", ")", "", '"{}"', head="x <- "),
    "latex": lines("{0} \\\\", " & ", "C = \\begin{pmatrix}\n", "\\end{pmatrix}\n"),
    "gzip": lambda words: gzip.compress(lines("{0}")(words).encode()),
}
ALPHABETS = ["01", "012", "ACGT", "ABCDE"]


def letters_of(word):
    return re.sub(r"\W", "", word.upper())


def drawn(alphabet, draw):
    while len(set(words := ["".join(draw.choices(alphabet, k=8)) for _ in range(9)])) < 9:
        pass
    return words


@pytest.mark.parametrize("alphabet", ALPHABETS)
@pytest.mark.parametrize("name", NOTATIONS)
def test_every_notation_is_read_by_every_class(path, name, alphabet):
    words = drawn(alphabet, random.Random(name))
    file = path(NOTATIONS[name](words))
    for read in Code.read, partial(Code.read, q=len(alphabet)), partial(Code.read, alphabet=alphabet):
        assert list(read(file)) == words
    assert alphabet != "01" or list(BinaryCode.read(file)) == words


@pytest.mark.parametrize("alphabet", ALPHABETS)
@pytest.mark.parametrize("name", NOTATIONS)
def test_no_word_is_lost(path, name, alphabet):
    draw = random.Random(name + alphabet)
    for position in 0, 0, 0, 0, 1, 4, 8, 8:
        words = drawn(alphabet, draw)
        word, at = words[position], draw.randrange(8)
        slip = draw.choice(["", "", *"Nx?7-/:#=;%", alphabet[0] * 2, draw.choice(alphabet)])
        words[position] = draw.choice([word[:at] + slip + word[at + 1 :]] * 4 + [word[:5], word + word[:3], "N" * 8])
        try:
            code = Code.read(path(NOTATIONS[name](words)), q=draw.choice([None, len(alphabet)]))
        except (CodeFileError, InvalidCode):
            continue
        assert list(map(letters_of, code)) == list(map(letters_of, words))


def choices_in(message):
    """Return the choices that a refusal offers."""
    offers = re.findall(r"\(((?:\w+=(?:\"[^\"]*\"|\w+)(?:, )?)+)\)", message)
    calls = [ast.parse(f"read({offer})").body[0].value for offer in offers]
    return [{keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords} for call in calls]


@pytest.mark.parametrize(
    "row", list(csv.DictReader((DATA / "letter_inputs/expected.csv").read_text().splitlines())), ids=lambda r: r["file"]
)
@pytest.mark.parametrize("with_q", [False, True])
def test_samples(row, with_q):
    file, given = DATA / "letter_inputs" / row["file"], {"q": int(row["q"])} if with_q and row["q"] else {}
    try:
        codes = [Code.read(file, **given)]
    except CodeFileError as error:
        assert row["refusal"] and row["refusal"] in str(error)
        codes = [Code.read(file, **given, **choice) for choice in choices_in(str(error))]
    else:
        assert row["q"]
    found = [tuple(map(str, (code.q, code.length(), code.minimum_distance(), len(code)))) for code in codes]
    assert not row["q"] or (row["q"], row["n"], row["d"], row["size"]) in found


REST = "BC2,ACGTAA\nBC3,GTACGT\nBC4,TGCATG\nBC5,CATGCA\n"
TERNARY = "0 1 2 2\n0 2 1 1\n1 0 2 1\n1 1 1 0\n1 2 0 2\n2 0 1 2\n2 1 0 1\n2 2 2 0\n"
DOUBTS = {
    "a second column": ("name,index,index2\na,ACGT,TTTT\nb,CCCC,GGGA\n", ["TTTT", "GGGA"]),
    "a second column with gaps": ("name,barcode,old\na,ACGT,\nb,CCCC,none\nc,GGGA,ACGA\nd,TTTT,no\n", 4),
    "joined indexes": ("id,Index\nx1,ACG-TTG\nx2,CAT-GGC\n", ["ACGTTG", "CATGGC"]),
    "a row as a comment": (f"name,barcode\n{REST}#6,ACGTAC\n", 5),
    "a word as a comment": ("ACGTAA\n# ACGTAC\nGTACGT\n", 3),
    "a repeat as a comment": (f"{REST}#6,ACGTAA\n", 4),
    "two sets": ('{"barcodes": ["ACGT", "TTTT"], "spare": ["ACGA", "GGGG"]}', 4),
    "a word in a field": ('{"words": ["ACGTAC", "TTTTTT"], "control": "ACGTAA"}', 2),
    "a list of one word": ('{"words": [[0, 1, 2, 2], [1, 1, 0, 2]], "more": [[0, 1, 2, 1]]}', 3),
    "a word as a list": ('{"words": [[0, 1, 2, 2], [1, 1, 0, 2]], "more": [0, 1, 2, 1]}', 2),
    "two columns of digits": ("0120,1203\n1201,2310\n2012,3021\n", ["1203", "2310", "3021"]),
    "only comments": ("#1,ACGT\n#2,TTTT\n", 2),
    "read counts": ("a,8412\nb,7730\nc,6951\n", 3),
    "a claim": ("# A_4(4,1) > 2\nACGT\nTTTT\n", 2),
    "a key twice": ('{"words": ["ACGT", "TTTT"], "words": ["ACGA", "GGGG"]}', 4),
    "two plates": (f"name,barcode\n{REST}\nPlate 2\nname,barcode\nBC6,ACGTAC\nBC7,GGGGGG\n", 6),
    "one more word": (f"{REST}\nAdded later\nBC6,ACGTAC\n", 4),
    "two words on a line": ("ACGTAA\nGTACGT ACGTAC\nTGCATG\n", 3),
    "a total": (f"{TERNARY}9 9 9 9\n", 8),
    "a named total": ("a,0,0,2\nb,1,0,0\nc,0,1,0\nd,0,1,1\nTotal,1,2,2\n", 4),
    "a total of reads": ("name,barcode,reads\na,ACGT,12\nb,TTTT,30\nTotal,,42\n", 2),
    "counts": (TERNARY.replace("\n", " 7\n"), 8),
    "a slip of a quote": ('name,barcode,note\na,ACGTAA,"x\nb,ACGTAC,y"\nc,TTTTTT,z\n', 2),
    "a field": ("Generator matrix\n1011\n0112\n", 9),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_refusal_offers_choices_that_work(path, name):
    content, right = DOUBTS[name]
    with pytest.raises(CodeFileError) as refusal:
        Code.read(path(content))
    codes = []
    for choice in choices_in(str(refusal.value)):
        with suppress(InvalidCode):  # which is a verdict on the words, so they were read
            codes.append(Code.read(path(content), **choice))
    assert right in [len(code) if isinstance(right, int) else list(code) for code in codes]


@pytest.mark.parametrize("first", ["plasmid,ACGTAC", "GCN4,ACGTAC", "barcode 1,ACGTAC", "gc_id,ACGTAC"])
def test_the_command_finds_the_clash_with_a_first_row(path, capsys, first):
    for flags in ["-q", "4"], []:
        assert main(["check", str(path(f"{first}\n{REST}")), "-d", "3", "--level", "johnson", *flags]) == 1
        assert "A_4(6,3)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "size", "distance"),
    [
        ('{"q": 3, "parity_check_matrix": [[1, 0, 1, 1], [0, 1, 1, 2]]}', 9, 3),
        ("Generator matrix over GF(4)\n1 0 1 1\n0 1 2 3\n", 16, 3),
        ("[4, 2, 3] Linear Code over GF(2^2)\nGenerator matrix:\n[  1   0   1   1]\n[  0   1   w w^2]\n", 16, 3),
        ("C := GeneratorMatCode([[Z(3)^0, 0*Z(3), Z(3)^0, Z(3)^0], [0*Z(3), Z(3)^0, Z(3)^0, Z(3)]], GF(3));", 9, 3),
        ("[ [ 0*Z(2), Z(2)^0, Z(2^2) ], [ Z(2^2)^2, Z(2^2), Z(2)^0 ] ]", 2, 3),
        ("C = LinearCode(matrix(GF(5), [[1, 0, 1, 1], [0, 1, 1, 2]]))", 25, 3),
        ("x <- matrix(c(0, 0, 0, 1, 1, 1, 2, 2, 2), nrow = 3, byrow = TRUE)", 3, 3),
        ("  V1 V2 V3\n1  0  1  2\n2  1  1  0\n3  2  0  0\n", 3, 2),
        ("name,barcode\nash,acgt\nelm,TTTT\nfir,GGCA\n", 3, 3),
        ('{"a": [0, 1, 2], "b": [1, 2, 0], "d": [2, 2, 2]}', 3, 2),
        ('note\tbarcode\n"thawed once\nuse first"\tACGT\nfine\tTTTT\n', 2, 3),
        ("name,word\ns0,33425\ns1,90758\n", 2, 5),
        ("sage: print(C.list())\n[(0, 0, 0), (1, 1, 1), (2, 2, 2)]\n", 3, 3),
        ('> x\n[1] "ACGT" "TTTT"\n[3] "GGCA"\n', 3, 3),
        ("$a\n[1] 2 1 2\n\n$b\n[1] 1 1 0\n", 2, 2),
        (",0\n0,ACGT\n1,TTGA\n", 2, 3),
        ("Generator matrix of a ternary code\n1011\n0110\n", 9, 2),
        ("$EXEC cycle\n1101000\n", 7, 4),
        ("1 2 4\n2 3 5\n3 4 6\n4 5 7\n1 5 6\n2 6 7\n1 3 7\n", 7, 4),
        ("AAACCTGA-1\nAAACGGGT-1\nTTTCGGGA-1\n", 3, 3),
    ],
)
def test_what_one_class_reads_all_read(path, content, size, distance):
    code = Code.read(path(content))
    assert (len(code), code.minimum_distance()) == (size, distance)


@pytest.mark.parametrize("content", ["ACGTAC # ACGTAA\nTTTTTT\n", ">a\nACGTAC\n>b\nTTTTTT\n;ACGTAA\n"])
def test_a_choice_that_would_not_take_the_word_is_not_offered(path, content):
    with pytest.raises(CodeFileError) as refusal:
        Code.read(path(content))
    assert choices_in(str(refusal.value)) == [{"comments": True}]


def test_format_picks_the_notation(path):
    with pytest.raises(CodeFileError, match="damaged JSON"):
        Code.read(path("ACGT\nTTTT\n"), format="json")
    assert list(Code.read(path("[[1, 2], [2, 3]]"), format="json,supports")) == ["110", "011"]
    assert list(Code.read(path("[[1, 2], [2, 3]]"), format="letters")) == ["12", "23"]
    assert list(Code.read(path("word\ndrow\n"), format="words")) == ["word", "drow"]


def test_input_past_the_limits_is_refused(path):
    np.save(array := io.BytesIO(), np.empty((10**8, 0)))
    for content in gzip.compress(b"ACGTAC\n" * 9_000_000, 1), array.getvalue():
        with pytest.raises(CodeFileError, match="limit of 2,000,000 words"):
            Code.read(path(content))


@pytest.mark.parametrize(
    "filler", [" ", "|", ",", "(", "[1 ", '"', "0 ", "/* ", "a", "<", "\\\\", "=", "n=1 ", "1,", "\t"]
)
def test_a_long_run_of_anything_is_answered(path, filler):
    """With quadratic time, this would take many minutes."""
    for content in f"[0 1 2]\n[1{filler * 50_000}2 0]\n", f"ACGT\nTTTT\n{filler * 50_000}?\n":
        try:
            assert len(Code.read(path(content))) == 2
        except CodeFileError as error:
            assert len(str(error)) < 1000


ODD_NAMES = [
    "#2",
    "a;b",
    "=1+1",
    "-x",
    "'q",
    'say "hi"',
    "a, b",
    "ACGT",
    "[Data]",
    "n=3",
    ">x y",
    "0011",
    "% 5",
    "\u00b5 \u2013 2",
]


@pytest.mark.parametrize("format", ["csv", "tsv", "fasta", "json"])
@pytest.mark.parametrize("alphabet", ["01", "ACGT", "+0-"])
def test_names_are_written_as_text_and_read_back(tmp_path, alphabet, format):
    words = [f"{k:06b}".translate(str.maketrans("01", alphabet[:2])) for k in range(len(ODD_NAMES))]
    for start in range(0, len(words), 3):
        code = Code(dict(zip(ODD_NAMES[start:], words[start:], strict=True)), alphabet=alphabet)
        code.write(file := tmp_path / "code", format)
        for kind in Code, *[BinaryCode] * (alphabet == "01"):
            again = kind.read(file)
            assert (list(again), again.names()) == (list(code), code.names())
        if format in ("csv", "tsv"):
            rows = csv.reader(file.read_text().splitlines(), delimiter="," if format == "csv" else "\t")
            assert not any(cell.startswith(("=", "+", "-", "@")) for row in rows for cell in row)


def test_names_stay_in_every_class(path):
    code = ConstantWeightCode.read(path("name,b1,b2,b3,b4\nActb,1,1,0,0\nGapdh,0,0,1,1\n"))
    assert code.names() == BinaryCode(code).extended().names() == Code(code).complement().names() == ["Actb", "Gapdh"]
