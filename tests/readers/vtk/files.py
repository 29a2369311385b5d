"""Small VTK files, written by hand as text or by VTK itself."""

import numpy as np
import pytest

CUBE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def data_array(name, values, kind="Float64"):
    values = np.asarray(values)
    components = values.shape[1] if values.ndim > 1 else 1
    return (
        f'<DataArray type="{kind}" Name="{name}" NumberOfComponents="{components}" '
        f'format="ascii">{" ".join(map(str, values.ravel()))}</DataArray>'
    )


def vtk_file(kind, body, attributes=""):
    return f'<VTKFile type="{kind}" {attributes}><{kind}>{body}</{kind}></VTKFile>'


def unstructured(points, cells, types, arrays, field=""):
    columns = "".join(data_array(name, values) for name, values in arrays.items())
    return vtk_file(
        "UnstructuredGrid",
        f'{field}<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cells)}">'
        f"<Points>{data_array('points', points)}</Points><Cells>"
        + data_array("connectivity", np.concatenate(cells), "Int64")
        + data_array("offsets", np.cumsum([len(cell) for cell in cells]), "Int64")
        + data_array("types", types, "UInt8")
        + f"</Cells><CellData>{columns}</CellData></Piece>",
    )


def column(arrays, z=-1000, x=0, field=""):
    """Two boxes of 10 m, the second at the greater z."""
    points = [10 * np.add(corner, (0, 0, k)) + (x, 0, z) for k in (0, 1) for corner in CUBE]
    return unstructured(points, [range(8), range(8, 16)], [12, 12], arrays, field)


def collection(*steps):
    entries = (f'<DataSet timestep="{time}" file="{file}"/>' for time, file in steps)
    return vtk_file("Collection", "".join(entries))


def blocks(*files):
    return vtk_file("vtkMultiBlockDataSet", "".join(f'<DataSet file="{file}"/>' for file in files))


def vtk_module(name):
    """One of VTK's modules; the whole of it takes seconds to import."""
    return pytest.importorskip(f"vtkmodules.{name}")


def with_arrays(data_set, on_cells=None, on_points=None):
    to_vtk = vtk_module("util.numpy_support").numpy_to_vtk
    for holder, arrays in (data_set.GetCellData(), on_cells), (data_set.GetPointData(), on_points):
        for name, values in (arrays or {}).items():
            array = to_vtk(values, deep=True)
            array.SetName(name)
            holder.AddArray(array)
    return data_set


def lattice(kind, shape=(5, 4, 3)):
    """One of VTK's data sets, with this many points along x, y and z, below depth 1000."""
    model, support = vtk_module("vtkCommonDataModel"), vtk_module("util.numpy_support")
    axes = [10.0 * np.arange(shape[0]), 20.0 * np.arange(shape[1]), np.arange(shape[2]) - 1100.0]
    grid = getattr(model, f"vtk{kind.replace('Uns', 'S')}")()
    grid.SetDimensions(*shape)
    if kind == "ImageData":
        grid.SetOrigin(0, 0, -1100)
        grid.SetSpacing(10, 20, 1)
    elif kind == "RectilinearGrid":
        for letter, axis in zip("XYZ", axes, strict=True):
            getattr(grid, f"Set{letter}Coordinates")(support.numpy_to_vtk(axis, deep=True))
    else:
        nodes = np.stack(np.meshgrid(*axes[::-1], indexing="ij")[::-1], -1).reshape(-1, 3)
        points = vtk_module("vtkCommonCore").vtkPoints()
        points.SetData(support.numpy_to_vtk(nodes, deep=True))
        grid.SetPoints(points)
    if kind != "UnstructuredGrid":
        return grid
    append = vtk_module("vtkFiltersCore").vtkAppendFilter()
    append.AddInputData(grid)
    append.Update()
    return append.GetOutput()


def written(data_set, path, *settings):
    """`settings` name the writer's methods, as in SetDataModeToAscii."""
    writer = getattr(vtk_module("vtkIOXML"), f"vtkXML{data_set.GetClassName()[3:]}Writer")()
    writer.SetInputData(data_set)
    writer.SetFileName(str(path))
    writer.SetBlockSize(64)  # several blocks, the last of them full or not
    for setting in settings:
        getattr(writer, setting)()
    assert writer.Write()
    return path


def centres(data_set):
    """As VTK finds them, with z turned to depth."""
    finder = vtk_module("vtkFiltersCore").vtkCellCenters()
    finder.SetInputData(data_set)
    finder.Update()
    points = finder.GetOutput().GetPoints().GetData()
    return vtk_module("util.numpy_support").vtk_to_numpy(points) * [1, 1, -1]
