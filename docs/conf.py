"""The manual as a site: sphinx-build --fail-on-warning docs build/site

The pages are plain Markdown. The navigation is read from the headings and lists of index.md.
"""

import re

from petro2seis import __version__

project = "petro2seis"
release = __version__
extensions = ["myst_parser"]
myst_heading_anchors = 4
smartquotes = False  # it would turn the -- of a flag into a dash
highlight_language = "text"

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["_static"]
html_css_files = ["tables.css"]
html_show_copyright = False
html_copy_source = False
html_use_index = False


def navigation(index: str) -> dict[str, list[str]]:
    """The pages that the index lists under each of its headings."""
    groups = (group.partition("\n") for group in index.split("\n## ")[1:])
    listed = re.compile(r"^- \[.*?\]\(([\w/-]+\.md)\)", re.MULTILINE)
    return {heading: listed.findall(text) for heading, _, text in groups}


def add_navigation(app: object, page: str, source: list[str]) -> None:
    """Give the index the tables of contents from which Sphinx makes the sidebar."""
    if page == "index":
        for heading, pages in navigation(source[0]).items():
            lines = ["```{toctree}", ":hidden:", f":caption: {heading}", *pages, "```"]
            source[0] += "\n" + "\n".join(lines) + "\n"


def setup(app) -> None:
    app.connect("source-read", add_navigation)
