"""Atomic writes, and locks between processes."""

import errno
import fcntl
import os
import secrets
import shutil
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]

STALE_TRIES = 100  # NFS answers ESTALE for a lock's file that another machine has just removed


def is_stream(path: PathLike) -> bool:
    """Return whether a path names a device or a pipe, which is written to and never replaced."""
    return Path(path).is_char_device() or Path(path).is_fifo()


def _target_and_partial(path: PathLike) -> tuple[Path, Path]:
    """Return the file that ``path`` names, if it may be replaced, and a fresh name beside it."""
    target = Path(os.path.realpath(Path(path).expanduser()))
    if target.is_dir() or os.fspath(path).endswith(os.sep):
        raise OSError(errno.EISDIR, "it is a folder", str(path))
    # A rename asks only the folder, so the file's own protection is honoured here, for root too.
    if target.exists() and not (os.access(target, os.W_OK) and target.stat().st_mode & 0o222):
        raise OSError(errno.EACCES, "it is read-only", str(path))
    return target, target.with_name(f".{secrets.token_hex(8)}.partial")


def require_writable(path: PathLike) -> None:
    """Raise ``OSError`` now if :func:`atomic_file` would, rather than after a long computation."""
    if is_stream(path):
        return
    _, partial = _target_and_partial(path)
    try:
        partial.touch(exist_ok=False)
    except OSError as error:
        raise OSError(error.errno, f"its folder takes no new file ({error.strerror})", str(path)) from None
    partial.unlink()


@contextmanager
def atomic_file(path: PathLike) -> Iterator[BinaryIO]:
    """
    Yield a file that replaces ``path`` only once it is complete. A read-only file is never replaced.

    EXAMPLES::

        sage: from sage_cwsdp.support.files import atomic_file
        sage: path = tmp_filename()
        sage: with atomic_file(path) as file:
        ....:     _ = file.write(b"whole")
        sage: open(path).read()
        'whole'
    """
    if is_stream(path):
        with open(path, "wb") as stream:
            yield stream
        return
    target, partial = _target_and_partial(path)
    try:
        with open(partial, "xb") as file:
            with suppress(OSError):  # there is no older file, or the file system has no modes
                shutil.copymode(target, partial)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        if partial.exists():
            partial.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_file(path) as file:
        file.write(text.encode())


def _is_at(path: Path, file: BinaryIO) -> bool:
    try:
        return os.path.samestat(path.stat(), os.fstat(file.fileno()))
    except FileNotFoundError:
        return False


def _take_lock(path: Path, wait: bool, held: ExitStack) -> bool:
    """Return whether the caller may go on. What must be undone afterwards goes to ``held``."""
    stale = 0
    while True:
        with ExitStack() as attempt:
            file = None
            try:
                file = open(path, "ab")  # noqa: SIM115
                attempt.callback(_if_possible, file.close)
                fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                # Closing would not unlock it, if a forked child has the file open.
                attempt.callback(_if_possible, fcntl.flock, file, fcntl.LOCK_UN)
                if not _is_at(path, file):  # the last holder removed it meanwhile
                    continue
            except BlockingIOError:
                return False
            except OSError as error:
                if error.errno == errno.ESTALE and (stale := stale + 1) < STALE_TRIES:
                    continue
                if file is None:
                    culprit = path if os.path.lexists(path) else path.parent
                    raise OSError(error.errno, error.strerror, str(culprit)) from None
                # File systems without locks say so in many ways, and none is a reason to lose the work.
                warnings.warn(f"{path.parent} allows no locks, so let only one process write there", stacklevel=1)
            attempt.callback(_if_possible, path.unlink)
            held.push(attempt.pop_all())
            return True


def _if_possible(action: Callable[..., object], *arguments: object) -> None:
    with suppress(OSError):
        action(*arguments)


@contextmanager
def locked(folder: Path, name: str, wait: bool = True) -> Iterator[bool]:
    """
    Hold the lock of that name in a folder, against other threads and processes, and yield whether it is held.

    The system frees the lock when its process ends. So a lock's file that a killed process leaves behind is harmless.

    EXAMPLES::

        sage: from pathlib import Path
        sage: from sage_cwsdp.support.files import locked
        sage: folder = Path(tmp_dir())
        sage: with locked(folder, "job") as first, locked(folder, "job", wait=False) as second:
        ....:     first, second
        (True, False)
    """
    with ExitStack() as held:
        yield _take_lock(folder / f".{name}.lock", wait, held)
