"""A model applied to scalars, numpy, xarray or dask arrays, giving the same kind back."""

import sys
from collections import namedtuple
from collections.abc import Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from petro2seis._base.errors import InputError, warn
from petro2seis._base.quantities import LEAST_PRESSURE, QUANTITIES
from petro2seis._base.units import linear
from petro2seis._engine.graph import source
from petro2seis._engine.program import Program, flat
from petro2seis.models._spec import Choice, ModelSpec, Number, Terms, Trait

_ROUND_OFF = 1e-6
_PER_MINERAL = ("fractions", "bulk_modulus", "shear_modulus", "density")


def apply(model: ModelSpec, args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    """Check a user's call, and give the model's result, or a named tuple of several."""
    column = Trait.column in model.traits
    axis = kwargs.pop("axis", None) if column else None
    bound = model.__signature__.bind(*args, **kwargs)
    bound.apply_defaults()
    arrays: list[Any] = []
    layout = {name: _place(model, name, v, arrays) for name, v in bound.arguments.items()}
    _check_call(model, bound.arguments, layout)
    if column:
        axis = _vertical(model, arrays, axis)
    results = _dispatch(model, layout, arrays, axis)
    return results[0] if len(results) == 1 else _result(model.returns, *results)


def _check_call(model: ModelSpec, given: Mapping[str, Any], layout: Mapping[str, Any]) -> None:
    if len({len(v) for n, v in layout.items() if n in _PER_MINERAL and isinstance(v, tuple)}) > 1:
        raise InputError(f"{model.title} needs one fraction and one of each property a mineral")
    if "lithologies" in layout and len(layout["lithologies"]) != 4:
        raise InputError(f"{model.title} needs four lithologies: {QUANTITIES['lithologies'].text}")
    if Trait.all_or_none in model.traits and len({given[n] is None for n in model.parameters}) > 1:
        raise InputError(f"{model.title} needs all of {', '.join(model.parameters)}, or none")
    for name, default in model.defaults.items():
        left_out = default != default and given[name] is default
        if left_out and name not in model.unused(given):
            raise InputError(f"with these options {model.title} needs {name}")


def _vertical(model: ModelSpec, arrays: list[Any], axis: Any) -> int:
    """The position of the vertical axis among those of the broadcast arrays."""
    dims = list(dict.fromkeys(dim for array in arrays for dim in getattr(array, "dims", ())))
    count = max(len(dims), *map(np.ndim, arrays), 1)
    if axis in dims:
        return dims.index(axis)
    if axis is None and count == 1:
        return 0
    if not isinstance(axis, int | np.integer) or not -count <= axis < count:
        known = ", ".join(map(repr, dims or range(count)))
        raise InputError(f"{model.title} needs the vertical axis: give axis= one of {known}")
    return int(axis) % count


def _place(model: ModelSpec, name: str, value: Any, arrays: list[Any]) -> Any:
    """Move an argument's arrays to the list, and return their positions in its shape."""
    parameter = model.parameters.get(name)
    if isinstance(parameter, Choice) or value is None:
        return value

    def position(array: Any) -> int:
        if isinstance(array, np.ma.MaskedArray):
            array = np.ma.filled(array.astype(float), np.nan)
        if not isinstance(parameter, Terms):
            array = _in_unit(array, (parameter or QUANTITIES[name]).unit, f"{model.title}: {name}")
        arrays.append(np.asarray(array) if isinstance(array, list | tuple) else array)
        return len(arrays) - 1

    if isinstance(parameter, Terms):
        width = 1 + len(parameter.variables)
        if not len(value) or not all(0 < len(term) <= width for term in value):
            raise InputError(f"{model.title}: {name} is a list of terms of at most {width} numbers")
        return tuple(tuple(map(position, [*term, *[0] * (width - len(term))])) for term in value)
    if parameter is None and QUANTITIES[name].several:
        return tuple(map(position, value))
    return position(value)


def _in_unit(array: Any, unit: str, label: str) -> Any:
    """A DataArray converted from the unit that it states."""
    stated = str(getattr(array, "attrs", {}).get("units") or unit)
    try:
        scale, offset = linear(stated, "fraction" if unit == "1" else unit)
    except InputError as error:
        raise InputError(f"{label}: {error}. Correct or drop its units attribute.") from None
    if (scale, offset) == (1, 0):
        return array
    # xarray keeps attributes through arithmetic, so the unit may be left over from before.
    warn(
        f"{label} is converted from {stated} to {unit}, as its units attribute says. If you have "
        "converted it already, correct or drop that attribute."
    )
    return array.astype(float) * scale + offset


def _any_is(arrays: list[Any], module: str, kind: str) -> bool:
    loaded = sys.modules.get(module)
    return loaded is not None and any(isinstance(a, getattr(loaded, kind)) for a in arrays)


def _dispatch(model: ModelSpec, layout: Any, arrays: list[Any], axis: Any) -> tuple[Any, ...]:
    if _any_is(arrays, "xarray", "DataArray"):
        return _on_xarray(model, layout, arrays, axis)
    if _any_is(arrays, "dask.array", "Array"):
        return _on_dask(model, layout, arrays, axis)
    return tuple(result[()] for result in _on_numpy(model, layout, axis, *arrays))


def _on_xarray(model: ModelSpec, layout: Any, arrays: list[Any], axis: Any) -> tuple[Any, ...]:
    import xarray as xr

    single = len(model.returns) == 1

    def bare(*data: Any) -> Any:
        results = _dispatch(model, layout, list(data), axis)
        return results[0] if single else results

    cores: list[tuple[()]] = [()] * len(model.returns)
    results = xr.apply_ufunc(
        bare, *arrays, dask="allowed", output_core_dims=cores, keep_attrs=False
    )
    return tuple(
        result.rename(name).assign_attrs(units=QUANTITIES[name].unit)
        for name, result in zip(model.returns, [results] if single else results, strict=True)
    )


def _on_dask(model: ModelSpec, layout: Any, arrays: list[Any], axis: Any) -> tuple[Any, ...]:
    import dask.array as da

    arrays = list(da.broadcast_arrays(*map(da.asarray, arrays)))
    if axis is not None and arrays[0].ndim:
        arrays = [array.rechunk({axis: -1}) for array in arrays]
    stacked = da.map_blocks(
        partial(_stacked, model, layout, axis),
        *arrays,
        new_axis=0,
        chunks=((len(model.returns),), *arrays[0].chunks),
        meta=np.empty((0,) * (arrays[0].ndim + 1)),
        token=model.name,
    )
    return tuple(stacked[n] for n in range(len(model.returns)))


def _stacked(model: ModelSpec, layout: Any, axis: Any, *arrays: Any) -> np.ndarray:
    return np.stack(_on_numpy(model, layout, axis, *arrays))


def _fill(model: ModelSpec, layout: Mapping[str, Any], value: Any) -> dict[str, Any]:
    """The arguments, with `value(position)` in the place of each position."""

    def fill(place: Any) -> Any:
        return tuple(map(fill, place)) if isinstance(place, tuple) else value(place)

    return {
        name: place if place is None or name in model.default_options else fill(place)
        for name, place in layout.items()
    }


def _on_numpy(model: ModelSpec, layout: Any, axis: Any, *given: Any) -> list[np.ndarray]:
    arrays = [np.asarray(array, float) for array in given]
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    for name in {"effective_pressure", "reference_pressure"} & set(layout):
        arrays[layout[name]] = np.maximum(arrays[layout[name]], LEAST_PRESSURE)
    arguments = _fill(model, layout, arrays.__getitem__)
    undefined = np.broadcast_to(_undefined(model, arguments), shape)
    if axis is not None:
        results = [down_columns(model, arguments, undefined, axis)]
    else:
        nodes = model.nodes(_fill(model, layout, source))
        program = Program(dict(zip(model.returns, nodes, strict=False)))
        inputs = {n: flat(array, shape) for n, array in enumerate(arrays)}
        results = [r.reshape(shape) for r in program.evaluate(inputs, undefined.size).values()]
    for result in results:
        result[undefined] = np.nan
    return results


def down_columns(model: ModelSpec, arguments: Mapping[str, Any], undefined: Any, axis: int) -> Any:
    """Run a column model, whose function takes (columns, cells from the top) arrays."""
    shape = np.shape(undefined) or (1,)
    moved = np.moveaxis(np.broadcast_to(0, shape), axis, -1).shape

    def columns(name: str, value: Any) -> np.ndarray:
        value = value if name == "thickness" else np.where(undefined, np.nan, value)
        along = np.moveaxis(np.broadcast_to(value, shape), axis, -1)
        return np.array(along, float, order="C").reshape(-1, moved[-1])

    result = model.function(**{name: columns(name, v) for name, v in arguments.items()})
    return np.moveaxis(result.reshape(moved), -1, axis).reshape(np.shape(undefined))


def _undefined(model: ModelSpec, arguments: Mapping[str, Any]) -> Any:
    """Where an input is missing or impossible."""
    unused = model.unused({**arguments})
    used = {name: v for name, v in arguments.items() if name not in unused and v is not None}
    bad: Any = False
    for name, value in used.items():
        kind = model.parameters.get(name) or QUANTITIES[name]
        if isinstance(kind, Choice | Terms):
            continue
        low, high = kind.possible
        high = model.hottest if name == "temperature" else high
        slack = _ROUND_OFF if kind.unit == "fraction" and not isinstance(kind, Number) else 0
        optional = model.defaults[name] is None or getattr(kind, "of_constituent", False)
        # Fluid kernels pass a missing pressure on to each result that depends on it.
        optional |= name == "pore_pressure" and model.function.__module__.startswith("petro2seis.")
        for item in value if isinstance(value, tuple) else [value]:
            bad = bad | (item < low - slack) | (item > high + slack)
            bad = bad if name in ("qp", "qs") else bad | np.isinf(item)
            bad = bad if optional else bad | np.isnan(item)
    if "porosity" in used:
        bad = (
            bad
            | (used["porosity"] >= 1)
            | (used["porosity"] + used.get("clay", 0) > 1 + _ROUND_OFF)
        )
    if "pore_pressure" in used:
        bad = bad | (used["pore_pressure"] <= 0)
    filled = sum(used.get(f"{phase}_saturation", 0) for phase in ("water", "oil", "gas"))
    bad = bad | (filled > 1 + _ROUND_OFF)
    if model.stage == "mixing":
        bad = bad | (filled < 1 - _ROUND_OFF)
    if Trait.composition in model.traits:
        bad = bad | (abs(sum(used[name] for name in model.parameters) - 1) > _ROUND_OFF)
    for name in {"fractions", "lithologies"} & set(used):
        bad = bad | (abs(sum(used[name]) - 1) > _ROUND_OFF)
    return bad


@cache
def _result_type(fields: tuple[str, ...]) -> Any:
    def reduce(self: Any) -> Any:
        return _result, (fields, *self)

    return type("Result", (namedtuple("Result", fields),), {"__reduce__": reduce, "__slots__": ()})


def _result(fields: tuple[str, ...], *values: Any) -> Any:
    return _result_type(fields)(*values)
