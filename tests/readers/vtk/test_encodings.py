"""Files that VTK itself has written, in each of its ways."""

import sys

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import petro2seis as p2s
from petro2seis import InputError, open_grid
from petro2seis._grid.mesh import MeshCells
from petro2seis._grid.regular import CubeGeometry
from tests.readers.vtk.files import centres, lattice, vtk_module, with_arrays, written

MODES = {
    "text": ["SetDataModeToAscii"],
    "inline": ["SetDataModeToBinary"],
    "base64": ["SetDataModeToAppended", "EncodeAppendedDataOn"],
    "raw": ["SetDataModeToAppended", "EncodeAppendedDataOff"],
}
KINDS = {
    "UnstructuredGrid": "vtu",
    "StructuredGrid": "vts",
    "RectilinearGrid": "vtr",
    "ImageData": "vti",
}
RANDOM = np.random.default_rng(1)
ARRAYS = {
    "porosity": RANDOM.random(24).astype(np.float32),
    "with gaps": np.where(np.arange(24) % 5, RANDOM.normal(size=24), np.nan),
    "code": RANDOM.integers(-100, 100, 24).astype(np.int8),
    "count": RANDOM.integers(0, 2**40, 24).astype(np.uint64),
    "flux": RANDOM.random((24, 3)),
}


def positions(grid):
    return np.transpose([grid.x, grid.y, grid.z])


@pytest.mark.parametrize("order", ["LittleEndian", "BigEndian"])
@pytest.mark.parametrize("header", ["UInt32", "UInt64"])
@pytest.mark.parametrize("compressor", ["None", "ZLib", "LZMA", "LZ4"])
@pytest.mark.parametrize("mode", MODES)
def test_every_encoding(tmp_path, mode, compressor, header, order):
    if compressor == "LZ4":
        pytest.importorskip("lz4")
    source = with_arrays(lattice("UnstructuredGrid"), ARRAYS)
    settings = f"SetCompressorTypeTo{compressor}", f"SetHeaderTypeTo{header}"
    path = written(source, tmp_path / "a.vtu", *MODES[mode], *settings, f"SetByteOrderTo{order}")
    grid = open_grid(path).compute(scheduler="synchronous")
    assert_allclose(positions(grid), centres(source))
    for name in ("porosity", "with gaps", "code", "count"):
        assert_array_equal(grid[name], ARRAYS[name])
    assert_array_equal(grid["flux_2"], ARRAYS["flux"][:, 2])


def test_lz4_without_its_package_names_the_extra(tmp_path, monkeypatch):
    path = written(lattice("StructuredGrid"), tmp_path / "a.vts", "SetCompressorTypeToLZ4")
    monkeypatch.setitem(sys.modules, "lz4.block", None)
    with pytest.raises(InputError, match=r"compressed with LZ4 needs .*\[lz4\]"):
        open_grid(path)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_grid_with_values_on_cells_and_points(tmp_path, kind):
    source = lattice(kind)
    heights = np.array([source.GetPoint(n)[2] for n in range(60)])
    with_arrays(source, {"porosity": ARRAYS["porosity"]}, {"level": heights})
    grid = open_grid(written(source, tmp_path / f"a.{KINDS[kind]}"))
    assert_allclose(positions(grid), centres(source))
    assert_array_equal(grid["porosity"], ARRAYS["porosity"])
    assert_allclose(grid["level"], -grid.z)
    assert_allclose(MeshCells.of(grid).measure().volumes, 200)
    if kind != "UnstructuredGrid":  # the file counts upwards, and layers count from the top
        assert_array_equal(grid.k, grid.z - 1097.5)
        assert_array_equal(grid.i, (grid.x + 5) / 10)


