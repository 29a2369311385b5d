"""The map of a result, and the sections that are worth drawing."""

from math import ceil

import numpy as np

from petro2seis._base.caller import for_caller
from petro2seis._base.errors import InputError
from petro2seis._grid.line import MapLine
from petro2seis._plots.axes_space import AxesSpace
from petro2seis._plots.cell_space import NO_CORNERS, CellSpace
from petro2seis._plots.mesh_space import MeshSpace
from petro2seis._plots.outlines import MAP_LABELS, SECTION_LABELS, Cut, CutFaces
from petro2seis._plots.shape import centres
from petro2seis._report.origin import Origin
from petro2seis._report.quantities import DrawnQuantity
from petro2seis._report.scan import Scan

_MOST_LEVELS, _MOST_TRACES = 500, 800  # in a section; beyond these, every n-th is drawn


class Space:
    """The outlines of the map, and two sections that cross at `through` or where most happens."""

    def __init__(
        self,
        scan: Scan,
        origin: Origin,
        change: DrawnQuantity | None,
        through: tuple[float, float] | None,
    ) -> None:
        self.scan, self.shape = scan, scan.subject.shape
        result = scan.subject.result
        self._own: MeshSpace | CellSpace | AxesSpace
        if scan.mesh:
            self._own, self._columns, self.note = scan.mesh, scan.mesh.map(), ""
        elif centres(result, self.shape):
            self._own = CellSpace(result, self.shape, origin.corners())
            self._columns = self._own.map(scan.map("x"), scan.map("y"), scan.map("depth"))
            self.note = NO_CORNERS if self._own.corners is None else ""
        else:
            self._own = AxesSpace(result, self.shape)
            self._columns, self.note = self._own.map(scan.steps), ""
        self.map = self._columns if min(scan.bins) > 1 else None
        self.footprint = scan.thickness > 0
        self._bin = self._nearest(through) if through else self._most_telling(change)
        has_depth = self.shape.sizes[0] > 1 or not self.map
        self._lines = [n for n in (2, 1) if scan.bins[n - 1] > 1 and has_depth]
        self.cuts = [self._cut(along, whole=False) for along in self._lines]

    def whole_cut(self) -> Cut | None:
        """The first section, with all its background."""
        return self._cut(self._lines[0], whole=True) if self._lines else None

    def _most_telling(self, change: DrawnQuantity | None) -> tuple[int, ...]:
        """The row and the column with the most reservoir and, above all, the most change."""
        interest = self.scan.thickness / max(self.scan.thickness.max(), 1e-30)
        if change:
            strength = interest * np.nan_to_num(self.scan.map(change)) ** 2
            interest = interest / max(interest.sum(), 1e-30) + strength / max(strength.sum(), 1e-30)
        return _peak(interest.sum(axis=1)), _peak(interest.sum(axis=0))

    def _nearest(self, point: tuple[float, float]) -> tuple[int, ...]:
        mesh = self._columns
        unit = 1000 if mesh.labels == MAP_LABELS else 1
        bounds = mesh.bounds(self.footprint) * unit
        if not ((bounds[:, 0] <= point) & (point <= bounds[:, 1])).all():
            x, y = (f"{low:.8g} to {high:.8g}" for low, high in bounds)
            east, north = (f"{number:.10g}" for number in point)
            through = for_caller(
                python=f"through=({east}, {north})", command_line=f"--through {east} {north}"
            )
            raise InputError(
                f"{through} misses the reservoir, which spans x {x} and y {y}. "
                "Give a point on the map inside that."
            )
        x, y = (mesh.corners(nodes).mean(axis=0) * unit for nodes in (mesh.x, mesh.y))
        apart = np.where(self.footprint, np.hypot(x - point[0], y - point[1]), np.inf)
        return tuple(map(int, np.unravel_index(np.nan_to_num(apart, nan=np.inf).argmin(), x.shape)))

    def _through_mesh(self, space: MeshSpace, along: int) -> Cut:
        """Along the row or the column of the map, from one end of the mesh to the other."""
        geometry, (row, column) = space.columns.geometry, self._bin
        x, y = geometry.bounds[:2]
        if along == 2:
            y[:] = geometry.y[row]
        else:
            x[:] = geometry.x[column]
        ends = np.transpose(geometry.to_map(x, y))
        cut = space.along(MapLine(tuple(ends[0]), tuple(ends[1])))
        title = f"{'xy'[along - 1]} = {round(ends[0, along - 1], 1):.10g} m" if self.map else ""
        faces = CutFaces(cut.vertices, SECTION_LABELS)
        return Cut(title, self.shape.whole, faces, ends / 1000, cut.cells)

    def _cut(self, along: int, *, whole: bool) -> Cut:
        if isinstance(self._own, MeshSpace):
            return self._through_mesh(self._own, along)
        scan, sizes, across = self.scan, self.shape.sizes, 3 - along
        steps, margin = (1, *scan.steps), 0.06 if scan.background.count else 0.0
        at = min(self._bin[across - 1] * steps[across] + steps[across] // 2, sizes[across] - 1)
        held = np.take(self.footprint, self._bin[across - 1], axis=across - 1)
        line = _span(np.repeat(held, steps[along])[: sizes[along]] | whole, margin, _MOST_TRACES)
        sideways = (slice(at, at + 1), line) if along == 2 else (line, slice(at, at + 1))
        levels = np.full(sizes[0], whole)
        if not whole:  # the reservoir spans less depth along one line than over the field
            rough = (_span(scan.levels, 0, sizes[0]), *sideways)
            levels[rough[0]] = scan.is_reservoir(rough, scan.subject.reader(rough)).any(axis=(1, 2))
        window = (_span(levels, 2 * margin, _MOST_LEVELS), *sideways)
        if isinstance(self._own, AxesSpace):
            return self._own.cut(window, along)
        return self._own.cut(window, along, scan.is_reservoir(window, scan.subject.reader(window)))


def _peak(interest: np.ndarray) -> int:
    """Where it is greatest, with a leaning to the middle: an edge shows little of a field."""
    held = _span(interest > 0, 0, len(interest))
    place = (np.arange(len(interest)) + 0.5 - held.start) / (held.stop - held.start)
    return int((interest * place * (1 - place)).argmax())


def _span(held: np.ndarray, margin: float, most: int) -> slice:
    """From the first to the last that holds something, and a share of that beyond."""
    filled = np.flatnonzero(held if held.any() else ~held)
    extra = ceil(margin * (filled[-1] - filled[0] + 1))
    start, stop = max(int(filled[0]) - extra, 0), min(int(filled[-1]) + 1 + extra, len(held))
    return slice(start, stop, ceil((stop - start) / most))
