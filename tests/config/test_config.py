"""Reading a configuration."""

import jsonschema
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

import petro2seis as p2s
from petro2seis._config.document import parse_override
from petro2seis._config.yaml_text import parse_yaml
from tests.chain.rocks import WORKED, config, converted, row
from tests.conftest import ROOT

CLEAN = """\
fluids:
  brine: {salinity: 50000}
  oil: {gas_oil_ratio: 64}
facies:
  sand:
    elastic: {model: soft_sand, coordination_number: 8.6}
    qp: 100
"""


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "field.yaml").write_bytes(text.encode(encoding))
    return p2s.load_config(tmp_path / "field.yaml")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN, "utf-16"),
        (CLEAN + "input: {variables: {temperature: 80 °C}}  # Bjørn", "cp1252"),
        (CLEAN.replace("\n", "\r\n"), "utf-8"),
        (CLEAN.upper() + "OUT_OF_RANGE: Error", "utf-8"),
        (CLEAN.replace("50000", "5e4").replace("100", "'100'"), "utf-8"),
        ("---\n" + CLEAN.replace("  sand:", "  sand:\n    <<: &shared {qp: 7}"), "utf-8"),
    ],
)
def test_a_file_as_people_save_it(tmp_path, text, encoding):
    result = p2s.convert(row(), load(tmp_path, text, encoding))
    assert (result.vp.values[0], result.qp.values[0]) == pytest.approx((WORKED["vp"], 100))


def test_all_faults_come_at_once_with_line_and_nearest_key(tmp_path):
    text = CLEAN.replace("salinity", "salinty").replace("soft_sand", "soft_snad")
    with pytest.raises(p2s.InputError) as caught:
        load(tmp_path, text + "    qp: 80\nfrequncy: 30\noutput:\n  compresion: zlib\n")
    for words in [
        "5 faults",
        "line 2, fluids.brine.salinty: unknown key 'salinty'. Did you mean 'salinity'?",
        "line 6, facies.sand.elastic.model: unknown elastic model 'soft_snad'. Did you",
        "line 8, facies.sand.qp: duplicate key; it is also on line 7",
        "line 9, frequncy: unknown key 'frequncy'. Did you mean 'frequency'?",
        "line 11, output.compresion: unknown key 'compresion'. Did you mean 'compression'?",
    ]:
        assert words in str(caught.value)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"input.variables.porosity": 25}, "impossible.*`25 %`"),
        ({"input.variables.pore_pressure": 3e7}, "in Pa"),
        ({"input.variables.porosty": 0.2}, "Did you mean 'porosity'"),
        ({"input.variables.temperature": "80 psi"}, "'psi'.*degC"),
        ({"input.variables.clay": "1 / 0"}, "impossible"),
        ({"input.variables.clay": "0,1"}, "decimals with a point"),
        ({"input.variables.clay": "porosity ^ 2"}, r"write \*\*"),
        ({"facies.sand.where": "rest", "facies.snad.elastic": "han"}, "no facies 'snad'.*'sand'"),
        ({"facies.sand.elastik": None}, "no 'elastik' to remove"),
        ({"scenarios": {"a": {"fluids": {"mixing": "voigt"}}}}, "fluids.oil would be lost"),
        ({"scenarios.a.frequency": 9, "sweep.frequency": [1, 2]}, "would undo it"),
        ({"output.path": "cube.sgy"}, "export"),
        ({"minerals.quartz.density": 2.65}, "g/cm3"),
        ({"minerals.quartz.bulk_modulus": 36.6e9}, "in Pa"),
        ({"minerals.quarz.density": 2650}, "is new.*'quartz'"),
        ({"fluids.brine.salinity": 0.05}, "write 50000"),
        ({"fluids.oil": "gas"}, "unknown fluids model 'gas'"),
        ({"fluids.oil": {"api": 30, "reference_density": 860}}, "Keep one"),
        ({"q_limits": [100, 5]}, "least, greatest"),
        ({"frequency": 0}, "greater than 0"),
        ({"output.variables": ["vpp"]}, "Did you mean 'vp'"),
        ({"facies.sand.qp": None}, "'qp' is missing"),
        ({"facies.sand.qp": 0.02}, "at least 1"),
        ({"facies.sand.non_net": "shale"}, "no facies 'shale'"),
        ({"facies.sand.codes": ["9-5"]}, "backwards"),
        ({"facies.shale": {"elastic": "han"}}, "none selects"),
        ({"facies.sand.elastic": "patchy_cement"}, "needs 'cemented_fraction'"),
        ({"facies.sand.stress": {"model": "landro", "lp": 0.1}}, "all of lp"),
        ({"facies.sand.density": {"model": "miller_stewart", "source": "both"}}, "needs 'c'"),
        ({"facies.sand.qp": "koesoemadinata_mcmechan"}, "needs 'offset'"),
        ({"facies.sand.qp": ["dvorkin_mavko_patchy", "shen_dvorkin"]}, "twice"),
        ({"facies.sand.qp": ["li", "waters"]}, "twice"),
        ({"facies.sand.qs": "mechanism"}, "lists neither"),
        ({"facies.sand.dispersion": "mechanism"}, "needs white, biot or squirt"),
        ({"facies.sand.dispersion": {"model": "sls", "peak_frequency": 9}}, "needs a peak loss"),
        (
            {
                "facies.sand.qp": "dvorkin_mavko_patchy",
                "facies.sand.dispersion": {"model": "sls", "peak_frequency": 9},
                "fluids.mixing": "patchy",
            },
            "twice. Use `mixing: wood`",
        ),
        (
            {
                "facies.sand.elastic": "koesoemadinata_mcmechan",
                "facies.sand.dispersion": {"model": "constant_q", "reference_frequency": 1e6},
            },
            "own frequency term",
        ),
        (
            {
                "facies.sand.elastic": {"model": "constant", "vp": 3000, "vs": 1500},
                "facies.sand.stress": "green",
            },
            "final velocities",
        ),
        ({"scenarios": {"a": {"facies.sand.elastic.frction": 1}}}, "scenarios.a.*'friction'"),
        ({"scenarios": {"../a": {}}}, "file names"),
        ({"sweep": {"frequency": 3}}, "list of values"),
    ],
)
def test_refusals(settings, words):
    with pytest.raises(p2s.InputError, match=words):
        config(settings)


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (BOMB, "aliases"),
        ("a: &a [*a]", "aliases"),
        ("a: " + "[" * 5000, "deep"),
        ("a:\n\tb: 1", "line 2.*tabs"),
        ("", "not a configuration"),
        (CLEAN + "input: {variables: {clay: where(porosity > 0.2, 0.1, 0.2)}}", "in quotes"),
    ],
    ids=range(6),
)
def test_bad_yaml(tmp_path, text, words):
    with pytest.raises(p2s.InputError, match=words):
        load(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').getcwd()",
        "porosity.__class__",
        "(lambda: 1)()",
        "[x for x in (1, 2)]",
        "9 ** 9 ** 9 ** 9",
        "(" * 1500 + "1" + ")" * 1500,
        "-" * 3000 + "1",
        "1 + " * 10**5 + "1",
    ],
    ids=range(8),
)
def test_expressions_are_only_arithmetic_of_a_sane_size(text):
    with pytest.raises(p2s.InputError):
        converted(row(), input__variables__clay=text)


