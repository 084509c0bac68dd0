"""The levels, each defined here and nowhere else. This module is plain data, so that the command can list it."""

import math
import re
from typing import Any, NamedTuple

JOHNSON, DELSARTE, PAIRS = "johnson", "delsarte", "pairs"
CASES = "cases"  # what a certificate has in place of a level, if it joins others


class Level(NamedTuple):
    """
    A bound of the hierarchy.

    INPUT:

    - ``words`` -- the size of the largest codes among the variables
    - ``families`` -- the names of its families of blocks, in ``blocks/families.py``
    - ``weaker`` -- the level to advise where this one is too large
    - ``guide`` -- the level whose quick solution gives the scale and the start, if not Delsarte's
    - ``unit`` -- the number of words in the code whose variable is one
    - ``boxes`` -- of the family ``anchored``, only the shapes with at most so many boxes below the first row
    - ``has_parts`` -- whether thin programs can prove its bound. They need the blocks around two words
    """

    words: int
    families: tuple[str, ...]
    weaker: str = JOHNSON
    guide: str = DELSARTE
    unit: int = 1
    boxes: float = math.inf
    has_parts: bool = False

    @property
    def has_pairs_as_rows(self) -> bool:
        """Whether it has the matrix on sets of up to two words, which alone needs a variable for the empty code."""
        return self.unit == 0


# From weak and instant to strong and slow.
LEVELS = {
    JOHNSON: Level(0, ()),
    DELSARTE: Level(2, ("delsarte",)),
    "A3": Level(3, ("delsarte", "word"), weaker=DELSARTE),
    "schrijver": Level(3, ("delsarte", "word", "outside", "triple"), weaker="A3"),
    "B4": Level(4, ("delsarte", "word", "pair"), weaker="A3", guide="A3"),
    PAIRS: Level(4, ("empty",), weaker="B4", guide="A3", unit=0),
    "A4": Level(4, ("pair", "empty"), weaker="B4", guide="A3", unit=0),
    "B5": Level(5, ("pair", "empty", "three"), weaker="A4", guide="A4", unit=0, has_parts=True),
    "A5": Level(5, ("empty", "three", "anchored"), weaker="B5", guide="A4", unit=0),
}
# The levels that are tried in turn for the best bound. A4 is stronger than the matrix on pairs, at about its cost.
PROGRAM_LEVELS = tuple(name for name in LEVELS if name not in (JOHNSON, PAIRS))
EXACT_LEVELS = (JOHNSON, DELSARTE)  # solved in rational arithmetic
PART_OF_A5 = re.compile(r"A5b(0|[1-9]\d?)")  # with the number of boxes


def is_level(name: str) -> bool:
    """Return whether this is the proper spelling of a level."""
    return name in LEVELS or bool(PART_OF_A5.fullmatch(name))


def level_of(name: str) -> Level:
    """Return a level. A part of `A_5` keeps the blocks around two words, which only the whole of it implies."""
    if part := PART_OF_A5.fullmatch(name):
        return LEVELS["B5"]._replace(families=(*LEVELS["B5"].families, "anchored"), weaker="B5", boxes=int(part[1]))
    return LEVELS[name]


def strength(name: str) -> tuple[int, float]:
    """Return a key that sorts levels from weak to strong."""
    return list(LEVELS).index("A5" if PART_OF_A5.fullmatch(name) else name), level_of(name).boxes


def level_in_words(name: str) -> str:
    """Return a level's name, and for a part of `A_5` where it lies."""
    return f"{name} (the cheapest shapes of A5, so between B5 and A5)" if PART_OF_A5.fullmatch(name) else name


def level_name(level: Any) -> str:
    """
    Return the proper spelling of a level.

    EXAMPLES::

        sage: from sage_cwsdp.model.levels import level_name
        sage: level_name("b4")
        'B4'
        sage: level_name("A9")
        Traceback (most recent call last):
        ...
        ValueError: level must be one of johnson, delsarte, A3, schrijver, B4, ..., not 'A9'
    """
    for name in (*LEVELS, str(level).capitalize()):
        if is_level(name) and str(level).lower() == name.lower():
            return name
    raise ValueError(f"level must be one of {', '.join(LEVELS)}, not {level!r}")


def parse_level(level: Any, strengthen: bool | None = None) -> tuple[str, bool | None]:
    """
    Return the level that a user names, and the option ``strengthen``, which a plus sign switches on.

    ``strengthen`` is ``None`` if the user has not set it.

    EXAMPLES::

        sage: from sage_cwsdp.model.levels import parse_level
        sage: parse_level("a3+"), parse_level("B4"), parse_level("B4", True)
        (('A3', True), ('B4', None), ('B4', True))
        sage: parse_level("A3+", False)
        Traceback (most recent call last):
        ...
        ValueError: the level A3+ adds inequalities, so it cannot go with strengthen=False
    """
    if not str(level).endswith("+"):
        return level_name(level), strengthen
    name = level_name(str(level).removesuffix("+"))
    if name == JOHNSON:
        raise ValueError("Johnson's bound takes no added inequalities; use delsarte+ or a stronger level")
    if strengthen not in (None, True):
        raise ValueError(f"the level {name}+ adds inequalities, so it cannot go with strengthen={strengthen!r}")
    return name, True


def level_with_sign(level: Any, strengthen: bool | None = None) -> str:
    """Return the proper spelling of what :func:`parse_level` accepts, such as ``A3`` or ``A3+``."""
    return parse_level(level, strengthen)[0] + "+" * str(level).endswith("+")
