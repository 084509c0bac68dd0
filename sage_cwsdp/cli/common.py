"""What the subcommands share."""

import json
import sys
from argparse import ArgumentTypeError, Namespace
from dataclasses import fields
from typing import Any

from ..model.levels import level_with_sign
from ..support import files
from ..support.options import Options
from ..support.progress import WHEN_LONG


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
