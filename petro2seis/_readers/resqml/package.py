"""An EPC file: a zip archive of XML parts, and links to the HDF5 files that hold their arrays."""

import os
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from petro2seis._base.errors import InputError, warn
from petro2seis._readers.hdf5 import find_member, open_hdf5
from petro2seis._readers.resqml.items import XmlItem
from petro2seis._readers.safe_xml import parse_xml

MAX_PACKAGE_ELEMENTS = 5_000_000
MAX_PACKAGE_COMPRESSION = 50  # a package of FESAPI reaches 11
_SMALL_BYTES = 16 * 2**20
PROPERTY_TYPE = r"(Continuous|Discrete|Categorical|Boolean)Property(Series)?"
GRID_TYPE = r"(\w*Ijk|\w*Unstructured\w*|Gp)GridRepresentation"
# Wells, horizons and the rest are never parsed.
_USED = re.compile(
    rf"{GRID_TYPE}|{PROPERTY_TYPE}|Crs|TimeSeries|TableLookup|ColumnBasedTable"
    "|SubRepresentation|EpcExternalPartReference"
)


def is_resqml(path: Path, head: bytes) -> bool:
    """Whether a file, which starts with `head`, is a package or holds the arrays of one."""
    if head.startswith(b"\x89HDF"):
        try:
            with open_hdf5(path) as file:
                return any(find_member(file, name) for name in ("RESQML", "resqml20", "resqml22"))
        except InputError:
            return False  # the NetCDF reader names the cause
    has_parts = re.search(rb"_[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}\.xml", head)
    return path.suffix.lower() == ".epc" or (head.startswith(b"PK\3\4") and bool(has_parts))


class _Archive:
    """Parses the members of a zip file, within one budget for them all."""

    def __init__(self, archive: zipfile.ZipFile, path: Path) -> None:
        self._archive, self._path = archive, path
        self._bytes_left = _SMALL_BYTES + MAX_PACKAGE_COMPRESSION * path.stat().st_size
        self._elements_left = MAX_PACKAGE_ELEMENTS
        self.members = {member.filename.lstrip("/"): member for member in archive.infolist()}

    def parse(self, name: str) -> XmlItem:
        member, where = self.members[name], f"{self._path}: {name}"
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{where} is compressed by a method that EPC does not allow")
        self._bytes_left -= member.file_size
        if self._bytes_left < 0 or self._elements_left < 0:
            raise InputError(
                f"{self._path} unpacks beyond the limit of {MAX_PACKAGE_COMPRESSION} times its "
                f"size, or of {MAX_PACKAGE_ELEMENTS:,} XML elements. Is the file damaged?"
            )
        with self._archive.open(member) as file:
            root = parse_xml(file.read(member.file_size + 1), where)
        self._elements_left -= sum(1 for _ in root.iter())
        return XmlItem(root, where)

    def content_types(self) -> dict[str, str]:
        if "[Content_Types].xml" not in self.members:
            return {}
        listed = [item.element for item in self.parse("[Content_Types].xml").all("Override")]
        return {
            each.get("PartName", "").lstrip("/"): each.get("ContentType", "") for each in listed
        }

    def link_of(self, name: str) -> str:
        """The file outside the package that a part stands for; empty if it names none."""
        part = PurePosixPath(name)
        relations = str(part.parent / "_rels" / f"{part.name}.rels")
        if relations not in self.members:
            return ""
        links = self.parse(relations).find("Relationship[@TargetMode='External']")
        return links.element.get("Target", "") if links else ""


class EpcPackage:
    """The parts of a package that bear on grids."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._parts: dict[str, list[XmlItem]] = {}
        self._links: dict[str, str] = {}
        self._files: dict[str, Path] = {}
        try:
            with zipfile.ZipFile(path) as archive:
                self._read(_Archive(archive, path))
        except InputError:
            raise
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            OSError,
            RuntimeError,
            ValueError,
        ) as error:
            raise InputError(
                f"{path} is truncated or damaged, or is not a RESQML package: {error}"
            ) from None

    def _read(self, archive: _Archive) -> None:
        types = archive.content_types()
        for name in archive.members:
            if name.lower().endswith(".xml") and _USED.search(
                f"{name} {types.get(name, '')}"[-400:]
            ):
                part = archive.parse(name)
                self._parts.setdefault(part.uuid, []).append(part)
                if part.type == "EpcExternalPartReference":
                    self._links[part.uuid] = archive.link_of(name)

    @property
    def files(self) -> list[Path]:
        """The package, and the HDF5 files that have been asked for."""
        return [self.path, *self._files.values()]

    def parts(self, type_pattern: str) -> list[XmlItem]:
        """The parts of some types, in the order of their UUIDs."""
        ordered = (part for uuid in sorted(self._parts) for part in self._parts[uuid])
        return [part for part in ordered if re.fullmatch(type_pattern, part.type)]

    def follow(self, reference: XmlItem) -> XmlItem:
        """The part that a reference names."""
        found = self._parts.get(reference.uuid, [])
        if len(found) != 1:
            raise reference.damaged(
                f"the package has {len(found) or 'no'} parts with the UUID of its "
                f"{reference.element.tag}, {reference.uuid}"
            )
        return found[0]

    def array_file(self, dataset: XmlItem) -> Path:
        """The HDF5 file that holds a dataset."""
        proxy = dataset.find("HdfProxy")
        link = self._links.get(proxy.uuid, "") if proxy else dataset.word("URI")
        if link not in self._files:
            self._files[link] = self._locate(link)
        return self._files[link]

    def _locate(self, link: str) -> Path:
        """Only in the package's own folder, as a link may be a path on the writer's computer."""
        for spelling in (link, unquote(link)):
            linked = PurePosixPath(spelling.replace("\\", "/"))
            names = [linked.name]
            if not linked.anchor and ".." not in linked.parts and ":" not in spelling:
                names.insert(0, str(linked))
            for name in names:
                if os.path.isfile(self.path.parent / name):
                    return self.path.parent / name
        twin = self.path.with_suffix(".h5")
        if not twin.is_file():
            raise InputError(
                f"{self.path} keeps its arrays in {link or twin.name}, which is missing. Put "
                f"{linked.name or twin.name} in the same folder."
            )
        if link:
            warn(f"{self.path.name} links to {link}, which is missing, so {twin.name} is read.")
        return twin
