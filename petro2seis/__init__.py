"""Reservoir models to Vp, Vs, density, Qp and Qs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from petro2seis._base.errors import InputError, InputWarning
from petro2seis._base.version import __version__

if TYPE_CHECKING:
    from petro2seis import models
    from petro2seis._api.run import run
    from petro2seis._config.load import load_config
    from petro2seis._devito.model import to_devito
    from petro2seis._netcdf.write import write
    from petro2seis._readers.open import open_grid
    from petro2seis._results.convert import convert
    from petro2seis.models._user import register_model

__all__ = [
    "InputError",
    "InputWarning",
    "__version__",
    "convert",
    "load_config",
    "models",
    "open_grid",
    "register_model",
    "run",
    "to_devito",
    "write",
]

# Imported on first use, so that `petro2seis --help` loads nothing heavy.
_COMMANDS = (
    "calibrate",
    "check",
    "demo",
    "explain",
    "export",
    "horizon_map",
    "init",
    "inspect",
    "plot",
    "report",
    "run",
    "schema",
    "sensitivity",
    "synth",
)
_HOMES = {
    "convert": "_results.convert",
    "load_config": "_config.load",
    "open_grid": "_readers.open",
    "register_model": "models._user",
    "to_devito": "_devito.model",
    "write": "_netcdf.write",
}


def __getattr__(name: str) -> Any:
    if name == "models":
        return import_module("petro2seis.models")
    if name in _COMMANDS:
        return getattr(import_module(f"petro2seis._api.{name}"), name)
    if name in _HOMES:
        return getattr(import_module(f"petro2seis.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'petro2seis' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
