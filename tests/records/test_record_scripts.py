"""The scripts that go on from their logs."""

import csv
import shutil
import sys
from dataclasses import replace
from pathlib import Path

from helpers import ROOT

sys.path.insert(0, str(ROOT / "records"))

import adopt
import complete_sums
import five_points
import pytest
import replay
import reproduce
import search_codes

from sage_cwsdp import CertificateFolder, CWBound, InvalidCertificate
from sage_cwsdp.codes.constructions.sums import first_words, sidon_labels, words_with_sum
from sage_cwsdp.tables.attempts import Attempts


def test_a_replay_fails_on_a_bound_that_is_not_reached(tmp_path, monkeypatch):
    monkeypatch.setattr(replay, "TABLE", tmp_path / "records.csv")
    monkeypatch.setattr(replay, "LOG", tmp_path / "replayed.csv")
    commands = "cwsdp bound 24 8 8 --level delsarte", "cwsdp bound 17 6 7 --level delsarte"
    replay.TABLE.write_text(f"n,d,w,bound,command\n24,8,8,759,{commands[0]}\n17,6,7,248,{commands[1]}\n9,4,4,18,\n")
    assert replay.main(["--count", "2"]) == 1
    assert {row["command"]: row["replayed"] for row in replay.rows_of(replay.LOG)} == dict(
        zip(commands, ("759", "249"), strict=True)
    )


def test_a_new_record_displaces_at_most_one_of_the_sample():
    records = [{"n": n, "d": 8, "w": 7} for n in range(100)]
    before, after = (replay.sampled(records[:count], 20, seed=0) for count in (99, 100))
    assert len(after) == 20 and sum(row not in before for row in after) <= 1
    assert replay.sampled(records, 20, seed=1) != after


def test_a_missing_five_point_row_is_solved_again(tmp_path, monkeypatch):
    lines = five_points.LOG.read_text().splitlines()
    (log := tmp_path / "log.csv").write_text("\n".join(line for line in lines if not line.startswith("17,8,,A4,")))
    (page := tmp_path / "results.md").write_text("Ours: <!--records:five-point-values--><!--/-->")
    shutil.copy(five_points.SEARCH_LOG, tmp_path)
    for name, value in {"LOG": log, "DOCS": tmp_path, "SEARCH_LOG": tmp_path / "searched.csv"}.items():
        monkeypatch.setattr(five_points, name, value)
    five_points.main(["--cells", "17,8", "--threads", "1"])
    rows = list(csv.DictReader(log.read_text().splitlines()))
    assert len(rows) == len(lines) - 1 and (rows[-1]["level"], rows[-1]["proved"]) == ("A4", "38.192")
    assert "38.192" in page.read_text()
    assert (tmp_path / "searched.csv").read_text().splitlines()[-1].startswith("17,8,,,,A4,38,")


def test_a_reproduction_goes_on_with_the_rows_that_its_log_lacks(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(reproduce, "fill_pages", lambda figures: None)
    rows = [{"n": n, "d": "8", "level": "delsarte", "bound": bound} for n, bound in (("20", "290"), ("24", "4095"))]
    (log := tmp_path / "log.csv").write_text("n,d,ours,proved_value,seconds\n20,8,290,290.0000,0.1\n")
    (table := reproduce.Reproduction("x", rows, log)).complete()
    assert capsys.readouterr().out == "delsarte(24,8) 4096 DIFFERS from 4095\n"
    assert [table.figures()[f"x-{name}"] for name in ("total", "done", "equal")] == [2, 2, 1]


def test_the_sweep_for_codes_resumes_from_its_log(tmp_path):
    log = Path(shutil.copy(search_codes.FAMILIES["binary"].log, tmp_path))
    entry = search_codes.read_log(log)[0]
    entry.steps += 7
    search_codes.log_entry(log, entry)
    before, after = search_codes.read_log(search_codes.FAMILIES["binary"].log), search_codes.read_log(log)
    assert after[0] == entry != before[0] and after[1:] == before[1:]


def test_the_words_that_can_join_a_code_of_one_sum_are_all_found():
    modulus, labels = sidon_labels(10)
    words, totals = complete_sums.joining_words(modulus, labels)
    assert len(words) > 100
    for total in range(modulus):
        code = words_with_sum(modulus, labels, 5, total)
        joining = {x for x in first_words(10, 5, 252) if all((x ^ word).bit_count() >= 6 for word in code)}
        assert joining == {x for x in words[totals == total].tolist() if x.bit_count() == 5}


def test_a_folder_is_adopted_once_and_only_as_far_as_it_is_better_and_true(tmp_path):
    for name in "found", "records":
        (tmp_path / name).mkdir()
    found, records, log = tmp_path / "found", CertificateFolder(tmp_path / "records"), tmp_path / "log.csv"
    weak, strong = (CWBound(17, 6, 7).solve(level).certificate for level in ("delsarte", "A3"))
    Attempts(found / "attempts.csv").add(strong.parameters, "A3", 228, 0.1)
    for certificate, kept in (weak, 249), (strong, 228), (weak, 228):
        certificate.save(found / "any-name.cert")
        for better in adopt.gains(found, records):
            records.add(better)
        adopt.take_attempts(found, log)
        assert records.get(17, 6, 7).bound == kept
    replace(strong, upper=strong.upper - 9).save(found / "any-name.cert")
    with pytest.raises(InvalidCertificate):
        adopt.gains(found, records)
    assert records.get(17, 6, 7).bound == 228 and [row["bound"] for row in Attempts(log).rows] == ["228"]
