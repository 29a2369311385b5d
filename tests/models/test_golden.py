"""Every model against its reference table, through the public ufuncs."""

import numpy as np
import pytest

from petro2seis._engine.graph import calls
from petro2seis._engine.program import Program
from petro2seis.models import density, dispersion, elastic, fluids, minerals, mixing, qp, qs, stress
from petro2seis.models._batzle_wang import salinity_of
from petro2seis.models._declaration import REGISTRY
from petro2seis.models._spheroids import shape_factors, spheroid
from tests.models.tables import GOLDEN, assert_matches, read

# Columns whose argument is not simply their name without its unit.
ARGUMENTS = {
    "k0": "k_mineral", "g0": "mu_mineral", "rho0": "rho_mineral", "g_dry": "mu_dry",
    "g_cement": "mu_cement", "phi_c": "critical_porosity", "coordination": "coordination_number",
    "aspect": "aspect_ratio", "pe": "effective_pressure", "pe0": "reference_pressure",
    "sw": "water_saturation", "so": "oil_saturation", "sg": "gas_saturation", "k_w": "k_brine",
    "k_o": "k_oil", "k_g": "k_gas", "k_sat": "k_saturated", "gor": "gas_oil_ratio",
    "vp0_dry": "vp_dry", "vs0_dry": "vs_dry", "sw_irr": "irreducible_water_saturation",
    "dz": "thickness",
}  # fmt: skip
UNITS = r"_(GPa|per_MPa2?|MPa|kg_m3|m_s|s_m|C|cP|mD|Hz|L_L|m)$"
PATCHES = {"sw": "stiff_saturation", "k_w": "k_stiff", "k_hc": "k_soft"}
VISCOSITIES = {"viscosity_w": "viscosity_stiff", "viscosity_hc": "viscosity_soft"}
TOLERANCES = {"elastic_dem": 1e-4, "elastic_self_consistent": 1e-4, "fluids_co2": 1e-3}


def table(name):
    found = read(name)
    found.columns = found.columns.str.replace(UNITS, "", regex=True)
    return found


def run(model, inputs, renamed=None, **fixed):
    """The results, one row each. Rows of the table that share their options make one call."""
    inputs = inputs.rename(columns={**ARGUMENTS, **(renamed or {})})
    options = [name for name in inputs if name in model.default_options]
    results = np.empty((len(model.returns), len(inputs)))
    for _, rows in inputs.groupby(options or np.zeros(len(inputs))):
        arguments = {n: rows[n].tolist()[0] if n in options else rows[n].to_numpy() for n in rows}
        results[:, rows.index] = model(**arguments, **fixed)
    return results


# Tables that hold the arguments and then the results: (model, renamed columns, fixed arguments).
PLAIN = {
    **{
        f"{stage}_{name}": (REGISTRY[stage][name],)
        for stage, names in {
            "fluids": "dead_oil live_oil co2",
            "mixing": "wood voigt brie patchy",
            "elastic": "hertz_mindlin soft_sand stiff_sand contact_cement constant_cement "
            "patchy_cement critical_porosity krief shen_dvorkin kuster_toksoz dem self_consistent "
            "xu_white han eberhart_phillips wyllie raymer",
            "stress": "green landro eberhart_phillips power hertz",
            "density": "mass_balance koesoemadinata_mcmechan gardner lindseth miller_stewart",
            "qp": "koesoemadinata_mcmechan li waters",
            "qs": "dvorkin_mavko koesoemadinata_mcmechan no_bulk_loss",
        }.items()
        for name in names.split()
    },
    "fluids_gas": (fluids.gas, {"gas_gravity": "gravity"}),
    "gassmann": (elastic.gassmann,),
    "gassmann_inverse": (elastic.gassmann_inverse,),
    "fluid_substitution": (elastic.fluid_substitution,),
    "elastic_mudrock": (elastic.mudrock, {"vp_wet": "vp"}),
    "elastic_koesoemadinata_mcmechan": (
        elastic.koesoemadinata_mcmechan,
        {},
        {"saturation": "published"},
    ),
    "stress_landro_relative": (stress.landro,),
    "qp_dvorkin_mavko_patchy": (qp.dvorkin_mavko_patchy, PATCHES),
    "q_limits": (qs.q_limits,),
    "dispersion_sls": (dispersion.sls, {"v_low": "vp", "inverse_q_peak": "peak_loss"}),
    "overburden_from_density": (stress.column_weight, {}, {"top_stress": 40}),
}


