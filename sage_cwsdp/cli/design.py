"""The subcommands ``cwsdp barcodes`` and ``cwsdp codebook``."""

import re
import sys
from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from pathlib import Path

from .check import naming_flags
from .common import Exit, deliver, save_and_show, solve_options


def _gc_argument(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{1,4})(?:(?:-|\.\.|:)(\d{1,4}))?", text.strip())):
        raise ArgumentTypeError(f"expected a number of letters such as 4, or a range such as 3-5, not {text!r}")
    return int(match[1]), int(match[2] or match[1])


def add_barcodes(parser: ArgumentParser) -> None:
    """Declare the flags."""
    parser.add_argument("n", type=int, metavar="N", help="length")
    distance = parser.add_mutually_exclusive_group()
    distance.add_argument("distance", type=int, metavar="D", nargs="?", help="minimum Hamming distance (default: 3)")
    distance.add_argument("-d", "--d", type=int, help="the same")
    parser.add_argument("--size", type=int, help="how many; exit 4 if not found, 5 if impossible (default: the most)")
    parser.add_argument("--gc", type=_gc_argument, help="the number of letters G and C, or a range such as 3-5")
    parser.add_argument("--max-run", type=int, help="the longest run of one letter")
    parser.add_argument("--keep", metavar="FILE", help="barcodes with which the set starts")
    parser.add_argument("--column", help="of that file, if it leaves that open; as for cwsdp check")
    parser.add_argument("--output", metavar="FILE", help="write the set, as a .fasta, .csv, .json or plain file")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for a search (default: 60)")
    parser.add_argument("--seed", type=int, help="default: a random one")
    parser.add_argument("--threads", type=int, help="default: all usable cores")
    parser.add_argument("--no-cache", action="store_false", dest="cache", help="neither read nor write stored codes")
    parser.add_argument("--progress", action=BooleanOptionalAction, help="on standard error (default: in a terminal)")


def run_barcodes(arguments: Namespace) -> Exit:
    """Design a set of DNA barcodes."""
    from ..codes.code import Code
    from ..report import HAMMING
    from ..tasks.dna import barcodes

    with naming_flags(arguments.keep):
        keep = None if arguments.keep is None else Code.read(arguments.keep, column=arguments.column)
    d = next(value for value in (arguments.distance, arguments.d, 3) if value is not None)
    rules = {name: getattr(arguments, name) for name in ("size", "gc", "max_run", "seed")}

    def print_set(code: Code) -> None:
        data = {"n": arguments.n, "d": d, "size": len(code), "construction": code.construction, "note": HAMMING}
        deliver(arguments, code, [HAMMING], data)

    try:
        print_set(code := barcodes(arguments.n, d, keep=keep, **rules, **solve_options(arguments)))
    except KeyboardInterrupt as interrupt:
        if best := getattr(interrupt, "code", None):
            print_set(best)
        raise
    return Exit.UNFINISHED if len(code) < (arguments.size or 0) else Exit.SUCCESS


def add_codebook(parser: ArgumentParser) -> None:
    """Declare the flags."""
    parser.add_argument("file", metavar="FILE", help='the genes: one on each line, or a column "name" or "gene"')
    parser.add_argument("--blanks", type=int, default=0, help="the number of blank words (default: 0)")
    parser.add_argument("-w", "--w", type=int, default=4, help="the number of ones in a word (default: 4)")
    parser.add_argument("-d", "--d", type=int, default=4, help="the minimum distance (default: 4)")
    parser.add_argument("-n", "--n", type=int, help="the number of bits (default: the fewest that have a known code)")
    parser.add_argument("--output", metavar="FILE", help="write the CSV file there (default: print it)")


def run_codebook(arguments: Namespace) -> Exit:
    """Design a MERFISH codebook."""
    from ..codes.files.writer import merlin_lines
    from ..tasks.merfish import codebook

    book = codebook(Path(arguments.file), arguments.blanks, arguments.w, arguments.d, arguments.n)
    data = {"n": book.length(), "d": arguments.d, "w": arguments.w, "size": len(book)}
    data |= {"has_fewest_bits": book.has_fewest_bits, "construction": book.construction}
    if arguments.output or arguments.json:
        save_and_show(
            arguments, book.write, arguments.output, book, data | {"names": book.names(), "words": list(book)}
        )
    else:  # MERlin takes no comments
        print(book, file=sys.stderr)
        print(*merlin_lines(book._rows, book.names()), sep="\n")
    return Exit.SUCCESS
