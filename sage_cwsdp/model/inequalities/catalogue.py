"""The kinds of inequality by name, and the blocks of a list of labels."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from math import inf

from ..block import Block, Label
from ..johnson import Johnson
from ..orbits import Orbits
from .anticode import Anticode
from .base import Facts, Inequality, InvalidCut
from .count import Count
from .integrality import Capped, Double, Integer
from .local import Local
from .parity import Parity
from .shorten import Shorten
from .size import Size
from .sphere import Sphere

KINDS: dict[str, type[Inequality]] = {
    kind.name: kind for kind in (Count, Shorten, Anticode, Sphere, Local, Integer, Capped, Double, Size, Parity)
}


def _kind(label: Label) -> type[Inequality]:
    if len(label) < 2 or label[0] not in KINDS:
        raise InvalidCut(f"the inequality {label} is of no known form")
    return KINDS[label[0]]


def assumed_size(labels: Sequence[Label]) -> float:
    """
    Return the most words that the inequalities allow a code, or infinity. A bound must be below that.

    EXAMPLES::

        sage: from sage_cwsdp.model.inequalities.catalogue import assumed_size
        sage: assumed_size([("size", 12, 6, 3), ("count", 9, 6, 3, 2, 1)])
        12
    """
    return min((_kind(label).assumption(label).at_most for label in labels), default=inf)


def required_size(labels: Sequence[Label]) -> int:
    """Return the fewest words that the inequalities allow a code. They say nothing of smaller codes."""
    return int(max((_kind(label).assumption(label).at_least for label in labels), default=0))


def assumes_a_size(label: Label) -> bool:
    """Return whether an inequality holds only for codes of some sizes."""
    return assumed_size([label]) < inf


def cut_limits_hold(orbits: Orbits, johnson: Johnson, labels: Sequence[Label]) -> bool:
    """Return whether ``johnson`` is enough to derive all the inequalities."""
    facts = Facts(orbits, johnson)
    try:
        for label in labels:
            _kind(label)(facts, label)
    except InvalidCut:
        return False
    return True


def cut_blocks(orbits: Orbits, johnson: Johnson, labels: Sequence[Label]) -> Iterator[Block]:
    """
    Yield the block of each label, or raise ``InvalidCut`` if ``johnson`` does not prove its limit.

    EXAMPLES::

        sage: from sage_cwsdp import CWBound
        sage: from sage_cwsdp.model.inequalities.catalogue import cut_blocks
        sage: p = CWBound(9, 4, 3).program("A3")
        sage: next(cut_blocks(p.space, p.johnson, [("count", 9, 6, 3, 2, 1)])).values.tolist()
        [9, -45]
        sage: next(cut_blocks(p.space, p.johnson, [("count", 8, 6, 3, 2, 1)]))
        Traceback (most recent call last):
        ...
        InvalidCut: the inequality ('count', 8, 6, 3, 2, 1) assumes the bound 8, but only 9 is proved
    """
    facts = Facts(orbits, johnson)
    batches: dict[Hashable, list[Inequality]] = defaultdict(list)
    for label in labels:
        inequality = _kind(label)(facts, label)
        if (key := inequality.batch()) is None:
            yield from inequality.blocks([inequality])
        else:
            batches[key].append(inequality)
    for batch in batches.values():
        yield from batch[0].blocks(batch)
