"""SPE11's spatial maps as one series."""

import io
import os
import random

import numpy as np
import pytest

import petro2seis as p2s
from petro2seis import InputError, InputWarning, open_grid
from petro2seis._run.selection import with_realisations
from tests.readers.test_facts import facts_of
from tests.readers.test_fuzz import mangle

START = {"start": "2025-01-01"}
HEADER = "# x [m], z [m], pressure [Pa], gas saturation [-], a, b, c, d, e, temperature [C]\n"


def map_text(nx=4, nz=3, gas=0.0):
    """Case B, with gas in the top left cell."""
    rows = []
    for z in (np.arange(nz) + 0.5) * 1200 / nz:
        for x in (np.arange(nx) + 0.5) * 8400 / nx:
            sg = gas if z > 1200 - 1200 / nz and x < 8400 / nx else 0
            row = [x, z, 3.3e7 - 1e4 * z, sg, sg / 10, 0, 800 * (sg > 0), 996, 0, 70 - z / 40]
            rows.append(", ".join(f"{value:.3e}" for value in row) + "\n")
    return HEADER + "".join(rows)


def npy(codes):
    stream = io.BytesIO()
    np.save(stream, np.array(codes))
    return stream.getvalue()


@pytest.fixture
def maps(save):
    for years, gas in ((0, 0), (5, 0.25), (1000, 0.5)):
        path = save(f"run/spe11b_spatial_map_{years}y.csv", map_text(gas=gas))
    save("run/spe11b_time_series.csv", "t, p\n0, 1\n")
    return path.parent


@pytest.mark.parametrize("case", ["spe11b_csv", "spe11c_csv"])
def test_facts(data, case):
    facts, grid = facts_of(data, case), open_grid(data / case, **START).compute()
    assert [size for size in grid["active"].shape[::-1] if size > 1] == facts["dims"]
    assert (grid.attrs["phases"], grid.attrs["gas"]) == ("water gas", "co2")
    for at, step in enumerate(facts["steps"]):
        state = grid.isel(time=at)
        days = np.timedelta64(365 * step["years_since_injection_start"], "D")
        assert state["time"] == np.datetime64("2025-01-01") + days
        assert state["pressure"].count() == step["rows_with_pressure"]
        assert (state["GAS_DEN"] == 0).sum() == step["rows_with_zero_gas_density"]
        for name, fact in {
            "pressure": 1e6 * step["mean_pressure_mpa"],
            "gas_saturation": step["mean_sg"],
            "dissolved_co2": step["mean_co2_mass_fraction_in_liquid"],
            "WAT_DEN": step["mean_water_density"],
            "temperature": step["mean_temperature_c"],
        }.items():
            assert state[name].values.mean(dtype=float) == pytest.approx(fact, rel=1e-6)
    for probe in facts["probe_cells"]:
        x, *y, z = probe["position_m"]
        rise = 150 * (1 - ((y[0] - 2500) / 2500) ** 2) + y[0] / 500 if y else 0
        place = {"x": x, "y": y[0] if y else 0.5, "z": 3200 - z - rise}
        # The flat top of a cell 500 m long lies 1.5 m below the arch.
        is_near = np.all([abs(state[axis] - at) < 1.6 for axis, at in place.items()], axis=0)
        assert state["pressure"].values[is_near] == pytest.approx(
            [1e6 * probe["last_step_pressure_mpa"]]
        )
        assert state["gas_saturation"].values[is_near] == pytest.approx([probe["last_step_sg"]])


def test_the_arch_of_case_c_explains_its_pressure(data):
    grid = open_grid(data / "spe11c_csv", **START).isel(time=0, k=6, i=8, j=slice(1, -1))
    gradient = np.polyfit(grid["z"], grid["pressure"], 1)[0]
    assert gradient == pytest.approx(9.81 * 997, rel=0.1)


def test_the_official_facies_lie_on_the_official_grid_as_they_are(data, save):
    facies = data / "spe11b_facies" / "spe11b_facies.npy"
    x, z = np.meshgrid(np.arange(5, 8400, 10), np.arange(5, 1200, 10))
    rows = (
        f"{x},{z},{33000 - 10 * z}e3,0,0,0,0,996,0,50\n"
        for x, z in zip(x.flat, z.flat, strict=True)
    )
    grid = open_grid([save("spe11b_spatial_map_0y.csv", "".join(rows)), facies], **START)
    codes, facts = grid["facies"].values[:, 0], facts_of(data, "spe11b_facies")
    assert {str(code): (codes == code).sum() for code in range(1, 8)} == facts["counts"]
    assert sorted(set(codes[0])) == facts["first_row_codes"]
    assert grid["z"][0, 0, 0] == 2005
    porosity = np.array([0, 0.1, 0.2, 0.2, 0.2, 0.25, 0.35, 0])[np.load(facies)]
    np.testing.assert_allclose(grid["porosity"][:, 0], porosity)
    assert "net_to_gross" not in grid
    coarse = open_grid([data / "spe11b_csv", facies], **START)
    pores = (coarse["porosity"] * coarse["net_to_gross"]).values[:, 0]
    np.testing.assert_allclose(pores, porosity.reshape(12, 10, 84, 10).mean(axis=(1, 3)))


