"""What holds for every registered model, so that a new one is covered unasked."""

import pickle
import platform
import pydoc
import re
import warnings

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr

from petro2seis import models
from petro2seis._base.errors import InputError, InputWarning
from petro2seis._base.quantities import QUANTITIES
from petro2seis._engine.graph import source
from petro2seis._engine.llvm import INTERPRETED
from petro2seis._engine.llvm_loops import optimised_code
from petro2seis._engine.loops import cell_loop, pattern
from petro2seis.models._declaration import Choice, Number
from tests.models.examples import MODELS, cells, each, results, typical, variants


def over(chosen):
    return pytest.mark.parametrize("model", chosen, ids=lambda model: model.title)


LOCAL = [model for model in MODELS if "column" not in model.traits]
# These iterate or look up, cell by cell.
NOT_CLOSED = {
    "fluids.co2",
    "fluids.mixture",
    "fluids.steam",
    "fluids.water",
    "elastic.dem",
    "elastic.self_consistent",
}
NOT_CLOSED |= {"qp.white", "qp.biot", "qp.squirt"}


def refuse_to_compute(*args, **kwargs):
    raise AssertionError("computed before being asked")


@over(MODELS)
def test_scalars_arrays_xarray_and_dask_agree(model):
    arguments = cells(model, (5, 3))
    expected = results(model, arguments)
    assert all(type(r) is np.ndarray and r.shape == (5, 3) for r in expected)
    assert np.isfinite(expected).all()

    scalars = results(model, each(lambda a: float(a[3, 1]), arguments))
    assert all(isinstance(r, float) for r in scalars)
    if "column" not in model.traits:
        np.testing.assert_allclose(scalars, np.array(expected)[:, 3, 1], rtol=1e-13)

    chunked = each(lambda a: da.from_array(a, (2, 2)), arguments)
    with dask.config.set(scheduler=refuse_to_compute):
        lazy = results(model, chunked)
        labelled = results(model, each(lambda a: xr.DataArray(a, dims=("z", "x")), chunked))
    assert all(isinstance(r, da.Array) for r in lazy)
    assert [(r.name, r.dims) for r in labelled] == [(name, ("z", "x")) for name in model.returns]
    for found in dask.compute(lazy, labelled, scheduler="synchronous"):
        np.testing.assert_allclose(found, expected, rtol=1e-13)


@pytest.mark.skipif(INTERPRETED, reason="there are no vector lanes")
@over(LOCAL)
def test_each_cell_gets_its_own_parameters(model):
    """Vector lanes and block edges mix nothing up: a cell's place makes no difference."""
    arguments, order = cells(model, 1100), np.random.default_rng(1).permutation(1100)
    found = np.array(results(model, arguments))
    shuffled = results(model, each(lambda a: a[order], arguments))
    np.testing.assert_allclose(shuffled, found[:, order], rtol=1e-13)
    assert len(np.unique(found[0])) > 1000


@over(MODELS)
def test_every_option_is_finite_and_matters(model):
    arguments = cells(model, 4)
    arguments = {name: v for name, v in arguments.items() if model.defaults[name] is not None}
    if "cap_gor" in model.parameters:
        arguments["gas_oil_ratio"] *= 3.5
    default, *others = (results(model, arguments, **options) for options in variants(model))
    for other in others:
        assert np.isfinite(other).all()
        assert not np.allclose(other, default, rtol=1e-6, atol=0)


def spoil(value, bad):
    if isinstance(value, tuple):
        return (spoil(value[0], bad), *value[1:])
    return np.where(np.arange(9) == 4, bad, value)


@over(LOCAL)
def test_a_missing_or_impossible_value_spoils_its_own_cell_only(model):
    arguments = cells(model, 9)
    expected = np.array(results(model, arguments))
    for name in set(arguments) - model.unused({**model.default_options, **arguments}):
        kind = model.parameters.get(name) or QUANTITIES[name]
        low, high = getattr(kind, "possible", (-np.inf, np.inf))
        impossible = [edge for edge in (low - 0.01, high + 0.01) if np.isfinite(edge)]
        left_out = model.defaults[name] is None  # NaN then asks for the model's own value
        for bad in impossible + [np.nan] * (not left_out):
            found = np.array(results(model, {**arguments, name: spoil(arguments[name], bad)}))
            # A mineral's moduli and density are mixed apart, and so is brine's viscosity.
            spoilt = np.isnan(found[:, 4])
            assert spoilt.any() if model.stage == "minerals" else spoilt[:2].all(), (name, bad)
            np.testing.assert_array_equal(np.delete(found, 4, 1), np.delete(expected, 4, 1))


