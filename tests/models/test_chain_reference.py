"""`convert` against a plain numpy chain, for the wiring that no golden table covers."""

import numpy as np
import pytest

import petro2seis as p2s
from petro2seis.models import density, dispersion, elastic, qp, qs
from tests.models import reference as ref

GRID = ref.make_grid()
S = ref.state(GRID)
NAMES = ("vp", "vs", "rho", "qp", "qs")
LAWS = ("green", "bentley", "landro", "eberhart_phillips", "power", "hertz", "macbeth")
pytestmark = pytest.mark.filterwarnings("ignore::petro2seis.InputWarning")


def check(expected, facies, others=None, mixing="wood", variables=None, grid=GRID, **top):
    config = {
        "input": {"variables": {"confining_pressure": 50, **(variables or {})}},
        "fluids": {"oil": {"gas_oil_ratio": 64}, "gas": {}, "mixing": mixing},
        "facies": {"rock": facies, **(others or {})},
        "out_of_range": "extrapolate",
        "output": {"variables": list(NAMES[: len(expected)])},
        **top,
    }
    result = p2s.convert(grid, p2s.load_config(config)).compute(scheduler="synchronous")
    solid = 3 * expected[0] ** 2 > 4 * expected[1] ** 2
    assert solid.mean() > 0.9
    for name, values in zip(NAMES, expected, strict=False):
        values = np.where(solid, values, np.nan)
        np.testing.assert_allclose(
            result[name], np.broadcast_to(values, ref.SHAPE), 5e-7, 0, True, name
        )
    return result


def sand(pe=S.pe, s=S):
    return elastic.stiff_sand(s.k0, s.g0, s.phi, pe)


def regression(pe=S.pe):
    return ref.frame_of_regression(S, *elastic.eberhart_phillips(S.phi, S.clay, pe))


@pytest.mark.parametrize("law", LAWS)
def test_a_stress_law_on_a_frame_starts_from_the_baseline(law):
    expected = ref.saturated(S, *ref.stressed(S, law, *sand(S.pe[0]), S.pe[0]))
    result = check(expected, {"elastic": "stiff_sand", "stress": law})
    plain = check(ref.saturated(S, *sand()), {"elastic": "stiff_sand"})
    np.testing.assert_array_equal(result.rho, plain.rho)
    np.testing.assert_allclose(result.vp[0], plain.vp[0], rtol=2e-7)


@pytest.mark.parametrize("law", LAWS)
def test_a_stress_law_on_a_regression_starts_from_its_stated_pressure(law):
    kd, gd, scale = regression(15)
    assert (scale != 1).any()
    expected = ref.saturated(S, *ref.stressed(S, law, kd, gd, 15), scale)
    stress = {"model": law, "reference_pressure": 15}
    check(expected, {"elastic": "eberhart_phillips", "stress": stress})


def test_a_stress_law_leaves_a_suspension_alone():
    kd, gd = elastic.critical_porosity(S.k0, S.g0, S.phi, 0.2)
    with np.errstate(all="ignore"):
        frame = np.where(gd == 0, 0, ref.stressed(S, "power", kd, gd, S.pe[0]))
    vp, vs, rho = ref.saturated(S, *frame)
    model = {"model": "critical_porosity", "critical_porosity": 0.2}
    facies = {"elastic": model, "stress": "power", "qp": 50, "qs": 60}
    check((vp, vs, rho, 50, np.where(vs == 0, 1000, 60)), facies)


@pytest.mark.parametrize("mixing", ["voigt", "brie", "patchy"])
def test_mixing_rules_on_frames_and_regressions(mixing):
    check(ref.saturated(S, *sand(), 1, mixing), {"elastic": "stiff_sand"}, mixing=mixing)
    expected = ref.saturated(S, *regression(), mixing)
    check(expected, {"elastic": "eberhart_phillips"}, mixing=mixing)


@pytest.mark.parametrize("shear", ["greenberg_castagna", "mudrock"])
def test_vs_comes_from_the_water_saturated_vp(shear):
    vp = elastic.raymer(S.k0, S.g0, S.rho0, S.phi)
    lithologies = [1 - S.clay_solid, 0, 0, S.clay_solid]
    vs = elastic.mudrock(vp) if shear == "mudrock" else elastic.greenberg_castagna(vp, lithologies)
    expected = ref.saturated(S, *ref.frame_of_regression(S, vp, vs))
    check(expected, {"elastic": {"model": "raymer", "shear": shear}})


