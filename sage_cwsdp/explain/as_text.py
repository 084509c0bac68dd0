"""An account as plain text."""

import re
import textwrap
from itertools import count

from tabulate import tabulate

from .document import Command, Document, Formula, Heading, Item, Paragraph, Table, converted
from .references import WORKS, bibtex

WIDTH, MAX_DEPTH = 100, 12
SHORT_FORMULA, TIE = 45, "\ue003"  # a formula of so many characters stays on one line, by this stand-in for its spaces
COMMANDS = {
    "le": "<=", "ge": ">=", "ne": "!=", "cdot": "*", "cup": "union", "bmod": "mod", "emptyset": "{}", "ldots": "...",
    "lfloor ": "floor(", "rfloor": ")", "langle ": "<", "rangle": ">", "Bigl": "", "Bigr": "", ",": " ", "qquad": " ",
    "{": "{", "}": "}", "sum": "sum", "prod": "prod", "min": "min", "max": "max", "gcd": "gcd", "chi": "chi",
    "delta": "delta",
}  # fmt: skip


def formula_as_text(latex: str) -> str:
    r"""
    Return a formula in ASCII. Only the commands that accounts use are known.

    EXAMPLES::

        sage: from sage_cwsdp.explain.as_text import formula_as_text
        sage: formula_as_text(r"A_{14} \le \lfloor \binom{n}{2} / 2^{n-1} \rfloor")
        'A_14 <= floor(binom(n, 2) / 2^(n-1))'
    """
    text = re.sub(r"\\binom\{([^{}]*)\}\{([^{}]*)\}", r"binom(\1, \2)", latex)
    text = re.sub(r"\\frac\{(\d+)\}\{(\d+)\}", r"\1/\2", text)
    text = re.sub(
        r"([_^])\{([^{}]*)\}", lambda index: index[1] + (index[2] if index[2].isalnum() else f"({index[2]})"), text
    )
    text = re.sub(r" (?=\\r(?:floor|angle))", "", text)
    return re.sub(r"\\(lfloor |langle |[A-Za-z]+|.)", lambda command: COMMANDS[command[1]], text)


def _tied(latex: str) -> str:
    text = formula_as_text(latex)
    return text.replace(" ", TIE) if len(text) <= SHORT_FORMULA else text


def _line(text: str) -> str:
    return converted(text, str, formula_as_text, str)


def _filled(text: str, first: str = "", later: str = "") -> str:
    options = {"initial_indent": first, "subsequent_indent": later, "break_long_words": False}
    return textwrap.fill(converted(text, str, _tied, str), WIDTH, break_on_hyphens=False, **options).replace(TIE, " ")  # type: ignore[arg-type]


def _underlined(text: str, rule: str) -> str:
    return f"{text}\n{rule * len(text)}"


def as_text(document: Document) -> str:
    """Return the account in lines of at most about 100 characters, with BibTeX at its end."""
    parts, numbers, in_list = [_underlined(_line(document.title), "=")], count(1), False
    references = [Item(WORKS[key].in_words(), f"[{key}]") for key in document.cited]
    for block in (*document.blocks, Heading("References"), *references):
        match block:
            case Heading(text):
                part = _underlined(f"{next(numbers)}. {_line(text)}", "-")
            case Paragraph(text, lead):
                part = _filled(f"{lead} {text}".strip())
            case Formula(latex):
                part = f"    {formula_as_text(latex)}"
            case Item(text, lead, depth):
                indent = "  " * (1 + min(depth, MAX_DEPTH))
                part = _filled(f"{lead or '-'} {text}", indent, indent + ("    " if lead else "  "))
            case Table(header, rows):
                cells, alignment = [list(map(_line, row)) for row in rows], ["left"] + ["right"] * (len(header) - 1)
                table = tabulate(cells, list(map(_line, header)), colalign=alignment, disable_numparse=True)
                part = textwrap.indent(table, "  ")
            case Command(text):
                part = f"    {text}"
        parts.append(("\n" if in_list and isinstance(block, Item) else "\n\n") + part)
        in_list = isinstance(block, Item)
    return "".join(parts) + f"\n\nAs BibTeX:\n\n{bibtex(document.cited)}"
