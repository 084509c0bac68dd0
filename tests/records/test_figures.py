"""The figures in the manual are those of the data. records/page.py or benchmarks/page.py mends a failure here."""

import json
import runpy
import sys

import pytest
from helpers import ROOT

from sage_cwsdp.codes.constructions.best import best_code
from sage_cwsdp.data.published import all_published_cells, published_cells_of_parts
from sage_cwsdp.data.records import shipped_records
from sage_cwsdp.tables.baseline import follows_from

sys.path.insert(0, str(ROOT / "records"))

import page
from common.pages import MARKED, all_pages, fill_pages, filled


@pytest.fixture(scope="module")
def figures():
    benchmark = runpy.run_path(str(ROOT / "benchmarks" / "page.py"))
    return page.figures() | benchmark["figures"](json.loads(benchmark["RESULTS"].read_text()))


def test_every_marked_figure_is_current(figures):
    for path in all_pages():
        text = path.read_text(encoding="utf-8")
        marks = list(MARKED.finditer(text))
        assert text.count("<!--") == 2 * len(marks) and {mark["name"] for mark in marks} <= set(figures), path
        assert filled(text, figures) == text, f"{path} is out of date"
        starts_a_line = [mark for mark in marks if text[mark.start() - 1] == "\n"]
        assert all("\n" in mark[0] for mark in starts_a_line), f"{path} starts a line of prose with a mark"


def test_a_stale_figure_is_rewritten_and_the_prose_stays(tmp_path):
    (path := tmp_path / "page.md").write_text("A <!--records:a-->1<!--/--> and <!--records:b-->2<!--/-->.")
    fill_pages({"a": 176}, [path])
    assert path.read_text() == "A <!--records:a-->176<!--/--> and <!--records:b-->2<!--/-->."


def test_no_listed_bound_has_been_overtaken():
    uppers = {cell: known.upper for cell, known in (all_published_cells() | published_cells_of_parts()).items()}
    known = {cell: upper for cell, upper in uppers.items() if upper}
    shipped = {record.parameters: record.bound for record in shipped_records()}
    for cell, row in page.new_bounds().items():
        assert shipped[cell] == int(row["bound"]) < int(row["previous"]) <= follows_from(cell, known), cell


@pytest.mark.slow
def test_the_list_of_new_bounds_is_complete():
    assert page.new_bounds_csv(page.certificates()) == page.TABLE.read_text()


@pytest.mark.slow
def test_the_listed_codes_from_partitions_are_built_and_checked():
    sizes = {cell: size for cell, (size, source) in page.new_codes().items() if source == "partitions"}
    assert sizes and all(len(best_code(cell)) >= size for cell, size in sizes.items())
