"""
The quantities of a code that a user's condition may name. Each counts ordered tuples of code words, per code word.

- `A_i`, written ``A8``, counts the pairs at distance `i`.
- `T_{ijk}`, written ``T8_8_12``, counts the triples whose three distances are `i`, `j` and `k`, in that order.
- ``Y1_2_2_1`` counts the tuples in the orbit with those pattern counts.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations_with_replacement, permutations
from typing import Any, TypeAlias

import numpy as np

from ..parameters import AnyParameters, QaryParameters
from ..support.lazy_sage import sage
from . import patterns
from .orbits import FORBIDDEN, SINGLE, Orbit, Orbits
from .spaces import QarySpace, Space, space_of
from .spaces.partitions import MOST_WORDS as MOST_QARY_WORDS

Quantity: TypeAlias = int | str  # the distance of an A_i, or the name of any other
ONE = 0  # the constant term is the multiple of A_0, which is one
MOST_WORDS = 5
WORDS_BY_COUNTS = {4: 2, 8: 3, 16: 4, 32: 5}  # of an orbit of binary words
QARY_WORDS_BY_COUNTS = {2: 2, 5: 3, 15: 4}


class NoSuchDistance(ValueError):
    """A condition names a distance that the programs do not have."""


def _numbers(quantity: str) -> tuple[int, ...]:
    return tuple(map(int, quantity[1:].split("_")))


def _named(letter: str, numbers: Sequence[int]) -> str:
    return letter + "_".join(map(str, numbers))


def name_of(quantity: Quantity) -> str:
    """Return the name by which conditions call a quantity."""
    return quantity if isinstance(quantity, str) else f"A{quantity}"


def rank(quantity: Quantity) -> tuple[str, tuple[int, ...]]:
    """Return a key that sorts the distances first, then the triples, then the orbits."""
    return name_of(quantity)[0], _numbers(name_of(quantity))


def words_in(quantity: Quantity) -> int:
    """Return the number of words in the tuples that a quantity counts."""
    letter, numbers = rank(quantity)
    return {"A": 2, "T": 3}.get(letter) or (WORDS_BY_COUNTS | QARY_WORDS_BY_COUNTS)[len(numbers)]


def least_count(quantity: Quantity) -> int:
    """Return a number that divides the quantity times the size of the code: a pair is counted in both orders."""
    return 1 if isinstance(quantity, str) else 2


def quantity_named(text: str) -> Quantity | None:
    """
    Return the quantity that a name such as ``A8``, ``A[8]`` or ``T[12, 8, 8]`` stands for, or ``None``.

    EXAMPLES::

        sage: from sage_cwsdp.model.quantities import quantity_named
        sage: [quantity_named(text) for text in ("A[8]", "T[12, 8, 8]", "Y1_2_2_1", "x")]
        [8, 'T8_8_12', 'Y1_2_2_1', None]
    """
    if not (match := re.fullmatch(r"([AaTtYy])[_\[]?(\d{1,9}(?:(?:_|, )\d{1,9})*)\]?", text)):
        return None
    letter, numbers = match[1].upper(), [int(number) for number in re.split("_|, ", match[2])]
    if letter == "A":
        return numbers[0] if len(numbers) == 1 else None
    if letter == "T" and (len(numbers) != 3 or 0 in numbers):
        raise ValueError(f"{text} must have three positive distances")
    if letter == "Y" and len(numbers) not in WORDS_BY_COUNTS | QARY_WORDS_BY_COUNTS:
        raise ValueError(f"{text} must have the 4, 8, 16 or 32 counts of an orbit, or over q letters 2, 5 or 15")
    return _named(letter, sorted(numbers) if letter == "T" else numbers)


def _step(q: int) -> int:
    """Return the number that divides all distances in the programs."""
    return 2 if q == 2 else 1


def require_length(quantity: Quantity, n: int, q: int = 2) -> None:
    """Refuse a quantity that programs of length ``n`` over ``q`` letters do not have."""
    letter, numbers = rank(quantity)
    if letter == "Y":
        if len(numbers) not in (WORDS_BY_COUNTS if q == 2 else QARY_WORDS_BY_COUNTS):
            lengths = "4, 8, 16 or 32" if q == 2 else "2, 5 or 15"
            raise ValueError(f"{quantity} must have the {lengths} counts of an orbit")
        if sum(numbers) != n:
            raise ValueError(f"the counts of {quantity} must add up to {n}")
    elif any(distance % _step(q) or distance > n for distance in numbers):
        distances = "even distances" if q == 2 else "distances"
        raise NoSuchDistance(f"the programs have {distances} of at most {n} only, so no variable {name_of(quantity)}")


def require_space(quantity: Quantity, ambient: Space) -> None:
    """Refuse an orbit whose words are not distinct words of the space."""
    letter, numbers = rank(quantity)
    if letter == "Y" and (not ambient.holds(np.array(numbers)) or 0 in ambient.patterns.orbit(numbers).distances):
        raise ValueError(f"{quantity} is no orbit of distinct words for {ambient.parameters.symbol()}")


def in_variables(quantity: Quantity, orbits: Orbits) -> dict[int, int]:
    """
    Return a quantity times `y(\\{v\\})`, as multiples of the orbit variables.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.model.quantities import in_variables
        sage: orbits = CWBound(7, 4, 3).program("A3").space
        sage: in_variables(4, orbits), in_variables(2, orbits), in_variables("T4_4_6", orbits)
        ({2: 18}, {}, {6: 36})
    """
    (letter, numbers), arrangements = rank(quantity), 1
    if letter == "A":
        found = [orbits.pair(numbers[0])] if numbers[0] in orbits.distances else []
    elif letter == "T":
        distances = np.sort(orbits.ambient.patterns.all_distances(orbits.representatives[3]), 0)
        found = (orbits.offsets[3] + np.flatnonzero(np.equal(distances.T, numbers).all(axis=1))).tolist()
        arrangements = len(set(permutations(numbers)))
    else:
        require_space(quantity, orbits.ambient)
        found = [orbit for orbit in orbits.locate(np.array([numbers])).tolist() if orbit != FORBIDDEN]
    return {orbit: orbits.tuple_counts[orbit] // (orbits.tuple_counts[SINGLE] * arrangements) for orbit in found}


def distance_variables(n: int, q: int = 2) -> dict[int, Any]:
    """Return Sage's symbolic variables ``A0``, ``A2``, ... by distance."""
    return {distance: sage.SR.var(f"A{distance}") for distance in range(0, n + 1, _step(q))}


