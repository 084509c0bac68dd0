"""The tree of premises and assumptions."""

from ..document import Blocks, Heading, Item, Paragraph, literal
from ..outline import Outline
from ..phrases import at_most, joined, method, sentence, size_claim


def premises(outline: Outline) -> Blocks:
    """Yield the assumptions with their sources, and the tree in which each premise stands once."""
    assumed = {fact: f"H{number}" for number, fact in enumerate(outline.proof.assumptions, 1)}
    if not assumed and all(step.main for step in outline.steps):
        return
    yield Heading("What the proof rests on")
    if assumed:
        yield Paragraph("These assumptions are not proved here. If one is false, the statement may be false too.")
        for fact, name in assumed.items():
            yield Item(f"{at_most(fact.parameters, fact.bound)}. Source: {literal(fact.source)}.", f"{name}.")
    if len(outline.steps) == 1:
        return
    yield Paragraph(
        "Each line of this tree rests on the lines that are indented below it. A premise is a bound with a proof of "
        "its own, from which the recursions may start. It is listed once, and named where it is used again."
    )
    for step, depth in (item for root in outline.roots for item in root.walk()):
        claim = step.claim
        text = size_claim(claim) if claim.constraints else at_most(claim.parameters, claim.bound)
        text += f", {method(claim)}"
        if claim.assumptions:
            text += f", assuming {joined(assumed[fact] for fact in claim.assumptions)}"
        again = f" It {'also ' * bool(step.premises)}uses {joined(known.name for known in step.earlier)}."
        yield Item(sentence(text) + again * bool(step.earlier), f"{step.name}.", depth)
