"""The kind of a grid."""

import dask.array as da
import numpy as np
import pytest
import xarray as xr

from petro2seis._grid.kind import Kind, geometry_of

DATES = np.array(["2020-01-01", "2021-01-01"], "M8[ns]")


def rows(**columns):
    return xr.Dataset(coords={name: ("row", np.asarray(v, float)) for name, v in columns.items()})


def flattened(**extra):
    """Five layers of ten by ten cells, in layer order."""
    k, j, i = np.indices((5, 10, 10)).reshape(3, -1)
    columns = {"x": 50.0 * i, "y": 50.0 * j, "depth": 1001.0 + 2 * k} | extra
    return rows(**{name: values for name, values in columns.items() if values is not None})


def landing_well():
    """It builds angle to the horizontal, and then runs level for a kilometre."""
    angle = np.linspace(0, np.pi / 2, 200)
    x = np.r_[500 * (1 - np.cos(angle)), 500 + np.arange(1, 1000)]
    depth = np.r_[1500 + 500 * np.sin(angle), np.full(999, 2000)]
    return rows(x=x, y=0.3 * x, depth=depth)


@pytest.mark.parametrize(
    ("ds", "kind"),
    [
        (xr.Dataset({"poro": (("k", "j", "i"), np.ones((2, 1, 1)))}), Kind.corner_point),
        (xr.Dataset({"poro": (("z", "x"), np.ones((2, 3)))}), Kind.regular),
        (rows(depth=[1000, 1001, 1003]), Kind.well),
        (rows(depth=[1003, 1001, 1000]), Kind.well),
        (rows(depth=[1000, 1001]).assign_coords(time=DATES, scenario=["a", "b"]), Kind.well),
        (rows(depth=[1001, 1003], thickness=[2, 2], x=[0, 0], y=[0, 0]), Kind.well),
        (landing_well(), Kind.well),
        (flattened(), Kind.cell_list),
        (flattened(x=None, y=None, thickness=np.full(500, 2)), Kind.cell_list),
        (rows(depth=[1000, 1200, 1100]), Kind.table),
        (rows(porosity=[0.1, 0.2]), Kind.table),
    ],
)
def test_the_kind(ds, kind):
    geometry = geometry_of(ds)
    assert geometry.kind is kind
    assert geometry.has_columns == (kind not in (Kind.cell_list, Kind.table))


def test_the_bounds_of_a_well_are_no_dimension_of_it():
    well = xr.Dataset(
        {"edges": (("z", "end"), [[0.0, 2.0], [2.0, 4.0]])},
        {"z": ("z", [1.0, 3.0], {"bounds": "edges"})},
    )
    assert geometry_of(well).dims == ("z",)
    assert geometry_of(well).kind is Kind.well


def test_a_cube_is_told_without_reading_it():
    unreadable = da.zeros((2, 2, 2)).map_blocks(lambda block: 1 / 0, meta=np.empty((0, 0, 0)))
    cube = xr.Dataset(coords={"depth": (("z", "y", "x"), unreadable)})
    assert geometry_of(cube).kind is Kind.regular
