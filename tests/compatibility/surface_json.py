"""The key paths and types of what commands print for programs. `*` is a name from the data."""

import json
import tempfile
from pathlib import Path

from tests.compatibility.running import STORED, in_copy_of, petro2seis

FIT = "calibrate well.yaml --well well.las --json --fit facies.sand.elastic.friction"
# Between them, the commands of a layout fill its lists and most of its optional keys.
COMMANDS = {
    "inspect": ["inspect FIELD.EGRID --json", "inspect well.las --json", "inspect cube.nc --json"],
    "run": [
        "run cube.yaml -o new_cube.nc --summary summary.json",
        "run cells.yaml -o new_cells.nc --summary summary.json --overwrite",
        "run well.yaml -o new_well.nc --summary summary.json --overwrite",
    ],
    "calibrate": [
        f"{FIT} --fit facies.sand.elastic.coordination_number=6:7",
        f"{FIT} --fit minerals.quartz.density --fit minerals.clay.density "
        "--fit fluids.brine.salinity",
    ],
    "calibrate --rank": [
        "calibrate well.yaml --well well.las --json --rank sand=soft_sand,han,measured"
    ],
    "sensitivity": ["sensitivity well.yaml --facies sand --json"],
}
FAILING_RUN = (
    "run well.yaml -o failed.nc --summary failed.json "
    "--set out_of_range=error --set input.variables.porosity=9*PHIT"
)
# The mappings whose keys are the user's own names.
NAMED_BY_DATA = {
    "variables",
    "outputs.0.scenarios.0.facies",
    "ranking.models.0.parameters",
    "ranking.skipped",
}
TYPES = {
    dict: "object",
    list: "list",
    str: "text",
    bool: "boolean",
    int: "integer",
    float: "number",
}


def layout(data, path=()):
    """A null pins its key alone, since a later release may know the value."""
    name = ".".join(path)
    if path:
        yield name
    if path and data is not None:
        yield f"{name}: {TYPES[type(data)]}"
    if isinstance(data, list):
        for item in data:
            yield from layout(item, (*path, "0"))
    elif isinstance(data, dict):
        for key, item in data.items():
            yield from layout(item, (*path, "*" if name in NAMED_BY_DATA else key))


def printed(command):
    text = petro2seis(command)
    return json.loads(Path("summary.json").read_text() if "--summary" in command else text)


def entries():
    with tempfile.TemporaryDirectory() as scratch, in_copy_of(STORED / "0.2.0", scratch):
        documents = [(title, printed(each)) for title in COMMANDS for each in COMMANDS[title]]
        petro2seis(FAILING_RUN, status=2)
        documents.append(("run", json.loads(Path("failed.json").read_text())))
    return {f"{title} {entry}" for title, data in documents for entry in layout(data)}
