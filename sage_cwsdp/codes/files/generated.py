"""Files whose rows only generate the code: the matrix of a linear code, or base blocks and a group."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...errors import CodeFileError
from ...model.arrays import Array
from .. import linear
from ..fields import prime_power
from ..isometry import Isometry, orbit_union
from ..words import distinct, integers_of
from .choices import Choices, Doubt, Option
from .spelling import Spelled
from .statements import Stated
from .table import Group, place

AS_WORDS = Option("the words themselves", {"span": False})
AS_MATRIX = {
    "span": Option("a generator matrix", {"span": True}),
    "parity_check": Option("a parity-check matrix", {"parity_check": True}),
}


def _rank(words: Spelled) -> int:
    """Return the rank of binary rows. Other rows are taken to be independent, since that only raises a doubt."""
    return len(linear.systematic_rows(integers_of(words.rows, 2))) if len(words.alphabet) == 2 else len(words.rows)


def _could_be_matrix(words: Spelled, choices: Choices, is_named: bool) -> bool:
    size, n = words.rows.shape
    if (
        size > n
        or not words.rows.any(axis=1).all()
        or "signs" in words.note
        or words.grows == "left"
        or "A" in words.alphabet
    ):
        return False
    if choices.one_weight and len(words.alphabet) == 2 and len(set(words.rows.sum(axis=1).tolist())) == 1:
        return not is_named and _rank(words) == size
    return is_named or _rank(words) >= size - 1


def _require_no_dual(chosen: str, stated: Stated, choices: Choices) -> None:
    """Refuse to take a matrix for one of the other kind, unless the user insists."""
    other = next(kind for kind in AS_MATRIX if kind != chosen)
    known = dict([stated.matrix]) if stated.matrix else stated.hinted if chosen == "span" else {}
    if set(known) == {other} and getattr(choices, other) is None:
        raise Doubt(
            f"{place(known[other].line)} speaks of {AS_MATRIX[other].reading}, so {chosen}=True gives the dual code",
            Option("read the code itself", {other: True, chosen: False}),
            Option("take the dual code", {other: False}),
        )


def _hints(words: Spelled, stated: Stated, choices: Choices) -> dict[str, int]:
    """Return the kinds of matrix that the rows could be, each with a line that hints at it."""
    size, n = words.rows.shape
    named = [(kind, remark.line, len(remark.text) == 1) for kind, remark in stated.hinted.items()]
    for claim in stated.claims if not words.grows else []:
        dimensions = {each["k"] for each in claim.meanings if "k" in each and each.get("n", n) == n}
        for kind, dimension in ("span", size), ("parity_check", n - size):
            named += [(kind, claim.remark.line, True)] * (dimension in dimensions)
    return {kind: line for kind, line, is_name in named if _could_be_matrix(words, choices, is_name)}


def matrix_kind(words: Spelled, stated: Stated, choices: Choices) -> str | None:
    """Return ``"span"`` or ``"parity_check"`` if the rows are such a matrix, or raise a doubt if they may be."""
    if chosen := next((kind for kind in AS_MATRIX if getattr(choices, kind)), None):
        _require_no_dual(chosen, stated, choices)
        return chosen
    kind = stated.matrix[0] if stated.matrix else None
    is_whole_code = len(words.rows) > words.rows.shape[1] and not words.rows.any(axis=1).all()
    if choices.span is False or (kind == "parity_check" and (is_whole_code or choices.parity_check is False)):
        return None
    if kind and stated.operation:
        anyway = Option(f"take the rows as {AS_MATRIX[kind].reading} without it", {kind: True})
        raise Doubt(f"{stated.operation[0]} on {place(stated.operation[1].line)} is not carried out", anyway)
    if not kind and (hints := _hints(words, stated, choices)):
        raise Doubt(f"by {place(min(hints.values()))}, the rows could be", *map(AS_MATRIX.__getitem__, hints), AS_WORDS)
    return kind


def echelon_hint(words: Spelled) -> str | None:
    """Return a reminder if the rows have the form of `[I|A]` or `[A|I]`, up to the order of the columns."""
    size, n = words.rows.shape
    units = words.rows[:, np.count_nonzero(words.rows, axis=0) == 1] if 2 < size < n and not words.grows else None
    if units is not None and units.any(axis=1).all():
        return "if the rows are a matrix, span=True reads their span, and parity_check=True the code that they check"
    return None


def linear_code(words: Spelled, kind: str, choices: Choices) -> tuple[Array, str]:
    """Return the linear code of a matrix, or its words of one weight if that is expected."""
    (size, n), q = words.rows.shape, len(words.alphabet)
    if q > 2 and not choices.q:
        fields = [each for each in range(q, 2 * q + 1) if prime_power(each)][:2]
        raise Doubt("the field of the matrix could be", *(Option(f"GF({each})", {"q": each}) for each in fields))
    if not prime_power(q):
        raise CodeFileError(f"a matrix needs a finite field, and there is none with {q} elements")
    if kind == "parity_check" and size > n and choices.layout is None and _rank(words) >= n:
        raise Doubt("these parity checks leave only the zero word", Option("read the columns", {"layout": "columns"}))
    if q == 2 and choices.one_weight and choices.w is None:
        raise Doubt(
            "a linear code has words of many weights: choose one with w=, or take all with BinaryCode.read",
            Option("take the rows as the words", {"span": False}),
        )
    how = f"the span of these {size}" if kind == "span" else f"the words that pass these {size} parity checks"
    rows = linear.words_of_matrix(words.rows, q, kind == "parity_check", choices.w)
    return rows, how + f", of weight {choices.w}" * (choices.w is not None)


def cyclic_modulus(stated: Stated) -> int | None:
    """Return the modulus of the shifts, if the file says that its rows are base blocks."""
    if not stated.base_blocks:
        return None
    where = f"{place(stated.base_blocks.line)} speaks of base blocks"
    if stated.group and not stated.moduli and stated.group.lower() != "cyclic":
        raise CodeFileError(f"{where}, but {stated.group} is no cyclic group; use from_orbits")
    moduli = stated.moduli or {(stated.value("n") or 0) * bool(stated.group or stated.are_differences)}
    if len(moduli) > 1 or not (modulus := moduli.pop()):
        raise CodeFileError(f"{where}, but names no modulus or several; write one as in 'Base blocks mod 13'")
    return modulus


def shifts(words: Spelled, modulus: int, stated: Stated) -> tuple[Spelled, Group]:
    """Return base blocks on all points, with infinity last, and the shift that keeps infinity in place."""
    finite = words.rows.shape[1] - words.fixed
    if finite > modulus:
        raise CodeFileError(f"the base blocks have {finite} points, more than the modulus {modulus}")
    rows = np.insert(words.rows, [finite] * (modulus - finite), 0, axis=1)
    if stated.are_differences and not stated.moduli and not stated.group:
        points = [np.flatnonzero(row[:modulus]) for row in rows]
        counts = Counter(x for block in points for x in ((block[:, None] - block) % modulus).ravel().tolist() if x)
        if len(set(counts.values())) > 1 or len(counts) < modulus - 1:
            raise CodeFileError(f"the differences modulo {modulus} are not equally frequent; name the group")
    return words._replace(rows=rows, grows=None), lambda n: [[*range(1, modulus), 0, *range(modulus, n)]]


def orbits(rows: Array, generators: Sequence[Isometry]) -> tuple[Array, str]:
    """Return the base words, followed by their other images. A repeated base word stays, to be named later."""
    images = orbit_union(rows, generators)[len(distinct(rows)) :]
    return np.concatenate([rows, images]), f"the orbits of these {len(rows)}"
