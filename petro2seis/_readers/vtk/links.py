"""Following a file's links: from a series to its steps, and from blocks and ranks to pieces."""

import os
from pathlib import Path
from typing import NamedTuple

from petro2seis._base.errors import InputError
from petro2seis._readers.vtk.data_array import StoredArray, holds_numbers
from petro2seis._readers.vtk.document import VtkDocument, XmlElement
from petro2seis._readers.vtk.piece import PIECE_KINDS, Piece

MAX_PARTS = 400_000  # links and pieces, over all times
MAX_LINK_DEPTH = 20
# Compression lets a few bytes claim any size. Beyond this, each cell or point needs a byte.
FREE_CELLS = 1_000_000
_BLOCK_KINDS = ("vtkMultiBlockDataSet", "vtkPartitionedDataSet", "vtkPartitionedDataSetCollection")
_TIME_NAMES = ("TIME", "TimeValue", "time", "Time")


class Snapshot(NamedTuple):
    """The pieces that make up the model at one time."""

    path: Path
    pieces: list[Piece]
    time: float | None
    source: Path
    """The file that the user named, which may be a series that lists `path`."""

    @property
    def names(self) -> list[str]:
        """Of the arrays in any of its pieces."""
        return list(dict.fromkeys(name for piece in self.pieces for name in piece.columns))


class LinkedFiles:
    """Opens each file once, however often it is named."""

    def __init__(self) -> None:
        self.documents: dict[str, VtkDocument] = {}
        self._parts = 0

    def snapshots(self, path: Path) -> list[Snapshot]:
        """One for each time of a series, and else the one that the file is."""
        document = self._open(path)
        if document.kind != "Collection":
            return [self._snapshot([document], None, ())]
        parts: dict[float | None, list[VtkDocument]] = {}
        for entry in document.body.below("DataSet"):
            is_timed = entry.attrs.get("timestep", "").strip()
            time = document.numbers(entry, "timestep", 1)[0] if is_timed else None
            parts.setdefault(time, []).append(self._follow(document, entry.attrs.get("file", "")))
        if not parts:
            raise InputError(f"{path} lists no files")
        return [self._snapshot(each, time, (document,)) for time, each in parts.items()]

    def _open(self, path: Path) -> VtkDocument:
        key = os.path.realpath(path)
        if key not in self.documents:
            self.documents[key] = VtkDocument(path)
        return self.documents[key]

    def _count(self, parts: int, path: Path) -> None:
        self._parts += parts
        if self._parts > MAX_PARTS:
            raise InputError(f"{path} leads to more than {MAX_PARTS:,} links and pieces")

    def _follow(self, document: VtkDocument, link: str) -> VtkDocument:
        self._count(1, document.path)
        folder, link = document.path.parent, link.replace("\\", "/")
        if not os.path.isfile(folder / link):
            raise InputError(
                f"{document.path} links to '{link[:200]}', which is missing or is no file. Copy "
                "the files that it lists along with it, or take that entry out."
            )
        return self._open(folder / link)

    def _snapshot(
        self, parts: list[VtkDocument], time: float | None, above: tuple[VtkDocument, ...]
    ) -> Snapshot:
        reached: dict[VtkDocument, None] = {}
        for part in parts:
            self._reach(part, above, reached)
        pieces = [
            Piece(document, element)
            for document in reached
            if document.kind in PIECE_KINDS
            for element in document.body.below("Piece")
        ]
        path = parts[0].path
        source = above[0].path if above else path
        self._count(len(pieces), source)
        pieces = [piece for piece in pieces if piece.cell_count]
        if not pieces:
            raise InputError(f"{path} holds no cells of a grid")
        claimed = sum(max(piece.cell_count, piece.point_count) for piece in pieces)
        size = sum(document.file.size for document in reached)
        if claimed > FREE_CELLS + size:
            raise InputError(
                f"{path} claims {claimed:,} cells or points in {size:,} bytes, which is beyond "
                "the limit. If it is not damaged, save it without compression."
            )
        if time is None:
            time = next((each for each in map(_stated_time, reached) if each is not None), None)
        return Snapshot(path, pieces, time, source)

    def _reach(
        self,
        document: VtkDocument,
        above: tuple[VtkDocument, ...],
        reached: dict[VtkDocument, None],
    ) -> None:
        """Add a file to `reached`, with all that it links to."""
        if document in above:
            raise InputError(f"{document.path} includes itself, by a link in {above[-1].path.name}")
        if document in reached:
            raise InputError(f"{above[0].path} lists {document.path.name} twice for one time")
        if len(above) > MAX_LINK_DEPTH:
            raise InputError(f"{above[0].path} has links more than {MAX_LINK_DEPTH} files deep")
        reached[document] = None
        for link in _links(document, is_block=bool(above)):
            self._reach(self._follow(document, link), (*above, document), reached)


def _links(document: VtkDocument, is_block: bool) -> list[str]:
    if document.kind in PIECE_KINDS or (document.kind == "PolyData" and is_block):
        return []  # the latter are wells and faults beside the rock
    if document.kind.removeprefix("P") in PIECE_KINDS:
        return [piece.attrs.get("Source", "") for piece in document.body.below("Piece")]
    if document.kind in _BLOCK_KINDS:
        entries = (entry for block in _rock_blocks(document.body) for entry in block.walk())
        return [entry.attrs["file"] for entry in entries if entry.attrs.get("file")]
    if document.kind == "Collection":
        raise InputError(f"{document.path} is a series within another file. Name it directly.")
    raise InputError(
        f"{document.path} holds VTK's {document.kind[:40]}, which is not supported. Save it as an "
        "unstructured grid (.vtu), as ParaView does after Merge Blocks."
    )


def _rock_blocks(body: XmlElement) -> list[XmlElement]:
    """GEOS keeps wells and faults in blocks of their own, and may repeat a mesh at other levels."""
    blocks = [body]
    for name in ("Level0", "CellElementRegion"):
        named = [each for top in blocks for each in top.walk() if each.attrs.get("name") == name]
        blocks = named or blocks
    return blocks


def _stated_time(document: VtkDocument) -> float | None:
    arrays = document.body.below("FieldData", "DataArray") + document.root.below(
        "FieldData", "DataArray"
    )
    for name in _TIME_NAMES:
        for element in filter(holds_numbers, arrays):
            is_single = element.attrs.get("NumberOfTuples", "1") == "1"
            if element.attrs.get("Name") == name and is_single:
                array = StoredArray.of(document, element)
                return float(array.read(1)[0, 0]) if array.components == 1 else None
    return None