def test_a_coarse_cell_takes_its_commonest_porous_facies(maps, save):
    # Each cell spans one and a half columns.
    save("run/spe11b_facies.npy", npy([[1] * 6, [2, 6, 5, 7, 5, 5], [7] * 6]))
    rock = open_grid(maps, **START).isel(j=0)
    assert rock["facies"].values.tolist() == [[1] * 4, [2, 5, 5, 5], [7] * 4]
    np.testing.assert_allclose(rock["porosity"][1], [0.25, 0.85 / 3, 0.25, 0.25])
    np.testing.assert_allclose(rock["net_to_gross"][1], [1, 1, 1 / 3, 1])
    assert not rock["porosity"][2].any()


def test_the_facies_of_case_c_lie_on_z_x_y(data, save):
    codes = np.full((2, 2, 2), 5)
    codes[0, 1, 0] = 1
    grid = open_grid([data / "spe11c_csv", save("f.npy", npy(codes))], **START)
    k, j, i = np.nonzero(grid["facies"].values == 1)
    assert (set(k), set(j), set(i)) == (set(range(6)), set(range(5)), set(range(8, 16)))


def test_every_way_to_name_a_series(maps):
    files = sorted(maps.glob("*map*"))
    for source, more in (
        (maps, {}),
        (maps / "*.csv", {}),
        (files, {}),
        (files[0], {"spe11": True}),
    ):
        grid = open_grid(source, **START, **more)
        assert grid["gas_saturation"][:, 0, 0, 0].values.tolist() == [0, 0.25, 0.5]
        assert str(grid["time"].values[-1]).startswith("3024-05-04")
    assert open_grid(files[:2], **START).sizes["time"] == 2


def test_a_pattern_in_a_configuration_is_no_ensemble(maps, tmp_path):
    with pytest.warns(InputWarning, match="no facies map"):
        config = p2s.init(maps / "spe11b_spatial_map_*y.csv", tmp_path / "a.yaml", set=START)
    assert "porosity: 0.2" in str(config)
    assert with_realisations(config) is config


def test_a_pattern_in_an_older_configuration_stays_an_ensemble_of_tables(maps):
    pattern = str(maps / "spe11b_spatial_map_*y.csv")
    facies = {"a": {"elastic": "krief", "qp": 100, "qs": 100}}
    config = p2s.load_config({"input": {"path": pattern}, "facies": facies})
    with pytest.warns(InputWarning, match="table of its own"):
        assert len(with_realisations(config).scenarios) == 3


def test_a_lone_map_stays_a_table_unless_init_is_given_it(maps):
    path = maps / "spe11b_spatial_map_5y.csv"
    table = open_grid(path)
    assert dict(table.sizes) == {"row": 12}
    with pytest.warns(InputWarning, match="no facies map"):
        config = p2s.init(path, set=START)
    assert config.input.spe11 is True
    with pytest.raises(InputError, match=r"input\.spe11, but the grid was opened otherwise"):
        p2s.convert(table, config)


def test_rows_may_be_in_any_order_with_gaps_and_no_header(maps, save):
    expected = open_grid(maps, **START).compute()
    rows = map_text(gas=0.25).splitlines()[1:]
    save("run/spe11b_spatial_map_5y.csv", "\r\n".join(rows[::-1]))
    rows = map_text().splitlines()
    rows[1] = "1050, 200" + ", n/a" * 8
    save("run/spe11b_spatial_map_0y.csv", "\n".join(rows))
    grid = open_grid(maps, **START).compute()
    assert np.argwhere(~grid["active"].values).tolist() == [[2, 0, 0]]
    np.testing.assert_array_equal(grid["pressure"], expected["pressure"].where(grid["active"]))
    assert grid["gas_saturation"][1, 0, 0, 0] == 0.25


@pytest.mark.parametrize("years", [0, 5])
def test_a_map_cut_anywhere_is_refused_when_opened(maps, save, years):
    text = map_text(nx=2)
    for other in (0, 5):
        save(f"cut/spe11b_spatial_map_{other}y.csv", text)
    for length in range(0, len(text) - 1, 7):
        path = save(f"cut/spe11b_spatial_map_{years}y.csv", text[: len(text) - 2 - length])
        with pytest.raises(InputError, match=rf"{path.name}.*(truncated|has)"):
            open_grid(path.parent, **START)


def test_a_lone_map_cut_between_layers(save):
    path = save("spe11b_spatial_map_0y.csv", "".join(map_text().splitlines(True)[:9]))
    with pytest.raises(InputError, match="truncated: its cells stop at z = 800"):
        open_grid(path, spe11=True)


