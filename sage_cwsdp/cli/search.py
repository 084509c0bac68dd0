"""The subcommand ``cwsdp search``."""

import sys
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from contextlib import suppress
from typing import Any

from ..bounds import CodeBound
from ..errors import CodeFileError
from .check import naming_flags
from .common import Exit, deliver, field_argument, solve_options


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the flags."""
    parser.add_argument("n", type=field_argument, metavar="N", help="length, or two such as 8+9")
    parser.add_argument("d", type=int, metavar="D", help="minimum distance")
    parser.add_argument("w", type=field_argument, metavar="W", nargs="?", help="weight, or two (default: any)")
    parser.add_argument(
        "-q", "--q", type=field_argument, help="the number of letters, or a mix such as 2x4+3x3 (default: 2)"
    )
    parser.add_argument("--gc", type=int, help="search for DNA with so many of the letters G and C")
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
    parser.add_argument("--keep", metavar="FILE", help="a code to enlarge without losing a word")
    parser.add_argument("--format", help="of those two files, if they leave that open; as for cwsdp check")
    parser.add_argument("--threads", type=int, help="default: all usable cores")
    parser.add_argument("--no-cache", action="store_false", dest="cache", help="neither read nor write stored codes")
    parser.add_argument("--progress", action=BooleanOptionalAction, help="on standard error (default: in a terminal)")


def _deliver(arguments: Namespace, cell: Any, code: Any, alphabet: Any) -> None:
    from ..codes.code import Code

    known, code = cell.published(), Code(code, alphabet=alphabet) if alphabet else code
    data = {"n": arguments.n, "d": arguments.d, "w": arguments.w, **cell.parameters.fields}
    data |= {"size": len(code), "construction": code.construction}
    notes = [f"published: {known}"] if known else []
    deliver(arguments, code, notes, {**data, "published_lower": known and known.lower})


def _read(path: str, arguments: Namespace, cell: Any, alphabet: Any) -> Any:
    from ..codes.cells import read_for

    with naming_flags(path):
        with suppress(CodeFileError):  # the alphabet may be meant for the output alone
            return read_for(cell.parameters, path, alphabet=alphabet, format=arguments.format)
        return read_for(cell.parameters, path, format=arguments.format)


def run(arguments: Namespace) -> Exit:
    """Search for a large code."""
    from ..codes.alphabets import checked_alphabet

    q = checked_alphabet(None, arguments.alphabet)[0] if arguments.q is None else arguments.q
    cell = CodeBound(arguments.n, arguments.d, arguments.w, q=q, gc=arguments.gc)
    alphabet = checked_alphabet(cell.parameters.q, arguments.alphabet)[1]
    if alphabet and arguments.gc is not None and "".join(alphabet).upper() not in ("ACGT", "ACGU", "0123"):
        raise ValueError("with --gc, the alphabet must be ACGT, ACGU or 0123, since its middle two letters are counted")
    paths = {"start": arguments.start, "keep": arguments.keep}
    given = {name: _read(path, arguments, cell, alphabet) for name, path in paths.items() if path is not None}
    request = {name: getattr(arguments, name) for name in ("group", "target", "seed", "steps")}
    try:
        code = cell.search(**given, **request, **solve_options(arguments))
    except KeyboardInterrupt as interrupt:
        if best := getattr(interrupt, "code", None):
            _deliver(arguments, cell, best, alphabet)
        raise
    _deliver(arguments, cell, code, alphabet)
    if arguments.target and len(code) < arguments.target:
        print(f"cwsdp: the target of {arguments.target} words was not reached", file=sys.stderr)
        return Exit.UNFINISHED
    return Exit.SUCCESS
