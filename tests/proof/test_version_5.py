"""Certificates for codes over q letters, and for the level pairs."""

import os
from dataclasses import replace
from fractions import Fraction

import pytest

from sage_cwsdp import Assumption, CannotCheck, Certificate, CertificateFolder, CodeBound, InvalidCertificate, Range
from sage_cwsdp.cell import Cell
from sage_cwsdp.certificate import from_json
from sage_cwsdp.proof.documents import to_json
from sage_cwsdp.proof.packed import read_document

BINARY = Certificate(Cell(9, 4, 3), "johnson", Fraction(12))
TERNARY = Certificate(Cell(5, 3, q=3), "johnson", Fraction(27))
PAIRS = replace(BINARY, level="pairs")
NEED_VERSION_5 = {
    "cell": TERNARY,
    "level": PAIRS,
    "premise": replace(BINARY, premises=(replace(BINARY, upper=Fraction(13), premises=(TERNARY,)),)),
    "case": replace(BINARY, level="cases", cases=(PAIRS,)),
    "assumption": replace(BINARY, assumptions=(Assumption(TERNARY.parameters, 18, "a book"),)),
}


@pytest.mark.parametrize("where", NEED_VERSION_5)
def test_version_5_is_written_and_no_older_one_is_read(where):
    document = to_json(claim := NEED_VERSION_5[where])
    assert document["version"] == 5 and from_json(document) == claim
    for version in range(1, 5):
        with pytest.raises(InvalidCertificate, match="version"):
            from_json({**document, "version": version})


def test_other_certificates_keep_their_versions():
    by_cases = replace(BINARY, level="cases", cases=(BINARY,))
    claims = BINARY, replace(BINARY, parameters=Cell(8, 4)), by_cases
    assert [to_json(claim)["version"] for claim in claims] == [1, 3, 4]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"q": 2}, "q must be at least 3"),
        ({"q": 257}, "q must be at most"),
        ({"q": "3"}, "q must be an integer"),
        ({"w": 3}, "a weight is given"),
        ({"space": "unrestricted"}, "q is given"),
        ({"version": 99}, "a later sage_cwsdp may read it"),
    ],
)
def test_a_bad_cell_is_named(change, reason):
    with pytest.raises(InvalidCertificate, match=reason):
        from_json(to_json(TERNARY) | change)


def test_a_folder_keeps_the_alphabets_apart_and_cites_between_them(tmp_path):
    folder, short = CertificateFolder(tmp_path), CodeBound(5, 3, q=3).solve("delsarte").certificate
    longer = Certificate(Cell(6, 4, q=3), "johnson", Fraction(short.bound), premises=(short,))
    assert folder.add(longer) and folder.add(Certificate(Cell(6, 4, 3), "johnson", Fraction(4)))
    assert sorted(os.listdir(tmp_path)) == ["5-3-q3.cert", "6-4-3.cert", "6-4-q3.cert"]
    citation = {"space": "q-ary", "n": 5, "d": 3, "q": 3, "bound": 18}
    assert read_document(tmp_path / "6-4-q3.cert")["premises"] == [citation]
    again = CertificateFolder(tmp_path)
    assert (again.get(6, 4, q=3).verify(), again.get(6, 4, 3).verify(), again.get(6, 4, q=4)) == (18, 4, None)
    (tmp_path / "5-3-q3.cert").rename(tmp_path / "5-3-q4.cert")
    with pytest.raises(InvalidCertificate, match="holds another claim"):
        CertificateFolder(tmp_path).get(5, 3, q=4)


def test_a_citation_survives_a_better_file_of_a_later_version(tmp_path):
    folder, short = CertificateFolder(tmp_path), Certificate(Cell(8, 4, 3), "johnson", Fraction(9))
    folder.add(replace(BINARY, premises=(short,)))
    folder.add(replace(short, level="pairs", upper=Fraction(8)))
    assert CertificateFolder(tmp_path).get(9, 4, 3).premises[0].level == "pairs"


def test_cases_cover_odd_distances():
    b = CodeBound(5, 3, q=3)
    proof = b.solve("delsarte", cases=["A3 == 0", "A3 > 0"]).certificate
    assert [case.bound for case in proof.cases] == [CodeBound(5, 4, q=3).delsarte(), 18]
    assert from_json(to_json(proof)).verify() == 18
    with pytest.raises(InvalidCertificate, match="they miss a code with A3 = 0"):
        replace(proof, cases=proof.cases[1:]).verify()
    with pytest.raises(ValueError, match="they miss a code with A5 = "):
        b.solve("delsarte", cases=["A5 == 0", "A5 >= 1"])


def test_a_range_and_a_structure_find_the_distribution_of_the_ternary_golay_code(tmp_path):
    b = CodeBound(11, 5, q=3)
    b.range_of("A5 + A9", size=729, level="delsarte").save(tmp_path / "golay.range")
    assert Range.load(tmp_path / "golay.range").verify() == (132 + 110, 132 + 110)
    structure = b.solve("delsarte").structure(729)
    assert structure.allows({5: 132, 6: 132, 8: 330, 9: 110, 11: 24}) and structure.distances == (5, 6, 8, 9, 11)
    assert structure._latex_().endswith(r"\text{for codes with } (n,d,q) = (11,5,3)")


def test_the_structure_on_triples_keeps_those_of_the_hexacode():
    structure = CodeBound(6, 4, q=4).solve("A3").structure(64)
    assert structure.distances == (4, 6) and all(set(orbit.distances) <= {4, 6} for orbit in structure.orbits)
    assert {(4, 4, 4), (6, 6, 6)} <= {orbit.distances for orbit in structure.orbits}


@pytest.mark.parametrize(
    ("claim", "reason"), [(replace(TERNARY, level="A3"), r"binary codes.*A_3\(5,3\)"), (PAIRS, "the level pairs")]
)
def test_lean_says_what_it_does_not_cover(claim, reason, tmp_path):
    with pytest.raises(CannotCheck, match=reason):
        claim.write_lean(tmp_path / "x.lean")
    assert not os.listdir(tmp_path)
