"""Atomic writes."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

PathLike = str | os.PathLike[str]


@contextmanager
def atomic_file(path: PathLike) -> Iterator[BinaryIO]:
    """
    Yield a file that replaces ``path`` only once it is complete.

    EXAMPLES::

        sage: from sage_cwsdp.support.files import atomic_file
        sage: path = tmp_filename()
        sage: with atomic_file(path) as file:
        ....:     _ = file.write(b"whole")
        sage: open(path).read()
        'whole'
    """
    if Path(path).is_char_device() or Path(path).is_fifo():
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(Path(path).expanduser()))
    partial = target.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with open(partial, "xb") as file:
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
