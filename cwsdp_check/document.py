"""The syntax of a certificate and of a range. Nothing here decides whether it is a proof."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from math import prod
from operator import mul
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from .conditions import RATIO, read_condition, read_form
from .files import unpacked
from .portable import zip
from .refusal import CannotCheck, require

MAX_LENGTH = 254  # with a parity bit, an exponent of tableaux.py still fits its byte
MAX_LETTERS, MAX_QARY_LENGTH, MAX_QARY_BITS = 256, 64, 240  # for q, n and q^n, as in docs/formats.md
MAX_PARTS, MAX_PAIR_ORBITS = 8, 10**5  # for mixed alphabets, likewise
MAX_EXPONENT = 4096  # beyond the range of the doubles from which a factor is rounded
FIELDS = {"format", "version", "n", "d", "level", "upper", "bound", "constraints", "cuts", "premises", "blocks"}
RANGE_FIELDS = {"format", "version", "n", "d", "size", "form", "constraints", "lower", "upper", "certificates"}
MIXED, WEIGHT, GC, DOUBLY = "mixed", "q-ary constant weight", "GC content", "doubly constant weight"
CLASS_FIELDS = {MIXED: {"q"}, WEIGHT: {"w", "q"}, GC: {"q", "gc"}, DOUBLY: {"w"}}
SPACE_FIELDS = {"constant weight": {"w"}, "unrestricted": set(), "q-ary": {"q"}, **CLASS_FIELDS}
MAX_SOURCE = 500  # characters, as in docs/formats.md

Label = tuple[Any, ...]  # a name, and then integers
Matrix = list[list[int]]  # symmetric; row a holds the entries (a, 0), ..., (a, a)
Region = tuple[tuple[int, int], ...]  # for each class, its number of letters and at how many points a word uses them


def points_in(region: Region) -> int:
    return sum(c for _, c in region)


def alphabets_of(profile: Iterable[Region]) -> list[int]:
    """The number of letters at each point."""
    return [sum(letters for letters, _ in region) for region in profile for _ in range(points_in(region))]


def free_profile(alphabets: Iterable[int]) -> tuple[Region, ...]:
    """One region for each run of equal alphabets."""
    return tuple(((q, len(list(run))),) for q, run in groupby(alphabets))


class Cell(NamedTuple):
    n: int  # the whole length
    d: int
    w: int | None  # the whole weight, if the space has one
    q: int = 2  # the largest alphabet
    space: str = ""  # only the spaces over classes of letters have a name here,
    parts: tuple[Region, ...] = ()  # and parts

    @property
    def is_binary(self) -> bool:
        """Whether it is A(n,d) or A(n,d,w)."""
        return self.q == 2 and not self.space

    def profile(self) -> tuple[Region, ...]:
        return self.parts or (((self.q, self.n),) if self.w is None else ((1, self.n - self.w), (1, self.w)),)

    def __str__(self) -> str:
        arguments, letters = self.names()
        if self.space == GC:
            return f"A_4({','.join(arguments)},gc={self.parts[0][1][1]})"
        return f"A{letters and '_'}{letters}({','.join(arguments)})"

    def names(self) -> tuple[list[str], str]:
        """The texts for n, d and w, and that for the letters."""
        numbers = [[self.n], [self.d], [] if self.w is None else [self.w]]
        if self.space == DOUBLY:
            numbers[::2] = list(map(points_in, self.parts)), [w for _, (_, w) in self.parts]
        letters = "" if self.q == 2 else str(self.q)
        if self.space == MIXED:
            letters = "+".join(f"{q}x{n}" for ((q, n),) in self.parts)
        return ["+".join(map(str, some)) for some in numbers if some], letters

    def file_name(self) -> str:
        arguments, letters = self.names()
        content = f"-gc{self.parts[0][1][1]}" if self.space == GC else ""
        return f"{'-'.join(arguments)}{letters and '-q'}{letters}{content}.cert"

    def reduced(self) -> Cell:
        """Return the programs' parameters, which have the same largest code."""
        n, d, w, parts = self.n, max(self.d, 1), self.w, self.parts
        if self.space == MIXED:
            parts = free_profile(sorted(alphabets_of(parts)))
        elif self.space in (GC, DOUBLY):  # the two classes are equally large, so they may change places
            lighter = (tuple(sorted(part, reverse=True)) for part in parts)
            parts = tuple(sorted(lighter, key=lambda part: (points_in(part), part)))
        if self.q > 2 or self.space == MIXED:
            return self._replace(d=min(d, n + 1, d if w is None else 2 * w + 1), parts=parts)
        if w is None:
            n += d % 2
            return Cell(n, min(d + d % 2, n + 2 - n % 2), None)
        w = sum(min(c for _, c in part) for part in self.profile())
        return self._replace(d=min(d + d % 2, 2 * w + 2), w=w, parts=parts)


