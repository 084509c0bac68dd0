import gzip
import json

import numpy as np
import pytest
from helpers import DATA
from hypothesis import given
from hypothesis import strategies as st

from sage_cwsdp import Code, CodeFileError, InvalidCode
from sage_cwsdp.cli import main

WORDS = ["AACG", "CGTA", "GTAC", "TCGT"]
DIGITS = ["0012", "1230", "2301", "3123"]


def lines(pattern, words=WORDS, between=""):
    return "".join(pattern.format(between.join(word), i) + "\n" for i, word in enumerate(words, 1))


@pytest.fixture
def read(tmp_path):
    def read(content, **choices):
        (tmp_path / "code").write_bytes(content if isinstance(content, bytes) else content.encode())
        return Code.read(tmp_path / "code", **choices)

    return read


@pytest.mark.parametrize("q", [None, 4])
@pytest.mark.parametrize(
    "content",
    [
        lines("{}"),
        lines("{}").lower(),
        lines("{}").replace("T", "U"),
        lines("{}", DIGITS),
        lines("{}", DIGITS, " "),
        lines("{}", DIGITS, ","),
        lines("[{}],", DIGITS, ", "),
        lines("({})", DIGITS, ".0, "),
        lines("{}E+00", DIGITS, "E+00,"),
        "".join(f"{word[0]}E+00,{','.join(word[1:])}\n" for word in DIGITS),
        "Spring report,,,\n,,,\n" + lines("{}", DIGITS, ","),
        "Spring report,\n" + lines("BC{1},{0}"),
        lines("{1}: {0}", DIGITS),
        lines("{1}. {0}"),
        "barcode\n" + lines("{}"),
        "word\n" + lines("{}", DIGITS),
        "My barcodes, of 3 May\n\n" + lines("{}  # checked"),
        "# n=4, d=3, M=4\n" + lines("{}"),
        "\ufeffname,barcode\r\n" + lines("BC{1},{0}\r"),
        "Plate 1;;\n;;\nid;Sequence;GC\n" + lines('{1};"{0}";0,5'),
        "barcode,sequence\n" + lines("BC0{1},{0}"),
        "Sample_ID,index\n" + lines("S{1},{0}"),
        "#SampleID\tBarcodeSequence\tPrimer\n" + lines("S#{1}\t{0}\tGGGGGG"),
        lines("{0}\tsample {1}"),
        lines("BC{1} {0}"),
        "id,word\n" + lines("{1},{0}", DIGITS),
        "name,p1,p2,p3,p4\n" + lines("w{1},{0}", between=","),
        "id,p1,p2,p3,p4\n" + lines("{1},{0}", DIGITS, ","),
        ",0,1,2,3\n" + lines("{1},{0}", DIGITS, ","),
        lines("BC{1}\t{0}", between="\t"),
        "| name | barcode |\n|---|---|\n" + lines("| BC{1} | {0} |"),
        lines(">BC{1} some remark\n{0}"),
        ";old comment\n" + "".join(f">{word}\r\n{word[:3]}\r\n{word[3].lower()}\r\n\r\n" for word in WORDS),
        json.dumps(WORDS),
        json.dumps({"q": 4, "words": [list(map(int, word)) for word in DIGITS]}),
        json.dumps([{"name": f"BC{i}", "barcode": word} for i, word in enumerate(WORDS)]),
        json.dumps({f"BC{i}": word for i, word in enumerate(WORDS)}),
        lines("{}").encode("utf-16"),
        gzip.compress(lines("{}").encode(), mtime=0),
    ],
    ids=lambda content: repr(content[:25]),
)
def test_every_file_gives_the_same_code(read, content, q):
    assert list(read(content, q=q).numbered()) == DIGITS


