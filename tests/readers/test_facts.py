"""Every public case against the figures that were worked out from it independently."""

import json
import pickle

import numpy as np
import pytest
from pytest import approx

from petro2seis import InputWarning, open_grid
from petro2seis._base.units import linear, slowness_factor
from petro2seis._readers.values import code_names
from tests.readers.samples import RUNS, case_files

GRIDS = """egrid_mapunits_feet reek_egrid roff_reek roff_reek_ascii roff_small_quirks
    roff_bigendian drogon_egrid_grdecl grdecl_reek grdecl_spe9_deck grdecl_spe9_blocks
    grdecl_petrel grdecl_faults_ntg""".split()  # noqa: SIM905
STATES = {
    "mean_pressure_mpa": ("PRESSURE", "MPa"),
    "mean_sw": ("SWAT", "fraction"),
    "mean_sg": ("SGAS", "fraction"),
    "mean_rs_sm3_per_sm3": ("RS", "Sm3/Sm3"),
    "mean_rv_sm3_per_sm3": ("RV", "Sm3/Sm3"),
    "mean_rsw_sm3_per_sm3": ("RSW", "Sm3/Sm3"),
    "mean_rvw_sm3_per_sm3": ("RVW", "Sm3/Sm3"),
    "mean_temperature_c": ("TEMP", "degC"),
    "mean_oil_den_kg_m3": ("OIL_DEN", "kg/m3"),
    "mean_wat_den_kg_m3": ("WAT_DEN", "kg/m3"),
    "mean_gas_den_kg_m3": ("GAS_DEN", "kg/m3"),
}


def facts_of(data, case):
    return json.loads((data / case / "facts.json").read_text())


def converted(variable, unit):
    scale, offset = linear(variable.attrs["units"], unit)
    return variable.values.astype(float) * scale + offset


def bulk_volume(ds):
    cells = ds.active.values
    depth, pillars = ds.corner_depth.values, ds.pillars.values
    corners = np.empty((2, 2, 2, cells.sum(), 3))
    for k, j, i in np.ndindex(2, 2, 2):
        ends = pillars[j:, i:][np.nonzero(cells)[1:]]
        start, step = ends[:, 0], ends[:, 1] - ends[:, 0]
        z = depth[:, k, :, j, :, i][cells]
        corners[k, j, i] = (
            start + step * ((z - start[:, 2]) / np.where(step[:, 2], step[:, 2], 1))[:, None]
        )
        corners[k, j, i, :, 2] = z
    return trilinear_volume(corners)


def trilinear_volume(corners):
    """Of cells on (k_side, j_side, i_side, cell, xyz), by a Gauss rule that is exact for them."""
    total, points = 0, 0.5 + np.array([[1, -1], [-1, 1]]) / 12**0.5
    for place in np.ndindex(2, 2, 2):
        edges = [
            np.einsum(
                "a,b,c,abcnx",
                *([-1, 1] if a == axis else points[place[a]] for a in range(3)),
                corners,
            )
            for axis in range(3)
        ]
        total += (np.cross(edges[0], edges[1]) * edges[2]).sum(axis=1) / 8
    return np.abs(total).sum()


@pytest.mark.parametrize("case", RUNS + GRIDS)
def test_geometry_and_rock(data, case):
    facts, ds = facts_of(data, case), open_grid(case_files(data, case))
    ds = pickle.loads(pickle.dumps(ds)).compute()
    active = ds.active.values
    assert [ds.sizes[dim] for dim in "ijk"] == facts["dims"]
    assert active.sum() == facts["active_cells"]
    for name, key in (("x", "map_x"), ("y", "map_y"), ("z", "depth")):
        values = ds[name].values[active]
        assert [values.min(), values.max()] == approx(facts[f"centre_{key}_range_m"], abs=0.02)
    assert bulk_volume(ds) == approx(facts["bulk_volume_m3"], rel=1e-4)
    if "mean_porosity" in facts and "dual_porosity" not in facts:
        assert np.array_equal(ds.PORO.notnull(), active)
        assert ds.PORO.values[active].mean(dtype=float) == approx(facts["mean_porosity"], rel=1e-5)
    for probe in facts.get("probe_cells", []):
        cell = ds.isel({dim: at - 1 for dim, at in zip("ijk", probe["ijk"], strict=True)})
        assert [cell.x, cell.y, cell.z] == approx(probe["centre_map_xyz_m"], abs=0.02)
        if "dual_porosity" in facts:
            continue
        for key, expected in probe.items():
            name = {"porosity": "PORO"}.get(key, key)
            if name in ds.data_vars:
                assert float(cell[name]) == approx(expected, rel=1e-5)
        if "time" in ds.dims:
            pressure = converted(cell.PRESSURE, "MPa")[-1]
            assert pressure == approx(probe["last_step_pressure_mpa"], rel=1e-5)