class Claim(NamedTuple):
    cell: Cell
    bound: int


class Assumption(NamedTuple):
    claim: Claim
    source: str

    def __str__(self) -> str:
        return f"{self.claim.cell} <= {self.claim.bound} ({printable(self.source)})"


class Case(NamedTuple):
    """What one of the cases of a certificate claims."""

    cell: Cell
    upper: Fraction
    constraints: tuple[str, ...]


class Block(NamedTuple):
    label: Label
    scale: Fraction
    exponents: tuple[int, ...]
    columns: tuple[tuple[int, ...], ...]

    def dual(self, denominator: int, shift: int) -> Matrix:
        """Return scale * L * L^T, times denominator * 4^shift, which the caller chooses to make it whole."""
        scale = self.scale * denominator
        require(scale.denominator == 1, "the common denominator is wrong")
        columns = [(0,) * (len(self.exponents) - len(column)) + column for column in self.columns]
        rows = [[column[r] << (e + shift) for column in columns] for r, e in enumerate(self.exponents)]
        return [[scale.numerator * sum(map(mul, x, y)) for y in rows[: a + 1]] for a, x in enumerate(rows)]


@dataclass(frozen=True)
class Step:
    """One certificate, with only the claims of its premises and cases."""

    claim: Claim
    level: str
    upper: Fraction
    constraints: tuple[str, ...]
    cuts: tuple[Label, ...]
    premises: tuple[Claim, ...]
    blocks: tuple[Block, ...]
    assumptions: tuple[Assumption, ...] = ()
    cases: tuple[Case, ...] = ()
    is_part: bool = False  # whether it is a case, or proves a limit of a range

    def statement(self) -> str:
        cell, bound = self.claim
        scope = f" only for {codes_with(cell, self.constraints)}" if self.constraints else ""
        return f"{cell} <= {bound}{scope}{assuming(self.assumptions)}"


@dataclass(frozen=True)
class Range:
    """Limits on a form, for the codes of one size."""

    cell: Cell
    size: int
    form: str
    constraints: tuple[str, ...]
    lower: Fraction
    upper: Fraction
    certificates: tuple[Step, ...]  # for the lower limit, and for the upper

    def statement(self) -> str:
        codes = codes_with(self.cell, self.constraints, self.form)
        limits = f"{self.lower} <= {self.form} <= {self.upper}"
        none = ", so there are none" if self.lower > self.upper else ""
        assumed = assuming(assumption for proof in self.certificates for assumption in proof.assumptions)
        return f"{limits} in {self.cell}, for {codes} that have exactly {self.size} words{none}{assumed}"


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def assuming(assumptions: Iterable[Assumption]) -> str:
    """The end of every statement that rests on assumptions."""
    names = dict.fromkeys(map(str, assumptions))
    return f", assuming {' and '.join(names)}" if names else ""


def codes_with(cell: Cell, constraints: tuple[str, ...], form: str = "") -> str:
    """Name the codes that some constraints and a form speak of, which have the programs' parameters."""
    n, _, w, *_ = cell.reduced()
    codes = f"even codes of length {n}" if w is None and cell.is_binary else "codes"
    if w != cell.w and any("Y" in text for text in (*constraints, form)):  # complementing changes no other quantity
        codes = f"codes, complemented to weight {w},"
    return f"{codes} with {' and '.join(constraints)}" if constraints else codes


def read(path: Path, content: bytes | None = None) -> Any:
    """Return the JSON in a file, if it has no floats and no repeated keys. The caller may have its content."""

    def no_float(text: str) -> NoReturn:
        raise ValueError(f"the number {text} is not an integer")

    def no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "a field is given twice")
        return dict(pairs)

    text = unpacked(path) if content is None else content
    try:
        return json.loads(text, parse_float=no_float, parse_constant=no_float, object_pairs_hook=no_repeats)
    except (json.JSONDecodeError, UnicodeDecodeError) as error:
        raise ValueError(f"the file is damaged, or is no certificate: {error}") from None


def fields(data: Any, names: set[str], what: str) -> None:
    require(type(data) is dict, f"{what} must be a JSON object")
    require(names <= set(data), f"{what} lacks the fields {sorted(names - set(data))}")
    require(names == set(data), f"{what} has the unknown fields {sorted(set(data) - names)}")


