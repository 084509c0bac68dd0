"""
Every ``sage:`` example runs, in the docstrings and in the manual: one test for each file.

They run in this process, with Sage's own parser and runner. ``sage -t`` would start Sage and load the kernels again.
"""

import doctest
import os
import re
import sys
import warnings

import pytest
import sage.all
import sage.doctest
from helpers import ROOT
from sage.doctest.control import DocTestDefaults
from sage.doctest.forker import SageDocTestRunner
from sage.doctest.parsing import SageOutputChecker
from sage.doctest.sources import FileDocTestSource
from sage.doctest.util import RecordingDict
from sage.repl.rich_output import get_display_manager
from sage.repl.rich_output.backend_doctest import BackendDoctest

PROMPT = re.compile(r"^ *sage: ", re.MULTILINE)
LONG = re.compile(r"^ *sage: .*# long time", re.MULTILINE)
FENCED = re.compile(r"^ *```.*\n((?:.*\n)*?) *```", re.MULTILINE)
HEADLINE = ROOT / "README.md"  # its one long example is CWBound(22,8,11).B4()


def having(pattern, paths):
    return [path for path in sorted(paths) if pattern.search(path.read_text())]


def name(path):
    return str(path.relative_to(ROOT))


MODULES = having(PROMPT, (ROOT / "sage_cwsdp").rglob("*.py"))
PAGES = having(PROMPT, [*ROOT.glob("*.md"), *ROOT.glob("*/README.md"), *(ROOT / "docs").glob("*.md")])


def as_docstring(page):
    """Return the fenced examples of a page as one docstring, with each on the line that it has in the page."""
    lines = [""] * (page.count("\n") + 1)
    for block in FENCED.finditer(page):
        if PROMPT.search(block[1]):
            first, examples = page.count("\n", 0, block.start(1)), block[1].splitlines()
            lines[first : first + len(examples)] = examples
    docstring = 'r"""' + "\n".join(lines) + '\n"""\n'
    assert len(PROMPT.findall(docstring)) == len(PROMPT.findall(page)), "an example stands outside a fenced block"
    return docstring


@pytest.fixture
def failures(tmp_path, monkeypatch, shipped_records, shortest_proofs):
    """Return a function that runs the examples of a file in an empty folder, and reports those that fail."""

    def run(path, long=False):
        if path.suffix == ".md":
            text, path = as_docstring(path.read_text()), tmp_path / f"{path.stem}.py"
            path.write_text(text)
        options = DocTestDefaults(force_lib=True, long=long, warn_long=0)
        namespace = RecordingDict({**vars(sage.all), "__name__": "__main__", "__package__": None})
        tests, _ = FileDocTestSource(str(path), options).create_doctests(namespace)
        assert tests, "Sage finds no example"
        flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
        runner, report = SageDocTestRunner(SageOutputChecker(), False, flags, sage_options=options), []
        with warnings.catch_warnings():
            failed = sum(runner.run(test, out=report.append).failed for test in tests)
        return "".join(report) if failed else None

    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setattr(sage.doctest, "DOCTEST_MODE", True)
    monkeypatch.setattr(sys, "displayhook", sys.displayhook)
    earlier = get_display_manager().switch_backend(BackendDoctest())
    with open(os.devnull) as nothing:
        monkeypatch.setattr(sys, "stdin", nothing)  # the runner needs a real file here
        yield run
    get_display_manager().switch_backend(earlier)


@pytest.mark.parametrize("path", MODULES + PAGES, ids=name)
def test_examples(path, failures):
    if report := failures(path):
        pytest.fail(report, pytrace=False)


@pytest.mark.slow
@pytest.mark.parametrize(
    "path",
    [pytest.param(path, marks=[pytest.mark.ci] * (path == HEADLINE)) for path in having(LONG, MODULES + PAGES)],
    ids=name,
)
def test_long_examples(path, failures):
    if report := failures(path, long=True):
        pytest.fail(report, pytrace=False)


def test_a_wrong_example_fails_on_its_line(tmp_path, failures):
    page = tmp_path / "page.md"
    page.write_text("# Title\n\n```\nsage: a = 2^3\n```\nText.\n```\nsage: a\n8\nsage: a  # long time\n9\n```\n")
    assert failures(page) is None
    assert "line 10" in failures(page, long=True)
    page.write_text("Text.\n\n    sage: 1\n")
    with pytest.raises(AssertionError, match="outside a fenced block"):
        failures(page)
