"""The cache of compiled kernels never serves stale machine code, and says when it cannot be written."""

import os
import sys

from helpers import ROOT, run

SOURCES = {
    "__init__": "",
    "sizes": "STEP = 1",
    "inner": "from sage_cwsdp.support.jit import kernel\nfrom .sizes import STEP\n"
    "@kernel\ndef step(x):\n    return x + STEP",
    "outer": "from sage_cwsdp.support.jit import kernel\nfrom .inner import step\n"
    "@kernel\ndef two_steps(x):\n    return step(step(x))",
    "apart": "from sage_cwsdp.support.jit import kernel\n@kernel\ndef second(x):\n    return x[1]",
}
CALL_BOTH = """
from toy.apart import second
from toy.outer import two_steps
print(two_steps(0), second(b"ab"), [len(kernel.stats.cache_hits) for kernel in (two_steps, second)])
"""


def write_toy(folder):
    (folder / "toy").mkdir()
    for name, text in SOURCES.items():
        (folder / "toy" / f"{name}.py").write_text(text)


def python(folder, script, **variables):
    settings = {"NUMBA_CACHE_DIR": "numba", "NUMBA_BOUNDSCHECK": "0", "PYTHONPATH": str(ROOT), **variables}
    return run(sys.executable, "-B", "-c", script, cwd=folder, env={**os.environ, **settings})


def test_a_change_recompiles_just_the_kernels_that_it_reaches(tmp_path):
    write_toy(tmp_path)
    assert python(tmp_path, CALL_BOTH).stdout == "2 98 [0, 0]\n"
    files = len(list(tmp_path.rglob("*.nb?")))
    (tmp_path / "toy" / "sizes.py").write_text("STEP = 5")
    assert python(tmp_path, CALL_BOTH).stdout == "10 98 [0, 1]\n"
    assert len(list(tmp_path.rglob("*.nb?"))) == files == 6


def test_kernels_with_and_without_bounds_checks_are_kept_apart(tmp_path):
    write_toy(tmp_path)
    call = (
        "import numpy; from toy.apart import second; print(second(numpy.arange(2)[:1]), len(second.stats.cache_hits))"
    )
    assert python(tmp_path, call).stdout == "1 0\n"
    assert "IndexError" in python(tmp_path, call, NUMBA_BOUNDSCHECK="1").stderr
    assert python(tmp_path, call).stdout == "1 1\n"


def test_no_writable_folder_costs_one_warning(tmp_path):
    write_toy(tmp_path)
    (tmp_path / "toy" / "__pycache__").touch()  # a file, where Numba wants a folder
    nowhere = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), os.devnull)
    child = python(tmp_path, CALL_BOTH, **nowhere)
    assert child.stdout == "2 98 [0, 0]\n"
    assert child.stderr.count("StoreWarning") == 1 and "NUMBA_CACHE_DIR" in child.stderr


INTERRUPTED = """
import os, signal, time, traceback
from numba.core.codegen import CPUCodeLibrary
signal.signal(signal.SIGINT, signal.default_int_handler)
hook, signals = CPUCodeLibrary._object_compiled_hook, [signal.SIGINT]
def interrupting(*arguments):  # LLVM calls this through ctypes, which drops exceptions
    if signals:
        os.kill(os.getpid(), signals.pop())
        time.sleep(0.1)
    hook(*arguments)
CPUCodeLibrary._object_compiled_hook = interrupting
from toy.outer import two_steps
try:
    two_steps(0)
except KeyboardInterrupt:
    print("/numba/core/" in traceback.format_exc(), two_steps(0))
"""


def test_ctrl_c_while_compiling_is_brief_and_harmless(tmp_path):
    write_toy(tmp_path)
    child = python(tmp_path, INTERRUPTED)
    assert (child.stdout, child.stderr) == ("False 2\n", "")
