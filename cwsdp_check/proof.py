"""The check of one step: that its bound follows from the claims of its premises and cases, and its assumptions."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from math import floor, lcm
from typing import Any

from .conditions import Condition, read_condition
from .constraints import constraint, distribution, forbidden, require_quantities
from .counting import Counting
from .cover import require_cover
from .document import MIXED, Cell, Claim, Step
from .inequalities import Inequalities
from .johnson import Recursions
from .matrices import Duals, around_code, delsarte, fourier, naming, outside, scalar, triple
from .pairs import anchored, empty
from .portable import long_numbers
from .qary_blocks import qary_delsarte, qary_empty, qary_outside, qary_pair, qary_word
from .qary_inequalities import QaryInequalities
from .qary_recursions import QaryRecursions
from .qary_space import QarySpace, space_of
from .refusal import require
from .space import AnySpace, Orbit, Space, Terms

# For each level, the number of words of its variables, and its blocks. For A(n,d), fourier replaces empty.
LEVELS = {
    "delsarte": (2, {"delsarte"}),
    "A3": (3, {"delsarte", "word"}),
    "schrijver": (3, {"delsarte", "word", "outside", "triple"}),
    "B4": (4, {"delsarte", "word", "pair"}),
    "pairs": (4, {"empty"}),
    "A4": (4, {"empty", "pair"}),
    "B5": (5, {"empty", "pair", "three"}),
    "A5": (5, {"empty", "three", "anchored"}),
    "A5b": (5, {"empty", "pair", "three", "anchored"}),
}
PARTIAL = re.compile(r"A5b(0|[1-9][0-9]*)")
BLOCKS: dict[str, Callable[[Any, Duals], Terms]] = {
    "delsarte": delsarte,
    "word": around_code,
    "pair": around_code,
    "three": around_code,
    "outside": outside,
    "triple": triple,
    "fourier": fourier,
    "empty": empty,
    "anchored": anchored,
}
QARY_BLOCKS: dict[str, Callable[[Any, Duals], Terms]] = {
    "delsarte": qary_delsarte,
    "word": qary_word,
    "pair": qary_pair,
    "outside": qary_outside,
    "triple": triple,
    "empty": qary_empty,
}
SPLITTING_ORDER = 4  # the most commuting symmetries of three words; one_word.py divides by their number


@long_numbers()
def verify(step: Step) -> None:
    """Raise ValueError unless the step is a proof."""
    cell = step.claim.cell.reduced()
    given = [*step.premises, *(assumed.claim for assumed in step.assumptions)]
    conditions = list(map(read_condition, step.constraints))
    require_quantities(space_of(cell), (condition.form for condition in conditions))
    require(floor(step.upper) == step.claim.bound, "the stated bound is not the floor of the stated value")
    require(bool(step.cases) == (step.level == "cases"), "the level cases needs a case, and no other level has any")
    if step.cases:
        verify_cases(step, conditions, given)
        return
    if step.level == "johnson":
        require(not step.blocks and not step.cuts, "the level johnson has no blocks")
        bound = by_recursions(cell, given)
        require(bound <= step.claim.bound, f"the recursions and premises give only {bound}")
        return

    space = space_of(cell, forbidden(space_of(cell), conditions))
    words, kinds = level(step, space)
    inequalities = added_inequalities(space, given, words)
    require_labels(step, kinds, inequalities)
    value = dual_value(step, space, kinds, conditions, inequalities)
    proved = discharged(max(value, Fraction(0)), inequalities.at_most, inequalities.exactly, bool(conditions))
    require(proved == step.upper, f"the stated value is not the proved one, whose floor is {floor(proved)}")


def by_recursions(cell: Cell, given: list[Claim]) -> int:
    if not cell.is_binary:
        return QaryRecursions(cell, given).profile(*cell.profile())
    return Recursions(cell.d, given).code(cell.n, cell.w)


def added_inequalities(space: Space | QarySpace, given: list[Claim], words: int) -> Counting:
    if isinstance(space, QarySpace):
        return QaryInequalities(space, QaryRecursions(space.cell, given), words)
    return Inequalities(space, Recursions(space.d, given), words)


def verify_cases(step: Step, conditions: list[Condition], given: list[Claim]) -> None:
    cell = step.claim.cell.reduced()
    require(not step.blocks and not step.cuts, "the level cases has no blocks")
    for case in step.cases:
        require(case.cell.reduced() == cell, f"a case is about {case.cell}, not {step.claim.cell}")
    largest = max(case.upper for case in step.cases)
    require(step.upper == largest, f"the stated value is not the largest of a case, whose floor is {floor(largest)}")
    most = max(1, by_recursions(cell, given))  # false assumptions can give 0
    gap = f"the cases do not cover all codes of at most {most} words"
    require_cover(space_of(cell), conditions, [case.constraints for case in step.cases], most, gap)


def level(step: Step, space: AnySpace) -> tuple[int, set[str]]:
    """Return the level's entry of LEVELS, if the space has that level."""
    partial = PARTIAL.fullmatch(step.level)
    require(partial or step.level in LEVELS.keys() - {"A5b"}, f"unknown level {step.level}")
    words, kinds = LEVELS["A5b" if partial else step.level]
    if name := space.cell.space:
        has_level = step.level in ("delsarte", "A3", "B4") or (step.level, name) == ("A4", MIXED)
        require(has_level, f"the space {name!r} has no level {step.level}")
    if not space.cell.is_binary:
        require(kinds <= QARY_BLOCKS.keys(), f"the level {step.level} is only for binary codes")
        return words, kinds
    require(space.w is None or "anchored" not in kinds, f"the level {step.level} is only for A(n,d)")
    return words, {"fourier" if kind == "empty" and space.w is None else kind for kind in kinds}