@pytest.mark.parametrize("fluid", ["water", "in_situ"])
def test_polynomial(fluid):
    sw = S.sw if fluid == "in_situ" else 1
    vp, vs = 5000 - 7000 * S.phi + 8 * S.pe + 200 * sw, 2900 - 4000 * S.phi - 900 * S.clay**0.5
    wet = ref.saturated(S, *ref.frame_of_regression(S, vp, vs))
    terms = {"vp": [5000, [-7000, 1], [8, 0, 0, 1], [200, 0, 0, 0, 1]]}
    terms["vs"] = [2900, [-4000, 1], {"coefficient": -900, "clay": 0.5}]
    model = {"model": "polynomial", "fluid": fluid, **terms}
    check(wet if fluid == "water" else (vp, vs, S.rho_bulk), {"elastic": model})


def test_published_saturation_has_no_gassmann_step():
    model = {"model": "koesoemadinata_mcmechan", "saturation": "published"}
    found = elastic.koesoemadinata_mcmechan(S.phi, S.clay, S.pe, S.sw, S.so, 5e5, "published")
    check((*found, S.rho_bulk), {"elastic": model}, frequency=5e5)


def test_cement_and_clay_reach_their_frames():
    frame = elastic.constant_cement(S.k0, S.g0, S.phi, k_cement=76.8, mu_cement=32)
    model = {"model": "constant_cement", "cement_mineral": "calcite"}
    check(ref.saturated(S, *frame), {"elastic": model})
    frame = elastic.xu_white(S.k0, S.g0, S.phi, S.clay_solid)
    check(ref.saturated(S, *frame), {"elastic": "xu_white"})


@pytest.mark.parametrize("name", ["kuster_toksoz", "dem", "self_consistent"])
def test_connected_and_isolated_pores(name):
    law, model = getattr(elastic, name), {"model": name, "aspect_ratio": 0.3}
    check(ref.saturated(S, *law(S.k0, S.g0, S.phi, 0.3)), {"elastic": model})
    filled = law(S.k0, S.g0, S.phi, 0.3, ref.mixed_fluid(S, "brie"))
    expected = (*ref.velocities(*filled, S.rho_bulk), S.rho_bulk)
    check(expected, {"elastic": {**model, "pores": "isolated"}}, mixing="brie")


def measured_density(with_rho):
    logged = {"rho": "LOG_RHO"} if with_rho else {}
    return (S.LOG_RHO + S.phi * (S.rhof - S.rhof[0]) if with_rho else S.rho_bulk), logged


@pytest.mark.parametrize("law", ["none", "green"])
@pytest.mark.parametrize("with_rho", [False, True])
def test_measured_vp_and_vs(with_rho, law):
    rho, logged = measured_density(with_rho)
    ksat, gd = ref.moduli(S.LOG_VP, S.LOG_VS, rho[0])
    kd, scale = ref.invert(ksat, S.k0, S.kf[0], S.phi)
    frame = (kd, gd) if law == "none" else ref.stressed(S, law, kd, gd, S.pe[0])
    model = {"model": "measured", "vp": "LOG_VP", "vs": "LOG_VS", **logged}
    result = check(ref.saturated(S, *frame, scale, rho=rho), {"elastic": model, "stress": law})
    np.testing.assert_allclose([result.vp[0], result.vs[0]], [S.LOG_VP, S.LOG_VS], rtol=2e-7)


@pytest.mark.parametrize("law", ["none", "power"])
@pytest.mark.parametrize("with_rho", [False, True])
def test_measured_vp_alone(with_rho, law):
    rho, logged = measured_density(with_rho)
    md, scale = ref.invert(1e-9 * rho[0] * S.LOG_VP**2, S.m0, S.kf[0], S.phi)
    rho_wet = rho[0] + S.phi * (S.rho[0, 0] - S.rhof[0])
    vp_wet = np.sqrt(1e9 * scale * ref.gassmann(md, S.m0, S.k[0, 0], S.phi) / rho_wet)
    vs_wet = elastic.greenberg_castagna(vp_wet, [1 - S.clay_solid, 0, 0, S.clay_solid])
    gain = (S.pe / S.pe[0]) ** (0.16 if law == "power" else 0)
    m = scale * ref.gassmann(md * gain, S.m0, S.kf, S.phi)
    expected = np.sqrt(1e9 * m / rho), vs_wet * np.sqrt(gain * rho_wet / rho), rho
    model = {"model": "measured", "vp": "LOG_VP", "vp_only": True, **logged}
    check(expected, {"elastic": model, "stress": law})


