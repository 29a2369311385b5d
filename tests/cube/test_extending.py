"""A new medium, output or source is declared, and the cube takes it as it is."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

from petro2seis import InputError
from petro2seis._base.flags import Flag
from petro2seis._base.quantities import OUTPUTS, Average, Quantity
from petro2seis._cube.intervals import Intervals
from petro2seis._cube.resample import resample
from petro2seis._cube.sources.protocol import ModelWindow
from petro2seis._engine.cache import kernel
from petro2seis.models import _layering
from petro2seis.models._layering import Averaging, Medium, check_media, medium_for
from tests.cube.models import (
    NAMES,
    ROCKS,
    SHALE,
    backus,
    distinct_cells,
    make_cube,
    make_plan,
    recipes,
    regular_grid,
)

DIMS = ("z", "y", "x")


def output(average):
    return Quantity("1", "a trial", is_output=True, average=average)


@kernel
def gamma_terms(rock):
    """Backus (1962): 1/C33, 1/C44 and C66 average. There are more terms than properties."""
    gamma, rho, vp, vs = rock
    c44 = rho * vs**2
    return rho, 1 / (rho * vp**2), 1 / c44, c44, 2 * gamma * c44


@kernel
def from_gamma_terms(terms):
    rho, p_compliance, s_compliance, mean_c44, excess = terms
    gamma = ((mean_c44 + excess) * s_compliance - 1) / 2
    return gamma, rho, (rho * p_compliance) ** -0.5, (rho * s_compliance) ** -0.5


def test_a_new_medium_serves_the_cells_the_background_and_net_to_gross(monkeypatch):
    averaging = Averaging(gamma_terms, from_gamma_terms, terms=5)
    medium = Medium("trial", ("trial", "rho", "vp", "vs"), averaging, averaging)
    monkeypatch.setitem(OUTPUTS, "trial", output(Average.medium))
    monkeypatch.setattr(_layering, "MEDIA", (*_layering.MEDIA, medium))
    assert medium_for(["d_trial", "ai"]) is medium

    def layers(name, points):
        return recipes(name, points).assign(trial=0.2)

    cells = distinct_cells((2, 1, 1), DIMS).drop_vars(["qp", "qs"])
    cells["trial"] = (DIMS, [[[0.0]], [[0.1]]])
    grid = regular_grid([1, 3], [0], [0])
    plan = make_plan(grid, spacing=[1, 1, 6], depth=[0, 12], background=SHALE)
    cube = resample(cells, plan, layers, q_max=1000, dtype=float).compute(scheduler="sync")

    # The first voxel is a third of each cell and a third of shale, and the second is all shale.
    vp, vs, rho = (np.append(cells[name], ROCKS["shale"][n]) for n, name in enumerate(NAMES[:3]))
    gamma, c44 = np.array([0.0, 0.1, 0.2]), rho * vs**2
    c66 = c44 * (1 + 2 * gamma)
    np.testing.assert_allclose(cube.trial.squeeze(), [(c66.mean() * (1 / c44).mean() - 1) / 2, 0.2])
    np.testing.assert_allclose(cube.vp[0], (rho.mean() * np.mean(1 / (rho * vp**2))) ** -0.5)
    first, second, _ = zip(gamma, rho, vp, vs, strict=True)
    of_two = (c66[:2].mean() * (1 / c44[:2]).mean() - 1) / 2
    np.testing.assert_allclose(medium.backus_pair(0.5, first, second)[0], of_two)


def test_a_property_that_no_medium_holds_is_refused():
    with pytest.raises(TypeError, match="no medium holds trial"):
        check_media(OUTPUTS | {"trial": output(Average.medium)})
    with pytest.raises(TypeError, match="a medium holds qs"):
        check_media(OUTPUTS | {"qs": output(Average.thickness)})


@pytest.mark.parametrize(("average", "expected"), [(Average.thickness, 5), (Average.thickest, 7)])
def test_a_new_output_is_averaged_by_its_rule(monkeypatch, average, expected):
    monkeypatch.setitem(OUTPUTS, "trial", output(average))
    cells = distinct_cells((3, 1, 1), DIMS).assign(trial=(DIMS, [[[7.0]], [[1.0]], [[7.0]]]))
    cube = make_cube(regular_grid([1, 3, 5], [0], [0]), cells, spacing=[1, 1, 6])
    assert cube.trial.item() == expected


class Strand:
    """Three cells along one dimension, on one line. Only the first gap is a hole."""

    dims, cells_a_line, dear_to_intersect = ("cell",), 3, False

    def arrange(self, cells):
        return cells

    def window(self, geometry, tile):
        return ModelWindow((range(3),), 0.0, 10.0)

    def intersect(self, geometry, tile):
        tops = np.array([0.0, 4.0, 8.0])
        numbers, ranks = np.int32([2, 0, 1]), np.int32([0, 1, 1])
        return Intervals(np.array([0, 3]), tops, tops + 2, numbers, ranks, np.arange(3))

    def gather(self, intervals, chunks):
        return np.concatenate([np.array(chunk.variables, float) for chunk in chunks], axis=1)


def test_a_source_of_unstacked_cells_says_which_gaps_are_holes():
    plan = make_plan(regular_grid([5], [0], [0]), spacing=[1, 1, 10], holes="nearest")
    cells = distinct_cells((3,), ("cell",))
    lazy = resample(cells.chunk(2), replace(plan, source=Strand()), recipes, q_max=1e3, dtype=float)
    voxel = lazy.compute(scheduler="sync").squeeze()
    rocks = np.transpose([cells[name] for name in NAMES])
    expected = backus([(3, rocks[2]), (3, rocks[0]), (2, rocks[1])])
    np.testing.assert_allclose([voxel[name] for name in NAMES], expected)
    assert voxel.flags == Flag.hole_filled


@pytest.mark.parametrize("kind", ["a list of cells", "a table"])
def test_rows_are_no_source(kind):
    rows = xr.Dataset({"porosity": ("row", np.full(40, 0.2))})
    if kind == "a list of cells":
        positions = np.random.default_rng(0).uniform(0, 100, (3, 40))
        names = ("x", "y", "depth")
        rows = rows.assign_coords({n: ("row", at) for n, at in zip(names, positions, strict=True)})
    with pytest.raises(InputError, match=f"the input is {kind}.*no geometry to resample"):
        make_plan(rows, spacing=[10, 10, 1])
