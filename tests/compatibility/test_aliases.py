"""The names under which users' files hold things are still found, in the same order."""

import json
import re

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s
from tests.compatibility.pin import pinned
from tests.compatibility.running import petro2seis

pytestmark = pytest.mark.usefixtures("among_stored_files")

# As release 0.2.0 looked for them in a well, and in a regional model.
MEASURED = {
    "vp": ["VP", "VELP", "PVEL", "DT", "DTC", "DTCO", "DTP", "AC"],
    "vs": ["VS", "VELS", "SVEL", "DTS", "DTSM", "DTSH", "ACS"],
    "rho": ["RHO", "RHOB", "RHOZ", "DEN", "DENSITY", "ZDEN"],
}
REGIONAL = {"vp": ["vp", "velocity"], "vs": ["vs"], "rho": ["rho", "density", "rhob"]}


def standard_aliases():
    found = {}
    for entry in sorted(pinned()):
        if match := re.fullmatch(r"data variable (\w+) alias (\d+):(\w+)", entry):
            found.setdefault(match[1], {})[int(match[2])] = match[3]
    return {name: [name, *map(ranked.get, sorted(ranked))] for name, ranked in found.items()}


def from_rank(rank, aliases):
    """The names of that rank and below; the last one alone, where there are not so many."""
    return {name: names[rank:] or names[-1:] for name, names in aliases.items()}


def ranks(aliases):
    return range(max(map(len, aliases.values())))


@pytest.mark.parametrize("rank", ranks(standard_aliases()))
def test_a_standard_variable_is_the_first_of_its_aliases(rank):
    held = from_rank(rank, standard_aliases())
    arrays = {name: ("cell", [0.1, 0.2]) for names in held.values() for name in reversed(names)}
    xr.Dataset(arrays).to_netcdf("aliases.nc")
    found = json.loads(petro2seis("inspect aliases.nc --json"))["standard"]
    assert {name: found[name] for name in held} == {name: held[name][0] for name in held}


@pytest.mark.parametrize("rank", ranks(MEASURED))
def test_a_measurement_is_the_first_of_its_aliases(rank):
    held, curves = from_rank(rank, MEASURED), {"vp": "DT", "vs": "DTS", "rho": "RHOB"}
    well = p2s.open_grid("well.las")
    logs = {alias: well[curves[name]] for name in held for alias in reversed(held[name])}
    well.drop_vars(curves.values()).assign(logs).drop_attrs(deep=False).to_netcdf("logs.nc")
    fit = petro2seis("calibrate well.yaml --well logs.nc --fit facies.sand.elastic.friction --json")
    found = json.loads(fit)["wells"][0]["measured"]
    assert {name: found[name].split()[0] for name in held} == {name: held[name][0] for name in held}


@pytest.mark.filterwarnings("ignore::petro2seis.InputWarning")
@pytest.mark.parametrize("rank", ranks(REGIONAL))
def test_a_regional_property_is_the_first_of_its_aliases(rank):
    values, units = {"vp": 3000, "vs": 1500, "rho": 2200}, {"vp": "m/s", "vs": "m/s"}
    arrays = {
        alias: (
            ("z", "y", "x"),
            np.full((2, 2, 2), values[name] + 100.0 * place),
            {"units": units.get(name, "kg/m3")},
        )
        for name, aliases in from_rank(rank, REGIONAL).items()
        for place, alias in enumerate(aliases)
    }
    ends = {"x": [-500.0, 500.0], "y": [-500.0, 500.0], "z": [1000.0, 3000.0]}
    axes = {axis: (axis, ends[axis], {"units": "m"}) for axis in ends}
    axes["z"][2]["positive"] = "down"
    xr.Dataset(arrays, axes).to_netcdf("regional.nc")
    layers = [{"file": "regional.nc", "facies": "shale"}]
    config = p2s.load_config("cube.yaml", {"cube.background": layers, "scenarios": None})
    top = p2s.convert(p2s.open_grid("FIELD.EGRID"), config).isel(z=0).compute()
    for name, value in values.items():
        np.testing.assert_allclose(top[name], value, rtol=1e-4)


def test_a_condensate_takes_its_oil_from_the_array_rv():
    grid = p2s.open_grid("FIELD.EGRID")
    grid["RV"] = xr.full_like(grid["RS"], 2e-4)
    gases = ["condensate", {"model": "condensate", "vaporised_oil_ratio": "RV"}]
    unsaid, said = (
        p2s.convert(grid, p2s.load_config("cells.yaml", {"fluids.gas": gas})) for gas in gases
    )
    xr.testing.assert_equal(unsaid["vp"], said["vp"])
