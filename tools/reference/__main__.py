"""Write every generated page."""

from pathlib import Path

from tools.reference import PAGES, page

for name in PAGES:
    (Path(__file__).parents[2] / name).write_text(page(name), "utf-8", newline="\n")
    print(f"Wrote {name}")