@pytest.mark.parametrize("name", PLAIN)
def test_table(name):
    model, renamed, fixed = (*PLAIN[name], {}, {})[:3]
    rows, count = table(name), len(model.returns)
    found = run(model, rows.iloc[:, :-count], renamed, **fixed)
    assert_matches(found, rows.iloc[:, -count:].T, TOLERANCES.get(name, 1e-7))


@pytest.mark.parametrize("name", minerals.__all__)
def test_minerals(name):
    every = table(f"minerals_{name}")
    for bound, rows in every.groupby("bound") if "bound" in every else [(None, every)]:
        each = [[rows[f"{letter}{n}"].to_numpy() for n in (1, 2, 3)] for letter in "fkg"]
        options = {"bound": bound} if bound else {}
        k, mu, rho = getattr(minerals, name)(*each, [2650, 2580, 2710], **options)
        assert_matches([k, mu], [rows.k, rows.g])
        assert_matches(rho, 2650 * rows.f1 + 2580 * rows.f2 + 2710 * rows.f3)


def test_brine():
    rows = table("fluids_brine")
    rows["salinity"] *= 1e6
    assert_matches(run(fluids.brine, rows.iloc[:, :3]), rows.iloc[:, 3:].T)


def test_dissolved_co2():
    rows = table("fluids_co2_brine")
    t, fraction = rows.temperature.to_numpy(), rows.co2_mass_fraction.to_numpy()
    salinity = salinity_of(rows.rho_brine.to_numpy(), t, 10)
    k, rho, _ = fluids.brine(t, 10, salinity, fraction)
    assert_matches(rho, rows.rho)
    assert_matches(k, fluids.brine(t, 10, salinity).bulk_modulus, 1e-14)


def test_mixture():
    rows = table("fluids_gas_mixture")
    assert_matches(run(fluids.mixture, rows.iloc[:, :-2])[:2], [rows.k, rows.rho], 1e-3)


def test_water_and_steam():
    for phase, rows in table("fluids_water_steam").groupby("phase"):
        model = fluids.water if phase == "liquid" else fluids.steam
        found = model(rows.temperature.to_numpy(), rows.pore_pressure.to_numpy())
        assert_matches(found[:2], [rows.k, rows.rho], 1e-3)


def test_han_batzle():
    rows = table("fluids_han_batzle")
    assert_matches(run(fluids.han_batzle, rows.iloc[:, :-3])[:2], [rows.k, rows.rho])


def test_t_matrix():
    rows = table("elastic_t_matrix").drop(columns="share1")
    rows["tau_s"] *= 1e3
    names = """k0 g0 rho0 k_fluid rho_fluid porosity aspect flat_aspect_ratio crack_aspect_ratio
        flat_share crack_share connected_share frequency permeability viscosity_fluid
        relaxation_time""".split()  # noqa: SIM905
    inputs = rows.iloc[:, :-4].set_axis(names, axis=1)
    assert_matches(run(elastic.t_matrix, inputs), [rows.vp, rows.vs])
    losses = run(qp.t_matrix, inputs.drop(columns="rho_fluid"))
    assert_matches(losses, [rows.inverse_qp, rows.inverse_qs])


def test_shape_factors():
    for row in table("shape_factors").itertuples():
        r = row.gm / (row.km + 4 / 3 * row.gm)
        found = compiled_factors(row.aspect, r, row.ki / row.km, row.gi / row.gm)
        assert_matches(found, [row.p, row.q])


def compiled_factors(aspect, *args):
    p, q = calls(shape_factors, 2, calls(spheroid, 2, aspect), *args)
    return np.concatenate([*Program({"p": p, "q": q}).evaluate({}, 1).values()])


def test_fitted_velocity_ratio():
    rows = table("elastic_koesoemadinata_mcmechan_vpvs")
    model = elastic.koesoemadinata_mcmechan
    vp, vs = run(model, rows.iloc[:, :-1], saturation="published", shear="ratio")
    assert_matches(vp / vs, rows.vp_vs)


def test_greenberg_castagna():
    rows = table("elastic_greenberg_castagna")
    found = elastic.greenberg_castagna(rows.vp_wet.to_numpy(), list(rows.iloc[:, 1:5].to_numpy().T))
    assert_matches(found, rows.vs_wet)


def test_polynomial():
    rows = table("elastic_polynomial")
    terms = [[5500], [-7000, 1], [1500, 2], [-1800, 0, 0.5], [8, 0, 0, 1]]
    vp, _ = run(elastic.polynomial, rows.iloc[:, :-1], vp=terms, vs=[[1000]])
    assert_matches(vp, rows.vp)


