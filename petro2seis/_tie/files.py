"""A tie as a NetCDF, LAS, CSV or JSON file, or as a picture."""

import json
import re
from pathlib import Path

import numpy as np
import xarray as xr

from petro2seis._base.quantities import OUTPUTS
from petro2seis._base.target import replacing
from petro2seis._grid.well import along_hole
from petro2seis._tie.misfit import summary_of

SUFFIXES = (".nc", ".las", ".csv", ".json", ".png", ".pdf", ".svg")
_NULL = -999.25
_LAS_NAMES = {"depth": "TVDSS"}


def write_tie(tie: xr.Dataset, path: Path) -> None:
    """In the format that the name ends in, which is one of `SUFFIXES`."""
    suffix = path.suffix.lower()
    with replacing(path) as draft:
        if suffix == ".nc":
            tie.to_netcdf(draft, engine="netcdf4")
        elif suffix == ".las":
            draft.write_text(_las(tie), encoding="utf-8")
        elif suffix == ".csv":
            tie.to_dataframe()[_columns(tie)].to_csv(draft, index=False, float_format="%.10g")
        elif suffix == ".json":
            draft.write_text(json.dumps(summary_of(tie), indent=2) + "\n", encoding="utf-8")
        else:
            from petro2seis._tie.picture import save_tie  # matplotlib is slow to import

            save_tie(tie, draft)


def _columns(tie: xr.Dataset) -> list[str]:
    positions = [name for name in ("md", "x", "y", "depth") if name in tie.coords]
    return [*positions, "facies_name", *map(str, tie.data_vars)]


def _las(tie: xr.Dataset) -> str:
    """LAS 2.0, indexed by the depth along the hole. A row that has none cannot be listed."""
    md = along_hole(tie)
    curves = {"MD.m : depth along the hole": md}
    for name in _columns(tie):
        if name == "facies_name":
            names, codes = np.unique(np.append(tie[name].values, ""), return_inverse=True)
            listed = ", ".join(f"{n} {word}" for n, word in enumerate(names) if word)
            if listed:
                curves[f"FACIES_NAME. : {_plain(listed)}"] = np.where(codes, codes, np.nan)[:-1]
        elif name != "md":
            unit = OUTPUTS[name].unit if name in OUTPUTS else tie[name].attrs.get("units", "")
            unit = "" if unit == "1" else unit.replace(" ", "*")
            text = _plain(tie[name].attrs.get("long_name", name))
            curves[f"{_LAS_NAMES.get(name, name.upper())}.{unit} : {text}"] = tie[name].values
    rows = np.stack(list(curves.values()), axis=-1)[np.isfinite(md)]
    steps = np.diff(rows[:, 0])
    step = steps.mean() if steps.size and np.ptp(steps) < 1e-6 else 0
    lines = [
        "~Version",
        "VERS. 2.0 : CWLS log ASCII standard",
        "WRAP. NO : one line a depth",
        "~Well",
        f"STRT.m {rows[0, 0]:.10g} : first depth",
        f"STOP.m {rows[-1, 0]:.10g} : last depth",
        f"STEP.m {step:.10g} : step, or 0 if it varies",
        f"NULL. {_NULL} : no value",
        f"WELL. {_plain(tie.attrs['well'])} : well",
        "~Curve",
        *curves,
        "~ASCII",
    ]
    for row in np.where(np.isfinite(rows), rows, _NULL).tolist():
        lines.append(" ".join(f"{value:.10g}" for value in row))
    return "\n".join(lines) + "\n"


def _plain(text: str) -> str:
    """A colon or a line break would end a field of the header."""
    return re.sub(r"[:\s]+", " ", text)