@pytest.mark.parametrize("mixing", ["brie", "patchy"])
def test_the_baseline_returns_the_measurements_under_any_mixing(mixing):
    model = {"model": "measured", "vp": "LOG_VP", "vs": "LOG_VS", "rho": "LOG_RHO"}
    frozen = GRID.isel(time=[0, 0]).assign_coords(time=GRID.time)
    check((S.LOG_VP, S.LOG_VS, S.LOG_RHO), {"elastic": model}, mixing=mixing, grid=frozen)


@pytest.mark.parametrize("corrected", [False, True])
def test_density_from_velocity_replaces_the_output_only(corrected):
    kd, gd, scale = regression()
    vp, vs, _ = ref.saturated(S, kd, gd, scale)
    seen = [v[0] for v in ref.brine_filled(S, kd, gd, scale)] if corrected else (vp, vs)
    rho = density.miller_stewart(*seen, source="both", c=1.19, d=-7.7e-5)
    rho = rho + corrected * S.phi * (S.rhof - S.rho[0, 0])
    law = {"model": "miller_stewart", "source": "both", "c": 1.19, "d": -7.7e-5}
    facies = {"elastic": "eberhart_phillips", "density": {**law, "fluid_correction": corrected}}
    check((vp, vs, rho), facies)


def patchy_loss(name, kd, gd, vp, stiff="water", rho=S.rho_bulk):
    saturation, k1, k2, *viscosities = ref.patches(S, stiff)
    if name == "shen_dvorkin":
        return qp.shen_dvorkin(vp, rho, S.k0, S.g0, saturation, k1, k2)
    rock = kd, gd, S.k0, S.phi, saturation, k1, k2
    if name == "white":
        return qp.white(*rock, *viscosities, S.permeability, 0.3, 30).inverse_qp
    return qp.dvorkin_mavko_patchy(*rock)


@pytest.mark.parametrize("stiff", ["water", "liquid"])
@pytest.mark.parametrize("name", ["dvorkin_mavko_patchy", "shen_dvorkin", "white"])
def test_patch_fluids_and_the_wet_base(name, stiff):
    """The frame enters without its scale, and shen_dvorkin takes wood's Vp under any mixing."""
    kd, gd, scale = regression()
    vp, vs, rho = ref.saturated(S, kd, gd, scale, "brie")
    loss = patchy_loss(name, kd, gd, ref.saturated(S, kd, gd, scale)[0], stiff)
    model = {"model": name, "patch_fluid": stiff}
    model |= {"patch_radius": 0.3} if name == "white" else {}
    facies = {"elastic": "eberhart_phillips", "qp": [80, model]}
    check((vp, vs, rho, *ref.limited(1 / 80 + loss, 1 / 80, vp, vs)), facies, mixing="brie")


def test_irreducible_water_and_the_vp_only_form():
    kd, gd = sand()
    vp, vs, rho = ref.saturated(S, kd, gd)
    fluids = ref.patches(S, "water")[:3]
    loss = qp.dvorkin_mavko_patchy(kd + 4 / 3 * gd, 0, S.m0, S.phi, *fluids, S.SWI)
    facies = {"elastic": "stiff_sand", "qp": {"model": "dvorkin_mavko_patchy", "vp_only": True}}
    expected = vp, vs, rho, *ref.limited(loss, 0, vp, vs)
    check(expected, facies, variables={"irreducible_water_saturation": "SWI"})


