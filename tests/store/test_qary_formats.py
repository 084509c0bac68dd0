"""The first versions of each file with codes over q letters. Never rewrite the samples."""

import json
import shutil

import pytest
from helpers import DATA
from sage.all import load

from sage_cwsdp import Certificate, CodeBound, CWBound, Range, Store
from sage_cwsdp.cell import Cell
from sage_cwsdp.store import Checkpoint
from sage_cwsdp.tables.attempts import Attempts

SAMPLES = DATA / "formats"


@pytest.mark.parametrize(
    ("name", "statement"),
    [
        ("schrijver", "A_5(5,4) <= 25, by schrijver"),
        ("B4", "A_3(5,3) <= 18, by B4"),
        ("strengthened", "A_4(6,5) <= 9, by A4 with inequalities"),
        ("binary-pairs", "A(9,4,3) <= 12, by pairs"),
        ("assuming", "A_5(9,6) <= 325, by A3 with inequalities, assuming A_5(8,6) <= 65"),
        ("cases", "A_3(5,3) <= 18, by cases [A3 == 0: 6 by A3; A3 > 0: 18 by A3]"),
        ("orbits", "A_3(5,3) <= 12 only for codes with -2*A3 + T3_3_3 <= 0 and A3 <= 5 and Y0_1_1_1_2 <= 1"),
    ],
)
def test_certificates(name, statement):
    certificate = Certificate.load(SAMPLES / f"v5-{name}.cert")
    assert certificate.verify() == certificate.bound and certificate.statement().startswith(statement)


def test_range_table_and_log():
    assert Range.load(SAMPLES / "v1-qary.range").verify() == (12, 12)
    table = load(str(SAMPLES / "v4-table.sobj"))
    assert [(row["q"], row["bound"], row.get("your_code")) for row in table.rows()] == [(3, 9, 4), (3, 18, None)]
    assert table.__reduce__()[1][0]["version"] == 4
    logged = Attempts(SAMPLES / "v3-attempts.csv").bounds(again=False)
    assert list(logged) == [(24, 10, 11), (20, 8), Cell(7, 5, q=5)]


def test_legend(tmp_path):
    new = CodeBound(4, 3, q=3).program("A3").write_sdpa(tmp_path / "p.dat-s", exact=True)
    old = json.loads((SAMPLES / "v3-legend.json").read_text())
    assert (old["version"], old["q"]) == (3, 3) and old == json.loads(json.dumps({key: new[key] for key in old}))


def test_a_stored_result_serves_only_its_own_alphabet(store_folder):
    for name in "A3-5-3-q3", "A3-5-3-q4":
        shutil.copy(SAMPLES / "v1-qary.result", store_folder / f"{name}.result")
    result = CodeBound(5, 3, q=3).solve("A3")
    assert (result.from_cache, result.bound) == (True, 18)
    with pytest.warns(UserWarning, match="different cells"):
        assert CodeBound(5, 3, q=4).A3() == 64
    CWBound(8, 4, 3).A3()
    assert [entry.get("q") for entry in Store.default().entries() if entry["kind"] == "result"] == [3, 4, None]


def test_a_stopped_solve_goes_on_from_its_checkpoint(store_folder, monkeypatch):
    offer = Checkpoint.offer

    def interrupt(self, state):
        offer(self, state)
        if self.path == store_folder / "A4-6-5-q4.checkpoint" and state["iteration"] == 3:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoint, "offer", interrupt)
        CodeBound(6, 5, q=4).solve("A4")
    result = CodeBound(6, 5, q=4).solve("A4")
    assert (result.history[0].iteration, result.bound) == (3, 9)
