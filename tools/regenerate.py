"""Run the manual's examples, and put their real output and pictures on its pages.

    python -m tools.regenerate [PAGE...]

With no page named, it does them all. `tools/examples.py` says how a page marks what it shows.
"""

import argparse
import re
import sys
import traceback
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib
from PIL import Image

from tools.examples import PAGES, Demo, examples, make_demo, pictures, reading

MOST_LINES = 80
FIRST_LINES, LAST_LINES = 24, 12  # what is kept of longer output

# Lines that depend on the machine. On a terminal, a bar takes the place of the dated ones.
_PASSING = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d .* cells|Compiling the models")


def excerpt(printed: str) -> str:
    """Output as a page shows it: without lines of progress, and cut in the middle if it is long."""
    lines = [line.rstrip() for line in printed.strip("\n").splitlines() if not _PASSING.match(line)]
    if len(lines) > MOST_LINES:
        cut = slice(FIRST_LINES, -LAST_LINES)
        lines[cut] = [f"[... {len(lines[cut])} lines left out ...]"]
    return "".join(f"{line}\n" for line in lines)


def save_small(drawn: Path, target: Path) -> None:
    """Save a picture in the least space that keeps its colours. A palette would draw false beds."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with Image.open(drawn) as picture:
        picture.convert("RGB").save(target, optimize=True)


def regenerate(page: Path, demo: Demo) -> None:
    """Bring one page's output and pictures up to date. If an example fails, nothing changes."""
    text = page.read_text(encoding="utf-8")
    if not any(examples(text)) and not pictures(page):
        return
    with reading(demo) as reader:
        outputs = [(example.shown, reader.run(example)) for example in examples(text)]
        for picture in pictures(page):
            if drawn := reader.drawn(picture):
                save_small(drawn, picture)
    for shown, printed in reversed(outputs):
        if shown:
            text = text[: shown.start] + excerpt(printed) + text[shown.stop :]
    page.write_text(text, encoding="utf-8", newline="\n")


def main() -> None:
    """Go on past a page that fails, and name all such pages at the end."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pages", nargs="*", type=Path, default=PAGES, metavar="PAGE")
    pages = [page.resolve() for page in parser.parse_args().pages]
    if absent := [str(page) for page in pages if not page.is_file()]:
        parser.error(f"no such page: {', '.join(absent)}")
    matplotlib.use("agg")
    failed = []
    with TemporaryDirectory() as folder:
        demo = make_demo(Path(folder))
        for page in pages:
            print(page.name, flush=True)
            try:
                regenerate(page, demo)
            except Exception:
                traceback.print_exc()
                failed.append(page.name)
    if failed:
        sys.exit(f"Examples failed on {', '.join(failed)}.")


if __name__ == "__main__":
    main()
