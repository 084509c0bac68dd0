import fcntl
import gc
import os

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("quick")
os.environ["CWSDP_RECORDS"] = "off"  # results must not depend on what is shipped, unless a test asks for that

if "PYTEST_XDIST_WORKER" in os.environ:  # the cores are taken, and idle BLAS threads would only spin
    os.environ["OPENBLAS_THREAD_TIMEOUT"] = "4"


def pytest_collection_finish():
    gc.freeze()  # or each full collection would walk over all of Sage and all the tests


@pytest.fixture(autouse=True)
def store_folder(tmp_path_factory, monkeypatch):
    """Give each test, and the processes that it starts, a store of its own."""
    folder = tmp_path_factory.mktemp("store")
    monkeypatch.setenv("CWSDP_CACHE", str(folder))
    return folder


@pytest.fixture
def shipped_records(monkeypatch):
    monkeypatch.delenv("CWSDP_RECORDS")


@pytest.fixture(scope="session", autouse=True)
def proofs_as_asked():
    """Let tests get inequalities and cases on small cells, where these gain nothing, unless they ask otherwise."""
    from sage_cwsdp.solve.shortest import Shortener

    shortest = Shortener.shortest
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Shortener, "shortest", lambda self, proof: proof)
        yield shortest


@pytest.fixture
def shortest_proofs(monkeypatch, proofs_as_asked):
    monkeypatch.setattr("sage_cwsdp.solve.shortest.Shortener.shortest", proofs_as_asked)


@pytest.fixture(scope="session")
def small_b4():
    from sage_cwsdp import CWBound

    return CWBound(15, 6, 6).solve("B4", cache=False)


@pytest.fixture(scope="session")
def solved_once(tmp_path_factory):
    """Return a function that solves a level through a store that all test processes share, so that only one works."""
    from helpers import bounds_on

    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "shared store"
    folder.mkdir(exist_ok=True)

    def solve(cell, level):
        with open(folder / f"{level}{cell}.lock", "w") as lock, pytest.MonkeyPatch.context() as patch:
            fcntl.flock(lock, fcntl.LOCK_EX)
            patch.setenv("CWSDP_CACHE", str(folder))
            return bounds_on(*cell).solve(level)

    return solve


@pytest.fixture
def command(capsys):
    """Return a function that runs ``cwsdp`` in this process, which must succeed, and returns its output."""
    from sage_cwsdp.cli import main

    def run(*words):
        assert main(list(map(str, words))) == 0
        return capsys.readouterr().out

    return run
