"""The maps that keep all distances: they move the points, and permute the letters at each point."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...errors import InvalidCode
from ...model.arrays import Array
from ..base import BaseCode
from ..convert import described, is_linear_code
from ..cycles import images_of_cycles
from ..isometry import Isometry
from ..words import MAX_WORDS
from . import fields
from .rows import rows_of

LETTERS = re.compile(r"letters\s*(\([\d\s,()]*\))\s*(?:at\s+(\d{1,9}(?:\s*,\s*\d{1,9})*))?", re.ASCII)
ADD = re.compile(r"add\s+(\d[\d\s,]*)", re.ASCII)
STEPS = "steps such as '(1,2,3)', 'add 0112', 'letters (0,1,2)' or 'letters (1,2) at 1,3', joined by 'then'"


def _cycles(images: Sequence[int], first: int) -> str:
    cycles = Isometry(tuple(images)).cycles()
    return "".join(f"({','.join(str(point + first) for point in cycle)})" for cycle in cycles)


class LetterMap(NamedTuple):
    """
    A map on words over ``q`` letters, as a permutation of the *marks*. Mark `qi + a` is the letter `a` at point `i`.

    EXAMPLES::

        sage: from sage_cwsdp.codes.qary.maps import LetterMap
        sage: shift = LetterMap.parsed("letters (1,2) at 2 then (1,2)", 2r, 3r)
        sage: shift.marks, shift.text()
        ((3, 4, 5, 0, 2, 1), '(1,2) then letters (1,2) at 1')
    """

    marks: tuple[int, ...]
    q: int

    @classmethod
    def of(cls, points: Any, letters: Array) -> "LetterMap":
        """Return the map that turns the letter `a` at point `i` into ``letters[i, a]`` at ``points[i]``."""
        q = letters.shape[1]
        return cls(tuple((q * np.asarray(points, dtype=int)[:, None] + letters).ravel().tolist()), q)

    @classmethod
    def parsed(cls, text: str, n: int, q: int) -> "LetterMap":
        """Return the map that a text describes; see docs/codes.md."""
        marks = np.arange(n * q)
        for step in re.split(r"\bthen\b", text):
            marks = np.array(_step(step.strip(), n, q).marks, dtype=int)[marks]
        return cls(tuple(marks.tolist()), q)

    def _tables(self) -> tuple[Array, Array]:
        """Return the image of each point, and what becomes of each letter (axis 1) of each point (axis 0)."""
        marks = np.array(self.marks, dtype=int).reshape(-1, self.q)
        return marks[:, 0] // self.q, marks % self.q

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


def _moving(points: Any, q: int) -> LetterMap:
    return LetterMap.of(points, np.tile(np.arange(q), (len(points), 1)))


def _adding(word: Any, q: int) -> LetterMap:
    return LetterMap.of(np.arange(len(word)), fields.addition(q)[word])


def _step(text: str, n: int, q: int) -> LetterMap:
    if match := ADD.fullmatch(text):
        word = list(map(int, re.findall(r"\d+" if q > 10 else r"\d", match[1])))
        if len(word) != n or max(word) >= q:
            raise ValueError(f"the step {text!r} of a generator must add a word of {n} letters from 0 to {q - 1}")
        return _adding(word, q)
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
        return LetterMap.of(np.arange(n), letters)
    if not text.startswith("("):
        raise ValueError(f"a generator of the group must be made of {STEPS}, but it has {text!r}")
    return _moving(np.array(images_of_cycles(text, n)) - 1, q)


def _of_permutation_group(group: Any, n: int, q: int) -> Iterator[LetterMap]:
    domain = list(group.domain())
    if len(domain) not in (n, n * q):
        hint = f"; PermutationGroup(G.gens(), domain=range(1, {n + 1})) adds fixed points" if len(domain) < n else ""
        raise ValueError(f"the group acts on {len(domain)} points, not on n = {n} or on n q = {n * q}{hint}")
    if all(hasattr(point, "__index__") or isinstance(point, tuple) for point in domain):
        domain.sort()
    index = {point: position for position, point in enumerate(domain)}
    for generator in group.gens():
        images = np.array([index[generator(point)] for point in domain])
        if len(domain) == n:
            yield _moving(images, q)
        elif np.ptp(images.reshape(n, q) // q, axis=1).any():
            raise ValueError(f"the generator {generator} parts the {q} letters of a point, so it is no map on words")
        else:
            yield LetterMap(tuple(images.tolist()), q)


def _translations(code: Any, n: int, q: int) -> Iterator[LetterMap]:
    """Yield the additions of enough words of a code to generate those of all its words."""
    size = code.q if isinstance(code, BaseCode) else code.base_ring().order()
    if (code.length(), size) != (n, q):
        raise ValueError(f"the words to add have n = {code.length()} and q = {size}, not n = {n} and q = {q}")
    if not isinstance(code, BaseCode):
        yield from (_adding(word, q) for word in fields.additive_basis(code.generator_matrix()))
        return
    maps: list[LetterMap] = []
    reached = {bytes(n)}
    for word in rows_of(code.integers(), n, q):
        if word.tobytes() not in reached:
            maps.append(_adding(word, q))
            reached = {row.tobytes() for row in orbit_union(word[None], maps)}
    yield from maps


def maps_of(group: Any, n: int, q: int) -> list[LetterMap]:
    """Return generators of a group: a text, a Sage permutation group, a code whose words are added, or a list."""
    maps: list[LetterMap] = []
    for item in group if isinstance(group, list | tuple) else [group]:
        if isinstance(item, str):
            maps.append(LetterMap.parsed(item, n, q))
        elif is_linear_code(item) or isinstance(item, BaseCode):
            maps += _translations(item, n, q)
        elif hasattr(item, "domain") and hasattr(item, "gens") and not isinstance(item, type):
            maps += _of_permutation_group(item, n, q)
        else:
            raise TypeError(
                f"group must be a Sage permutation group, a linear code, generators as text, or a list of these, "
                f"not {described(item)}"
            )
    return maps


def orbit_union(rows: Array, maps: Sequence[LetterMap]) -> Array:
    """Return the distinct words, followed by their other images under the group."""
    found: dict[bytes, None] = {}
    waiting = [rows]
    while waiting:
        batch, new = waiting.pop(), []
        for position, row in enumerate(batch):
            if (key := row.tobytes()) not in found:
                found[key] = None
                new.append(position)
        if len(found) > MAX_WORDS:
            raise InvalidCode(f"the orbits have more than the limit of {MAX_WORDS:,} words")
        if new and maps:
            waiting.append(np.concatenate([each.applied(batch[new]) for each in maps]))
    return np.frombuffer(b"".join(found), dtype=np.uint8).reshape(len(found), rows.shape[1])
