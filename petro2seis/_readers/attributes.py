"""What a Dataset's attributes say about units and no-data, beyond what xarray decodes."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.errors import warn
from petro2seis._base.units import is_length
from petro2seis._grid.axes import horizontal_coordinate, is_vertical
from petro2seis._readers.no_data import is_never_negative, mask_block
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.stated_units import same_unit, unit_in_label

_UNIT_KEYS = ("units", "unit", "Units", "Unit", "UNITS", "UNIT", "uom")
_LABEL_KEYS = ("long_name", "description")
_VERTICAL_UNIT_KEYS = ("geospatial_vertical_units", "depth_unit", "depth_units", "z_units")
# What the NetCDF library leaves in an unwritten integer. That of floats is a huge number.
_DEFAULT_FILLS = {"int16": -32767, "uint16": 65535, "int32": -2147483647}


def _first(attrs: dict[Any, Any], keys: tuple[str, ...]) -> str:
    return next(filter(None, (str(attrs.get(key, "")).strip() for key in keys)), "")


def with_stated_units(ds: xr.Dataset, label: str, options: ReadOptions) -> xr.Dataset:
    """Each variable with its unit under `units`, from wherever the attributes state it."""
    ds = ds.copy()
    for name, variable in ds.variables.items():
        unit = _first(variable.attrs, _UNIT_KEYS)
        variable.attrs.pop("units", None)
        if unit:
            variable.attrs["units"] = unit
        elif unit := unit_in_label(f"{name} {_first(variable.attrs, _LABEL_KEYS)}"):
            variable.attrs.update(units=unit, units_from="its name or description")
    unit = _first(ds.attrs, _VERTICAL_UNIT_KEYS)
    sense = _first(ds.attrs, ("geospatial_vertical_positive",))
    for name in [name for name in ds.coords if is_vertical(ds[name])]:
        attrs = ds.variables[name].attrs
        if sense and not options.grid.z:
            attrs.setdefault("positive", sense)
        if "units" in attrs or options.grid.length_unit:
            continue
        if is_length(unit):
            attrs.update(units=unit, units_from="the file's attributes")
        elif x := horizontal_coordinate(ds, "x"):
            across = ds[x].attrs.get("units", "m")
            if same_unit(across, "ft", "m"):
                warn(
                    f"{label}: {x} is in {across}, but {name} has no unit and is read as metres. "
                    "Set input.grid.length_unit to m or ft."
                )
    return ds


def _valid_range(variable: xr.Variable) -> tuple[float, float] | None:
    """In unpacked values, and wider by their round-off."""
    attrs, packing = variable.attrs, variable.encoding
    scale, offset = packing.get("scale_factor", 1), packing.get("add_offset", 0)
    ends = list(np.ravel(attrs.get("valid_range", [])))
    if len(ends) != 2:
        ends = [attrs.get("valid_min", -np.inf), attrs.get("valid_max", np.inf)]
    try:
        # Whole numbers bound the packed values, as CF prescribes. Others are met unpacked.
        low, high = sorted(
            float(end) * scale + offset if np.asarray(end).dtype.kind in "iu" else float(end)
            for end in ends
        )
    except (TypeError, ValueError):
        return None
    if np.isinf([low, high]).all():
        return None
    slack = 1e-6 * max(abs(end) for end in (low, high) if np.isfinite(end))
    return low - slack, high + slack


def _packed_fill(variable: xr.Variable) -> tuple[float, float] | None:
    """The unpacked values between which lies the library's fill, if the file declares none."""
    packing = variable.encoding
    fill = _DEFAULT_FILLS.get(np.dtype(packing.get("dtype", float)).name)
    if fill is None or "scale_factor" not in packing or packing.get("_FillValue") is not None:
        return None
    ends = (fill + np.array([-0.5, 0.5])) * packing["scale_factor"] + packing.get("add_offset", 0)
    return float(ends.min()), float(ends.max())


def without_no_data(ds: xr.Dataset, label: str, options: ReadOptions) -> xr.Dataset:
    """A decoded Dataset with NaN for the marks that xarray leaves. Lazy arrays stay lazy."""
    masked = {}
    for name in ds.data_vars:
        variable = ds.variables[name]
        if not isinstance(variable.dtype, np.dtype) or variable.dtype.kind not in "iuf":
            continue
        valid = _valid_range(variable)
        if not variable.ndim or (variable.dtype.kind != "f" and not valid):
            continue
        if variable.dtype.kind != "f":
            variable = variable.astype(np.float64)
        mask = partial(
            mask_block,
            label=f"{label}: {name}",
            usual_gaps=options.missing_value is None and is_never_negative(str(name)),
            declared=options.missing_value,
            valid=valid,
            fill=_packed_fill(variable),
        )
        if variable.chunks is None:
            masked[name] = variable.copy(data=mask(variable.values))
        else:
            meta = np.empty((0,) * variable.ndim, variable.dtype)
            masked[name] = variable.copy(data=variable.data.map_blocks(mask, meta=meta))
    return ds.assign(masked)
