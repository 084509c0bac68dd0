"""
The components of the blocks over classes of letters, their matrices F, and how these are put in the place of variables.

The linear forms are put in by stages. Each stage replaces a few variables, so that a term gives only a few terms.
A variable is named (c, a, b) for an entry of component c, by its place in the counts for an x_P, or else by a text.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from .portable import zip
from .qary_space import QarySpace, class_of, listed_patterns, place_of
from .space import Counts
from .tableaux import Polynomial

Forms = dict[Hashable, dict[Hashable, int]]  # one stage: the linear form for each of its variables


class Component(NamedTuple):
    name: str
    region: int
    places: Counts  # for each vector, the count of the row's words to which it adds; none if the component is missing


class Reduction(NamedTuple):
    """The components of one matrix, in the order of a label."""

    points: Counts  # of each region
    components: list[Component]
    stages: list[Forms]
    width: int  # the number of the x_P


def polynomial_product(f: Polynomial, g: Polynomial) -> Polynomial:
    result: Polynomial = {}
    for u, a in f.items():
        for v, b in g.items():
            result[u + v] = result.get(u + v, 0) + a * b
    return result


class Stage:
    """Puts linear forms in the place of some variables. Monomials are integers, as in tableaux.py."""

    def __init__(self, forms: dict[int, Polynomial]) -> None:
        self.forms = forms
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


def one_word_reduction(space: QarySpace, cells: Counts, exchanged: bool = False) -> Reduction:
    """Around some words. With ``exchanged``, the first two columns change places in the regions 01."""
    k, alphabets, stages = space.size(cells), space.alphabets, []
    longer = listed_patterns(alphabets, k + 1)
    components: list[Component] = []
    regions = zip(listed_patterns(alphabets, k), space.regions(cells, tuple(range(len(longer)))), strict=True)
    for region, ((part, fixed), (_, sizes, places)) in enumerate(regions):
        # For each class that has letters: one of them, their number, and its place in a type.
        classes = [(longer[place][1][-1], size, place) for size, place in zip(sizes, places, strict=True) if size]
        trivial = len(components)
        components.append(Component("trivial", region, tuple(place for _, _, place in classes)))
        components += [Component("standard", region, ())] * len(alphabets[part])
        for a, (letter, size, place) in enumerate(classes):
            x = [place_of(alphabets, part, (*fixed, letter, other)) for other, _, _ in classes]
            row: list[dict[Hashable, int]] = [{x[b]: size * other} for b, (_, other, _) in enumerate(classes)]
            forms: Forms = {}
            if size > 1:
                unequal = place_of(alphabets, part, (*fixed, letter, letter + 1))
                standard = trivial + 1 + class_of(alphabets[part], letter)
                components[standard] = Component("standard", region, (place,))
                row[a], forms[standard, 0, 0] = {x[a]: size, unequal: size * (size - 1)}, {x[a]: 1, unequal: -1}
            if exchanged and fixed == (0, 1):
                row[0], row[1] = row[1], row[0]
            stages.append(forms | {(trivial, a, b): form for b, form in enumerate(row)})
    return Reduction(cells or space.lengths, components, stages, space.width(k + 2))


def two_word_reduction(space: QarySpace) -> Reduction:
    """For pairs, in a space whose parts have one class each."""
    components, stages = [], []
    for part, (q,) in enumerate(space.alphabets):
        same, other = 2 * part, 2 * part + 1
        components += [
            Component("trivial", part, (same, other)),
            Component("standard", part, (same, other, other)[:q]),
            Component("antisymmetric", part, (other,) * (q > 2)),
            Component("symmetric", part, (other,) * (q > 3)),
        ]
        stages += two_word_stages(space, part)
    return Reduction(space.lengths, components, stages, space.width(4))


def two_word_stages(space: QarySpace, part: int) -> list[Forms]:
    (q,), (trivial, standard, antisymmetric, symmetric) = space.alphabets[part], range(4 * part, 4 * part + 4)
    t, u, v = q * (q - 1), q - 2, q - 3
    middle, last = (1, 2) if q > 2 else (2, 1)  # two letters have no middle standard vector
    matrices: list[dict[Hashable, dict[str, int]]] = [
        {(trivial, 0, 0): {"0000": q, "0011": t}, (standard, 0, 0): {"0000": 1, "0011": -1}},
        {
            (trivial, 0, 1): {"p+": t, "0012": t * u},
            (standard, 0, middle): {"p+": u, "0012": -2 * u},
            (standard, 0, last): {"p-": q},
        },
        {
            (trivial, 1, 0): {"r+": t, "0122": t * u},
            (standard, middle, 0): {"r+": u, "0122": -2 * u},
            (standard, last, 0): {"r-": q},
        },
        {(standard, middle, last): {"J+-": q * u}, (standard, last, middle): {"J-+": q * u}},
        {(standard, last, last): {"I-": 2 * q, "J--": q * u}, (antisymmetric, 0, 0): {"I-": 1, "J--": -1}},
        {
            (trivial, 1, 1): {"I+": t, "J++": t * u, "0123": t * u * v},
            (standard, middle, middle): {"I+": 2 * u, "J++": u * (q - 4), "0123": -4 * u * v},
            (symmetric, 0, 0): {"I+": 1, "J++": -1, "0123": 2},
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
    matrices += [{plus: {a: 1, b: 1}, minus: {a: 1, b: -1}} for plus, minus, a, b in sums]

    def variable(name: str) -> Hashable:  # the parts share the sums, as one has expanded them before the next starts
        return place_of(space.alphabets, part, tuple(map(int, name))) if name.isdigit() else name

    return [{key: {variable(x): c for x, c in form.items() if c} for key, form in forms.items()} for forms in matrices]
