"""The maps that keep all distances: they move the points, and permute the letters at each point."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..errors import InvalidCode
from ..model.arrays import Array
from ..support.lazy_sage import sage
from . import fields
from .alphabets import BITS
from .convert import Expected, words_of
from .linear import is_linear_code
from .words import MAX_WORDS, described, integers_of, keys_of, require_size, rows_of

CYCLE = re.compile(r"\(([^()]*)\)")
POINTS = re.compile(r"\+?\d{1,9}(\s*,\s*\+?\d{1,9})*|\d{1,9}(\s+\d{1,9})*|", re.ASCII)  # commas or spaces, not both
LETTERS = re.compile(r"letters\s*(\([\d\s,()]*\))\s*(?:at\s+(\d{1,9}(?:\s*,\s*\d{1,9})*))?", re.ASCII)
ADD = re.compile(r"add\s+(\d[\d\s,]*)", re.ASCII)
STEPS = "steps such as '(1,2,3)', 'add 0112', 'letters (0,1,2)' or 'letters (1,2) at 1,3', joined by 'then'"


def images_of_cycles(text: str, n: int) -> list[int]:
    """
    Return the images of the points 1 to ``n`` under a product of disjoint cycles.

    EXAMPLES::

        sage: from sage_cwsdp.codes.isometry import images_of_cycles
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


def cycles_of(images: Sequence[int]) -> list[list[int]]:
    """Return the cycles of a permutation, without its fixed points."""
    cycles, seen = [], set()
    for point, image in enumerate(images):
        if point not in seen and image != point:
            cycles.append(cycle := [point])
            while (image := images[cycle[-1]]) != point:
                cycle.append(image)
            seen.update(cycle)
    return cycles


def _cycles(images: Sequence[int], first: int) -> str:
    return "".join(f"({','.join(str(point + first) for point in cycle)})" for cycle in cycles_of(images))


