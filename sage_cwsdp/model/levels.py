"""The levels, each defined here and nowhere else. This module is plain data, so that the command can list it."""

from typing import Any, NamedTuple

JOHNSON, DELSARTE = "johnson", "delsarte"


class Level(NamedTuple):
    """
    A bound of the hierarchy.

    INPUT:

    - ``words`` -- the size of the largest codes among the variables
    - ``families`` -- the names of its families of blocks, in ``blocks/families.py``
    - ``weaker`` -- the level to advise where this one is too large
    - ``guide`` -- the level whose quick solution gives the scale and the start, if not Delsarte's
    - ``unit`` -- the number of words in the code whose variable is one
    """

    words: int
    families: tuple[str, ...]
    weaker: str = JOHNSON
    guide: str = DELSARTE
    unit: int = 1


# From weak and instant to strong and slow.
LEVELS = {
    JOHNSON: Level(0, ()),
    DELSARTE: Level(2, ("delsarte",)),
    "A3": Level(3, ("delsarte", "word"), weaker=DELSARTE),
    "schrijver": Level(3, ("delsarte", "word", "outside", "triple"), weaker="A3"),
    "B4": Level(4, ("delsarte", "word", "pair"), weaker="A3", guide="A3"),
    "A4": Level(4, ("pair", "empty"), weaker="B4", guide="A3", unit=0),
}
PROGRAM_LEVELS = tuple(name for name in LEVELS if name != JOHNSON)
EXACT_LEVELS = (JOHNSON, DELSARTE)  # solved in rational arithmetic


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
    for name in LEVELS:
        if str(level).lower() == name.lower():
            return name
    raise ValueError(f"level must be one of {', '.join(LEVELS)}, not {level!r}")
