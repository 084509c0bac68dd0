import errno
import json
import resource
import shutil
import signal
import subprocess
import sys
import warnings
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from helpers import CWSDP, DATA, run, wait_for

from sage_cwsdp import CannotCheck, CodeBound, CWBound, Store, StoreWarning
from sage_cwsdp.model.points import least_eigenvalue
from sage_cwsdp.proof.packed import read_document, write_document
from sage_cwsdp.sdp.goal import Goal
from sage_cwsdp.store import Checkpoint, Ledger
from sage_cwsdp.support.options import Options

A3 = [*CWSDP, "bound", "17", "6", "7", "--level", "A3"]


def test_a_new_process_needs_only_the_verifier(monkeypatch):
    assert run(*A3).returncode == 0
    monkeypatch.setattr("sage_cwsdp.sdp.interior_point.solve", lambda *_: pytest.fail("it was solved again"))
    result = CWBound(17, 5, 10).solve("A3")
    assert (result.from_cache, result.bound, result.status, result.parameters) == (True, 228, "optimal", (17, 5, 10))


def test_switching_off_listing_and_clearing(store_folder, monkeypatch):
    CWBound(17, 6, 7).A3(cache=False)
    assert not Store.default().entries()
    CWBound(17, 6, 7).A3()
    (store_folder / "notes.txt").write_text("mine")
    assert [entry["n"] for entry in json.loads(run(*CWSDP, "cache", "list", "--json").stdout)] == [17]
    with monkeypatch.context() as patch:
        patch.setenv("CWSDP_CACHE", "off")
        assert not CWBound(17, 6, 7).solve("A3").from_cache
    assert Store.default().clear() == 1 and [path.name for path in store_folder.iterdir()] == ["notes.txt"]


def weaker(document):
    loose = CWBound(17, 6, 7).solve("delsarte").to_document()["certificate"]
    blocks = [
        {**block, "columns": []} for block in document["certificate"]["blocks"] if block["label"][0] != "delsarte"
    ]
    document["certificate"] = {**loose, "level": "A3", "blocks": loose["blocks"] + blocks}
    document["lower"] = 249.5
    document["point"] = document["point"][:2] + [1.092 * x for x in document["point"][2:]]


FORGERIES = {
    "lower bound": lambda document: document["certificate"].update(bound=200, upper="200"),
    "valid but weak": weaker,
    "other cell": lambda document: document.update(CWBound(16, 6, 7).solve("A3").to_document()),
    "conditional": lambda document: document.update(CWBound(17, 6, 7).solve("A3", constraints="A8 == 0").to_document()),
    "wrong types": lambda document: document.update(history=7),
    "later version": lambda document: document.update(version=99),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_forged_entries_are_recomputed(store_folder, forgery):
    CWBound(17, 6, 7).A3()
    document = read_document(path := store_folder / "A3-17-6-7.result")
    FORGERIES[forgery](document)
    write_document(path, document)
    with pytest.warns(StoreWarning, match="ignoring"):
        assert CWBound(17, 6, 7).A3() == 228
    assert CWBound(17, 6, 7).solve("A3").from_cache


def test_a_point_is_checked_on_the_blocks_on_pairs_by_the_transform(store_folder, monkeypatch):
    b = CWBound(11, 6, 5)
    point, program = b.solve("A4").point, b.program("A4")
    document = read_document(path := store_folder / "A4-11-6-5.result")
    # The blocks around two words are homogeneous, so only the empty set's row objects to a larger code.
    forged = np.append(1, 1.001 * point[1:])
    assert {block.label[0] for block in program.blocks if least_eigenvalue(block, forged) < -1e-8} == {"empty"}

    def around_two_words(block, *arguments):
        assert block.label[0] == "pair"
        return least_eigenvalue(block, *arguments)

    monkeypatch.setattr("sage_cwsdp.store.least_eigenvalue", around_two_words)
    monkeypatch.setattr("sage_cwsdp.store._passed", set())
    assert Store.default().load(program, False).bound == 11
    write_document(path, document | {"point": forged.tolist()})
    with pytest.warns(StoreWarning, match="its point is not feasible"):
        assert Store.default().load(program, False) is None


def test_damaged_files_in_a_real_process(store_folder):
    for ending in "result", "checkpoint":
        (store_folder / f"A3-17-6-7.{ending}").write_bytes(b"\x1f\x8b junk")
    child = run(*A3)
    assert child.returncode == 0 and "<= 228" in child.stdout and child.stderr.count("warning: ignoring") == 2


def test_two_processes_share_the_store(store_folder):
    children = [subprocess.Popen(A3, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) for _ in range(2)]
    outputs = [child.communicate()[0] for child in children]
    assert all("<= 228" in output and "warning" not in output for output in outputs)
    assert [path.name for path in store_folder.iterdir()] == ["A3-17-6-7.result"] and CWBound(17, 6, 7).solve(
        "A3"
    ).from_cache


def test_a_full_disk_costs_a_warning(store_folder):
    child = run(*A3, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)))
    assert child.returncode == 0 and "<= 228" in child.stdout and "could not write" in child.stderr
    assert not list(store_folder.iterdir())


