"""The bounds that a user asks a proof to take for granted: reading them, and finding those that it needs."""

import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from ..cell import Cell, read_field
from ..data.published import all_published_cells, published_cells_of_parts, published_for
from ..model.assumption import Assumption
from ..model.levels import JOHNSON
from ..model.program import Program
from ..model.spaces import space_of
from ..result import Result
from .exact import LARGEST_CODE, code_size, johnson_result

PUBLISHED = "published"
BY_THE_USER = "given by the user"
# Known, but by an argument for which there is no certificate. docs/results.md gives it.
OWN_FACTS = (Assumption(Cell(29, 14, 11), 28, "exhaustive search in sage_cwsdp, without a certificate"),)
FORMS = '"published", a dictionary such as {(19, 6, 4): 25}, a text such as "A(19,6,4) <= 25", or a list of these'
FIELD = r"\d{1,9}(?:[x+]\d{1,3}){0,127}"
TEXT = re.compile(
    r"\s*(?:A_\{?(?P<q>\d{1,9})\}?\(|A?\(?)"
    rf"(?P<cell>{FIELD}(?:\s*,\s*(?:q=|gc=)?{FIELD})+)\)?"
    r"\s*(?:<=|==?|:)\s*(?P<bound>\d{1,101})\s*(?:\((?P<source>.+)\))?\s*"
)
BINARY = frozenset({2})

T = TypeVar("T")


def _cell(key: Any, letters: Collection[int], weighted: bool = False) -> Cell:
    """Return the cell that a key names. Bare numbers have as many ``letters`` as the cells that are being bounded."""
    key = getattr(key, "parameters", key)
    if isinstance(key, Cell):
        return key
    try:
        numbers = tuple(key)
        if set(letters) == BINARY or (len(letters) == 1 and len(numbers) in (2, 2 + weighted)):
            return Cell.checked(*numbers, q=min(letters))  # type: ignore[misc]
    except (TypeError, ValueError) as error:
        reason = error if " must be " in str(error) and isinstance(key, tuple) else "it must be (n, d, w) or (n, d)"
        raise type(error)(f"assume has the bad cell {key!r}: {reason}") from None
    same = f"(n, d) for q = {min(letters)}, or " if len(letters) == 1 else ""
    raise ValueError(
        f"assume has the cell {key!r}, whose number of letters is not clear; "
        f'write {same}a text such as "A_{max(letters)}(7,5) <= 100"'
    )


def _items(given: Any, letters: Collection[int], weighted: bool = False) -> Iterator[Assumption | str]:
    if isinstance(given, Assumption):
        yield Assumption.checked(_cell(given.parameters, BINARY), given.bound, given.source)
    elif isinstance(given, str):
        if given.strip().lower() == PUBLISHED:
            yield PUBLISHED
        elif match := TEXT.fullmatch(given):
            items = [item.strip().rpartition("=") for item in match["cell"].split(",")]
            numbers = tuple(read_field(text) for name, _, text in items if not name)
            named = {name: read_field(text) for name, _, text in items if name}
            if match["q"] or named:
                if len(numbers) not in (2, 3):
                    raise ValueError(f"assume has the bad cell in {given!r}: it must have n, d and perhaps w")
                cell = Cell.checked(*numbers, **{"q": match["q"] and int(match["q"]), **named})  # type: ignore[misc]
            else:
                cell = _cell(numbers, letters, weighted)
            yield Assumption.checked(cell, int(match["bound"]), match["source"] or BY_THE_USER)
        else:
            raise ValueError(f"assume must be {FORMS}, not {given!r}")
    elif isinstance(given, Mapping):
        for key, value in given.items():
            with_source = isinstance(value, tuple | list) and len(value) == 2
            yield Assumption.checked(_cell(key, letters, weighted), *(value if with_source else (value, BY_THE_USER)))
    elif isinstance(given, list | tuple | set | frozenset):
        for item in given:
            yield from _items(item, letters, weighted)
    else:
        raise TypeError(f"assume must be {FORMS}, not {given!r}")


