"""docs/reference/functions.md, from the public functions' docstrings."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from typing import Any

import petro2seis
from tools.reference.markdown import block, first_sentence, prose, table

FUNCTIONS: dict[str, Callable[..., Any]] = {
    name: getattr(petro2seis, name)
    for name in petro2seis.__all__
    if inspect.isfunction(getattr(petro2seis, name))
}
_OPENING = """\
# Functions

This page lists every public function of the package. `help(p2s.run)` prints the same text.
[Python interface](../python.md) shows how they work together, and the rock-physics functions are
under [Models](../models.md). To try the examples, first make their files with `p2s.demo("demo")`.

A fault in what you give raises `InputError`, and a caution is an `InputWarning`."""
_SAID_ONCE = "This uses the files that `demo` makes."
_WIDTH = 80


def sections(function: Callable[..., Any]) -> dict[str, str]:
    """A docstring's text under each heading. What comes before the first is the Description."""
    pieces = re.split(r"\n\n(\w+)\n-+\n", inspect.getdoc(function) or "")
    return dict(zip(["Description", *pieces[1::2]], pieces[::2], strict=True))


def entries(section: str) -> list[tuple[str, str]]:
    """Each name in a section, with the indented text below it."""
    return re.findall(r"^(\S.*)\n((?: +.*\n?)+)", section, re.MULTILINE)


def _signature(name: str, function: Callable[..., Any]) -> str:
    arguments = inspect.signature(function).parameters.values()
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in arguments])
    return textwrap.fill(f"{name}{bare}", _WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _outcome(label: str, section: str) -> str:
    typed = " ".join(f"`{kind}`. {prose(text)}" for kind, text in entries(section))
    return f"**{label}:** {typed or prose(section)}"


def _section(name: str, function: Callable[..., Any]) -> Iterator[str]:
    found = sections(function)
    summary, *rest = map(prose, found["Description"].split("\n\n"))
    yield f"## {name}"
    yield summary
    yield block("py", _signature(name, function))
    yield from rest
    remark, prompt, example = found["Examples"].partition(">>>")
    if remark := prose(remark.removeprefix(_SAID_ONCE)):
        yield remark
    yield block("pycon", prompt + example)
    if arguments := entries(found.get("Parameters", "")):
        rows = [(f"`{names.replace(', ', '`, `')}`", prose(text)) for names, text in arguments]
        yield table(("Argument", "Meaning"), rows)
    yield from (_outcome(label, found[label]) for label in ("Returns", "Raises") if label in found)


def parts() -> Iterator[str]:
    """The page's paragraphs."""
    yield _OPENING
    yield table(
        ("Function", "What it does"),
        (
            (f"[`{name}`](#{name})", first_sentence(f.__doc__ or ""))
            for name, f in FUNCTIONS.items()
        ),
    )
    for name, function in FUNCTIONS.items():
        yield from _section(name, function)
