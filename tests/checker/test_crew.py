"""The second checker's worker processes, and its progress."""

import gzip
import io
import json
import multiprocessing
import operator
import os
import shutil
import signal
import subprocess
import sys
import threading

import pytest
from helpers import DATA, ROOT, run

from cwsdp_check import CannotCheck, check, crew, progress
from cwsdp_check.command import main

SAMPLES = DATA / "second_checker"


@pytest.fixture
def started(monkeypatch):
    """Workers start at once. The list has each crew that asks for one."""
    crews, has_idle_worker = [], crew.Crew.has_idle_worker
    monkeypatch.setattr(crew, "ALONE_SECONDS", 0)
    monkeypatch.setattr(crew.Crew, "has_idle_worker", lambda self: crews.append(self) or has_idle_worker(self))
    yield crews
    assert not any(worker.is_alive() for some in crews for worker in some.workers)


def forged(path, folder, change):
    document = json.loads(gzip.decompress(path.read_bytes()))
    change(document)
    (folder / path.name).write_text(json.dumps(document))
    return folder / path.name


def test_the_output_does_not_depend_on_the_workers(started, tmp_path, capsys):
    def two_false_premises(document):
        false = {**document, "premises": [], "bound": 1, "upper": "1"}
        document["premises"] = [{**false, "n": n} for n in range(8, 18)]

    paths = [
        SAMPLES / "cases-8-3-nested.cert",
        SAMPLES / "B5-8-4.cert",
        SAMPLES / "version5" / "A4-5-3-q3.cert",
        forged(
            SAMPLES / "A4-8-4-4.cert",
            tmp_path,
            lambda document: document["blocks"].reverse() or document["blocks"].pop(),
        ),
        forged(SAMPLES / "johnson-8-4-4.cert", tmp_path, two_false_premises),
    ]
    alone = main(["-j1", *paths]), capsys.readouterr()
    assert not started and alone[1].out.count(" proves ") == 3 and "the premise A(8,4,4) <= 1: " in alone[1].out
    assert (main(["-j2", *paths]), capsys.readouterr()) == alone
    assert len(set(started)) == len(paths) and max(len(some.workers) for some in started) == 2


def test_small_files_and_python_start_no_process(started, monkeypatch):
    assert check(SAMPLES / "A4-8-4-4.cert") and not started
    monkeypatch.setattr(crew, "ALONE_SECONDS", 10**6)
    assert main(["-j2", SAMPLES / "A4-8-4-4.cert"]) == 0 and not started


def test_an_exception_waits_for_its_turn(started):
    with crew.Crew(2).at_work():
        results = crew.spread(operator.floordiv, [(6, 1), (6, 2), (6, 3), (6, 0), (6, "")], 5)
        assert [next(results) for _ in range(3)] == [6, 3, 2]
        with pytest.raises(ZeroDivisionError):
            next(results)


@pytest.mark.parametrize(("job", "error"), [((os._exit, 0), CannotCheck), ((bytearray, 2**62), MemoryError)])
def test_a_failed_worker_gives_no_result(started, job, error):
    with crew.Crew(2).at_work(), pytest.raises(error):
        list(crew.spread(job[0], [job[1:]] * 3, 3))


@pytest.mark.parametrize(
    ("accident", "status", "says"),
    [
        (lambda some: some.workers[0].kill(), 2, "could not check {}: a worker process ended"),
        (lambda some: signal.default_int_handler(signal.SIGINT, None), 130, "cwsdp-check: interrupted"),
    ],
)
def test_an_accident_is_no_verdict(started, monkeypatch, capsys, accident, status, says):
    by_workers, path = crew.Crew.by_workers, SAMPLES / "A4-8-4-4.cert"
    monkeypatch.setattr(crew.Crew, "by_workers", lambda self, *work: accident(self) or by_workers(self, *work))
    assert main(["-j2", path]) == status and "".join(capsys.readouterr()).startswith(says.format(path))


def test_the_check_goes_on_if_no_process_can_be_started(started, monkeypatch):
    def refuse():
        raise OSError(24, "Too many open files")

    monkeypatch.setattr(multiprocessing, "Pipe", refuse)
    assert main(["-j2", SAMPLES / "A4-8-4-4.cert"]) == 0 and started


def test_the_workers_end_with_a_killed_parent():
    """The worker holds the pipe, so its end shows as the end of the output."""
    script = (
        "from cwsdp_check import crew; crew.ALONE_SECONDS = 0\n"
        "with crew.Crew(2).at_work():\n"
        "    list(crew.spread(exec, [('print(flush=True); import time; time.sleep(99)', {})], 1))"
    )
    with subprocess.Popen([sys.executable, "-S", "-c", script], cwd=ROOT, stdout=subprocess.PIPE) as child:
        assert child.stdout.readline()
        child.kill()
        child.communicate(timeout=60)


def test_the_standalone_checker_has_workers(tmp_path):
    shutil.copy(SAMPLES / "A4-8-4-4.cert", tmp_path)
    script = tmp_path / "check.py"
    assert main(["--write-standalone", script, "A4-8-4-4.cert"]) == 0
    source = script.read_text()
    for old, new in [
        ("ALONE_SECONDS = 1", "ALONE_SECONDS = 0"),
        ("processes=usable_cores()", "processes=2"),
        ("self.workers.append(worker)", "self.workers.append(worker); print('started')"),
    ]:
        assert source.count(old) == 1
        source = source.replace(old, new)
    script.write_text(source)
    child = run(os.environ.get("CWSDP_CHECK_PYTHON", sys.executable), "-I", "-S", script)
    assert (child.returncode, child.stderr, child.stdout.count("started")) == (0, "", 2)


class Screen(io.StringIO):
    def __init__(self, is_terminal):
        super().__init__()
        self.isatty, self.fileno, self.written = lambda: is_terminal, lambda: 2, threading.Event()

    def flush(self):
        self.written.set()


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress(monkeypatch, is_terminal):
    monkeypatch.setattr(progress, "TERMINAL_SECONDS" if is_terminal else "LOG_SECONDS", 0.001)
    monkeypatch.setattr(os, "get_terminal_size", lambda _: os.terminal_size((60, 9)))
    monkeypatch.setattr(sys, "stderr", screen := Screen(is_terminal))
    (some := crew.Crew()).progress["steps"] = 3, 24
    with progress.showing_progress("a\n" + "b" * 99, some):
        assert screen.written.wait(60)
    text = screen.getvalue()
    assert "] 3 of 24 steps done in a\\nbbb" in text
    if is_terminal:
        assert "\n" not in text and max(map(len, text.split("\r"))) < 60 and text.endswith(" " * 57 + "\r")
    else:
        assert "\r" not in text and text.startswith("cwsdp-check: [") and text.endswith("b\n")


def test_quiet_shows_no_progress(monkeypatch):
    monkeypatch.setattr("cwsdp_check.verdicts.showing_progress", None)
    assert main(["-q", SAMPLES / "A3-8-4.cert"]) == 0


def test_no_processes_is_an_error(capsys):
    with pytest.raises(SystemExit):
        main(["-j0", SAMPLES / "A3-8-4.cert"])
    assert "at least 1" in capsys.readouterr().err
