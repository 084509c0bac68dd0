"""What becomes of a stored file that cannot be read or written. Results, checkpoints and codes all go through here."""

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path
from typing import TypeVar

from ..errors import CannotCheck, StoreWarning

T = TypeVar("T")

# What a malformed document can raise.
UNSOUND = (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, RecursionError)
PASSING = (OSError, MemoryError, CannotCheck)  # what says nothing about the file


@contextmanager
def warn_if_unwritable(path: Path) -> Iterator[None]:
    """Create the folder of ``path``, and turn a failure to write there into a warning."""
    with suppress(OSError):  # the write below then fails too, and reports it
        path.parent.mkdir(parents=True, exist_ok=True)
    try:
        yield
    except OSError as error:
        warnings.warn(f"could not write {path}: {error.strerror or error}", StoreWarning, stacklevel=3)


def set_aside(path: Path, description: str, reason: object) -> None:
    """Warn of a stored file that is of no use, and give it a free name, so that it is neither read again nor lost."""
    message = f"ignoring the {description} {path}: {str(reason) or type(reason).__name__}"
    names = chain([f"{path}.unreadable"], (f"{path}.unreadable-{number}" for number in count(2)))
    with suppress(OSError):
        message += f"; it is set aside as {path.rename(next(n for n in names if not os.path.lexists(n))).name}"
    warnings.warn(message, StoreWarning, stacklevel=3)


def read_stored(path: Path | None, description: str, read: Callable[[Path], T]) -> T | None:
    """
    Return what ``read`` makes of a stored file, or ``None``.

    A file that it refuses is set aside. One that cannot be checked now stays, and the caller must not replace it.
    """
    if path is None or not os.path.exists(path):
        return None
    try:
        return read(path)
    except PASSING as error:
        cause = getattr(error, "strerror", None) or str(error) or "out of memory"
        warnings.warn(f"could not check the {description} {path} now, and left it as it is: {cause}", StoreWarning, 3)
    except UNSOUND as error:
        set_aside(path, description, error)
    return None
