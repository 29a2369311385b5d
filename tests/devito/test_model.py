"""What `to_devito` takes, tells and refuses, and a long shot through a real field."""

from functools import partial

import numpy as np
import pytest

import petro2seis as p2s
from petro2seis import to_devito
from tests.conftest import ROOT
from tests.devito.cubes import centres, cube, ricker

EAST, NORTH = 455_000.0, 7_319_000.0


def small(**rock):
    x, y = EAST + 5 * np.arange(6), NORTH + 5 * np.arange(5)
    return cube(x, centres(5, 20), y, **{"vp": 3000, "vs": 1600, "qp": 30, "qs": 30} | rock)


def section(result, **options):
    return to_devito(result, line=f"y={NORTH}", space_order=2, nbl=4, **options)


@pytest.mark.filterwarnings("ignore:net_to_gross", "ignore:dvorkin_mavko_patchy")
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
    model, wavelet = to_devito(section), partial(ricker, frequency=12)
    receivers = [(x, z) for x in (457_000, 458_000) for z in (2300, 2750)]
    pressure = model.shot((457_500, 2300), receivers, 6000, wavelet=wavelet).pressure
    direct = abs(pressure[:, 0]).idxmax("time")  # through the water, so the model is upright
    assert direct == pytest.approx(125 + 500 / 1.48, abs=40)
    assert np.isfinite(pressure).all() and (abs(pressure).max("time") > 0).all()
    assert abs(pressure.sel(time=slice(5000, None))).max() < 1e-3 * abs(pressure).max()
    assert np.float64(1e-308) / 100 > 0  # the shot left the caller's arithmetic as it was


def test_a_line_of_a_file_and_the_shots_that_it_refuses(tmp_path):
    p2s.write(small(), tmp_path / "cube.nc")
    model = to_devito(tmp_path / "cube.nc", line=f"x={EAST + 11}", nbl=8)
    assert (model.axes, model.origin, model.grid.shape) == ("yz", (NORTH, 2.5), (21, 20))
    for source, kind, reason in [
        ((0, 5), "explosion", "outside the model"),
        ((EAST, NORTH, 5), "explosion", r"must be \(y, z\)"),
        ((NORTH, 5), "force_x", "no source of the kind"),
    ]:
        with pytest.raises(p2s.InputError, match=reason):
            model.shot(source, [(NORTH, 5)], 10, kind=kind)


def test_the_band_is_the_caller_s_or_the_result_s_or_that_of_the_wavelet():
    banded = small().assign_attrs(band_low=3.0, band_high=120.0)
    models = section(banded, band="15,40"), section(banded), section(small())
    assert [model.errors.band for model in models] == [(15, 40), (3, 120), (7.5, 62.5)]
    for model in models:
        assert model.errors.worst_q < 0.02 and model.errors.describe() in repr(model)
    assert section(small().drop_vars(["qp", "qs"])).errors is None


def test_the_highest_frequency_is_that_of_the_slowest_direction():
    # SH waves across the axis have Vs sqrt(1 + 2 gamma), and order 2 takes 12 nodes of 5 m.
    model = to_devito(small(epsilon=0, delta=0, gamma=-0.2), space_order=2, nbl=4)
    assert model.max_frequency == pytest.approx(1600 * 0.6**0.5 / 60, abs=0.1)


def test_what_the_model_drops_or_cannot_resolve_is_told():
    with pytest.warns(p2s.InputWarning, match="tilt of up to 12.0 degrees"):
        assert "VTI" in repr(section(small(epsilon=0.1, delta=0.05, tilt=12)))
    assert "VTI" not in repr(section(small(epsilon=0, delta=0, gamma=0, tilt=12)))
    with pytest.warns(p2s.InputWarning, match="some strains gain energy"):
        section(small(epsilon=0, delta=0.25, qs=300))
    with pytest.warns(p2s.InputWarning, match="will disperse"):
        section(small().drop_vars(["qp", "qs"])).shot((EAST, 5), [(EAST, 10)], 1)


@pytest.mark.parametrize(
    ("result", "options", "reason"),
    [
        (small(vp=np.nan), {}, "NaN"),
        (small(), {"space_order": 3}, "space_order"),
        (small(), {"max_mechanisms": 0}, "max_mechanisms"),
        (small(), {"band": (40, 60)}, "leaves out the 25 Hz"),
        (small().isel(z=slice(1, None)), {"free_surface": True}, "starts at depth 0"),
        (small(epsilon=0.1, delta=0.1), {}, "gamma"),
        (small(epsilon=0.1, delta=-0.4, gamma=0), {}, "no stable rock at 120 nodes"),
        (small(epsilon=0, delta=0.9, gamma=0), {}, "no stable rock"),
        (small(epsilon=np.nan, delta=0, gamma=0), {}, "are NaN"),
    ],
)
def test_what_is_refused(result, options, reason):
    with pytest.raises(p2s.InputError, match=reason):
        to_devito(result, nbl=8, **options)
