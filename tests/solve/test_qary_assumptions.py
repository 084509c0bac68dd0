"""Published figures and assumptions for codes over q letters."""

import pytest

from sage_cwsdp import CodeBound, CWBound, bound_table, known_facts, published
from sage_cwsdp.cell import Cell
from sage_cwsdp.data.published import published_qary_cells, read_data


def assuming(bounds, assume):
    certificate = bounds.solve("johnson", assume=assume).certificate
    return certificate.verify(), [fact.inequality() for fact in certificate.assumptions]


def test_the_published_figures_are_consistent_and_name_their_sources():
    cells = published_qary_cells()
    assert len(cells) == 172 and all(known.lower <= known.upper for known in cells.values())
    assert all(cells[Cell.from_row(row)].upper <= int(row["bound"]) for row in read_data("qary_programs.csv"))
    assert published(7, 5, q=5) == CodeBound(7, 5, q=5).published() != published(7, 5, 5)
    assert published(7, 5, q=5)[:3] == (57, 87, "claimed in owhs/code-table-improvements")
    assert published(7, 5, q=6) is None


@pytest.mark.parametrize(
    "assume", [{(7, 5): 87}, "A(7,5) <= 87", "A_5(7,5) <= 87", "A_{5}(7, 5) = 87 (a paper)", {CodeBound(7, 5, q=5): 87}]
)
def test_two_numbers_have_the_alphabet_of_the_cell(assume):
    assert assuming(CodeBound(8, 5, q=5), assume) == (435, ["A_5(7,5) <= 87"])


def test_another_alphabet_or_distance_may_be_named():
    assert assuming(CodeBound(8, 4, q=4), "A_4(7,3) <= 596") == (596, ["A_4(7,3) <= 596"])
    assert assuming(CodeBound(7, 5, q=6), "A_5(7,5) <= 57")[0] == 57 * 6**7 // 5**7


def test_published_bounds_serve_by_shortening_and_puncturing():
    assert assuming(CodeBound(8, 4, q=4), "published") == (596, ["A_4(7,3) <= 596"])
    assert assuming(CodeBound(17, 9, q=3), "published") == (3 * 451, ["A_3(16,9) <= 451"])


def test_binary_codes_and_the_others_use_none_of_each_others_facts():
    binary, others = ([fact for fact in known_facts() if (fact.parameters.q == 2) == own] for own in (True, False))
    b, small = CodeBound(8, 4, q=3), [fact for fact in binary if fact.parameters in ((8, 4), (8, 4, 3))]
    assert len(small) == 2 and assuming(b, small) == (b.johnson(), [])
    assert bound_table(8, 4, q=3, levels=[], assume=small)[8, 4].bound == b.johnson()
    assert assuming(CWBound(9, 4, 3), others[:3]) == (12, [])


@pytest.mark.parametrize(
    ("assume", "reason"),
    [
        ({(7, 5, 5): 87}, r"number of letters is not clear; write \(n, d\) for q = 5"),
        ("A(7,5,5) <= 87", "number of letters is not clear"),
        ("A_5(7,5,3) <= 87", r"must be A_5\(n,d\)"),
        ("A_1(7,5) <= 87", "q must be at least 2"),
        ({(6, 5): 24}, r"A_5\(6,5\) <= 24 is false"),
    ],
)
def test_an_unclear_or_false_assumption_is_refused(assume, reason):
    with pytest.raises(ValueError, match=reason):
        CodeBound(8, 5, q=5).johnson(assume=assume)


def test_a_table_of_several_alphabets_needs_them_named():
    with pytest.raises(ValueError, match="number of letters is not clear"):
        bound_table(8, 5, q=[4, 5], levels=[], assume={(7, 5): 87})
    table = bound_table(8, 5, q=[2, 5], levels=[], assume="A_5(7,5) <= 87")
    assert [result.bound for result in table] == [4, 435]


def test_the_later_claims_and_the_dates():
    assert (published(12, 7, q=4).lower, published(15, 4, 5).lower, published(32, 10, 7).upper) == (320, 243, 124)
    assert "November 2026" in published(12, 7, q=4).upper_source and "undated" in published(12, 3, q=4).upper_source


def test_a_list_of_known_facts_builds_no_codes(monkeypatch):
    monkeypatch.setattr("sage_cwsdp.solve.assumptions.code_size", lambda cell: pytest.fail(f"built a code for {cell}"))
    facts = [fact for fact in known_facts() if fact.source.startswith("published")]
    assert assuming(CWBound(19, 8, 9), facts) == (103, ["A(18,8,8) <= 49"])
