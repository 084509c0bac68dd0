"""
The blocks of which an account is made, and how they are printed as plain text, LaTeX and HTML.

Their texts have three kinds of markup: ``$formula$`` in LaTeX, a name between backquotes, and ``[@Key]`` for a work in
``references.py``. Text from a user goes through :func:`literal` first.
"""

import html
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple, TypeAlias

from tabulate import tabulate

from ..support.notation import escaped
from ..support.typeset import Column, breakable, fitted_table
from .references import WORKS, bibtex

CITATION = re.compile(r"\[@(\w+)\]")
MARKUP = re.compile(r"\$([^$]*)\$|`([^`]*)`|" + CITATION.pattern)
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
Converter: TypeAlias = Callable[[str], str]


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


def converted(text: str, prose: Converter, formula: Converter, name: Converter, cite: Converter = "[{}]".format) -> str:
    """Return a text with each of its parts converted by the function for that kind."""
    parts = MARKUP.split(text)  # prose, then a formula, a name and a key of which two are None, ...
    kinds, restore = (prose, formula, name, cite), str.maketrans(STAND_INS, SIGNS)
    return "".join(kinds[position % 4](part.translate(restore)) for position, part in enumerate(parts) if part)


WIDTH, TEXT_DEPTH = 100, 12
SHORT_FORMULA, TIE = 45, "\ue003"  # a formula of so many characters stays on one line, by this stand-in for its spaces
COMMANDS = {
    "le": "<=", "ge": ">=", "ne": "!=", "cdot": "*", "cup": "union", "bmod": "mod", "emptyset": "{}", "ldots": "...",
    "lfloor ": "floor(", "rfloor": ")", "langle ": "<", "rangle": ">", "Bigl": "", "Bigr": "", ",": " ", "qquad": " ",
    "{": "{", "}": "}", "sum": "sum", "prod": "prod", "min": "min", "max": "max", "gcd": "gcd", "chi": "chi",
    "delta": "delta", "times ": "x",
}  # fmt: skip
SHORT_ON_A_PHONE = 24
HTML_COMMANDS = {
    "le": "&le;", "ge": "&ge;", "ne": "&ne;", "cdot": "&middot;", "cup": "&cup;", "emptyset": "&empty;",
    "ldots": "&hellip;", "lfloor ": "&lfloor;", "rfloor": "&rfloor;", "langle ": "&lang;", "rangle": "&rang;",
    "sum": "&sum;", "prod": "&prod;", "chi": "&chi;", "delta": "&delta;", "times ": "&times;",
}  # fmt: skip


def formula_as_text(latex: str, commands: dict[str, str] = COMMANDS) -> str:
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
    return re.sub(r"\\(lfloor |langle |times |[A-Za-z]+|.)", lambda command: commands[command[1]], text)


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
\usepackage{amsmath}
\addtolength{\textwidth}{3cm}\addtolength{\hoffset}{-1.5cm}\addtolength{\textheight}{3cm}\addtolength{\voffset}{-2cm}"""
SETTINGS = r"""\setlength{\parindent}{0pt}\setlength{\parskip}{0.6ex plus 0.3ex}\sloppy
% \entry{depth}{text} is one item of a list or a tree.
\def\entry#1#2{{\par\leftskip=#1em\advance\leftskip by 2.5em\hspace*{-1.5em}#2\par}}"""


def _name(text: str) -> str:
    return f"\\texttt{{{escaped(text).replace('--', '-{}-')}}}"


def _latex_blocks(blocks: Sequence[Block], heading: str, cite: Converter) -> Iterator[str]:
    def line(text: str) -> str:
        return converted(text, breakable, "${}$".format, _name, cite)

    for block in blocks:
        match block:
            case Heading(text):
                yield f"\n\\{heading}{{{line(text)}}}"
            case Paragraph(text, lead):
                yield "\n" + (lead and f"\\medskip\\textbf{{{line(lead)}}} ") + line(text)
            case Formula(latex):
                yield f"\\[ {latex} \\]"
            case Item(text, lead, depth):
                mark = f"\\textbf{{{line(lead)}}} " if lead else r"\makebox[1.5em][l]{$\bullet$}"
                yield f"\\entry{{{min(depth, LATEX_DEPTH)}}}{{{mark}{line(text)}}}"
            case Table(header, rows):
                columns = [Column(line(title), [line(row[k]) for row in rows], k > 0) for k, title in enumerate(header)]
                yield f"\n\\medskip{fitted_table(columns, 1)}\\par"
            case Command(text):
                yield f"\\entry{{1}}{{{_name(text)}}}"


def _latex_title(document: Document) -> str:
    return converted(document.title, escaped, "${}$".format, _name)


def as_latex(document: Document) -> str:
    """
    Return a complete document. BibTeX for its references follows its end, where TeX does not read.

    It needs one run of pdflatex, and no package beyond LaTeX's required ones.
    """
    start = [PREAMBLE, SETTINGS, r"\begin{document}", rf"\begin{{center}}\LARGE {_latex_title(document)}\end{{center}}"]
    body = _latex_blocks(document.with_references(), "section", "[{}]".format)
    return "\n".join(
        [*start, *body, "", r"\end{document}", "", "% The references as BibTeX:", "", bibtex(document.cited)]
    )


def as_section(document: Document) -> str:
    """Return a section of someone's paper. It needs no package, changes nothing after it, and cites by ``\\cite``."""
    start = [
        '% The same account with format="bibtex" has the entries for its citations.',
        rf"\section{{{_latex_title(document)}}}",
        r"\begingroup\providecommand{\binom}[2]{{#1\atopwithdelims()#2}}",
        SETTINGS,
    ]
    return "\n".join(
        [*start, *_latex_blocks(document.blocks, "subsection", r"\cite{{{}}}".format), r"\par\endgroup", ""]
    )


def formula_as_html(latex: str) -> str:
    r"""
    Return a formula as HTML that needs no script and no font.

    EXAMPLES::

        sage: from sage_cwsdp.explain.document import formula_as_html
        sage: formula_as_html(r"A_{14} < 2^{n-1}")
        '<var>A</var><sub>14</sub>&nbsp;&lt;&nbsp;2<sup><var>n</var>-1</sup>'
    """
    text = re.sub(r"\\(?:mathrm|text)\{([^{}]*)\}", r"\1", html.escape(latex, quote=False))
    text = re.sub(r"(?<![A-Za-z\\])[A-Za-z](?![A-Za-z])", "\ue004\\g<0>\ue005", text)
    for sign, tag in (("_", "sub"), (r"\^", "sup")):
        text = re.sub(rf"{sign}(?:\{{([^{{}}]*)\}}|(\ue004.\ue005|\\[a-z]+|.))", rf"<{tag}>\1\2</{tag}>", text)
    text = formula_as_text(text, COMMANDS | HTML_COMMANDS)
    text = text.replace(" ", "&nbsp;") if len(latex) <= SHORT_ON_A_PHONE else text
    return text.replace("\ue004", "<var>").replace("\ue005", "</var>")


def line_as_html(text: str) -> str:
    """Return a text with its markup as HTML. Each citation links to the list of references on the same page."""

    def name(text: str) -> str:
        return f"<code>{html.escape(text)}</code>"

    return converted(text, html.escape, formula_as_html, name, '[<a href="#{0}">{0}</a>]'.format)


FORMATS: dict[str, Callable[[Document], str]] = {
    "text": as_text,
    "latex": as_latex,
    "bibtex": lambda document: bibtex(document.cited),
}
