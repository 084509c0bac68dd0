"""Read a permutation in cycle notation, and refuse any text that could mean two things."""

import re

CYCLE = re.compile(r"\(([^()]*)\)")
POINTS = re.compile(r"\+?\d{1,9}(\s*,\s*\+?\d{1,9})*|\d{1,9}(\s+\d{1,9})*|", re.ASCII)  # commas or spaces, not both


def images_of_cycles(text: str, n: int) -> list[int]:
    """
    Return the images of the points 1 to ``n`` under a product of disjoint cycles.

    EXAMPLES::

        sage: from sage_cwsdp.codes.cycles import images_of_cycles
        sage: images_of_cycles("(1,2,3)(4 5)", 6r)
        [2, 3, 1, 5, 4, 6]
        sage: images_of_cycles("(1,1)", 6r)
        Traceback (most recent call last):
        ...
        ValueError: ..., but '(1,1)' has the point 1 twice
    """

    def refusal(fault: str) -> ValueError:
        rule = f"each generator of the group must be in cycle notation on the points 1 to {n}, such as (1,2,3)(4,5)"
        return ValueError(f"{rule}, but {text!r} {fault}")

    insides = [inside.strip() for inside in CYCLE.findall(text)]
    if stray := CYCLE.sub("", text).strip():
        raise refusal(f"has {stray!r} outside its cycles" + "; give each generator on its own" * (stray[0] == ","))
    if wrong := [inside for inside in insides if not POINTS.fullmatch(inside)]:
        raise refusal(f"has ({wrong[0]}), which is no list of points")
    cycles = [list(map(int, re.findall(r"\d+", inside))) for inside in insides]
    if all(len(cycle) < 2 for cycle in cycles) and (joined := [cycle[0] for cycle in cycles if cycle > [9]]):
        raise refusal(f"moves no point; if ({joined[0]}) means several points, put commas between them")
    images: dict[int, int] = {}
    for cycle in cycles:
        for point, image in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            if point in images or not 1 <= point <= n:
                raise refusal(f"has the point {point}{' twice' * (point in images)}")
            images[point] = image
    return [images.get(point, point) for point in range(1, n + 1)]
