"""Damaged and harmful files get a clear refusal, in little memory."""

import base64
import lzma
import random
import re
import tracemalloc
import zlib

import numpy as np
import pytest

from petro2seis import InputError, open_grid
from petro2seis._readers.safe_xml import parse_xml
from tests.readers.vtk.files import (
    CUBE,
    blocks,
    collection,
    column,
    lattice,
    unstructured,
    vtk_file,
    with_arrays,
    written,
)
from tests.readers.vtk.test_encodings import KINDS, MODES

GOOD = column({"porosity": [0.1, 0.2]})
BOMB_BYTES = 40_000_000
ROUNDS = 30


def refused(path, message):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message) as caught:
            open_grid(path).compute(scheduler="synchronous")
        assert tracemalloc.get_traced_memory()[1] < BOMB_BYTES / 2
    finally:
        tracemalloc.stop()
    return str(caught.value)


def sample(tmp_path, mode, kind="UnstructuredGrid", compressor="ZLib"):
    source = with_arrays(lattice(kind, (3, 2, 2)), {"poro": np.ones(2)}, {"p": np.arange(12.0)})
    path = tmp_path / f"a.{KINDS[kind]}"
    return written(source, path, *MODES[mode], f"SetCompressorTypeTo{compressor}")


@pytest.mark.parametrize("mode", MODES)
def test_a_truncated_file_is_refused_when_it_is_opened(tmp_path, mode):
    path = sample(tmp_path, mode)
    content = path.read_bytes().rstrip()
    for size in (*range(1, len(content), 41), len(content) - 1):
        path.write_bytes(content[:size])
        with pytest.raises(InputError, match=r"a\.vtu is cut short"):
            open_grid(path)


@pytest.mark.parametrize("index", [8, -1, 2**40])
def test_an_index_out_of_range(save, index):
    text = unstructured(CUBE, [[0, 1, 3, 4], [0, 1, 3, index]], [10, 10], {})
    refused(save("a.vtu", text), f"cell 2 has the point {index}, which is out of range")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (">8 16<", ">16 8<", "offsets fall"),
        (">8 16<", ">8 99999999999<", "more than 64 points"),
        (">8 16<", ">7 16<", "cell 1 has 7 points"),
        (">0.1 0.2<", ">0.1<", "porosity has 1 values, but 2 are expected"),
        (">0.1 0.2<", ">0.1 0.2 x<", "porosity holds something that is no number"),
        (">12 12<", ">12 268<", "does not fit its type"),
        (">0 0 -1000 ", ">0 nan -1000 ", "not finite"),
        ('Cells="2"', 'Cells="2000000000"', "claims 2,000,000,000 cells"),
        ('Cells="2"', 'Cells="-2"', "NumberOfCells of Piece is '-2'"),
    ],
)
def test_counts_that_do_not_fit(save, old, new, message):
    assert old in GOOD
    refused(save("a.vtu", GOOD.replace(old, new, 1)), message)


def test_an_image_cannot_claim_any_size(save):
    text = vtk_file("ImageData", '<Piece Extent="0 999 0 999 0 999"/>')
    refused(save("a.vti", text), "claims 1,000,000,000 cells or points")


@pytest.mark.parametrize(
    ("claimed", "message"),
    [(16, "does not unpack to its 16 bytes"), (BOMB_BYTES, "2 are expected")],
)
@pytest.mark.parametrize("compressor", ["ZLib", "LZMA"])
def test_a_compression_bomb(save, compressor, claimed, message):
    zeros = bytes(BOMB_BYTES)
    packed = zlib.compress(zeros, 1) if compressor == "ZLib" else lzma.compress(zeros, preset=0)
    header = np.array([1, claimed, 0, len(packed)], "<u4").tobytes()
    content = (base64.b64encode(header) + base64.b64encode(packed)).decode()
    text = GOOD.replace('"ascii">0.1 0.2', f'"binary">{content}')
    text = text.replace("<VTKFile", f'<VTKFile compressor="vtk{compressor}DataCompressor"')
    refused(save("a.vtu", text), message)


def test_an_xml_bomb(save):
    entities = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10}">' for n in range(1, 10))
    text = f'<!DOCTYPE VTKFile [<!ENTITY e0 "1 ">{entities}]>' + GOOD.replace("0.1 0.2", "&e9;")
    refused(save("a.vtu", text), "has a DOCTYPE")
    refused(save("b.vtu", vtk_file("Collection", "<a>" * 100_000)), "100 levels")


