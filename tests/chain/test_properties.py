"""What holds for any valid input."""

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import petro2seis as p2s
from tests.chain.rocks import FIVE, WORKED, config, converted, random_grid, row

LOSSES = {"qp": [100, "dvorkin_mavko_patchy"], "qs": "dvorkin_mavko"}
TWO = {
    "facies": {
        "soft": {"codes": [1], "elastic": "soft_sand", **LOSSES},
        "stiff": {"where": "rest", "elastic": "stiff_sand", **LOSSES},
    }
}
seeds = st.integers(0, 2**32 - 1)
few = settings(max_examples=10)


def test_worked_cell():
    result = converted(row())
    for name, expected in WORKED.items():
        assert result[name].dtype == np.float32
        assert result[name].item() == pytest.approx(expected, rel=1e-7)
    assert (result.qp.item(), result.qs.item(), result.flags.item()) == (100, 100, 0)


@few
@given(seeds)
def test_results_are_within_physical_bounds(seed):
    grid = random_grid(seed)
    r = converted(grid, TWO).astype(float)
    assert all(np.isfinite(r[name]).all() for name in FIVE)
    quartz = np.sqrt(96.6e9 / 2650)
    assert (r.vp <= quartz * (1 + 1e-6)).all() and (r.vs > 0).all()
    assert (r.vp / r.vs > np.sqrt(4 / 3)).all()
    solid = 2650 * (1 - grid.porosity - grid.clay) + 2580 * grid.clay
    assert ((r.rho > solid - 1e-3) & (r.rho < solid + 1100 * grid.porosity + 1e-3)).all()
    assert ((r.qp >= 5) & (r.qp <= 100) & (r.qs <= 1000)).all()
    assert (r.qs >= 4 / 3 * (r.vs / r.vp) ** 2 * r.qp * (1 - 1e-6)).all()


@few
@given(seeds, st.integers(1, 2), st.integers(1, 4), st.integers(2, 5), st.integers(3, 6))
def test_chunking_and_dimension_order_change_nothing(seed, time, z, y, x):
    grid = random_grid(seed)
    other = grid.chunk(time=time, z=z, y=y, x=x).transpose("x", "time", "z", "y")
    result = converted(other, TWO)
    assert result.vp.dims == ("x", "time", "z", "y")
    xr.testing.assert_equal(result.transpose("time", "z", "y", "x"), converted(grid, TWO))


@few
@given(seeds, st.sampled_from(["porosity", "clay", "temperature"]), st.sampled_from([np.nan, -300]))
def test_one_bad_cell_changes_no_other(seed, name, bad):
    grid = random_grid(seed)
    expected = converted(grid, TWO)
    grid[name][1, 2, 3] = bad
    result = converted(grid, TWO, out_of_range="mask")
    for each in FIVE:
        expected[each][:, 1, 2, 3] = np.nan
        np.testing.assert_array_equal(result[each], expected[each])


@pytest.mark.parametrize("ratio", [0, 900, np.nan, -5])
def test_absent_phases_have_no_effect(ratio):
    wet = row(water_saturation=1.0, RS=float(ratio))
    strange = converted(wet, fluids={"oil": {}, "gas": {"gravity": 2.9}})
    xr.testing.assert_equal(strange, converted(wet, fluids={}))
    assert strange.vp.item() == pytest.approx(2846.50832918, rel=1e-7)
    assert strange.flags.item() == 0


def test_absent_brine_has_no_effect():
    oily = row(water_saturation=0.0, salt=[np.nan, 9e5, 1e4])
    result = converted(oily, fluids__brine__salinity="salt")
    assert len(set(result.vp.values)) == 1 and not result.flags.any()


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"output.variables": ["d_vp", "ai", "twt", "time_shift", "k_dry"]},
        {"cube": {"spacing": [10, 10, 2]}},
        {"sweep": {"frequency": [30], "facies.soft.qp": [50, 80]}, "output.statistics": "mean"},
        {"input.variables.confining_pressure": {"model": "column_weight", "top_stress": 70}},
    ],
)
def test_convert_computes_nothing_until_asked(more):
    reads = []

    def counted(block):
        reads.append(block.shape)
        return block

    grid = random_grid(0).chunk(z=2)
    for name, array in grid.data_vars.items():
        grid[name] = array.copy(data=array.data.map_blocks(counted, meta=array.data._meta))
    result = p2s.convert(grid, config(TWO | more))
    assert reads == []
    assert all(isinstance(array.data, da.Array) for array in result.data_vars.values())
    with dask.config.set(scheduler="synchronous"):
        result.compute()
    assert reads


def test_only_the_chunks_asked_for_are_converted():
    grid = row(porosity=[0.25, 0.25, 7.0, 7.0]).chunk(n=2)
    result = p2s.convert(grid, config())
    assert result.vp[:2].values == pytest.approx(WORKED["vp"])
    with pytest.raises(p2s.InputError, match="cell n = 3"):
        result.vp.compute()


def test_the_input_is_left_as_it_was():
    grid = row(water_saturation=[1.0002, 0.5], porosity=[0.2, -0.1])
    before = grid.copy(deep=True)
    converted(grid, out_of_range="clip")
    xr.testing.assert_identical(grid, before)


def test_a_dataset_of_scalars_and_one_of_separate_axes():
    assert converted(row().isel(n=0)).vp.item() == pytest.approx(WORKED["vp"])
    axes = row().isel(n=0).assign(porosity=("p", [0.1, 0.25]), water_saturation=("s", [0.3, 1, 1]))
    result = converted(axes)
    assert dict(result.vp.sizes) == {"p": 2, "s": 3}
    assert result.vp.isel(p=1, s=0).item() == pytest.approx(WORKED["vp"])
