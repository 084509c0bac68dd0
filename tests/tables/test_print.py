"""Tables under assumptions, and tables for print."""

import pickle

import pytest
from helpers import CWSDP, run
from typesetting import compile_latex

from sage_cwsdp import BinaryCode, Certificate, CertificateFolder, CWBound, InvalidCode, bound_table, improve
from sage_cwsdp.data.published import published_cells
from sage_cwsdp.tables import sweep


@pytest.fixture(scope="module")
def assuming():
    return bound_table([22, 23], 10, [9], levels="A3", assume={(21, 10, 8): (21, "a 100% true_fact")}, cache=False)


def test_every_export_of_a_table_says_what_it_assumes(assuming):
    assert assuming[22, 10, 9].bound == 51 and assuming.rows()[0]["A3"] == "51 assuming"
    again = pickle.loads(pickle.dumps(assuming))
    texts = [repr(again), again.to_csv(), again.to_json(), again.to_latex(), again.to_markdown(), again._repr_html_()]
    assert all("assuming A(21,10,8)" in text for text in texts)
    assert not any(row["beats_published"] for row in again.rows() if "assuming" in row["method"])
    assert any(
        "assuming" in part._options.get("legend_label", "")
        for part in assuming.plot(w=9)
        if part._options.get("legend_label")
    )


def test_a_worker_may_not_assume_what_was_not_asked(assuming, monkeypatch):
    outcome = {"A3": {"result": assuming.cells[0].results["A3"].to_document()}}
    monkeypatch.setattr(sweep, "run_locally", lambda jobs, _: ((job, outcome) for job in jobs))
    table = bound_table(22, 10, 9, levels="A3", strengthen=True, processes=1)
    assert "its bound is conditional" in str(table.failures) and not table[22, 10, 9].assumptions


def test_improve_keeps_assumed_bounds_apart(assuming, monkeypatch, tmp_path):
    outcome = {"A3": {"result": assuming.cells[0].results["A3"].to_document()}}
    monkeypatch.setattr(sweep, "run_locally", lambda jobs, _: ((job, outcome) for job in jobs))
    monkeypatch.setattr("sage_cwsdp.tables.improve.previous_bound", lambda _: 100)
    monkeypatch.setattr("sage_cwsdp.tables.improve._quick_bound", lambda _: 100)
    found = improve(22, 10, 9, folder=tmp_path, stages="A3+", assume=assuming[22, 10, 9].assumptions)
    assert found.rows() == [] and found.assuming[0]["bound"] == 51 and "New only under assumptions" in repr(found)
    [path] = tmp_path.rglob("*.cert")
    assert path.parent.name.startswith("assuming-") and Certificate.load(path).assumptions
    assert CertificateFolder(tmp_path).get(22, 10, 9) is None and not (tmp_path / "attempts.csv").exists()


def test_the_grid_has_both_bounds_and_their_sources(monkeypatch):
    key = CWBound(13, 4, 3).parameters
    monkeypatch.setitem(published_cells(), key, published_cells()[key]._replace(lower=1))
    mine = CWBound(13, 4, 3).best_code()
    table = bound_table([13, 17], [4, 6], [3, 7], levels=[], codes=[mine])
    for grid in table.grid(), pickle.loads(pickle.dumps(table)).grid():
        rows = {(row["n"], row["d"], row["w"]): row for row in grid.rows()}
        assert rows[13, 4, 3]["lower_source"].startswith("your code") and rows[13, 4, 3]["lower"] == 26
        assert (rows[17, 6, 7]["upper"], rows[17, 6, 7]["upper_source"][:10]) == (206, "published:")
    mark = grid.marks["published: Brouwer's table"]
    assert f"]-206[{mark}]" in repr(grid) and f"\n{mark}: published: Brouwer's table (figures of Sep" in repr(grid)
    assert "A(n,4,w)" in repr(grid) and "A(n,6,w)" in repr(grid) and "206<sup>" in grid.to_markdown()
    assert "d = 6" in repr(bound_table([9, 10], [4, 6], unrestricted=True, levels=[]).grid())


