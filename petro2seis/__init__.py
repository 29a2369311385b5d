"""Reservoir models to Vp, Vs, density, Qp and Qs.

Every command is a function here, whose keywords are the command's flags.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from petro2seis._base.errors import InputError, InputWarning
from petro2seis._base.version import __version__

__all__ = [
    "InputError",
    "InputWarning",
    "__version__",
    "calibrate",
    "check",
    "compare",
    "convert",
    "demo",
    "explain",
    "export",
    "horizon_map",
    "init",
    "inspect",
    "load_config",
    "models",
    "open_grid",
    "open_surface",
    "open_well",
    "plot",
    "register_model",
    "report",
    "run",
    "schema",
    "sensitivity",
    "synth",
    "tie",
    "to_devito",
    "write",
]

# Any other function is in the module of its own name in _api.
_HOMES = {
    "convert": "_results.convert",
    "load_config": "_config.load",
    "open_grid": "_readers.open",
    "register_model": "models._user",
    "to_devito": "_devito.model",
    "write": "_netcdf.write",
}

# Editors and type checkers see the imports. A program makes each on first use, so that
# `petro2seis --help` loads nothing heavy.
if TYPE_CHECKING:
    from petro2seis import models
    from petro2seis._api.calibrate import calibrate
    from petro2seis._api.check import check
    from petro2seis._api.compare import compare
    from petro2seis._api.demo import demo
    from petro2seis._api.explain import explain
    from petro2seis._api.export import export
    from petro2seis._api.horizon_map import horizon_map
    from petro2seis._api.init import init
    from petro2seis._api.inspect import inspect
    from petro2seis._api.open_surface import open_surface
    from petro2seis._api.open_well import open_well
    from petro2seis._api.plot import plot
    from petro2seis._api.report import report
    from petro2seis._api.run import run
    from petro2seis._api.schema import schema
    from petro2seis._api.sensitivity import sensitivity
    from petro2seis._api.synth import synth
    from petro2seis._api.tie import tie
    from petro2seis._config.load import load_config
    from petro2seis._devito.model import to_devito
    from petro2seis._netcdf.write import write
    from petro2seis._readers.open import open_grid
    from petro2seis._results.convert import convert
    from petro2seis.models._user import register_model
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'petro2seis' has no attribute {name!r}")
        if name == "models":
            return import_module("petro2seis.models")
        home = _HOMES.get(name, f"_api.{name}")
        return getattr(import_module(f"petro2seis.{home}"), name)


def __dir__() -> list[str]:
    return list(__all__)
