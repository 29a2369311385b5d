"""A short use of each light extra, and of pint, in the folder of a finished demo."""

import base64
import struct
from pathlib import Path

import lz4.block
import numpy as np
import xarray as xr

import petro2seis as p2s

IMAGE = """<VTKFile type="ImageData" byte_order="LittleEndian" compressor="vtkLZ4DataCompressor">
<ImageData WholeExtent="0 2 0 2 0 2" Origin="0 0 -1000" Spacing="10 10 10">
<Piece Extent="0 2 0 2 0 2"><CellData>
<DataArray type="Float32" Name="porosity" format="binary">{}</DataArray>
</CellData></Piece></ImageData></VTKFile>"""


def cluster_and_crs() -> xr.Dataset:
    settings = {"cube.crs": "EPSG:23031", "cube.spacing": [200, 200, 20]}
    settings["frequency"] = "0.00003 MHz"  # a unit that only pint knows
    p2s.run("field.yaml", "coarse.nc", set=settings, scheduler="processes", workers=1)
    cube = xr.load_dataset("coarse.nc")
    assert "UTM zone 31N" in cube.attrs["crs_wkt"]
    np.testing.assert_allclose(cube.attrs["frequency"], 30)
    return cube


def segy(cube: xr.Dataset) -> None:
    p2s.export("coarse.nc", "segy", output="segy", date="last", variables=["vp"])
    (values,) = p2s.open_grid("segy/vp.sgy").data_vars.values()
    np.testing.assert_array_equal(values, cube["vp"].isel(time=-1))


def zarr(cube: xr.Dataset) -> None:
    cube[["vp"]].drop_encoding().to_zarr("cube.zarr", consolidated=False)
    np.testing.assert_array_equal(p2s.open_grid("cube.zarr")["vp"], cube["vp"])


def vtk_with_lz4() -> None:
    porosity = np.full(8, 0.25, "<f4")
    packed = lz4.block.compress(porosity.tobytes(), store_size=False)
    sizes = struct.pack("<4I", 1, porosity.nbytes, porosity.nbytes, len(packed))
    text = (base64.b64encode(sizes) + base64.b64encode(packed)).decode()
    Path("image.vti").write_text(IMAGE.format(text), "ascii")
    np.testing.assert_array_equal(p2s.open_grid("image.vti")["porosity"].values.ravel(), porosity)


if __name__ == "__main__":
    coarse = cluster_and_crs()
    segy(coarse)
    zarr(coarse)
    vtk_with_lz4()
