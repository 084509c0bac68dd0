"""The subcommand ``cwsdp check``."""

import re
import sys
from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..bounds import CodeBound
from ..cell import MAX_LENGTH, Cell, natural_number
from ..errors import CodeFileError, InvalidCode
from .common import add_assume, level_argument, show, solve_options
from .exits import Exit

if TYPE_CHECKING:
    from ..codes.files.choices import Choices, Reading
    from ..codes.qary.files import choices as qary
    from ..report import CodeReport

CHOICES = ("layout", "column", "header", "design", "span", "parity_check")
QUOTED_OR_ARGUMENT = re.compile(rf"'[^']*'|(,? ?)\b(n|w|q|alphabet|format|{'|'.join(CHOICES)})=(\"[^\"]*\"|\w*)")


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags."""
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("-n", "--n", type=int, help="the length, if the file does not show it")
    parser.add_argument(
        "-d", "--d", type=int, help="the distance to insist on (default: what the file states, or the code's own)"
    )
    kind = parser.add_mutually_exclusive_group()
    kind.add_argument("-w", "--w", type=int, help="the weight to insist on")
    kind.add_argument("--unrestricted", action="store_true", help="allow any weights, and compare with A(n,d)")
    kind.add_argument("-q", "--q", type=int, help="the number of letters: compare with A_q(n,d)")
    parser.add_argument("--alphabet", metavar="LETTERS", help="the letters, such as ACGT, if the file leaves them open")
    parser.add_argument("--effort", type=float, default=5, metavar="SECONDS", help="for the upper bound (default: 5)")
    parser.add_argument("--level", type=level_argument, help="compare with this level instead")
    add_assume(parser)
    group = parser.add_argument_group("reading, where the file leaves it open")
    group.add_argument("--format", help="bits, signs, supports, supports0, supports1, characters, hex or integers")
    group.add_argument("--layout", help="rows, columns or items: which of them are the words")
    group.add_argument("--column", help="the columns that hold the words: a name, a number from 1, or a range")
    group.add_argument("--header", action=BooleanOptionalAction, help="whether a first line of numbers is a header")
    group.add_argument("--design", help="which of several designs: a number from 1, a name, or all")
    group.add_argument("--span", action=BooleanOptionalAction, help="whether the rows generate a linear code")
    group.add_argument(
        "--parity-check", action=BooleanOptionalAction, help="whether the rows are the parity checks of a linear code"
    )
    # --l abbreviates --level, though --layout starts with it too.
    parser.add_argument("--l", dest="level", type=level_argument, help=SUPPRESS)
    parser.add_argument("--a", dest="assume", action="append", help=SUPPRESS)


def _with_flags(message: str) -> str:
    """Spell the arguments of ``read`` that a message names as flags."""

    def flag(match: re.Match[str]) -> str:
        before, name, value = match.groups()
        if name is None:
            return match[0]
        before = " " if before == ", " and name == "layout" else before
        if value in ("True", "False"):
            return f"{before}--{'no-' * (value == 'False')}{name.replace('_', '-')}"
        value = value if " " in value else value.strip('"')
        return f"{before}{'-' if len(name) == 1 else '--'}{name} {value}".rstrip()

    return QUOTED_OR_ARGUMENT.sub(flag, message).replace("BinaryCode.read", "--unrestricted")


def _report(arguments: Namespace, reading: "Reading", choices: "Choices") -> "CodeReport":
    from ..codes.binary import BinaryCode
    from ..codes.code import ConstantWeightCode
    from ..report import check_code

    code = ConstantWeightCode._of_reading(reading, choices) if choices.one_weight else BinaryCode._of_reading(reading)
    n, w = code.length(), code.weight() if isinstance(code, ConstantWeightCode) else None
    if arguments.d is not None:
        d = natural_number("d", arguments.d)
    elif "d" in reading.stated:
        d = reading.stated["d"].value
    elif len(code) > 1:
        d = code.minimum_distance()
    else:
        d = n + 1 if w is None else 2 * w + 2
    if n > MAX_LENGTH:
        return check_code(Cell(n, d) if w is None else Cell(n, d, w), code, None)
    return CodeBound(n, d, w).check(code, arguments.effort, arguments.level, **solve_options(arguments))


def _qary_report(arguments: Namespace, reading: "qary.Reading") -> "CodeReport":
    from ..codes.qary.code import Code
    from ..report import check_code, longest_bounded

    code = Code._of_reading(reading)
    n, q = code.length(), code.q
    if arguments.d is not None:
        d = natural_number("d", arguments.d)
    else:
        d = reading.distance.value if reading.distance else code.minimum_distance() if len(code) > 1 else n + 1
    if n > longest_bounded(q):
        return check_code(Cell(n, d) if q == 2 else Cell(n, d, q=q), code, None)
    return CodeBound(n, d, q=q).check(code, arguments.effort, arguments.level, **solve_options(arguments))


@contextmanager
def naming_flags(file: str, advice: Callable[[], str] = str) -> Iterator[None]:
    """Let an error about a file name the command's flags, and end with some advice."""
    try:
        yield
    except CodeFileError as error:
        raise CodeFileError(f"{file}: {_with_flags(str(error).removeprefix(f'{file}: '))}{advice()}") from None


