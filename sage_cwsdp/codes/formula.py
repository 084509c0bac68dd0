"""A code as a formula in LaTeX: its base words, its parameters, and the generators of its group."""

from collections.abc import Sequence
from textwrap import wrap

from ..support.notation import escaped
from .isometry import Isometry, cycles_of

MOST_ROWS, LINE = 24, 56  # of the words in a formula, and the characters in one of its lines


def _typeset(word: str) -> str:
    """Return a word in which no letter is a command."""
    return f"\\mathtt{{{word}}}" if word.isascii() and word.isalnum() else f"\\texttt{{{escaped(word)}}}"


def _word_lines(words: Sequence[str]) -> list[str]:
    """Return the words in rows, with dots for those beyond ``MOST_ROWS`` lines."""
    width = max(1, LINE // (len(words[0]) + 2))
    shown = list(map(_typeset, words[: MOST_ROWS * width]))
    if len(shown) < len(words):
        shown[-1] = "\\ldots"
    rows = [",\\ ".join(shown[start : start + width]) for start in range(0, len(shown), width)]
    return [f"{row}," for row in rows[:-1]] + rows[-1:]


def _generator_lines(generator: Isometry, first_point: int) -> list[str]:
    if first_point:
        return [f"\\text{{{line}}}" for line in wrap(generator.text(), LINE)]
    cycles = "".join(f"({', '.join(map(str, cycle))})" for cycle in cycles_of(generator.points))
    lines, added = [line.replace(" ", "") for line in wrap(cycles, LINE * 4 // 3)], "".join(map(str, generator.added))
    return lines + [f"\\text{{{'then ' * bool(lines)}add }} {_typeset(added)}"] * ("1" in added)


def formula(base_words: Sequence[str], facts: Sequence[str], generators: Sequence[Isometry], first_point: int) -> str:
    """Return the formula of the orbits of some words, whose points count from ``first_point``."""
    words = " \\\\ ".join(_word_lines(base_words))
    code = f"C = \\left\\{{\\begin{{array}}{{l}} {words} \\end{{array}}\\right\\}}"
    lines = [code + "^{G}" * bool(generators), ",\\ ".join(facts)]
    if generators:
        names = ", ".join(f"g_{{{number}}}" for number in range(1, len(generators) + 1))
        points = f"{first_point}, \\ldots, {first_point + len(generators[0].points) - 1}"
        lines.append(f"G = \\langle {names} \\rangle \\text{{ on the points }} {points}")
    for number, generator in enumerate(generators, 1):
        first, *rest = _generator_lines(generator, first_point)
        lines += [f"g_{{{number}}} = {first}", *(f"\\qquad {line}" for line in rest)]
    return "\\begin{array}{l} " + " \\\\ ".join(lines) + " \\end{array}"
