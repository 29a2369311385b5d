"""Configurations that cover every valid pair of options, held to laws that any rock obeys."""

import itertools
import random

import numpy as np
import pytest
import xarray as xr

import petro2seis as p2s

pytestmark = pytest.mark.filterwarnings("ignore::petro2seis.InputWarning")

LOSSES = {
    "steady": [100],
    "peak": [100, {"model": "dvorkin_mavko_patchy", "patch_fluid": "all"}],
    "white": [100, {"model": "white", "patch_radius": 0.3, "patch_fluid": "all"}],
}
DISPERSION = {
    "none": "none",
    "constant_q": {"model": "constant_q", "reference_frequency": 1e4},
    "sls": {"model": "sls", "peak_frequency": 30},  # so that logs without it have its Q
    "mechanism": "mechanism",
}
OPTIONS = {
    "frame": ("soft_sand", "constant_cement", "han"),
    "mixing": ("wood", "brie", "patchy", "voigt"),
    "stress": ("none", "macbeth", "hertz"),
    "measured": ("", "vp vs rho", "vp vs", "vp"),
    "non_net": ("none", "shale", "unnamed"),
    "losses": tuple(LOSSES),
    "dispersion": tuple(DISPERSION),
    "what_if": (False, True),
    "dates": (0, 1, 2),
    "policy": ("error", "clip", "extrapolate", "mask"),
    "cube": (False, True),
}
BOUND_TOGETHER = ("mixing", "measured", "non_net", "losses", "dispersion")

WET = {"water_saturation": 1.0, "gas_saturation": 0.0, "pore_pressure": 25.0}
BEFORE = WET | {"water_saturation": 0.4, "gas_saturation": 0.05}
GASSIER = BEFORE | {"gas_saturation": 0.3}
DEPLETED = GASSIER | {"pore_pressure": 20.0}
SHALE = {"elastic": "soft_sand", "qp": 40}
SHALE["variables"] = {"porosity": 0.2, "clay": 0.45, "water_saturation": 1}
ELASTIC = ["vp", "vs", "rho"]
NET, NON_NET = {"x": [0, 1]}, {"x": 2}


def is_valid(case):
    """By the manual's table of refused combinations."""
    feeds = {"sls": "peak", "mechanism": "white"}.get(case["dispersion"])
    if feeds and (case["losses"], case["mixing"]) != (feeds, "wood"):
        return False
    return case["non_net"] != "unnamed" or bool(case["measured"])


def pairs_of(case):
    return set(itertools.combinations(sorted(case.items(), key=str), 2))


def valid_pairs():
    product = itertools.product(*(OPTIONS[name] for name in BOUND_TOGETHER))
    cores = [dict(zip(BOUND_TOGETHER, values, strict=True)) for values in product]
    bound = set().union(*(pairs_of(core) for core in cores if is_valid(core)))
    choices = sorted(((name, value) for name in OPTIONS for value in OPTIONS[name]), key=str)
    return {
        (first, second)
        for first, second in itertools.combinations(choices, 2)
        if first[0] != second[0]
        and ((first, second) in bound or not {first[0], second[0]} <= set(BOUND_TOGETHER))
    }


def draw(seed):
    """Each case is the one of many that covers the most pairs not covered yet."""
    rng, missing, cases = random.Random(seed), valid_pairs(), []
    while missing:
        fixed = dict(min(missing, key=str))
        drawn = ({n: rng.choice(values) for n, values in OPTIONS.items()} for _ in range(150))
        valid = [case | fixed for case in drawn if is_valid(case | fixed)]
        cases.append(max(valid, key=lambda case: len(pairs_of(case) & missing)))
        missing -= pairs_of(cases[-1])
    return cases


CASES = draw(13)
every_case = pytest.mark.parametrize("case", CASES, ids=lambda c: "-".join(map(str, c.values())))


def rock(case):
    grid = xr.Dataset(
        {"porosity": ("z", [0.2, 0.26]), "clay": ("z", [0.1, 0.04])},
        {"z": ("z", [2000.0, 2002], {"positive": "down"}), "y": [0.0, 10], "x": [0.0, 10, 20]},
    )
    grid["permeability"] = "x", [300.0, 200, 100]
    if case["non_net"] != "none":
        grid["NTG"] = "x", [1, 0.6, 0]
    return grid.broadcast_like(grid).transpose("z", "y", "x")


