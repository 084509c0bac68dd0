"""Accounts and bundles for codes over q letters."""

import re
import sys
from fractions import Fraction

import pytest
from helpers import DATA, run
from typesetting import compile_latex

from sage_cwsdp import Assumption, BinaryCode, Certificate, Code, CodeBound, InvalidCode, Program
from sage_cwsdp.cell import Cell
from sage_cwsdp.certificate import load_proof
from sage_cwsdp.explain import inequalities, sections

SAMPLES = DATA / "formats"


def prose(proof):
    return " ".join(proof.explain().split())


@pytest.mark.parametrize(
    ("label", "words"),
    [
        (("count", 3, 5, 2, 3), "with the letter of word 1 at 2 points of $R_{0}$ and another letter at 3 points of"),
        (("count", 2, 2, 3, 0, 2, 0, 1, 2), "2 words at distance 3, with $|R_{00}| = 2$ and $|R_{01}| = 3$."),
        (("count", 2, 2, 3, 0, 2, 0, 1, 2), "another letter at 2 points of $R_{00}$, the letter of word 2 at 1 point"),
        (("shorten", 9, 5, 0, 1), "with a given other letter at 1 given point of $R_{0}$. Then $N \\le 9$."),
        (("integer", 5, 2), "$D$ is empty. $N$ counts the code words with a given letter at 2 given points."),
        (("capped", 9, 4, 1), "$x_D (N - 4) (N - 5) (9 - N)$"),
        (("double", 0, 2, 0), "$N$ counts all words."),
        (("size", 19, 0, 1, 1, 2, 1), "3 words at distances 4, 4 and 3"),
    ],
)
def test_an_instance_says_what_its_label_means(label, words):
    assert words in inequalities.AroundLetters.instance(label, CodeBound(5, 3, q=3).program("A3"))


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("v5-strengthened.cert", ["the space is the set of all q^n words", "Hamming's bound", "Instance, for A_"]),
        ("v5-schrijver.cert", ["See [GST2006].", "V is made in two steps"]),
        ("v5-binary-pairs.cert", ["Level pairs has variables for codes of at most 4 words", "See [LPS2017]."]),
        ("v5-cases.cert", ["Case 1. The codes with A_3 = 0"]),
        ("v1-qary.range", ["Among the codes over 3 letters of length 5 and"]),
    ],
)
def test_an_account_has_the_words_of_its_space(name, phrases):
    text = prose(load_proof(SAMPLES / name))
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert ("bits" in text) == ("binary" in name) and not re.search(r"[\\$`]|\[@", text.partition("As BibTeX")[0])


def test_the_chain_of_recursions_reaches_each_bound():
    facts = (Assumption(Cell(7, 5, q=5), 57, "a guess"),)
    cells = [Cell(n, d, q=q) for n in (0, 4, 8, 11) for d in (0, 2, 5, 6, 9) for q in (3, 5, 6)]
    for program in (Program(cell, "johnson", assumptions=facts) for cell in cells):
        proved, chain = program.ambient.recursive_bound(program.johnson), list(sections.chain(program))
        values = [int(re.findall(r"(?:^\S+ \\le|lowers this to) (\d+)", line)[-1]) for line in chain]
        assert values[0] == proved and all(f"cdot {used}$" in line for line, used in zip(chain, values[1:]))  # noqa: B905
    [line] = sections.chain(Program(Cell(8, 6, q=6), "johnson", assumptions=facts))
    assert line.endswith("$A_5(7,5) \\le 57$, after deleting 1 point and keeping 5 letters at each point.")


def test_latex_compiles_and_has_braces_for_many_letters(tmp_path):
    many = CodeBound(6, 4, q=12).solve("johnson", assume={(6, 4): 1700}).certificate
    assert many._latex_().startswith(r"A_{12}(6,4) \le 1700") and "A_12" not in many.explain("latex")
    proofs = [load_proof(SAMPLES / name) for name in ("v5-strengthened.cert", "v5-cases.cert", "v1-qary.range")]
    bodies = [re.split(r"\\(?:begin|end)\{document\}", proof.explain("latex"))[1] for proof in proofs]
    compile_latex(many.explain("latex").replace("\\end{document}", "".join(bodies) + "\\end{document}"), tmp_path)


@pytest.mark.parametrize(
    ("q", "code", "second_line", "said"),
    [(4, Code(["AAA", "CCC", "GGG", "TTT"]), "111", "A_4(3,3) = 4"), (11, BinaryCode(["000", "111"]), "1 1 1", ">= 2")],
)
def test_a_bundle_proves_both_bounds(q, code, second_line, said, tmp_path):
    folder = Certificate(Cell(3, 3, q=q), "johnson", Fraction(q)).bundle(tmp_path, code=code)
    assert (folder / f"3-3-q{q}.cert").exists() and (folder / "code.txt").read_text().splitlines()[1] == second_line
    child = run(sys.executable, "-I", "-S", folder / "check.py", cwd="/", env={})
    assert child.returncode == 0 and said in child.stdout, child.stdout + child.stderr


@pytest.mark.parametrize(("words", "reason"), [(["AAA", "CCC", "GGG", "TTT"], "letters"), (["012", "010"], "distance")])
def test_a_bundle_refuses_a_code_that_does_not_fit(words, reason, tmp_path):
    with pytest.raises(InvalidCode, match=rf"does not fit A_3\(3,3\): .*{reason}"):
        Certificate(Cell(3, 3, q=3), "johnson", Fraction(3)).bundle(tmp_path, code=Code(words))