@pytest.mark.parametrize(
    "name", ["ratio", "total", "dvorkin_mavko", "koesoemadinata_mcmechan", "no_bulk_loss"]
)
def test_each_qs_model_takes_its_own_base(name):
    kd, gd, scale = regression()
    vp, vs, rho = ref.saturated(S, kd, gd, scale)
    wet = 1 / 60 + qp.li(vp)
    total = wet + patchy_loss("dvorkin_mavko_patchy", kd, gd, vp)
    model, loss = {
        "ratio": ({"model": "ratio", "value": 0.7}, wet / 0.7),
        "total": ({"model": "ratio", "value": 0.7, "base": "total"}, total / 0.7),
        "dvorkin_mavko": (name, wet / qs.dvorkin_mavko(*ref.brine_filled(S, kd, gd, scale))),
        "koesoemadinata_mcmechan": (
            name,
            total / qs.koesoemadinata_mcmechan(S.phi, S.clay, S.pe, S.sw, S.so),
        ),
        "no_bulk_loss": (name, total / (4 / 3 * (vs / vp) ** 2)),
    }[name]
    facies = {"elastic": "eberhart_phillips", "qp": [60, "li", "dvorkin_mavko_patchy"], "qs": model}
    check((vp, vs, rho, *ref.limited(total, loss, vp, vs)), facies)


def test_the_qp_regression_takes_an_offset_by_cell():
    vp, vs, rho = ref.saturated(S, *sand())
    loss = qp.koesoemadinata_mcmechan(S.phi, S.clay, S.permeability, vp, 9 - 1.6 * np.log(S.pe))
    model = {"model": "koesoemadinata_mcmechan", "offset": "9 - 1.6 * ln(effective_pressure)"}
    check((vp, vs, rho, *ref.limited(loss, loss, vp, vs)), {"elastic": "stiff_sand", "qp": model})


def test_final_velocities_get_a_frame_from_their_own_fluid_and_density():
    vp, vs, rho = S.LOG_VP, S.LOG_VS, S.LOG_RHO
    ksat, gd = ref.moduli(vp, vs, rho)
    kd, scale = ref.invert(ksat, S.k0, S.kf, S.phi)
    loss = 1 / 60 + patchy_loss("dvorkin_mavko_patchy", kd, gd, vp)
    k_wet = scale * ref.gassmann(kd, S.k0, S.k[0], S.phi)
    ratio = qs.dvorkin_mavko(*ref.velocities(k_wet, gd, rho))
    facies = {
        "elastic": {"model": "constant", "vp": "LOG_VP", "vs": "LOG_VS"},
        "density": "LOG_RHO",
    }
    facies |= {"qp": [60, "dvorkin_mavko_patchy"], "qs": "dvorkin_mavko"}
    check((vp, vs, rho, *ref.limited(loss, 1 / 60 / ratio, vp, vs)), facies)


def test_sls_scales_every_peak_loss_and_no_other():
    kd, gd = sand()
    vp, vs, rho = ref.saturated(S, kd, gd)
    layers = ref.background_loss(S, kd, gd, 9)
    peak = layers + patchy_loss("dvorkin_mavko_patchy", kd, gd, vp)
    x, k = 30 / 80, peak + np.sqrt(1 + peak**2)
    modulus = (1 + 1j * x * k) / (1 + 1j * x / k)
    stiffened = vp * np.sqrt(abs(modulus)) / np.cos(np.angle(modulus) / 2)
    share = 2 * x / (1 + x * x)
    q = ref.limited(0.01 + share * peak, 0.01 + share * layers, vp, vs)
    losses = [100, "dvorkin_mavko_patchy", {"model": "dvorkin_mavko_background", "window": 9}]
    facies = {"elastic": "stiff_sand", "qp": losses}
    check(
        (stiffened, vs, rho, *q), {**facies, "dispersion": {"model": "sls", "peak_frequency": 80}}
    )


def test_constant_q_uses_the_final_q():
    vp, vs, rho = ref.saturated(S, *sand())
    q_p, q_s = ref.limited(0.5, 1 / 6, vp, vs)
    vp, vs = (v * (30 / 1e4) ** (np.arctan(1 / q) / np.pi) for v, q in ((vp, q_p), (vs, q_s)))
    model = {"model": "constant_q", "reference_frequency": "10 kHz"}
    facies = {"elastic": "stiff_sand", "qp": 2, "qs": 6, "dispersion": model}
    check((vp, vs, rho, q_p, q_s), facies)
    check((vp, vs, rho), facies)


