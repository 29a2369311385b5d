"""Core plugs measured at several pressures, each tied to its own velocities at one of them.

What is left to explain is the change with pressure, so a stress law is fitted free of the elastic
model's error, just as it is applied to a field.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from petro2seis._base.caller import argument, keyed_argument
from petro2seis._base.errors import InputError
from petro2seis._calibrate.forward import Forward
from petro2seis._calibrate.measured import Curve, evaluated
from petro2seis._calibrate.wells import WellTable
from petro2seis._config.config import read_config
from petro2seis._config.document import Document, origin_of


def anchored(well: WellTable, document: Document, pressure: float) -> WellTable:
    """Each group of rows starts from the one whose effective pressure is nearest `pressure`."""
    if well.groups is None:
        group = argument("group", "COLUMN")
        raise InputError(f"{argument('anchor')} needs {group}, the column that names each plug")
    if "vp" not in well.measured:
        example = keyed_argument("at_well", "vp", "NAME")
        raise InputError(
            f"{argument('anchor')} needs Vp, and {well.title} has none. Use {example}."
        )
    config = read_config(document.overridden(well.changes, origin_of("at_well")))
    table = Forward(config, well.grid, ["vp"], well.title)
    try:
        pressures = evaluated(table, "effective_pressure", "MPa", origin_of("anchor"))
    except InputError:
        raise InputError(
            f"{argument('anchor')} needs the effective pressure of each row of {well.title}. Name "
            f"its column, as in {keyed_argument('at_well', 'effective_pressure', 'NAME')}."
        ) from None
    known = {n: curve.values for n, curve in well.measured.items() if n in ("vp", "vs", "rho")}
    complete = np.isfinite([pressures, *known.values()]).all(axis=0) & (well.facies != "")
    distance = np.where(complete, abs(pressures - pressure), np.inf)
    nearest = [
        min(np.flatnonzero(well.groups == group), key=distance.__getitem__)
        for group in range(well.groups.max() + 1)
    ]
    anchor = np.array(nearest)[well.groups]
    columns = {
        f"anchor_{name}": ("row", np.where(complete[anchor], values[anchor], np.nan))
        for name, values in {**known, "pressure": pressures}.items()
    }

    anchors = {name: f"anchor_{name}" for name in known}
    changes: dict[str, Any] = {}
    for name in set(well.facies) - {""}:
        changes[f"facies.{name}.elastic"] = {"model": "measured", **anchors}
        changes[f"facies.{name}.density"] = None
        stress = config.facies[name].stages.get("stress")
        if stress and "reference_pressure" in stress.given:
            changes[f"facies.{name}.stress.reference_pressure"] = None
    # An anchor is met exactly, so it would flatter the fit.
    is_anchor = anchor == np.arange(anchor.size)
    measured = {
        name: Curve(np.where(is_anchor, np.nan, curve.values), curve.source)
        for name, curve in well.measured.items()
        if name != "rho"
    }
    return replace(
        well,
        grid=well.grid.assign(columns),
        changes=well.changes | changes,
        baseline={"input.variables.effective_pressure": "anchor_pressure"},
        measured=measured,
    )
