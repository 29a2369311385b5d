"""The rules of RESQML that the public packages do not exercise."""

import re

import h5py
import numpy as np
import pytest
from pytest import approx

import petro2seis as p2s
from petro2seis import InputError, InputWarning, open_grid
from petro2seis._base.variables import find_standard
from petro2seis._readers.open import read_grid
from petro2seis._readers.values import code_names
from tests.readers.packages import CRS, GRID, SERIES, SHAPE, Package, box, tags, typed

NUMBERED = np.arange(12.0).reshape(SHAPE)
STATE = {"clay": 0.1, "water_saturation": 1, "pore_pressure": 10, "temperature": 50}
ROCK = {
    "facies": {"sand": {"elastic": "soft_sand", "variables": STATE | {"effective_pressure": 15}}},
    "output": {"variables": ["porosity"]},
}


@pytest.fixture
def package(tmp_path):
    return Package(tmp_path)


@pytest.fixture(params=["2.0", "2.2"])
def either(tmp_path, request):
    return Package(tmp_path, request.param)


def centres(ds):
    return np.stack([ds.x, ds.y, ds.z], axis=-1)


def standard(ds, name):
    return ds[find_standard(name, ds.variables)]


# Where resqpy 5.2.1 puts the local point (100, 40, 10), with a rotation of 30 degrees and the
# offsets (1000, 5000, 200), or -200 where z is up.
@pytest.mark.parametrize(
    ("order", "down", "expected"),
    [
        ("easting northing", True, [1106.6025, 4984.641, 210]),
        ("northing easting", False, [5084.641, 1066.6025, 190]),
        ("westing southing", True, [-1106.6025, -4984.641, 210]),
        ("southing westing", False, [-5084.641, -1066.6025, 190]),
        ("northing westing", True, [-4984.641, 1106.6025, 210]),
        ("westing northing", False, [-1066.6025, 5084.641, 190]),
    ],
)
@pytest.mark.parametrize("units", [("m", "ft"), ("ft[US]", "m")])
def test_coordinate_system(package, order, down, expected, units):
    package.crs(order, units, down, (1000, 5000, 200 if down else -200), turn=30)
    depths = [5, 15, 25] if down else [15, 5, -5]
    ds = open_grid(package.grid(box(depths) + np.array([50, 15, 0])).save())
    across, vertical = ({"m": 1, "ft": 0.3048, "ft[US]": 1200 / 3937}[unit] for unit in units)
    assert centres(ds)[0, 0, 0] == approx(np.multiply(expected, [across, across, vertical]))


def test_in_2_2_the_origin_has_the_global_axes_and_units(tmp_path):
    package = Package(tmp_path, "2.2")
    del package.parts[f"obj_LocalDepth3dCrs_{CRS}.xml"]
    plane = tags(
        OriginProjectedCoordinate1=7000,
        OriginProjectedCoordinate2=500,
        HorizontalAxes=tags(Direction1="east", Direction2="north", Uom="ft"),
    )
    plane += '<Azimuth uom="dega">90</Azimuth><OriginProjectedCrs uom="m">'
    plane += "<AxisOrder>northing easting</AxisOrder></OriginProjectedCrs>"
    compound = tags(
        LocalEngineering2dCrs=tags(Uuid=package.part("LocalEngineering2dCrs", plane)),
        VerticalCrs=tags(Uuid=package.part("VerticalCrs", tags(Direction="up"))),
        OriginVerticalCoordinate=25,
        VerticalAxis=tags(Direction="down", Uom="ft", IsTime="false"),
    )
    package.part("LocalEngineeringCompoundCrs", compound, uuid=CRS)
    package.grid().edit("<r:VerticalCrs xmlns", '<r:VerticalCrs uom="m" xmlns')
    # A quarter turn clockwise points local y to the east, and local x to the south.
    expected = [500 + 25 * 0.3048, 7000 - 50 * 0.3048, 1005 * 0.3048 - 25]
    assert centres(open_grid(package.save()))[0, 0, 0] == approx(expected)
    with pytest.raises(InputError, match="in time, not depth"):
        open_grid(package.edit("IsTime>false", "IsTime>true").save())