@pytest.mark.parametrize("kind", ["UnstructuredGrid", "StructuredGrid", "ImageData"])
def test_parallel_pieces_lose_their_ghost_cells(tmp_path, kind):
    wavelet = vtk_module("vtkImagingCore").vtkRTAnalyticSource()
    wavelet.SetWholeExtent(0, 6, 0, 3, -5, -1)
    source = vtk_module("vtkFiltersCore").vtkPointDataToCellData()
    source.SetInputConnection(wavelet.GetOutputPort())
    last = {
        "UnstructuredGrid": vtk_module("vtkFiltersCore").vtkAppendFilter(),
        "StructuredGrid": vtk_module("vtkFiltersGeneral").vtkImageDataToPointSet(),
        "ImageData": source,
    }[kind]
    if last is not source:
        last.SetInputConnection(source.GetOutputPort())
    writer = getattr(vtk_module("vtkIOParallelXML"), f"vtkXMLP{kind}Writer")()
    writer.SetInputConnection(last.GetOutputPort())
    writer.SetFileName(str(path := tmp_path / f"a.p{KINDS[kind]}"))
    writer.SetNumberOfPieces(3)
    writer.SetEndPiece(2)
    writer.SetGhostLevel(1)
    assert writer.Write()
    last.UpdatePiece(0, 1, 0)
    whole = last.GetOutput()
    values = vtk_module("util.numpy_support").vtk_to_numpy(whole.GetCellData().GetArray("RTData"))
    grid = open_grid(path)
    order = np.lexsort((grid.x, grid.y, -grid.z))
    assert_allclose(positions(grid)[order], centres(whole))
    assert_allclose(grid["RTData"][order], values, rtol=1e-6)


def test_a_units_label_is_the_unit(tmp_path):
    source = with_arrays(lattice("StructuredGrid"), {"pressure": np.full(24, 3000.0)})
    array = source.GetCellData().GetArray("pressure")
    array.GetInformation().Set(array.UNITS_LABEL(), "psi")
    for mode in ("text", "raw"):
        grid = open_grid(written(source, tmp_path / f"{mode}.vts", *MODES[mode]))
        assert grid["pressure"].attrs["units"] == "psi"
        assert_array_equal(grid["pressure"], 3000)


def test_cells_of_a_higher_order_count_by_their_corners(tmp_path):
    curved = vtk_module("vtkFiltersGeometry").vtkLinearToQuadraticCellsFilter()
    curved.SetInputData(source := lattice("UnstructuredGrid"))
    curved.Update()
    grid = open_grid(written(curved.GetOutput(), tmp_path / "a.vtu"))
    assert_allclose(positions(grid), centres(source))
    assert grid.sizes["node"] == 60


@pytest.mark.filterwarnings("error::petro2seis.InputWarning")
@pytest.mark.parametrize(("rotation", "shape"), [(0, (4, 3, 2)), (30, (4, 3, 2)), (0, (4, 1, 1))])
def test_our_own_cube_opens_again(tmp_path, rotation, shape):
    spacing = (25, 1, 1) if 1 in shape else (25, 50, 5)
    geometry = CubeGeometry((456000.5, 7320000, 12.5), spacing, shape, rotation)
    vp = RANDOM.uniform(2000, 3000, shape[::-1]).astype(np.float32)
    cube = xr.Dataset({"vp": (("z", "y", "x"), vp)}, geometry.coordinates(), geometry.attributes())
    p2s.export(cube, "vtk", tmp_path / "out", variables=["vp"])
    grid = open_grid(tmp_path / "out" / "model.vti")
    assert CubeGeometry.from_dataset(grid) == geometry
    assert_array_equal(grid["vp"], vp)
    assert grid["vp"].attrs["units"] == "m/s"


@pytest.mark.filterwarnings("error::petro2seis.InputWarning")
def test_our_own_mesh_opens_again(tmp_path):
    source = with_arrays(lattice("StructuredGrid"), {"vp": 3000 * ARRAYS["porosity"]})
    mesh = open_grid(written(source, tmp_path / "a.vts"), grid={"z": "up", "length_unit": "m"})
    p2s.export(mesh, "vtk", tmp_path / "out", variables=["vp"])
    grid = open_grid(tmp_path / "out" / "model.vtu")
    for name in ("vp", "x", "y", "z", "thickness", "i", "j", "k"):
        assert_allclose(grid[name], mesh[name])
    assert list(grid.data_vars) == ["vp"]
