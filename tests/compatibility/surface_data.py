"""The names and units in users' data: standard variables, spellings of units, outputs and flags."""

import petro2seis as p2s
from tests.compatibility import private
from tests.compatibility.running import STORED


def variables():
    """An alias is pinned with its rank, so a new one can only come last."""
    for name, (unit, aliases) in private.standard_variables().items():
        yield f"variable {name} in {unit}"
        yield from (f"variable {name} alias {rank}:{alias}" for rank, alias in enumerate(aliases))


def units():
    for unit, conversions in private.unit_spellings().items():
        for spellings, conversion in conversions.items():
            numbers = conversion if isinstance(conversion, tuple) else [conversion]
            written = ", ".join(f"{number:.12g}" for number in numbers)
            yield from (f"unit {unit} from {each}: {written}" for each in spellings.split())


def outputs():
    """Each output, and each of its prefixed forms that a configuration may ask for."""
    rock = {"facies": {"rock": {"elastic": "soft_sand", "qp": 100}}}
    for base in private.output_names():
        yield f"output {base} in {private.output_unit(base)}"
        for name in (f"d_{base}", f"pct_{base}", f"std_{base}"):
            try:
                p2s.load_config(rock, {"output.variables": [name]})
            except p2s.InputError:
                continue
            yield f"output {name} in {private.output_unit(name)}"


def flags():
    folder = STORED / "0.2.0"
    result = p2s.convert(p2s.open_grid(folder / "FIELD.EGRID"), folder / "cells.yaml")
    attributes = result["flags"].attrs
    bits = zip(attributes["flag_meanings"].split(), attributes["flag_masks"], strict=True)
    return [f"flag {name}={bit}" for name, bit in bits]


def entries():
    return {*variables(), *units(), *outputs(), *flags()}
