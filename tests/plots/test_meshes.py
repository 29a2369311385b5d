"""What `plot` paints at a point of a mesh is the value of the rock there."""

import numpy as np
import pytest

import petro2seis as p2s
from tests.plots.drawn import painted, value_at, words
from tests.plots.meshes import EAST, FLAT, NORTH, SOLID, TOP, result, speed_of


def area(figure):
    x, y = np.moveaxis(painted(figure)[0] - painted(figure)[0][:, :1], -1, 0)
    return abs((x * np.roll(y, 1, 1) - y * np.roll(x, 1, 1)).sum(axis=1)).sum() / 2


def on_map(figure, east, north):
    return value_at(figure, (EAST + east) / 1000, (NORTH + north) / 1000)


@pytest.mark.parametrize("shapes", [*SOLID, "mixed"])
def test_a_slanting_section_is_filled_with_the_cells_that_it_cuts(shapes):
    figure = p2s.plot(result(shapes), line=(EAST, NORTH, EAST + 400, NORTH + 300), date="first")
    assert area(figure) == pytest.approx(500 * 40)
    for distance, depth in np.random.default_rng(1).uniform(0, (500, 40), (30, 2)):
        expected = speed_of(0.8 * distance // 100, 0.6 * distance // 100, depth // 20)
        assert value_at(figure, distance, TOP + depth) == expected


@pytest.mark.parametrize("shapes", [*SOLID, "mixed"])
def test_maps_at_a_depth_and_of_the_mean(shapes):
    cells = result(shapes)
    level = p2s.plot(cells, depth=TOP + 27, difference=True)
    assert area(level) == pytest.approx(0.4 * 0.3) and on_map(level, 133, 271) == 50
    mean = p2s.plot(cells, date="first")
    assert on_map(mean, 133.3, 271.3) == pytest.approx(speed_of(1, 2, 0.5))


def test_a_layer_of_a_turned_mesh():
    figure = p2s.plot(result("wedges", turn=90, layers=True), layer=2, date="first")
    assert on_map(figure, -250.3, 350.3) == speed_of(3, 2, 1)


@pytest.mark.parametrize("shapes", [*FLAT, "hexahedra", "tetrahedra"])
@pytest.mark.parametrize(("turn", "start"), [(0, EAST), (30, 0)])
def test_a_section_is_drawn_as_its_own_cells(shapes, turn, start):
    figure = p2s.plot(result(shapes, rows=1, turn=turn), date="first")
    assert area(figure) == pytest.approx(400 * 40) and "Depth (m)" in words(figure)
    assert value_at(figure, start + 333, TOP + 31) == speed_of(3, 0, 1)


@pytest.mark.parametrize(
    ("shapes", "options", "message"),
    [
        ("wedges", {"line": "i=2"}, "no rows and columns"),
        ("wedges", {"line": "x=5"}, "eastings 450000 to 450400"),
        ("wedges", {"depth": 5}, "from 1000 to 1040"),
        ("wedges", {"layer": 1}, "without layers"),
        ("wedges", {"twt": 1}, "no twt axis. Give depth"),
        ("triangles", {"depth": 1010}, "section of flat cells"),
        ("triangles", {"line": f"x={EAST + 50}"}, "section of flat cells"),
    ],
)
def test_what_a_mesh_lacks_is_refused(shapes, options, message):
    with pytest.raises(p2s.InputError, match=message):
        p2s.plot(result(shapes), **options)
