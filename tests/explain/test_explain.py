import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest
from helpers import DATA, ROOT
from typesetting import compile_latex

from sage_cwsdp import Assumption, Certificate, CodeBound, CWBound, InvalidCertificate, Program, Range
from sage_cwsdp.cell import Cell
from sage_cwsdp.certificate import load_proof
from sage_cwsdp.explain import inequalities, sections, spaces
from sage_cwsdp.explain.references import WORKS
from sage_cwsdp.model.inequalities.catalogue import KINDS
from sage_cwsdp.model.levels import LEVELS
from sage_cwsdp.model.spaces import SPACES
from sage_cwsdp.proof.claim import claimed_program, with_all_steps

RECORDS, FORMATS = ROOT / "sage_cwsdp" / "data" / "certificates", DATA / "formats"


def prose(proof, **options):
    return " ".join(proof.explain(**options).split())


def by_recursions(cell, *premises, assumptions=()):
    draft = Certificate(cell, "johnson", Fraction(0), premises=premises, assumptions=assumptions)
    program = claimed_program(draft)
    return replace(draft, upper=Fraction(program.ambient.recursive_bound(program.johnson)))


@pytest.fixture(scope="module")
def every_kind():
    """A claim that has all kinds of inequality, all levels' matrices and both spaces among its premises."""
    premises = [Certificate.load(RECORDS / f"{name}.cert") for name in ("27-10-7", "26-8-7", "24-10-8", "22-6")]
    premises += [Certificate.load(FORMATS / f"{name}.cert") for name in ("v1-schrijver", "v3-A5b1", "v4-cases")]
    return by_recursions(Cell(28, 10), *premises)


def test_every_kind_level_and_space_has_its_text():
    assert set(inequalities.TEXTS) == set(KINDS)
    assert set(sections.FAMILIES) == {family for level in LEVELS.values() for family in level.families}
    assert set(spaces.WORDINGS) == set(SPACES)


def test_each_kind_is_counted_and_has_an_instance(every_kind):
    text = prose(every_kind, verify=False)
    distinct = {step.statement(): step for step in with_all_steps([every_kind])}
    counts = Counter(label[0] for step in distinct.values() for label in step.cuts)
    assert set(counts) == set(KINDS) and text.count("Instance, for A(") == len(KINDS)
    assert all(f"Kind {name} ({count} in premises)" in text for name, count in counts.items())
    assert not re.search(r"[\\$`]|\[@", text.partition("As BibTeX")[0])


@pytest.mark.parametrize(
    ("label", "words"),
    [
        (
            ("count", 9, 6, 3, 2, 1),
            "$|R_{0}| = 6$ and $|R_{1}| = 3$. $N$ counts the code words with weight 2 on $R_{0}$",
        ),
        (
            ("shorten", 4, 6, 3, 0, 1, 2, 0),
            "one at 1 given point in $R_{1}$, and are zero at 2 given points in $R_{0}$",
        ),
        (("anticode", 0, 4, 2, 2, 1, 0, 2, 0, 0), "2 words at distance 4, with $|R_{00}| = 4$, $|R_{10}| = 2$"),
        (("anticode", 0, 4, 2, 2, 1, 0, 2, 0, 0), "Take 2 points in $R_{10}$"),
        (
            ("sphere", 3, 2, 6, 3, 1, 2),
            "distance 2 from $z$. Then $N \\le 3$, and $N = 0$ if a code word is at a distance below 2",
        ),
        (("capped", 4, 0, 9, 1, 0), "$x_D N (N - 1) (4 - N)$"),
        (("double", -1, 3, 9, 0, 1), "$x_D (N + 1) N (N - 3) (N - 4)$"),
        (
            ("parity", 13, 2, 1, 2, 3, 0, 0, 0, 0, 0, 0),
            "3 words of weight 2. Their $|\\chi(c)|^2$ add up to at least 3.",
        ),
    ],
)
def test_an_instance_says_what_its_label_means(label, words):
    assert words in inequalities.AroundBits.instance(label, CWBound(9, 4, 3).program("A3"))


def test_a_result_gives_its_theorem_and_the_size_of_its_program():
    bound = CWBound(17, 6, 7)
    result, program = bound.solve("A3"), bound.program("A3")
    text, order = prose(result.certificate), max(block.order for block in program.blocks)
    assert text.startswith("A proof that A(17,6,7) <= 228") and "Theorem. A(17,6,7) <= 228." in text
    assert f"A(17,6,7) A3 62 31 {order} 0 228." in text and "assuming" not in text
    assert "@article{Pol2019," in text and "The cases" not in text and "The added inequalities" not in text


def test_a_false_certificate_is_never_called_proved():
    true = Certificate.load(FORMATS / "v1-delsarte.cert")
    false = replace(true, upper=true.upper - 1)
    for format in "text", "latex", "bibtex":
        with pytest.raises(InvalidCertificate, match="claims"):
            false.explain(format)
    for format in "text", "latex":
        text = prose(false, format=format, verify=False)
        assert "NOT VERIFIED" in text and "Theorem" not in text and "A proof that" not in text
    for malformed in replace(true, cuts=(("count", 1, 2),)), replace(true, cuts=(("x", 1),)), replace(true, level="A9"):
        with pytest.raises(InvalidCertificate):
            malformed.explain(verify=False)


