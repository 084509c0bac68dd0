"""The certificates in a proof, each once and with the name by which the account calls it."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from ..model.levels import CASES, JOHNSON
from ..model.program import Program
from ..proof.claim import Claim, claimed_program, with_all_steps
from ..proof.range_claim import RangeClaim
from .spaces import Wording, wording

Proof: TypeAlias = Claim | RangeClaim


@dataclass(eq=False)
class Step:
    """One certificate. It is ``main`` if it is about the theorem itself, and not part of a premise."""

    name: str
    claim: Claim
    main: bool
    cases: list["Step"] = field(default_factory=list)
    premises: list["Step"] = field(default_factory=list)  # those that are first met here
    earlier: list["Step"] = field(default_factory=list)  # its other premises

    @cached_property
    def program(self) -> Program:
        """The program, of which nothing is built yet."""
        return claimed_program(self.claim)

    @property
    def wording(self) -> Wording:
        """The texts for its space."""
        return wording(self.claim.parameters)

    @property
    def lead(self) -> str:
        """The words that start a paragraph about this step."""
        is_numbered = self.name[-1].isdigit()
        return f"For {self.name}." if is_numbered else f"For the {self.name.lower()}."

    @property
    def has_program(self) -> bool:
        """Whether it is proved by dual matrices."""
        return self.claim.level not in (JOHNSON, CASES)

    def walk(self, depth: int = 0) -> Iterator[tuple["Step", int]]:
        """Yield the tree from here down, with the depth of each step."""
        yield self, depth
        for step in (*self.premises, *self.cases):
            yield from step.walk(depth + 1)


class Outline:
    """The ``roots`` of some proofs, of which a range has two, and all their ``steps``. ``proof`` is the first."""

    def __init__(self, proofs: Sequence[Proof], verified: bool) -> None:
        self.proofs, self.proof, self.verified = proofs, proofs[0], verified
        roots: list[tuple[Claim, str, str]] = []
        for number, proof in enumerate(proofs, 1):
            if not isinstance(proof, Claim):
                roots += [(proof.certificates[0], "Lower limit", "L"), (proof.certificates[1], "Upper limit", "U")]
            elif len(proofs) > 1:
                roots.append((proof, f"Theorem {number}", f"{number}."))
            else:
                roots.append((proof, "Theorem" if verified else "Claim", ""))
        self.assumptions = list(dict.fromkeys(fact for proof in proofs for fact in proof.assumptions))
        self._number = _numbers_by_content([claim for claim, _, _ in roots])
        self._premises: dict[int, Step] = {}
        self.roots = [self._filled(Step(name, claim, True), prefix) for claim, name, prefix in roots]
        self.steps = [step for root in self.roots for step, _ in root.walk()]
        self.programs = [step for step in self.steps if step.has_program]

    def _filled(self, step: Step, prefix: str) -> Step:
        for premise in step.claim.premises:
            number = self._number[id(premise)]
            if (known := self._premises.get(number)) is None:
                name = f"P{len(self._premises) + 1}"
                self._premises[number] = Step(name, premise, False)
                step.premises.append(self._filled(self._premises[number], f"{name}."))
            elif known not in (*step.premises, *step.earlier):
                step.earlier.append(known)
        for position, case in enumerate(step.claim.cases, 1):
            step.cases.append(self._filled(Step(f"Case {prefix}{position}", case, step.main), f"{prefix}{position}."))
        return step


def _numbers_by_content(roots: list[Claim]) -> dict[int, int]:
    """Return a number for the ``id`` of each step. Copies of one proof get the same."""
    number: dict[int, int] = {}
    seen: dict[Hashable, int] = {}
    for claim in with_all_steps(roots):
        parts = tuple(number[id(part)] for part in (*claim.premises, *claim.cases))
        content = claim.parameters, claim.level, claim.upper, claim.constraints, claim.cuts, claim.assumptions, parts
        number[id(claim)] = seen.setdefault(content, len(seen))
    return number
