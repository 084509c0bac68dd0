"""Equivalence of codes, as isomorphism of coloured graphs in Sage."""

from collections.abc import Callable
from typing import Any

from ..support.lazy_sage import sage
from . import linear
from .base import BaseCode
from .words import text

ColouredGraph = tuple[list[tuple[int, int]], list[range]]  # the edges, and the vertices of each colour


def permutation_graph(code: BaseCode) -> ColouredGraph:
    """Join each word to its points, so that the isomorphisms are the permutations of the points."""
    n = code.length()
    edges = [(point, vertex) for vertex, points in enumerate(code.supports(), n) for point in points]
    return edges, [range(n), range(n, n + len(code))]


def isometry_graph(code: BaseCode) -> ColouredGraph:
    """Give each point two joined vertices, one for each value, and join each word to its values."""
    n = code.length()
    edges = [(2 * point, 2 * point + 1) for point in range(n)]
    edges += [(2 * i + int(bit), vertex) for vertex, word in enumerate(code, 2 * n) for i, bit in enumerate(word)]
    return edges, [range(2 * n), range(2 * n, 2 * n + len(code))]


def _canonical_form(edges: list[tuple[int, int]], colours: list[range]) -> Any:
    graph = sage.Graph([range(colours[-1].stop), edges], format="vertices_and_edges")
    _, label = graph.canonical_label(partition=[list(colour) for colour in colours], certificate=True)
    new_edges = {frozenset((label[one], label[other])) for one, other in edges}
    return new_edges, [{label[vertex] for vertex in colour} for colour in colours]


def are_equivalent(code: BaseCode, other: BaseCode, graph: Callable[[BaseCode], ColouredGraph]) -> bool:
    """Return whether the graphs of two codes are isomorphic."""
    if (code.length(), len(code)) != (other.length(), len(other)):
        return False
    return code == other or bool(_canonical_form(*graph(code)) == _canonical_form(*graph(other)))


def _linear_translate(code: BaseCode) -> Any:
    """Return the Sage linear code of which this code is a coset, or ``None``."""
    words = code.integers()
    basis: list[int] = []
    for word in words:
        if row := linear.reduced(word ^ words[0], basis):
            basis.append(row)
            if 2 ** len(basis) > len(words):
                return None
    return sage.LinearCode(sage.matrix(sage.GF(2), [list(map(int, text(row, code.length()))) for row in basis]))


def are_isometric(code: BaseCode, other: BaseCode) -> bool:
    """Return whether an isometry maps one code to the other. Cosets of linear codes need no large graph."""
    if (code.length(), len(code)) == (other.length(), len(other)) and len(code) > 1:
        first, second = _linear_translate(code), _linear_translate(other)
        if first is not None or second is not None:
            return first is not None and second is not None and bool(first.is_permutation_equivalent(second))
    return are_equivalent(code, other, isometry_graph)