def test_mechanisms_give_their_own_shear_loss_and_dispersion():
    kd, gd = sand()
    vp, vs, rho = ref.saturated(S, kd, gd)
    eta, f = (S.shares * S.eta).sum(0), 2e4
    white = qp.white(kd, gd, S.k0, S.phi, *ref.patches(S, "water"), S.permeability, 0.02, f)
    biot = qp.biot(kd, gd, S.k0, S.rho0, S.phi, S.kf, S.rhof, eta, S.permeability, f)
    squirt = qp.squirt(kd, gd, S.k0, S.phi, S.kf, eta, 18, 2e-4, 1e-3, f)
    q = ref.limited(white[0] + biot[0] + squirt[0], biot[1] + squirt[1], vp, vs)
    vp, vs = dispersion.mechanism(vp, vs, white[1] * biot[2] * squirt[2], biot[3] * squirt[3])
    cracks = {"model": "squirt", "k_high": 18, "crack_porosity": 2e-4, "crack_aspect": 1e-3}
    losses = [{"model": "white", "patch_radius": 0.02}, "biot", cracks]
    facies = {"elastic": "stiff_sand", "qp": losses, "qs": "mechanism", "dispersion": "mechanism"}
    # The bulk loss must not be negative for the velocities that are written, either.
    check((vp, vs, rho, *ref.limited(1 / q[0], 1 / q[1], vp, vs)), facies, frequency=f)


SHALE = {
    "variables": {"porosity": 0.1, "clay": 0.45, "water_saturation": 1, "gas_saturation": 0},
    "elastic": "eberhart_phillips",
    "qp": 40,
    "qs": 25,
}


def shale():
    ones = np.ones(ref.SHAPE)
    rock = {"porosity": 0.1 * ones[0], "clay": 0.45 * ones[0]}
    s = ref.state(GRID, water_saturation=ones, gas_saturation=0 * ones, **rock)
    return s, ref.frame_of_regression(s, *elastic.eberhart_phillips(0.1, 0.45, s.pe))


def test_non_net_is_a_backus_average():
    kd, gd = sand()
    vp, vs, rho = ref.saturated(S, kd, gd)
    loss = 0.01 + patchy_loss("dvorkin_mavko_patchy", kd, gd, vp)
    s, frame = shale()
    layers = (vp, vs, rho, *ref.limited(loss, 0.01, vp, vs)), (*ref.saturated(s, *frame), 40, 25)
    facies = {"where": "rest", "elastic": "stiff_sand", "qp": [100, "dvorkin_mavko_patchy"]}
    expected, variables = ref.backus(S.SHARE, *layers), {"net_to_gross": "SHARE"}
    check(expected, {**facies, "non_net": "shale"}, {"shale": SHALE}, variables=variables)


CHUNKS = pytest.mark.parametrize("chunks", [{}, {"z": 1}, {"z": 5, "x": 2, "time": 1}], ids=str)


@CHUNKS
def test_the_background_loss_sees_neighbours_of_any_facies(chunks):
    (s, frame), is_sand = shale(), S.UNIT == 1
    mixed = ref.state(
        GRID, porosity=np.where(is_sand, S.phi, 0.1), clay=np.where(is_sand, S.clay, 0.45)
    )
    loss = ref.background_loss(mixed, *np.where(is_sand, sand(), frame[:2]), 9)
    vp, vs, rho = ref.saturated(S, *sand())
    in_sand = vp, vs, rho, *ref.limited(loss, loss, vp, vs)
    in_shale = np.broadcast_arrays(*ref.saturated(s, *frame), 40, 25)
    model = {"model": "dvorkin_mavko_background", "window": 9}
    facies = {"where": "UNIT == 1", "elastic": "stiff_sand", "qp": model}
    others = {"shale": {**SHALE, "where": "rest"}}
    check(np.where(is_sand, in_sand, in_shale), facies, others, grid=GRID.chunk(chunks))


@CHUNKS
def test_the_overburden_is_the_baselines_mass_whatever_density_is_written(chunks):
    load = 9.80665e-6 * ref.THICKNESS * S.rho_bulk[0]
    s = ref.state(GRID, overburden=45 + np.cumsum(load, axis=0) - load / 2)
    vp, vs, _ = ref.saturated(s, *sand(s.pe))
    variables = {"confining_pressure": {"model": "column_weight", "top_stress": 45}}
    facies = {"elastic": "stiff_sand", "density": "gardner"}
    check((vp, vs, 310 * vp**0.25), facies, variables=variables, grid=GRID.chunk(chunks))
