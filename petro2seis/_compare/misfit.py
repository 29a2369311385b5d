"""Modelled maps at the observed points, their misfit, and their order by it."""

import json
import math
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import xarray as xr

from petro2seis._base.errors import InputError
from petro2seis._base.wording import counted, with_unit
from petro2seis._compare.doubts import doubt_size_and_sign, elsewhere, warn_of_points_outside
from petro2seis._compare.maps import values_at
from petro2seis._seismic.statistics import pearson

Scale = float | Literal["fit"]

_MEASURES = {
    "rms": "RMS of the residual",
    "correlation": "correlation of modelled and observed",
    "chi_square": "mean of the squared residual over the squared error",
    "scale": "factor on the modelled map",
}


def compare_maps(
    members: Mapping[str, xr.DataArray], observations: xr.Dataset, scale: Scale, source: str
) -> xr.Dataset:
    """Each member beside the observations, along `scenario`. `source` names the observations.

    Every misfit is over the same points, so that no member gains by missing some.
    """
    observed = observations["observed"]
    sampled = np.stack([values_at(member, observed) for member in members.values()])
    given = np.isfinite(observed.values)
    used = given & np.isfinite(sampled).all(axis=0)
    if not used.any():
        raise elsewhere(members, observed, sampled, source)
    warn_of_points_outside(int(given.sum()), int(used.sum()), source)
    errors = observations["error"].values[used] if "error" in observations else None
    if errors is not None and (lacking := int((~np.isfinite(errors)).sum())):
        raise InputError(
            f"{source} has no error at {counted(lacking, 'point')}. Give one for each."
        )

    measures = _measures(sampled[:, used], observed.values[used], errors, scale)
    doubt_size_and_sign(
        sampled[:, used] * measures["scale"][:, None], observed.values[used], errors, source, scale
    )
    result = observations.assign_coords(scenario=list(members))
    for name, values in measures.items():
        result[name] = ("scenario", values, {"long_name": _MEASURES[name], "units": "1"})
    result["modelled"] = xr.DataArray(sampled, dims=("scenario", *observed.dims)) * result["scale"]
    result["residual"] = -(result["modelled"] - observed)
    order = np.argsort(measures["rms" if errors is None else "chi_square"], kind="stable")
    result["rank"] = ("scenario", order.argsort().astype("i4") + 1, {"long_name": "1 fits best"})
    return result.assign_attrs(count=int(used.sum()), outside=int(given.sum() - used.sum()))


def _measures(
    modelled: np.ndarray, observed: np.ndarray, errors: np.ndarray | None, scale: Scale
) -> dict[str, np.ndarray]:
    """`modelled` is on (member, point)."""
    weights = np.ones(len(observed)) if errors is None else errors**-2.0
    factors = np.full(len(modelled), 1.0 if scale == "fit" else scale)
    if scale == "fit":
        # Never negative, or a member of the wrong polarity would fit as well as the right one.
        overlap, power = abs((weights * modelled * observed).sum(1)), (weights * modelled**2).sum(1)
        np.divide(overlap, power, out=factors, where=power > 0)
    scaled = modelled * factors[:, None]
    squares = (observed - scaled) ** 2
    chi_square = (weights * squares).mean(1)
    return {
        "rms": np.sqrt(squares.mean(1)),
        "correlation": pearson(scaled, observed[None]),
        "chi_square": np.full(len(modelled), np.nan) if errors is None else chi_square,
        "scale": factors,
    }


def with_summary(result: xr.Dataset, *, ranked: bool) -> xr.Dataset:
    """With the JSON attribute `summary`. Unless it is `ranked`, it loses its one scenario."""
    entries = []
    for index in np.argsort(result["rank"].values):
        member = result.isel(scenario=index)
        numbers = {name: float(member[name]) for name in _MEASURES}
        entries.append(
            {"name": str(member["scenario"].item()), "rank": int(member["rank"])}
            | {"count": result.attrs["count"]}
            | {name: None if math.isnan(value) else value for name, value in numbers.items()}
        )
    summary = {key: result.attrs[key] for key in ("variable", "count", "outside")}
    summary |= {"units": result["observed"].attrs["units"]}
    summary |= {name: entries[0][name] for name in _MEASURES}
    if ranked:
        summary["scenarios"] = entries
    else:
        result = result.drop_vars("rank").isel(scenario=0, drop=True)
    return result.assign_attrs(summary=json.dumps(summary))


def summary_of(comparison: xr.Dataset) -> dict[str, Any]:
    """The misfit, which with scenarios is that of the best. They are listed from best to worst."""
    return json.loads(comparison.attrs["summary"])


def misfit_text(entry: Mapping[str, Any], units: str) -> str:
    """The measures that one entry of a summary has, in a line."""
    words = [with_unit(f"RMS {entry['rms']:.4g}", units)]
    for name in ("correlation", "chi_square"):
        if entry[name] is not None:
            words.append(f"{name} {entry[name]:.3f}")
    if entry["scale"] != 1:
        words.append(f"scale {entry['scale']:.4g}")
    return ", ".join(words)


def comparison_text(summary: Mapping[str, Any]) -> str:
    """What the command prints."""
    title = f"{summary['variable']} at {counted(summary['count'], 'point')}"
    if summary["outside"]:
        title += f", and {summary['outside']:,} outside the map"
    lines = [
        f"{entry['rank']:3}  {entry['name']}: {misfit_text(entry, summary['units'])}"
        for entry in summary.get("scenarios", [])
    ]
    return "\n".join([title, *(lines or [misfit_text(summary, summary["units"])])])
