"""The bits of the output variable `flags`. Stored files depend on these values."""

from enum import IntFlag
from typing import Any

import numpy as np

FLAG_TYPE = np.uint16


class Flag(IntFlag):
    """What to know about a cell's result. docs/output.md explains each bit."""

    impossible_input = 1
    no_effective_pressure = 2
    porosity_out_of_range = 4
    clay_out_of_range = 8
    effective_pressure_out_of_range = 16
    fluid_out_of_range = 32
    other_input_out_of_range = 64
    result_out_of_range = 128
    invalid = 256
    model_limited = 512
    gas_oil_ratio_capped = 1024
    q_limited = 2048
    background = 4096
    hole_filled = 8192
    extended = 16384


def flag_attributes() -> dict[str, Any]:
    """The CF attributes of the variable `flags`."""
    return {
        "long_name": "what to know about a cell's result; 0 where there is nothing",
        "standard_name": "status_flag",
        "flag_masks": np.array([flag.value for flag in Flag], FLAG_TYPE),
        "flag_meanings": " ".join(str(flag.name) for flag in Flag),
    }
