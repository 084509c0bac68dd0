"""Tables and improve over mixed alphabets, a weight over q letters, a GC content and two weights."""

import pickle

import pytest

from sage_cwsdp import CodeBound, CWBound, bound_table, improve
from sage_cwsdp.tables.attempts import Attempts
from sage_cwsdp.tables.baseline import previous_bound

TWO_WEIGHTS = [CWBound((4, 5), 4, (2, 2)), CWBound((5, 5), 4, (2, 2))]


@pytest.mark.parametrize(
    ("arguments", "keywords", "count", "one", "title"),
    [
        (([4, 5], 3), {"mixed": (2, 3)}, 7, CodeBound(5, 3, q=[3, 2, 2, 3, 2]), "A(n,d,q=2xm+3x2)"),
        ((5, 3, [2, 3]), {"q": 3}, 2, CodeBound(5, 3, 3, q=3), "A_3(n,3,w)"),
        ((4, 3), {"gc": [1, 2, 5]}, 2, CodeBound(4, 3, gc=2), "A_4(n,d,gc=2)"),
        ((TWO_WEIGHTS,), {}, 2, TWO_WEIGHTS[0], "A(m+5,d,2+2)"),
    ],
)
def test_a_table_has_each_cell_once(arguments, keywords, count, one, title):
    table = bound_table(*arguments, levels="delsarte", processes=1, **keywords)
    assert len(table) == count and not table.failures
    assert one.lower_bound() <= table[one].bound <= min(one.johnson(), one.delsarte())
    assert pickle.loads(pickle.dumps(table)).to_csv() == table.to_csv()
    sheets = table.grid().sheets()
    assert sum(len(sheet.entries) for sheet in sheets) == count and title in [sheet.title for sheet in sheets]


def test_the_log_gives_the_cells_back(tmp_path):
    cells = [own.parameters for own in (TWO_WEIGHTS[0], CodeBound(3, 2, q=[2, 2, 3]), CodeBound(4, 3, gc=2))]
    attempts = Attempts(tmp_path / "attempts.csv")
    for cell in cells:
        attempts.add(cell, "A3", 12, 0.1)
    assert list(attempts.bounds(again=True)) == cells and "version 4" in attempts.path.read_text()


def test_improve_plans_against_the_published_bound():
    assert previous_bound(CodeBound(12, 5, q=[2] * 11 + [3]).parameters) == 43
    rows = improve([CodeBound(12, 5, q=[2] * 11 + [3])], plan=True).rows()
    assert [(row["q"], row["stage"]) for row in rows][:1] == [("2x11+3x1", "A3")]
