"""The certificates that come with the package."""

from dataclasses import replace
from math import inf
from types import SimpleNamespace

import pytest

from sage_cwsdp import CertificateFolder, CodeBound, CWBound, InvalidCertificate, bound_table
from sage_cwsdp.cell import Cell
from sage_cwsdp.data import records
from sage_cwsdp.proof.limits import verification_seconds
from sage_cwsdp.proof.packed import read_document
from sage_cwsdp.solve.assumptions import assumptions_for
from sage_cwsdp.solve.rounds import find_premises
from sage_cwsdp.solve.solve import solve_program
from sage_cwsdp.support.options import Options
from sage_cwsdp.tables.baseline import previous_bound

pytestmark = pytest.mark.usefixtures("shipped_records")


def test_the_index_lists_what_the_files_claim():
    claims = {path.stem: read_document(path)["bound"] for path in records.FOLDER.glob("*.cert")}
    assert claims == {cell.stem: record.bound for cell, record in records._index().items()}
    assert sum(path.stat().st_size for path in records.FOLDER.rglob("*")) < 55e6
    assert CodeBound(9, 4).record() is None


@pytest.mark.parametrize("cell", [(25, 10, 7), (25, 10, 11)])
def test_the_index_has_the_time_with_inequalities_and_premises(cell):
    """`python records/page.py --index` mends a failure here."""
    certificate, listed = CWBound(*cell).record(), records.record_of(Cell(*cell)).seconds
    assert listed == pytest.approx(verification_seconds(certificate), rel=0.1)
    assert listed > 1.2 * verification_seconds(replace(certificate, cuts=(), premises=()))


def test_a_record_is_used_once_verified_and_else_mentioned(monkeypatch):
    monkeypatch.setattr("sage_cwsdp.solve.effort.OVERRUN", 100)  # so that a busy machine abandons nothing
    b, claim = CWBound(29, 12, 19), records.record_of(Cell(29, 12, 10))
    with pytest.warns(UserWarning, match=rf"claims {claim.bound}.*not yet verified here; CWBound\(29,12,10\).record"):
        assert b.upper_bound(effort=0.01) > claim.bound
    assert "not yet verified" in repr(b.check(b.best_code(), effort=0.01))
    result = b.best_result(effort=claim.seconds + 0.1)
    assert (result.bound, result.status, result.parameters) == (claim.bound, "record", (29, 12, 19))
    assert b.A3() > claim.bound == b.record().bound
    assert "not yet verified" in repr(bound_table(29, 12, 10, levels=[]))
    assert bound_table(29, 12, 10, levels=[], effort=1000)[29, 12, 10].bound == claim.bound


def test_a_record_with_assumptions_is_given_only_on_request(monkeypatch):
    paths = sorted((records.FOLDER / records.ASSUMING).glob("*.cert"), key=lambda path: path.stat().st_size)
    for path in paths:
        b = CodeBound(**Cell.from_stem(path.stem).fields)
        assuming, proved = b.record(assume="published"), b.record()
        assert set() < set(assuming.assumptions) <= set(assumptions_for(b.parameters, "published"))
        assert not proved or (proved.is_unconditional and assuming.bound < proved.bound)
        assert "assuming" in repr(assuming) and assuming.bound < previous_bound(b.parameters)
    b = CodeBound(**Cell.from_stem(paths[0].stem).fields)
    assert b.record(assume="published").verify() == b.record(assume="published").bound
    assert CWBound(22, 8, 10).record(assume="published").is_unconditional
    with pytest.raises(ValueError, match="pass other facts to solve"):
        b.record(assume={(19, 6, 4): 25})
    monkeypatch.setenv("CWSDP_RECORDS", "off")
    assert b.record(assume="published") is None


@pytest.fixture
def ship(tmp_path, monkeypatch):
    def ship(certificate):
        CertificateFolder(tmp_path).add(certificate)
        index = {certificate.parameters: records.Record(certificate.parameters, certificate.bound, "A3", 0.1)}
        monkeypatch.setattr(records, "FOLDER", tmp_path)
        monkeypatch.setattr(records, "_index", lambda: index)

    return ship


def test_a_false_record_is_refused(ship):
    certificate = CWBound(17, 6, 7).solve("A3").certificate
    ship(replace(certificate, upper=certificate.upper - 50))
    with pytest.raises(InvalidCertificate, match="claims 178"):
        CWBound(17, 6, 7).upper_bound()


def test_inequalities_rest_on_shipped_premises(ship):
    ship(CWBound(17, 6, 7).solve("B4", cache=False).certificate)
    assert CWBound(18, 6, 7).solve("delsarte", strengthen=True).certificate.verify() == 18 * 213 // 11


def test_the_previous_bound_takes_in_delsarte_and_the_recursions():
    assert previous_bound(Cell(32, 12, 10)) == 245 and previous_bound(Cell(40, 6, 9)) <= CWBound(40, 6, 9).delsarte()
    assert (
        previous_bound(Cell(33, 12, 10)) <= 33 * 245 // 23 and previous_bound(CodeBound(29, 8).parameters) <= 2 * 32148
    )


def test_a_bound_on_all_codes_serves_constant_weight_inequalities(ship, monkeypatch):
    monkeypatch.setattr("sage_cwsdp.solve.rounds.premise_effort", lambda *_: 0)  # Delsarte's bound only
    with monkeypatch.context() as unshipped:
        unshipped.setenv("CWSDP_RECORDS", "off")
        without = CWBound(19, 8, 9).solve("delsarte", strengthen=True, cache=False).bound
    ship(wide := CodeBound(18, 8).solve("A4").certificate)
    found = find_premises(CWBound(19, 8, 9).program("delsarte"), Options(), inf, solve_program)
    assert wide in found and CWBound(19, 8, 9).solve("delsarte", strengthen=True).certificate.verify() <= without


def test_a_strengthened_estimate_has_room_for_verifying_the_shipped_premises(monkeypatch):
    bounds = CodeBound(19, 6)
    monkeypatch.setattr("sage_cwsdp.solve.estimate.level_cost", lambda _: SimpleNamespace(memory=1e9))
    with_records = bounds.estimate("A4", strengthen=True).memory
    monkeypatch.setenv("CWSDP_RECORDS", "off")
    assert with_records > bounds.estimate("A4", strengthen=True).memory + 2e8
