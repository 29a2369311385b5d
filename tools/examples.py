"""Find the examples on the manual's pages, and run them.

A page's examples run in order, in one folder, beside a finished demo and a copy of `configs`:

- A `yaml` block that starts with `# file: NAME` is saved under that name.
- In a `console` block, each `$ petro2seis` or `$ cat` line is run. Any lines under it are what it
  prints.
- A `python` block is run. A `text` block is what it prints, if it comes straight after, or after
  one line that ends in "prints:".

To have output shown, write the single line `...` in its place. To have a picture shown, link to a
PNG file with the name that an example gives it. `python -m tools.regenerate` fills both in.
"""

import io
import os
import re
import shlex
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from unittest.mock import patch

from petro2seis._cli.main import main
from petro2seis.models._declaration import REGISTRY

ROOT = Path(__file__).resolve().parent.parent
PAGES = [*sorted((ROOT / "docs").rglob("*.md")), ROOT / "README.md"]

_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n?", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
_PRINTED = re.compile(r"\s*(?:.*prints:\s*)?```text\n((?s:.*?))^```", re.MULTILINE)
_PICTURE = re.compile(r"!\[[^\]]*\]\((?!http)([^)]+\.png)\)")
_DEMO = ["petro2seis", "demo", "demo"]


class Example(NamedTuple):
    """One command, Python block or file."""

    kind: str
    code: str
    shown: slice | None = None
    """Where the page's text shows its output."""


def examples(text: str) -> Iterator[Example]:
    """The examples in a page's text, in order."""
    for block in _BLOCK.finditer(text):
        kind, code = block.groups()
        if kind == "yaml" and code.startswith("# file: "):
            yield Example(kind, code)
        elif kind == "python":
            printed = _PRINTED.match(text, block.end())
            yield Example(kind, code, slice(*printed.span(1)) if printed else None)
        elif kind == "console":
            for command in _COMMAND.finditer(text, *block.span(2)):
                shown = slice(*command.span(2)) if command[2].strip() else None
                yield Example(kind, command[1].replace("\\\n", " "), shown)


def pictures(page: Path) -> list[Path]:
    """The pictures that a page links to."""
    links = _PICTURE.findall(page.read_text(encoding="utf-8"))
    return [(page.parent / link).resolve() for link in links]


class Demo(NamedTuple):
    """A finished demo, which is made once and copied for each page."""

    folder: Path
    output: str


def make_demo(parent: Path) -> Demo:
    """Run `petro2seis demo demo` in this folder."""
    with chdir(parent):
        return Demo(parent / "demo", _command(_DEMO))


class Reader:
    """Follows one page, in the working directory."""

    def __init__(self, demo: Demo) -> None:
        self._demo = demo
        self._namespace: dict[str, Any] = {"__name__": "example"}

    def run(self, example: Example) -> str:
        """Run an example, and return what it prints."""
        if example.kind == "yaml":
            name = example.code.splitlines()[0].removeprefix("# file: ").strip()
            Path(name).write_text(example.code, encoding="utf-8")
            return ""
        if example.kind == "python":
            with redirect_stdout(io.StringIO()) as printed:
                exec(example.code, self._namespace)
            return _without_folder(printed.getvalue())
        words = shlex.split(example.code, comments=True)
        return self._demo.output if words == _DEMO else _command(words)

    def drawn(self, picture: Path) -> Path | None:
        """The file of this picture's name, if an example has drawn one. demo.png is the demo's."""
        if picture.name == "demo.png":
            return Path("demo/field.png")
        return next(Path().rglob(picture.name), None)


@contextmanager
def reading(demo: Demo) -> Iterator[Reader]:
    """A reader in a fresh folder. Its files, and any models that it registers, are forgotten."""
    with TemporaryDirectory() as folder, chdir(folder), ExitStack() as registry:
        shutil.copytree(demo.folder, "demo")
        shutil.copytree(ROOT / "configs", "configs")
        for models in REGISTRY.values():
            registry.enter_context(patch.dict(models))
        registry.enter_context(patch("petro2seis._config.plugins._loaded", []))
        yield Reader(demo)


def _command(words: list[str]) -> str:
    """What a command prints on both streams, in the order that a terminal shows it."""
    program, *arguments = words
    if program == "cat":
        return "".join(Path(name).read_text(encoding="utf-8") for name in arguments)
    if program != "petro2seis":
        raise ValueError(f"`{program}` cannot be run in a console block. Put it in an sh block.")
    printed = io.StringIO()
    try:
        with redirect_stdout(printed), redirect_stderr(printed):
            main(arguments)
    except SystemExit as stop:
        if stop.code:
            raise RuntimeError(f"{shlex.join(words)} failed:\n{printed.getvalue()}") from None
    return _without_folder(printed.getvalue())


def _without_folder(printed: str) -> str:
    return printed.replace(f"{Path.cwd()}{os.sep}", "")
