"""Real processes that are signalled, or whose output fails: success only when the work is done and saved."""

import os
import signal
import subprocess
import sys

import psutil
import pytest
from helpers import CWSDP, DATA, run, wait_for

from sage_cwsdp import Certificate, CWBound

# The command, which waits in iteration 5 of its solve until the file "go" appears.
PAUSING = """
import os, sys, time
from sage_cwsdp.cli import main
from sage_cwsdp.support.progress import Progress
def step(self, step, proved):
    while step.iteration == 5 and not os.path.exists("go"):
        from sage_cwsdp.support.lazy_sage import sage
        sage.Integer
        os.close(os.open("waiting", os.O_CREAT))
        time.sleep(0.02)
Progress.step = step
sys.exit(main("bound 17 6 7 --level A3 --certificate a.cert".split()))
"""


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def paused_command(folder, ignored=(), **streams):
    def set_signals():
        for number in signal.SIGHUP, signal.SIGINT, signal.SIGTERM:
            signal.signal(number, signal.SIG_IGN if number in ignored else signal.SIG_DFL)

    child = subprocess.Popen([sys.executable, "-c", PAUSING], cwd=folder, preexec_fn=set_signals, text=True, **streams)
    wait_for(lambda: (folder / "waiting").exists() or child.poll() is not None)
    return child


def test_ignored_signals_and_a_closed_pipe_lose_nothing(tmp_path):
    ignored = signal.SIGHUP, signal.SIGINT, signal.SIGTERM
    with paused_command(tmp_path, ignored, stdout=subprocess.PIPE) as child:
        child.stdout.close()
        for number in ignored:
            child.send_signal(number)
        (tmp_path / "go").touch()
    assert child.returncode == 0 and Certificate.load(tmp_path / "a.cert").verify() == 228


@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGTERM])
def test_a_signal_keeps_the_checkpoint_and_fails(tmp_path, number):
    with paused_command(tmp_path, stderr=subprocess.PIPE) as child:
        child.send_signal(number)
        message = child.stderr.read()
    assert child.returncode == 128 + number and number.name in message and not (tmp_path / "a.cert").exists()
    assert CWBound(17, 6, 7).solve("A3").history[0].iteration == 4


@pytest.mark.parametrize("before", ["", "import cysignals"])
def test_ctrl_c_works_once_sage_is_imported(before):
    script = f"""
import os, signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
{before}
from sage_cwsdp.support.lazy_sage import sage
sage.Integer
try:
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(5)
except KeyboardInterrupt:
    print("interrupted")
"""
    assert run(sys.executable, "-c", script).stdout == "interrupted\n"


def test_closed_pipes_never_improve_the_exit_code(tmp_path):
    (bad := tmp_path / "bad.cert").write_text("{}")
    good = DATA / "formats" / "v1-johnson.cert"
    reader, writer = os.pipe()
    os.close(reader)
    assert subprocess.call([*CWSDP, "verify", good, good, bad], stdout=writer, stderr=writer) == 1
    os.close(writer)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_an_answer_that_cannot_be_written_is_a_failure():
    with open("/dev/full", "w") as full:
        child = subprocess.run([*CWSDP, "cache", "list"], stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert child.returncode == 3 and "cannot write standard output" in child.stderr


def test_a_script_keeps_its_signals_and_a_thread_gets_a_clear_error():
    script = """
import os, signal, time
from concurrent.futures import ThreadPoolExecutor
from sage_cwsdp import CWBound
signal.signal(signal.SIGHUP, signal.SIG_DFL)
with ThreadPoolExecutor(1) as pool:
    print(repr(pool.submit(CWBound(24, 8, 8).johnson).exception()))
    print(CWBound(24, 8, 8).johnson(), pool.submit(CWBound(17, 6, 7).A3).result(), flush=True)
os.kill(os.getpid(), signal.SIGHUP)
time.sleep(60)
"""
    child = run(sys.executable, "-c", script, env={**os.environ, "CYSIGNALS_CRASH_NDEBUG": "1"})
    assert "CWSDPError" in child.stdout and "import sage.all" in child.stdout and "759 228" in child.stdout
    assert child.returncode == -signal.SIGHUP


@pytest.mark.parametrize("solver", [pytest.param("cvxopt", marks=pytest.mark.slow), "sdpa"])
def test_another_solver_dies_with_a_killed_command(tmp_path, solver):
    def solving():
        children = psutil.Process(command.pid).children()
        return [child for child in children if any(solver in mapped.path for mapped in child.memory_maps())]

    line = [*CWSDP, "bound", "17", "6", "7", "--solver", solver, "--threads", "1"]  # which takes minutes
    with subprocess.Popen(line, cwd=tmp_path, env={**os.environ, "TMPDIR": str(tmp_path)}) as command:
        try:
            wait_for(solving)
            [child] = solving()
        finally:
            command.kill()
    try:
        wait_for(lambda: has_ended(child), 10)
    finally:
        if not has_ended(child):
            child.kill()
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]  # Sage itself leaves an empty folder


def test_a_full_disk_or_damage_under_numbas_cache_costs_a_warning(tmp_path):
    (tmp_path / "script.py").write_text("""
import pathlib, resource
from sage_cwsdp.support.jit import kernel
def twice(x):
    return 2 * x
print(kernel(twice)(1))
again = kernel(twice)
print(again(2), sum(again.stats.cache_hits.values()))
next(pathlib.Path("numba").rglob("*.nbi")).write_bytes(b"junk")
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
print(kernel(twice)(3), list(pathlib.Path("numba").rglob("*.nbi")))
""")
    child = run(sys.executable, "script.py", cwd=tmp_path, env={**os.environ, "NUMBA_CACHE_DIR": "numba"})
    assert (child.returncode, child.stdout) == (0, "2\n4 1\n6 []\n")
    assert "unreadable" in child.stderr and "could not write" in child.stderr
