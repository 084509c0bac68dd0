"""The sections of an account. Each function yields blocks, and nothing if the proof has no such part."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, product
from typing import NamedTuple

from ..cell import Cell
from ..model.assumption import Assumption
from ..model.block import Label
from ..model.constraints import Constraint
from ..model.forms import in_latex
from ..model.inequalities.catalogue import KINDS, assumed_size, required_size
from ..model.levels import CASES, JOHNSON, PART_OF_A5, level_of, strength
from ..model.program import Program
from ..model.quantities import ONE, name_of
from ..proof.claim import Claim
from ..proof.range_claim import RangeClaim, form_on
from ..support.notation import symbol_in_latex
from .document import Blocks, Command, Document, Formula, Heading, Item, Paragraph, Table, literal
from .inequalities import Around
from .outline import Outline, Proof, Step
from .phrases import at_most, codes_of, conditions, counted, each_once, joined, method, sentence, size_claim, value
from .spaces import WORDINGS, wording

CODES = (
    "The distance $d(u,v)$ of two words is the number of points at which they differ. A code is a nonempty set of "
    "words."
)


CHECKER = "check.py"


class Enclosures(NamedTuple):
    """The files of one theorem, which lie beside its account in a bundle."""

    proof: str
    code: str | None = None
    code_size: int = 0


def title(outline: Outline) -> str:
    """Return the title. Only a verified bound without conditions is stated in it."""
    proof = outline.proof
    cell = f"${symbol_in_latex(proof.parameters)}$"
    if len(outline.proofs) > 1:
        return (
            f"Proofs of {len(outline.proofs)} upper bounds on codes{', some conditional' * bool(outline.assumptions)}"
        )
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
        named |= {ONE, *form_on(proof.parameters, proof.form)}
        named |= {quantity for found in proof.constraints for quantity, _ in found.terms}
    if outline.programs or any(step.claim.level == CASES for step in outline.steps):
        named.add(ONE)
    return sorted({name_of(quantity)[0] for quantity in named})


def _plan(outline: Outline) -> str:
    proof, premises = outline.proof, sum(len(step.premises) for step in outline.steps)
    plan = f"The proof is {method(proof)}." if isinstance(proof, Claim) else "Each limit has a proof of its own."
    if len(outline.proofs) > 1:
        plan = "The sections below give one argument for all these theorems."
    elif isinstance(proof, Claim) and proof.is_only_assumed:
        plan = "The bound is only the assumed figure itself, so nothing new is proved."
    if premises:
        plan += f" It rests on {counted(premises, 'premise')}. A premise is a bound that the file proves too."
    if outline.assumptions:
        return f"{plan} The assumptions are not proved here."
    return f"{plan} No published bound is taken for granted."


def _lower_bound(proof: Proof, files: Enclosures) -> str:
    cell = symbol_in_latex(proof.parameters)
    text = f"The file `{files.code}` lists a code of {counted(files.code_size, 'word')}. So "
    text += f"${cell} \\ge {files.code_size}$."
    if proof.constraints or not isinstance(proof, Claim):
        text += " It is not claimed that the theorem applies to this code."
    elif proof.bound == files.code_size:
        text += f" With the theorem, ${cell} = {proof.bound}${_assuming(proof.assumptions)}."
    return text


def theorem(outline: Outline, files: Sequence[Enclosures]) -> Blocks:
    """Yield the definitions, the theorem, and whether it has been verified."""
    yield Heading("The statement")
    spaces = [step.wording for step in outline.steps]
    yield Paragraph(each_once([*(space.word for space in spaces), CODES, *(space.definition for space in spaces)]))
    if letters := _letters(outline):
        meanings = (wording(proof.parameters).quantities for proof in outline.proofs)
        yield Paragraph(each_once(meaning[letter] for meaning in meanings for letter in letters))
    if len(outline.proofs) > 1:
        for root, own in zip(outline.roots, files, strict=True):
            how = (
                "It is only the assumed figure" if root.claim.is_only_assumed else f"The proof is {method(root.claim)}"
            )
            code = f" {_lower_bound(root.claim, own)}" if own.code else ""
            yield Paragraph(f"{statement(root.claim)} {how}, in `{own.proof}`.{code}", f"{root.name}.")
    else:
        yield Paragraph(statement(outline.proof), "Theorem." if outline.verified else "Claim (NOT VERIFIED).")
        if files and files[0].code:
            yield Paragraph(_lower_bound(outline.proof, files[0]), "Lower bound.")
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


def checking(outline: Outline, files: Sequence[Enclosures]) -> Blocks:
    """Yield how a reader checks the proof."""
    yield Heading("How to check the proof")
    tasks = ["repeats the recursions"] * any(s.claim.level == JOHNSON or s.claim.cuts for s in outline.steps)
    tasks += ["derives each added inequality"] * any(step.claim.cuts for step in outline.steps)
    tasks += ["recomputes each dual identity"] * bool(outline.programs)
    tasks += ["tests that the cases cover all codes"] * any(step.claim.cases for step in outline.steps)
    work = f"A checker {joined(tasks)}. It needs no solver, and its arithmetic is exact."
    if not files:
        yield Paragraph(
            f"The data of the proof are in one file, the certificate. {work} The package installs two checkers, which "
            "share no code. The second needs no SageMath."
        )
        yield Command("cwsdp verify FILE")
        yield Command("cwsdp-check FILE")
    else:
        if len(files) > 1:
            data, checked = "the files named above, the certificates", "all certificates and codes"
        else:
            data, checked = f"the file `{files[0].proof}`, the certificate", "the certificate"
            if files[0].code:
                checked += f", and the {wording(outline.proof.parameters).checked} and distances in `{files[0].code}`"
        yield Paragraph(
            f"The data of the proof are in {data}. {work} The following command checks {checked}. It needs only "
            "Python 3.9 or later, and shares no code with the software that found the proof."
        )
        yield Command(f"python3 {CHECKER}")
    yield Paragraph(
        "A checker prints what it has proved, and ends with the status 0 only if all is valid. It does not read this "
        "text, so compare its statement with the one above. The pages Mathematics and File formats in the manual of "
        "[@cwsdp] give every matrix entry and the format of the file, so that you can write a checker of your own."
    )


FAMILIES = {
    "delsarte": "$M_D$ for empty $D$, with single words as rows",
    "word": "$M_D$ for $|D| = 1$, with single words as rows",
    "pair": "$M_D$ for $|D| = 2$, with single words as rows",
    "three": "$M_D$ for $|D| = 3$, with single words as rows",
    "empty": "$M_D$ for empty $D$, with the codes of at most two words as rows",
    "anchored": "$M_D$ for $|D| = 1$, with the codes of at most two words as rows",
    "outside": "for a word $v$, the matrix of the means of $(1 - x_v) x_a x_b$, with rows $a$ and columns $b$",
    "triple": "the means of $x_a x_b (1 - x_c)$ and of $x_a (1 - x_b) (1 - x_c)$, as matrices of order one",
}


def _level(name: str, steps: list[Step]) -> Item:
    level = level_of(name)
    works = {step.wording.first_defined.get(name, step.wording.hierarchy) for step in steps if step.claim.level == name}
    works |= {"Pol2019"} if name.startswith("B") else set()  # who defines these levels
    matrices = "; ".join(FAMILIES[family] for family in level.families)
    text = f"has variables for codes of at most {level.words} words. Its matrices are: {matrices}."
    if PART_OF_A5.fullmatch(name):
        text += (
            " Of the last matrix it keeps only the blocks whose partition has at most "
            f"{counted(int(level.boxes), 'box', 'boxes')} below its first row."
        )
    if level.unit:
        text += " All variables are divided by $y(\\{v\\})$, and $c(y)$ is 1 plus the sum of the $A_i$ with $i > 0$."
    else:
        text += " Here $c(y)$ is $y(\\{v\\})$ times the number of words in the space."
    return Item(f"{text} See {joined(f'[@{work}]' for work in sorted(works))}.", f"Level `{name}`")


def _sizes(outline: Outline) -> Table:
    rows = []
    for step in outline.programs:
        claim, orders = step.claim, [len(factor.exponents) for factor in step.claim.factors.values()]
        # Listing the orbits takes long, and only the verifier's limits keep a false file from asking for too many.
        variables = step.program.num_variables if step.main and outline.verified else "-"
        name = f"{step.name}: ${symbol_in_latex(claim.parameters.normalised())}$"
        sizes = variables, len(orders), max(orders, default=0), len(claim.cuts)
        rows.append([name, f"`{claim.level}`", *map(str, sizes), f"${value(claim.upper)}$"])
    return Table(["Program for", "Level", "Variables", "Blocks", "Order", "Added", "Value"], rows)


def programs(outline: Outline) -> Blocks:
    """Yield the definition of each program that the proof uses, and a table of their sizes."""
    steps = outline.programs
    if not steps:
        return
    yield Heading("The program" if len(steps) == 1 else "The programs")
    yield Paragraph(each_once(step.wording.group for step in steps))
    yield Paragraph(
        "Fix a code $C$, and draw $g$ from $G$ at random. For a word $v$, let $x_v$ be 1 if $g(v)$ is in $C$, and 0 "
        "otherwise. For a set $S$ of words, let $x_S$ be the product of its $x_v$, and let $y(S)$ be the mean of "
        "$x_S$. Then $y(S) \\ge 0$ and $y(\\emptyset) = 1$. Also $y(S) = 0$ if two words of $S$ are closer than "
        "$d$, and $y(S)$ depends only on the orbit of $S$ under $G$. So there is one variable $y_u$ for each orbit "
        "$u$ of small codes. The size of $C$ is a linear function $c(y)$ of the variables."
    )
    yield Paragraph(
        "For a set $D$ of words, let $M_D$ be the matrix with the entries $y(D \\cup S \\cup S')$, for some small sets "
        "$S$ and $S'$. It is the mean of the matrices with the entries $x_D x_S x_{S'}$, which are positive "
        "semidefinite. So $M_D$ is positive semidefinite too. The level of a program says which matrices it uses."
    )
    for name in sorted({step.claim.level for step in steps}, key=strength):
        yield _level(name, steps)
    yield Paragraph(
        "These matrices are far too large to write down. Each matrix $M$ is replaced by small blocks $V^T M V$, which "
        "are positive semidefinite whatever $V$ is. The matrices $V$ come from the representation theory of the "
        "symmetric group, as in [@Pol2019]. Call the blocks $F_b(y)$. Their entries are linear in $y$, with integer "
        "coefficients. The program is to maximise $c(y)$ over all $y \\ge 0$ for which every block is positive "
        "semidefinite."
    )
    if further := each_once(step.wording.blocks for step in steps):
        yield Paragraph(further)
    if any(step.claim.constraints for step in steps):
        yield Paragraph(
            "A condition on the code, multiplied by $y(\\{v\\})$, is linear in the variables. So it gives blocks of "
            "order one. If it forces some $A_i$ to be zero, the sets with two words at distance $i$ are left out."
        )
    yield Paragraph(
        "The table gives the order of the largest block, and the number of added inequalities, which are among the "
        "blocks. The value is the upper bound on the size of a code, before it is rounded down."
        + " The variables of premises are not counted."
        * any(not step.main for step in steps)
    )
    yield _sizes(outline)


def _conclusion(step: Step) -> str:
    claim = step.claim
    bound = f"at most {counted(claim.bound, 'word')}"
    if size := required_size(claim.cuts):
        return (
            f"The added inequalities `parity` hold for codes of exactly {size} words, and $r_0 < {size}$. So there "
            f"is no such code. A larger code would have a subcode of that size. Hence every code has {bound}."
        )
    if not claim.upper:
        return "$r_0 \\le 0$, so no code satisfies the conditions."
    text = f"$r_0 = {value(claim.upper)}$"
    if (limit := assumed_size(claim.cuts)) < float("inf"):
        text += f", which is below the {limit} of the inequalities `size`"
    codes = "a code that satisfies the conditions" if claim.constraints else "a code"
    return f"{text}, so {codes} has {bound}." if claim.bound else f"{text}, so no code satisfies the conditions."


def dual_identity(outline: Outline) -> Blocks:
    """Yield the argument that turns dual matrices into a bound, and what it gives for each main program."""
    if not outline.programs:
        return
    yield Heading("Why the certificate proves the bound")
    yield Paragraph(
        "For each block $b$, the certificate holds a rational matrix $L_b$ and a rational number $s_b \\ge 0$. The "
        "dual matrix $Z_b = s_b L_b L_b^T$ is positive semidefinite by its form. Write $\\langle Z, F \\rangle$ for "
        "the trace of $Z F$. It is nonnegative if both matrices are positive semidefinite. So the variables of a "
        "code $C$ satisfy"
    )
    yield Formula("|C| = c(y) \\le c(y) + \\sum_b \\langle Z_b, F_b(y) \\rangle = r_0 + \\sum_u r_u y_u.")
    yield Paragraph(
        "The last equation is the dual identity. It defines the rational numbers $r_0$ and $r_u$, where the variable "
        "that equals 1 counts towards $r_0$. A checker computes them exactly, and finds that every $r_u \\le 0$. "
        "Since $y \\ge 0$, it follows that $|C| \\le r_0$. The matrices $L_b$ were found by a solver, but the proof "
        "does not depend on how."
    )
    for step in (step for step in outline.programs if step.main):
        yield Item(_conclusion(step), step.lead)
    if any(not step.main for step in outline.programs):
        yield Paragraph("The same argument proves each premise that has a program.")


RECURSIONS = (
    "The recursions are counting rules that derive bounds from bounds on shorter codes [@Joh1962], [@AVZ2000]. "
    "They start from the premises and assumptions, if there are any, and take the least bound that any rule gives."
)


def _from_a_premise(program: Program, cell: Cell, source: Cell) -> str:
    """Return in words how the least premise or assumption on ``source`` gives a bound on the cell."""
    facts = [("premise", *fact) for fact in program.known] + [("assumption", *fact[:2]) for fact in program.assumptions]
    source = source.normalised()
    role, named, bound = min((fact for fact in facts if fact[1].normalised() == source), key=lambda fact: fact[2])
    steps = [f"deleting {counted(cell.n - source.n, 'point')}"] * (source.n < cell.n)
    steps += [f"keeping {source.q} letters at each point"] * (source.q < cell.q)
    if source.split or cell.split or source.is_binary != cell.is_binary:
        steps = [] if source.is_same(cell) else ["deleting points or keeping some of their letters"]
    return f"by the {role} {at_most(named, bound)}" + f", after {joined(steps)}" * bool(steps)


def chain(program: Program) -> Iterator[str]:
    """Yield the steps by which the recursions bound the program's cell. Each uses the bound of the next."""
    johnson = program.johnson
    cell, profile = program.ambient.parameters.replace(d=johnson.d), program.ambient.profile()
    while True:
        bound, name, uses, numbers, premise = johnson.plainest(profile)
        words = wording(cell).reasons
        reason = words[name](*numbers) if premise is None else _from_a_premise(program, cell, premise)
        lowered = johnson.of_profile(profile)
        yield f"{at_most(cell, bound)}, {reason}." + f" {words['count'](lowered)}." * (lowered < bound)
        if uses is None:
            return
        cell, profile = johnson.cell(uses), uses


