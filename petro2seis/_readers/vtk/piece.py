"""One Piece of a file: its points, its cells, and the arrays on them."""

from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np

from petro2seis._base.errors import InputError, log
from petro2seis._readers.vtk.cells import MAX_NODES, Topology, listed_cells, structured_cells
from petro2seis._readers.vtk.data_array import MAX_COMPONENTS, StoredArray, holds_numbers
from petro2seis._readers.vtk.document import VtkDocument, XmlElement, text_of

PIECE_KINDS = ("UnstructuredGrid", "StructuredGrid", "RectilinearGrid", "ImageData")


class PieceColumn(NamedTuple):
    """One component of an array."""

    array: StoredArray
    component: int
    rows: int
    on_points: bool
    unit: str
    """What the file's UNITS_LABEL says, if it has one."""

    def read(self) -> np.ndarray:
        return self.array.read(self.rows)[:, self.component]


class Piece:
    """Nothing but its counts and its arrays' names is read until it is asked for."""

    def __init__(self, document: VtkDocument, element: XmlElement) -> None:
        self.document, self.path, self._element = document, document.path, element
        self.first: list[int] = []
        """The index of a structured piece's first point along x, y and z."""
        self.shape: tuple[int, ...] = ()
        """Its points along z, y and x."""
        if document.kind == "UnstructuredGrid":
            self.point_count = document.count(element, "NumberOfPoints")
            self.cell_count = document.count(element, "NumberOfCells")
        else:
            extent = [int(number) for number in document.numbers(element, "Extent", 6)]
            self.first = extent[::2]
            self.shape = tuple(max(0, extent[n + 1] - extent[n] + 1) for n in (4, 2, 0))
            self.point_count = prod(self.shape)
            self.cell_count = prod(self.cell_shape) if self.point_count else 0

    @property
    def cell_shape(self) -> tuple[int, ...]:
        """A structured piece's cells along z, y and x."""
        return tuple(max(1, size - 1) for size in self.shape)

    @cached_property
    def columns(self) -> dict[str, PieceColumn]:
        """By name. An array on the cells hides one of the same name on the points."""
        return self.columns_on("PointData") | self.columns_on("CellData")

    def columns_on(self, section: str) -> dict[str, PieceColumn]:
        """Those of PointData or of CellData. A vector's are named as in `flux_0` or `stress_XX`."""
        on_points, columns = section == "PointData", {}
        rows = self.point_count if on_points else self.cell_count
        for element in filter(holds_numbers, self._element.below(section, "DataArray")):
            array = StoredArray.of(self.document, element)
            if array.components > MAX_COMPONENTS:
                log.info(f"{array.name} has over {MAX_COMPONENTS} components, and is left out")
                continue
            unit = self._unit(element)
            for component in range(array.components):
                label = element.attrs.get(f"ComponentName{component}") or component
                name = array.name if array.components == 1 else f"{array.name}_{label}"
                if name in columns:
                    raise InputError(f"{self.path} has two arrays called {name}. Rename one.")
                columns[name] = PieceColumn(array, component, rows, on_points, unit)
        return columns

    def _unit(self, array: XmlElement) -> str:
        for key in array.below("InformationKey"):
            if key.attrs.get("name") == "UNITS_LABEL":
                text = text_of(self.document.file, key.tag, range(key.start, key.stop))
                return text.encode("latin-1", "replace").decode(errors="replace").strip()
        return ""

    def _arrays(self, section: str) -> list[StoredArray]:
        elements = self._element.below(section, "DataArray")
        return [StoredArray.of(self.document, element) for element in elements]

    def _lacks(self, what: str) -> InputError:
        return InputError(f"{self.path} is damaged: a piece lacks {what}")

    def fingerprint(self) -> list[object]:
        """Equal for pieces whose points and cells are stored alike."""
        arrays = [each for tag in ("Points", "Coordinates", "Cells") for each in self._arrays(tag)]
        placing = [self.document.body.attrs, self.first, self.shape]
        return [*placing, *(array.fingerprint() for array in arrays)]

    def image_frame(self) -> tuple[np.ndarray, np.ndarray]:
        """An image's first point, and a row with the step from point to point along each index."""
        document, body = self.document, self.document.body
        directions = np.reshape(document.numbers(body, "Direction", 9, "1 0 0 0 1 0 0 0 1"), (3, 3))
        steps = (directions * document.numbers(body, "Spacing", 3, "1 1 1")).T
        return document.numbers(body, "Origin", 3, "0 0 0") + np.dot(self.first, steps), steps

    def points(self) -> np.ndarray:
        """On (point, xyz), as the file has them."""
        if self.document.kind == "ImageData":
            origin, steps = self.image_frame()
            return np.asarray(origin + np.indices(self.shape).reshape(3, -1)[::-1].T @ steps)
        if self.document.kind == "RectilinearGrid":
            arrays = self._arrays("Coordinates")
            if [array.components for array in arrays] != [1, 1, 1]:
                raise self._lacks("its three Coordinates")
            axes = (each.read(size) for each, size in zip(arrays[::-1], self.shape, strict=True))
            return (
                np.stack(np.meshgrid(*axes, indexing="ij")[::-1], -1).reshape(-1, 3).astype(float)
            )
        arrays = self._arrays("Points")
        if not arrays or arrays[0].components != 3:
            raise self._lacks("Points of three components")
        return arrays[0].read(self.point_count).astype(float)

    def topology(self) -> Topology:
        """Its cells, with every index checked."""
        if self.shape:
            return structured_cells(self.shape)
        arrays = {array.name: array for array in self._arrays("Cells")}

        def whole_numbers(name: str, count: int) -> np.ndarray:
            if name not in arrays or arrays[name].components > 1 or arrays[name].dtype.kind == "f":
                raise self._lacks(f"its cells' {name}, as whole numbers")
            return arrays[name].read(count)[:, 0].astype(np.int64)

        ends = whole_numbers("offsets", self.cell_count)
        is_in_order = ends[0] >= 0 and (ends[1:] >= ends[:-1]).all()
        if not is_in_order or ends[-1] > MAX_NODES * self.cell_count:
            raise InputError(
                f"{self.path} is damaged: its cells' offsets fall, or give more than {MAX_NODES} "
                "points to a cell"
            )
        connectivity = whole_numbers("connectivity", int(ends[-1]))
        codes = whole_numbers("types", self.cell_count)
        return listed_cells(connectivity, ends, codes, self.point_count, self.path)
