"""Which numbers a sensitivity moves, and how far."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, raise_all, suggest
from petro2seis._calibrate.parameters import Parameter, catalogue, split_range, within
from petro2seis._config.config import Config
from petro2seis._sensitivity.typical import INPUT, Typical

SHARE = 0.1  # how far a number moves each way, where the field gives it no spread


def in_use(config: Config, facies: str, cell: Typical, keys: Sequence[str]) -> dict[str, Parameter]:
    """The numbers behind `keys`, each at its value in the cell. A table counts as one."""
    known, own = catalogue(config), f"facies.{facies}.variables."
    parameters = {}
    for key in keys:
        is_entry = any(key.startswith(f"{other}.") for other in keys)
        if key.lower() in known and not is_entry and not key.startswith(own):
            name = key.removeprefix(INPUT)
            slot = known[(own + name if name in config.facies[facies].variables else key).lower()]
            parameters[key] = replace(slot, start=cell.values[key])
    return parameters


def unset(config: Config, facies: str) -> Iterator[Parameter]:
    """Parameters that a model takes from a table or works out, unless they are given."""
    known, recipe = catalogue(config), config.facies[facies]
    for stage in (*recipe.stages.values(), *recipe.qp):
        for name in stage.model.parameters:
            key = ".".join((*stage.key, name)).lower()
            if stage.model.defaults[name] is None and stage[name] is None and key in known:
                yield known[key]


def spans(
    parameters: dict[str, Parameter], facies: str, cell: Typical, ranges: Sequence[str]
) -> Iterator[tuple[Parameter, float, float]]:
    """Each number, and the two values between which it is moved."""
    stated = _stated(ranges, parameters, facies)
    for key, parameter in parameters.items():
        low, high = cell.spreads.get(key, (0, 0))
        if key in stated:
            low, high = stated[key].low, stated[key].high
        elif high - low <= 1e-6 * abs(high):
            step = SHARE * abs(parameter.start)
            if not step and parameter.unit == "fraction":
                step = SHARE
            low, high = parameter.start - step, parameter.start + step
        low, high = max(low, parameter.low), min(high, parameter.high)
        if low < high:
            yield parameter, low, high


def _stated(
    ranges: Sequence[str], parameters: dict[str, Parameter], facies: str
) -> dict[str, Parameter]:
    names = {key.lower(): key for key in parameters}
    names |= {parameter.key.lower(): key for key, parameter in parameters.items()}
    stated, faults = {}, []
    for text in ranges:
        key, ends = split_range(text, "vary")
        known = names.get(key.lower()) or names.get(f"facies.{facies}.{key}".lower())
        try:
            if not known:
                raise InputError(f"{facies} uses no such number. {suggest(key, parameters)}")
            if not ends or not all(end.strip() for end in ends):
                raise InputError("give both ends, as in KEY=LOW:HIGH")
            stated[known] = within(parameters[known], ends)
        except InputError as error:
            faults.append(f"{argument('vary', text)}: {error}")
    raise_all(faults)
    return stated