class TripleVariables(Mapping[tuple[int, int, int], Any]):
    """Sage's symbolic variables ``T8_8_12``, ..., by three distances in any order. Each is made on demand."""

    def __init__(self, distances: Sequence[int], n: int, q: int = 2) -> None:
        self._distances, self._n, self._q = distances, n, q

    def __getitem__(self, distances: Any) -> Any:
        text = f"T[{', '.join(map(str, distances if isinstance(distances, tuple) else [distances]))}]"
        try:
            if (quantity := quantity_named(text)) is None:
                raise ValueError(f"{text} must have three positive distances")
            require_length(quantity, self._n, self._q)
        except ValueError as error:
            raise KeyError(str(error)) from None
        return sage.SR.var(quantity)

    def __iter__(self) -> Iterator[tuple[int, int, int]]:
        triangles = combinations_with_replacement(self._distances, 3)
        return ((i, j, k) for i, j, k in triangles if k <= i + j and i + j + k <= min(self._q, 3) * self._n)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return f"Variables T[i, j, k] for the distances {', '.join(map(str, self._distances))}"


def _counts_of_letters(orbit: Any, ambient: QarySpace) -> tuple[int, ...]:
    try:
        words = [list(word) for word in orbit[: MOST_QARY_WORDS + 1]]
    except TypeError:
        words = [[]]
    if any(len(word) != ambient.n for word in words):
        raise TypeError(f"orbit must be an Orbit, or a list of words of {ambient.n} letters, not {orbit!r}")
    if not 2 <= len(words) <= MOST_QARY_WORDS:
        raise ValueError(f"an orbit with a variable has 2 to {MOST_QARY_WORDS} words")
    return tuple(ambient.patterns.of_words(words).tolist())


def _counts_of(orbit: Any, parameters: AnyParameters) -> tuple[int, ...]:
    if isinstance(orbit, Orbit):
        return orbit.counts
    if isinstance(parameters, QaryParameters):
        return _counts_of_letters(orbit, QarySpace(parameters))
    n = parameters.n
    if not isinstance(orbit, list | tuple) or not all(re.fullmatch(f"[01]{{{n}}}", str(word)) for word in orbit):
        raise TypeError(f"orbit must be an Orbit, or a list of words of {n} zeros and ones, not {orbit!r}")
    words = [parameters.normalised_word(int(word, 2)) for word in map(str, orbit[: MOST_WORDS + 1])]
    return tuple(patterns.of_words(words, parameters.normalised().n).tolist())


def orbit_variable(orbit: Any, parameters: AnyParameters) -> Any:
    """Return Sage's symbolic variable for an orbit, or for that of some words; all its tuples give the same name."""
    counts, ambient = _counts_of(orbit, parameters), space_of(parameters)
    sizes = WORDS_BY_COUNTS if parameters.q == 2 else QARY_WORDS_BY_COUNTS
    if not (words := sizes.get(len(counts))):
        raise ValueError(f"an orbit with a variable has 2 to {max(sizes.values())} words of {parameters.symbol()}")
    require_space(_named("Y", ambient.standard(np.array(counts)).tolist()), ambient)
    if words == 2:
        return sage.SR.var(f"A{ambient.patterns.orbit(counts).distances[0]}")
    images = ambient.standard(np.array(counts)[ambient.patterns.symmetries(words)])
    return sage.SR.var(_named("Y", min(images.tolist())))
