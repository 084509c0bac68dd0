"""Matrices of linear codes, titles, base blocks and the output of other tools: obeyed, or refused with the cause."""

import csv
import io
import json
import random
from itertools import product

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from helpers import DATA

from sage_cwsdp import BinaryCode, CodeFileError, ConstantWeightCode, CWSDPError, InvalidCode


def bits(*words):
    return [[int(bit) for bit in word] for word in words]


def table(rows, separator=" ", end="\n", start=""):
    return "".join(start + separator.join(map(str, row)) + end for row in rows)


def braces(rows):
    return str(rows).replace("[", "{").replace("]", "}")


def saved(save, *arguments, **options):
    save(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def mat(format="5", compressed=False, **variables):
    return saved(scipy.io.savemat, variables, format=format, do_compression=compressed)


def printed(rows):
    return table(rows, start="[", end="]\n")


def tex(rows, name="pmatrix", columns="", end=" \\\\\n"):
    return f"\\begin{{{name}}}{columns}{end[3:]}{table(rows, ' & ', end)[: -len(end)]}{end[3:]}\\end{{{name}}}"


def alist(rows, padded=False):
    halves = [[[i for i, bit in enumerate(row, 1) if bit] for row in half] for half in (zip(*rows, strict=True), rows)]
    weights = [list(map(len, half)) for half in halves]
    lines = [row + [0] * padded * (max(map(len, half)) - len(row)) for half in halves for row in half]
    return table([list(map(len, halves)), list(map(max, weights)), *weights, *lines])


G, H = bits("1000011", "0100101", "0010110", "0001111"), bits("1010101", "0110011", "0001111")
MORE_G, MORE_H = [*G, *bits("1100110")], [*H, *bits("1100110")]
WORDS = [list(word) for word in product((0, 1), repeat=7) if not (np.array(H) @ word % 2).any()]
HAMMING = BinaryCode(WORDS)
FANO = HAMMING.weight_class(3)
SOME = WORDS[:9]
SIGNS = [[1 - 2 * bit for bit in word] for word in WORDS]
PLUS_MINUS = [["+-"[bit] for bit in word] for word in WORDS]
FLAT = [bit for row in G for bit in row]
HEX = [f"0x{word:02x}" for word in HAMMING.integers()]

HAMMING_FILES = {
    "title": "Generator matrix\n" + table(G),
    "dependent rows": "Generator matrix:\n" + table(MORE_G),
    "repeated and zero rows": "# generator matrix\n" + table([*G, G[0], [0] * 7], ""),
    "with a bar": "The generator matrix G is\n" + table([[*row[:4], "|", *row[4:]] for row in G]),
    "with its shape": "# generator matrix\n4 7\n" + table(G),
    "with n k d": "# generator matrix\n7 4 3\n" + table(G),
    "spanned by": "The code is spanned by the following rows:\n" + table(MORE_G),
    "columns of bits": "# Generator matrix, n=7, k=4, d=3\n" + table(G, ","),
    "magma print": "[7, 4, 3] Hamming code (r = 3) Linear Code over GF(2)\nGenerator matrix:\n" + printed(G),
    "magma": f"C := LinearCode<GF(2), 7 | {str(MORE_G)[1:-1]}>;",
    "magma with a field": f"F := GF(2);\nC := LinearCode<F, 7 | {str(G)[1:-1]}>;",
    "magma in steps": f"M := Matrix(GF(2), 4, 7, {FLAT});\nC := LinearCode(M);\nd := MinimumDistance(C);",
    "codetables": "Construction of a linear code [7,4,3] over GF(2):\n[1]:  [7, 4, 3] Linear Code over GF(2)\n"
    f"     Construction from a stored generator matrix:\n\n{table(G, ', ', ' ]' + chr(10), '[ ')}"
    "\nlast modified: 2001-01-30\n",
    "sage": f"C = LinearCode(matrix(GF(2), {MORE_G}))",
    "sage in steps": f"M = matrix(GF(2), {G})\nC = codes.LinearCode(M)\n",
    "sage session": "sage: C = codes.HammingCode(GF(2), 3)\nsage: C.generator_matrix()\n" + printed(G),
    "sage space": "Vector space of degree 7 and dimension 4 over Finite Field of size 2\nBasis matrix:\n" + printed(G),
    "sage blocks": "Generator matrix\n[1 0 0 0|0 1 1]\n[0 1 0 0|1 0 1]\n"
    "[-------+-----]\n[0 0 1 0|1 1 0]\n[0 0 0 1|1 1 1]",
    "guava": f'C := GeneratorMatCode({MORE_G} * Z(2), "mine", GF(2));',
    "guava session": "gap> C := HammingCode(3, GF(2));\na linear [7,4,3]1 Hamming (3,2) code over GF(2)\n"
    "gap> Display(GeneratorMat(C));\n" + table(G, start=" ").replace("0", "."),
    "json": json.dumps({"n": 7, "k": 4, "d": 3, "generator_matrix": MORE_G}),
    "json type": json.dumps({"type": "generator matrix", "rows": MORE_G}),
    "json generators": json.dumps({"generators": MORE_G}),
    "c": f"static const int hamming_generator_matrix[4][7] = {braces(G)};",
    "checks": "Parity-check matrix\n" + table(H),
    "dependent checks": "# parity check matrix H of the [7,4,3] Hamming code\n" + table(MORE_H, ""),
    "check matrix with its shape": "Check matrix\n3 7\n" + table(H),
    "comment beside checks": "H = [ % parity-check matrix\n" + table(H, end=";\n") + "];",
    "guava checks": f"C := CheckMatCode({H}, GF(2));",
    "sage checks": f"H = matrix(GF(2), {H})\nC = codes.from_parity_check_matrix(H)",
    "json checks": json.dumps({"parityCheckMatrix": H}),
    "print-pchk": "\nParity check matrix in ham7.pchk (sparse format):\n\n0: 0 2 4 6\n1: 1 2 5 6\n2: 3 4 5 6\n",
    "latex checks": f"The parity-check matrix is\n\\[ H = {tex(H)}. \\]",
    "alist": alist(H),
    "padded alist": alist(MORE_H, padded=True),
    "alist with its rows first": alist(list(zip(*H, strict=True))),
    "mat checks": mat(parity_check=scipy.sparse.csc_matrix(np.array(H, dtype=float))),
    "words below a remark": "# Hamming code with parity-check matrix H\n" + table(WORDS),
    "words below a heading": "# Generator matrix\n# (left out)\n# Codewords:\n" + table(WORDS),
    "named": f"C = {tex(WORDS)}",
    "in dollars": f"$$C_{{7}} = {tex(WORDS, 'bmatrix', end=' ' + 2 * chr(92) + ' ')}$$",
    "sage latex": f"\\left({tex(WORDS, 'array', '{rrrr|rrr}')}\\right)",
    "sage latex of vectors": "\\left[" + table(WORDS, ",\\,", "\\right), ", "\\left(")[:-2] + "\\right]",
    "document": "\\documentclass{article}\n\\begin{document}\nOur 16 words are\n\\begin{equation}\\label{eq:1}\n"
    f"\\mathcal{{C}} =\n\\left[ {tex(WORDS, 'array', '{*{7}{c}}')} \\right],\n"
    "\\end{equation}\nas claimed.\n\\end{document}",
    "fonts": "\\begin{tabular}{@{}l@{}}" + table(HAMMING, "", "}$ \\\\[2pt]\n", "$\\mathtt{") + "\\end{tabular}",
    "drawn brackets": table(WORDS, start="\u239c", end="\u239f\n"),
    "suffixes": "#include <stdint.h>\nconst uint64_t t[16] = {" + "ULL, ".join(HEX) + "ULL};",
    "own type": f"typedef unsigned char bit;\n#define N 7\nstatic bit book[][N] =\n{braces(WORDS)};",
    "small suffixes": f"const unsigned short book[16][7] PROGMEM = {braces(WORDS).replace('1', '1u')};",
    "binary literals": "word_t const t[] = {" + ", ".join(f"0b{word[:3]}'{word[3:]}u" for word in HAMMING) + "};",
    "strings": "const char *t[16] = {" + json.dumps(list(HAMMING))[1:-1] + "};",
    "c++": f"constexpr std::array<std::array<int, 7>, 16> book{{{braces(WORDS)}}};",
    "java": f"private static final int[][] BOOK = new int[][] {braces(WORDS)};",
    "rust": "pub const BOOK: [u8; 16] = [" + "_u8, ".join(HEX) + "_u8];",
    "typed python": f"book: list[list[int]] = {WORDS}",
    "matlab display": ">> C\n\nC =\n\n" + table(WORDS, "     ", start="     "),
    "matlab logical": "C = logical([ ...\n" + table(WORDS, end="; ...\n") + "]);",
    "octave": "# Created by Octave 8.4.0\n# name: C\n# type: matrix\n# rows: 16\n# columns: 7\n" + table(WORDS),
    "wide matlab display": f"C =\n\n  16\u00d77 logical array\n\n"
    f"  Columns 1 through 6\n\n{table(w[:6] for w in WORDS)}\n"
    f"  Column 7\n\n{table(w[6:] for w in WORDS)}",
    "script": f"M = matrix(GF(2), {G}); C = LinearCode(M); print(C.minimum_distance())",
    "gap's field first": f"M := Z(2) * {G};;\nC := GeneratorMatCode(M, GF(2));",
    "casts and a function": "word t[16] = {(word)" + ", (word)".join(HEX) + "};\nint main(void) { return 0; }",
    "suffixes alone": "u,\n".join(HEX) + "u",
    "unpadded binary literals": "\n".join(map(bin, HAMMING.integers())),
    "numbered signs": table(([i, "".join(row)] for i, row in enumerate(PLUS_MINUS)), ","),
    "a column with exponents": table(([f"{word[0]}E+00", *word[1:]] for word in WORDS), ","),
    "a spreadsheet's title": "My report,,,,,,\n,,,,,,\n" + table(SIGNS, ","),
    "signs": table(PLUS_MINUS, ""),
    "signs from the last": table(PLUS_MINUS[::-1], ""),
    "spaced signs": "Hamming\n===\n" + table(PLUS_MINUS),
    "signs with a header": "7 16 3\n" + table(PLUS_MINUS, ""),
    "labelled signs": table(([f"w{i}", *row] for i, row in enumerate(PLUS_MINUS)), ","),
    "signs in json": json.dumps(["".join(row) for row in PLUS_MINUS]),
    "ones and dashes": table(PLUS_MINUS, "").replace("+", "1"),
    "units": table(SIGNS),
    "signed units": table([[f"{x:+}" for x in row] for row in SIGNS], ",").replace("-", "\u2212"),
    "units with names": table([[f"x{i}" for i in range(7)], *SIGNS], ","),
    "numbered units": table([f"{i}:", *row] for i, row in enumerate(SIGNS, 1)),
    "float units": table([f"{x:.18e}" for x in row] for row in SIGNS),
    "printed units": printed(SIGNS),
    "matlab units": "H = [" + table(SIGNS, end=";\n") + "]",
    "flat units": f"Matrix(Integers(), 16, 7, {[x for row in SIGNS for x in row]})",
    "latex signs": f"H = {tex(PLUS_MINUS)}",
    "npy units": saved(np.save, np.array(SIGNS)),
    "mat": mat(C=np.array(WORDS, dtype=float), n=7.0),
    "mat 4": mat("4", C=np.array(WORDS, dtype=float)),
    "compressed mat": mat(compressed=True, C=np.array(WORDS, dtype=bool)),
    "mat of cells": mat(C=np.array(list(HAMMING), dtype=object)),
    "mat struct": mat(result={"words": np.array(SIGNS), "d": 3}),
    "sparse npz": saved(scipy.sparse.save_npz, scipy.sparse.csr_matrix(WORDS)),
    "matrix market": saved(scipy.io.mmwrite, scipy.sparse.coo_matrix(WORDS)),
}


@pytest.mark.parametrize("name", HAMMING_FILES)
def test_the_hamming_code(path, name):
    assert BinaryCode.read(path(HAMMING_FILES[name])) == HAMMING


@pytest.mark.parametrize(
    "row",
    list(csv.DictReader((DATA / "binary_inputs/expected.csv").read_text().splitlines())),
    ids=lambda row: row["file"],
)
def test_samples(row):
    code = BinaryCode.read(DATA / "binary_inputs" / row["file"])
    assert (code.length(), code.minimum_distance(), len(code)) == (int(row["n"]), int(row["d"]), int(row["size"]))


@pytest.mark.parametrize("name", ["dependent rows", "magma", "checks", "alist"])
def test_a_constant_weight_code_takes_one_weight(path, name):
    file = path(HAMMING_FILES[name])
    assert ConstantWeightCode.read(file, w=3) == FANO
    with pytest.raises(CodeFileError, match=r"w=.*span=False"):
        ConstantWeightCode.read(file)


@pytest.mark.parametrize(
    "form",
    [
        "H = {}",
        "Hx = np.array({})",
        "# made from a parity-check matrix\n{}",
        '{{"H": {}}}',
        "H =\n\n{plain}",
        "H = {tex}",
    ],
)
@pytest.mark.parametrize("rows", [H, MORE_H])
def test_checks_are_never_spanned_by_mistake(path, form, rows):
    file = path(form.format(rows, plain=table(rows), tex=tex(rows)))
    for choices in ({}, {"span": True}):
        with pytest.raises(CodeFileError, match="parity_check=True"):
            BinaryCode.read(file, **choices)
    assert BinaryCode.read(file, parity_check=True) == HAMMING
    assert len(BinaryCode.read(file, span=True, parity_check=False)) == 8
    assert BinaryCode.read(file, span=False) == BinaryCode(rows)


def test_choices_that_contradict_the_file(path):
    with pytest.raises(CodeFileError, match="dual code"):
        BinaryCode.read(path(alist(H)), span=True)
    with pytest.raises(CodeFileError, match="speaks of a generator matrix"):
        BinaryCode.read(path(HAMMING_FILES["title"]), parity_check=True)
    with pytest.raises(ValueError, match="exclude each other"):
        BinaryCode.read(path(table(H)), span=True, parity_check=True)


@pytest.mark.parametrize("rows", [G, [row[::-1] for row in G], H])
def test_a_bare_matrix_gets_a_hint(path, rows):
    assert "span=True" in BinaryCode.read(path(table(rows))).reading
    assert "span" not in BinaryCode.read(path(table(SOME))).reading
    with pytest.raises(InvalidCode, match="span=True"):
        ConstantWeightCode.read(path(table(G)))


@pytest.mark.parametrize(
    "content",
    [
        f"Generator matrix\n{table(G)}\nParity-check matrix\n{table(H)}",
        f"# generator matrix\n{table(G)}# parity-check matrix\n{table(H)}",
        f"# generator matrix\nG = {G}\n# parity-check matrix\nH = {H}",
        f"Generator matrix\n{printed(G)}Codewords:\n{table(WORDS)}",
    ],
)
def test_each_heading_holds_for_its_own_rows(path, content):
    with pytest.raises(CodeFileError, match="holds 2 designs"):
        BinaryCode.read(path(content))
    assert BinaryCode.read(path(content), design=1) == BinaryCode.read(path(content), design=2) == HAMMING


@pytest.mark.parametrize(
    "form", ["{}", "# {}", "# {} code", "Hamming code {}", "{} Hamming code", "% A binary {}-code, by hand", "# code{}"]
)
@pytest.mark.parametrize("numbers", ["[7,4,{}]", "[7, 4, {}]_2", "(7,16,{})", "(7, 2^4, {})", "(7,4,{})"])
def test_titles_are_checked(path, form, numbers):
    true, false = (form.format(numbers.format(d)) + "\n" for d in (3, 4))
    assert BinaryCode.read(path(true + table(WORDS, ""))) == HAMMING
    with pytest.raises(InvalidCode, match="distance 3, less than 4, though line 1 states"):
        BinaryCode.read(path(false + table(WORDS, "")))
    with pytest.raises(CodeFileError, match=r"line 1 states.*14 words"):
        BinaryCode.read(path(true + table(WORDS[:14], "")))
    with pytest.raises(CodeFileError, match="line 1 states"):
        BinaryCode.read(path(true + table(([*word, 0] for word in WORDS), "")), n=8)
    with pytest.raises(InvalidCode, match="less than 4"):
        BinaryCode.read(path(false + table(G)), span=True)
    with pytest.raises(CodeFileError, match=r"line 1 states.*8 words"):
        BinaryCode.read(path(true + table(G[:3])), span=True)


@pytest.mark.parametrize("kind", [BinaryCode, ConstantWeightCode])
@pytest.mark.parametrize(
    "remark",
    [
        "(7,4,3) constant weight code",
        "(7,7,4,3) code",
        "(7,3,1) optical orthogonal code",
        "(7,3,1) difference set",
        "words of weight 3 in the [7,4,3] Hamming code",
        "shortened [8,4,4] code",
        "from the (8,16,4) code",
        "(0,1)-matrix",
        "matrix (7, 7)",
        "parity checks passed",
        "Basis of my thesis",
        "The generator matrix is in another file",
        "(1,3) Reed-Muller code, punctured",
        "group (1,2,3)(4,5,6)",
        "[0, 1, 3]",
        "shifts of the difference set {0,1,3} mod 7",
        "the words of weight 3, from the generator matrix",
    ],
)
def test_true_titles_and_prose_change_nothing(path, kind, remark):
    assert kind.read(path(f"# {remark}\n{table(FANO, '')}")) == FANO


@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"v": 13, "difference_family": [[0, 1, 4], [0, 2, 7]]}),
        json.dumps({"v": 13, "k": 3, "group": "Z13", "differenceFamily": [[0, 1, 4], [0, 2, 7]]}),
        json.dumps({"v": 13, "type": "difference family", "blocks": [[0, 1, 4], [0, 2, 7]]}),
        "v = 13\ndifference_family = [[0, 1, 4], [0, 2, 7]]",
        "(13,3,1) difference family\n0 1 4\n0 2 7\n",
        "# Cyclic difference family in Z_13\n{0,1,4}\n{0,2,7}\n",
        "Orbit representatives mod 13\n0 1 4\n0 2 7\n",
    ],
)
def test_difference_families(path, content):
    shifts = [{(point + i) % 13 for point in block} for block in ([0, 1, 4], [0, 2, 7]) for i in range(13)]
    assert ConstantWeightCode.read(path(content)) == BinaryCode(shifts)


