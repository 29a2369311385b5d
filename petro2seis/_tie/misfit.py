"""How far a model is from a log, as plain data and as a table."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from petro2seis._base.quantities import PROPERTIES
from petro2seis._calibrate.samples import compared, label
from petro2seis._calibrate.summary import amount, scores, table

HEADINGS = (
    "Facies", "Property", "samples", "model", "log", "bias", "rms", "blocked", "upscaled",
)  # fmt: skip


def misfits(tie: xr.Dataset) -> Iterator[dict[str, Any]]:
    """For each property that both have, over all rows and by facies."""
    facies = tie["facies_name"].values
    parts = {"all": np.ones(facies.shape, bool)}
    parts |= {name: facies == name for name in dict.fromkeys(facies.tolist()) if name}
    for part, rows in parts.items():
        for name in PROPERTIES:
            if f"{name}_measured_upscaled" not in tie:
                continue
            own = rows & np.isfinite(tie[f"{name}_measured_upscaled"].values)
            if not own.any():
                continue
            model, smooth_model, log, blocked_log, smooth_log = (
                compared(name, tie[name + suffix].values[own].astype(float))
                for suffix in (
                    "",
                    "_upscaled",
                    "_measured",
                    "_measured_blocked",
                    "_measured_upscaled",
                )
            )
            quantity, unit = label(name)
            yield {
                "facies": part,
                "property": quantity,
                "unit": unit,
                "samples": int(own.sum()),
                "model": float(model.mean()),
                "measured": float(log.mean()),
                **scores(model, log),
                "blocked": scores(model, blocked_log),
                "upscaled": scores(smooth_model, smooth_log),
            }


def summary_of(tie: xr.Dataset) -> dict[str, Any]:
    """The layout of the command's JSON."""
    return json.loads(tie.attrs["summary"])


def misfit_rows(summary: dict[str, Any]) -> list[list[str]]:
    """Under `HEADINGS`."""
    rows = []
    for entry in summary["misfit"]:
        name = entry["property"]
        errors = [entry["rms"], entry["blocked"]["rms"], entry["upscaled"]["rms"]]
        rows.append(
            [
                entry["facies"],
                f"{name} {entry['unit']}",
                str(entry["samples"]),
                amount(entry["model"], name),
                amount(entry["measured"], name),
                amount(entry["bias"], name, "+"),
                *(amount(error, name) for error in errors),
            ]
        )
    return rows


def opening(summary: dict[str, Any]) -> str:
    """Which rows are compared with which state."""
    state = "".join(f", {part}" for part in (summary["date"], summary["scenario"]) if part)
    top, base = summary["depth"]
    return (
        f"{summary['well']}{state}: {summary['rows_in_model']:,} of {summary['rows']:,} rows are "
        f"in the model, from {top:.0f} to {base:.0f} m below sea level."
    )


def remarks(summary: dict[str, Any]) -> list[str]:
    """What the columns of the table mean, and how the traces compare."""
    if not summary["misfit"]:
        return ["No log can be compared with the model."]
    lines = [
        "The bias is the model minus the log, and rms is against the log as it is.",
        "blocked is the rms against the log's average in each cell.",
        f"upscaled is the rms with both averaged over {summary['thickness']:g} m.",
    ]
    if traces := summary["traces"]:
        if traces["correlation"] is not None:
            lines.append(
                f"The traces for {traces['wavelet']} have a correlation of "
                f"{traces['correlation']:z.2f}."
            )
        lines.append(
            f"The two-way time is {traces['time']:.1f} ms through the model, and "
            f"{traces['time_measured']:.1f} ms through the log."
        )
    return lines


def tie_text(summary: dict[str, Any]) -> str:
    """What the command prints."""
    sources = [[f"  measured {name}", source] for name, source in summary["measured"].items()]
    lines = [opening(summary), *table([["  depth", summary["depth_from"]], *sources], (0, 1)), ""]
    if summary["misfit"]:
        lines += table([HEADINGS, *misfit_rows(summary)], (0, 1))
    return "\n".join([*lines, *remarks(summary)])
