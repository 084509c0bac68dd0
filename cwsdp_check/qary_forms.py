"""
The matrices F of the components, for q >= 3 letters, and how they are put in the place of variables.

Every block has at most four components: one that occurs twice, one that occurs three times, and two that occur once.
Their variables are TWICE[a][b], X[a][b] and ONCE[0], ONCE[1]. Monomials are integers, as in tableaux.py.

The linear forms are put in by stages. Each stage replaces a few variables, so that a term gives only a few terms.
"""

from __future__ import annotations

from collections.abc import Iterable

from .qary_space import partitions
from .space import Counts
from .tableaux import BYTES, Polynomial, X

TWICE = [[256 ** (16 + 2 * a + b) for b in range(2)] for a in range(2)]
ONCE = 256**20, 256**21
NAMES = ["".join(map(str, p)) for p in partitions(4)]  # the variables x_P, and then the sums of them
NAMES += ["p+", "p-", "r+", "r-", "I+", "I-", "J++", "J+-", "J-+", "J--", "L+", "L-", "R+", "R-"]
VARIABLES = {name: 256**place for place, name in enumerate(NAMES, BYTES)}


def counts_in(monomial: int) -> Counts:
    """The exponents of the x_P, in a monomial that has no other variable."""
    return tuple((monomial >> 8 * BYTES).to_bytes(15, "little"))


def polynomial_product(f: Polynomial, g: Polynomial) -> Polynomial:
    result: Polynomial = {}
    for u, a in f.items():
        for v, b in g.items():
            result[u + v] = result.get(u + v, 0) + a * b
    return result


class Stage:
    """Puts linear forms in the place of some variables. A form maps names to coefficients."""

    def __init__(self, forms: dict[int, dict[str, int]]) -> None:
        self.forms = {v: {VARIABLES[name]: c for name, c in form.items() if c} for v, form in forms.items()}
        self.mask = 255 * sum(forms)
        self.images: dict[int, Polynomial] = {0: {0: 1}}

    def image(self, monomial: int) -> Polynomial:
        """What becomes of a monomial in the variables of this stage."""
        if monomial not in self.images:
            variable = next(v for v in self.forms if monomial & 255 * v)
            expanded = polynomial_product(self.image(monomial - variable), self.forms[variable])
            self.images[monomial] = {u: c for u, c in expanded.items() if c}
        return self.images[monomial]

    def __call__(self, f: Polynomial) -> Polynomial:
        result: Polynomial = {}
        get = result.get
        for monomial, coefficient in f.items():
            if coefficient:
                own = monomial & self.mask
                rest = monomial - own
                for factor, c in self.image(own).items():
                    image = rest + factor
                    result[image] = get(image, 0) + c * coefficient
        return result


def substituted(f: Polynomial, stages: Iterable[Stage]) -> Polynomial:
    for stage in stages:
        f = stage(f)
    return f


def one_word_stages(q: int, exchanged: bool = False) -> list[Stage]:
    """Around two words, for the regions 00 and 01. With ``exchanged``, the first two columns for 01 change places."""
    stages = []
    for j, region, trivial, standard in (1, "00", TWICE, ONCE[0]), (2, "01", X, ONCE[1]):
        r = q - j
        letters = [1] * j + [r]
        equal, unequal = f"{region}{j}{j}", f"{region}{j}{j + 1}"
        for a in range(j + 1):
            row = [{f"{region}{a}{b}": letters[a] * letters[b]} for b in range(j + 1)]
            if exchanged and region == "01":
                row[0], row[1] = row[1], row[0]
            forms = {trivial[a][b]: form for b, form in enumerate(row)}
            if a == j:
                forms[trivial[j][j]] = {equal: r, unequal: r * (r - 1)}
                forms[standard] = {equal: 1, unequal: -1}
            stages.append(Stage(forms))
    return stages


def two_word_stages(q: int) -> list[Stage]:
    """For pairs: the trivial, the standard, the antisymmetric and the symmetric component."""
    t, u, v = q * (q - 1), q - 2, q - 3
    matrices = [
        {TWICE[0][0]: {"0000": q, "0011": t}, X[0][0]: {"0000": 1, "0011": -1}},
        {TWICE[0][1]: {"p+": t, "0012": t * u}, X[0][1]: {"p+": u, "0012": -2 * u}, X[0][2]: {"p-": q}},
        {TWICE[1][0]: {"r+": t, "0122": t * u}, X[1][0]: {"r+": u, "0122": -2 * u}, X[2][0]: {"r-": q}},
        {X[1][2]: {"J+-": q * u}, X[2][1]: {"J-+": q * u}},
        {X[2][2]: {"I-": 2 * q, "J--": q * u}, ONCE[0]: {"I-": 1, "J--": -1}},
        {
            TWICE[1][1]: {"I+": t, "J++": t * u, "0123": t * u * v},
            X[1][1]: {"I+": 2 * u, "J++": u * (q - 4), "0123": -4 * u * v},
            ONCE[1]: {"I+": 1, "J++": -1, "0123": 2},
        },
    ]
    sums = [  # a + b and a - b, and then a and b. The halves L and R of the sums J have no name in the docs.
        ("p+", "p-", "0001", "0010"),
        ("r+", "r-", "0100", "0111"),
        ("J++", "J-+", "L+", "R+"),
        ("J+-", "J--", "L-", "R-"),
        ("L+", "L-", "0102", "0120"),
        ("R+", "R-", "0112", "0121"),
        ("I+", "I-", "0101", "0110"),
    ]
    expansions = [{VARIABLES[plus]: {a: 1, b: 1}, VARIABLES[minus]: {a: 1, b: -1}} for plus, minus, a, b in sums]
    return list(map(Stage, matrices + expansions))