KEYS = ["input", "input.dates", "input.variables.clay", "fluids", "fluids.oil", "fluids.oil.api",
        "minerals", "minerals.clay", "facies", "facies.sand", "facies.sand.codes", "cube", "sweep",
        "facies.sand.where", "facies.sand.minerals", "facies.sand.elastic", "facies.sand.qp",
        "facies.sand.stress", "scenarios", "output.variables", "q_limits",
        "uncertainty"]  # fmt: skip
WORDS = st.sampled_from(["model", "from", "by", "values", "along", "points", "units", "rest",
                         "vp", "polynomial", "raymer", "shear", "depth", "a.b", "", "1-2",
                         "1 m"])  # fmt: skip
ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | WORDS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=6,
)


@settings(max_examples=400)
@given(st.sampled_from(KEYS), ANYTHING)
def test_any_content_gives_a_configuration_or_a_message(key, value):
    try:
        assert config({key: value}).faults == ()
    except p2s.InputError as error:
        assert str(error)


def test_the_stored_configuration_gives_the_same_result(tmp_path):
    settings = {
        "facies.sand.elastic": {"model": "raymer", "shear": "mudrock"},
        "facies.sand.stress": {"model": "green", "reference_pressure": "200 bar"},
        "facies.sand.qp": [80, "dvorkin_mavko_patchy"],
        "facies.sand.fluids.oil": {"reference_density": 850},
        "input.variables.clay": {"along": "porosity", "points": [[0, 0.3], [0.4, 1e-5]]},
        "minerals.clay.shear_modulus": 9,
        "sweep": {"fluids.brine.salinity": [1e4, 9e4]},
    }
    first = converted(row(), settings)
    again = p2s.convert(row(), load(tmp_path, first.attrs["config"])).compute()
    xr.testing.assert_equal(again, first)
    assert YAML(typ="safe").load(first.attrs["config"])["fluids"]["gas"]["gravity"] == 0.65


def test_the_schema_takes_the_examples_and_finds_a_misspelling():
    validator = jsonschema.Draft7Validator(p2s.schema())
    validator.check_schema(p2s.schema())
    for path in [*(ROOT / "configs").glob("*.yaml"), ROOT / "tests/golden/norne.yaml"]:
        validator.validate(parse_yaml(path.read_text(), path.name)[0])
    for right, wrong in [
        ("soft_sand", "soft_snad"),
        ("coordination_", "cordination_"),
        ("qp", "q"),
    ]:
        assert not validator.is_valid(YAML(typ="safe").load(CLEAN.replace(right, wrong)))
    assert validator.is_valid(YAML(typ="safe").load(CLEAN))


def test_a_configuration_displays_as_its_yaml_with_the_overrides(tmp_path):
    loaded = load(tmp_path, CLEAN + "# Q < 200\n")
    changed = p2s.load_config(loaded, {"facies.sand.qp": 80})
    title, _, text = repr(changed).partition("\n")
    assert title.endswith("field.yaml")
    assert text == CLEAN.replace("100", "80") + "# Q < 200"
    assert "# Q &lt; 200" in changed._repr_html_()
    data = YAML(typ="safe").load(CLEAN)
    assert YAML(typ="safe").load(repr(p2s.load_config(data))) == data


@pytest.mark.parametrize("name", ["well", "survey"])
def test_a_well_that_is_set_is_sought_in_the_working_directory_first(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    key = f"cube.background.1.{name}"
    assert parse_override(f"{key}=w.las") == (key, "w.las")  # so, from the configuration's folder
    (tmp_path / "w.las").touch()
    assert parse_override(f"{key}=w.las") == (key, str(tmp_path / "w.las"))
