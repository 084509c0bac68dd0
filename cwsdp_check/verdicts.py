"""The verdicts on some files, and the exit status."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from pathlib import Path

from .crew import Crew
from .document import Cell, Range, Step, header, is_range, printable, range_claim, read
from .files import unpacked
from .lower import Code, Expected, read_code
from .progress import showing_progress
from .refusal import CannotCheck, require
from .report import case_lines, code_line, joint_statement, lower_statement, premise_lines
from .run import Run

VALID, INVALID, UNCHECKED, INTERRUPTED, CLOSED_PIPE = 0, 1, 2, 130, 141


def say(line: str) -> None:
    """Print one line, whatever characters a file or its name has put in it."""
    encoding = sys.stdout.encoding or "utf-8"
    print(printable(line).encode(encoding, "backslashreplace").decode(encoding), flush=True)


def require_expected(cell: Cell, expected: Expected) -> None:
    """A certificate must be about the stated cell, or about one that has the same programs' parameters."""
    n, d, w, q = expected
    if cell.space:
        for name, wanted, own in ("length", n, cell.n), ("weight", w, cell.w), ("largest alphabet", q, cell.q):
            require(wanted in (None, own), f"it is about {cell}, which does not have the {name} {wanted}")
        stated = cell._replace(d=cell.d if d is None else d)
    else:
        q = q or (cell.q if w is None else 2)
        stated = Cell(cell.n if n is None else n, cell.d if d is None else d, cell.w if w is None and q == 2 else w, q)
    require(stated.reduced() == cell.reduced(), f"it is about {cell}, not {stated}")


def is_document(name: str, content: bytes) -> bool:
    """Whether a file is read as a certificate or a range, and not as a code."""
    return name.endswith((".cert", ".range")) or bool(re.match(rb'(\xef\xbb\xbf)?\s*\{\s*"', content))


def largest_alphabet(paths: Iterable[Path]) -> int:
    """The largest q in the cells of the certificates and ranges among some files, or 2. A pipe is left unread."""
    found = [2]
    for path in paths:
        with suppress(OSError, ValueError, RecursionError):  # such a file gets its own verdict
            if path.is_file() and is_document(path.name, content := unpacked(path)):
                data = read(path, content)
                found.append((range_claim(data) if is_range(data) else header(data)).cell.q)
    return max(found)


class Verdicts:
    """Checks files one by one, prints the verdicts, and keeps the valid ones to compare."""

    def __init__(self, expected: Expected, quiet: bool, processes: int, folder: Path = Path()) -> None:
        self.expected, self.quiet, self.processes, self.folder, self.run = expected, quiet, processes, folder, Run()
        self.claims: dict[str, str] = {}  # what some files must claim
        self.names: list[str] = []  # of all files to judge
        self.q = 0  # the letters that a code may use, once that is known
        self.certificates: dict[str, Step] = {}
        self.codes: dict[str, Code] = {}

    def examine(self, name: str) -> list[str]:
        """Return the lines about a valid file, with the verdict first."""
        content = unpacked(self.folder / name)
        if is_document(name, content):
            steps, own = self.run.established(self.folder / name, content)
            require_expected(own.cell if isinstance(own, Range) else own.claim.cell, self.expected)
            self.require_claim(name, own.statement())
            verdict = f"{name} proves {own.statement()}"
            if isinstance(own, Range):
                return [verdict, *premise_lines(steps)]
            self.certificates[name] = own
            return [verdict, *case_lines(own), *premise_lines(steps)]
        code = read_code(content, self.expected, self.alphabet)
        self.require_claim(name, lower_statement(code, self.expected.d))
        self.codes[name] = code
        return [f"{name} proves {lower_statement(code, self.expected.d)}", code_line(code)]

    def alphabet(self) -> int:
        self.q = self.q or largest_alphabet(self.folder / name for name in self.names)
        return self.q

    def require_claim(self, name: str, found: str) -> None:
        wanted = self.claims.get(name, found)
        require(found == wanted, f"it should claim that {wanted}, but it claims that {found}")

    def judge(self, name: str) -> int:
        """Print the verdict on a file, and return its exit status."""
        crew = Crew(self.processes)
        try:
            with nullcontext() if self.quiet else showing_progress(name, crew), crew.at_work():
                lines = self.examine(name)
        except CannotCheck as error:
            reason = str(error)
        except ValueError as error:
            say(f"{name} is INVALID: {error}")
            return INVALID
        except OSError as error:
            reason = error.strerror or str(error)
        except MemoryError:
            reason = "there is not enough memory"
        except Exception as error:  # no verdict may rest on a fault of the checker
            reason = f"the checker failed, with {type(error).__name__}: {error}"
        else:
            for line in lines[:1] if self.quiet else lines:
                say(line)
            return VALID
        say(f"could not check {name}: {reason}")
        return UNCHECKED

    def compare(self) -> int:
        """Print what each code and the certificates on its cell prove together, and return the exit status."""
        status = VALID
        for name, code in self.codes.items():
            related = {other: step for other, step in self.certificates.items() if code.counts_for(step.claim.cell)}
            if self.certificates and not related:
                say(f"{name} meets no certificate: it is not a code for any of their cells")
            for other, step in related.items():
                try:
                    say(f"{name} and {other} {joint_statement(code, step)}")
                except ValueError as error:
                    say(f"{name} and {other} CONTRADICT each other: {error}")
                    status = INVALID
        return status

    def judge_all(self, names: Iterable[str]) -> int:
        self.names = list(names)
        statuses = [*map(self.judge, self.names), self.compare()]
        return INVALID if INVALID in statuses else max(statuses)


def exit_status(work: Callable[[], int]) -> int:
    """Return the status of some work that prints, also if it is interrupted or cannot print."""
    try:
        return work()
    except KeyboardInterrupt:
        print("cwsdp-check: interrupted; the files without a verdict are not checked", file=sys.stderr)
        return INTERRUPTED
    except OSError as error:  # from printing, which Python would try again as it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return CLOSED_PIPE
        print(f"cwsdp-check: cannot print the verdicts: {error.strerror}", file=sys.stderr)
        return UNCHECKED
