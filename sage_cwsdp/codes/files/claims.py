"""Hold the words of a file against the numbers that it states."""

from collections.abc import Mapping, Sequence
from math import comb
from typing import NamedTuple

import numpy as np

from ...model.arrays import Array
from ..distances import is_coset
from ..words import distinct
from .choices import Choices, Doubt, Option
from .spelling import Spelled
from .statements import Claim, Stated
from .table import place


class Facts(NamedTuple):
    """What the words show. Their weight ``w`` is ``None`` unless they are bits and have only one."""

    n: int
    size: int
    q: int
    largest: int  # of the letters that are used
    w: int | None

    @classmethod
    def of(cls, rows: Array, q: int) -> "Facts":
        """Return the facts on some words."""
        weights = np.count_nonzero(rows, axis=1)
        has_one_weight = q == 2 and weights.min() == weights.max()
        return cls(rows.shape[1], len(rows), q, int(rows.max(initial=0)), int(weights[0]) if has_one_weight else None)

    def bear_out(self, meaning: Mapping[str, int]) -> bool:
        """Return whether a meaning fits, but for its distance."""
        n, q, w = meaning.get("n", self.n), meaning.get("q", self.q), meaning.get("w", self.w)
        return (
            (n, w, meaning.get("M", self.size)) == (self.n, self.w, self.size)
            and q > self.largest
            and self.size >= meaning.get("least", 0)
            and ("k" not in meaning or q ** min(meaning["k"], 99) == self.size)
            and meaning.get("t", 0) <= meaning.get("w", n)
            and ("steiner" not in meaning or self.is_steiner_system(meaning["steiner"]))
        )

    def is_steiner_system(self, t: int) -> bool:
        """Return whether the words are as many as the blocks of a Steiner system of strength ``t``."""
        return self.w is not None and self.size * comb(self.w, t) == comb(self.n, t)

    def __str__(self) -> str:
        weight = f" and weight {self.w}" * (self.w is not None)
        return f"{self.size} word{'s' * (self.size != 1)} of length {self.n}{weight} over {self.q} letters"


class Limit(NamedTuple):
    """A distance or weight that a file states. Words that break it make an invalid code, and no unreadable file."""

    value: int
    source: str


def stated_length(words: Spelled, stated: Stated) -> Limit | None:
    """Return the length that the claims give to supports or numbers."""
    facts = Facts.of(words.rows, 2)
    for claim in stated.claims if words.grows else []:
        longer = [each for each in claim.meanings if each.get("n", 0) >= facts.n]
        fitting = [each for each in longer if facts._replace(n=each.get("n", 0)).bear_out(each)]
        if lengths := [each["n"] for each in (fitting if claim.meanings[1:] else claim.meanings) if "n" in each]:
            return Limit(min(lengths), str(claim))
    return None


def are_columns_meant(words: Spelled, stated: Stated, choices: Choices) -> bool:
    """Return whether the columns are the words, since the user or the stated length and size say so."""
    size, n = words.rows.shape
    options = Option("the columns", {"layout": "columns"}), Option("the rows", {"layout": "rows"})
    if choices.layout or words.grows:
        return choices.layout == "columns"
    if stated.transposed:
        raise Doubt(f"{place(stated.transposed.line)} transposes the matrix, so the words could be", *options)
    if size == n or stated.matrix or choices.span or choices.parity_check:
        return False
    if (stated.value("n"), stated.value("M")) == (size, n):
        return True
    has_shape = size < n and any({"n": size, "M": n} in claim.meanings for claim in stated.claims)
    if not (has_shape and Facts.of(words.rows.T, 2).w and len(distinct(words.rows.T)) == n):
        return False
    if choices.one_weight and not Facts.of(words.rows, 2).w:
        return True
    raise Doubt("by the first line, the words could be", *options)


def confirmed(
    rows: Array, given: Spelled, claims: Sequence[Claim], is_linear: bool, choices: Choices
) -> tuple[Limit | None, Limit | None]:
    """
    Return the distance and the weight that the claims ask for, or raise a doubt if the words do not bear one out.

    The ``rows`` may follow from those that are ``given``, as a code that ``is_linear`` or as its words of one weight.
    """
    q = len(given.alphabet)
    facts, own = Facts.of(rows, q), Facts.of(given.rows, q)
    distance, weight = None, None

    def is_part(meaning: Mapping[str, int]) -> bool:
        """Return whether the words are knowingly no more than one weight of the code, or the rows of its matrix."""
        is_matrix = meaning.get("k") in (own.size, own.n - own.size) and (choices.span is False or choices.one_weight)
        return choices.w is not None if is_linear else is_matrix

    def without_size(meaning: Mapping[str, int]) -> Mapping[str, int]:
        return {key: value for key, value in meaning.items() if key not in ("M", "k")}

    for claim in claims:
        meanings = [without_size(each) if is_part(each) else each for each in claim.meanings]
        if "w" in meanings[0] and (not meanings[1:] or (given.grows and claim.text[0] == "k")):
            weight, meanings = Limit(meanings[0]["w"], str(claim)), meanings[:1]
            borne = [each for each in meanings if facts._replace(w=weight.value).bear_out(each)]
        else:
            borne = [each for each in meanings if facts.bear_out(each) or (claim.may_count_rows and own.bear_out(each))]
        if not borne:
            raise Doubt(f"{claim}, but the file gives {facts}", *choices.leaving_out(claim.remark.line))
        if claim.text[0] == "[" and "k" in borne[0] and (rows.any(axis=1).all() or not is_coset(rows, q)):
            raise Doubt(f"{claim}, but the words are no linear code", *choices.leaving_out(claim.remark.line))
        if (d := min(each.get("d", 0) for each in borne)) > (distance.value if distance else 0):
            distance = Limit(d, str(claim))
    return distance, weight
