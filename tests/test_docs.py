"""The manual's examples run, its output and pictures are filled in, and its links lead somewhere.

`tools/examples.py` says which blocks are examples.
"""

import re

import pytest
from PIL import Image

from tools.examples import PAGES, ROOT, examples, make_demo, pictures, reading
from tools.regenerate import MOST_LINES, excerpt, regenerate

README = ROOT / "README.md"
TUTORIALS = sorted((ROOT / "docs" / "tutorials").glob("*.md"))


def text_of(page):
    return page.read_text(encoding="utf-8")


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda p: p.relative_to(ROOT).as_posix())


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return make_demo(tmp_path_factory.mktemp("manual"))


@each([page for page in PAGES if any(examples(text_of(page)))])
def test_examples_run(page, demo):
    borrowed = {picture for other in TUTORIALS if other != page for picture in pictures(other)}
    with reading(demo) as reader:
        for example in examples(text_of(page)):
            if example.kind == "python" and "devito" in example.code:
                pytest.importorskip("devito")
            printed = reader.run(example)
            assert printed or not example.shown, f"{example.code} prints nothing"
        assert [
            path.name for path in set(pictures(page)) - borrowed if not reader.drawn(path)
        ] == []


@each(PAGES)
def test_output_is_filled_in(page):
    blocks = re.findall(r"^```(?:console|text)\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)
    unfilled = [block for block in blocks if "..." in block.splitlines()]
    assert unfilled == [], f"run: python -m tools.regenerate {page.relative_to(ROOT)}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each(PAGES)
def test_links(page):
    prose = re.sub(r"```.*?```", "", text_of(page), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_readme_leads_to_the_tutorials_and_the_index():
    pages = [*TUTORIALS, ROOT / "docs" / "index.md"]
    links = [f"({page.relative_to(ROOT).as_posix()})" for page in pages]
    assert TUTORIALS and [link for link in links if link not in text_of(README)] == []


def test_every_picture_is_shown_and_small():
    shown = {picture for page in PAGES for picture in pictures(page)}
    assert set((ROOT / "docs").rglob("*.png")) == shown
    assert [picture.name for picture in shown if picture.stat().st_size > 400_000] == []


PAGE = """\
```yaml
# file: note.yaml
a: 1
```

```console
$ petro2seis --version
$ cat \\
    note.yaml
{file}
$ petro2seis --version
```

```python
from pathlib import Path
from PIL import Image
Image.new("RGB", (30, 10), "red").save("red.png")
print(Path("red.png").resolve())
```

It prints:

```text
{printed}
```

![Red](pictures/red.png)

```text
an equation
```
"""


@pytest.mark.parametrize("before", ["...", "what it\nonce printed"])
def test_a_page_is_regenerated(before, demo, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(PAGE.format(file=before, printed=before))
    regenerate(page, demo)
    assert text_of(page) == PAGE.format(file="# file: note.yaml\na: 1", printed="red.png")
    with Image.open(tmp_path / "pictures" / "red.png") as picture:
        assert picture.getcolors() == [(300, (255, 0, 0))]


def test_a_page_that_fails_is_left_as_it_was(demo, tmp_path):
    page, text = tmp_path / "page.md", "```console\n$ petro2seis run absent.yaml\n...\n```\n"
    page.write_text(text)
    with pytest.raises(RuntimeError, match="absent.yaml"):
        regenerate(page, demo)
    assert text_of(page) == text


def test_long_output_is_cut_with_a_mark_and_progress_is_left_out():
    progress = "2026-01-01 12:00:00 a.nc: 10 cells to do\n"
    lines = excerpt(progress + "\n".join(map(str, range(100)))).splitlines()
    assert len(lines) <= MOST_LINES and (lines[0], lines[-1]) == ("0", "99")
    assert f"[... {100 - (len(lines) - 1)} lines left out ...]" in lines
