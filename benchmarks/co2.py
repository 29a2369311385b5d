"""Whole chains with co2, beside rock-physics-open's table of the same equation of state.

    pip install ".[bench]" && python benchmarks/co2.py

The method is that of slow_models.py.
"""

# isort: off
from slow_models import CELLS, COUNT, HEAD, RNG, chain, compare  # first, as it limits the threads

import warnings
from importlib import import_module

import numpy as np

from petro2seis.models import fluids

# A shallow store, where many cells lie near the critical point and are solved one by one.
SHALLOW = {"pore_pressure": RNG.uniform(7, 12, COUNT), "temperature": RNG.uniform(28, 45, COUNT)}


def tabulated_co2(cells, count):
    t, p = cells["temperature"][:count], cells["pore_pressure"][:count]
    equation = import_module("rock_physics_open.span_wagner.co2_properties")

    def peer():
        rho = equation.carbon_dioxide_density(t + 273.15, p, interpolate=True)
        return equation.carbon_dioxide_bulk_modulus(t + 273.15, rho), rho

    ours = fluids.co2(t, p)
    return peer, np.array([1e9 * ours.bulk_modulus, ours.density])


def main():
    warnings.simplefilter("ignore")
    print(HEAD)
    for title, target, cells in (
        ("co2", 50, CELLS),
        ("co2 near its critical point", 30, CELLS | SHALLOW),
    ):
        peers = [tabulated_co2(cells, size) for size in (4096, 50000)]
        compare(title, target, chain("soft_sand", "co2", cells), peers)


if __name__ == "__main__":
    main()
