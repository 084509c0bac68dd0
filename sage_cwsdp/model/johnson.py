"""
Johnson's recursions: counting rules that bound a code by the bounds on shorter ones.

A *profile* is a list of regions of coordinates. A region lists pairs ``(letters, count)``: in so many of its
coordinates, every word has a letter from a *class* of so many. So a binary region of weight `w` has two classes of one
letter, and all words over `q` letters have one region with one class. Each rule is stated here alone, and gives its
bound as a ``Rule``. See the recursions in docs/mathematics.md.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import chain, combinations, repeat
from math import comb, factorial, inf, lcm, prod
from operator import itemgetter
from typing import NamedTuple

from ..cell import CONSTANT_WEIGHT, MIXED, QARY, Cell, Part
from ..support.limits import check_limits

Profile = tuple[str, ...]  # sorted; a region is its numbers as characters, since strings are quick to look up
# A rule's bound, its name, the profile whose bound it uses, the numbers in its formula, and the cell of its premise.
# It is a plain tuple, since millions are made.
Rule = tuple[int, str, Profile | None, tuple[int, ...], Cell | None]
TOO_CLOSE: Rule = 1, "too close", None, (), None

MAX_STEPS = 100_000  # profiles that one object derives, but for the few that belong to cells
COUNTING_STEP = 0.1  # what one count of the columns costs, in those steps


class TooManySteps(Exception):
    """The recursions have reached ``MAX_STEPS``."""


@cache
def _region(*classes: tuple[int, int]) -> Profile:
    """Return the profile of one region. It is empty if all words agree there."""
    used = sorted((letters, count) for letters, count in classes if count)
    return ("".join(map(chr, chain(*used))),) if sum(letters for letters, _ in used) > 1 else ()


@cache
def _of_weight(n: int, w: int) -> Profile:
    return _region((1, w), (1, n - w))


class _Boxes(NamedTuple):
    """What the rules need of a region. A class has a *box* for each coordinate and each of its letters."""

    length: int
    weight: int  # the count of the first class
    classes: list[tuple[int, int, Profile]]  # the count, the boxes, and the region without one of those letters
    spread: int  # the mean distance of two words there, times the denominator
    denominator: int


@cache
def _boxes(region: str) -> _Boxes:
    pairs = [(ord(letters), ord(count)) for letters, count in zip(region[::2], region[1::2], strict=True)]
    length = sum(count for _, count in pairs)
    classes = [
        (count, letters * length, _region(*pairs[:c], (letters, count - 1), *pairs[c + 1 :]))
        for c, (letters, count) in enumerate(pairs)
    ]
    denominator = lcm(*(boxes for _, boxes, _ in classes))
    spread = length * denominator - sum(count**2 * denominator // boxes for count, boxes, _ in classes)
    return _Boxes(length, pairs[0][1], classes, spread, denominator)


def profile_of(regions: Iterable[Iterable[Sequence[int]]]) -> Profile:
    """Return the profile with these regions, each a list of pairs ``(letters, count)``."""
    return tuple(sorted(chain(*(_region(*((int(k), int(count)) for k, count in region)) for region in regions))))


def profile_of_cell(cell: Cell) -> Profile:
    """Return the profile that all codes of a cell have."""
    return profile_of(zip(part.classes, part.counts, strict=True) for part in cell.parts)


def _alphabets(profile: Profile) -> list[int]:
    """Return the number of letters that each coordinate may have, the largest first."""
    return sorted(chain(*([sum(map(ord, region[::2]))] * _boxes(region).length for region in profile)), reverse=True)


def length_of(profile: Profile) -> int:
    """Return the number of coordinates at which the words can differ."""
    return sum([_boxes(region).length for region in profile])


def _has_one_class(profile: Profile) -> bool:
    return len(profile) == 1 and len(profile[0]) == 2


def is_quick(regions: Sequence[tuple[int, int]]) -> bool:
    """Return whether the recursion from these binary ``(length, weight)`` is likely to stay within ``MAX_STEPS``."""
    sizes = [(w + 1) * (n - w + 1) for n, w in regions if 0 < w < n]
    return prod(sizes) < MAX_STEPS / 3 * factorial(len(sizes))


class Johnson:
    """
    Upper bounds at one distance ``d``, by the recursions from the ``known`` bounds.

    A profile's bound is the least that its :meth:`rules` give, lowered by a count of the columns. The rules here are
    those for binary codes with even ``d``. A subclass for other letters has its own, and shares all else.

    EXAMPLES::

        sage: from sage_cwsdp.model.johnson import Johnson
        sage: bounds = Johnson(8)
        sage: bounds.bound((24, 8)), bounds.bound((12, 4), (12, 4)), bounds.unrestricted_bound(24)
        (759, 495, 4096)
        sage: bounds.plainest(bounds.all_words(24))[:2]
        (4096, 'sphere packing')
    """

    q = 2

    def __init__(self, d: int, known: Mapping[Cell, int] | None = None) -> None:
        self.d = int(d)
        self.steps = self.all_steps = 0.0  # those that are limited, and all
        self._bounds: dict[Profile, int] = {}
        self._of_profiles: dict[Profile, Rule] = {}
        self._of_lengths: dict[int, Rule] = {}  # by increasing bound
        for named, bound in sorted((known or {}).items(), key=itemgetter(1)):
            cell = (Cell(named.n, named.d) if named.space == MIXED else named).normalised()  # keep two letters
            rule = bound, "premise", None, (), named
            if cell.d <= d and cell.uses_even_codes:
                self._of_lengths.setdefault(cell.n, rule)
            elif cell.d <= d and cell.space == CONSTANT_WEIGHT and cell.w is not None:
                self._of_profiles.setdefault(_of_weight(cell.n, cell.w), rule)

    # The engine

    @property
    def family(self) -> object:
        """What is the same for two objects just if one can serve for the other, given the same bounds."""
        return self.q, self.d

    def all_words(self, n: int) -> Profile:
        """Return the profile of all words of length ``n``."""
        return _region((self.q, int(n)))

    def cell(self, profile: Profile) -> Cell:
        """Return the cell of a profile with one region."""
        n = length_of(profile)
        w = None if not profile or _has_one_class(profile) else _boxes(profile[0]).weight
        return Cell.checked(n, self.d, w, self.q)

    def of_profile(self, profile: Profile) -> int:
        """Return a bound on the size of a code with this profile."""
        if (bound := self._bounds.get(profile)) is None:
            bound = self._bounds[profile] = self._derive(profile)
        return bound

    def unrestricted_bound(self, n: int) -> int:
        """Return a bound on the size of any code of length ``n``."""
        return self.of_profile(self.all_words(n)) if n >= self.d else int(n >= 0)

    def bound(self, *regions: tuple[int, int]) -> int:
        """Return a bound on the size of a binary code with the given ``(length, weight)`` in each region."""
        if any(not 0 <= w <= n for n, w in regions):
            return 0
        return self.of_profile(tuple(sorted(chain(*[_of_weight(int(n), int(w)) for n, w in regions]))))

    def plainest(self, profile: Profile) -> Rule:
        """Return the first of the rules that give the least bound."""
        return min(self.rules(profile), key=itemgetter(0))

    def _spend(self, steps: float, limited: bool) -> None:
        """Count some steps, and refuse too many of the ``limited`` ones."""
        check_limits()
        self.all_steps += steps
        if limited:
            self.steps += steps
            if self.steps > MAX_STEPS:
                raise TooManySteps(f"Johnson's recursions take more than the limit of {MAX_STEPS:,} steps")

    def _derive(self, profile: Profile) -> int:
        """Take the least rule, and go down until evenly filled boxes leave the words far enough apart on average."""
        n = length_of(profile)
        steps, limited, most_counted = self._effort(profile, n)
        self._spend(steps, limited)
        size = min([rule[0] for rule in self.rules(profile)])
        while 1 < size <= most_counted:
            agreements = 0  # of the ordered pairs of words, at the least
            for region in profile:
                for count, boxes, _ in _boxes(region).classes:
                    even, extra = divmod(size * count, boxes)
                    agreements += (boxes * (even - 1) + 2 * extra) * even
            if agreements <= size * (size - 1) * (n - self.d):
                break
            self._spend(COUNTING_STEP, limited)
            size -= 1
        return size

    # Rules for any letters

    def _shortening(self, profile: Profile) -> list[Rule]:
        """Some box of a class holds its share of the words, and those have one letter fewer from the class."""
        rules: list[Rule] = []
        for r, region in enumerate(profile):
            others = profile[:r] + profile[r + 1 :]
            for count, boxes, rest in _boxes(region).classes:
                bound = self.of_profile(shorter := tuple(sorted(others + rest)))
                rules.append((boxes * bound // count, "shortening", shorter, (boxes, bound, count), None))
        return rules

    def _plotkin(self, profile: Profile) -> list[Rule]:
        """If `d` exceeds the mean distance of two words by `e`, then a code has at most `d / e` words."""
        excess, common = self.d, 1
        for _, _, _, spread, denominator in map(_boxes, profile):
            excess, common = excess * denominator - spread * common, common * denominator
        return [(self.d * common // excess, "Plotkin", None, (excess, common), None)] if excess > 0 else []

    def _hamming(self, alphabets: list[int]) -> Rule:
        """Balls around the words are disjoint. For even `d`, a largest coordinate is deleted first."""
        radius, deleted = divmod(self.d - 1, 2)
        spheres = [1] + [0] * radius
        for q in alphabets[deleted:]:
            spheres = [own + (q - 1) * inner for own, inner in zip(spheres, [0, *spheres], strict=False)]
        return prod(alphabets[deleted:]) // sum(spheres), "Hamming", None, (), None

    def _from_free(self, alphabets: list[int], premises: Iterable["_FreePremise"]) -> list[Rule]:
        """Delete the largest coordinates, and in each other one keep as many letters as the premise has there."""
        rules: list[Rule] = []
        for named, bound, d, own in premises:
            left = alphabets[self.d - d :]
            kept = prod(map(min, left, chain(own, repeat(1))))
            rules.append((bound * prod(left) // kept, "premise", None, (), named))
        return rules

    # Rules for two letters

    def _effort(self, profile: Profile, n: int) -> tuple[float, bool, float]:
        """Return the steps that a profile counts as, whether they are limited, and up to which size columns count."""
        return (0, False, 0) if _has_one_class(profile) else (1, len(profile) > 1, 4 * n**2)

    def rules(self, profile: Profile) -> list[Rule]:
        """Return the rules that apply to a profile, the plainer ones first."""
        n, weight, words, regions = 0, 0, 1, list(map(_boxes, profile))
        for length, w, _, _, _ in regions:
            n, weight, words = n + length, weight + w, words * comb(length, w)
        if min(n, 2 * weight) < self.d or not profile:
            return [TOO_CLOSE]
        premises = [rule for length, rule in self._of_lengths.items() if length >= n][:1] if self._of_lengths else []
        if _has_one_class(profile):
            return premises + self._rules_for_a_length(n)
        rules: list[Rule] = [(words, "all words", None, (), None)]
        if self.d <= 2:
            return rules
        if profile in self._of_profiles:
            premises.insert(0, self._of_profiles[profile])
        rules = premises + rules + self._plotkin(profile) + self._shortening(profile)
        if len(profile) == 1:
            rules += self._divisible_leave(n, weight)
        for a, b in combinations(range(len(profile)), 2):
            both = _of_weight(regions[a].length + regions[b].length, regions[a].weight + regions[b].weight)
            merged = tuple(sorted(profile[:a] + profile[a + 1 : b] + profile[b + 1 :] + both))
            rules.append((self.of_profile(merged), "merging", merged, (), None))
        return rules

    def _divisible_leave(self, n: int, w: int) -> list[Rule]:
        r"""
        Return Chang's bound: the sets of `t = w - d/2 + 1 \ge 3` points that lie in no word cannot be very few.

        If `\binom{w-s}{t-s}` divides `\binom{n-s}{t-s}` for `0 < s < t`, but not for `s = 0`, then there are at least
        `2 \binom{w}{t}` of them. docs/mathematics.md has the proof, under "Divisible leaves".
        """
        t = w - self.d // 2 + 1
        if t < 3 or any(comb(n - s, t - s) % comb(w - s, t - s) for s in range(t - 1, 0, -1)):
            return []
        most, left = divmod(comb(n, t), comb(w, t))
        return [(most - 2, "divisible leave", None, (t,), None)] if left else []

    def _rules_for_a_length(self, n: int) -> list[Rule]:
        r"""
        Return Plotkin's bound, shortening, Elias's bound, and Johnson's improvements on sphere packing.

        Elias: some translate of an even code has at least its share of the words of weight `w`.

        Sphere packing, with `d = 2e + 2`: an even code's balls of radius `e` are disjoint, and each has
        `\sum_{i \le e} \binom{n-1}{i}` words of the parity of `e`. Of the words at distance `e + 2` from a code word,
        each code word at distance `d` covers `\binom{d}{e+2}`. The others lie in no ball, and each is at distance
        `e + 2` from at most `A(n, d, e + 2)` code words. Johnson's own bound is the same count at distance `e + 1` in
        the punctured code.
        """
        d, e, rules = self.d, self.d // 2 - 1, list[Rule]()
        if n < 2 * d:
            rules.append((2 * (d // (2 * d - n)), "Plotkin", None, (), None))
        rules += self._shortening(self.all_words(n))
        if d > 2:
            for w in range(d // 2, n // 2 + 1):
                rules.append((2 ** (n - 1) * self.bound((n, w)) // comb(n, w), "Elias", _of_weight(n, w), (w,), None))
            ball = sum(comb(n - 1, i) for i in range(e + 1))
            for length, distance, radius in (n, d, e + 2), (n - 1, d - 1, e + 1):
                uncovered = comb(length, radius) - comb(distance, radius) * self.bound((length, distance))
                share = Fraction(max(uncovered, 0), max(self.bound((length, radius)), 1))
                rules.append((2 ** (n - 1) // (ball + share), "sphere packing", None, (), None))
        return rules


class _FreePremise(NamedTuple):
    """A bound on the codes of distance ``d`` among all words over some ``alphabets``, the largest first."""

    named: Cell
    bound: int
    d: int
    alphabets: list[int]


def _free_premises(known: Mapping[Cell, int], d: int) -> list[_FreePremise]:
    """Return the bounds on whole products of alphabets that serve at distance ``d``; binary ones lose a parity bit."""
    premises = []
    for named, bound in known.items():
        cell = named.normalised()
        parity = int(cell.uses_even_codes)
        if cell.w is None and cell.gc is None and cell.d - parity <= d:
            premises.append(_FreePremise(named, bound, cell.d - parity, _alphabets(profile_of_cell(cell))[parity:]))
    return premises


class QaryJohnson(Johnson):
    """
    Upper bounds at one distance ``d`` over ``q`` letters, from the ``known`` bounds.

    EXAMPLES::

        sage: from sage_cwsdp.model.johnson import QaryJohnson
        sage: from sage_cwsdp.model.johnson import profile_of
        sage: bounds = QaryJohnson(5, 3)
        sage: bounds.unrestricted_bound(11), bounds.of_profile(profile_of([[(1, 6), (2, 5)]]))
        (729, 132)
    """

    def __init__(self, d: int, q: int, known: Mapping[Cell, int] | None = None) -> None:
        super().__init__(d)
        self.q = int(q)
        self._known = [(cell, bound) for cell, bound in (known or {}).items() if cell.space == QARY]
        self._mixed = [premise for premise in _free_premises(known or {}, d) if premise.named.space == MIXED]

    def _effort(self, profile: Profile, n: int) -> tuple[float, bool, float]:
        if n < self.d:
            return 0, False, 0
        premises = len(self._known) + len(self._mixed)
        return (1 + COUNTING_STEP * premises, False, inf) if profile == self.all_words(n) else (1, True, inf)

    def rules(self, profile: Profile) -> list[Rule]:
        """Shortening gives Singleton's bound too. A premise serves after deleting points, or keeping some letters."""
        q, n = self.q, length_of(profile)
        if n < self.d:
            return [TOO_CLOSE]
        rules = self._plotkin(profile)
        if profile != self.all_words(n):
            return [
                (self.unrestricted_bound(n), "merging", self.all_words(n), (), None),
                *rules,
                *self._shortening(profile),
            ]
        rules.insert(0, self._hamming([q] * n))
        for named, bound in self._known:
            cell = named.normalised()
            deleted, letters = max(0, n - cell.n), min(q, cell.q)
            if cell.d <= self.d - deleted:
                rules.append((bound * Fraction(q, letters) ** (n - deleted) // 1, "premise", None, (), named))
        return rules + self._from_free([q] * n, self._mixed) + self._shortening(profile)


class PartsJohnson(Johnson):
    """
    Upper bounds for the profiles that a ``cell`` with several parts or classes leads to, from the ``known`` bounds.

    EXAMPLES::

        sage: from sage_cwsdp.cell import Cell
        sage: from sage_cwsdp.model.johnson import PartsJohnson
        sage: cell = Cell.checked(7, 3, q=[2] * 6 + [3])
        sage: [bounds.plainest(bounds.own)[:2] for bounds in (PartsJohnson(cell), PartsJohnson(cell, {Cell(6, 3): 6}))]
        [(21, 'Hamming'), (18, 'premise')]
    """

    def __init__(self, cell: Cell, known: Mapping[Cell, int] | None = None) -> None:
        super().__init__(cell.d)
        self.own, self._free = profile_of_cell(cell), _free_premises(known or {}, cell.d)
        # The cell's own profile, and those that it leads to, are not held against the limit.
        self.steps = -2.0 * prod(count + 1 for part in cell.parts for count in part.counts)
        for named, bound in sorted((known or {}).items(), key=itemgetter(1)):
            if (other := named.normalised()).d <= cell.d and not other.uses_even_codes:
                self._of_profiles.setdefault(profile_of_cell(other), (bound, "premise", None, (), named))

    @property
    def family(self) -> object:
        return self.own, self.d

    def cell(self, profile: Profile) -> Cell:
        """Return the cell of a profile that the own one leads to."""
        classes = [(tuple(map(ord, region[::2])), tuple(map(ord, region[1::2]))) for region in profile]
        parts = [Part(sum(counts), sizes, counts) for sizes, counts in classes]
        if len(parts) != 1:
            return Cell.of_parts(parts, self.d) if parts else Cell(0, self.d)
        [part] = parts
        count = part.counts[1] if len(part.counts) > 1 else None
        return Cell(part.length, self.d, q=part.q, **{"gc" if part.classes == (2, 2) else "w": count})  # type: ignore[arg-type]

    def _effort(self, profile: Profile, n: int) -> tuple[float, bool, float]:
        if n < self.d:
            return 0, False, 0
        self._spend(COUNTING_STEP * len(self._free), False)
        return 1, True, inf

    def rules(self, profile: Profile) -> list[Rule]:
        """A profile lies in that of all words over its alphabets, and binary regions lie in their union."""
        alphabets = _alphabets(profile)
        if len(alphabets) < self.d:
            return [TOO_CLOSE]
        rules = [self._of_profiles[profile]] if profile in self._of_profiles else []
        wider = [free] if (free := profile_of([pair] for pair in Counter(alphabets).items())) != profile else []
        if not wider:
            rules += [self._hamming(alphabets), *self._from_free(alphabets, self._free)]
        if len(profile) > 1 and all(region[::2] == "\1\1" for region in profile):
            wider.append(_of_weight(len(alphabets), sum(_boxes(region).weight for region in profile)))
        merging: list[Rule] = [(self.of_profile(other), "merging", other, (), None) for other in wider]
        return rules + self._plotkin(profile) + self._shortening(profile) + merging