def test_a_difference_set(path):
    assert len(ConstantWeightCode.read(path(json.dumps({"v": 13, "difference_set": [0, 1, 3, 9]})))) == 13


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps({"v": 9, "difference_family": [[0, 1, 2], [0, 3, 6]]}), "not equally frequent"),
        (json.dumps({"v": 9, "group": "Z3xZ3", "difference_family": [[0, 1, 3]]}), "no cyclic group"),
        (json.dumps({"difference_family": [[0, 1, 3]]}), "no modulus"),
        ("S(2,3,7)\n" + table(FANO.supports()[:6]), "gives 6 words"),
        ("(7,6,3) constant weight code\n1111000\n0001111\n1100011\n", "3 words of length 7 and weight 4"),
        ("[7,4,3] code\n" + table([*WORDS[:15], *bits("1111110")]), "no linear code"),
        ("Extended Hamming code [8,4,4]\n" + table([*word, sum(word) % 2] for word in WORDS[:15]), "15 words"),
        (json.dumps({"name": "(7,16,3) code", "words": SOME}), "9 words"),
        ("# generator matrix, k = 4, n = 7\n" + table(G[:3]), "k = 4, but .* 8 words"),
        ("[7,3] code\nParity-check matrix\n" + table(H), "16 words"),
        ("Generator matrix over GF(3)\n" + table(G), "q = 3, but is read over 2"),
        (f"LinearCode<GF(4), 7 | {str(G)[1:-1]}>", "q = 4, but is read over 2"),
        (f"C := Dual(LinearCode(Matrix(GF(2), {H})));", "Dual on line 1 is not carried out"),
        (f"C := EvenWeightCode(GeneratorMatCode({G}, GF(2)));", "not carried out"),
        ("Parity-check matrix\n" + table(zip(*H, strict=True)), 'layout="columns"'),
        ("Parity-check matrix\n" + "1" * 40, r"2\^39 words"),
        (f"G = {MORE_G}", "span=True"),
        (f"G = {tex(G)}, \\quad H = {tex(H)}", "2 designs"),
        (f"C = {tex([*SOME, [chr(92) + 'vdots']])}", "line 11"),
        (f"C = {tex(SOME)}^T", 'transposes.*layout="columns"'),
        (json.dumps({"parameters": [7, 16, 3], "words": SOME}), "9 words"),
        (json.dumps({"linear": True, "matrix": G}), "span=True"),
        (f"Columns 1 through 6\n{table(w[:6] for w in WORDS)}Column 7\n{table(w[6:] for w in SOME)}", "do not fit"),
        (json.dumps({"n": 7, "k": 4, "words": SOME}), "k = 4, but .* 9 words"),
        (json.dumps({"n": 7, "k": 4, "rows": G}), "span=True"),
        ("#DIV/0!" + table(SIGNS, ",")[1:], "line 1.*damaged"),
        (alist(H)[:-9], "cut short"),
        (alist(H).replace("4 5 6 7", "3 5 6 7"), "halves disagree"),
        (f"bit_t book[10][7] = {braces(SOME)};", "states book.10..7., but .* 9 words"),
        (table(SIGNS).replace("-1", "0", 1), "line 2: '0' is no sign"),
        ("+++x+++\n" + table(PLUS_MINUS[1:], ""), "line 1"),
        ("Hamming\n" + table(PLUS_MINUS[::-1], ""), "underline"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), "-v7"),
        (mat(C=np.array(WORDS))[:-9], "damaged"),
        (mat(G=np.array(G), H=np.array(H)), "2 designs.*'G'.*'H'"),
        ("# name: H\n# type: sparse matrix\n# nnz: 2\n1 2 1\n2 3 1\n", "sparse"),
        ("1,2,4\n2,,5\n3,4,6\n4,5,7\n", "line 2 has an empty field"),
        ("1;2;4\n;3;5\n3;4;6\n", "line 2 has an empty field"),
        ("1\t2\t4\n\t3\t5\n3\t4\t6\n", "line 2 has an empty field"),
        ("1\t2\t4\n2\t3\t\n3\t4\t6\n", "line 2 alone ends in an empty field"),
        ("p1,p2,p3\n1,2,4\n2,3,\n3,4,6\n", "line 3 alone ends in an empty field"),
        ('1,2,4\n2,"",5\n3,4,6\n', "line 2 has an empty field"),
        ("| 1 | 2 | 4 |\n| 2 |   | 5 |\n| 3 | 4 | 6 |\n", "line 2 has an empty field"),
        (tex([[1, 2, 4], [2, "", 5], [3, 4, 6]]), "line 3 has an empty field"),
        ("[[1,2,4],\n[2,,5],\n[3,4,6]]", "line 2.*empty entry"),
        ("B1: {1,2,4}\nB2: {,3,5}\nB3: {3,4,6}\n", "line 2.*empty"),
        ('id,block\n1,"1,2,4"\n2,"2,,5"\n3,"3,4,6"\n', "line 3.*empty"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(path, content, message):
    with pytest.raises(CodeFileError, match=message):
        BinaryCode.read(path(content))


def test_a_file_that_crashes_scipy(path):
    data = bytearray(mat(C=np.array(WORDS, dtype=float)))
    data[176] = 57  # the type of the entries
    with pytest.raises(CodeFileError, match="damaged"):
        BinaryCode.read(path(bytes(data)))


def test_empty_cells_that_lose_nothing(path):
    assert list(BinaryCode.read(path("1,2,4\n2,3,\n3,,\n"))) == ["1101", "0110", "0010"]
    assert list(BinaryCode.read(path(",1,2,,4\n,2,3,,\n,3,,,\n"))) == ["1101", "0110", "0010"]
    assert list(BinaryCode.read(path("1,2,4\n2,3,\n1,3,4\n"), format="supports")) == ["1101", "0110", "1011"]


def test_damage_gives_a_code_or_a_clear_error(path):
    draw, refused = random.Random(1), 0
    for sample in [sample for sample in HAMMING_FILES.values() if isinstance(sample, str)] * 3:
        data = bytearray(sample.encode())
        for _ in range(draw.randint(1, 3)):
            data[draw.randrange(len(data))] = draw.choice(b"01 9x,;:=[](){}<>\"'$.#\n\\&+-")
        try:
            assert BinaryCode.read(path(bytes(data))).reading
        except CWSDPError:
            refused += 1
    assert refused > len(HAMMING_FILES)
