import warnings
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

from petro2seis import InputWarning
from petro2seis._calibrate.fitted_file import fitted_text
from petro2seis._config.config import read_config
from petro2seis._config.document import Document
from petro2seis._config.edit import rewritten

TEXT = """\
# one
fluids:
    brine:            # two
    oil: {api: 32,
          gas_gravity: 0.6}  # three
facies:
    sand: &sand
        elastic: &frame   # four
            model: soft_sand
            friction: &slip 0.5  # five

        # six
        qp:
        - 100             # seven
        - model: white
          patch_radius: *slip
    silt:
        <<: *sand         # eight
        qs: "ratio"
    clay: {elastic: *frame, qp: [*slip, 3]}
# nine"""
COMMENTS = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
KEYS = [
    "fluids.brine.salinity",
    "fluids.oil.api",
    "fluids.oil.gas_oil_ratio",
    "facies.sand.elastic.friction",
    "facies.sand.elastic.critical_porosity",
    "facies.sand.qp.0",
    "facies.sand.qp.1.patch_radius",
    "facies.sand.density.a",
    "facies.silt.elastic.friction",
    "facies.silt.qs.value",
    "facies.clay.elastic.friction",
    "facies.clay.qp.0",
    "minerals.clay.density",
]
VALUES = st.floats(-1e20, 1e20) | st.sampled_from(
    ["max(a, 2) # b", "1e3", 'q"\\\n', "(-2) * x", "null"]
)


def document(text, folder=Path()):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "field.yaml").write_text(text)
    return Document.from_file(folder / "field.yaml")


@settings(max_examples=25, phases=[Phase.generate])
@given(st.dictionaries(st.sampled_from(KEYS), VALUES, min_size=1, max_size=3))
def test_any_change_keeps_every_comment_and_every_other_value(changes):
    original = Document.from_data(YAML(typ="safe").load(TEXT))
    wanted = original.overridden(changes, "").data
    text = rewritten(TEXT, wanted)
    assert YAML(typ="safe").load(text) == wanted
    assert all(f"# {word}" in text for word in COMMENTS)


@pytest.mark.parametrize(
    "changes",
    [
        {"fluids.oil": None},
        {"fluids.oil.api": None},
        {"facies.silt.qs": None},
        {"facies.sand.qp": 80},
        {"facies.clay.elastic": "han"},
    ],
)
def test_keys_can_be_removed_and_replaced(changes):
    wanted = document(TEXT).overridden(changes, "").data
    with warnings.catch_warnings(action="error"):
        text = rewritten(TEXT, wanted)
    assert YAML(typ="safe").load(text) == wanted
    assert "# eight" in text


def test_a_layout_that_cannot_be_kept_costs_a_warning_and_no_value():
    wanted = document(TEXT).overridden({"facies.sand.elastic": "han"}, "").data  # holds an anchor
    with pytest.warns(InputWarning, match="without its comments"):
        assert YAML(typ="safe").load(rewritten(TEXT, wanted)) == wanted


def test_paths_lead_to_the_same_files_from_another_folder(folder):
    text = """\
input: {path: [a.nc, /data/b.nc]}
facies: {shale: {elastic: soft_sand, qp: 80}}
cube:
  like: ../like.nc
  background:
    - {facies: sea, base: 380 m}
    - {facies: shale, base: 01_top.irap}
    - {file: {vp: vp.sgy, vs: vs.sgy}, facies: shale, base: {file: deep.xyz}}
    - {file: regional.nc}
scenarios: {other: {input.path: c.nc, cube.background.1.base: other.irap}}
sweep: {cube.like: [d.nc, e.nc]}
output: {path: "out/{scenario}.nc"}
"""

    def files(config):
        configs = [config, *map(config.scenario, config.scenarios)]
        assert not any(each.faults for each in configs)
        return [[p.resolve() for p in (*c.input.path, *c.files(), c.output.path)] for c in configs]

    (folder / "real" / "deep").mkdir(parents=True)
    (folder / "link").symlink_to(folder / "real" / "deep")
    original = document(text, folder / "field")
    moved = fitted_text(original, folder / "link" / "field.yaml", ["a\nplugins: x.py"])
    config = read_config(document(moved, folder / "link"))
    assert files(config) == files(read_config(original))
    assert "base: 380 m" in moved and not config.plugins
