"""What the command says of valid certificates and codes."""

from __future__ import annotations

from .document import Cell, Step, assuming
from .lower import Code

LINE_WIDTH = 100


def premise_lines(steps: list[Step]) -> list[str]:
    """Name each premise among the steps once, in the order of the cells. Those without assumptions come in columns."""
    premises = [step for step in steps if not step.is_part]
    premises.sort(key=lambda step: (step.claim.cell.q, step.claim.cell.w is None, step.claim))
    names = list(dict.fromkeys(step.statement() for step in premises if not step.assumptions))
    assumed = list(dict.fromkeys(step.statement() for step in premises if step.assumptions))
    if not premises:
        return ["  It rests on no premise."]
    width = max(map(len, names), default=0) + 4
    across = max(1, LINE_WIDTH // width)
    table = ["".join(name.ljust(width) for name in names[i : i + across]) for i in range(0, len(names), across)]
    total = len(names) + len(assumed)
    number = "1 premise, which was" if total == 1 else f"{total} premises, which were"
    return [f"  It rests on {number} checked too:", *(f"    {line.rstrip()}" for line in table + assumed)]


def case_lines(step: Step) -> list[str]:
    """Name the cases of a proof, without their bounds."""
    names = [f"    {' and '.join(case.constraints) or 'any code'}" for case in step.cases]
    return ["  Its cases were checked, and leave no gap:", *names] if names else []


def lower_statement(code: Code, stated_distance: int | None) -> str:
    cell = Cell(code.length, stated_distance or code.distance or code.length, code.weight, code.q)
    return f"{cell} >= {code.size}"


def code_line(code: Code) -> str:
    words = "1 word" if code.size == 1 else f"{code.size} words"
    distance = "no two words to compare" if code.distance is None else f"minimum distance {code.distance}"
    weight = "several weights" if code.weight is None else f"constant weight {code.weight}"
    if code.q > 2:
        return f"  It has {words} of length {code.length} over {code.q} letters, with {distance}."
    return f"  It has {words} of length {code.length}, with {distance} and {weight}."


def joint_statement(code: Code, step: Step) -> str:
    """What a proved step and a code that counts for its cell say together."""
    cell, bound = step.claim
    if step.constraints:
        return f"prove only {cell} >= {code.size}, since the upper bound is conditional"
    if step.assumptions:
        upper = f"{cell} <= {bound}{assuming(step.assumptions)}"
        if code.size > bound:
            raise ValueError(f"an assumption is false, since a code of {code.size} words exceeds {upper}")
        return f"prove only {cell} >= {code.size} outright, and {upper}"
    if code.size > bound:
        raise ValueError(f"a code of {code.size} words exceeds {cell} <= {bound}, so this checker has a fault")
    if code.size == bound:
        return f"meet: {cell} = {bound}"
    return f"do not meet: {code.size} <= {cell} <= {bound}"