def test_bad_arguments_are_named():
    certificate = Certificate.load(FORMATS / "v1-delsarte.cert")
    with pytest.raises(ValueError, match="format must be one of text, latex, bibtex, not 'pdf'"):
        certificate.explain("pdf")
    with pytest.raises(TypeError, match="verify must be True or False"):
        certificate.explain(verify="no")


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        (
            "v4-assuming.cert",
            ["A conditional bound", "103, assuming A(18,8,8) <= 49 (given by the user).", "19 * 49 / 9"],
        ),
        (
            "v4-orbits.cert",
            ["A conditional bound", "-2 A_4 + T_(4,4,6) <= 1 and Y_", "T_(i,j,k) is the number", "A quantity Y"],
        ),
        (
            "v4-cases.cert",
            ["Case 1. The codes with A_6 = 0 have at most 7", "U = 12", "outside it has 6 A_6 >= 1.", "Case 2.1."],
        ),
        ("v1.range", ["exactly 12 words has -1/3 A_4 + A_6 + 4 = 3.", "+ 4 <= 53/18", "+ 4 >= 55/18"]),
    ],
)
def test_conditions_assumptions_cases_and_limits(name, phrases):
    text = prose(load_proof(FORMATS / name))
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_shared_premise_and_its_assumption_are_listed_once():
    facts = (Assumption(Cell(17, 8, 7), 24, "a thesis"),)
    shared = by_recursions(Cell(18, 8, 8), assumptions=facts)
    left = by_recursions(Cell(19, 8, 8), shared, assumptions=facts)
    right = by_recursions(Cell(19, 8, 9), replace(shared), assumptions=facts)  # an equal copy
    tree = by_recursions(Cell(20, 8, 9), left, right, assumptions=facts).explain().partition("rests on\n")[2]
    assert tree.count("A(18,8,8)") == tree.count("a thesis") == 1
    assert f"\n      P2. A(18,8,8) <= {shared.bound}, by the recursions, assuming H1.\n    P3. A(19,8,9)" in tree
    assert "assuming H1. It uses P2." in tree


def test_the_chain_of_recursions_reaches_each_bound():
    cells = [CWBound(n, d, w) for n in (0, 5, 13, 22) for d in (1, 4, 7, 10) for w in range(0, n + 1, 2)]
    cells += [CodeBound(n, d) for n in (0, 3, 11, 16, 23) for d in (1, 3, 6, 10)]
    for program in (Program(cell.parameters, "johnson") for cell in cells):
        proved, chain = program.ambient.recursive_bound(program.johnson), list(sections.chain(program))
        values = [int(re.findall(r"(?:\\le|lowers this to) (\d+)", line)[-1]) for line in chain]
        assert values[0] == proved
        for line, used in zip(chain, values[1:]):  # noqa: B905
            assert "Elias" in line or f"cdot {used} /" in line or f"twice {used}" in line


def test_the_references_are_those_of_the_manual():
    manual = (ROOT / "docs" / "glossary.md").read_text()
    for key, work in WORKS.items():
        if key != "cwsdp":
            entry = " ".join(manual.partition(f"**[{key}]**")[2].partition("\n- ")[0].split())
            fields = work.title, work.year, work.journal, work.volume, work.pages.replace("--", "\u2013"), work.doi
            assert all(field in entry for field in fields), key


def test_latex_compiles(every_kind, tmp_path):
    source = '\u00d6sterg\u00e5rd & Co., 50% #1 $5 `x` [@Pol2019] \\input{x} a_b^c ~ <|> "q" \u4e2d \u0105 {'
    odd = by_recursions(Cell(19, 8, 9), assumptions=(Assumption(Cell(18, 8, 8), 49, source),))
    assert source in prose(odd) and "Pol2019," not in odd.explain("bibtex")
    others = [odd, Range.load(FORMATS / "v1.range"), Certificate.load(FORMATS / "v4-orbits.cert")]
    bodies = [re.split(r"\\(?:begin|end)\{document\}", proof.explain("latex"))[1] for proof in others]
    formulas = [proof._latex_() for proof in (*others, CodeBound(8, 4).solve("delsarte").structure(16, even=True))]
    extra = "".join(bodies) + "".join(f"\\[ {formula} \\]\n" for formula in formulas) + "\\end{document}"
    compile_latex(every_kind.explain("latex", verify=False).replace("\\end{document}", extra), tmp_path)


def test_formulas_keep_conditions_and_assumptions():
    assuming = Certificate.load(FORMATS / "v4-assuming.cert")
    assert assuming._latex_() == r"A(19,8,9) \le 103 \quad\text{assuming } A(18,8,8) \le 49"
    result = (
        CodeBound(8, 4).solve("delsarte", constraints="A8 == 0", even=True).for_parameters(CodeBound(7, 3).parameters)
    )
    assert result.certificate._latex_().endswith(r"\text{for codes whose parity extension has } A_{8} = 0")
    structure = result.structure(16)
    assert structure._latex_() == r"A_{8} = 0 \implies |C| \ne 16 \quad\text{for even codes with } (n,d) = (8,4)"
    assert replace(structure, certificate=assuming)._latex_().endswith(r"\text{assuming } A(18,8,8) \le 49")
