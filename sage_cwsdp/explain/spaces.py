"""All that an account says differently for each space of words, in one entry for each."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..cell import CONSTANT_WEIGHT, GC_CONTENT, MIXED, QARY, QARY_WEIGHT, TWO_WEIGHTS, UNRESTRICTED, Cell
from ..model.levels import PAIRS
from .document import Item, Paragraph
from .inequalities import Around, AroundBits, AroundClasses, AroundLetters


class Wording(NamedTuple):
    """The texts for one space."""

    word: str  # what a word is
    definition: str  # of the largest size of a code
    quantities: Mapping[str, str]  # the definition of each kind, by its letter
    checked: str  # what a checker tests in a code, beside its distances
    group: str  # the space of the programs, and its symmetries
    hierarchy: str  # the work that defines the programs
    first_defined: Mapping[str, str]  # the works for the levels that are older than that
    blocks: str  # how they are made, beyond what holds in every space
    profiles: str  # what ends the first paragraph on the recursions
    rules: tuple[Paragraph | Item, ...]  # of the recursions
    reasons: Mapping[str, Callable[..., str]]  # each rule in words, given its numbers
    up_to: str  # what a chain of rules passes over in silence
    around: type[Around]  # reads the labels of added inequalities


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
FIRST_DEFINED = {"delsarte": "Del1973", "schrijver": "Sch2005", PAIRS: "LPS2017"}
PROFILE_RULES = (
    Item(
        "A profile has at most as many code words as it has words, and at most one if any two are closer than $d$. "
        "Complementing a region changes nothing, and merging two regions only weakens the conditions."
    ),
    Item(
        "Some point of a region is one in at least a share $w_c / n_c$ of the code words, and some point is zero in at "
        "least a share $(n_c - w_c) / n_c$. So $A(n,d,w) \\le \\lfloor n A(n-1,d,w-1) / w \\rfloor$ and "
        "$A(n,d,w) \\le \\lfloor n A(n-1,d,w) / (n-w) \\rfloor$, and likewise in each region."
    ),
    Item(
        "Johnson's count: write $M$ code words as the rows of a matrix. At most $M (M-1) (\\sum_c w_c - d/2)$ ordered "
        "pairs of ones share a column. There are fewest such pairs if the ones of each region are spread evenly over "
        "its columns. If there are too many even then, no code has $M$ words."
    ),
    Item("In particular $M \\le d / (2e)$ if $e = d/2 - \\sum_c w_c (n_c - w_c) / n_c$ is positive."),
    Item(
        "A divisible leave [@Cha2026]: let $t = w - d/2 + 1 \\ge 3$, and let $\\binom{w-s}{t-s}$ divide "
        "$\\binom{n-s}{t-s}$ for $0 < s < t$, but not for $s = 0$. Then at least $2 \\binom{w}{t}$ sets of $t$ points "
        "lie in no word. So $A(n,d,w) \\le \\lfloor \\binom{n}{t} / \\binom{w}{t} \\rfloor - 2$."
    ),
)
LENGTH_RULES = (
    Item("$A(n,d) \\le 2 A(n-1,d)$, and $A(n,d) \\le 2 \\lfloor d / (2d-n) \\rfloor$ if $n < 2d$ [@Plo1960]."),
    Item(
        "Elias's bound: $A(n,d) \\le 2^{n-1} A(n,d,w) / \\binom{n}{w}$, since some translate of an even code has its "
        "share of the words of weight $w$."
    ),
    Item(
        "Sphere packing, with Johnson's term: for $d = 2e + 2$, $A(n,d)$ is at most $2^{n-1}$ divided by "
        "$\\sum_{i \\le e} \\binom{n-1}{i} + \\max(0, \\binom{m}{r} - \\binom{\\delta}{r} A(m,d,\\delta)) / A(m,d,r)$. "
        "Here $(m, \\delta, r)$ is $(n, d, e+2)$ or $(n-1, d-1, e+1)$."
    ),
)
QARY_RULES = (
    Paragraph(
        "Over $q$ letters, a profile cuts the points into regions, and the letters at each point into classes. For "
        "each class, with $k$ letters in a region of $s$ points, it asks every word to have such a letter at exactly "
        "$c$ of these points. So $A_q(n,d)$ belongs to a profile with one region and one class. A bound on $A_q(n,d)$ "
        "holds for every profile with $n$ points, where regions in which all words agree are not counted."
    ),
    Item(
        "Shortening: for each class, some letter at some point occurs in at least a share $c / (s k)$ of the code "
        "words. So $A_q(n,d) \\le q A_q(n-1,d)$, and likewise for a profile. Since $A_q(n,d) = 1$ for $n < d$, this "
        "gives Singleton's bound $q^{n-d+1}$."
    ),
    Item(
        "Hamming's bound: for $d = 2r + 1$, the balls of radius $r$ around the code words are disjoint. So "
        "$A_q(n,d) \\le q^n / \\sum_{i \\le r} \\binom{n}{i} (q-1)^i$. For even $d$, one point is deleted first."
    ),
    Item(
        "Plotkin's count [@Plo1960]: write $M$ code words as the rows of a matrix. At most $M (M-1) (n-d)$ ordered "
        "pairs of equal letters share a column. There are fewest such pairs if the letters of each class are spread "
        "evenly. If there are too many even then, no code has $M$ words."
    ),
    Item(
        "In particular Plotkin's bound $M \\le d / e$ holds if $e = d - n + \\sum c^2 / (s k)$ is positive. The sum "
        "runs over all classes."
    ),
    Item(
        "Deleting $u$ points lowers the distance by at most $u$. So $A_q(n,d) \\le A_q(n-u,d-u)$ if $u < d$. The bound "
        "on a longer code, or on one over more letters, holds too."
    ),
    Item(
        "If $p < q$, choose $p$ letters at each point at random, and keep the words that use only those. This shows "
        "$A_q(n,d) \\le (q/p)^n A_p(n,d)$."
    ),
)
REASONS: dict[str, Callable[..., str]] = {
    "too close": lambda: "because any two words are too close",
    "all words": lambda: "the number of all words",
    "Plotkin": lambda *_: "by Plotkin's bound",
    "Hamming": lambda: "by Hamming's bound",
    "divisible leave": lambda t: f"by the divisible leave with $t = {t}$",
    "Elias": lambda w: f"by Elias's bound with $w = {w}$",
    "sphere packing": lambda: "by sphere packing, with Johnson's term",
    "shortening": lambda boxes, bound, count: f"which is $\\lfloor {boxes} \\cdot {bound} / {count} \\rfloor$",
    "count": lambda size: f"Johnson's count lowers this to {size}",
}

OF_CONSTANT_WEIGHT = Wording(
    word="A word is a string of $n$ bits, whose positions are called points. Its weight is its number of ones.",
    definition="$A(n,d,w)$ is the largest size of a code of length $n$ and minimum distance at least $d$ in "
    "which every word has weight $w$.",
    quantities=QUANTITIES,
    checked="weights",
    group="For $A(n,d,w)$, the space is the set of words of weight $w$. Its group $G$ consists of the "
    "permutations of the points, together with the complement if $w = n/2$. Complementing lets us take $w \\le n/2$. "
    "All distances are even, so we may take $d$ even.",
    hierarchy="Pol2019",
    first_defined=FIRST_DEFINED,
    blocks="",
    profiles="They take $d$ even, which loses nothing. A profile cuts the points into regions $c$ of $n_c$ points, and "
    "asks every word to have weight $w_c$ on region $c$. So $A(n,d,w)$ belongs to a profile with one region. A bound "
    "on $A(n,d)$ holds for every profile with at most $n$ points.",
    rules=PROFILE_RULES,
    reasons=REASONS | {"Plotkin": lambda excess, n: f"by Johnson's count with $e = {excess // 2}/{n}$"},
    up_to=", up to complementing",
    around=AroundBits,
)
WORDINGS = {
    CONSTANT_WEIGHT: OF_CONSTANT_WEIGHT,
    UNRESTRICTED: OF_CONSTANT_WEIGHT._replace(
        definition="$A(n,d)$ is the largest size of a code of length $n$ and minimum distance at least $d$. A code is "
        "even if all its words have even weight. Its parity extension has a further bit that makes it so.",
        group="For $A(n,d)$ we may take $d$ even, because the parity extension raises an odd minimum distance by "
        "one. Replacing the last bit by a parity bit then makes a code even. So the space is the set of words of even "
        "weight. Its group $G$ is generated by the permutations of the points and the translations by even words.",
        hierarchy="GMS2012",
        rules=PROFILE_RULES + LENGTH_RULES,
        reasons=REASONS | {"shortening": lambda boxes, bound, count: f"which is twice {bound}"},
    ),
    QARY: Wording(
        word="A word over $q$ letters is a string of $n$ letters, whose positions are called points.",
        definition="$A_q(n,d)$ is the largest size of a code of length $n$ and minimum distance at least $d$ over $q$ "
        "letters.",
        quantities=QARY_QUANTITIES,
        checked="letters",
        group="For $A_q(n,d)$, the space is the set of all $q^n$ words. Its group $G$ permutes the points, and "
        "permutes the letters at each point separately. Distances may be odd.",
        hierarchy="LPS2017",
        first_defined=FIRST_DEFINED | {"A3": "GST2006", "schrijver": "GST2006"},
        blocks="Over $q$ letters, $V$ is made in two steps, as in [@LPS2017]. At one point, a row has a letter or a "
        "pair of letters. The functions of these split into irreducible components, under the permutations of letters "
        "that keep the words of $D$. One vector is taken from each copy of a component. A block then takes a partition "
        "for each component. Each column of its $V$ is a product of these vectors over all points, symmetrised by a "
        "semistandard tableau of each partition.",
        profiles="",
        rules=QARY_RULES,
        reasons=REASONS
        | {
            "shortening": lambda boxes, bound, count: f"which is ${boxes // count} \\cdot {bound}$",
            "count": lambda size: f"Plotkin's count lowers this to {size}",
        },
        up_to="",
        around=AroundLetters,
    ),
}
OVER_CLASSES = WORDINGS[QARY]._replace(
    word="A word is a string of $n$ letters, whose positions are called points. These may fall into parts, and the "
    "alphabet of a part into two classes.",
    group="The space is the set of all words with the given number of letters from each class, in each part. Its group "
    "$G$ permutes the points of each part, and at each point separately the letters of each class. The pairs at one "
    "distance may form several orbits.",
    rules=(
        *QARY_RULES,
        Item(
            "A profile lies in the set of all words over its alphabets, and binary regions may be merged. If the "
            "points have different alphabets, Hamming's bound counts the balls over those, a largest alphabet is "
            "deleted first, and each point has its own ratio $q/p$. A point with $p = 1$ is then deleted."
        ),
    ),
    reasons=REASONS
    | {
        "count": WORDINGS[QARY].reasons["count"],
        "merging": lambda: "because these codes are among those of the next cell",
    },
    up_to=", up to the order of the points and the names of the letters",
    around=AroundClasses,
)
DEFINITIONS = {
    MIXED: "$A(n,d,q=q_1\\times n_1+q_2\\times n_2+\\ldots)$ is the largest size of a code of length $n$ and "
    "minimum distance at least $d$ whose part $i$ has $n_i$ points over $q_i$ letters. With one part it is written "
    "$A_q(n,d)$, or $A(n,d)$ for two letters.",
    QARY_WEIGHT: "$A_q(n,d,w)$ is the largest size of a code of length $n$ and minimum distance at least $d$ over $q$ "
    "letters, in which every word has $w$ letters other than 0. The classes are 0 and the other letters.",
    GC_CONTENT: "$A_4(n,d,gc=g)$ is the largest size of a code of length $n$ and minimum distance at least "
    "$d$ over A, C, G and T, in which every word has $g$ letters C or G. The classes are A and T, and C and G. "
    "Exchanging them lets us take $g \\le n/2$.",
    TWO_WEIGHTS: "$A(n_1+n_2,d,w_1+w_2)$ is the largest size of a binary code of minimum distance at least $d$ whose "
    "words have $w_1$ ones on the first $n_1$ points, and $w_2$ on the other $n_2$. Each bit is a class. Complementing "
    "a part lets us take $w_i \\le n_i/2$, and all distances are even.",
}
WORDINGS |= {space: OVER_CLASSES._replace(definition=text) for space, text in DEFINITIONS.items()}


def wording(cell: Cell) -> Wording:
    """Return the texts for the space of a cell."""
    return WORDINGS[cell.space]
