"""The search for a missed point, against trying every choice of one failure from each case."""

from itertools import product

from hypothesis import given
from hypothesis import strategies as st
from sage.all import QQ, Polyhedron

from sage_cwsdp import CWBound
from sage_cwsdp.model.constraints import parse_constraints
from sage_cwsdp.proof.cover import missed_point

CELL, MOST_WORDS = CWBound(17, 6, 7).parameters, 3
QUANTITIES = 6, 8, "T6_6_6"  # A4 is zero in this cell
CONDITION = st.builds(
    "{}*A4 + {}*A6 + {}*A8 + {}*T[6,6,6] {} {}".format,
    st.sampled_from([0, 0, 1]),
    st.integers(-2, 2),
    st.sampled_from([0, 0, 1, -1]),  # so that many conditions are parallel
    st.sampled_from([0, 0, 0, 1]),
    st.sampled_from(["<=", "<", "==", "!=", ">", ">="]),
    st.integers(-1, 3),
)
CONDITIONS = st.lists(CONDITION, max_size=2).map(lambda texts: parse_constraints(texts, 17))


def is_empty(closed_conditions):
    rows = [[0, *(int(one == other) for other in QUANTITIES)] for one in QUANTITIES]
    for condition in closed_conditions:
        rows += [[limit, *(-form.get(q, 0) for q in QUANTITIES)] for form, limit in condition.inequalities()]
    return Polyhedron(ieqs=rows, base_ring=QQ).is_empty()


@given(CONDITIONS, st.lists(CONDITIONS.filter(bool), max_size=4))
def test_a_point_is_missed_just_if_some_choice_of_failures_has_one(conditions, cases):
    ways = [condition.closed(MOST_WORDS) for condition in conditions]
    ways += [[way for condition in case for way in condition.negated().closed(MOST_WORDS)] for case in cases]
    missed = missed_point(CELL, MOST_WORDS, conditions, cases)
    assert (missed is None) == all(map(is_empty, product(*ways)))
    assert missed is None or all(any(way.holds_for(missed) for way in choices) for choices in ways)


def test_a_case_without_conditions_covers_every_code():
    assert missed_point(CELL, MOST_WORDS, (), [parse_constraints("A6 == 1", 17), ()]) is None