@pytest.mark.parametrize("case", RUNS)
def test_dates_and_states(data, case):
    facts, ds = facts_of(data, case), open_grid(case_files(data, case))
    assert ds.attrs["phases"].split() == facts["phases"]
    assert ds.attrs["unit_system"] == facts["units"]
    assert ("co2_storage" in ds.attrs) == case.startswith(("co2", "lab"))
    steps = facts["steps"]
    assert list(ds.time.values) == [np.datetime64(f"{s['date']}T{s['time']}") for s in steps]
    for key, (name, unit) in STATES.items():
        if key in steps[0] and "dual_porosity" not in facts:
            expected = [step[key] for step in steps]
            if name in ds or any(expected):
                means = converted(ds[name], unit)[:, ds.active.values].mean(axis=1)
                assert means == approx(expected, rel=1e-5, abs=1e-9), name


def test_dual_porosity_adds_the_pores_and_weights_the_states(data):
    import resfo

    folder, facts = data / "eclipse100_dualporo", facts_of(data, "eclipse100_dualporo")
    with pytest.warns(InputWarning, match="dual-porosity"):
        ds = open_grid(folder / "TEST_DP")
    parts = facts["dual_porosity"]
    pores = 11 * parts["mean_matrix_porosity"] + 13 * parts["mean_fracture_porosity"]
    assert float(ds.PORO.sum()) == approx(pores, rel=1e-5)
    assert ds.PORO.values[0, 0, 0] == approx(0.1 + 0.25)
    porv = dict(resfo.read(folder / "TEST_DP.INIT"))["PORV    "]
    swat = dict(resfo.read(folder / "TEST_DP.UNRST"))["SWAT    "]
    assert float((ds.SWAT[-1] * ds.PORV).sum()) == approx(porv[porv > 0] @ swat, rel=1e-5)


def test_refinements_are_announced_and_left_out(data):
    with pytest.warns(InputWarning, match="2 local grid refinement"):
        ds = open_grid(data / "eclipse100_lgr" / "LGR_TESTMOD.UNRST")
    facts = facts_of(data, "eclipse100_lgr")
    stored = {*facts["init_keywords"], *facts["restart_keywords"]}
    assert set(ds.data_vars) == stored - {"SWATINIT"}  # which holds only -1e20


@pytest.mark.parametrize(
    "case", ["roff_reek", "roff_reek_ascii", "roff_small_quirks", "roff_drogon_properties"]
)
def test_roff_properties(data, case):
    facts, ds = facts_of(data, case), open_grid(case_files(data, case))
    assert int(ds.active.sum()) == facts.get("active_cells", facts.get("defined_cells"))
    for name, expected in facts["properties"].items():
        values = ds[name].values
        assert np.nanmean(values, dtype=float) == approx(expected["mean"], rel=1e-5)
        for code, count in expected.get("counts", {}).items():
            assert (values == int(code)).sum() == count
        names = {int(code): word for code, word in expected.get("code_names", {}).items() if word}
        assert code_names(ds[name].attrs) == {c: w.replace(" ", "_") for c, w in names.items()}


