"""What an editor, a type checker and `help()` show of the models."""

import ast
import inspect
import pydoc
from enum import Enum

import pytest

from petro2seis import models
from petro2seis.models._declaration import REQUIRED, Choice
from tests.models.examples import MODELS


def page(model):
    return pydoc.render_doc(model, renderer=pydoc.plaintext)


@pytest.mark.parametrize("stage", models.__all__)
def test_a_stage_binds_and_lists_its_models_in_its_source(stage):
    bound, listed = set(), None
    for node in ast.parse(inspect.getsource(getattr(models, stage))).body:
        match node:
            case ast.ImportFrom(names=names):
                bound |= {alias.asname or alias.name for alias in names}
            case ast.FunctionDef(name=name):
                bound.add(name)
            case ast.Assign(targets=[ast.Name(id="__all__")], value=value):
                listed = ast.literal_eval(value)
    assert listed == sorted(model.name for model in MODELS if model.stage == stage)
    assert set(listed) <= bound


def test_help_gives_the_signature_the_defaults_the_range_and_the_source():
    text = page(models.elastic.krief)
    assert "krief(k_mineral, mu_mineral, porosity, exponent=3)" in text
    assert "exponent : number, default 3\n" in text
    assert "Range: porosity 0 to 0.4" in text
    assert "Krief et al. (1990)" in text


def test_help_gives_choices_as_words_and_the_range_of_each():
    text = page(models.density.gardner)
    assert "gardner(vp, lithology='generic', a=None, b=None)" in text
    assert "Range (dolomite): vp 4500 to 7100 m/s" in text


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.title)
def test_the_user_sees_words_where_the_kernel_has_members(model):
    shown, own = inspect.signature(model).parameters, inspect.signature(model.function).parameters
    assert not [name for name in shown if isinstance(shown[name].default, Enum)]
    assert all(argument.annotation is REQUIRED for argument in shown.values())
    for name, kind in model.parameters.items():
        if isinstance(kind, Choice) and isinstance(shown[name].default, str):
            assert own[name].annotation is kind.members
            assert own[name].default is kind.members[shown[name].default]
