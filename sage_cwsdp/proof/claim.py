"""The content of a certificate: what it claims, and the exact data from which the verifier derives that."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from ..cell import Cell
from ..errors import InternalError
from ..model.assumption import Assumption, assuming
from ..model.block import Label
from ..model.constraints import Constraint
from ..model.levels import CASES, JOHNSON, level_in_words
from ..model.program import Program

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

    parameters: Cell
    level: str
    upper: Fraction
    factors: Mapping[Label, Factor] = field(default_factory=dict)
    constraints: tuple[Constraint, ...] = ()
    cuts: tuple[Label, ...] = ()
    premises: tuple[Any, ...] = ()  # of the same class
    assumptions: tuple[Assumption, ...] = ()  # its own, and all those of its premises and cases
    cases: tuple[Any, ...] = ()  # of the same class, about the same cell; only for the level ``cases``

    @property
    def bound(self) -> int:
        """The claimed bound: the floor of ``upper``."""
        return math.floor(self.upper)

    @property
    def is_unconditional(self) -> bool:
        """Whether the claim is about all codes of the cell, and assumes nothing."""
        return not (self.constraints or self.assumptions)

    @property
    def is_only_assumed(self) -> bool:
        """Whether the bound is just one that is assumed for this very cell."""
        cell = self.parameters.normalised()
        return any(fact.parameters.is_same(cell) and fact.bound == self.bound for fact in self.assumptions)

    @property
    def scope(self) -> str:
        """The codes for which alone the claim holds, in words; nothing if it has no constraints."""
        conditions = " and ".join(map(repr, self.constraints))
        return conditions and f"{self.parameters.constrained_codes()} {conditions}"

    @property
    def method(self) -> str:
        """The level, with what was added to it and what it assumes."""
        if self.is_only_assumed:
            return f"assumption alone{assuming(self.assumptions)}"
        return self._method(MAX_NAMED_DEPTH) + assuming(self.assumptions)

    def _method(self, depth: int) -> str:
        if self.level == JOHNSON and self.premises and depth:
            sources = ", ".join(
                f"{p.parameters.symbol()} <= {p.bound} by {p._method(depth - 1)}" for p in self.premises
            )
            return f"johnson from [{sources}]"
        if self.level == CASES and depth:
            return self._method_of_cases(depth)
        return level_in_words(self.level) + (" with inequalities" if self.cuts else "")

    def _method_of_cases(self, depth: int) -> str:
        if len(self.cases) == 1:  # which only spells out a strict constraint
            return str(self.cases[0]._method(depth - 1))
        parts = []
        for case in self.cases:
            own = " and ".join(repr(condition) for condition in case.constraints if condition not in self.constraints)
            parts.append(f"{own or 'any code'}: {case.bound or 'none'} by {case._method(depth - 1)}")
        measured = self.parameters.measured_codes("the code")  # the even one, for unrestricted binary codes
        return f"cases{'' if measured == 'the code' else f' on {measured}'} [{'; '.join(parts)}]"

    def require_room_for(self, size: int) -> None:
        """
        Raise an error if a valid code of the cell with ``size`` words contradicts this verified certificate.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(19, 8, 9).solve("johnson", assume={(18, 8, 8): 49}).certificate.require_room_for(104)
            Traceback (most recent call last):
            ...
            ValueError: an assumption is false: a valid code of 104 words contradicts A(19,8,9) <= 103, by johnson, ...
        """
        if size > self.bound and not self.constraints:
            clash = f"a valid code of {size} words contradicts {self.statement()}"
            if self.assumptions:
                raise ValueError(f"an assumption is false: {clash}")
            raise InternalError(
                f"INTERNAL ERROR: {clash}. This is a bug in sage_cwsdp; please report it with the code."
            )

    def statement(self) -> str:
        """
        Return the claim in words.

        EXAMPLES::

            sage: from sage_cwsdp import CWBound
            sage: CWBound(22, 8, 11).solve("delsarte").certificate.statement()
            'A(22,8,11) <= 805, by delsarte'
        """
        only = self.scope and f" only for {self.scope}"
        return f"{self.parameters.symbol()} <= {self.bound}{only}, by {self.method}"


C = TypeVar("C", bound=Claim)


def claimed_program(claim: Claim) -> Program:
    """Return the program that a certificate is about, with the bounds that its premises claim."""
    known: dict[Cell, int] = {}
    for premise in claim.premises:
        known[premise.parameters] = min(premise.bound, known.get(premise.parameters, premise.bound))
    return Program(
        claim.parameters, claim.level, claim.constraints, claim.cuts, tuple(known.items()), claim.assumptions
    )


def with_all_steps(certificates: Iterable[C]) -> list[C]:
    """Return the certificates with their premises and cases at all depths, each once and after what it rests on."""
    found: dict[int, C] = {}

    def visit(certificate: C) -> None:
        if id(certificate) not in found:
            for step in (*certificate.premises, *certificate.cases):
                visit(step)
            found[id(certificate)] = certificate

    for certificate in certificates:
        visit(certificate)
    return list(found.values())


def with_all_premises(certificates: Iterable[C]) -> list[C]:
    """Return the certificates and all the premises that they rest on, each once and after its own premises."""
    given = list(certificates)
    steps = with_all_steps(given)
    wanted = {id(certificate) for certificate in given} | {id(premise) for step in steps for premise in step.premises}
    return [step for step in steps if id(step) in wanted]


def inherited(steps: Iterable[Claim], own: Iterable[Assumption] = ()) -> tuple[Assumption, ...]:
    """Return the assumptions that a certificate must list if it rests on these steps and has some of its ``own``."""
    return tuple(dict.fromkeys([*own, *(fact for step in steps for fact in step.assumptions)]))