def test_a_read_only_folder_costs_a_warning(store_folder):
    store_folder.chmod(0o555)
    without_root_powers = (
        ["setpriv", "--bounding-set=-dac_override"]
        if shutil.which("setpriv") and not store_folder.stat().st_uid
        else []
    )
    child = run(*without_root_powers, *A3)
    assert child.returncode == 0 and "<= 228" in child.stdout and "could not write" in child.stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_solve_resumes(store_folder, stop):
    # The child waits in iteration 9. Ctrl-C saves the iterate; the other signals rely on periodic writes.
    script = f"""
import os, signal, time, sage_cwsdp.store as checkpoints
from sage_cwsdp import CWBound
signal.signal(signal.SIGINT, signal.default_int_handler)
checkpoints.INTERVAL = {1000 if stop == signal.SIGINT else 0}
def pause(line):
    while "iteration 9," in line:
        os.close(os.open({str(store_folder / "waiting")!r}, os.O_CREAT))
        time.sleep(0.05)
CWBound(18, 6, 6).B4(progress=pause)
"""
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.DEVNULL) as child:
        try:
            wait_for((store_folder / "waiting").exists)
            child.send_signal(stop)
            child.wait(60)
        finally:
            child.kill()
    result = CWBound(18, 6, 6).solve("B4")
    assert (result.history[0].iteration, result.bound, result.status) == (8, 193, "optimal")
    assert not list(store_folder.glob("*.checkpoint"))


def test_unrestricted_codes_resume_and_are_stored(store_folder):
    def interrupt(line):
        if "iteration 5," in line:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        CodeBound(20, 8).A3(progress=interrupt)
    assert [path.name for path in store_folder.iterdir()] == ["A3-20-8.checkpoint"]
    result = CodeBound(19, 7).solve("A3")
    assert (result.history[0].iteration, result.bound, result.parameters) == (4, 274, (19, 7))
    assert CodeBound(20, 8).solve("A3").from_cache


def test_a_misleading_checkpoint_cannot_change_the_bound(store_folder):
    CWBound(17, 6, 7).solve("A3", time_limit=1e-6)
    with np.load(path := store_folder / "A3-17-6-7.checkpoint") as saved:
        state = dict(saved)
    with open(path, "wb") as file:
        np.savez(file, **{**state, "scaling": 0 * state["scaling"]})
    assert CWBound(17, 6, 7).A3() == 228


