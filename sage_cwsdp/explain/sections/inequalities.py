"""Each kind of added inequality: its statement with the reason, how many there are, and one of them in words."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

from ...cell import QARY
from ...model import patterns
from ...model.block import Label
from ...model.inequalities.base import Facts
from ...model.inequalities.catalogue import KINDS
from ...model.inequalities.integrality import BusyPoints, Marking, least_square_sum
from ...model.orbits import Orbit, Orbits
from ...model.program import Program
from ...support.notation import symbol_in_latex
from ..document import Blocks, Heading, Item, Paragraph
from ..outline import Outline, Step
from ..phrases import counted, joined
from .letters import REGIONS, AroundLetters


class Around:
    """The parts of a label with fixed words: its ``numbers``, the sizes of the ``regions``, and more ``lists``."""

    def __init__(self, label: Label) -> None:
        kind: Any = KINDS[label[0]]
        self.numbers, listed = label[1 : 1 + kind.number_count], label[1 + kind.number_count :]
        width = len(listed) // (1 + kind.list_count)
        self.regions, *self.lists = (listed[start : start + width] for start in range(0, len(listed), width))
        self.words = width.bit_length() - 1

    def _region(self, position: int) -> str:
        return "R_{" + "".join(str(position >> word & 1) for word in range(self.words)) + "}"

    def fixed(self) -> str:
        """Return the sentence that describes `D`."""
        if not self.words:
            return "$D$ is empty."
        apart = list(map(str, Orbit(self.regions).distances))
        what = counted(self.words, "word") + f" at distance{'s' * (len(apart) > 1)} {joined(apart)}" * bool(apart)
        sizes = joined(f"$|{self._region(p)}| = {size}$" for p, size in enumerate(self.regions) if size)
        return f"$D$ has {what}, with {sizes}."

    def spread(self, numbers: Sequence[int], thing: str) -> str:
        """Return text such as ``2 ones in R_0 and 1 one in R_1``."""
        places = [f" in ${self._region(p)}$" * bool(self.words) for p in range(len(numbers))]
        return joined(counted(k, thing) + place for k, place in zip(numbers, places, strict=True) if k)

    def weights(self, numbers: Sequence[int]) -> str:
        """Return the weight of a word in each region that has points."""
        return joined(f"weight {k} on ${self._region(p)}$" for p, k in enumerate(numbers) if self.regions[p])

    def of_a_type(self) -> str:
        """Return words for the code words of the type in the label."""
        return self.weights(self.lists[0])

    def marked(self) -> str:
        """Return the sentences that describe `D`, and the number `N` of the words with given ones and zeros."""
        marks = zip(("one", "zero"), self.lists[:2], strict=True)
        parts = [f"are {bit} at {self.spread(points, 'given point')}" for bit, points in marks if any(points)]
        return f"{self.fixed()} $N$ counts " + (
            f"the code words that {', and '.join(parts)}." if parts else "all words."
        )


def _around(label: Label, program: Program) -> Around | AroundLetters:
    return AroundLetters(label) if program.parameters.space == QARY else Around(label)


def _count(label: Label, program: Program) -> str:
    around = _around(label, program)
    return f"{around.fixed()} $N$ counts the code words with {around.of_a_type()}. Then $N \\le {label[1]}$."


def _shorten(label: Label, program: Program) -> str:
    return f"{_around(label, program).marked()} Then $N \\le {label[1]}$."


def _anticode(label: Label, program: Program) -> str:
    around = Around(label)
    points = around.spread(around.lists[0], "point") or "no points"
    return f"{around.fixed()} Take {points}. At most one code word is zero at no more than {label[1]} of them."


def _sphere(label: Label, program: Program) -> str:
    around, (limit, radius) = Around(label), label[1:3]
    closer = program.johnson.d - radius
    exclusion = f", and $N = 0$ if a code word is at a distance below {closer} from $z$" if closer > 0 else ""
    return (
        f"{around.fixed()} The word $z$ has {around.weights(around.lists[0])}. $N$ counts the code words at distance "
        f"{radius} from $z$. Then $N \\le {limit}${exclusion}."
    )


def _local(label: Label, program: Program) -> str:
    return (
        f"{Around(label).marked()} Then $N \\le {label[1]}$, and the program has a block of the matrix of the means of "
        f"$x_D ({label[1]} - N) x_a x_b$."
    )


def _whole(gaps: Sequence[int], cap: str = "") -> str:
    factors = (f"(N {'-' if root > 0 else '+'} {abs(root)})" if root else "N" for j in gaps for root in (j, j + 1))
    return f"The mean of $x_D {' '.join(factors)}{cap}$ is nonnegative."


def _integer(label: Label, program: Program) -> str:
    around = _around(label, program)
    return f"{around.marked()} {_whole(around.numbers)}"


def _capped(label: Label, program: Program) -> str:
    return f"{_shorten(label, program)} {_whole([label[2]], f' ({label[1]} - N)')}"


def _size(label: Label, program: Program) -> str:
    return f"{_around(label, program).fixed()} The mean of $x_D ({label[1]} - |C|)$ is nonnegative."


def _parity(label: Label, program: Program) -> str:
    size, dimension, *columns = label[1:]
    bits = patterns.bits(dimension)
    weights = sorted(Counter((bits[1:] @ bits[columns].T % 2).sum(axis=1).tolist()).items())
    rows = joined(f"`{''.join(map(str, row))}`" for row in bits[columns].T.tolist())
    sums = joined(f"{counted(count, 'word')} of weight {weight}" for weight, count in weights)
    return (
        f"$M = {size}$, and $P$ has the row{'s' * (dimension > 1)} {rows}. The nonempty sums $c$ are {sums}. "
        f"Their $\\chi(c)^2$ add up to at least {least_square_sum(size, dimension)}."
    )


def _degree(label: Label, program: Program) -> str:
    size, multiplier = label[1] + 1, label[2]
    terms = [(label[k], Marking(*label[k + 1 : k + 5])) for k in range(3, len(label), 5)]
    busy = BusyPoints(Facts(Orbits(program.ambient, program.distances, 1), program.johnson), size)
    least = min(sum(m * busy.matches(marking, i) for m, marking in terms) - multiplier * i for i in busy.overlaps)
    most = sum(m * busy.most_matches(marking) for m, marking in terms) - multiplier * busy.least_total
    markings = "; ".join(f"$k = {tuple(k)}$ with $m_k = {m}$ and $B_k = {busy.most_matches(k)}$" for m, k in terms)
    return (
        f"$M = {size}$, so there are {busy.count} busy points, whose degrees add up to at least {busy.least_total}. "
        f"Take $m = {multiplier}$, and the markings {markings}. The left side is ${size * least}$, and the right side "
        f"is ${most}$. So $|C| \\le {size - 1}$."
    )


class Kind(NamedTuple):
    """The statement of a kind of inequality with its proof, and the function that puts a label into words."""

    statement: str
    instance: Callable[[Label, Program], str]


MARKED = "Let $N$ count the code words that have given bits at some given points."
TEXTS = {
    "count": Kind(
        "Let $N$ count the code words that have a given weight on each region. They form a code with that profile, "
        "so the recursions give a bound $N \\le U$. Hence $x_D (U - N) \\ge 0$. See [@AVZ2000] and [@KT2013].",
        _count,
    ),
    "shorten": Kind(
        f"{MARKED} Deleting these points leaves a shorter code, so the recursions give a bound $N \\le U$. Hence "
        "$x_D (U - N) \\ge 0$. See [@Joh1962] and [@AVZ2000].",
        _shorten,
    ),
    "anticode": Kind(
        "Let $N$ count the code words that are zero at no more than $r$ of $s$ given points. Two such words share at "
        "least $s - 2r$ ones. This is chosen above $w - d/2$, or above $n - d$ for words of any weight, so they would "
        "be too close. Hence $x_D (1 - N) \\ge 0$.",
        _anticode,
    ),
    "sphere": Kind(
        "Take a word $z$ of any weight, and a radius $r \\ge d/2$. Let $N$ count the code words at distance $r$ from "
        "$z$, and $N'$ those at a distance below $d - r$. Adding $z$ turns the first into a code of weight $r$, with a "
        "fixed weight on the ones of $z$ if $C$ has constant weight. So the recursions give a bound $N \\le U$. If "
        "$N' > 0$, the triangle inequality gives $N' = 1$ and $N = 0$. Hence $x_D (U - N - U N') \\ge 0$. See "
        "[@AVZ2000] and [@KT2013].",
        _sphere,
    ),
    "local": Kind(
        f"{MARKED} Deleting these points leaves a shorter "
        "code, so the recursions give a bound $N \\le U$. The matrix of the means of $x_D (U - N) x_a x_b$, with "
        "words $a$ and $b$ as rows and columns, is then a mean of positive semidefinite matrices. It is reduced to "
        "blocks like $M_D$, and each block counts as one inequality. See [@Las2001].",
        _local,
    ),
    "integer": Kind(
        f"{MARKED} It is an integer, so it does not lie between $j$ and $j + 1$. Hence "
        "$x_D (N - j) (N - j - 1) \\ge 0$ for every integer $j$. See [@Cha2026].",
        _integer,
    ),
    "capped": Kind(
        f"{MARKED} It is an integer, and the recursions give a bound $N \\le U$ on the shorter code. Hence "
        "$x_D (N - j) (N - j - 1) (U - N) \\ge 0$ for every integer $j$. See [@Cha2026].",
        _capped,
    ),
    "double": Kind(
        f"{MARKED} It is an integer. Hence $x_D (N - j) (N - j - 1) (N - k) (N - k - 1) \\ge 0$ for all integers $j$ "
        "and $k$. See [@Cha2026].",
        _integer,
    ),
    "size": Kind(
        "A code of at most $L$ words satisfies $x_D (L - |C|) \\ge 0$. A certificate may use this only if its value is "
        "below $L$. Then no code has exactly $L$ words. No code has more, since it would have a subcode of $L$ "
        "words. So every code satisfies the inequality after all.",
        _size,
    ),
    "parity": Kind(
        "Let $C$ have exactly $M$ words, let $P$ be a binary matrix with $r$ rows, and let $p = M \\bmod 2^r$. For a "
        "word $c$, let $\\chi(c)$ be the sum of $(-1)^{c \\cdot v}$ over the code words $v$. Sort the code words into "
        "$2^r$ classes by the value of $P v$. By Parseval's identity, the $\\chi(c)^2$ of all $2^r$ sums $c$ of rows "
        "add up to $2^r$ times the sum of the squared class sizes. That is least if the sizes differ by at most one. "
        "Without the empty sum, this leaves $\\sum_c \\chi(c)^2 \\ge p (2^r - p)$. Over the permutations of the "
        "points, $\\chi(c)^2$ has the mean $M \\sum_i A_i K_i(|c|) / \\binom{n}{i}$, where $K_i$ is the Krawtchouk "
        "polynomial and $A_0 = 1$. A value below $M$ then shows that no code has $M$ words, and by subcodes that none "
        "has more. So such a certificate proves the bound $M - 1$. See [@CZL2026].",
        _parity,
    ),
    "degree": Kind(
        "This shows that a constant weight code has fewer than $M$ words. Otherwise take a subcode of $M$ words, and "
        "write $M w = q n + r$ with $0 \\le r < n$. The degree of a point is the number of these words that are one "
        "there. Call $r$ points of greatest degree busy. Their degrees add up to at least $r (q + 1)$. A marking "
        "$k = (a, b, c, e)$ asks for $a$ ones and $b$ zeros at busy points, and for $c$ ones and $e$ zeros at others. "
        "A word with $i$ ones at busy points matches it in "
        "$f_k(i) = \\binom{i}{a} \\binom{r-i}{b} \\binom{w-i}{c} \\binom{n-r-w+i}{e}$ ways. Over the subcode, these "
        "add up to at most $B_k$, the number of ways to place the marks times the recursions' bound on the shortened "
        "code. So for all multipliers $m \\ge 0$ and $m_k \\ge 0$, we have "
        "$M \\min_i (\\sum_k m_k f_k(i) - m i) \\le \\sum_k m_k B_k - m r (q + 1)$. The certificate gives multipliers "
        "for which this is false.",
        _degree,
    ),
}
QARY_STATEMENTS = {
    name: TEXTS[name].statement.replace("given bits", "given letters")
    for name in ("shorten", "integer", "capped", "double", "size")
} | {
    "count": "Let $N$ count the code words that have a letter of each class at a given number of points of each "
    "region. They form a code with that profile, so the recursions give a bound $N \\le U$. Hence "
    "$x_D (U - N) \\ge 0$. For binary codes, see [@AVZ2000] and [@KT2013]."
}
BINARY_REGIONS = (
    "A region of $D$ is a largest set of points on which each word of $D$ is constant. Its index lists these bits: on "
    "$R_{01}$, the first word is 0 and the second is 1."
)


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
    by_kind: dict[tuple[str, bool], list[tuple[Step, Label]]] = {key: [] for key in product(KINDS, (False, True))}
    for step in outline.programs:
        for label in step.claim.cuts:
            by_kind[label[0], step.claim.parameters.space == QARY].append((step, label))
    if not any(by_kind.values()):
        return
    yield Heading("The added inequalities")
    yield Paragraph(
        "Each of the following inequalities holds for the image of the code under every element of $G$. Its mean is "
        "linear in the variables, and becomes a further block. The certificate names each by a label of integers, "
        "from which a checker derives it."
    )
    regions = dict.fromkeys(REGIONS if is_qary else BINARY_REGIONS for (_, is_qary), found in by_kind.items() if found)
    yield Paragraph(
        f"Most are multiplied by $x_D$, for a small code $D$. {' '.join(regions)} "
        "A number $N$ of code words is the sum of the $x_v$ over the words that it counts."
    )
    for (name, is_qary), found in by_kind.items():
        if found:
            step, label = _example(found)
            statement = QARY_STATEMENTS[name] if is_qary else TEXTS[name].statement
            yield Paragraph(statement, f"Kind `{name}` ({_tally(found, outline)}).")
            cell = symbol_in_latex(step.claim.parameters.normalised())
            yield Item(TEXTS[name].instance(label, step.program), f"Instance, for ${cell}$.")
