"""The command cwsdp-check."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from .crew import usable_cores
from .document import MAX_LETTERS
from .lower import Expected
from .portable import long_numbers
from .standalone import write_standalone
from .verdicts import Verdicts, exit_status

DESCRIPTION = """\
Check certificates of sage_cwsdp and codes, in exact arithmetic and without Sage.

A certificate proves an upper bound on A(n,d,w), A(n,d) or A_q(n,d), and a code proves a lower
bound. Given both, the command says whether they meet. A code file has one word of 0 and 1 on
each line, or of 0 to q-1 beside a certificate for q letters. Spaces or commas may separate the
letters, and must if q > 10. A # starts a comment. Mixed alphabets, a weight over q letters,
GC content and doubly constant weight are checked too."""
EPILOG = """\
examples:
  cwsdp-check 22-8-11.cert
  cwsdp-check -n 22 -d 8 -w 11 22-8-11.cert code.txt
  cwsdp-check --letters 4 code.txt

exit status:
  0  every file is valid
  1  some file is invalid
  2  none is invalid, but some file could not be checked; or the arguments are wrong"""


def whole_number(text: str) -> int:
    if not re.fullmatch(r"[0-9]+", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number >= 0")
    return int(text)


def command_line() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "cwsdp-check", description=DESCRIPTION, epilog=EPILOG, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="a certificate, a range or a code file")
    parser.add_argument("-n", type=whole_number, help="the length that every file must be about")
    parser.add_argument("-d", type=whole_number, help="the distance; a code may have a greater one")
    parser.add_argument("-w", type=whole_number, help="the number of letters other than 0 in every word")
    parser.add_argument("--letters", type=whole_number, metavar="Q", help="the number of letters")
    parser.add_argument("-q", "--quiet", action="store_true", help="print only the verdicts, and no progress")
    parser.add_argument(
        "-j",
        "--processes",
        type=whole_number,
        metavar="P",
        help="the most workers (default: one for each core)",
    )
    parser.add_argument(
        "--write-standalone",
        metavar="PATH",
        help="check nothing, but write the checker as one Python file that checks these files, which lie beside it",
    )
    return parser


@long_numbers()
def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = command_line()
    options = parser.parse_intermixed_args(None if arguments is None else list(map(str, arguments)))
    expected = Expected(options.n, options.d, options.w, options.letters)
    if expected.q is not None and not 2 <= expected.q <= MAX_LETTERS:
        parser.error(f"--letters must be from 2 to {MAX_LETTERS}")
    if options.processes == 0:
        parser.error("--processes must be at least 1")
    if options.quiet and any(name.isdigit() and not Path(name).exists() for name in options.files):
        parser.error("-q means --quiet and takes no number; give the number of letters with --letters")
    if options.write_standalone is None:
        verdicts = Verdicts(expected, options.quiet, options.processes or usable_cores())
        return exit_status(lambda: verdicts.judge_all(options.files))
    if expected != Expected():
        parser.error("-n, -d, -w and --letters do not go with --write-standalone")
    return exit_status(lambda: write_standalone(Path(options.write_standalone), options.files))
