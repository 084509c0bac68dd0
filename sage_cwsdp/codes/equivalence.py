"""
Symmetries and equivalence of codes, as those of a graph that joins each word to its letters.

The graph goes to Traces, which is part of nauty, a standard package of Sage. It runs as the command ``dreadnaut``, in a
process of its own, so Ctrl-C ends it at once. See B. D. McKay and A. Piperno, *Practical graph isomorphism, II*,
J. Symbolic Comput. 60, 2014.
"""

import re
import shutil
import subprocess
from collections import defaultdict
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..errors import CWSDPError, InternalError, MissingDependency
from ..model.arrays import Array
from ..support.lazy_sage import sage
from . import linear
from .isometry import cycles_of
from .words import integers_of, keys_of, rows_of

MAX_EDGES = 2_000_000  # near this, a code with many symmetries can take Traces half a minute
SETTINGS = "At l=0 p V=0"  # Traces; no line breaks; permutations as lists of images; no progress


class Graph(NamedTuple):
    """The two ends of each edge, by their first end, and the vertices at which the ``colours`` start and end."""

    tails: Array
    heads: Array
    colours: list[int]

    @classmethod
    def of(cls, rows: Array, q: int, moves_letters: bool) -> "Graph":
        """
        Return the graph with a vertex for each point, for each letter at each point, and for each word.

        If the letters may not move, each has a colour of its own, and the letter 0 is left out.
        """
        (size, n), first = rows.shape, int(not moves_letters)
        if (edges := max(rows.size if moves_letters else np.count_nonzero(rows), n * (q - 2))) > MAX_EDGES:
            raise ValueError(
                f"the code is too large: its symmetries are those of a graph that joins each word to its points, and "
                f"for {size:,} words of length {n} this graph has {edges:,} edges, where the limit is {MAX_EDGES:,}"
            )
        start = n + n * (q - first)  # of the words
        marks, (words, points) = np.arange(n, start), np.nonzero(rows >= first)
        heads = np.concatenate([marks % n, n * (1 + rows[words, points].astype(int) - first) + points])
        colours = [0, *range(n, start, start if moves_letters else n), start, start + size]
        return cls(np.concatenate([marks, start + words]), heads, colours)

    def edges(self, labels: Array) -> bytes:
        """Return the sorted edges, after each vertex has got its label."""
        return np.sort(labels[self.tails] * self.colours[-1] + labels[self.heads]).tobytes()

    def description(self) -> str:
        """Return the commands that define the graph: the neighbours of each vertex, ended by a semicolon."""
        ends, heads = np.searchsorted(self.tails, np.arange(self.colours[-1] + 1)), list(map(str, self.heads.tolist()))
        neighbours = "".join(" ".join(heads[start:end]) + ";\n" for start, end in pairwise(ends.tolist()))
        cells = "|".join(f"{start}:{end - 1}" for start, end in pairwise(self.colours))
        return f"{SETTINGS} n={self.colours[-1]} g {neighbours} f=[{cells}]\n"


def _dreadnaut() -> str:
    with suppress(ImportError, RuntimeError):  # an old Sage does not know where it is, and any Sage may lack it
        from sage.features.nauty import NautyExecutable

        return str(NautyExecutable("dreadnaut").absolute_filename())
    if path := shutil.which("dreadnaut") or shutil.which("nauty-dreadnaut"):
        return path
    raise MissingDependency(
        "symmetries of codes need the command dreadnaut, which this Sage lacks: install your system's package nauty"
    )


def _traces(graph: Graph, commands: str) -> str:
    script = f'{graph.description()}{commands} "\\nDONE\\n" q\n'.encode()
    child = subprocess.run([_dreadnaut()], input=script, capture_output=True, check=False)
    complaint = child.stderr.decode(errors="replace").strip()[-200:]
    if "alloc" in complaint.lower() or "memory" in complaint.lower():
        raise MemoryError(
            f"too little memory for the symmetries of {graph.colours[-1] - graph.colours[-2]:,} words: {complaint}"
        )
    if child.returncode or complaint or not child.stdout.endswith(b"DONE\n"):
        raise CWSDPError(f"nauty's dreadnaut failed, with exit code {child.returncode}: {complaint or 'no message'}")
    return child.stdout.decode()


def automorphism_group(rows: Array, q: int, moves_letters: bool) -> Any:
    """Return the Sage group that preserves some words: on the points, or if it ``moves_letters`` on the marks."""
    n, generators = rows.shape[1], []
    if n:
        graph = Graph.of(rows, q, moves_letters)
        lines = re.findall(r"^Gen[^:\n]*:(.*)$", _traces(graph, "+a -c x"), re.MULTILINE)
        generators, edges = (
            [np.array(line.split(), dtype=int) for line in lines],
            graph.edges(np.arange(graph.colours[-1])),
        )
        if any(len(images) != graph.colours[-1] or graph.edges(images) != edges for images in generators):
            raise InternalError("nauty returned a permutation that does not preserve the code")
    if moves_letters:  # the letter a at point i is the vertex n + n a + i, and the mark q i + a
        vertices = (images[n : n + n * q].reshape(q, n).T.ravel() - n for images in generators)
        generators, n = [q * (each % n) + each // n for each in vertices], n * q
    cycles = [list(map(tuple, cycles_of(images[:n].tolist()))) for images in generators]
    return sage.PermutationGroup(cycles, domain=list(range(n)))


def _canonical_edges(graph: Graph) -> bytes:
    labels = _traces(graph, '-a +c x "\\nLABELS\\n" b').partition("LABELS\n")[2].partition("\n")[0]
    return graph.edges(np.argsort(np.array(labels.split(), dtype=int)))


def have_isomorphic_graphs(rows: Array, other: Array, q: int, moves_letters: bool) -> bool:
    """Return whether moving the points, and perhaps the letters, turns some words into others."""
    if rows.shape != other.shape or set(keys_of(rows)) == set(keys_of(other)):
        return rows.shape == other.shape
    return _canonical_edges(Graph.of(rows, q, moves_letters)) == _canonical_edges(Graph.of(other, q, moves_letters))


def _spanning_classes(rows: Array) -> Array | None:
    """
    Return whole weight classes that span the linear code of which these binary words are a coset, or ``None``.

    They are chosen alike in all equivalent codes.
    """
    words, span = integers_of(rows, 2), {0}
    for word in words:
        if (difference := word ^ words[0]) not in span:
            if 2 * len(span) > len(words):
                return None
            span |= {member ^ difference for member in span}
    classes = defaultdict(list)
    for word in span:
        classes[word.bit_count()].append(word)
    chosen = [0]
    basis: list[int] = []
    for weight in sorted(classes, key=lambda weight: (len(classes[weight]), weight)):
        if 2 ** len(basis) < len(span) and len(larger := linear.systematic_rows(basis + classes[weight])) > len(basis):
            chosen, basis = chosen + classes[weight], larger
    return rows_of(chosen, rows.shape[1], 2)


def are_isometric(rows: Array, other: Array, q: int) -> bool:
    """Return whether an isometry maps some words to others. Cosets of binary linear codes need no large graph."""
    if rows.shape != other.shape:
        return False
    first, second = (_spanning_classes(each) if q == 2 else None for each in (rows, other))
    if first is not None and second is not None:
        return have_isomorphic_graphs(first, second, 2, False)
    return first is None and second is None and have_isomorphic_graphs(rows, other, q, True)
