import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sage_cwsdp import CodeFileError, ConstantWeightCode, CWSDPError
from sage_cwsdp.codes import words
from sage_cwsdp.codes.files import containers

FANO = ConstantWeightCode([{i, (i + 1) % 7, (i + 3) % 7} for i in range(7)])
BITS, SUPPORTS = list(FANO), [list(points) for points in FANO.supports()]
FROM_ONE = [[point + 1 for point in points] for points in SUPPORTS]
ROWS = [[int(bit) for bit in word] for word in BITS]


def table(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


LINE_FILES = {
    "bits": table(BITS, ""),
    "spaced": table(ROWS),
    "tabs": table(ROWS, "\t"),
    "csv": table([[f"x{i}" for i in range(7)], *ROWS], ","),
    "semicolons": table([[f'"{bit}"' for bit in row] for row in ROWS], ";"),
    "data frame": table([["", *range(7)], *([i, *row] for i, row in enumerate(ROWS))], ","),
    "numbered": table([f"{i}.", word] for i, word in enumerate(BITS, 1)),
    "floats": table([[f"{bit:.18e}" for bit in row] for row in ROWS]),
    "numeric header": "7 4 3 7\n" + table(BITS, ""),
    "supports": table(SUPPORTS),
    "supports from one": table(FROM_ONE, ", "),
    "braces": "".join(f"{set(points)}\n" for points in FROM_ONE),
    "hex": "$BASE=16\n" + "".join(f"{word:02X}\n" for word in FANO.integers()),
    "lower hex": "".join(f"0x{word:x}\n" for word in FANO.integers()),
    "decimal": "".join(f"{word}\n" for word in FANO.integers()),
    "cycle": "$EXEC cycle\n1101000\n",
    "orbit": "$EXEC orbit\n(0,1,2,\n3,4,5,6)\n..\n110 1000\n..\n",
    "python": f"code = {SUPPORTS}\n",
    "tuples": f"{[tuple(row) for row in ROWS]}\n",
    "strings": f"{BITS}\n",
    "gap": "blocks := [ " + ",\n  ".join(map(str, FROM_ONE)) + " ];;\n",
    "gap field": "return " + str(ROWS).replace("0", "0*Z(2)").replace("1", "Z(2)^0") + ";\n",
    "sage": f"M = matrix(GF(2), {ROWS})\n",
    "sage print": f"{FANO.matrix()}\n",
}
FILES = {**LINE_FILES, "json": json.dumps(ROWS, indent=1), "object": json.dumps({"n": 7, "blocks": FROM_ONE})}
SAVINGS = {
    "clean": lambda text: text.encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "comment": lambda text: ("# M\xf6bius, 3 rows\n" + text).encode("latin-1"),
}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "code").write_bytes(content if isinstance(content, bytes) else content.encode())
        return ConstantWeightCode.read(tmp_path / "code", **options)

    return read


@pytest.mark.parametrize("name", FILES)
def test_formats_however_saved(read, name):
    for saving, save in SAVINGS.items():
        assert read(save(FILES[name])) == FANO, saving


@pytest.mark.parametrize("name", LINE_FILES)
@pytest.mark.parametrize("title", ["Fano plane", "A(7,4,3) >= 7", "n=7, d=4, w=3", "7 words of length 7"])
def test_titles(read, name, title):
    assert read(f"{title}\n{LINE_FILES[name]}") == FANO


def test_brouwers_conventions(read):
    assert set(read("$EXEC orbit\n(0,1)\n..\n0101\n")) == {"0101", "0110"}
    assert set(read("$EXEC cycle 3 2\n100 10 10 1\n")) == {
        a + b + b + "1" for a in ("100", "010", "001") for b in ("10", "01")
    }
    assert read("$BASE=16\n3\n5\n", n=5).length() == 5


@pytest.mark.parametrize("format", ["bits", "supports", "hex", "csv", "json"])
@pytest.mark.parametrize("strings", [BITS, ["001100", "000110"], ["0100", "0010"], ["000"], ["110"], ["10", "01"]])
def test_written_files_read_back(tmp_path, format, strings):
    ConstantWeightCode(strings).write(tmp_path / "code", format)
    assert list(ConstantWeightCode.read(tmp_path / "code")) == strings


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no words"),
        ("#REF!,1,2\n0,3,4\n1,3,5\n", "line 1.*damaged"),
        ("about 0,1,2\n0,3,4\n1,3,5\n", "line 1.*damaged"),
        ("1100\n0011\n011\n", "line 3.*length 3"),
        ("1100\n0011\n1x00\n0101", "line 3"),
        ("11O0\n0011\n0101\n", "line 1.*'O'"),
        ("0 1 x\n0 3 4\n1 3 5\n", "line 1.*no point"),
        ("1100\n0011\nTotal: 2\n", "line 3"),
        ("3\n5\n6\n", "line 1.*format="),
        ("0 1 2\n0 3\n1 3 5\n", "line 2.*weight 2"),
        ("1100\n\n1100\n", "line 3.*repeats line 1"),
        ("[[0,1,2],\n[0,3,4]", "line 1.*never closed"),
        ("[[0,1,2],\n[0,3,open('x')]]", "line 2"),
        ("$BASE=7\n11\n", "line 1"),
        ("$EXEC orbit\n(0,9)\n..\n0101", "line 2.*n="),
        ("$EXEC orbit\n(0,1)\n0101", "line 1"),
        ("$EXEC cycle 9\n0101", "line 1"),
        ("0 1 2\n0 3 99999999999\n", "limit"),
        ("7 4 3\n1 2 4\n2 3 5\n3 4 6\n", "line 1.*header"),
        ('{"words": ["110", "01"]}', "word 2"),
        ("PK\x03\x04\0\0\0" + "x" * 50, "not text"),
        ("$EXEC cycle\n0101\n0101\n", "line 3.*repeats"),
        ("1100\n0011\n$EXEC cycle\n0101\n", "line 1"),
    ],
)
def test_faults_name_the_line(read, content, message):
    with pytest.raises(CWSDPError, match=message):
        read(content)


def test_options_settle_ambiguity(read):
    assert list(read("3\n5\n6\n", format="integers")) == ["011", "101", "110"]
    assert read("3\n5\n6\n", format="supports").weight() == 1
    assert list(read("1 2\n", format="supports0", n=4)) == ["0110"]


def test_limits(read, monkeypatch):
    with pytest.raises(CodeFileError, match="limit of 2,000,000"):
        read("01\n" * 2_100_000)
    monkeypatch.setattr(words, "MAX_WORDS", 10_000)
    with pytest.raises(CodeFileError, match="limit of 10,000"):
        read(f"$EXEC orbit\n(0,1)\n{tuple(range(60))}\n..\n{'01' * 30}\n")
    monkeypatch.setattr(containers, "MAX_FILE_BYTES", 10)
    with pytest.raises(CodeFileError, match="larger than the limit"):
        read("01\n" * 10)


@given(
    st.sampled_from(sorted(FILES)),
    st.lists(st.tuples(st.integers(0, 400), st.sampled_from(["", *"01 9x,[](){}\"'$.:\n"])), max_size=4),
)
def test_damage_gives_a_code_or_a_clear_error(tmp_path_factory, name, edits):
    text = FILES[name]
    for position, replacement in edits:
        text = text[: position % len(text)] + replacement + text[position % len(text) + 1 :]
    (path := tmp_path_factory.mktemp("damaged") / "code").write_text(text)
    try:
        assert len(ConstantWeightCode.read(path)) >= 1
    except CWSDPError as error:
        assert any(hint in str(error) for hint in ("line ", "word", "limit", "states", "column", "point"))