def convert(case, before, after, outputs, logs=None):
    """The two states, reached by the case's own route: a what-if, a date, or a second run."""
    if not case["what_if"] and case["dates"] < 2 and after is not before:
        return [convert(case, state, state, outputs, logs)[0] for state in (before, after)]
    grid = rock(case)
    dates = np.array(["2020-01-01", "2021-01-01"][: case["dates"]], "M8[s]")
    for name, value in before.items():
        history = [value, value if case["what_if"] else after[name]][: dates.size]
        values = xr.DataArray(history, {"time": dates}) if dates.size else value
        grid[name] = values * xr.ones_like(grid.porosity)
    sand = {"where": "rest", "elastic": case["frame"], "stress": case["stress"]}
    sand |= {"qp": LOSSES[case["losses"]], "dispersion": DISPERSION[case["dispersion"]]}
    if case["measured"]:
        names = case["measured"].split()
        grid = grid.assign({f"log_{name}": (logs[name].dims, logs[name].values) for name in names})
        sand["elastic"] = {"model": "measured", **{name: f"log_{name}" for name in names}}
    config = {
        "input": {"variables": {"temperature": 80, "confining_pressure": 50}},
        "out_of_range": case["policy"],
        "fluids": {"oil": {"gas_oil_ratio": 60}, "gas": {}, "mixing": case["mixing"]},
        "facies": {"sand": sand},
        "output": {"variables": outputs},
    }
    if case["non_net"] == "shale":
        config["facies"] = {"sand": sand | {"non_net": "shale"}, "shale": SHALE}
    if case["cube"]:
        config["cube"] = {"spacing": [10, 10, 4]}
    if case["what_if"]:
        what_if = {f"input.variables.{name}": value for name, value in after.items()}
        config["scenarios"] = {"as_is": {}, "later": what_if}
    result = p2s.convert(grid, config).compute(scheduler="synchronous")
    return [result.isel(time=n, scenario=n, missing_dims="ignore", drop=True) for n in (0, -1)]


def at_own_frequency(case):
    return case | {"dispersion": "none"} if case["dispersion"] == "constant_q" else case


def logged(case, state, outputs=(*ELASTIC, "qp")):
    """What a forward run gives in the cells, before `constant_q` takes it to another frequency."""
    forward = at_own_frequency(case) | {"measured": "", "cube": False, "what_if": False}
    return convert(forward, state, state, list(outputs))[0] if case["measured"] else None


def close(found, expected, rtol=1e-6):
    assert np.isfinite(expected).all()
    np.testing.assert_allclose(found, expected, rtol)


def test_every_valid_pair_is_covered():
    covered = set().union(*map(pairs_of, CASES))
    assert all(map(is_valid, CASES)) and covered == valid_pairs()
    sizes = [len(values) for values in OPTIONS.values()]
    every = sum(a * b for a, b in itertools.combinations(sizes, 2))
    # sls and mechanism each refuse three mixing rules and two losses; `unnamed` needs `measured`.
    assert len(covered) == every - 2 * (3 + 2) - 1


@pytest.mark.parametrize("case", [case for case in CASES if case["measured"]], ids=str)
def test_a_forward_run_fed_back_returns_its_frame(case):
    case, outputs = case | {"cube": False}, [*ELASTIC, "qp", "k_dry", "mu_dry"]
    logs = logged(case, BEFORE)
    if "vs" not in case["measured"]:
        found, _ = convert(at_own_frequency(case), BEFORE, BEFORE, outputs, logs)
        close(found.vp, logs.vp)
        return
    after = GASSIER if case["stress"] == "none" else DEPLETED
    forward = convert(case | {"measured": ""}, BEFORE, after, outputs)
    fed_back = convert(case, BEFORE, after, outputs, logs)
    has_later_state = (case["what_if"] or case["dates"] == 2) and case["non_net"] != "unnamed"
    for found, expected in list(zip(fed_back, forward, strict=True))[: 1 + has_later_state]:
        for name in outputs:
            close(found[name][NET], expected[name][NET], 2e-5)


@every_case
def test_dates_changes_and_gas(case):
    logs = logged(case, BEFORE)
    changes = ["d_vp", "d_vs", "d_rho", "d_qp"] if case["what_if"] or case["dates"] else []
    before, after = convert(case, BEFORE, GASSIER, [*ELASTIC, "qp", *changes], logs)

    for name in changes:  # no change gives no difference
        assert (before[name] == 0).all()
    assert (after.rho <= before.rho).all()  # more gas never adds density
    if case["what_if"] or case["dates"] == 2:
        assert (after.d_rho[NET] < -5).all()
    elif case["measured"]:  # each of the two runs has its own baseline
        return
    if case["non_net"] != "none":  # non-net rock does not respond
        for name in (*ELASTIC, "qp"):
            close(after[name][NON_NET], before[name][NON_NET])


@pytest.mark.parametrize("case", [case for case in CASES if case["dates"] < 2], ids=str)
def test_one_date_equals_no_date(case):
    logs, outputs = logged(case, BEFORE), [*ELASTIC, "qp"]
    none, one = (convert(case | {"dates": n}, BEFORE, DEPLETED, outputs, logs)[1] for n in (0, 1))
    for name in outputs:
        close(one[name], none[name])


@every_case
def test_vp_stays_between_its_relaxed_and_unrelaxed_limits(case):
    case = case if case["what_if"] else case | {"dates": 2}  # so that logs hold in the wet rock
    logs = logged(case, WET, ELASTIC)
    steady = "constant_q" if case["dispersion"] == "constant_q" else "none"
    limit = case | {"losses": "steady", "dispersion": steady}
    low, found, high = (
        convert(each, WET, BEFORE, ELASTIC, logs)[1].vp
        for each in (limit | {"mixing": "wood"}, case, limit | {"mixing": "voigt"})
    )
    assert (low * (1 - 1e-6) <= found).all() and (found <= high * (1 + 1e-6)).all()
