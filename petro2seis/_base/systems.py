"""Where the rules of Windows and macOS for names differ from those of Linux."""

import os
import re
import shlex
import sys
import tempfile
import unicodedata
from pathlib import Path, PureWindowsPath

WINDOWS = sys.platform == "win32"

_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|COM[1-9]|LPT[1-9]) *(\..*)?", re.IGNORECASE)


def name_fault(path: Path) -> str | None:
    """Why this system would refuse the path, or would quietly write somewhere else."""
    if not WINDOWS:
        return None
    spelt = PureWindowsPath(path)
    for name in spelt.parts[1:] if spelt.anchor else spelt.parts:
        if mark := _FORBIDDEN.search(name):
            return f"Windows allows no {mark[0]!r} in a name"
        if device := _DEVICE.fullmatch(name):
            return f"Windows keeps the name {device[1]} for a device"
        if name != ".." and name.endswith((".", " ")):
            return f"Windows drops the dot or space at the end of {name!r}"
    return None


def folded(path: Path) -> str:
    """The path as Windows and macOS compare it: in any case, however accents are composed."""
    return unicodedata.normalize("NFD", str(path)).casefold()


def ignores_case(folder: Path) -> bool:
    """Whether `a` and `A` are one file in a folder. That depends on the disk, so it is tried."""
    try:
        with tempfile.NamedTemporaryFile(prefix=".case.", dir=folder) as probe:
            return os.path.exists(folder / Path(probe.name).name.upper())
    except OSError:  # then nothing can be written there under either name
        return False


def shell_word(text: str) -> str:
    """Text as one word of a command that the user can paste. cmd.exe knows no single quotes."""
    if not WINDOWS:
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w+=:./\\-]+", text) else '"' + text.replace('"', r"\"") + '"'