def test_a_flipped_bit_in_any_header_sets_the_checkpoint_aside(store_folder):
    whole = (DATA / "formats" / "v1.checkpoint").read_bytes()
    program, path = CWBound(17, 6, 7).program("A3"), store_folder / "A3-17-6-7.checkpoint"
    directory, large_array = whole.index(b"PK\x01\x02"), whole.index(b"scaling.npy")
    headers = [*range(large_array - 30, large_array + 110), *range(directory, directory + 46), *range(-22, 0)]
    refused = 0
    for position, bit in product(headers, (1, 32)):
        damaged = bytearray(whole)
        damaged[position] ^= bit
        path.write_bytes(damaged)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", StoreWarning)
            assert Checkpoint(Store.default(), program, False).saved_cuts() == ()
        assert len(caught) == (not path.exists())
        refused += len(caught)
    assert refused > len(headers) and [entry["kind"] for entry in Store.default().entries()][-1].endswith("unreadable")


def test_an_unreadable_result_is_set_aside_once(store_folder):
    (store_folder / "A3-17-6-7.result").write_text("junk")
    program = CWBound(17, 6, 7).program("A3")
    with pytest.warns(StoreWarning, match="set aside") as caught:
        assert Store.default().load(program, False) is Store.default().load(program, False) is None
    assert len(caught) == 1 and (store_folder / "A3-17-6-7.result.unreadable").read_text() == "junk"
    assert Store.default().clear() == 1 and not list(store_folder.iterdir())


@pytest.mark.parametrize("error", [MemoryError(), OSError(errno.EIO, "I/O error"), CannotCheck("too little memory")])
def test_a_result_that_cannot_be_checked_now_stays(store_folder, monkeypatch, error):
    def fail(*_, **__):
        raise error

    CWBound(17, 6, 7).A3()
    content = (path := store_folder / "A3-17-6-7.result").read_bytes()
    with monkeypatch.context() as patch, pytest.warns(StoreWarning, match="could not check .* left it as it is"):
        patch.setattr("sage_cwsdp.store.read_document", fail)
        assert CWBound(17, 6, 7).A3() == 228
    assert list(store_folder.iterdir()) == [path] and path.read_bytes() == content


def test_a_checkpoint_that_cannot_be_read_now_stays(store_folder, monkeypatch):
    def fail(_):
        raise OSError(errno.EIO, "I/O error")

    CWBound(17, 6, 7).solve("A3", time_limit=1e-6)
    with monkeypatch.context() as patch, pytest.warns(StoreWarning, match="could not check the checkpoint"):
        patch.setattr("pathlib.Path.read_bytes", fail)
        assert CWBound(17, 6, 7).A3() == 228
    assert (store_folder / "A3-17-6-7.checkpoint").exists()


def test_a_worse_result_does_not_replace_a_better_one(store_folder):
    b, store = CWBound(17, 6, 7), Store.default()
    loose = b.solve("A3", tolerance=0.5, cache=False)
    worse = replace(loose, certificate=replace(loose.certificate, upper=Fraction(240)))
    assert b.A3() == 228
    assert Ledger(Options()).keep(b.program("A3"), Goal(), worse).bound == 228 == store.claim(b.program("A3"), False)


def test_all_that_is_set_aside_is_kept_listed_and_cleared(store_folder, command):
    b = CWBound(7, 4, 3)
    readers = {
        "A3-7-4-3.result": lambda: Store.default().load(b.program("A3"), False),
        "A3-7-4-3.checkpoint": lambda: Checkpoint(Store.default(), b.program("A3"), False).exists(),
        "search-7-4-3.code": b.best_code,
    }
    for (name, read), text in product(readers.items(), "ab"):
        (store_folder / name).write_text(text)
        with pytest.warns(StoreWarning, match="set aside"):
            read()
    (store_folder / "search-5-3-q4.code.unreadable-0a1b2c3d").write_text("c")  # as version 0.1 named it
    files = list(store_folder.iterdir())
    assert sorted(file.read_text() for file in files) == list("aaabbbc")
    (store_folder / "notes.unreadable").touch()
    assert all(file.name in command("cache", "list") for file in files)
    assert "removed 7 files" in command("cache", "clear")
    assert [file.name for file in store_folder.iterdir()] == ["notes.unreadable"]
