"""The content of a certificate: what it claims, and the exact data from which the verifier derives that."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from ..model.block import Label
from ..model.constraints import Constraint
from ..model.levels import JOHNSON, level_in_words
from ..parameters import AnyParameters

MAX_NAMED_DEPTH = 3  # of the premises that a method spells out; each may be cited along very many paths


class Factor(NamedTuple):
    """
    The positive semidefinite matrix ``scale * L L^T``.

    Row ``r`` of ``L`` is ``2^exponents[r]`` times row ``r`` of the integer ``columns``. A short
    column starts with zeros.
    """

    exponents: list[int]
    columns: list[list[int]]
    scale: Fraction = Fraction(1)


@dataclass(frozen=True, repr=False)
class Claim:
    """The data of a :class:`~sage_cwsdp.Certificate`, which adds the methods that verify, save and load it."""

    parameters: AnyParameters
    level: str
    upper: Fraction
    factors: Mapping[Label, Factor] = field(default_factory=dict)
    constraints: tuple[Constraint, ...] = ()
    cuts: tuple[Label, ...] = ()
    premises: tuple[Any, ...] = ()  # of the same class

    @property
    def bound(self) -> int:
        """The claimed bound: the floor of ``upper``."""
        return math.floor(self.upper)

    @property
    def method(self) -> str:
        """The level, with what was added to it."""
        return self._method(MAX_NAMED_DEPTH)

    def _method(self, depth: int) -> str:
        if self.level == JOHNSON and self.premises and depth:
            sources = ", ".join(
                f"{p.parameters.symbol()} <= {p.bound} by {p._method(depth - 1)}" for p in self.premises
            )
            return f"johnson from [{sources}]"
        return level_in_words(self.level) + (" with inequalities" if self.cuts else "")

    def statement(self) -> str:
        """
        Return the claim in words.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(22, 8, 11).solve("delsarte").certificate.statement()
            'A(22,8,11) <= 805, by delsarte'
        """
        conditions = " and ".join(map(repr, self.constraints))
        only = f" only for {self.parameters.constrained_codes()} {conditions}" if conditions else ""
        return f"{self.parameters.symbol()} <= {self.bound}{only}, by {self.method}"


C = TypeVar("C", bound=Claim)


def with_all_premises(certificates: Iterable[C]) -> list[C]:
    """Return the certificates and all that they rest on, each once and after its own premises."""
    found: dict[int, C] = {}

    def visit(certificate: C) -> None:
        if id(certificate) not in found:
            for premise in certificate.premises:
                visit(premise)
            found[id(certificate)] = certificate

    for certificate in certificates:
        visit(certificate)
    return list(found.values())
