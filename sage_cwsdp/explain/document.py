"""
The blocks of which an account is made, and how they are printed as plain text and as LaTeX.

Their texts have three kinds of markup: ``$formula$`` in LaTeX, a name between backquotes, and ``[@Key]`` for a work in
``references.py``. Text from a user goes through :func:`literal` first.
"""

import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple, TypeAlias

from tabulate import tabulate

from ..support.notation import escaped
from .references import WORKS, bibtex

MARKUP = re.compile(r"\$([^$]*)\$|`([^`]*)`")
CITATION = re.compile(r"\[@(\w+)\]")
# Unprintable characters stand in for the signs of markup. The source of an assumption never has one.
SIGNS, STAND_INS = "$`@", "\ue000\ue001\ue002"


class Heading(NamedTuple):
    """The start of a section."""

    text: str


class Paragraph(NamedTuple):
    """Running text, which may start with a bold ``lead``."""

    text: str
    lead: str = ""


class Formula(NamedTuple):
    """LaTeX on a line of its own."""

    latex: str


class Item(NamedTuple):
    """One entry of a list or a tree."""

    text: str
    lead: str = ""
    depth: int = 0


class Table(NamedTuple):
    """Rows under a header. The first column is text, and the others are aligned to the right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Command(NamedTuple):
    """A line to type into a shell."""

    text: str


Block: TypeAlias = Heading | Paragraph | Formula | Item | Table | Command
Blocks: TypeAlias = Iterator[Block]


class Document(NamedTuple):
    """A whole account."""

    title: str
    blocks: Sequence[Block]

    @property
    def cited(self) -> list[str]:
        """The keys of the works that it cites, in alphabetical order."""
        texts = (block.text for block in self.blocks if isinstance(block, Paragraph | Item))
        return sorted({key for text in texts for key in CITATION.findall(text)}, key=str.lower)

    def with_references(self) -> list[Block]:
        """Return the blocks, and a last section that lists those works."""
        return [*self.blocks, Heading("References"), *(Item(WORKS[key].in_words(), f"[{key}]") for key in self.cited)]


def literal(text: str) -> str:
    """Return a text in which no sign is read as markup."""
    return text.translate(str.maketrans(SIGNS, STAND_INS))


def converted(text: str, prose: Callable[[str], str], formula: Callable[[str], str], name: Callable[[str], str]) -> str:
    """Return a text with each of its parts converted by the function for that kind."""
    parts = MARKUP.split(CITATION.sub(r"[\1]", text))  # prose, then a formula and a name of which one is None, ...
    kinds, restore = (prose, formula, name), str.maketrans(STAND_INS, SIGNS)
    return "".join(kinds[position % 3](part.translate(restore)) for position, part in enumerate(parts) if part)


WIDTH, TEXT_DEPTH = 100, 12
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

        sage: from sage_cwsdp.explain.document import formula_as_text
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


def _text_line(text: str) -> str:
    return converted(text, str, formula_as_text, str)


def _filled(text: str, first: str = "", later: str = "") -> str:
    options = {"initial_indent": first, "subsequent_indent": later, "break_long_words": False}
    return textwrap.fill(converted(text, str, _tied, str), WIDTH, break_on_hyphens=False, **options).replace(TIE, " ")  # type: ignore[arg-type]


def _underlined(text: str, rule: str) -> str:
    return f"{text}\n{rule * len(text)}"


def as_text(document: Document) -> str:
    """Return the account in lines of at most about 100 characters, with BibTeX at its end."""
    parts, numbers, in_list = [_underlined(_text_line(document.title), "=")], count(1), False
    for block in document.with_references():
        match block:
            case Heading(text):
                part = _underlined(f"{next(numbers)}. {_text_line(text)}", "-")
            case Paragraph(text, lead):
                part = _filled(f"{lead} {text}".strip())
            case Formula(latex):
                part = f"    {formula_as_text(latex)}"
            case Item(text, lead, depth):
                indent = "  " * (1 + min(depth, TEXT_DEPTH))
                part = _filled(f"{lead or '-'} {text}", indent, indent + ("    " if lead else "  "))
            case Table(header, rows):
                cells, alignment = (
                    [list(map(_text_line, row)) for row in rows],
                    ["left"] + ["right"] * (len(header) - 1),
                )
                table = tabulate(cells, list(map(_text_line, header)), colalign=alignment, disable_numparse=True)
                part = textwrap.indent(table, "  ")
            case Command(text):
                part = f"    {text}"
        parts.append(("\n" if in_list and isinstance(block, Item) else "\n\n") + part)
        in_list = isinstance(block, Item)
    return "".join(parts) + f"\n\nAs BibTeX:\n\n{bibtex(document.cited)}"


LATEX_DEPTH = 8
PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage{amsmath,longtable}\setcounter{LTchunksize}{500}
\addtolength{\textwidth}{3cm}\addtolength{\hoffset}{-1.5cm}\addtolength{\textheight}{3cm}\addtolength{\voffset}{-2cm}
\setlength{\parindent}{0pt}\setlength{\parskip}{0.6ex plus 0.3ex}\sloppy
% \entry{depth}{text} is one item of a list or a tree.
\newcommand{\entry}[2]{{\par\leftskip=#1em\advance\leftskip by 2.5em\hspace*{-1.5em}#2\par}}"""


def _name(text: str) -> str:
    return f"\\texttt{{{escaped(text).replace('--', '-{}-')}}}"


def _latex_line(text: str) -> str:
    return converted(text, escaped, "${}$".format, _name)


def _table(table: Table) -> str:
    header, *rows = (" & ".join(map(_latex_line, row)) + r" \\" for row in (table.header, *table.rows))
    start = f"{{\\small\\begin{{longtable}}{{l{'r' * (len(table.header) - 1)}}}"
    return "\n".join([start, header + r" \hline", *rows, r"\end{longtable}}"])


def as_latex(document: Document) -> str:
    """
    Return a complete document. BibTeX for its references follows its end, where TeX does not read.

    It needs one run of pdflatex, and no package beyond LaTeX's required ones.
    """
    parts = [PREAMBLE, r"\begin{document}", f"\\begin{{center}}\\LARGE {_latex_line(document.title)}\\end{{center}}"]
    for block in document.with_references():
        match block:
            case Heading(text):
                parts.append(f"\n\\section{{{_latex_line(text)}}}")
            case Paragraph(text, lead):
                parts.append("\n" + (lead and f"\\medskip\\textbf{{{_latex_line(lead)}}} ") + _latex_line(text))
            case Formula(latex):
                parts.append(f"\\[ {latex} \\]")
            case Item(text, lead, depth):
                mark = f"\\textbf{{{_latex_line(lead)}}} " if lead else r"\makebox[1.5em][l]{$\bullet$}"
                parts.append(f"\\entry{{{min(depth, LATEX_DEPTH)}}}{{{mark}{_latex_line(text)}}}")
            case Table():
                parts.append(_table(block))
            case Command(text):
                parts.append(f"\\entry{{1}}{{{_name(text)}}}")
    return "\n".join([*parts, "", r"\end{document}", "", "% The references as BibTeX:", "", bibtex(document.cited)])


FORMATS: dict[str, Callable[[Document], str]] = {
    "text": as_text,
    "latex": as_latex,
    "bibtex": lambda document: bibtex(document.cited),
}