def test_a_code_for_no_cell_is_refused():
    table = bound_table(6, 4, 3, levels=[])
    with pytest.raises(InvalidCode, match=r"code 2 is valid for no cell.*at distance 2"):
        table.add_codes([["111000"], ["111000", "110100"]])
    with pytest.raises(InvalidCode, match=r"code 1 is valid for no cell.*has length 3"):
        table.add_codes([["110"]])
    with pytest.raises(InvalidCode, match="its length is 3"):
        table.add_codes(BinaryCode(["110"]))
    assert table.cells[0].code is None


def test_a_plot_against_the_length():
    table = bound_table([9, 10, 11], 4, [3, 4], levels=[])
    assert list(table.plot(w=4)[0].xdata) == [9, 10, 11] and list(table.plot(n=9)[0].xdata) == [3, 4]
    with pytest.raises(ValueError, match="one of its weights"):
        table.plot(w=5)


def test_the_command(tmp_path):
    (tmp_path / "mine.txt").write_text("\n".join(CWBound(9, 4, 3).best_code()))
    words = "table 9 4 3 --levels johnson --grid --codes mine.txt --assume published --output grid.md"
    assert "12[a,b]" in run(*CWSDP, *words.split(), cwd=tmp_path).stdout
    assert "a: your code" in (tmp_path / "grid.md").read_text()


def test_a_code_that_refutes_an_assumption_is_an_error(monkeypatch):
    code = CWBound(13, 4, 3).best_code()
    monkeypatch.setattr("sage_cwsdp.solve.assumptions._require_possible", lambda _: None)  # as if the code were new
    false = {"levels": [], "assume": {(13, 4, 3): 25}}
    table = bound_table(13, 4, 3, **false)
    for use in (
        lambda: bound_table(13, 4, 3, codes=[code], **false),
        lambda: table.add_codes(code),
        table.grid,
        table.plot,
    ):
        with pytest.raises(ValueError, match=r"an assumption is false: a valid code of 26 words contradicts .* <= 25"):
            use()
    assert table.cells[0].code is None
    table.cells[0].code = code  # as version 0.1 could save it
    assert pickle.loads(pickle.dumps(table)).rows()[0]["your_code"] == 26


@pytest.mark.parametrize("wrong", [{"lower": 20, "upper": 25}, {"lower": 27, "upper": 30}])
def test_the_grid_leaves_out_a_published_figure_that_is_refuted(monkeypatch, wrong):
    cell = CWBound(13, 4, 3).parameters
    monkeypatch.setitem(published_cells(), cell, published_cells()[cell]._replace(**wrong))
    [row] = bound_table(13, 4, 3, levels=[]).grid().rows()
    assert row["lower"] == row["upper"] == 26


@pytest.fixture(scope="module")
def shown():
    source = "\u0418\u0432\u0430\u043d\u043e\u0432 & Erd\u0151s, <b> \\end{tabular} 5%"
    table, b = bound_table([33, 34], [10, 14], 8, levels=[], assume={(33, 10, 8): (200, source)}), CWBound(7, 4, 3)
    return [table, table.grid(), b.check(b.best_code(), level="delsarte")]


def test_show_sends_mathjax_only_formulas(shown):
    from sage.misc.html import html

    for thing in shown:
        assert html(thing, strict=True) == thing._repr_html_() and "<b>" not in thing._repr_html_()
    assert r"A(33,10,8) \le 200" in html(shown[0][33, 10, 8], strict=True)


def test_latex_compiles_in_text_and_in_the_formulas_of_view(shown, tmp_path):
    parts = [f"{thing.to_latex()}\n\n${thing._latex_()}$ \\[{thing._latex_()}\\]" for thing in shown]
    assert r"[U+0418]" in parts[0] and r"Erd{\H{o}}s" in parts[1]
    compile_latex("\n\n".join([r"\documentclass{article}\begin{document}", *parts, r"\end{document}"]), tmp_path)
