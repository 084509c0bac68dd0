"""The name of a cell, and any text, in LaTeX."""

import re
import unicodedata

from ..cell import Cell

SIGNS = {
    **{sign: "\\" + sign for sign in "&%#_"}, **{sign: f"${sign}$" for sign in "<>|"},
    "{": r"$\{$", "}": r"$\}$", "\\": r"$\backslash$", "$": r"{\char36}", "^": r"\^{}", "~": r"\~{}", '"': "''",
    "\u00df": r"{\ss}", "\u00f8": r"{\o}", "\u00d8": r"{\O}", "\u00e6": r"{\ae}", "\u00c6": r"{\AE}",
    "\u0142": r"{\l}", "\u0141": r"{\L}", "\u0131": r"{\i}", "\u2013": "--", "\u2014": "---", "\u2018": "`",
    "\u2019": "'", "\u201c": "``", "\u201d": "''", "\u2264": r"$\le$", "\u2265": r"$\ge$", "\u00a7": r"$\mathsection$",
}  # fmt: skip
ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def braced(text: str) -> str:
    """Return a text that starts with a name such as ``A_16(7,5)``, with braces around an index of several digits."""
    return re.sub(r"^A_(\d\d+)", r"A_{\1}", text)


def symbol_in_latex(parameters: Cell) -> str:
    """
    Return the symbol of a cell as LaTeX.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: from sage_cwsdp.support.notation import symbol_in_latex
        sage: [symbol_in_latex(CodeBound(7, 5, q=q).parameters) for q in (2, 5, 16)]
        ['A(7,5)', 'A_5(7,5)', 'A_{16}(7,5)']
    """
    return braced(parameters.symbol()).replace("x", r"\times ")


def _character(character: str) -> str:
    if character in SIGNS or character.isascii():
        return SIGNS.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in ACCENTS:
        return f"{{\\{ACCENTS[marks[0]]}{{{letter}}}}}"
    return f"[U+{ord(character):04X}]"


def escaped(text: str) -> str:
    r"""
    Return any text as LaTeX in ASCII. A character that TeX's own fonts lack is given by its number.

    EXAMPLES::

        sage: from sage_cwsdp.support.notation import escaped
        sage: print(escaped("Erd\u0151s & Co., 50% \u4e2d"))
        Erd{\H{o}}s \& Co., 50\% [U+4E2D]
    """
    return "".join(map(_character, unicodedata.normalize("NFC", text)))
