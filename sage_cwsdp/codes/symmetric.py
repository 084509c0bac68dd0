"""The methods that describe a code by the group from which it was built, and as a formula."""

from functools import cached_property
from typing import Any

from ..errors import InternalError
from ..support.lazy_sage import sage
from . import words as bits
from .isometry import orbit_union, without_last_point
from .metric import Metric

MOST_ROWS, LINE = 24, 56  # of the words in a formula, and the characters in one of its lines


class Symmetric(Metric):
    """A code as the orbits of a group."""

    _first_point = 0  # from which its generators count the points

    @cached_property
    def _generators(self) -> list[Any]:
        found = list(self._symmetries)
        if found and len(found[0].images) > self._n:
            found = without_last_point(found)
        return [generator for generator in dict.fromkeys(found) if not generator.is_identity()]

    def _orbit(self, word: int) -> list[int]:
        return orbit_union([word], self._generators, self._n)

    @cached_property
    def _base_words(self) -> list[int]:
        if not self._generators:
            return list(self._words)
        left, base = set(self._words), []
        for word in self._words:
            if word in left:
                orbit = self._orbit(word)
                if not left.issuperset(orbit):
                    raise InternalError("the group of this code does not preserve it, which is a bug in sage_cwsdp")
                left.difference_update(orbit)
                base.append(word)
        return base

    def _permutations(self) -> list[Any]:
        group = sage.SymmetricGroup(list(range(self._n))) if self._generators else None
        return [group(list(generator.images)) for generator in self._generators]  # type: ignore[misc]

    def base_words(self) -> list[str]:
        """
        Return one word of each orbit of the group of :meth:`generators`. Without such a group, these are all words.

        EXAMPLES::

            sage: from sage_cwsdp import ConstantWeightCode
            sage: ConstantWeightCode.from_orbits(CyclicPermutationGroup(7), [{1, 2, 4}]).base_words()
            ['1101000']
        """
        return list(map(self._text, self._base_words))

    def _word_lines(self) -> list[str]:
        """Return the base words in braces, with dots for those beyond ``MOST_ROWS`` lines."""
        base, width = self._base_words, max(1, LINE // (self._n + 2))
        shown = [f"\\mathtt{{{self._text(word)}}}".replace(" ", "\\,") for word in base[: MOST_ROWS * width]]
        if len(shown) < len(base):
            shown[-1] = "\\ldots"
        rows = [",\\ ".join(shown[start : start + width]) for start in range(0, len(shown), width)]
        return [f"{row}," for row in rows[:-1]] + rows[-1:]

    def _generator_lines(self, number: int, generator: Any) -> list[str]:
        lines = [f"g_{{{number}}} = "]
        for cycle in generator.cycles():
            for position, point in enumerate(cycle):
                if len(lines[-1]) > LINE:
                    lines.append("\\qquad ")
                lines[-1] += "(" * (position == 0) + f"{point}" + ("," if position < len(cycle) - 1 else ")")
        added = f"add }} \\mathtt{{{bits.text(generator.flips, self._n)}}}"
        if not generator.cycles():
            return [f"{lines[0]}\\text{{{added}"]
        return lines + [f"\\qquad \\text{{then {added}"] * bool(generator.flips)

    def _more_facts(self) -> list[str]:
        weights = {word.bit_count() for word in self._words}
        return [f"w = {min(weights)}"] if len(weights) == 1 else []

    def _latex_(self) -> str:
        words = " \\\\ ".join(self._word_lines())
        code = f"C = \\left\\{{\\begin{{array}}{{l}} {words} \\end{{array}}\\right\\}}"
        facts = [f"|C| = {len(self)}", f"n = {self._n}"]
        facts += [f"d = {self._minimum_distance}"] if len(self) > 1 else []
        facts += self._more_facts()
        lines = [code + "^{G}" * bool(self._generators), ",\\ ".join(facts)]
        if self._generators:
            names = ", ".join(f"g_{{{number}}}" for number in range(1, len(self._generators) + 1))
            points = f"{self._first_point}, \\ldots, {self._first_point + self._n - 1}"
            lines.append(f"G = \\langle {names} \\rangle \\text{{ on the points }} {points}")
            for number, generator in enumerate(self._generators, 1):
                lines += self._generator_lines(number, generator)
        return "\\begin{array}{l} " + " \\\\ ".join(lines) + " \\end{array}"
