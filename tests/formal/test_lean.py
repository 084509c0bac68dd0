"""What Lean itself accepts and refuses. No forgery here passes through the package's verifier."""

from dataclasses import replace
from fractions import Fraction

import pytest
from helpers import DATA, ROOT, bounds_on

from sage_cwsdp import CannotCheck, Certificate, CWBound, InvalidCertificate
from sage_cwsdp.lean.theorem import theorem_text

FANO = ["1101000", "0110100", "0011010", "0001101", "1000110", "0100011", "1010001"]
STANDARD = {"propext", "Classical.choice", "Quot.sound"}


@pytest.fixture(scope="module")
def b4():
    """A(14,6,5) <= 28, which needs the blocks around two words."""
    return Certificate.load(ROOT / "sage_cwsdp" / "data" / "certificates" / "14-6-5.cert")


def assert_lean_refutes(project, certificate, **options):
    with pytest.raises(InvalidCertificate, match=r"^Lean \w+ that the proposition .* is false$"):
        project.prove(certificate, **options)


def test_a_bound_on_four_words_is_proved(project, b4):
    (theorem,) = project.prove(b4)
    assert (b4.level, theorem.name, theorem.trusts_compiler) == ("B4", "A_14_6_5_le", True)
    assert b4.bound < CWBound(14, 6, 5).A3()


@pytest.mark.parametrize(
    ("cell", "level", "bound"),
    [
        ((17, 6, 7), "delsarte", 249),
        ((12, 5, 7), "B4", 13),  # odd d, and w > n/2
        ((12, 6, 6), "B4", 22),  # the complement is a symmetry
        ((7, 9, 3), "delsarte", 1),
        ((9, 5), "delsarte", 6),
        ((12, 4), "A3", 170),
        ((10, 3), "B4", 85),
    ],
)
def test_the_bound_is_proved_for_the_parameters_as_given_and_no_lower_one(project, cell, level, bound):
    certificate = bounds_on(*cell).solve(level).certificate
    assert (certificate.level, certificate.bound) == (level, bound)
    assert f"Code {' '.join(map(str, cell))}) {bound} :=" in theorem_text(certificate)
    assert len(project.prove(certificate)) == 1
    assert_lean_refutes(project, replace(certificate, upper=certificate.upper - 1))


def test_a_released_file_is_proved(project):
    assert project.prove(Certificate.load(DATA / "formats" / "v1-B4.cert"))[0].name == "A_12_4_6_le"


def test_the_kernel_alone_beats_delsarte(project):
    bounds = CWBound(8, 4, 3)
    certificate = bounds.solve("A3").certificate
    assert certificate.bound < bounds.delsarte()
    (theorem,) = project.prove(certificate, kernel=True)
    assert set(theorem.axioms) <= STANDARD and not theorem.trusts_compiler
    assert_lean_refutes(project, replace(certificate, upper=certificate.upper - 1), kernel=True)


def test_a_bound_lowered_by_one_fails(project, b4):
    assert_lean_refutes(project, replace(b4, upper=b4.upper - 1))


def largest_pair_block(certificate):
    pairs = [item for item in certificate.factors.items() if item[0][0] == "pair"]
    return max(pairs, key=lambda item: len(item[1].columns))


def test_a_changed_entry_fails(project, b4):
    label, factor = largest_pair_block(b4)
    (entry, *column), *others = factor.columns
    changed = factor._replace(columns=[[2 * entry, *column], *others])
    assert_lean_refutes(project, replace(b4, factors={**b4.factors, label: changed}))


def test_a_missing_block_fails(project, b4):
    label, _ = largest_pair_block(b4)
    assert_lean_refutes(project, replace(b4, factors={k: v for k, v in b4.factors.items() if k != label}))


def test_no_blocks_prove_nothing(project, b4):
    assert_lean_refutes(project, replace(b4, factors={}, upper=Fraction(10**6)))


@pytest.mark.parametrize(
    "words",
    [FANO[:6], [*FANO[:6], FANO[0]], [*FANO[:6], "1110000"], [*FANO[:6], "1111111"], [*FANO[:6], FANO[6] + "0"]],
    ids=["too few", "repeated", "too close", "too heavy", "too long"],
)
def test_words_that_do_not_meet_the_bound_fail(project, words):
    assert_lean_refutes(project, CWBound(7, 4, 3).solve("delsarte").certificate, words=words)


def test_a_code_that_meets_the_bound_gives_the_exact_value(project):
    theorems = project.prove(CWBound(7, 4, 3).solve("delsarte").certificate, words=FANO)
    assert [theorem.name for theorem in theorems] == ["A_7_4_3_le", "A_7_4_3_eq"]


def test_the_general_theorems_use_only_the_standard_axioms(project, tmp_path):
    path = tmp_path / "a file.lean"
    path.write_text(
        "import CodeBounds\nopen CodeBounds\n#print axioms constantWeight_bound\n#print axioms unrestricted_bound"
    )
    assert [set(theorem.axioms) for theorem in project.check(path)] == [STANDARD, STANDARD]


def test_a_gap_in_a_proof_is_refused_and_a_broken_file_gets_no_verdict(project, tmp_path):
    path = tmp_path / "Gap.lean"
    path.write_text("theorem gap : False := sorry\n#print axioms gap")
    with pytest.raises(InvalidCertificate, match="gap assumes sorryAx"):
        project.check(path)
    path.write_text("theorem cut : ")
    with pytest.raises(CannotCheck, match="no verdict"):
        project.check(path)
