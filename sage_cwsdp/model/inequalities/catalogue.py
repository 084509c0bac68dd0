"""The kinds of inequality by name, and the blocks of a list of labels."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from math import inf

from ..block import Block, Label
from ..blocks.matrix import Matrix, blocks_of
from ..johnson import Johnson
from ..orbits import Orbits
from .base import CutOverLimit, Facts, Inequality, InvalidCut
from .counting import Anticode, Count, Shorten, SizeLimit, Sphere
from .integrality import Capped, Degree, Double, Integer, Parity
from .local import Local

KINDS: dict[str, type[Inequality]] = {
    kind.name: kind
    for kind in (Count, Shorten, Anticode, Sphere, Local, Integer, Capped, Double, SizeLimit, Parity, Degree)
}

MAX_CUTS = 200_000
MAX_TERMS, MAX_TOTAL_TERMS = 2e8, 2e10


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


def cut_batches(facts: Facts, labels: Sequence[Label]) -> list[list[Inequality]]:
    """Derive all the inequalities, and group them as they are built; refuse them if that is too much work."""
    if len(labels) > MAX_CUTS:
        raise CutOverLimit(f"there are {len(labels):,} inequalities, over the limit of {MAX_CUTS:,}")
    single: list[list[Inequality]] = []
    batches: dict[Hashable, list[Inequality]] = defaultdict(list)
    work = 0.0
    for label in labels:
        inequality = _kind(label)(facts, label)
        key = inequality.batch(label)
        step = 0.0 if key in batches else inequality.work()
        work += step
        if step > MAX_TERMS or work > MAX_TOTAL_TERMS:
            limits = f"{MAX_TERMS:.0e} for one, or {MAX_TOTAL_TERMS:.0e} for all"
            raise inequality.over_limit(f"takes the number of terms over the limit of {limits}")
        if key is None:
            single.append([inequality])
        else:
            batches[key].append(inequality)
    return [*single, *batches.values()]


def in_order_of_blocks(labels: Sequence[Label]) -> list[Label]:
    """Return the labels as :func:`cut_blocks` orders their blocks: single ones first, and then batch by batch."""
    keys = [_kind(label).batch(label) for label in labels]
    rank = {key: position for position, key in enumerate(dict.fromkeys([None, *keys]))}
    return [
        label
        for key, label in sorted(
            zip(keys, labels, strict=True), key=lambda item: (rank[item[0]], item[1] if item[0] else ())
        )
    ]


def cut_limits_hold(orbits: Orbits, johnson: Johnson, labels: Sequence[Label]) -> bool:
    """Return whether ``johnson`` is enough to derive all the inequalities."""
    try:
        cut_batches(Facts(orbits, johnson), labels)
    except InvalidCut:
        return False
    return True


def derivable(orbits: Orbits, johnson: Johnson, labels: Sequence[Label]) -> tuple[Label, ...]:
    """Return those of the inequalities for which ``johnson`` is enough."""
    facts, kept = Facts(orbits, johnson), []
    for label in labels:
        with suppress(InvalidCut):
            kept.append(_kind(label)(facts, label).label)
    return tuple(kept)


def cut_matrices(orbits: Orbits, johnson: Johnson, labels: Sequence[Label]) -> Iterator[Matrix | Block]:
    """Return the labels' matrices, made as they are asked for; raise ``InvalidCut`` at once if one is not proved."""
    return (batch[0].matrix(batch) for batch in cut_batches(Facts(orbits, johnson), labels))


def cut_blocks(orbits: Orbits, johnson: Johnson, labels: Sequence[Label]) -> Iterator[Block]:
    """
    Return the labels' blocks, built as they are asked for; raise ``InvalidCut`` at once if one cannot be derived.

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
    return blocks_of(cut_matrices(orbits, johnson, labels))
