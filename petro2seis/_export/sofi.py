"""What SOFI2D and SOFI3D share: raw floats with depth, which they call Y, the fastest."""

from functools import partial

from petro2seis._base.errors import warn
from petro2seis._export.model import SolverModel
from petro2seis._export.text import number
from petro2seis._export.volume import ExportPlan


def sofi_plan(model: SolverModel, settings: dict[str, str | float], reference: str) -> ExportPlan:
    """`reference` is the key for the frequency at which the velocities hold."""
    model.check_bulk_loss()
    assert model.limits
    if model.limits.frequency < model.frequency:
        warn(
            f"SOFI computes on the cube's own nodes, which resolve {model.limits.frequency:g} Hz, "
            f"less than its frequency of {model.frequency:g} Hz. Use a finer cube.spacing."
        )
    settings |= {"FDORDER": 4, "FDORDER_TIME": 2, "DT": model.limits.time_step}
    # With more than one mechanism, the Q obtained is not the Q in the file.
    settings |= {"READMOD": 1, "MFILE": "model", "L": int(model.lossy)}
    if model.lossy:
        settings |= {"FL1": model.frequency, reference: model.frequency}
    lines = [
        f'"{key}" : "{value if isinstance(value, str) else number(value)}",'
        for key, value in settings.items()
    ]
    files = {f"model.{name}": partial(model.write_raw, name, "yxz") for name in model.names}
    return ExportPlan(files, 4 * model.count * len(files), lines)
