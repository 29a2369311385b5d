"""CONTRIBUTING.md describes the code as it is."""

import re

from tests.conftest import ROOT

PAGE = (ROOT / "CONTRIBUTING.md").read_text("utf-8")


def test_it_names_files_that_exist():
    in_package = re.findall(r"`((?:_\w+|models)(?:/\w+)+(?:\.py)?)`", PAGE)
    linked = re.findall(r"\]\(([^)#]+)", PAGE)
    paths = [*(ROOT / "petro2seis" / name for name in in_package), *(ROOT / n for n in linked)]
    assert in_package and linked
    assert [path for path in paths if not path.exists()] == []


def test_its_model_is_one_of_the_package():
    (example,) = re.findall(r"```py\n(.*?)```", PAGE, re.DOTALL)
    sources = [path.read_text("utf-8") for path in (ROOT / "petro2seis/models").glob("*.py")]
    assert any(example in source for source in sources)
