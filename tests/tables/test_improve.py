"""Looking for new bounds: the order of the work, its log, and several runs on one folder."""

import importlib
import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import pytest
from helpers import DATA

from sage_cwsdp import CannotCheck, CertificateFolder, Code, CodeBound, CWBound, improve
from sage_cwsdp.cell import Cell
from sage_cwsdp.cli import main
from sage_cwsdp.tables import sweep
from sage_cwsdp.tables.attempts import Attempts, worth
from sage_cwsdp.tables.table import CellResults

improving = importlib.import_module("sage_cwsdp.tables.improve")
COLUMNS = "n,d,w,stage,bound,seconds"


def test_the_search_keeps_new_bounds_and_resumes(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("sage_cwsdp.tables.improve.previous_bound", lambda cell: int(CWBound(*cell).johnson()))
    found = improve(31, 12, [10, 11], folder=tmp_path, stages="A3", processes=1)
    assert [row["w"] for row in found.rows()] == [10, 11] and not found.failed
    assert all(CertificateFolder(tmp_path).get(31, 12, row["w"]).verify() < row["previous"] for row in found.rows())
    log = (tmp_path / "attempts.csv").read_text()
    assert main(["improve", "31", "12", "10-11", "--folder", str(tmp_path), "--stages", "A3", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["new"] == found.rows() and (tmp_path / "attempts.csv").read_text() == log


@pytest.mark.ci
def test_the_search_keeps_bounds_that_are_not_new_and_passes_them_on(tmp_path):
    folder = CertificateFolder(tmp_path)
    folder.add(CWBound(17, 6, 7).solve("B4").certificate)
    assert not improve([17, 18, 19], 6, [5, 7], folder=tmp_path, stages="A3", processes=1).rows()
    derived = folder.get(18, 6, 7)
    assert (derived.level, derived.verify()) == ("johnson", 18 * 213 // 11) and folder.get(19, 6, 7).level == "A3"
    assert folder.get(18, 6, 5) is None  # A3 gives 81, and the recursions alone 75


@pytest.mark.ci
def test_inequalities_are_tried_where_the_recursions_are_far_below_the_plain_program(tmp_path):
    Attempts(log := tmp_path / "attempts.csv").add(Cell(20, 6, 6), "A3", 323, 1)
    improve(20, 6, 6, folder=tmp_path, stages=["A3", "A3+"], processes=1)
    assert Attempts(log).bounds(again=False) == {(20, 6, 6): {"A3": 323, "A3+": 276}}


@pytest.mark.parametrize("version", [1, 2])
def test_a_strengthened_stage_is_repeated_when_a_premise_improves(tmp_path, version):
    (path := tmp_path / "log.csv").write_bytes((DATA / "formats" / f"v{version}-attempts.csv").read_bytes())
    attempts, cell = Attempts(path), Cell(25, 10, 11)
    attempts.add(Cell(24, 10, 11), "B4", 500, 1)
    assert Attempts(path).bounds(again=True)[cell] == {"A3": 380, "A3+": 377}
    attempts.add(Cell(24, 10, 11), "A4", 200, 1)
    assert Attempts(path).bounds(again=True)[cell] == {"A3": 380}


def test_bad_searches_are_named(tmp_path):
    with pytest.raises(ValueError, match="stages must be among"):
        improve(20, 8, folder=tmp_path, stages="A9")
    (tmp_path / "attempts.csv").write_text("mine")
    with pytest.raises(ValueError, match="is no log of"):
        improve(20, 8, folder=tmp_path)


def test_two_searches_keep_each_others_rows(tmp_path):
    first, second = Attempts(log := tmp_path / "attempts.csv"), Attempts(log)
    first.add(Cell(20, 6, 6), "A3", 323, 1)
    second.add(Cell(20, 6, 6), "A3+", 276, 1)
    assert Attempts(log).bounds(again=False) == {(20, 6, 6): {"A3": 323, "A3+": 276}}


def test_a_log_with_a_surplus_field_is_refused_and_kept(tmp_path):
    log, text = tmp_path / "attempts.csv", "n,d,w,stage,bound,seconds\n18,6,7,A3,356,1.0,mine\n"
    log.write_text(text)
    with pytest.raises(ValueError, match="damaged row: more than 6 fields"):
        improve(18, 6, 6, folder=tmp_path, stages="A3", processes=1)
    assert log.read_text() == text


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("18,6,7,A3,0,1.0", "bound must be an integer, at least 1"),
        ("18,6,7,A3,-3,1.0", "bound must be"),
        ("18,6,7,A3,nan,1.0", "bound must be"),
        (f"18,6,7,A3,{10**299},1.0", "exceeds"),
        (f"18,6,7,A3,{'9' * 200_000},1.0", "field larger"),
        ('18,6,7,"A3,356,1.0', "unexpected end"),
        ("18,6,7,A9,356,1.0", "stage must be among"),
        ("18,6,7,A3,356,soon", "seconds must be"),
        ("18,6,7,A3,35", "fewer than 6 fields"),
        ("18,6,19,A3,356,1.0", "w must be at most"),
        (",6,7,A3,356,1.0", "n must be"),
        ("18,6,7,A3,3\0,1.0", "bound must be"),
    ],
    ids=lambda text: text[:24].replace("\0", ""),
)
def test_a_damaged_log_is_refused_with_its_line_and_kept(tmp_path, row, cause):
    (log := tmp_path / "attempts.csv").write_text(text := f"{COLUMNS}\n17,6,7,A3,228,1.0\n{row}\n19,6,7,A3,526,1.0\n")
    with pytest.raises(ValueError, match=f"attempts.csv has a damaged row: .*{cause}.*line 3"):
        improve(18, 6, 6, folder=tmp_path)
    assert log.read_text() == text


@pytest.mark.parametrize("content", [b"\xff\xfe\x00", f"# sage_cwsdp attempts, version 5\n{COLUMNS}".encode()])
def test_another_file_is_no_log(tmp_path, content):
    (tmp_path / "attempts.csv").write_bytes(content)
    with pytest.raises(ValueError, match="is no log of"):
        improve(18, 6, 6, folder=tmp_path)


@pytest.mark.parametrize(
    "title", ["", "# sage_cwsdp attempts, version 2\r\n", "# sage_cwsdp attempts, version 2,,,,\r\n"]
)
def test_a_log_that_a_spreadsheet_saved_is_read(tmp_path, title):
    (log := tmp_path / "log.csv").write_bytes(f'\ufeff{title}{COLUMNS}\r\n18,6,7,"A3",353,1\r\n,,,,,\r\n'.encode())
    assert Attempts(log).bounds(again=False) == {(18, 6, 7): {"A3": 353}}


@pytest.fixture
def solved(monkeypatch):
    """List the cells that are solved. Each is expected to take 20 s, and gets Johnson's bound at once."""
    cells = []

    def quick_sweep(batch, level, **_):
        cells.extend(batch)
        time.sleep(0.05)
        return SimpleNamespace(cells=[CellResults(cell, {level: sweep.johnson_result(cell)}) for cell in batch])

    monkeypatch.setattr(improving, "sweep", quick_sweep)
    monkeypatch.setattr(improving, "_expected", lambda *_: SimpleNamespace(fits=True, variables=1, seconds=20))
    monkeypatch.setattr(improving, "previous_bound", lambda cell: 1)
    monkeypatch.setattr(improving, "POLL_SECONDS", 0.01)
    return cells


def test_the_longest_codes_of_odd_distance(tmp_path, solved):
    for _ in range(2):
        assert main(["improve", "128", "3", "--unrestricted", "--folder", str(tmp_path), "--stages", "A3"]) == 0
    assert solved == [(128, 3)]
    assert CertificateFolder(tmp_path).add(CodeBound(128, 3).solve("johnson").certificate)
    assert CertificateFolder(tmp_path).get(128, 3).verify() == CodeBound(128, 3).johnson()


@pytest.mark.parametrize(("processes", "jobs"), [(1, 2), (2, 4)])
def test_the_jobs_of_a_batch_must_fit_the_time_together(tmp_path, solved, monkeypatch, processes, jobs):
    clock = SimpleNamespace(monotonic=lambda: 20 * len(solved) / processes)
    monkeypatch.setattr(improving, "time", clock)
    improve(range(40, 46), 6, 7, folder=tmp_path, stages="A3", minutes=50 / 60, processes=processes)
    assert len(solved) == jobs


def test_runs_on_one_folder_share_the_jobs(tmp_path, solved):
    def run(_):
        improve(range(70, 82), 6, 7, folder=tmp_path, stages="A3", processes=1)
        return len(Attempts(tmp_path / "attempts.csv").rows)

    CWBound(9, 4, 3).johnson()  # Sage is imported in the main thread
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, range(3))) == [12, 12, 12]  # none ends before the work is done
    assert sorted(cell.n for cell in solved) == list(range(70, 82))
    assert [path.name for path in tmp_path.iterdir()] == ["attempts.csv"]


