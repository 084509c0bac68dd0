"""Tables, and looking for new bounds, over q letters."""

import pickle
from fractions import Fraction

import pytest

from sage_cwsdp import Certificate, CertificateFolder, Code, CodeBound, InvalidCode, bound_table, improve
from sage_cwsdp.cell import Cell
from sage_cwsdp.tables.attempts import Attempts, worth
from sage_cwsdp.tables.baseline import follows_from, previous_bound
from sage_cwsdp.tables.propagation import propagate_in_folder


@pytest.fixture(scope="module")
def table():
    return bound_table([5, 6], [3, 4], q=[2, 3, 11], levels=["delsarte"], processes=1, cache=False)


def test_a_table_has_a_grid_and_a_curve_for_each_alphabet(table):
    assert not table.failures and table[CodeBound(5, 3, q=3)].bound == 18 and table[CodeBound(5, 3)].bound == 4
    assert table.to_csv().splitlines()[0].startswith("n,d,q,delsarte,bound")
    assert [line.split()[0] for line in repr(table.grid()).splitlines() if "d = 3" in line] == [
        "A(n,d)",
        "A_3(n,d)",
        "A_11(n,d)",
    ]
    assert "$A_{11}(n,d)$" in table.grid().to_latex()
    assert table.plot(d=3, q=3)._extra_kwds["title"] == "$A_3(n,3)$"
    with pytest.raises(ValueError, match=r"and q= among \[2, 3, 11\]"):
        table.plot(d=3)


def test_an_index_is_never_read_in_another_alphabet(table):
    with pytest.raises(KeyError, match="CodeBound"):
        table[5, 3]
    one = bound_table(5, 3, q=3, levels=[])
    assert one[5, 3].parameters == Cell(5, 3, q=3)
    with pytest.raises(KeyError, match=r"table\[n, d\]"):
        one[5, 3, 3]


def test_bad_ranges_are_named(tmp_path):
    for keywords, reason in ({"gc": 3, "q": 3}, "goes with q = 4"), ({"q": 1}, "q must be at least 2"):
        with pytest.raises(ValueError, match=reason):
            bound_table(6, 4, **keywords)
    with pytest.raises(ValueError, match="B5 is no level for q-ary"):
        bound_table(6, 4, q=3, levels="B5")
    with pytest.raises(ValueError, match="B5 is no level for q-ary"):
        improve(7, 3, q=3, stages=["A3", "B5"], folder=tmp_path)


def test_codes_of_any_letters_are_kept_with_a_saved_table(tmp_path):
    (tmp_path / "mine.txt").write_text("AAAA\nCCCC\nGGGG\nTTTT\n")
    table = bound_table(4, 4, q=[3, 4, 11], levels=[], codes=[tmp_path / "mine.txt"])
    assert [row.get("your_code") for row in pickle.loads(pickle.dumps(table)).rows()] == [None, 4, 4]
    with pytest.raises(InvalidCode, match="valid for no cell"):
        table.add_codes([Code(["ACGT", "ACGA"])])


def test_a_bound_passes_to_other_distances_and_alphabets(tmp_path):
    folder = CertificateFolder(tmp_path)
    folder.add(Certificate(Cell(7, 5, q=5), "delsarte", Fraction(125)))  # which gains nothing
    folder.add(source := CodeBound(6, 3, q=4).solve("delsarte").certificate)
    cells = [Cell(*cell[:2], q=cell[2]) for cell in ((6, 3, 4), (7, 3, 4), (7, 4, 4), (7, 5, 5))]
    propagate_in_folder([*cells, Cell(7, 4, 3)], folder)
    assert [folder.get(7, d, q=4).verify() for d in (3, 4)] == [4 * source.bound, source.bound]
    assert folder.get(7, 4, 3) is None


def test_the_previous_bound_has_all_that_follows_simply():
    known = {Cell(7, 5, q=5): 57, Cell(7, 4, 3): 7}
    derived = [follows_from(Cell(*cell[:2], q=cell[2]), known) for cell in ((8, 5, 5), (8, 6, 5), (7, 5, 6))]
    assert derived == [5 * 57, 57, 57 * 6**7 // 5**7]
    assert previous_bound(Cell(8, 4, q=4)) == 596  # A_4(7,3), which is below the cell's own figure
    assert previous_bound(Cell(6, 3, q=6)) <= CodeBound(6, 3, q=6).delsarte()


def test_four_words_are_tried_from_further_away_than_for_binary_codes():
    assert worth("B4", {"A3": 108}, 87, "q-ary") > 0 == worth("B4", {"A3": 108}, 87, "unrestricted")
    assert worth("A4", {"A3": 108}, 87, "q-ary") > 0 == worth("A4", {"A3": 108}, 87, "unrestricted")


def test_improve_keeps_its_work_and_the_log_grows_a_column_only_when_needed(tmp_path):
    Attempts(log := tmp_path / "attempts.csv").add(Cell(6, 4, 3), "A3", 4, 1)
    assert log.read_text() == "# sage_cwsdp attempts, version 2\nn,d,w,stage,bound,seconds\n6,4,3,A3,4,1.0\n"
    found = improve(6, [3, 4], q=4, folder=tmp_path, stages="A3", processes=1)
    assert (found.rows(), found.failed, CertificateFolder(tmp_path).get(6, 3, q=4).verify()) == ([], {}, 179)
    assert log.read_text().startswith("# sage_cwsdp attempts, version 3\nn,d,w,q,stage,bound,seconds\n6,4,3,,A3,4,1")
    assert Attempts(log).bounds(again=False) == {(6, 4, 3): {"A3": 4}, Cell(6, 3, q=4): {"A3": 179}}