def listed(data: Any, kind: type, what: str) -> tuple[Any, ...]:
    require(type(data) is list and set(map(type, data)) <= {kind}, f"{what} must be a list of {kind.__name__}")
    return tuple(data)


def fraction(text: Any, what: str) -> Fraction:
    require(type(text) is str and re.fullmatch(RATIO, text), f"{what} must be a fraction p/q >= 0")
    return Fraction(text)


def label(data: list[Any]) -> Label:
    require(data and type(data[0]) is str, "a label must start with a name")
    return (data[0], *listed(data[1:], int, f"the rest of the label {data}"))


def block(data: Any) -> Block:
    fields(data, {"label", "scale", "exponents", "columns"}, "a block")
    require(type(data["label"]) is list, "a label must be a list")
    name = label(data["label"])
    exponents = listed(data["exponents"], int, "the exponents")
    columns = tuple(listed(column, int, "a column") for column in listed(data["columns"], list, "the columns"))
    require(all(abs(e) <= MAX_EXPONENT for e in exponents), f"block {list(name)} has a huge exponent")
    require(all(len(column) <= len(exponents) for column in columns), f"block {list(name)} has too long a column")
    return Block(name, fraction(data["scale"], "a scale"), exponents, columns)


def named_cell(data: dict[str, Any]) -> Cell:
    """Read the cell from an object that has the fields of its space."""
    space = data["space"] if data.get("space") in CLASS_FIELDS else ""
    lengths, weights = ([data["n"]], [data.get("w", data.get("gc", 0))]) if space != DOUBLY else (data["n"], data["w"])
    lengths, weights, (d,) = (listed(some, int, "n, d and w") for some in (lengths, weights, [data["d"]]))
    require(space != DOUBLY or len(lengths) == len(weights) == 2, "n and w must have two numbers each")
    sizes = list(zip(lengths, weights, strict=True))
    require(all(0 <= w <= n for n, w in sizes) and d >= 0, "a cell needs 0 <= w <= n and d >= 0, and gc is like w")
    require(space not in (MIXED, DOUBLY) or min(lengths) > 0, "n must be positive")
    n, q = sum(lengths), data.get("q", 2)
    if n > MAX_LENGTH:
        raise CannotCheck(f"the length {n} is above this checker's limit of {MAX_LENGTH}")
    if space == MIXED:
        require(len(listed(q, int, "q")) == n and min(q) >= 2, f"q must list {n} alphabets of at least 2 letters")
        cell = Cell(n, d, None, max(q), space, free_profile(q))
        if len(set(q)) > MAX_PARTS or prod(q.count(p) + 1 for p in set(q)) > MAX_PAIR_ORBITS:
            limits = f"{MAX_PARTS} alphabets and {MAX_PAIR_ORBITS:,} orbits of pairs"
            raise CannotCheck(f"{cell} is beyond this checker's limits of {limits}")
    else:
        require("q" not in data or (type(q) is int and q >= 3), "a q-ary cell needs an integer q >= 3")
        require(space != GC or q == 4, "GC content needs q = 4")
        first = 2 if space == GC else 1
        parts = tuple(((first, length - w), (q - first, w)) for length, w in sizes if space)
        cell = Cell(n, d, sum(weights) if "w" in data else None, q, space, parts)
    too_large = cell.q > MAX_LETTERS or n > MAX_QARY_LENGTH or prod(alphabets_of(cell.profile())) > 2**MAX_QARY_BITS
    if too_large and not cell.is_binary:
        limits = f"q <= {MAX_LETTERS}, n <= {MAX_QARY_LENGTH} and q^n <= 2^{MAX_QARY_BITS}"
        raise CannotCheck(f"{cell} is beyond this checker's limits of {limits}")
    return cell


def claim(data: dict[str, Any]) -> Claim:
    require(type(data["bound"]) is int, "a bound must be an integer")
    return Claim(named_cell(data), data["bound"])


def cell_fields(data: dict[str, Any], names_space: bool) -> set[str]:
    space = data.get("space", "constant weight")
    require(type(space) is str and space in SPACE_FIELDS, f"unknown space {space}")
    return ({"space"} if names_space else set()) | SPACE_FIELDS[space]


def citation(data: dict[str, Any], version: int) -> Claim:
    fields(data, {"n", "d", "bound"} | cell_fields(data, version >= 3), f"a citation in version {version}")
    return claim(data)


def is_citation(premise: dict[str, Any]) -> bool:
    return "format" not in premise