@cache
def _require_possible(fact: Assumption) -> None:
    """Refuse an assumption that a code of ours refutes, and warn of one that a published code refutes."""
    space, known = space_of(fact.parameters), published_for(fact.parameters)
    if known and known.upper and fact.bound >= known.upper:  # so that a long list of known facts builds no codes
        return
    if fact.bound >= (limit := space.recursive_bound(Program(fact.parameters, JOHNSON).johnson)):
        return
    size = limit if space.is_a_code else code_size(fact.parameters)() if fact.bound < LARGEST_CODE else 0
    if fact.bound < size:
        raise ValueError(f"the assumption {fact.inequality()} is false: best_code() has {size} words for that cell")
    if known and fact.bound < (known.lower or 0):
        warnings.warn(f"the assumption {fact.inequality()} contradicts what is published: {known}", stacklevel=2)


@cache
def known_facts() -> tuple[Assumption, ...]:
    """
    Return all that ``assume="published"`` offers: the published upper bounds, and ours that have no certificate.

    EXAMPLES::

        sage: from sage_cwsdp import known_facts
        sage: [fact for fact in known_facts() if fact.parameters in ((19, 6, 4), (29, 14, 11))]
        [A(19,6,4) <= 25 (published: Brouwer's table, ...),
         A(29,14,11) <= 28 (exhaustive search in sage_cwsdp, without a certificate)]
    """
    cells = (all_published_cells() | published_cells_of_parts()).items()
    facts = [Assumption(cell, known.upper, f"published: {known.upper_source}") for cell, known in cells if known.upper]
    return _least([*facts, *OWN_FACTS])


def _fields_as_tuples(cell: Cell) -> list[tuple[str, tuple[int, ...]]]:
    return [(name, value if isinstance(value, tuple) else (value,)) for name, value in cell.fields.items()]


def _least(facts: Iterable[Assumption]) -> tuple[Assumption, ...]:
    """Return the least bound for each cell, the shortest codes first. Names in the store depend on this order."""
    best: dict[Cell, Assumption] = {}
    for fact in sorted(facts, key=lambda fact: fact.bound):
        best.setdefault(fact.parameters.normalised(), fact)
    return tuple(best[cell] for cell in sorted(best, key=_fields_as_tuples))


def assumptions_for(parameters: Cell, given: Any, on_itself: bool = False) -> tuple[Assumption, ...]:
    """
    Return the assumptions in the option ``assume`` that may bear on a cell.

    The published bound on the cell itself is among them only if ``on_itself``, since no program should rest on that.
    """
    letters, space = {part.q for part in parameters.parts}, space_of(parameters)
    items = list(_items([] if given is None else given, letters, parameters.w is not None))
    facts = [item for item in items if isinstance(item, Assumption)]
    for fact in facts:
        _require_possible(fact)
    if PUBLISHED in items:
        near = [fact for fact in known_facts() if space.is_near(fact.parameters)]
        facts += [fact for fact in near if on_itself or not fact.parameters.is_same(parameters)]
    return _least(fact for fact in facts if space.may_use(fact.parameters))


def as_texts(given: Any, letters: Collection[int] = BINARY) -> list[str] | None:
    """Return the option ``assume`` as texts that mean the same for cells with any of these numbers of letters."""
    if given is None:
        return None
    items = list(_items(given, letters))
    for fact in (item for item in items if isinstance(item, Assumption)):
        _require_possible(fact)
    binary_name = "A(" if set(letters) == BINARY else "A_2("
    return list(dict.fromkeys(re.sub(r"^A\(", binary_name, str(item)) for item in items))


def needed(items: Sequence[T], suffice: Callable[[list[T]], bool]) -> list[T]:
    """Return some of the items that still suffice and have none to spare. The later ones are the first to go."""
    kept, ranges = dict(enumerate(items)), [range(len(items))] if items else []
    while ranges:  # halving, since few of many are needed
        part = ranges.pop()
        others = {position: item for position, item in kept.items() if position not in part}
        if suffice(list(others.values())):
            kept = others
        elif len(part) > 1:
            ranges += [part[: len(part) // 2], part[len(part) // 2 :]]
    return list(kept.values())


def johnson_assuming(parameters: Cell, assumptions: Sequence[Assumption]) -> Result:
    """Return the bound by the recursions from the assumptions, with only those that it needs."""
    program = Program(parameters, JOHNSON)

    def bound(facts: Sequence[Assumption]) -> int:
        return program.ambient.recursive_bound(replace(program, assumptions=tuple(facts)).johnson)

    best = bound(assumptions)
    own_last = sorted(assumptions, key=lambda fact: fact.parameters.is_same(parameters))
    return johnson_result(parameters, assumptions=tuple(needed(own_last, lambda facts: bound(facts) <= best)))