@over(MODELS)
def test_declaration_is_whole(model):
    assert model.description and model.source
    assert getattr(getattr(models, model.stage), model.name) is model
    assert model.name in getattr(models, model.stage).__all__
    assert pickle.loads(pickle.dumps(model)) is model
    for name, value in typical(model).items():
        if isinstance(parameter := model.parameters.get(name), Number):
            assert parameter.possible[0] <= value <= parameter.possible[1]
    for name, parameter in model.parameters.items():
        assert parameter.text
        assert not isinstance(parameter, Choice) or model.defaults[name] in parameter.values


def machine_code(model):
    """The optimised LLVM text of the loop that the ufunc runs."""
    keys = iter(range(1000))
    arguments = each(lambda _: source(next(keys)), typical(model))
    nodes = model.nodes({**arguments, **model.default_options})[: len(model.returns)]
    cells = cell_loop(model.function, pattern(nodes[0].args), tuple(node.index for node in nodes))
    return optimised_code(cells, f"loop_of_{model.title}")


@pytest.mark.skipif(INTERPRETED, reason="nothing is compiled")
@over(LOCAL)
def test_loops_call_no_libm_and_closed_forms_vectorise(model):
    text = machine_code(model)
    libm = r"call .*@(?:llvm\.|numba_)?(?:a?(?:sin|cos|tan)h?|atan2|exp\w*|log\w*|pow|cbrt|hypot)\b"
    assert not re.findall(libm, text)
    if model.title not in NOT_CLOSED and platform.machine() in ("x86_64", "AMD64"):
        assert re.search(r"store <\d+ x double>", text)


def test_a_column_model_never_guesses_the_vertical():
    rho = xr.DataArray(np.full((2, 3), 2000.0), dims=("time", "z"))
    for axis in ({}, {"axis": "depth"}, {"axis": 2}):
        with pytest.raises(InputError, match="vertical axis: give axis= one of 'time', 'z'"):
            models.stress.column_weight(10, rho, 0, **axis)
    expected = 9.80665e-6 * 2000 * np.array([[5, 15, 25]] * 2)
    np.testing.assert_allclose(models.stress.column_weight(10, rho, 0, axis="z"), expected)
    lazy = models.stress.column_weight(10, rho.chunk(z=1).data, 0, axis=-1)
    np.testing.assert_allclose(lazy, expected)


def test_wrong_calls_say_what_is_wrong():
    with pytest.raises(InputError, match="Did you mean 'sandstone'"):
        models.density.gardner(3000, lithology="sandston")
    with pytest.raises(InputError, match="one of each property a mineral"):
        models.minerals.voigt([0.5, 0.5], [36, 21], [45], [2650, 2580])
    with pytest.raises(InputError, match="four"):
        models.elastic.greenberg_castagna(3500, [0.8, 0.2])
    with pytest.raises(InputError, match="needs vs"):
        models.density.miller_stewart(3500, source="vs")
    with pytest.raises(InputError, match="all of lp, mp, ls, ms, or none"):
        models.stress.landro(3500, 2200, 20, 30, lp=0.004)
    with pytest.raises(InputError, match="at most 5"):
        models.elastic.polynomial([[1, 0, 0, 0, 0, 0]], [[1]])


def test_a_stated_unit_is_converted_or_refused():
    def labelled(value, unit):
        return xr.DataArray([value], attrs={"units": unit})

    with pytest.warns(InputWarning, match="converted from (bar to MPa|degF to degC)"):
        brine = models.fluids.brine(labelled(176, "degF"), labelled(300, "bar"))
    np.testing.assert_allclose(brine.density, 1019.78662)
    with warnings.catch_warnings(action="error"):  # one model's results suit the next
        models.density.mass_balance(labelled(0.2, "1"), 2650, brine.density)
        models.qs.q_limits(models.qp.li(labelled(3000, "m s-1")), 0.01, 3000, 1500)
    with pytest.raises(InputError, match="fluids.brine: pore_pressure: the unit 'm'"):
        models.fluids.brine(80, labelled(30, "m"))


def test_help_gives_the_units_of_arguments_and_results():
    text = pydoc.render_doc(models.fluids.brine)
    assert "pore_pressure : MPa" in text and "salinity : ppm" in text and "viscosity : cP" in text


def test_a_loss_is_not_taken_for_a_q():
    assert np.isnan([models.qp.constant(0.02), models.qs.constant(0.02)]).all()


def test_masked_integer_and_empty_arrays():
    found = models.density.gardner(np.ma.masked_equal([4096, -999], -999))
    np.testing.assert_allclose(found, [310 * 8, np.nan])
    assert models.density.gardner(np.empty((0, 3))).shape == (0, 3)
