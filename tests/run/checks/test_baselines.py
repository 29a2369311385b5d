"""Every difference names its baseline, and the commands take the same one."""

import numpy as np
import pytest
import xarray as xr
from matplotlib.text import Text

import petro2seis as p2s
from tests.run.checks.conftest import config, model


@pytest.fixture(scope="module")
def later(tmp_path_factory):
    """The dates 2001 and 2006, with pct_ai since 1997."""
    settings = {"input.dates": ["2001-08-01", "last"], "facies.sand.stress": "green"}
    settings["output.variables"] = ["vp", "rho", "pct_ai"]
    return p2s.run(
        config(), tmp_path_factory.mktemp("later") / "out.nc", input=model(), set=settings
    )


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


def test_a_stored_change_names_the_baseline_of_the_run(later, cli, tmp_path):
    assert xr.load_dataset(later).pct_ai.attrs["baseline"] == "1997-11-06"
    mapped = cli("map", later, "--horizon", 2600, "--variable", "pct_ai", "-o", tmp_path / "m.nc")
    assert "from 1997-11-06" in mapped.out
    assert xr.load_dataset(tmp_path / "m.nc").pct_ai_mean.attrs["baseline"] == "1997-11-06"
    assert "minus 1997-11-06" in words(p2s.plot(later, variable="pct_ai"))
    exported = p2s.export(later, "rsf", tmp_path, date="last", variables="pct_ai")
    assert "pct_ai is the change since 1997-11-06" in exported.notes


def test_commands_agree_on_a_change_that_they_work_out(later, tmp_path):
    def warned(command, *args, **options):
        with pytest.warns(p2s.InputWarning, match="1997-11-06.*start from 2001-08-01"):
            return command(later, *args, **options)

    vp = xr.load_dataset(later).vp
    change = float((vp[1] - vp[0]).mean())
    maps = warned(p2s.horizon_map, 2600, variable="d_vp", date="last").d_vp_mean
    np.testing.assert_allclose(maps, change, 1e-5)
    traces = warned(p2s.synth, attenuation=False)
    assert maps.attrs["baseline"] == traces.d_amplitude.attrs["baseline"] == "2001-08-01"
    assert "minus 2001-08-01" in words(warned(p2s.plot, difference=True))
    exported = warned(p2s.export, "rsf", tmp_path, date="last", variables="d_vp")
    assert "d_vp is the change since 2001-08-01" in exported.notes


def test_a_map_of_a_stored_change_starts_from_the_baseline_asked_for(later):
    maps = p2s.horizon_map(later, 2600, variable="pct_ai", baseline="last")
    assert maps.attrs["baseline"] == "2006-08-01" and not maps.pct_ai_mean[-1].any()


@pytest.mark.parametrize(
    "idle", [{"baseline": "last"}, {"z": "up"}, {"grid": "in.nc"}, {"overwrite": True}]
)
def test_an_argument_with_no_effect_is_reported(later, idle):
    with pytest.warns(p2s.InputWarning, match=f"{next(iter(idle))}.* has no effect"):
        assert "baseline" not in p2s.horizon_map(later, 2600, **idle).attrs
