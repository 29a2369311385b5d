"""Local refinements in place of their hosts."""

import shutil

import numpy as np
import pytest
import resfo

import petro2seis as p2s
from petro2seis import InputError, InputWarning, open_grid
from petro2seis._grid.mesh import MeshCells
from petro2seis._readers.open import checked_options, read_grid
from tests.readers.test_facts import facts_of

REFINED, GLOBAL = {"refinements": True}, {"refinements": False}


@pytest.fixture
def case(data):
    return data / "eclipse100_lgr" / "LGR_TESTMOD.EGRID"


def arrays(path):
    """Each array of a file, with the name of its refinement."""
    grid = ""
    for key, values in resfo.read(path):
        if key.strip() == "LGR":
            grid = values[0].decode().strip()
        elif key.strip() in ("ENDLGR", "LGRSGONE"):
            grid = ""
        yield grid, key.strip(), values


def stored(path, grid, name):
    return [values for own, key, values in arrays(path) if (own, key) == (grid, name)]


def rewritten(case, folder, suffix, change):
    """A copy of a case. `change` gives an array's new values, or None to leave it out."""
    for path in case.parent.glob(f"{case.stem}.*"):
        shutil.copyfile(path, folder / path.name)
    changed = (
        (key, change(grid, key, values)) for grid, key, values in arrays(case.with_suffix(suffix))
    )
    kept = [(key.ljust(8), values) for key, values in changed if values is not None]
    resfo.write((folder / case.name).with_suffix(suffix), kept)
    return folder / case.name


def volumes(grid):
    return MeshCells.of(grid).measure().volumes


