"""The rock that init writes when it has neither a well nor a water depth."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import petro2seis as p2s
from petro2seis.models import qp


def first_result(table, overrides=None):
    return p2s.convert(p2s.open_grid(table), p2s.load_config(p2s.init(table), overrides)).compute()


def test_nearly_equal_models_give_nearly_equal_results():
    tables = (pd.DataFrame({"DEPTH": 2000 + np.arange(5), "PORO": each}) for each in (0.199, 0.201))
    tighter, looser = (float(first_result(table).vp.mean()) for table in tables)
    assert 0 < tighter - looser < 30


def test_vp_rises_smoothly_with_burial_and_falls_with_porosity():
    depth, porosity = np.mgrid[500:4500:50, 0.02:0.4:0.005]
    table = pd.DataFrame({"DEPTH": depth.ravel(), "PORO": porosity.ravel()})
    vp = first_result(table).vp.values.reshape(depth.shape)
    for step in (np.diff(vp, axis=0), -np.diff(vp, axis=1)):
        assert step.min() > -5 and step.max() < 150


def test_the_loss_is_a_third_of_its_upper_bound_and_qs_is_as_in_cores():
    table = pd.DataFrame({"DEPTH": 1500, "PORO": 0.3, "SGAS": [0, 0.1, 0.5]})
    central = first_result(table)
    peak = first_result(table, {"facies.sand.qp.1.share": 1, "q_limits": [1, 1000]})
    assert peak.qp[1] < 15
    assert (1 / central.qp - 0.01).values == approx(
        (1 / peak.qp - 0.01).values / 3, rel=0.02, abs=1e-8
    )
    assert abs(central.qs / central.qp[0] - 0.67).max() < 0.28


def test_the_share_scales_the_patch_loss():
    rock = (3, 3, 37, 0.3, 0.9, 2.5, 0.05)
    assert qp.dvorkin_mavko_patchy(*rock, share=0.25) == approx(qp.dvorkin_mavko_patchy(*rock) / 4)


def test_a_log_keeps_its_own_velocities_and_the_frame_fills_their_gaps():
    log = pd.DataFrame({"DEPTH": [2000, 2001, 2002], "PHIT": 0.25, "RHOB": 2.22})
    log = log.assign(DT=[100, np.nan, 90], VS=[1.5, 1.6, 1.8])
    result = first_result(log)
    assert result.vp.values[[0, 2]] == approx([3048, 3386.67], rel=1e-5)
    assert result.vs.values[[0, 2]] == approx([1500, 1800], rel=1e-5)
    assert result.rho.values[[0, 2]] == approx(2220) and 2500 < result.vp[1] < 3800
    assert "GUESS: the units" in str(p2s.init(log))


@pytest.mark.parametrize("well", ["qsi", "volve"])
def test_mean_vp_is_within_a_tenth_at_public_wells(data, well):
    if well == "qsi":
        log = pd.read_csv(data / "well_qsi2" / "qsiwell2.csv")
        shown, measured = log[["DEPTH", "PHI", "VSH", "SW"]], log.VP
    else:
        file = data / "well_volve_15_9_19" / "15_9-19.csv"
        log = pd.read_csv(file, skiprows=[1], na_values=[-999])
        shown, measured = log[["DEPTH", "PHIT", "GR", "TEMP"]], 304_800 / log.DT
    both = pd.DataFrame({"vp": first_result(shown).vp.values, "measured": measured}).dropna()
    assert len(both) > 2500 and both.vp.mean() == approx(both.measured.mean(), rel=0.1)