def test_the_job_of_a_killed_run_is_taken_over(tmp_path, solved, monkeypatch):
    script = (
        "import pathlib, sys; from sage_cwsdp.support.files import locked\n"
        "with locked(pathlib.Path(sys.argv[1]), '70-6-7.job'): print(flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], stdin=-1, stdout=-1) as other:
        other.stdout.readline()
        monkeypatch.setattr(improving, "time", SimpleNamespace(monotonic=time.monotonic, sleep=lambda _: other.kill()))
        improve([70, 71], 6, 7, folder=tmp_path, stages="A3", processes=1)
    assert solved == [(71, 6, 7), (70, 6, 7)]


@pytest.mark.parametrize(("outcome", "tries"), [({"passing": True}, 2), ({"skipped": "no room"}, 2), ({}, 1)])
def test_only_a_lasting_failure_is_logged(tmp_path, monkeypatch, outcome, tries):
    def fail(jobs, _):
        asked.extend(jobs)
        yield from ((job, {"A3": {"error": "failed", **outcome}}) for job in jobs)

    asked = []
    monkeypatch.setattr(sweep, "run_locally", fail)
    failed = [improve(18, 6, 7, folder=tmp_path, stages="A3").failed for _ in range(2)]
    assert len(asked) == tries and list(failed[0]) == ["A3(18,6,7)"]


def test_a_bound_that_cannot_be_checked_now_is_kept_but_not_reported(tmp_path, monkeypatch):
    def unable(_):
        raise CannotCheck("too little memory")

    CertificateFolder(tmp_path).add(CWBound(17, 6, 7).solve("delsarte").certificate)
    monkeypatch.setattr(improving, "previous_bound", lambda cell: 1000)
    monkeypatch.setattr(improving, "verify_premise", unable)
    found = improve(17, 6, 7, folder=tmp_path, stages=[])
    assert not found.rows() and "could not be checked now" in found.failed["A(17,6,7)"]
    assert CertificateFolder(tmp_path).get(17, 6, 7).bound == 249


@pytest.mark.parametrize("cell", [(22, 10, 9), (8, 5, None, 4)])
def test_a_certificate_is_kept_when_only_the_words_for_a_source_have_changed(tmp_path, cell):
    bounds, folder = CodeBound(*cell[:3], q=(*cell, 2)[3]), improving.AssumingFolder(tmp_path, ["published"])
    new = bounds.solve("johnson", assume="published").certificate
    offered = improving.assumptions_for(bounds.parameters, "published")[-1]
    saved = replace(new, assumptions=(offered._replace(source="published: an earlier wording"),))
    folder.add(saved)
    folder.add(replace(saved, upper=saved.upper + 1, assumptions=(offered,)))
    assert folder.certificate_of(bounds.parameters) == saved
    replace(saved, assumptions=(offered._replace(bound=offered.bound - 1),)).save(next(folder.path.glob("*.cert")))
    assert folder.certificate_of(bounds.parameters) is None


def test_the_records_are_the_start(tmp_path, shipped_records, solved, monkeypatch):
    monkeypatch.setattr(improving, "previous_bound", lambda cell: 1000)
    CertificateFolder(tmp_path).add(kept := CWBound(17, 6, 7).solve("A3").certificate)
    found = improve(17, 6, 7, folder=tmp_path, stages=["A3", "A3+"], processes=1)
    assert not solved and repr(found).startswith("No new bound\nThis run did 0 jobs. Left: nothing")
    monkeypatch.setenv("CWSDP_RECORDS", "off")
    assert [row["bound"] for row in improve(17, 6, 7, folder=tmp_path, stages=[]).rows()] == [kept.bound]


def test_a_plan_does_no_work_and_a_run_says_what_is_left(tmp_path, solved, command):
    options = {"folder": tmp_path / "new", "stages": "A3", "processes": 1}
    rows = improve([40, 41], 6, 7, minutes=1, lower=True, plan=True, **options).rows()
    expected = [("A3", 20, ""), ("A3", 20, "needs more minutes"), ("code", 20, ""), ("code", 20, "")]
    assert [(row["stage"], row["seconds"], row["note"]) for row in rows] == expected
    assert "To do: 1 job of about 20 s" in command("improve", 40, 6, 7, "--stages", "A3", "--plan", "--threads", 1)
    assert not solved and not list(tmp_path.iterdir())
    assert repr(improve(40, 6, 7, minutes=0.1, **options)).endswith("1 job of about 20 s in all (needs more minutes)")
    with pytest.raises(TypeError, match="needs a folder"):
        improve(40, 6, 7)


def test_a_code_is_kept_and_new_if_it_beats_all_known(tmp_path, monkeypatch):
    monkeypatch.setattr(improving, "_is_open", lambda cell: True)
    monkeypatch.setattr("sage_cwsdp.tables.larger_codes.best_code", lambda cell: range(10))
    options = {"folder": tmp_path, "stages": [], "lower": True, "threads": 1}
    assert (
        not improve(13, 6, 4, **options).codes and CWBound(13, 6, 4).check(Code.read(tmp_path / "13-6-4.txt")).optimal
    )
    monkeypatch.setattr("sage_cwsdp.tables.larger_codes.published_for", lambda cell: None)
    found = improve(13, 6, 4, **options)
    assert [(row["size"], row["previous"]) for row in found.codes] == [(13, 10)] and "New codes" in repr(found)


def test_no_stage_follows_a_stronger_one():
    done = {"A3": 100, "A4": 99}
    assert not worth("B4", done, 99, "constant weight") and worth("A4+", done, 99, "constant weight")


def test_stages_are_spelt_as_levels_are(tmp_path, solved):
    improve(40, 6, 7, folder=tmp_path, stages=["a3", "a3+"], processes=1)
    assert Attempts(tmp_path / "attempts.csv").rows[0]["stage"] == "A3"
