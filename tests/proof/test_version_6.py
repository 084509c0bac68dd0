"""Certificates over classes of letters: stored samples, and forgeries."""

from dataclasses import replace
from fractions import Fraction

import pytest
from helpers import DATA

import cwsdp_check
from sage_cwsdp import Assumption, Certificate, CertificateFolder, InvalidCertificate
from sage_cwsdp.cell import Cell
from sage_cwsdp.certificate import from_json
from sage_cwsdp.proof.documents import to_json

BOUNDS = {"mixed-A4": 6, "weight-A3": 15, "gc-B4": 12, "two-weights-delsarte": 10, "cases": 12, "premise": 52}
MIXED = Certificate(Cell.checked(3, 2, q=[3, 2, 2]), "johnson", Fraction(4))
BINARY = Certificate(Cell(9, 4, 3), "johnson", Fraction(12))


def sample(name):
    return Certificate.load(DATA / "formats" / f"v6-{name}.cert")


@pytest.mark.parametrize("name", BOUNDS)
def test_samples_are_verified_and_explained(name):
    certificate = sample(name)
    assert certificate.verify() == BOUNDS[name] and from_json(to_json(certificate)) == certificate
    assert f"<= {BOUNDS[name]}" in certificate.explain(verify=False)
    assert str(BOUNDS[name]) in str(cwsdp_check.check(DATA / "formats" / f"v6-{name}.cert"))


@pytest.mark.parametrize(
    "claim",
    [
        MIXED,
        replace(BINARY, premises=(replace(BINARY, upper=Fraction(13), premises=(MIXED,)),)),
        replace(BINARY, assumptions=(Assumption(Cell(7, 3, q=4, gc=3), 300, "a book"),)),
    ],
)
def test_version_6_is_written_and_no_older_one_is_read(claim):
    document = to_json(claim)
    assert document["version"] == 6 and from_json(document) == claim
    with pytest.raises(InvalidCertificate, match="version"):
        from_json({**document, "version": 5})


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"q": 3}, "the space is mixed, but"),
        ({"space": "q-ary"}, "the space is q-ary, but"),
        ({"q": [2, 3]}, "each of the n = 3"),
        ({"q": [2, 3, True]}, "must be an integer"),
        ({"gc": 1}, "gc is given"),
        ({"constraints": ["Y1_2 <= 1"]}, "no orbit"),
    ],
)
def test_a_bad_cell_is_named(change, reason):
    with pytest.raises(InvalidCertificate, match=reason):
        from_json(to_json(MIXED) | change)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("mixed-A4", {"q": [2, 2, 2, 3, 4]}),
        ("mixed-A4", {"q": [2, 2, 3, 3, 3]}),
        ("mixed-A4", {"level": "pairs"}),
        ("weight-A3", {"w": 5}),
        ("weight-A3", {"q": 4}),
        ("gc-B4", {"d": 2}),
        ("two-weights-delsarte", {"w": [2, 2]}),
        ("premise", {"premises": []}),
    ],
)
def test_a_proof_does_not_pass_for_another_cell(name, change):
    with pytest.raises(InvalidCertificate):
        from_json(to_json(sample(name)) | change).verify()


@pytest.mark.parametrize("name", ["mixed-A4", "weight-A3", "gc-B4", "two-weights-delsarte"])
def test_forged_numbers_are_refused(name):
    certificate = sample(name)
    halved = {label: factor._replace(scale=factor.scale / 2) for label, factor in certificate.factors.items()}
    for change in {"upper": certificate.upper - 1}, {"factors": halved}:
        with pytest.raises(InvalidCertificate):
            replace(certificate, **change).verify()


def test_a_forged_inequality_is_refused():
    certificate = sample("weight-A3")
    for label, reason in (("count", 9, 2, 4, 2, 0, 0, 4, 0, 0), "no known form"), (("size", 99, 3, 3), "no code"):
        with pytest.raises(InvalidCertificate, match=reason):
            replace(certificate, cuts=(*certificate.cuts, label)).verify()
    with pytest.raises(InvalidCertificate, match="not in the space"):
        replace(certificate, cuts=(("count", 9, 2, 4, 0, 2, 0, 0, 4),)).verify()


def test_a_folder_keeps_the_spaces_apart(tmp_path):
    folder, samples = CertificateFolder(tmp_path), [sample(name) for name in BOUNDS]
    for certificate in samples:
        folder.add(certificate)
    assert [folder.certificate_of(own.parameters).verify() for own in samples] == list(BOUNDS.values())