def test_a_time_system_is_refused(package):
    with pytest.raises(InputError, match="in time, not depth"):
        open_grid(package.grid().edit("LocalDepth3dCrs", "LocalTime3dCrs").save())


@pytest.mark.parametrize("stated", ["up", "down", "not monotonic"])
def test_k_up_with_a_gap_is_turned_over(either, stated):
    gaps = tags(KGaps=tags(Count=1) + either.array("GapAfterLayer", [1], "Boolean"))
    defined = either.array("CellGeometryIsDefined", NUMBERED != 0, "Boolean")
    either.grid(box([1100, 1060, 1010, 1000]), defined, k=stated, more=gaps)
    ds = read_grid([either.property("n", "length", NUMBERED).save()], None, chunk_cells=6)
    assert ds.n.chunks[0] == (1, 1)
    assert ds.z[:, 1, 1].values.tolist() == [1005, 1080]
    assert ds.thickness[:, 1, 1].values.tolist() == [10, 40]
    np.testing.assert_array_equal(ds.n, np.where(NUMBERED, NUMBERED, np.nan)[::-1])


def test_a_split_pillar_moves_only_its_columns(package):
    nodes = box().reshape(3, 12, 3)
    nodes = np.concatenate([nodes, nodes[:, [5]] + [0, 0, 8]], axis=1)
    ds = open_grid(package.grid(nodes, package.splits([5], [1, 3], [2])).save())
    assert (ds.z[0].values - 1005).tolist() == [[0, 2, 0], [2, 0, 0]]


@pytest.mark.parametrize("knots", [[0, 1], [1, 0]])
def test_straight_lines_go_on_beyond_their_knots(either, knots):
    control = box([1000, 1010])
    control[1, ..., 0] += 5
    parameters = np.multiply.outer([0, 1, 3] if knots[1] else [1, 0, -2], np.ones((3, 4)))
    points = either.parametric(parameters, control, 1, np.multiply.outer(knots, np.ones((3, 4))))
    ds = open_grid(either.grid(points).save())
    assert centres(ds)[:, 0, 0] == approx(np.array([[52.5, 25, 1005], [60, 25, 1020]]))


def test_a_bent_line_makes_a_mesh(package):
    control = box([1000, 1010, 1050])
    control[1, ..., 0] += 20
    ds = open_grid(package.grid(package.parametric(box()[..., 2], control, 1)).save())
    assert ds.x.values[[0, 6]] == approx([60, 65])


@pytest.mark.parametrize("sign", [1, -1])
def test_vertical_lines_where_z_is_up_take_depths_or_heights(package, sign):
    package.crs(down=False)
    points = package.parametric(sign * box()[..., 2], box([np.nan]), 0)
    assert open_grid(package.grid(points).save()).z[:, 0, 0].values.tolist() == [1005, 1020]


def test_a_pillar_with_no_line_leaves_its_cells_inactive(package):
    kinds = np.where(np.arange(12).reshape(3, 4), 0, -1)
    ds = open_grid(package.grid(package.parametric(box()[..., 2], box([0]), kinds)).save())
    assert np.argwhere(~ds.active.values).tolist() == [[0, 0, 0], [1, 0, 0]]


@pytest.mark.parametrize("feature", ["IjGaps", "SplitNodes", "SplitNodePatch"])
def test_what_is_not_implemented_is_named(package, feature):
    with pytest.raises(InputError, match=rf"\({feature}\), which is not supported"):
        open_grid(package.grid(geometry=tags(**{feature: ""})).save())


def test_a_lattice_is_named(package):
    with pytest.raises(InputError, match="Point3dLatticeArray, which is not supported"):
        open_grid(package.grid(typed("Points", "Point3dLatticeArray", "")).save())


