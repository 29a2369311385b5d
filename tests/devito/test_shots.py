"""A real solver gives back the velocities and Q of models that petro2seis made."""

import shutil

import numpy as np
import pytest
import xarray as xr
from scipy.signal.windows import tukey

import petro2seis as p2s
from petro2seis import to_devito
from tests.conftest import ROOT

pytest.importorskip("devito")
pytestmark = pytest.mark.skipif(not shutil.which("gcc"), reason="Devito needs a C compiler")

EAST, NORTH, PEAK = 455_000.0, 7_319_000.0, 60.0  # the Ricker wavelet of 25 Hz peaks at 60 ms


def converted(rock, nx=221, ny=1, nz=121, step=5.0, **variables):
    axes = {"z": step * (np.arange(nz) + 0.5), "y": NORTH + step * np.arange(ny)}
    grid = xr.Dataset(coords=axes | {"x": EAST + step * np.arange(nx)})
    grid["porosity"] = ("z", "y", "x"), np.full((nz, ny, nx), 0.25)
    config = {"frequency": 25, "input": {"variables": variables}, "facies": {"rock": rock}}
    return p2s.convert(grid, p2s.load_config(config | {"fluids": {"brine": {"salinity": 35000}}}))


def uniform(vp, vs, qp, qs):
    return {
        "elastic": {"model": "constant", "vp": vp, "vs": vs},
        "density": 2200,
        "qp": qp,
        "qs": qs,
    }


def measure(traces, offsets, guess, spreading=0.5):
    """Phase velocity and Q at 25 Hz, from the ratio of the spectra at two offsets."""
    spectra = []
    for trace, offset in zip(traces.T, offsets, strict=True):
        time = trace.time.values - PEAK - 1e3 * offset / guess
        near = abs(time) < 70
        wave = np.exp(-2j * np.pi * 0.025 * time[near]) * tukey(near.sum(), 0.3)
        spectra.append(wave @ trace.values[near] * offset**spreading)
    ratio, path = spectra[1] / spectra[0], offsets[1] - offsets[0]
    travel = path / guess - np.angle(ratio) / (2 * np.pi * 25)
    # A whole period of error would escape the phase, but not the peaks.
    assert np.ptp(abs(traces).idxmax("time").values) / 1e3 == pytest.approx(travel, abs=0.025)
    return path / travel, -np.pi * 25 * travel / np.log(abs(ratio))


ROCKS = {
    "soft sand": {"elastic": "soft_sand", "qp": 30, "qs": 45},
    "negative loss in lambda": uniform(3000, 3000 / 1.8, 60, 0.45 * 60),
}


@pytest.mark.parametrize("name", ROCKS)
def test_a_shot_gives_back_both_velocities_and_both_q(name):
    cube = converted(
        ROCKS[name],
        clay=0.05,
        water_saturation=1,
        effective_pressure=25,
        pore_pressure=25,
        temperature=80,
    )
    rock = cube.isel(x=0, y=0, z=0).compute()
    model = to_devito(cube)
    source, receivers = (EAST + 100, 302.5), [(EAST + 400, 302.5), (EAST + 1000, 302.5)]
    waves = {"p": ("explosion", "pressure"), "s": ("force_z", "velocity_z")}
    for wave, (kind, component) in waves.items():
        velocity, q = float(rock[f"v{wave}"]), float(rock[f"q{wave}"])
        shot = model.shot(source, receivers, 140 + 9e5 / velocity, kind=kind)
        found = measure(shot[component], (300, 900), velocity)
        assert found[0] == pytest.approx(velocity, rel=0.01)
        assert found[1] == pytest.approx(q, rel=0.08)
    assert rock.qs != rock.qp


def test_three_dimensions():
    model = to_devito(
        converted(uniform(3000, 1800, 20, 30), 46, 40, 44, 10.0), space_order=4, nbl=14
    )
    assert model.axes == "xyz" and model.grid.shape == (74, 68, 72)
    places = [(EAST + 230, NORTH + y, 225) for y in (40, 160, 340)]
    with pytest.warns(p2s.InputWarning, match="will disperse"):
        shot = model.shot(places[0], places[1:], 235)
    velocity, q = measure(shot.pressure, (120, 300), 3000, spreading=1)
    assert velocity == pytest.approx(3000, rel=0.01) and q == pytest.approx(20, rel=0.08)


def ricker_of_12_hz(time):
    square = (np.pi * 0.012 * (time - 125)) ** 2
    return (1 - 2 * square) * np.exp(-square)


@pytest.mark.filterwarnings("ignore:net_to_gross")
def test_a_section_through_norne_runs_stably(data):
    shale = {"elastic": {"model": "constant", "vp": 2900, "vs": 1400}, "density": 2400, "qp": 90}
    geometry = {
        "origin": [456_500, 7_322_000, 2250],
        "spacing": [10, 10, 5],
        "shape": [250, 1, 150],
    }
    # The sea is brought down to just above the field, to put a fluid in a small section.
    background = [{"facies": "sea", "base": 2350}, {"facies": "shale"}]
    overrides = {"facies.shale": shale, "cube": geometry | {"background": background}}
    config = p2s.load_config(ROOT / "tests/golden/norne.yaml", overrides)
    cube = p2s.convert(p2s.open_grid(data / "norne/NORNE_ATW2013.EGRID"), config)
    section = cube.isel(time=-1).compute()
    lambda_loss = section.vp**2 / section.qp - 2 * section.vs**2 / section.qs
    assert (lambda_loss < 0).sum() > 500 and (section.vs == 0).any()
    model = to_devito(section)
    receivers = [(x, z) for x in (457_000, 458_000) for z in (2300, 2750)]
    pressure = model.shot((457_500, 2300), receivers, 6000, wavelet=ricker_of_12_hz).pressure
    direct = abs(pressure[:, 0]).idxmax("time")  # through the water, so the model is upright
    assert direct == pytest.approx(125 + 500 / 1.48, abs=40)
    assert np.isfinite(pressure).all() and (abs(pressure).max("time") > 0).all()
    assert abs(pressure.sel(time=slice(5000, None))).max() < 1e-3 * abs(pressure).max()


def test_a_line_of_a_file_and_what_is_refused(tmp_path):
    cube = converted(uniform("3000 + 10 * depth", 1600, 30, 30), 6, 5, 4)
    p2s.write(cube, tmp_path / "cube.nc")
    model = to_devito(tmp_path / "cube.nc", line=f"x={EAST + 11}", nbl=8)
    assert (model.axes, model.origin, model.grid.shape) == ("yz", (NORTH, 2.5), (21, 20))
    for source, kind, reason in [
        ((0, 5), "explosion", "outside the model"),
        ((EAST, NORTH, 5), "explosion", r"must be \(y, z\)"),
        ((NORTH, 5), "force_x", "no source of the kind"),
    ]:
        with pytest.raises(p2s.InputError, match=reason):
            model.shot(source, [(NORTH, 5)], 10, kind=kind)
    with pytest.raises(p2s.InputError, match="NaN"):
        to_devito(cube.where(cube.z < 10))
    with pytest.raises(p2s.InputError, match="space_order"):
        to_devito(cube, space_order=3)


def test_a_shot_leaves_the_caller_s_arithmetic_as_it_was():
    model = to_devito(converted(uniform(3000, 1500, 60, 40), nx=21, nz=21))
    model.shot((EAST + 50, 50), [(EAST + 70, 50)], 10)
    assert np.float64(1e-308) / 100 > 0