class Isometry(NamedTuple):
    """
    A map on words over ``q`` letters, as a permutation of the *marks*. Mark `qi + a` is the letter `a` at point `i`.

    EXAMPLES::

        sage: from sage_cwsdp.codes.isometry import Isometry
        sage: shift = Isometry.parsed("letters (1,2) at 2 then (1,2)", 2r, 3r)
        sage: shift.marks, shift.text()
        ((3, 4, 5, 0, 2, 1), '(1,2) then letters (1,2) at 1')
    """

    marks: tuple[int, ...]
    q: int

    @classmethod
    def of(cls, points: Any, letters: Array) -> "Isometry":
        """Return the map that turns the letter `a` at point `i` into ``letters[i, a]`` at ``points[i]``."""
        q = letters.shape[1]
        return cls(tuple((q * np.asarray(points, dtype=int)[:, None] + letters).ravel().tolist()), q)

    @classmethod
    def moving(cls, points: Any, q: int, added: Any = None) -> "Isometry":
        """Return the map that moves point `i` to ``points[i]``, and then adds the word ``added`` if there is one."""
        word = np.zeros(len(points), dtype=int) if added is None else np.asarray(added, dtype=int)
        return cls.of(points, fields.addition(q)[word[np.asarray(points, dtype=int)]])

    @classmethod
    def flipping(cls, points: Sequence[int], flips: int) -> "Isometry":
        """Return the map on binary words that moves the points, and then adds the word with the integer ``flips``."""
        return cls.moving(points, 2, rows_of([flips], len(points), 2)[0])

    @classmethod
    def adding(cls, word: Any, q: int) -> "Isometry":
        """Return the map that adds a word."""
        return cls.moving(np.arange(len(word)), q, word)

    @classmethod
    def parsed(cls, text: str, n: int, q: int) -> "Isometry":
        """Return the map that a text describes; see docs/codes.md."""
        marks = np.arange(n * q)
        for step in re.split(r"\bthen\b", text):
            marks = np.array(_step(step.strip(), n, q).marks, dtype=int)[marks]
        return cls(tuple(marks.tolist()), q)

    def _tables(self) -> tuple[Array, Array]:
        """Return the image of each point, and what becomes of each letter (axis 1) of each point (axis 0)."""
        marks = np.array(self.marks, dtype=int).reshape(-1, self.q)
        return marks[:, 0] // self.q, marks % self.q

    @property
    def points(self) -> list[int]:
        """The image of each point."""
        return [mark // self.q for mark in self.marks[:: self.q]]

    @property
    def added(self) -> Array:
        """The image of the zero word. For bits, the map moves the points and then adds this word."""
        return self.applied(np.zeros((1, len(self.marks) // self.q), dtype=np.uint8))[0]

    def conjugated(self, other: "Isometry") -> "Isometry":
        """Return the map that does to the images under ``other`` what this one does to the words."""
        marks = np.array(other.marks, dtype=int)
        return Isometry(tuple(marks[np.array(self.marks, dtype=int)[np.argsort(marks)]].tolist()), self.q)

    def extended(self) -> "Isometry":
        """Return the map on binary words with a parity bit."""
        return Isometry.moving([*self.points, len(self.points)], 2, [*self.added, self.added.sum() % 2])

    def is_identity(self) -> bool:
        """Return whether no word is moved."""
        return self.marks == tuple(range(len(self.marks)))

    def applied(self, rows: Array) -> Array:
        """Return the images of some words."""
        points, letters = self._tables()
        images = np.empty_like(rows)
        images[:, points] = letters[np.arange(len(points)), rows]
        return images

    def text(self) -> str:
        """Return the text that :meth:`parsed` takes."""
        points, letters = self._tables()
        steps, arrived = [_cycles(points.tolist(), 1)], letters[np.argsort(points)]
        if arrived[:, 0].any() and (arrived == fields.addition(self.q)[arrived[:, 0]]).all():
            steps.append("add " + ("" if self.q <= 10 else ",").join(map(str, arrived[:, 0])))
        else:
            places = defaultdict(list)
            for point, images in enumerate(arrived.tolist(), 1):
                places[_cycles(images, 0)].append(str(point))
            for cycles, at in places.items():
                steps.append(cycles and f"letters {cycles}" + f" at {','.join(at)}" * (len(places) > 1))
        return " then ".join(filter(None, steps)) or "()"


def _step(text: str, n: int, q: int) -> Isometry:
    if match := ADD.fullmatch(text):
        word = list(map(int, re.findall(r"\d+" if q > 10 else r"\d", match[1])))
        if len(word) != n or max(word) >= q:
            raise ValueError(f"the step {text!r} of a generator must add a word of {n} letters from 0 to {q - 1}")
        return Isometry.adding(word, q)
    if match := LETTERS.fullmatch(text):
        at = [int(point) for point in match[2].split(",")] if match[2] else list(range(1, n + 1))
        try:
            images = np.array(images_of_cycles(re.sub(r"\d+", lambda x: str(int(x[0]) + 1), match[1]), q)) - 1
        except ValueError:
            images = np.arange(q)
        if (images == np.arange(q)).all() or not all(1 <= point <= n for point in at):
            raise ValueError(
                f"the step {text!r} of a generator must have disjoint cycles of the letters 0 to {q - 1}, "
                f"with commas between them, at some of the points 1 to {n}"
            )
        letters = np.tile(np.arange(q), (n, 1))
        letters[np.array(at, dtype=int) - 1] = images
        return Isometry.of(np.arange(n), letters)
    if not text.startswith("("):
        raise ValueError(f"a generator of the group must be made of {STEPS}, but it has {text!r}")
    return Isometry.moving(np.array(images_of_cycles(text, n)) - 1, q)


def domain_of(group: Any) -> list[Any]:
    """Return the points of a Sage permutation group in the order of the coordinates, or those of its generators."""
    items = group if isinstance(group, list | tuple) else [group]
    firsts = [item[0] if isinstance(item, list | tuple) and item else item for item in items]
    parents = [each.parent() if hasattr(each, "cycle_tuples") else each for each in firsts]
    domains = [list(each.domain()) for each in parents if hasattr(each, "domain") and not hasattr(each, "__mro__")]
    are_numbers = all(hasattr(point, "__index__") or isinstance(point, tuple) for each in domains for point in each)
    return sorted(domains[0]) if domains and are_numbers else next(iter(domains), [])


def _of_permutation(permutation: Any, n: int, q: int, may_fix: bool, word: Any = None) -> Isometry:
    """Return the map of a Sage permutation of the points or of the marks, after which a binary word may be added."""
    index = {point: position for position, point in enumerate(domain_of([permutation]))}
    images = np.array([index[permutation(point)] for point in index], dtype=int)
    if len(index) == n or (may_fix and len(index) < n):
        added = (
            None if word is None else words_of([word], Expected(2, BITS, n, binary=True), "a generator's word").rows[0]
        )
        return Isometry.moving([*images, *range(len(index), n)], q, added)
    if len(index) != n * q:
        hint = f"; PermutationGroup(G.gens(), domain=range(1, {n + 1})) adds fixed points" if len(index) < n else ""
        raise ValueError(f"the group acts on {len(index)} points, not on n = {n} or on n q = {n * q}{hint}")
    if np.ptp(images.reshape(n, q) // q, axis=1).any():
        raise ValueError(f"the generator {permutation} parts the {q} letters of a point, so it is no map on words")
    return Isometry(tuple(images.tolist()), q)


def _translations(code: Any, n: int, q: int) -> Iterator[Isometry]:
    """Yield the additions of enough words of a code to generate those of all its words."""
    size = code.base_ring().order() if is_linear_code(code) else code.q
    if (code.length(), size) != (n, q):
        raise ValueError(f"the words to add have n = {code.length()} and q = {size}, not n = {n} and q = {q}")
    if is_linear_code(code):
        yield from (Isometry.adding(word, q) for word in fields.additive_basis(code.generator_matrix()))
        return
    maps: list[Isometry] = []
    reached = {bytes(n)}
    for word in code.array().astype(np.uint8):
        if word.tobytes() not in reached:
            maps.append(Isometry.adding(word, q))
            reached = set(keys_of(orbit_union(word[None], maps)))
    yield from maps


def isometries_of(group: Any, n: int, q: int, may_fix: bool = False) -> list[Isometry]:
    """
    Return generators of a group: a text, a Sage permutation or group, a code whose words are added, or a list.

    A list may also hold pairs of a permutation and a word to add. If ``may_fix``, a permutation may leave out points.
    """
    maps: list[Isometry] = []
    for item in group if isinstance(group, list | tuple) else [group]:
        permutation, word = item if isinstance(item, list | tuple) and len(item) == 2 else (item, None)
        if isinstance(item, str):
            maps.append(Isometry.parsed(item, n, q))
        elif is_linear_code(item) or hasattr(item, "base_words"):
            maps += _translations(item, n, q)
        elif hasattr(permutation, "cycle_tuples") and domain_of([permutation]):
            maps.append(_of_permutation(permutation, n, q, may_fix, word))
        elif hasattr(item, "gens") and domain_of([item]):
            maps += [_of_permutation(each, n, q, may_fix) for each in item.gens() or [item.one()]]
        else:
            raise TypeError(
                "group must be a Sage permutation group, a linear code, generators as permutations or as text such as "
                f"'(1,2,3)(4,5)', or a list of these, not {described(item)}"
            )
    return maps


def orbit_union(rows: Array, maps: Sequence[Isometry]) -> Array:
    """Return the distinct words, followed by their other images under the group."""
    found: dict[bytes, None] = {}
    waiting, n = [rows], rows.shape[1]
    while waiting:
        new = dict.fromkeys(key for key in keys_of(waiting.pop()) if key not in found)
        found |= new
        if len(found) > MAX_WORDS:
            raise InvalidCode(f"the orbits have more than the limit of {MAX_WORDS:,} words")
        require_size(len(found), n)
        batch = np.frombuffer(b"".join(new), dtype=np.uint8).reshape(len(new), n)
        waiting += [each.applied(batch) for each in reversed(maps) if new]
    return np.frombuffer(b"".join(found), dtype=np.uint8).reshape(len(found), n)


def orbits(words: Sequence[int], permutations: Sequence[Sequence[int]], n: int) -> list[int]:
    """Return the orbits of binary words, as integers, where ``permutation[i]`` is the image of point `i`."""
    return integers_of(orbit_union(rows_of(words, n), [Isometry.moving(images, 2) for images in permutations]))


def without_last_point(generators: Sequence[Isometry]) -> list[Isometry]:
    """Return generators of the subgroup that keeps the last point in place, as it acts on the other points."""
    size, q = len(generators[0].marks), generators[0].q
    if any(each.marks[-1] < size - q for each in generators):
        marks = list(range(1, size + 1))  # Sage counts them from 1
        group = sage.PermutationGroup([[mark + 1 for mark in each.marks] for each in generators], domain=marks)
        subgroup = group.stabilizer(marks[-q:], "OnSets")
        generators = [Isometry(tuple(int(each(mark)) - 1 for mark in marks), q) for each in subgroup.gens()]
    return [Isometry(each.marks[:-q], q) for each in generators]
