"""Collect the inequalities that a point violates, from the separators of all kinds."""

from ...model.arrays import Array
from ...model.block import Label
from ...model.inequalities.base import Facts
from ...model.program import Program
from .anticode import crowded_anticodes
from .count import crowded_types
from .degree import degree_cuts
from .integrality import integrality_cuts
from .letters import crowded_letters, fractional_letters
from .local import localising_cuts
from .shorten import crowded_markings
from .sphere import crowded_spheres

AROUND_EACH_CODE = (
    crowded_types,
    crowded_markings,
    crowded_anticodes,
    crowded_spheres,
)  # many, of which the worst are kept
OVER_THE_PROGRAM = (localising_cuts, integrality_cuts, degree_cuts)  # few, and all are kept
# The same two sorts, over more than two letters.
FOR_LETTERS = (crowded_types, crowded_letters), (fractional_letters,)

NEW_CUTS = 2500  # of the first sort, in one round
VIOLATION = 2e-3  # relative; smaller ones do not start another round
IDENTITY = 1e-12  # an inequality this tight holds at every point


def new_cuts(program: Program, facts: Facts, point: Array) -> tuple[Label, ...]:
    """Return the inequalities to add to a program whose optimum is ``point``, or none if all are nearly met."""
    present = set(program.cuts)
    around, overall = FOR_LETTERS if program.parameters.q > 2 else (AROUND_EACH_CODE, OVER_THE_PROGRAM)
    codes = [cells for codes in program.space.representatives[1:-1] for cells in codes]
    linear = [
        (violation, label)
        for cells in codes
        if point[facts.around(cells).base] > 0
        for separator in around
        for violation, label in separator(facts, cells, point)
        if abs(violation) > IDENTITY and label not in present
    ]
    others = [found for separator in overall for found in separator(facts, point) if found[1] not in present]
    found = sorted(linear, reverse=True)[:NEW_CUTS] + others
    if max((violation for violation, _ in found), default=0) < VIOLATION:
        return ()
    return tuple(dict.fromkeys(label for _, label in found))
