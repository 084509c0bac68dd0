"""The subcommand ``cwsdp check``."""

from argparse import ArgumentParser, Namespace

from ..bound import CWBound
from .common import level_argument, show, solve_options
from .exits import Exit


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags."""
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("-n", "--n", type=int, help="the length, if the file does not show it")
    parser.add_argument("-d", "--d", type=int, help="the distance to insist on (default: the code's own)")
    parser.add_argument("-w", "--w", type=int, help="the weight to insist on")
    parser.add_argument(
        "--format", help="bits, supports, supports0, supports1, hex or integers, if the file leaves it open"
    )
    parser.add_argument("--effort", type=float, default=5, metavar="SECONDS", help="for the upper bound (default: 5)")
    parser.add_argument("--level", type=level_argument, help="compare with this level instead")


def run(arguments: Namespace) -> Exit:
    """Check a code file, and compare it with the bounds."""
    from ..codes.code import ConstantWeightCode

    code = ConstantWeightCode.read(arguments.file, arguments.n, arguments.format, arguments.w)
    own_distance = arguments.d is None and (code.minimum_distance() if len(code) > 1 else 2 * code.weight() + 2)
    cell = CWBound(code.length(), own_distance or arguments.d, code.weight())
    report = cell.check(code, arguments.effort, arguments.level, **solve_options(arguments))
    show(arguments, report, report.rows()[0])
    return Exit.SUCCESS if report.valid else Exit.INVALID
