"""Every work that a model cites has an entry in the bibliography."""

import re

from tests.conftest import ROOT
from tests.models.examples import MODELS

NAME = r"[A-Z][A-Za-z-]+"
CITATION = re.compile(rf"({NAME}(?:(?:, {NAME})* and {NAME}| et al\.)?) \(?((?:19|20)\d\d)\)")


def citations(text):
    """The authors and year of each citation, whether written `Hill (1952)` or `(Hill 1952)`."""
    return CITATION.findall(" ".join(text.split()))


def test_every_cited_work_has_an_entry():
    page = (ROOT / "docs" / "bibliography.md").read_text("utf-8")
    entries = set(re.findall(r"^- \*\*(.+) \((\d{4})\)\.\*\*", page, re.MULTILINE))
    cited = {work for model in MODELS for work in citations(f"{model.source}. {model.description}")}
    assert ("Gassmann", "1951") in cited
    assert cited - entries == set()


def test_every_year_in_a_source_is_read_as_a_citation():
    for model in MODELS:
        years = re.findall(r"\b(?:19|20)\d\d\b", model.source)
        assert [year for _, year in citations(model.source)] == years, model.title
