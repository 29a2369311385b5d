"""The results of a calibration as plain data, and that data as text."""

from collections.abc import Iterator, Sequence
from math import isfinite
from typing import Any

import numpy as np

from petro2seis._base.caller import argument
from petro2seis._base.wording import joined
from petro2seis._calibrate.calibration import Calibration
from petro2seis._calibrate.samples import label
from petro2seis._calibrate.yardsticks import upscaler

STAGES = ("before", "after", "held_out")


def scores(predicted: np.ndarray, measured: np.ndarray) -> dict[str, float | None]:
    """The bias is the mean of predicted minus measured."""
    known = np.isfinite(predicted)
    if not known.any():
        return dict.fromkeys(("rms", "bias", "r2"))
    error, scatter = predicted[known] - measured[known], float(np.std(measured[known]))
    rms = float(np.sqrt(np.mean(error**2)))
    varies = scatter > 1e-9 * measured.mean()
    return {
        "rms": rms,
        "bias": float(error.mean()),
        "r2": 1 - (rms / scatter) ** 2 if varies else None,
    }


def _misfits(result: Calibration) -> Iterator[dict[str, Any]]:
    samples, rows = result.samples, result.rows
    parts = {("all", "all"): rows}
    if len(met := sorted(set(samples.facies[rows]))) > 1:
        parts |= {("all", str(name)): rows & (samples.facies == name) for name in met}
    if len(samples.wells) > 1:
        for n, title in enumerate(samples.titles):
            parts[title, "all"] = rows & (samples.well == n)
    smooth = _at_seismic_scale(result)
    for (well, facies), part in parts.items():
        for n, name in enumerate(samples.names):
            if (own := part & np.isfinite(samples.measured[n])).any():
                quantity, unit = label(name)
                entry = {"well": well, "facies": facies, "property": quantity, "unit": unit}
                measured = samples.measured[n, own]
                by_stage = {
                    stage: scores(getattr(result, stage)[n, own], measured) for stage in STAGES
                }
                rivals = {
                    rival: {
                        stage: scores(values[n, own], measured)
                        for stage, values in predicted._asdict().items()
                    }
                    for rival, predicted in result.rivals.items()
                }
                upscaled = {}
                if smooth and (own := own & np.isfinite(smooth["measured"][n])).any():
                    upscaled = {
                        stage: scores(smooth[stage][n, own], smooth["measured"][n, own])
                        for stage in STAGES
                    }
                yield (
                    entry
                    | {"samples": len(measured)}
                    | by_stage
                    | rivals
                    | {"upscaled": upscaled or None}
                )


def _at_seismic_scale(result: Calibration) -> dict[str, np.ndarray]:
    """The measurements and each stage's predictions, upscaled alike; nothing for cores."""
    if result.thickness is None:
        return {}
    matrices = {"measured": result.samples.measured} | {s: getattr(result, s) for s in STAGES}
    known = result.rows & np.isfinite(result.samples.measured + result.after)
    upscale = upscaler(result.samples, known, result.thickness)
    return {name: upscale(matrix) for name, matrix in matrices.items()}


def _parameters(result: Calibration) -> Iterator[dict[str, Any]]:
    for n, parameter in enumerate(result.parameters):
        value, error = result.fitted[n], float(result.precision.errors[n])
        ends = zip(("lower", "upper"), result.bounds, strict=True)
        near = [side for side, bounds in ends if abs(value - bounds[n]) <= 1e-4 * parameter.size]
        yield {
            "key": parameter.name,
            "unit": "" if parameter.unit in ("1", "fraction") else parameter.unit,
            "start": parameter.start,
            "fitted": value,
            "standard_error": error if isfinite(error) else None,
            "at_bound": near[0] if near else None,
        }


def summary(result: Calibration) -> dict[str, Any]:
    """The layout of the command's JSON."""
    wells = [
        {
            "file": well.title,
            "rows": int(well.facies.size),
            "used": int((result.rows & (result.samples.well == n)).sum()),
            "measured": {name: curve.source for name, curve in well.measured.items()},
            "inputs": result.sources[n],
        }
        for n, well in enumerate(result.samples.wells)
    ]
    tangles = [
        {"keys": [result.parameters[n].name for n in members], "correlation": correlation}
        for members, correlation in result.precision.tangles
    ]
    return {
        "wells": wells,
        "parameters": list(_parameters(result)),
        "inseparable": tangles,
        "held_out": result.holding_out,
        "misfit": list(_misfits(result)),
        "regressors": result.regressors,
        "thickness": result.thickness,
    }