def assumption(data: dict[str, Any]) -> Assumption:
    fields(data, {"n", "d", "bound", "source"} | cell_fields(data, True), "an assumption")
    assumed, source = claim(data), data["source"]
    require(assumed.bound >= 1, "an assumed bound must be at least 1")
    is_line = type(source) is str and source.splitlines() == [source] and len(source) <= MAX_SOURCE
    require(is_line, f"the source of an assumption must be one line of 1 to {MAX_SOURCE} characters")
    return Assumption(assumed, source)


def known_version(data: dict[str, Any], latest: int) -> int:
    version = data.get("version", "none")
    require(type(version) is int and version >= 1, f"unknown version {version}")
    if version > latest:
        raise CannotCheck(f"unknown version {version}, which needs a newer checker")
    return int(version)


def header(data: Any) -> Claim:
    """Return what a certificate claims, if it has the fields of its version."""
    require(type(data) is dict and data.get("format") == "sage_cwsdp certificate", "this is not a certificate")
    version = known_version(data, 6)
    added = {"assumptions", "cases"} if version >= 4 else set()
    fields(data, FIELDS | added | cell_fields(data, version >= 3), f"a certificate of version {version}")
    return claim(data)


def constraint_texts(data: dict[str, Any], version: int) -> tuple[str, ...]:
    texts = listed(data["constraints"], str, "the constraints")
    for text in texts:
        is_new = read_condition(text).needs_version_4()
        require(version >= 4 or not is_new, f"cannot read the constraint {text!r}, which needs version 4")
    return texts


def case_claim(data: dict[str, Any]) -> Case:
    return Case(header(data).cell, fraction(data["upper"], "the field upper"), constraint_texts(data, data["version"]))


def step(data: Any, is_part: bool = False) -> Step:
    own, version = header(data), data["version"]
    require(type(data["level"]) is str, "the level must be a name")
    premises = listed(data["premises"], dict, "the premises")
    claims = tuple(citation(premise, version) if is_citation(premise) else header(premise) for premise in premises)
    require(version >= 2 or not any(map(is_citation, premises)), "a citation needs version 2")
    require(version >= 3 or all(cell.w is not None for cell, _ in claims), "a premise on A(n,d) needs version 3")
    has_new = any(premise.get("assumptions") or premise.get("cases") for premise in premises)
    require(version >= 4 or not has_new, "a premise with assumptions or cases needs version 4")
    assumptions, cases = (listed(data.get(name, []), dict, f"the {name}") for name in ("assumptions", "cases"))
    parts = data, *premises, *assumptions, *cases
    has_classes = any(str(part.get("space")) in CLASS_FIELDS for part in parts)
    require(version >= 6 or not has_classes, "a cell over classes of letters needs version 6")
    require(version >= 5 or all("q" not in part for part in parts), "a q-ary cell needs version 5")
    require(version >= 5 or all(part.get("level") != "pairs" for part in parts), "the level pairs needs version 5")
    cuts = tuple(map(label, listed(data["cuts"], list, "the cuts")))
    has_parity = not own.cell.is_binary and any(cut[0] == "parity" for cut in cuts)
    require(version >= 6 or not has_parity, "the inequality parity over q letters needs version 6")
    return Step(
        own,
        data["level"],
        fraction(data["upper"], "the field upper"),
        constraint_texts(data, version),
        cuts,
        claims,
        tuple(map(block, listed(data["blocks"], dict, "the blocks"))),
        tuple(map(assumption, assumptions)),
        tuple(map(case_claim, cases)),
        is_part,
    )


def is_range(data: Any) -> bool:
    return type(data) is dict and data.get("format") == "sage_cwsdp range"


def range_claim(data: dict[str, Any]) -> Range:
    known_version(data, 1)
    fields(data, RANGE_FIELDS | cell_fields(data, True), "a range")
    require(type(data["size"]) is int and data["size"] >= 1, "the size must be an integer of at least 1")
    form, *limits = listed([data["form"], data["lower"], data["upper"]], str, "the form and the limits")
    read_form(form)
    require(all(re.fullmatch(f"-?{RATIO}", limit) for limit in limits), "a limit must be a fraction p/q")
    lower, upper = map(Fraction, limits)
    proofs = tuple(step(proof, is_part=True) for proof in listed(data["certificates"], dict, "the certificates"))
    require(len(proofs) == 2, "a range needs two certificates")
    return Range(named_cell(data), data["size"], form, constraint_texts(data, 4), lower, upper, proofs)
