"""The subcommand ``cwsdp search``."""

import sys
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from contextlib import suppress
from typing import Any

from ..bounds import CodeBound
from ..errors import CodeFileError
from .check import naming_flags
from .common import Exit, show, solve_options


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags."""
    parser.add_argument("n", type=int, metavar="N", help="length")
    parser.add_argument("d", type=int, metavar="D", help="minimum distance")
    parser.add_argument("w", type=int, metavar="W", nargs="?", help="weight (default: any)")
    parser.add_argument("-q", "--q", type=int, help="the number of letters (default: 2)")
    parser.add_argument("--alphabet", metavar="LETTERS", help="the letters to write and read, such as ACGT")
    parser.add_argument("--output", metavar="FILE", help="write the code, as a .json, .csv, .fasta or plain file")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="default: 60, or none with --steps")
    parser.add_argument("--steps", type=int, help="stop after so many steps; the same seed then gives the same code")
    parser.add_argument("--target", type=int, metavar="SIZE", help="stop at this size; exit 4 if it is not reached")
    parser.add_argument("--seed", type=int, help="default: a random one")
    parser.add_argument(
        "--group",
        action="append",
        metavar="CYCLES",
        help="a symmetry of the code, such as '(1,2,3)(4,5,6)', on the points 1 to N, or with -q also "
        "'add 0112' or 'letters (0,1,2)'; may be repeated",
    )
    parser.add_argument("--start", metavar="FILE", help="a code to enlarge")
    parser.add_argument("--format", help="of the start file, if it leaves that open; as for cwsdp check")
    parser.add_argument("--threads", type=int, help="default: all usable cores")
    parser.add_argument("--no-cache", action="store_false", dest="cache", help="neither read nor write stored codes")
    parser.add_argument("--progress", action=BooleanOptionalAction, help="on standard error (default: in a terminal)")


def _deliver(arguments: Namespace, cell: Any, code: Any, alphabet: Any) -> None:
    """Print the code's description; its words go to the output file, or else are printed too."""
    from ..codes.code import Code

    known, code = cell.published(), Code(code, alphabet=alphabet) if alphabet else code
    data = {"n": arguments.n, "d": arguments.d, "w": arguments.w, "size": len(code), "construction": code.construction}
    data |= {"q": code.q} if code.q > 2 else {}
    lines = [f"# {code!r}", *([f"# published: {known}"] if known else [])]
    words = [] if arguments.output else list(code)
    try:
        if arguments.output:
            code.write(arguments.output)
    except OSError:
        words = list(code)
        raise
    finally:
        details = {"published_lower": known and known.lower, **({"words": words} if words else {})}
        show(arguments, "\n".join(lines + words), {**data, **details})


def _start(arguments: Namespace, cell: Any, alphabet: Any) -> Any:
    from ..codes.cells import read_for

    with naming_flags(arguments.start):
        with suppress(CodeFileError):  # the alphabet may be meant for the output alone
            return read_for(cell.parameters, arguments.start, alphabet=alphabet, format=arguments.format)
        return read_for(cell.parameters, arguments.start, format=arguments.format)


def run(arguments: Namespace) -> Exit:
    """Search for a large code."""
    from ..codes.alphabets import checked_alphabet

    q, alphabet = checked_alphabet(arguments.q, arguments.alphabet)
    cell = CodeBound(arguments.n, arguments.d, arguments.w, q=q)
    start = None if arguments.start is None else _start(arguments, cell, alphabet)
    request = {name: getattr(arguments, name) for name in ("group", "target", "seed", "steps")}
    try:
        code = cell.search(start=start, **request, **solve_options(arguments))
    except KeyboardInterrupt as interrupt:
        if best := getattr(interrupt, "code", None):
            _deliver(arguments, cell, best, alphabet)
        raise
    _deliver(arguments, cell, code, alphabet)
    if arguments.target and len(code) < arguments.target:
        print(f"cwsdp: the target of {arguments.target} words was not reached", file=sys.stderr)
        return Exit.UNFINISHED
    return Exit.SUCCESS
