"""The pages of the manual that are made from the code. `python -m tools.reference` writes them."""

from tools.reference import commands, configuration, functions, models

COMMAND = "python -m tools.reference"
PAGES = {
    "docs/reference/commands.md": commands.parts,
    "docs/reference/configuration.md": configuration.parts,
    "docs/reference/functions.md": functions.parts,
    "docs/models.md": models.parts,
}


def page(name: str) -> str:
    """The text that one of PAGES should have."""
    notice = f"<!-- Made from the code by `{COMMAND}`. Edit the code, not this page. -->"
    return "\n\n".join([notice, *PAGES[name]()]) + "\n"