def recursions(outline: Outline) -> Blocks:
    """Yield the rules if the proof uses any, and the chain for each main bound that follows from them alone."""
    users = [step for step in outline.steps if step.claim.cuts or not step.has_program]
    if not users:
        return
    yield Heading("The recursions")
    spaces = [space for space in WORDINGS.values() if any(step.wording is space for step in users)]
    yield Paragraph(each_once([RECURSIONS, *(space.profiles for space in spaces)]))
    yield from dict.fromkeys(rule for space in spaces for rule in space.rules)
    for step in (step for step in outline.steps if step.main and step.claim.level == JOHNSON):
        steps = list(chain(step.program))
        order = f" Each line uses the bound of the next{step.wording.up_to}." * (len(steps) > 1)
        yield Paragraph(f"The rules give the bound as follows.{order}", step.lead)
        yield from map(Item, steps)


def _tally(found: list[tuple[Step, Label]], outline: Outline) -> str:
    main = sum(step.main for step, _ in found)
    several = sum(step.main for step in outline.programs) > 1
    parts = [f"{main} in the main program{'s' * several}"] * bool(main)
    return joined(parts + [f"{len(found) - main} in premises"] * (main < len(found)))


def _example(found: list[tuple[Step, Label]]) -> tuple[Step, Label]:
    """Return a short label of a main program if there is one, and if possible one whose dual matrix is not zero."""

    def rank(item: tuple[Step, Label]) -> tuple[bool, bool, int]:
        step, label = item
        factor = step.claim.factors.get(label)
        return not step.main, not (factor and factor.columns), len(label)

    return min(found, key=rank)


