"""Claims as formulas, for Sage's ``latex``."""

from collections.abc import Iterable, Sequence

from ..cell import AnyParameters
from ..model.assumption import Assumption
from ..model.constraints import Constraint


def conditions_in_latex(conditions: Iterable[Constraint | Assumption]) -> str:
    """Return conditions with commas between them."""
    return ",\\ ".join(condition._latex_() for condition in conditions)


def assuming_in_latex(assumptions: Sequence[Assumption]) -> str:
    """Return the end of a formula that rests on these assumptions: nothing, if there are none."""
    return f" \\quad\\text{{assuming }} {conditions_in_latex(assumptions)}" if assumptions else ""


def about_size(
    parameters: AnyParameters,
    size: int,
    constraints: Sequence[Constraint],
    conclusion: str | None,
    assumptions: Sequence[Assumption],
) -> str:
    """Return that the codes of one size satisfy a conclusion, or without one that there are no such codes."""
    given = conditions_in_latex(constraints)
    if conclusion is None:
        claim = (given and f"{given} \\implies ") + f"|C| \\ne {size}"
    else:
        claim = f"|C| = {size}" + (given and f",\\ {given}") + f" \\implies {conclusion}"
    cell = parameters.normalised()  # on whose codes the distances are measured
    values = f"({','.join(cell._fields)}) = ({','.join(map(str, cell._asdict().values()))})"
    return f"{claim} \\quad\\text{{for {cell.constrained_codes()} }} {values}{assuming_in_latex(assumptions)}"
