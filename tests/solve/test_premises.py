import gzip
import json
import shutil
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction

import pytest
from helpers import CWSDP, run

from sage_cwsdp import Certificate, CertificateFolder, CWBound, InvalidCertificate, bound_table
from sage_cwsdp.cell import Cell
from sage_cwsdp.certificate import from_json
from sage_cwsdp.proof import packed
from sage_cwsdp.proof.claim import with_all_premises
from sage_cwsdp.proof.documents import to_json
from sage_cwsdp.proof.packed import read_document, write_document
from sage_cwsdp.solve import rounds
from sage_cwsdp.solve.exact import johnson_result


def derived(cell, *sources):
    return johnson_result(Cell(*cell), sources).certificate


@pytest.fixture(scope="module")
def base():
    return CWBound(17, 6, 7).solve("A3", cache=False).certificate


@pytest.fixture(scope="module")
def better(solved_once):
    return solved_once((17, 6, 7), "B4").certificate


@pytest.fixture
def folder(base, tmp_path):
    (tmp_path / "folder").mkdir()
    folder = CertificateFolder(tmp_path / "folder")
    folder.add(derived((19, 6, 8), derived((18, 6, 7), base)))
    return folder


def test_a_premise_is_written_and_checked_once(base, tmp_path):
    layer = [base]
    for n in range(18, 48):  # 2^30 paths lead to the base
        layer = [derived((n, 6, w), *layer) for w in (7, 8)]
    layer[0].save(tmp_path / "a.cert")
    loaded = Certificate.load(tmp_path / "a.cert")
    assert loaded.verify() == layer[0].bound and len(with_all_premises([loaded])) == 60


def test_version_one_is_written_where_nothing_is_cited(base):
    once = derived((18, 6, 7), base)
    assert (to_json(once)["version"], to_json(derived((19, 6, 8), once, base))["version"]) == (1, 2)


def test_an_accepted_premise_does_not_vouch_for_an_altered_one(base):
    premise = from_json(deepcopy(to_json(base)))
    certificate = derived((18, 6, 7), premise)
    assert certificate.verify() == 349
    next(factor for factor in premise.factors.values() if len(factor.columns) > 1).columns[0][0] *= 2
    with pytest.raises(InvalidCertificate, match=r"in the premise on A\(17,6,7\)"):
        certificate.verify()


def test_a_folder_holds_each_cell_once_and_a_saved_file_stands_alone(folder, tmp_path):
    assert sorted(path.name for path in folder.path.iterdir()) == ["17-6-7.cert", "18-6-7.cert", "19-6-8.cert"]
    assert read_document(folder.path / "19-6-8.cert")["premises"] == [{"n": 18, "d": 6, "w": 7, "bound": 349}]
    assert "<= 828" in run(*CWSDP, "verify", folder.path / "19-6-8.cert").stdout
    Certificate.load(folder.path / "19-6-8.cert").save(tmp_path / "alone.cert")
    shutil.rmtree(folder.path)
    assert Certificate.load(tmp_path / "alone.cert").verify() == 828


def test_a_better_premise_keeps_the_others_valid(folder, better):
    assert folder.add(better)
    loaded = Certificate.load(folder.path / "19-6-8.cert")
    assert loaded.verify() == 828 and loaded.premises[0].premises[0].bound == 213


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (None, r"cites A\(18,6,7\) <= 349, but .*18-6-7.cert is missing"),
        ({"upper": "350", "bound": 350}, "claims only 350"),
        ({"upper": "300", "bound": 300}, r"in the premise on A\(18,6,7\), the certificate claims 300 but proves 349"),
        ({"w": 6}, "holds another claim"),
        ({"constraints": ["A8 == 0"]}, "holds another claim"),
        ({"premises": [{"n": 18, "d": 6, "w": 7, "bound": 349}]}, "not about a shorter code"),
        ({"premises": [{"n": 19, "d": 6, "w": 8, "bound": 828}]}, "not about a shorter code"),
        ({"version": 1}, "18-6-7.cert: this is no sage_cwsdp certificate"),
    ],
)
def test_a_bad_citation_is_named(folder, change, message):
    cited = folder.path / "18-6-7.cert"
    write_document(cited, read_document(cited) | change) if change else cited.unlink()
    with pytest.raises(InvalidCertificate, match=message):
        Certificate.load(folder.path / "19-6-8.cert").verify()


def test_plain_data_cannot_cite_files(folder):
    with pytest.raises(InvalidCertificate, match="does not hold that certificate"):
        from_json(read_document(folder.path / "19-6-8.cert"))


def test_a_folder_takes_no_conditional_bound(folder):
    with pytest.raises(ValueError, match="unconditional"):
        folder.add(CWBound(22, 8, 10).solve("delsarte", constraints="A14 == 0").certificate)


def test_given_premises_improve_on_a_stored_result(tmp_path, solved_once):
    folder, b = CertificateFolder(tmp_path), CWBound(18, 6, 7)
    folder.add(solved_once((17, 6, 7), "A4").certificate)
    assert b.solve("delsarte", strengthen=True).bound == 348
    assert b.solve("delsarte", strengthen=True, premises=folder).certificate.verify() == 18 * 206 // 11


@pytest.mark.ci
def test_a_false_premise_is_refused(base, tmp_path):
    CertificateFolder(tmp_path).add(replace(base, upper=Fraction(150)))
    with pytest.raises(InvalidCertificate, match="claims 150"):
        CWBound(18, 6, 8).solve("A3", strengthen=True, premises=tmp_path)
    table = bound_table(18, 6, 8, "A3", strengthen=True, premises=tmp_path, processes=1)
    assert "claims 150" in str(table.failures)


@pytest.mark.ci
def test_premises_that_would_overfill_the_file_are_left_out(monkeypatch):
    monkeypatch.setattr(rounds, "MAX_PREMISE_NUMBERS", 0)
    assert CWBound(25, 10, 11).solve("A3", strengthen=True).certificate.premises == ()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"premises": "no such folder", "strengthen": True}, "is no folder"),
        ({"premises": 3, "strengthen": True}, "must be a folder"),
        ({"premises": "."}, "need strengthen"),
    ],
)
def test_bad_premises_option(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        CWBound(17, 6, 7).solve("A3", **options)


def test_a_file_that_is_large_by_its_digits_opens(small_b4, tmp_path, monkeypatch):
    monkeypatch.setattr(packed, "MAX_BYTES", 1000)
    small_b4.certificate.save(tmp_path / "a.cert")
    assert Certificate.load(tmp_path / "a.cert").upper == small_b4.certificate.upper
    padded = to_json(small_b4.certificate) | {"padding": " " * 10**6}
    write_document(tmp_path / "a.cert", padded)  # whatever is saved must load
    assert Certificate.load(tmp_path / "a.cert").upper == small_b4.certificate.upper
    (tmp_path / "a.cert").write_bytes(gzip.compress(json.dumps(padded).encode()))
    with pytest.raises(InvalidCertificate, match="unpacks to more than the limit"):
        Certificate.load(tmp_path / "a.cert")
