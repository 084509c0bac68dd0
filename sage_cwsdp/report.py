"""Compare a code with the bounds."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .codes.code import ConstantWeightCode
from .data.published import published
from .display.render import Renderable
from .errors import InternalError, InvalidCode
from .parameters import Parameters
from .result import Result


@dataclass(frozen=True, repr=False)
class CodeReport(Renderable):
    """
    Whether a code is valid for a cell, or the ``reason`` why not, and how it compares with the proved ``result``.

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
    """

    parameters: Parameters
    size: int | None = None
    reason: str | None = None
    result: Result | None = None

    @property
    def valid(self) -> bool:
        """Whether the code has the cell's length and weight, and at least its distance."""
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
        """Whether the code meets the proved bound. If not, it may still be optimal."""
        return self.valid and bool(self.gap == 0)

    @property
    def beats_published(self) -> bool:
        """Whether the code is valid and larger than every published one."""
        known = published(*self.parameters)
        return bool(self.valid and known and known.lower and self.size and self.size > known.lower)

    def __repr__(self) -> str:
        if not self.valid:
            return f"Invalid code for {self.parameters.symbol()}: {self.reason}"
        lines = [
            f"Valid code of {self.size} word{'s' * (self.size != 1)} for {self.parameters.symbol()}",
            f"proved upper bound {self.upper_bound}, by {self.method}",
            "optimal: the code meets the proved bound" if self.optimal else f"gap {self.gap}",
        ]
        if known := published(*self.parameters):
            lines.append(
                f"published: {known}" + ("; this code BEATS the published lower bound" if self.beats_published else "")
            )
        return "\n  ".join(lines)

    def rows(self) -> list[dict[str, Any]]:
        """Return the report as one row of plain data."""
        known = published(*self.parameters)
        bound = self.result.certificate.bound if self.result else None
        return [
            {
                **self.parameters._asdict(),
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
            }
        ]

    def _repr_html_(self) -> str:
        from html import escape

        return f"<pre>{escape(repr(self))}</pre>"

    def _latex_(self) -> str:
        return self.to_latex()


def check_code(parameters: Parameters, code: Any, prove: Callable[[int], Result]) -> CodeReport:
    """Return the report on a code, or on words; ``prove(size)`` gives the upper bound to compare with."""
    n, d, w = parameters
    size = len(code) if isinstance(code, ConstantWeightCode) else None
    try:
        if not isinstance(code, ConstantWeightCode):
            code = ConstantWeightCode(code, n=n, w=w)
        size = len(code)
        if (code.length(), code.weight()) != (n, w):
            hint = "; its complement fits" if (code.length(), code.weight()) == (n, n - w) else ""
            hint += (
                f"; if its last points are unused, build it with n={n}"
                if code.weight() == w and code.length() < n
                else ""
            )
            raise InvalidCode(
                f"the words have length {code.length()} and weight {code.weight()}, not {n} and {w}{hint}"
            )
        code.require_distance(d)
    except InvalidCode as error:
        return CodeReport(parameters, size, str(error))
    result = prove(size)
    if size > result.certificate.bound:
        raise InternalError(
            f"INTERNAL ERROR: a valid code of {size} words contradicts {result.certificate.statement()}. "
            "This is a bug in sage_cwsdp; please report it with the code."
        )
    return CodeReport(parameters, size, None, result)
