"""
The quantities of a code that a user's condition may name. Each counts ordered tuples of code words, per code word.

- `A_i`, written ``A8``, counts the pairs at distance `i`.
- `T_{ijk}`, written ``T8_8_12``, counts the triples whose three distances are `i`, `j` and `k`, in that order.
- ``Y1_2_2_1`` counts the tuples in the orbit with those pattern counts.
"""

import re
from collections.abc import Sequence
from itertools import permutations
from typing import TypeAlias

import numpy as np

from ..cell import Cell
from ..pickled import moved_class
from .orbits import FORBIDDEN, SINGLE, Orbits
from .spaces import Space

Quantity: TypeAlias = int | str  # the distance of an A_i, or the name of any other
ONE = 0  # the constant term is the multiple of A_0, which is one
WORDS_BY_COUNTS = {4: 2, 8: 3, 16: 4, 32: 5}  # of an orbit of binary words
QARY_WORDS_BY_COUNTS = {2: 2, 5: 3, 15: 4}

__getattr__ = moved_class("TripleVariables", "model.variables")


class NoSuchDistance(ValueError):
    """A condition names a distance that the programs do not have."""


def _numbers(quantity: str) -> tuple[int, ...]:
    return tuple(map(int, quantity[1:].split("_")))


def named(letter: str, numbers: Sequence[int]) -> str:
    """Return the name of the quantity with this letter and these numbers."""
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
    return named(letter, sorted(numbers) if letter == "T" else numbers)


def distance_step(q: int, odd: bool = False) -> int:
    """Return the number that divides all distances in the programs, or with ``odd`` those in any code."""
    return 2 if q == 2 and not odd else 1


def words_by_counts(q: int) -> dict[int, int]:
    """Return the number of words in an orbit over ``q`` letters, by the number of its counts."""
    return WORDS_BY_COUNTS if q == 2 else QARY_WORDS_BY_COUNTS


def has_odd_distance(quantity: Quantity) -> bool:
    """Return whether a quantity of binary codes counts pairs or triples that no even code has."""
    letter, numbers = rank(quantity)
    return letter != "Y" and any(distance % 2 for distance in numbers)


def even_cell(cell: Cell) -> Cell:
    """Return the cell whose programs hold the even codes of a cell as they are, without a parity bit."""
    odd_distance = cell.uses_even_codes and cell.normalised().n > cell.n
    return cell.replace(d=max(cell.d, 1) + 1) if odd_distance else cell


def require_length(quantity: Quantity, n: int, q: int = 2, odd: bool = False) -> None:
    """Refuse a quantity that programs of length ``n`` over ``q`` letters lack, or with ``odd`` that all codes do."""
    letter, numbers = rank(quantity)
    if letter == "Y":
        if len(numbers) not in words_by_counts(q):
            *lengths, longest = map(str, words_by_counts(q))
            raise ValueError(f"{quantity} must have the {', '.join(lengths)} or {longest} counts of an orbit")
        if sum(numbers) != n:
            raise ValueError(f"the counts of {quantity} must add up to {n}")
    elif any(distance % distance_step(q, odd) or distance > n for distance in numbers):
        distances = "even distances" if distance_step(q, odd) == 2 else "distances"
        raise NoSuchDistance(f"the codes have {distances} of at most {n} only, so no variable {name_of(quantity)}")


def require_named_orbits(ambient: Space) -> None:
    """Refuse a space whose orbits have no variables for conditions."""
    if not ambient.names_orbits:
        raise ValueError(f"conditions on {ambient.parameters.symbol()} may name pairs and triples, but no orbit")


def require_space(quantity: Quantity, ambient: Space) -> None:
    """Refuse an orbit whose words are not distinct words of the space."""
    letter, numbers = rank(quantity)
    if letter == "Y":
        require_named_orbits(ambient)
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
        found = [pair.variable for pair in orbits.pairs if pair.distance == numbers[0]]
    elif letter == "T":
        distances = np.sort(orbits.ambient.patterns.all_distances(orbits.representatives[3]), 0)
        found = (orbits.offsets[3] + np.flatnonzero(np.equal(distances.T, numbers).all(axis=1))).tolist()
        arrangements = len(set(permutations(numbers)))
    else:
        require_space(quantity, orbits.ambient)
        found = [orbit for orbit in orbits.locate(np.array([numbers])).tolist() if orbit != FORBIDDEN]
    return {orbit: orbits.tuple_counts[orbit] // (orbits.tuple_counts[SINGLE] * arrangements) for orbit in found}
