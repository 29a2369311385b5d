"""The files that make up a simulator case, found from any one of them."""

import re
from pathlib import Path
from typing import NamedTuple

from petro2seis._base.errors import InputError, warn
from petro2seis._base.text import read_bytes
from petro2seis._readers.eclipse.records import is_eclipse

_STEP = r"[XF]\d{4}"
_SUFFIX = re.compile(
    rf"\.(F?(EGRID|GRID|INIT|UNRST|SMSPEC|UNSMRY|RFT|INSPEC|RSSPEC)|DATA|AFI|PRT|ESMRY|{_STEP}"
    r"|S\d{4})",
    re.IGNORECASE,
)


class CaseFiles(NamedTuple):
    """The files of one simulator run."""

    egrid: Path | None
    init: Path | None
    restarts: list[Path]
    deck: Path | None

    @property
    def results(self) -> list[Path]:
        return [path for path in (self.egrid, self.init, *self.restarts) if path]


def _siblings(folder: Path, stem: str) -> dict[str, Path]:
    """The case's files by suffix. A stem that matches exactly wins over another letter case."""
    try:
        paths = sorted(path for path in folder.iterdir() if path.stem.lower() == stem.lower())
    except OSError:
        return {}
    paths = [path for path in paths if _SUFFIX.fullmatch(path.suffix) and path.is_file()]
    paths.sort(key=lambda path: path.stem == stem)
    return {path.suffix[1:].upper(): path for path in paths}


def _restarts(files: dict[str, Path], named: str, formatted: bool) -> list[Path]:
    forms = ["FUNRST", r"F\d{4}", "UNRST", r"X\d{4}"]
    forms = forms if formatted else forms[2:] + forms[:2]
    forms.sort(key=lambda form: not re.fullmatch(form, named))
    sets = [[files[key] for key in sorted(files) if re.fullmatch(form, key)] for form in forms]
    sets = [paths for paths in sets if paths]
    if len(sets) > 1 and not any(re.fullmatch(form, named) for form in forms):
        warn(
            f"the case has both {sets[0][0].name} and {sets[1][0].name}, and the first is read. "
            "Name the other as the input to read it instead."
        )
    return sets[0] if sets else []


def find_case(path: Path) -> CaseFiles | None:
    """The case that `path` names, by one of its files or by its stem, if it has results."""
    has_suffix = bool(_SUFFIX.fullmatch(path.suffix))
    if not has_suffix and path.is_file():
        return None
    named = path.suffix[1:].upper() if has_suffix else ""
    files = _siblings(path.parent, path.stem if has_suffix else path.name)
    if named and path.is_file():
        if named == "GRID" and not is_eclipse(read_bytes(path, 200)):
            return None  # a popular suffix for other formats too
        files[named] = path
    if named and named not in files:
        return None
    formatted = named.startswith("F")

    def either(suffix: str) -> Path | None:
        plain, text = files.get(suffix), files.get("F" + suffix)
        return (text or plain) if formatted else (plain or text)

    egrid, init = either("EGRID"), either("INIT")
    restarts = _restarts(files, named, formatted) if egrid or init else []
    if named == "DATA" and not (egrid or init) and (unread := either("UNRST")):
        warn(f"{unread.name} is not read, as the case has no EGRID or INIT file. Only its deck is.")
    case = CaseFiles(egrid, init, restarts, files.get("DATA"))
    if named == "DATA" and not (case.init or case.restarts):
        return None  # the deck holds more than its grid alone
    if case.egrid or case.init:
        if not case.egrid and (old := either("GRID")):
            warn(f"{old.name} is in the old GRID format, which is not read: there is no geometry")
        return case
    if named in ("", "DATA") or not files:
        return None
    raise InputError(
        f"{path} cannot be read without the case's EGRID or INIT file, and neither is beside it"
        + (". The old GRID format is not supported" if either("GRID") else "")
    )
