"""The index, from which the site takes its navigation, lists the whole manual."""

import re
import runpy

from tests.conftest import ROOT

DOCS = ROOT / "docs"
PAGES = sorted(path.relative_to(DOCS).as_posix() for path in DOCS.rglob("*.md"))


def test_the_index_and_the_navigation_have_every_page_once():
    source = [(DOCS / "index.md").read_text("utf-8")]
    runpy.run_path(DOCS / "conf.py")["add_navigation"](None, "index", source)
    listed = re.findall(r"^[\w/-]+\.md$", source[0], re.MULTILINE)
    assert sorted([*listed, "index.md"]) == PAGES, "list each page in docs/index.md"


def test_the_pages_are_plain_markdown_and_load_nothing_from_other_hosts():
    unwanted = re.compile(
        r"^(?:```|:::)\{|\{\w+\}`[^`\s]+`|!\[.*?\]\((?:https?:)?//|<(?:img|script)", re.MULTILINE
    )
    assert [page for page in PAGES if unwanted.search((DOCS / page).read_text("utf-8"))] == []
