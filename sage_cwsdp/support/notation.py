"""The name of a cell in LaTeX."""

import re

from ..cell import AnyParameters


def braced(text: str) -> str:
    """Return a text that starts with a name such as ``A_16(7,5)``, with braces around an index of several digits."""
    return re.sub(r"^A_(\d\d+)", r"A_{\1}", text)


def symbol_in_latex(parameters: AnyParameters) -> str:
    """
    Return the symbol of a cell as LaTeX.

    EXAMPLES::

        sage: from sage_cwsdp import CodeBound
        sage: from sage_cwsdp.support.notation import symbol_in_latex
        sage: [symbol_in_latex(CodeBound(7, 5, q=q).parameters) for q in (2, 5, 16)]
        ['A(7,5)', 'A_5(7,5)', 'A_{16}(7,5)']
    """
    return braced(parameters.symbol())