def require_labels(step: Step, kinds: set[str], inequalities: Counting) -> None:
    """The step may have only blocks of these kinds, of its constraints and of its cuts."""
    partial = PARTIAL.fullmatch(step.level)
    labels, cuts = {block.label for block in step.blocks}, set(step.cuts)
    require(len(labels) == len(step.blocks), "a block is given twice")
    for label in step.cuts:
        require(label[0] in inequalities.kinds, f"unknown inequality {list(label)} for {step.claim.cell}")
        require(label in labels or label[0] == "local", f"the inequality {list(label)} has no block")
    for label, *_ in step.blocks:
        too_deep = partial and label[0] == "anchored" and sum(label[2:]) > int(partial[1])
        known = label in cuts or label[0] == "constraint" or (label[0] in kinds and not too_deep)
        require(known, f"block {list(label)} belongs neither to the level {step.level} nor to the cuts")


def dual_value(
    step: Step, space: AnySpace, kinds: set[str], conditions: list[Condition], inequalities: Counting
) -> Fraction:
    """Return r_0, if the objective plus the sum of the <Z, F(y)> is r_0 plus a sum of r_u y_u with all r_u <= 0."""
    denominator = SPLITTING_ORDER * lcm(*(block.scale.denominator for block in step.blocks))
    shift = -min([0, *(e for block in step.blocks for e in block.exponents)])
    unit = denominator * 4**shift
    form: dict[Orbit, int] = defaultdict(int)  # unit times the r_u

    def add(terms: Terms, factor: int = 1) -> None:
        for orbit, coefficient in terms:
            form[orbit] += factor * coefficient

    if "delsarte" in kinds:  # y is divided by y(v), and the size of the code is the sum of the A_i
        constant = space.word
        add(distribution(space, dict.fromkeys(range(space.n + 1), 1)), unit)
    else:
        constant = space.empty
        form[space.word] = unit * space.words

    duals: dict[str, Duals] = defaultdict(dict)
    for block in step.blocks:
        duals[block.label[0]][block.label] = block.dual(denominator, shift)
    for kind, blocks in duals.items():
        if kind in kinds:
            add((BLOCKS if space.cell.is_binary else QARY_BLOCKS)[kind](space, blocks))
        elif kind == "local" and isinstance(inequalities, Inequalities):
            add(inequalities.local(blocks))
        else:
            for label, dual in blocks.items():
                with naming(label):
                    if kind == "constraint":
                        add(constraint(space, conditions, label[1:], inequalities.words), scalar(dual))
                    else:
                        add(inequalities.linear(label), scalar(dual))

    form.pop(None, None)
    value = Fraction(form.pop(constant, 0), unit)
    for orbit, coefficient in form.items():
        if coefficient > 0:
            raise ValueError(f"a dual inequality fails, for the orbit {orbit}")
    return value


def discharged(value: Fraction, at_most: set[int], exactly: set[int], conditional: bool) -> Fraction:
    """Return the bound on all codes, given one on the codes whose size is at most, and exactly, all those numbers."""
    if not at_most and not exactly:
        return value
    size = min(at_most | exactly)
    require(not conditional, "a size is assumed under constraints, which a subcode need not satisfy")
    require(exactly <= {size}, "the parity inequalities must all assume the least of the assumed sizes")
    require(value < size, f"the assumed size {size} is not refuted")
    # Now size >= 1, and no code has that many words. Smaller codes satisfy the kind size, but not the kind parity.
    return max(value, Fraction(size - 1)) if exactly else value
