"""The rock that SOFI and fdelmodc build from our files, by the rules in their own sources."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis import InputError
from tests.export.cubes import NAMES, NX, NZ, cube, value
from tests.export.test_formats import settings, sofi_settings

close = np.testing.assert_allclose
HERTZ = np.geomspace(8, 60, 30)


def rock(q, top=102.0):
    """Vp 3000 and Vs 1500 m/s, with these Q from the top down."""
    ds = cube(4.0, 4.0, 4.0, top)
    q = xr.DataArray(np.resize(q, NZ), dims="z")
    values = {"vp": 3000, "vs": 1500, "rho": 2200, "qp": q, "qs": q}
    return ds.assign({name: (0 * ds.vp + each).astype("f4") for name, each in values.items()})


def q_and_velocity(modulus):
    """From a modulus over the density."""
    return modulus.real / modulus.imag, 1 / (modulus**-0.5).real


def in_sofi(folder, wave, hertz):
    """Down the first column, on (frequency, depth)."""
    keys = sofi_settings(folder)
    count, flat = int(keys["L"]), "F_REF" in keys
    speed, q = (np.fromfile(folder / f"model.{n}{wave}", "<f4")[:NZ].astype(float) for n in "vq")
    tau = 2 / (count * q)

    def stiffening(f):
        x = np.reshape(f, (-1, 1)) / [float(keys[f"FL{n + 1}"]) for n in range(count)]
        return 1 + tau * (1j * x / (1 + 1j * x)).sum(axis=1, keepdims=True)

    reference = float(keys["F_REF" if flat else "FREF"])
    return q_and_velocity(speed**2 * stiffening(hertz) / stiffening(reference).real)


def su_file(folder, name):
    """The headers' bytes and the samples, on (x, depth)."""
    words = np.fromfile(folder / f"model_{name}.su", "<f4").reshape(NX, 60 + NZ)
    return words[:, :60], words[:, 60:].astype(float)


def in_fdelmodc(folder, wave, hertz):
    keys = dict(line.split("=") for line in settings(folder))
    speed, qp, q = (su_file(folder, name)[1][0] for name in (f"v{wave}", "qp", f"q{wave}"))
    w, omega = 2 * np.pi * float(keys["fw"]), 2 * np.pi * np.reshape(hertz, (-1, 1))
    stress = (np.sqrt(1 + qp**-2) - 1 / qp) / w
    strain = (
        1 / (w * w * stress) if wave == "p" else (1 + w * q * stress) / (w * q - w * w * stress)
    )
    return q_and_velocity(speed**2 * (1 + 1j * omega * strain) / (1 + 1j * omega * stress))


def errors_of(q, velocity, wanted_q, wanted_velocity, hertz):
    law = wanted_velocity * (hertz[:, None] / 25) ** (np.arctan(1 / wanted_q) / np.pi)
    return [(error.min(), error.max()) for error in (q / wanted_q - 1, velocity / law - 1)]


@pytest.mark.parametrize(("to", "most", "limit"), [("sofi2d", 5, 0.03), ("sofi3d", 1, 0.6)])
def test_sofi_holds_q_over_the_band_and_says_how_well(export, tmp_path, to, most, limit):
    wanted = np.array([15, 20, 30, 50, 100, 300, 1000])
    folder, outcome = export(rock(wanted), to, "--band", "8,60")
    stated = p2s.export(rock(wanted), to, tmp_path / "python", band=(8, 60)).errors
    assert int(sofi_settings(folder)["L"]) <= most  # or the program stops
    assert stated.describe() in outcome.out
    assert stated.describe() in (folder / f"{to}_parameters.txt").read_text()
    for wave, speed in (("p", 3000), ("s", 1500)):
        q, velocity = in_sofi(folder, wave, 25)
        close(q[0], wanted, rtol=1e-6)
        close(velocity, speed, rtol=1e-6)
        found = errors_of(*in_sofi(folder, wave, HERTZ), wanted, speed, HERTZ)
        assert np.abs(found[0]).max() < limit
        close(found, [stated.q, stated.velocity], atol=2e-4)


def test_a_very_lossy_bed_does_not_spoil_the_other_rock(tmp_path):
    wanted = np.array([5, 15, 30, 50, 100, 300, 1000])
    exported = p2s.export(rock(wanted), "sofi2d", tmp_path, band="8,60")
    error = np.abs(in_sofi(tmp_path, "p", HERTZ)[0] / wanted - 1)
    assert error[:, 1:].max() < 0.03
    close(exported.errors.worst_q, error.max(), atol=1e-3)
    assert "Q goes down to 5" in exported.summary()


@pytest.mark.parametrize("to", ["sofi2d", "sofi3d"])
def test_without_a_band_sofi_has_one_mechanism_and_the_cubes_q(tmp_path, to):
    stated = p2s.export(rock([8]), to, tmp_path).errors
    assert sofi_settings(tmp_path)["L"] == "1"
    close(in_sofi(tmp_path, "p", 25)[0], 8, rtol=1e-6)
    octaves = np.geomspace(12.5, 50, 41)
    found = errors_of(*in_sofi(tmp_path, "p", octaves), 8, 3000, octaves)
    close(found, [stated.q, stated.velocity], atol=1e-5)


def test_the_time_step_allows_for_the_mechanisms_of_a_wide_band(tmp_path):
    limits = p2s.export(rock([8]), "sofi2d", tmp_path, band=(10, 2000)).limits
    unrelaxed = in_sofi(tmp_path, "p", 1e9)[1].max()
    assert unrelaxed > 3000 * (1 + 1 / 8)
    close(limits.fastest, unrelaxed, rtol=1e-5)
    assert float(sofi_settings(tmp_path)["DT"]) <= 0.95 * 4 / (7 / 6 * 2**0.5 * unrelaxed)


