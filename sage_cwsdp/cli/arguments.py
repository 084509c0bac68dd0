"""The command line of ``cwsdp``. It imports nothing heavy, so that help is instant."""

import argparse

from .. import __version__
from ..cell import MAX_LENGTH, MAX_LETTERS
from ..model.levels import LEVELS
from . import check, design, search, table
from .common import add_assume, add_ranges, add_solve_options, field_argument, level_argument

EPILOG = """examples:
  cwsdp bound 22 8 11 --certificate a22.cert   prove A(22,8,11) <= 672
  cwsdp bound 20 8 --level A4                  prove A(20,8) <= 256
  cwsdp bound 7 5 -q 5 --level pairs           prove A_5(7,5) <= 87, over five letters
  cwsdp bound 7 3 -q 2x4+3x3 --level A3        bound codes with 4 binary and 3 ternary letters
  cwsdp verify a22.cert                        check that proof, without a solver
  cwsdp explain a22.cert --bundle referee      write it out, with a checker, for a referee
  cwsdp check mine.txt                         compare a code with the bounds
  cwsdp search 24 10 9 --output mine.txt       search for a large code
  cwsdp barcodes 8 --size 384 --gc 4           design DNA barcodes
  cwsdp codebook genes.txt --blanks 20         design a MERFISH codebook
  cwsdp table 20-24 8 --levels A3,B4 --time-limit 60 --output bounds.tex

exit codes:
  0 success   1 invalid certificate or code   2 bad input   3 too large, disk full, or a package is missing
  4 not converged, or some cells failed   5 contradictory constraints   70 a bug
  129, 130, 143 stopped by a hang-up, Ctrl-C or SIGTERM

Results are stored in CWSDP_CACHE (default: your cache folder; "off" for nowhere)."""


def _add_cell(parser: argparse.ArgumentParser, level: str = "B4") -> None:
    parser.add_argument("n", type=field_argument, metavar="N", help=f"length, at most {MAX_LENGTH}, or two such as 8+9")
    parser.add_argument("d", type=int, metavar="D", help="minimum distance")
    parser.add_argument(
        "w", type=field_argument, metavar="W", nargs="?", help="weight, or two such as 3+3 (default: any)"
    )
    parser.add_argument(
        "-q",
        "--q",
        type=field_argument,
        help=f"letters, from 2 to {MAX_LETTERS}, or a mix such as 2x4+3x3 (default: 2)",
    )
    parser.add_argument("--gc", type=int, help="for DNA with so many of the letters G and C")
    parser.add_argument(
        "--level",
        type=level_argument,
        default=level,
        help=f"one of {', '.join(LEVELS)} (default: {level}); + adds inequalities, as in A3+",
    )
    parser.add_argument(
        "--constraint", action="append", dest="constraints", metavar="TEXT", help="such as 'A14 == 0'; may be repeated"
    )
    parser.add_argument(
        "--even",
        action="store_true",
        help="for A(n,d): only codes whose words have even weight",
    )


def _add_cases(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--cases",
        nargs="+",
        action="extend",
        metavar="TEXT",
        help="conditions that cover every code, such as 'A14 == 0' 'A3: A14 > 0'",
    )


def _add_explain(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a certificate or a range")
    parser.add_argument(
        "--format", choices=("text", "latex", "bibtex"), help="default: text, or what the ending of --output says"
    )
    parser.add_argument("--output", metavar="FILE", help="write the account there, instead of printing it")
    parser.add_argument("--section", action="store_true", help="LaTeX to \\input into a paper, not a whole document")
    parser.add_argument("--no-verify", action="store_true", help="only describe the file, as an unverified claim")
    parser.add_argument("--bundle", metavar="FOLDER", help="write all that a referee needs into a new or empty folder")
    parser.add_argument("--code", metavar="FILE", help="a code for the same cell, to add to the bundle")
    parser.add_argument("--max-variables", type=int, help="refuse larger programs (default: 300000)")


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of all subcommands."""
    parser = argparse.ArgumentParser(
        prog="cwsdp",
        description="Proved upper bounds on the size of codes: A(n,d,w), A(n,d), and A_q(n,d) over q letters.",
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"cwsdp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, description: str) -> argparse.ArgumentParser:
        subparser = commands.add_parser(
            name, help=description, description=description[0].upper() + description[1:] + "."
        )
        subparser.add_argument("--json", action="store_true", help="print JSON")
        return subparser

    bound = command("bound", "prove an upper bound")
    _add_cell(bound)
    bound.add_argument("--certificate", metavar="FILE", help="save the proof")
    bound.add_argument("--estimate", action="store_true", help="only print the expected size, time and memory")
    bound.add_argument("--scheduler", dest="client", metavar="ADDRESS", help="share the solve out on this Dask cluster")
    _add_cases(bound)
    add_solve_options(bound)

    limits = command("range", "prove limits on a linear form, over the codes of one size")
    _add_cell(limits, "A3")
    limits.add_argument("--form", required=True, metavar="TEXT", help="such as 'A10 + A14'")
    limits.add_argument("--size", required=True, type=int, help="the number of words")
    limits.add_argument("--certificate", metavar="FILE", help="save the proof")
    _add_cases(limits)
    add_solve_options(limits)

    verify = command("verify", "check certificates in exact arithmetic")
    verify.add_argument("files", nargs="+", metavar="FILE")
    verify.add_argument("--max-variables", type=int, help="refuse larger programs (default: 300000)")
    verify.add_argument("--lean", action="store_true", help="also prove each bound in the proof assistant Lean")

    _add_explain(command("explain", "put a proof into words, or bundle it for a referee"))
    check.add_arguments(command("check", "check a code file and compare it with the bounds"))
    search.add_arguments(command("search", "search for a large code"))
    design.add_barcodes(command("barcodes", "design a set of DNA barcodes"))
    design.add_codebook(command("codebook", "design a MERFISH codebook"))

    export = command("export", "write a program as a sparse SDPA file, with a legend")
    _add_cell(export)
    export.add_argument("output", metavar="FILE")
    export.add_argument("--exact", action="store_true", help="integers for SDPA-GMP, rather than scaled floats")

    table.add_arguments(command("table", "prove bounds over ranges such as 20-24 or 6,8"))

    improve = command(
        "improve", "go through ranges of cells for bounds below all known ones; it can be stopped and run again"
    )
    add_ranges(improve)
    improve.add_argument("--folder", help="for the certificates, the codes and the logs; needed unless --plan")
    improve.add_argument("--plan", action="store_true", help="only list the work, with its expected times")
    improve.add_argument("--lower", action="store_true", help="also search for codes")
    improve.add_argument("--threads", type=int, help="for each process")
    improve.add_argument(
        "--stages", type=lambda text: text.split(","), help="such as A3,A3+,B4 (default: all up to B5+)"
    )
    improve.add_argument("--minutes", type=float, help="start nothing that is expected to end later (default: 60)")
    add_assume(improve)
    improve.add_argument("--progress", action=argparse.BooleanOptionalAction, help="on standard error")

    cache = command("cache", "list or clear the stored results")
    cache.add_argument("action", choices=("list", "clear"), nargs="?", default="list")
    return parser