TEXT = map_text()
UPSIDE_DOWN = TEXT.replace("3.100e+07", "2.000e+07")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("spe11b_spatial_map_9y.csv", map_text(nx=6), "6 x 3 cells .* has 4 x 3 cells"),
        ("spe11b_spatial_map_5.0y.csv", TEXT, "of the same time"),
        ("spe11c_spatial_map_9y.csv", TEXT, "different SPE11 cases"),
        ("spe11b_spatial_map_0y.csv", UPSIDE_DOWN, "upside down"),
        ("spe11b_spatial_map_0y.csv", TEXT.replace("e+07", "e+02"), "not in Pa"),
        ("spe11b_spatial_map_0y.csv", TEXT.replace("3.150e+03", "3.000e+03"), "even cells"),
        ("spe11b_spatial_map_0y.csv", TEXT.replace("3.150e+03", "1.050e+03", 1), "two rows"),
        ("spe11b_spatial_map_5y.csv", TEXT.replace("9.960e+02", "x", 1), "line 2: 'x' is not"),
        ("spe11b_spatial_map_5y.csv", TEXT.replace(", 5.500e+01", "", 1), "line 6: .* has 9"),
        ("spe11b_facies.npy", npy([[1, 2], [3, 4]])[:-3], "truncated"),
        ("spe11b_facies.npy", npy([[0, 1], [2, 3]]), "other values than 1 to 7"),
        ("spe11b_facies.npy", npy([[7, 7], [1, 1]]), "upside down"),
        ("spe11b_facies.npy", npy(np.ones((2, 2, 2))), r"lie on \(z, x\)"),
        ("spe11b_facies.npy", npy(np.ones((84, 12))), "axes swapped"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_refusals(maps, save, name, content, message):
    save(f"run/{name}", content)
    with pytest.raises(InputError, match=message):
        open_grid(maps, **START).compute()


def test_case_a_is_refused_by_name(save):
    with pytest.raises(InputError, match="SPE11 case A, a laboratory tank"):
        open_grid(save("spe11a_spatial_map_24h.csv", TEXT).parent)


@pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::SyntaxWarning")
@pytest.mark.parametrize("name", ["spatial_map_0y.csv", "spatial_map_5y.csv", "facies.npy"])
def test_mangled_files(save, name):
    text = map_text(2, 2)
    seeds = {"spatial_map_0y.csv": text, "spatial_map_5y.csv": text}
    seeds["facies.npy"] = npy([[1, 2], [7, 5]]).decode("latin-1")
    for each, seed in seeds.items():
        folder = save(f"spe11b_{each}", seed.encode("latin-1")).parent
    rng, refused = random.Random(name), 0
    for _ in range(int(os.environ.get("PETRO2SEIS_FUZZ", 50))):
        content = mangle(seeds[name], rng).encode("latin-1")
        save(f"spe11b_{name}", content)
        try:
            open_grid(folder, **START)["pressure"].data.compute(scheduler="synchronous")
        except InputError:
            refused += 1
        except Exception as error:
            raise AssertionError(f"crashed on {content!r}") from error
    assert refused


def test_from_the_maps_to_sofi2d_in_three_commands(data, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sources = data / "spe11b_csv", data / "spe11b_facies" / "spe11b_facies.npy"
    for command in (
        ("init", *sources, "--water-depth", 0, "--set", "start=2025-01-01", "-o", "spe11b.yaml"),
        ("run", "spe11b.yaml"),
        ("export", "spe11b_elastic.nc", "--to", "sofi2d", "--date", "last", "-o", "sofi"),
    ):
        done = cli(*command)
        assert done.status == 0, done.err
    vp, rho = (
        np.fromfile(f"sofi/model.{name}", "<f4").reshape(1680, 700) for name in ("vp", "rho")
    )
    depth = 2.5 + 5 * np.arange(700)
    is_shale = np.isclose(vp, 1700 + 0.6 * depth, rtol=1e-3).all(axis=0)
    assert depth[~is_shale][[0, -1]].tolist() == [2002.5, 3197.5]
    with open_grid("spe11b_elastic.nc") as result:
        change = rho - result["rho"].isel(time=0, y=0).values.T
    # At the lower well, in facies 5, CO2 of 881 kg/m3 and water of 1013 replace the water.
    fluid = 0.5066 * 881.1 + 0.4934 * 1013 - open_grid(sources, **START)["WAT_DEN"][0, 8, 0, 26]
    assert change[2650 // 5, (3200 - 350) // 5] == pytest.approx(0.25 * float(fluid), abs=0.3)


def test_an_absent_phase_needs_no_density(maps, save):
    config = p2s.init(maps, set=START)
    expected = p2s.convert(maps, config)["rho"].values
    text = map_text(gas=0.25).replace("0.000e+00, 9.960e+02", "n/a, 9.960e+02")
    save("run/spe11b_spatial_map_5y.csv", text)
    np.testing.assert_array_equal(p2s.convert(maps, config)["rho"], expected)
    dry = "1.000e+00, n/a, 0, 8.000e+02, n/a"
    text = text.replace("2.500e-01, 2.500e-02, 0.000e+00, 8.000e+02, 9.960e+02", dry)
    save("run/spe11b_spatial_map_5y.csv", text)
    rho = p2s.convert(maps, config)["rho"].values[:2, 0, 0, 0]
    assert rho[1] - rho[0] == pytest.approx(0.2 * (800 - 996), abs=0.01)
