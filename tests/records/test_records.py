"""The certificates that come with the package."""

import csv
import hashlib
import json
import pickle
import re
from collections import defaultdict
from dataclasses import replace
from itertools import chain
from math import inf

import pytest
from helpers import ROOT

from sage_cwsdp import CertificateFolder, CodeBound, CWBound, InvalidCertificate, bound_table
from sage_cwsdp.cell import Cell
from sage_cwsdp.data import records
from sage_cwsdp.data.published import published_for
from sage_cwsdp.proof import verifier
from sage_cwsdp.proof.limits import verification_seconds
from sage_cwsdp.solve.assumptions import assumptions_for
from sage_cwsdp.solve.rounds import find_premises
from sage_cwsdp.solve.solve import solve_program
from sage_cwsdp.support.options import Options
from sage_cwsdp.tables.attempts import tried_for_the_records
from sage_cwsdp.tables.baseline import previous_bound

pytestmark = pytest.mark.usefixtures("shipped_records")


def test_both_checkers_have_accepted_exactly_the_bytes_that_the_index_names():
    lines = (ROOT / "records" / "logs" / "checked.csv").read_text().splitlines()[1:]
    accepted = {row["sha256"] for row in csv.DictReader(lines) if row["verifier"] and row["second_checker"]}
    digests = {path.stem: hashlib.sha256(path.read_bytes()).hexdigest() for path in records.FOLDER.glob("*.cert")}
    assert digests == {cell.stem: row["sha256"] for cell, row in records._index().items()}
    assert set(digests.values()) <= accepted


def test_the_index_calls_new_just_the_listed_new_bounds():
    listed = {Cell.from_row(row) for row in csv.DictReader((ROOT / "records" / "records.csv").read_text().splitlines())}
    assert {record.parameters for record in records.shipped_records() if record.is_new} == listed


def test_the_index_lists_what_the_files_claim():
    for record in records.shipped_records():
        content = record._content
        claim = content.parameters, content.bound, content.level, content.method, content.is_unconditional
        assert claim == (record.parameters, record.bound, record.level, record.method, True)
    assert sum(path.stat().st_size for path in records.FOLDER.rglob("*")) < 55e6
    assert CodeBound(8, 4).record() is None


@pytest.mark.parametrize("cell", [(25, 10, 7), (25, 10, 11)])
def test_the_index_has_the_time_with_inequalities_and_premises(cell):
    """`python records/page.py --index` mends a failure here."""
    certificate, listed = CWBound(*cell).record(), records.record_of(Cell(*cell)).seconds
    assert listed == pytest.approx(verification_seconds(certificate), rel=0.1)
    assert listed > 1.2 * verification_seconds(replace(certificate, cuts=(), premises=()))


@pytest.fixture
def checked(monkeypatch):
    """Map each level whose blocks the verifier sums to the cells."""
    cells, dual_form = defaultdict(list), verifier._dual_form
    monkeypatch.setattr(verifier, "_accepted", set())

    def listed(program, proof):
        cells[program.level].append(program.parameters)
        return dual_form(program, proof)

    monkeypatch.setattr(verifier, "_dual_form", listed)
    return cells


def test_a_record_is_used_at_once_and_says_so(checked):
    b, record = CWBound(28, 10, 16), CWBound(28, 10, 12).record()
    result = b.best_result(effort=0.01)
    assert (result.bound, result.status, result.parameters) == (1975, "record", (28, 10, 16))
    assert b.upper_bound() == 1975 and "the package's record" in repr(result)
    assert f"1975, by {record.method} (the package's record)" in repr(b.check(["1" * 16 + "0" * 12]))
    table = pickle.loads(pickle.dumps(bound_table([28, 33], 10, 8, levels=[])))
    assert (table[28, 10, 8].bound, table[28, 10, 8].status) == (155, "record")
    assert not checked


def test_verify_still_does_all_the_work(checked):
    record = min(
        (r for r in records.shipped_records() if "inequalities" in r.method and r.seconds < 1 and r.premises),
        key=lambda r: r.seconds,
    )
    copy = pickle.loads(pickle.dumps(record))
    assert copy == record and records.verify_given_records(copy) == record.bound
    assert list(chain(*checked.values())) == [record.parameters] and record.verify() == record.bound
    assert {premise.parameters for premise in record.premises} <= set(chain(*checked.values()))
    with pytest.raises(InvalidCertificate, match="claims"):
        records.verify_premise(replace(record, upper=record.upper - 1))


def test_a_table_takes_what_the_store_holds(monkeypatch):
    monkeypatch.setenv("CWSDP_RECORDS", "off")
    CWBound(17, 6, 7).A3()
    assert [bound_table(17, 6, 7, "delsarte", cache=cache)[17, 6, 7].bound for cache in (True, False)] == [228, 249]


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
        digest = hashlib.sha256((tmp_path / f"{certificate.parameters.stem}.cert").read_bytes()).hexdigest()
        row = {"bound": certificate.bound, "method": certificate.method, "seconds": 0.1, "sha256": digest}
        index = {certificate.parameters: row}
        monkeypatch.setattr(records, "_in_use", {})
        monkeypatch.setattr(records, "FOLDER", tmp_path)
        monkeypatch.setattr(records, "_index", lambda: index)

    return ship


def test_a_file_that_does_not_match_its_digest_is_refused(ship, tmp_path):
    ship(certificate := CWBound(17, 6, 7).solve("A3").certificate)
    assert CWBound(17, 6, 7).upper_bound() == 228
    replace(certificate, upper=certificate.upper - 50).save(tmp_path / "17-6-7.cert")
    for call in CWBound(17, 6, 7).upper_bound, CWBound(17, 6, 7).record, lambda: bound_table(17, 6, 7, levels=[]):
        with pytest.raises(InvalidCertificate, match="does not match its SHA-256"):
            call()


@pytest.mark.parametrize(("cell", "is_open"), [((22, 8, 11), False), ((17, 6, 7), True)])
def test_the_search_goes_on_from_a_record_that_is_only_a_premise(ship, cell, is_open):
    bounds = CWBound(*cell)
    ship(weak := bounds.solve("johnson").certificate)
    assert (bounds.upper_bound(effort=0.01) == weak.bound) == is_open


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


def test_no_logged_or_benchmarked_bound_is_better_than_the_record():
    rows = json.loads((ROOT / "benchmarks" / "results.json").read_text())["rows"]
    measured = {
        Cell.checked(*map(int, match[1].split(","))): row["bound"]
        for name, row in rows.items()
        if (match := re.fullmatch(r"\S+?\(([\d,]+)\)", name))
    }
    logged = {cell: min(bounds.values()) for cell, bounds in tried_for_the_records(None).items() if bounds}
    for cell, bound in [*measured.items(), *logged.items()]:
        known, record = published_for(cell), records.record_of(cell)
        if known and known.upper and known.lower != known.upper:
            assert bound >= (record.bound if record else CodeBound(**cell.fields).johnson()), cell
