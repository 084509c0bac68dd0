"""Tables on a printed page, as a site, and as a bundle."""

import os
import random
import re
import shutil
import sys
from urllib.parse import unquote

import pytest
from helpers import run
from typesetting import compile_latex

from sage_cwsdp import BinaryCode, Certificate, CodeBound, CWBound, InvalidCertificate, bound_table
from sage_cwsdp.cell import Cell
from sage_cwsdp.cli import main
from sage_cwsdp.codes.constructions import best
from sage_cwsdp.data.published import all_published_cells, published_cells
from sage_cwsdp.support.render import render
from sage_cwsdp.tables import site
from sage_cwsdp.tables.grid import Entry, Grid
from sage_cwsdp.tables.sources import Figure, Source, listed_sizes, published_figure

HOSTILE = '<script>document.title="x"</script> {{ 7*7 }} $x$ [@Pol2019] "><img src=x> & \\input{x} 5%'


def article(*parts, size="10pt"):
    return "\n\n".join([rf"\documentclass[{size}]{{article}}\begin{{document}}", *parts, r"\end{document}"])


@pytest.fixture(scope="module")
def table():
    mine = BinaryCode(list(CWBound(10, 4, 3).best_code()))
    mine.construction = HOSTILE
    assume = {(12, 4, 5): (80, HOSTILE)}
    return bound_table([10, 12], 4, [3, 5], levels=["delsarte"], codes=[mine], assume=assume, processes=1, cache=False)


@pytest.fixture(scope="module")
def index(table, tmp_path_factory):
    return table.publish(tmp_path_factory.mktemp("site") / "new" / "folder", title=HOSTILE)


