"""The quantities A, T and Y in the variables of a program, and the blocks of constraints on them."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations

from .conditions import Condition, Form, Quantity
from .refusal import require
from .space import AnySpace, Terms

Side = dict[int, int]  # the inequality that the sum of side[i] * A_i is at least 0, where A_0 = 1


def require_quantities(space: AnySpace, forms: Iterable[Form]) -> None:
    """Each name in the forms must be that of a quantity."""
    for quantity in (quantity for form in forms for quantity in form.multiples):
        letter, numbers = quantity
        try:
            if letter == "Y":
                require_tuple(space, numbers)
            elif letter == "T":
                step, wanted = space.step, "even distances from 2" if space.step == 2 else "distances from 1"
                require(all(0 < i <= space.n and i % step == 0 for i in numbers), f"it needs {wanted} to n")
                require(list(numbers) == sorted(numbers), "its distances are not in increasing order")
            else:
                require(numbers[0] > 0, "distinct words are not at distance 0")
        except ValueError as error:
            raise ValueError(f"{quantity} is no quantity: {error}") from None


def require_tuple(space: AnySpace, cells: tuple[int, ...]) -> None:
    require(not space.cell.space, "this space has only the quantities A and T")
    most, wanted = (5, "regions of two to five") if space.q == 2 else (4, "counts of two to four")
    require(len(cells) in map(space.width, range(2, most + 1)), f"it needs the {wanted} words")
    space.require_words(cells)
    require(space.q > 2 or space.w is not None or not any(cells[1::2]), "its first word is not zero")
    require(all(space.distance(cells, *two) for two in combinations(range(space.size(cells)), 2)), "it repeats a word")


def words_in(space: AnySpace, quantity: Quantity) -> int:
    return space.size(quantity.numbers) if quantity.letter == "Y" else {"A": 2, "T": 3}[quantity.letter]


def occurring(space: AnySpace, form: Form) -> Form:
    """The form without the A_i that are zero, since no two words of a code in the space have that distance."""
    multiples = {q: c for q, c in form.multiples.items() if c and (q.letter != "A" or q.numbers[0] in space.distances)}
    return Form(form.constant, multiples)


def forbidden(space: AnySpace, conditions: list[Condition]) -> set[int]:
    """Return the distances that cannot occur, since a sum of quantities with positive coefficients is at most 0."""
    found = set()
    for side in (occurring(space, side) for condition in conditions for side in condition.sides()):
        if side.constant == 0 and all(c < 0 for c in side.multiples.values()):
            found |= {numbers[0] for letter, numbers in side.multiples if letter == "A"}
    return found


def distribution(space: AnySpace, side: Side) -> Terms:
    """Yield y(v) times the sum of side[i] * A_i, where A_i = N_i * y_i / y(v)."""
    for cells, number in space.pairs().items():
        yield space.orbit(cells), side.get(space.distance(cells, 0, 1), 0) * number


def in_variables(space: AnySpace, quantity: Quantity) -> Terms:
    """Yield y(v) times a quantity. The group is transitive, so count the tuples that start with one given word."""
    letter, numbers = quantity
    if letter == "Y":
        yield space.orbit(numbers), space.tuples_from_word(numbers)
    elif letter == "A":
        yield from distribution(space, {numbers[0]: 1})
    else:
        for cells, number in space.pairs().items():
            for word, orbit in space.extensions(cells).items() if space.distance(cells, 0, 1) == numbers[0] else ():
                three = space.joined(cells, word)
                if (space.distance(three, 0, 2), space.distance(three, 1, 2)) == numbers[1:]:
                    yield orbit, number * space.words_of_type(cells, word)


def constraint(space: AnySpace, conditions: list[Condition], numbers: tuple[int, ...], words: int) -> Terms:
    """The block of one side of a constraint, at a level whose variables have so many words."""
    require(len(numbers) == 2, "the label has the wrong length")
    index, side = numbers
    require(0 <= index < len(conditions) and 0 <= side < len(conditions[index].sides()), "there is no such constraint")
    form = conditions[index].sides()[side]  # its numbers are whole
    yield space.word, int(form.constant)
    for quantity, c in form.multiples.items():
        require(words_in(space, quantity) <= words, f"{quantity} has more words than the level's variables")
        yield from ((orbit, int(c) * number) for orbit, number in in_variables(space, quantity))
