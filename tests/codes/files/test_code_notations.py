"""The notations in which codes are published, read by both classes."""

import bz2
import csv
import gzip
import io
import json
import lzma
import random
import zipfile

import numpy as np
import pytest
from helpers import DATA
from hypothesis import given
from hypothesis import strategies as st

from sage_cwsdp import BinaryCode, CodeFileError, ConstantWeightCode, CWSDPError, InvalidCode
from sage_cwsdp.codes.files import containers

FANO = BinaryCode([{i, (i + 1) % 7, (i + 3) % 7} for i in range(7)])
MIXED = BinaryCode(["0000000", *FANO, "1111111"])
BITS, SUPPORTS = list(FANO), [list(points) for points in FANO.supports()]
ONE = [[point + 1 for point in points] for points in SUPPORTS]
ROWS = [[int(bit) for bit in word] for word in BITS]
PLANE = [[int(p) for p in block] for block in "123 147 159 168 249 258 267 348 357 369 456 789".split()]  # noqa: SIM905
INCIDENCE = [[int(point in block) for block in PLANE] for point in range(1, 10)]


def table(rows, separator=" ", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


def saved(save, *arrays, **named):
    save(file := io.BytesIO(), *arrays, **named)
    return file.getvalue()


def braces(rows):
    return str(rows).replace("[", "{").replace("]", "}")


def bit_files(code):
    words = list(code)
    rows, size = [[int(bit) for bit in word] for word in words], len(words)
    flat, names = [bit for row in rows for bit in row], [f"b{i}" for i in range(7)]
    return {
        "matlab": "C = [\n" + table(rows, end=";\n") + "];\n",
        "matlab on a line": "C = [" + table(rows, end="; ")[:-2] + "]",
        "matlab without semicolons": "C = [\n" + table(rows) + "];\n",
        "pari": "M = Mat([" + table([[f"Mod({bit},2)" for bit in row] for row in rows], ",", ";")[:-1] + "])",
        "semicolons alone": table(rows, end="; "),
        "magma": f"M := Matrix(GF(2), {size}, 7, {flat});",
        "magma vectors": "{\n" + ",\n".join(f"    ({' '.join(word)})" for word in words) + "\n}\n",
        "sage with a shape": f"sage: matrix(GF(2), {size}, 7, {flat})",
        "guava": f'C := ElementsCode({json.dumps(words)}, "mine", GF(2));',
        "mathematica": braces(rows),
        "c": f"/* my code,\n 1 0 1 */\nstatic const int code[{size}][7] = {braces(rows)};",
        "script": f"import numpy as np\nn = 7\ncode = np.array({rows}, dtype=np.uint8)\n",
        "numpy print": str(np.array(rows)),
        "numpy floats": repr(np.array(rows, dtype=float)),
        "numpy booleans": repr(np.array(rows, dtype=bool)),
        "numpy strings": repr(np.array(words)),
        "numpy scalars": str([list(row) for row in np.array(rows)]),
        "python dictionary": str({"n": 7, "words": words}),
        "fence": f"Here is the code, of 3 that I found:\n\n```json\n{json.dumps({'words': words})}\n```\nEnjoy it.\n",
        "fenced table": "# Result\n```\n" + table(words, "") + "```\n",
        "records": json.dumps([{"id": i, "word": word} for i, word in enumerate(words)]),
        "json lines": "\n".join(json.dumps({"codeword": row, "ok": True}) for row in rows),
        "nested": json.dumps({"parameters": {"n": 7, "M": size}, "result": {"code": rows}, "tags": ["a"]}),
        "dots": table(rows).replace("0", "."),
        "latex": "\\begin{array}{ccccccc}\n" + table(rows, " & ", " \\\\\n") + "\\end{array}\n",
        "markdown": "| no | word |\n|---|:--|\n" + table([["", i, word, ""] for i, word in enumerate(words)], " | "),
        "names": table([f"c{i}x", word] for i, word in enumerate(words)),
        "spaced names": table(([f"item {i}", *row] for i, row in enumerate(rows)), ","),
        "labels": table(([f"word {i}:", *row] for i, row in enumerate(rows))),
        "remarks": table(([word, "found by hand"] for word in words), ","),
        "weights": table([word, word.count("1")] for word in words),
        "weights after bits": table([*row, sum(row)] for row in rows),
        "flag": table([["chosen", "codeword"], *([1, word] for word in words)], ","),
        "message": table([["message", "word"], *([f"{i:04b}", word] for i, word in enumerate(words))]),
        "series and flag": table([[*names, "valid"], *([*row, 1] for row in rows)], ","),
        "data frame print": table([["", *range(7)], *([i, *row] for i, row in enumerate(rows))], "  "),
        "n M d": f"7 {size} 3\n" + table(words, ""),
        "M": f"{size}\n" + table(rows),
        "parameters": f"(7,{size},3) code\n" + table(words, ""),
        "gzip": gzip.compress(table(words, "").encode()),
        "bzip2": bz2.compress(table(words, "").encode()),
        "xz": lzma.compress(table(words, "").encode()),
        "npy": saved(np.save, np.array(rows, dtype=bool, order="F")),
        "npy of strings": saved(np.save, np.array(words, dtype="S")),
        "npy of numbers": saved(np.save, np.array(code.integers())),
        "npz": saved(np.savez_compressed, n=7, incidence=np.array(rows, dtype=float)),
        "hex with names": table(([f"item{i}", hex(word)] for i, word in enumerate(code.integers())), ","),
    }


SUPPORT_FILES = {
    "magma design": f"D := Design< 2, 7 | {braces(ONE)[1:-1]} >;",
    "magma sets": "{@ " + braces(ONE)[1:-1] + " @}",
    "gap design": f"D := BlockDesign(7, {ONE});",
    "gap record": f"rec( autGroup := Group([ (1,2,3) ]), blockSizes := [ 3 ], blocks := {ONE}, v := 7 )",
    "sage structure": f"IncidenceStructure({list('abcdefg')}, {[['abcdefg'[p] for p in s] for s in SUPPORTS]})",
    "listed points": json.dumps({"points": list(range(10, 17)), "blocks": [[p + 10 for p in s] for s in SUPPORTS]}),
    "assigned blocks": "".join(f"B{i} = {set(block)}\n" for i, block in enumerate(ONE)),
    "labelled blocks": "".join(f"Block {i}: {set(block)}\n" for i, block in enumerate(ONE)),
    "named lists": "".join(f"B{i} {','.join(map(str, block))}\n" for i, block in enumerate(ONE, 1)),
    "numbered sets": "".join(f"{i}. {set(block)}\n" for i, block in enumerate(ONE, 1)),
    "matlab": "B = [" + table(ONE, end=";\n") + "]",
    "matlab without semicolons": "B = [\n" + table(ONE) + "]",
    "several": table(
        [[" ".join(map(str, block)) for block in ONE[:4]], [" ".join(map(str, b)) for b in ONE[4:]]], "; "
    ),
    "several with commas": " ".join(",".join(map(str, block)) for block in ONE),
    "quoted cell": table([["id", "block", "ok"], *([i, f'"{str(b)[1:-1]}"', 1] for i, b in enumerate(ONE))], ","),
    "point columns": table([["block", "p1", "p2", "p3"], *([i, *b] for i, b in enumerate(ONE, 1))], ","),
    "letters": table([["abcdefg"[p] for p in block] for block in SUPPORTS]),
    "joined letters": "Fano plane\n" + table([["ABCDEFG"[p] for p in block] for block in SUPPORTS], "", " "),
    "digits of a stated length": "2-(7,3,1) design\n" + table(ONE, "", " "),
    "infinity": table(SUPPORTS).replace("6", "inf"),
    "v k t": "7 3 2\n" + table(ONE),
    "v b": "7 7\n" + table(ONE),
    "t v k lambda": "2 7 3 1\n" + table(ONE),
    "base block": "Base block mod 7\n0 1 3\n",
    "modulus": "{0, 1, 3} (mod 7)\n",
    "base record": json.dumps({"group": "Z7", "base_blocks": [[0, 1, 3]]}),
    "npy": saved(np.save, np.array(ONE)),
    "latex": "\\{" + "\\}, \\{".join(",".join(map(str, block)) for block in ONE) + "\\}",
}


both = pytest.mark.parametrize("kind", [ConstantWeightCode, BinaryCode])
PICKS = {
    "three_words_a_line.txt": {"layout": "items"},
    "incidence_v_b.inc": {"layout": "columns"},
    "digit_blocks.txt": {"format": "characters"},
}


@both
@pytest.mark.parametrize(
    "row", list(csv.DictReader(io.StringIO((DATA / "inputs/expected.csv").read_text()))), ids=lambda r: r["file"]
)
def test_samples(kind, row):
    file, pick = DATA / "inputs" / row["file"], PICKS.get(row["file"], {})
    for name, value in pick.items():
        with pytest.raises(CodeFileError, match=rf'could be .*\({name}="{value}"\), or '):
            kind.read(file)
    code = kind.read(file, **pick)
    found = (code.length(), code.minimum_distance(), {word.count("1") for word in code}, len(code))
    assert found == (int(row["n"]), int(row["d"]), {int(row["w"])}, int(row["size"]))


@pytest.mark.parametrize("name", bit_files(FANO))
def test_bits(path, name):
    assert ConstantWeightCode.read(path(bit_files(FANO)[name])) == FANO
    assert BinaryCode.read(path(bit_files(MIXED)[name])) == MIXED


@both
@pytest.mark.parametrize("name", SUPPORT_FILES)
def test_supports(path, kind, name):
    assert kind.read(path(SUPPORT_FILES[name])) == FANO


AMBIGUOUS = [
    (table([word, 1] for word in BITS), {"column": 1}, 7, {"layout": "rows"}, 8),
    (table([f"{i:03b}", word] for i, word in enumerate(BITS)), {"column": 2}, 7, {}, 0),
    ("1100 0011\n1010 0101\n", {"layout": "items"}, 4, {"layout": "rows"}, 8),
    ("1 2 | 3 4\n1 3 | 2 5\n", {"layout": "items"}, 5, {"layout": "rows"}, 5),
    ("8 4 3\n" + table(ONE), {"header": True}, 8, {"header": False}, 8),
    ("124\n235\n346\n457\n", {"format": "characters"}, 7, {"format": "supports"}, 457),
    ("013A\n124B\n235C\n", {"format": "characters"}, 9, {}, 0),
    ("7 11 13\n14 19 21\n", {"format": "integers", "layout": "items"}, 5, {"format": "supports"}, 21),
    (table([i, *block] for i, block in enumerate(PLANE, 1)), {"column": "2-4"}, 9, {}, 0),
    ("9 12\n" + table(INCIDENCE), {"layout": "columns"}, 9, {"layout": "rows"}, 12),
    ("# taken from a generator matrix\n" + table(ROWS[:4]), {"span": False}, 7, {}, 0),
]


@both
@pytest.mark.parametrize(("content", "pick", "length", "other", "other_length"), AMBIGUOUS)
def test_two_readings_are_named_and_picked(path, kind, content, pick, length, other, other_length):
    with pytest.raises(CodeFileError, match="could be") as refusal:
        kind.read(path(content))
    for name, value in [*pick.items(), *other.items()]:
        assert f"{name}={value}" in str(refusal.value).replace('"', "")
    assert kind.read(path(content), **pick).length() == length
    assert not other or kind.read(path(content), **other).length() == other_length


def test_what_settles_a_doubt(path):
    assert len(BinaryCode.read(path("1100 0011\n1010 0101\n"), n=4)) == 4
    assert len(BinaryCode.read(path("# n=8\n1100 0011\n1010 0101\n"))) == 2
    assert len(BinaryCode.read(path(table([BITS[:4], BITS[4:]])))) == 7
    assert ConstantWeightCode.read(path(" ".join(BITS))) == FANO
    grouped = table([word[:3], word[3:]] for word in BITS)
    assert ConstantWeightCode.read(path(grouped)) == FANO == BinaryCode.read(path(grouped), layout="rows")
    stated = json.dumps({"v": 9, "b": 12, "incidence": INCIDENCE})
    assert BinaryCode.read(path(stated)) == BinaryCode(PLANE)
    assert ConstantWeightCode.read(path("9 11\n" + table(row[1:] for row in INCIDENCE))) == BinaryCode(PLANE[1:])
    with pytest.raises(InvalidCode, match='layout="columns"'):
        ConstantWeightCode.read(path(table(row[1:] for row in INCIDENCE)))


def test_generator_matrices(path):
    magma = path(f"C := LinearCode<GF(2), 7 | {str(ROWS[:4])[1:-1]}>;")
    assert BinaryCode.read(magma) == BinaryCode.read(magma, span=True)
    assert BinaryCode.read(magma, span=True).weight_distribution() == {0: 1, 3: 7, 4: 7, 7: 1}
    assert ConstantWeightCode.read(magma, w=3, span=True) == FANO
    with pytest.raises(CodeFileError, match="w="):
        ConstantWeightCode.read(magma, span=True)


@pytest.mark.parametrize("form", ["7 4 3\n{}", "7 4\n{}", "[7,4,3] Hamming code\n{}", "G = [\n{}]"])
def test_a_possible_basis_is_not_taken_for_an_unrestricted_code(path, form):
    file = path(form.format(table(ROWS[:4])))
    with pytest.raises(CodeFileError, match="span=True"):
        BinaryCode.read(file)
    assert len(BinaryCode.read(file, span=True)) == 16 and len(ConstantWeightCode.read(file)) == 4


def test_supports_of_several_sizes(path):
    assert list(BinaryCode.read(path("0 1 3\n0\n{}\n1 2\n"))) == ["1101", "1000", "0000", "0110"]
    assert list(BinaryCode.read(path("1: 1 2 4\n2: 3\n"))) == ["1101", "0010"]


SEVERAL = {
    "lists": str([ONE, PLANE]),
    "assignments": f"A := {ONE};\nB := {PLANE};",
    "records": f"[ rec( v := 7, blocks := {ONE} ),\n rec( v := 9, blocks := {PLANE} ) ]",
    "json": json.dumps({"designs": [{"v": 7, "blocks": ONE}, {"v": 9, "blocks": PLANE}]}),
    "keys": json.dumps({"small": BITS, "large": list(BinaryCode(PLANE))}),
    "titles": f"Design 1\n{table(ONE)}\nDesign 2\n{table(PLANE)}",
    "comments": f"# n=7 d=4\n{table(ONE)}# n=9 d=4\n{table(PLANE)}",
    "fences": f"First:\n```\n{table(ONE)}```\nSecond:\n```python\n{PLANE}\n```\n",
    "npz": saved(np.savez, a=np.array(ROWS), b=np.array(PLANE)),
}


@both
@pytest.mark.parametrize("name", SEVERAL)
def test_several_designs(path, kind, name):
    file = path(SEVERAL[name])
    with pytest.raises(CodeFileError, match=r"holds 2 designs.*design=1"):
        kind.read(file)
    assert (kind.read(file, design=1), kind.read(file, design=2)) == (FANO, BinaryCode(PLANE))
    with pytest.raises(CodeFileError, match="no design '3'"):
        kind.read(file, design=3)


def test_designs_in_paragraphs_and_classes(path):
    for separator, message in ("\n", "holds 2 designs"), ("7 7\n", "line 9"):
        with pytest.raises(CodeFileError, match=message):
            ConstantWeightCode.read(path(separator + table(ONE) + separator + table(ONE[::-1])))
    halves = path(table(PLANE[:6]) + "\n" + table(PLANE[6:]))
    assert "2 paragraphs" in BinaryCode.read(halves).reading and len(BinaryCode.read(halves, design=2)) == 6
    assert BinaryCode.read(path(str([SUPPORTS[1:3], SUPPORTS[:1] + SUPPORTS[3:]])), design="all") == FANO
    assert BinaryCode.read(path(SEVERAL["keys"]), design="small") == FANO


@both
@pytest.mark.parametrize(
    ("content", "error", "message"),
    [
        (json.dumps({"v": 6, "blocks": ONE}), CodeFileError, "at least 7, but the file states v = 6"),
        (json.dumps({"n": 7, "v": 8, "blocks": ONE}), CodeFileError, "v = 8, but .* length 7"),
        (json.dumps({"size": 8, "words": BITS}), CodeFileError, "size = 8, but the file gives 7 words"),
        (json.dumps({"d": 6, "words": BITS}), InvalidCode, "distance 4, less than 6, though the file states d = 6"),
        (json.dumps({"k": 4, "blocks": ONE}), InvalidCode, "weight 3, but the file states k = 4"),
        (json.dumps({"v": 13, "base_blocks": [[0, 1, 4]]}), CodeFileError, "base blocks"),
        (json.dumps({"n": 13, "group": "Z13", "size": 26, "base_blocks": [[0, 1, 4]]}), CodeFileError, "13 words"),
        ("# n=8, d=4, w=3\n" + table(BITS, ""), CodeFileError, "line 1 states n = 8, but .* length 7"),
        ("A(7,4,3) >= 7\n" + table(BITS[:6], ""), CodeFileError, ">= 7, but the file gives 6"),
        ("7 4 3 7\n" + table(BITS[:6], ""), CodeFileError, "line 1 states 7 4 3 7, but .* 6 words"),
        ("7 6 3\n" + table(BITS, ""), InvalidCode, "less than 6, though line 1 states"),
        (f"v := 6;\nB := {ONE};", CodeFileError, "states v = 6"),
        (repr(np.eye(40, dtype=int)), CodeFileError, "left out in printing"),
        (gzip.compress(table(BITS).encode())[:-9], CodeFileError, "damaged gzip"),
        (saved(np.save, np.array([{1}], dtype=object)), CodeFileError, "pickled"),
        (saved(np.save, np.array(ROWS))[:-9], CodeFileError, "damaged"),
        (saved(np.save, np.array(ROWS)).replace(b"(7, 7), }      ", b"(7, 7777777), }"), CodeFileError, "cut short"),
        (table(ROWS, end="; ").replace("1 ", "", 1), CodeFileError, "has length 6, but"),
        (" ".join(BITS)[:-1], CodeFileError, "has length 6, but"),
        (table(ROWS).replace("0", ".").replace("1 .", "1 x", 1), CodeFileError, "line 1"),
        ("a. b d\nb c e\nc d f\na e f\n", CodeFileError, "line [12]"),
        ("1100 found first\n0110,by hand\n0011,by hand\n", CodeFileError, "line 1.*damaged"),
        (table(BITS, "") + "# 8 words\n", CodeFileError, "line 8 states 8 words"),
        ("1 2 4; 2 3 =5\n1 5 6; 2 6 7\n3 4 6; 1 3 7\n", CodeFileError, "line 1.*damaged"),
        ("x 11000\ny 01100\nz 001\n10\n", CodeFileError, "line 4 has an empty field"),
        ("B$ = {1, 2}\nB1 = {2, 3}\nB2 = {3, 4}\n", CodeFileError, "line 1"),
        ("(n,M) = (7,8)\n" + table(BITS, ""), CodeFileError, "line 1 states .n,M. = .7,8."),
        ("1 1 0\n0 1 1\n1 0 " + "1.00000000" * 50 + "x\n", CodeFileError, "line 3"),
        ("[" * 5000, CodeFileError, "limit"),
        ("0 1 2\n0 3 4\n1 3 a\n", CodeFileError, "line 3"),
        ("1 1 0 0 0\n0 1 1 0 0\n0 0 1 1 2\n1 0 0 1 0\n", CodeFileError, "line 3"),
        ("id,word\n1,1100\n2\n3,0011\n", CodeFileError, "line 3"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_contradictions_and_damage(path, kind, content, error, message):
    with pytest.raises(error, match=message):
        kind.read(path(content))


@pytest.mark.parametrize(
    "remark",
    [
        "shortened from A(8,4,4) >= 14",
        "the n=24 Golay code gave this",
        "seed=5 time=3",
        "v=1",
        "previous record: size 6",
    ],
)
def test_prose_states_nothing(path, remark):
    assert ConstantWeightCode.read(path(f"# {remark}\n{table(BITS, '')}")).reading == "bits"


@both
@pytest.mark.parametrize(
    "title",
    [
        "A(7,4,3)",
        "S(2,3,7)",
        "2-(7,3,1)",
        "(7,3,1)-BIBD",
        "STS(7)",
        "(n,d,w) = (7,4,3)",
        "n, d, w = 7, 4, 3",
        "2024-03-05 12:30:11",
        "Run 3 of 2026-03-05",
    ],
)
def test_titles_with_numbers(path, kind, title):
    for body in (table(BITS, ""), table(ROWS, ","), table(ONE), str(ONE)):
        assert kind.read(path(f"{title}\n{body}")) == FANO


def test_unpacking_keeps_to_the_limit(path, monkeypatch):
    monkeypatch.setattr(containers, "MAX_FILE_BYTES", 2000)
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("a.npy", b"0" * 5000)
    for content in (gzip.compress(b"01\n" * 5000), archive.getvalue()):
        with pytest.raises(CodeFileError, match="larger than the limit"):
            BinaryCode.read(path(content))


@pytest.mark.parametrize("choice", [{"layout": "up"}, {"header": "no"}, {"colum": 1}, {"column": 9}, {"n": 8}])
def test_wrong_choices(path, choice):
    with pytest.raises((ValueError, TypeError), match=next(iter(choice))):
        BinaryCode.read(path(table(BITS, "")), **choice)


@pytest.mark.parametrize("format", ["bits", "supports", "hex", "csv", "json"])
@given(st.integers(1, 12), st.lists(st.integers(0, 2**12), min_size=1, max_size=6))
def test_any_written_code_reads_back(tmp_path_factory, format, n, numbers):
    code, file = BinaryCode(list({number % 2**n: 0 for number in numbers}), n), tmp_path_factory.getbasetemp() / "code"
    code.write(file, format)
    assert list(BinaryCode.read(file)) == list(code)


@both
def test_damage_gives_a_code_or_a_clear_error(path, kind):
    draw, outcomes = random.Random(1), set()
    for sample in [*bit_files(MIXED).values(), *SUPPORT_FILES.values(), *SEVERAL.values()] * 5:
        data = bytearray(sample if isinstance(sample, bytes) else sample.encode())
        for _ in range(draw.randint(1, 3)):
            data[draw.randrange(len(data))] = draw.choice(b"01 9x,;:=[](){}<>\"'$.#\n")
        try:
            outcomes.add(bool(kind.read(path(bytes(data))).reading))
        except CWSDPError as error:
            outcomes.add(type(error))
    assert outcomes - {InvalidCode} == {True, CodeFileError}
