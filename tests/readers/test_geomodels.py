"""ROFF and GSLIB."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from petro2seis import InputError, InputWarning, open_grid
from petro2seis._grid.axes import vertical_axis

SHAPES = st.tuples(*[st.integers(1, 5)] * 3)
CUBE = "a cube\n2\nporosity\nclay content\n" + "".join(f"0.{n} {n}\n" for n in range(1, 7))


def write_roff(path, size, tags, binary=True):
    roffio = pytest.importorskip("roffio")
    dimensions = ("dimensions", dict(zip(("nX", "nY", "nZ"), size, strict=True)))
    form = roffio.Format.BINARY if binary else roffio.Format.ASCII
    roffio.write(path, [("filedata", {"filetype": "grid"}), dimensions, *tags], roff_format=form)
    return path


@given(SHAPES, st.integers(0, 99), st.booleans(), st.sampled_from(["f4", "f8", "i4"]))
def test_roff_round_trip(tmp_path_factory, size, seed, binary, dtype):
    stored = np.random.default_rng(seed).normal(0, 50, size).astype(dtype)
    stored[0, 0, 0] = -999
    tag = ("parameter", {"name": "a name", "data": stored.ravel()})
    path = write_roff(tmp_path_factory.mktemp("roff") / "a.dat", size, [tag], binary)
    values = open_grid(path)["a name"].values
    for i, j, k in np.ndindex(size):
        expected = stored[i, j, k] if i + j + k else np.nan
        assert values[size[2] - 1 - k, j, i] == pytest.approx(expected, nan_ok=True)


def test_roff_nodes_split_between_layers(tmp_path):
    lines = [[x, y, z] for x in (0, 10) for y in (0, 10) for z in (-200, -100)]
    below, above = [-151, -152, -153, -154], [-141, -142, -143, -144]
    depths = [-200, *below, *above, -100] * 2 + [-200, -155, -145, -100] * 2
    tags = [
        ("scale", {"xscale": 1.0, "yscale": 1.0, "zscale": -1.0}),
        ("cornerLines", {"data": np.float32(lines).ravel()}),
        ("zvalues", {"splitEnz": bytes([1, 8, 1] * 2 + [1, 2, 1] * 2), "data": np.float32(depths)}),
    ]
    depth = open_grid(write_roff(tmp_path / "a.roff", (1, 1, 2), tags)).corner_depth.values
    assert depth[0, 1].ravel().tolist() == [144, 145, 142, 145]
    assert depth[1, 0].ravel().tolist() == [154, 155, 152, 155]


@pytest.mark.parametrize("binary", [True, False])
def test_roff_faults(tmp_path, binary):
    tags = [("parameter", {"name": "PORO", "data": np.ones(5, "f4")})]
    with pytest.raises(InputError, match="PORO has 5 values, but 6"):
        open_grid(write_roff(tmp_path / "a.roff", (1, 2, 3), tags, binary))
    with pytest.raises(InputError, match="beyond the limit"):
        open_grid(write_roff(tmp_path / "a.roff", (10**6,) * 3, tags, binary))
    path = write_roff(tmp_path / "a.roff", (1, 1, 5), tags, binary)
    content = path.read_bytes()
    for length in range(1, content.rindex(b"eof")):
        path.write_bytes(content[:length])
        with pytest.raises(InputError, match="a.roff"):
            open_grid(path)


@given(
    SHAPES, st.integers(0, 99), st.sampled_from(["{} {} {}\n2", "m ({}x{}x{})\n2", "t\n2 {} {} {}"])
)
def test_gslib_round_trip(tmp_path_factory, size, seed, head):
    values = np.random.default_rng(seed).normal(size=(*size[::-1], 2))
    path = tmp_path_factory.mktemp("gslib") / "a.out"
    np.savetxt(path, values.reshape(-1, 2), header=head.format(*size) + "\na\nb c", comments="")
    np.testing.assert_array_equal(open_grid(path)["b c"], values[..., 1])


@pytest.mark.parametrize(
    ("z", "first", "depths"),
    [
        ("down", 2000, [2000, 2002, 2004]),
        ("up", -2004, [2004, 2002, 2000]),
        ("up", 2004, [2004, 2002, 2000]),
    ],
)
def test_gslib_is_placed_by_the_user(save, z, first, depths):
    grid = {"shape": [2, 1, 3], "origin": [5, 0, first], "spacing": [10, 1, 2], "z": z}
    ds = open_grid(save("a.dat", CUBE), grid=grid | {"length_unit": "ft"})
    assert vertical_axis(ds).depth.values == pytest.approx(np.multiply(depths, 0.3048))
    assert ds.x.values == pytest.approx([1.524, 4.572])
    assert ds.porosity.values[:, 0, 0].tolist() == [0.1, 0.3, 0.5]


def test_gslib_says_which_way_up_it_was_read(save):
    grid = {"shape": [2, 1, 3], "origin": [0, 0, -2004], "spacing": [1, 1, 2]}
    with pytest.warns(InputWarning, match="from depth 2004 to 2000 m"):
        open_grid(save("a.dat", CUBE), grid=grid)


def test_gslib_gaps(save):
    path, grid = save("a.dat", CUBE.replace("0.2 2", "-9966699 -1")), {"shape": [6, 1, 1]}
    with pytest.warns(InputWarning, match="-9966699 is read as no data"):
        assert int(open_grid(path, grid=grid).porosity.count()) == 5
    assert int(open_grid(path, grid=grid, missing_value=-1)["clay content"].count()) == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CUBE, "6 values but does not state the grid's size"),
        (CUBE.replace("a cube", "2 2 2"), "6 values, but 8 are expected"),
        (CUBE.replace("a cube", "99999 99999 99999"), "beyond the limit"),
        (CUBE[:-2], "11 values, which do not fill rows of 2"),
        (CUBE.replace("\n2\n", "\n3\n"), "announces 3 variables"),
        (CUBE.replace("0.3", "0,3"), "'0,3' is not a number"),
    ],
)
def test_gslib_faults(save, text, message):
    with pytest.raises(InputError, match=message):
        open_grid(save("a.dat", text))


def test_roff_subgrids_count_from_the_top(data):
    grid = open_grid(data / "roff_small_quirks" / "banal7_grid_params.roff")
    assert grid.subgrid.max(["i", "j"]).values.tolist() == [1, 2, 2]
    np.testing.assert_array_equal(grid.subgrid, grid.ZONE)
