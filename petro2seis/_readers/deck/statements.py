"""A deck as a flat list of the statements that shape the grid, with INCLUDE followed."""

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import STANDARD
from petro2seis._base.text import read_bytes
from petro2seis._readers.deck.scanner import Items, Runs, Scanner
from petro2seis._readers.eclipse.keywords import SYSTEMS, is_fraction, unit_of
from petro2seis._readers.eclipse.records import NUMERIC, by_grid, index, is_eclipse
from petro2seis._readers.limits import MAX_INCLUDE_DEPTH, MAX_INCLUDES, MAX_REPEATED_INCLUDES

SECTIONS = {"RUNSPEC", "GRID", "EDIT", "PROPS", "REGIONS", "SOLUTION"}
GEOMETRY = {"COORD", "ZCORN", "DXV", "DYV", "DZV", "DEPTHZ"}
STANDARD_NAMES = {
    name.upper() for key, variable in STANDARD.items() for name in (key, *variable.aliases)
}
EDITS = re.compile(
    r"EQUALS|ADD|MULTIPLY|COPY|M(IN|AX)VALUE|(EQUAL|ADD|MULTI|COPY)REG|COPYBOX|OPERATER?"
)
_SWITCHES = {*SECTIONS, "ENDBOX", "ADDZCORN", "EQLZCORN", "INRAD"}
_RUNSPEC = {*SYSTEMS, "OIL", "WATER", "GAS", "GASWAT", "DUALPORO", "DUALPERM", "RADIAL", "SPIDER"}
_STORAGE = re.compile(r"CO2STOR(E|AGE)?|H2STORE")
_PORE_VOLUME_TABLE = re.compile(r"AQUNUM|MULTREGP")
_RECORD = re.compile(
    r"DIMENS|SPECGRID|BOX|MAP(AXES|UNITS)|GRIDUNIT|GDORIENT|FILEUNIT|GRIDOPTS|MINP(OR)?V"
)
_OTHER_RECORD = re.compile(r"RPT(GRIDL?|PROPS|REGS|SOL|RST|INIT|ISOL)|COORDSYS|PINCH|OUTSOL")
_OTHER_TABLE = re.compile(r"FAULTS|MULTFLT|MULTREG[TH]|THPRES(FT)?|(EDIT)?NNCR?|AQUCON|COARSEN")
_NOT_ARRAYS = re.compile(
    r"MAXPORV|MINDZNET|PINCHXY|PINCHREG|GRIDFILE|MESSAGES|NUMRES|NSTACK|TOLCRIT"
    r"|SIGMA|DZMTRX|RTEMPA?|STCOND|DENSITY|GRAVITY|ROCK|EQUIL|PV[TDC][OGW]O?|S[WGO]\w?F[N23]?|.*DIMS"
)
_LAST = {"SUMMARY", "SCHEDULE", "END"}
_REFINEMENTS = {"CARFIN", "RADFIN", "RADFIN4", "REFINE"}


class Statement(NamedTuple):
    """One keyword with its data, and its place for messages."""

    name: str
    where: str
    records: list[Items]
    runs: Runs | None = None


def is_cell_keyword(name: str) -> bool:
    """Whether the name is known to be that of an array with a value for every cell."""
    known = name in STANDARD_NAMES or is_fraction(name) or unit_of(name, "METRIC")
    region = re.fullmatch(r"(ACT|SAT|PVT|EQL|FIP|FLUX|MULT|OPER|IMB|END|ROCK)NUM", name)
    return bool(known or region)


def _in_any_case(path: Path) -> Path:
    """Decks made on Windows spell their files' names loosely."""
    if path.exists() or path.parent == path:
        return path
    folder = _in_any_case(path.parent)
    others = folder.iterdir() if folder.is_dir() else []
    alike = [other for other in others if other.name.lower() == path.name.lower()]
    return alike[0] if len(alike) == 1 else path