@pytest.mark.parametrize(
    ("content", "choices", "message"),
    [
        ("ACGT\nACGN\nTTTT\n", {"q": 4}, "line 2: ACGN has 'N', which stands for several bases"),
        ("NNNN\nACGT\nTTTT\n", {}, "line 1: NNNN has 'N'"),
        ("ARGT\nACGT\nTTTT\n", {}, "line 1: ARGT has 'R'"),
        ("ACG\nACGT\nTTTT\n", {}, "line 1: 'ACG' could be a damaged word: the others have length 4"),
        ("0x12\n0120\n1111\n", {}, "line 1: 0x12 has 'x'"),
        ("012\n013\n", {"q": 3}, "line 2: 013 has '3'"),
        ("0 1 2\n0 1 13\n2 2 2\n", {"q": 3}, "line 2: 0 1 13 has '13'"),
        ("0 1\n0 1 2\n2 2 2\n1 1 0\n", {}, "line 1: '0 1' is no header"),
        ("0,1,1\n1,,2\n2,2,2\n", {}, "line 2 has an empty field"),
        ("name,barcode\na,ACGT\nb,\nc,TTTT\n", {}, "line 3 has an empty field"),
        ("name,barcode\na,#REF!\nb,ACGT\nc,TTTT\nd,GGGG\n", {}, "line 2"),
        ("BC1,\nBC2,ACGT\nBC3,TTTT\nBC4,GGGG\n", {}, "line 1: 'BC1' could be a damaged word"),
        ("#N/A\nACGT\nTTTT\nGGGG\n", {}, "line 1"),
        ("name,word\na,12\nb,1201\nc,2222\n", {}, "a on line 2: 12 has length 2"),
        (">a\nACGT\n>b\n>c\nTTTT\n", {}, "the record on line 3 has no word"),
        (">a\nACGT\n>b\nAC-T\n", {}, "b on line 3: AC-T has '-'"),
        ("name,i7,i5\na,ACGT,TTTT\nb,CCCC,GGGA\n", {}, 'column="2".*column="3".*layout="rows"'),
        ("0,1,2,3\n1,0,3,2\n3,3,3,3\n", {}, r"line 1 could be the numbers of the columns \(header=True\)"),
        ("tag\nACG\nTTT\n", {}, r"line 1: 'tag' could be a damaged word.*header=False"),
        ("Generator matrix\n1011\n0112\n", {}, "the field of the matrix could be GF.3. .q=3."),
        ("# M=3\n012\n120\n", {}, "line 1 states M = 3, but the file gives 2 words"),
        ("# q=4\n012\n120\n", {"q": 3}, "states q = 4, but is read over 3 letters"),
        ("@r1\nACGT\n+\nIIII\n", {}, "FASTQ"),
        ('{"words": ["AC", "GT"', {}, "line 1: the bracket . is never closed"),
        ("# nothing\n", {}, "holds no words"),
        ("name,barcode\n", {}, "holds no words"),
    ],
)
def test_broken_and_ambiguous_files_are_refused(read, tmp_path, content, choices, message):
    with pytest.raises(CodeFileError, match=message) as caught:
        read(content, **choices)
    assert str(caught.value).startswith(str(tmp_path / "code"))


def test_the_choices_pick_a_reading(read):
    two = "name,i7,i5\na,ACGT,TTTT\nb,CCCC,GGGA\n"
    assert list(read(two, column="i5")) == ["TTTT", "GGGA"] and read(two, column="i5").names() == ["a", "b"]
    assert list(read(two, column="2-3")) == list(read(two, n=8)) == ["ACGTTTTT", "CCCCGGGA"]
    assert len(read(two, layout="items")) == 4
    numbered = "0,1,2,3\n1,0,3,2\n3,3,3,3\n"
    assert [len(read(numbered, header=header)) for header in (True, False)] == [2, 3]
    assert list(read("012\n011\n", layout="columns")) == ["00", "11", "21"]
    assert read("0 11 3\n12 0 10\n").array().tolist() == [[0, 11, 3], [12, 0, 10]]
    assert len(read("0 0 0\n1 1 1\n2 2 2\n")) == 3 == read("0 0 0\n1 1 1\n2 2 2\n").length()
    assert read("(0, 1, z2)\n(z2 + 1, z2 + 1, 1)\n", q=4).minimum_distance() == 3


