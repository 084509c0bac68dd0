"""Files of every released format version, which must keep opening. Add samples; never rewrite these."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from helpers import DATA
from sage.all import load

from sage_cwsdp import Certificate, ConstantWeightCode, CWBound, Range
from sage_cwsdp.store import Checkpoint

SAMPLES = DATA / "formats"


@pytest.mark.parametrize(
    ("name", "bound"),
    [
        ("johnson", 1325),
        ("delsarte", 249),
        ("A3-conditional", 616),
        ("schrijver", 36),
        ("B4", 132),
        ("A4", 37),
        ("A3-strengthened", 378),
    ],
)
def test_certificates(name, bound):
    assert Certificate.load(SAMPLES / f"v1-{name}.cert").verify() == bound


def test_citations_within_a_file_and_between_files():
    assert Certificate.load(SAMPLES / "v2-repeated-premise.cert").verify() == 552
    assert Certificate.load(SAMPLES / "v2-folder" / "19-6-8.cert").verify() == 828


def test_stored_result(store_folder):
    shutil.copy(SAMPLES / "v1.result", store_folder / "A3-17-6-7.result")
    result = CWBound(17, 6, 7).solve("A3")
    assert (result.from_cache, result.bound) == (True, 228)


def test_checkpoint(store_folder):
    shutil.copy(SAMPLES / "v1.checkpoint", store_folder / "A3-17-6-7.checkpoint")
    result = CWBound(17, 6, 7).solve("A3")
    assert (result.history[0].iteration, result.bound) == (4, 228)


def test_checkpoint_of_dense_patches_resumes_with_the_transform_and_is_stored_as_before(store_folder, monkeypatch):
    path = Path(shutil.copy(SAMPLES / "v1-A4.checkpoint", store_folder / "A4-12-4-5.checkpoint"))
    offer = Checkpoint.offer

    def interrupt(self, state):
        offer(self, state)
        if self.path == path:
            path.unlink()
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoint, "offer", interrupt)
        CWBound(12, 4, 5).solve("A4")
    with np.load(path) as new, np.load(SAMPLES / "v1-A4.checkpoint") as old:
        assert np.allclose(new["scaling"], old["scaling"], rtol=0, atol=1e-10)
    result = CWBound(12, 4, 5).solve("A4")
    assert (result.history[0].iteration, result.bound) == (14, 88)
    assert result.history[0].best == pytest.approx(88.73918726, abs=1e-7)  # the stored dual point is still feasible


def test_sage_objects():
    cell, certificate, result, table, code = load(str(SAMPLES / "v1.sobj"))
    assert cell == CWBound(9, 4, 3) and certificate.verify() == result.bound == table[9, 4, 3].bound == len(code) == 12


def test_code_and_legend(tmp_path):
    assert len(ConstantWeightCode.read(SAMPLES / "v1-code.json")) == 7
    CWBound(7, 4, 3).program("A3").write_sdpa(tmp_path / "p", exact=True)
    old, new = (json.loads(path.read_text()) for path in (SAMPLES / "v1-legend.json", tmp_path / "p.legend.json"))
    assert old == {key: new[key] for key in old}


@pytest.mark.parametrize(
    ("name", "statement"),
    [
        ("v4-assuming", "A(19,8,9) <= 103, by johnson, assuming A(18,8,8) <= 49 (given by the user)"),
        ("v4-cases", "A(9,4,3) <= 12, by cases [A6 == 0: 7 by A3; A6 > 0: 12 by A3]"),
        ("v4-orbits", "A(9,4,3) <= "),
    ],
)
def test_certificates_with_facts(name, statement):
    certificate = Certificate.load(SAMPLES / f"{name}.cert")
    assert certificate.verify() == certificate.bound and certificate.statement().startswith(statement)


def test_range():
    assert Range.load(SAMPLES / "v1.range").verify() == (3, 3)
