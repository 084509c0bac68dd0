"""The counting rules, and the chain of them that proves a bound of the level ``johnson``."""

from collections.abc import Callable, Iterator

from ...cell import CONSTANT_WEIGHT, QARY, UNRESTRICTED, Cell
from ...model.levels import JOHNSON
from ...model.program import Program
from ..document import Blocks, Heading, Item, Paragraph
from ..outline import Outline
from ..phrases import at_most, counted, joined

PROFILES = (
    "They take $d$ even, which loses nothing. A profile cuts the points into regions $c$ of $n_c$ points, and asks "
    "every word to have weight $w_c$ on region $c$. So $A(n,d,w)$ belongs to a profile with one region. A bound on "
    "$A(n,d)$ holds for every profile with at most $n$ points."
)
PROFILE_RULES = (
    "A profile has at most as many code words as it has words, and at most one if any two are closer than $d$. "
    "Complementing a region changes nothing, and merging two regions only weakens the conditions.",
    "Some point of a region is one in at least a share $w_c / n_c$ of the code words, and some point is zero in at "
    "least a share $(n_c - w_c) / n_c$. So $A(n,d,w) \\le \\lfloor n A(n-1,d,w-1) / w \\rfloor$ and "
    "$A(n,d,w) \\le \\lfloor n A(n-1,d,w) / (n-w) \\rfloor$, and likewise in each region.",
    "Johnson's count: write $M$ code words as the rows of a matrix. At most $M (M-1) (\\sum_c w_c - d/2)$ ordered "
    "pairs of ones share a column. There are fewest such pairs if the ones of each region are spread evenly over its "
    "columns. If there are too many even then, no code has $M$ words.",
    "In particular $M \\le d / (2e)$ if $e = d/2 - \\sum_c w_c (n_c - w_c) / n_c$ is positive.",
)
LENGTH_RULES = (
    "$A(n,d) \\le 2 A(n-1,d)$, and $A(n,d) \\le 2 \\lfloor d / (2d-n) \\rfloor$ if $n < 2d$ [@Plo1960].",
    "Elias's bound: $A(n,d) \\le 2^{n-1} A(n,d,w) / \\binom{n}{w}$, since some translate of an even code has its share "
    "of the words of weight $w$.",
    "Sphere packing, with Johnson's term: for $d = 2e + 2$, $A(n,d)$ is at most $2^{n-1}$ divided by "
    "$\\sum_{i \\le e} \\binom{n-1}{i} + \\max(0, \\binom{m}{r} - \\binom{\\delta}{r} A(m,d,\\delta)) / A(m,d,r)$. "
    "Here $(m, \\delta, r)$ is $(n, d, e+2)$ or $(n-1, d-1, e+1)$.",
)
QARY_PROFILES = (
    "Over $q$ letters, a profile cuts the points into regions, and the letters at each point into classes. For each "
    "class, with $k$ letters in a region of $s$ points, it asks every word to have such a letter at exactly $c$ of "
    "these points. So $A_q(n,d)$ belongs to a profile with one region and one class. A bound on $A_q(n,d)$ holds for "
    "every profile with $n$ points, where regions in which all words agree are not counted."
)
QARY_RULES = (
    "Shortening: for each class, some letter at some point occurs in at least a share $c / (s k)$ of the code words. "
    "So $A_q(n,d) \\le q A_q(n-1,d)$, and likewise for a profile. Since $A_q(n,d) = 1$ for $n < d$, this gives "
    "Singleton's bound $q^{n-d+1}$.",
    "Hamming's bound: for $d = 2r + 1$, the balls of radius $r$ around the code words are disjoint. So "
    "$A_q(n,d) \\le q^n / \\sum_{i \\le r} \\binom{n}{i} (q-1)^i$. For even $d$, one point is deleted first.",
    "Plotkin's count [@Plo1960]: write $M$ code words as the rows of a matrix. At most $M (M-1) (n-d)$ ordered pairs "
    "of equal letters share a column. There are fewest such pairs if the letters of each class are spread evenly. If "
    "there are too many even then, no code has $M$ words.",
    "In particular Plotkin's bound $M \\le d / e$ holds if $e = d - n + \\sum c^2 / (s k)$ is positive. The sum runs "
    "over all classes.",
    "Deleting $u$ points lowers the distance by at most $u$. So $A_q(n,d) \\le A_q(n-u,d-u)$ if $u < d$. The bound on "
    "a longer code, or on one over more letters, holds too.",
    "If $p < q$, choose $p$ letters at each point at random, and keep the words that use only those. This shows "
    "$A_q(n,d) \\le (q/p)^n A_p(n,d)$.",
)
# The rules in words, given their numbers. A space has its own words for some, and names the count of the columns.
REASONS: dict[str, Callable[..., str]] = {
    "too close": lambda: "because any two words are too close",
    "all words": lambda: "the number of all words",
    "Plotkin": lambda *_: "by Plotkin's bound",
    "Hamming": lambda: "by Hamming's bound",
    "Elias": lambda w: f"by Elias's bound with $w = {w}$",
    "sphere packing": lambda: "by sphere packing, with Johnson's term",
    "shortening": lambda boxes, bound, count: f"which is $\\lfloor {boxes} \\cdot {bound} / {count} \\rfloor$",
    "count": lambda size: f"Johnson's count lowers this to {size}",
}
RULES: dict[str, dict[str, Callable[..., str]]] = {
    CONSTANT_WEIGHT: {"Plotkin": lambda excess, n: f"by Johnson's count with $e = {excess // 2}/{n}$"},
    UNRESTRICTED: {"shortening": lambda boxes, bound, count: f"which is twice {bound}"},
    QARY: {
        "shortening": lambda boxes, bound, count: f"which is ${boxes // count} \\cdot {bound}$",
        "count": lambda size: f"Plotkin's count lowers this to {size}",
    },
}


