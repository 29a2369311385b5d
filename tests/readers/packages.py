"""Small RESQML packages, written from the standard's own description."""

import zipfile
from itertools import count

import h5py
import numpy as np

GRID, CRS, PROXY, SERIES = (f"{n}0000000-0000-0000-0000-000000000000" for n in "abcd")
SHAPE = (2, 2, 3)


def tags(**children):
    return "".join(f"<r:{name}>{text}</r:{name}>" for name, text in children.items())


def typed(name, kind, text):
    return f'<r:{name} xsi:type="r:{kind}">{text}</r:{name}>'


def box(depths=(1000, 1010, 1030)):
    """The nodes of SHAPE's cells, which are 100 by 50, on (plane, j, i, xyz)."""
    z, y, x = np.meshgrid(depths, [0, 50, 100], [0, 100, 200, 300], indexing="ij")
    return np.stack([x, y, z], axis=-1).astype(float)


class Package:
    """Parts and arrays that a test may edit before it saves them."""

    def __init__(self, folder, version="2.0"):
        self.path, self.is_new = folder / "model.epc", version == "2.2"
        self.parts, self.arrays, self._numbers = {}, {}, count()
        self.link = "model.h5"
        self.part("EpcExternalPartReference", "", uuid=PROXY)
        self.crs()

    def part(self, kind, text, title="a title", uuid=None):
        uuid = uuid or f"{next(self._numbers):08}-0000-0000-0000-000000000000"
        self.parts[f"obj_{kind}_{uuid}.xml"] = (
            f'<r:{kind} xmlns:r="urn:r" xmlns:xsi="urn:xsi" uuid="{uuid}">'
            f"{tags(Citation=tags(Title=title))}{text}</r:{kind}>"
        )
        return uuid

    def reference(self, uuid):
        return tags(Uuid=uuid) if self.is_new else tags(UUID=uuid)

    def array(self, name, values, kind="Double", null=None):
        path = f"/RESQML/{name}{next(self._numbers)}"
        self.arrays[path] = values = np.asarray(values)
        dataset = tags(PathInHdfFile=path, HdfProxy=self.reference(PROXY))
        if self.is_new:
            piece = tags(Count=values.size, PathInExternalFile=path, StartIndex=0, URI=self.link)
            dataset = tags(ExternalDataArrayPart=piece)
        text = tags(Coordinates=dataset) if kind == "Point3d" else tags(Values=dataset)
        text += "" if null is None else tags(NullValue=null)
        return typed(name, kind + ("ExternalArray" if self.is_new else "Hdf5Array"), text)

    def crs(self, order="easting northing", units=("m", "m"), down=True, offset=(0, 0, 0), turn=0):
        text = tags(
            **{f"{axis}Offset": value for axis, value in zip("XYZ", offset, strict=True)},
            ProjectedAxisOrder=order,
            ProjectedUom=units[0],
            VerticalUom=units[1],
            ZIncreasingDownward=str(down).lower(),
        )
        text += f'<r:ArealRotation uom="dega">{turn}</r:ArealRotation>'
        self.part("LocalDepth3dCrs", text, uuid=CRS)

    def grid(self, points=None, geometry="", k="down", more="", uuid=GRID, title="G"):
        if not isinstance(points, str):
            points = self.array("Points", box() if points is None else points, "Point3d")
        geometry += tags(LocalCrs=self.reference(CRS), KDirection=k) + points
        text = tags(Nk=SHAPE[0], Nj=SHAPE[1], Ni=SHAPE[2], Geometry=geometry) + more
        self.part("IjkGridRepresentation", text, title, uuid)
        return self

    def splits(self, pillars, columns, ends):
        jagged = self.array("Elements", columns, "Integer")
        jagged += self.array("CumulativeLength", ends, "Integer", null=0)
        text = tags(Count=len(pillars), ColumnsPerSplitCoordinateLine=jagged)
        return tags(SplitCoordinateLines=text + self.array("PillarIndices", pillars, "Integer"))

    def parametric(self, parameters, control, kinds, knots=None):
        lines = tags(KnotCount=len(control)) + self.array("ControlPoints", control, "Point3d")
        lines += self.array("LineKindIndices", np.broadcast_to(kinds, (3, 4)), "Integer", null=-1)
        lines += "" if knots is None else self.array("ControlPointParameters", knots)
        text = self.array("Parameters", parameters)
        text += typed("ParametricLines", "ParametricLineArray", lines)
        return typed("Points", "Point3dParametricArray", text)

    def series(self, *dates):
        times = "".join(tags(Time=tags(DateTime=date)) for date in dates)
        self.part("TimeSeries", times, uuid=SERIES)

    def property(self, title, kind, values, unit="m3/m3", facet="", step=None, more="", null=None):
        values = np.broadcast_to(values, SHAPE) if np.ndim(values) == 0 else np.asarray(values)
        is_whole = values.dtype.kind in "iu"
        stored = "Integer" if is_whole else "Double"
        more += tags(SupportingRepresentation=self.reference(GRID), IndexableElement="cells")
        if self.is_new:
            more += tags(PropertyKind=tags(Title=kind), Uom="" if is_whole else unit)
            more += self.array("ValuesForPatch", values, stored, null)
            more += facet and tags(Facet=tags(Facet=facet, Kind="what"))
        else:
            more += tags(Count=1, PropertyKind=tags(Kind=kind), UOM="" if is_whole else unit)
            more += tags(PatchOfValues=self.array("Values", values, stored, null))
            more += facet and tags(Facet=tags(Facet="what", Value=facet))
        if step is not None:
            more += tags(TimeIndex=tags(Index=step, TimeSeries=self.reference(SERIES)))
        self.part("DiscreteProperty" if is_whole else "ContinuousProperty", more, title)
        return self

    def edit(self, old, new):
        assert any(old in text for text in self.parts.values())
        self.parts = {name: text.replace(old, new) for name, text in self.parts.items()}
        return self

    def save_parts(self):
        relations = (
            f'<Relationships><Relationship Target="{self.link}" TargetMode="External"/>'
            "</Relationships>"
        )
        with zipfile.ZipFile(self.path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in self.parts.items():
                archive.writestr(name, text)
            archive.writestr(f"_rels/obj_EpcExternalPartReference_{PROXY}.xml.rels", relations)
        return self.path

    def save(self):
        with h5py.File(self.path.with_suffix(".h5"), "w") as file:
            for name, values in self.arrays.items():
                file[name] = values
        return self.save_parts()
