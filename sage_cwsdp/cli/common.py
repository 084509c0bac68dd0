"""What the subcommands share: exit codes, printing and flags."""

import errno
import json
import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from collections.abc import Callable
from dataclasses import fields
from enum import IntEnum
from typing import Any

from .. import errors
from ..cell import Field, read_field
from ..model.levels import level_with_sign
from ..support import files
from ..support.options import SOLVERS, Options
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


def save_and_show(arguments: Namespace, save: Callable[[str], None], path: str | None, text: Any, data: Any) -> None:
    """Save first, since printing can block. If that fails, the text is still shown; JSON gives only the error."""
    try:
        if path is not None:
            save(path)
    except OSError:
        if not arguments.json:
            show(arguments, text, data)
        raise
    show(arguments, text, data)


def deliver(arguments: Namespace, code: Any, notes: list[str], data: dict[str, Any]) -> None:
    """Print a code's description. Its words go to the output file, or else are printed too."""
    is_printed = not arguments.output
    try:
        if arguments.output:
            code.write(arguments.output)
    except OSError:
        is_printed = True
        raise
    finally:
        text = [f"# {note}" for note in (repr(code), *notes)] + (list(code) if is_printed else [])
        show(arguments, "\n".join(text), data | ({"words": list(code)} if is_printed else {}))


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


def field_argument(text: str) -> Field:
    """Return a length, a weight or an alphabet's size, or a list of them."""
    try:
        return read_field(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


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


def _range(text: str) -> list[int]:
    values: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,4})(?:(?:-|\.\.|:)(\d{1,4}))?\s*", part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise ArgumentTypeError(f"expected a number, a range such as 20-24 or a list such as 6,8, not {text!r}")
        values += range(int(match[1]), int(match[2] or match[1]) + 1)
    return values


def add_ranges(parser: ArgumentParser) -> None:
    """Declare the ranges of cells, and where the work on them runs."""
    parser.add_argument("n", type=_range, metavar="N", help="lengths")
    parser.add_argument("d", type=_range, metavar="D", help="distances")
    parser.add_argument("w", type=_range, metavar="W", nargs="?", help="weights (default: d/2 + 1 to n/2)")
    parser.add_argument("--unrestricted", action="store_true", help="bounds on A(n,d), with no W")
    parser.add_argument("-q", "--q", type=_range, help="numbers of letters, for A_q(n,d), or with W for A_q(n,d,w)")
    parser.add_argument("--gc", type=_range, help="numbers of letters G and C, for DNA, with no W")
    parser.add_argument("--mixed", type=_range, help="alphabets such as 2,3, for all their mixtures, with no W")
    parser.add_argument("--max-variables", type=int, help="skip larger programs")
    parser.add_argument("--processes", type=int, help="default: one for each core")
    parser.add_argument("--scheduler", dest="client", metavar="ADDRESS", help="run on this Dask cluster")


def add_solve_options(parser: ArgumentParser) -> None:
    """Declare the flags that :func:`solve_options` reads."""
    group = parser.add_argument_group("solving")
    group.add_argument("--strengthen", action="store_true", help="add valid inequalities, in rounds")
    group.add_argument("--premises", metavar="FOLDER", help="certificates of shorter codes, for --strengthen to use")
    add_assume(group)
    group.add_argument("--solver", choices=SOLVERS, default="builtin")
    group.add_argument("--tolerance", type=float, help="stop at this relative gap (default: once the bound is final)")
    group.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="for each cell; the same command then resumes"
    )
    group.add_argument("--memory-limit", metavar="SIZE", help="such as 4GB")
    group.add_argument("--threads", type=int, help="default: all usable cores")
    group.add_argument("--no-cache", action="store_false", dest="cache", help="neither read nor write stored results")
    group.add_argument(
        "--progress",
        action=BooleanOptionalAction,
        help="on standard error (default: for long work in a terminal)",
    )
