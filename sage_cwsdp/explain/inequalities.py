"""Each kind of added inequality: its statement with the reason, and a label of it in words."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

from ..model.block import Label
from ..model.inequalities.base import Facts
from ..model.inequalities.catalogue import KINDS
from ..model.inequalities.integrality import (
    BusyPoints,
    Marking,
    digits_of_a_letter,
    least_square_sum,
    row_sum_weights,
    vectors,
)
from ..model.orbits import Orbit, Orbits
from ..model.program import Program
from ..model.spaces.qary import columns
from .phrases import counted, joined


class Around(ABC):
    """The parts of a label with fixed words: its ``numbers``, and what it has ``listed`` for their regions."""

    REGIONS: ClassVar[str]  # what a region is

    def __init__(self, label: Label, program: Program) -> None:
        kind: Any = KINDS[label[0]]
        self.kind = kind
        self.numbers, self.listed = label[1 : 1 + kind.number_count], label[1 + kind.number_count :]

    @staticmethod
    def statement(name: str) -> str:
        """Return the statement of a kind of inequality, with its proof."""
        return TEXTS[name].statement

    @classmethod
    def instance(cls, label: Label, program: Program) -> str:
        """Return one inequality in words."""
        kind = TEXTS[label[0]]
        return kind.instance(cls(label, program) if kind.has_fixed_words else label, program)

    @abstractmethod
    def fixed(self) -> str:
        """Return the sentence that describes `D`."""

    @abstractmethod
    def of_a_type(self) -> str:
        """Return words for the code words of the type in the label."""

    @abstractmethod
    def marked(self) -> str:
        """Return the sentences that describe `D`, and the number `N` of the words with given letters."""


def _region(index: Iterable[int]) -> str:
    return "R_{" + "".join(map(str, index)) + "}"


def _fixed(words: int, distances: Sequence[int], sizes: Iterable[tuple[str, int]]) -> str:
    if not words:
        return "$D$ is empty."
    apart = f" at distance{'s' * (len(distances) > 1)} {joined(map(str, distances))}" * bool(distances)
    regions = joined(f"$|{region}| = {size}$" for region, size in sizes if size)
    return f"$D$ has {counted(words, 'word')}{apart}, with {regions}."


class AroundBits(Around):
    """Binary words have the sizes of their ``regions``, and more ``lists`` with a number for each."""

    REGIONS = (
        "A region of $D$ is a largest set of points on which each word of $D$ is constant. Its index lists these "
        "bits: on $R_{01}$, the first word is 0 and the second is 1."
    )

    def __init__(self, label: Label, program: Program) -> None:
        super().__init__(label, program)
        width = len(self.listed) // (1 + self.kind.list_count)
        self.regions, *self.lists = (self.listed[k : k + width] for k in range(0, len(self.listed), width))
        self.words = width.bit_length() - 1

    def _region(self, position: int) -> str:
        return _region(position >> word & 1 for word in range(self.words))

    def fixed(self) -> str:
        sizes = ((self._region(position), size) for position, size in enumerate(self.regions))
        return _fixed(self.words, Orbit(self.regions).distances, sizes)

    def spread(self, numbers: Sequence[int], thing: str) -> str:
        """Return text such as ``2 ones in R_0 and 1 one in R_1``."""
        places = [f" in ${self._region(p)}$" * bool(self.words) for p in range(len(numbers))]
        return joined(counted(k, thing) + place for k, place in zip(numbers, places, strict=True) if k)

    def weights(self, numbers: Sequence[int]) -> str:
        """Return the weight of a word in each region that has points."""
        return joined(f"weight {k} on ${self._region(p)}$" for p, k in enumerate(numbers) if self.regions[p])

    def of_a_type(self) -> str:
        return self.weights(self.lists[0])

    def marked(self) -> str:
        marks = zip(("one", "zero"), self.lists[:2], strict=True)
        parts = [f"are {bit} at {self.spread(points, 'given point')}" for bit, points in marks if any(points)]
        return f"{self.fixed()} $N$ counts " + (
            f"the code words that {', and '.join(parts)}." if parts else "all words."
        )


class AroundLetters(Around):
    """Words over `q` letters have the sizes of their ``regions``, and a number for each of their ``classes``."""

    REGIONS = (
        "Over $q$ letters, a region of $D$ is a largest set of points at which the same words of $D$ agree. Its index "
        "has a digit for each word, and equal digits stand for equal letters: on $R_{010}$, only the second word "
        "differs. At a point, the letter of each word of $D$ is a class by itself, and the other letters form one more "
        "class."
    )

    def __init__(self, label: Label, program: Program) -> None:
        super().__init__(label, program)
        self.patterns, self.parts = program.ambient.patterns, program.ambient.parameters.parts
        counts = [len(self.patterns.letters(k)) for k in range(5)]  # for the regions of no word, one word, and so on
        self.words = [own + (label[0] != "size") * larger for own, larger in pairwise(counts)].index(len(self.listed))
        alphabets, first = tuple(part.classes for part in self.parts), counts[self.words]
        self.regions = dict(zip(columns(alphabets, self.words), self.listed[:first], strict=False))
        self.classes = dict(zip(columns(alphabets, self.words + 1), self.listed[first:], strict=False))

    def _region(self, part: int, digits: Sequence[int]) -> str:
        return (_region(digits) if digits else "R") + f"^{{{part + 1}}}" * (len(self.parts) > 1)

    @staticmethod
    def statement(name: str) -> str:
        own = {"count": COUNT_OF_LETTERS, "parity": PARITY_OF_LETTERS}
        return own.get(name) or TEXTS[name].statement.replace("given bits", "given letters")

    def fixed(self) -> str:
        distances = self.patterns.orbit(list(self.regions.values())).distances
        return _fixed(self.words, distances, ((self._region(*region), size) for region, size in self.regions.items()))

    def _letters(self, point: str, other: str) -> str:
        """Return text such as ``the letter of word 1 at 2 points of R_01``; ``other`` names the rest of a class."""
        parts = []
        for (part, (*region, digit)), number in self.classes.items():
            first, *second = self.parts[part].classes
            rest = other + f" of the {'first' if digit < first else 'second'} class" * len(second)
            letter = f"the letter of word {region.index(digit) + 1}" if digit in region else rest
            place = f" of ${self._region(part, region)}$" * bool(region or len(self.parts) > 1)
            parts += [f"{letter} at {counted(number, point)}{place}"] * bool(number)
        return joined(parts)

    def of_a_type(self) -> str:
        return self._letters("point", "another letter")

    def marked(self) -> str:
        letters = self._letters("given point", "a given other letter" if self.words else "a given letter")
        return f"{self.fixed()} $N$ counts " + (f"the code words with {letters}." if letters else "all words.")


class AroundClasses(AroundLetters):
    """The same for words with several parts or classes of letters."""

    REGIONS = (
        "Number the letters of each part from 0, class by class. The pattern of $D$ at a point is the least column of "
        "letters that $G$ makes of the letters of its words there. A region of $D$ is the set of the points of one "
        "part with one pattern. Its lower index is the pattern, and its upper index, if any, is the part. At a point, "
        "the letter of each word of $D$ is a class by itself, and so is what remains of each class of the part."
    )


def _count(around: Around, program: Program) -> str:
    return f"{around.fixed()} $N$ counts the code words with {around.of_a_type()}. Then $N \\le {around.numbers[0]}$."


def _shorten(around: Around, program: Program) -> str:
    return f"{around.marked()} Then $N \\le {around.numbers[0]}$."


def _anticode(around: AroundBits, program: Program) -> str:
    points = around.spread(around.lists[0], "point") or "no points"
    return f"{around.fixed()} Take {points}. At most one code word is zero at no more than {around.numbers[0]} of them."


def _sphere(around: AroundBits, program: Program) -> str:
    limit, radius = around.numbers
    closer = program.johnson.d - radius
    exclusion = f", and $N = 0$ if a code word is at a distance below {closer} from $z$" if closer > 0 else ""
    return (
        f"{around.fixed()} The word $z$ has {around.weights(around.lists[0])}. $N$ counts the code words at distance "
        f"{radius} from $z$. Then $N \\le {limit}${exclusion}."
    )


def _local(around: Around, program: Program) -> str:
    return (
        f"{around.marked()} Then $N \\le {around.numbers[0]}$, and the program has a block of the matrix of the means "
        f"of $x_D ({around.numbers[0]} - N) x_a x_b$."
    )


def _whole(gaps: Sequence[int], cap: str = "") -> str:
    factors = (f"(N {'-' if root > 0 else '+'} {abs(root)})" if root else "N" for j in gaps for root in (j, j + 1))
    return f"The mean of $x_D {' '.join(factors)}{cap}$ is nonnegative."


def _integer(around: Around, program: Program) -> str:
    return f"{around.marked()} {_whole(around.numbers)}"


def _capped(around: Around, program: Program) -> str:
    return f"{_shorten(around, program)} {_whole([around.numbers[1]], f' ({around.numbers[0]} - N)')}"


def _size(around: Around, program: Program) -> str:
    return f"{around.fixed()} The mean of $x_D ({around.numbers[0]} - |C|)$ is nonnegative."


def _parity(label: Label, program: Program) -> str:
    size, dimension, *columns = label[1:]
    p, m = digits_of_a_letter(program.ambient) or (2, 1)
    weights = sorted(row_sum_weights(p, m, dimension, columns).items())
    rows = joined(f"`{(' ' * (p > 10)).join(map(str, row))}`" for row in vectors(p, dimension)[columns].T.tolist())
    sums = joined(f"{counted(count, 'word')} of weight {weight}" for weight, count in weights)
    return (
        f"$M = {size}$, and $P$ has the row{'s' * (dimension > 1)} {rows}. The nonempty sums $c$ are {sums}. "
        f"Their $|\\chi(c)|^2$ add up to at least {least_square_sum(size, p**dimension)}."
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
    instance: Callable[[Any, Program], str]
    has_fixed_words: bool = True  # then the function gets the label's parts, and otherwise the label itself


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
        has_fixed_words=False,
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
        has_fixed_words=False,
    ),
}
PARITY_OF_LETTERS = (
    "Let $C$ have exactly $M$ words, and let $q = p^m$ for a prime $p$. Write each letter as $m$ digits modulo $p$. "
    "Let $P$ be a matrix of such digits with $r$ rows and $nm$ columns, and let $s = M \\bmod p^r$. For a word $c$, "
    "let $\\chi(c)$ be the sum of $z^{c \\cdot v}$ over the code words $v$, where $z$ is a primitive root of unity of "
    "order $p$. Sort the code words into $p^r$ classes by the value of $P v$. By Parseval's identity, the "
    "$|\\chi(c)|^2$ of all $p^r$ combinations $c$ of rows add up to $p^r$ times the sum of the squared class sizes. "
    "That is least if the sizes differ by at most one. Without the empty sum, this leaves $\\sum_c |\\chi(c)|^2 \\ge "
    "s (p^r - s)$. Over $G$, $|\\chi(c)|^2$ has the mean $M \\sum_i A_i K_i(|c|) / (\\binom{n}{i} (q-1)^i)$, where "
    "$|c|$ counts the nonzero letters, $K_i$ is the Krawtchouk polynomial and $A_0 = 1$. A value below $M$ then shows "
    "that no code has $M$ words, and by subcodes that none has more. So such a certificate proves the bound $M - 1$. "
    "For bits this is in [@CZL2026]."
)
COUNT_OF_LETTERS = (
    "Let $N$ count the code words that have a letter of each class at a given number of points of each "
    "region. They form a code with that profile, so the recursions give a bound $N \\le U$. Hence "
    "$x_D (U - N) \\ge 0$. For binary codes, see [@AVZ2000] and [@KT2013]."
)