@pytest.mark.parametrize("top", [0.0, 2.0])
def test_the_sea_has_its_whole_mass_under_the_free_surface(tmp_path, top):
    """What moves with the vertical velocities above the third node is all the water above it."""
    ds = rock([50], top)
    ds["vs"][:4, :, 1:], ds["rho"][:4, :, 1:] = 0, 1000  # the first column is land
    exported = p2s.export(ds, "sofi2d", tmp_path)
    p2s.export(ds, "fdelmodc", tmp_path / "su")
    assert sofi_settings(tmp_path)["FREE_SURF"] == "1"
    assert "top=1" in settings(tmp_path / "su")
    assert "at depth 0" in exported.summary()
    raw = np.fromfile(tmp_path / "model.rho", "<f4").reshape(NX, NZ)
    for rho in (raw, su_file(tmp_path / "su", "rho")[1]):
        close(np.trapezoid(rho[1:, :3], dx=4), 1000 * (top + 8))
        close(rho[0], 2200)


def test_on_land_the_export_says_where_a_free_surface_would_lie(tmp_path):
    summary = p2s.export(rock([50], 2.0), "sofi3d", tmp_path).summary()
    assert "free surface lies on the first nodes, at depth 2 m" in summary
    assert "margin of up to 80 m" in summary
    assert "FREE_SURF" not in sofi_settings(tmp_path)


def test_fdelmodc_has_the_cubes_rock_at_its_frequency(tmp_path):
    ds = rock([8, 30, 100])
    ds["qs"] = 1.5 * ds.qs
    stated = p2s.export(ds, "fdelmodc", tmp_path, band=(8, 60)).errors
    assert {"ischeme=4", "file_qs=model_qs.su", "top=4"} <= set(settings(tmp_path))
    for wave, speed in (("p", 3000), ("s", 1500)):
        wanted = ds[f"q{wave}"].values[:, 0, 0]
        q, velocity = in_fdelmodc(tmp_path, wave, 25)
        close(q[0], wanted, rtol=1e-6)
        close(velocity, speed, rtol=1e-6)
        found = errors_of(*in_fdelmodc(tmp_path, wave, HERTZ), wanted, speed, HERTZ)
        for (low, high), bounds in zip(found, (stated.q, stated.velocity), strict=True):
            assert bounds[0] - 1e-3 < low < high < bounds[1] + 1e-3
    assert 0.7 < stated.worst_q < 0.9  # (1 + x^2) / (2 x) is 1.72 at 8 Hz


def test_the_files_of_fdelmodc_are_seismic_unix(export):
    segyio = pytest.importorskip("segyio")
    folder, _ = export(cube(4.0, 4.0, 4.0).drop_vars(["qp", "qs"]), "fdelmodc")
    assert "ischeme=3" in settings(folder)
    i, k = np.indices((NX, NZ))
    for name in NAMES[:3]:
        path = folder / f"model_{name}.su"
        with segyio.su.open(path, endian="little", ignore_geometry=True) as file:
            np.testing.assert_array_equal(file.trace.raw[:], value(name, i, 2, k))
        close(su_file(folder, name)[0][:, 45:49], [[4, 2, 4, 0]] * NX)  # d1, f1, d2, f2


def test_the_band_of_a_configuration_reaches_the_export_of_each_scenario(tmp_path):
    axes = {"depth": [201.0, 205.0], "x": [2.0, 6.0]}
    grid = xr.Dataset({"porosity": (tuple(axes), np.full((2, 2), 0.2))}, axes)
    grid.depth.attrs.update(units="m", positive="down")
    elastic = {"model": "constant", "vp": 2400, "vs": 1200}
    config = {"facies": {"bed": {"elastic": elastic, "density": 2200, "qp": 30, "qs": 30}}}

    def band(result, **options):
        return p2s.export(result, "sofi2d", tmp_path, overwrite=True, **options).errors.band

    stored = p2s.write(p2s.convert(grid, config | {"band": [8, "0.06 kHz"]}), tmp_path / "a.nc")
    assert band(stored) == (8, 60)
    assert band(stored, band=[20, 40]) == (20, 40)
    both = p2s.convert(grid, config | {"scenarios": {"plain": {}, "wide": {"band": [10, 70]}}})
    assert band(both, scenario="wide") == (10, 70)
    assert band(both, scenario="plain") == (15, 60)
    with pytest.raises(InputError, match=r"expected \[lowest, highest\]"):
        p2s.convert(grid, config | {"band": [60, 8]})


@pytest.mark.parametrize(
    ("q", "to", "band", "message"),
    [
        (30, "sofi2d", "60,8", "must be the lowest and the highest"),
        (30, "sofi2d", 60, "as in band=\\[10, 70\\]"),
        (30, "sofi2d", "8,nan", "must be the lowest"),
        (30, "sofi2d", (40, 60), "leaves out the 25 Hz"),
        (30, "vtk", (8, 60), "is for wave solvers"),
        ([1.2, 100], "sofi2d", (8, 60), "Q of 1.2, too low"),
    ],
)
def test_a_band_is_refused(tmp_path, q, to, band, message):
    with pytest.raises(InputError, match=message):
        p2s.export(rock(q), to, tmp_path / "out", band=band)
    assert not (tmp_path / "out").exists()


def test_a_band_without_loss_has_no_effect_and_says_so(export):
    folder, outcome = export(rock([30]).drop_vars(["qp", "qs"]), "sofi3d", "--band", "8,60")
    assert "--band has no effect" in outcome.err
    assert sofi_settings(folder)["L"] == "0"
