"""The paths in scenarios and sweeps, once a configuration is stored or moved."""

import pytest

import petro2seis as p2s
from petro2seis._calibrate.fitted_file import fitted_text
from petro2seis._config.resolved import resolved_text

STUDY = """
facies:
  sand: {where: rest, elastic: soft_sand, qp: 100}
  shale: {elastic: {model: constant, vp: 2900, vs: 1450}, density: 2400, qp: 80}
cube:
  spacing: [10, 10, 5]
  background: [{facies: shale, base: "layer:2"}, {facies: shale}]
"""
LAYER = "cube.background.0"


def stored_elsewhere(tmp_path, text):
    """A configuration in the folder `study`, and its stored text in another."""
    for folder in ("study", "elsewhere"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "a").write_text("")  # it runs as a plugin
    (tmp_path / "study/field.yaml").write_text(STUDY + text)
    config = p2s.load_config(tmp_path / "study/field.yaml")
    (tmp_path / "elsewhere/field.yaml").write_text(resolved_text(config))
    return config, p2s.load_config(tmp_path / "elsewhere/field.yaml")


def files(config, name):
    return set(config.scenario(name).named_files()) - {config.document.path}


@pytest.mark.parametrize("form", ["scenarios: {{other: {{{}: {}}}}}", "sweep: {{{}: [{}]}}"])
@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("input.path", "a"),
        ("Input.Path", "[a]"),
        ("input", "{path: a}"),
        ("plugins", "[a]"),
        ("cube.like", "a"),
        ("cube", "{like: a}"),
        (f"{LAYER}.base", "a"),
        (f"{LAYER}.base", "{file: a, z: up}"),
        (f"{LAYER}.file", "a"),
        (f"{LAYER}.file", "{vp: a, vs: ./a}"),
        ("cube.background", "[{facies: shale, well: a, survey: a}]"),
    ],
)
def test_a_stored_scenario_keeps_its_name_and_its_files(tmp_path, form, key, value):
    config, stored = stored_elsewhere(tmp_path, form.format(key, value))
    (name,) = config.scenarios
    assert list(stored.scenarios) == [name]
    assert files(stored, name) == {tmp_path / "study/a"}
    assert resolved_text(stored) == resolved_text(config)


@pytest.mark.parametrize(
    "override",
    [
        "facies.sand: {where: rest, elastic: stiff_sand, qp: 50}",
        "fluids: {brine: {salinity: 1000}}",
        "output: {variables: [vp]}",
        "input: {path: b}",
    ],
)
def test_a_stored_scenario_may_replace_a_section_that_has_defaults(tmp_path, override):
    config, stored = stored_elsewhere(
        tmp_path, f"input: {{path: a}}\nscenarios: {{x: {{{override}}}}}"
    )
    assert resolved_text(stored.scenario("x")) == resolved_text(config.scenario("x"))
    assert stored.input.path == (tmp_path / "study/a",)


def test_depths_and_layers_are_no_paths(tmp_path):
    sweep = f"sweep: {{{LAYER}.base: [1500 m, 'layer:3', 01_top.irap]}}"
    _, stored = stored_elsewhere(tmp_path, sweep)
    bases = {name: stored.scenario(name).cube.background[0].base for name in stored.scenarios}
    assert bases.pop("base=01_top.irap").file == tmp_path / "study/01_top.irap"
    assert bases == {"base=1500_m": 1500, "base=layer_3": "layer:3"}


def test_a_realisation_keeps_a_name_that_its_folder_has_too(tmp_path):
    _, stored = stored_elsewhere(tmp_path, "sweep: {input.path: [study/m.nc, high/m.nc]}")
    assert list(stored.scenarios) == ["study", "high"]


def test_a_fitted_configuration_in_another_folder_keeps_a_layer(tmp_path):
    config, _ = stored_elsewhere(tmp_path, "plugins: [a]")
    path = tmp_path / "elsewhere/fitted.yaml"
    path.write_text(fitted_text(config.document, path, []))
    fitted = p2s.load_config(path)
    assert fitted.cube.background[0].base == "layer:2"
    assert fitted.plugins == (tmp_path / "study/a",)