def test_both_kinds_of_activity_count(package):
    indices = package.array("Indices", [1], "Integer")
    text = tags(Count=12, IndexIsTrue="false") + indices
    package.grid(geometry=typed("CellGeometryIsDefined", "BooleanArrayFromIndexArray", text))
    ds = open_grid(package.property("mask", "active", (NUMBERED != 7).astype("u1")).save())
    assert np.flatnonzero(~ds.active.values).tolist() == [1, 7]


def test_a_mask_of_inactive_cells(package):
    package.grid().property("KID", "code", (NUMBERED == 7).astype("u1"), facet="inactive", null=0)
    assert np.flatnonzero(~open_grid(package.save()).active.values).tolist() == [7]


def test_the_kind_outweighs_the_title(either):
    either.grid().property("Phi model", "porosity", 25.0, "%")
    either.property("PERM", "rock permeability", 5.0, "mD", "K")
    either.property("SW", "saturation", 0.1, facet="water minimum")
    for phase, value in (("water", 0.6), ("oil", 0.3), ("gas", 0.1)):
        either.property("S", "saturation", value, facet=phase)
    ds = open_grid(either.save())
    assert (standard(ds, "porosity").name, standard(ds, "porosity").units) == ("Phi model", "%")
    assert standard(ds, "water_saturation").name == "S_water"
    assert standard(ds, "gas_saturation").name == "S_gas"
    assert standard(ds, "irreducible_water_saturation").name == "SW_water_minimum"
    assert find_standard("permeability", ds.variables) is None


def test_two_porosities_need_a_choice(package):
    package.grid().property("low", "porosity", 0.1).property("high", "porosity", 0.3)
    with pytest.raises(InputError, match="high and low, and any of them could be 'porosity'"):
        p2s.convert(package.save(), ROCK).compute()
    chosen = p2s.convert(package.path, ROCK | {"input": {"variables": {"porosity": "high"}}})
    assert chosen.porosity.values == approx(0.3)


def test_init_marks_its_choice_among_porosities(package, cli):
    package.grid().property("a low", "porosity", 0.1).property("b", "porosity", 0.3)
    config = package.path.with_name("first.yaml")
    assert "any of them could be 'porosity'" in cli("init", package.save(), "-o", config).err
    assert re.search(r"porosity: .*a low.*# GUESS", config.read_text())


def test_codes_have_names_and_a_null(either):
    if either.is_new:
        keys = typed("Values", "IntegerXmlArray", tags(Values="1 2"))
        names = either.array("Values", np.array([b"fine sand", b"shale"]), "String")
        table = either.part("ColumnBasedTable", tags(KeyColumn=keys, Column=names))
        lookup = tags(CategoryLookup=either.reference(table))
    else:
        rows = [tags(Value=tags(Key=1, Value="fine sand")), tags(Value=tags(Key=2, Value="shale"))]
        lookup = tags(Lookup=either.reference(either.part("StringTableLookup", "".join(rows))))
    codes = np.where(NUMBERED, 2, 255).astype("u1")
    ds = open_grid(either.grid().property("F", "code", codes, more=lookup, null=255).save())
    assert code_names(ds.F.attrs) == {1: "fine_sand", 2: "shale"}
    np.testing.assert_array_equal(ds.F, np.where(NUMBERED, 2, np.nan))


def test_dates_are_in_utc_and_in_order(package):
    package.grid().series("2021-01-01T01:00:00+01:00", "2020-01-01T00:00:00Z")
    package.property("PORO", "porosity", 0.2, step=1)
    package.property("SW", "saturation", 0.1, facet="water")
    for step in range(2):
        package.property("P", "pressure", 200.0 + step, "bar", step=step)
        package.property(f"Water {step}", "saturation", step / 2, facet="water", step=step)
    ds = open_grid(package.save())
    assert ds.time.values.astype(str).tolist() == ["2020-01-01T00:00:00", "2021-01-01T00:00:00"]
    assert standard(ds, "pore_pressure")[:, 0, 0, 0].values.tolist() == [201, 200]
    assert standard(ds, "water_saturation")[:, 0, 0, 0].values.tolist() == [0.5, 0]
    assert "time" not in ds.PORO.dims


