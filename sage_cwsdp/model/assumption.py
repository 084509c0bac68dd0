"""A bound that a proof takes for granted."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from ..cell import Cell, natural_number
from ..support.notation import symbol_in_latex

MAX_SOURCE = 500  # characters


class Assumption(NamedTuple):
    """
    The statement that the codes of a cell have at most ``bound`` words. It is not proved here, but has a ``source``.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: CWBound(19, 8, 9).solve("johnson", assume={(18, 8, 8): 49}).certificate.assumptions
        (A(18,8,8) <= 49 (given by the user),)
    """

    parameters: Cell
    bound: int
    source: str

    @classmethod
    def checked(cls, parameters: Cell, bound: object, source: object) -> "Assumption":
        """Return the assumption, after checking that it has a whole bound and one short line as its source."""
        name = parameters.symbol()
        if not (isinstance(source, str) and source.strip() and source.isprintable() and len(source) <= MAX_SOURCE):
            raise ValueError(f"the source of the bound on {name} must be one line of 1 to {MAX_SOURCE} characters")
        if (bound := natural_number(f"the assumed bound on {name}", bound, minimum=1)) > 10**100:
            raise ValueError(f"the assumed bound on {name} is above the number of all words")
        return cls(parameters, bound, source)

    def inequality(self) -> str:
        """Return the statement without its source."""
        return f"{self.parameters.symbol()} <= {self.bound}"

    def __repr__(self) -> str:
        return f"{self.inequality()} ({self.source})"

    def _latex_(self) -> str:
        return f"{symbol_in_latex(self.parameters)} \\le {self.bound}"


def assuming(assumptions: Iterable[Assumption]) -> str:
    """Return the words that end a statement which rests on these assumptions: nothing, if there are none."""
    groups = groupby(sorted(assumptions, key=lambda fact: fact.source), key=lambda fact: fact.source)
    text = " and ".join(f"{', '.join(fact.inequality() for fact in facts)} ({source})" for source, facts in groups)
    return text and f", assuming {text}"
