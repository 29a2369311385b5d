"""Real files of four simulators, against what VTK reads from them."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import petro2seis as p2s
from petro2seis import open_grid
from petro2seis._base.quantities import STANDARD
from petro2seis._base.units import linear
from petro2seis._base.variables import find_standard
from petro2seis._grid.mesh import MeshCells
from petro2seis._grid.simulated_density import simulated_density
from petro2seis._readers.vtk.links import LinkedFiles

CASES = {
    "vtk_darts_geothermal": ("*.vts", "water gas", "steam"),
    "vtk_dumux_co2": ("*.vtu", "water gas", "co2"),
    "vtk_dumux_co2_nodes": ("*.vtu", "water gas", "co2"),
    "vtk_geos_poromechanics": ("*.vtm", "water", None),
    "vtk_opm_spe1_twin": ("SPE1_STATE.pvd", "oil water gas", None),
}
FACTS = {
    "porosity": "porosity",
    "pressure_mpa": "pore_pressure",
    "sw": "water_saturation",
    "sg": "gas_saturation",
    "steam_saturation": "gas_saturation",
    "temperature_c": "temperature",
}
PLACEHOLDERS = ("vtk_geos_poromechanics", "vtk_opm_spe1_twin")


def opened(data, case, **options):
    facts = json.loads((data / case / "facts.json").read_text())
    return open_grid(data / case / CASES[case][0], **options), facts.get("vtk", facts)


def in_our_unit(values, unit, fact):
    scale, offset = linear(unit, STANDARD[FACTS[fact]].unit)
    return np.asarray(values, float) * scale + offset


def standard(grid, fact, step=-1):
    array = grid[find_standard(FACTS[fact], grid.variables)].isel(time=step, missing_dims="ignore")
    return in_our_unit(array, array.attrs["units"], fact)


@pytest.mark.parametrize("case", CASES)
def test_geometry_and_fluids(data, case):
    grid, facts = opened(data, case, grid={"shift": [0, 0, 0]})
    assert (grid.sizes["cell"], grid.sizes["node"]) == (facts["cells"], facts["points"])
    assert {str(code) for code in grid.cell_type.values} == set(facts["vtk_cell_types"])
    in_file = {"x": grid.x, "y": grid.y, "z": grid.z if "opm" in case else -grid.z}
    if "area_m2" in facts:
        in_file |= {"y": -grid.z, "z": grid.y}
    for axis, values in in_file.items():
        assert_allclose([values.min(), values.max()], facts[f"centre_{axis}_range"], rtol=1e-6)
    size = facts.get("bulk_volume_m3") or facts["area_m2"]
    assert MeshCells.of(grid).measure().volumes.sum() == pytest.approx(size, rel=1e-6)
    assert (grid.attrs["phases"], grid.attrs.get("gas")) == CASES[case][1:]
    assert (find_standard("temperature", grid.variables) is None) == (case in PLACEHOLDERS)
    for name in facts["cell_arrays"] + facts.get("state_arrays", []):
        assert any(name in each for each in grid.data_vars), name


@pytest.mark.parametrize("case", [case for case in CASES if "nodes" not in case])
def test_means(data, case):
    grid, facts = opened(data, case)
    assert grid.sizes.get("time", 1) == len(facts["steps"])
    for at, step in enumerate(facts["steps"]):
        means = {key[5:]: value for key, value in (facts | step).items() if key[5:] in FACTS}
        if case in PLACEHOLDERS:
            means.pop("temperature_c", None)
        assert {"porosity", "pressure_mpa"} <= set(means)
        for fact, mean in means.items():
            assert standard(grid, fact, at).mean() == pytest.approx(mean, rel=1e-6), fact


@pytest.mark.parametrize(
    "case", ["vtk_darts_geothermal", "vtk_dumux_co2", "vtk_geos_poromechanics"]
)
def test_single_cells(data, case):
    grid, facts = opened(data, case)
    for probe in facts["probe_cells"]:
        cell = probe.get("index")
        if cell is None:
            (cell,) = np.flatnonzero(grid["localToGlobalMap"][0] == probe["localToGlobalMap"])
        assert grid.x[cell] == pytest.approx((probe.get("xyz") or probe["centre_xyz"])[0], rel=1e-6)
        for key, value in probe.items():
            if (fact := key.removeprefix("last_step_")) in FACTS:
                assert standard(grid, fact)[cell] == pytest.approx(value, rel=1e-6)


def test_values_on_the_points(data):
    grid, facts = opened(data, "vtk_dumux_co2_nodes")
    (piece,) = LinkedFiles().snapshots(next((data / facts["case"]).glob("*.vtu")))[0].pieces
    for fact in ("porosity", "pressure_mpa", "sw", "sg", "temperature_c"):
        name = find_standard(FACTS[fact], grid.variables)
        on_points = in_our_unit(piece.columns[name].read(), grid[name].attrs["units"], fact)
        mean = (facts | facts["steps"][0])[f"mean_{fact}"]
        assert on_points.mean() == pytest.approx(mean, rel=1e-6)
        assert_allclose(standard(grid, fact), on_points[grid.cell_nodes].mean(axis=1), rtol=1e-6)


def test_times(data):
    twin, _ = opened(data, "vtk_opm_spe1_twin", start="2015-01-01")
    assert list(twin.time.values) == [np.datetime64("2015-01-01"), np.datetime64("2016-01-01")]
    geos, facts = opened(data, "vtk_geos_poromechanics", start="1970-01-01")
    assert geos.time.values[0] == np.datetime64(int(facts["steps"][0]["time_s"]), "s")


def test_densities_are_those_of_the_eclipse_files(data):
    grid, _ = opened(data, "vtk_opm_spe1_twin")
    steps = json.loads((data / "vtk_opm_spe1_twin" / "facts.json").read_text())["steps"][:2]
    for phase in ("oil", "water", "gas"):
        means = [step[f"mean_{phase}_density"] for step in steps]
        assert_allclose(simulated_density(grid, phase).mean("cell"), means, rtol=1e-5)


def test_init_holds_a_porosity_that_follows_pressure_at_the_baseline(data, tmp_path):
    p2s.init(data / "vtk_opm_spe1_twin" / "SPE1_STATE.pvd", output=tmp_path / "a.yaml")
    assert "porosity: baseline(porosity)" in (tmp_path / "a.yaml").read_text()


def test_one_run_gives_one_cube_from_vtk_and_from_eclipse_files(data):
    def cube(file, porosity, **options):
        variables = {"clay": 0.1, "temperature": 90, "confining_pressure": 60, "gas_oil_ratio": 150}
        config = {
            "input": {"dates": ["2015-01-01", "2016-01-01"], "variables": variables | porosity},
            "fluids": {
                "brine": {"salinity": 30000},
                "oil": {"api": 33, "gas_gravity": 0.7},
                "gas": {"gravity": 0.7},
            },
            "facies": {"sand": {"elastic": "soft_sand", "qp": 50, "qs": 30}},
            "cube": {"spacing": [200, 200, 4]},
        }
        grid = open_grid(data / "vtk_opm_spe1_twin" / file, **options)
        return p2s.convert(grid, config).compute()

    from_vtk = cube("SPE1_STATE.pvd", {}, start="2015-01-01")
    from_eclipse = cube("SPE1_STATE.EGRID", {"porosity": "PORO * RPORV / PORV"})
    assert np.isfinite(from_vtk["vp"]).mean() > 0.7
    for name in ("vp", "vs", "rho"):
        assert_allclose(from_vtk[name], from_eclipse[name], rtol=1e-4)