def inequalities(outline: Outline) -> Blocks:
    """Yield the kinds of inequality that the programs and their premises use."""
    readers = dict.fromkeys(space.around for space in WORDINGS.values())
    by_kind: dict[tuple[str, type[Around]], list[tuple[Step, Label]]] = {key: [] for key in product(KINDS, readers)}
    for step in outline.programs:
        for label in step.claim.cuts:
            by_kind[label[0], step.wording.around].append((step, label))
    if not any(by_kind.values()):
        return
    yield Heading("The added inequalities")
    yield Paragraph(
        "Each of the following inequalities holds for the image of the code under every element of $G$. Its mean is "
        "linear in the variables, and becomes a further block. The certificate names each by a label of integers, "
        "from which a checker derives it."
    )
    regions = each_once(around.REGIONS for (_, around), found in by_kind.items() if found)
    yield Paragraph(
        f"Most are multiplied by $x_D$, for a small code $D$. {regions} "
        "A number $N$ of code words is the sum of the $x_v$ over the words that it counts."
    )
    for (name, around), found in by_kind.items():
        if found:
            step, label = _example(found)
            yield Paragraph(around.statement(name), f"Kind `{name}` ({_tally(found, outline)}).")
            cell = symbol_in_latex(step.claim.parameters.normalised())
            yield Item(around.instance(label, step.program), f"Instance, for ${cell}$.")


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


def premises(outline: Outline) -> Blocks:
    """Yield the assumptions with their sources, and the tree in which each premise stands once."""
    assumed = {fact: f"H{number}" for number, fact in enumerate(outline.assumptions, 1)}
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


def document_of(proofs: Sequence[Proof], verified: bool, files: Sequence[Enclosures] = ()) -> Document:
    """Return the account of one proof, or of the bounds in a bundle. The caller knows whether they are verified."""
    outline = Outline(proofs, verified)
    blocks = [
        *theorem(outline, files),
        *limits(outline),
        *programs(outline),
        *dual_identity(outline),
        *recursions(outline),
        *inequalities(outline),
        *cases(outline),
        *premises(outline),
        *checking(outline, files),
    ]
    return Document(title(outline), blocks)