@pytest.mark.parametrize("name", ["bentley", "macbeth"])
def test_stress_law_on_moduli(name):
    rows = table(f"stress_{name}")
    rho = 1e-9 * (rows.pop("rho_dry").to_numpy() if "rho_dry" in rows else 2120)
    mu = rho * rows.vs0_dry.to_numpy() ** 2
    k = rho * rows.vp0_dry.to_numpy() ** 2 - 4 / 3 * mu
    k, mu = run(getattr(stress, name), rows.iloc[:, 2:-2], k_dry=k, mu_dry=mu)
    assert_matches(np.sqrt([(k + 4 / 3 * mu) / rho, mu / rho]), [rows.vp_dry, rows.vs_dry])


@pytest.mark.parametrize("window", [5, 20])
def test_background_loss(window):
    rows = table("qp_dvorkin_mavko_background")
    renamed, fixed = {"m_dry": "k_dry", "m0": "k_mineral"}, {"mu_dry": 0, "mu_mineral": 0}
    (found,) = run(qp.dvorkin_mavko_background, rows.iloc[:, :5], renamed, **fixed, window=window)
    assert_matches(found, rows[f"inverse_qp_window_{window}m"])


def test_shen_dvorkin_loss():
    rows = table("qp_shen_dvorkin")
    (found,) = run(qp.shen_dvorkin, rows.iloc[:, :8], {**PATCHES, "m0": "k_mineral"}, mu_mineral=0)
    assert_matches(found, rows.inverse_qp)


def gassmann(rows, k_fluid):
    b = 1 - rows.k_dry / rows.k0
    k = rows.k_dry + b**2 / (rows.porosity / k_fluid + (b - rows.porosity) / rows.k0)
    return (k + 4 / 3 * rows.g_dry).to_numpy()


def speed_ratio(real, loss, relaxed):
    modulus = np.asarray(real * (1 + 1j * loss))
    return np.sqrt(abs(modulus) / np.asarray(relaxed)) / np.cos(np.angle(modulus) / 2)


def test_white():
    rows = table("qp_white")
    loss, ratio = run(qp.white, rows.iloc[:, :-3], {**PATCHES, **VISCOSITIES})
    relaxed = gassmann(rows, 1 / (rows.sw / rows.k_w + (1 - rows.sw) / rows.k_hc))
    assert_matches(loss, rows.inverse_qp)
    assert_matches(ratio, speed_ratio(rows.k_real + 4 / 3 * rows.g_dry, rows.inverse_qp, relaxed))


def test_biot():
    rows = table("qp_biot")
    found = run(qp.biot, rows.iloc[:, :-4], {"viscosity": "viscosity_fluid"})
    rho = ((1 - rows.porosity) * rows.rho0 + rows.porosity * rows.rho_fluid).to_numpy()
    found[2:] *= np.sqrt(1e9 / rho * [gassmann(rows, rows.k_fluid), rows.g_dry])
    assert_matches(found, rows.iloc[:, -4:].T)


def test_squirt():
    rows = table("qp_squirt")
    found = run(qp.squirt, rows.iloc[:, :-4], {"viscosity": "viscosity_fluid"})
    assert_matches(found[:2], [rows.inverse_qp, rows.inverse_qs])
    assert_matches(found[2], speed_ratio(rows.m_real, found[0], gassmann(rows, rows.k_fluid)))
    assert_matches(found[3], speed_ratio(rows.g_real, found[1], rows.g_dry))


def test_constant_q():
    rows = table("dispersion_constant_q")
    v, q = rows.v_ref.to_numpy(), (1 / rows.inverse_q).to_numpy()
    found = run(dispersion.constant_q, rows.iloc[:, 2:4], vp=v, vs=v / 2, qp=q, qs=q)
    assert_matches(found, [rows.v, rows.v / 2])


def test_every_model_with_an_equation_has_a_table():
    plain = {"constant", "ratio", "velocity_power", "mechanism", "measured", "condensate"}
    # The first is held to rock-physics-open itself, and the second has one table for two stages.
    plain |= {"patchy_cement_weighted", "t_matrix"}
    plain |= {"mixture", "water", "steam"}  # in fluids_gas_mixture and fluids_water_steam
    for module in (minerals, fluids, mixing, elastic, stress, density, qp, qs, dispersion):
        for model in (getattr(module, name) for name in set(module.__all__) - plain):
            listed = any(model is entry[0] for entry in PLAIN.values())
            assert listed or (GOLDEN / f"{model.stage}_{model.name}.csv").is_file()
