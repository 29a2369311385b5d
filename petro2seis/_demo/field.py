"""A small faulted anticline of channel sands and shale, with a gas cap, under a waterflood."""

from typing import Any

import numpy as np
import xarray as xr
from scipy.ndimage import gaussian_filter
from scipy.special import expit

from petro2seis._grid.corner_point import CELL_DIMS, PillarGeometry, cell_coordinates

SHAPE = (28, 24, 50)  # k, j, i
CORNER = (452_000.0, 6_781_000.0)
CELL = (40.0, 50.0, 4.0)  # m
CREST = (900.0, 600.0, 860.0)  # m from the corner, and depth
FAULT_I, THROW = 33, 28.0
GAS_OIL_CONTACT, OIL_WATER_CONTACT = 950.0, 1010.0
DATES = ("2020-01-01", "2023-01-01", "2026-01-01")
SAND, SHALE = 1, 2

_ATTRIBUTES: dict[str, dict[str, Any]] = {
    "facies": {"flag_values": np.array([SAND, SHALE], np.int8), "flag_meanings": "sand shale"},
    "porosity": {"units": "1"},
    "clay": {"units": "1"},
    "permeability": {"units": "mD"},
    "irreducible_water_saturation": {"units": "1"},
    "water_saturation": {"units": "1"},
    "gas_saturation": {"units": "1"},
    "pore_pressure": {"units": "bar"},
}


def make_field() -> xr.Dataset:
    """The same field at every call, as a corner-point grid."""
    active = np.ones(SHAPE, bool)
    field = xr.Dataset(coords=cell_coordinates(active, _geometry(), SHAPE))
    field = field.compute(scheduler="synchronous")
    x, y, z = field.x.values - CORNER[0], field.y.values - CORNER[1], field.z.values
    rock = _rock(x, y, np.random.default_rng(7))
    states = [_fluids(rock, x, z, progress) for progress in np.linspace(0, 1, len(DATES))]
    for name, values in rock.items():
        field[name] = CELL_DIMS, values.astype(np.int8 if name == "facies" else np.float32)
    for name in states[0]:
        field[name] = ("time", *CELL_DIMS), np.array([each[name] for each in states], np.float32)
    for name, attrs in _ATTRIBUTES.items():
        field[name].attrs = {"long_name": name.replace("_", " "), **attrs}
    field.attrs["title"] = "Synthetic field: a faulted anticline under a waterflood"
    return field.assign_coords(time=np.array(DATES, "M8[ns]"))


def _geometry() -> PillarGeometry:
    nk, nj, ni = SHAPE
    y, x = np.mgrid[: nj + 1, : ni + 1] * np.array(CELL[1::-1])[:, None, None]
    # Pillars lean with the fault, which dips east, and stand upright at the model's sides.
    lean = 0.45 * np.interp(x, [0, FAULT_I * CELL[0], ni * CELL[0]], [0, 1, 0])
    ends = [(CORNER[0] + x + lean * dz, CORNER[1] + y, 0 * x + 950 + dz) for dz in (-150, 250)]
    pillars = np.moveaxis(np.array(ends), (0, 1), (2, 3))
    dome = np.exp(-(((x - CREST[0]) / 720) ** 2) - ((y - CREST[1]) / 560) ** 2)
    top = CREST[2] + 170 * (1 - dome)
    k, side, j, dj, i, di = np.ogrid[:nk, :2, :nj, :2, :ni, :2]
    depths = top[j + dj, i + di] + CELL[2] * (k + side) + THROW * (i >= FAULT_I)
    return PillarGeometry(SHAPE, pillars, depths.ravel().__getitem__)


def _rock(x: np.ndarray, y: np.ndarray, random: np.random.Generator) -> dict[str, np.ndarray]:
    """Stacked channels that wind eastward. Sand is cleanest along their axes."""
    layer = np.arange(SHAPE[0])[:, None, None] + 0.5
    quality = np.zeros(SHAPE)
    for top in np.linspace(-2, SHAPE[0] - 4, 12):
        bend = np.sin(2 * np.pi * (x / random.uniform(900, 1700) + random.random()))
        axis = CREST[1] + random.uniform(-300, 300) + random.uniform(120, 260) * bend
        across = (y - axis) / random.uniform(170, 280)
        down = (layer - top) / random.uniform(5, 8)
        quality = np.maximum(quality, np.where(down > 0, 1 - across**2 - down**2, 0))
    noise = gaussian_filter(random.normal(size=SHAPE), (0.7, 1.5, 2.5))
    noise = np.tanh(noise / noise.std() / 2)
    sand = quality > 0.1
    porosity = np.where(sand, 0.25 + 0.07 * quality + 0.025 * noise, 0.12 + 0.02 * noise)
    clay = np.where(sand, 0.12 - 0.08 * quality - 0.02 * noise, 0.55 - 0.05 * noise)
    return {
        "facies": np.where(sand, SAND, SHALE),
        "porosity": porosity,
        "clay": clay,
        "permeability": 10 ** (0.2 + 10 * porosity - 6 * clay),
        "irreducible_water_saturation": np.where(sand, 0.08 + 0.8 * clay, 1.0),
    }


def _fluids(
    rock: dict[str, np.ndarray], x: np.ndarray, z: np.ndarray, progress: float
) -> dict[str, np.ndarray]:
    """Water is injected in the west, and runs ahead in the best sand. The fault seals."""
    sand, least = rock["facies"] == SAND, rock["irreducible_water_saturation"]
    height = np.maximum(OIL_WATER_CONTACT - z, 0)
    water = least + (1 - least) * (0.22 + 0.78 * np.exp(-height / 6))
    in_cap = z < GAS_OIL_CONTACT
    gas = np.where(sand & in_cap, 1 - water, 0)
    west = np.arange(SHAPE[2]) < FAULT_I
    front = 1150 * progress * (rock["permeability"] / 800) ** 0.25
    swept = expit((front - x) / 50) * (west & ~in_cap) * (progress > 0)
    water += swept * np.maximum(0.82 - water, 0)
    change = np.where(west, 22 - 34 * x / (FAULT_I * CELL[0]), -3) * np.sqrt(progress)
    return {
        "water_saturation": np.where(sand, water, 1),
        "gas_saturation": gas,
        "pore_pressure": 0.101 * z
        + 0.018 * height
        + 0.065 * np.maximum(GAS_OIL_CONTACT - z, 0)
        + change,
    }