def _from_a_premise(program: Program, cell: Cell, source: Cell) -> str:
    """Return in words how the least premise or assumption on ``source`` gives a bound on the cell."""
    facts = [("premise", *fact) for fact in program.known] + [("assumption", *fact[:2]) for fact in program.assumptions]
    source = source.normalised()
    role, named, bound = min((fact for fact in facts if fact[1].normalised() == source), key=lambda fact: fact[2])
    steps = [f"deleting {counted(cell.n - source.n, 'point')}"] * (source.n < cell.n)
    steps += [f"keeping {source.q} letters at each point"] * (source.q < cell.q)
    return f"by the {role} {at_most(named, bound)}" + f", after {joined(steps)}" * bool(steps)


def chain(program: Program) -> Iterator[str]:
    """Yield the steps by which the recursions bound the program's cell. Each uses the bound of the next."""
    johnson = program.johnson
    cell, profile = program.ambient.parameters.replace(d=johnson.d), program.ambient.profile()
    while True:
        bound, name, uses, numbers, premise = johnson.plainest(profile)
        words = REASONS | RULES[cell.space]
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
    spaces = {step.claim.parameters.space for step in users}
    binary = spaces != {QARY}
    yield Paragraph(
        "The recursions are counting rules that derive bounds from bounds on shorter codes [@Joh1962], [@AVZ2000]. "
        "They start from the premises and assumptions, if there are any, and take the least bound that any rule gives."
        + f" {PROFILES}"
        * binary
    )
    yield from map(Item, PROFILE_RULES * binary + LENGTH_RULES * (UNRESTRICTED in spaces))
    if QARY in spaces:
        yield Paragraph(QARY_PROFILES)
        yield from map(Item, QARY_RULES)
    for step in (step for step in outline.steps if step.main and step.claim.level == JOHNSON):
        steps = list(chain(step.program))
        complementing = ", up to complementing" * (step.claim.parameters.space != QARY)
        order = f" Each line uses the bound of the next{complementing}." * (len(steps) > 1)
        yield Paragraph(f"The rules give the bound as follows.{order}", step.lead)
        yield from map(Item, steps)
