"""Names of arguments and commands in messages, spelled as the caller would type them."""

from collections.abc import Iterator
from contextlib import contextmanager

from petro2seis._base.systems import shell_word

# Not a context variable, since dask's threads raise messages too and would not inherit one.
_on_the_command_line = False


@contextmanager
def on_the_command_line() -> Iterator[None]:
    """Within this, messages name flags. Outside, they name keywords."""
    global _on_the_command_line
    before, _on_the_command_line = _on_the_command_line, True
    try:
        yield
    finally:
        _on_the_command_line = before


def for_caller(*, python: str, command_line: str) -> str:
    """One of two wordings, for advice that differs by more than a name."""
    return command_line if _on_the_command_line else python


def command(name: str) -> str:
    """'petro2seis run', or in Python 'petro2seis.run'."""
    function = "horizon_map" if name == "map" else name
    return for_caller(python=f"petro2seis.{function}", command_line=f"petro2seis {name}")


def argument(keyword: str, value: object = None, *, flag: str = "") -> str:
    """An argument, with its value if one is given: '--time-to-top 5', or 'time_to_top=5'.

    `flag` is for one that does not follow from the keyword, such as -o for output.
    """
    if not _on_the_command_line:
        return f"{keyword}=" if value is None else f"{keyword}={_in_python(value)}"
    word = keyword.replace("_", "-")
    if value is False:
        return flag or f"--no-{word}"
    flag = flag or f"--{word}"
    return flag if value is None or value is True else f"{flag} {_in_shell(value)}"


def keyed_argument(keyword: str, key: str, value: object) -> str:
    """One item of an argument that is a dict: '--at-well vp=DT', or "at_well={'vp': 'DT'}"."""
    if not _on_the_command_line:
        return f"{keyword}={ {key: value} }"
    in_yaml = str(value).replace("'", "")
    return f"{argument(keyword)} {shell_word(f'{key}={in_yaml}')}"


def _in_shell(value: object) -> str:
    if isinstance(value, list | tuple):
        return ",".join(_in_shell(item) for item in value)
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _in_python(value: object) -> str:
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_in_python(item) for item in value) + "]"
    return _in_shell(value) if isinstance(value, int | float) else repr(str(value))
