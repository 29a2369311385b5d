"""Plain text as Markdown that reads the same on the site and in a file."""

import re
from collections.abc import Iterable, Sequence

# Code in backquotes, or else a flag or a character that Markdown would take for markup.
_MARKUP = re.compile(r"(`[^`]*`)|((?<![\w-])--?[a-z][a-z-]*\b)|(\*(?=\S)|<(?=\w))")


def prose(text: str) -> str:
    """One paragraph on one line, with its flags set as code."""

    def marked(match: re.Match[str]) -> str:
        code, flag, special = match.groups()
        if flag:
            return f"`{flag}`"
        return code or f"\\{special}"

    return _MARKUP.sub(marked, " ".join(text.replace("``", "`").split()))


def block(language: str, text: str) -> str:
    """A fenced block of code."""
    return f"```{language}\n{text}\n```"


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A table, whose cells may hold bars."""
    lines = [heads, ["---"] * len(heads), *rows]
    escaped = ([cell.replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in escaped)


def first_sentence(text: str) -> str:
    """Of a docstring, for a table of contents."""
    return re.split(r"(?<=\.) ", prose(text.partition("\n\n")[0]))[0]
