"""An account as a LaTeX document. It needs one run of pdflatex, and no package beyond LaTeX's required ones."""

from ..support.notation import escaped
from .document import Command, Document, Formula, Heading, Item, Paragraph, Table, converted
from .references import WORKS, bibtex

MAX_DEPTH = 8
PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage{amsmath,longtable}\setcounter{LTchunksize}{500}
\addtolength{\textwidth}{3cm}\addtolength{\hoffset}{-1.5cm}\addtolength{\textheight}{3cm}\addtolength{\voffset}{-2cm}
\setlength{\parindent}{0pt}\setlength{\parskip}{0.6ex plus 0.3ex}\sloppy
% \entry{depth}{text} is one item of a list or a tree.
\newcommand{\entry}[2]{{\par\leftskip=#1em\advance\leftskip by 2.5em\hspace*{-1.5em}#2\par}}"""


def _name(text: str) -> str:
    return f"\\texttt{{{escaped(text).replace('--', '-{}-')}}}"


def _line(text: str) -> str:
    return converted(text, escaped, "${}$".format, _name)


def _table(table: Table) -> str:
    header, *rows = (" & ".join(map(_line, row)) + r" \\" for row in (table.header, *table.rows))
    start = f"{{\\small\\begin{{longtable}}{{l{'r' * (len(table.header) - 1)}}}"
    return "\n".join([start, header + r" \hline", *rows, r"\end{longtable}}"])


def as_latex(document: Document) -> str:
    """Return a complete document. BibTeX for its references follows its end, where TeX does not read."""
    parts = [PREAMBLE, r"\begin{document}", f"\\begin{{center}}\\LARGE {_line(document.title)}\\end{{center}}"]
    references = [Item(WORKS[key].in_words(), f"[{key}]") for key in document.cited]
    for block in (*document.blocks, Heading("References"), *references):
        match block:
            case Heading(text):
                parts.append(f"\n\\section{{{_line(text)}}}")
            case Paragraph(text, lead):
                parts.append("\n" + (lead and f"\\medskip\\textbf{{{_line(lead)}}} ") + _line(text))
            case Formula(latex):
                parts.append(f"\\[ {latex} \\]")
            case Item(text, lead, depth):
                mark = f"\\textbf{{{_line(lead)}}} " if lead else r"\makebox[1.5em][l]{$\bullet$}"
                parts.append(f"\\entry{{{min(depth, MAX_DEPTH)}}}{{{mark}{_line(text)}}}")
            case Table():
                parts.append(_table(block))
            case Command(text):
                parts.append(f"\\entry{{1}}{{{_name(text)}}}")
    return "\n".join([*parts, "", r"\end{document}", "", "% The references as BibTeX:", "", bibtex(document.cited)])
