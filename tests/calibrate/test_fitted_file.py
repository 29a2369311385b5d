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
from tests.conftest import ROOT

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
    assert all(text.count(f"# {word}") == 1 for word in COMMENTS)
    assert "could not stay" not in text


@pytest.mark.parametrize(
    "changes",
    [
        {"fluids.oil": None},
        {"fluids.oil.api": None},
        {"facies.silt.qs": None},
        {"facies.sand.qp": 80},
        {"facies.clay.elastic": "han"},
        {"facies.sand.elastic": "han"},  # holds an anchor
        {"facies.sand": None},
        {"facies.silt.qp": None},  # comes through <<
    ],
)
def test_keys_can_be_removed_and_replaced(changes):
    wanted = document(TEXT).overridden(changes, "").data
    text = rewritten(TEXT, wanted)
    assert YAML(typ="safe").load(text) == wanted
    assert all(f"# {word}" in text for word in COMMENTS)


@pytest.mark.parametrize("path", sorted(ROOT.glob("configs/*.yaml")), ids=lambda path: path.name)
def test_the_rest_of_a_shipped_file_stays_letter_for_letter(path):
    original = Document.from_file(path)
    text = rewritten(original.text, original.overridden({"q_limits": [7, 900]}, "").data)
    assert text == original.text + "q_limits: [7, 900]\n"


def test_a_comment_stays_above_what_it_introduces():
    text = "a:\n  b: 010  # mine\n  c: 1e4\n\n# next\nd: {e: 2001-01-01}\n"
    original = document(text)
    added = rewritten(text, original.overridden({"a.f": 0.5}, "").data)
    assert added == text.replace("1e4\n", "1e4\n  f: 0.5\n")
    removed = rewritten(text, original.overridden({"a.c": None}, "").data)
    assert removed == text.replace("  c: 1e4\n", "")


def test_comments_that_ruamel_drops_are_quoted_at_the_end():
    text = "# licence\n---\nvalues: {1: 860,  # north\n  2: 'a # b'}  # all\nqp: 100\n"
    changed = rewritten(text, document(text).overridden({"qp": 80}, "").data)
    assert YAML(typ="safe").load(changed) == {"values": {1: 860, 2: "a # b"}, "qp": 80}
    assert changed.splitlines()[-2:] == ["#   # licence", "#   values: {1: 860,  # north"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_comments_survive_windows_line_ends_and_a_byte_order_mark(folder, encoding):
    text = TEXT.replace("# two", "# two, 80 °C")
    (folder / "saved.yaml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    changed = Document.from_file(folder / "saved.yaml").overridden({"fluids.oil.api": 20}, "")
    written = fitted_text(changed, folder / "a.yaml", [])
    assert YAML(typ="safe").load(written) == changed.data
    assert written.startswith("# one\n") and "\r" not in written
    assert all(f"# {word}" in written for word in [*COMMENTS, "two, 80 °C"])
    assert all(word in written for word in ("&sand", "<<: *sand", "{api: 20, gas_gravity: 0.6}"))


def test_the_comments_of_an_anchor_do_not_go_with_its_alias():
    for changes in ({"facies.sand.density": 2300}, {"facies.sand.elastic.friction": 0.2}):
        text = rewritten(TEXT, document(TEXT).overridden(changes, "").data)
        assert "# five\n\n        # six\n        qp:" in text and text.count("# five") == 1


def test_a_new_order_of_facies_is_written():
    text = "facies:\n  a: {qp: 1}\n  b: {qp: 2}\n"
    changed = rewritten(text, {"facies": {"b": {"qp": 2}, "a": {"qp": 3}}})
    assert list(YAML(typ="safe").load(changed)["facies"]) == ["b", "a"]


def test_a_layout_that_cannot_be_kept_costs_a_warning_and_no_value(folder, monkeypatch):
    changed = document(TEXT).overridden({"facies.sand.elastic": "han"}, "")
    monkeypatch.setattr("petro2seis._config.edit._Editor.updated", lambda self, node, wanted: node)
    with pytest.warns(InputWarning, match="without its comments"):
        assert YAML(typ="safe").load(fitted_text(changed, folder / "a.yaml", [])) == changed.data


def test_paths_lead_to_the_same_files_from_another_folder(folder, links):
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
