"""The ``$EXEC`` lines of the code files in Brouwer's tables, as permutations of the points."""

import re
from collections.abc import Sequence

from ...errors import CodeFileError
from .lines import Line

CYCLE = re.compile(r"\(([\d\s,;]*)\)")


def rotation(line: Line, sizes: Sequence[str], n: int) -> list[int]:
    """
    Return the permutation of ``$EXEC cycle``: blocks from the left, the last size repeated while it fits.

    EXAMPLES::

        sage: from sage_cwsdp.codes.files.group_files import rotation
        sage: rotation(None, ["3", "2"], 8)
        [1, 2, 0, 4, 3, 6, 5, 7]
    """
    if not all(size.isdecimal() and len(size) < 6 and int(size) > 0 for size in sizes) or sum(map(int, sizes)) > n:
        raise CodeFileError(
            f"line {line.number}: the block sizes must be positive and add up to at most the length {n}"
        )
    blocks = list(map(int, sizes)) or [n]
    blocks += [blocks[-1]] * ((n - sum(blocks)) // blocks[-1])
    images: list[int] = []
    for size in blocks:
        images += [len(images) + (i + 1) % size for i in range(size)]
    return images + list(range(len(images), n))


def generator_cycles(lines: Sequence[Line]) -> list[tuple[int, list[list[int]]]]:
    """Return each generator's line and cycles. A generator goes on to the next line while a bracket is open."""
    generators, pending, start = [], "", 0
    for line in lines:
        start, pending = start if pending else line.number, f"{pending} {line.text}"
        if pending.count("(") > pending.count(")") and line is not lines[-1]:
            continue
        if CYCLE.sub("", pending).strip(" \t,;\"'") or re.search(r"\d{6}", pending):
            raise CodeFileError(f"line {start}: a generator must be in cycle notation, such as (0,1,2)(3,4)")
        cycles = [list(map(int, re.findall(r"\d+", cycle))) for cycle in CYCLE.findall(pending)]
        points = [point for cycle in cycles for point in cycle]
        if len(set(points)) < len(points):
            raise CodeFileError(f"line {start}: a point occurs twice in one generator")
        generators.append((start, cycles))
        pending = ""
    return generators


def permutation(number: int, cycles: Sequence[Sequence[int]], n: int) -> list[int]:
    """Return a generator of ``$EXEC orbit``, which counts points from the right, on points counted from the left."""
    images = list(range(n))
    for cycle in cycles:
        if max(cycle, default=0) >= n:
            raise CodeFileError(
                f"line {number}: the point {max(cycle)} is outside 0..{n - 1}; for a longer code pass n="
            )
        for point, image in zip(cycle, [*cycle[1:], *cycle[:1]], strict=True):
            images[n - 1 - point] = n - 1 - image
    return images