class Deck:
    """Reads one file that the user names, and all that it includes.

    With `runspec_only` it stops at the grid, and passes over included files that are absent.
    """

    def __init__(self, path: Path, *, runspec_only: bool = False) -> None:
        self._runspec_only = runspec_only
        self.has_gaps = False
        self.statements: list[Statement] = []
        self.visits: Counter[Path] = Counter()
        self._root = path
        self._aliases: dict[str, str] = {}
        self._section = ""
        self._refining = self._ended = False
        self._read(path, ())

    def _locate(self, scanner: Scanner) -> Path:
        name = scanner.file_name().replace("\\", "/")
        name = re.sub(r"\$(\w+)", lambda alias: self._aliases.get(alias[1], alias[0]), name)
        for folder in (self._root.parent, scanner.path.parent):
            for suffix in ("", ".EGRID") if scanner.name.upper() == "GDFILE" else ("",):
                try:
                    if (path := _in_any_case(folder / (name + suffix))).is_file():
                        return path
                except (OSError, RecursionError):
                    pass
        raise InputError(f"{scanner.where}: {scanner.name} names '{name[:200]}': no such file")

    def _read(self, path: Path, parents: tuple[Path, ...]) -> None:
        real = path.resolve()
        if real in parents:
            loop = " > ".join(each.name for each in (*parents, real))
            raise InputError(f"{path}: INCLUDE goes round in a loop: {loop}")
        self.visits[real] += 1
        for count, limit, what in (
            (len(parents), MAX_INCLUDE_DEPTH, "levels"),
            (self.visits[real], MAX_REPEATED_INCLUDES, "times for one file"),
            (len(self.visits), MAX_INCLUDES, "files"),
        ):
            if count > limit:
                raise InputError(f"{path}: INCLUDE goes beyond the limit of {limit} {what}")
        if is_eclipse(read_bytes(path, 200)):
            self._import(path)
            return
        scanner, skipping = Scanner(path), False
        for word in scanner.keywords():
            name = word.upper()
            if skipping or name in ("SKIP", "SKIP100"):
                skipping = name != "ENDSKIP"
            elif name in ("INCLUDE", "IMPORT"):
                self._include(scanner, (*parents, real))
            elif name in _LAST or (self._runspec_only and name == "GRID"):
                self._ended = True
            else:
                self._keyword(scanner, name)
            if self._ended or (name == "ENDINC" and not skipping):
                return

    def _include(self, scanner: Scanner, parents: tuple[Path, ...]) -> None:
        try:
            path = self._locate(scanner)
        except InputError:
            if not self._runspec_only:
                raise
            self.has_gaps = True
        else:
            self._read(path, parents)

    def _import(self, path: Path) -> None:
        """The binary form of GRDECL."""
        for record in by_grid(index(path))[""]:
            name, where = record.name, str(path)
            if _RECORD.fullmatch(name):
                items = record.numbers().tolist() if record.kind in NUMERIC else record.words()
                self._add(Statement(name, where, [[str(item) or None for item in items]]))
            elif record.kind in NUMERIC and not name.endswith("HEAD"):
                self._add(
                    Statement(name, where, [], Runs([(record.numbers(), None)], record.length))
                )

    def _add(self, statement: Statement) -> None:
        if not self._refining:
            self.statements.append(statement)

    def _keyword(self, scanner: Scanner, name: str) -> None:
        if name in _REFINEMENTS:
            warn(f"{self._root.name} has local grid refinements. Only the global grid is read.")
        if name in _REFINEMENTS or name in SECTIONS or name == "ENDFIN":
            self._refining = name in _REFINEMENTS
        if name in SECTIONS:
            self._section = name
        is_runspec = name in _RUNSPEC or _STORAGE.fullmatch(name)
        if name in _SWITCHES or (is_runspec and self._section in ("", "RUNSPEC")):
            self._add(Statement(name, scanner.where, []))
        elif name == "TITLE":
            scanner.skip_title()
        elif name == "PATHS":
            self._aliases |= {str(row[0]): str(row[-1]) for row in scanner.records()}
        elif self._runspec_only:
            return
        elif name == "GDFILE":
            self._add(Statement(name, scanner.where, [[str(self._locate(scanner))]]))
        elif _RECORD.fullmatch(name):
            self._add(Statement(name, scanner.where, [scanner.record()]))
        elif EDITS.fullmatch(name) or _PORE_VOLUME_TABLE.fullmatch(name):
            self._add(Statement(name, scanner.where, scanner.records()))
        elif _OTHER_RECORD.fullmatch(name):
            scanner.record()
        elif _OTHER_TABLE.fullmatch(name):
            scanner.records()
        elif self._section != "RUNSPEC" and not scanner.in_a_list():
            self._array(scanner, name)

    def _array(self, scanner: Scanner, name: str) -> None:
        known = name in GEOMETRY or is_cell_keyword(name)
        numeric = scanner.numbers_ahead(skip_remark=known)
        if not known and (not numeric or scanner.at_end()):
            return
        text = scanner.array_text()
        tabular = self._section in ("PROPS", "SOLUTION") or _NOT_ARRAYS.fullmatch(name)
        if tabular and not known:
            return
        try:
            runs = scanner.parse_runs(text)
        except InputError:
            # The records of a keyword that we do not know may mix numbers and words.
            if known or (len(text) > 1000 and not self._section):
                raise
            return
        self._add(Statement(name if known else scanner.name, scanner.where, [], runs))
