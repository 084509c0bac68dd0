"""Verify a proof, and put its account together."""

from collections.abc import Callable
from typing import Any

from .as_latex import as_latex
from .as_text import as_text
from .document import Document, cited_in
from .outline import Outline, Proof
from .references import bibtex
from .sections import inequalities, premises, programs, recursions, splits, theorem

FORMATS: dict[str, Callable[[Document], str]] = {
    "text": as_text,
    "latex": as_latex,
    "bibtex": lambda document: bibtex(document.cited),
}


class Account(str):
    """A string that the prompt shows as it is, without quotes."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def document_of(proof: Proof, verified: bool, files: theorem.Enclosures | None = None) -> Document:
    """Return the account of a proof, for a caller that knows whether it is verified."""
    outline = Outline(proof, verified)
    blocks = [
        *theorem.theorem(outline, files),
        *splits.limits(outline),
        *programs.programs(outline),
        *programs.dual_identity(outline),
        *recursions.recursions(outline),
        *inequalities.inequalities(outline),
        *splits.cases(outline),
        *premises.premises(outline),
        *theorem.checking(outline, files),
    ]
    return Document(theorem.title(outline), blocks, cited_in(blocks))


def explain(proof: Any, format: str, verify: bool, max_variables: int | None) -> str:
    """Return the account of a certificate or a range in one of ``FORMATS``."""
    if not isinstance(format, str) or format not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    if not isinstance(verify, bool):
        raise TypeError(f"verify must be True or False, not {verify!r}")
    if verify:
        proof.verify(max_variables)
        return Account(FORMATS[format](document_of(proof, True)))
    try:
        return Account(FORMATS[format](document_of(proof, False)))
    except (LookupError, ValueError, TypeError, ArithmeticError, AssertionError):
        proof.verify(max_variables)  # which names the fault in a certificate that is too malformed to describe
        raise