def test_dates_or_realisations_in_one_array(tmp_path):
    package, both = Package(tmp_path, "2.2"), np.stack([NUMBERED, NUMBERED + 100])
    package.grid().series("2020-01-01T00:00:00Z", "2021-01-01T00:00:00Z")
    dated = tags(TimeOrIntervalSeries=tags(UseInterval="false", TimeSeries=tags(Uuid=SERIES)))
    lattice = tags(StartValue=10, Offset=tags(Value=40, Count=1))
    indices = typed("RealizationIndices", "IntegerLatticeArray", lattice)
    package.property("dated", "length", both, more=dated).property(
        "n", "length", both, more=indices
    )
    package.property("PRESSURE", "pressure", np.stack([both, both]), more=dated + indices)
    with pytest.warns(InputWarning, match="PRESSURE is left out, as it has both dates and real"):
        ds = open_grid(package.save(), grid={"realisation": 50})
    np.testing.assert_array_equal(ds.dated, both)
    np.testing.assert_array_equal(ds.n, both[1])


def test_a_realisation_is_never_picked_in_silence(package):
    package.grid().property("PORO", "porosity", 0.3).property("NTG", "net to gross ratio", 0.9)
    for index in (1, 2):
        package.property("PORO", "porosity", index / 10, more=tags(RealizationIndex=index))
    package.property("SW", "saturation", 0.5, more=tags(RealizationIndex=1))
    with pytest.warns(InputWarning, match="realisations 1 and 2, and 1 is read"):
        first = open_grid(package.save())
    with pytest.warns(InputWarning, match="realisation 2 lacks SW"):
        second = open_grid(package.path, grid={"realisation": 2})
    assert [float(ds.PORO[0, 0, 0]) for ds in (first, second)] == [0.1, 0.2]
    assert second.NTG.values == approx(0.9)
    with pytest.raises(InputError, match="no realisation 0.*one of 1 and 2"):
        open_grid(package.path, grid={"realisation": 0})
    with pytest.raises(InputError, match="realisation, but the grid was opened otherwise"):
        p2s.convert(first, ROCK | {"input": {"grid": {"realisation": 2}}})
    sweep = {"input": {"path": str(package.path)}, "sweep": {"input.grid.realisation": [1, 2]}}
    p2s.run(ROCK | sweep, output=package.path.with_name("all.nc"))
    with open_grid(package.path.with_name("all.nc")) as result:
        assert result.porosity.mean(["k", "j", "i"]).values == approx([0.1, 0.2])


def test_a_refinement_is_no_rival_of_its_host(package):
    window = tags(ParentWindow=tags(ParentGrid=tags(UUID=GRID)))
    package.grid().grid(box([0, 1, 2]), more=window, uuid="e" * 8, title="2024")
    with pytest.warns(InputWarning, match="1 local refinement"):
        assert open_grid(package.save()).z.min() == 1005
    assert open_grid(package.path, grid={"name": 2024}).z.min() == 0.5


def test_properties_are_read_only_when_computed(package):
    ds = open_grid(package.grid().property("PORO", "porosity", 0.2).save())
    arrays = package.path.with_suffix(".h5")
    assert ds.attrs["source_files"].splitlines() == [str(package.path), str(arrays)]
    with h5py.File(arrays, "a") as file:  # which fails if the reader has left it open
        file["more"] = np.arange(1000)
    with pytest.raises(InputError, match="has changed since it was opened"):
        ds.PORO.compute()


@pytest.mark.parametrize("link", ["C:\\work\\my%20arrays.h5", "file:///x/my arrays.h5"])
def test_arrays_are_sought_beside_the_package(either, link):
    either.link = link
    path = either.grid().save()
    path.with_suffix(".h5").rename(path.with_name("my arrays.h5"))
    assert open_grid(path.rename(path.with_name("any.name"))).active.all()
