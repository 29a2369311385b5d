"""The report of a result on a mesh."""

import numpy as np
import pytest

import petro2seis as p2s
from petro2seis._plots import shape
from tests.plots.meshes import EAST, NORTH, RECIPE, TOP, mesh, speed_of
from tests.report.fields import Inside, Read, convert


@pytest.mark.parametrize("block", [50, 2**20])
def test_the_map_and_the_sections_hold_the_values_of_their_places(tmp_path, monkeypatch, block):
    monkeypatch.setattr(shape, "BLOCK_CELLS", block)
    path = convert(tmp_path, mesh("tetrahedra"), facies=RECIPE["facies"])
    found = Inside(path, date="first", through=(EAST + 130, NORTH + 240))
    outlines = found.space.map
    east, north = (1000 * outlines.corners(nodes).mean(axis=0) for nodes in outlines[:2])
    expected = speed_of((east - EAST) // 100, (north - NORTH) // 100, 0.5)
    np.testing.assert_allclose(found.scan.map(found.vp), expected, 1e-6)
    np.testing.assert_allclose(found.scan.thickness, 40)
    for along, cut in enumerate(found.space.cuts):
        distance, depth = cut.mesh.vertices.mean(axis=1).T
        i, j = (1, distance // 100) if along else (distance // 100, 2)
        values = cut.flat(found.vp.values(found.subject, found.subject.reader(cut.window)))
        np.testing.assert_array_equal(values, speed_of(i, j, (depth - TOP) // 20))


def test_a_section_has_no_map(tmp_path):
    path = convert(tmp_path, mesh("triangles", turn=20), facies=RECIPE["facies"])
    space = Inside(path).space
    assert space.map is None and [len(cut.cells) for cut in space.cuts] == [16]
    page = Read(p2s.report(path))
    assert "16 triangles" in page.text and page.row("rock") == ["16", "2540", "2000 to 3080"]
