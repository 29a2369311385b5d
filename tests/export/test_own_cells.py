"""A result on its own cells, as VTK itself reads and measures them."""

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from petro2seis._export import FORMATS
from tests.plots.meshes import EAST, FLAT, NORTH, SPLITS, TOP, result, speed_of


def read_back(path):
    """The arrays on the cells with their Volume and Area, and the middle of each cell's nodes."""
    reader = pytest.importorskip("vtkmodules.vtkIOXML").vtkXMLUnstructuredGridReader()
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

    reader.SetFileName(str(path))
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    data = grid.GetCellData()
    names = map(data.GetArrayName, range(data.GetNumberOfArrays()))
    cells = range(grid.GetNumberOfCells())
    centres = np.array([vtk_to_numpy(grid.GetCell(n).GetPoints().GetData()).mean(0) for n in cells])
    return {name: vtk_to_numpy(data.GetArray(name)).copy() for name in names}, centres


@pytest.mark.parametrize("shapes", [*SPLITS, "mixed"])
def test_a_mesh_keeps_its_place_its_values_and_its_volume(shapes, tmp_path):
    p2s.export(result(shapes, layers=True), "vtk", tmp_path, date="last", variables="vp,d_vp")
    arrays, centres = read_back(tmp_path / "model.vtu")
    i, j, k = ((centres - [EAST, NORTH, -TOP]) // [100, 100, -20]).T
    np.testing.assert_array_equal(arrays["vp"], speed_of(i, j, k) + 50 * k)
    np.testing.assert_array_equal([arrays["d_vp"], arrays["k"]], [50 * k, k + 1])
    sizes, whole = (arrays["Area"], 400 * 40) if shapes in FLAT else (arrays["Volume"], 4.8e6)
    assert sizes.min() > 0 and sizes.sum() == pytest.approx(whole)


@pytest.mark.parametrize("name", sorted(set(FORMATS) - {"vtk"}))
def test_other_formats_ask_for_a_cube(name, tmp_path):
    with pytest.raises(p2s.InputError, match="(?i)is a mesh.*add a cube section"):
        p2s.export(result("wedges"), name, tmp_path, date="last")


def test_simulator_cells_get_the_corners_of_their_grid(data, tmp_path):
    source = next((data / "spe1").glob("*.EGRID"))
    rock = {"elastic": {"model": "constant", "vp": "2000 + depth", "vs": 1000}, "density": 2000}
    config = {"input": {"path": str(source), "dates": "last"}, "facies": {"rock": rock}}
    p2s.run(config | {"output": {"path": str(tmp_path / "cells.nc"), "variables": ["vp"]}})
    p2s.export(tmp_path / "cells.nc", "vtk", tmp_path)
    arrays, centres = read_back(tmp_path / "model.vtu")
    feet = 0.3048  # SPE1 has cells 1000 ft wide, in layers of 20, 30 and 50 ft
    expected = 1e6 * np.array([20, 30, 50])[arrays["k"] - 1] * feet**3
    np.testing.assert_allclose(arrays["Volume"], expected, 1e-4)
    np.testing.assert_allclose(arrays["vp"], 2000 - centres[:, 2], 1e-6)
    np.testing.assert_allclose(centres[:, 0], (arrays["i"] - 0.5) * 1000 * feet, 1e-6)
    part = xr.load_dataset(tmp_path / "cells.nc").isel(i=slice(3))
    with pytest.raises(p2s.InputError, match="needs the corners"):
        p2s.export(part, "vtk", tmp_path / "part")