@pytest.mark.parametrize("case", ["gslib_stanford_v", "gslib_sgems_style", "gslib_classic"])
def test_gslib(data, case):
    facts = facts_of(data, case)
    grid = {"shape": facts["dims"]} if case == "gslib_classic" else {}
    values = open_grid(data / case / next(iter(facts["files"])), grid=grid)[facts["keywords"][0]]
    assert list(values.shape[::-1]) == facts["dims"]
    assert float(values.mean()) == approx(facts["mean"], rel=1e-5)
    x, y, z = np.array(facts["probe"]["ixyz"]) - 1
    assert float(values[z, y, x]) == approx(facts["probe"]["value"])


def test_netcdf(data):
    facts, ds = facts_of(data, "netcdf_geotop"), open_grid(data / "netcdf_geotop/geotop_usp.nc")
    assert list(ds.data_vars) == facts["keywords"]
    for name, expected in facts["variables"].items():
        assert list(ds[name].dims) == expected["dims"]
        assert int(ds[name].count()) == expected["defined"]
        assert np.nanmean(ds[name].values, dtype=float) == approx(expected["mean"], rel=1e-5)


@pytest.mark.parametrize("case", ["well_qsi2", "well_volve_15_9_19", "well_equinor_sample"])
def test_logs(data, case):
    for file, log in facts_of(data, case)["logs"].items():
        ds = open_grid(data / case / file)
        assert dict(ds.sizes) == {"row": log["rows"]}
        curves = {name.upper(): ds[name] for name in ds.variables}
        assert len(curves) == len(log["curves"])
        for name, expected in log["curves"].items():
            curve = ds[name] if name in ds.variables else curves[name.upper()]
            assert curve.attrs.get("units") == expected["unit"]
            assert int(curve.count()) == expected["valid"]
            assert float(curve.mean()) == approx(expected["mean"], rel=1e-5)


def test_volve_is_the_same_as_csv_and_las(data):
    folder = data / "well_volve_15_9_19"
    table, las = open_grid(folder / "15_9-19.csv"), open_grid(folder / "OutputLAS_FINAL.las")
    for name in table.data_vars:
        np.testing.assert_allclose(table[name], las[name], atol=1e-5)
    vp = (slowness_factor(las.DT.units) / las.DT).where(las.RHOB.notnull())
    assert float(vp.mean()) == approx(3863.077, rel=1e-5)


@pytest.mark.parametrize("case", ["roff_reek", "roff_reek_ascii", "grdecl_reek"])
def test_reek_is_the_same_in_every_format(data, case):
    egrid, twin = (open_grid(case_files(data, each)).compute() for each in ("reek_egrid", case))
    assert np.array_equal(egrid.active, twin.active)
    for name, tolerance in (("x", 0.05), ("y", 0.05), ("z", 0.002), ("thickness", 0.002)):
        assert abs(egrid[name].values - twin[name].values)[egrid.active].max() < tolerance
    np.testing.assert_allclose(twin.corner_depth, egrid.corner_depth, atol=0.002)
    porosity = open_grid(data / "roff_reek" / "reek_sim_poro.roff").PORO.values
    np.testing.assert_allclose(twin.PORO.values[egrid.active], porosity[egrid.active], atol=1e-5)


@pytest.mark.parametrize("case", ["spe1_formatted", "spe1_rotated"])
def test_spe1_is_the_same_in_every_form(data, case):
    plain, twin = (open_grid(case_files(data, each)) for each in ("spe1_nonunified", case))
    assert set(plain.data_vars) == set(twin.data_vars)
    for name in ("PORO", "PRESSURE", "SWAT", "SGAS", "RS", "z"):
        np.testing.assert_allclose(plain[name].values, twin[name].values, rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize("deck", ["spe1/SPE1CASE1", "spe3/SPE3CASE1", "lab_units/CO2_LAB"])
def test_a_deck_gives_what_the_simulator_made_of_it(data, deck, save):
    alone = open_grid(save("alone.DATA", (data / f"{deck}.DATA").read_bytes()))
    run = open_grid(data / deck)
    assert alone.attrs["phases"] == run.attrs["phases"]
    for name in ("PORO", "PERMX", "PERMZ", "x", "y", "z", "thickness"):
        np.testing.assert_allclose(alone[name].values, run[name].values, rtol=1e-5)
