"""
A proof in words, and the bundle that a referee gets.

``sections.py`` writes the account once, as the blocks of ``document.py``, which also prints them.
Nothing here is part of a proof: the verifier never imports it.
"""

from typing import Any

from .document import FORMATS, as_section
from .sections import document_of


class Account(str):
    """A string that the prompt shows as it is, without quotes."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def explain(proof: Any, format: str, verify: bool, max_variables: int | None, standalone: bool = True) -> str:
    """Return the account of a certificate or a range in one of ``FORMATS``."""
    if not isinstance(format, str) or format not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    for name, given in (("verify", verify), ("standalone", standalone)):
        if not isinstance(given, bool):
            raise TypeError(f"{name} must be True or False, not {given!r}")
    if not standalone and format == "text":
        raise ValueError('standalone=False gives a section of a paper, so it needs format="latex"')
    printed = as_section if format == "latex" and not standalone else FORMATS[format]
    if verify:
        proof.verify(max_variables)
        return Account(printed(document_of([proof], True)))
    try:
        return Account(printed(document_of([proof], False)))
    except (LookupError, ValueError, TypeError, ArithmeticError, AssertionError):
        proof.verify(max_variables)  # which names the fault in a certificate that is too malformed to describe
        raise