def table(lines: Sequence[Sequence[str]], words: Sequence[int] = (0,)) -> list[str]:
    """Columns of numbers to the right, and the columns of `words` to the left."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if n in words else cell.rjust(width)
            for n, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    ]


def amount(value: float | None, name: str, sign: str = "") -> str:
    """A figure of the property `name`, for a table."""
    digits = 2 if name.startswith("100/") else 1
    return "-" if value is None else f"{value:{sign}z.{digits}f}"


def _caveat(entry: dict[str, Any]) -> str:
    if entry["at_bound"]:
        return f"at its {entry['at_bound']} bound"
    error = entry["standard_error"]
    if error is None or error > max(abs(entry["fitted"]), abs(entry["start"])):
        return "the data do not fix it"
    return ""


def _parameter_lines(report: dict[str, Any]) -> list[str]:
    lines = [["Parameter", "start", "fitted", "std. error", "", ""]]
    for entry in report["parameters"]:
        error = entry["standard_error"]
        numbers = f"{entry['start']:.6g}", f"{entry['fitted']:.6g}"
        spread = "-" if error is None else f"{float(f'{error:.2g}'):g}"
        lines.append([entry["key"], *numbers, spread, entry["unit"], _caveat(entry)])
    return table(lines, (0, 4, 5)) + [
        f"The data cannot tell apart {joined(entry['keys'])} "
        f"(correlation {entry['correlation']:.3f}): trust them together, or fix one."
        for entry in report["inseparable"]
    ]


def _misfit_lines(report: dict[str, Any]) -> list[str]:
    lines = [
        ["", "", "", "before", "", "", "after", "", "", "held out", "", ""],
        ["Rows", "Property", "samples", *["rms", "bias", "R2"] * 3],
    ]
    for entry in report["misfit"]:
        name, rows = entry["property"], entry["facies" if entry["well"] == "all" else "well"]
        line = [rows, f"{name} {entry['unit']}", str(entry["samples"])]
        for rms, bias, r2 in (entry[stage].values() for stage in STAGES):
            line += [
                amount(rms, name),
                amount(bias, name, "+"),
                "-" if r2 is None else f"{r2:z.2f}",
            ]
        lines.append(line)
    notes = [f"Held out: {report['held_out']} in turn, predicted by a fit to the rest."]
    overall = [entry for entry in report["misfit"] if entry["well"] == entry["facies"] == "all"]
    worse = [
        entry["property"]
        for entry in overall
        if (entry["held_out"]["rms"] or 0) > 1.02 * (entry["before"]["rms"] or np.inf)
    ]
    if worse:
        notes.append(f"On held-out rows, {' and '.join(worse)} did better before the fit.")
    poor = [
        entry["property"]
        for entry in overall
        if entry["after"] != entry["before"] and (entry["after"]["r2"] or 0) < -0.1
    ]
    if poor:
        notes.append(
            f"After the fit, {' and '.join(poor)} would still be better predicted by the measured "
            f"mean. Check the inputs and the facies, or compare models with {argument('rank')}."
        )
    return table(lines, (0, 1)) + notes


def _yardstick_lines(report: dict[str, Any]) -> list[str]:
    """The rms over all rows of the fit, of what it should beat, and of the fit upscaled."""
    overall = [entry for entry in report["misfit"] if entry["well"] == entry["facies"] == "all"]
    rows = {"this fit": overall, "the mean of the log": [entry["mean"] for entry in overall]}
    if report["regressors"]:
        rows["a linear regression"] = [entry["regression"] for entry in overall]
    if report["thickness"]:
        rows[f"this fit, upscaled to {report['thickness']:g} m"] = [e["upscaled"] for e in overall]
    lines = [
        ["", *(text for entry in overall for text in (f"{entry['property']} {entry['unit']}", ""))],
        ["The rms of", *["after", "held out"] * len(overall)],
    ]
    for title, parts in rows.items():
        line = [title]
        for entry, part in zip(overall, parts, strict=True):
            line += [amount(part and part[stage]["rms"], entry["property"]) for stage in STAGES[1:]]
        lines.append(line)
    if not report["regressors"]:
        return table(lines)
    notes = [f"The regression is on {joined(report['regressors'])}."]
    beaten = [
        entry["property"]
        for entry in overall
        if entry["after"] != entry["before"]
        and (entry["held_out"]["rms"] or 0)
        > 1.02 * (entry["regression"]["held_out"]["rms"] or np.inf)
    ]
    if beaten:
        notes.append(f"On held-out rows, it predicts {joined(beaten)} better than the fit does.")
    return table(lines) + notes


def calibration_text(report: dict[str, Any]) -> str:
    """The wells, the parameters and the misfits of a `summary`."""
    lines = []
    for well in report["wells"]:
        lines.append(f"{well['file']}: {well['used']:,} of {well['rows']:,} rows used")
        sources = [[f"  measured {name}", source] for name, source in well["measured"].items()]
        lines += table(
            sources + [[f"  {n}", source] for n, source in well["inputs"].items()], (0, 1)
        )
    for part in (_parameter_lines, _misfit_lines, _yardstick_lines):
        lines += ["", *part(report)]
    return "\n".join(lines)


def ranking_text(report: dict[str, Any]) -> str:
    """The table of a ranking, the best model first."""
    names = list(report["models"][0]["rms"])
    lines = [
        ["", "", *["untuned", "held out"] * len(names), "", ""],
        ["Model", "score %", *(f"{n} rms" for n in names for _ in range(2)), "in range", "fitted"],
    ]
    for entry in report["models"]:
        errors = [amount(value, name) for name in names for value in entry["rms"][name].values()]
        values = {k.removeprefix(f"{report['key']}."): v for k, v in entry["parameters"].items()}
        fitted = ", ".join(f"{key} {value:.3g}" for key, value in values.items())
        fitted = fitted if len(values) <= 4 else f"{len(values)} parameters"
        lines.append(
            [entry["model"], f"{entry['score']:.2f}", *errors, f"{entry['in_range']:.0%}", fitted]
        )
    return "\n".join(
        [
            f"Candidates for {report['key']} on {report['rows']:,} rows, best first",
            *table(lines, (0, len(lines[0]) - 1)),
            f"Held out: {report['held_out']} in turn. Score: that rms over the mean measurement.",
            *(f"Not ranked: {model}: {reason}" for model, reason in report["skipped"].items()),
        ]
    )