@pytest.mark.parametrize("name", ["CARFIN-DOUBLE", "CARFIN-NESTED", "OPMCARFIN-NESTED"])
def test_facts_of_nested_refinements(data, name):
    facts = facts_of(data, "lgr_nested")["grids"]
    metres = {"FEET": 0.3048, "METRES": 1}[facts[f"{name}.EGRID unit"]]
    whole, *refinements = levels = facts[f"{name}.EGRID"]
    grid = open_grid(data / "lgr_nested" / f"{name}.EGRID", grid=REFINED)
    hosts = sum(len(each["host_cells"]) for each in refinements)
    assert grid.sizes["cell"] == sum(each["active_cells"] for each in levels) - hosts
    sizes = volumes(grid) / metres**3
    assert sizes.sum() == pytest.approx(whole["bulk_volume_in_file_units"], rel=1e-6)
    centres = np.transpose([grid[axis] for axis in "xyz"]) / metres
    for level in levels:
        for centre in level["centre_of_first_and_last_cell"]:
            (cell,) = np.flatnonzero(np.abs(centres - centre).max(axis=1) < 0.01)
            share = level["bulk_volume_in_file_units"] / level["active_cells"]
            assert sizes[cell] == pytest.approx(share, rel=1e-5)
    np.testing.assert_array_equal([grid["i"], grid["j"]], centres.T[:2] // 1000 + 1)


def test_volume_pore_volume_and_fluids_are_kept(data, case):
    facts, grid = facts_of(data, "eclipse100_lgr"), open_grid(case, grid=REFINED).compute()
    hosts = np.unique(stored(case, "LGR1", "HOSTNUM"))
    assert grid.sizes["cell"] == 30 - len(hosts) + 128  # the radial one keeps its hosts
    assert volumes(grid).sum() == pytest.approx(facts["bulk_volume_m3"], rel=1e-5)
    # The run gives its children a porosity of 0.21, and their hosts 0.25.
    replaced = stored(case.with_suffix(".INIT"), "", "PORV")[0][hosts - 1].sum()
    pores = facts["pore_volume_m3"] - replaced * (1 - 0.21 / 0.25)
    assert grid["PORV"].values.sum() == pytest.approx(pores, rel=1e-5)
    assert volumes(grid) @ grid["PORO"].values == pytest.approx(pores, rel=1e-5)
    host = ((grid["k"].values - 1) * 3 + grid["j"].values - 1) * 2 + grid["i"].values - 1
    for at, step in enumerate(facts["steps"]):
        for name, fact in ("PRESSURE", 10 * step["mean_pressure_mpa"]), ("SGAS", step["mean_sg"]):
            means = np.bincount(host, grid[name][at] * grid["PORV"]) / np.bincount(
                host, grid["PORV"]
            )
            assert means.mean() == pytest.approx(fact, rel=1e-3, abs=1e-6)
    assert grid.attrs["pvt_tables"] == open_grid(case, grid=GLOBAL).attrs["pvt_tables"]


@pytest.mark.parametrize("chunk_cells", [17, 1000])
def test_children_have_their_own_values(case, chunk_cells):
    grid = read_grid([case], checked_options({"grid": REFINED}), chunk_cells)
    children = grid.isel(cell=slice(-128, None))
    np.testing.assert_array_equal(
        children["SGAS"], stored(case.with_suffix(".UNRST"), "LGR1", "SGAS")
    )
    (depth,) = stored(case.with_suffix(".INIT"), "LGR1", "DEPTH")
    np.testing.assert_array_equal(children["DEPTH"], depth)
    np.testing.assert_allclose(children["z"], depth, atol=1e-3)
    assert children["FIPOIL"].isnull().all()  # a host's amount is not that of each child


def test_children_without_an_array_take_their_hosts(case, tmp_path):
    def change(grid, key, values):
        return None if (grid, key) == ("LGR1", "SGAS") else values

    with pytest.warns(InputWarning, match="lacks SGAS in LGR1"):
        grid = open_grid(rewritten(case, tmp_path, ".UNRST", change), grid=REFINED)
    hosts = open_grid(case, grid=GLOBAL)["SGAS"].values
    np.testing.assert_array_equal(
        grid["SGAS"], hosts[:, *(grid[index].values - 1 for index in "kji")]
    )


@pytest.mark.parametrize(("system", "unit"), [(1, 1), (2, 0.3048)])
def test_children_without_their_measures_get_the_simulators_own(case, tmp_path, system, unit):
    measures = ("DEPTH", "TOPS", "DX", "DY", "DZ")

    def change(grid, key, values):
        if key == "INTEHEAD":  # the EGRID stays in metres
            return np.concatenate([values[:2], [system], values[3:]], dtype=values.dtype)
        return None if grid == "LGR1" and key in measures else values

    lacking = rewritten(case, tmp_path, ".INIT", change)
    lacking.with_suffix(".UNRST").unlink()
    children = open_grid(lacking, grid=REFINED).isel(cell=slice(-128, None))
    for name in measures:
        (expected,) = stored(case.with_suffix(".INIT"), "LGR1", name)
        np.testing.assert_allclose(children[name] * unit, expected, atol=5e-4, err_msg=name)


def test_a_childs_base_and_net_thickness_are_its_own(case, tmp_path):
    init = case.with_suffix(".INIT")
    copy = rewritten(case, tmp_path, ".INIT", lambda grid, key, values: values)
    records = [(key, values) for key, values in resfo.read(init) if key.strip() != "NTG"]
    at = [key.strip() for key, _ in records].index("PORO")
    records[at:at] = [(key, np.full(30, 0.5, "f4")) for key in ("BOTTOMS ", "DZNET   ", "NTG     ")]
    resfo.write(copy.with_suffix(".INIT"), records)
    with pytest.warns(InputWarning, match="lacks NTG in LGR1"):
        children = open_grid(copy, grid=REFINED).isel(cell=slice(-128, None))
    (tops,), (dz,) = (stored(init, "LGR1", name) for name in ("TOPS", "DZ"))
    np.testing.assert_allclose(children["BOTTOMS"], tops + dz, atol=5e-4)
    np.testing.assert_allclose(children["DZNET"], dz / 2, atol=5e-4)


def test_any_array_that_is_taken_from_the_hosts_is_named(case, tmp_path, cli):
    def change(grid, key, values):
        return None if (grid, key) == ("LGR1", "PERMX") else values

    done = cli("init", rewritten(case, tmp_path, ".INIT", change), "-o", tmp_path / "first.yaml")
    assert "lacks PERMX in LGR1" in done.err


@pytest.mark.parametrize(
    ("suffix", "name", "change", "message"),
    [
        (".EGRID", "HOSTNUM", lambda values: values + 100, "HOSTNUM of LGR1 is not within"),
        (".EGRID", "HOSTNUM", lambda values: None, "LGR1 has no HOSTNUM"),
        (".EGRID", "LGRPARNT", lambda values: np.array([b"LGR1    "]), "LGR1 refines LGR1"),
        (".UNRST", "PRESSURE", lambda values: values[1:], "127 values, but 128"),
    ],
)
def test_damage_is_refused(case, tmp_path, suffix, name, change, message):
    def damage(grid, key, values):
        return change(values) if (grid, key) == ("LGR1", name) else values

    with pytest.raises(InputError, match=message):
        open_grid(rewritten(case, tmp_path, suffix, damage), grid=REFINED)


def test_a_step_that_is_cut_inside_a_refinement_is_left_out(case, tmp_path):
    restart = rewritten(case, tmp_path, ".UNRST", lambda grid, key, values: values).with_suffix(
        ".UNRST"
    )
    content = restart.read_bytes()
    restart.write_bytes(content[: content.rindex(b"LGR1    ") + 1000])
    with pytest.warns(InputWarning, match="the last date is 2018-07-07"):
        assert open_grid(restart, grid=REFINED).sizes["time"] == 3


def test_the_key_has_an_effect_or_says_so(data, case, save):
    with pytest.warns(InputWarning, match="refinements has no effect"):
        open_grid(save("a.csv", "depth,porosity\n1,0.2\n"), grid=REFINED)
    config = p2s.init(case)
    assert config.input.grid.refinements is True
    with pytest.raises(InputError, match="refinements, but the grid was opened otherwise"):
        p2s.convert(open_grid(case, grid=GLOBAL), config)
    files = [case, save("clay.grdecl", "VCLAY\n30*0.1 /\n")]
    with pytest.raises(InputError, match="no other file fits"):
        open_grid(files, grid=REFINED)
    with pytest.warns(InputWarning, match="Only the global grid"):
        assert p2s.init(files).input.grid.refinements is None


def cube(case, grid):
    config = {
        "input": {
            "grid": grid,
            "variables": {"temperature": 70, "effective_pressure": 20, "clay": 0},
        },
        "fluids": {
            "brine": {"salinity": 0},
            "oil": {"api": 32, "gas_gravity": 0.7},
            "gas": {"gravity": 0.7},
        },
        "facies": {"sand": {"where": "rest", "elastic": "soft_sand"}},
        "cube": {
            "spacing": [12.5, 12.5, 1],
            "origin": [2006, 2006, 2000.5],
            "shape": [16, 24, 22],
            "holes": "nearest",
        },
        "output": {"variables": ["vp", "rho", "porosity", "gas_saturation"]},
    }
    return p2s.convert(open_grid(case, grid=grid), config).isel(time=-1).compute()


def test_a_cube_shows_each_child(case):
    painted, plain = cube(case, REFINED), cube(case, GLOBAL)
    children = open_grid(case, grid=REFINED).isel(time=-1, cell=slice(-128, None)).compute()
    at_centres = {axis: children[axis].reset_coords(drop=True) for axis in "xyz"}
    found = painted.sel(at_centres, method="nearest")
    np.testing.assert_allclose(found["porosity"][32:96], 0.21, rtol=1e-5)
    np.testing.assert_allclose(found["gas_saturation"], children["SGAS"], atol=0.03)
    assert abs(painted["gas_saturation"] - plain["gas_saturation"]).max() > 0.1
    beside = {"y": slice(2200, None)}
    np.testing.assert_allclose(painted["vp"].sel(beside), plain["vp"].sel(beside), rtol=1e-4)


def test_children_that_equal_their_hosts_give_the_hosts_cube(case, tmp_path):
    hosts, last = stored(case, "LGR1", "HOSTNUM")[0] - 1, {}

    def copy_hosts(grid, key, values):
        if not grid:
            last[key] = values
        is_copied = grid == "LGR1" and key in ("PORO", "PRESSURE", "SWAT", "SGAS", "RS")
        return last[key][hosts] if is_copied else values

    for suffix in (".INIT", ".UNRST"):
        (tmp_path / suffix).mkdir()
        case = rewritten(case, tmp_path / suffix, suffix, copy_hosts)
    painted, plain = cube(case, REFINED), cube(case, GLOBAL)
    for name in ("vp", "rho"):
        np.testing.assert_allclose(painted[name], plain[name], rtol=1e-4)
    np.testing.assert_array_equal(painted["flags"], plain["flags"])


def test_a_first_configuration_passes_a_strict_run(case, cli, tmp_path):
    path = tmp_path / "first.yaml"
    assert "warning" not in cli("init", case, "-o", path).err
    path.write_text(path.read_text().replace("GUESS", "settled"))
    done = cli("run", path, "--strict")
    assert done.status == 0, done.err
