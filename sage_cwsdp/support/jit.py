"""
How kernels are compiled, and how their machine code is kept between runs.

A kernel's machine code holds the kernels that it calls and the constants that it reads, but Numba's cache watches
only the kernel's own file. So each cached file is named after a digest of all the sources behind it.
"""

import ast
import hashlib
import os
import subprocess
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.dispatcher import Dispatcher

from ..errors import StoreWarning
from .limits import in_main_thread
from .progress import note_on_any_display
from .resources import python_command
from .team import Team

_THIS_FILE = Path(__file__).absolute()
_warned: set[str] = set()  # Numba resets Python's own record of the warnings shown


def _warn_once(message: str) -> None:
    if message not in _warned:
        _warned.add(message)
        warnings.warn(message, StoreWarning, stacklevel=3)


@cache
def _imported_files(source: Path) -> frozenset[Path]:
    """Return the files that the top level of a source imports by relative names, as all of the package does."""
    modules = []
    for statement in ast.parse(source.read_bytes()).body:
        if isinstance(statement, ast.ImportFrom) and statement.level:
            module = source.parents[statement.level - 1].joinpath(*(statement.module or "").split("."))
            modules += [module, *(module / alias.name for alias in statement.names)]
    files = (file for module in modules for file in (Path(f"{module}.py"), module / "__init__.py"))
    return frozenset(filter(Path.is_file, files))


@cache
def _digest_of_sources(source: Path) -> str:
    """Return a digest of this file, of a source, and of all that the source imports, directly or not."""
    reached, waiting = {_THIS_FILE}, {source}
    while waiting:
        reached |= waiting
        waiting = {file for importer in waiting for file in _imported_files(importer)} - reached
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in sorted(reached))).hexdigest()[:16]


class _OptionalCache(FunctionCache):
    """Numba's cache of one kernel, in which a full disk or a damaged file costs only a compilation."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        source, config = Path(function.__code__.co_filename).absolute(), vars(numba.config)
        # Numba's own file names and keys leave out these two settings, though they change the machine code.
        mode = f"{'checked' if config['BOUNDSCHECK'] else 'unchecked'}{int(config['OPT'])}"
        python = self._impl.filename_base.rpartition(".")[2]
        self._any_version = f"{source.stem}.{function.__name__}-{mode}.{python}-"
        self._this_version = f"{self._any_version}{_digest_of_sources(source)}-{function.__code__.co_firstlineno}"
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = IndexDataCacheFile(self.cache_path, self._this_version, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            if (loaded := super().load_overload(sig, target_context)) is None:
                note_on_any_display("compiling, which is needed only once")
            return loaded
        except Exception:  # a damaged pickle can raise anything
            self._discard("a compiled kernel is unreadable, and is compiled again")
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            self._discard(f"could not write the compiled kernels: {error.strerror or error}")
        for file in Path(self.cache_path).glob(f"{self._any_version}*.nb[ic]"):
            if not file.name.startswith(self._this_version):
                with suppress(OSError):
                    file.unlink()

    def _discard(self, reason: str) -> None:
        with suppress(OSError):
            os.unlink(self._cache_file._index_path)
        _warn_once(f"{self.cache_path}: {reason}")


class _NoCache(NullCache):
    """What a kernel has when Numba finds no folder that it may write to."""

    def save_overload(self, sig: Any, cres: Any) -> None:
        _warn_once(
            "could not write the compiled kernels, so each run compiles them again; "
            "set NUMBA_CACHE_DIR to a folder that you may write to"
        )


class _Cancellation(event.Listener):
    """Ends the compilation in one thread, between two of Numba's passes, once that is ``wanted``."""

    wanted = False
    thread: int | None = None

    def on_start(self, _: object) -> None:
        if self.wanted and threading.get_ident() == self.thread:
            raise KeyboardInterrupt

    def on_end(self, _: object) -> None:
        pass


def _compile_aside(compile: Callable[..., object], *arguments: object, **keywords: object) -> object:
    """
    Compile or load a kernel in another thread, while the main one waits, and so is the one to get Ctrl-C.

    Within Numba, an interrupt has a traceback of hundreds of lines, or is lost in a callback and leaves half a kernel.
    """
    if not in_main_thread():
        return compile(*arguments, **keywords)
    cancellation = _Cancellation()

    def work() -> object:
        cancellation.thread = threading.get_ident()
        with event.install_listener("numba:run_pass", cancellation):
            return compile(*arguments, **keywords)

    with Team(2) as team:
        try:
            return team.delegate(work)
        finally:
            cancellation.wanted = True


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function on first use, for this machine's vector units and without Python's lock."""
    compiled: Any = numba.njit(nogil=True, fastmath=True, error_model="numpy")(function)
    on_first_call = Dispatcher._compile_for_args  # type: ignore[attr-defined]
    compiled._compile_for_args = partial(_compile_aside, on_first_call, compiled)
    try:
        compiled._cache = _OptionalCache(function)
    except (RuntimeError, OSError):
        compiled._cache = _NoCache()
    return compiled


def is_compiled(function: Any) -> bool:
    """Return whether a kernel has machine code, here or on disk."""
    stored = function._cache
    return bool(function.signatures) or (
        isinstance(stored, _OptionalCache) and os.path.exists(stored._cache_file._index_path)
    )


@contextmanager
def compiling_elsewhere(function: Callable[[], None]) -> Iterator[None]:
    """Let another process call a function meanwhile, to put its kernels on disk. Numba compiles one at a time."""
    command = python_command(function.__module__, function.__name__)
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        try:
            yield
            child.wait()
        finally:
            child.kill()
