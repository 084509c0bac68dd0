"""Cases and why they cover every code, and how two certificates prove a range."""

from ...model.constraints import Constraint
from ...model.forms import in_latex
from ...proof.claim import Claim
from ...support.notation import symbol_in_latex
from ..document import Blocks, Heading, Item, Paragraph
from ..outline import Outline, Step
from ..phrases import conditions, counted, method, sentence, size_claim

CLOSING = (
    "Let a code have $M \\le U$ words. Then $M A_i$ is an even integer, and $M$ times any other quantity is an "
    "integer. So a strict inequality with integer coefficients holds with a slack of at least $g/U$. Here $g$ is the "
    "greatest common divisor of its constant term, twice its coefficients of the $A_i$, and its other coefficients. "
    "For example, $A_i > 0$ gives $A_i \\ge 2/U$. In this way every condition is closed, and so is its failure."
)


def limits(outline: Outline) -> Blocks:
    """Yield how a range follows from its two certificates."""
    proof = outline.proof
    if isinstance(proof, Claim):
        return
    size, form = proof.size, in_latex(proof.form)
    yield Heading("From bounds to limits")
    yield Paragraph(
        f"In a code of exactly {counted(size, 'word')}, the $A_i$ with $i > 0$ add up to {size - 1}. Also ${size} A_i$ "
        f"is an even integer, and {size} times any other quantity is an integer. So the values of ${form}$ lie on a "
        "grid, and a value beyond a limit is at least as far out as the next point of that grid."
    )
    sides = zip(outline.roots, proof.limits, proof.nearest_outside(), ("<", ">"), strict=True)
    for root, limit, outside, relation in sides:
        beyond, closed = (
            in_latex(f"{proof.form} {text}") for text in (f"{relation} {limit}", f"{relation}= {outside}")
        )
        yield Item(
            f"A code of this size with ${beyond}$ has ${closed}$. But {size_claim(root.claim)}, {method(root.claim)}.",
            f"{root.name}.",
        )
    yield Paragraph(
        "A checker shows by exact linear programming that a code of this size beyond a limit"
        f"{', if it satisfies the conditions of the theorem,' * bool(proof.constraints)} satisfies the conditions of "
        f"that bound. It would then have fewer than {counted(size, 'word')}. So there is no such code."
    )


def _needs_a_negative_quantity(closed: Constraint) -> bool:
    return closed.relation == "<=" and closed.limit < 0 and all(coefficient >= 0 for _, coefficient in closed.terms)


def _split(step: Step) -> Blocks:
    claim, most = step.claim, max(1, step.program.ambient.recursive_bound(step.program.johnson))
    text = f"The recursions give $U = {most}$ for ${symbol_in_latex(claim.parameters)}$."
    if claim.constraints:
        closed = "; and ".join(conditions(condition.closed(most), "or") for condition in claim.constraints)
        text += f" The codes to cover have {conditions(claim.constraints)}."
        text += f" Closed, this reads {closed}." * any(condition.is_strict for condition in claim.constraints)
    yield Paragraph(text, step.lead)
    for case in step.cases:
        own = [condition for condition in case.claim.constraints if condition not in claim.constraints]
        failures = [closed for condition in own for closed in condition.negated().closed(most)]
        failures = [closed for closed in failures if not _needs_a_negative_quantity(closed)]
        outside = f"A code outside it has {conditions(failures, 'or')}." if failures else "No code is outside it."
        yield Item(f"{sentence(f'{size_claim(case.claim)}, {method(case.claim)}')} {outside}", f"{case.name}.")


def cases(outline: Outline) -> Blocks:
    """Yield each split into cases, with the conditions that a code in no case would satisfy."""
    splits = [step for step in outline.steps if step.cases]
    if not splits:
        return
    yield Heading("The cases")
    yield Paragraph(
        "Each case bounds the codes that satisfy its conditions. If every code is in some case, the largest of these "
        "bounds holds for all. A split with a single case only replaces a strict condition by a closed one."
    )
    yield Paragraph(CLOSING)
    yield Paragraph(
        "A code that is in no case fails one condition of each. These closed failures, together with the conditions on "
        "the codes to cover, describe finitely many polyhedra. In them every quantity is nonnegative, and $A_i = 0$ "
        "for a distance that cannot occur. A checker shows by exact linear programming that all these polyhedra are "
        "empty. So the cases cover every code."
    )
    for step in splits:
        yield from _split(step)
