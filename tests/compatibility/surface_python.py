"""The functions, classes and models that a Python program can use."""

import inspect
import re

import petro2seis as p2s
from tests.compatibility import private


def arguments(name, function, skip=0):
    """Each argument with its default, and its position if it has one. Annotations play no part."""
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    for position, parameter in enumerate(parameters):
        prefix = {
            parameter.POSITIONAL_ONLY: f"{position}/",
            parameter.POSITIONAL_OR_KEYWORD: f"{position}:",
            parameter.VAR_POSITIONAL: "*",
            parameter.KEYWORD_ONLY: "",
            parameter.VAR_KEYWORD: "**",
        }[parameter.kind]
        if parameter.default is not parameter.empty:
            yield f"{name}({prefix}{parameter.name}={parameter.default!r})"
            continue
        yield f"{name}({prefix}{parameter.name})"
        if not prefix.startswith("*"):
            yield f"{name} requires {parameter.name}"


def members(name, kind):
    """The public methods and properties that a class has from this package."""
    for parent in kind.__mro__:
        if parent.__module__.partition(".")[0] != "petro2seis":
            continue
        for member in vars(parent):
            if not member.startswith("_"):
                yield f"{name}.{member}"
                if inspect.isfunction(method := getattr(kind, member)):
                    yield from arguments(f"{name}.{member}", method, skip=1)


def documented_attributes(kind):
    """The names under the heading Attributes in a class's docstring."""
    section = inspect.getdoc(kind).partition("Attributes\n----------\n")[2].split("\n\n")[0]
    lines = re.findall(r"^\w[\w, ]*", section, re.MULTILINE)
    return [name.strip() for line in lines for name in line.split(",")]


def package():
    for name in p2s.__all__:
        yield name
        value = getattr(p2s, name)
        if inspect.isfunction(value):
            yield from arguments(name, value)
        elif inspect.isclass(value):
            yield from members(name, value)
            for parent in value.__mro__[1:-1]:
                if parent.__module__ == "builtins":
                    yield f"{name} is a {parent.__name__}"


def models():
    for stage in p2s.models.__all__:
        module = getattr(p2s.models, stage)
        for name in module.__all__:
            title, model = f"models.{stage}.{name}", getattr(module, name)
            yield title
            yield f"{title} -> {private.results_of(model)}"
            yield from arguments(title, model)


def devito_model():
    """Read from the class, so that Devito need not be there. A test holds a real model to it."""
    kind = private.DevitoModel
    yield from members("to_devito()", kind)
    yield from (f"to_devito().{name}" for name in documented_attributes(kind))


def entries():
    return {*package(), *models(), *devito_model()}