def test_an_external_entity_is_not_read(save):
    other = save("other.txt", "0.123 0.456")
    text = f'<!DOCTYPE VTKFile [<!ENTITY e SYSTEM "{other.as_uri()}">]>'
    message = refused(save("a.vtu", text + GOOD.replace("0.1 0.2", "&e;")), "has a DOCTYPE")
    assert "0.123" not in message
    with pytest.raises(InputError, match="has a DOCTYPE"):
        parse_xml(f"{text}<a>&e;</a>".encode("utf-16"), "a part")


def test_xml_is_limited_in_size(monkeypatch):
    monkeypatch.setattr("petro2seis._readers.safe_xml.MAX_XML_ELEMENTS", 3)
    monkeypatch.setattr("petro2seis._readers.safe_xml.MAX_XML_BYTES", 30)
    assert parse_xml(b'<n:a n:b="1"><c/><c/></n:a>', "a part").attrib == {"b": "1"}
    for content in (b"<a><c/><c/><c/></a>", b"<a>" + b" " * 30 + b"</a>"):
        with pytest.raises(InputError, match="a part is beyond the limit"):
            parse_xml(content, "a part")


def test_a_link_to_a_missing_file(save):
    ranks = vtk_file("PUnstructuredGrid", '<Piece Source="gone.vtu"/>')
    texts = {"a.pvd": collection((0, "gone.vtu")), "a.vtm": blocks("gone.vtu"), "a.pvtu": ranks}
    for name, text in texts.items():
        refused(save(name, text), f"{name} links to 'gone.vtu', which is missing")


def test_a_file_that_includes_itself(save):
    refused(save("a.pvd", collection((0, "a.pvd"))), "a.pvd includes itself")
    save("b.vtm", blocks("./c.vtm"))
    refused(save("c.vtm", blocks("b.vtm")), "c.vtm includes itself, by a link in b.vtm")


def test_links_cannot_multiply_or_go_on_for_ever(save, monkeypatch):
    save("0.vtm", GOOD)
    for n in range(1, 30):
        save(f"{n}.vtm", blocks(f"{n - 1}.vtm"))
    refused(save("twice.vtm", blocks("3.vtm", "3.vtm")), "lists 3.vtm twice")
    refused(save("deep.vtm", blocks("29.vtm")), "more than 20 files deep")
    monkeypatch.setattr("petro2seis._readers.vtk.links.MAX_PARTS", 5)
    refused(save("a.pvd", collection(*((n, "0.vtm") for n in range(3)))), "more than 5 links")


@pytest.mark.parametrize(
    ("other", "how"),
    [
        (unstructured(CUBE, [range(8)], [12], {}), "one has 2 cells.*the other 1 cell"),
        (column({}, z=-1001), "their points lie at other places"),
        (GOOD.replace(">0 1 2 3 4 5 6 7 ", ">1 2 3 0 5 6 7 4 "), "their cells join other points"),
    ],
)
def test_a_series_whose_meshes_differ(save, other, how):
    save("a.vtu", GOOD)
    save("same.vtu", GOOD.replace(" -1000 ", " -1e3 "))
    save("b.vtu", other)
    path = save("a.pvd", collection((0, "a.vtu"), (1, "same.vtu"), (2, "b.vtu")))
    refused(path, f"b.vtu differ: {how}")


def mutated(content, chance):
    start = chance.randrange(len(content))
    words = [b"", b"0", b"-1", b"1", b"3", b"99999999999999999", b"nan", b"1e400", b"x", b"0.5"]
    patterns = [rb'(?<==")[^"]*', rb"-?\d+", rb"(?s)<(\w+)[ >].*?</\1>", rb"<[^>]*/>"]
    if chance.random() < 0.25:
        return content[:start] + chance.randbytes(1) + content[start + 1 :]
    if not (match := re.compile(chance.choice(patterns)).search(content, start)):
        return content[:start] + content[start + 4 :]
    new = chance.choice([b"", match[0] * 2] if match[0][:1] == b"<" else words)
    return content[: match.start()] + new + content[match.end() :]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("mode", MODES)
def test_a_mutated_file_opens_or_is_refused(tmp_path, mode, kind):
    chance, refusals = random.Random(mode + kind), 0
    path = sample(tmp_path, mode, kind, "None" if kind == "StructuredGrid" else "ZLib")
    content = path.read_bytes()
    for _ in range(ROUNDS):
        path.write_bytes(mutated(content, chance))
        try:
            open_grid(path).compute(scheduler="synchronous")
        except InputError:
            refusals += 1
    assert 0 < refusals < ROUNDS
