"""The generated pages are current, and the code explains all that they list."""

import inspect

import click
import pytest

from tests.conftest import ROOT
from tools.reference import COMMAND, PAGES, page
from tools.reference.commands import COMMANDS
from tools.reference.configuration import rows_by_section
from tools.reference.functions import FUNCTIONS, entries, sections
from tools.reference.markdown import prose, table


@pytest.mark.parametrize("name", PAGES)
def test_the_page_is_current(name):
    is_current = (ROOT / name).read_text("utf-8") == page(name)
    assert is_current, f"run: {COMMAND}"


def is_sentence(text):
    return bool(text) and text[0].isupper() and text.endswith(".")


def test_every_option_is_explained():
    unexplained = [
        f"{name} {option.opts[-1]}"
        for name, command in COMMANDS.items()
        for option in command.params
        if isinstance(option, click.Option) and not is_sentence(option.help)
    ]
    assert unexplained == []


def test_every_key_is_explained():
    rows = [row for rows in rows_by_section().values() for row in rows]
    assert {"cube.background.N.base", "facies.NAME.qp", "input.grid.z"} <= {r.key for r in rows}
    assert [row.key for row in rows if not row.meaning or row.meaning.startswith(" ")] == []


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_is_explained(name):
    listed = entries(sections(FUNCTIONS[name]).get("Parameters", ""))
    explained = [each.lstrip("*") for names, _ in listed for each in names.split(", ")]
    assert sorted(explained) == sorted(inspect.signature(FUNCTIONS[name]).parameters)


def test_plain_text_is_not_taken_for_markup():
    assert (
        prose("With -o or --fit, `--set` 1-D\n  run-*/a")
        == r"With `-o` or `--fit`, `--set` 1-D run-\*/a"
    )
    assert table(["a"], [["`x|y`"]]).endswith(r"| `x\|y` |")
