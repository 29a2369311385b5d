"""The manual's examples run, and its links lead somewhere.

On each page, in order, beside a finished demo: `$ ` lines of console blocks, python blocks, and
yaml blocks that start with `# file: NAME`.
"""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from petro2seis._cli.main import main
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|python|yaml)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def examples(page):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    return [(kind, text) for kind, text in blocks if kind != "yaml" or text.startswith("# file: ")]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual") / "demo"
    with pytest.raises(SystemExit, match="0"):
        main(["demo", str(folder)])
    return folder


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, demo, cli, tmp_path, monkeypatch, own_registry):
    shutil.copytree(demo, tmp_path / "demo")
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for kind, text in examples(page):
        if kind == "yaml":
            Path(text.splitlines()[0].removeprefix("# file: ").strip()).write_text(text, "utf-8")
        elif kind == "python":
            if "devito" in text:
                pytest.importorskip("devito")
            exec(text, namespace)
        else:
            for line in re.findall(r"^\$ petro2seis (.*)", text.replace("\\\n", " "), re.MULTILINE):
                done = cli(*shlex.split(line, comments=True))
                assert done.status == 0, f"{line}\n{done.err}"
    shutil.rmtree(tmp_path)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