@pytest.mark.parametrize("size", ["10pt", pytest.param("12pt", marks=pytest.mark.slow)])
def test_tables_fit_the_page(table, shipped_records, size, tmp_path):
    wide = bound_table(range(20, 29), 10, levels=[])
    generator, parts = random.Random(1), []
    for digits in (1, 4, 9, 20, 39, 72):
        figures = Figure(10**digits // 9, Source("your code"), ""), Figure(10**digits - 1, Source("by " + "W" * 99), "")
        cells = [Cell(n, 4, w) for n in range(8, 70 if digits < 9 else 12) for w in range(1, 9)]
        parts.append(Grid([Entry(cell, *figures, ("lower", "upper")) for cell in cells]).to_latex())
        texts = [HOSTILE, "W" * 80, "\u0418\u0432 " * 30, "[a] <= b " * 40, "m", None]
        rows = [
            {"n": n} | {f"A{k}": 10**digits for k in range(9)} | {"note": generator.choice(texts)}
            for n in range(50 if digits == 4 else 6)
        ]
        parts.append(render(rows, "latex"))
    parts += [thing.to_latex() for thing in (wide, wide.grid(), table, table.grid(), table[12, 4, 5])]
    log = compile_latex(article(*parts, size=size), tmp_path)
    assert not re.findall("Overfull.*", log)
    assert all(f"{row['upper']}" in parts[-4] for row in wide.grid().rows()) and r"\textbf{155}" in parts[-4]


def test_no_mark_reads_as_a_digit():
    figures = [Figure(k, Source(f"by method {k}"), "") for k in range(600)]
    marks = Grid([Entry(Cell(9, 4, 3), figure, figure, ()) for figure in figures]).marks
    assert len(set(marks.values())) == 600 and not set("".join(marks.values())) & set("ilo0123456789")


def test_each_published_source_has_one_name_and_one_work():
    origins = {origin for known in all_published_cells().values() for origin in known[2:] if origin}
    sources = {origin: published_figure(1, origin).source for origin in origins}
    for word in ("Brouwer|aeb.win", "elder-plinius", "jboisclair1", "prove2.me", "wille614"):
        assert len({source for origin, source in sources.items() if re.search(word, origin)}) == 1, word
    works = [work for source in set(sources.values()) for work in source.works]
    assert len(works) == len(dict(works)) == len(set(sources.values())) and all(work.link for _, work in works)


def test_the_legend_cites_what_the_bibtex_holds(table, tmp_path):
    grid = bound_table([17, 18], 6, [6, 7], levels=[]).grid()
    grid.export(tmp_path / "grid.bib")
    keys = re.findall(r"^@\w+\{(\w+),", (tmp_path / "grid.bib").read_text(), re.MULTILINE)
    cited = {key for found in re.findall(r" \[([\w, ]+)\]", grid.to_latex()) for key in found.split(", ")}
    assert "Bro" in keys and set(keys) == cited
    with pytest.raises(ValueError, match="must end in"):
        table.export(tmp_path / "table.bib")


def test_only_a_proved_gain_is_new(monkeypatch, shipped_records):
    assert bound_table(28, 10, 8, levels=[]).grid().rows()[0]["new"] == "upper"
    cell = Cell(13, 4, 3)
    monkeypatch.setitem(published_cells(), cell, published_cells()[cell]._replace(lower=25, upper=27))
    grid = bound_table([12, 13], 4, 3, levels=[]).grid()
    assert [row["new"] for row in grid.rows()] == ["", "lower"]  # the recursions alone give nothing new
    assert "*26[" in repr(grid) and "**26**" in grid.to_markdown() and "*20" not in repr(grid)
    [row] = bound_table(17, 6, 7, levels=[], assume={(17, 6, 7): 200}).grid().rows()
    assert row["upper"] == 200 and "assuming" in row["upper_source"] and "upper" not in row["new"]


def test_a_grid_of_known_cells_builds_no_code(monkeypatch):
    monkeypatch.setattr(best, "best_code", None)
    assert len(bound_table([27, 28], 10, levels=[]).grid().rows()) == 17


def test_some_listed_sizes_are_those_of_checked_codes():
    sizes = listed_sizes()
    for cell in random.Random(1).sample([cell for cell in sizes if cell.n <= 18], 12):
        assert len(best.best_code(cell)) == sizes[cell], "run records/code_sizes.py"


@pytest.mark.slow
def test_all_listed_sizes_are_those_of_checked_codes():
    assert {cell: len(best.best_code(cell)) for cell in listed_sizes()} == listed_sizes(), "run records/code_sizes.py"


def test_a_plot_has_the_best_proved_bound(table, shipped_records):
    def curves(picture):
        return {line.options()["legend_label"]: list(line) for line in picture if line.options().get("legend_label")}

    assert curves(bound_table([27, 28], 10, 8, levels=[]).plot())["best proved bound"][1] == (28, 155)
    drawn = curves(table.plot(w=5))
    assert drawn["best bound, assuming others"] == [(12, 80)] and drawn["best proved bound"][1][1] > 80


def test_every_link_of_the_site_leads_to_what_it_says(table, index):
    pages = [index, *index.parent.glob("cells/*.html")]
    assert len(pages) == 1 + len(table)
    for page in pages:
        text = page.read_text()
        assert "<script" not in text and "<img" not in text and "\\le" not in text
        for link, anchor in re.findall(r'href="(?!https:)([^"#]*)#?([^"]*)"', text):
            assert (page.parent / unquote(link)).is_file() if link else f'id="{anchor}"' in text
    for result in table:
        name = result.parameters.stem
        assert Certificate.load(index.parent / f"certificates/{name}.cert").verify() == result.bound
        code = BinaryCode.read(index.parent / f"codes/{name}.txt")
        assert f"with {len(code)} words" in (index.parent / f"cells/{name}.html").read_text()
        assert CWBound(*result.parameters).check(code, level="johnson").valid


def test_chromium_shows_the_users_text_as_text(index, tmp_path):
    if not shutil.which("chromium") and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed (Debian: chromium)")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync dump-dom" + " no-sandbox" * (os.geteuid() == 0)
    words = ["chromium", *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path}"]
    for page, wanted in ((index, 'href="cells/12-4-5.html"'), (index.parent / "cells/12-4-5.html", "Theorem.")):
        shown = run(*words, page.as_uri()).stdout
        assert wanted in shown and "&lt;script&gt;" in shown and "{{ 7*7 }} $x$ [@Pol2019]" in shown
        assert "<title>x</title>" not in shown and "<script" not in shown and "<img" not in shown


def test_a_site_replaces_only_its_own_files(tmp_path):
    def files():
        return {str(file.relative_to(tmp_path)): file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}

    large, small = bound_table([7, 8, 9], 4, 3, levels=[]), bound_table(7, 4, 3, levels=[])
    (tmp_path / "codes").mkdir()
    for name in ("notes.txt", "codes/mine.txt", "codes/8-4-3.txt"):
        (tmp_path / name).write_text("mine")
    before = files()
    with pytest.raises(FileExistsError, match=r"yours or was edited.*8-4-3\.txt"):
        large.publish(tmp_path)
    assert files() == before
    (tmp_path / "codes/8-4-3.txt").unlink()
    large.publish(tmp_path)
    (tmp_path / "cells/9-4-3.html").write_text("mine")
    small.publish(tmp_path)
    after = files()
    assert {after[name] for name in ("notes.txt", "codes/mine.txt", "cells/9-4-3.html")} == {b"mine"}
    assert not any("8-4-3" in name for name in after) and b"8-4-3" not in after["index.html"]
    (tmp_path / "style.css").write_text("mine")
    with pytest.raises(FileExistsError, match=r"style\.css"):
        small.publish(tmp_path)
    with pytest.raises(FileExistsError, match="needs a folder"):
        small.publish(tmp_path / "notes.txt")


def test_a_failure_leaves_the_old_site(tmp_path, monkeypatch):
    old = bound_table(7, 4, 3, levels=[]).publish(tmp_path).read_text()
    names = sorted(os.listdir(tmp_path))
    monkeypatch.setattr(site, "document_of", None)
    with pytest.raises(TypeError):
        bound_table(8, 4, 3, levels=[]).publish(tmp_path)
    assert (tmp_path / "index.html").read_text() == old and sorted(os.listdir(tmp_path)) == names


def test_a_huge_code_is_named_and_each_name_of_a_cell_has_a_page(tmp_path, monkeypatch):
    monkeypatch.setattr(site, "MAX_WORDS", 6)
    bound_table(7, [3, 4], [3, 4], levels=[]).publish(tmp_path)
    assert len(os.listdir(tmp_path / "cells")) == 4 and not (tmp_path / "codes").exists()
    assert "CodeBound(7,3,4).best_code()" in (tmp_path / "cells/7-3-4.html").read_text()


def test_one_bundle_proves_all_theorems(table, tmp_path):
    folder = table.bundle(tmp_path / "bundle")
    child = run(sys.executable, "-S", folder / "check.py")
    assert child.returncode == 0 and "A(10,4,3) = 13" in child.stdout
    account = " ".join((folder / "proof.txt").read_text().split())
    for number, result in enumerate(table, 1):
        claim = f"{result.parameters.symbol()} <= {result.bound}"
        assert f"proves {claim}" in child.stdout and f"Theorem {number}. {claim}" in account
    assert "some conditional" in account and "The assumptions are not proved here" in account
    assert "Overfull" not in compile_latex((folder / "proof.tex").read_text(), tmp_path)
    with pytest.raises(FileExistsError, match="new or empty"):
        table.bundle(folder)
    (folder / "10-4-5.cert").unlink()
    assert run(sys.executable, "-S", folder / "check.py").returncode


def test_a_bundle_over_several_alphabets(tmp_path):
    folder = bound_table([3, 4], [3, 4], q=[2, 3, 11], levels=[]).bundle(tmp_path)
    child = run(sys.executable, "-S", folder / "check.py")
    assert child.returncode == 0, child.stdout
    assert all(claim in child.stdout for claim in ("A(4,3) = 2", "A_3(4,3) = 9", "A_11(4,3) = 121")), child.stdout


def test_a_bundle_verifies_each_theorem(tmp_path):
    false = bound_table([7, 8], 4, 3, levels=[])
    vars(false.cells[1].results["johnson"].certificate)["level"] = "A3"
    with pytest.raises(InvalidCertificate):
        false.bundle(tmp_path)
    assert not os.listdir(tmp_path)


def test_two_sections_go_into_a_paper(table, tmp_path):
    proofs = table[12, 4, 5], CodeBound(5, 3, q=3).solve("A3"), CWBound(8, 4, 4).range_of("A8", 14, "delsarte")
    sections = [proof.explain("latex", standalone=False) for proof in proofs]
    keys = {key for proof in proofs for key in re.findall(r"^@\w+\{(\w+),", proof.explain("bibtex"), re.MULTILINE)}
    assert set(re.findall(r"\\cite\{(\w+)\}", "".join(sections))) == keys
    after = r"\ifdim\parindent=15pt\else\undefined\fi\newcommand{\entry}{}"  # nothing leaks out of them
    assert "Overfull" not in compile_latex(article(*sections, after), tmp_path)
    with pytest.raises(ValueError, match='needs format="latex"'):
        proofs[0].explain(standalone=False)


def test_the_commands(tmp_path, command, monkeypatch):
    monkeypatch.chdir(tmp_path)
    start = ["table", "7-8", "4", "3", "--levels", "johnson"]
    command(*start, "--site", "site", "--bundle", "bundle", "--grid", "--output", "grid.bib")
    assert all(map(os.path.isfile, ("site/index.html", "bundle/check.py", "grid.bib")))
    assert r"\section{A proof that $A(7,4,3)" in command("explain", "site/certificates/7-4-3.cert", "--section")
    monkeypatch.setattr("sage_cwsdp.tables.sweep.bound_table", None)  # these are refused before any work
    for words in ("--bundle bundle", "--site grid.bib", "--bundle b --site b/site", "--site . --output index.html"):
        assert main([*start, *words.split()]) == 2 and not os.path.exists("b")
