import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import petro2seis as p2s
from tests.plots.drawn import painted, words
from tests.plots.test_values import cube


@pytest.fixture
def path(tmp_path):
    cube().to_netcdf(tmp_path / "cube.nc")
    return tmp_path / "cube.nc"


def test_it_gives_the_command_s_picture_from_a_path_and_from_memory(cli, path, tmp_path):
    flags = ["--line", "0,0,60,90", "--date", "2022-01-01", "--difference", "--variable", "vp"]
    assert cli("plot", path, *flags, "-o", tmp_path / "command.png").status == 0
    loaded = xr.load_dataset(path)
    for n, data in enumerate([path, loaded, loaded.vp]):
        output = tmp_path / f"{n}.png"
        figure = p2s.plot(data, output, line=(0, 0, 60, 90), date="2022-01-01", difference=True)
        assert set(painted(figure)[1]) == {50}
        assert output.read_bytes() == (tmp_path / "command.png").read_bytes()


def test_the_figure_shows_in_a_notebook_and_needs_its_file_no_more(path):
    psutil = pytest.importorskip("psutil")
    figure = p2s.plot(path)
    assert str(path) not in [file.path for file in psutil.Process().open_files()]
    path.unlink()
    assert isinstance(figure, Figure)
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_slice_made_in_python_says_where_it_is():
    figure = p2s.plot(cube().vp.isel(time=1, z=2))
    assert "2022-01-01, z = 1012.5 m" in words(figure)
    assert painted(p2s.plot(xr.DataArray(np.eye(3))))[1].sum() == 3


def test_matplotlib_is_not_imported_before_a_plot_is_drawn():
    code = "import sys, petro2seis; petro2seis.plot; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variable": "rhoo"}, "no variable 'rhoo'.*Did you mean 'rho'"),
        ({"line": (100, 0, 100, 50)}, "misses .* eastings 0 to 60 and the northings 0 to 100"),
        ({"line": "y=500"}, "y=500 misses"),
        ({"line": "north"}, "line='north' must be"),
        ({"line": "y=10", "depth": 1010}, "line= and depth= each choose"),
        ({"depth": 900}, "depth=900 misses .* 1000 to 1020 m"),
        ({"twt": 900}, "no twt axis. Give depth="),
        ({"layer": 0}, "layers are 1 to 4"),
        ({"date": "first", "difference": True}, "2020-01-01 is the baseline itself"),
        ({"angle": 10}, "has no angle=10"),
        ({"scenario": "soft"}, "no scenario 'soft'"),
        ({"window": (0, 10)}, "holds no sample"),
        ({"window": (1000, 1010), "layer": 1}, "this is a map"),
        ({"limits": (2, 1)}, "the smaller first"),
        ({"output": "picture.doc"}, "must end in"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(p2s.InputError, match=message):
        p2s.plot(cube(), **options)


def test_the_command_names_flags_and_replaces_nothing(cli, tmp_path):
    path, picture = tmp_path / "one.nc", tmp_path / "picture.png"
    cube().isel(time=[0]).to_netcdf(path)
    assert "needs a second date" in cli("plot", path, "--difference", "-o", picture).err
    assert "--depth 5 misses" in cli("plot", path, "--depth", 5, "-o", picture).err
    assert not picture.exists()
    picture.write_text("mine")
    assert "--overwrite" in cli("plot", path, "-o", picture).err
    assert picture.read_text() == "mine"
