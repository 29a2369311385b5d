"""The public RESQML packages against the figures that were worked out from them independently."""

import pickle

import numpy as np
import pytest
from pytest import approx

from petro2seis import InputError, InputWarning, open_grid
from petro2seis._base.variables import find_standard
from tests.readers.test_facts import bulk_volume, facts_of, trilinear_volume

FESAPI = ["resqml_fesapi", "resqml_fesapi_v22"]


def opened(data, case, **grid):
    (path,) = (data / case).glob("*.epc")
    return pickle.loads(pickle.dumps(open_grid(path, grid=grid))).compute()


def probed(ds, ijk):
    i, j, k = ijk
    if "cell" in ds.dims:
        return ds.isel(cell=np.flatnonzero((ds.i == i) & (ds.j == j) & (ds.k == k)).item())
    return ds.isel(i=i - 1, j=j - 1, k=k - 1)


def mesh_volume(ds):
    in_rows = ds.cell_nodes.values[:, [0, 1, 3, 2, 4, 5, 7, 6]]
    return trilinear_volume(ds.nodes.values[in_rows.T].reshape(2, 2, 2, -1, 3))


def check_geometry(ds, facts):
    is_mesh = "cell" in ds.dims
    active = np.ones(ds.sizes["cell"], bool) if is_mesh else ds.active.values
    assert [int(ds[dim].max()) if is_mesh else ds.sizes[dim] for dim in "ijk"] == facts["dims"]
    assert active.sum() == facts["active_cells"]
    for axis, name in (("x", "map_x"), ("y", "map_y"), ("z", "depth")):
        centres = ds[axis].values[active]
        assert [centres.min(), centres.max()] == approx(facts[f"centre_{name}_range_m"], abs=1e-3)
    for probe in facts["probe_cells"]:
        cell = probed(ds, probe["ijk"])
        assert [float(cell[axis]) for axis in "xyz"] == approx(probe["centre_map_xyz_m"], abs=1e-3)
    assert (mesh_volume if is_mesh else bulk_volume)(ds) == approx(facts["bulk_volume_m3"])


def test_block(data):
    facts, ds = facts_of(data, "resqml_block"), opened(data, "resqml_block")
    check_geometry(ds, facts)
    assert set(ds.data_vars) == set(facts["keywords"])
    for standard, fact in (("porosity", "mean_porosity"), ("net_to_gross", "mean_ntg")):
        assert ds[find_standard(standard, ds.variables)].mean() == approx(facts[fact], rel=1e-6)
    for probe in facts["probe_cells"]:
        assert float(probed(ds, probe["ijk"]).POROSITY) == approx(probe["porosity"], rel=1e-6)


@pytest.mark.parametrize("case", [*FESAPI, "resqml_s_bend", "resqml_wren"])
def test_every_grid_with_figures(data, case):
    grids = [grid for grid in facts_of(data, case)["grids"] if "active_cells" in grid]
    assert grids
    for facts in grids:
        ds = opened(data, case, name=facts["uuid"])
        assert ("cell" in ds.dims) == (case == "resqml_s_bend")
        check_geometry(ds, facts)


@pytest.mark.parametrize("realisation", range(3))
def test_realisations(data, realisation):
    facts = facts_of(data, "resqml_wren")["grids"][0]
    ds = opened(data, "resqml_wren", name="faulted grid", realisation=realisation)
    for each in facts["properties"]:
        if each["realization"] == realisation:
            values = ds["_".join(filter(None, [each["title"], each["facet"]]))]
            assert values.units == each["uom"]
            assert values.mean() == approx(each["mean"], rel=1e-6)
            at_probes = [float(probed(values, probe["ijk"])) for probe in facts["probe_cells"]]
            assert at_probes == approx(each["at_probes"], rel=1e-6)
    assert find_standard("permeability", ds.variables) == "perm_IJ"


@pytest.mark.parametrize("case", FESAPI)
def test_two_time_series_in_either_version(data, case):
    series = facts_of(data, case)["time_series"]
    with pytest.warns(InputWarning, match="1 local refinement"):
        ds = opened(data, case, name="Two faulted sugar cubes (explicit geometry)")
    stored = [[0, 1], [2, 3], [3, 4], [4, 5]]
    names = ("Time Series Property", "Time Series Property 2")
    for name, stamps in zip(names, series.values(), strict=True):
        dates = np.array([stamp.removesuffix("Z") for stamp in stamps], "M8[s]")
        assert ds[name].sel(time=dates).values.reshape(-1, 2).tolist() == stored[: len(dates)]
        assert len(ds[name].missing_dates.split()) == 7 - len(dates)
    assert ds["Two faulted sugar cubes other cellIndex"].values.ravel().tolist() == [10, 11]


@pytest.mark.parametrize("case", FESAPI)
@pytest.mark.parametrize("kind", ["parametric", "straight parametric"])
def test_parametric_cubes_halve_the_explicit_ones(data, case, kind):
    whole = opened(data, case, name="Two faulted sugar cubes (explicit geometry)")
    halves = opened(data, case, name=f"Four faulted sugar cubes ({kind} geometry)")
    for axis in "xyz":
        np.testing.assert_allclose(halves[axis].mean("k"), whole[axis][0])
    assert bulk_volume(halves) == approx(bulk_volume(whole))


@pytest.mark.parametrize(
    ("case", "name", "message"),
    [
        ("resqml_s_bend", None, "(?s)holds 3 grids. Set input.grid.name.*8fb82514-c927"),
        ("resqml_s_bend", "root", "holds 3 grids called 'root'"),
        ("resqml_wren", "faulted", "(?s)no grids called 'faulted'.*'faulted grid' 8 x 5 x 3"),
        ("resqml_wren", "unfaulted", "has no geometry of its own"),
        *((case, "LGR", "has no geometry of its own") for case in FESAPI),
        *((case, "3ce91933-4f6f-4f35-b0ac-4ba4672f0a87", "cubic spline") for case in FESAPI),
        ("resqml_fesapi", "One tetrahedron + prism grid", "UnstructuredGridRepresentation, which"),
    ],
)
def test_refusals(data, case, name, message):
    with pytest.raises(InputError, match=message):
        opened(data, case, name=name)


def test_the_arrays_alone_point_to_their_package(data):
    with pytest.raises(InputError, match=r"Name its \.epc file"):
        open_grid(data / "resqml_block" / "block.h5")
