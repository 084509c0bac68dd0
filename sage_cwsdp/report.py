"""Compare a code with the bounds."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from .cell import MAX_LENGTH, Cell
from .codes.cells import as_code, code_for, words_of_linear_code
from .codes.code import Code
from .codes.linear import is_linear_code
from .data.published import published_for
from .errors import InvalidCode
from .result import RECORD, Result
from .support.render import Renderable


def longest_bounded(q: int) -> int:
    """Return the greatest length of a cell on ``q`` letters."""
    for n in range(MAX_LENGTH, 0, -1):
        with suppress(ValueError):
            return Cell.checked(n, 1, q=q).n
    return 0


@dataclass(frozen=True, repr=False)
class CodeReport(Renderable):
    """
    Whether a code is valid for a cell, or the ``reason`` why not, and how it compares with the proved ``result``.

    A ``note`` says which words were taken from a linear code. A code that is too long for any bound has no ``result``.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: b = CWBound(24, 8, 8)
        sage: report = b.check(b.best_code()); report
        Valid code of 759 words for A(24,8,8)
          proved upper bound 759, by johnson
          optimal: the code meets the proved bound
          published: 759 (Brouwer's table, September 2026)
        sage: report.valid, report.gap, report.optimal
        (True, 0, True)

    Of a linear code, the words of the cell's weight are taken, or all if it has none::

        sage: from sage_cwsdp import CodeBound
        sage: golay = codes.GolayCode(GF(2))
        sage: b.check(golay).note
        'these are the words of weight 8 in the [24, 12, 8] Extended Golay code over GF(2)'
        sage: CodeBound(24, 8).check(golay).size
        4096
    """

    parameters: Cell
    size: int | None = None
    reason: str | None = None
    result: Result | None = None
    note: str | None = None

    def _published(self) -> Any:
        return published_for(self.parameters) if self.parameters.n <= MAX_LENGTH else None

    @property
    def _assumes(self) -> bool:
        return bool(self.result and self.result.assumptions)

    @property
    def valid(self) -> bool:
        """Whether the code has the cell's length, letters and any weight, and at least its distance."""
        return self.reason is None

    def __bool__(self) -> bool:
        return self.valid

    @property
    def upper_bound(self) -> Any:
        """The proved upper bound, if the code is valid."""
        return self.result and self.result.bound

    @property
    def method(self) -> str | None:
        """The method of that bound."""
        return self.result.method if self.result else None

    @property
    def gap(self) -> Any:
        """How many more words that bound would allow."""
        return self.result and self.result.bound - self.size

    @property
    def optimal(self) -> bool:
        """Whether the code meets a proved bound that assumes nothing. If not, it may still be optimal."""
        return self.valid and bool(self.gap == 0) and not self._assumes

    @property
    def beats_published(self) -> bool:
        """Whether the code is valid and larger than every published one."""
        known = self._published()
        return bool(self.valid and known and known.lower and self.size and self.size > known.lower)

    def __repr__(self) -> str:
        notes = [self.note] if self.note else []
        if not self.valid:
            return "\n  ".join([f"Invalid code for {self.parameters.symbol()}: {self.reason}", *notes])
        lines = [f"Valid code of {self.size} word{'s' * (self.size != 1)} for {self.parameters.symbol()}", *notes]
        if self.result is None:
            longest = longest_bounded(self.parameters.q)
            return "\n  ".join([*lines, f"no upper bound: those are proved for lengths up to {longest}"])
        origin = " (the package's record)" * (self.result.status == RECORD)
        lines.append(f"{'' if self._assumes else 'proved '}upper bound {self.upper_bound}, by {self.method}{origin}")
        met = "optimal if these assumptions are true" if self._assumes else "optimal: the code meets the proved bound"
        lines.append(f"gap {self.gap}" if self.gap else met)
        if known := self._published():
            lines.append(
                f"published: {known}" + ("; this code BEATS the published lower bound" if self.beats_published else "")
            )
        return "\n  ".join(lines)

    def rows(self) -> list[dict[str, Any]]:
        """Return the report as one row of plain data."""
        known = self._published()
        bound = self.result.certificate.bound if self.result else None
        return [
            {
                **self.parameters.row,
                "valid": self.valid,
                "reason": self.reason,
                "size": self.size,
                "upper_bound": bound,
                "method": self.method,
                "gap": bound and int(self.gap),
                "optimal": self.optimal,
                "published_lower": known and known.lower,
                "published_upper": known and known.upper,
                "beats_published": self.beats_published,
                **({"note": self.note} if self.note else {}),
            }
        ]

    def _repr_html_(self) -> str:
        from html import escape

        return f"<pre>{escape(repr(self))}</pre>"


def check_code(parameters: Cell, code: Any, prove: Callable[[int], Result] | None) -> CodeReport:
    """
    Return the report on a code, on words, or on a linear code of Sage.

    ``prove(size)`` gives the upper bound to compare with; without it the code is only validated.
    """
    # Too many words of a linear code are an error, and no invalid code.
    words, origin = words_of_linear_code(parameters, code) if is_linear_code(code) else (None, None)
    size, note = None, origin and f"these are {origin}"
    try:
        code = Code._of(words, origin) if words else as_code(parameters, code, "code")
        size = len(code)
        code_for(parameters, code)
    except InvalidCode as error:
        return CodeReport(parameters, size, str(error), note=note)
    if prove is None:
        return CodeReport(parameters, size, note=note)
    result = prove(size)
    result.certificate.require_room_for(size)
    return CodeReport(parameters, size, None, result, note)