def test_invalid_codes_name_their_lines(read):
    with pytest.raises(InvalidCode, match=r"code: c on line 5 \(ACGT\) repeats a on line 1"):
        read(">a\nACGT\n>b\nTTTT\n>c\nacgt\n")
    with pytest.raises(InvalidCode, match=r"line 2 \(012\) and line 3 \(011\) .* though line 1 states d = 2"):
        read("# d=2\n012\n011\n")


def test_numpy_files(tmp_path):
    np.save(tmp_path / "code.npy", Code(DIGITS).array())
    assert list(Code.read(tmp_path / "code.npy")) == DIGITS


ALPHABETS = ["01", "012", "ACGT", "acgu", "TGCA", "ACGTN", "1234", "xyz", "aAbB", "+0-", "0123456789", "-1,0,1"]


@pytest.mark.parametrize("ending", ["txt", "csv", "tsv", "fasta", "json"])
@pytest.mark.parametrize("alphabet", [*ALPHABETS, range(16), range(200)], ids=str)
def test_what_is_written_reads_back(tmp_path, alphabet, ending):
    q = len(alphabet.split(",") if "," in alphabet else alphabet)
    random, path = np.random.default_rng(q), tmp_path / f"code.{ending}"
    for size, n in ((1, 1), (1, 4), (2, 2), (3, 3), (5, 1), (4, 4), (30, 2), (30, 7)):
        rows = random.permutation(np.unique(random.integers(q, size=(size, n)), axis=0))
        code = Code(rows, q=q, alphabet=range(q)).with_alphabet(alphabet)
        code.write(path)
        again = Code.read(path)
        assert again == code and again.alphabet == code.alphabet, path.read_text()


@given(st.integers(0, 10**6), st.sampled_from([WORDS, DIGITS]), st.sampled_from(["{}", "BC{1},{0}", ">BC{1}\n{0}"]))
def test_a_slip_in_a_word_never_loses_it(tmp_path_factory, seed, words, pattern):
    random, damaged = np.random.default_rng(seed), list(words)
    row, place = random.integers(4, size=2)
    damaged[row] = words[row][:place] + str(random.choice(["", "N", "x", "?", "77"])) + words[row][place + 1 :]
    (path := tmp_path_factory.mktemp("slip") / "code").write_text(lines(pattern, damaged))
    with pytest.raises(CodeFileError, match="line"):
        Code.read(path, q=4)


def test_the_stored_sample_opens():
    code = Code.read(DATA / "formats" / "v2-code.json")
    assert (list(code), code.names()) == (["ACGT", "CATG"], ["left", "right"])


def test_the_command(tmp_path, capsys):
    def check(content, *flags):
        (tmp_path / "code").write_text(content)
        status = main(["check", str(tmp_path / "code"), "--level", "johnson", *flags])
        return status, "".join(capsys.readouterr())

    table = "name,barcode\n" + lines("BC{1},{0}")
    status, text = check(table, "-q", "4")
    assert status == 0 and "Code of 4 words for A_4(4,4)" in text and "read as: the letters ACGT" in text
    status, text = check(table + "BC5,AACC\n", "-q", "4", "-d", "3")
    assert status == 1 and "BC1 on line 2 (AACG) and BC5 on line 6 (AACC) are at distance 1" in text
    assert check(table + "BC5,AACG\n", "-q", "4")[0] == 1
    status, text = check(table + "BC5,AACN\n", "-q", "4")
    assert status == 2 and "line 6" in text and "--alphabet" in text
    assert "4 words for A_4(4,4)" in check(lines("{}"))[1]
    assert "Code of 2 words for A(3,3)" in check("AAT\nTTA\n", "-q", "2")[1]
    assert "Code of 2 words for A(3,2)" in check("000\n011\n", "-q", "2")[1]
    assert "lengths up to 64" in check("A" * 70 + "\n" + "C" * 70, "-q", "4")[1]
    assert "256 words for A_4(4,1)" in check("1000\n0100\n0010\n0001\n", "-q", "4", "--span")[1]
    assert "4 words for A(5,3)" in check("2 2 2 1 1\n1 2 1 2 1\n2 1 1 1 2\n1 1 2 2 2\n", "-q", "2")[1]
