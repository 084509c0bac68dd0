"""Links lead somewhere. Sphinx checks those inside docs/, but not those of the other pages, or of the source."""

import re

import pytest
from helpers import ROOT

PACKAGE = ROOT / "sage_cwsdp"
OUTER_PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("*/README.md")])
LINK = re.compile(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)")
HEADING = re.compile(r"^#+ (.*)", re.MULTILINE)
FOLDERS = "sage_cwsdp", "cwsdp_check", "records", "benchmarks", "formal", "examples", "tests"


def anchors(page):
    return {re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in HEADING.findall(page.read_text("utf-8"))}


@pytest.mark.parametrize("page", OUTER_PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_each_link_has_its_file_and_heading(page):
    for name, anchor in LINK.findall(page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            assert anchor in anchors(target), (name, anchor)


def test_the_source_names_only_pages_that_exist():
    sources = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
    named = {name for path in sources for name in re.findall(r"docs/[\w-]+\.md", path.read_text("utf-8"))}
    assert named and not [name for name in named if not (ROOT / name).exists()]


def test_the_readme_lists_every_page():
    linked = {name for name, _ in LINK.findall((ROOT / "README.md").read_text("utf-8"))}
    assert {f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md")} <= linked


def test_the_paths_and_tables_that_contributors_are_sent_to_exist():
    quoted = re.findall(r"`([\w./]+)`", (ROOT / "CONTRIBUTING.md").read_text("utf-8"))
    paths = [name for name in quoted if "/" in name or name.endswith(".py")]
    assert paths and not [name for name in paths if not ((ROOT / name).exists() or (PACKAGE / name).exists())]
    source = "\n".join(path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    tables = [name for name in quoted if name.isupper()]
    assert tables and not [name for name in tables if not re.search(rf"^{name}\b", source, re.MULTILINE)]
