"""What is proved, and how to check it."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from ...cell import CONSTANT_WEIGHT, QARY, UNRESTRICTED
from ...model.assumption import Assumption
from ...model.forms import in_latex, parse_form
from ...model.levels import CASES, JOHNSON
from ...model.quantities import ONE, name_of
from ...proof.claim import Claim
from ...proof.range_claim import RangeClaim
from ...support.notation import symbol_in_latex
from ..document import Blocks, Command, Heading, Paragraph, literal
from ..outline import Outline, Proof
from ..phrases import at_most, codes_of, conditions, counted, joined, method, size_claim

BITS = "A word is a string of $n$ bits, whose positions are called points. Its weight is its number of ones."
LETTERS = "A word over $q$ letters is a string of $n$ letters, whose positions are called points."
CODES = (
    "The distance $d(u,v)$ of two words is the number of points at which they differ. A code is a nonempty set of "
    "words."
)
DEFINITIONS = {
    CONSTANT_WEIGHT: "$A(n,d,w)$ is the largest size of a code of length $n$ and minimum distance at least $d$ in "
    "which every word has weight $w$.",
    UNRESTRICTED: "$A(n,d)$ is the largest size of a code of length $n$ and minimum distance at least $d$. A code is "
    "even if all its words have even weight. Its parity extension has a further bit that makes it so.",
    QARY: "$A_q(n,d)$ is the largest size of a code of length $n$ and minimum distance at least $d$ over $q$ letters.",
}
QUANTITIES = {
    "A": "$A_i$ is the number of ordered pairs of words of the code $C$ at distance $i$, divided by $|C|$.",
    "T": "$T_{i,j,k}$ is the number of ordered triples $(u, v, v')$ of code words with $d(u,v) = i$, $d(u,v') = j$ and "
    "$d(v,v') = k$, divided by $|C|$.",
    "Y": "A quantity $Y$ belongs to a tuple of $k$ words. Its $2^k$ indices count the points at which these words read "
    "$0, 1, 2, \\ldots$ in binary, with the first word as the lowest bit. It is the number of ordered tuples of code "
    "words that a symmetry of the space maps to those words in some order, divided by $|C|$.",
}
QARY_QUANTITIES = QUANTITIES | {
    "Y": "A quantity $Y$ belongs to a tuple of $k$ words. At each point, these words fall into parts with equal "
    "letters. Number the parts from 0 as they first occur, so that 010 says that only the second word differs. The "
    "indices count the points with each such string, in lexicographic order. The quantity is the number of ordered "
    "tuples of code words that a symmetry of the space maps to those words in some order, divided by $|C|$.",
}


class Enclosures(NamedTuple):
    """The files that lie beside an account in a bundle."""

    proof: str
    checker: str
    code: str | None = None
    code_size: int = 0


def title(outline: Outline) -> str:
    """Return the title. Only a verified bound without conditions is stated in it."""
    proof = outline.proof
    cell = f"${symbol_in_latex(proof.parameters)}$"
    if not outline.verified:
        return f"An unverified claim about {cell}"
    if not isinstance(proof, Claim):
        kind = "Conditional limits" if proof.constraints or proof.assumptions else "Limits"
        return f"{kind} for codes of {counted(proof.size, 'word')} in {cell}"
    if proof.is_unconditional:
        return f"A proof that {at_most(proof.parameters, proof.bound)}"
    return f"A conditional bound for {cell}"


def _assuming(assumptions: Iterable[Assumption]) -> str:
    groups = groupby(sorted(assumptions, key=lambda fact: fact.source), key=lambda fact: fact.source)
    text = joined(
        f"{', '.join(at_most(fact.parameters, fact.bound) for fact in facts)} ({literal(source)})"
        for source, facts in groups
    )
    return text and f", assuming {text}"


def _range_statement(proof: RangeClaim) -> str:
    cell, (low, high), code = proof.parameters, proof.limits, f"code of exactly {counted(proof.size, 'word')}"
    only = (
        f", take only the {cell.constrained_codes()} {conditions(proof.constraints)}. Then"
        if proof.constraints
        else ","
    )
    if low > high:
        return f"Among {codes_of(cell)}{only} there is no {code}"
    limits = in_latex(f"{proof.form} == {low}" if low == high else f"{low} <= {proof.form} <= {high}")
    return f"Among {codes_of(cell)}{only} {cell.measured_codes(f'every {code}')} has ${limits}$"


def statement(proof: Proof) -> str:
    """Return the theorem, with its conditions and its assumptions."""
    if not isinstance(proof, Claim):
        claim = _range_statement(proof)
    elif proof.constraints:
        claim = f"Among {codes_of(proof.parameters)}, {size_claim(proof)}"
    else:
        claim = at_most(proof.parameters, proof.bound)
    return f"{claim}{_assuming(proof.assumptions)}."


def _letters(outline: Outline) -> list[str]:
    """Return the kinds of quantity that the account names."""
    proof = outline.proof
    named = {quantity for step in outline.steps for found in step.claim.constraints for quantity, _ in found.terms}
    if not isinstance(proof, Claim):
        named |= {ONE, *parse_form(proof.form, proof.parameters.normalised().n, proof.parameters.q)}
        named |= {quantity for found in proof.constraints for quantity, _ in found.terms}
    if outline.programs or any(step.claim.level == CASES for step in outline.steps):
        named.add(ONE)
    return sorted({name_of(quantity)[0] for quantity in named})


def _plan(outline: Outline) -> str:
    proof, premises = outline.proof, sum(len(step.premises) for step in outline.steps)
    plan = f"The proof is {method(proof)}." if isinstance(proof, Claim) else "Each limit has a proof of its own."
    if isinstance(proof, Claim) and proof.is_only_assumed:
        plan = "The bound is only the assumed figure itself, so nothing new is proved."
    if premises:
        plan += f" It rests on {counted(premises, 'premise')}. A premise is a bound that the file proves too."
    if proof.assumptions:
        return f"{plan} The assumptions are not proved here."
    return f"{plan} No published bound is taken for granted."


def _lower_bound(outline: Outline, files: Enclosures) -> Blocks:
    proof, cell = outline.proof, symbol_in_latex(outline.proof.parameters)
    text = f"The file `{files.code}` lists a code of {counted(files.code_size, 'word')}. So "
    text += f"${cell} \\ge {files.code_size}$."
    if proof.constraints or not isinstance(proof, Claim):
        text += " It is not claimed that the theorem applies to this code."
    elif proof.bound == files.code_size:
        text += f" With the theorem, ${cell} = {proof.bound}${_assuming(proof.assumptions)}."
    yield Paragraph(text, "Lower bound.")


def theorem(outline: Outline, files: Enclosures | None) -> Blocks:
    """Yield the definitions, the theorem, and whether it has been verified."""
    yield Heading("The statement")
    words = dict.fromkeys(LETTERS if space == QARY else BITS for space in outline.spaces)
    yield Paragraph(" ".join([*words, CODES, *(DEFINITIONS[space] for space in outline.spaces)]))
    if letters := _letters(outline):
        quantities = QARY_QUANTITIES if outline.proof.parameters.space == QARY else QUANTITIES
        yield Paragraph(" ".join(quantities[letter] for letter in letters))
    yield Paragraph(statement(outline.proof), "Theorem." if outline.verified else "Claim (NOT VERIFIED).")
    if files and files.code:
        yield from _lower_bound(outline, files)
    if outline.verified:
        status = (
            "The package sage_cwsdp [@cwsdp] verified the whole proof in exact arithmetic before it wrote this text."
        )
    else:
        status = (
            "The package sage_cwsdp [@cwsdp] wrote this text without verifying the certificate. It describes what the "
            "file claims, and any of it may be false."
        )
    yield Paragraph(f"{_plan(outline)} {status}", "Status.")


def checking(outline: Outline, files: Enclosures | None) -> Blocks:
    """Yield how a reader checks the proof."""
    yield Heading("How to check the proof")
    tasks = ["repeats the recursions"] * any(s.claim.level == JOHNSON or s.claim.cuts for s in outline.steps)
    tasks += ["derives each added inequality"] * any(step.claim.cuts for step in outline.steps)
    tasks += ["recomputes each dual identity"] * bool(outline.programs)
    tasks += ["tests that the cases cover all codes"] * any(step.claim.cases for step in outline.steps)
    work = f"A checker {joined(tasks)}. It needs no solver, and its arithmetic is exact."
    if files is None:
        yield Paragraph(
            f"The data of the proof are in one file, the certificate. {work} The package installs two checkers, which "
            "share no code. The second needs no SageMath."
        )
        yield Command("cwsdp verify FILE")
        yield Command("cwsdp-check FILE")
    else:
        measures = "letters" if outline.proof.parameters.space == QARY else "weights"
        code = f", and the {measures} and distances in `{files.code}`" if files.code else ""
        yield Paragraph(
            f"The data of the proof are in the file `{files.proof}`, the certificate. {work} The following command "
            f"checks the certificate{code}. It needs only Python 3.9 or later, and shares no code with the software "
            "that found the proof."
        )
        yield Command(f"python3 {files.checker}")
    yield Paragraph(
        "A checker prints what it has proved, and ends with the status 0 only if all is valid. It does not read this "
        "text, so compare its statement with the one above. The pages Mathematics and File formats in the manual of "
        "[@cwsdp] give every matrix entry and the format of the file, so that you can write a checker of your own."
    )
