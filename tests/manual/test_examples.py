"""The examples in the docstrings of functions and models, and in the commands' help, all run."""

import doctest
import shlex
from contextlib import chdir

import numpy as np
import pytest

from tests.models.examples import MODELS
from tools.reference.commands import COMMANDS, help_and_example
from tools.reference.functions import FUNCTIONS


def run_doctest(name, docstring):
    """Run the examples as a user would type them, and give the names that they define."""
    test = doctest.DocTestParser().get_doctest(docstring, {"__name__": "example"}, name, None, 0)
    assert len(test.examples) > 1, f"{name} needs an example, after its import"
    assert any(f"{name}(" in example.source for example in test.examples)
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(test, out=report.append, clear_globs=False)
    assert not outcome.failed, "".join(report)
    return test.globs


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The example of `demo` makes the files that all the others share."""
    path = tmp_path_factory.mktemp("examples")
    with chdir(path):
        run_doctest("demo", FUNCTIONS["demo"].__doc__)
    return path


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name != "demo"])
def test_the_example_of_a_function(name, folder, monkeypatch, own_registry):
    if name == "to_devito":
        pytest.importorskip("devito")
    monkeypatch.chdir(folder)
    run_doctest(name, FUNCTIONS[name].__doc__)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.title)
def test_the_example_of_a_model_gives_numbers(model):
    assert np.isfinite(run_doctest(model.title, model.__doc__)["result"]).all()


@pytest.mark.parametrize("name", COMMANDS)
def test_the_example_of_a_command(name, folder, cli, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path if name == "demo" else folder)
    _, example = help_and_example(COMMANDS[name])
    assert f"petro2seis {name}" in example
    for line in example.replace("\\\n", " ").splitlines():
        done = cli(*shlex.split(line)[1:])
        assert done.status == 0, f"{line}\n{done.err}"
