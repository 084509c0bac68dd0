"""What the subcommands share: exit codes, printing and flags."""

import errno
import json
import sys
from argparse import ArgumentTypeError, Namespace
from dataclasses import fields
from enum import IntEnum
from typing import Any

from .. import errors
from ..model.levels import level_with_sign
from ..support import files
from ..support.options import Options
from ..support.progress import WHEN_LONG


class Exit(IntEnum):
    """The exit codes."""

    SUCCESS = 0
    INVALID = 1
    BAD_INPUT = 2
    UNAVAILABLE = 3
    UNFINISHED = 4
    CONTRADICTORY = 5
    BUG = 70
    SIGHUP = 129
    INTERRUPTED = 130
    SIGTERM = 143


EXIT_BY_ERROR: tuple[tuple[Any, Exit], ...] = (
    (errors.CannotCheck, Exit.UNAVAILABLE),
    ((errors.InvalidCertificate, errors.InvalidCode), Exit.INVALID),
    (errors.InfeasibleConstraints, Exit.CONTRADICTORY),
    ((MemoryError, errors.MissingDependency), Exit.UNAVAILABLE),
    (errors.SolverError, Exit.UNFINISHED),
    (errors.InternalError, Exit.BUG),
    ((ValueError, TypeError, OSError), Exit.BAD_INPUT),
)
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.ENOMEM)


def exit_code(error: Exception) -> Exit:
    """Return the exit code for an error; one that nobody foresaw is a bug."""
    if isinstance(error, OSError) and error.errno in NO_ROOM:
        return Exit.UNAVAILABLE
    return next((code for kinds, code in EXIT_BY_ERROR if isinstance(error, kinds)), Exit.BUG)


def show(arguments: Namespace, text: Any, data: Any) -> None:
    """Print the text, or with ``--json`` the data."""
    print(json.dumps(data, indent=1) if arguments.json else text, flush=True)


def require_writable(path: str | None) -> None:
    """Fail before a long computation, rather than after it."""
    try:
        if path is not None:
            files.require_writable(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, f"cannot write {path}") from None


def solve_options(arguments: Namespace) -> dict[str, Any]:
    """Return the flags that are options of a solve."""
    options = {
        field.name: getattr(arguments, field.name) for field in fields(Options) if hasattr(arguments, field.name)
    }
    if not options.get("strengthen"):  # so that a level such as A3+ may set it
        options.pop("strengthen", None)
    if options.get("progress") is None:
        options["progress"] = WHEN_LONG if sys.stderr.isatty() else False
    return options


def level_argument(text: str) -> str:
    """Return the proper spelling of a level, for argparse."""
    try:
        return level_with_sign(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def add_assume(parser: Any) -> None:
    """Declare the flag ``--assume``."""
    parser.add_argument(
        "--assume",
        action="append",
        metavar="FACT",
        help="'published', or such as 'A(19,6,4) <= 25' or 'A_4(7,4) <= 155'; may be repeated",
    )
