"""The subcommand ``cwsdp check``."""

import re
import shlex
import sys
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import CodeFileError, InvalidCode
from .common import Exit, add_assume, field_argument, level_argument, show, solve_options

CHOICES = (
    "n",
    "w",
    "q",
    "alphabet",
    "format",
    "layout",
    "column",
    "header",
    "comments",
    "skip",
    "design",
    "span",
    "parity_check",
)
QUOTED_OR_ARGUMENT = re.compile(
    rf"'[^']*'|(?<![\w-])(?<!states )({'|'.join(CHOICES)})=(\"[^\"]*\"|\w*)(?:(?<!=),(?= \w+=))?"
)


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags."""
    parser.add_argument("file", metavar="FILE")
    parser.add_argument(
        "-n", "--n", type=field_argument, help="the length, if the file does not show it, or two such as 8+9"
    )
    parser.add_argument(
        "-d", "--d", type=int, help="the distance to insist on (default: what the file states, if anything)"
    )
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("-w", "--w", type=field_argument, help="the weight to insist on, or two such as 3+3")
    kind.add_argument("--unrestricted", action="store_true", help="allow any weights, and compare with A(n,d)")
    kind.add_argument("--gc", type=int, help="the number of letters G and C to insist on")
    parser.add_argument(
        "-q",
        "--q",
        type=field_argument,
        help="the number of letters, or a mix such as 2x4+3x3 (default: what the file shows)",
    )
    parser.add_argument("--alphabet", metavar="LETTERS", help="the letters, such as ACGT, if the file leaves them open")
    parser.add_argument("--effort", type=float, default=5, metavar="SECONDS", help="for the upper bound (default: 5)")
    parser.add_argument("--level", type=level_argument, help="compare with this level instead")
    add_assume(parser)
    group, switch = parser.add_argument_group("reading, where the file leaves it open"), BooleanOptionalAction
    group.add_argument("--format", help="the notation of the file, such as json, or of the words, such as supports")
    group.add_argument("--layout", help="rows, columns or items: which of them are the words")
    group.add_argument("--column", help="the columns that hold the words: a name, a number from 1, or a range")
    group.add_argument("--header", action=switch, help="whether the first line is a header")
    group.add_argument("--comments", action=switch, help="whether a line that starts with # but holds a word is one")
    group.add_argument("--skip", metavar="LINES", help="lines to leave out, such as 1-3,9")
    group.add_argument("--design", help="which of several designs: a number from 1, a name, or all")
    group.add_argument("--span", action=switch, help="whether the rows generate a linear code")
    group.add_argument("--parity-check", action=switch, help="whether the rows are the parity checks of a linear code")


def _with_flags(message: str) -> str:
    """Spell the arguments of ``read`` that a message names as flags."""

    def flag(match: re.Match[str]) -> str:
        name, value = match.groups()
        if name is None:
            return match[0]
        if value in ("True", "False"):
            return f"--{'no-' * (value == 'False')}{name.replace('_', '-')}"
        value = shlex.quote(value.strip('"')) if value else ""
        return f"{'-' if len(name) == 1 else '--'}{name}{'=' if value.startswith('-') else ' '}{value}".rstrip()

    return QUOTED_OR_ARGUMENT.sub(flag, message).replace("BinaryCode.read", "--unrestricted")


@contextmanager
def naming_flags(file: str) -> Iterator[None]:
    """Let an error about a file name the command's flags."""
    try:
        yield
    except CodeFileError as error:
        raise CodeFileError(f"{file}: {_with_flags(str(error).removeprefix(f'{file}: '))}") from None


def run(arguments: Namespace) -> Exit:
    """Check a code file, compare it with the bounds, and say how it was read."""
    from ..tasks.checking import Demands

    demands = Demands(*(getattr(arguments, name) for name in Demands._fields))
    with naming_flags(arguments.file):
        samples = demands.read(arguments.file, {name: getattr(arguments, name) for name in CHOICES[3:]})
    reading = samples.reading
    how = _with_flags(reading.description())
    try:
        report = demands.report(samples, arguments.effort, arguments.level, solve_options(arguments))
    except InvalidCode as error:
        message = _with_flags(str(error)).replace("unrestricted=True", "--unrestricted")
        print(f"cwsdp: invalid: {message}\n  read as: {_with_flags('; '.join(reading.notes))}", file=sys.stderr)
        if arguments.json:
            show(arguments, None, {"error": message, "exit_code": int(Exit.INVALID), "valid": False, "reading": how})
        return Exit.INVALID
    show(arguments, f"{report}\n  read as: {how}", {**report.data(), "reading": how})
    return Exit.SUCCESS if report else Exit.INVALID