def _advice_on_letters(file: str) -> str:
    """Return advice for a file that is no binary code, if it is plainly one over more letters."""
    from ..codes.qary.files.choices import Choices
    from ..codes.qary.files.reader import read_words

    try:
        rows, alphabet, *_ = read_words(file, Choices())
    except (CodeFileError, OSError):
        return ""
    uses = [int((rows == letter).sum()) for letter in range(len(alphabet))]
    plain = len(alphabet) > 2 and 4 * len(alphabet) * min(uses) > sum(uses) and rows.shape[1] >= len(alphabet)
    return f"; for a code over {len(alphabet)} letters, pass -q {len(alphabet)}" if plain else ""


def _invalid(arguments: Namespace, message: str, how: str) -> Exit:
    print(f"cwsdp: invalid: {message}\n  read as: {how}", file=sys.stderr)
    if arguments.json:
        show(arguments, None, {"error": message, "exit_code": int(Exit.INVALID), "valid": False, "reading": how})
    return Exit.INVALID


def _reported(arguments: Namespace, report: "CodeReport", how: str) -> Exit:
    show(arguments, f"{report}\n  read as: {how}", {**report.rows()[0], "reading": how})
    return Exit.SUCCESS if report.valid else Exit.INVALID


def _run_on_letters(arguments: Namespace) -> Exit:
    from ..codes.qary.files.choices import Choices
    from ..codes.qary.files.reader import read_words

    for name in ("w", "format", "design", "span", "parity_check"):
        if getattr(arguments, name) is not None:
            raise ValueError(f"--{name.replace('_', '-')} is for binary codes, so it cannot go with -q or --alphabet")
    choices = Choices.checked(*(getattr(arguments, name) for name in Choices._fields))
    with naming_flags(arguments.file):
        reading = read_words(arguments.file, choices)
    try:
        report = _qary_report(arguments, reading)
    except InvalidCode as error:
        return _invalid(arguments, str(error), reading.description)
    return _reported(arguments, report, reading.description)


def _run_on_bits(arguments: Namespace) -> Exit:
    from ..codes.files.choices import Choices
    from ..codes.files.reader import read_words

    given = {name: getattr(arguments, name) for name in CHOICES}
    one_weight = not arguments.unrestricted and arguments.q is None
    choices = Choices.checked(one_weight, arguments.n, arguments.w, arguments.format, given)
    with naming_flags(arguments.file, lambda: _advice_on_letters(arguments.file)):
        reading = read_words(arguments.file, choices)
    how = _with_flags(reading.description())
    try:
        report = _report(arguments, reading, choices)
    except InvalidCode as error:
        message = _with_flags(str(error))
        if choices.one_weight and choices.w is None and len({word.bit_count() for word in reading.words}) > 1:
            message += "; if the weights are meant to differ, pass --unrestricted"
        how = _with_flags(reading._replace(hint=None).description()) if choices.one_weight else how
        return _invalid(arguments, message + _advice_on_letters(arguments.file) * (not reading.is_matrix), how)
    return _reported(arguments, report, how)


def _has_two_letters(arguments: Namespace) -> bool:
    """Return whether ``-q 2`` is about a file in two letters such as A and T, rather than in a notation for bits."""
    from ..codes.qary.files.choices import Choices
    from ..codes.qary.files.reader import read_words

    if arguments.q != 2 or arguments.format is not None:
        return False
    try:
        choices = Choices.checked(*(getattr(arguments, name) for name in Choices._fields))
        return all(map(str.isalpha, read_words(arguments.file, choices).alphabet))
    except CodeFileError:
        return False


def run(arguments: Namespace) -> Exit:
    """Check a code file, compare it with the bounds, and say how it was read."""
    on_letters = arguments.alphabet is not None or arguments.q not in (None, 2) or _has_two_letters(arguments)
    return _run_on_letters(arguments) if on_letters else _run_on_bits(arguments)
